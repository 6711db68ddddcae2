import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from engine.bayes import gibbs
from engine.bayes.model import Model
from engine.bayes.posterior import posterior
from engine.errors import EstimationError

PRIORS = [("jeffreys", 0.02), ("jeffreys", 0.2), ("normal-gamma", 1e-4), ("normal-gamma", 1.0)]
BOTH = Model("jeffreys", 0.2, "both", 1)


def data(seed=0, length=300, mean=0.005, beta=0.01):
    rng = np.random.default_rng(seed)
    x = lfilter([0.1], [1, -0.95], rng.normal(size=length + 1))
    return mean + beta * x[:-1] + 0.04 * rng.normal(size=length), x - 3.5


def assert_exact(r, x, model):
    chain, exact = gibbs.sample(r, x, model, 20_000, seed=1), posterior(r, x, model)
    for draws, size, mean, sd in [
        (chain.beta, chain.beta_ess, exact.beta, exact.beta_sd),
        (chain.premium, chain.premium_ess, exact.premium, exact.premium_sd),
    ]:
        assert size > 2_000
        assert draws.mean() == pytest.approx(mean, abs=4.5 * sd / np.sqrt(size))
        squares = (draws - mean) ** 2
        error = squares.std() / np.sqrt(gibbs._effective_size(squares))
        assert squares.mean() == pytest.approx(sd**2, abs=4.5 * error)
    if model.constraint != "none":
        assert chain.premium.min() >= 0
    if model.constraint == "both":
        assert (model.sign * chain.beta).min() >= 0
    return chain


@pytest.mark.slow
@pytest.mark.parametrize("constraint", ["none", "premium", "both"])
@given(
    st.integers(0, 999),
    st.integers(24, 600),
    st.floats(-0.02, 0.02),
    st.sampled_from(PRIORS),
    st.sampled_from([-1, 1]),
)
def test_the_sampler_equals_the_exact_posterior(constraint, seed, length, mean, prior, sign):
    assert_exact(*data(seed, length, mean), Model(*prior, constraint, sign))


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("constraint", ["premium", "both"])
@pytest.mark.parametrize(("mean", "beta"), [(-0.04, 0.0), (-0.04, -0.2), (-0.2, 0.3)])
def test_it_mixes_where_the_cone_holds_almost_no_mass(prior, constraint, mean, beta):
    chain = assert_exact(*data(0, 800, mean, beta), Model(*prior, constraint, 1))
    assert chain.fallback_share == 1


def test_the_fallback_is_idle_where_the_cone_holds_the_mass():
    assert gibbs.sample(*data(mean=0.03), BOTH, 1000, 0).fallback_share == 0


def test_effective_size_of_an_autoregression():
    draws = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=200_000))
    assert gibbs._effective_size(draws) == pytest.approx(200_000 * 0.2 / 1.8, rel=0.1)


def test_the_seed_fixes_the_draws_and_progress_reaches_one():
    gibbs.warm_up()
    done = []
    first = gibbs.sample(*data(), BOTH, 10_001, 3, done.append)
    assert np.array_equal(first.beta, gibbs.sample(*data(), BOTH, 10_001, 3).beta)
    assert first.beta.size == 10_001
    assert done[-1] == 1


def test_bad_input_names_its_cause():
    r, x = data()
    with pytest.raises(EstimationError, match="300 returns and 300 values"):
        gibbs.sample(r, x[1:], BOTH, 10, 0)
    with pytest.raises(EstimationError, match="never changes"):
        gibbs.sample(r, 0 * x, BOTH, 10, 0)
