"""Lives and means of any system, from its cumulative hazard: a function of draws x times."""

from collections.abc import Callable

import numpy as np

from lcc_engine.numerics.arrays import Array

Hazard = Callable[[Array], Array]

# Panels end where the hazard reaches these, so that steep and flat lives get their points alike.
_LEVELS = np.array(
    [[1e-9, 1e-6, 1e-4, 2e-3, 0.02, 0.08, 0.25, 0.55, 1, 1.7, 2.8, 4.5, 7, 11, 17, 25, 36, 60]]
)
_REACH = 45.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def time_to_reach(hazard: Hazard, levels: Array, typical: Array, halvings: int = 52) -> Array:
    """When the hazard reaches each level; infinite if not within e^45 times the `typical` time of each draw."""
    middle, step = np.zeros((len(typical), levels.shape[-1])), _REACH
    for _ in range(halvings):
        step /= 2
        middle += np.where(hazard(typical * np.exp(middle)) < levels, step, -step)
    return np.where(middle + 2 * step > _REACH, np.inf, typical * np.exp(middle))


def mean_life(hazard: Hazard, typical: Array, limit: Array | float = np.inf) -> Array:
    """The integral of reliability up to `limit`, for draws x 1."""
    edges = np.minimum(time_to_reach(hazard, _LEVELS, typical, halvings=17), limit)
    endless = np.isinf(edges[:, -1:])
    logarithms = np.log(np.where(endless, 1.0, edges))
    centres, reaches = (logarithms[:, 1:] + logarithms[:, :-1]) / 2, np.diff(logarithms) / 2
    times = np.exp(centres[..., None] + reaches[..., None] * _NODES)
    heights = times * np.exp(-hazard(times.reshape(len(times), -1))).reshape(times.shape)
    return np.where(
        endless, np.inf, edges[:, :1] + (reaches * (heights @ _WEIGHTS)).sum(axis=1, keepdims=True)
    )


def slope(hazard: Hazard, time: Array) -> Array:
    """The hazard rate, by a five-point difference."""
    values = hazard(time * (1 + 1e-4 * np.array([[-2, -1, 1, 2]])))
    return np.asarray((values @ np.array([1, -8, 8, -1]))[:, None] / (12e-4 * time))


def averaging_points() -> tuple[Array, Array]:
    """Shares of a period and their weights, packed toward its start, where a system settles."""
    edges = np.append(0, 3.0 ** np.arange(-13, 1))
    nodes, weights = np.polynomial.legendre.leggauss(8)
    centres, reaches = (edges[1:, None] + edges[:-1, None]) / 2, np.diff(edges)[:, None] / 2
    return (centres + reaches * nodes).ravel(), (reaches * weights).ravel()
