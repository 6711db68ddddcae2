"""The priors and constraints of the Bayesian regression."""

import math
from dataclasses import dataclass

from engine.errors import EstimationError

PRIORS = ("jeffreys", "normal-gamma")
CONSTRAINTS = ("none", "premium", "both")

PRIOR_SQUARES = 4e-4
"""The normal-gamma prior's s², which is 4 in percent squared."""

MIN_OBSERVATIONS = 10


@dataclass(frozen=True)
class Model:
    """A Bayesian regression's prior, and the constraint on its forecasts.

    With h integrated out, and SSR the sum of squared residuals, the posteriors are

        jeffreys:      (SSR + β²·var(x[:-1]) / scale²) ^ (-(T + 2) / 2)
        normal-gamma:  (SSR + s²) ^ (-(T + 2) / 2) · N((μ, β); (mean(r), 0), scale·I)

    `premium` keeps μ + β·x ≥ 0 at every x seen, the latest included (equation 11). `both` also
    keeps sign·β ≥ 0 (equation 12).
    """

    prior: str
    scale: float
    constraint: str = "none"
    sign: int = 1

    def __post_init__(self) -> None:
        if self.prior not in PRIORS:
            raise EstimationError(f"The prior is {self.prior!r}. Use {' or '.join(PRIORS)}.")
        if not (math.isfinite(self.scale) and self.scale > 0):
            raise EstimationError(f"The prior's scale is {self.scale}. Use a number above zero.")
        if self.constraint not in CONSTRAINTS:
            raise EstimationError(
                f"The constraint is {self.constraint!r}. Use none, premium or both."
            )
        if self.sign not in (1, -1):
            raise EstimationError(f"The slope's sign is {self.sign}. Use 1 or -1.")
