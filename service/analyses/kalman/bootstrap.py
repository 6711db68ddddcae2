"""The parametric bootstrap of the present-value model (van Binsbergen and Koijen, table 12)."""

import numpy as np

from data.read_options import option
from engine.arrays import Array
from engine.chunks import Progress, stage
from engine.errors import EstimationError
from engine.kalman import inference
from engine.summaries import summarise
from service.analyses.kalman.costs import INTERVAL_CLIMBS, REFIT_CLIMBS, climbs_cost
from service.analyses.kalman.fitted import PARAMETER_MEASURES, fit, latest, warm_up
from service.analyses.kalman.labels import LABELS, SYMBOLS, unit_of
from service.analyses.kalman.request import PeakRequest
from service.analyses.kalman.verdict import doubt
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Table
from service.presenting.distributions import SUMMARY_COLUMNS, density_series, summary_cells
from service.presenting.methods import KALMAN

_MOST_REFILTERED = 500


class BootstrapRequest(PeakRequest):
    """The model's options, and the number of bootstrap samples."""

    draws: int = option(1000, "Samples", "the number of bootstrap samples", ge=50, le=20_000)


def _correlation_table(names: list[str], draws: dict[str, Array]) -> Table:
    symbols = [SYMBOLS[name] for name in names]
    with np.errstate(invalid="ignore"):
        matrix = np.atleast_2d(np.corrcoef([draws[name] for name in names]))
    return Table(
        title="Correlations between the estimates",
        columns=[Column.text("Parameter"), *(Column(label=s, extra_digits=-2) for s in symbols)],
        rows=[[symbol, *row.round(4)] for symbol, row in zip(symbols, matrix, strict=True)],
    )


def compute(inputs: Inputs[BootstrapRequest], progress: Progress) -> Findings:
    """Refit the model in samples drawn from it, and summarise each estimate's distribution."""
    request, fitted = inputs.request, fit(inputs)
    model = (fitted.params, fitted.linearisation, len(fitted.sample.r), fitted.spec)
    draws = inference.bootstrap(*model, request.draws, request.seed, stage(progress, 0, 0.8))
    kept = np.isfinite(draws["delta0"])
    if kept.sum() < 10:
        raise EstimationError("Hardly any bootstrap sample could be fitted. Try another peak.")
    draws = {name: values[kept] for name, values in draws.items()}
    refits = {name: values[:_MOST_REFILTERED] for name, values in draws.items()}
    draws["today"] = inference.latest_returns(refits, *fitted.data)
    labels = LABELS | {"today": f"Expected return at end of {fitted.sample.labels()[-1]}"}
    today = latest(fitted.intervals.path("mu"))
    truth = fitted.values | {"today": today.value}
    summaries = {name: summarise(draws[name]) for name in truth}
    failed = int((~kept).sum())
    table = Table(
        title="Estimates in samples drawn from the fitted model",
        note=f"The standard deviation is the estimate's standard error; simulation errors are in "
        f"brackets. {failed:,} of {request.draws:,} fits failed and are left out. The last row "
        f"filters the real data with the first {len(draws['today']):,} refitted parameters. "
        "The quantiles are not confidence intervals: the refits repeat the bias in δ₁.",
        columns=[Column.text("Parameter"), Column(label="Estimate", unit="row"), *SUMMARY_COLUMNS],
        rows=[[labels[n], truth[n], *summary_cells(summaries[n])] for n in truth],
        row_units=[unit_of(name) for name in truth],
    )
    densities = {
        f"density_{n}": density_series(
            labels[n],
            Axis(label=labels[n], unit=unit_of(n)),
            {KALMAN: draws[n]},
            truth[n],
            "Estimate",
        )
        for n in (*fitted.estimated, "today")
    }
    headline = {f"{name}_se": summary.sd for name, summary in summaries.items()}
    headline |= {"today_q05": summaries["today"].q05, "today_q95": summaries["today"].q95}
    return Findings(
        headline=headline | today.named("today") | {"failed": failed},
        tables={"bootstrap": table, "correlations": _correlation_table(fitted.estimated, draws)},
        series=densities,
    )


def answer(report: Report, display: Display) -> str:
    """Give the long-run mean's standard error, and the last expected return's interval."""
    subject = f"expected return at the end of {report.sample.end}"
    today = f"The 90% interval for the {subject} is {display.between(report, 'today')}."
    if doubt(report, "today"):
        today = f"The model gives no usable {subject}."
    return (
        f"Across {report.request['draws']:,} samples, of which {report.number('failed'):,.0f} "
        f"failed, the mean expected return has a standard error of "
        f"{display.rate(report.number('delta0_se'))}. {today}"
    )


def cost(inputs: Inputs[BootstrapRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    return climbs_cost(inputs, INTERVAL_CLIMBS + REFIT_CLIMBS * inputs.request.draws)


ANALYSIS = Analysis(
    request=BootstrapRequest,
    sample=BootstrapRequest.sample,
    compute=compute,
    answer=answer,
    measures={**PARAMETER_MEASURES, "today*": "rate", "failed": "count"},
    warm_up=warm_up,
    cost=cost,
    background=True,
)
