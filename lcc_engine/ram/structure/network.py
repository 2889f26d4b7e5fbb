"""Turns a network of components into a decision diagram of "no working path joins in to out".

Nodes are numbered: first the components, then "in", then "out".
"""

import heapq
from collections import deque
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_

from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.diagram import Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, Function, build

# For each node, those that a link leads to (`after`) or comes from (`before`).
Neighbours = list[list[int]]

_ENDS = ("in", "out")
_MOST_NAMES_SHOWN = 10


def network_diagram(links: Iterable[Sequence[str]]) -> tuple[tuple[str, ...], Diagram]:
    """Builds the decision diagram of a network's failure.

    Args:
        links: Directed (from, to) pairs of names. Every component must lie on a path.

    Returns:
        The components in order of first mention, and the diagram.
    """
    pairs = dict.fromkeys(_pair(link) for link in links)
    if _ENDS in pairs:
        raise ModelError(
            "links in straight to out, so it can never fail",
            "Put a component on that link, or remove it.",
        )
    names = dict.fromkeys(name for pair in pairs for name in pair)
    components = tuple(name for name in names if name not in _ENDS)
    numbers = {name: number for number, name in enumerate((*components, *_ENDS))}
    after, before = _neighbours(pairs, numbers)

    outward = _dominators(numbers["in"], after, before)
    inward = _dominators(numbers["out"], before, after)
    if numbers["out"] not in outward:
        raise ModelError(
            "has no path from in to out", 'Links are directed: write ["in", "a"], ["a", "out"].'
        )
    _check_on_paths(components, outward, inward)

    rankings = (list(outward), _depth_first(numbers["in"], after))
    sweeps = sorted(_narrow_order(after, before, ranking) for ranking in rankings)
    orders = [order for _, order in sweeps]
    return components, build(lambda builder: _cut_off(builder, after, before), orders)


def _pair(link: Sequence[str]) -> tuple[str, str]:
    is_pair = isinstance(link, list | tuple) and len(link) == 2
    if not is_pair or not all(isinstance(end, str) and end for end in link):
        raise ModelError(
            f"has the link {link!r:.60}, which is not a pair of names",
            'Write each link as ["a", "b"].',
        )
    return link[0], link[1]


def _neighbours(
    pairs: Iterable[tuple[str, str]], numbers: dict[str, int]
) -> tuple[Neighbours, Neighbours]:
    """The nodes after and before each, without the links for which no path has a use."""
    after: Neighbours = [[] for _ in numbers]
    before: Neighbours = [[] for _ in numbers]
    for start, end in pairs:
        if start not in (end, "out") and end != "in":
            after[numbers[start]].append(numbers[end])
            before[numbers[end]].append(numbers[start])
    return after, before


def _dominators(start: int, after: Neighbours, before: Neighbours) -> dict[int, int]:
    """For each node that `start` reaches, breadth first, the nodes on every way to it, as bits."""
    passed = {start: 1 << start}
    waiting = deque(after[start])
    queued = set(after[start])
    while waiting:
        node = waiting.popleft()
        queued.remove(node)
        ways_in = (passed[earlier] for earlier in before[node] if earlier in passed)
        bits = reduce(and_, ways_in) | (1 << node)
        if passed.get(node) != bits:
            passed[node] = bits
            waiting.extend(later for later in after[node] if later not in queued)
            queued.update(after[node])
    return passed


def _check_on_paths(
    components: tuple[str, ...], outward: dict[int, int], inward: dict[int, int]
) -> None:
    """Refuses components that lie on no path, given their dominators from "in" and from "out"."""
    stranded = []
    for node, name in enumerate(components):
        # It is also a dead end if the ways to it and from it must both pass some other component.
        on_both_ways = outward.get(node, 0) & inward.get(node, 0)
        if on_both_ways != 1 << node:
            stranded.append(name)
    if not stranded:
        return
    if len(stranded) > _MOST_NAMES_SHOWN:
        stranded = [*stranded[:_MOST_NAMES_SHOWN], "..."]
    raise ModelError(
        f"has {', '.join(stranded)} on no path from in to out",
        "Check the spelling and the direction of the links.",
    )


def _depth_first(start: int, after: Neighbours) -> list[int]:
    seen: dict[int, None] = {}
    stack = [start]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen[node] = None
            stack.extend(reversed(after[node]))
    return list(seen)


def _narrow_order(
    after: Neighbours, before: Neighbours, ranking: list[int]
) -> tuple[int, list[int]]:
    """An estimate of a diagram's size, and the order of components that gives it.

    The size is exponential in the frontier: the placed components that have a neighbour still to
    place. So each step takes the component that widens it least, and `ranking` breaks ties.
    """
    count = len(after) - len(_ENDS)
    ranks = {node: rank for rank, node in enumerate(ranking)}
    neighbours = [
        {other for other in after[node] + before[node] if other < count} for node in range(count)
    ]
    unplaced = [set(others) for others in neighbours]
    # How many components would leave the frontier if this one were placed.
    closes = [0] * count
    placed: dict[int, None] = {}
    frontier = 0
    size = 0

    def entry(node: int) -> tuple[int, int, int]:
        growth = bool(unplaced[node]) - closes[node]
        return growth, ranks[node], node

    heap = sorted(entry(node) for node in range(count))
    while heap:
        # A component's entries only improve, so its first is the current one.
        growth, _, node = heapq.heappop(heap)
        if node in placed:
            continue
        placed[node] = None
        frontier += growth
        size += 1 << frontier
        for neighbour in neighbours[node]:
            unplaced[neighbour].remove(node)
        for affected in (node, *neighbours[node]):
            if affected not in placed:
                heapq.heappush(heap, entry(affected))
            elif len(unplaced[affected]) == 1:
                (last,) = unplaced[affected]
                closes[last] += 1
                heapq.heappush(heap, entry(last))
    return size, list(placed)


def _cut_off(builder: Builder, after: Neighbours, before: Neighbours) -> Function:
    """The Boolean function "in is cut off from out".

    It starts with every node but "out" cut off, and spreads the connection until nothing changes.
    """
    count = len(builder.order)
    source = count
    cut = [builder.true for _ in after]
    cut[-1] = builder.false

    def all_onward_cut(node: int) -> Function:
        return builder.at_least(len(after[node]), [cut[later] for later in after[node]])

    stale = set(range(count))
    sweep = builder.order.tolist()
    while stale:
        sweep.reverse()
        for node in sweep:
            if node not in stale:
                continue
            stale.remove(node)
            function = builder.either(builder.failed[node], all_onward_cut(node))
            if function != cut[node]:
                cut[node] = function
                stale.update(earlier for earlier in before[node] if earlier < count)
    return all_onward_cut(source)
