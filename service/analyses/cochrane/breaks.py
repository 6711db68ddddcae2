"""The ratio as a predictor, net of breaks in its mean (Lettau and Van Nieuwerburgh)."""

from engine import breaks
from engine.chunks import Progress
from engine.moments import fitted_line, slope
from service.analyses.cochrane.request import SystemRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Column, Findings, Report, Series, Table
from service.presenting.methods import OBSERVED, Method

_CASES = {"raw": "No break", "one_break": "One break", "two_breaks": "Two breaks"}
_LINES = {
    "one_break": Method("One break", "blue"),
    "two_breaks": Method("Two breaks", "vermilion", "dashed"),
}


def compute(inputs: Inputs[SystemRequest], progress: Progress) -> Findings:
    """Regress next year's return on the ratio, with no, one and two breaks in its mean."""
    sample, headline, means = inputs.sample, {}, {}
    dates = sample.labels(with_origin=True)
    rows: list[list[Cell]] = []
    for count, (name, label) in enumerate(_CASES.items()):
        starts = breaks.find_breaks(sample.x, count)
        means[name] = breaks.regime_means(sample.x, starts)
        gaps = sample.x - means[name]
        headline[f"slope_{name}"] = slope(sample.r, gaps)
        headline |= {f"year_{name}_{n}": int(dates[at - 1]) for n, at in enumerate(starts, 1)}
        years = " and ".join(dates[at - 1] for at in starts)
        persistence, r2 = slope(gaps[1:], gaps), fitted_line(sample.r, gaps)[1]
        rows.append([label, years, headline[f"slope_{name}"], persistence, r2])
    table = Table(
        title=f"Next year's {sample.basis.label} on the ratio less its regime's mean",
        note="No p-value is given: dates picked with hindsight raise the slope and R² even where "
        "nothing is predictable.",
        columns=[
            *Column.each("text", "Ratio", "The mean breaks after"),
            *Column.each("number", "Slope", "Persistence"),
            Column(label="R²", unit="percent"),
        ],
        rows=rows,
    )
    chart = Series(
        title="The ratio, and its mean in each regime",
        y_axis=Axis(label="Log dividend-price ratio"),
        x=dates,
        traces=[
            OBSERVED.trace(sample.x),
            *(line.trace(means[name]) for name, line in _LINES.items()),
        ],
    )
    return Findings(headline=headline, tables={"breaks": table}, series={"regimes": chart})


def answer(report: Report, display: Display) -> str:
    """State the three slopes and the dates of the breaks."""
    raw, one, two = (
        display.number(report.number(f"slope_{name}"), "number", extra=-2) for name in _CASES
    )
    _, first, both = (row[1] for row in report.tables["breaks"].rows)
    return (
        f"The ratio's slope is {raw}. With a break in its mean after {first} it is {one}, and with "
        f"breaks after {both}, {two}. Those dates are known only with hindsight."
    )


ANALYSIS = Analysis(
    request=SystemRequest,
    sample=SystemRequest.annual_sample,
    compute=compute,
    answer=answer,
    measures={"slope_*": "number", "year_*": "period"},
)
