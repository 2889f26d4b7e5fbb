"""The renewal function from tables, which are built in tiles as they are first needed.

With time counted in mean lives, the renewal function depends only on a distribution's shape, which
for a normal or lognormal life is sd / mean. A tile covers a narrow band of ln(shape), and a level:
a factor of four in time. It holds the excess, renewals / unreliability - time, which runs smoothly
from 1 to a constant and keeps small counts precise. It is read by cubics in both directions.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.ram.life.distributions import Gamma, LifeLaw, Lognormal, Normal, Weibull
from lcc_engine.ram.renewal.grid import grid_counts
from lcc_engine.ram.renewal.refinement import Rows, batches, rows_with_any, select

_BANDS_PER_E = 24
# A level ends at 4 ^ n mean lives, with n counted from the first here.
_FIRST_LEVEL = -63
_LEVELS = 70
_LAST_TIME = 4.0 ** (_FIRST_LEVEL + _LEVELS - 1)
_FEWEST_INTERVALS = 48
# Chebyshev's nodes across a band, and what turns values there into the coefficients of a cubic.
_NODES = (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2
_POLYNOMIAL = np.linalg.inv(np.vander(_NODES))
# A table that has grown to this size is emptied before it takes more.
_MOST_NUMBERS = 8_000_000
# Below this unreliability, the renewal function is the unreliability.
_RARELY_FAILED = 1e-7
# The relative error allowed after the end of the table.
_ASYMPTOTE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Tiles:
    """The tiles built so far. It never changes, so threads can read it without a lock.

    Attributes:
        starts: For each tile, the index of its first time among the times of all tiles.
        intervals: For each tile, the number of intervals between its times, or 0 if not built.
        numbers: For each time, the four coefficients of a cubic across the band.
    """

    starts: Rows
    intervals: Rows
    numbers: Array

    @classmethod
    def empty(cls, count: int) -> "_Tiles":
        return cls(np.zeros(count, np.intp), np.zeros(count, np.intp), np.zeros(0))


class _Table:
    """The excess for one kind of distribution, at shapes from `lowest` to `highest`."""

    def __init__(
        self, with_shape: Callable[[Array], LifeLaw], lowest: float, highest: float
    ) -> None:
        self.lowest = lowest
        self.highest = highest
        self._with_shape = with_shape
        self._first_band = math.floor(math.log(lowest) * _BANDS_PER_E) - 1
        last_band = math.ceil(math.log(highest) * _BANDS_PER_E)
        self._count = (last_band + 1 - self._first_band) * _LEVELS
        self._lock = threading.Lock()
        self.tiles = _Tiles.empty(self._count)

    def read(self, shape: Array, lives: Array) -> Array:
        """The excess for shapes of rows x 1, after `lives` mean lives, rows x points."""
        across = np.log(shape) * _BANDS_PER_E - self._first_band
        band = across.astype(np.intp)
        along = np.fmin(np.fmax(np.log2(lives) / 2 + (1 - _FIRST_LEVEL), 0), _LEVELS - ROUNDING)
        level = along.astype(np.intp)
        keys = band * _LEVELS + level
        tiles = self.tiles
        intervals = tiles.intervals[keys]
        if not intervals.all():
            tiles = self._tiles_with(np.unique(keys))
            intervals = tiles.intervals[keys]

        position = (along - level) * intervals
        left = np.minimum(np.maximum(position.astype(np.intp) - 1, 0), intervals - 3)
        position -= left
        # A stencil is 4 times x 4 coefficients. It is viewed as one record of 128 bytes, because
        # gathering records is far quicker than gathering rows.
        stencils = sliding_window_view(tiles.numbers, 16)[::4].view("V128")[:, 0]
        coefficients = stencils[tiles.starts[keys] + left].view(float).reshape(len(shape), -1, 4)
        powers = np.vander((across - band)[:, 0], 4)[..., None]
        return _cubic_through((coefficients @ powers).reshape(*lives.shape, 4), position)

    def _tiles_with(self, keys: Rows) -> _Tiles:
        """Build whichever of these tiles are missing."""
        with self._lock:
            old = self.tiles
            if old.numbers.size >= _MOST_NUMBERS:
                old = _Tiles.empty(self._count)
            starts = old.starts.copy()
            intervals = old.intervals.copy()
            pieces = [old.numbers]
            end = old.numbers.size
            for key in keys[intervals[keys] == 0]:
                band, level = divmod(int(key), _LEVELS)
                tile = self._build(band, level)
                starts[key] = end // 4
                intervals[key] = len(tile) - 1
                pieces.append(tile.ravel())
                end += tile.size
            self.tiles = _Tiles(starts, intervals, np.concatenate(pieces))
            return self.tiles

    def _build(self, band: int, level: int) -> Array:
        """One tile: for each time, the coefficients of a cubic in ln(shape)."""
        shapes = np.exp((self._first_band + band + _NODES[:, None]) / _BANDS_PER_E)
        distribution = self._with_shape(shapes)
        distribution = type(distribution)(*np.broadcast_arrays(*distribution.parameters))
        end = 4.0 ** (level + _FIRST_LEVEL)
        # The nudge keeps the first time on the same level of the grid as the others.
        lives = end * 4.0 ** np.linspace(1e-8 - 1, 0, _intervals_needed(distribution, end) + 1)
        time = lives * distribution.mttf
        failed = distribution.unreliability(time)
        wanted = failed > _RARELY_FAILED
        counts = grid_counts(distribution, time, wanted)[0]
        excess = np.where(wanted, counts / failed, 1) - lives
        return np.asarray((_POLYNOMIAL @ excess).T)


def _intervals_needed(distribution: LifeLaw, end: float) -> int:
    """How finely to divide a level that ends after `end` mean lives.

    Narrow lives fail in waves, which widen as the root of time and then die away.
    """
    variation = float((np.sqrt(distribution.variance) / distribution.mttf).min())
    wave_width = variation * math.sqrt(max(end, 2))
    fading = math.exp(min(math.pi**2 * variation**2 * end / 8, 30))
    step = min(wave_width / 20, 0.014) * fading
    return max(_FEWEST_INTERVALS, math.ceil(end * math.log(4) / step))


def _cubic_through(values: Array, position: Array) -> Array:
    """Newton's forward-difference cubic through values at 0, 1, 2 and 3, on the last axis."""
    first, second, third, fourth = np.moveaxis(values, -1, 0)
    rise = second - first
    bend = third - second - rise
    twist = fourth - third - rise - 2 * bend
    return np.asarray(
        first + position * (rise + (position - 1) * (bend / 2 + (position - 2) * twist / 6))
    )


_TABLES: dict[type[LifeLaw], _Table] = {
    Weibull: _Table(lambda shape: Weibull(1, shape), lowest=0.2, highest=100),
    Gamma: _Table(lambda shape: Gamma(1, shape), lowest=0.2, highest=5000),
    Normal: _Table(lambda shape: Normal(1, shape), lowest=0.015, highest=100),
    Lognormal: _Table(lambda shape: Lognormal(1, shape), lowest=0.015, highest=5),
}


def renewals(distribution: LifeLaw, time: Array, wanted: Mask) -> Array:
    """The renewal function, from a table wherever there is one, and otherwise from the grid.

    Args:
        distribution: Any but the exponential, with parameters of rows x 1.
        time: Time from new, rows x points.
        wanted: The points to solve. The values at the others mean nothing.

    Returns:
        Expected failures, rows x points.
    """
    table = _TABLES[type(distribution)]
    shape = _shape(distribution)
    tabled = (shape >= table.lowest) & (shape <= table.highest)
    if isinstance(distribution, Weibull):
        _, _, location = distribution.parameters
        tabled &= location == 0

    result = np.full(time.shape, np.nan)
    needed = wanted.any(axis=1, keepdims=True)
    points = time.shape[1]
    for rows in batches(rows_with_any(needed & tabled), 12 * points):
        times = np.where(wanted[rows], time[rows], 0)
        result[rows] = _look_up(table, select(distribution, rows), shape[rows], times)
    for rows in batches(rows_with_any(needed & ~tabled), points):
        times = time[rows]
        counts = grid_counts(select(distribution, rows), times, wanted[rows] & (times > 0))[0]
        result[rows] = np.where(times == 0, 0, counts)
    return result


def _shape(distribution: LifeLaw) -> Array:
    """The number by which a distribution is found in its table."""
    if isinstance(distribution, Normal | Lognormal):
        mean, sd = distribution.parameters
        return sd / mean
    return distribution.parameters[1]


def _look_up(table: _Table, distribution: LifeLaw, shape: Array, time: Array) -> Array:
    mean = distribution.mttf
    lives = time / mean
    excess = table.read(shape, lives)
    beyond = lives > _LAST_TIME
    if beyond.any():
        # The gap to the asymptote only shrinks after the end of the table.
        asymptote = (distribution.variance / mean**2 - 1) / 2
        is_near = np.abs(excess - asymptote) <= _ASYMPTOTE_TOLERANCE * lives
        excess = np.where(beyond, np.where(is_near, asymptote, np.nan), excess)
    return distribution.unreliability(time) * (lives + excess)
