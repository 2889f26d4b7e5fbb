"""Adaptive integration against a distribution, and tables of monotone chances, for many draws at once.

Only distribution functions are sampled, never densities. A peak or a singularity then shows as a step between two
nodes and cannot be missed.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.topology import Indices, Mask, blocks

Pair = Callable[[Indices, Array], Array]
"""Two chances with a constant sum, (2, rows, nodes), at times (rows, nodes). Each is precise when it is the smaller."""
Curves = Callable[[Indices, Array, slice], Array]
"""The chosen ones of several monotone chances, (chances, rows, nodes), for the draw and the times of each row."""

_DEGREE = 12
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_HIGHEST = _TO_SERIES[-3:].T
_INTEGRAL_TOLERANCE = 1e-6
_TABLE_TOLERANCE = 1e-6
_MOST_HALVINGS = 52
_MOST_PANELS = 200_000
_TINY = 1e-15
_FLOOR = 1e-100
_UNSETTLED = (
    "has lives that cannot be combined accurately",
    "Use laws with less extreme shapes or spreads.",
)


def _rule(nodes: Array) -> Array:
    """The matrix that turns the steps of g between the nodes into weights on f, for the integral of f dg."""
    degree = len(nodes) - 1
    basis = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    points, weights = legendre.leggauss(degree + 1)
    rule: Array = (
        chebyshev.chebval(points, basis)
        * weights
        @ chebyshev.chebval(points, chebyshev.chebder(basis)).T
    )
    return np.cumsum(rule[:, :0:-1], axis=1)[:, ::-1].T


_FINE, _COARSE = _rule(_NODES), _rule(_NODES[::2])


def _slack(chance: Array) -> Array:
    """How much to relax a relative tolerance, so that little work goes on chances that can never matter."""
    slack: Array = np.maximum(_TINY / np.maximum(chance, _FLOOR), 1.0) ** 0.2
    return slack


def expectations(values: Pair, distribution: Pair, lower: Array, upper: Array) -> Array:
    """The integrals of both monotone `values` against `distribution` from `lower` to `upper`, as (2, rows).

    From a `lower` of 0 they include the chance that lies at 0 itself.
    """
    totals = np.empty((2, len(lower)))
    for rows in blocks(len(lower), 100):
        totals[:, rows] = _integrate(values, distribution, rows, lower[rows], upper[rows])
    return totals


def _integrate(
    values: Pair, distribution: Pair, rows: Indices, lower: Array, upper: Array
) -> Array:
    def gather(parts: Array, owners: Indices) -> Array:
        return np.stack([np.bincount(owners, part, len(rows)) for part in parts])

    totals: Array = (values(rows, lower[:, None]) * distribution(rows, lower[:, None])[0])[
        ..., 0
    ] * (lower == 0)
    owners, begin, end = np.arange(len(rows)), lower, upper
    for halving in range(2 * _MOST_HALVINGS):
        times = _spread(begin, end, (begin == lower[owners]), (end == upper[owners]))
        estimate, least, error = _estimate(
            values(rows[owners], times), distribution(rows[owners], times)
        )
        scale = np.maximum((totals + gather(least, owners)).min(axis=0), _FLOOR)
        allowed = (_INTEGRAL_TOLERANCE * scale * _slack(scale))[owners]
        # Just past a location parameter, rounding of the time itself limits the precision.
        allowed += 1e-12 * (end - begin < 1e-5 * end)
        unsplittable = end - begin < 1e-14 * end
        done = error <= np.where(unsplittable, _INTEGRAL_TOLERANCE, allowed)
        totals += gather(estimate[:, done], owners[done])
        if done.all():
            return totals
        if len(owners) > _MOST_PANELS:
            break
        # A span of many decades is split by its logarithm, and one from 0 ever closer to 0.
        middle = np.where(end > 64 * begin, np.sqrt(begin) * np.sqrt(end), times[:, _DEGREE // 2])
        middle = np.where(begin == 0, end * 0.5 ** (halving + 1), middle)[~done]
        owners, begin, end = (
            np.tile(owners[~done], 2),
            np.append(begin[~done], middle),
            np.append(middle, end[~done]),
        )
    raise ModelError(*_UNSETTLED)


def _estimate(heights: Array, distribution: Array) -> tuple[Array, Array, Array]:
    """For each panel, both integrals, lower bounds on them, and the error that they share."""
    below, above = distribution
    steps = np.maximum(np.where(below[:, 1:] < above[:, :-1], np.diff(below), -np.diff(above)), 0.0)
    smaller = heights[heights.sum(axis=2).argmin(axis=0), np.arange(len(steps))]
    least = np.einsum("cpn,pn->cp", np.minimum(heights[..., 1:], heights[..., :-1]), steps)
    room = np.einsum("cpn,pn->cp", np.maximum(heights[..., 1:], heights[..., :-1]), steps) - least
    weights = steps @ _FINE
    coarse = np.einsum("pn,pn->p", smaller[:, ::2], (steps[:, ::2] + steps[:, 1::2]) @ _COARSE)
    error = np.abs(np.einsum("pn,pn->p", smaller, weights) - coarse)
    # The rules can agree by chance across a kink, which the highest coefficients still show.
    error += np.abs(smaller @ _HIGHEST).sum(axis=1) * steps.sum(axis=1) / _DEGREE
    error += (
        np.abs(steps.cumsum(axis=1) @ _HIGHEST[1:]).sum(axis=1) * np.ptp(smaller, axis=1) / _DEGREE
    )
    # Where both functions jump between the same two nodes, no rule knows which jumps first.
    doubts = np.abs(np.diff(smaller)) * steps
    doubt, box = doubts.sum(axis=1), np.ptp(smaller, axis=1) * steps.sum(axis=1)
    error = np.where(doubts.max(axis=1) > box / 4, doubt, np.minimum(error, doubt))
    return np.clip(np.einsum("cpn,pn->cp", heights, weights), least, least + room), least, error


def _spread(begin: Array, end: Array, first: Mask, last: Mask) -> Array:
    """Nodes for each panel. Crowding them at the ends of the whole span smooths a law's root-like start."""
    even = (_NODES + 1) / 2
    layouts = np.stack([even, even**2, 1 - (1 - even) ** 2, even**2 * (3 - 2 * even)])
    shares = layouts[first + 2 * last]
    times: Array = begin[:, None] * (1 - shares) + end[:, None] * shares
    return times


def tabulate(curves: Curves, start: Array, end: Array) -> Curves:
    """A cheap copy of `curves` from `start` to `end` of each draw: piecewise polynomials on logarithmic axes."""
    origin, span = np.log(start), np.log(end) - np.log(start)
    draws, begin, width = np.arange(len(start)), np.zeros(len(start)), 1.0
    panels = []
    while len(draws):
        if len(draws) > _MOST_PANELS:
            raise ModelError(*_UNSETTLED)
        places = begin[:, None] + width * (_NODES + 1) / 2
        chances = curves(
            draws, np.exp(origin[draws, None] + span[draws, None] * places), slice(None)
        )
        logs = np.log(np.maximum(chances, _FLOOR))
        series = logs @ _TO_SERIES.T
        error, largest = np.abs(logs @ _HIGHEST).sum(axis=-1), chances.max(axis=-1)
        settled = error <= _TABLE_TOLERANCE * _slack(largest)
        # No polynomial follows the logarithm at a location parameter, so there the absolute error decides.
        absolute = np.minimum(np.ptp(chances, axis=-1), error * largest)
        settled |= (width * span[draws] < 1e-3) & (absolute < _TABLE_TOLERANCE)
        done = settled.all(axis=0) | (width < 2.0**-_MOST_HALVINGS)
        bounds = np.stack([logs.min(axis=-1), logs.max(axis=-1)], axis=-1)
        panels.append(
            (draws[done], begin[done], np.full(done.sum(), width), series[:, done], bounds[:, done])
        )
        width /= 2
        draws, begin = np.tile(draws[~done], 2), np.append(begin[~done], begin[~done] + width)
    owners, begins, widths, series, bounds = (
        np.concatenate(parts, axis=min(parts[0].ndim - 1, 1)) for parts in zip(*panels, strict=True)
    )
    # Complex numbers sort by their real part first, so one search finds the draw and the panel.
    keys = owners + 1j * begins
    order = np.argsort(keys)
    keys, coefficients = keys[order], np.ascontiguousarray(series.transpose(2, 0, 1))

    # Before its start, a small chance goes on as a power of time.
    first = order[np.searchsorted(keys, np.arange(len(start)))]
    slopes = (
        chebyshev.chebval(-1.0, chebyshev.chebder(coefficients[:, :, first])) * 2 / widths[first]
    )
    slopes = np.where(bounds[:, first, 0] < np.log(0.5), np.maximum(slopes, 0.0), 0.0)

    def table(draws: Indices, times: Array, wanted: slice) -> Array:
        draws = draws[:, None]
        places = (np.log(np.maximum(times, np.finfo(float).tiny)) - origin[draws]) / span[draws]
        inside = np.clip(places, 0.0, 1.0)
        panel = order[np.searchsorted(keys, draws + 1j * inside, side="right") - 1]
        local = 2 * (inside - begins[panel]) / widths[panel] - 1
        logs = chebyshev.chebval(local, coefficients[:, wanted].take(panel, axis=-1), tensor=False)
        logs = np.clip(logs, bounds[wanted, panel, 0], bounds[wanted, panel, 1])
        logs += slopes[wanted, draws] * np.minimum(places, 0.0)
        return np.where(logs > np.log(_FLOOR) + 1, np.exp(logs), 0.0)

    return table
