from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from engine.bayes.experiment import PAPER, estimate, run
from engine.errors import EstimationError
from engine.summaries import summarise


def jeffreys(process=PAPER, length=200, draws=2000, seed=0):
    return run(process, length, "jeffreys", 0.2, 1, draws, seed)


@pytest.mark.parametrize("length", [200, 500, 800])
def test_the_pattern_of_table_3(length):
    outcomes = jeffreys(length=length)
    assert list(outcomes) == ["ols", "none", "premium", "both"]
    bias = {key: each.beta.mean() - PAPER.beta for key, each in outcomes.items()}
    assert 0.5 * bias["ols"] < bias["none"] < bias["ols"]
    assert outcomes["both"].beta.min() > 0
    assert bias["both"] > bias["premium"]
    for key in ("premium", "both"):
        assert abs(bias[key]) < bias["ols"] / 2
        assert outcomes[key].beta.std() < outcomes["none"].beta.std()
    for each in outcomes.values():
        assert np.sqrt(np.mean(each.errors**2)) == pytest.approx(0.043, abs=0.002)


def test_ols_has_stambaughs_bias():
    process = replace(PAPER, theta=0.9, x_intercept=-0.35)
    slope = summarise(jeffreys(process, draws=4000)["ols"].beta)
    bias = -PAPER.cov_uv / PAPER.var_v * (1 + 3 * 0.9) / 200
    assert slope.mean == pytest.approx(PAPER.beta + bias, abs=3 * slope.mean_error)


def test_the_seed_fixes_the_draws():
    first, again, other = (jeffreys(draws=300, seed=seed)["both"].beta for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_estimate_matches_statsmodels():
    rng = np.random.default_rng(0)
    x = rng.normal(size=101).cumsum()
    r = rng.normal(size=100) - np.diff(x)
    returns, predictor = (sm.OLS(y, sm.add_constant(x[:-1])).fit() for y in (r, x[1:]))
    p = estimate(r, x)
    assert [p.intercept, p.beta, p.var_u] == pytest.approx([*returns.params, returns.scale])
    assert [p.x_intercept, p.theta, p.var_v] == pytest.approx([*predictor.params, predictor.scale])
    assert p.cov_uv == pytest.approx(returns.resid @ predictor.resid / 98)


@pytest.mark.parametrize("prior", ["jeffreys", "normal-gamma"])
@pytest.mark.parametrize("theta", [1.0, 1.01])
def test_a_predictor_that_is_not_stationary_still_simulates(theta, prior):
    process = replace(PAPER, theta=theta, x_intercept=3.5 * (theta - 1), x_start=-3.5)
    for each in run(process, 500, prior, 0.2, 1, 50, 0).values():
        assert np.isfinite([each.beta, each.errors]).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [({"theta": 2.0}, "explodes"), ({"cov_uv": 1.0}, "correlation"), ({"beta": np.nan}, "finite")],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(EstimationError, match=message):
        jeffreys(replace(PAPER, **change))
