"""Scores from 0 to 1 on one criterion. A score that has no meaning is NaN."""

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask


def lowest_over_bid(measures: Array, admitted: Mask) -> Array:
    """Score a measure that should be low, such as a price: lowest / measure, at most 1.

    Args:
        measures: Alternatives x draws. Only positive ones can be scored.
        admitted: Which of them may set the lowest.

    Returns:
        The scores, alternatives x draws.
    """
    lowest = _yardsticks(measures, admitted, otherwise=np.inf).min(axis=0)
    scorable = np.where((measures > 0) & (lowest > 0), measures, np.nan)
    return np.asarray(np.minimum(lowest / scorable, 1))


def bid_over_highest(measures: Array, admitted: Mask) -> Array:
    """Score a measure that should be high: measure / highest, at most 1.

    Args:
        measures: Alternatives x draws. Negative ones cannot be scored.
        admitted: Which of them may set the highest.

    Returns:
        The scores, alternatives x draws.
    """
    highest = _yardsticks(measures, admitted, otherwise=-np.inf).max(axis=0)
    scorable = np.where(measures >= 0, measures, np.nan)
    return np.asarray(np.minimum(scorable / np.where(highest > 0, highest, 1), 1))


def linear(measures: Array, worst: Array, best: Array) -> Array:
    """Score a measure on a fixed scale: (measure - worst) / (best - worst), from 0 to 1.

    Args:
        measures: Alternatives x draws.
        worst: The measure that scores 0.
        best: The measure that scores 1. It may lie on either side of `worst`, but not on it.

    Returns:
        The scores, alternatives x draws.
    """
    span = np.where(best != worst, best - worst, np.nan)
    return np.asarray(np.clip((measures - worst) / span, 0, 1))


def _yardsticks(measures: Array, admitted: Mask, otherwise: float) -> Array:
    """The measures to score against. One that is ruled out does not count, unless all are."""
    return np.where(admitted | ~admitted.any(axis=0), measures, otherwise)
