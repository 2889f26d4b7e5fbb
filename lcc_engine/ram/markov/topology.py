"""Which states of a chain lead to which."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcc_engine.numerics.arrays import Array

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_BLOCK_NUMBERS = 100_000


def blocks(count: int, width: int) -> Iterator[Indices]:
    """The numbers below `count`, in runs that stay in the processor's cache when each needs `width` values."""
    length = max(1, _BLOCK_NUMBERS // max(width, 1))
    return (np.arange(first, min(first + length, count)) for first in range(0, count, length))


class Topology(NamedTuple):
    """Numbered states, and the two ends of each transition."""

    size: int
    sources: Indices
    targets: Indices
    start: int

    def keeping(self, transitions: Mask) -> "Topology":
        return self._replace(sources=self.sources[transitions], targets=self.targets[transitions])

    def outflow(self, rates: Array) -> Array:
        """The total rate out of each state."""
        return _totals(rates, self.sources, self.size)

    def matrices(self, rates: Array) -> Array:
        """Rates as (..., from, to)."""
        cells = _totals(rates, self.sources * self.size + self.targets, self.size**2)
        return cells.reshape(*rates.shape[:-1], self.size, self.size)

    def closed_classes(self) -> list[list[int]]:
        """The closed classes that the start leads to. Every state in a list has a transition to an earlier one."""
        forward: list[list[int]] = [[] for _ in range(self.size)]
        backward: list[list[int]] = [[] for _ in range(self.size)]
        for source, target in zip(self.sources.tolist(), self.targets.tolist(), strict=True):
            forward[source].append(target)
            backward[target].append(source)
        reachable = _take(self.start, forward, set(range(self.size)))
        # No root leads to an earlier root, so one that leads to no later root either lies in a closed class.
        left = set(reachable)
        roots = [state for state in reachable if _take(state, backward, left)]
        left = set(reachable)
        closed = [root for root in reversed(roots) if _take(root, backward, left)]
        left = set(reachable)
        return [_take(root, backward, set(_take(root, forward, left))) for root in closed]


def _take(root: int, neighbours: list[list[int]], left: set[int]) -> list[int]:
    """Remove from `left` what can be reached from `root` within it, and list that breadth first."""
    found = [root] if root in left else []
    left.discard(root)
    for state in found:
        for neighbour in neighbours[state]:
            if neighbour in left:
                left.remove(neighbour)
                found.append(neighbour)
    return found


def _totals(values: Array, bins: Indices, size: int) -> Array:
    rows = prod(values.shape[:-1])
    cells = np.arange(rows)[:, None] * size + bins
    return (
        np.bincount(cells.ravel(), values.ravel(), rows * size)
        .astype(float)
        .reshape(*values.shape[:-1], size)
    )
