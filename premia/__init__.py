"""The equity premium, from your own data.

    >>> import premia
    >>> result = premia.run("mle", "sp500", start="1953", end="2011")
    >>> round(1200 * result.headline["mu_r"], 2)
    3.59

The names in `__all__` are public, and keep working in later releases. Everything else is private.
"""

from premia._methods import (
    bayes,
    cochrane,
    forecasts,
    history,
    kalman,
    markets,
    mle,
    today,
    valuation,
)
from premia._result import Result
from premia._run import InputError, run
from service.contract.releases import RELEASE as __version__  # noqa: N811

__all__ = [
    "InputError",
    "Result",
    "__version__",
    "bayes",
    "cochrane",
    "forecasts",
    "history",
    "kalman",
    "markets",
    "mle",
    "run",
    "today",
    "valuation",
]
