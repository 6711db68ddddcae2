"""Romano and Wolf's (2005, 2016) p-values, which limit the chance of any false find."""

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.chunks import generator

_DRAWS = 10_000


def stepdown(found: Array, null: Array) -> Array:
    """Adjusted p-values (K,) of statistics (K,), given N joint draws under the null (N, K).

    The largest is set against the maximum of all, the next against that of the rest, and so on.
    Statistics that move together are so counted as fewer tries, which Bonferroni's rule ignores.
    """
    order = np.argsort(-found)
    maxima = np.maximum.accumulate(null[:, order[::-1]], axis=1)[:, ::-1]
    adjusted = np.empty(found.size)
    adjusted[order] = np.maximum.accumulate(
        (1 + (maxima >= found[order]).sum(axis=0)) / (1 + len(null))
    )
    return adjusted


def among_placebos(found: Array, null: Array) -> Array:
    """The same for statistics on different scales, each of which is put on its placebos' first.

    The scale runs from their median to their 95th percentile, so that all have one 5% point.
    """
    middle, top = np.quantile(null, [0.5, 0.95], axis=0)
    scale = np.where(top > middle, top - middle, 1)
    return stepdown((found - middle) / scale, (null - middle) / scale)


def among_forecasts(p_values: Array, gains: Array, seed: int) -> Array:
    """Adjust one-sided p-values (K,) of tests that the mean of each row of `gains` (K, n) is zero.

    The null draws are normal, with the gains' correlations: a multiplier bootstrap. Each test keeps
    its own p-value as its margin, so an allowance for overlap carries over. A NaN stays one.
    """
    tested, adjusted = np.isfinite(p_values) & (gains.std(axis=1) > 0), p_values.copy()
    if (count := int(tested.sum())) < 2:
        return adjusted
    roots, vectors = np.linalg.eigh(np.corrcoef(gains[tested]))
    mix = (vectors * np.sqrt(roots.clip(0))) @ vectors.T  # this root has no arbitrary signs
    null = generator(seed).standard_normal((_DRAWS, count)) @ mix
    own = p_values[tested]
    # Simulation error must not take a figure past what holds by arithmetic.
    adjusted[tested] = np.clip(stepdown(-ndtri(own), null), own, np.minimum(count * own, 1))
    return adjusted
