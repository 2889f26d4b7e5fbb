"""What each operator and function computes, on arrays of draws x rows x years.

An axis of length one does not vary. An undefined result is NaN and stays NaN through comparisons
and choices, so that it is found wherever it matters and ignored in a branch that is not taken.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close, snap

Operation = Callable[..., Array]

# What a few unit conversions can leave in the last digits of a float.
_ROUNDING_ERROR = 2e-15
# A smaller number is a year of the study, and not of the calendar.
FIRST_CALENDAR_YEAR = 1000


def add(*terms: Array) -> Array:
    """The sum of any number of terms."""
    if not terms:
        return np.zeros((1, 1, 1))
    # Smallest first, so that what does not vary is summed before it is spread over the draws.
    return reduce(np.add, sorted(terms, key=np.size))


def subtract(left: Array, right: Array) -> Array:
    """The difference, which is exactly zero where only rounding separates the two."""
    # No relative tolerance reaches a boundary at zero, so ceil(1 - 0.7 - 0.3) would be 1.
    difference = left - right
    return np.where(np.abs(difference) < _ROUNDING_ERROR * np.abs(right), 0.0, difference)


def multiply(left: Array, right: Array) -> Array:
    return left * right


def divide(left: Array, right: Array) -> Array:
    """The quotient, undefined where the divisor is zero."""
    if not right.all():
        right = np.where(right == 0, np.nan, right)
    return left / right


def power(base: Array, exponent: Array) -> Array:
    return _defined(np.power(base, exponent), base, exponent)


def negate(values: Array) -> Array:
    return -values


def same(values: Array) -> Array:
    """The values unchanged, for a node that only describes them anew."""
    return values


def as_planned(values: Array, *, always: bool = False) -> Array:
    """The values unchanged, as a forecast that a decision rests on.

    The decision is made before anything is drawn, so in a draw they keep their stated value.
    With `always` they keep it in any trial, as the decision is too slow to make again.
    """
    return values


def _defined(result: Array | Mask, *operands: Array) -> Array:
    """A result as numbers, undefined wherever an operand is not finite."""
    values = result.astype(float, copy=False)
    for operand in operands:
        if not np.isfinite(operand).all():
            values = np.where(np.isfinite(operand), values, np.nan)
    return values


def less(left: Array, right: Array) -> Array:
    """One where `left` is smaller by more than the tolerance, and else zero."""
    return _defined((left < right) & ~close(left, right), left, right)


def at_most(left: Array, right: Array) -> Array:
    """One where `left` is smaller, or equal within the tolerance, and else zero."""
    return _defined((left < right) | close(left, right), left, right)


def greater(left: Array, right: Array) -> Array:
    return less(right, left)


def at_least(left: Array, right: Array) -> Array:
    return at_most(right, left)


def equal(left: Array, right: Array) -> Array:
    """One where the two are equal within the tolerance, and else zero."""
    return _defined(close(left, right), left, right)


def unequal(left: Array, right: Array) -> Array:
    return 1 - equal(left, right)


def choose(condition: Array, if_true: Array, if_false: Array) -> Array:
    """One of two values. The other may be undefined without harm."""
    return _defined(np.where(condition != 0, if_true, if_false), condition)


def both(left: Array, right: Array) -> Array:
    """Logical and. Where `left` is false, `right` may be undefined."""
    return choose(left, _defined(right != 0, right), np.zeros((1, 1, 1)))


def either(left: Array, right: Array) -> Array:
    """Logical or. Where `left` is true, `right` may be undefined."""
    return choose(left, np.ones((1, 1, 1)), _defined(right != 0, right))


def opposite(values: Array) -> Array:
    """Logical not."""
    return _defined(values == 0, values)


def smallest(*values: Array) -> Array:
    return reduce(np.minimum, values)


def largest(*values: Array) -> Array:
    return reduce(np.maximum, values)


def absolute(values: Array) -> Array:
    return np.abs(values)


def square_root(values: Array) -> Array:
    return np.sqrt(values)


def exponential(values: Array) -> Array:
    return np.exp(values)


def logarithm(values: Array) -> Array:
    """The natural logarithm, undefined at zero and below."""
    return np.log(np.where(values > 0, values, np.nan))


def round_half_away(values: Array) -> Array:
    """The nearest whole number, with halves away from zero. It is never a negative zero."""
    halves = snap(2 * np.abs(values)) / 2
    return np.copysign(np.floor(halves + 0.5), values) + 0.0


def round_up(values: Array) -> Array:
    """The next whole number up, unless a value is whole within the tolerance."""
    return np.ceil(snap(values)) + 0.0


def round_down(values: Array) -> Array:
    """The next whole number down, unless a value is whole within the tolerance."""
    return np.floor(snap(values))


def lookup(key: Array, *steps: Array) -> Array:
    """The value beside the last threshold that the key has reached; undefined below the first."""
    result = np.full((1, 1, 1), np.nan)
    for threshold, value in zip(steps[::2], steps[1::2], strict=True):
        result = choose(at_least(key, threshold), value, result)
    # Thresholds that do not rise leave it undefined.
    for lower, upper in zip(steps[::2], steps[2::2], strict=False):
        result = choose(less(lower, upper), result, np.full((1, 1, 1), np.nan))
    return result


def sum_rows(values: Array, *, rows: int) -> Array:
    """The sum over a table of so many rows. A single row stands for all of them."""
    if values.shape[1] == 1 and rows:
        return values * rows
    return np.asarray(values[:, :rows].sum(axis=1, keepdims=True))


def gather_rows(*parts: Array, positions: tuple[tuple[int, ...], ...]) -> Array:
    """One column from parts that each fill some of its rows."""
    draws = max((part.shape[0] for part in parts), default=1)
    years = max((part.shape[2] for part in parts), default=1)
    column = np.empty((draws, sum(map(len, positions)), years))
    for part, rows in zip(parts, positions, strict=True):
        if len(rows) == 1:
            # A slice is much faster than a list of one.
            column[:, rows[0] : rows[0] + 1] = part
        else:
            column[:, list(rows)] = part
    return column


def within(values: Array, years: Array) -> Array:
    """The values in the years marked by `years`, and zero in the others, even where undefined."""
    return np.where(years != 0, values, 0.0)


def weighted_total(values: Array, weights: Array) -> Array:
    """The sum across years of values times weights, without spreading a constant over the years."""
    if values.shape[2] == 1 or weights.shape[2] == 1:
        return total(values) * total(weights)
    if weights.shape[:2] == (1, 1):
        return np.asarray(np.einsum("drt,t->dr", values, weights[0, 0]))[..., None]
    return np.asarray(np.einsum("...t,...t->...", values, weights))[..., None]


def total(values: Array) -> Array:
    """The sum across years."""
    return np.asarray(values.sum(axis=2, keepdims=True))


def peak(values: Array, *, first_year: int) -> Array:
    """The largest value from `first_year` on."""
    if values.shape[2] == 1:
        return values
    return np.asarray(values[..., first_year:].max(axis=2, keepdims=True))


def cumulative(values: Array) -> Array:
    """The sum up to each year."""
    return np.cumsum(values, axis=2)


def previous(values: Array) -> Array:
    """The value of the year before, and zero in year 0."""
    return np.concatenate([np.zeros_like(values[..., :1]), values[..., :-1]], axis=2)


def following(values: Array) -> Array:
    """The value of the year after, and zero in the last year."""
    return np.concatenate([values[..., 1:], np.zeros_like(values[..., :1])], axis=2)


def year_numbers(*, years: int) -> Array:
    """The series 0, 1, 2 and so on, up to `years`."""
    return np.arange(years + 1.0)[None, None]


def study_year(values: Array, *, first_year: int) -> Array:
    """Calendar years as years of the study; small numbers are that already."""
    return np.where(values >= FIRST_CALENDAR_YEAR, values - first_year + 1, values)
