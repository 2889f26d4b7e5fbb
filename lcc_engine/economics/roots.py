"""Every real root of a sum of exponentials, such as a present value in the logarithm of 1 + rate.

The method is the proof of Descartes' rule of signs. Scaling the sum by a suitable exponential and
differentiating gives a sum with one change of sign fewer among its coefficients, and by Rolle's
theorem the roots of that one separate the roots of this. So each root is bracketed before it is
sought, a multiple root shows up as a turning point on the axis, and no complex root can be mistaken
for a real one.
"""

import math
import sys
from itertools import groupby

import numpy as np

from lcc_engine.numerics.arrays import Array

_EPSILON = sys.float_info.epsilon
# Bisection alone narrows any bracket to rounding in fewer steps than this.
_MOST_STEPS = 200


def exponential_sum_roots(coefficients: Array, times: Array) -> list[float]:
    """Every x at which sum(coefficients * 2^(-times * x)) is zero.

    Args:
        coefficients: A vector of finite numbers, none of them zero.
        times: One for each, strictly increasing.

    Returns:
        The roots, ascending, with a multiple root listed once.
    """
    changes = np.flatnonzero(np.diff(np.signbit(coefficients)))
    if not len(changes):
        return []
    times = times - times[0]
    chain = [_ExponentialSum(coefficients, np.zeros(len(times)), times)]
    for change in changes[:-1]:
        chain.append(chain[-1].derivative_about((times[change] + times[change + 1]) / 2))
    low, high = chain[0].root_bounds()
    roots: list[float] = []
    for function in reversed(chain):
        roots = function.roots_between([low, *roots, high])
    return roots


class _ExponentialSum:
    """sum(coefficients * 2^(scales - times * x)), with the powers kept apart against overflow."""

    def __init__(self, coefficients: Array, scales: Array, times: Array) -> None:
        self.mantissas, exponents = np.frexp(coefficients)
        self.scales = scales + exponents
        self.scales -= self.scales.max()
        self.times = times
        positive = np.maximum(self.mantissas, 0.0)
        negative = np.maximum(-self.mantissas, 0.0)
        self.parts = np.array([positive, negative, positive * times, negative * times])

    def derivative_about(self, time: float) -> "_ExponentialSum":
        """A sum that is zero where this one, times 2^(time * x), has a turning point."""
        return _ExponentialSum(self.mantissas * (time - self.times), self.scales, self.times)

    def root_bounds(self) -> tuple[float, float]:
        """Beyond these, the last term or the first outweighs all the others together."""
        sizes = self.scales + math.log2(4 * len(self.times))
        low = np.min((self.scales[-1] - sizes[:-1]) / (self.times[-1] - self.times[:-1]))
        high = np.max((sizes[1:] - self.scales[0]) / (self.times[1:] - self.times[0]))
        return float(low), float(high)

    def roots_between(self, points: list[float]) -> list[float]:
        """The roots, given ascending points with at most one root between each and the next."""
        roots = []
        previous = points[0]
        previous_sign = 0
        for sign, group in groupby(points, key=self._sign):
            run = list(group)
            if sign == 0:
                # Neighbours that rounding cannot tell from zero are one multiple root.
                roots.append((run[0] + run[-1]) / 2)
            elif sign == -previous_sign:
                roots.append(self._solve(previous, run[0], rising=sign > 0))
            previous = run[-1]
            previous_sign = sign
        return roots

    def _sums(self, x: float) -> list[float]:
        """The positive terms, the negative terms, and each times its time, to a common factor."""
        exponents = self.scales - self.times * x
        sums: list[float] = (self.parts @ np.exp2(exponents - exponents.max())).tolist()
        return sums

    def _sign(self, x: float) -> int:
        """The sign of the sum, or zero if it is within its own rounding error."""
        positive, negative, positive_moment, negative_moment = self._sums(x)
        error = 2 * _EPSILON * (positive + negative + abs(x) * (positive_moment + negative_moment))
        if abs(positive - negative) <= error:
            return 0
        return 1 if positive > negative else -1

    def _solve(self, low: float, high: float, rising: bool) -> float:
        """The one root in a bracket, by Newton's method with bisection to fall back on.

        It does not use `numerics.roots.find_root`, whose import of `scipy.optimize` would slow the
        start of every `lcc run`. Plain bisection would take many times as many steps.
        """
        x = 0.0 if low < 0 < high else (low + high) / 2
        last_step = high - low
        for _ in range(_MOST_STEPS):
            positive, negative, positive_moment, negative_moment = self._sums(x)
            if abs(positive - negative) <= _EPSILON * positive:
                break
            if (positive > negative) == rising:
                high = x
            else:
                low = x
            step = math.inf
            if positive > 0 and negative > 0:
                # The logarithm of the parts' ratio is nearly straight, unlike their difference.
                slope = negative_moment / negative - positive_moment / positive
                ratio = positive / negative
                if slope and ratio:
                    step = -math.log2(ratio) / slope
            if not (low <= x + step <= high and abs(step) < last_step):
                step = (low + high) / 2 - x
            x += step
            last_step = abs(step)
            if last_step <= 2 * _EPSILON * abs(x):
                break
        return x
