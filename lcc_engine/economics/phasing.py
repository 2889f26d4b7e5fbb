"""Spreading a total over its years, and moving amounts from year to year.

A spending curve F(t) is the share of a total that is spent once a share t of its time has passed.
Year k of n takes (F(k / n) - F((k - 1) / n)) / F(1), so the shares add up to one.
"""

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap

# The Rayleigh curve never ends. With this constant, 97 % of it lies before t = 1.
RAYLEIGH_CONSTANT = 3.5


def rayleigh_shares(years: int) -> Array:
    """The share of each year under the Rayleigh curve, F(t) = 1 - exp(-3.5 t^2).

    Example:
        >>> rayleigh_shares(3).round(3).tolist()
        [0.332, 0.481, 0.187]
    """
    elapsed = np.linspace(0, 1, years + 1)
    spent = -np.expm1(-RAYLEIGH_CONSTANT * elapsed**2)
    return np.asarray(np.diff(spent) / spent[-1])


def beta_shares(years: int, a: float, b: float) -> Array:
    """The share of each year when F is the distribution function of Beta(a, b).

    Args:
        years: The number of years.
        a: The first shape, above zero. The larger it is, the later the money is spent.
        b: The second shape, above zero. The larger it is, the earlier.
    """
    from scipy.special import betainc

    return np.diff(betainc(a, b, np.linspace(0, 1, years + 1)))


def delayed(amounts: Array, delay: Array) -> Array:
    """A series as it falls some years later: x[t - n], and zero beyond either end.

    A delay of k + f years, with k whole, puts (1 - f) of each amount k years later and f of it
    k + 1 years later. That keeps the total, and moves the mean date by exactly k + f.

    Args:
        amounts: Years lie on the last axis.
        delay: Years, negative for earlier. It has as many axes as `amounts`, and broadcasts with
            them. If it varies by year, each year looks back by its own delay.
    """
    years = amounts.shape[-1]
    is_defined = np.isfinite(delay)
    delay = snap(np.clip(np.where(is_defined, delay, 0.0), -years, years))
    whole = np.floor(delay)
    part = delay - whole
    source = np.arange(years) - whole.astype(int)
    result = _taken(amounts, source)
    if part.any():
        # With no part year the year before plays no role, even if it is undefined.
        split = (1 - part) * result + part * _taken(amounts, source - 1)
        result = np.where(part > 0, split, result)
    return np.where(is_defined, result, np.nan)


def _taken(amounts: Array, source: Array) -> Array:
    """The amounts of the years in `source`, which are zero outside the series."""
    years = amounts.shape[-1]
    taken = np.take_along_axis(amounts, np.clip(source, 0, years - 1), axis=-1)
    return np.where((source >= 0) & (source < years), taken, 0.0)
