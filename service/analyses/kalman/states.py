"""What the present-value model expects: through the sample, today, and as it stood in real time."""

import numpy as np

from data.dataset import Dataset
from data.samples.outlook import benchmark_outlook
from engine.kalman import search, states
from engine.kalman.intervals import Band
from engine.moments import fitted_line
from service.analyses.kalman.fitted import Fitted, latest
from service.contract.report import Axis, Column, Findings, Mark, Measure, Series, Table, Trace
from service.presenting.methods import KALMAN, OBSERVED, OLS

_HORIZON_YEARS = 20
_BANDS = "Bands are 90%, and allow for uncertainty in the parameters."


def _banded(label: str, band: Band) -> Trace:
    return KALMAN.trace(band.value, label=label, low=band.low, high=band.high)


def _against_outcomes(fitted: Fitted, path: states.States) -> Findings:
    """Chart the expectations beside what was realised, and table their in-sample R²."""
    sample = fitted.sample
    periods = [*sample.labels(), sample.frequency.label(sample.last + 1)]
    subjects = {
        "mu": ("return", sample.basis.label.capitalize(), sample.r),
        "growth": ("dividend growth", "Log dividend growth", sample.growth),
    }
    own = states.r_squared(path, sample.r, sample.growth)
    series, rows = {}, []
    headline: dict[str, float] = {}
    for (name, (noun, label, realised)), r2 in zip(subjects.items(), own, strict=True):
        ols, ols_r2 = fitted_line(realised, sample.x)
        rows.append([noun.capitalize(), r2, ols_r2, fitted_line(realised[1:], realised)[1]])
        key = "r2_return" if name == "mu" else "r2_growth"
        headline |= {key: r2, f"{key}_ols": ols_r2}
        for kind, prefix in (("Filtered", ""), ("Smoothed", "smoothed_")):
            knowing = "the whole sample" if prefix else "the data before it"
            series[f"{kind.lower()}_{name}"] = Series(
                title=f"Expected {noun}, {kind.lower()}",
                note=f"For each period, given {knowing}. {_BANDS}",
                y_axis=Axis(label=label, unit="rate"),
                x=periods,
                traces=[
                    OBSERVED.trace([*realised, None], label="Realised", style="points"),
                    OLS.trace(ols),
                    _banded(kind, fitted.intervals.path(prefix + name)),
                ],
            )
    models = ("Present value", "OLS on the ratio", "AR(1)")
    table = Table(
        title="In-sample R², beside two regressions",
        note="The present-value model uses its filtered expectations.",
        columns=[Column.text("Forecast of"), *Column.each("percent", *models)],
        rows=rows,
    )
    return Findings(headline=headline, tables={"fit": table}, series=series)


def _horizon_chart(fitted: Fitted, path: states.States) -> Series:
    sample = fitted.sample
    count = _HORIZON_YEARS * sample.frequency.per_year
    spot = states.by_horizon(fitted.params, path, count)[0]
    average = fitted.intervals.by_horizon(count)
    return Series(
        title=f"Expected returns by horizon, from the end of {sample.labels()[-1]}",
        note=_BANDS,
        x_axis=Axis(label="Years ahead"),
        y_axis=Axis(label=sample.basis.label.capitalize(), unit="rate"),
        x=np.arange(1, count + 1) / sample.frequency.per_year,
        traces=[
            _banded("Average until then", average),
            KALMAN.trace(spot, label=f"In that {sample.frequency.noun}", style="dashed"),
            # Drawn as lines, since a chart's range follows its lines and would cut the band off.
            KALMAN.trace(average.high, label="Top of the band", style="dotted"),
            KALMAN.trace(average.low, label="Bottom of the band", style="dotted"),
        ],
        marks=[Mark(axis="y", value=fitted.params.delta0, label="Long-run mean")],
    )


def expectations(fitted: Fitted, dataset: Dataset) -> Findings:
    """Report the expected return, growth and premium, at the last date and through time."""
    sample = fitted.sample
    path, mu = fitted.intervals.estimates, fitted.intervals.path("mu")
    rate, words = benchmark_outlook(dataset, sample)
    excess = Band(mu.value - rate, mu.low - rate, mu.high - rate)
    premium_today = latest(excess).named("premium_today")
    if sample.basis.benchmark == "none":
        premium_today = dict.fromkeys(premium_today, np.nan)
    headline = {
        **latest(mu).named("expected_return_today"),
        "expected_return_today_sd": path.mu_sd[-1],
        **latest(fitted.intervals.path("growth")).named("expected_growth_today"),
        "expected_growth_today_sd": path.growth_sd[-1],
        **premium_today,
    }
    premium = Series(
        title=f"The {sample.basis.noun} through time",
        note=f"The filtered expected return{words}, at the whole sample's parameters. {_BANDS}",
        y_axis=_premium_axis(fitted),
        x=sample.labels(with_origin=True),
        traces=[_banded(KALMAN.label, excess)],
        marks=[Mark(axis="y", value=0)],
    )
    measure = Measure(unit="rate", period=sample.frequency.name, basis=sample.basis.label + words)
    today = Findings(
        headline=headline,
        measures=dict.fromkeys(premium_today, measure),
        labels={"premium_today": f"return{words}"},
        series={"premium": premium, "horizons": _horizon_chart(fitted, path)},
    )
    return today | _against_outcomes(fitted, path)


def _premium_axis(fitted: Fitted) -> Axis:
    basis = fitted.sample.basis
    label = basis.label if basis.benchmark == "none" else f"log return over {basis.benchmark}"
    return Axis(label=f"Expected {label}", unit="rate")


def real_time(fitted: Fitted, dataset: Dataset, burn_in: int) -> Findings:
    """Chart the premium from a fit at each date, beside that from the whole sample's fit."""
    sample = fitted.sample
    first = max(burn_in * sample.frequency.per_year, search.MIN_PERIODS)
    if first >= len(sample.r):
        why = "The burn-in leaves no period for real-time estimates. Shorten it."
        return Findings(omitted={"real_time": why})
    rate, words = benchmark_outlook(dataset, sample)
    expected = search.real_time_paths(*fitted.data, first, fitted.seed)[0]
    hindsight = fitted.intervals.estimates.mu
    series = Series(
        title=f"The {sample.basis.noun} in real time",
        note=f"The expected return{words}. In real time the model is fitted afresh at each date, "
        "to the data until then, and can jump when another peak becomes the highest.",
        y_axis=_premium_axis(fitted),
        x=sample.labels()[first - 1 :],
        traces=[
            KALMAN.trace(expected - rate[first:], label="In real time"),
            OBSERVED.trace((hindsight - rate)[first:], label="With hindsight", style="dashed"),
        ],
        marks=[Mark(axis="y", value=0)],
    )
    return Findings(series={"real_time": series})
