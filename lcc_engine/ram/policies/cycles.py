"""A cycle under a maintenance policy: the time from a new unit to its failure or replacement.

What a cycle brings is found for a unit whose life is known, and then averaged over the lives.
"""

from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.distributions import LifeLaw

# The Gauss-Legendre rule for one panel, on (-1, 1).
PANEL_POINTS, PANEL_WEIGHTS = np.polynomial.legendre.leggauss(4)

# The cumulative hazards at which panels end, whatever the policy.
_EARLY_EDGES = (1e-14, 1e-11, 1e-8, 1e-6, 1e-4, 1e-3, 0.01, 0.04, 0.12, 0.3, 0.6)
_LATE_EDGES = (1, 1.6, 2.5, 4, 6, 9, 14, 21, 30)
_EDGES = np.array(_EARLY_EDGES + _LATE_EDGES)


class Cycle(NamedTuple):
    """The means of one cycle."""

    failures: Array  # the probability that it ends in failure
    checks: Array
    length: Array


def representative_lives(distribution: LifeLaw, *breaks: Array) -> tuple[Array, Array]:
    """Quadrature points for averaging a function of the life over its distribution.

    Args:
        distribution: With parameters of rows x 1.
        breaks: The lives at which the function jumps or bends, each rows x any number.

    Returns:
        Lives and their probabilities, each rows x points.
    """
    hazards = np.clip(distribution.cumulative_hazard(np.hstack(breaks)), _EDGES[0], _EDGES[-1])
    rows = len(hazards)
    edges = np.sort(np.hstack([hazards, np.tile(_EDGES, (rows, 1))]))[..., None]
    starts = edges[:, :-1]
    ends = edges[:, 1:]
    # The rule runs over the logarithm of the hazard. Each panel then gets its exact probability.
    nodes = starts * (ends / starts) ** ((1 + PANEL_POINTS) / 2)
    weights = PANEL_WEIGHTS * nodes * np.exp(-nodes)
    panel_probability = np.exp(-starts) * -np.expm1(starts - ends)
    weights *= panel_probability / weights.sum(axis=-1, keepdims=True)
    lives = distribution.percentile_life(-np.expm1(-nodes.reshape(rows, -1)))
    return lives, weights.reshape(rows, -1)
