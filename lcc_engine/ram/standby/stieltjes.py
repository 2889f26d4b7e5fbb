"""Adaptive Stieltjes integration against a distribution, for many rows at once.

Only distribution functions are sampled, never densities. A peak or a singularity then shows as a
step between two nodes, and cannot be missed.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from lcc_engine.numerics.arrays import Array, Indices, Mask
from lcc_engine.numerics.roots import HALVINGS_TO_ROUNDING
from lcc_engine.ram.markov.topology import blocks
from lcc_engine.ram.standby.panels import (
    DEGREE,
    LEAST_PROBABILITY,
    MOST_PANELS,
    NODES,
    TO_HIGHEST,
    slack,
    unsettled,
)

# Two probabilities with a constant sum, as (2, rows, nodes), for some rows and their times of
# (rows, nodes). Each is precise when it is the smaller.
Pair = Callable[[Indices, Array], Array]

# The error allowed in a panel, relative to the smaller of the two integrals.
_TOLERANCE = 1e-6
# Just past a location parameter, rounding of the time itself limits the precision. So a panel that
# is this narrow, relative to its end, is allowed this much absolute error too.
_NARROW = 1e-5
_ERROR_IF_NARROW = 1e-12
# The nodes of a narrower panel than this are hardly distinct as floats.
_UNSPLITTABLE = 1e-14
# A panel that ends at more than this multiple of its beginning is split by its logarithm.
_WIDE_RATIO = 64
_VALUES_OF_ROW = 100


def _rule(nodes: Array) -> Array:
    """The matrix that turns the steps of g between the nodes into weights on f, for f dg."""
    degree = len(nodes) - 1
    basis = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    points, weights = legendre.leggauss(degree + 1)
    heights = chebyshev.chebval(points, basis)
    slopes = chebyshev.chebval(points, chebyshev.chebder(basis))
    by_value: Array = heights * weights @ slopes.T
    # A step in g raises its values at all the later nodes.
    return np.cumsum(by_value[:, :0:-1], axis=1)[:, ::-1].T


_FINE_RULE = _rule(NODES)
_COARSE_RULE = _rule(NODES[::2])


def expectations(values: Pair, distribution: Pair, lower: Array, upper: Array) -> Array:
    """The integral of f dG from `lower` to `upper`, for each of two monotone functions f.

    Args:
        values: The two functions f.
        distribution: G, and what is left of it.
        lower: Where each row's integral starts. From 0, it includes the probability at 0 itself.
        upper: Where each row's integral ends.

    Returns:
        The integrals, (2, rows).
    """
    totals = np.empty((2, len(lower)))
    for rows in blocks(len(lower), _VALUES_OF_ROW):
        totals[:, rows] = _integrate(values, distribution, rows, lower[rows], upper[rows])
    return totals


def _integrate(
    values: Pair, distribution: Pair, rows: Indices, lower: Array, upper: Array
) -> Array:
    """Starts with one panel for each row, and splits those whose error is too large."""

    def by_row(parts: Array, owners: Indices) -> Array:
        return np.stack([np.bincount(owners, part, len(rows)) for part in parts])

    at_lower = values(rows, lower[:, None]) * distribution(rows, lower[:, None])[0]
    totals: Array = at_lower[..., 0] * (lower == 0)
    owners = np.arange(len(rows))
    begin = lower
    end = upper
    for depth in range(2 * HALVINGS_TO_ROUNDING):
        times = _nodes(begin, end, begin == lower[owners], end == upper[owners])
        heights = values(rows[owners], times)
        estimate, least, error = _estimate(heights, distribution(rows[owners], times))

        scale = np.maximum((totals + by_row(least, owners)).min(axis=0), LEAST_PROBABILITY)
        allowed = (_TOLERANCE * scale * slack(scale))[owners]
        width = end - begin
        allowed[width < _NARROW * end] += _ERROR_IF_NARROW
        done = error <= np.where(width < _UNSPLITTABLE * end, _TOLERANCE, allowed)
        totals += by_row(estimate[:, done], owners[done])
        if done.all():
            return totals
        if len(owners) > MOST_PANELS:
            break

        middle = _split_points(begin, end, times[:, DEGREE // 2], depth)[~done]
        owners = np.tile(owners[~done], 2)
        begin = np.append(begin[~done], middle)
        end = np.append(middle, end[~done])
    raise unsettled()


def _split_points(begin: Array, end: Array, middle_node: Array, depth: int) -> Array:
    """Where to split each panel: a wide one by its logarithm, and one from 0 ever closer to 0."""
    middle = np.where(end > _WIDE_RATIO * begin, np.sqrt(begin) * np.sqrt(end), middle_node)
    return np.where(begin == 0, end * 0.5 ** (depth + 1), middle)


def _estimate(heights: Array, distribution: Array) -> tuple[Array, Array, Array]:
    """For each panel: both integrals, lower bounds on them, and the error that they share.

    The arguments are the two pairs at the nodes, each (2, panels, nodes).
    """
    below, above = distribution
    # Each step is taken from the smaller side, which is the more precise.
    steps = np.where(below[:, 1:] < above[:, :-1], np.diff(below), -np.diff(above))
    steps = np.maximum(steps, 0.0)
    weights = steps @ _FINE_RULE
    estimate = np.einsum("cpn,pn->cp", heights, weights)

    # The functions are monotone, so their values at the ends of each step bound the integrals.
    least = np.einsum("cpn,pn->cp", np.minimum(heights[..., 1:], heights[..., :-1]), steps)
    room = np.einsum("cpn,pn->cp", np.maximum(heights[..., 1:], heights[..., :-1]), steps) - least

    smaller = heights[heights.sum(axis=2).argmin(axis=0), np.arange(len(steps))]
    return np.clip(estimate, least, least + room), least, _error(smaller, steps, weights)


def _error(heights: Array, steps: Array, weights: Array) -> Array:
    """The error in each panel of the fine rule with these `weights`, for one function."""
    coarse_weights = (steps[:, ::2] + steps[:, 1::2]) @ _COARSE_RULE
    coarse = np.einsum("pn,pn->p", heights[:, ::2], coarse_weights)
    error = np.abs(np.einsum("pn,pn->p", heights, weights) - coarse)

    # The rules can agree by accident across a kink, which the highest coefficients still show.
    mass = steps.sum(axis=1)
    rise = np.ptp(heights, axis=1)
    error += np.abs(heights @ TO_HIGHEST).sum(axis=1) * mass / DEGREE
    error += np.abs(steps.cumsum(axis=1) @ TO_HIGHEST[1:]).sum(axis=1) * rise / DEGREE

    # Where both functions jump between the same two nodes, no rule knows which jumps first.
    gaps = np.abs(np.diff(heights)) * steps
    bound = gaps.sum(axis=1)
    jump_together = gaps.max(axis=1) > rise * mass / 4
    return np.asarray(np.where(jump_together, bound, np.minimum(error, bound)))


def _nodes(begin: Array, end: Array, is_first: Mask, is_last: Mask) -> Array:
    """The times at which to sample each panel, (panels, nodes).

    Crowding them at the ends of the whole span smooths a distribution's root-like start.
    """
    even = (NODES + 1) / 2
    crowded_at_begin = even**2
    crowded_at_end = 1 - (1 - even) ** 2
    crowded_at_both = even**2 * (3 - 2 * even)
    layouts = np.stack([even, crowded_at_begin, crowded_at_end, crowded_at_both])
    shares = layouts[is_first + 2 * is_last]
    times: Array = begin[:, None] * (1 - shares) + end[:, None] * shares
    return times
