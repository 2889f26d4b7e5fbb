"""Items and tasks: values by row and by column, stated or derived.

A derived attribute is a formula over the table's columns. Rows that share the formula are computed
together, as one array; a single row gets the same formula over its own cells.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import NoReturn

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Row, Slot
from lcc_engine.errors import Refusal, nearest
from lcc_engine.formula import operations
from lcc_engine.formula.functions import Function
from lcc_engine.formula.names import Path, formula_name, join_name
from lcc_engine.formula.nodes import Node, Rows, apply
from lcc_engine.formula.units import Unit
from lcc_engine.model.fleet.table_blocks import compile_block
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Placed, Rule
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.study import default_value
from lcc_engine.model.graph.values import compile_value

_ATTRIBUTE = Slot()
# In a longer table, like rows are compiled together, and the cells of a column that have no range vary together.
MOST_SEPARATE_ROWS = 50


@dataclass(frozen=True)
class Recipe:
    """How to derive an attribute: the formula for a row, and what to do with its result."""

    formula: Callable[[str], str]
    unit: Unit | None = None
    finish: Callable[[Node], Node] | None = None


class Table:
    def __init__(self, scope: Scope, name: str, schema: type[Row]) -> None:
        self.scope, self.graph, self.name = scope, scope.graph, name
        self.entries = scope.tree.section(name).table
        self.rows = Rows(name, tuple(self.entries))
        self.slots = schema.slots()
        self.settings = schema.model_fields.keys() - self.slots.keys()
        self.recipes: dict[str, Recipe] = {}
        self.functions: dict[str, Function] = {}
        for key, slot in self.slots.items():
            if slot.default and slot.default.startswith("="):
                self.recipes[key] = Recipe(partial(_always, slot.default[1:]))
        self.alike = self._alike()
        self.mentioned = {key: None for row in self.alike for key in self.entries[row].table}
        self.stated = {key: None for key in self.mentioned if key not in self.settings}
        self._positions: dict[Rows, dict[str, list[int]]] = {}
        self.computed: tuple[str, ...] = ()
        self._selections: dict[tuple[str, ...], Rows] = {self.rows.names: self.rows}
        self._columns: dict[tuple[str, Rows], Node] = {}
        self._defaults: dict[str, Node] = {}
        self.graph.namespaces[name] = self

    def _alike(self) -> dict[str, tuple[str, ...]]:
        """Rows that differ only in their numbers, under the first of them. It stands for them in every choice."""
        kinds: dict[object, list[str]] = {}
        is_long = len(self.entries) > MOST_SEPARATE_ROWS
        for row, entry in self.entries.items():
            source = entry.place.source
            kind = source.kind(entry) if is_long else None
            kinds.setdefault(row if kind is None else (source, kind), []).append(row)
        return {rows[0]: tuple(rows) for rows in kinds.values()}

    @property
    def attributes(self) -> list[str]:
        return list({**self.slots, **self.recipes, **self.stated})

    def names(self) -> Iterator[Path]:
        yield from ((self.name, attribute) for attribute in self.attributes)
        for row in self.rows.names[:200]:
            yield from ((self.name, row, attribute) for attribute in self.attributes)

    def rule(self, path: Path) -> Rule | None:
        attribute = path[-1]
        known = attribute in self.slots or attribute in self.recipes or attribute in self.stated
        if (
            not known
            and attribute.lower() in self.stated
            and self.scope.tree.get("tables", self.name)
        ):
            # A header's key is in lower case, but a formula may spell it as the header does.
            return Rule(lambda: Definition(self.graph.node(*path[:-1], attribute.lower())))
        if len(path) == 2 and (known or not self.entries):
            return Rule(partial(self._column, attribute, self.rows))
        if len(path) == 3 and path[1] in self.entries and (known or self.slot(path[1], attribute)):
            row = self.entries[path[1]]
            return Rule(partial(self._cell, path[1], attribute), row.table.get(attribute, row))
        return None

    def states(self, row: str, attribute: str) -> bool:
        return attribute in self.entries[row].table

    def setting(self, row: str, key: str) -> str | None:
        """A word or name that the schema has checked; None if it is absent or false."""
        entry = self.entries[row].table.get(key)
        if entry is None or entry.content is False:
            return None
        return str(entry.content).strip() if key == "stage" else str(entry.content).strip().lower()

    def slot(self, row: str, attribute: str) -> Slot | None:
        """None for an attribute of the user's own."""
        return self.slots.get(attribute)

    def is_own(self, row: str, key: str) -> bool:
        return key not in self.settings and self.slot(row, key) is None

    def nodes_of(self, attribute: str) -> Iterator[tuple[Node, tuple[str, ...]]]:
        """Every cell and column of an attribute that has been built, with the rows that it covers."""
        for path, definition in self.graph.definitions.items():
            if path[0] == self.name and path[-1] == attribute and len(path) > 1:
                yield definition.node, path[1:-1] or self.rows.names
        yield from (
            (node, rows.names) for (key, rows), node in self._columns.items() if key == attribute
        )

    def unit(self, row: str, attribute: str) -> Unit:
        return self.graph.node(self.name, row, attribute).unit

    def lacks(self, row: str, wanted: str) -> NoReturn:
        entry = self.entries[row]
        own = [key for key in entry.table if self.is_own(row, key)]
        for key in wanted.replace(" or ", ", ").split(", "):
            place = entry.place._replace(keys=(*entry.place.keys, key))
            if place.cell != entry.place.cell:
                cause = f"{join_name((self.name, row))} has no {key}"
                raise Missing(Entry(None, place).problem(cause, "Fill in the empty cell."))
        slip = nearest(wanted.split(",")[0], own)
        slot = self.slot(row, wanted)
        may_be_zero = "," not in wanted and not (
            slot and slot.domain in ("positive", "probability")
        )
        remedy = (
            f"Is {slip} a misspelling of it?"
            if slip
            else f"Add it{'; write 0 if there is none' * may_be_zero}."
        )
        raise Missing(entry.problem(f"{join_name((self.name, row))} has no {wanted}", remedy))

    def check(self) -> None:
        """Compile every stated key that the engine reads, so that all their faults are reported."""
        for row, rows in self.alike.items():
            for key, cell in self.entries[row].table.items():
                if key in self.computed:
                    cause = f"{join_name((self.name, row, key))} is computed by the engine"
                    self.graph.problems.append(
                        cell.problem(cause, "Give your own attribute another name.")
                    )
                elif self.slot(row, key) or (cell.is_table and cell.is_value):
                    with suppress(Failed, Missing):
                        self.graph.define((self.name, row, key))
                        if len(rows) > 1:
                            self._stated_parts(key, row, range(len(rows)))

    def _cell(self, row: str, attribute: str) -> Definition:
        if entry := self.entries[row].table.get(attribute):
            definition = compile_value(self.scope, entry, self.slot(row, attribute) or _ATTRIBUTE)
            definition.source = definition.source or self._source(row)
            return definition
        if supplied := self.supplied(row, attribute):
            return supplied()
        if attribute in self.recipes:
            text = self.recipes[attribute].formula(row)
            definition = self._derive(
                attribute, text, lambda key: self.graph.node(self.name, row, key)
            )
            own = formula_name((self.name, row))
            definition.formula = re.sub(
                rf"\b{self.name}\.(\w+)\b(?!\.)", lambda key: f"{own}.{key[1]}", f"={text}"
            )
            return definition
        if self._has_default(attribute):
            return default_value(self.scope, self.slots[attribute])
        self.lacks(row, attribute)

    def supplied(self, row: str, attribute: str) -> Callable[[], Definition] | None:
        """How to build a cell that is neither stated nor a formula."""
        return None

    def _source(self, row: str) -> str | None:
        source = self.entries[row].get("source")
        return source.content if source else None

    def _has_default(self, attribute: str) -> bool:
        return attribute in self.slots and self.slots[attribute].default is not None

    def _derive(self, attribute: str, text: str, own: Callable[[str], Node]) -> Definition:
        def resolve(path: Path) -> Node:
            return (
                own(path[1]) if len(path) == 2 and path[0] == self.name else self.graph.node(*path)
            )

        recipe = self.recipes[attribute]
        definition = self.scope.derive(text, recipe.unit, resolve, self.functions)
        if recipe.finish:
            definition.node = recipe.finish(definition.node)
        return definition

    def column(self, attribute: str, rows: Rows) -> Node:
        if rows is self.rows:
            return self.graph.node(self.name, attribute)
        if (attribute, rows) not in self._columns:
            self._columns[attribute, rows] = self._column(attribute, rows).node
        return self._columns[attribute, rows]

    def _column(self, attribute: str, rows: Rows) -> Definition:
        parts: list[tuple[tuple[int, ...], Node]] = []
        formula = None
        groups = self._groups(attribute, rows)
        for (text, _), kinds in groups.items():
            positions = tuple(sorted(chain.from_iterable(kinds.values())))
            if text is None or len(positions) == 1:
                parts += [
                    part
                    for row, own in kinds.items()
                    for part in self._stated_parts(attribute, row, own)
                ]
            elif text == "":
                parts.append((positions, self._default(attribute)))
            else:
                selection = self._selection(tuple(map(rows.names.__getitem__, positions)))
                parts.append(
                    (
                        positions,
                        self._derive(attribute, text, partial(self.column, rows=selection)).node,
                    )
                )
            formula = f"={text}" if text and len(groups) == 1 else None
        source = "default" if list(groups) == [("", "")] else None
        return Definition(self._gather(attribute, parts, rows), formula, source=source)

    def _selection(self, names: tuple[str, ...]) -> Rows:
        return self._selections.setdefault(names, Rows(self.name, names))

    def _stated_parts(
        self, attribute: str, row: str, positions: Sequence[int]
    ) -> list[tuple[tuple[int, ...], Node]]:
        """The cells of the rows that are like `row`: as one block where they are numbers."""
        rows, first = self.alike[row], self.entries[row].table.get(attribute)
        if len(rows) == 1 or not (first and isinstance(first.content, tuple)):
            return [
                ((position,), self.graph.node(self.name, each, attribute))
                for position, each in zip(positions, rows, strict=True)
            ]

        def block() -> Definition:
            cells = [self.entries[each].content[attribute] for each in rows]
            return compile_block(
                self.scope,
                cells,
                self.slot(row, attribute) or _ATTRIBUTE,
                self._selection(rows),
                attribute,
            )

        return [
            (
                tuple(positions),
                self.graph.define(
                    (self.name, f"(rows like {row})", attribute), Rule(block, first)
                ).node,
            )
        ]

    def _groups(
        self, attribute: str, rows: Rows
    ) -> Mapping[tuple[str | None, object], dict[str, list[int]]]:
        """The positions of like rows, by formula: None where the value is stated, and "" where it is the default."""
        if rows not in self._positions:
            index = {name: position for position, name in enumerate(rows.names)}
            self._positions[rows] = {
                row: [index[each] for each in self.alike[row]]
                for row in rows.names
                if row in self.alike
            }
        groups: dict[tuple[str | None, object], dict[str, list[int]]] = {}
        failures: dict[str, Exception] = {}
        for row, positions in self._positions[rows].items():
            try:
                text = self._formula(attribute, row)
                groups.setdefault((text, text and self._dimensions(row, text)), {})[row] = positions
            except (Failed, Missing) as failure:
                failures[row] = failure
        if failures:
            raise self._together(failures)
        return groups

    def _together(self, failures: dict[str, Exception]) -> Exception:
        """One failure that stands for several rows, naming the first few."""
        missing = {
            row: failure for row, failure in failures.items() if isinstance(failure, Missing)
        }
        lacking = [
            row
            for row in missing
            if missing[row].problem.cause.startswith(f"{join_name((self.name, row))} has no ")
        ]
        rows = [each for row in lacking for each in self.alike[row]]
        if len(rows) < 2:
            return next(iter((missing or failures).values()))
        first, others = (
            missing[rows[0]].problem,
            ", ".join(join_name((self.name, row)) for row in rows[1:6]),
        )
        more = f" and {len(rows) - 6:,} more {self.name}" if len(rows) > 6 else ""
        return Missing(replace(first, remedy=f"{first.remedy} The same goes for {others}{more}."))

    def _dimensions(self, row: str, text: str) -> object:
        """Rows share a formula's columns only if their cells measure the same things: a life may be in hours or in km."""
        keys = [
            key
            for key in re.findall(rf"\b{self.name}\.(\w+)\b(?!\.)", text)
            if self.states(row, key) or self.supplied(row, key)
        ]
        kinds = {key: slot.kind for key in keys if (slot := self.slot(row, key))}
        return tuple(
            self.unit(row, key).dimension
            for key, kind in kinds.items()
            if kind in ("interval", "frequency")
        )

    def _formula(self, attribute: str, row: str) -> str | None:
        if self.states(row, attribute) or self.supplied(row, attribute):
            self.graph.node(self.name, row, attribute)
            return None
        if attribute in self.recipes:
            try:
                return self.recipes[attribute].formula(row)
            except Refusal:
                # Through the row's own name, the fault is reported at the row.
                self.graph.node(self.name, row, attribute)
                raise
        if not self._has_default(attribute):
            self.lacks(row, attribute)
        return ""

    def _default(self, attribute: str) -> Node:
        if attribute not in self._defaults:
            self._defaults[attribute] = default_value(self.scope, self.slots[attribute]).node
        return self._defaults[attribute]

    def _gather(
        self, attribute: str, parts: list[tuple[tuple[int, ...], Node]], rows: Rows
    ) -> Node:
        if len(parts) == 1:
            return parts[0][1].but(rows=rows)
        unit = self.scope.units.free
        for positions, part in parts:
            if not unit.matches(part.unit):
                row = rows.names[positions[0]]
                cause = f"is in {part.unit.describe()} for {row}, but in {unit.describe()} for the {self.name} before it"
                raise Placed(
                    Refusal(cause, "Use one kind of unit for all."),
                    self.entries[row].section(attribute),
                )
            unit = unit.shared_with(part.unit)
        nodes = [part.but(rows=None) if part.rows else part for _, part in parts]
        column = apply(
            operations.gather_rows,
            unit,
            *nodes,
            positions=tuple(positions for positions, _ in parts),
        )
        column.rows = rows
        return column


def _always(text: str, row: str) -> str:
    return text
