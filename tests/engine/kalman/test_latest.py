import numpy as np
import pytest

from engine.kalman.latest import latest_expectations
from engine.kalman.model import Specification
from engine.kalman.states import states
from engine.kalman.surface import Surface


@pytest.mark.parametrize("market", [False, True])
@pytest.mark.parametrize("unconditional", [False, True])
def test_each_is_the_last_of_its_own_filter(market, unconditional):
    rng, spec = np.random.default_rng(0), Specification(market=market, unconditional=unconditional)
    dd, pd = rng.normal(0, 0.1, 30), rng.normal(3, 0.2, 31)
    surface = Surface(dd, pd, spec)
    fits = [surface.parameters(x) for x in surface.starts(rng, 6)]
    slow = [states(p, dd[:n], pd[: n + 1], spec).mu[-1] for n, p in enumerate(fits, 25)]
    fits[2], slow[2] = None, np.nan
    assert latest_expectations(fits, dd, pd, spec) == pytest.approx(slow, nan_ok=True)
