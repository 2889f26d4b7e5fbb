"""Dependability when some repair times vary from one repair to the next.

A mission in which only items with fixed times fail is summed exactly, by `allowance`. In any other
the total repair time has a density, and is found on a lattice by Fourier inversion. Each repair is
split between its two neighbouring points so that its mean is kept. The error is then of second
order in the step, and Richardson's extrapolation removes it.

Repair times are shares of the allowance here.
"""

from collections.abc import Iterator

import numpy as np

from lcc_engine.numerics.arrays import Array, Indices
from lcc_engine.ram.dependability.allowance import (
    DependabilityTable,
    dependability,
    dependability_by_failures,
)
from lcc_engine.ram.dependability.lattice import Spectrum
from lcc_engine.ram.dependability.repair_times import RepairTimes
from lcc_engine.statistics.poisson import likely_counts, poisson_probabilities

# Steps across the allowance, and across the standard deviation of a typical repair that varies.
_FEWEST_STEPS = 64
_MOST_STEPS = 2**14
_STEPS_IN_A_SPREAD = 12
# Padding and damping stop long totals from wrapping round to the start of the transform: they
# arrive reduced by exp(-_PADDING x _DAMPING).
_PADDING = 4
_DAMPING = 7.0
_VALUES_AT_ONCE = 500_000
_SMALLEST_TABLE_REMAINDER = 1e-12
# Any share above 1 does for a fixed repair that can never fit.
_TOO_LONG = 2.0


def dependability_with_spread(stops: Array, repairs: RepairTimes, allowance: Array) -> Array:
    """Probability that the repairs of Poisson numbers of stops fit within an allowance together.

    With fixed times it is `dependability`. Otherwise the probability of not fitting is right to
    about 1e-4 of itself, or to 1e-12 if that is more.

    Args:
        stops: The mean number of stops that each item causes in a mission, (draws or 1, items).
        repairs: Their repair times in the unit of `allowance`, (draws or 1, items).
        allowance: The total time allowed for repairs, (draws or 1,).

    Returns:
        The probability in each draw. A negative or NaN input gives NaN.
    """
    shares = repairs.in_units_of(allowance[:, None])
    if shares.is_fixed.all():
        return dependability(stops, repairs.means, allowance)
    varying = np.where(shares.is_fixed, 0.0, stops)
    fitting = np.exp(-varying.sum(axis=-1)) * dependability(
        np.where(shares.is_fixed, stops, 0.0), repairs.means, allowance
    )
    stops = np.broadcast_to(stops, varying.shape)
    is_wanted = (varying.sum(axis=-1) > 0) & np.isfinite(stops).all(axis=-1)
    for draws, steps in _batches(np.where(is_wanted, _steps(varying, shares), 0), stops.shape[1]):
        own_shares = _in_draws(shares, draws)
        fine = _Lattice(stops[draws], own_shares, steps).probability()
        coarse = _Lattice(stops[draws], own_shares, steps // 2).probability()
        fitting[draws] += (4 * fine - coarse) / 3
    return np.asarray(np.clip(fitting, 0.0, 1.0))


def table_with_spread(stops: Array, repairs: RepairTimes, allowance: float) -> DependabilityTable:
    """The same for one draw, split by the number of stops. The arrays are (1, items)."""
    shares = repairs.in_units_of(np.asarray(allowance))
    varying = np.where(shares.is_fixed, 0.0, stops)
    fixed = dependability_by_failures((stops - varying)[0], repairs.means[0], allowance)
    if not varying.sum() > 0:
        return fixed

    rows = int(likely_counts(float(stops.sum()))[1]) + 1
    steps = int(_steps(varying, shares)[0])
    fine = _Lattice(stops, shares, steps).probability_given_stops(rows)
    coarse = _Lattice(stops, shares, steps // 2).probability_given_stops(rows)
    probability = poisson_probabilities(float(stops.sum()), rows)
    only_fixed = np.exp(-varying.sum()) * np.pad(fixed.repaired, (0, rows))[:rows]
    repaired = np.clip(only_fixed + probability * (4 * fine - coarse) / 3, 0.0, probability)

    remainder = np.cumsum(repaired[::-1])
    rows = max(1, int(np.count_nonzero(remainder > _SMALLEST_TABLE_REMAINDER)))
    return DependabilityTable(
        failures=np.arange(rows, dtype=float),
        probability=probability[:rows],
        repaired=repaired[:rows],
        cumulative=np.minimum(np.cumsum(repaired[:rows]), 1.0),
        error_bound=fixed.error_bound,
    )


def _steps(varying: Array, shares: RepairTimes) -> Indices:
    """The steps across the allowance that each draw needs, as a power of two."""
    with np.errstate(all="ignore"):
        spreads = np.where(shares.is_fixed, 0.0, np.minimum(shares.variation, 1) * shares.means)
        variance = (varying * np.minimum(spreads, 1) ** 2).sum(axis=-1) / varying.sum(axis=-1)
        wanted = np.nan_to_num(_STEPS_IN_A_SPREAD / np.sqrt(variance))
    powers = np.ceil(np.log2(np.clip(wanted, _FEWEST_STEPS, _MOST_STEPS)))
    return np.asarray(2**powers, dtype=np.intp)


def _batches(steps: Indices, items: int) -> Iterator[tuple[Indices, int]]:
    """The draws that need the same lattice, few enough at a time to bound the memory."""
    for own_steps in np.unique(steps[steps > 0]).tolist():
        draws = np.flatnonzero(steps == own_steps)
        size = max(1, _VALUES_AT_ONCE // (own_steps * (items + _PADDING)))
        for start in range(0, len(draws), size):
            yield draws[start : start + size], own_steps


def _in_draws(shares: RepairTimes, draws: Indices) -> RepairTimes:
    """The repair times of some draws. Times that all draws share are kept once."""
    means, spreads = np.broadcast_arrays(shares.means, shares.spreads)
    if len(means) == 1:
        return shares
    return RepairTimes(shares.laws, means[draws], spreads[draws])


class _Lattice:
    """The missions with at least one repair that varies, on so many steps across the allowance."""

    def __init__(self, stops: Array, shares: RepairTimes, steps: int) -> None:
        self._total = stops.sum(axis=-1, keepdims=True)
        points = np.arange(steps + 1)
        masses = _masses(shares, steps) * np.exp(-_DAMPING / steps * points)
        # For all items and for those with fixed times: the sum of stops x a repair's transform.
        size = _PADDING * steps
        fixed_stops = np.where(shares.is_fixed, stops, 0.0)
        self._all = np.fft.rfft((stops[:, None] @ masses)[:, 0], size)
        self._fixed = np.zeros((1, 1), dtype=complex)
        if fixed_stops.any():
            self._fixed = np.fft.rfft((fixed_stops[:, None] @ masses)[:, 0], size)

        # The last point stands for totals on both sides of the allowance, so half of it fits.
        fits = np.where(points < steps, 1.0, 0.5) * np.exp(_DAMPING / steps * points)
        self._weights = 2 * np.fft.rfft(fits, size).conj() / size
        self._weights[[0, -1]] /= 2

    def probability(self) -> Array:
        """The probability of such a mission whose repairs fit, in each draw."""
        return self._fitting(np.exp(self._all - self._total) - np.exp(self._fixed - self._total))

    def probability_given_stops(self, rows: int) -> Array:
        """The same for one draw, given that there are 0, 1, 2, ... stops."""
        one_repair = self._all / self._total
        one_fixed = self._fixed / self._total
        return np.concatenate(
            [self._fitting(one_repair**count - one_fixed**count) for count in range(rows)]
        )

    def _fitting(self, transform: Spectrum) -> Array:
        return np.asarray((transform * self._weights).real.sum(axis=-1))


def _masses(shares: RepairTimes, steps: int) -> Array:
    """The probability that a repair takes 0 to `steps` steps, (draws or 1, items, points)."""
    means = np.where(shares.is_fixed & (shares.means > 1), _TOO_LONG, shares.means)
    times = np.arange(steps + 2.0)[:, None, None] / steps
    limited = RepairTimes(shares.laws, means, shares.spreads).limited_mean(times)
    longer = np.diff(limited, axis=0) * steps
    return np.moveaxis(-np.diff(longer, axis=0, prepend=1.0), 0, -1)
