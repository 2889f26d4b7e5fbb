"""Counts when a unit is replaced on failure, or on reaching a set age.

The counts jump or bend at multiples of that age and are smooth between them. So each period is one
polynomial, the renewal equation is a matrix that takes one period to the next, and a distant period
costs only a matrix power.
"""

from functools import lru_cache
from typing import NamedTuple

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
    rows_with_any,
    select,
)
from lcc_engine.ram.renewal.table import renewals

_NODES = (12, 16, 22, 30, 42, 60, 84)
_MOST_PERIODS = 1e9
# With less probability than this of reaching the set age, no replacement is ever planned.
_NEGLIGIBLE_SURVIVAL = 1e-12
# Two solutions must agree within this. It is relative for counts from the second figure up to 1.
_AGREEMENT = 1e-5
_SMALLEST_RELATIVE_COUNT = 1e-3


def age_replacement(distribution: LifeLaw, time: Array, interval: Array) -> Array:
    """The expected failures and planned replacements under age replacement.

    Args:
        distribution: The life of a new unit, with parameters of rows x 1.
        time: Time from new, rows x points.
        interval: The age at which a working unit is replaced, rows x 1.

    Returns:
        Failures, then planned replacements: 2 x rows x points. NaN where no solver is accurate.

    Barlow and Proschan (1965), Mathematical Theory of Reliability.
    """
    cycles = snap(time / interval)
    only_fails = (cycles < 1) | (distribution.reliability(interval) < _NEGLIGIBLE_SURVIVAL)
    never_fails = distribution.unreliability(interval) == 0
    only_failures = np.stack([renewals(distribution, time, only_fails), np.zeros(time.shape)])
    only_replacements = np.stack([0 * cycles, np.floor(cycles)])
    result = np.where(only_fails, only_failures, np.where(never_fails, only_replacements, np.nan))

    wanted = ~only_fails & ~never_fails & (cycles <= _MOST_PERIODS)
    # A location puts kinks inside the periods, which polynomials fit badly.
    is_smooth = distribution.percentile_life(0) == 0
    powers = np.where(wanted & is_smooth, grading(distribution, interval), 0)
    for power in np.unique(powers[powers > 0]):
        here = powers == power
        counts = _by_periods(distribution, np.where(here, cycles, 1), interval, here, int(power))
        result = np.where(here, counts, result)

    unsolved = wanted & np.isnan(result[0])
    for rows in batches(rows_with_any(unsolved), time.shape[1]):
        counts = grid_counts(select(distribution, rows), time[rows], unsolved[rows], interval[rows])
        result[:, rows] = np.where(unsolved[rows], counts, result[:, rows])
    return np.asarray(np.maximum(result, 0))


def _by_periods(
    distribution: LifeLaw, cycles: Array, interval: Array, wanted: Mask, power: int
) -> Array:
    """The counts from polynomials of rising degree, until two agree."""

    def solve(rows: Rows, size: int) -> Array:
        return _solve(select(distribution, rows), cycles[rows], interval[rows], size, power)

    def judge(_size: int, latest: Array, previous: Array, _older: Array) -> tuple[Array, Mask]:
        allowed = _AGREEMENT * np.clip(latest, _SMALLEST_RELATIVE_COUNT, 1)
        return latest, np.asarray((np.abs(latest - previous) <= allowed).all(axis=0))

    smallest = 2 * np.minimum(interval, distribution.mttf) / np.sqrt(distribution.variance)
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
    """Chebyshev's nodes on [0, 1], with both ends, and their barycentric weights."""
    weights = (-1.0) ** np.arange(size)
    weights[[0, -1]] /= 2
    return (1 - np.cos(np.linspace(0, np.pi, size))) / 2, weights


class _Quadrature(NamedTuple):
    """The integral over the first life in the renewal equation, for each node of a period.

    Arrays are 2 x nodes x points. The first axis is for lives that leave a time in the same
    period, and then for those that leave one in the period before.
    """

    lives: Array  # as shares of the interval
    weights: Array
    polynomials: Array  # at the time that each life leaves, on a further axis


@lru_cache(maxsize=32)
def _quadrature(size: int, power: int) -> _Quadrature:
    nodes, barycentric = _chebyshev(size)
    phase = nodes[:, None] ** power
    points, masses = special.roots_legendre(size + size // 4)
    # Both ends of each integral can be singular, so the points crowd towards them.
    crowding = min(power + 1, 4)
    share = special.betainc(crowding, crowding, (1 + points) / 2)
    masses = masses / 2 * ((1 - points**2) / 4) ** (crowding - 1) / special.beta(crowding, crowding)
    remaining = np.stack([phase * share[::-1], 1 - (1 - phase) * share])
    return _Quadrature(
        lives=np.stack([phase * share, phase + (1 - phase) * share]),
        weights=np.stack([phase * masses, (1 - phase) * masses]),
        polynomials=interpolation(nodes, barycentric, remaining ** (1 / power)),
    )


def _renewal_matrices(
    distribution: LifeLaw, interval: Array, failed: Array, survival: Array, power: int
) -> tuple[Array, Array]:
    """How the count at each node depends on those of the same period, and of the one before.

    `failed` is the unreliability at the nodes, and `survival` the reliability at the interval.
    Each matrix is rows x nodes x nodes.
    """
    size = failed.shape[1]
    lives, weights, polynomials = _quadrature(size, power)
    density = distribution.density(interval * lives.ravel()).reshape(-1, *lives.shape)
    probabilities = np.where(weights > 0, density * weights, 0) * interval[..., None, None]
    same, before = (np.moveaxis(probabilities, 0, 2) @ polynomials).transpose(0, 2, 1, 3)
    # What the quadrature misses lies at the shortest lives. Putting it there keeps the total at 1.
    diagonal = np.arange(size)
    same[:, diagonal, diagonal] += failed - same.sum(axis=2)
    before[:, :, -1] += failed[:, -1:] - failed - before.sum(axis=2)
    # A unit that reaches the set age starts again exactly one period later.
    before[:, diagonal, diagonal] += survival
    return same, before


def _solve(distribution: LifeLaw, cycles: Array, interval: Array, size: int, power: int) -> Array:
    """The counts after `cycles` intervals, from polynomials with `size` nodes."""
    nodes, barycentric = _chebyshev(size)
    time = interval * nodes**power
    failed = distribution.unreliability(time)
    survival = distribution.reliability(interval)
    same, before = _renewal_matrices(distribution, interval, failed, survival, power)
    inverse = np.linalg.inv(np.eye(size) - same)
    next_period = inverse @ before

    # The long-run rates are exact, so only the bounded departure from them is carried forward.
    rates = np.stack([failed[:, -1:], survival]) / distribution.limited_mean(interval)
    departure = -rates * time
    departure[0] += (inverse @ failed[..., None])[..., 0]

    # Carrying the weights that read a period backward serves both counts with one product.
    whole = np.floor(cycles)
    reading = interpolation(nodes, barycentric, (cycles - whole) ** (1 / power))
    reading = advance(next_period.swapaxes(1, 2), reading.swapaxes(1, 2), whole)
    return np.asarray(rates * cycles * interval + (departure[:, :, None] @ reading)[:, :, 0])
