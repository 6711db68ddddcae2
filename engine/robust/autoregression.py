"""Zero-mean Gaussian autoregressions by exact likelihood, for many series at once.

With a = (1, -φ), -2 log L is T·log(a′Da) - log|M| and a constant. D holds the series' lagged
products, and M, the precision of the first q values, is quadratic in a (Box and Jenkins 1970).
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Array
from engine.robust.ivx import dot

_STEPS = 200


def _products(e: Array, order: int) -> Array:
    """D[i, j] = Σ e[t + i]·e[t + j] over t < T - i - j, (N, q + 1, q + 1)."""
    n, found = e.shape[-1], np.empty((len(e), order + 1, order + 1))
    for gap in range(order + 1):
        total = dot(e[:, gap:], e[:, : n - gap])
        for i in range(order + 1 - gap):
            found[:, i, i + gap] = found[:, i + gap, i] = total
            total = total - e[:, i] * e[:, i + gap] - e[:, n - 1 - i] * e[:, n - 1 - i - gap]
    return found


@cache
def _precision_terms(order: int) -> Array:
    """G, symmetric in i and j, such that M = Σ a[i]·a[j]·G[i, j]."""
    shifts = np.array([np.eye(order, k=-lag) for lag in range(order + 1)])
    terms = np.einsum("iab,jcb->ijac", shifts, shifts)
    terms = terms - terms[::-1, ::-1]
    return (terms + terms.swapaxes(0, 1)) / 2


def _deviance(a: Array, products: Array, n: int) -> tuple[Array, Array, Array, Array]:
    """-2 log L, infinite unless stationary; then a′Da, M and half of M's derivatives."""
    halves = np.tensordot(a, _precision_terms(a.shape[1] - 1), 1)
    precision = np.einsum("ni,niab->nab", a, halves)
    roots, squares = np.linalg.eigvalsh(precision), np.einsum("ni,nij,nj->n", a, products, a)
    with np.errstate(invalid="ignore", divide="ignore"):
        value = n * np.log(squares) - np.log(roots).sum(-1)
    return np.where(np.isfinite(value), value, np.inf), squares, precision, halves[:, 1:]


def _maximise(products: Array, n: int) -> tuple[Array, Array]:
    """Gauss-Newton steps from white noise, halved where they do not gain: φ and -2 log L."""
    a, length = np.zeros(products.shape[:2]), np.ones(len(products))
    a[:, 0] = 1
    state, live = _deviance(a, products, n), np.arange(len(a))
    for _ in range(_STEPS):
        value, squares, precision, halves = (part[live] for part in state)
        scaled = n * products[live, 1:] / squares[:, None, None]
        turns = np.linalg.inv(precision)[:, None] @ halves
        slope = dot(scaled, a[live, None]) - np.einsum("niaa->ni", turns)
        curve = scaled[..., 1:] + 2 * np.einsum("niab,njba->nij", turns, turns)
        step = length[live, None] * np.linalg.solve(curve, slope[..., None])[..., 0]
        trial = a[live]
        trial[:, 1:] -= step
        tried = _deviance(trial, products[live], n)
        gains = tried[0] <= value
        for kept, new in zip((a, *state), (trial, *tried), strict=True):
            kept[live[gains]] = new[gains]
        length[live] = np.where(gains, 1, length[live] / 2)
        live = live[abs(step).max(-1) > 1e-6]
        if not live.size:
            break
    return -a[:, 1:], state[0]


def fit(e: Array, order: int) -> Array:
    """Estimate the coefficients, (N, order), of each series in e, (N, T)."""
    return _maximise(_products(e, order), e.shape[-1])[0]


def select(e: Array, longest: int) -> tuple[Array, Array]:
    """The order from 0 to `longest` with the least BIC, and its coefficients padded with zeros."""
    n, products = e.shape[-1], _products(e, longest)
    best, orders = n * np.log(products[:, 0, 0]), np.zeros(len(e), int)
    phi = np.zeros((len(e), longest))
    for order in range(1, longest + 1):
        own, penalty = products[:, : order + 1, : order + 1], order * np.log(n)
        # As |M| ≤ 1, the least a′Da bounds the likelihood, which spares most fits.
        with np.errstate(invalid="ignore", divide="ignore"):
            bound = n * np.log(np.linalg.det(own) / np.linalg.det(own[:, 1:, 1:]))
        hopeful = np.flatnonzero(~(bound + penalty >= best) & np.isfinite(best))
        if hopeful.size:
            found, deviance = _maximise(own[hopeful], n)
            wins = deviance + penalty < best[hopeful]
            at = hopeful[wins]
            best[at], orders[at], phi[at, :order] = deviance[wins] + penalty, order, found[wins]
    return orders, phi


def filtered(values: Array, phi: Array) -> Array:
    """(1 - Σ φ[j]·Lʲ) applied to series (N, T), which lose their first q values."""
    lags = sliding_window_view(values, phi.shape[-1] + 1, -1)
    return lags[..., -1] - np.einsum("ntj,nj->nt", lags[..., :-1], phi[:, ::-1])
