"""Learning curves: what each year's production lot costs."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

# The Bernoulli numbers B2, B4 ... B12. The series uses each over its factorial.
_BERNOULLI = {2: 1 / 6, 4: -1 / 30, 6: 1 / 42, 8: -1 / 30, 10: 5 / 66, 12: -691 / 2730}
_EULER_MACLAURIN = tuple(number / math.factorial(order) for order, number in _BERNOULLI.items())
# Lots are summed in blocks, so that the many temporaries stay in the processor's cache.
_BLOCK = 8192


@np.errstate(all="ignore")
def learning_lots(quantities: ArrayLike, first_unit_cost: ArrayLike, slope: ArrayLike) -> Array:
    """The cost of each year's lot under unit theory (Crawford).

    Unit n costs first_unit_cost x n ^ log2(slope). A lot is the exact sum of its units, continued
    smoothly to fractional quantities.

    Args:
        quantities: The units made in each year, with years on the last axis.
        first_unit_cost: In any currency. It broadcasts with `quantities`.
        slope: The share to which each doubling cuts the cost of a unit, such as 0.8. It broadcasts
            too.

    Returns:
        The cost of each lot. A slope outside (0, 1] gives NaN, as does a negative quantity, from
        its year on.

    Example:
        >>> learning_lots([1, 1], first_unit_cost=100, slope=0.8).round(4).tolist()
        [100.0, 80.0]
    """
    earlier, sizes = _lots(quantities, first_unit_cost, slope)
    earlier, sizes, exponents = np.broadcast_arrays(earlier, sizes, _exponents(slope, above=0.0))
    # Already right for empty lots and for no learning, which leaves only the others to sum.
    units = np.where(np.isnan(earlier + exponents), np.nan, sizes)
    learned = (units > 0) & (exponents < 0)
    earlier = earlier[learned]
    sizes = sizes[learned]
    exponents = exponents[learned]
    sums = np.empty(len(sizes))
    for start in range(0, len(sums), _BLOCK):
        block = slice(start, start + _BLOCK)
        sums[block] = _power_sums(earlier[block], sizes[block], exponents[block])
    units[learned] = sums
    return np.asarray(units * np.asarray(first_unit_cost, dtype=float))


@np.errstate(all="ignore")
def learning_average_lots(
    quantities: ArrayLike, first_unit_cost: ArrayLike, slope: ArrayLike
) -> Array:
    """The cost of each year's lot under cumulative-average theory (Wright).

    The first n units together cost first_unit_cost x n ^ (1 + log2(slope)).

    Args:
        quantities: The units made in each year, with years on the last axis.
        first_unit_cost: In any currency. It broadcasts with `quantities`.
        slope: The share to which each doubling cuts the average cost so far. It broadcasts too,
            and must exceed 0.5: otherwise further units would cost nothing, or less.

    Returns:
        The cost of each lot. A slope outside (0.5, 1] gives NaN, as does a negative quantity, from
        its year on.

    Example:
        >>> learning_average_lots([1, 1], first_unit_cost=100, slope=0.8).round(4).tolist()
        [100.0, 60.0]

    Wright (1936), Factors affecting the cost of airplanes.
    """
    earlier, sizes = _lots(quantities, first_unit_cost, slope)
    powers = 1 + _exponents(slope, above=0.5)
    # A share of the cumulative cost, since subtracting two of them would lose a small late lot.
    growth = np.log1p(np.where(sizes == 0, 0.0, sizes / earlier))
    units = (earlier + sizes) ** powers * -np.expm1(-powers * growth)
    return np.asarray(units * np.asarray(first_unit_cost, dtype=float))


def _lots(
    quantities: ArrayLike, first_unit_cost: ArrayLike, slope: ArrayLike
) -> tuple[Array, Array]:
    """The number of units made before each lot, and the lot's size."""
    sizes = np.atleast_1d(np.asarray(quantities, dtype=float))
    # Adding zero turns -0.0 into 0.0, which matters once it is a divisor.
    sizes = np.where(np.isfinite(sizes) & (sizes >= 0), sizes + 0.0, np.nan)
    # A constant quantity still accumulates over the years that the other arguments have.
    shape = np.broadcast_shapes(sizes.shape, np.shape(first_unit_cost)[-1:], np.shape(slope)[-1:])
    sizes = np.broadcast_to(sizes, shape)
    earlier = np.zeros(shape)
    np.cumsum(sizes[..., :-1], axis=-1, out=earlier[..., 1:])
    return earlier, sizes


def _exponents(slope: ArrayLike, above: float) -> Array:
    """log2(slope), or NaN unless the slope lies above `above` and is at most 1."""
    slopes = np.asarray(slope, dtype=float)
    return np.asarray(np.log2(np.where((slopes > above) & (slopes <= 1), slopes, np.nan)))


def _power_sums(earlier: Array, sizes: Array, exponents: Array) -> Array:
    """The sum of n^exponent from earlier + 1 to earlier + size: a difference of Hurwitz zetas."""
    # From this unit on, the series is good to 1e-13. A lot that starts sooner is moved up one unit
    # at a time, keeping count of what each move takes off its cost. That holds for fractions too.
    first_accurate_unit = 10 - 1.5 * exponents
    shortfall = first_accurate_unit - earlier
    early = shortfall > 0
    moves = math.ceil(shortfall.max(initial=0.0))
    sums = _euler_maclaurin(np.where(early, earlier + moves, earlier), sizes, exponents)
    earlier = earlier[early]
    sizes = sizes[early]
    exponents = exponents[early]
    taken_off = np.zeros(len(sizes))
    for move in range(1, moves + 1):
        unit = earlier + move
        taken_off -= unit**exponents * np.expm1(exponents * np.log1p(sizes / unit))
    sums[early] += taken_off
    return sums


def _euler_maclaurin(earlier: Array, sizes: Array, exponents: Array) -> Array:
    """The same sum by its asymptotic series, arranged so that a small late lot keeps its digits."""
    growth = np.log1p(sizes / earlier)
    powers = exponents + 1
    integral = earlier * np.where(powers == 0, growth, np.expm1(powers * growth) / powers)
    change = np.expm1(exponents * growth)
    sums = integral + change / 2
    # The odd derivatives at both ends, like everything above, in units of earlier^exponent.
    last = earlier + sizes
    at_start = exponents / earlier
    at_end = exponents * (1 + change) / last
    for order, coefficient in enumerate(_EULER_MACLAURIN):
        sums += coefficient * (at_end - at_start)
        falling = (exponents - 2 * order - 1) * (exponents - 2 * order - 2)
        at_start = at_start * falling / earlier**2
        at_end = at_end * falling / last**2
    return np.asarray(sums * earlier**exponents)
