"""Whether a computed figure agrees with a published one."""

import math
from dataclasses import dataclass

from service.replicating.figures import Figure, half_digit

REPRODUCES = "Reproduces"
WITHIN_ERROR = "Within a standard error"
NEAR = "Within 10%"
NOISY = "Too noisy to tell"
FAILS = "Does not reproduce"
DIFFERS = "Differs"

_ERRORS_ALLOWED = 3
_NEAR = 0.10
_FAR = 0.25  # no error is wide enough to call a gap of this share an agreement


@dataclass(frozen=True)
class Computed:
    """A figure computed here, with what can separate it from the published one."""

    value: float
    error: float | None = None  # of the simulation
    input_rounding: float = 0.0  # how far the rounding of printed inputs can move it

    def times(self, factor: float) -> "Computed":
        """Convert the figure and its errors to other units."""
        error = None if self.error is None else self.error * abs(factor)
        return Computed(self.value * factor, error, self.input_rounding * abs(factor))


def verdict(figure: Figure, ours: Computed, on_data: bool, draws_ratio: float = 1) -> str:
    """Judge a computed figure, in the paper's units, against the published one.

    `draws_ratio` is the number of samples simulated here over the paper's number.
    """
    gap, error = ours.value - figure.value, ours.error or 0.0
    if figure.bound:
        margin = gap if figure.bound == ">" else -gap
        if abs(margin) <= _ERRORS_ALLOWED * error:
            return NOISY
        return REPRODUCES if margin > 0 else FAILS
    rounding = half_digit(figure.printed) + ours.input_rounding
    if abs(gap) <= rounding:
        return REPRODUCES
    if abs(gap) <= rounding + _ERRORS_ALLOWED * error * math.sqrt(1 + draws_ratio):
        return REPRODUCES if abs(gap) <= rounding + _FAR * abs(figure.value) else NOISY
    if figure.standard_error:
        return WITHIN_ERROR if abs(gap) <= figure.standard_error else DIFFERS
    if abs(gap) <= _NEAR * abs(figure.value):
        return NEAR
    return DIFFERS if on_data else FAILS
