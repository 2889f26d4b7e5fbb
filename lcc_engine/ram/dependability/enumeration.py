"""Exact sums over the combinations of failure counts whose repairs fit the allowance.

Repair times are shares of the allowance here, so a combination fits when they add up to 1 or less.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array, Indices
from lcc_engine.statistics.poisson import NEGLIGIBLE, likely_counts, poisson_window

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

# Stands in for a repair that takes no time, which then fits any likely number of times.
_SHORTEST_TIME = 1e-300
# Probabilities that are multiples of one over this add up without rounding.
_EXACT_SCALE = 2.0**50


class _Combinations(NamedTuple):
    """Combinations of failure counts, for the items so far.

    Attributes:
        label: In a batch, the draw that each belongs to. In a half, its number of failures.
        time: The time that its repairs take.
        probability: Its probability.
    """

    label: Indices
    time: Array
    probability: Array

    def take(self, chosen: Indices | slice) -> "_Combinations":
        """Some of the combinations."""
        return _Combinations(self.label[chosen], self.time[chosen], self.probability[chosen])

    def likely(self) -> "_Combinations":
        """The combinations whose probability is not negligible."""
        return self.take(np.flatnonzero(self.probability >= NEGLIGIBLE))

    def by_label_and_time(self) -> "_Combinations":
        """The combinations in order of label, and within each label of time."""
        return self.take(np.lexsort((self.time, self.label)))


def enumerate_draws(means: Array, times: Array) -> Array:
    """Probability that the repairs fit, for many draws at once.

    It is the sum, over the combinations that fit, of the product of their Poisson probabilities.

    Args:
        means: The expected failures, (draws, items).
        times: The time of one repair as a share of the allowance, (draws, items).

    Returns:
        The probability in each draw, or NaN where it has too many combinations.
    """
    probabilities = np.full(len(means), np.nan)
    if means.shape[-1] > _BATCH_ITEMS:
        return probabilities
    small = np.all(means <= _BATCH_MEAN, axis=-1)
    if small.any():
        probabilities[small] = _Batch(means[small], times[small]).probabilities()
    return probabilities


class _Batch:
    """Grows the combinations of all draws in one flat list, so no draw pays for another's."""

    def __init__(self, means: Array, times: Array) -> None:
        # The last item is summed in closed form, so it should be the one with the most counts.
        order = np.argsort(_count_choices(means, times), axis=-1)
        self.means = np.take_along_axis(means, order, axis=-1)
        self.times = np.take_along_axis(times, order, axis=-1)
        self.work = np.zeros(len(means))
        self.totals = np.zeros(len(means))

    def probabilities(self) -> Array:
        """The probability in each draw, or NaN where the work ran out."""
        draws = len(self.means)
        self._extend(_Combinations(np.arange(draws), np.zeros(draws), np.ones(draws)), 0)
        return np.where(self.work > _BATCH_WORK_PER_DRAW, np.nan, self.totals)

    def _extend(self, partial: _Combinations, item: int) -> None:
        """Adds every count of this item that fits to each combination, and goes on to the next."""
        if not partial.label.size:
            return
        draws = slice(partial.label[0], partial.label[-1] + 1)
        row = partial.label - draws.start
        first, window = poisson_window(self.means[draws, item])
        first = first[row]
        time = self.times[partial.label, item]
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
        for start, stop in pairwise([*edges, len(row)]):
            parent, offset = _children(choices[start:stop])
            parent += start
            grown = _Combinations(
                partial.label[parent],
                partial.time[parent] + (first[parent] + offset) * time[parent],
                partial.probability[parent] * window[row[parent], offset],
            )
            self._extend(grown.likely(), item + 1)


@dataclass(frozen=True)
class Halves:
    """One draw's items in two groups, each enumerated alone and then matched by sorting."""

    smaller: _Combinations
    larger: _Combinations

    def probability(self) -> float:
        """The probability that the repairs fit."""
        ascending = self.larger.take(np.argsort(self.larger.time))
        return float(np.sum(_match(self.smaller, ascending)))

    def probability_by_failures(self) -> Array:
        """The probability of exactly 0, 1, 2, ... failures whose repairs fit."""
        if not self.smaller.label.size:
            return np.zeros(1)
        smaller = self.smaller.by_label_and_time()
        larger = self.larger.by_label_and_time()
        probabilities = np.zeros(smaller.label[-1] + larger.label[-1] + 1)
        starts = _run_starts(smaller.label)
        for start, stop in pairwise([*_run_starts(larger.label), len(larger.label)]):
            matched = _match(smaller, larger.take(slice(start, stop)))
            failures = smaller.label[starts] + larger.label[start]
            probabilities[failures] += np.add.reduceat(matched, starts)
        return probabilities


def meet_in_the_middle(means: Array, times: Array) -> Halves | None:
    """Splits one draw's items into two halves, each with about the root of all the combinations.

    Args:
        means: The expected failures, (items,).
        times: The time of one repair as a share of the allowance, (items,).

    Returns:
        The halves, or None if they would be too large.

    Horowitz and Sahni, Computing partitions with applications to the knapsack problem (1974).
    """
    if len(means) > _HALVES_ITEMS or np.any(means > _HALVES_MEAN):
        return None
    smaller = larger = _Combinations(np.zeros(1, dtype=np.intp), np.zeros(1), np.ones(1))
    work = 0
    for item in np.argsort(-_count_choices(means, times)):
        first, window = poisson_window(means[item])
        # Offering a combination only the counts that leave it likely enough keeps the lists short.
        likeliest_from_here = np.maximum.accumulate(window[::-1])
        width = len(window) - np.searchsorted(likeliest_from_here, NEGLIGIBLE / smaller.probability)
        choices = _fitting_choices(smaller.time, times[item], first, width)
        size = int(choices.sum())
        work += size
        if size > _HALVES_COMBINATIONS or work > _HALVES_WORK:
            return None
        parent, offset = _children(choices)
        count = int(first) + offset
        grown = _Combinations(
            smaller.label[parent] + count,
            smaller.time[parent] + count * times[item],
            smaller.probability[parent] * window[offset],
        )
        smaller, larger = sorted((grown.likely(), larger), key=lambda half: len(half.time))
    return Halves(smaller, larger)


def _match(combinations: _Combinations, ascending: _Combinations) -> Array:
    """Each combination's probability, times that of the other half fitting the time it leaves."""
    # A plain running sum would round away the many tiny terms, so they are summed apart.
    probability = np.concatenate(([0.0], ascending.probability))
    coarse = np.rint(probability * _EXACT_SCALE) / _EXACT_SCALE
    running = np.cumsum(coarse) + np.cumsum(probability - coarse)
    fitting = np.searchsorted(ascending.time, 1 - combinations.time, side="right")
    return combinations.probability * running[fitting]


def _most_repairs(room: Array | float, times: Array) -> Array:
    return np.floor(room / np.maximum(times, _SHORTEST_TIME))


def _count_choices(means: Array, times: Array) -> Array:
    """Roughly how many counts of each item need to be considered."""
    first, last = likely_counts(means)
    return np.minimum(last, _most_repairs(1.0, times)) - first


def _fitting_choices(used: Array, times: Array, first: Array, width: Indices) -> Indices:
    """How many of the `width` counts from `first` on still fit after the time `used`."""
    return np.asarray(np.clip(_most_repairs(1 - used, times) - first + 1, 0, width), dtype=np.intp)


def _likely_width(window: Array) -> Indices:
    """How many counts each row of a window holds, up to the last that is not negligible."""
    return np.asarray(window.shape[-1] - np.argmax(window[:, ::-1] >= NEGLIGIBLE, axis=-1))


def _children(choices: Indices) -> tuple[Indices, Indices]:
    """For parents with `choices` children each: every child's parent, and its place under it."""
    parent = np.repeat(np.arange(len(choices)), choices)
    return parent, np.arange(len(parent)) - (np.cumsum(choices) - choices)[parent]


def _run_starts(ascending: Indices) -> Indices:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.diff(ascending, prepend=-1))
