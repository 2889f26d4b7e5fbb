"""Total repair time on a lattice, by Fourier inversion of the compound Poisson distribution.

Repair times are shares of the allowance here. The result is exact when they are multiples of the
step; otherwise two lattices enclose it.

Embrechts and Frei, Panjer recursion versus FFT for compound distributions (2009).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.statistics.poisson import NEGLIGIBLE, add_poisson_count, likely_sums, poisson_window

Spectrum = NDArray[np.complexfloating[Any, Any]]

# The relative error that a few divisions leave in a time. One that is nearer to the lattice than
# this is on it.
_DIVISION_ERROR = 1e-13
# A probability below this is the transform's own rounding.
_NOISE = 1e-14
_FREQUENCIES_AT_ONCE = 8_192


@dataclass(frozen=True)
class Lattice:
    """Repairs that each take a whole number of steps.

    Attributes:
        means: The expected failures of each item.
        multiples: The steps that one of its repairs takes.
        cutoff: The most steps in all that fit the allowance.
    """

    means: Array
    multiples: Array
    cutoff: int

    def probability(self) -> float:
        """The probability that the repairs fit."""
        low, high = self._likely_steps()
        if not low <= self.cutoff < high:
            return float(self.cutoff >= high)
        terms = self._terms(low, high)
        return math.fsum(np.sum(np.exp(exponent) * weight).real for exponent, weight in terms)

    def probability_by_failures(self) -> Array:
        """The probability of exactly 0, 1, 2, ... failures whose repairs fit."""
        low, high = self._likely_steps()
        if self.cutoff < low:
            return np.zeros(1)
        # Failures that take no time are counted afterwards: in the transform they only add rows.
        timed = self.multiples > 0
        mean = float(self.means[timed].sum())
        first, window = poisson_window(mean)
        if self.cutoff < high:
            # The transform of one repair is 1 + exponent / mean, and that of n is its nth power.
            fitting = np.zeros(len(window))
            for exponent, weight in self._terms(low, high):
                fitting += _power_sums(exponent / mean, weight, int(first), len(window))
            # Rounding noise must not add rows for counts that cannot fit.
            most_repairs = self.cutoff // self.multiples[timed].min()
            fitting[first + np.arange(len(window)) > most_repairs] = 0.0
            window = window * np.where(fitting > _NOISE, np.minimum(fitting, 1.0), 0.0)
        untimed_mean = float(self.means[~timed].sum())
        return add_poisson_count(np.pad(window, (int(first), 0)), untimed_mean)

    def _likely_steps(self) -> tuple[int, int]:
        """The least and the most steps that the total is at all likely to have."""
        low, high = likely_sums(self.means, self.multiples)
        return math.floor(low), math.floor(high)

    def _terms(self, low: int, high: int) -> Iterator[tuple[Spectrum, Spectrum]]:
        """The total's transform, a block of frequencies at a time.

        Its circle spans every likely total, so what wraps around is negligible.

        Yields:
            The logarithm of the transform, sum(mean x (z^multiple - 1)) at roots of unity z. Then
            the weights that invert it and sum the probabilities from `low` to the cutoff.
        """
        size = 1 << (high - low).bit_length()
        mass = np.bincount(np.mod(self.multiples, size).astype(np.intp), self.means)
        mean = float(mass[1:].sum())
        # Transforming the tail sums avoids subtracting the total mean, which would cancel digits.
        if len(mass) > 1:
            tails = np.fft.rfft(np.cumsum(mass[::-1])[::-1][1:], size)
        else:
            tails = np.zeros(size // 2 + 1, dtype=complex)

        # At frequency 0 the transform is 1.
        yield np.zeros(1, dtype=complex), np.full(1, (self.cutoff + 1 - low) / size, dtype=complex)
        for start in range(1, len(tails), _FREQUENCIES_AT_ONCE):
            frequency = np.arange(start, min(start + _FREQUENCIES_AT_ONCE, len(tails)))
            turn = np.expm1(-2j * np.pi / size * frequency)
            exponent = turn * tails[frequency]
            # Only these frequencies matter to any number of failures. A large mean leaves very few.
            kept = np.abs(mean + exponent) - mean >= math.log(NEGLIGIBLE) - _DIVISION_ERROR * mean
            frequency = frequency[kept]
            top = _phase(frequency, self.cutoff + 1, size)
            bottom = _phase(frequency, low, size)
            # Each frequency stands for its mirror image too, except the highest, which is its own.
            mirrored = np.where(2 * frequency == size, 1, 2)
            yield exponent[kept], mirrored * (top - bottom) / (size * turn[kept].conj())


def _phase(frequency: NDArray[np.intp], steps: int, size: int) -> Spectrum:
    """exp(2 pi i x frequency x steps / size), with the whole turns first removed exactly."""
    return np.asarray(np.exp(2j * np.pi / size * (frequency * (steps % size) % size)))


def exact_lattice(means: Array, times: Array, finest: float) -> Lattice | None:
    """The lattice that holds every time, if there is one.

    Args:
        means: The expected failures, (items,).
        times: The time of one repair as a share of the allowance, (items,).
        finest: The smallest step to consider, as a share of the allowance.
    """
    # The looser tolerance admits times that were rounded when written, such as 0.3333333333 h.
    for tolerance in (_DIVISION_ERROR, TOLERANCE / 2):
        step = _common_step(means, times, finest, tolerance)
        if step < finest:
            continue
        multiples = np.rint(times / step)
        error = float(np.max(np.abs(multiples * step / times - 1)))
        if error <= tolerance:
            cutoff = math.floor((1 - error) / step)
            # Moving the times onto the lattice must not carry any total across the allowance.
            if error <= _DIVISION_ERROR or cutoff == math.floor((1 + error) / step):
                return Lattice(means, multiples, cutoff)
    return None


def enclosing_lattices(means: Array, times: Array, finest: float) -> tuple[Lattice, Lattice]:
    """Two lattices, whose probabilities are a lower and an upper bound on the true one.

    Args:
        means: The expected failures, (items,).
        times: The time of one repair as a share of the allowance, (items,).
        finest: Roughly the step to use, as a share of the allowance.
    """
    # Dividing the step of the commonest repairs leaves those, at least, unrounded.
    common = _common_step(means, times, finest, _DIVISION_ERROR)
    step = finest
    if common >= finest:
        step = common / math.floor(common / finest)
    steps = times / step
    nearest = np.rint(steps)
    steps = np.where(np.abs(steps - nearest) <= _DIVISION_ERROR * steps, nearest, steps)

    # Rounding one way drifts a step for each failure. Errors of rounding to the nearest step mostly
    # cancel, so among many failures it is tighter to bound their sum and move the cutoff by that.
    least, most = likely_sums(means, steps - nearest)
    if most - least < means[steps != nearest].sum():
        return (
            Lattice(means, nearest, math.floor(1 / step - most)),
            Lattice(means, nearest, math.floor(1 / step - least)),
        )
    cutoff = math.floor(1 / step)
    return Lattice(means, np.ceil(steps), cutoff), Lattice(means, np.floor(steps), cutoff)


def _common_step(means: Array, times: Array, finest: float, tolerance: float) -> float:
    """A step that divides the times, commonest first, until one would take it below `finest`."""
    times = times[np.argsort(-means, kind="stable")]
    step = float(times[0])
    while step >= finest:
        steps = times / step
        stray = np.abs(steps - np.rint(steps)) > tolerance * steps
        if not stray.any():
            break
        parts = _denominator(float(steps[np.argmax(stray)]), tolerance)
        if parts == 1 or parts > step / finest:
            break
        step /= parts
    return step


def _denominator(value: float, tolerance: float) -> int:
    """The denominator of the first continued-fraction convergent within `tolerance` of a value."""
    numerator, divisor = value.as_integer_ratio()
    remainder = numerator % divisor
    previous = 0
    current = 1
    # What Euclid's algorithm leaves over is the convergent's error, on the scale of the numerator.
    allowed = int(numerator * tolerance)
    while remainder > allowed * current:
        quotient, next_remainder = divmod(divisor, remainder)
        following = quotient * current + previous
        previous = current
        current = following
        divisor = remainder
        remainder = next_remainder
    return current


def _power_sums(change: Spectrum, weight: Spectrum, first: int, rows: int) -> Array:
    """The real part of sum(weight x (1 + change)^n), for `rows` values of n from `first` on."""
    base = 1 + change
    if first:
        # NumPy's complex log1p loses the digits of a small change, which a high power magnifies.
        squared_change = np.maximum(2 * change.real + np.abs(change) ** 2, np.nextafter(-1.0, 0.0))
        weight = weight * np.exp(first * (0.5 * np.log1p(squared_change) + 1j * np.angle(base)))
    # Writing n as a x side + b turns all the powers into one matrix product.
    side = math.isqrt(rows) + 1
    short = np.vander(base, side, increasing=True)
    long = np.vander(short[:, -1] * base, side, increasing=True)
    return np.asarray(((long * weight[:, None]).T @ short).real.ravel()[:rows])
