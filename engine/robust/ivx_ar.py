"""IVX with serially correlated errors (Yang, Long, Peng and Cai 2020), as in R's `ivx`."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.robust import autoregression
from engine.robust.autoregression import filtered
from engine.robust.ivx import Ivx, centred, dot, ivx

LONGEST = 5
_OFFSETS = np.linspace(-0.3, 0.3, 31)


@dataclass(frozen=True)
class IvxAr:
    """IVX-AR results, on the samples' leading axes. `phi` adds an axis, padded with zeros."""

    beta: Array
    wald: Array
    p_value: Array
    order: Array
    phi: Array


def _offset(y: Array, phi: Array) -> Array:
    """The common shift of φ that leaves the filtered y with the least variance."""
    rest = centred(filtered(y, phi))
    lags = centred(y[:, phi.shape[1] :] - filtered(y, np.ones_like(phi)))
    variances = _OFFSETS**2 * dot(lags, lags)[:, None] - 2 * _OFFSETS * dot(rest, lags)[:, None]
    return _OFFSETS[variances.argmin(-1), None]


def ivx_ar(y: Array, x: Array, order: int | None = None, plain: Ivx | None = None) -> IvxAr:
    """IVX of y (..., T) on x (..., T + 1), both filtered by 1 - Σ φ[j]·Lʲ.

    φ is an AR(q) of the OLS residuals, shifted along a grid. With no `order`, BIC picks q, and
    at q = 0 this is ordinary IVX, which a caller that has it can pass as `plain`.
    """
    shape, n = y.shape[:-1], y.shape[-1]
    y, x = y.reshape(-1, n), x.reshape(-1, n + 1)
    plain = plain or ivx(y, x[:, None])
    found = np.array([plain.beta, plain.wald, plain.p_value]).reshape(3, -1)
    lag = centred(x[:, :-1])
    residuals = centred(y) - lag * (dot(y, lag) / dot(lag, lag))[:, None]
    if order is None:
        orders, phi = autoregression.select(residuals, min(LONGEST, n // 5))
    else:
        orders, phi = np.full(len(y), order), autoregression.fit(residuals, order)
    for q in np.unique(orders[orders > 0]):
        at = orders == q
        phi[at, :q] += _offset(y[at], phi[at, :q])
        test = ivx(filtered(y[at], phi[at, :q]), filtered(x[at], phi[at, :q])[:, None])
        found[:, at] = test.beta[:, 0], test.wald[:, 0], test.p_value[:, 0]
    beta, wald, p_value = found.reshape(3, *shape)
    return IvxAr(beta, wald, p_value, orders.reshape(shape), phi.reshape(*shape, -1))
