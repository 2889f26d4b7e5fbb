"""Adaptive integration against a distribution, and tables of monotone chances, for many draws at once.

Only distribution functions are sampled, never densities. A peak or a singularity then shows as a step between two
nodes and cannot be missed.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev, legendre

from lcc_engine.arrays import Array
from lcc_engine.errors import ModelError
from lcc_engine.ram.markov_topology import Indices, blocks

Pair = Callable[[Indices, Array], Array]
"""Two chances with a constant sum, (2, rows, nodes), at times (rows, nodes). Each is precise when it is the smaller."""
Curves = Callable[[Indices, Array, slice], Array]
"""The chosen ones of several monotone chances, (chances, rows, nodes), for the draw and the times of each row."""

_DEGREE = 12
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_INTEGRAL_TOLERANCE = 1e-6
_TABLE_TOLERANCE = 1e-6
_MOST_HALVINGS = 52
_MOST_PANELS = 1_000_000
_TINY = 1e-15
_FLOOR = 1e-100
_UNSETTLED = ("has lives that cannot be combined accurately", "Use laws with less extreme shapes or spreads.")


def _rule(nodes: Array) -> Array:
    """The matrix M for which f M g is the integral of f dg, for the polynomials through values at the nodes."""
    degree = len(nodes) - 1
    basis = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    points, weights = legendre.leggauss(degree + 1)
    rule: Array = chebyshev.chebval(points, basis) * weights @ chebyshev.chebval(points, chebyshev.chebder(basis)).T
    return rule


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


def _integrate(values: Pair, distribution: Pair, rows: Indices, lower: Array, upper: Array) -> Array:
    def gather(parts: Array, owners: Indices) -> Array:
        return np.stack([np.bincount(owners, part, len(rows)) for part in parts])

    totals = (values(rows, lower[:, None]) * distribution(rows, lower[:, None])[0])[..., 0] * (lower == 0)
    owners, begin, end = np.arange(len(rows)), lower, upper
    for halving in range(2 * _MOST_HALVINGS):
        times = _spread(begin, end, (begin == lower[owners]), (end == upper[owners]))
        heights, (below, above) = values(rows[owners], times), distribution(rows[owners], times)
        mass = np.where((below[:, :1] < above[:, :1]), below - below[:, :1], above[:, :1] - above)
        steps = np.abs(np.diff(mass))
        least = np.einsum("cpn,pn->cp", np.minimum(heights[..., 1:], heights[..., :-1]), steps)
        smaller = np.where(heights[0, :, 6:7] < heights[1, :, 6:7], heights[0], heights[1])
        doubts = np.abs(np.diff(smaller)) * steps
        doubt = doubts.sum(axis=1)
        fine = np.einsum("cpn,pn->cp", heights, mass @ _FINE.T)
        error = np.abs(
            np.einsum("pn,pn->p", smaller, mass @ _FINE.T)
            - np.einsum("pn,pn->p", smaller[:, ::2], mass[:, ::2] @ _COARSE.T)
        )
        # Where both functions jump between the same two nodes, the rules agree without knowing which jumps first.
        hidden = doubts.max(axis=1) > 0.25 * np.ptp(smaller, axis=1) * steps.sum(axis=1)
        scale = np.maximum((totals + gather(least, owners)).min(axis=0), _FLOOR)
        allowed = (_INTEGRAL_TOLERANCE * scale * _slack(scale))[owners]
        # Just past a location parameter, rounding of the time itself limits the precision.
        allowed += 1e-12 * (end - begin < 1e-5 * end)
        done = np.where(hidden, doubt, np.minimum(error, doubt)) <= allowed
        done |= (halving == 2 * _MOST_HALVINGS - 1 or end - begin < 1e-14 * end) & (doubt < _INTEGRAL_TOLERANCE)
        totals += gather(np.clip(fine, least, least + doubt)[:, done], owners[done])
        if done.all():
            return totals
        if len(owners) > _MOST_PANELS / 10:
            break
        middle = times[~done, _DEGREE // 2]
        owners, begin, end = np.tile(owners[~done], 2), np.append(begin[~done], middle), np.append(middle, end[~done])
    raise ModelError(*_UNSETTLED)


def _spread(begin: Array, end: Array, first: Array, last: Array) -> Array:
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
        if len(draws) > _MOST_PANELS / 10:
            raise ModelError(*_UNSETTLED)
        places = begin[:, None] + width * (_NODES + 1) / 2
        chances = curves(draws, np.exp(origin[draws, None] + span[draws, None] * places), slice(None))
        logs = np.log(np.maximum(chances, _FLOOR))
        series = logs @ _TO_SERIES.T
        settled = np.abs(series[..., -3:]).sum(axis=-1) <= _TABLE_TOLERANCE * _slack(chances.max(axis=-1))
        # No polynomial follows the logarithm at a location parameter, so there the absolute error decides.
        settled |= (width * span[draws] < 1e-3) & (np.ptp(chances, axis=-1) < _TABLE_TOLERANCE / 10)
        done = settled.all(axis=0) | (width < 2.0**-_MOST_HALVINGS)
        bounds = np.stack([logs.min(axis=-1), logs.max(axis=-1)], axis=-1)
        panels.append((draws[done], begin[done], np.full(done.sum(), width), series[:, done], bounds[:, done]))
        width /= 2
        draws, begin = np.tile(draws[~done], 2), np.append(begin[~done], begin[~done] + width)
    owners, begins, widths, series, bounds = (
        np.concatenate(parts, axis=min(parts[0].ndim - 1, 1)) for parts in zip(*panels, strict=True)
    )
    # Complex numbers sort by their real part first, so one search finds the draw and the panel.
    keys = owners + 1j * begins
    order = np.argsort(keys)
    keys, coefficients = keys[order], np.ascontiguousarray(series.transpose(2, 0, 1))

    def table(draws: Indices, times: Array, wanted: slice) -> Array:
        places = (np.log(np.clip(times, start[draws, None], end[draws, None])) - origin[draws, None]) / span[
            draws, None
        ]
        places = np.maximum(places, 0.0)
        panel = order[np.searchsorted(keys, draws[:, None] + 1j * places, side="right") - 1]
        local = 2 * (places - begins[panel]) / widths[panel] - 1
        logs = chebyshev.chebval(local, coefficients[:, wanted].take(panel, axis=-1), tensor=False)
        logs = np.clip(logs, bounds[wanted, panel, 0], bounds[wanted, panel, 1])
        return np.where(logs > np.log(_FLOOR) + 1, np.exp(logs), 0.0)

    return table
