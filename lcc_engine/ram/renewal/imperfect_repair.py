"""Failures under imperfect repair, which keeps a share of the whole virtual age.

The failures m(t, a) to come in time t from virtual age a obey

    dm/dt = dm/da + hazard(a) x (1 + m(t, kept x a) - m(t, a)),    m(0, a) = 0.

Polynomials in age (a discontinuous Galerkin method) make that a linear system, which is carried to
any time by repeated squaring. A distribution with a location has two pieces, before and after it,
because its hazard is not smooth there.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.roots import bisect
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.renewal.refinement import (
    Rows,
    advance,
    batches,
    grading,
    interpolation,
    refine,
    select,
)

_NODES = (16, 22, 30, 42, 60, 84, 120, 170, 240)
_STEPS_PER_NODE = 256
_MOST_SPANS = 1e6
# The nodes for the distribution of the virtual age, and for each standard deviation of the life.
_FEWEST_AGE_NODES = 42
_NODES_IN_A_SPREAD = 4

# Below this cumulative hazard, a second failure is too rare for the kind of repair to matter.
_BARELY_WORN = 1e-4
# An age is out of reach if this much hazard lies between it and where a repair there would land.
_IMPASSABLE_HAZARD = 20
# The search for that age ends at 2 ^ 32 median lives, and need only be rough.
_MOST_DOUBLINGS = 32.0
_AGE_HALVINGS = 12

# Solutions must agree within this. It is relative for counts from the second figure up to 1, and
# again above the third.
_AGREEMENT = 5e-5
_SMALLEST_RELATIVE_COUNT = 0.05
_LARGE_COUNT = 3000

# The L-stable third-order step, as a cubic in the inverse of (1 - _IMPLICIT x step x system).
# Alexander (1977), Diagonally implicit Runge-Kutta methods for stiff O.D.E.'s.
_IMPLICIT = 0.43586652150845900
_CUBIC = np.linalg.solve([[1, 1, 1], [1, 2, 3], [1, 3, 6]], [1, 1 / _IMPLICIT, 0.5 / _IMPLICIT**2])


def imperfect_repair(distribution: LifeLaw, time: Array, kept: Array) -> Array:
    """The expected failures from new under Kijima's type II repair.

    Args:
        distribution: The life of a new unit, with parameters of rows x 1.
        time: Time from new, rows x points.
        kept: The share of the virtual age that each repair keeps, rows x 1, between 0 and 1.

    Returns:
        Failures, rows x points. NaN where the solution is not accurate.

    Kijima (1989), Some results for repairable systems with general repair.
    """
    location = distribution.percentile_life(0)
    worn = distribution.cumulative_hazard(time)
    # An early count lies between the probability of a first failure and the cumulative hazard.
    result = np.where(worn < _BARELY_WORN, (worn - np.expm1(-worn)) / 2, np.nan)

    # From here on, ages and times count from the location.
    oldest = _oldest(distribution, kept, location) - location
    wearing = time - location
    wanted = (worn >= _BARELY_WORN) & (wearing < _MOST_SPANS * oldest)
    # Each level has a span of ages 16 times shorter, though still twice what its times can reach.
    levels = np.where(wanted, np.maximum(np.floor(np.log2(oldest / wearing / 2) / 4), 0), -1)
    for level in np.unique(levels[wanted]):
        span = oldest / 16**level
        for located in (False, True):
            here = (levels == level) & ((location > 0) == located)
            if here.any():
                times = np.where(here, wearing, 0)
                counts = _refined(distribution, times, kept, span, here, located=located)
                result = np.where(here, counts, result)
    return result


def virtual_ages(
    distribution: LifeLaw, time: Array, kept: Array
) -> Iterator[tuple[Rows, Array, Array]]:
    """The distribution of a unit's virtual age at a time from new, under the same repair.

    Any function of that age obeys the equation of m without its source of failures. So the same
    linear system gives its mean, as a weighted sum of its values at the nodes.

    Args:
        distribution: The life of a new unit, with parameters of rows x 1.
        time: Time from new, rows x 1. It must be past any location.
        kept: The share of the virtual age that each repair keeps, rows x 1, between 0 and 1.

    Yields:
        Some of the rows, with their ages and the weights of those, each rows x nodes. A row's
        weights add up to 1, but some are negative.
    """
    location = distribution.percentile_life(0)
    span = np.minimum(_oldest(distribution, kept, location) - location, 2 * (time - location))
    wearing = np.minimum(time - location, _MOST_SPANS * span)
    power = grading(distribution, span)
    wanted_nodes = _NODES_IN_A_SPREAD * span / np.sqrt(distribution.variance)
    levels = np.searchsorted(_NODES, np.clip(wanted_nodes[:, 0], _FEWEST_AGE_NODES, _NODES[-1]))
    for level, located in product(np.unique(levels), (False, True)):
        size = _NODES[level]
        nodes = _basis(size).nodes
        alike = np.flatnonzero((levels == level) & ((location[:, 0] > 0) == located))
        for rows in batches(alike, 4 * size**2):
            own = select(distribution, rows)
            system, reading = _system(own, kept[rows], span[rows], power[rows], size)
            steps = np.ceil(wearing[rows] / span[rows] * size * _STEPS_PER_NODE)
            backwards = _one_step(system, wearing[rows] / steps)[:, :-1, :-1].transpose(0, 2, 1)
            weights = advance(backwards, reading[None, :-1, None], steps)[..., 0]
            ages = location[rows] + span[rows] * nodes ** power[rows]
            if located:
                ages = np.hstack([ages, location[rows] * (1 - (1 - kept[rows]) * (1 - nodes))])
            yield rows, ages, weights / weights.sum(axis=1, keepdims=True)


def _oldest(distribution: LifeLaw, kept: Array, location: Array) -> Array:
    """An age that is all but never reached, since a unit must get there from kept x age."""
    median = distribution.percentile_life(0.5) - location

    def out_of_reach(doublings: Array) -> Mask:
        age = location + median * 2**doublings
        hazard = distribution.cumulative_hazard(age) - distribution.cumulative_hazard(kept * age)
        return hazard >= _IMPASSABLE_HAZARD

    most = np.full(kept.shape, _MOST_DOUBLINGS)
    _, doublings = bisect(out_of_reach, np.zeros(kept.shape), most, halvings=_AGE_HALVINGS)
    return np.asarray(location + median * 2**doublings)


def _refined(
    distribution: LifeLaw, wearing: Array, kept: Array, span: Array, wanted: Mask, *, located: bool
) -> Array:
    """The failures from polynomials of rising degree over `span`, until three agree."""
    power = grading(distribution, span)

    def solve(rows: Rows, size: int) -> Array:
        system, reading = _system(
            select(distribution, rows), kept[rows], span[rows], power[rows], size
        )
        step = span[rows] / (size * _STEPS_PER_NODE)
        return _carry(system, reading, wearing[rows], step)[None]

    def judge(size: int, latest: Array, previous: Array, older: Array) -> tuple[Array, Mask]:
        # One agreement could be luck, above all where kinks make convergence slow and uneven.
        expected_gain = 2 if located else 8
        change = np.maximum(np.abs(latest - previous), np.abs(latest - older) / expected_gain)
        if located and size == _NODES[-1]:
            # With no finer size left to try, a relative error has to do.
            scale = np.maximum(latest, 1)
        else:
            scale = np.maximum(latest / _LARGE_COUNT, 1)
        allowed = _AGREEMENT * scale * np.clip(latest, _SMALLEST_RELATIVE_COUNT, 1)
        return latest, (change < allowed)[0]

    smallest = np.minimum(span, distribution.mttf) / np.sqrt(distribution.variance)
    points = wearing.shape[1]
    counts = refine(
        solve,
        judge,
        _NODES,
        smallest,
        wanted,
        parts=1,
        numbers_per_row=lambda size: size * (2 * size + points),
    )
    return np.asarray(counts[0])


class _Basis(NamedTuple):
    """The Lagrange polynomials of the Gauss-Legendre nodes, in a variable y from 0 to 1."""

    nodes: Array
    weights: Array  # barycentric
    at_start: Array
    at_end: Array
    derivative: Array  # the matrix of d/dy
    inflow: Array  # the effect on each node of a value that enters at y = 1


@cache
def _basis(size: int) -> _Basis:
    points, masses = special.roots_legendre(size)
    nodes = (1 + points) / 2
    weights = (-1.0) ** np.arange(size) * np.sqrt((1 - points**2) * masses)
    derivative = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(size))
    derivative -= np.diag(derivative.sum(axis=1))
    at_start, at_end = interpolation(nodes, weights, np.array([0.0, 1.0]))
    return _Basis(nodes, weights, at_start, at_end, derivative, inflow=2 * at_end / masses)


def _system(
    distribution: LifeLaw, kept: Array, span: Array, power: Array, size: int
) -> tuple[Array, Array]:
    """The linear system for m.

    Its state holds m at the nodes after the location, then at those before it if there is one, and
    last a constant 1.

    Returns:
        The matrix of the state's rate of change, and the weights that read m at the location.
    """
    basis = _basis(size)
    nodes = basis.nodes
    location = distribution.percentile_life(0)
    located = bool(location.any())
    # Ages count from the location, which would otherwise swallow the smallest in rounding.
    ages = span * nodes**power
    if located:
        distribution = type(distribution)(*distribution.parameters[:2])
    hazard = distribution.hazard(ages)

    # Ageing fades out just short of the oldest age, since a sudden stop would make a kink that
    # polynomials fit badly. A fade much steeper than the hazard there is unstable.
    fade = np.minimum(4 * size, power * np.maximum(40, 1.5 * span * hazard[:, -1:]))
    speed = nodes / (power * ages) * (1 - nodes**fade) ** 2
    landing = kept * (location + ages) - location
    jumps = interpolation(nodes, basis.weights, (np.maximum(landing, 0) / span) ** (1 / power))
    jumps[landing < 0] = 0

    pieces = 2 if located else 1
    length = pieces * size + 1
    after = slice(0, size)
    before = slice(size, -1)
    system = np.zeros((len(span), length, length))
    system[:, after, after] = speed[..., None] * basis.derivative
    system[:, after, after] += hazard[..., None] * (jumps - np.eye(size))
    system[:, after, -1] = hazard
    if located:
        # A repair can land this far short of the location. The unit then ages without hazard.
        failure_free = (1 - kept) * location
        jumps = interpolation(nodes, basis.weights, 1 + np.minimum(landing, 0) / failure_free)
        ageing = basis.derivative - np.outer(basis.inflow, basis.at_end)
        system[:, after, before] = np.where(landing < 0, hazard, 0)[..., None] * jumps
        system[:, before, before] = ageing / failure_free[..., None]
        system[:, before, after] = np.outer(basis.inflow, basis.at_start) / failure_free[..., None]
    return system, np.pad(basis.at_start, (0, length - size))


def _one_step(system: Array, step: Array) -> Array:
    """The matrix that carries the state over one step of time."""
    inverse = np.linalg.inv(np.eye(system.shape[-1]) - _IMPLICIT * step[..., None] * system)
    square = inverse @ inverse
    return np.asarray(_CUBIC[0] * inverse + _CUBIC[1] * square + _CUBIC[2] * square @ inverse)


def _carry(system: Array, reading: Array, time: Array, step: Array) -> Array:
    """The reading at each time, starting from no failures."""
    one_step = _one_step(system, step)
    # The part of a step goes first, as that share of a whole one.
    whole, part = np.divmod(time / step, 1)
    states = one_step[:, :, -1:] * part[:, None]
    states[:, -1] = 1
    return np.asarray(reading @ advance(one_step, states, whole, _conserve))


def _conserve(transition: Array) -> None:
    """Make the probabilities of all ages add up to 1 again, before millions of steps drift."""
    transition[:, :-1, :-1] /= transition[:, :-1, :-1].sum(axis=2, keepdims=True)
    transition[:, -1, :-1] = 0
    transition[:, -1, -1] = 1
