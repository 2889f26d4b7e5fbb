"""Turns a network of components into a decision diagram of "no working path leads from in to out"."""

import heapq
from collections import deque
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_

from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.diagram import Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, Function, build

Neighbours = list[list[int]]


def network_diagram(links: Iterable[Sequence[str]]) -> tuple[tuple[str, ...], Diagram]:
    """The components in order of first mention, and the diagram."""
    pairs = dict.fromkeys(_pair(link) for link in links)
    if ("in", "out") in pairs:
        raise ModelError(
            "links in straight to out, so it can never fail",
            "Put a component on that link, or remove it.",
        )
    components = tuple(
        dict.fromkeys(name for pair in pairs for name in pair if name not in ("in", "out"))
    )
    numbers = {name: number for number, name in enumerate((*components, "in", "out"))}
    source, sink = numbers["in"], numbers["out"]
    after: Neighbours = [[] for _ in numbers]
    before: Neighbours = [[] for _ in numbers]
    for start, end in pairs:
        # No path has a use for the others.
        if start not in (end, "out") and end != "in":
            after[numbers[start]].append(numbers[end])
            before[numbers[end]].append(numbers[start])
    outward, inward = _unavoidable(source, after, before), _unavoidable(sink, before, after)
    if sink not in outward:
        raise ModelError(
            "has no path from in to out", 'Links are directed: write ["in", "a"], ["a", "out"].'
        )
    # A component is also a dead end if the ways to it and from it must both pass some other one.
    stranded = [
        name
        for at, name in enumerate(components)
        if outward.get(at, 0) & inward.get(at, 0) != 1 << at
    ]
    if stranded:
        names = ", ".join(stranded[:10]) + (", ..." if len(stranded) > 10 else "")
        raise ModelError(
            f"has {names} on no path from in to out",
            "Check the spelling and the direction of the links.",
        )
    sweeps = [
        _narrow_order(after, before, ranking)
        for ranking in (list(outward), _depth_first(source, after))
    ]
    orders = [order for _, order in sorted(sweeps)]
    return components, build(lambda builder: _cut_off(builder, after, before), orders)


def _pair(link: Sequence[str]) -> tuple[str, str]:
    if (
        not isinstance(link, list | tuple)
        or len(link) != 2
        or not all(isinstance(end, str) and end for end in link)
    ):
        raise ModelError(
            f"has the link {link!r:.60}, which is not a pair of names",
            'Write each link as ["a", "b"].',
        )
    return link[0], link[1]


def _unavoidable(start: int, after: Neighbours, before: Neighbours) -> dict[int, int]:
    """For each node that `start` reaches, in breadth-first order, the nodes on every way to it, as bits."""
    passed = {start: 1 << start}
    waiting, queued = deque(after[start]), set(after[start])
    while waiting:
        queued.remove(node := waiting.popleft())
        bits = reduce(and_, (passed[each] for each in before[node] if each in passed)) | 1 << node
        if passed.get(node) != bits:
            passed[node] = bits
            waiting.extend(each for each in after[node] if each not in queued)
            queued.update(after[node])
    return passed


def _depth_first(start: int, after: Neighbours) -> list[int]:
    seen: dict[int, None] = {}
    stack = [start]
    while stack:
        if (node := stack.pop()) not in seen:
            seen[node] = None
            stack.extend(reversed(after[node]))
    return list(seen)


def _narrow_order(
    after: Neighbours, before: Neighbours, ranking: list[int]
) -> tuple[int, list[int]]:
    """An estimate of a diagram's size, and the order of components that gives it.

    The size is exponential in the frontier: the placed components that have a neighbour still to place. So each step
    takes the component that widens it least, and `ranking` breaks ties.
    """
    count = len(after) - 2
    ranks = {node: rank for rank, node in enumerate(ranking)}
    neighbours = [
        {each for each in after[node] + before[node] if each < count} for node in range(count)
    ]
    unplaced = [set(each) for each in neighbours]
    closes = [0] * count
    placed: dict[int, None] = {}
    frontier = size = 0

    def entry(node: int) -> tuple[int, int, int]:
        return bool(unplaced[node]) - closes[node], ranks[node], node

    heap = sorted(entry(node) for node in range(count))
    while heap:
        # A component's entries only improve, so its first is the current one.
        growth, _, node = heapq.heappop(heap)
        if node in placed:
            continue
        placed[node] = None
        frontier += growth
        size += 1 << frontier
        for each in neighbours[node]:
            unplaced[each].remove(node)
        for each in (node, *neighbours[node]):
            if each not in placed:
                heapq.heappush(heap, entry(each))
            elif len(unplaced[each]) == 1:
                (last,) = unplaced[each]
                closes[last] += 1
                heapq.heappush(heap, entry(last))
    return size, list(placed)


def _cut_off(builder: Builder, after: Neighbours, before: Neighbours) -> Function:
    """Starts with every component cut off from out, and spreads the connection until nothing changes."""
    count = len(builder.order)
    cut = [builder.true] * (count + 1) + [builder.false]

    def all_onward_cut(node: int) -> Function:
        return builder.at_least(len(after[node]), [cut[each] for each in after[node]])

    stale = set(range(count))
    sweep = builder.order.tolist()
    while stale:
        sweep.reverse()
        for node in sweep:
            if node in stale:
                stale.remove(node)
                function = builder.either(builder.failed[node], all_onward_cut(node))
                if function != cut[node]:
                    cut[node] = function
                    stale.update(each for each in before[node] if each < count)
    return all_onward_cut(count)
