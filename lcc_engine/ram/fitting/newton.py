"""Newton's method for the maximum of a smooth function of a few variables, each of order one.

It tells a true maximum from a ridge that rises for ever, which a test of the gradient does not.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

# The step of a central difference: near the fourth root of rounding, as suits second derivatives.
STEP = 2e-4
_SETTLED = 1e-5
_LONGEST_MOVE = 2.0
_MOST_HALVINGS = 30
# A curvature that leaves a standard error of 100.
_FLAT = 1e-4
# A relative fall this small is rounding, and does not count against a move.
_HARMLESS_FALL = 1e-13


class Peak(NamedTuple):
    """Where a search ended."""

    point: Array
    value: float
    curvature: Array  # minus the matrix of second derivatives
    found: bool  # whether the function falls away in every direction


def maximise(function: Callable[[Array], float], start: ArrayLike, rounds: int = 80) -> Peak:
    """Climb to a local maximum, with derivatives by central differences.

    Args:
        function: Takes a vector. It may return minus infinity where it has no value.
        start: The first point to try.
        rounds: The most moves to make.

    Returns:
        The maximum, or else the highest point reached.
    """
    point = np.array(start, dtype=float, ndmin=1)
    value = function(point)
    curvature: Array = np.zeros((len(point), len(point)))
    for _ in range(rounds):
        slope, curvature = _derivatives(function, point, value)
        if not np.isfinite(curvature).all():
            break
        # Taking each curvature's size, whatever its sign, makes every move go uphill.
        bends, directions = np.linalg.eigh(curvature)
        move = directions @ (slope @ directions / np.maximum(np.abs(bends), _FLAT / 100))
        length = np.abs(move).max()
        if length < _SETTLED:
            top = value + float(slope @ move) / 2
            return Peak(point + move, top, curvature, found=bool(bends[0] > _FLAT))
        higher = _uphill(function, point, value, move * min(1, _LONGEST_MOVE / length))
        if higher is None:
            break
        point, value = higher
    return Peak(point, value, curvature, found=False)


def _uphill(
    function: Callable[[Array], float], point: Array, value: float, move: Array
) -> tuple[Array, float] | None:
    """The point and value after a move, which is halved until the function does not fall."""
    for _ in range(_MOST_HALVINGS):
        reached = function(point + move)
        if reached >= value - _HARMLESS_FALL * abs(value):
            return point + move, reached
        move = move / 2
    return None


def _derivatives(
    function: Callable[[Array], float], point: Array, value: float
) -> tuple[Array, Array]:
    """The gradient and the curvature at a point where the function has this value."""
    steps = STEP * np.eye(len(point))
    above = np.array([function(point + step) for step in steps])
    below = np.array([function(point - step) for step in steps])
    bends = 2 * value - above - below
    curvature = np.diag(bends)
    for first, second in combinations(range(len(point)), 2):
        both = steps[first] + steps[second]
        diagonal_bend = 2 * value - function(point + both) - function(point - both)
        mixed = (diagonal_bend - bends[first] - bends[second]) / 2
        curvature[first, second] = mixed
        curvature[second, first] = mixed
    return (above - below) / (2 * STEP), curvature / STEP**2
