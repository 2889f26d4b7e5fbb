"""Counts under replacement, by Fourier inversion on a grid: slower than the other solvers, but it takes any law.

A life is split between its two neighbouring grid points so that its mean is kept. The error is then of second
order in the step, even for an infinite density, and does not grow with time. Richardson's extrapolation removes it.
The first failure is known in closed form, so the grid supplies only the later ones.
"""

import numpy as np
from scipy import fft

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import snap
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.renewal.refinement import Rows, refine, select

_STEPS = [2**power for power in range(5, 22)]
_LAST_LEVEL = 9
_STENCIL = 6
_POLYNOMIAL = np.linalg.inv(np.vander(np.arange(_STENCIL) - 2.5))
# Uneven, so that no oscillation can hide between them.
_PROBES = 0.5 + 0.5 * (np.arange(1, 25) * (5**0.5 - 1) / 2 % 1)


def grid_counts(law: LifeLaw, time: Array, wanted: Mask, interval: Array | None = None) -> Array:
    """Failures, then planned replacements if there is an `interval`: 1 or 2 x rows x points.

    Times are solved in levels, each reaching four times as far as the last, until the counts settle on straight lines.
    """
    unit = law.mttf if interval is None else interval
    if interval is None:
        slopes = 1 / unit[None]
    else:
        slopes = np.stack([law.unreliability(unit), law.reliability(unit)]) / law.limited_mean(unit)
    tolerance = (2e-6 if interval is None else 2e-5) * np.clip(
        law.variance / law.mttf**2 / 5, 1, 50
    )
    levels = np.where(wanted, np.ceil(np.log2(time / unit) / 2 - 1e-9), -np.inf)
    result = np.full((len(slopes), *time.shape), np.nan)
    for level in sorted(
        {
            *np.unique(levels[np.isfinite(levels) & (levels <= _LAST_LEVEL)]),
            *range(2, _LAST_LEVEL + 1),
        }
    ):
        here, later = levels == level, levels > level
        probing = later.any(axis=1, keepdims=True) & (level >= 2)
        rows = np.flatnonzero((here | probing).any(axis=1))
        if not rows.size:
            continue
        probes = unit[rows] * 4.0**level * _PROBES
        times = np.hstack([probes, np.where(here, time, unit * 4.0**level)[rows]])
        needed = np.hstack([np.broadcast_to(probing[rows], probes.shape), here[rows]])
        period = None if interval is None else interval[rows]
        counts = _level(select(law, rows), times, needed, period, int(level), tolerance[rows])
        result[:, rows] = np.where(here[rows], counts[..., len(_PROBES) :], result[:, rows])
        offsets = counts[..., : len(_PROBES)] - slopes[:, rows] * probes
        settled = later[rows] & (
            np.ptp(offsets, axis=2, keepdims=True) < 1.5 * tolerance[rows]
        ).all(axis=0)
        lines = slopes[:, rows] * time[rows] + offsets.mean(axis=2, keepdims=True)
        result[:, rows] = np.where(settled, lines, result[:, rows])
        levels[rows] = np.where(settled, -np.inf, levels[rows])
    return result


def _level(
    law: LifeLaw, time: Array, wanted: Mask, interval: Array | None, level: int, tolerance: Array
) -> Array:
    horizon = (law.mttf if interval is None else interval) * 4.0**level
    periods = 1 if interval is None else 4**level
    first = (
        law.unreliability(time)[None]
        if interval is None
        else _until_second_failure(law, time, interval)
    )
    allowed = tolerance * first[0]
    # A second failure needs two lives, each of which must leave room for the other's failure-free start.
    start = law.percentile_life(0)
    room = law.unreliability(time - start) if interval is None else np.inf
    most = np.where(time <= 2 * start, 0, room**2 / (1 - first[0]))
    bounded = most <= allowed / 4

    def solve(rows: Rows, steps: int) -> Array:
        grid = _later_counts(
            select(law, rows), horizon[rows], steps, periods, planned=interval is not None
        )
        values, roughness = _read(grid, time[rows] / horizon[rows] * periods, steps // periods)
        return np.concatenate([values, (roughness / allowed[rows])[None], allowed[None, rows]])

    def judge(_: int, latest: Array, previous: Array, older: Array) -> tuple[Array, Mask]:
        values = (4 * latest - previous) / 3
        change = np.abs(values - (4 * previous - older) / 3)[:-2].max(axis=0)
        return values, (change <= 2 * latest[-1]) & (latest[-2] <= 1)

    smallest = np.maximum(horizon / np.minimum(np.sqrt(law.variance), law.mttf), 8 * periods)
    parts = len(first) + 2
    later = refine(
        solve,
        judge,
        _STEPS,
        smallest,
        wanted & ~bounded,
        parts=parts,
        numbers_per_row=lambda steps: 3 * steps + 6 * time.shape[1],
    )
    return np.where(wanted, first + np.where(bounded, 0, np.maximum(later[:-2], 0)), np.nan)


def _until_second_failure(law: LifeLaw, time: Array, interval: Array) -> Array:
    """The chance of a first failure, and the planned replacements that are timed from new or from that failure."""
    cycles = snap(time / interval)
    whole = np.floor(cycles)
    worn = law.cumulative_hazard(interval)
    total = whole * worn + law.cumulative_hazard((cycles - whole) * interval)
    unbroken = np.where(worn > 0, -np.expm1(-whole * worn) / np.expm1(worn), whole)
    return np.stack([-np.expm1(-total), 2 * unbroken - whole * np.exp(-total)])


def _later_counts(
    law: LifeLaw, horizon: Array, steps: int, periods: int, *, planned: bool
) -> Array:
    """The rest of each count, in the middle of every step. The times between failures form a renewal process."""
    cells, step = steps // periods, horizon / steps
    survival = law.reliability(horizon / periods)[..., None]
    one_period = np.diff(law.limited_mean(step * np.arange(cells + 1))) / step
    surviving = (one_period[:, None] * survival ** np.arange(periods)[:, None]).reshape(-1, steps)
    # Damping stops late renewals from wrapping round to the start of the transform.
    damping = np.exp(-9.5 / steps * np.arange(steps))
    spectrum = fft.rfft(surviving * damping, 3 * steps)
    spectrum *= -np.expm1(-9.5 / steps - 2j * np.pi * fft.rfftfreq(3 * steps))
    renewals = fft.irfft(1 / spectrum)[:, :steps] / damping
    failures = np.cumsum(renewals, axis=1) - 2 + surviving
    if not planned:
        return np.asarray(failures[None])
    replacements = np.zeros((len(failures), periods, cells))
    replacements[:, 1:] = survival * failures.reshape(replacements.shape)[:, :-1]
    for shift in 2 ** np.arange(periods.bit_length() - 1):
        replacements[:, shift:] += survival**shift * replacements[:, :-shift]
    return np.stack([failures, replacements.reshape(failures.shape)])


def _read(grid: Array, cycles: Array, cells: int) -> tuple[Array, Array]:
    """Values between grid points, and an error bound that shows kinks. No stencil spans a planned replacement."""
    period = np.clip(np.ceil(cycles - 1e-8) - 1, 0, grid.shape[-1] // cells - 1)
    position = (cycles - period) * cells - 0.5
    left = np.clip(np.floor(position) - 2, 0, cells - _STENCIL)
    start = (left + period * cells).astype(np.intp) + grid.shape[-1] * np.arange(len(cycles))[
        :, None
    ]
    stencil = grid.reshape(len(grid), -1)[:, start[..., None] + np.arange(_STENCIL)]
    coefficients = np.moveaxis(stencil @ _POLYNOMIAL.T, -1, 0)
    values, offset = coefficients[0], position - left - 2.5
    for coefficient in coefficients[1:]:
        values = values * offset + coefficient
    return values, 12 * np.abs(coefficients[0]).max(axis=0) + np.abs(coefficients[1]).max(
        axis=0
    ) / 2
