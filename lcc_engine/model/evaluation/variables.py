"""The stated numbers of a case that an analysis can vary. One that alternatives share moves in all of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.errors import CaseError, refuse, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name, split_name
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.formula.units import Unit
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.table import MOST_SEPARATE_ROWS
from lcc_engine.model.graph.graph import Definition, Uncertainty
from lcc_engine.model.graph.slots import UNLIMITED, Bounds, bounds_of, relevant, shown_unit
from lcc_engine.model.graph.values import by_year_table, is_formula
from lcc_engine.numerics.arrays import Array


class Binding(NamedTuple):
    """Where a variable enters the graph of one alternative."""

    alternative: Alternative
    node: Node
    entry: Entry
    uncertainty: Uncertainty | None
    bounds: Bounds
    is_rate: bool

    @property
    def values(self) -> Array:
        return relevant(self.node, self.alternative.graph.evaluate(self.node))


@dataclass(eq=False)
class Variable:
    owner: str | None  # the alternative whose overlay states it
    path: Path
    label: str | None
    is_column: bool
    bindings: list[Binding] = field(default_factory=list)

    @property
    def bare_name(self) -> str:
        return self.path[0] if len(self.path) == 1 else join_name(self.path)

    @property
    def name(self) -> str:
        return join_name(("alternatives", self.owner, *self.path)) if self.owner else self.bare_name

    @property
    def distribution(self) -> str | None:
        return next(
            (each.uncertainty.distribution for each in self.bindings if each.uncertainty), None
        )

    @property
    def unit(self) -> Unit:
        return shown_unit(self.bindings[0].node.unit)

    @property
    def is_rate(self) -> bool:
        return any(each.is_rate for each in self.bindings)

    @property
    def is_percentage(self) -> bool:
        return self.is_rate or self.bindings[0].node.unit.has("percent")

    @cached_property
    def value(self) -> float | None:
        """In base units; None for a series or a column, which moves by a scale factor."""
        values = np.unique(np.concatenate([each.values.ravel() for each in self.bindings]))
        single = (
            not any(each.node.yearly or each.node.rows for each in self.bindings)
            and not self.is_column
        )
        return float(values[0]) if single and len(values) == 1 else None

    @property
    def rest(self) -> float:
        """A position is a scale factor; for a value of zero, which no factor moves, it is the new value."""
        return 0.0 if self.value == 0 else 1.0

    @cached_property
    def valid_positions(self) -> tuple[float, float]:
        lowest, highest = -np.inf, np.inf
        for each in self.bindings:
            values = np.ones(1) if self.value == 0 else each.values[each.values != 0]
            ends = np.sort(np.array([[each.bounds.low], [each.bounds.high]]) / values, axis=0)
            lowest, highest = ends[0].max(initial=lowest), ends[1].min(initial=highest)
        return min(float(lowest), self.rest), max(float(highest), self.rest)

    def shown(self, position: float) -> float:
        """The value at a position, in its own unit; for a series, the factor itself."""
        return position if self.value is None else position * (self.value or 1) / self.unit.scale

    def is_in(self, alternative: str) -> bool:
        return any(each.alternative.name == alternative for each in self.bindings)


class Variables:
    def __init__(self, alternatives: Iterable[Alternative]) -> None:
        self._all: dict[tuple[str | None, Path], Variable] = {}
        self._fixed: set[Variable] = set()
        for alternative in alternatives:
            self._collect(alternative)

    def _collect(self, alternative: Alternative) -> None:
        graph = alternative.graph
        shaping = set(in_order(alternative.scope.fixed))
        stated = [
            (each, each.stated, each.entry)
            for each in graph.definitions.values()
            if each.stated and each.entry
        ]
        bounds, rates = _inherited_slots(graph.definitions.values())
        tables = {
            table.name: len(table.entries) for table in (alternative.items, alternative.tasks)
        }
        tables["markov"] = sum(each.path[0] == "markov" for each, _, _ in stated)
        for definition, node, entry in stated:
            core = by_year_table(entry) or entry.get("value") or entry
            if not (definition.uncertainty or _is_literal(core)):
                continue
            path, label = definition.path, definition.label
            if (
                not definition.uncertainty
                and node not in shaping
                and tables.get(path[0], 0) > MOST_SEPARATE_ROWS
            ):
                path, label = path[:3] if path[0] == "markov" else (path[0], path[-1]), None
            owner = core.place.alternative
            variable = self._all.setdefault(
                (owner, path), Variable(owner, path, label, path != definition.path)
            )
            binding = Binding(
                alternative,
                node,
                entry,
                definition.uncertainty,
                bounds.get(node, UNLIMITED),
                node in rates,
            )
            variable.bindings.append(binding)
            if node in shaping:
                self._fixed.add(variable)

    def matching(self, name: str) -> list[Variable]:
        """A name without `alternatives.A.` in front matches that value in every alternative."""
        path, owner = split_name(name), None
        if path[:1] == ("alternatives",) and len(path) > 2:
            owner, path = path[1], path[2:]
        path = path[1:] if path[:1] == ("inputs",) else path
        path = path[:-1] if path[:1] == ("costs",) and path[-1] == "amount" else path
        return [
            each
            for each in self._all.values()
            if each.path == path and (owner is None or each.is_in(owner))
        ]

    def remedy(self, name: str) -> str:
        path = split_name(name)
        if len(path) == 3 and any(each.is_column for each in self.matching(join_name(path[::2]))):
            return f"In a long table {join_name(path[::2])} moves as one. Give this cell a low and a high to move it alone."
        names = dict.fromkeys(
            spelt for each in self._all.values() for spelt in (each.bare_name, each.name)
        )
        return suggest(name, names, "Name a number that the case states, not a formula.")

    def named(self, names: Sequence[str]) -> list[Variable]:
        chosen: list[Variable] = []
        for name in names:
            if not (found := self.matching(name)):
                raise refuse(f"the case states no number named {name}", self.remedy(name))
            chosen += found
        return self._movable(list(dict.fromkeys(chosen)))

    def uncertain(self) -> list[Variable]:
        return self._movable([each for each in self._all.values() if each.distribution])

    def affecting(self, targets: Sequence[Node]) -> list[Variable]:
        needed = set(in_order(targets))
        free = (each for each in self._all.values() if each not in self._fixed)
        return [each for each in free if any(binding.node in needed for binding in each.bindings)]

    def _movable(self, variables: list[Variable]) -> list[Variable]:
        remedy = "Give it one value, and compare other values as alternatives or with --set."
        problems = [
            each.bindings[0].entry.problem(
                f"{each.name} sets the years or the structure, so it cannot vary", remedy
            )
            for each in variables
            if each in self._fixed
        ]
        if problems:
            raise CaseError(problems)
        return variables


def _is_literal(entry: Entry) -> bool:
    members = list(entry.table.values()) or entry.elements
    return not any(
        isinstance(each.content, bool) or is_formula(each) or each.is_table for each in members
    )


def _inherited_slots(definitions: Iterable[Definition]) -> tuple[dict[Node, Bounds], set[Node]]:
    """With `mtbf = "=life"`, the input `life` must be above zero too."""
    bounds: dict[Node, Bounds] = {}
    rates: set[Node] = set()
    for definition in definitions:
        node, slot = definition.stated, definition.slot
        if node is None or slot is None:
            continue
        own = bounds_of(slot, node.unit)
        while node is not None:
            bounds[node] = own.within(bounds.get(node, UNLIMITED))
            if slot.kind == "rate":
                rates.add(node)
            node = node.arguments[0] if node.operation is operations.same else None
    return bounds, rates
