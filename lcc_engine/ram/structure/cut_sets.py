"""Minimal cut sets as a zero-suppressed diagram, in which each way to TRUE is one set: the components failed on it."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from lcc_engine.ram.structure.diagram import FALSE, TRUE, Diagram
from lcc_engine.ram.structure.diagram_builder import TooLarge, attempt

MOST_STEPS = 3_000_000
_MOST_BYTES = 100_000_000


@dataclass(frozen=True)
class Sets:
    """The leading minimal sets, and the exact `count` of all of them."""

    sets: list[tuple[str, ...]]
    count: int


def minimal_family(diagram: Diagram, monotone: bool) -> Diagram | None:
    """The minimal sets of failures that lead to TRUE with nothing else failed, or None if that takes too long."""
    if not monotone:
        closure = attempt(
            lambda builder: builder.diagram(builder.closures(diagram)[diagram.root]),
            diagram.order,
            _MOST_BYTES,
            False,
        )
        return closure and minimal_family(closure, True)
    family = _Family(len(diagram.order))
    minimal = [FALSE, TRUE]
    try:
        for level, low, high in diagram.nodes():
            # Rauzy (1993) removes supersets. In monotone logic such a superset can only be the set itself.
            minimal.append(
                family.node(level, minimal[low], family.difference(minimal[high], minimal[low]))
            )
    except TooLarge:
        return None
    return family.diagram(diagram, minimal[diagram.root])


def count_sets(family: Diagram) -> int:
    counts = [0, 1]
    for _, low, high in family.nodes():
        counts.append(counts[low] + counts[high])
    return counts[family.root]


def lightest_sets(family: Diagram, weights: list[float], most: int) -> list[list[int]] | None:
    """The `most` sets of least total weight, or None if listing them takes too long."""
    components = [-1, -1, *family.order[family.levels[2:]].tolist()]
    lows, highs = family.lows.tolist(), family.highs.tolist()
    least = [math.inf, 0.0]
    for node in range(2, len(lows)):
        least.append(min(least[lows[node]], least[highs[node]] + weights[components[node]]))
    # The components taken so far are shared between branches, each as (component, the one taken before).
    taken = [(-1, 0)]
    heap = [(least[family.root], family.root, 0.0, 0)] if family.root != FALSE else []
    found: list[list[int]] = []
    steps = 0
    while heap and len(found) < most:
        _, node, weight, last = heapq.heappop(heap)
        # Follow the best way to its end, leaving each other branch for later, so that every turn yields a set.
        while node != TRUE:
            steps += 2
            taken.append((components[node], last))
            heavier = weight + weights[components[node]]
            best = (heavier + least[highs[node]], highs[node], heavier, len(taken) - 1)
            if lows[node] != FALSE:
                best, other = sorted((best, (weight + least[lows[node]], lows[node], weight, last)))
                heapq.heappush(heap, other)
            _, node, weight, last = best
        members = []
        while last:
            member, last = taken[last]
            members.append(member)
        found.append(sorted(members))
        steps += len(members)
        if steps > MOST_STEPS:
            return None
    return sorted(
        found,
        key=lambda members: (math.fsum(weights[each] for each in members), len(members), members),
    )


class _Family:
    """Zero-suppressed nodes. dd has them only with CUDD, and there without a limit on work."""

    def __init__(self, depth: int) -> None:
        self.nodes = [(depth, FALSE, FALSE), (depth, TRUE, TRUE)]
        self.numbers: dict[tuple[int, int, int], int] = {}
        self.differences: dict[int, int] = {}

    def node(self, level: int, low: int, high: int) -> int:
        if high == FALSE:
            return low
        number = self.numbers.setdefault(key := (level, low, high), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(key)
        return number

    def difference(self, kept: int, removed: int) -> int:
        """The sets of one family that are not in another. It keeps its own stack, as a diagram can be very deep."""
        nodes, known = self.nodes, self.differences
        # Each frame is [key, level, high of kept, high of removed, the low result once there is one].
        frames: list[list[int]] = []
        while True:
            if kept in (FALSE, removed):
                result = FALSE
            elif removed == FALSE:
                result = kept
            elif (result := known.get(key := kept << 32 | removed, -1)) < 0:
                level, low, high = nodes[kept]
                other_level, other_low, other_high = nodes[removed]
                if other_level < level:
                    frames.append([key, level, FALSE, FALSE, -1])
                    removed = other_low
                elif other_level > level:
                    frames.append([key, level, high, FALSE, -1])
                    kept = low
                else:
                    frames.append([key, level, high, other_high, -1])
                    kept, removed = low, other_low
                continue
            while frames:
                key, level, kept, removed, low = frame = frames[-1]
                if low < 0:
                    if kept != FALSE and removed != FALSE:
                        frame[-1] = result
                        break
                    low, result = result, kept
                known[key] = result = self.node(level, low, result)
                frames.pop()
                if len(known) > MOST_STEPS:
                    raise TooLarge
            else:
                return result

    def diagram(self, source: Diagram, root: int) -> Diagram:
        """Only the nodes under `root`: most were steps on the way."""
        used, stack = {FALSE, TRUE}, [root]
        while stack:
            if (node := stack.pop()) not in used:
                used.add(node)
                stack.extend(self.nodes[node][1:])
        sequence = sorted(used, key=lambda node: (-self.nodes[node][0], node))
        places = np.zeros(len(self.nodes), dtype=np.intp)
        places[sequence] = np.arange(len(sequence))
        levels, lows, highs = np.array([self.nodes[node] for node in sequence], dtype=np.intp).T
        return Diagram(source.order, levels, places[lows], places[highs], int(places[root]))
