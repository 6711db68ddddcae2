"""Draws of the parameters from their posterior, across all the likelihood's peaks.

Sequential Monte Carlo tempers particles from scattered starts to the posterior (Del Moral, Doucet
and Jasra, 2006), and differential evolution then moves them (ter Braak, 2006). The prior is
`kernels.log_prior`. The first ratio always counts as a stationary draw: without that, nothing
bounds the ratio's mean as delta1 nears 1.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Array
from engine.chunks import generator
from engine.kalman import kernels
from engine.kalman.kernels import M_OWN, MU_OWN, SIZE, D, G
from engine.kalman.model import Parameters, Specification
from engine.kalman.search import estimable
from engine.kalman.surface import Surface

ROUNDS = 8
_PARTICLES = 200
_STAGES = 16
_STAGE_SWEEPS = 5
_ROUND_SWEEPS = 40


def draw_parameters(
    dd: Array, pd: Array, spec: Specification, seed: int, rounds: int = ROUNDS
) -> list[Parameters]:
    """Draw from the posterior, keeping the 200 particles after each of `rounds` rounds."""
    surface = Surface(*estimable(dd, pd), replace(spec, unconditional=True))
    rng, data = generator(seed), (surface.frame, surface.dd, surface.pd)
    is_free = np.isin(np.arange(SIZE), surface.free)
    points = surface.starts(rng, _PARTICLES) * is_free
    points[:, [kernels.LEVEL, kernels.GAMMA0]] = 0.3 * rng.standard_normal((_PARTICLES, 2))
    points[:, [MU_OWN, G, D, M_OWN]] = np.abs(points[:, [MU_OWN, G, D, M_OWN]])
    heights = np.array([kernels.height(x, False, *data) for x in points])

    def walk(power: float, sweeps: int) -> None:
        shape = (sweeps, _PARTICLES)
        # Moving a few coordinates at a time follows the curved ridges between the peaks.
        moved = (rng.random((*shape, SIZE)) < rng.uniform(0.15, 1, (*shape, 1))) & is_free
        reach = rng.uniform(0.3, 1.7, shape) / np.sqrt(np.maximum(moved.sum(axis=2), 1))
        partners, slack = rng.integers(1, _PARTICLES, (*shape, 2)), rng.standard_exponential(shape)
        kernels.walk(points, heights, power, moved * reach[..., None], partners, slack, *data)

    powers = np.geomspace(2 / dd.size, 1, _STAGES)
    for power, rise in zip(powers, np.diff(powers, prepend=powers[0] / 2), strict=True):
        weights = np.exp(rise * (heights - heights.max())).cumsum()
        kept = np.searchsorted(
            weights / weights[-1], (np.arange(_PARTICLES) + rng.random()) / _PARTICLES
        )
        points, heights = points[kept], heights[kept]
        walk(float(power), _STAGE_SWEEPS)
    draws: list[Parameters] = []
    for _ in range(rounds):
        walk(1.0, _ROUND_SWEEPS)
        draws += map(surface.parameters, points)
    return draws


def warm_up() -> None:
    """Compile or load the sampler's kernel."""
    rng = generator(0)
    draw_parameters(rng.normal(0, 0.1, 20), rng.normal(3, 0.1, 21), Specification(), 0, rounds=0)
