"""The maximum-likelihood estimates through time, and their record as forecasts."""

from data.read_options import option
from data.samples.sample import Sample
from engine import mle
from engine.mle.uncertainty.interval import interval_path
from service.analyses.mle.labels import ESTIMATORS, PARAMETERS
from service.contract.report import Axis, Column, Findings, Mark, Series, Table
from service.contract.requests import QuotedRequest, ReturnsRequest

_SHOWN = {
    "mu_r": ("sample", "restricted", "mle"),
    "mu_x": ("sample", "mle"),
    "beta": ("ols", "mle"),
}
_FEWEST_FORECASTS = 5
BURN_IN_YEARS = 10


class MleRequest(ReturnsRequest, QuotedRequest):
    """The options of the exact MLE, with those of its recursive and rolling estimates."""

    burn_in: int = option(
        BURN_IN_YEARS,
        "Burn-in (years)",
        "years of data before the first recursive estimate",
        ge=1,
        le=200,
    )
    rolling: int = option(20, "Rolling window (years)", "years in a rolling window", ge=1, le=200)


def first_forecast(sample: Sample, burn_in: int) -> int | None:
    """Count the returns in a burn-in of so many years. None if it leaves too few to forecast."""
    first = max(burn_in * sample.frequency.per_year, mle.MIN_RETURNS)
    return first if first + _FEWEST_FORECASTS <= len(sample.r) else None


def _path_series(paths: mle.Estimates, sample: Sample, first: int, kind: str) -> dict[str, Series]:
    """Chart each parameter's recursive or rolling estimates, from return number `first`."""
    how = "from all data up to each date" if kind == "recursive" else "in a rolling window"
    series = {}
    for parameter, estimators in _SHOWN.items():
        label, unit = PARAMETERS[parameter]
        subject = f"The {sample.basis.noun}" if parameter == "mu_r" else label
        label = f"Mean {sample.basis.label}" if parameter == "mu_r" else label
        series[f"{kind}_{parameter}"] = Series(
            title=f"{subject}, estimated {how}",
            y_axis=Axis(label=label, unit=unit),
            x=sample.labels()[first - 1 :],
            traces=[ESTIMATORS[e].trace(paths[e][parameter][first - 1 :]) for e in estimators],
        )
    return series


def _forecast_table(accuracy: dict[str, mle.Accuracy], burn_in: int, sample: Sample) -> Table:
    return Table(
        title=f"Out-of-sample forecasts of the next {sample.frequency.noun}'s return",
        note=f"{accuracy['mle'].forecasts:,} forecasts from {sample.labels()[burn_in]}, each the "
        "mean estimated up to the period before. A positive Diebold-Mariano statistic favours "
        "that estimator over the sample mean. The Forecasts page has its own horizon and "
        "burn-in, and one-sided p-values.",
        columns=[
            Column.text("Estimator"),
            Column(label="RMSE", unit="volatility", extra_digits=2),
            Column(label="Diebold-Mariano"),
            Column(label="Two-sided p-value", unit="probability"),
        ],
        rows=[[ESTIMATORS[e].label, a.rmse, a.statistic, a.p_value] for e, a in accuracy.items()],
    )


def _recursive(request: MleRequest, sample: Sample) -> Findings:
    """Estimate on all data up to each date, and score the estimates as forecasts."""
    if (first := first_forecast(sample, request.burn_in)) is None:
        names = [*(f"recursive_{name}" for name in _SHOWN), "scaled_difference", "forecasts"]
        why = "The burn-in leaves too few returns for recursive estimates. Shorten it."
        return Findings(omitted=dict.fromkeys(names, why))
    paths = mle.path(sample.r, sample.x, first)
    accuracy = mle.out_of_sample(sample.r, paths, first)
    difference = Series(
        title="The MLE less the sample mean, scaled by √T",
        note="Each estimator's error shrinks like 1/√T. This line approaches zero only if their "
        "difference shrinks faster.",
        y_axis=Axis(label="√T × difference", unit="rate"),
        x=sample.labels()[first - 1 :],
        traces=[ESTIMATORS["mle"].trace(mle.scaled_difference(paths)[first - 1 :])],
        marks=[Mark(axis="y", value=0)],
    )
    series = _path_series(paths, sample, first, "recursive")
    *others, exact = series["recursive_mu_r"].traces
    low, high = (
        edge[first - 1 :]
        for edge in interval_path(sample.r, sample.x, first, sample.frequency.per_year)
    )
    traces = [*others, ESTIMATORS["mle"].trace(exact.y, low=low, high=high)]
    banded = {"traces": traces, "note": "The band is the MLE's 90% interval."}
    series["recursive_mu_r"] = series["recursive_mu_r"].model_copy(update=banded)
    return Findings(
        headline={"rmse_mle": accuracy["mle"].rmse, "rmse_sample_mean": accuracy["sample"].rmse},
        tables={"forecasts": _forecast_table(accuracy, first, sample)},
        series=series | {"scaled_difference": difference},
    )


def _rolling(request: MleRequest, sample: Sample) -> Findings:
    """Estimate in a rolling window."""
    window = request.rolling * sample.frequency.per_year
    if mle.MIN_RETURNS <= window < len(sample.r):
        paths = mle.path(sample.r, sample.x, window, window)
        return Findings(series=_path_series(paths, sample, window, "rolling"))
    why = (
        f"A rolling window of {request.rolling} years must hold at least {mle.MIN_RETURNS} "
        f"returns, and fewer than the sample's {len(sample.r):,}. Change its length."
    )
    return Findings(omitted={f"rolling_{name}": why for name in _SHOWN})


def through_time(request: MleRequest, sample: Sample) -> Findings:
    """Report the recursive and the rolling estimates."""
    return _recursive(request, sample) | _rolling(request, sample)
