"""Are returns predictable? Cochrane's test, and Hjalmarsson and Kiss's corrections."""

from data.dataset import Dataset
from data.periods import Frequency
from data.read_options import option
from data.reader.read_result import ReadResult
from data.resampling import at_frequency
from data.samples.annual import AnnualSample, has_dividend_growth
from data.samples.predictive import PredictorSample, predictor_label, predictor_sample
from data.samples.sample import Sample
from engine.chunks import Progress
from engine.cochrane import significance, study, system
from service.analyses.cochrane import charts, one_period, regressions, reliability, robust
from service.analyses.cochrane.request import NAMES, ROBUST_TESTS, TESTS, SystemRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table
from service.contract.requests import PredictorRequest

_DRAWS = 50_000
_SIZE_REPETITIONS = 10_000
_NO_GROWTH = (
    "Cochrane's tests need dividend growth, which this data does not give. Add prices with "
    "dividends, or returns without them. The tests shown here need neither."
)
_ITEMS = ("tests", "by_bound", "null_beta_r", "null_beta_d", "regressions", "shocks", "efficiency")


class CochraneRequest(SystemRequest):
    """The number of samples under the null, and a predictor for data without dividend growth."""

    draws: int = option(
        _DRAWS, "Draws", "the samples simulated under the null", ge=1000, le=500_000
    )
    predictor: str | None = option(
        None, "Predictor", "for the robust tests, where the data has no dividend growth"
    )

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        """The data's predictors."""
        return PredictorRequest.choices_in(field, found)

    def any_sample(self, dataset: Dataset) -> Sample:
        """The annual sample where there is dividend growth, and otherwise a predictor's sample."""
        if has_dividend_growth(dataset):
            return self.annual_sample(dataset)
        dataset = at_frequency(dataset, Frequency[self.frequency or dataset.frequency.name])
        return predictor_sample(dataset, self.sample(dataset, None), self.predictor)


def _test_table(
    fit: system.System, found: significance.Significance, request: CochraneRequest, sample: Sample
) -> Findings:
    own = reliability.Sizes(
        *study.sizes(fit, request.phi_max, _SIZE_REPETITIONS, request.seed), _SIZE_REPETITIONS
    )
    phis = (fit.phi, (fit.phi + request.phi_max) / 2, request.phi_max)
    robust_p, others = one_period.assess(sample, phis, fit.delta, 1, request.seed)
    interval, words = one_period.interval(sample, 1)
    p = {name: found.p[name] for name in TESTS} | {name: robust_p[name] for name in ROBUST_TESTS}
    sizes = dict.fromkeys(TESTS, own) | dict.fromkeys(ROBUST_TESTS, others)
    table = Table(
        title="Eight tests, and how often each rejects a true null",
        note="Tests of no predictability a year ahead, from the ratio with dividends reinvested in "
        "the market. All are one-sided but IVX and IVX-AR, and the t-test has White's error. False "
        f"rejections are those of the 5% test in {own.draws:,} unpredictable samples "
        f"({others.draws:,} for the last three) of this length and shock correlation: at "
        "the estimated φ, and at the worst φ up to the bound, since the estimate is biased "
        f"down. {reliability.RULE} Simulation errors in brackets. {words}",
        columns=[
            Column.text("Test"),
            *Column.with_error("p-value", "probability", "simulation error"),
            *reliability.COLUMNS,
        ],
        rows=[[NAMES[n], p[n], found.error.get(n), *sizes[n].cells(n)] for n in p],
    )
    headline = {k: v for n in p for k, v in sizes[n].headline(n, p[n]).items()}
    return Findings(headline=headline, tables={"tests": table}) | interval


def _cautions(fit: system.System, phi_max: float) -> list[str]:
    notes = []
    if fit.phi >= 1:
        notes.append(
            f"φ is estimated at {fit.phi:.3f}, so the ratio does not revert to a mean in this "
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
    """Run all eight tests, or only the robust ones where the data has no dividend growth."""
    request, sample = inputs.request, inputs.sample
    if isinstance(sample, PredictorSample):
        omitted = Findings(omitted=dict.fromkeys(_ITEMS, _NO_GROWTH))
        return robust.findings(sample, request.seed) | omitted
    assert isinstance(sample, AnnualSample)
    fit = system.fit(sample.r, sample.growth, sample.x)
    found = significance.p_values(fit, request.phi_max, request.draws, request.seed)
    return (
        _test_table(fit, found, request, sample)
        | regressions.describe(fit, sample)
        | charts.null_distribution(fit, found)
        | charts.by_bound(fit, request.phi_max, request.draws, request.seed)
        | Findings(
            notes=_cautions(fit, request.phi_max), labels={"predictor": predictor_label("dp")}
        )
    )


def answer(report: Report, display: Display) -> str:
    """State the verdict of the tests that hold their level, and Cochrane's p-value."""
    if "tests" not in report.tables:
        return robust.answer(report, display)
    info = report.sample
    if reliable := reliability.reliable_p_values(report):
        claim = reliability.by_agreement(
            reliable, "predicts", "may predict", "cannot be shown to predict"
        )
        grounds = reliability.p_value_words(reliable, display)
        verdict = f"the dividend-price ratio {claim} the {info.basis}: {grounds}"
    else:
        verdict = "no test of the dividend-price ratio holds its level"
    cochrane = display.number(report.number("p_sim_dividend"), "probability")
    return (
        f"From {info.start} to {info.end}, {verdict}. Cochrane's test gives {cochrane}, and here "
        f"rejects a true null {100 * report.number('size_sim_dividend'):.0f}% of the time."
    )


def significance_cost(years: int, draws: int = _DRAWS) -> float:
    """Estimate the seconds taken by the eight tests, whose sizes cost as much as 40,000 draws."""
    return 6e-8 * (draws + 40_000) * (years + 30) + one_period.cost(years, 3)


def cost(inputs: Inputs[CochraneRequest]) -> float:
    """Estimate the seconds taken by whichever tests the data allows."""
    if isinstance(inputs.sample, PredictorSample):
        return robust.findings_cost(inputs.sample)
    return significance_cost(len(inputs.sample.r), inputs.request.draws)


ANALYSIS = Analysis(
    request=CochraneRequest,
    sample=CochraneRequest.any_sample,
    compute=compute,
    answer=answer,
    measures={**robust.MEASURES, "se_* rho gap long_run_* flip_*": "number"},
    warm_up=significance.warm_up,
    cost=cost,
)
