"""Builds decision diagrams with the dd library, within a bound on memory. No dd object outlives a build."""

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.diagram import Diagram, Indices

Function = Any
Result = TypeVar("Result")

# CUDD recurses once for each component, on the C stack.
MOST_COMPONENTS = 20_000
MOST_NODES = 2_000_000
MOST_BYTES = 400_000_000
_BYTES_FOR_A_PYTHON_STEP = 400


class TooLarge(Exception):
    """The work has passed its bound."""


class _BoundedTable(dict[object, int]):
    """The memo of the pure Python back end. It gains an entry with every node, so it bounds both."""

    def __init__(self, most: int) -> None:
        self.most = most

    def __setitem__(self, key: object, value: int) -> None:
        if len(self) >= self.most:
            raise TooLarge
        super().__setitem__(key, value)


class Builder:
    """Boolean functions of "this component has failed", with the components asked about in `order`."""

    def __init__(self, order: Sequence[int] | Indices, most_bytes: int, reuse_memory: bool) -> None:
        try:
            from dd.cudd import BDD
        except ImportError:
            from dd.autoref import BDD

            self._manager = BDD()
            self._manager._bdd._ite_table = _BoundedTable(most_bytes // _BYTES_FOR_A_PYTHON_STEP)
            # It recurses once for each component, and cannot clean up after a RecursionError.
            sys.setrecursionlimit(max(sys.getrecursionlimit(), len(order) + 1000))
        else:
            self._manager = BDD(memory_estimate=most_bytes, initial_cache_size=2**12)
            # A low min_hit lets the cache grow with the diagram, so that a small one need not clear a large cache.
            self._manager.configure(
                reordering=False, min_hit=5, max_memory=most_bytes, garbage_collection=reuse_memory
            )
        self.order = np.array(order, dtype=np.intp)
        names = [str(component) for component in order]
        self._manager.declare(*names)
        self.false, self.true = self._manager.false, self._manager.true
        self.at_level = [self._manager.var(name) for name in names]
        self.failed = dict(zip(self.order.tolist(), self.at_level, strict=True))
        self._found = [self.false, self.true]
        self._numbers = {int(self.false): 0, int(self.true): 1}
        self._levels, self._lows, self._highs = [len(names)] * 2, [0, 1], [0, 1]

    def choose(self, condition: Function, then: Function, otherwise: Function) -> Function:
        try:
            return self._manager.ite(condition, then, otherwise)
        except ValueError as error:
            # At its memory limit CUDD gives up quietly, and returns a null pointer.
            if "NULL" in str(error):
                raise TooLarge from None
            raise

    def either(self, first: Function, second: Function) -> Function:
        return self.choose(first, self.true, second)

    def at_least(self, k: int, inputs: Sequence[Function]) -> Function:
        spare = len(inputs) - k
        if k * (spare + 1) > MOST_NODES:
            raise TooLarge
        reached = [self.true] + [self.false] * k
        for seen, each in enumerate(self._deepest_first(inputs), 1):
            # Counts too low to reach k with the inputs that remain are left out.
            for count in range(min(k, seen), max(0, seen - spare - 1), -1):
                reached[count] = self.choose(each, reached[count - 1], reached[count])
        return reached[k]

    def odd(self, inputs: Sequence[Function]) -> Function:
        result = self.false
        for each in self._deepest_first(inputs):
            result = self.choose(each, ~result, result)
        return result

    def closures(self, diagram: Diagram) -> list[Function]:
        """For each node: the failed components include all those that are failed on some way from it to TRUE."""
        functions = [self.false, self.true]
        for level, low, high in diagram.nodes():
            then = self.either(functions[high], functions[low])
            functions.append(self.choose(self.at_level[level], then, functions[low]))
        return functions

    def is_monotone(self, diagram: Diagram) -> bool:
        functions = [self.false, self.true]
        for level, low, high in diagram.nodes():
            if self.choose(functions[low], functions[high], self.true) != self.true:
                return False
            functions.append(self.choose(self.at_level[level], functions[high], functions[low]))
        return True

    def record(self, function: Function, most_nodes: int) -> int:
        """Copies the nodes of a function that are not yet recorded, and gives its number for `recorded`."""
        found, numbers, levels = self._found, self._numbers, self._levels
        if numbers.setdefault(int(function), len(found)) == len(found):
            found.append(function)
        while len(levels) < len(found):
            if len(found) > most_nodes:
                raise TooLarge
            node = found[len(levels)]
            levels.append(node.level)
            # dd shares a node between a function and its negation, which would need a subtraction to evaluate.
            low, high = (~node.low, ~node.high) if node.negated else (node.low, node.high)
            for child, children in ((low, self._lows), (high, self._highs)):
                children.append(number := numbers.setdefault(int(child), len(found)))
                if number == len(found):
                    found.append(child)
        return numbers[int(function)]

    def recorded(self, roots: Sequence[int]) -> tuple[Diagram, Indices]:
        """The diagram of the first root, holding the nodes of all, and where each root is in it."""
        levels = np.array(self._levels, dtype=np.intp)
        sequence = np.argsort(-levels, kind="stable")
        # Nodes that a failed `record` left unread are under no root.
        places = np.zeros(len(self._found), dtype=np.intp)
        places[sequence] = np.arange(len(sequence))
        lows, highs = places[self._lows][sequence], places[self._highs][sequence]
        return Diagram(self.order, levels[sequence], lows, highs, int(places[roots[0]])), places[
            list(roots)
        ]

    def diagram(self, function: Function) -> Diagram:
        return self.recorded([self.record(function, MOST_NODES)])[0]

    def _deepest_first(self, inputs: Iterable[Function]) -> list[Function]:
        """Adding a function above what is built so far leaves that untouched; adding one below copies it."""
        return sorted(inputs, key=lambda each: -each.level)


def attempt(
    work: Callable[[Builder], Result],
    order: Sequence[int] | Indices,
    most_bytes: int,
    reuse_memory: bool = True,
) -> Result | None:
    """The result of the work, or None if it is too large. Without `reuse_memory`, the bytes bound its time too."""
    try:
        return work(Builder(order, most_bytes, reuse_memory))
    except TooLarge:
        # Not chained to another error: dd complains if a traceback keeps its nodes until the cycle collector runs.
        return None


def build(failure: Callable[[Builder], Function], orders: Iterable[Sequence[int]]) -> Diagram:
    """The diagram of a system's failure, in the first of these orders of its components in which it fits."""
    tried = []
    for order in orders:
        if len(order) > MOST_COMPONENTS:
            cause = f"has {len(order):,} components, over the limit of {MOST_COMPONENTS:,}"
            raise ModelError(cause, "Merge components that are in series into one.")
        if order not in tried and (
            diagram := attempt(lambda each: each.diagram(failure(each)), order, MOST_BYTES)
        ):
            return diagram
        tried.append(order)
    raise ModelError(
        f"is too large to solve exactly: its decision diagram passes {MOST_NODES:,} nodes or {MOST_BYTES // 10**6} MB",
        "Solve independent parts on their own and enter each as one component, or repeat fewer components.",
    )
