"""Finds room for the values that an alternative's costs are computed from, and writes them.

Most take rows under the cost tree. One that has a number for each part of a long list takes a
column on a further sheet.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lcc_engine.formula.nodes import Node
from lcc_engine.formula.units import Unit
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph import timeline
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array
from lcc_engine.output.workbook.book import Sheet, with_decimals
from lcc_engine.output.workbook.cells import Cells
from lcc_engine.output.workbook.factoring import is_long
from lcc_engine.output.workbook.forms import Writer
from lcc_engine.output.workbook.text import ZERO, Text, scaled
from lcc_engine.results.formats import with_unit

# The columns of an alternative's sheet.
NAME, NOTE, UNIT, VALUE, FIRST_YEAR = range(5)

_PALE = "#999999"
# The sheet of a long list.
_LONGEST_STEM = 24  # of its name, which leaves room for the table's
_PART_WIDTH = 30
_FIGURE_WIDTH = 22

# A value's formulas in base units, by row and year.
_Formulas = tuple[tuple[Text, ...], ...]


class FixedValue(NamedTuple):
    """A value that is written as numbers, and the names of the inputs that it does not follow."""

    name: str
    ignored: list[str]


class Workings:
    """The `Layout` of one alternative.

    Args:
        sheet: The alternative's sheet.
        alternative: The alternative.
        first_row: The first row that is free.
        cost_rows: The rows of the cost tree that are kept for some nodes.
        money_format: The number format of those rows.

    Attributes:
        fixed: The fixed values that have been written.
    """

    def __init__(
        self,
        sheet: Sheet,
        alternative: Alternative,
        first_row: int,
        cost_rows: Mapping[Node, int],
        money_format: str,
    ) -> None:
        self.fixed: list[FixedValue] = []
        self._sheet = sheet
        self._alternative = alternative
        self._named = alternative.graph.named
        self._free_row = first_row
        self._cost_rows = cost_rows
        self._money_format = money_format
        self._discount_labels = _discount_labels(alternative)
        self._long_sheets: dict[tuple[str, ...], Sheet] = {}
        self._columns_used: Counter[Sheet] = Counter()
        self._steps_named: Counter[Definition | None] = Counter()
        self._steps: dict[tuple[Sheet, _Formulas], Cells] = {}
        # Each block that has been written, by the formula that refers to its last cell.
        self._blocks: dict[tuple[Sheet, Text], Cells] = {}

    @property
    def always_shown(self) -> list[Node]:
        """The discount factors, and the nodes that have a row in the cost tree."""
        return [*self._discount_labels, *self._cost_rows]

    def wants(self, node: Node) -> bool:
        """Whether a node is to have cells even if it has no name."""
        if node in self._cost_rows or node in self._discount_labels:
            return True
        return node.operation is timeline.index

    def write(self, node: Node, owner: Definition | None, writer: Writer) -> Cells:
        """Write a node's formulas, unless it is a step that some cells already hold."""
        values = self._shown_values(node)
        rows, years = values.shape
        sheet = self._sheet_for(node)
        formulas = _formulas(writer, rows, years, sheet)
        is_step = node not in self._named and not self.wants(node)
        if is_step and (held := self._holding(sheet, formulas)):
            return held
        room = self._room(node, self._name(node, owner), values, is_fixed=False)
        cells = _write_formulas(room, formulas, values, self._number_format(node, values))
        if is_step:
            self._steps[sheet, formulas] = cells
        self._blocks[sheet, cells.at(rows - 1, years - 1, sheet)] = cells
        return cells

    def write_fixed(self, node: Node, owner: Definition | None, ignored: list[str]) -> Cells:
        """Write a node's numbers on grey, and keep a record of what they ignore."""
        values = self._shown_values(node)
        name = self._name(node, owner)
        cells = self._room(node, name, values, is_fixed=True)
        number_format = self._number_format(node, values)
        for row, by_year in enumerate(values.tolist(), cells.row):
            for column, value in enumerate(by_year, cells.column):
                cells.sheet.number(row, column, value, "fixed", num_format=number_format)
        self.fixed.append(FixedValue(name, ignored))
        return cells

    def _holding(self, sheet: Sheet, formulas: _Formulas) -> Cells | None:
        """The cells that already have these formulas, or that the formulas would only copy."""
        if (sheet, formulas) in self._steps:
            return self._steps[sheet, formulas]
        block = self._blocks.get((sheet, formulas[-1][-1]))
        if block and formulas == _formulas(block.at, block.rows, block.years, sheet):
            return block
        return None

    def _unit(self, node: Node) -> Unit:
        """The unit to show a node in. A ratio without a name is a plain number."""
        unit = shown_unit(node.unit)
        if node not in self._named and not unit.dimension:
            return unit.system.plain
        return unit

    def _shown_values(self, node: Node) -> Array:
        return stored(self._alternative, node) / self._unit(node).scale

    def _number_format(self, node: Node, values: Array) -> str:
        if node in self._cost_rows:
            return self._money_format
        return _format_for(values)

    def _name(self, node: Node, owner: Definition | None) -> str:
        """What to call a node. One without a name takes the next number among its owner's steps."""
        if node in self._discount_labels:
            return self._discount_labels[node]
        if node in self._named:
            return self._named[node].name
        if node.operation is timeline.index and node.arguments[0] in self._named:
            return f"index of {self._named[node.arguments[0]].name}"
        self._steps_named[owner] += 1
        whole = owner.name if owner else "sum"
        return f"{whole}, step {self._steps_named[owner]}"

    def _sheet_for(self, node: Node) -> Sheet:
        """The sheet that a node goes on. That of a long list is made when it is first needed."""
        if node.rows is None or node.yearly or not is_long(node):
            return self._sheet
        parts = node.rows.names
        if parts not in self._long_sheets:
            sheet = self._sheet.book.sheet(f"{self._sheet.name[:_LONGEST_STEM]} {node.rows.table}")
            sheet.headers(0, ["Name"], [_PART_WIDTH])
            sheet.grid.freeze_panes(1, 1)
            sheet.grid.repeat_rows(0)
            for row, part in enumerate(parts, 1):
                sheet.text(row, 0, part)
            self._long_sheets[parts] = sheet
        return self._long_sheets[parts]

    def _room(self, node: Node, name: str, values: Array, *, is_fixed: bool) -> Cells:
        """Empty cells for a node's values, with their name and unit beside or above them."""
        rows, years = values.shape
        unit = self._unit(node)
        sheet = self._sheet_for(node)
        if sheet is not self._sheet:
            column = self._new_column(sheet, with_unit(name, str(unit)))
            return Cells(sheet, 1, column, rows, years, unit.scale)
        if node in self._cost_rows:
            top = self._cost_rows[node]
        else:
            top = self._new_rows(node, _row_labels(node, name, rows), is_fixed=is_fixed)
        return Cells(sheet, top, FIRST_YEAR if node.yearly else VALUE, rows, years, unit.scale)

    def _new_column(self, sheet: Sheet, title: str) -> int:
        self._columns_used[sheet] += 1
        column = self._columns_used[sheet]
        sheet.text(0, column, title, "header", align="right")
        sheet.grid.set_column(column, column, _FIGURE_WIDTH)
        return column

    def _new_rows(self, node: Node, labels: list[str], *, is_fixed: bool) -> int:
        """Label the next free rows, and give the first. Those of a mere step can be folded away."""
        top = self._free_row
        self._free_row += len(labels)
        is_minor = not (node in self._named or node in self._discount_labels or is_fixed)
        unit = str(self._unit(node))
        for row, label in enumerate(labels, top):
            self._sheet.text(row, NAME, label, "note" if is_minor else "plain")
            self._sheet.text(row, NOTE, "fixed: see About" if is_fixed else "", "note")
            self._sheet.text(row, UNIT, unit)
            self._sheet.grid.set_row(row, None, None, {"level": int(is_minor)})
        return top


def stored(alternative: Alternative, node: Node) -> Array:
    """A node's values in base units, as rows x years in the shape of its cells."""
    values = alternative.graph.evaluate(node)[0]
    rows = len(node.rows.names) if node.rows else len(values)
    years = alternative.timeline.years + 1 if node.yearly else 1
    return np.broadcast_to(values, (rows, years))


def _discount_labels(alternative: Alternative) -> dict[Node, str]:
    """The discount factors of each timing that the alternative uses, and what to call them."""
    timings = [alternative.scope.study.timing]
    timings += [line.timing for line in alternative.lines if line.is_leaf]
    return {
        alternative.timeline.discount_factors(timing): f"discount factor, {timing} of year"
        for timing in dict.fromkeys(timings)
    }


def _row_labels(node: Node, name: str, rows: int) -> list[str]:
    if node.rows:
        return [f"{name}: {part}" for part in node.rows.names]
    if rows == 1:
        return [name]
    return [f"{name}: {number}" for number in range(1, rows + 1)]


def _formulas(writer: Writer, rows: int, years: int, sheet: Sheet) -> _Formulas:
    return tuple(tuple(writer(row, year, sheet) for year in range(years)) for row in range(rows))


def _write_formulas(cells: Cells, formulas: _Formulas, values: Array, number_format: str) -> Cells:
    """Fill some cells, and give them back with a record of those that are always zero."""
    zeros = set()
    for row, by_year in enumerate(values.tolist()):
        for year, value in enumerate(by_year):
            place = (cells.row + row, cells.column + year)
            if formulas[row][year] == ZERO:
                zeros.add((row, year))
                cells.sheet.number(*place, 0, font_color=_PALE)
                continue
            properties: dict[str, Any] = {"num_format": number_format}
            if not math.isfinite(value):
                # An undefined step is harmless in a year that no cost covers, so its error is pale.
                properties["font_color"] = _PALE
            formula = scaled(formulas[row][year], 1 / cells.scale)
            cells.sheet.formula(*place, formula.text, value, **properties)
    return replace(cells, zeros=frozenset(zeros))


def _format_for(values: Array) -> str:
    """A format that shows about four digits of the largest value, or of what it lacks from one."""
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    if largest >= 1000 or not largest:
        return "#,##0"
    if largest >= 1:
        return with_decimals("0", 3 - math.floor(math.log10(largest)))
    if largest > 0.999:
        return "0.00000000"
    if largest >= 0.001:
        return "0.000000"
    return "0.000E+00"
