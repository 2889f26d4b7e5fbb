"""Translates the graph of one alternative into the formulas of its sheet.

A named value gets cells of its own, and the steps between names are written into the formula that uses them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply, given, in_order
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.tables.table import MOST_SEPARATE_ROWS
from lcc_engine.model.graph.graph import Definition
from lcc_engine.numerics.arrays import Array
from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.cells import Cells
from lcc_engine.output.workbook.factoring import Factoring, is_long
from lcc_engine.output.workbook.formulas import Spot, form_of
from lcc_engine.output.workbook.inputs import Inputs
from lcc_engine.output.workbook.text import Text, literal, scaled, times

Writer = Callable[[int, int, Sheet | None], Text]

_DEEPEST = 24
_LONGEST_INLINE = 400
_LONGEST_REPEATED = 40
_MOST_TERMS = 40
_LONGEST_FORMULA = 8_000
_MOST_CELLS = 30_000  # for one value over rows x years
_ASSOCIATIVE = (operations.add, operations.smallest, operations.largest)
_PASSING = (operations.same, operations.gather_rows)


class Layout(Protocol):
    """Finds room for a value, and writes it."""

    def wants(self, node: Node) -> bool: ...
    def write(
        self, node: Node, owner: Definition | None, writer: Writer | None, ignored: list[str]
    ) -> Cells: ...


@dataclass
class _Value:
    writer: Writer
    cells: Cells | None = None
    depth: int = 0
    is_reference: bool = False
    length: int = 0  # of its formula, unless it is a reference


@dataclass(frozen=True)
class _Argument:
    node: Node
    value: _Value
    row: int
    year: int
    sheet: Sheet | None

    @property
    def here(self) -> Text:
        return self.in_year(self.year)

    @property
    def is_yearly(self) -> bool:
        return self.node.yearly

    def in_year(self, year: int) -> Text:
        return self.value.writer(self.row, year, self.sheet)

    def span(self, years: tuple[int, int], rows: bool = False) -> tuple[str, float]:
        if (cells := self.value.cells) is None:
            raise LookupError("a range was asked of a value that has no cells")
        return cells.span(
            (0, cells.rows - 1) if rows else (self.row, self.row), years, self.sheet
        ), cells.scale

    def call(self, function: str, years: tuple[int, int] | None = None, rows: bool = False) -> Text:
        count = len(self.node.rows.names) if rows and self.node.rows else 1
        if self.value.cells is None or not count or (count == 1 and not years):
            return (
                literal(1)
                if not count
                else times(self.here, literal(count if function == "SUM" else 1))
            )
        text, scale = self.span(years or (self.year, self.year), rows)
        return scaled(
            Text(f"{function}({text})"),
            scale * (count / self.value.cells.rows if function == "SUM" and rows else 1),
        )


class Translation:
    def __init__(self, alternative: Alternative, inputs: Inputs, layout: Layout) -> None:
        self.alternative, self.graph, self.inputs, self.layout = (
            alternative,
            alternative.graph,
            inputs,
            layout,
        )
        self.values: dict[Node, _Value] = {}
        self._owners: dict[Node, Definition] = {}
        long_tables = (
            max(len(alternative.items.entries), len(alternative.tasks.entries)) > MOST_SEPARATE_ROWS
        )
        self._factoring = Factoring(alternative.timeline.service_years) if long_tables else None
        self._substitutes: dict[Node, Node | None] = {}

    def reference(self, node: Node, seen_from: Sheet | None = None, year: int = 0) -> Text:
        self.translate([node])
        return self.values[node].writer(0, year, seen_from)

    def alias(self, node: Node, cells: Cells) -> None:
        self.values[node] = _Value(cells.at, cells, is_reference=True)

    def translate(self, targets: Iterable[Node]) -> None:
        """Without recursion, since chains can be long. What only a fixed value needs is never written."""
        stack: list[tuple[Node, Definition | None, bool]] = [
            (node, None, False) for node in reversed(list(targets))
        ]
        while stack:
            node, user, expanded = stack.pop()
            if node in self.values:
                continue
            owner = self.graph.named.get(node) or self._owners.get(node) or user
            if owner:
                self._owners[node] = owner
            if expanded:
                self.values[node] = self._translated(node)
            else:
                stack.append((node, owner, True))
                stack += [(each, owner, False) for each in reversed(self._needs(node))]

    def _needs(self, node: Node) -> tuple[Node, ...]:
        if node not in self._substitutes:
            self._substitutes[node] = self._substitute(node)
        if substitute := self._substitutes[node]:
            return (substitute,)
        return () if self._is_fixed(node) else node.arguments

    def _substitute(self, node: Node) -> Node | None:
        operation, unit, arguments = node.operation, node.unit, node.arguments
        if operation in _ASSOCIATIVE and len(arguments) > _MOST_TERMS:
            chunks = (
                arguments[start : start + _MOST_TERMS]
                for start in range(0, len(arguments), _MOST_TERMS)
            )
            return apply(operation, unit, *(apply(operation, unit, *each) for each in chunks))
        if operation is operations.lookup and len(arguments) > _MOST_TERMS:
            # The lower steps become one step, whose value is a lookup of its own.
            key, middle = arguments[0], len(arguments) // 4 * 2 + 1
            lower, upper = (
                apply(operation, unit, key, *each)
                for each in (arguments[1:middle], arguments[middle:])
            )
            return apply(operation, unit, key, arguments[1], lower, arguments[middle], upper)
        return (
            self._factoring.rewritten(node)
            if self._factoring and node.arguments and is_long(node.arguments[0])
            else None
        )

    def _is_fixed(self, node: Node) -> bool:
        columns = self.alternative.timeline.years + 1
        if any(
            each.yearly and each.rows and len(each.rows.names) * columns > _MOST_CELLS
            for each in node.arguments
        ):
            return True
        return (
            node.operation not in (given, *_PASSING)
            and form_of(node.operation, node.options) is None
        )

    def _translated(self, node: Node) -> _Value:
        if node.operation is given:
            value = self._given(node)
        elif substitute := self._substitutes[node]:
            value = self._passed(node, [substitute])
        elif self._is_fixed(node):
            return self._fixed(node)
        else:
            value = (
                self._passed(node, node.arguments)
                if node.operation in _PASSING
                else self._computed(node)
            )
        if node.rows and not node.rows.names:
            return value
        definition = self.graph.named.get(node)
        # A formula that is only a number has a name too, which its users should refer to.
        has_own_formula = not value.is_reference or (
            node.operation is given and definition and definition.formula
        )
        named = definition and has_own_formula and not is_long(node)
        if not value.is_reference:
            value.length = max(value.length, len(self._sample(node, value)))
        unwieldy = value.depth > _DEEPEST or value.length > _LONGEST_INLINE
        return self._placed(node, value) if named or unwieldy or self.layout.wants(node) else value

    def _sample(self, node: Node, value: _Value) -> str:
        """Its formula in the last year that has one."""
        years = range(self.alternative.timeline.years if node.yearly else 0, -1, -1)
        return next(
            (text for year in years if (text := value.writer(0, year, None).text) != "0"), "0"
        )

    def _given(self, node: Node) -> _Value:
        if node in self.inputs:
            blocks = self.inputs.read(node, self.alternative.scope.literals[node].scale)
            if len(blocks) == 1:
                return _Value(blocks[0].at, blocks[0], is_reference=True)
            return _Value(
                lambda row, year, sheet: blocks[row].at(0, year, sheet), is_reference=True
            )
        values = node.options["value"][0]
        return _Value(
            lambda row, year, _: literal(values[row * (len(values) > 1), year * node.yearly]),
            is_reference=True,
        )

    def _passed(self, node: Node, parts: Iterable[Node]) -> _Value:
        values = [self.values[each] for each in parts]
        depth, is_reference = (
            max((each.depth for each in values), default=0) + 1,
            all(each.is_reference for each in values),
        )
        if node.operation is not operations.gather_rows or self._substitutes[node]:
            return _Value(
                values[0].writer, values[0].cells, depth - 1, is_reference, values[0].length
            )
        origins = {
            row: (each, index)
            for each, rows in zip(values, node.options["positions"], strict=True)
            for index, row in enumerate(rows)
        }

        def writer(row: int, year: int, sheet: Sheet | None) -> Text:
            return origins[row][0].writer(origins[row][1], year, sheet) if origins else literal(0)

        return _Value(
            writer, None, depth, is_reference, max((each.length for each in values), default=0)
        )

    def _computed(self, node: Node) -> _Value:
        form = form_of(node.operation, node.options)
        if form is None:
            return self._fixed(node)
        crowded = sum(self.values[each].length for each in node.arguments) > _LONGEST_FORMULA / 2
        for index, each in enumerate(node.arguments):
            value = self.values[each]
            if value.cells or (each.rows and not each.rows.names):
                continue
            across_rows = node.rows is None and each.rows is not None and len(each.rows.names) > 1
            across_years = each.yearly and node.operation is not operations.sum_rows
            ranged = index in form.ranged and (across_rows or across_years)
            if ranged or ((form.repeats or crowded) and value.length > _LONGEST_REPEATED):
                self.values[each] = self._placed(each, value)
        values, years = (
            [self.values[each] for each in node.arguments],
            self.alternative.timeline.years,
        )

        def writer(row: int, year: int, sheet: Sheet | None) -> Text:
            arguments = (
                _Argument(each, value, row, year, sheet)
                for each, value in zip(node.arguments, values, strict=True)
            )
            return form.write(Spot(year, years, node.options), *arguments)

        # A sample may miss the year in which most of the terms count.
        length = sum(each.length for each in values)
        return _Value(
            writer, None, 1 + max((each.depth for each in values), default=0), length=length
        )

    def _placed(self, node: Node, value: _Value) -> _Value:
        if value.length > _LONGEST_FORMULA:
            return self._fixed(node)
        cells = self.layout.write(node, self._owners.get(node), value.writer, [])
        return _Value(cells.at, cells, is_reference=True)

    def _fixed(self, node: Node) -> _Value:
        ignored = self.inputs.ignore(in_order([node]))
        cells = self.layout.write(node, self._owners.get(node), None, ignored)
        return _Value(cells.at, cells, is_reference=True)


def stored(alternative: Alternative, node: Node) -> Array:
    """Rows x years, as the sheet shows them."""
    values = alternative.graph.evaluate(node)[0]
    shape = (
        len(node.rows.names) if node.rows else len(values),
        alternative.timeline.years + 1 if node.yearly else 1,
    )
    return np.broadcast_to(values, shape)
