"""Exact sums over the combinations of failure counts whose repairs fit the allowance.

Repair times are shares of the allowance here, so a combination fits when they add up to 1 or less.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcc_engine.numerics.arrays import Array
from lcc_engine.statistics.poisson import NEGLIGIBLE, likely_counts, poisson_window

Indices = NDArray[np.intp]

# Past these, a draw is answered sooner on its own than in a batch.
_BATCH_ITEMS = 64
_BATCH_MEAN = 10_000
_BATCH_WORK_PER_DRAW = 30_000
_BATCH_COMBINATIONS = 40_000

# Past these, meeting in the middle takes more than about a second.
_HALVES_ITEMS = 2_000
_HALVES_MEAN = 1e9
_HALVES_COMBINATIONS = 2_000_000
_HALVES_WORK = 10_000_000


class _Combinations(NamedTuple):
    """Partial combinations. `label` is the draw in a batch, and the number of failures in a half."""

    label: Indices
    time: Array
    probability: Array

    def take(self, chosen: Indices | slice) -> "_Combinations":
        return _Combinations(self.label[chosen], self.time[chosen], self.probability[chosen])


def enumerate_draws(means: Array, times: Array) -> Array:
    """The chance of fitting for each row of draws x items; NaN where there are too many combinations."""
    chances = np.full(len(means), np.nan)
    if means.shape[-1] > _BATCH_ITEMS:
        return chances
    small = np.all(means <= _BATCH_MEAN, axis=-1)
    if small.any():
        chances[small] = _Batch(means[small], times[small]).chances()
    return chances


class _Batch:
    """Grows the combinations of all draws in one flat list, so no draw pays for another's."""

    def __init__(self, means: Array, times: Array) -> None:
        # The last item is summed in closed form, so it should be the one with the most counts.
        order = np.argsort(_count_choices(means, times), axis=-1)
        self.means = np.take_along_axis(means, order, axis=-1)
        self.times = np.take_along_axis(times, order, axis=-1)
        self.work = np.zeros(len(means))
        self.totals = np.zeros(len(means))

    def chances(self) -> Array:
        draws = len(self.means)
        self._extend(_Combinations(np.arange(draws), np.zeros(draws), np.ones(draws)), 0)
        return np.where(self.work > _BATCH_WORK_PER_DRAW, np.nan, self.totals)

    def _extend(self, partial: _Combinations, item: int) -> None:
        if not partial.label.size:
            return
        draws = slice(partial.label[0], partial.label[-1] + 1)
        row = partial.label - draws.start
        first, window = poisson_window(self.means[draws, item])
        first, time = first[row], self.times[partial.label, item]
        choices = _fitting_choices(partial.time, time, first, _likely_width(window)[row])
        starts = _run_starts(row)
        present = partial.label[starts]

        if item == self.means.shape[-1] - 1:
            fitting = np.where(choices > 0, np.cumsum(window, axis=-1)[row, choices - 1], 0.0)
            self.totals[present] = np.add.reduceat(partial.probability * fitting, starts)
            return

        self.work[present] += np.add.reduceat(choices, starts)
        choices[self.work[partial.label] > _BATCH_WORK_PER_DRAW] = 0
        # Going on with a few whole draws at a time bounds the memory.
        group = np.cumsum(np.add.reduceat(choices, starts)) // _BATCH_COMBINATIONS
        edges = starts[_run_starts(group)]
        for start, stop in zip(edges, [*edges[1:], len(row)], strict=True):
            parent, offset = _children(choices[start:stop])
            parent += start
            grown = _Combinations(
                partial.label[parent],
                partial.time[parent] + (first[parent] + offset) * time[parent],
                partial.probability[parent] * window[row[parent], offset],
            )
            self._extend(grown.take(np.flatnonzero(grown.probability >= NEGLIGIBLE)), item + 1)


@dataclass(frozen=True)
class Halves:
    """One draw's items in two groups, each enumerated alone and then matched by sorting."""

    smaller: _Combinations
    larger: _Combinations

    def chance(self) -> float:
        """The chance that the repairs fit."""
        return float(np.sum(_match(self.smaller, self.larger.take(np.argsort(self.larger.time)))))

    def chance_by_failures(self) -> Array:
        """The chance of exactly 0, 1, 2, ... failures whose repairs fit."""
        if not self.smaller.label.size:
            return np.zeros(1)
        smaller, larger = (
            half.take(np.lexsort((half.time, half.label))) for half in (self.smaller, self.larger)
        )
        chances = np.zeros(smaller.label[-1] + larger.label[-1] + 1)
        starts, edges = _run_starts(smaller.label), _run_starts(larger.label)
        for start, stop in zip(edges, [*edges[1:], len(larger.label)], strict=True):
            matched = _match(smaller, larger.take(slice(start, stop)))
            chances[smaller.label[starts] + larger.label[start]] += np.add.reduceat(matched, starts)
        return chances


def meet_in_the_middle(means: Array, times: Array) -> Halves | None:
    """The two halves of one draw, or None if they would be too large."""
    if len(means) > _HALVES_ITEMS or np.any(means > _HALVES_MEAN):
        return None
    smaller = larger = _Combinations(np.zeros(1, dtype=np.intp), np.zeros(1), np.ones(1))
    work = 0
    for item in np.argsort(-_count_choices(means, times)):
        first, window = poisson_window(means[item])
        # Offering each combination only the counts that leave it likely enough keeps the lists short.
        likeliest_from_here = np.maximum.accumulate(window[::-1])
        width = len(window) - np.searchsorted(likeliest_from_here, NEGLIGIBLE / smaller.probability)
        choices = _fitting_choices(smaller.time, times[item], first, width)
        size = int(choices.sum())
        work += size
        if size > _HALVES_COMBINATIONS or work > _HALVES_WORK:
            return None
        parent, offset = _children(choices)
        count = int(first) + offset
        smaller = _Combinations(
            smaller.label[parent] + count,
            smaller.time[parent] + count * times[item],
            smaller.probability[parent] * window[offset],
        )
        smaller = smaller.take(np.flatnonzero(smaller.probability >= NEGLIGIBLE))
        if len(smaller.time) > len(larger.time):
            smaller, larger = larger, smaller
    return Halves(smaller, larger)


def _match(combinations: _Combinations, ascending: _Combinations) -> Array:
    """Each combination's probability, times the chance that the other half fits in the time it leaves."""
    # A plain running sum would round away the many tiny terms; multiples of 2^-50 add up exactly.
    probability = np.concatenate(([0.0], ascending.probability))
    coarse = np.rint(probability * 2.0**50) / 2.0**50
    running = np.cumsum(coarse) + np.cumsum(probability - coarse)
    fitting = np.searchsorted(ascending.time, 1 - combinations.time, side="right")
    return combinations.probability * running[fitting]


def _most_repairs(room: Array | float, times: Array) -> Array:
    # The floor on the time makes a repair that takes none fit any likely number of times.
    return np.floor(room / np.maximum(times, 1e-300))


def _count_choices(means: Array, times: Array) -> Array:
    """Roughly how many counts of each item need to be considered."""
    first, last = likely_counts(means)
    return np.minimum(last, _most_repairs(1.0, times)) - first


def _fitting_choices(used: Array, times: Array, first: Array, width: Indices) -> Indices:
    """How many of the `width` counts from `first` on still fit after the time `used`."""
    return np.asarray(np.clip(_most_repairs(1 - used, times) - first + 1, 0, width), dtype=np.intp)


def _likely_width(window: Array) -> Indices:
    return np.asarray(window.shape[-1] - np.argmax(window[:, ::-1] >= NEGLIGIBLE, axis=-1))


def _children(choices: Indices) -> tuple[Indices, Indices]:
    """For parents with `choices` children each: every child's parent, and its place among its siblings."""
    parent = np.repeat(np.arange(len(choices)), choices)
    return parent, np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]


def _run_starts(ascending: Indices) -> Indices:
    return np.flatnonzero(np.diff(ascending, prepend=-1))
