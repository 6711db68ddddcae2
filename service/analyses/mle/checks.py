"""The MLE in context: what practitioners quote, and signs that it is out of its depth."""

import numpy as np

from data.alerts import minor
from data.samples.sample import Sample
from engine import means, mle
from engine.mle import averages
from engine.mle.extensions import stability
from service.contract.report import Column, Findings, Table

_WEAK = 0.6
_MOSTLY_TREND = 0.5
_LABELS = {
    "arithmetic": "Arithmetic average",
    "geometric": "Geometric average",
    "dividend_growth": "Dividend growth (Fama and French)",
}


def quoted_figures(sample: Sample) -> Findings:
    per_year, years = sample.frequency.per_year, len(sample.r) // sample.frequency.per_year
    if years < means.FEWEST_YEARS:
        return Findings(omitted={"averages": "Annual averages need five years. Widen the window."})
    known = sample.basis.benchmark != "none" and np.isfinite(sample.benchmark).all()
    rate = sample.benchmark if known else np.zeros(len(sample.r))
    total = (
        np.log1p(sample.r + rate) if sample.basis.returns == "simple" else sample.r + np.log1p(rate)
    )
    found = averages.averages(total, np.log1p(rate), sample.x, per_year)
    table = Table(
        title="What practitioners quote",
        note=f"Simple returns over the last {years} twelve-month stretches; standard errors in "
        "brackets. Fama and French put dividend growth in place of capital gains. That estimate "
        "is inconsistent, and too low: prices and dividends share their mean log growth, but "
        "prices are more volatile, so their arithmetic mean is higher.",
        columns=[
            Column.text("Estimator"),
            *Column.with_error(sample.basis.noun.capitalize(), "rate"),
        ],
        rows=[[_LABELS[n], a.value / per_year, a.std_err / per_year] for n, a in found.items()],
    )
    headline = {f"{name}_premium": average.value / per_year for name, average in found.items()}
    return Findings(headline=headline, tables={"averages": table})


def doubts(estimate: mle.Parameters, sample: Sample) -> Findings:
    trend, notes = stability.trend(sample.x), []
    warnings: list[str] = []
    if abs(estimate.rho_uv) < _WEAK:
        warnings.append(
            minor(
                f"Shocks to returns and to the ratio are only weakly correlated "
                f"({estimate.rho_uv:.2f}), so the ratio says little about luck. Expect little gain "
                "over the sample mean."
            )
        )
    if abs(trend.t_statistic) > stability.TREND_CRITICAL and trend.r2 > _MOSTLY_TREND:
        warnings.append(
            f"The dividend-price ratio trends (t = {trend.t_statistic:.1f}). The MLE takes a "
            "lasting drift for luck, and is then biased. Compare the sub-samples around a break."
        )
    elif trend.r2 > _MOSTLY_TREND:
        notes.append(
            f"A straight line explains {trend.r2:.0%} of the ratio's variation. A ratio this "
            "persistent often drifts so by chance; if the drift is lasting, the MLE is biased."
        )
    return Findings(warnings=warnings, notes=notes)
