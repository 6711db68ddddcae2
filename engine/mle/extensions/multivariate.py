"""The exact MLE with several predictors (Avdis and Wachter, appendix A.3).

    r[t]        - mu_r    = beta · (x[t] - mu_x) + u[t]
    x[t + 1, i] - mu_x[i] = theta[i] * (x[t, i] - mu_x[i]) + v[t, i]

The shocks are Gaussian with any covariance, and x[0] comes from its stationary law (A.29 to A.31).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from engine.arrays import Array, finite_series
from engine.errors import EstimationError
from engine.mle.likelihood import inverse_root
from engine.mle.model import checked_sample

_CONSTANT = 1e-12  # a range below this share of a series' size is rounding error
_COLLINEAR = 1e-5  # a regression whose residual is below this share of the spread is an identity
_NUDGE = 1e-6  # the step of the differences that give the Hessian
_NEWTON_STEPS = 8
_CONVERGED = 1e-12  # the gain in log-likelihood that a further step promises


@dataclass(frozen=True)
class MultiFit:
    """The estimates, per period. Each array has one element for each predictor.

    `rho_u` holds the correlations of the predictors' shocks with the return's. The errors come
    from the scores' outer product, as the benchmark's do (A.48).
    """

    mu_r: float
    mu_r_se: float
    mu_x: Array
    beta: Array
    beta_se: Array
    theta: Array
    rho_u: Array
    loglik: float


def fit(r: ArrayLike, x: ArrayLike) -> MultiFit:
    """Maximise the likelihood (A.32) of returns r (T,) and predictors x (T + 1, K).

    The appendix solves for the means and slopes at a given covariance of the shocks. Here the
    covariance is estimated with them, so that one predictor gives the benchmark MLE. The
    likelihood splits into the predictors' own, which is searched, and that of the return given
    the predictors, which is a regression (A.41, A.42).
    """
    r, x = _checked(r, x)
    centre, unit = x.mean(axis=0), np.diff(x, axis=0).std(axis=0)
    x = (x - centre) / unit
    length, count = r.size, x.shape[1]
    predictors = _Predictors(x)
    best = predictors.search()
    theta, cov_v, mu_x = predictors.parameters(best)

    lag = x[:-1] - mu_x
    v = x[1:] - mu_x - theta * lag
    design = np.column_stack([np.ones(length), lag, v])
    slopes = np.linalg.lstsq(design, r)[0]
    beta, on_v = slopes[1 : count + 1], slopes[count + 1 :]
    e = r - design @ slopes
    var_e = float(e @ e) / length
    cov_uv = cov_v @ on_v

    # Each period's scores carry a 1/T share of those of x[0] (A.47).
    by_e, precision_v = e / var_e, np.linalg.inv(cov_v)
    whitened = v @ precision_v
    by_v = whitened - np.outer(by_e, on_v)
    _, start_mu, start_theta, start_cov = _start_cost(theta, cov_v, x[0] - mu_x)
    by_cov = (whitened[:, :, None] * whitened[:, None, :] - precision_v) / 2 - start_cov / length
    scores = (
        design * by_e[:, None],
        e * by_e - 1,
        (1 - theta) * by_v - np.outer(by_e, beta) - start_mu / length,
        lag * by_v - start_theta / length,
        by_cov[:, *np.tril_indices(count)],
    )
    errors = np.linalg.norm(inverse_root(np.column_stack(scores)), axis=1)

    constant = (length + 1) * (count * math.log(2 * math.pi) / 2 + np.log(unit).sum())
    given_x = -length * (math.log(2 * math.pi * var_e) + 1) / 2
    return MultiFit(
        mu_r=float(slopes[0]),
        mu_r_se=float(errors[0]),
        mu_x=centre + unit * mu_x,
        beta=beta / unit,
        beta_se=errors[1 : count + 1] / unit,
        theta=theta,
        rho_u=cov_uv / np.sqrt((var_e + on_v @ cov_uv) * np.diag(cov_v)),
        loglik=float(given_x - predictors.cost(best)[0] - constant),
    )


class _Predictors:
    """The predictors' own likelihood, with mu_x concentrated out (A.39).

    A point holds artanh(theta), then the lower triangle of a square root of the shocks'
    covariance. The root is relative to that of OLS, and has its diagonal in logs.
    """

    def __init__(self, x: Array) -> None:
        self.x = x
        lag, lead = x[:-1] - x[:-1].mean(axis=0), x[1:] - x[1:].mean(axis=0)
        limit = 1 - 1 / x.shape[0]
        self.ols = np.clip((lag * lead).sum(axis=0) / (lag * lag).sum(axis=0), -limit, limit)
        v = lead - self.ols * lag
        self.base = np.linalg.cholesky(v.T @ v / len(v))
        self.triangle = np.tril_indices(x.shape[1])

    def search(self) -> Array:
        """Maximise by BFGS from OLS, and refine the last digits by Newton's method."""
        point = np.concatenate([np.arctanh(self.ols), np.zeros(self.triangle[0].size)])
        variances = np.append(1 / (1 - self.ols**2), np.ones(self.triangle[0].size)) / len(self.x)
        options = {"gtol": 1e-3, "hess_inv0": np.diag(variances)}
        with np.errstate(all="ignore"):
            point = minimize(self.cost, point, jac=True, method="BFGS", options=options).x
            for _ in range(_NEWTON_STEPS):
                gradient = self.cost(point)[1]
                nudged = [self.cost(trial)[1] for trial in point + _NUDGE * np.eye(point.size)]
                hessian = (np.array(nudged) - gradient) / _NUDGE
                if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0):
                    break
                step = np.linalg.solve(hessian, gradient)
                point = point - step
                if step @ gradient < _CONVERGED:
                    return point
        raise EstimationError(
            "The likelihood has no clear maximum with these predictors. Drop one that trends or "
            "that nearly repeats another, or lengthen the sample."
        )

    def parameters(self, point: Array) -> tuple[Array, Array, Array]:
        """Return theta and the shocks' covariance at a point, and the best mu_x given both."""
        x = self.x
        theta, root = np.tanh(point[: x.shape[1]]), self.base @ self._relative_root(point)
        cov_v = root @ root.T
        from_start = np.linalg.inv(cov_v / (1 - np.outer(theta, theta)))
        from_steps = (1 - theta)[:, None] * np.linalg.inv(cov_v)
        mu_x = np.linalg.solve(
            from_start + (len(x) - 1) * from_steps * (1 - theta),
            from_start @ x[0] + from_steps @ (x[1:] - theta * x[:-1]).sum(axis=0),
        )
        return theta, cov_v, mu_x

    def cost(self, point: Array) -> tuple[float, Array]:
        """Minus the log-likelihood without constants, and its gradient."""
        try:
            theta, cov_v, mu_x = self.parameters(point)
        except np.linalg.LinAlgError:
            return math.inf, np.zeros_like(point)
        deviation = self.x - mu_x
        v = deviation[1:] - theta * deviation[:-1]
        precision = np.linalg.inv(cov_v)
        whitened = v @ precision
        value, _, by_theta, by_cov = _start_cost(theta, cov_v, deviation[0])
        value += (len(v) * np.linalg.slogdet(cov_v)[1] + np.vdot(v, whitened)) / 2
        if not math.isfinite(value):
            return math.inf, np.zeros_like(point)
        by_theta -= (deviation[:-1] * whitened).sum(axis=0)
        by_cov += (len(v) * precision - whitened.T @ whitened) / 2
        relative = self._relative_root(point)
        by_root = 2 * self.base.T @ by_cov @ self.base @ relative
        by_root[np.diag_indices_from(by_root)] *= relative.diagonal()
        return value, np.concatenate([by_theta * (1 - theta**2), by_root[self.triangle]])

    def _relative_root(self, point: Array) -> Array:
        """Unpack a point's lower-triangular root of the covariance, relative to OLS's."""
        root = np.zeros_like(self.base)
        root[self.triangle] = point[len(root) :]
        np.fill_diagonal(root, np.exp(root.diagonal()))
        return root


def _start_cost(theta: Array, cov_v: Array, gap: Array) -> tuple[float, Array, Array, Array]:
    """Minus the log density of gap = x[0] - mu_x, with its derivatives in mu_x, theta and cov_v."""
    multiplier = 1 / (1 - np.outer(theta, theta))
    cov_x = cov_v * multiplier
    precision = np.linalg.inv(cov_x)
    whitened = precision @ gap
    by_cov = multiplier * (precision - np.outer(whitened, whitened)) / 2
    value = float(np.linalg.slogdet(cov_x)[1] + gap @ whitened) / 2
    return value, -whitened, 2 * (by_cov * cov_x) @ theta, by_cov


def _checked(r: ArrayLike, x: ArrayLike) -> tuple[Array, Array]:
    """Copy a sample, or say why it cannot be used."""
    table = np.array(x, dtype=np.float64)
    if table.ndim != 2 or not table.shape[1]:
        raise EstimationError("The predictors must be a table. Pass one column for each.")
    count = table.shape[1]
    for index, column in enumerate(table.T, 1):
        finite_series(column, f"predictor in column {index}")
    returns, _ = checked_sample(r, table[:, 0])
    parameters = 1 + 3 * count + (count + 1) * (count + 2) // 2
    if returns.size <= parameters:
        raise EstimationError(
            f"{count} predictors bring {parameters} parameters, and there are only {returns.size} "
            "returns. Drop a predictor, or lengthen the sample."
        )
    names = ["The return", *(f"Predictor {index + 1}" for index in range(count))]
    for name, series in zip(names, [returns, *table[:-1].T], strict=True):
        if np.ptp(series) <= _CONSTANT * np.abs(series).max():
            raise EstimationError(
                f"{name} is constant over the sample. Check its column, or widen the sample."
            )

    # Each predictor's lag and lead in turn, then the return: what does each add to those before?
    pairs = np.stack([table[:-1], table[1:]], axis=2).reshape(returns.size, -1)
    columns = np.column_stack([pairs, returns])
    columns -= columns.mean(axis=0)
    added = np.abs(np.linalg.qr(columns).R.diagonal())
    redundant = np.flatnonzero(added <= _COLLINEAR * np.linalg.norm(columns, axis=0))
    if redundant.size and redundant[0] < 2 * count:
        raise EstimationError(
            f"Predictor {redundant[0] // 2 + 1} is perfectly collinear: it follows exactly from "
            "its own past or from the predictors before it. Drop it."
        )
    if redundant.size:
        raise EstimationError(
            "The return is perfectly collinear with the predictors: it follows exactly from their "
            "paths. Drop any predictor that is built from the return."
        )
    return returns, table
