"""Searches within a bracket: two values between which a root or a change is known to lie.

- `find_root` solves one continuous equation, in few calls of the function.
- `bisect` halves many brackets at once, and needs only a yes/no test.
- `narrow_to_first_change` tries many points of each bracket in one call. It suits a test that
  costs as much for one point as for hundreds, or whose answer may change more than once.
"""

from collections.abc import Callable

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask

# This many halvings narrow a bracket to the rounding error of its first width.
HALVINGS_TO_ROUNDING = 52
# Brent's method usually takes about ten steps, but several times as many as bisection at worst.
_MOST_BRENT_STEPS = 300


def find_root(
    function: Callable[[float], float], low: float, high: float, *, tolerance: float
) -> float:
    """A value at which a continuous function is zero, by Brent's method.

    The first call imports `scipy.optimize`, which is too slow for the path of `lcc run`.

    Args:
        function: Has opposite signs at `low` and `high`, or is zero at one of them.
        low: One end of the bracket.
        high: The other end, on either side of `low`.
        tolerance: The absolute error allowed in the root.

    Raises:
        ValueError: If the function has the same sign at both ends.

    Brent, Algorithms for Minimization without Derivatives, chapter 4.
    """
    from scipy import optimize

    return float(optimize.brentq(function, low, high, xtol=tolerance, maxiter=_MOST_BRENT_STEPS))


def bisect(
    reached: Callable[[Array], Mask],
    low: Array,
    high: Array,
    *,
    halvings: int = HALVINGS_TO_ROUNDING,
) -> tuple[Array, Array]:
    """Narrow many brackets at once, each onto the point where a test turns from false to true.

    The ends are never tested. Where the test holds throughout, `low` comes back unchanged, and
    where it never holds, `high` does.

    Args:
        reached: Takes one point in each bracket, and says which lie at or past the change.
        low: The ends before the change, in an array of any shape.
        high: The ends after the change, in the same shape.
        halvings: How many times to call the test.

    Returns:
        The new `low` and `high`.
    """
    for _ in range(halvings):
        middle = (low + high) / 2
        is_past = reached(middle)
        low = np.where(is_past, low, middle)
        high = np.where(is_past, middle, high)
    return low, high


def narrow_to_first_change(
    changes: Callable[[Array], Mask], brackets: Array, *, steps: int, rounds: int
) -> Array:
    """Narrow many brackets at once, each onto the first change that is seen in it.

    Each round cuts every bracket into equal steps, and keeps the first step that holds a change.
    If none does, it keeps the last.

    Args:
        changes: Takes the points, brackets x (steps + 1) with both ends among them, and says
            which steps hold a change, brackets x steps. For a yes/no test that is false at the
            start, this is its answer at `points[:, 1:]`.
        brackets: The start and the end of each, brackets x 2. They may run in either direction.
        steps: How many steps a round cuts a bracket into.
        rounds: How many times to call `changes`.

    Returns:
        The new brackets, each steps^rounds times narrower.
    """
    shares = np.linspace(0, 1, steps + 1)
    for _ in range(rounds):
        points = brackets[:, :1] + shares * np.diff(brackets)
        # Rounding must not move the end back across the change.
        points[:, -1] = brackets[:, 1]
        holds_change = changes(points)
        first = np.where(holds_change.any(axis=1), holds_change.argmax(axis=1), steps - 1)
        brackets = np.take_along_axis(points, np.column_stack([first, first + 1]), axis=1)
    return brackets
