"""Percentile and mean lives of any system, found numerically from its cumulative hazard."""

from collections.abc import Callable

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.roots import HALVINGS_TO_ROUNDING, bisect

# The cumulative hazard at each of draws x times.
Hazard = Callable[[Array], Array]

# A time is sought within this many factors of e of a typical one.
_LOG_RANGE = 45.0

# Panels end where the hazard reaches these, so that steep and flat lives get their points alike.
_PANEL_LEVELS = np.array(
    [[1e-9, 1e-6, 1e-4, 2e-3, 0.02, 0.08, 0.25, 0.55, 1, 1.7, 2.8, 4.5, 7, 11, 17, 25, 36, 60]]
)
# The integral does not depend on just where its panels end, so a rough search will do.
_PANEL_HALVINGS = 17
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)

_RELATIVE_STEP = 1e-4


def time_to_reach(
    hazard: Hazard, levels: Array, typical: Array, halvings: int = HALVINGS_TO_ROUNDING
) -> Array:
    """The time at which the cumulative hazard reaches each level, by bisection on ln(time).

    Args:
        hazard: The system's cumulative hazard.
        levels: Values of -ln(reliability), 1 x levels.
        typical: A time of about the size of the life, draws x 1.
        halvings: Fewer give a rougher answer sooner.

    Returns:
        Times, draws x levels. One that is not within e^45 times `typical` is infinite.
    """

    def reached(log_ratio: Array) -> Mask:
        # A hazard of NaN counts as reached, so that it is not taken for an endless life.
        return ~(hazard(typical * np.exp(log_ratio)) < levels)

    limit = np.full((len(typical), levels.shape[-1]), _LOG_RANGE)
    low, high = bisect(reached, -limit, limit, halvings=halvings)
    return np.where(high == _LOG_RANGE, np.inf, typical * np.exp((low + high) / 2))


def mean_life(hazard: Hazard, typical: Array, limit: Array | float = np.inf) -> Array:
    """The integral of reliability from 0, by Gauss-Legendre quadrature on ln(time).

    Args:
        hazard: The system's cumulative hazard.
        typical: A time of about the size of the life, draws x 1.
        limit: The time at which the integral ends.

    Returns:
        The mean life, draws x 1. It is infinite for a system that may never fail.
    """
    edges = np.minimum(time_to_reach(hazard, _PANEL_LEVELS, typical, _PANEL_HALVINGS), limit)
    endless = np.isinf(edges[:, -1:])
    log_edges = np.log(np.where(endless, 1.0, edges))
    centres = (log_edges[:, 1:] + log_edges[:, :-1]) / 2
    half_widths = np.diff(log_edges) / 2
    times = np.exp(centres[..., None] + half_widths[..., None] * _NODES)
    reliability = np.exp(-hazard(times.reshape(len(times), -1))).reshape(times.shape)
    panels = half_widths * ((times * reliability) @ _WEIGHTS)
    # Before the first edge the reliability is 1.
    return np.where(endless, np.inf, edges[:, :1] + panels.sum(axis=1, keepdims=True))


def slope(hazard: Hazard, time: Array) -> Array:
    """The failure rate at `time`, draws x 1, by a five-point difference of the hazard."""
    values = hazard(time * (1 + _RELATIVE_STEP * np.array([[-2, -1, 1, 2]])))
    difference = values @ np.array([1, -8, 8, -1])
    return np.asarray(difference[:, None] / (12 * _RELATIVE_STEP * time))


def averaging_points() -> tuple[Array, Array]:
    """Gauss-Legendre points for an average over a period.

    Returns:
        Shares of the period, and weights that add up to 1. The shares crowd towards the start,
        where a system settles.
    """
    edges = np.append(0, 3.0 ** np.arange(-13, 1))
    nodes, weights = np.polynomial.legendre.leggauss(8)
    centres = (edges[1:, None] + edges[:-1, None]) / 2
    half_widths = np.diff(edges)[:, None] / 2
    return (centres + half_widths * nodes).ravel(), (half_widths * weights).ravel()
