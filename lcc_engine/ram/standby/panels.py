"""Polynomials through Chebyshev points on a panel, as the integrals and the tables both use them.

Trefethen, Approximation Theory and Approximation Practice.
"""

import numpy as np
from numpy.polynomial import chebyshev

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array

DEGREE = 12
# The points, rising from -1 to 1.
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
# These turn values at the points into the Chebyshev series, and into its three highest
# coefficients, whose size estimates the error.
TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
TO_HIGHEST = TO_SERIES[-3:].T

MOST_PANELS = 200_000
# A smaller probability is taken as none.
LEAST_PROBABILITY = 1e-100
# Below this probability, tolerances are relaxed by the fifth root of the ratio.
_RELAXED_BELOW = 1e-15


def slack(probability: Array) -> Array:
    """How much to relax a relative tolerance, so that little work goes on what can never matter."""
    shortfall = _RELAXED_BELOW / np.maximum(probability, LEAST_PROBABILITY)
    factor: Array = np.maximum(shortfall, 1.0) ** 0.2
    return factor


def unsettled() -> ModelError:
    """The refusal for when splitting the panels does not meet the tolerance."""
    return ModelError(
        "has lives that cannot be combined accurately",
        "Use laws with less extreme shapes or spreads.",
    )
