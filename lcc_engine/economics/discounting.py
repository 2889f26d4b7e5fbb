"""Compound growth and discounting. Rates are fractions a year; one of -100 % or less gives NaN."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array

Timing = Literal["end", "mid", "start"]

_SHARE_OF_YEAR_ELAPSED = {"end": 1.0, "mid": 0.5, "start": 0.0}


def flow_times(years: int, timing: Timing) -> Array:
    """When the flows of years 0 to `years` happen, in years from the base date."""
    if timing not in _SHARE_OF_YEAR_ELAPSED:
        raise ValueError(f"timing must be 'end', 'mid' or 'start', not {timing!r}")
    if years < 0 or years % 1:
        raise ValueError(f"years must be a whole number, zero or more, not {years}")
    return np.concatenate(([0.0], np.arange(years) + _SHARE_OF_YEAR_ELAPSED[timing]))


def growth_index(rates: ArrayLike, years: int, timing: Timing = "end") -> Array:
    """What one unit at the base date has grown to at the flow time of each year, 0 to `years`.

    `rates` is a scalar, or has a last axis of length 1 (constant) or `years + 1`. Rates by year are
    chained: entry y applies during year y, and entry 0 is ignored.
    """
    return _compound(rates, years, timing, direction=1.0)


def discount_factors(rates: ArrayLike, years: int, timing: Timing = "end") -> Array:
    """Present value of one unit paid in each year, 0 to `years`: the reciprocal of `growth_index`."""
    return _compound(rates, years, timing, direction=-1.0)


@np.errstate(over="ignore")
def real_rate(nominal: ArrayLike, inflation: ArrayLike) -> Array:
    """The rate with inflation taken out, by Fisher's relation: (1 + nominal) / (1 + inflation) - 1."""
    nominal, inflation = _valid_rates(nominal), _valid_rates(inflation)
    return (nominal - inflation) / (1 + inflation)


@np.errstate(over="ignore")
def nominal_rate(real: ArrayLike, inflation: ArrayLike) -> Array:
    """The rate with inflation put in, by Fisher's relation: (1 + real) (1 + inflation) - 1."""
    real, inflation = _valid_rates(real), _valid_rates(inflation)
    return real * (1 + inflation) + inflation


@np.errstate(over="ignore")
def _compound(rates: ArrayLike, years: int, timing: Timing, direction: float) -> Array:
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
        if share := _SHARE_OF_YEAR_ELAPSED[timing]:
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
