"""Are returns predictable? Cochrane's test, and Hjalmarsson and Kiss's corrections."""

from data.annual import AnnualSample, has_dividend_growth
from data.dataset import Dataset
from data.errors import listed
from data.periods import Frequency
from data.predictive import PredictorSample, predictor_sample
from data.reader.pipeline import Understanding
from data.reading import option
from data.resampling import at_frequency
from data.sample import Sample
from engine.chunks import Progress
from engine.cochrane import significance, study, system
from engine.moments import share_error
from service.analyses.cochrane import charts, regressions, robust
from service.analyses.cochrane.request import LEVEL, TESTS, SystemRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table
from service.contract.requests import PredictorRequest

_DRAWS = 50_000
_SIZE_REPETITIONS = 10_000
_HOLDS = 0.075  # the most false rejections of a 5% test that still counts as holding its level
_NO_GROWTH = (
    "Cochrane's tests need dividend growth, which this data does not give. Add prices with "
    "dividends, or returns without them. The IVX test shown here needs neither."
)
_ITEMS = ("tests", "by_bound", "null_beta_r", "null_beta_d", "regressions", "shocks", "efficiency")


class CochraneRequest(SystemRequest):
    draws: int = option(
        _DRAWS, "Draws", "the samples simulated under the null", ge=1000, le=500_000
    )
    predictor: str | None = option(
        None, "Predictor", "for the IVX test, where the data has no dividend growth"
    )

    @classmethod
    def choices_in(cls, field: str, found: Understanding) -> dict[str, str]:
        return PredictorRequest.choices_in(field, found)

    def any_sample(self, dataset: Dataset) -> Sample:
        if has_dividend_growth(dataset):
            return self.annual_sample(dataset)
        dataset = at_frequency(dataset, Frequency[self.frequency or dataset.frequency.name])
        return predictor_sample(dataset, self.sample(dataset, None), self.predictor)


def _tests(
    fit: system.System, found: significance.Significance, request: CochraneRequest
) -> Findings:
    size, worst = study.sizes(fit, request.phi_max, _SIZE_REPETITIONS, request.seed)

    def with_its_error(rate: float) -> tuple[float, float]:
        return rate, share_error(rate, _SIZE_REPETITIONS)

    table = Table(
        title="Five tests, and how often each cries wolf",
        note="One-sided tests of no predictability. False rejections are those of the 5% test in "
        f"{_SIZE_REPETITIONS:,} unpredictable samples of this length and shock correlation: at "
        "the estimated φ, and at the worst φ up to the bound, since the estimate is biased "
        f"down. A test holds its level if those stay within {_HOLDS:.1%}. Simulation errors in "
        "brackets.",
        columns=[
            Column.text("Test"),
            *Column.with_error("p-value", "probability", "simulation error"),
            *Column.with_error("False rejections", "percent", "simulation error"),
            *Column.with_error("At worst", "percent", "simulation error"),
            Column.text("Believe it?"),
        ],
        rows=[
            [
                *(method.label, found.p[name], found.error[name]),
                *with_its_error(size[name]),
                *with_its_error(worst[name]),
                "Yes" if worst[name] <= _HOLDS else "No",
            ]
            for name, method in TESTS.items()
        ],
    )
    figures = {"p": found.p, "size": size, "worst_size": worst}
    headline = {
        f"{kind}_{name}": values[name] for kind, values in figures.items() for name in TESTS
    }
    return Findings(headline=headline, tables={"tests": table})


def _cautions(fit: system.System, phi_max: float) -> list[str]:
    notes = []
    if fit.phi >= 1:
        notes.append(
            f"φ is estimated at {fit.phi:.3f}, so the ratio shows no pull to a mean in this "
            "window. Simulated ratios start at their mean, and long-run figures mean little. "
            "Lengthen the window, and prefer the IVX test, which allows for this."
        )
    if fit.phi > phi_max:
        notes.append(
            f"The estimate of φ, {fit.phi:.3f}, is above the bound of {phi_max:g}, so the tests "
            "at the bound are not conservative. Raise the bound."
        )
    if fit.delta > 0:
        notes.append(
            f"Shocks to returns and to the ratio are positively correlated ({fit.delta:.2f}), "
            "which is unusual. An upper bound on φ then makes the likelihood test reject too "
            "easily, so it is not conservative: go by the false rejections in the table."
        )
    return notes


def compute(inputs: Inputs[CochraneRequest], progress: Progress) -> Findings:
    request, sample = inputs.request, inputs.sample
    if isinstance(sample, PredictorSample):
        lacking = Findings(omitted=dict.fromkeys(_ITEMS, _NO_GROWTH))
        return robust.findings(sample, request.seed) | lacking
    assert isinstance(sample, AnnualSample)
    fit = system.fit(sample.r, sample.growth, sample.x)
    found = significance.p_values(fit, request.phi_max, request.draws, request.seed)
    return (
        _tests(fit, found, request)
        | regressions.describe(fit, sample)
        | charts.null_distribution(fit, found)
        | charts.by_bound(fit, request.phi_max, request.draws, request.seed)
        | Findings(notes=_cautions(fit, request.phi_max))
    )


def holds_level(report: Report, test: str) -> bool:
    return report.number(f"worst_size_{test}") <= _HOLDS


def answer(report: Report, display: Display) -> str:
    if "tests" not in report.tables:
        return robust.answer(report, display)
    info = report.sample
    sound = sorted(report.number(f"p_{name}") for name in TESTS if holds_level(report, name))
    shown = listed(display.number(p, "probability") for p in sound)
    rejections = sum(p <= LEVEL for p in sound)
    if not sound:
        verdict = "no test of the dividend-price ratio holds its level, so go by the IVX test"
    else:
        claim = (
            "predicts"
            if rejections == len(sound)
            else "may predict"
            if rejections
            else "cannot be shown to predict"
        )
        tests = (
            "the tests that hold their level give"
            if len(sound) > 1
            else "the one test that holds its level gives"
        )
        verdict = f"the dividend-price ratio {claim} the {info.basis}: {tests} p = {shown}"
    famous = display.number(report.number("p_sim_dividend"), "probability")
    return (
        f"From {info.start} to {info.end}, {verdict}. Cochrane's test gives {famous}, and here "
        f"rejects a true null {100 * report.number('size_sim_dividend'):.0f}% of the time."
    )


def significance_cost(years: int, draws: int = _DRAWS) -> float:
    """The false rejections and their critical values cost as much as 40,000 draws."""
    return 6e-8 * (draws + 40_000) * (years + 30)


def cost(inputs: Inputs[CochraneRequest]) -> float:
    if isinstance(inputs.sample, PredictorSample):
        return robust.findings_cost(inputs.sample)
    return significance_cost(len(inputs.sample.r), inputs.request.draws)


ANALYSIS = Analysis(
    request=CochraneRequest,
    sample=CochraneRequest.any_sample,
    compute=compute,
    answer=answer,
    warm_up=significance.warm_up,
    cost=cost,
)
