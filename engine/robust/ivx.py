"""The IVX Wald test (Kostakis, Magdalinos and Stamatogiannis 2015, sections 2 and 5)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter
from scipy.special import chdtrc

from engine.arrays import Array
from engine.errors import EstimationError

FEWEST_PER_HORIZON = 5  # stretches of one horizon that the sample must hold


@dataclass(frozen=True)
class Ivx:
    """IVX estimates and tests. `beta`, `wald` and `p_value` have predictors on the last axis."""

    beta: Array
    wald: Array
    p_value: Array
    joint_wald: Array
    joint_p_value: Array


def running_sums(values: Array, horizon: int) -> Array:
    """Sums of `horizon` neighbours along the last axis."""
    if horizon * FEWEST_PER_HORIZON > values.shape[-1]:
        raise EstimationError(
            f"A horizon of {horizon} is too long for {values.shape[-1]} returns. Use at most "
            f"{values.shape[-1] // FEWEST_PER_HORIZON}."
        )
    return values if horizon == 1 else sliding_window_view(values, horizon, -1).sum(axis=-1)


def centred(values: Array) -> Array:
    """Subtract the mean along the last axis."""
    return values - values.mean(axis=-1, keepdims=True)


def dot(a: Array, b: Array) -> Array:
    """Sum the products along the last axis."""
    return np.einsum("...t,...t->...", a, b)


def _cross(a: Array, b: Array) -> Array:
    return a @ b.swapaxes(-1, -2)


def _long_run(a: Array, b: Array, n: int) -> Array:
    """Σ a[t]·b[t - h]′/n over h ≥ 1, with Bartlett weights and bandwidth ⌊n^⅓⌋."""
    bandwidth = int(np.cbrt(n) + 1e-9)
    terms = (
        (1 - h / (bandwidth + 1)) * _cross(a[..., h:], b[..., :-h]) for h in range(1, bandwidth + 1)
    )
    return np.sum(list(terms), axis=0) / n


def ivx(y: Array, x: Array, horizon: int = 1) -> Ivx:
    """Regress `horizon`-period sums of y (..., T) on those of K predictors x (..., K, T + 1).

    The instrument is z[t] = (1 - T^-0.95)·z[t - 1] + Δx[t]. With A = Σ z·X′, the slopes are
    b = A⁻¹ Σ z·Y and their covariance A⁻¹(σ² Σ S·S′ - N·S̄·S̄′·Ω_FM)A⁻ᵀ, where S sums z.
    """
    n, returns, lag = y.shape[-1], y[..., None, :], x[..., :-1]
    unit = centred(lag) / np.linalg.norm(centred(lag), axis=-1, keepdims=True)
    if not np.isfinite(unit).all() or np.linalg.eigvalsh(_cross(unit, unit)).min() < 1e-9:
        raise EstimationError(
            "A predictor is constant, or follows exactly from the others. Leave one out."
        )
    slopes = np.linalg.solve(_cross(unit, unit), _cross(unit, centred(returns)))
    e = centred(returns) - slopes.swapaxes(-1, -2) @ unit
    u = x[..., 1:] - lag * ((x[..., 1:] * lag).sum(-1) / (lag**2).sum(-1))[..., None]
    variance, lagged = _cross(e, e) / n, _long_run(u, u, n)
    omega_uu = _cross(u, u) / n + lagged + lagged.swapaxes(-1, -2)
    omega_ue = _cross(u, e) / n + _long_run(u, e, n)
    omega_fm = variance - omega_ue.swapaxes(-1, -2) @ np.linalg.solve(omega_uu, omega_ue)

    z: Array = lfilter([1], [1, n**-0.95 - 1], np.diff(lag, prepend=lag[..., :1]))
    sums, count = running_sums(z, horizon), n - horizon + 1
    try:
        inverse = np.linalg.inv(_cross(z[..., :count], centred(running_sums(lag, horizon))))
    except np.linalg.LinAlgError:
        raise EstimationError(
            f"A predictor's sums over {horizon} periods do not vary. Check its column, or pick "
            "another predictor."
        ) from None
    beta = inverse @ _cross(z[..., :count], centred(running_sums(returns, horizon)))
    mean = sums.mean(axis=-1, keepdims=True)
    middle = variance * _cross(sums, sums) - count * omega_fm * _cross(mean, mean)
    covariance = inverse @ middle @ inverse.swapaxes(-1, -2)
    wald = beta[..., 0] ** 2 / np.diagonal(covariance, axis1=-2, axis2=-1)
    joint = (beta * np.linalg.solve(covariance, beta)).sum(axis=(-2, -1))
    return Ivx(beta[..., 0], wald, chdtrc(1, wald), joint, chdtrc(x.shape[-2], joint))


def rolling_p_values(y: Array, x: Array, window: int, horizon: int = 1) -> Array:
    """The joint p-value in each window of returns, (T - window + 1,); NaN where it has none."""

    def one(start: int) -> float:
        try:
            with np.errstate(invalid="ignore"):
                found = ivx(y[start : start + window], x[:, start : start + window + 1], horizon)
        except (EstimationError, np.linalg.LinAlgError):
            return np.nan
        return float(found.joint_p_value)

    return np.array([one(start) for start in range(y.size - window + 1)])
