"""Expected returns and dividend growth from the present-value model (van Binsbergen and Koijen)."""

import numpy as np

from data.dataset import Dataset
from data.read_options import option
from data.samples.annual import seasonality
from engine.chunks import Progress
from engine.kalman import implied
from engine.moments import autocorrelation
from service.analyses.kalman import peaks, states
from service.analyses.kalman.costs import INTERVAL_CLIMBS, climbs_cost, real_time_cost
from service.analyses.kalman.fitted import PARAMETER_MEASURES, Fitted, fit, latest, warm_up
from service.analyses.kalman.labels import LABELS, unit_of
from service.analyses.kalman.outlook import long_run
from service.analyses.kalman.request import PeakRequest
from service.analyses.kalman.verdict import answer
from service.contract.analysis import Analysis, Inputs
from service.contract.report import Axis, Column, Findings, Mark, Series, Table
from service.presenting.methods import KALMAN, OBSERVED
from service.presenting.payout import payout_warnings

_LAGS = 15
_PROFILE_CLIMBS = 500


class KalmanRequest(PeakRequest):
    """The model's options, and the burn-in of its real-time estimates."""

    burn_in: int = option(
        30, "Burn-in (years)", "years of data before the first real-time estimate", ge=10, le=200
    )


def _parameter_tables(fitted: Fitted) -> dict[str, Table]:
    columns = [Column.text("Parameter"), Column(label="Estimate", unit="row")]
    tables = {
        "parameters": Table(
            title="Parameters",
            note=f"Log-likelihood {fitted.peak.loglik:.2f}. Shocks and δ₁, γ₁ are per period. "
            "Standard errors come from the bootstrap, since the Hessian is unreliable here.",
            columns=columns,
            rows=[[LABELS[name], value] for name, value in fitted.values.items()],
            row_units=[unit_of(name) for name in fitted.values],
        )
    }
    if fitted.spec.market:
        composite = implied.composite(fitted.params, fitted.linearisation)
        tables["composite"] = Table(
            title="Shocks with reinvestment included",
            note="As the paper's Table 3 prints them: εg − εM, and εd + εM.",
            columns=[columns[0], Column(label="Estimate")],
            rows=[[LABELS[name], value] for name, value in composite.items()],
        )
    return tables


def _variance_table(fitted: Fitted) -> Table:
    shares = implied.decompositions(fitted.params, fitted.linearisation)
    parts = ("Discount rates", "Dividend growth", "Covariance")
    return Table(
        title="What moves prices",
        note="Shares of the variance that the fitted model implies. Each row sums to 100.",
        columns=[Column.text("Variance of"), *Column.each("percent", *parts)],
        rows=[
            ["Price-dividend ratio", *shares["ratio"]],
            ["Unexpected returns", *shares["return"]],
        ],
    )


def _weight_charts(fitted: Fitted) -> dict[str, Series]:
    weights = implied.past_weights(fitted.params, fitted.linearisation, _LAGS)
    return {
        f"weights_{name}": Series(
            title=f"The weights of past data in expected {subject}",
            note="A predictive regression uses the first ratio alone.",
            x_axis=Axis(label=f"Lag ({fitted.sample.frequency.noun}s)"),
            y_axis=Axis(label="Weight"),
            x=list(range(1, _LAGS + 1)),
            traces=[
                KALMAN.trace(weights[f"{name}_on_pd"], label="Price-dividend ratio", style="bars"),
                OBSERVED.trace(weights[f"{name}_on_growth"], label="Dividend growth", style="bars"),
            ],
        )
        for name, subject in (("return", "returns"), ("growth", "growth"))
    }


def _describe_data(fitted: Fitted, dataset: Dataset) -> Findings:
    """Summarise the series that the model is fitted to, and when dividends are paid."""
    sample = fitted.sample
    named = {"Log return": sample.r, "Log dividend growth": sample.growth}
    named["Log price-dividend ratio"] = -sample.x[1:]
    statistics = ("Mean", "Std. dev.", "Median", "Minimum", "Maximum", "Autocorrelation")
    table = Table(
        title=f"The {sample.frequency.name} series",
        note=f"Decimals a {sample.frequency.noun}.",
        columns=[Column.text("Series"), *Column.each("number", *statistics)],
        rows=[
            [name, v.mean(), v.std(ddof=1), np.median(v), v.min(), v.max(), autocorrelation(v)]
            for name, v in named.items()
        ],
    )
    ratio = Series(
        title="The price-dividend ratio",
        y_axis=Axis(label="Log price-dividend ratio"),
        x=sample.labels(with_origin=True),
        traces=[OBSERVED.trace(-sample.x)],
    )
    found = Findings(
        tables={"statistics": table}, series={"ratio": ratio}, notes=[" ".join(sample.notes)]
    )
    months = sample.frequency.months
    shares = seasonality(dataset, sample.first * months, (sample.last + 1) * months - 1)
    if shares is None:
        why = "This data does not say when in the year dividends were paid."
        return found | Findings(omitted={"seasonality": why})
    seasons = Series(
        title="When in the year dividends are paid",
        note="Half-years use twelve months of dividends, so that these seasons cancel.",
        x_axis=Axis(label=dataset.frequency.noun.capitalize(), unit="text"),
        y_axis=Axis(label="Mean share of the year's dividends", unit="percent"),
        x=[str(number + 1) for number in range(len(shares))],
        traces=[OBSERVED.trace(shares, style="bars")],
        marks=[Mark(axis="y", value=1 / len(shares), label="Even")],
    )
    return found | Findings(series={"seasonality": seasons})


def compute(inputs: Inputs[KalmanRequest], progress: Progress) -> Findings:
    """Fit the model, and report its parameters, peaks and expectations."""
    request, fitted = inputs.request, fit(inputs)
    estimates = Findings(
        headline={"loglik": fitted.peak.loglik}
        | fitted.values
        | latest(fitted.intervals.long_run()).named("delta0"),
        tables=_parameter_tables(fitted) | {"decomposition": _variance_table(fitted)},
        series=_weight_charts(fitted),
        warnings=payout_warnings(inputs.dataset, fitted.sample),
    )
    if np.isfinite(fitted.sample.benchmark).all():
        estimates |= Findings(headline=long_run(fitted).named("long_run"))
    return (
        estimates
        | peaks.peaks(fitted, request)
        | states.expectations(fitted, inputs.dataset)
        | states.real_time(fitted, inputs.dataset, request.burn_in)
        | _describe_data(fitted, inputs.dataset)
    )


def cost(inputs: Inputs[KalmanRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    request, sample = inputs.request, inputs.sample
    first, market = request.burn_in * sample.frequency.per_year, request.specification.market
    real_time = real_time_cost(len(sample.r), first, market)
    return climbs_cost(inputs, _PROFILE_CLIMBS + INTERVAL_CLIMBS) + real_time


ANALYSIS = Analysis(
    request=KalmanRequest,
    sample=KalmanRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        **PARAMETER_MEASURES,
        "expected_return_today": "rate",
        "expected_growth_today": ("rate", "log dividend growth"),
        "long_run": ("rate", "log return over the benchmark"),
        "r2_*": "percent",
        "peaks": "count",
    },
    warm_up=warm_up,
    cost=cost,
)
