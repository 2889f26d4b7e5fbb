"""The renewal function from tables, which are built in tiles as they are first needed.

A tile covers a narrow band of log shape and a factor of four in time, counted in mean lives. It holds
renewals / unreliability - time, which runs smoothly from 1 to a constant and keeps small counts precise.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.life.distributions import Gamma, LifeLaw, Lognormal, Normal, Weibull
from lcc_engine.ram.renewal.grid import grid_counts
from lcc_engine.ram.renewal.refinement import Rows, batches, select

_BANDS_PER_E = 24
_FIRST_LEVEL, _LEVELS = -63, 70
_NODES = (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2
_POLYNOMIAL = np.linalg.inv(np.vander(_NODES))
_MOST_NUMBERS = 8_000_000


@dataclass(frozen=True)
class _Tiles:
    """Never changed once built, so threads can read it without a lock. A tile with no intervals is yet to be built."""

    starts: Rows
    intervals: Rows
    numbers: Array

    @classmethod
    def empty(cls, count: int) -> "_Tiles":
        return cls(np.zeros(count, np.intp), np.zeros(count, np.intp), np.zeros(0))


@dataclass
class _Table:
    law: Callable[[Array], LifeLaw]
    lowest: float
    highest: float
    lock: threading.Lock = field(default_factory=threading.Lock)

    def __post_init__(self) -> None:
        self.first_band = math.floor(math.log(self.lowest) * _BANDS_PER_E) - 1
        self.count = (
            math.ceil(math.log(self.highest) * _BANDS_PER_E) + 1 - self.first_band
        ) * _LEVELS
        self.tiles = _Tiles.empty(self.count)

    def read(self, shape: Array, lives: Array) -> Array:
        across = np.log(shape) * _BANDS_PER_E - self.first_band
        band = across.astype(np.intp)
        along = np.fmin(np.fmax(np.log2(lives) / 2 + (1 - _FIRST_LEVEL), 0), _LEVELS - 1e-12)
        level = along.astype(np.intp)
        keys = band * _LEVELS + level
        tiles = self.tiles
        if not (intervals := tiles.intervals[keys]).all():
            tiles = self._with(np.unique(keys))
            intervals = tiles.intervals[keys]
        position = (along - level) * intervals
        left = np.minimum(np.maximum(position.astype(np.intp) - 1, 0), intervals - 3)
        position -= left
        # One record for each stencil, because gathering records is far quicker than gathering rows.
        stencils = sliding_window_view(tiles.numbers, 16)[::4].view("V128")[:, 0]
        corners = stencils[tiles.starts[keys] + left].view(float)
        values = corners.reshape(len(shape), -1, 4) @ np.vander((across - band)[:, 0], 4)[..., None]
        first, second, third, fourth = np.moveaxis(values.reshape(*lives.shape, 4), -1, 0)
        rise, fall = second - first, fourth - third
        bend = third - second - rise
        twist = fall - rise - 2 * bend
        return np.asarray(
            first + position * (rise + (position - 1) * (bend / 2 + (position - 2) * twist / 6))
        )

    def _with(self, keys: Rows) -> _Tiles:
        with self.lock:
            old = (
                self.tiles if self.tiles.numbers.size < _MOST_NUMBERS else _Tiles.empty(self.count)
            )
            starts, intervals, pieces, end = (
                old.starts.copy(),
                old.intervals.copy(),
                [old.numbers],
                old.numbers.size,
            )
            for key in keys[intervals[keys] == 0]:
                tile = self._build(*divmod(int(key), _LEVELS))
                starts[key], intervals[key] = end // 4, len(tile) - 1
                pieces.append(tile.ravel())
                end += tile.size
            self.tiles = _Tiles(starts, intervals, np.concatenate(pieces))
            return self.tiles

    def _build(self, band: int, level: int) -> Array:
        """For each time, the coefficients of a cubic in log shape."""
        law = self.law(np.exp((self.first_band + band + _NODES[:, None]) / _BANDS_PER_E))
        law = type(law)(*np.broadcast_arrays(*law.parameters))
        top = 4.0 ** (level + _FIRST_LEVEL)
        spread = float((np.sqrt(law.variance) / law.mttf).min())
        # Narrow lives fail in waves, which widen as the root of time and then die away.
        step = min(spread * math.sqrt(max(top, 2)) / 20, 0.014) * math.exp(
            min(math.pi**2 * spread**2 * top / 8, 30)
        )
        intervals = max(48, math.ceil(top * math.log(4) / step))
        # The nudge keeps the first time on the same level of the grid as the others.
        lives = top * 4.0 ** np.linspace(1e-8 - 1, 0, intervals + 1)
        time = lives * law.mttf
        failed = law.unreliability(time)
        renewals = grid_counts(law, time, failed > 1e-7)[0]
        return np.asarray((_POLYNOMIAL @ (np.where(failed > 1e-7, renewals / failed, 1) - lives)).T)


_TABLES: dict[type[LifeLaw], _Table] = {
    Weibull: _Table(lambda shape: Weibull(1, shape), 0.2, 100),
    Gamma: _Table(lambda shape: Gamma(1, shape), 0.2, 5000),
    Normal: _Table(lambda spread: Normal(1, spread), 0.015, 100),
    Lognormal: _Table(lambda spread: Lognormal(1, spread), 0.015, 5),
}


def renewals(law: LifeLaw, time: Array, wanted: Mask) -> Array:
    """The renewal function at the wanted points of rows x points, from a table wherever there is one."""
    table = _TABLES[type(law)]
    shape = law.parameters[1] / (law.parameters[0] if isinstance(law, Normal | Lognormal) else 1)
    tabled = (shape >= table.lowest) & (shape <= table.highest)
    if isinstance(law, Weibull):
        tabled &= law.parameters[2] == 0
    result = np.full(time.shape, np.nan)
    needed = wanted.any(axis=1)
    for rows in batches(np.flatnonzero(needed & tabled[:, 0]), 12 * time.shape[1]):
        result[rows] = _look_up(
            table, select(law, rows), shape[rows], np.where(wanted[rows], time[rows], 0)
        )
    for rows in batches(np.flatnonzero(needed & ~tabled[:, 0]), time.shape[1]):
        result[rows] = grid_counts(select(law, rows), time[rows], wanted[rows] & (time[rows] > 0))[
            0
        ]
        result[rows] = np.where(time[rows] == 0, 0, result[rows])
    return result


def _look_up(table: _Table, law: LifeLaw, shape: Array, time: Array) -> Array:
    mean = law.mttf
    lives = time / mean
    excess = table.read(shape, lives)
    if (beyond := lives > 4.0 ** (_FIRST_LEVEL + _LEVELS - 1)).any():
        # The gap to the asymptote only shrinks after the end of the table.
        constant = (law.variance / mean**2 - 1) / 2
        excess = np.where(
            beyond, np.where(np.abs(excess - constant) <= 1e-6 * lives, constant, np.nan), excess
        )
    return law.unreliability(time) * (lives + excess)
