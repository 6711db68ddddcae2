"""Campbell and Yogo's steps done literally, and samples to try them on."""

import numpy as np
from scipy.signal import lfilter

from engine.robust import belt
from engine.robust.bonferroni import TAILS


def draw(seed, length=300, root=0.98, psi=0.0, echo=0.0):
    v, own = np.random.default_rng(seed).standard_normal((2, length + 1))
    y = lfilter([1], [1, -echo], 0.5 * own - 0.8 * v)[1:]
    return y, lfilter([1], np.convolve([1, -root], [1, -psi]), v)


def regress(y, *columns):
    design = np.column_stack(columns)
    slopes = np.linalg.lstsq(design, y, rcond=None)[0]
    rest = y - design @ slopes
    variance = rest @ rest / (len(y) - len(columns))
    return slopes, rest, np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design)))


def literal_interval(y, x, p):
    """The paper's steps for δ < 0, with a regression at every c of the grid."""
    n, one, a = len(y), np.ones(len(y)), 1 - 7 / len(y)
    lags = [np.diff(x)[p - 1 - j : n - j] for j in range(1, p)]
    _, u, se = regress(y, one, x[:-1])
    psi, e, _ = regress(np.diff(x)[p - 1 :], one[p - 1 :], x[p - 1 : -1], *lags)
    _, v, se_rho = regress(x[1:], one, x[:-1])
    delta = np.corrcoef(u[p - 1 :], e)[0, 1]
    z = x - regress(np.r_[x[0], x[1:] - a * x[:-1]], np.r_[1, one - a])[0]
    theta, _, se_theta = regress(np.diff(z)[p - 1 :], z[p - 1 : -1], *lags)
    omega = np.sqrt(e @ e / (len(e) - 2)) / (1 - psi[2:].sum())
    k = delta * np.sqrt(u @ u / (n - 2)) / omega
    shift = (n - 2) / 2 * k * (omega**2 / (v @ v / (n - 2)) - 1) * se_rho[1] ** 2
    lower, upper = (np.interp(-delta, TAILS[0], tail) for tail in TAILS[1:])
    rows = []
    for c, quantiles in zip(belt.GRID, belt.table(), strict=True):
        slope = regress(y - k * (x[1:] - (1 + c / n) * x[:-1]), one, x[:-1])[0][1]
        rows.append([slope + shift, *np.interp([upper, 1 - lower], belt.LEVELS, quantiles)])
    betas, *curves = np.transpose(rows)
    low, high = (np.interp(theta[0] / se_theta[0], curve, betas) for curve in curves)
    half = 1.645 * se[1] * np.sqrt(1 - delta**2)
    return low - half, high + half
