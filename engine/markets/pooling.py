"""Each market's premium, their average, and each shrunk toward it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from engine.arrays import Array
from engine.markets.spans import Mask
from engine.means import premium
from engine.moments import Estimate

Groups = NDArray[np.intp]
_FEWEST_BLOCKS = 15
_BLOCK_YEARS = 3
_SAME_MARKET = 0.98  # the correlation above which two series are taken for one market
_SPREADS = np.geomspace(1e-3, 1e3, 121)  # values of τ, in typical standard errors


@dataclass(frozen=True)
class Means:
    """The premiums of N markets, with their errors' covariance and degrees of freedom."""

    values: Array  # (N,), a year
    covariance: Array  # (N, N), of their errors
    freedom: Array  # (N,)

    def own(self) -> list[Estimate]:
        """Each market's premium with its 90% interval."""
        return _intervals(self.values, np.diag(self.covariance), self.freedom)

    def gap(self, one: int, other: int) -> Estimate:
        """The difference between two markets' premiums, allowing for their correlated errors."""
        weights = np.zeros(len(self.values))
        weights[[one, other]] = 1, -1
        value, variance = weights @ self.values, weights @ self.covariance @ weights
        freedom = self.freedom[[one, other]].min(keepdims=True)
        return _intervals(np.array([value]), np.array([variance]), freedom)[0]

    def among(self, chosen: Mask) -> "Means":
        """The same figures for the chosen markets only."""
        covariance = self.covariance[np.ix_(chosen, chosen)]
        return Means(self.values[chosen], covariance, self.freedom[chosen])

    def merged(self, groups: Groups) -> "Means":
        """One figure for each group, numbered from 0: the average Wm, with covariance WVW'."""
        within = np.arange(groups.max() + 1)[:, None] == groups
        weights = within / within.sum(axis=1, keepdims=True)
        freedom = np.where(within, self.freedom, np.inf).min(axis=1)
        return Means(weights @ self.values, weights @ self.covariance @ weights.T, freedom)


@dataclass(frozen=True)
class Pool:
    """The markets' average premium, and each market's premium shrunk toward it."""

    pooled: Estimate
    shrunk: list[Estimate]
    spread: float  # the posterior median of τ


def _intervals(values: Array, variances: Array, freedom: Array) -> list[Estimate]:
    reach = stdtrit(freedom, 0.95) * np.sqrt(np.maximum(variances, 0))
    return [Estimate(*map(float, (v, v - r, v + r))) for v, r in zip(values, reach, strict=True)]


def _premium(basis: str, excess: Array, rate: Array, per_year: int) -> tuple[float, Array]:
    """The premium a year, and what each period adds to its error, to first order."""
    stocks, safe = per_year * (excess + rate), per_year * rate
    if basis == "arithmetic":
        terms = np.exp(stocks) - np.exp(safe)
    elif basis == "geometric":
        terms = np.exp(stocks.mean()) * stocks - np.exp(safe.mean()) * safe
    else:
        terms = stocks - safe
    return premium(basis, stocks, safe).value, (terms - terms.mean()) / len(terms)


def means(basis: str, excess: Array, rate: Array, per_year: int) -> Means:
    """Estimate premiums from log excess and benchmark returns, (T, N), NaN where missing.

    With s[g, i] market i's errors summed over block g of dates, and G[i] its number of blocks,
    V[i, j] = Σ s[g, i] s[g, j] √(G[i] G[j] / ((G[i] - 1)(G[j] - 1))), the covariance clustered
    by date (Liang and Zeger, 1986). Blocks last three years, or less if that leaves under 15.
    The premiums are those of `engine.means.premium`, so an arithmetic one needs yearly returns.
    """
    present = np.isfinite(excess)
    values, errors = np.empty(excess.shape[1]), np.zeros(excess.shape)
    for i, has in enumerate(present.T):
        values[i], errors[has, i] = _premium(basis, excess[has, i], rate[has, i], per_year)
    length = np.clip(present.sum(axis=0).min() // _FEWEST_BLOCKS, 1, _BLOCK_YEARS * per_year)
    starts = np.arange(0, len(excess), length)
    blocks = np.logical_or.reduceat(present, starts).sum(axis=0)
    sums = np.add.reduceat(errors, starts) * np.sqrt(blocks / (blocks - 1))
    return Means(values, sums.T @ sums, blocks - 1.0)


def same_markets(excess: Array, known: Mask) -> Groups:
    """Number N series from 0, giving records of one market the same number.

    They are the `known` ones, (N,), and any whose returns, (T, N), correlate above 0.98 over ten
    periods or more. A record of a record is one too.
    """
    has, x = np.isfinite(excess).astype(float), np.nan_to_num(excess)
    count, sums = has.T @ has, x.T @ has  # over the periods that each pair shares
    squares = count * ((x**2).T @ has) - sums**2
    products = count * (x.T @ x) - sums * sums.T
    close = (count >= 10) & (products > _SAME_MARKET * np.sqrt(np.abs(squares * squares.T)))
    groups = np.arange(len(known))
    for i, j in np.argwhere(np.triu(close | np.outer(known, known), 1)):
        groups[groups == groups[j]] = groups[i]
    return np.unique(groups, return_inverse=True)[1]


def pool_records(found: Means, groups: Groups) -> Pool:
    """Pool N ≥ 2 records so that each market counts once, and give each record its market's figure.

    Records of a single market are averaged, with an interval that allows for their correlation.
    """
    distinct, groups = np.unique(groups, return_inverse=True)
    if len(distinct) in (1, len(groups)):
        return pool(found)
    merged = pool(found.merged(groups))
    return Pool(merged.pooled, [merged.shrunk[group] for group in groups], merged.spread)


def pool(found: Means) -> Pool:
    """The plain average of N ≥ 2 premiums m, with variance 1'V1/N², and each shrunk toward it.

    True premiums differ from their average by N(0, τ²). Along each principal axis of the errors
    of those differences, with variance λ, the share τ²/(τ² + λ) of what is observed is kept.
    That is a linear map S of m, whose error has variance SVS' + τ²(I - S)(I - S)'. Both are
    averaged over the posterior of τ, from a half-Cauchy prior (Gelman, 2006) whose scale is the
    typical standard error. V is never inverted, so the markets may be collinear.
    """
    m, v, count = found.values, found.covariance, len(found.values)
    contrasts = np.linalg.svd(np.ones((1, count)))[2][1:]
    noise, turn = np.linalg.eigh(contrasts @ v @ contrasts.T)
    axes, typical = contrasts.T @ turn, np.sqrt(np.trace(v) / count)
    noisy = noise > 1e-10 * typical**2  # an axis along which copies agree says nothing of τ
    seen, noise, spreads = axes.T @ m, noise * noisy, typical * _SPREADS
    total = spreads[:, None] ** 2 + noise
    fit = -0.5 * (np.log(total) + seen**2 / total)[:, noisy].sum(axis=1)
    weights = np.exp(fit - fit.max()) * _SPREADS / (1 + _SPREADS**2)
    weights /= weights.sum()

    kept, common = spreads[:, None] ** 2 / total, v.mean()
    centres = m.mean() + (kept * seen) @ axes.T
    with_common = axes.T @ v.mean(axis=1)
    variances = common + 2 * (kept * with_common) @ axes.T + (kept * noise) @ (axes**2).T
    shrunk = weights @ centres
    variance = weights @ (variances + (centres - shrunk) ** 2)
    freedom = found.freedom.min(keepdims=True)
    return Pool(
        _intervals(m.mean(keepdims=True), np.array([common]), freedom)[0],
        _intervals(shrunk, variance, freedom),
        float(spreads[np.searchsorted(weights.cumsum(), 0.5)]),
    )
