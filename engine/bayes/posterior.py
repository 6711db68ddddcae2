"""The exact posterior of one sample: moments, densities, quantiles and contours."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_simpson
from scipy.optimize import brentq, minimize

from engine.arrays import Array, finite_series
from engine.bayes import kernels
from engine.bayes.model import MIN_OBSERVATIONS, PRIOR_SQUARES, Model
from engine.errors import EstimationError


def aligned(r: ArrayLike, x: ArrayLike) -> tuple[Array, Array]:
    """Return checked copies of r, (T,), and x, (T + 1,)."""
    returns, predictor = finite_series(r, "return"), finite_series(x, "predictor")
    if len(predictor) != len(returns) + 1:
        raise EstimationError(
            f"There are {len(returns)} returns and {len(predictor)} values of the predictor. "
            "Give one value before each return, and one after the last."
        )
    if len(returns) < MIN_OBSERVATIONS:
        raise EstimationError(
            f"There are {len(returns)} returns. Choose a sample with at least {MIN_OBSERVATIONS}."
        )
    return returns, predictor


def specification(model: Model) -> kernels.Spec:
    """The model as the kernels take it."""
    cone = float(model.constraint != "none"), float(model.sign if model.constraint == "both" else 0)
    if model.prior == "jeffreys":
        return kernels.Spec(float(model.scale) ** -2, 0.0, 0.0, *cone)
    return kernels.Spec(0.0, 1 / float(model.scale), PRIOR_SQUARES, *cone)


class Posterior:
    """Means, deviations and marginals of β, the premium μ + β·x[T], and the next return.

    `cone_mass` is the probability that the unconstrained posterior gives to the model's
    constraints. It can underflow to zero, where `log_cone_mass` does not.
    """

    def __init__(self, sums: kernels.Sums, prior: kernels.Prior, latest: float) -> None:
        self._sums, self._prior, self._latest = sums, prior, latest
        self._fit, self._mixture = kernels.fit(sums, prior)
        free = prior._replace(spec=prior.spec._replace(constrained=0.0))
        self.log_cone_mass: float = min(
            0.0, self._fit.evidence - kernels.fit(sums, free)[0].evidence
        )
        self.cone_mass = math.exp(self.log_cone_mass)
        self.beta: float = self._fit.beta
        self.beta_sd = math.sqrt(self._fit.beta_var)
        self.intercept: float = self._fit.level - self.beta * sums.x
        self.premium, self.premium_sd = kernels.premium(self._fit, sums, prior, latest)

    def beta_density(self, grid: ArrayLike) -> Array:
        """The slope's density at each point of `grid`."""
        return self._density(0.0, 1.0, grid)

    def premium_density(self, grid: ArrayLike) -> Array:
        """The latest premium's density at each point of `grid`."""
        return self._density(1.0, self._latest - self._sums.x, grid)

    def predictive_density(self, grid: ArrayLike) -> Array:
        """The next return's density at each point of `grid`."""
        known = self._fit, self._sums, self._prior
        points = finite_series(grid, "grid")
        return np.exp([kernels.log_predictive(*known, r, self._latest) for r in points])

    def beta_quantiles(self, levels: ArrayLike) -> Array:
        """The slope's quantiles at these probabilities."""
        sign = self._prior.spec.sign
        bounds = 0.0 if sign > 0 else -math.inf, 0.0 if sign < 0 else math.inf
        return _quantiles(self.beta_density, (self.beta, self.beta_sd, *bounds), levels, 2048)

    def premium_quantiles(self, levels: ArrayLike) -> Array:
        """The latest premium's quantiles at these probabilities."""
        least = 0.0 if self._prior.spec.constrained else -math.inf
        support = self.premium, self.premium_sd, least, math.inf
        return _quantiles(self.premium_density, support, levels, 2048)

    def predictive_quantiles(self, levels: ArrayLike) -> Array:
        """The next return's quantiles at these probabilities."""
        sd = math.sqrt(self.premium_sd**2 + self._fit.noise_var)
        support = self.premium, sd, -math.inf, math.inf
        return _quantiles(self.predictive_density, support, levels, 512)

    def _density(self, on_level: float, on_beta: float, grid: ArrayLike) -> Array:
        points = finite_series(grid, "grid")
        return kernels.density(self._mixture, self._sums, self._prior, on_level, on_beta, points)


def posterior(r: ArrayLike, x: ArrayLike, model: Model) -> Posterior:
    """The posterior that `Model` states, for r of shape (T,) and x of shape (T + 1,).

    Pettenuzzo, Timmermann and Valkanov (2008), section 2.4, by quadrature in place of sampling.
    """
    return Posterior(*_summary(r, x, model))


def contours(
    r: ArrayLike, x: ArrayLike, model: Model, masses: ArrayLike
) -> list[tuple[Array, Array]]:
    """Closed curves (level, β) that hold `masses` of the unconstrained posterior (figure 3).

    The level is μ + β·mean(x[:-1]). Each curve joins the points at which the density first falls
    to one height, on rays from the mode.
    """
    sums, prior, _ = _summary(r, x, Model(model.prior, model.scale))
    fit = kernels.fit(sums, prior)[0]
    root = np.linalg.cholesky([[fit.level_var, fit.covariance], [fit.covariance, fit.beta_var]])

    def place(z: Array) -> tuple[Array, Array]:
        return fit.level + root[0, 0] * z[0], fit.beta + root[1, 0] * z[0] + root[1, 1] * z[1]

    def depth(z: Array) -> Array:
        level, beta = place(z)
        squares = sums.rr + prior.spec.squares + sums.count * (level - sums.r) ** 2
        squares += beta * (beta * (sums.xx + prior.penalty) - 2 * sums.xr)
        distance = (level - beta * sums.x - prior.centre) ** 2 + beta**2
        return ((sums.count + 2) * np.log(squares) + prior.spec.precision * distance) / 2

    mode = minimize(depth, np.zeros(2), method="BFGS", jac="3-point").x
    angles, radii = np.linspace(0, 2 * np.pi, 121)[:-1], np.sinh(np.linspace(0, 4.5, 600))
    rays = np.array([np.cos(angles), np.sin(angles)])
    depths = depth(mode[:, None, None] + rays[:, :, None] * radii) - depth(mode)
    within = cumulative_simpson(np.exp(depths.min() - depths) * radii, x=radii, initial=0)
    within /= within[:, -1].sum()
    # The root of the depth is nearly linear in the radius, so it interpolates well.
    falls = np.sqrt(np.maximum.accumulate(np.maximum(depths, 0), axis=1))

    def excess(fall: float, mass: float) -> float:
        return sum(np.interp(fall, *ray) for ray in zip(falls, within, strict=True)) - mass

    curves = []
    for mass in _probabilities(masses):
        fall = brentq(excess, 0, falls.max(), args=(mass,), xtol=1e-8)
        z = mode[:, None] + rays * [np.interp(fall, ray, radii) for ray in falls]
        curves.append(place(np.column_stack([z, z[:, 0]])))
    return curves


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    x, model = np.cos(np.arange(MIN_OBSERVATIONS + 1.0)), Model("jeffreys", 1.0, "both")
    r, spec = np.sin(x[1:]), specification(model)
    kernels.path(r, x, spec, len(r), True, True, np.empty((5, len(x))))
    kernels.slopes(r[None], x[None], spec, np.empty((2, 1)))
    found = posterior(r, x, model)
    found.beta_quantiles([0.5])
    found.predictive_density([0.0])


def _summary(r: ArrayLike, x: ArrayLike, model: Model) -> tuple[kernels.Sums, kernels.Prior, float]:
    returns, predictor = aligned(r, x)
    sums, prior = kernels.summarise(returns, predictor, specification(model))
    if not kernels.varies(sums):
        raise EstimationError(
            "The predictor or the return is constant in this sample, so there is no slope to "
            "estimate. Choose another predictor or a longer sample."
        )
    return sums, prior, float(predictor[-1])


def _probabilities(values: ArrayLike) -> Array:
    levels = finite_series(values, "probability")
    if np.any((levels <= 0) | (levels >= 1)):
        raise EstimationError("A probability is out of range. Use numbers between 0 and 1.")
    return levels


def _quantiles(
    density: Callable[[Array], Array],
    support: tuple[float, float, float, float],
    levels: ArrayLike,
    steps: int,
) -> Array:
    """Integrate the density on finer grids until it sums to one."""
    wanted = _probabilities(levels)
    for count in (steps, 4 * steps, 16 * steps):
        grid, slopes = np.transpose(
            [kernels.abscissa(support, i / count) for i in range(count + 1)]
        )
        quantiles, total = kernels.invert(support, density(grid) * slopes, wanted)
        if abs(total - 1) < 1e-5:
            return quantiles
    raise EstimationError(
        "The prior and the data are so far apart that the posterior's quantiles cannot be found. "
        "Use a larger scale, or the Jeffreys prior."
    )
