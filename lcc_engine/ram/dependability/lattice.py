"""Total repair time on a lattice, by Fourier inversion of the compound Poisson law.

Repair times are shares of the allowance here. The result is exact when they are multiples of the
step; otherwise two lattices enclose it.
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

_ROUNDING = 1e-13
_NOISE = 1e-14
_FREQUENCIES_AT_ONCE = 8_192


@dataclass(frozen=True)
class Lattice:
    """Repairs that take whole `multiples` of a step, and fit if they add up to `cutoff` steps or less."""

    means: Array
    multiples: Array
    cutoff: int

    def chance(self) -> float:
        """The chance that the repairs fit."""
        low, high = self._likely_steps()
        if not low <= self.cutoff < high:
            return float(self.cutoff >= high)
        return math.fsum(
            np.sum(np.exp(exponent) * weight).real for exponent, weight in self._terms(low, high)
        )

    def chance_by_failures(self) -> Array:
        """The chance of exactly 0, 1, 2, ... failures whose repairs fit."""
        low, high = self._likely_steps()
        if self.cutoff < low:
            return np.zeros(1)
        # Failures that take no time are counted afterwards: in the transform they only add rows.
        timed = self.multiples > 0
        mean = float(self.means[timed].sum())
        first, window = poisson_window(mean)
        if self.cutoff < high:
            fitting = np.zeros(len(window))
            for exponent, weight in self._terms(low, high):
                fitting += _power_sums(exponent / mean, weight, int(first), len(window))
            # Rounding noise must not add rows for counts that cannot fit.
            fitting[first + np.arange(len(window)) > self.cutoff // self.multiples[timed].min()] = (
                0.0
            )
            window = window * np.where(fitting > _NOISE, np.minimum(fitting, 1.0), 0.0)
        return add_poisson_count(np.pad(window, (int(first), 0)), float(self.means[~timed].sum()))

    def _likely_steps(self) -> tuple[int, int]:
        low, high = likely_sums(self.means, self.multiples)
        return math.floor(low), math.floor(high)

    def _terms(self, low: int, high: int) -> Iterator[tuple[Spectrum, Spectrum]]:
        """Blocks of the log transform of the total, with the weights that sum it from `low` to the cutoff.

        The circle spans every likely total, so what wraps around is negligible.
        """
        size = 1 << (high - low).bit_length()
        mass = np.bincount(np.mod(self.multiples, size).astype(np.intp), self.means)
        # Transforming the tail sums avoids subtracting the total mean, which would cancel digits.
        tails = (
            np.fft.rfft(np.cumsum(mass[::-1])[::-1][1:], size)
            if len(mass) > 1
            else np.zeros(size // 2 + 1)
        )
        mean = float(mass[1:].sum())
        yield np.zeros(1, dtype=complex), np.full(1, (self.cutoff + 1 - low) / size, dtype=complex)
        for start in range(1, len(tails), _FREQUENCIES_AT_ONCE):
            frequency = np.arange(start, min(start + _FREQUENCIES_AT_ONCE, len(tails)))
            turn = np.expm1(-2j * np.pi / size * frequency)
            exponent = turn * tails[frequency]
            # Only these frequencies matter to any number of failures; a large mean leaves very few.
            kept = np.abs(mean + exponent) - mean >= math.log(NEGLIGIBLE) - _ROUNDING * mean
            frequency, turn, exponent = frequency[kept], turn[kept], exponent[kept]
            top, bottom = (
                np.exp(2j * np.pi / size * (frequency * (edge % size) % size))
                for edge in (self.cutoff + 1, low)
            )
            # Each frequency stands for its mirror image too, except the highest, which is its own.
            mirrored = np.where(2 * frequency == size, 1, 2)
            yield exponent, mirrored * (top - bottom) / (size * turn.conj())


def exact_lattice(means: Array, times: Array, finest: float) -> Lattice | None:
    """The lattice that holds every time, if there is one with a step of at least `finest`."""
    # The looser tolerance admits times such as 0.3333333333 h, which were rounded when written down.
    for tolerance in (_ROUNDING, TOLERANCE / 2):
        step = _common_step(means, times, finest, tolerance)
        if step < finest:
            continue
        multiples = np.rint(times / step)
        error = float(np.max(np.abs(multiples * step / times - 1)))
        if error <= tolerance:
            cutoff = math.floor((1 - error) / step)
            # Moving the times onto the lattice must not carry any total across the allowance.
            if error <= _ROUNDING or cutoff == math.floor((1 + error) / step):
                return Lattice(means, multiples, cutoff)
    return None


def enclosing_lattices(means: Array, times: Array, finest: float) -> tuple[Lattice, Lattice]:
    """Lattices whose chances are a lower and an upper bound, with a step of about `finest`."""
    # Dividing the step of the commonest repairs leaves those, at least, unrounded.
    common = _common_step(means, times, finest, _ROUNDING)
    step = common / math.floor(common / finest) if common >= finest else finest
    steps = times / step
    nearest = np.rint(steps)
    steps = np.where(np.abs(steps - nearest) <= _ROUNDING * steps, nearest, steps)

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
    """A step that divides the times, commonest first, up to one that would take it below `finest`."""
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
    """The denominator of the first continued-fraction convergent within `tolerance` of `value`."""
    top, bottom = value.as_integer_ratio()
    previous, current = 0, 1
    top, bottom = bottom, top % bottom
    # What Euclid's algorithm leaves over is the convergent's error, on the scale of the numerator.
    allowed = int(value.as_integer_ratio()[0] * tolerance)
    while bottom > allowed * current:
        previous, current = current, top // bottom * current + previous
        top, bottom = bottom, top % bottom
    return current


def _power_sums(change: Spectrum, weight: Spectrum, first: int, rows: int) -> Array:
    """The real part of the sum of weight x (1 + change)^n, for `rows` values of n from `first` on."""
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
