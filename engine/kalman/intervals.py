"""90% intervals that allow for uncertainty in the parameters as well as in the states.

Each of the posterior's draws of the parameters gets one draw of the state from its own filter or
smoother. An interval is a pair of quantiles of those draws, stretched to hold the estimate.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.chunks import generator
from engine.kalman.ensemble import ensemble_states
from engine.kalman.model import Parameters, Specification
from engine.kalman.posterior import ROUNDS, draw_parameters
from engine.kalman.states import States, by_horizon, states
from engine.moments import lasting_share

# Near a unit root, or with a shock of size zero, a posterior's 5% tails cover too little in
# repeated samples. These hold the level in the worst cell of validation/coverage/kalman.py.
_RETURN_TAIL, _GROWTH_TAIL, _LONG_RUN_TAIL = 0.02, 0.015, 0.03


@dataclass(frozen=True, eq=False)
class Band:
    """An estimate and its 90% interval, per period, all of one shape."""

    value: Array
    low: Array
    high: Array


def _band(value: Array | float, draws: Array, tail: float) -> Band:
    """Take the draws' quantiles along their last axis, widened to hold the estimate."""
    low, high = np.quantile(draws, [tail, 1 - tail], axis=-1)
    return Band(np.asarray(value), np.minimum(low, value), np.maximum(high, value))


class Intervals:
    """The intervals around the estimates at `p`, from dd (T,) and pd (T + 1,)."""

    def __init__(
        self,
        p: Parameters,
        dd: Array,
        pd: Array,
        spec: Specification,
        seed: int = 1,
        rounds: int = ROUNDS,
    ) -> None:
        self._p, self._data, self._spec = p, (dd, pd), spec
        self._draws = draw_parameters(dd, pd, spec, seed, rounds)
        self._delta0, self._delta1 = np.array([(q.delta0, q.delta1) for q in self._draws]).T
        count = len(self._draws)
        self._normals = generator(seed, 1).permutation(ndtri((np.arange(count) + 0.5) / count))

    @cached_property
    def estimates(self) -> States:
        """The filtered and smoothed expectations at `p`."""
        return states(self._p, *self._data, self._spec)

    @cached_property
    def _ensemble(self) -> States:
        return ensemble_states(self._draws, *self._data)

    def _drawn(self, name: str) -> Array:
        """Draw the named state once for each draw of the parameters: shape (T + 1, n)."""
        return getattr(self._ensemble, name) + getattr(self._ensemble, f"{name}_sd") * self._normals

    def long_run(self) -> Band:
        """Return the long-run expected return delta0 and its interval, as scalars."""
        return _band(self._p.delta0, self._delta0, _LONG_RUN_TAIL)

    def path(self, name: str) -> Band:
        """Return the band (T + 1,) of "mu", "growth", "smoothed_mu" or "smoothed_growth"."""
        tail = _GROWTH_TAIL if name.endswith("growth") else _RETURN_TAIL
        return _band(getattr(self.estimates, name), self._drawn(name), tail)

    def by_horizon(self, periods: int) -> Band:
        """Return the band (periods,) of the mean expected return over the next 1 to `periods`.

        It covers what is expected at the last date, and not the return that will be realised.
        """
        value = by_horizon(self._p, self.estimates, periods)[1]
        shares = lasting_share(self._delta1, np.arange(1, periods + 1)[:, None])
        draws = self._delta0 + (self._drawn("mu")[-1] - self._delta0) * shares
        return _band(value, draws, _RETURN_TAIL)
