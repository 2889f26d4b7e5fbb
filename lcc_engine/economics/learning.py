"""Learning curves: what each year's production lot costs."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

# The Bernoulli numbers B2, B4 ... B12, each over its factorial.
_EULER_MACLAURIN = tuple(
    bernoulli / math.factorial(2 * order)
    for order, bernoulli in enumerate(
        (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730), start=1
    )
)
# Lots are summed in blocks, so that the many temporaries stay in the processor's cache.
_BLOCK = 8192


@np.errstate(all="ignore")
def learning_lots(quantities: ArrayLike, first_unit_cost: ArrayLike, slope: ArrayLike) -> Array:
    """Cost of each year's lot under unit theory (Crawford): unit n costs `first_unit_cost * n^log2(slope)`.

    A lot is the exact sum of its units, continued smoothly to fractional quantities. `quantities` has
    years on its last axis; the cost and the slope broadcast against it. A slope outside (0, 1] gives NaN,
    as does a negative quantity, from its year on.
    """
    earlier, sizes, exponents = np.broadcast_arrays(
        *_lots(quantities, first_unit_cost, slope), _exponents(slope, above=0.0)
    )
    # Already right for empty lots and for no learning, which leaves only the others to sum.
    units = np.where(np.isnan(earlier + exponents), np.nan, sizes)
    learned = (units > 0) & (exponents < 0)
    earlier, sizes, exponents = earlier[learned], sizes[learned], exponents[learned]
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
    """Cost of each year's lot under cumulative-average theory (Wright).

    The first n units cost `first_unit_cost * n^log2(slope)` on average. Arguments are as for
    `learning_lots`, but the slope must exceed 0.5: otherwise further units would cost nothing, or less.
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
    slopes = np.asarray(slope, dtype=float)
    return np.asarray(np.log2(np.where((slopes > above) & (slopes <= 1), slopes, np.nan)))


def _power_sums(earlier: Array, sizes: Array, exponents: Array) -> Array:
    """The sum of n^exponent from n = earlier + 1 to earlier + size: a difference of Hurwitz zetas."""
    # From this unit on, the series is good to 1e-13. A lot that starts sooner is moved up one unit at a
    # time, keeping count of what each move takes off its cost. That holds for fractional lots too.
    shortfall = 10 - 1.5 * exponents - earlier
    early = shortfall > 0
    moves = math.ceil(shortfall.max(initial=0.0))
    sums = _euler_maclaurin(earlier + moves * early, sizes, exponents)
    earlier, sizes, exponents = earlier[early], sizes[early], exponents[early]
    taken_off = np.zeros(len(sizes))
    for move in range(1, moves + 1):
        unit = earlier + move
        taken_off -= unit**exponents * np.expm1(exponents * np.log1p(sizes / unit))
    sums[early] += taken_off
    return sums


def _euler_maclaurin(earlier: Array, sizes: Array, exponents: Array) -> Array:
    """The same sum by its asymptotic series, arranged so that a small late lot does not cancel away."""
    growth = np.log1p(sizes / earlier)
    powers = exponents + 1
    integral = earlier * np.where(powers == 0, growth, np.expm1(powers * growth) / powers)
    change = np.expm1(exponents * growth)
    sums = integral + change / 2
    # The odd derivatives at both ends, like everything above, in units of earlier^exponent.
    last = earlier + sizes
    at_start, at_end = exponents / earlier, exponents * (1 + change) / last
    for order, coefficient in enumerate(_EULER_MACLAURIN):
        sums += coefficient * (at_end - at_start)
        falling = (exponents - 2 * order - 1) * (exponents - 2 * order - 2)
        at_start, at_end = at_start * falling / earlier**2, at_end * falling / last**2
    return np.asarray(sums * earlier**exponents)
