"""The model's parameters, and the coefficients that they imply."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from engine.arrays import Array
from engine.errors import EstimationError


@dataclass(frozen=True)
class Parameters:
    """The parameters, per period. e_g and e_d are uncorrelated, and rho_m is equation 8's."""

    delta0: float
    delta1: float
    gamma0: float
    gamma1: float
    sigma_mu: float
    sigma_g: float
    sigma_d: float
    rho_gmu: float
    rho_mud: float
    sigma_m: float = 0.0
    rho_m: float = 0.0


PARAMETERS = tuple(field.name for field in fields(Parameters))


@dataclass(frozen=True)
class Specification:
    """The model's variant: `market` adds the shock e_m, and `unconditional` counts pd[0]."""

    market: bool = False
    unconditional: bool = False


@dataclass(frozen=True)
class Linearisation:
    """The log-linear return: r[t + 1] ≈ kappa + rho·pd[t + 1] + dd[t + 1] - pd[t]."""

    rho: float
    kappa: float

    @classmethod
    def of(cls, pd: Array) -> "Linearisation":
        """Linearise around the mean of pd[1:], the sample's T periods."""
        mean = float(pd[1:].mean())
        if abs(mean) > 36:  # rho rounds to 1, or all but vanishes
            raise EstimationError(
                f"The log price-dividend ratio averages {mean:.3g}, where about 3 is usual. "
                "Check the units of the prices and dividends."
            )
        rho = 1 / (1 + math.exp(-mean))
        return cls(rho, math.log1p(math.exp(mean)) - rho * mean)

    def coefficients(self, p: Parameters) -> tuple[float, float, float]:
        """Return A, B1 and B2 of the equation for the price-dividend ratio."""
        level = (self.kappa + p.gamma0 - p.delta0) / (1 - self.rho)
        return level, 1 / (1 - self.rho * p.delta1), 1 / (1 - self.rho * p.gamma1)


def model_at(values: Mapping[str, float]) -> tuple[Parameters, Linearisation]:
    """Build the model from the nine parameters and rho, which fixes the mean ratio and kappa."""
    mean_ratio = math.log(values["rho"] / (1 - values["rho"]))
    parameters = Parameters(**{name: value for name, value in values.items() if name != "rho"})
    return parameters, Linearisation.of(np.full(2, mean_ratio))
