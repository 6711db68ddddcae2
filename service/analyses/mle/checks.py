"""The MLE in context: what practitioners quote, and signs that it is out of its depth."""

from data.alerts import Alert, minor
from data.dataset import Dataset
from data.samples.sample import Sample
from data.samples.years import Years
from engine import means, mle
from engine.mle.extensions import stability
from service.contract.report import Column, Findings, Measure, Table
from service.presenting.methods import HISTORICAL_AVERAGE
from service.presenting.quoting import mean_words

_WEAK = 0.6
_MOSTLY_TREND = 0.5


def yearly_averages(dataset: Dataset, sample: Sample, basis: str | None) -> Findings:
    """The averages of the Long run page, as rates a period. With no basis they are arithmetic."""
    years, per_year, basis = (
        Years.of(dataset, sample),
        sample.frequency.per_year,
        basis or "arithmetic",
    )
    if len(years) < means.FEWEST_YEARS:
        return Findings(omitted={"averages": "Annual averages need five years. Widen the window."})
    rows = {
        kind: (f"{HISTORICAL_AVERAGE.label}, {kind}", years.premium(kind))
        for kind in ("arithmetic", "geometric")
    }
    measures = {}
    if growth := years.fama_french("dividend", basis):
        rows["dividend_growth"] = f"{growth.label}, {basis}", growth.average
        words, period = mean_words(sample, basis), sample.frequency.name
        measures["dividend_growth_premium"] = Measure(unit="rate", period=period, basis=words)
    table = Table(
        title="What practitioners quote",
        note=f"Over the whole calendar years {years.span}, as on Long run; standard errors in "
        "brackets. Fama and French put dividend growth in place of capital gains. Their arithmetic "
        "estimate is inconsistent, and too low: prices and dividends share their mean log growth, "
        "but prices are more volatile, so their arithmetic mean is higher.",
        columns=[
            Column.text("Estimator"),
            *Column.with_error(sample.basis.noun.capitalize(), "rate"),
        ],
        rows=[[label, a.value / per_year, a.std_err / per_year] for label, a in rows.values()],
    )
    headline = {f"{name}_premium": a.value / per_year for name, (_, a) in rows.items()}
    return Findings(headline=headline, measures=measures, tables={"averages": table})


def doubts(estimate: mle.Parameters, sample: Sample) -> Findings:
    """Warnings where the ratio says little about luck, or trends."""
    trend, notes = stability.trend(sample.x), []
    warnings: list[Alert] = []
    if abs(estimate.rho_uv) < _WEAK:
        warnings.append(
            minor(
                f"Shocks to returns and to the ratio are only weakly correlated "
                f"({estimate.rho_uv:.2f}), so the ratio says little about luck. Expect little gain "
                "over the sample mean.",
                code="shocks_weakly_correlated",
            )
        )
    if abs(trend.t_statistic) > stability.TREND_CRITICAL and trend.r2 > _MOSTLY_TREND:
        warnings.append(
            Alert(
                f"The dividend-price ratio trends (t = {trend.t_statistic:.1f}). The MLE takes a "
                "lasting drift for luck, and is then biased. Compare the sub-samples around a "
                "break.",
                code="ratio_trends",
            )
        )
    elif trend.r2 > _MOSTLY_TREND:
        notes.append(
            f"A straight line explains {trend.r2:.0%} of the ratio's variation. A ratio this "
            "persistent often drifts so by chance; if the drift is lasting, the MLE is biased."
        )
    return Findings(warnings=warnings, notes=notes)
