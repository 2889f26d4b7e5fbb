"""The nodes of the graph, and their values as the case states them."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from enum import IntFlag, auto
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.units import Unit
from lcc_engine.numerics.arrays import Array

_LARGEST_KEPT_STEP = 200_000
_NO_OPTIONS: Mapping[str, Any] = MappingProxyType({})
_NO_EXTRAS: Mapping["Node", tuple["Node", ...]] = MappingProxyType({})


class Trait(IntFlag):
    """What a value has inherited from those it was computed from."""

    YEAR_ZERO = auto()  # it can hold something in year 0
    COSTS = auto()  # it already carries the escalation of a cost
    GAPS = auto()  # it comes from a table that leaves out some years


@dataclass(frozen=True, eq=False)
class Rows:
    """The items or tasks along the middle axis of a value."""

    table: str
    names: tuple[str, ...]


@dataclass(eq=False, slots=True)
class Node:
    """One step of a calculation. Its value is an array of draws x rows x years, in base units."""

    operation: Operation
    arguments: tuple["Node", ...]
    unit: Unit
    options: Mapping[str, Any]
    rows: Rows | None = None
    yearly: bool = False
    traits: int = 0

    def but(self, **changes: Any) -> "Node":
        """A new node with the same value, and some of its description changed."""
        node = Node(
            operations.same, (self,), self.unit, _NO_OPTIONS, self.rows, self.yearly, self.traits
        )
        for name, value in changes.items():
            setattr(node, name, value)
        return node


def given(*, value: Array) -> Array:
    return value


def constant(value: ArrayLike, unit: Unit, rows: Rows | None = None) -> Node:
    """A number, a series from year 0, or a block of rows x years."""
    array = np.array(value, dtype=float, ndmin=3)
    array.flags.writeable = False
    return Node(given, (), unit, {"value": array}, rows, array.shape[2] > 1)


def apply(operation: Operation, unit: Unit, *arguments: Node, **options: Any) -> Node:
    """A node that varies along every axis that one of its arguments varies along."""
    rows = None
    yearly = False
    traits = 0
    for argument in arguments:
        if argument.rows is not None and argument.rows is not rows:
            if rows is not None:
                raise Refusal(
                    f"combines {rows.table} with {argument.rows.table} row by row",
                    "Add up each on its own: sum(items...) + sum(tasks...).",
                )
            rows = argument.rows
        yearly |= argument.yearly
        traits |= argument.traits
    return Node(operation, arguments, unit, options or _NO_OPTIONS, rows, yearly, traits)


def across_years(operation: Operation, unit: Unit, *arguments: Node, **options: Any) -> Node:
    """A node that reduces the years to one value."""
    node = apply(operation, unit, *arguments, **options)
    node.yearly = False
    node.traits &= Trait.COSTS
    return node


def in_order(
    targets: Iterable[Node],
    known: Container[Node] = (),
    needs: Mapping[Node, tuple[Node, ...]] = _NO_EXTRAS,
) -> list[Node]:
    """The nodes that the targets need, each after its arguments.

    Args:
        targets: The nodes wanted.
        known: Nodes to leave out, with all that only they need.
        needs: What some nodes need in place of their arguments.
    """
    ordered: list[Node] = []
    seen: set[Node] = set()
    # A stack and not recursion, because chains can be long.
    stack = [(target, False) for target in targets]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            ordered.append(node)
        elif node not in seen and node not in known:
            seen.add(node)
            stack.append((node, True))
            arguments = needs.get(node, node.arguments)
            stack.extend([(argument, False) for argument in reversed(arguments)])
    return ordered


def compute(node: Node, values: Mapping[Node, Array]) -> Array:
    return node.operation(*[values[argument] for argument in node.arguments], **node.options)


class Evaluation:
    """Values of nodes, each computed once and only when it is asked for."""

    def __init__(
        self, replaced: Mapping[Node, Array] | None = None, named: Container[Node] = ()
    ) -> None:
        self.values: dict[Node, Array] = dict(replaced or {})
        self._named = named

    def __call__(self, target: Node) -> Array:
        if target not in self.values:
            # Undefined values are found afterwards, and only in the years where they matter.
            with np.errstate(all="ignore"):
                nodes = in_order([target], self.values)
                for node in nodes:
                    self.values[node] = compute(node, self.values)
            # Steps over a long parts list would fill the memory, and are seldom wanted again.
            for node in nodes[:-1]:
                if self.values[node].size > _LARGEST_KEPT_STEP and node not in self._named:
                    del self.values[node]
        return self.values[target]

    def number(self, target: Node) -> float:
        return float(self(target).item())
