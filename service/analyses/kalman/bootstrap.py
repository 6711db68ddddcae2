"""The parametric bootstrap of the present-value model (van Binsbergen and Koijen, table 12)."""

import numpy as np

from data.read_options import option
from engine.arrays import Array
from engine.chunks import Progress, stage
from engine.errors import EstimationError
from engine.kalman import inference, states
from engine.kalman.model import PARAMETERS, Parameters
from engine.summaries import summarise
from service.analyses.kalman.costs import INTERVAL_CLIMBS, REFIT_CLIMBS, climbs_cost
from service.analyses.kalman.fitted import (
    COEFFICIENTS,
    Fitted,
    annual_sample,
    fit,
    last_of,
    warm_up,
)
from service.analyses.kalman.request import PeakRequest
from service.analyses.kalman.verdict import doubt
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Table
from service.presenting.distributions import SUMMARY_COLUMNS, density_series, summary_cells
from service.presenting.methods import KALMAN

_MOST_REFILTERED = 500


class BootstrapRequest(PeakRequest):
    draws: int = option(1000, "Samples", "the number of bootstrap samples", ge=50, le=20_000)


def _today(fitted: Fitted, params: Parameters) -> float:
    sample = fitted.sample
    return float(states.states(params, sample.growth, -sample.x, fitted.spec).mu[-1])


def _correlations(fitted: Fitted, draws: dict[str, Array]) -> Table:
    symbols = [label.split()[-1] for label, _ in fitted.labels.values()]
    with np.errstate(invalid="ignore"):
        matrix = np.atleast_2d(np.corrcoef([draws[name] for name in fitted.labels]))
    return Table(
        title="Correlations between the estimates",
        columns=[Column.text("Parameter"), *(Column(label=s, extra_digits=-2) for s in symbols)],
        rows=[[symbol, *row.round(4)] for symbol, row in zip(symbols, matrix, strict=True)],
    )


def compute(inputs: Inputs[BootstrapRequest], progress: Progress) -> Findings:
    request = inputs.request
    fitted = fit(request, annual_sample(inputs))
    law = (fitted.params, fitted.linearisation, len(fitted.sample.r), fitted.spec)
    draws = inference.bootstrap(*law, request.draws, request.seed, stage(progress, 0, 0.8))
    kept = np.isfinite(draws["delta0"])
    if kept.sum() < 10:
        raise EstimationError("Hardly any bootstrap sample could be fitted. Try another peak.")
    draws = {name: values[kept] for name, values in draws.items()}
    refits = np.column_stack([draws[name] for name in PARAMETERS])[:_MOST_REFILTERED]
    draws["today"] = np.array([_today(fitted, Parameters(*row)) for row in refits.tolist()])
    last = f"Expected return at end of {fitted.sample.labels()[-1]}"
    labels = fitted.labels | COEFFICIENTS | {"today": (last, "rate")}
    truth = fitted.values | {"today": _today(fitted, fitted.params)}
    summaries = {name: summarise(draws[name]) for name in labels}
    failed = int((~kept).sum())
    table = Table(
        title="Estimates in samples drawn from the fitted model",
        note=f"The standard deviation is the estimate's standard error; simulation errors are in "
        f"brackets. {failed:,} of {request.draws:,} fits failed and are left out. The last row "
        f"filters the real data with the first {len(refits):,} refitted parameters. "
        "The quantiles are not confidence intervals: the refits repeat the bias in δ₁.",
        columns=[Column.text("Parameter"), Column(label="Estimate", unit="row"), *SUMMARY_COLUMNS],
        rows=[[labels[n][0], truth[n], *summary_cells(summaries[n])] for n in labels],
        row_units=[unit for _, unit in labels.values()],
    )
    densities = {
        f"density_{name}": density_series(
            label, Axis(label=label, unit=unit), {KALMAN: draws[name]}, truth[name], "Estimate"
        )
        for name, (label, unit) in labels.items()
        if name not in COEFFICIENTS
    }
    headline = {f"{name}_se": summary.sd for name, summary in summaries.items()}
    headline |= {"today_q05": summaries["today"].q05, "today_q95": summaries["today"].q95}
    headline |= last_of("today", fitted.intervals.path("mu"))
    return Findings(
        headline=headline | {"failed": failed},
        tables={"bootstrap": table, "correlations": _correlations(fitted, draws)},
        series=densities,
    )


def answer(report: Report, display: Display) -> str:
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
    return climbs_cost(inputs, INTERVAL_CLIMBS + REFIT_CLIMBS * inputs.request.draws)


ANALYSIS = Analysis(
    request=BootstrapRequest,
    sample=BootstrapRequest.sample,
    compute=compute,
    answer=answer,
    warm_up=warm_up,
    cost=cost,
    background=True,
)
