"""Minimal cut sets, held as a family in a zero-suppressed decision diagram.

Each way to TRUE in such a diagram is one set: the components that are failed on it.

Rauzy, New algorithms for fault trees analysis (1993); Minato, Zero-suppressed BDDs for set
manipulation in combinatorial problems (1993).
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from lcc_engine.ram.structure.diagram import FALSE, TRUE, Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, TooLarge, attempt

MOST_STEPS = 3_000_000
_MOST_BYTES = 100_000_000
# In place of a node that has not been worked out yet.
_UNKNOWN = -1


@dataclass(frozen=True)
class Sets:
    """Minimal cut sets or path sets.

    Attributes:
        sets: The leading ones, each as the names of its components.
        count: The exact number of all of them.
    """

    sets: list[tuple[str, ...]]
    count: int


def minimal_family(diagram: Diagram, monotone: bool) -> Diagram | None:
    """The minimal sets of failures that lead to TRUE with nothing else failed.

    Args:
        diagram: The decision diagram of the system's failure.
        monotone: Whether it is known that no failure ever restores the system.

    Returns:
        The family of sets, or None if finding it takes too long.
    """
    if not monotone:
        closure = _monotone_closure(diagram)
        if closure is None:
            return None
        diagram = closure

    family = _Family(len(diagram.order))
    minimal = [FALSE, TRUE]
    try:
        for level, low, high in diagram.nodes():
            # Rauzy removes supersets. In monotone logic such a superset can only be the set itself.
            needing_it = family.difference(minimal[high], minimal[low])
            minimal.append(family.node(level, minimal[low], needing_it))
    except TooLarge:
        return None
    return family.diagram(diagram, minimal[diagram.root])


def _monotone_closure(diagram: Diagram) -> Diagram | None:
    """The monotone logic with the same minimal sets, or None if it is too large."""

    def closure(builder: Builder) -> Diagram:
        return builder.diagram(builder.closures(diagram)[diagram.root])

    return attempt(closure, diagram.order, _MOST_BYTES, reuse_memory=False)


def count_sets(family: Diagram) -> int:
    """The number of sets in a family, which is its number of ways to TRUE."""
    counts = [0, 1]
    for _, low, high in family.nodes():
        counts.append(counts[low] + counts[high])
    return counts[family.root]


def lightest_sets(family: Diagram, weights: list[float], most: int) -> list[list[int]] | None:
    """The sets of least total weight, by a best-first search.

    Args:
        family: The sets to choose from.
        weights: The weight of each component, 0 or more.
        most: How many sets to list.

    Returns:
        The components of each set, lightest set first, or None if listing them takes too long.
    """
    if family.root == FALSE:
        return []
    components = [_UNKNOWN, _UNKNOWN, *family.order[family.levels[2:]].tolist()]
    lows = family.lows.tolist()
    highs = family.highs.tolist()
    # The weight of the lightest way from each node to TRUE.
    least = [math.inf, 0.0]
    for node in range(2, len(lows)):
        least.append(min(least[lows[node]], least[highs[node]] + weights[components[node]]))

    # Branches share what they have taken. Each entry is (component, the entry taken before it).
    taken = [(_UNKNOWN, 0)]
    # A branch is (least weight of a set on it, its node, its weight so far, its last entry taken).
    branches = [(least[family.root], family.root, 0.0, 0)]
    found: list[list[int]] = []
    steps = 0
    while branches and len(found) < most:
        _, node, weight, last = heapq.heappop(branches)
        # Follow the best way to its end and leave the others for later, so each turn yields a set.
        while node != TRUE:
            steps += 2
            taken.append((components[node], last))
            heavier = weight + weights[components[node]]
            best = (heavier + least[highs[node]], highs[node], heavier, len(taken) - 1)
            if lows[node] != FALSE:
                without = (weight + least[lows[node]], lows[node], weight, last)
                best, other = sorted((best, without))
                heapq.heappush(branches, other)
            _, node, weight, last = best
        members = _members(taken, last)
        found.append(members)
        steps += len(members)
        if steps > MOST_STEPS:
            return None

    def ranking(members: list[int]) -> tuple[float, int, list[int]]:
        return math.fsum(weights[member] for member in members), len(members), members

    return sorted(found, key=ranking)


def _members(taken: list[tuple[int, int]], last: int) -> list[int]:
    """The components on the chain of entries that ends at `last`, in ascending order."""
    members = []
    while last:
        member, last = taken[last]
        members.append(member)
    return sorted(members)


class _Family:
    """Zero-suppressed nodes. dd has them only with CUDD, and there without a limit on work."""

    def __init__(self, depth: int) -> None:
        self.nodes = [(depth, FALSE, FALSE), (depth, TRUE, TRUE)]
        self.numbers: dict[tuple[int, int, int], int] = {}
        self.differences: dict[int, int] = {}

    def node(self, level: int, low: int, high: int) -> int:
        """The family of the sets of `low`, and of those of `high` with this level's component."""
        if high == FALSE:
            return low
        key = (level, low, high)
        number = self.numbers.setdefault(key, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(key)
        return number

    def difference(self, kept: int, removed: int) -> int:
        """The sets of one family that are not in another.

        This is the recursion node(level, low - other low, high - other high), on a stack of its
        own because a diagram can be very deep.
        """
        nodes = self.nodes
        known = self.differences
        # Each frame is [key, level, high of kept, high of removed, the result of the low side].
        frames: list[list[int]] = []
        while True:
            if kept in (FALSE, removed):
                result = FALSE
            elif removed == FALSE:
                result = kept
            else:
                key = kept << 32 | removed
                result = known.get(key, _UNKNOWN)

            if result == _UNKNOWN:
                # Go down the low side, and leave the high side in a frame.
                level, low, high = nodes[kept]
                other_level, other_low, other_high = nodes[removed]
                if other_level < level:
                    frames.append([key, level, FALSE, FALSE, _UNKNOWN])
                    removed = other_low
                elif other_level > level:
                    frames.append([key, level, high, FALSE, _UNKNOWN])
                    kept = low
                else:
                    frames.append([key, level, high, other_high, _UNKNOWN])
                    kept = low
                    removed = other_low
                continue

            # Come back up, until a frame has a high side that must be worked out.
            while frames:
                frame = frames[-1]
                key, level, kept, removed, low = frame
                if low == _UNKNOWN:
                    if kept != FALSE and removed != FALSE:
                        frame[-1] = result
                        break
                    low = result
                    result = kept
                result = self.node(level, low, result)
                known[key] = result
                frames.pop()
                if len(known) > MOST_STEPS:
                    raise TooLarge
            if not frames:
                return result

    def diagram(self, source: Diagram, root: int) -> Diagram:
        """The diagram of the nodes under `root` alone, since most were steps on the way."""
        used = {FALSE, TRUE}
        stack = [root]
        while stack:
            node = stack.pop()
            if node not in used:
                used.add(node)
                stack.extend(self.nodes[node][1:])
        sequence = sorted(used, key=lambda node: (-self.nodes[node][0], node))
        places = np.zeros(len(self.nodes), dtype=np.intp)
        places[sequence] = np.arange(len(sequence))
        levels, lows, highs = np.array([self.nodes[node] for node in sequence], dtype=np.intp).T
        return Diagram(source.order, levels, places[lows], places[highs], int(places[root]))
