"""The cycle of a unit that is inspected at fixed intervals for a defect that precedes failure.

The warning, or P-F interval, is the time from the first sign of the defect to the failure. It is
either fixed or exponential. Settings are columns of rows x 1.

Christer and Waller (1984), Delay time models of industrial inspection maintenance problems.
"""

from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.policies.cycles import PANEL_POINTS, PANEL_WEIGHTS, Cycle, representative_lives
from lcc_engine.ram.renewal.refinement import Rows

_MOST_INTERVALS = 2048
# The share of the shortest lives, and of the longest, that is not followed interval by interval.
_NEGLIGIBLE_SHARE = 1e-9
# An exponential warning gets panels that end at these multiples of its mean.
_FADING = np.array([1.5, 5, 14])


class Inspection(NamedTuple):
    """An inspection policy. Times are in the unit of the life."""

    every: Array
    warning: Array  # the mean, unless it is fixed
    detection: Array  # the probability that one inspection finds a defect that shows
    replace_at: Array
    warning_is_fixed: bool

    def of_rows(self, rows: Rows) -> "Inspection":
        """The policy of only these rows."""
        return Inspection(
            self.every[rows],
            self.warning[rows],
            self.detection[rows],
            self.replace_at[rows],
            self.warning_is_fixed,
        )


def intervals_to_follow(distribution: LifeLaw, policy: Inspection) -> Array:
    """How many intervals between inspections each row needs, as a power of two.

    Each row gets a grid of its own size, so that its neighbours do not change its answer.
    """
    longest_warning = policy.warning
    if not policy.warning_is_fixed:
        longest_warning = policy.warning * _FADING[-1]
    shortest_life = distribution.percentile_life(_NEGLIGIBLE_SHARE)
    longest_life = distribution.percentile_life(1 - _NEGLIGIBLE_SHARE)
    # A life that shows no defect before the planned replacement is like any longer one.
    longest_life = np.minimum(longest_life, policy.replace_at + longest_warning)
    needed = np.maximum(longest_life - shortest_life, 0) / policy.every + 2
    return np.asarray(np.minimum(2 ** np.ceil(np.log2(needed)), _MOST_INTERVALS))


def inspected_cycle(distribution: LifeLaw, policy: Inspection, intervals: int) -> Cycle:
    """The mean cycle of each row, following `intervals` intervals one by one."""
    every = policy.every
    rows = len(every)
    # The times after an inspection at which the outcome of a life jumps or bends.
    if policy.warning_is_fixed:
        turns = np.where(policy.warning < np.inf, policy.warning % every, 0)
    else:
        turns = np.minimum(policy.warning * _FADING, every)
    phases = np.hstack([np.zeros_like(every), turns, every])

    first = np.floor(distribution.percentile_life(_NEGLIGIBLE_SHARE) / every)
    inspections = every * (first + np.arange(intervals + 1))
    breaks = (inspections[..., None] + phases[:, None, :-1]).reshape(rows, -1)
    lives, weights = representative_lives(distribution, policy.replace_at, breaks)
    outcomes = np.stack(_cycle_of_life(lives, policy))
    if intervals == _MOST_INTERVALS:
        far_rows, far_points = np.nonzero(lives > inspections[:, -1:])
        outcomes[:, far_rows, far_points] = _averaged_over_interval(
            lives[far_rows, far_points, None], policy.of_rows(far_rows), phases[far_rows]
        )
    return Cycle(*(outcomes * weights).sum(axis=-1))


def _averaged_over_interval(life: Array, policy: Inspection, phases: Array) -> Array:
    """The cycle of a life that is as likely to end in any part of its interval: 3 x rows.

    That holds far out, where the density is flat across an interval.
    """
    widths = np.diff(phases)[..., None]
    shape = (len(life), widths.shape[1] * len(PANEL_POINTS))
    offsets = (phases[:, :-1, None] + widths * (1 + PANEL_POINTS) / 2).reshape(shape)
    shares = (widths * PANEL_WEIGHTS / 2).reshape(shape) / policy.every
    lives = np.floor(life / policy.every) * policy.every + offsets
    return np.asarray((np.stack(_cycle_of_life(lives, policy)) * shares).sum(axis=-1))


def _cycle_of_life(life: Array, policy: Inspection) -> Cycle:
    """The mean cycle of a unit that would fail at the age `life` if left alone."""
    every, warning, detection, replace_at, warning_is_fixed = policy
    # The inspections that fall due, and the time from the last of them to the failure.
    due = np.minimum(np.floor(life / every), np.ceil(snap(replace_at / every)) - 1)
    gap = life - due * every
    log_miss = np.log1p(-detection)
    if warning_is_fixed:
        showing = np.clip(np.floor((warning - gap) / every) + 1, 0, due)
        missed = (1 - detection) ** showing
        checks = due - showing + _geometric_sum(log_miss, showing)
    else:
        # The probability that the defect shows at the last i inspections is geometric in i.
        shows_at_last = np.where(warning > 0, np.exp(-np.maximum(gap, 0) / warning), 0)
        log_fading = -every / warning
        tries = _geometric_sum(log_fading + log_miss, due)
        missed = np.maximum(1 - shows_at_last * detection * tries, 0)
        checks = due - shows_at_last * (_geometric_sum(log_fading, due) - tries)
    after_last_check = np.minimum(life, replace_at) - due * every
    return Cycle(
        failures=missed * (life < replace_at),
        checks=checks,
        length=every * checks + missed * after_last_check,
    )


def _geometric_sum(log_ratio: Array, terms: Array) -> Array:
    """1 + ratio + ratio^2 + ..., to this many terms."""
    in_general = np.expm1(terms * log_ratio) / np.expm1(log_ratio)
    return np.where((log_ratio == 0) | (terms == 0), terms, in_general)
