"""What each method's forecasts were worth to an investor who acted on them."""

import math

import numpy as np

from data.samples.sample import Sample
from engine import portfolio
from engine.arrays import Array
from service.analyses.forecasts.methods import METHODS
from service.analyses.forecasts.target import ForecastRequest, Target
from service.contract.report import Axis, Column, Findings, Series, Table

_NO_ALTERNATIVE = (
    "With no benchmark the investor has nothing to hold instead of stocks. Choose bills or bonds."
)
_OVERLAPPING = (
    "Holdings of several years would overlap, so no one investor could act on every forecast. "
    "Choose the horizon of one year."
)


def earnings(
    request: ForecastRequest, sample: Sample, known: int, forecasts: dict[str, Array]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """The weights in stocks that forecasts of r[known:] lead to, and the returns that they earn."""
    window = request.variance_window * sample.frequency.per_year
    variance, returns = (
        portfolio.trailing_variance(sample.r, window)[known:],
        np.expm1(sample.r[known:]),
    )
    weights = {}
    for name, forecast in forecasts.items():
        made = np.flatnonzero(np.isfinite(forecast))  # all, or all but one beyond the sample
        weights[name] = np.full(len(forecast), np.nan)
        weights[name][made] = portfolio.weights(forecast[made], variance[made], request.investor)
    return weights, {name: w[: returns.size] * returns for name, w in weights.items()}


def investor(request: ForecastRequest, target: Target, forecasts: dict[str, Array]) -> Findings:
    """Each method's weight in stocks, and its gain over the historical mean."""
    if target.basis.benchmark == "none":
        return Findings(omitted=dict.fromkeys(("investor", "weights"), _NO_ALTERNATIVE))
    if target.ahead > 1:
        return Findings(omitted=dict.fromkeys(("investor", "weights"), _OVERLAPPING))
    aversion, noun = request.risk_aversion, target.frequency.noun
    weights, earned = earnings(request, target, target.known, forecasts)

    rows = []
    headline: dict[str, float] = {}
    for name, own in earned.items():
        compared = [math.nan] * 4
        if name != "mean":
            gain = portfolio.gain(own, earned["mean"], aversion)
            margin = gain.margin
            compared = [gain.value, gain.std_err, gain.value - margin, gain.value + margin]
            headline |= {f"ce_gain_{name}": gain.value, f"ce_gain_{name}_se": gain.std_err}
        level = portfolio.certainty_equivalent(own, aversion)
        rows.append([METHODS[name].label, *compared, level, weights[name][:-1].mean()])
    limits = f"{request.min_weight:.0%} to {request.max_weight:.0%}".replace("-", "−")
    table = Table(
        title="What the forecasts were worth to an investor",
        note=f"The gain is the fee that an investor with risk aversion {aversion:g} and {limits} "
        "in stocks would have paid to use the method in place of the historical mean. Returns are "
        f"simple, over {target.basis.benchmark}, and before trading costs. Standard errors in "
        "brackets; 5% and 95% are the ends of the gain's 90% interval, which is wider than the "
        "error implies, since a few periods hold most of a gain.",
        columns=[
            Column.text("Method"),
            *Column.with_error("Gain", "rate"),
            *Column.each("rate", "Gain, 5%", "Gain, 95%", "Certainty equivalent"),
            Column(label="Mean in stocks", unit="percent"),
        ],
        rows=rows,
        sortable=True,
    )
    chart = Series(
        title="The investor's weight in stocks",
        note=f"Set at the end of the {noun} before, from the forecast and the variance of the "
        f"last {request.variance_window} years, or of as many as there were.",
        x_axis=Axis(label=f"{noun.capitalize()} held", unit="period"),
        y_axis=Axis(label="Share of wealth", unit="percent"),
        x=target.forecast_labels(),
        traces=[METHODS[name].trace(w) for name, w in weights.items()],
    )
    return Findings(headline=headline, tables={"investor": table}, series={"weights": chart})
