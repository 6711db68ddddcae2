"""The one rule for whether a rate a year can be quoted as it stands. Its limits are conventions."""

from typing import Literal

Doubt = Literal["", "absurd", "unusual", "vague"]

LIMIT = 0.25
WIDEST = 0.3
LEAST_YIELD = 0.002  # a dividend yield under this is more likely a mistake in the data
_HIGHEST_PREMIUM = 0.11
_HIGHEST_SAFE_RATE = 0.09
_FORECAST_MARGIN = 0.05


def is_vague(low: float, high: float) -> bool:
    """Whether an interval is so wide that it rules out nothing that anyone believes."""
    return high - low > WIDEST


def doubt(
    value: float, low: float = 0, high: float = 0, *, total: bool = False, forecast: bool = False
) -> Doubt:
    """Why a premium, or with `total` an expected return, should not be quoted; or "" if it can.

    - `absurd`: it is missing, or beyond 25% either way.
    - `unusual`: a long-run premium lies outside 0% to 11%. An expected return may be 9 points
      higher, and a `forecast` from one date may stray 5 points further either way.
    - `vague`: its interval, from `low` to `high`, is over 30 points wide.
    """
    margin = _FORECAST_MARGIN if forecast else 0
    highest = _HIGHEST_PREMIUM + (_HIGHEST_SAFE_RATE if total else 0)
    if not abs(value) < LIMIT:
        return "absurd"
    if not -margin <= value <= highest + margin:
        return "unusual"
    return "vague" if is_vague(low, high) else ""
