"""Cochrane's procedure word for word in NumPy: the yardstick of the tests and the benchmark."""

import numpy as np
import pytest
import statsmodels.api as sm

from engine.cochrane.study import PAPER, Design
from tests.support.cochrane_reference import sample, slopes


def test_the_reference_draws_from_the_design():
    r, _, x = sample(Design(0.5, -0.7, 0.2, 0.15, PAPER.rho, 40_000), 0.1, seed=0)
    returns, ratio = (sm.OLS(y, sm.add_constant(x[:-1])).fit() for y in (r, x[1:]))
    assert slopes(x, r, x[1:]) == pytest.approx([returns.params[1], ratio.params[1]])
    assert slopes(x, r, x[1:]) == pytest.approx([0.1, 0.5], abs=0.02)
    assert [returns.resid.std(), ratio.resid.std()] == pytest.approx([0.2, 0.15], rel=0.02)
    assert np.corrcoef(returns.resid, ratio.resid)[0, 1] == pytest.approx(-0.7, abs=0.01)
