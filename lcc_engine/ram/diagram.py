"""A decision diagram as plain arrays, and the probabilities that it gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lcc_engine.arrays import Array, Mask

Indices = NDArray[np.intp]

FALSE, TRUE = 0, 1
_MOST_VALUES = 2**21
_WIDEST_BATCH = 4096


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
        return zip(self.levels[2:].tolist(), self.lows[2:].tolist(), self.highs[2:].tolist(), strict=True)

    def dual(self) -> "Diagram":
        """The same logic with working and failing exchanged, for components and system alike."""
        exchanged = np.arange(len(self.levels))
        exchanged[:2] = TRUE, FALSE
        return Diagram(self.order, self.levels, exchanged[self.highs], exchanged[self.lows], int(exchanged[self.root]))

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

    def chances(self, failed: Array, working: Array) -> Array:
        """The chances of ending in FALSE and in TRUE, as nodes x 2 x cases, for inputs of components x cases.

        Each is a sum of products, with no subtraction to cost a tiny one its precision.
        """
        values = np.empty((len(self.levels), 2, failed.shape[1]))
        values[:2] = np.eye(2)[:, :, None]
        for component, nodes, lows, highs in self._layers:
            layer = np.multiply(values[lows], working[component], out=values[nodes])
            layer += values[highs] * failed[component]
        return values

    def slopes(self, failed: Array, working: Array) -> Array:
        """The derivative of the chance of TRUE by each component's chance of failing, as components x cases."""
        values = self.chances(failed, working)
        reached = np.zeros((len(self.levels), failed.shape[1]))
        reached[self.root] = 1
        slopes = np.zeros(failed.shape)
        for component, nodes, lows, highs in reversed(self._layers):
            low, high, here = values[lows], values[highs], reached[nodes]
            # The same difference can be taken at either end, and the smaller pair cancels less.
            gain = np.where(high[:, TRUE] < low[:, FALSE], high[:, TRUE] - low[:, TRUE], low[:, FALSE] - high[:, FALSE])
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
            (int(self.order[self.levels[nodes.start]]), nodes, _view(self.lows[nodes]), _view(self.highs[nodes]))
            for nodes in map(slice, bounds, bounds[1:])
        ]


def _view(children: Indices) -> Indices | slice:
    return slice(int(children[0]), int(children[0]) + 1) if len(children) == 1 else children
