import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from engine import running


def test_each_equals_pandas():
    a, b = 50 + np.random.default_rng(0).standard_normal((2, 60))
    a[[0, 1, 30]] = np.nan
    series = pd.Series(a)
    assert_allclose(running.mean(a), series.expanding().mean())
    assert_allclose(running.deviation(a), series.expanding().std())
    assert_allclose(running.covariance(a, b), series.expanding().cov(pd.Series(b)), atol=1e-10)
    assert_allclose(running.trailing_mean(a, 7), series.rolling(7).mean())
    assert_allclose(running.following_mean(a, 7), series.rolling(7).mean().shift(-7))
    assert_allclose(running.change(a, 3), series.diff(3))
    assert np.isnan(running.trailing_mean(a, 100)).all()
