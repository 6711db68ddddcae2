"""A warning for forecasts too far from the sample mean to be believed."""

from collections.abc import Mapping

from data.errors import listed, quoted
from data.samples.sample import Sample

_FARTHEST = 0.12  # a year; about twice the historical premium


def far_fetched(forecasts: Mapping[str, float], sample: Sample) -> list[str]:
    """`forecasts` are by method's label, and per period of the sample."""
    year, mean = sample.frequency.per_year, sample.r.mean()

    def yearly(value: float) -> str:
        return f"{year * value:.1%}".replace("-", "−")

    far = [
        f"{quoted(label)} ({yearly(value)})"
        for label, value in forecasts.items()
        if year * abs(value - mean) > _FARTHEST
    ]
    if not far:
        return []
    return [
        f"The latest forecast of {listed(far)} is far from the sample mean of {yearly(mean)} a "
        "year. Read it as an extrapolation, and look for extreme values of the predictor at "
        "either end of the window."
    ]
