"""Builds decision diagrams with the dd library, within a bound on memory.

No object of dd's outlives a build: what is wanted is copied into a `Diagram`.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Indices
from lcc_engine.ram.structure.diagram import FALSE, TRUE, Diagram

# A Boolean function, as dd holds it.
Function = Any
Result = TypeVar("Result")

# CUDD recurses once for each component, on the C stack.
MOST_COMPONENTS = 20_000
MOST_NODES = 2_000_000
MOST_BYTES = 400_000_000
_BYTES_FOR_A_PYTHON_STEP = 400
# Left on Python's stack for whoever calls the builder.
_SPARE_FRAMES = 1000


class TooLarge(Exception):
    """The work has passed its bound."""


class _BoundedTable(dict[object, int]):
    """The memo of the pure Python back end. It gains an entry with each node, so it bounds both."""

    def __init__(self, most: int) -> None:
        self.most = most

    def __setitem__(self, key: object, value: int) -> None:
        if len(self) >= self.most:
            raise TooLarge
        super().__setitem__(key, value)


def _manager(components: int, most_bytes: int, reuse_memory: bool) -> Any:
    """A manager of diagrams: CUDD's where dd comes with it, and otherwise dd's own in Python."""
    try:
        from dd.cudd import BDD
    except ImportError:
        from dd.autoref import BDD

        manager = BDD()
        # This back end has no public way to bound its work, so its memo is replaced.
        memo = _BoundedTable(most_bytes // _BYTES_FOR_A_PYTHON_STEP)
        manager._bdd._ite_table = memo  # noqa: SLF001
        # It recurses once for each component, and cannot clean up after a RecursionError.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), components + _SPARE_FRAMES))
        return manager

    manager = BDD(memory_estimate=most_bytes, initial_cache_size=2**12)
    # A low min_hit lets the cache grow with the diagram, so a small one need not clear a large one.
    manager.configure(
        reordering=False, min_hit=5, max_memory=most_bytes, garbage_collection=reuse_memory
    )
    return manager


class Builder:
    """Makes Boolean functions of "this component has failed", and copies them into diagrams.

    Attributes:
        order: The component that each level asks about.
        false: The function that never holds.
        true: The function that always holds.
        at_level: For each level, the function "its component has failed".
        failed: The same functions, by component.
    """

    def __init__(self, order: Sequence[int] | Indices, most_bytes: int, reuse_memory: bool) -> None:
        self._manager = _manager(len(order), most_bytes, reuse_memory)
        self.order = np.array(order, dtype=np.intp)
        names = [str(component) for component in order]
        self._manager.declare(*names)
        self.false = self._manager.false
        self.true = self._manager.true
        self.at_level = [self._manager.var(name) for name in names]
        self.failed = dict(zip(self.order.tolist(), self.at_level, strict=True))

        # The nodes that `record` has met, and for those that it has read, where each leads.
        self._found = [self.false, self.true]
        self._numbers = {int(self.false): FALSE, int(self.true): TRUE}
        self._levels = [len(names), len(names)]
        self._lows = [FALSE, TRUE]
        self._highs = [FALSE, TRUE]

    def choose(self, condition: Function, then: Function, otherwise: Function) -> Function:
        """The function "if `condition`, `then`, and else `otherwise`"."""
        try:
            return self._manager.ite(condition, then, otherwise)
        except ValueError as error:
            # At its memory limit CUDD gives up quietly, and returns a null pointer.
            if "NULL" in str(error):
                raise TooLarge from None
            raise

    def either(self, first: Function, second: Function) -> Function:
        """The function "`first` or `second`"."""
        return self.choose(first, self.true, second)

    def at_least(self, k: int, inputs: Sequence[Function]) -> Function:
        """The function "at least `k` of the inputs hold"."""
        spare = len(inputs) - k
        if k * (spare + 1) > MOST_NODES:
            raise TooLarge
        # Entry n says that at least n of the inputs seen so far hold.
        reached = [self.true, *(self.false for _ in range(k))]
        for seen, function in enumerate(_deepest_first(inputs), 1):
            # Counts too low to reach k with the inputs that remain are left out.
            for count in range(min(k, seen), max(0, seen - spare - 1), -1):
                reached[count] = self.choose(function, reached[count - 1], reached[count])
        return reached[k]

    def odd(self, inputs: Sequence[Function]) -> Function:
        """The function "an odd number of the inputs hold"."""
        result = self.false
        for function in _deepest_first(inputs):
            result = self.choose(function, ~result, result)
        return result

    def closures(self, diagram: Diagram) -> list[Function]:
        """For each node: all the components that are failed on some way to TRUE have failed."""
        functions = [self.false, self.true]
        for level, low, high in diagram.nodes():
            then = self.either(functions[high], functions[low])
            functions.append(self.choose(self.at_level[level], then, functions[low]))
        return functions

    def is_monotone(self, diagram: Diagram) -> bool:
        """Whether, at every node, what holds with the component working holds with it failed."""
        functions = [self.false, self.true]
        for level, low, high in diagram.nodes():
            if self.choose(functions[low], functions[high], self.true) != self.true:
                return False
            functions.append(self.choose(self.at_level[level], functions[high], functions[low]))
        return True

    def record(self, function: Function, most_nodes: int) -> int:
        """Copies those nodes of a function that are new, and returns its number for `recorded`."""
        found = self._found
        numbers = self._numbers
        levels = self._levels
        root = numbers.setdefault(int(function), len(found))
        if root == len(found):
            found.append(function)
        while len(levels) < len(found):
            if len(found) > most_nodes:
                raise TooLarge
            node = found[len(levels)]
            levels.append(node.level)
            low = node.low
            high = node.high
            # dd shares a node between a function and its negation. Evaluating that would need a
            # subtraction, so the negation gets nodes of its own.
            if node.negated:
                low = ~low
                high = ~high
            for child, children in ((low, self._lows), (high, self._highs)):
                number = numbers.setdefault(int(child), len(found))
                children.append(number)
                if number == len(found):
                    found.append(child)
        return root

    def recorded(self, roots: Sequence[int]) -> tuple[Diagram, Indices]:
        """The diagram of the first root, holding the nodes of all, and where each root is in it."""
        levels = np.array(self._levels, dtype=np.intp)
        sequence = np.argsort(-levels, kind="stable")
        # Nodes that a failed `record` left unread are under no root.
        places = np.zeros(len(self._found), dtype=np.intp)
        places[sequence] = np.arange(len(sequence))
        lows = places[self._lows][sequence]
        highs = places[self._highs][sequence]
        diagram = Diagram(self.order, levels[sequence], lows, highs, int(places[roots[0]]))
        return diagram, places[list(roots)]

    def diagram(self, function: Function) -> Diagram:
        """The diagram of one function."""
        diagram, _ = self.recorded([self.record(function, MOST_NODES)])
        return diagram


def _deepest_first(inputs: Iterable[Function]) -> list[Function]:
    """The order in which to combine functions.

    Adding one above what is built so far leaves that untouched, while adding one below copies it.
    """
    return sorted(inputs, key=lambda function: -function.level)


def attempt(
    work: Callable[[Builder], Result],
    order: Sequence[int] | Indices,
    most_bytes: int,
    reuse_memory: bool = True,
) -> Result | None:
    """The result of some work with a new builder, or None if it is too large.

    Args:
        work: What to do with the builder. Its result must hold none of the builder's functions.
        order: The component that each level asks about.
        most_bytes: The bound on memory.
        reuse_memory: Whether to reuse dead nodes. Without that, the bytes bound the time too.
    """
    try:
        return work(Builder(order, most_bytes, reuse_memory))
    except TooLarge:
        # Not chained to another error: dd complains if a traceback keeps its nodes until the cycle
        # collector runs.
        return None


def is_monotone(diagram: Diagram) -> bool:
    """Whether no failure ever turns a diagram from TRUE to FALSE. False if too large to tell."""
    return bool(attempt(lambda builder: builder.is_monotone(diagram), diagram.order, MOST_BYTES))


def build(failure: Callable[[Builder], Function], orders: Iterable[Sequence[int]]) -> Diagram:
    """The diagram of a system's failure, in the first order of its components in which it fits."""
    tried = []
    for order in orders:
        if len(order) > MOST_COMPONENTS:
            cause = f"has {len(order):,} components, over the limit of {MOST_COMPONENTS:,}"
            raise ModelError(cause, "Merge components that are in series into one.")
        if order in tried:
            continue
        diagram = attempt(lambda builder: builder.diagram(failure(builder)), order, MOST_BYTES)
        if diagram is not None:
            return diagram
        tried.append(order)
    raise ModelError(
        "is too large to solve exactly: "
        f"its decision diagram passes {MOST_NODES:,} nodes or {MOST_BYTES // 10**6} MB",
        "Solve independent parts on their own and enter each as one component, "
        "or repeat fewer components.",
    )
