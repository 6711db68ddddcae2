"""GARCH-MLE: the premium when both shocks' variances move (Avdis and Wachter, section 5.1).

    var_u[t + 1] = omega_u + alpha_u * u[t]² + delta_u * var_u[t],   and likewise for v

Both variances start at their unconditional means, and the shocks' correlation is constant
(equation 15; Bollerslev 1990).
"""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.arrays import Array
from engine.errors import EstimationError
from engine.mle import estimation
from engine.mle.extensions.garch_kernels import (
    LOWER,
    MEANS,
    POINT_SIZE,
    ROWS,
    SCORES,
    UPPER,
    VARIANCES,
    cost,
    search,
)
from engine.mle.model import check_length, checked_sample

MIN_RETURNS = 30

_ROUNDING = 1e-12  # a spread below this share of a series' size is rounding error
_COLLINEAR = 1e-10  # a regression that leaves less than this share unexplained is an identity
_NUDGE = 1e-6  # the step of numerical derivatives, in standardised units


@dataclass(frozen=True)
class Garch:
    """The parameters, per period. alpha is on the squared shock, delta on the last variance."""

    mu_r: float
    mu_x: float
    beta: float
    theta: float
    omega_u: float
    alpha_u: float
    delta_u: float
    omega_v: float
    alpha_v: float
    delta_v: float
    rho_uv: float

    @property
    def sigma_u(self) -> float:
        """The unconditional standard deviation of u, or NaN if it has none."""
        return _unconditional(self.omega_u, self.alpha_u + self.delta_u)

    @property
    def sigma_v(self) -> float:
        """The unconditional standard deviation of v, or NaN if it has none."""
        return _unconditional(self.omega_v, self.alpha_v + self.delta_v)


PAPER = Garch(
    0.00335, -3.569, 0.00688, 0.993, 4.763e-4, 0.029, 0.719, 1.855e-4, 0.016, 0.892, -0.959
)
"""Table D.7, in decimals a month."""


@dataclass(frozen=True)
class GarchFit:
    """Estimates, their standard errors, and the conditional standard deviations (T,) of u and v.

    `loglik` is equation 17 as a log-likelihood, constants included. `boundary` says that an alpha
    or a delta is zero, or that their sum has all but reached one; such a value has a NaN error.
    The properties `sigma_u` and `sigma_v` of `std_err` are not standard errors.
    """

    params: Garch
    std_err: Garch
    loglik: float
    volatility_u: Array
    volatility_v: Array
    boundary: bool


def fit(r: ArrayLike, x: ArrayLike) -> GarchFit:
    """Estimate equation 15 from returns r (T,) and the predictor x (T + 1,), in two stages.

    The first maximises the likelihood given x[0] (equation 16) from several starts. The second
    holds the variance parameters and rho, adds a normal density for x[0], and estimates the means
    and slopes again (equation 17). The printed equations give the cross term a plus sign; the
    normal density of equation 15c, used here, gives it a minus.

    The errors of the means and slopes come from the scores' outer product, as the benchmark's do
    (A.48). The others are the first stage's, robust to fat tails (Bollerslev and Wooldridge 1992).
    """
    r, x = checked_sample(r, x)
    samples, ratios, units, points = _estimate(r[None], x[None])
    sample, ratio, unit, (first, point) = samples[0], ratios[0], units[0], points[0]
    if np.isnan(point).any():
        estimation.fit(r, x)  # names the cause, if a series is constant or collinear
        raise EstimationError(
            "GARCH-MLE found no maximum of its likelihood. Lengthen the sample, check it for "
            "outliers, or use the MLE with constant volatility."
        )
    work = np.empty((ROWS, r.size))
    value = cost(point, sample, ratio, True, np.empty(POINT_SIZE), work, True)
    unit_u, unit_v = unit[:2]
    constant = r.size * math.log(2 * math.pi * unit_u * unit_v)
    constant += math.log(math.sqrt(2 * math.pi) * unit_v)

    free = (point > LOWER) & (point < UPPER)
    nudged = _natural(point + 1e-30j * np.eye(POINT_SIZE), unit)
    jacobian = 1e30 * nudged.imag.T[:, free]  # complex-step derivatives
    errors = np.concatenate(
        [
            _score_errors(jacobian[:MEANS], work[SCORES:][free].T),
            _robust_errors(jacobian[MEANS:], first, sample, ratio, free),
        ]
    )
    errors[~free] = np.nan
    return GarchFit(
        params=Garch(*_natural(point, unit).tolist()),
        std_err=Garch(*errors.tolist()),
        loglik=float(-value - constant),
        volatility_u=unit_u * np.sqrt(work[VARIANCES]),
        volatility_v=unit_v * np.sqrt(work[VARIANCES + 1]),
        boundary=not free.all(),
    )


def fit_many(r: ArrayLike, x: ArrayLike) -> Array:
    """`fit` on each row of r (count, T) and x (count, T + 1). The search releases the GIL.

    The result (count, 7) is in the order of `PARAMETERS`, with unconditional sigmas. A sample that
    cannot be estimated gives a row of NaN.
    """
    r, x = np.asarray(r, dtype=np.float64), np.asarray(x, dtype=np.float64)
    if r.ndim != 2 or x.shape != (len(r), r.shape[1] + 1):
        raise EstimationError(
            f"The returns have shape {r.shape} and the predictor {x.shape}. Give one row for "
            "each sample, and the predictor one more column than the returns."
        )
    _, _, units, points = _estimate(r, x)
    values = _natural(points[:, 1], units.T)
    sigmas = units[:, :2] * np.exp(points[:, 1, [4, 7]] / 2)
    return np.column_stack([values[:, :MEANS], sigmas, values[:, -1]])


def draw_samples(
    truth: Garch, length: int, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Samples from equation 15: r (count, length) and x (count, length + 1).

    x[0] is normal with the predictor's unconditional mean and variance, as in equation 17.
    """
    _check(truth)
    check_length(length, "A simulated sample")
    p = truth
    deviation = np.empty((length + 1, count))
    deviation[0] = rng.normal(scale=p.sigma_v / math.sqrt(1 - p.theta**2), size=count)
    shocks = rng.standard_normal((length, 2, count))
    shocks[:, 0] = p.rho_uv * shocks[:, 1] + math.sqrt(1 - p.rho_uv**2) * shocks[:, 0]
    omega, alpha, delta = np.reshape(astuple(p)[MEANS:-1], (2, 3, 1)).swapaxes(0, 1)
    variance = omega / (1 - alpha - delta)
    for t, shock in enumerate(shocks):
        shock *= np.sqrt(variance)
        variance = omega + alpha * shock**2 + delta * variance
        deviation[t + 1] = p.theta * deviation[t] + shock[1]
    r = p.mu_r + p.beta * deviation[:-1] + shocks[:, 0]
    return r.T.copy(), (p.mu_x + deviation).T.copy()


def warm_up() -> None:
    """Compile or load every kernel."""
    r, x = draw_samples(PAPER, 200, 1, np.random.default_rng(0))
    fit(r[0], x[0])


def _estimate(r: Array, x: Array) -> tuple[Array, Array, Array, Array]:
    """Standardise each row and search from OLS: the kernels' samples, ratios, units and points.

    A row of units holds the scales of u, v and the lag, then the means of the return and the lag.
    """
    if r.shape[1] < MIN_RETURNS:
        raise EstimationError(
            f"GARCH-MLE has eleven parameters, and {r.shape[1]} returns are too few for them. "
            f"Lengthen the sample to at least {MIN_RETURNS}."
        )
    with np.errstate(all="ignore"):  # a sample that cannot be used becomes NaN
        samples = np.ascontiguousarray(np.stack([r, np.diff(x), x[:, :-1]], axis=1))
        means = samples.mean(axis=2)
        samples -= means[..., None]
        moments = np.einsum("nit,njt->ijn", samples, samples) / r.shape[1]
        variances = moments.diagonal().T
        slopes = moments[2, :2] / variances[2]
        left = variances[:2] - slopes * moments[2, :2]
        scales = np.sqrt([*left, variances[2]])
        rho = (moments[0, 1] - slopes[0] * moments[2, 1]) / (scales[0] * scales[1])
        usable = (
            (scales > _ROUNDING * np.abs(means.T[[0, 2, 2]])).all(axis=0)
            & (left > _COLLINEAR * variances[:2]).all(axis=0)
            & (1 - rho**2 > _COLLINEAR)
        )
        scales[:, ~usable] = np.nan
        samples[:, 1] += means[:, 1:2]
        samples /= scales.T[..., None]
        starts = np.zeros((len(r), POINT_SIZE))
        starts[:, [1, 3]] = (slopes * scales[2] / scales[:2]).T
        starts[:, 2], starts[:, -1] = means[:, 1] / scales[1], np.arctanh(rho)
    ratios = scales[1] / scales[2]
    points = np.full((len(r), 2, POINT_SIZE), np.nan)
    search(samples, ratios, starts, points)
    return samples, ratios, np.column_stack([*scales, means[:, 0], means[:, 2]]), points


def _natural(points: NDArray, units: Array) -> NDArray:
    """Convert the kernels' points, one to a row, to the fields of `Garch`."""
    a_u, b_u, a_v, b_v, level_u, alpha_u, decay_u, level_v, alpha_v, decay_v, angle = points.T
    unit_u, unit_v, unit_lag, mean_r, mean_lag = units
    centre = -a_v / b_v
    fields = [mean_r + unit_u * (a_u + b_u * centre), mean_lag + unit_lag * centre]
    fields += [b_u * unit_u / unit_lag, 1 + b_v * unit_v / unit_lag]
    for unit, level, alpha, decay in (
        (unit_u, level_u, alpha_u, decay_u),
        (unit_v, level_v, alpha_v, decay_v),
    ):
        fields += [unit**2 * np.exp(level) * (1 - alpha) * (1 - decay), alpha, decay * (1 - alpha)]
    return np.array([*fields, np.tanh(angle)]).T


def _score_errors(jacobian: Array, scores: Array) -> Array:
    """Return standard errors from the scores' outer product, by the delta method."""
    loadings = _solve_definite(scores.T @ scores, jacobian.T)
    return np.linalg.norm(scores @ loadings, axis=0)


def _robust_errors(
    jacobian: Array, point: Array, sample: Array, ratio: float, free: NDArray[np.bool_]
) -> Array:
    """The first stage's sandwich errors, with the Hessian from differences of the gradient."""
    work, gradient = np.empty((ROWS, sample.shape[1])), np.empty(POINT_SIZE)
    nudged = point + _NUDGE * np.eye(POINT_SIZE)[free]
    gradients = np.empty_like(nudged)
    for trial, row in zip(nudged, gradients, strict=True):
        cost(trial, sample, ratio, False, row, work, False)
    cost(point, sample, ratio, False, gradient, work, True)
    hessian = (gradients - gradient)[:, free] / _NUDGE
    loadings = _solve_definite((hessian + hessian.T) / 2, jacobian.T)
    return np.linalg.norm(work[SCORES:][free].T @ loadings, axis=0)


def _solve_definite(matrix: Array, right: Array) -> Array:
    """Solve, or give NaN where the matrix is not positive definite."""
    try:
        np.linalg.cholesky(matrix)
        return np.linalg.solve(matrix, right).astype(np.float64)
    except np.linalg.LinAlgError:
        return np.full_like(right, np.nan)


def _unconditional(omega: float, persistence: float) -> float:
    """Return a shock's unconditional standard deviation, or NaN if it has none."""
    return math.sqrt(omega / (1 - persistence)) if omega >= 0 and persistence < 1 else math.nan


def _check(truth: Garch) -> None:
    """Refuse true values that cannot be simulated."""
    if not all(map(math.isfinite, astuple(truth))):
        raise EstimationError("A true value is missing. Give all eleven parameters a number.")
    for name, value in (("theta", truth.theta), ("rho_uv", truth.rho_uv)):
        if abs(value) >= 1:
            raise EstimationError(f"The true {name} is {value:g}. Set it between -1 and 1.")
    for shock, omega, alpha, delta in (
        ("u", truth.omega_u, truth.alpha_u, truth.delta_u),
        ("v", truth.omega_v, truth.alpha_v, truth.delta_v),
    ):
        if omega <= 0:
            raise EstimationError(f"The true omega_{shock} is {omega:g}. Set it above zero.")
        if min(alpha, delta) < 0 or alpha + delta >= 1:
            raise EstimationError(
                f"The true alpha_{shock} and delta_{shock} are {alpha:g} and {delta:g}. "
                "Set each to zero or more, with a sum below 1."
            )
