"""A market's premium and expected return ahead, from two yields and the world rule."""

import numpy as np

from engine.basis import Conversion
from engine.today.outcomes import LEAST_VOLATILITY
from engine.today.world import World

USUAL_VOLATILITY = LEAST_VOLATILITY  # of log excess returns a year, for a market that has no record


def forecast(
    world: World, dividend_yield: float, bond_yield: float, basis: str, volatility: float
) -> tuple[float, float]:
    """The premium over the bond yield, and the expected return, as decimals a year on this basis.

    The log premium is `World.log_premium`, and bonds are expected to earn log(1 + bond yield).
    Only the arithmetic basis uses the volatility.
    """
    conversion = Conversion(basis, np.log1p(bond_yield), volatility**2)
    premium = float(conversion.premium(world.log_premium(dividend_yield)))
    return premium, premium + float(conversion.risk_free)
