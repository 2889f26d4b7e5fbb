"""A decision diagram as plain arrays, and the probabilities that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lcc_engine.numerics.arrays import Array, Mask

Indices = NDArray[np.intp]

FALSE, TRUE = 0, 1
_MOST_VALUES = 2**21
_WIDE_BATCH, _WIDEST_BATCH = 1024, 4096
# Subtracting from 1 costs a chance this large at most one digit.
_SAFE_COMPLEMENT = 0.1


@dataclass(frozen=True, eq=False)
class Diagram:
    """Node n asks about component `order[levels[n]]`, and leads to `highs[n]` if that has failed, else to `lows[n]`.

    Nodes 0 and 1 are the ends FALSE and TRUE, below the last level. Every node comes after those that it leads to.
    """

    order: Indices
    levels: Indices
    lows: Indices
    highs: Indices
    root: int

    def nodes(self) -> Iterator[tuple[int, int, int]]:
        """The level, low and high of each node from 2 on."""
        return zip(
            self.levels[2:].tolist(), self.lows[2:].tolist(), self.highs[2:].tolist(), strict=True
        )

    def dual(self) -> "Diagram":
        """The same logic with working and failing exchanged, for components and system alike."""
        exchanged = np.arange(len(self.levels))
        exchanged[:2] = TRUE, FALSE
        return Diagram(
            self.order,
            self.levels,
            exchanged[self.highs],
            exchanged[self.lows],
            int(exchanged[self.root]),
        )

    def sufficient(self) -> Mask:
        """Which components lead to TRUE by failing: no way to FALSE finds them failed, or passes them by."""
        size = len(self.order) + 1
        starts = np.concatenate([[0], self.levels[2:] + 1, self.levels[2:]])
        targets = np.concatenate([[self.root], self.lows[2:], self.highs[2:]])
        hopeful = targets != TRUE
        changes = np.bincount(starts[hopeful], minlength=size) - np.bincount(
            self.levels[targets[hopeful]], minlength=size
        )
        return np.asarray(np.cumsum(changes)[np.argsort(self.order)] == 0)

    def batches(self, count: int) -> Iterator[slice]:
        """Slices of `count` cases, each narrow enough to hold a value for every node."""
        width = max(1, min(_WIDEST_BATCH, _MOST_VALUES // max(len(self.levels), len(self.order))))
        return (slice(start, start + width) for start in range(0, count, width))

    def outcomes(self, failed: Array, working: Array) -> tuple[Array, Array]:
        """The chances of ending in FALSE and in TRUE, for inputs of components x cases."""
        true = self.chances(TRUE, failed, working)[self.root].copy()
        false = 1 - true
        if (small := false < _SAFE_COMPLEMENT).any():
            false[small] = self.chances(
                FALSE, failed.compress(small, axis=1), working.compress(small, axis=1)
            )[self.root]
        return false, true

    def chances(self, end: int, failed: Array, working: Array) -> Array:
        """The chance of coming to this end, as nodes x cases: a sum of products, with no subtraction to lose a tiny one."""
        values = np.empty((len(self.levels), failed.shape[1]))
        values[end], values[1 - end] = 1, 0
        if failed.shape[1] < _WIDE_BATCH:
            for component, nodes, lows, highs in self._layers:
                layer = np.multiply(values[lows], working[component], out=values[nodes])
                layer += values[highs] * failed[component]
            return values
        # Long rows are quicker used where they lie than gathered into layers.
        rows, spare = list(values), np.empty(failed.shape[1])
        shares = [(working[component], failed[component]) for component in self.order]
        for row, (level, low, high) in zip(rows[2:], self.nodes(), strict=True):
            np.multiply(rows[low], shares[level][0], out=row)
            row += np.multiply(rows[high], shares[level][1], out=spare)
        return values

    def slopes(self, failed: Array, working: Array) -> Array:
        """The derivative of the chance of TRUE by each component's chance of failing, as components x cases."""
        false, true = self.chances(FALSE, failed, working), self.chances(TRUE, failed, working)
        reached = np.zeros((len(self.levels), failed.shape[1]))
        reached[self.root] = 1
        slopes = np.zeros(failed.shape)
        for component, nodes, lows, highs in reversed(self._layers):
            here, true_if_failed, false_if_working = reached[nodes], true[highs], false[lows]
            # The same difference can be taken at either end, and the smaller pair cancels less.
            gain = np.where(
                true_if_failed < false_if_working,
                true_if_failed - true[lows],
                false_if_working - false[highs],
            )
            slopes[component] = (here * gain).sum(axis=0)
            for children, share in ((lows, working[component]), (highs, failed[component])):
                if isinstance(children, slice):
                    reached[children] += here * share
                else:
                    cells = children[:, None] * len(share) + np.arange(len(share))
                    np.add.at(reached.ravel(), cells.ravel(), (here * share).ravel())
        return slopes

    @cached_property
    def _layers(self) -> list[tuple[int, slice, Indices | slice, Indices | slice]]:
        """Runs of nodes that ask about one component, with their children: as slices where that saves a copy."""
        bounds = [*(np.flatnonzero(np.diff(self.levels)) + 1).tolist(), len(self.levels)]
        return [
            (
                int(self.order[self.levels[nodes.start]]),
                nodes,
                _view(self.lows[nodes]),
                _view(self.highs[nodes]),
            )
            for nodes in map(slice, bounds, bounds[1:])
        ]


def _view(children: Indices) -> Indices | slice:
    return slice(int(children[0]), int(children[0]) + 1) if len(children) == 1 else children
