"""Counts when a unit is replaced on failure, or on reaching a set age.

The counts jump or bend at multiples of that age and are smooth between them. So each period is one polynomial, the
renewal equation is a matrix that takes one period to the next, and a distant period costs only a matrix power.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import snap
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.renewal.grid import grid_counts
from lcc_engine.ram.renewal.refinement import (
    Rows,
    advance,
    batches,
    grading,
    interpolation,
    refine,
    select,
)
from lcc_engine.ram.renewal.table import renewals

_NODES = (12, 16, 22, 30, 42, 60, 84)
_MOST_PERIODS = 1e9


def age_replacement(law: LifeLaw, time: Array, interval: Array) -> Array:
    """Failures and planned replacements: 2 x rows x points."""
    cycles = snap(time / interval)
    survival = law.reliability(interval)
    plain = (cycles < 1) | (survival < 1e-12)
    never = law.unreliability(interval) == 0
    result = np.stack([renewals(law, time, plain), np.zeros(time.shape)])
    result = np.where(
        plain, result, np.where(never, np.stack([0 * cycles, np.floor(cycles)]), np.nan)
    )
    wanted = ~plain & ~never & (cycles <= _MOST_PERIODS)
    # A location puts kinks inside the periods.
    powers = np.where(wanted & (law.percentile_life(0) == 0), grading(law, interval), 0)
    for power in np.unique(powers[powers > 0]):
        here = powers == power
        result = np.where(
            here, _by_periods(law, np.where(here, cycles, 1), interval, here, int(power)), result
        )
    left = wanted & np.isnan(result[0])
    for rows in batches(np.flatnonzero(left.any(axis=1)), time.shape[1]):
        counts = grid_counts(select(law, rows), time[rows], left[rows], interval[rows])
        result[:, rows] = np.where(left[rows], counts, result[:, rows])
    return np.asarray(np.maximum(result, 0))


def _by_periods(law: LifeLaw, cycles: Array, interval: Array, wanted: Mask, power: int) -> Array:
    def solve(rows: Rows, size: int) -> Array:
        return _solve(select(law, rows), cycles[rows], interval[rows], size, power)

    def judge(_: int, latest: Array, previous: Array, __: Array) -> tuple[Array, Mask]:
        return latest, np.asarray(
            (np.abs(latest - previous) <= 1e-5 * np.clip(latest, 1e-3, 1)).all(axis=0)
        )

    smallest = 2 * np.minimum(interval, law.mttf) / np.sqrt(law.variance)
    points = cycles.shape[1]
    return refine(
        solve,
        judge,
        _NODES,
        smallest,
        wanted,
        parts=2,
        numbers_per_row=lambda size: size * (2 * size + points),
    )


def _chebyshev(size: int) -> tuple[Array, Array]:
    weights = (-1.0) ** np.arange(size)
    weights[[0, -1]] /= 2
    return (1 - np.cos(np.linspace(0, np.pi, size))) / 2, weights


@lru_cache(maxsize=32)
def _quadrature(size: int, power: int) -> tuple[Array, Array, Array]:
    """For each node: first lives, their weights, and the polynomials at the time that each life leaves.

    The first axis is for lives that leave a time in the same period, then in the one before.
    """
    nodes, weights = _chebyshev(size)
    phase = nodes[:, None] ** power
    points, masses = special.roots_legendre(size + size // 4)
    # Both ends of each integral can be singular, so the points crowd towards them.
    crowding = min(power + 1, 4)
    share = special.betainc(crowding, crowding, (1 + points) / 2)
    masses = masses / 2 * ((1 - points**2) / 4) ** (crowding - 1) / special.beta(crowding, crowding)
    lives = np.stack([phase * share, phase + (1 - phase) * share])
    remaining = np.stack([phase * share[::-1], 1 - (1 - phase) * share])
    return (
        lives,
        np.stack([phase * masses, (1 - phase) * masses]),
        interpolation(nodes, weights, remaining ** (1 / power)),
    )


def _solve(law: LifeLaw, cycles: Array, interval: Array, size: int, power: int) -> Array:
    nodes, weights = _chebyshev(size)
    lives, masses, polynomials = _quadrature(size, power)
    density = law.density(interval * lives.ravel()).reshape(-1, *lives.shape)
    chances = np.where(masses > 0, density * masses, 0) * interval[..., None, None]
    same, before = (np.moveaxis(chances, 0, 2) @ polynomials).transpose(0, 2, 1, 3)
    time = interval * nodes**power
    failed, survival = law.unreliability(time), law.reliability(interval)
    # What the quadrature misses lies at the shortest lives. Putting it there keeps the total chance at 1.
    diagonal = np.arange(size)
    same[:, diagonal, diagonal] += failed - same.sum(axis=2)
    before[:, :, -1] += failed[:, -1:] - failed - before.sum(axis=2)
    before[:, diagonal, diagonal] += survival
    inverse = np.linalg.inv(np.eye(size) - same)
    # The long-run rates are exact, so only the bounded departure from them is carried forward.
    slopes = np.stack([failed[:, -1:], survival]) / law.limited_mean(interval)
    departure = -slopes * time
    departure[0] += (inverse @ failed[..., None])[..., 0]
    whole = np.floor(cycles)
    reading = interpolation(nodes, weights, (cycles - whole) ** (1 / power))
    reading = advance((inverse @ before).swapaxes(1, 2), reading.swapaxes(1, 2), whole)
    return np.asarray(slopes * cycles * interval + (departure[:, :, None] @ reading)[:, :, 0])
