"""A warning for forecasts that `engine.plausibility` says cannot be quoted as they stand."""

import math
from collections.abc import Mapping

from data.alerts import Alert
from data.errors import listed, quoted
from data.samples.sample import Sample
from engine.plausibility import doubt


def extreme_forecasts(forecasts: Mapping[str, float], sample: Sample) -> list[Alert]:
    """Warn of the implausible among `forecasts`, which are per period and keyed by method."""
    per_year, total = sample.frequency.per_year, sample.basis.benchmark == "none"
    extreme = [
        f"{quoted(label)} (" + f"{per_year * value:.1%} a year)".replace("-", "−")
        for label, value in forecasts.items()
        if math.isfinite(value) and doubt(per_year * value, total=total, forecast=True)
    ]
    text = (
        f"The latest forecast of {listed(extreme)} lies outside the plausible range. Read it as "
        "an extrapolation, and look for extreme returns, or extreme values of the predictor at "
        "either end of the window."
    )
    return [Alert(text, code="extreme_forecast")] if extreme else []
