"""Which states of a chain lead to which."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array, Indices, Mask

# About as many values as stay in the processor's cache.
_VALUES_IN_BLOCK = 100_000


def blocks(count: int, width: int) -> Iterator[Indices]:
    """The numbers below `count`, in runs that fit the cache when each needs `width` values."""
    length = max(1, _VALUES_IN_BLOCK // max(width, 1))
    return (np.arange(first, min(first + length, count)) for first in range(0, count, length))


class Topology(NamedTuple):
    """The states and transitions of a chain, without its rates.

    Attributes:
        size: The number of states, which are numbered from 0.
        sources: The state that each transition leaves.
        targets: The state that each transition enters.
        start: The state at time 0.
    """

    size: int
    sources: Indices
    targets: Indices
    start: int

    def keeping(self, transitions: Mask) -> "Topology":
        """The same states, with only some of the transitions."""
        return self._replace(sources=self.sources[transitions], targets=self.targets[transitions])

    def outflow(self, rates: Array) -> Array:
        """The total rate out of each state, (..., states), for rates of (..., transitions)."""
        return _totals(rates, self.sources, self.size)

    def matrices(self, rates: Array) -> Array:
        """Rates of (..., transitions) as (..., from, to). Repeated transitions add up."""
        cells = _totals(rates, self.sources * self.size + self.targets, self.size**2)
        return cells.reshape(*rates.shape[:-1], self.size, self.size)

    def closed_classes(self) -> list[list[int]]:
        """The sets of states that the chain can reach from its start, and then never leaves.

        In each list, every state but the first has a transition to an earlier one.
        """
        forward: list[list[int]] = [[] for _ in range(self.size)]
        backward: list[list[int]] = [[] for _ in range(self.size)]
        for source, target in zip(self.sources.tolist(), self.targets.tolist(), strict=True):
            forward[source].append(target)
            backward[target].append(source)
        reachable = _take(self.start, forward, set(range(self.size)))

        # No root leads to an earlier root. So one that leads to no later root either lies in a
        # closed class.
        roots = _roots(reachable, backward, set(reachable))
        closed_roots = _roots(roots[::-1], backward, set(reachable))

        left = set(reachable)
        classes = []
        for root in closed_roots:
            members = _take(root, forward, left)
            classes.append(_take(root, backward, set(members)))
        return classes


def _roots(candidates: list[int], backward: list[list[int]], left: set[int]) -> list[int]:
    """Those candidates that do not lead, within the states `left`, to an earlier candidate."""
    roots = []
    for state in candidates:
        if _take(state, backward, left):
            roots.append(state)
    return roots


def _take(root: int, neighbours: list[list[int]], left: set[int]) -> list[int]:
    """Removes from `left` what `root` reaches within it, and lists that breadth first."""
    if root not in left:
        return []
    left.remove(root)
    found = [root]
    for state in found:
        for neighbour in neighbours[state]:
            if neighbour in left:
                left.remove(neighbour)
                found.append(neighbour)
    return found


def _totals(values: Array, bins: Indices, size: int) -> Array:
    """Adds the values on the last axis into `size` bins."""
    rows = prod(values.shape[:-1])
    cells = np.arange(rows)[:, None] * size + bins
    totals = np.bincount(cells.ravel(), values.ravel(), rows * size)
    return totals.astype(float).reshape(*values.shape[:-1], size)
