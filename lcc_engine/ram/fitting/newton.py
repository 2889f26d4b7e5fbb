"""Newton's method for a smooth function of a few variables, each of order one.

It tells a true maximum from a ridge that rises for ever, which a test of the gradient alone does not.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

STEP = 2e-4
_SETTLED = 1e-5
_LONGEST_MOVE = 2.0
_FLAT = 1e-4  # a curvature that leaves a standard error of 100


class Peak(NamedTuple):
    point: Array
    value: float
    curvature: Array  # minus the second derivatives
    found: bool


def _derivatives(
    function: Callable[[Array], float], point: Array, value: float
) -> tuple[Array, Array]:
    steps = STEP * np.eye(len(point))
    above, below = (np.array([function(point + sign * step) for step in steps]) for sign in (1, -1))
    bends = 2 * value - above - below
    curvature = np.diag(bends)
    for first, second in combinations(range(len(point)), 2):
        both = steps[first] + steps[second]
        bend = 2 * value - function(point + both) - function(point - both)
        curvature[first, second] = curvature[second, first] = (
            bend - bends[first] - bends[second]
        ) / 2
    return (above - below) / (2 * STEP), curvature / STEP**2


def maximise(function: Callable[[Array], float], start: ArrayLike, rounds: int = 80) -> Peak:
    """The local maximum, or else the highest point reached."""
    point = np.array(start, dtype=float, ndmin=1)
    value = function(point)
    curvature: Array = np.zeros((len(point), len(point)))
    for _ in range(rounds):
        slope, curvature = _derivatives(function, point, value)
        if not np.isfinite(curvature).all():
            break
        bends, directions = np.linalg.eigh(curvature)
        move = directions @ (slope @ directions / np.maximum(np.abs(bends), _FLAT / 100))
        length = np.abs(move).max()
        if length < _SETTLED:
            return Peak(
                point + move, value + float(slope @ move) / 2, curvature, bool(bends[0] > _FLAT)
            )
        move *= min(1, _LONGEST_MOVE / length)
        for _ in range(30):
            if (reached := function(point + move)) >= value - 1e-13 * abs(value):
                break
            move /= 2
        else:
            break
        point, value = point + move, reached
    return Peak(point, value, curvature, False)
