"""The exact posterior, against reference cases, Table 1, Student's t and a brute-force grid."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp

from engine.bayes.model import CONSTRAINTS, Model
from engine.bayes.posterior import contours, posterior, warm_up
from engine.errors import EstimationError
from tests.support.bayes_samples import SCALES, TABLE_1, models, paper_samples, seeds, simulate


def squares(r, x, mu, beta):
    return (
        r @ r
        - 2 * (mu * r.sum() + beta * (x @ r))
        + (len(r) * mu**2 + 2 * mu * beta * x.sum() + beta**2 * (x @ x))
    )


def log_kernel(r, x, model, mu, beta):
    """The unconstrained log posterior, and twice the rate of h given (μ, β)."""
    ssr, power = squares(r, x[:-1], mu, beta), (len(r) + 2) / 2
    if model.prior == "jeffreys":
        ssr = ssr + beta**2 * x[:-1].var(ddof=1) / model.scale**2
        return -power * np.log(ssr), ssr
    prior = ((mu - r.mean()) ** 2 + beta**2) / (2 * model.scale)
    return -power * np.log(ssr + 4e-4) - prior, ssr + 4e-4


class Grid:
    """The stated density on a product grid, in coordinates that make the cone a quadrant."""

    def __init__(self, r, x, model, nodes=240):
        rows = {
            "none": [[1, x.mean()], [0, 1]],
            "premium": [[1, x.min()], [1, x.max()]],
            "both": [[1, x.min() if model.sign > 0 else x.max()], [0, model.sign]],
        }[model.constraint]
        back, floor = np.linalg.inv(rows), -np.inf if model.constraint == "none" else 0
        at, weights = np.polynomial.legendre.leggauss(nodes)
        centre, sd = np.zeros(2), np.array([0.01, 0.01 / (1 if rows[1][0] else x.std())])
        for _ in range(8):  # close in on the mass
            start, end = np.arcsinh(np.maximum(-100, (floor - centre) / sd)), np.arcsinh(100)
            t = start[:, None] + np.outer(end - start, at + 1) / 2
            u = np.array(np.meshgrid(*(centre[:, None] + sd[:, None] * np.sinh(t)), indexing="ij"))
            area = np.outer(*((sd * (end - start) / 2)[:, None] * np.cosh(t) * weights))
            self.mu, self.beta = np.tensordot(back, u, 1)
            logs, self.rate = log_kernel(r, x, model, self.mu, self.beta)
            logs += np.log(area * abs(np.linalg.det(back)))
            self.log_mass = logsumexp(logs)
            self.weight = np.exp(logs - self.log_mass)
            centre, spread = np.transpose([self.moments(axis) for axis in u])
            sd = np.maximum(spread, sd / 30)
        self.premium, self.freedom = self.mu + self.beta * x[-1], len(r) + 2

    def moments(self, values):
        mean = np.sum(self.weight * values)
        return mean, np.sqrt(np.sum(self.weight * (values - mean) ** 2))

    def predictive(self, function, value):
        scale = np.sqrt(self.rate / self.freedom)
        return np.sum(self.weight * function(value, self.freedom, self.premium, scale))


def assert_equals_grid(r, x, model):
    found, grid = posterior(r, x, model), Grid(r, x, model)
    for mean, sd, values in (
        (found.beta, found.beta_sd, grid.beta),
        (found.premium, found.premium_sd, grid.premium),
    ):
        assert (mean, sd) == pytest.approx(grid.moments(values), abs=1e-5 * sd)
    assert found.intercept + found.beta * x[-1] == pytest.approx(found.premium)
    whole = Grid(r, x, Model(model.prior, model.scale))
    assert found.log_cone_mass == pytest.approx(grid.log_mass - whole.log_mass, abs=1e-5)
    return found


@pytest.fixture(scope="module")
def samples(shared):
    warm_up()
    return paper_samples(shared)


def test_reference_cases(shared, samples):
    cases = json.loads((shared / "cases.json").read_text())
    cases = [case for case in cases if case["topic"] == "bayes"]
    assert len(cases) == 6
    for case in cases:
        given = dict(zip(case["options"][::2], case["options"][1::2], strict=True))
        sign, sample = samples[given["--predictor"]]
        model = Model(given["--prior"], float(given["--scale"]), given["--constraint"], sign)
        found = posterior(sample.r, sample.x, model)
        for name, (value, tolerance) in case["headline"].items():
            assert getattr(found, name) == pytest.approx(value, abs=tolerance)


def jeffreys_columns(sign):
    return [Model("jeffreys", s, c, sign) for c in ("none", "both") for s in (0.02, 0.2)]


@pytest.mark.parametrize("name", TABLE_1)
def test_table_1(samples, name):
    sign, sample = samples[name]
    for model, published in zip(jeffreys_columns(sign), TABLE_1[name], strict=True):
        if published is not None:
            assert posterior(sample.r, sample.x, model).beta == pytest.approx(published, rel=0.1)


@pytest.mark.slow
@given(
    seeds,
    st.sampled_from([10, 25, 200]),
    st.floats(-0.03, 0.03),
    st.floats(-0.03, 0.03),
    st.sampled_from([0.1, 1.0, 30.0]),
    models,
)
def test_equals_a_brute_force_grid(seed, periods, mean, slope, size, model):
    r, x = simulate(seed, periods, mean, slope)
    assert_equals_grid(r, size * (x - 3), model)


@pytest.mark.parametrize("prior", SCALES)
@pytest.mark.parametrize("constraint", ["premium", "both"])
@pytest.mark.parametrize("periods", [300, 5000])
def test_a_cone_with_almost_no_mass(prior, constraint, periods):
    r, x = simulate(1, periods, mean=-0.04, slope=-0.02)
    assert assert_equals_grid(r, x, Model(prior, 0.2, constraint)).cone_mass < 1e-30


def test_a_prior_at_odds_with_the_data_gives_two_modes():
    r, x = simulate(2, 30, slope=0.4)
    model = Model("normal-gamma", 0.0013)
    found = assert_equals_grid(r, x, model)
    steps = np.diff(found.beta_density(np.linspace(0, 0.44, 200)))
    assert np.sum((steps[:-1] > 0) & (steps[1:] < 0)) == 2


@pytest.mark.parametrize("periods", [10, 500])
def test_unconstrained_jeffreys_is_students_t(periods):
    r, x = simulate(3, periods)
    found, lagged = posterior(r, x, Model("jeffreys", 0.2)), x[:-1] - x[:-1].mean()
    xx = lagged @ lagged + lagged.var(ddof=1) / 0.2**2
    beta, gap = lagged @ r / xx, x[-1] - x[:-1].mean()
    noise, leverage = r.var() - beta**2 * xx / periods, 1 / periods + gap**2 / xx
    levels = [0.001, 0.05, 0.5, 0.9, 0.999]
    for name, mean, variance in (
        ("beta", beta, noise / xx),
        ("premium", r.mean() + beta * gap, noise * leverage),
        ("predictive", r.mean() + beta * gap, noise * (1 + leverage)),
    ):
        law = stats.t(periods, mean, np.sqrt(variance))
        points = law.ppf(levels)
        assert getattr(found, f"{name}_density")(points) == pytest.approx(law.pdf(points), rel=1e-5)
        quantiles = getattr(found, f"{name}_quantiles")(levels)
        assert quantiles == pytest.approx(points, abs=1e-4 * law.std())
    assert found.cone_mass == 1


@given(seeds, st.sampled_from([10, 200]), st.floats(-0.05, 0.02), st.booleans(), models)
def test_densities_agree_with_moments_and_quantiles(seed, periods, mean, extreme, model):
    r, x = simulate(seed, periods, mean)
    if extreme:
        x[-1] = x.min() - 0.1
    found = posterior(r, x, model)
    for name in ("beta", "premium"):
        centre, sd = getattr(found, name), getattr(found, f"{name}_sd")
        density = getattr(found, f"{name}_density")
        quantiles = getattr(found, f"{name}_quantiles")([0.05, 0.5, 0.95])
        breaks = np.sort([0, *quantiles, *(centre + sd * np.array([-100, -8, 8, 100]))])
        at, weights = np.polynomial.legendre.leggauss(100)
        half = np.diff(breaks)[:, None] / 2
        points = (breaks[:-1, None] + half * (at + 1)).ravel()
        mass = density(points) * (half * weights).ravel()
        below = [mass[points < value].sum() for value in (*quantiles, np.inf)]
        assert below == pytest.approx([0.05, 0.5, 0.95, 1], abs=1e-5)
        assert mass @ points == pytest.approx(centre, abs=1e-4 * sd)


@pytest.mark.parametrize("prior", SCALES)
@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_the_predictive_law_equals_the_grids(prior, constraint):
    r, x = simulate(4, 40)
    model = Model(prior, 0.2, constraint)
    found, grid = posterior(r, x, model), Grid(r, x, model)
    points = [-0.6, -0.05, 0.01, 0.2]
    expected = [grid.predictive(stats.t.pdf, point) for point in points]
    assert found.predictive_density(points) == pytest.approx(expected, rel=1e-5, abs=0)
    below = [grid.predictive(stats.t.cdf, q) for q in found.predictive_quantiles([0.05, 0.7])]
    assert below == pytest.approx([0.05, 0.7], abs=1e-5)


@given(seeds, st.integers(-12, 12), st.floats(-1e4, 1e4), st.sampled_from(CONSTRAINTS))
def test_jeffreys_ignores_units_and_origin(seed, power, shift, constraint):
    (r, x), size = simulate(seed), 10.0**power
    found = posterior(r, x, Model("jeffreys", 0.2, constraint))
    moved = posterior(100 * r, -size * (x + shift), Model("jeffreys", 0.2, constraint, -1))
    assert -moved.beta * size / 100 == pytest.approx(found.beta, abs=1e-7 * found.beta_sd)
    assert moved.premium / 100 == pytest.approx(found.premium, abs=1e-7 * found.premium_sd)
    assert moved.cone_mass == pytest.approx(found.cone_mass)


@pytest.mark.parametrize("constraint", CONSTRAINTS)
def test_a_tiny_predictor_leaves_the_normal_gamma_prior_alone(constraint):
    r, x = simulate(5)
    found = posterior(r, 1e-12 * x, Model("normal-gamma", 0.1, constraint))
    law = (stats.halfnorm if constraint == "both" else stats.norm)(scale=np.sqrt(0.1))
    assert (found.beta, found.beta_sd) == pytest.approx((law.mean(), law.std()), abs=1e-6)
    assert found.beta_quantiles([0.1, 0.9]) == pytest.approx(law.ppf([0.1, 0.9]), abs=1e-6)


@pytest.mark.parametrize("prior", SCALES)
@pytest.mark.parametrize("periods", [10, 400])
def test_contours_are_level_and_hold_their_mass(prior, periods):
    r, x = simulate(6, periods)
    x, model, masses = x / 10 - 3, Model(prior, 0.1, "both"), [0.5, 0.9, 0.99]
    grid = Grid(r, x, Model(prior, 0.1), nodes=500)
    heights = log_kernel(r, x, model, grid.mu, grid.beta)[0]
    for mass, (level, beta) in zip(masses, contours(r, x, model, masses), strict=True):
        along = log_kernel(r, x, model, level - beta * x[:-1].mean(), beta)[0]
        assert (level[0], beta[0]) == (level[-1], beta[-1])
        assert np.ptp(along) < 1e-3
        assert grid.weight[heights > along.mean()].sum() == pytest.approx(mass, abs=3e-3)


def test_refusals():
    (r, x), model = simulate(7), Model("normal-gamma", 1)
    for call, message in (
        (lambda: posterior(r, np.append(np.full(len(r), 0.1), 2), model), "constant"),
        (lambda: contours(0 * r, x, model, [0.5]), "constant"),
        (lambda: posterior(r, x[1:], model), "one after the last"),
        (lambda: posterior(r[:9], x[:10], model), "at least 10"),
        (lambda: posterior(r * np.nan, x, model), "missing"),
        (lambda: posterior(r, x, model).beta_quantiles([95]), "between 0 and 1"),
        (lambda: Model("flat", 1), "prior is"),
        (lambda: Model("jeffreys", 0), "above zero"),
        (lambda: Model("jeffreys", 1, "sign"), "constraint is"),
        (lambda: Model("jeffreys", 1, "both", 0), "sign is"),
    ):
        with pytest.raises(EstimationError, match=message):
            call()
