"""Likelihood-ratio tests of the present-value model, each simulated under its own null."""

from data.errors import listed
from data.read_options import option
from engine.chunks import Progress
from engine.kalman import inference, search
from engine.moments import share_error
from service.analyses.kalman.costs import TEST_CLIMBS, climbs_cost
from service.analyses.kalman.fitted import annual_sample
from service.analyses.kalman.request import ModelRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Mark, Report, Series, Table
from service.presenting.methods import DENSITY_AXIS, KALMAN, OBSERVED

_BINS = 30


class TestsRequest(ModelRequest):
    """The model's options, and the number of samples under each null."""

    __test__ = False
    null_draws: int = option(
        500, "Samples a test", "the samples simulated under each null", ge=50, le=10_000
    )


def _null_chart(label: str, test: inference.Test) -> Series:
    centres, simulated, asymptotic = test.null_histogram(_BINS)
    return Series(
        title=f"The statistic under the null: {label[0].lower()}{label[1:]}",
        x_axis=Axis(label="Likelihood ratio"),
        y_axis=DENSITY_AXIS,
        x=centres,
        traces=[
            KALMAN.trace(simulated, label="Simulated", style="bars"),
            OBSERVED.trace(asymptotic, label="χ²"),
        ],
        marks=[Mark(axis="x", value=test.statistic, label="Data")],
    )


def compute(inputs: Inputs[TestsRequest], progress: Progress) -> Findings:
    """Run each likelihood-ratio test, and chart its statistic's distribution under the null."""
    request, sample = inputs.request, annual_sample(inputs)
    problem = (sample.growth, -sample.x, request.specification)
    tests = inference.likelihood_ratio_tests(
        *problem, request.null_draws, request.seed, progress, request.starts
    )
    rows, series = [], {}
    headline: dict[str, float] = {}
    for name, test in tests.items():
        hypothesis = inference.HYPOTHESES[name]
        simulated = test.p_simulated, test.p_error
        asymptotic = test.statistic, test.freedom, test.p_chi2
        size = test.size, share_error(test.size, request.null_draws - test.failed)
        rows.append(
            [hypothesis.label, hypothesis.null, *simulated, *asymptotic, *size, test.failed]
        )
        figures = {"p": test.p_simulated, "p_chi2": test.p_chi2, "lr": test.statistic}
        headline |= {f"{kind}_{name}": v for kind, v in (figures | {"size": test.size}).items()}
        series[f"null_{name}"] = _null_chart(hypothesis.label, test)
    table = Table(
        title="Likelihood-ratio tests",
        note=f"Quote the simulated p-value: it comes from {request.null_draws:,} samples under "
        "each fitted null. A test that held its level would falsely reject 5%. Simulation errors "
        "are in brackets, and failed fits are left out.",
        columns=[
            Column.text("Null"),
            Column.text("Restriction"),
            *Column.with_error("Simulated p-value", "probability", "simulation error"),
            Column(label="Likelihood ratio"),
            Column(label="Degrees of freedom", unit="count"),
            Column(label="χ² p-value", unit="probability"),
            *Column.with_error("False rejections by χ²", "percent", "simulation error"),
            Column(label="Failed", unit="count"),
        ],
        rows=rows,
    )
    return Findings(headline=headline, tables={"tests": table}, series=series)


def answer(report: Report, display: Display) -> str:
    """Say which nulls the simulated p-values reject at 5%."""
    p = report.number("p_returns")
    others = [
        f"“{hypothesis.label.lower()}”"
        for name, hypothesis in inference.HYPOTHESES.items()
        if name != "returns"
        and f"p_{name}" in report.headline
        and report.number(f"p_{name}") < 0.05
    ]
    rest = (
        f"Also tested and rejected: {listed(others)}." if others else "No other null is rejected."
    )
    return (
        f"Constant expected returns are {'rejected' if p < 0.05 else 'not rejected'} at 5%, with "
        f"a simulated p-value of {display.number(p, 'probability')}; the χ² test would reject a "
        f"true null {100 * report.number('size_returns'):.0f}% of the time. {rest}"
    )


def cost(inputs: Inputs[TestsRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    request = inputs.request
    absent = () if request.specification.market else inference.MARKET_ONLY
    nulls = len(inference.HYPOTHESES) - len(absent)
    return climbs_cost(inputs, nulls * (request.starts + TEST_CLIMBS * request.null_draws))


ANALYSIS = Analysis(
    request=TestsRequest,
    sample=TestsRequest.sample,
    compute=compute,
    answer=answer,
    measures={"p_*": "probability", "lr_*": "number", "size_*": "percent"},
    warm_up=search.warm_up,
    cost=cost,
    background=True,
)
