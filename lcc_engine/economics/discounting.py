"""Compound growth and discounting. Rates are fractions a year; one of -100 % or less gives NaN."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

# When in each year its flows fall.
Timing = Literal["end", "mid", "start"]

_SHARE_OF_YEAR_ELAPSED = {"end": 1.0, "mid": 0.5, "start": 0.0}


def flow_times(years: int, timing: Timing) -> Array:
    """When the flows of each year happen.

    Args:
        years: The last year.
        timing: Puts the flows of year y at y ("end"), y - 0.5 ("mid") or y - 1 ("start").

    Returns:
        Years from the base date, for years 0 to `years`. Year 0 is the base date itself.
    """
    if timing not in _SHARE_OF_YEAR_ELAPSED:
        raise ValueError(f"timing must be 'end', 'mid' or 'start', not {timing!r}")
    if years < 0 or years % 1:
        raise ValueError(f"years must be a whole number, zero or more, not {years}")
    return np.concatenate(([0.0], np.arange(years) + _SHARE_OF_YEAR_ELAPSED[timing]))


def growth_index(rates: ArrayLike, years: int, timing: Timing = "end") -> Array:
    """What one unit at the base date has grown to in each year: (1 + rate) ^ t.

    Args:
        rates: Fractions a year. A scalar, or an array whose last axis has length 1 (a constant
            rate) or `years + 1`. Rates by year are chained: entry y applies during year y, and
            entry 0 is ignored. A rate of -100 % or less gives NaN.
        years: The last year.
        timing: Puts year y at t = y ("end"), y - 0.5 ("mid") or y - 1 ("start"). Year 0 is at 0.

    Returns:
        The index, with the leading axes of `rates` and a last axis for years 0 to `years`.

    Raises:
        ValueError: If `years` or `timing` is invalid, or the last axis has another length.

    Example:
        >>> growth_index(0.1, 2).round(4).tolist()
        [1.0, 1.1, 1.21]
    """
    return _compound(rates, years, timing, direction=1.0)


def discount_factors(rates: ArrayLike, years: int, timing: Timing = "end") -> Array:
    """The present value of one unit paid in each year: 1 / (1 + rate) ^ t.

    Args:
        rates: Discount rates, as fractions a year: constant or by year, as for `growth_index`.
        years: The last year.
        timing: Puts year y at t = y ("end"), y - 0.5 ("mid") or y - 1 ("start"). Year 0 is at 0.

    Returns:
        The factors, with the leading axes of `rates` and a last axis for years 0 to `years`.

    Raises:
        ValueError: If `years` or `timing` is invalid, or the last axis has another length.

    Example:
        >>> discount_factors(0.25, 2).round(4).tolist()
        [1.0, 0.8, 0.64]

    Fuller and Petersen, Life-Cycle Costing Manual (NIST Handbook 135).
    """
    return _compound(rates, years, timing, direction=-1.0)


@np.errstate(over="ignore")
def real_rate(nominal: ArrayLike, inflation: ArrayLike) -> Array:
    """The rate with inflation taken out: (1 + nominal) / (1 + inflation) - 1.

    Args:
        nominal: The rate in money of the day, as a fraction a year.
        inflation: A fraction a year. It broadcasts with `nominal`.

    Returns:
        The rate in constant money. NaN where either rate is -100 % or less.

    Fisher (1930), The Theory of Interest.
    """
    nominal = _valid_rates(nominal)
    inflation = _valid_rates(inflation)
    return (nominal - inflation) / (1 + inflation)


@np.errstate(over="ignore")
def nominal_rate(real: ArrayLike, inflation: ArrayLike) -> Array:
    """The rate with inflation put in: (1 + real) x (1 + inflation) - 1.

    Args:
        real: The rate in constant money, as a fraction a year.
        inflation: A fraction a year. It broadcasts with `real`.

    Returns:
        The rate in money of the day. NaN where either rate is -100 % or less.

    Fisher (1930), The Theory of Interest.
    """
    real = _valid_rates(real)
    inflation = _valid_rates(inflation)
    return real * (1 + inflation) + inflation


@np.errstate(over="ignore")
def _compound(rates: ArrayLike, years: int, timing: Timing, direction: float) -> Array:
    """The growth index for a `direction` of 1, and its reciprocal for -1."""
    times = flow_times(years, timing)
    # In logarithms a constant rate costs one product and one exponential, far less than a power.
    continuous_rates = direction * np.log1p(np.atleast_1d(_valid_rates(rates)))
    exponents: Array
    if continuous_rates.shape[-1] == 1:
        exponents = continuous_rates * times
        # No time has passed, so not even an invalid rate has had an effect.
        exponents[..., : np.count_nonzero(times == 0)] = 0.0
    elif continuous_rates.shape[-1] == len(times):
        exponents = np.zeros(continuous_rates.shape)
        np.cumsum(continuous_rates[..., 1:-1], axis=-1, out=exponents[..., 2:])
        share = _SHARE_OF_YEAR_ELAPSED[timing]
        if share:
            exponents[..., 1:] += share * continuous_rates[..., 1:]
    else:
        raise ValueError(
            f"rates has {continuous_rates.shape[-1]} entries on its last axis: "
            f"give one constant rate, or {len(times)} for years 0 to {years}"
        )
    np.exp(exponents, out=exponents)
    return exponents


def _valid_rates(rates: ArrayLike) -> Array:
    values = np.asarray(rates, dtype=float)
    return np.where(np.isfinite(values) & (values > -1), values, np.nan)
