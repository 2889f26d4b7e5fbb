"""The sheet of one alternative: its cost tree on top, and the workings below."""

import math

import numpy as np

from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph import timeline as timeline_operations
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.arrays import Array
from lcc_engine.output.workbook.book import NUMBER_FORMATS, Book, Sheet
from lcc_engine.output.workbook.cells import Cells
from lcc_engine.output.workbook.factoring import is_long
from lcc_engine.output.workbook.inputs import Inputs
from lcc_engine.output.workbook.text import ZERO, scaled
from lcc_engine.output.workbook.translation import Translation, Writer, stored
from lcc_engine.results.formats import listing

_HEADER = 2
_PALE = "#999999"
_NOTE, _UNIT, VALUE, FIRST_YEAR = 1, 2, 3, 4
_LEGEND = "Cells on grey are fixed values that a spreadsheet cannot compute. Pale zeros lie outside the years that a line covers."
_PROFILES = {"lcc.then_year": "Money of the day", "lcc.discounted": "Discounted"}


class AlternativeSheet:
    def __init__(self, book: Book, alternative: Alternative) -> None:
        self.book, self.alternative, self.sheet = book, alternative, book.sheet(alternative.name)
        self.years, self.lines = alternative.timeline.years, alternative.lines
        self.fixed: list[tuple[str, list[str]]] = []
        self.total_row = _HEADER + 1 + len(self.lines)
        self.cumulative_row = self.total_row + len(_PROFILES) + 1
        self._next = self.cumulative_row + 4
        self._long_sheets: dict[tuple[str, ...], Sheet] = {}
        self._columns: dict[Sheet, int] = {}
        self._written: dict[object, Cells] = {}
        self._steps: dict[Definition | None, int] = {}
        self._rows = {
            line.node: row for row, line in enumerate(self.lines, _HEADER + 1) if line.is_leaf
        }
        self._rows |= {
            alternative.node(name): row for row, name in enumerate(_PROFILES, self.total_row + 1)
        }
        timings = dict.fromkeys(
            [alternative.scope.study.timing, *(line.timing for line in self.lines if line.is_leaf)]
        )
        self._labels = {
            alternative.timeline.discount_factors(each): f"discount factor, {each} of year"
            for each in timings
        }
        largest = abs(alternative.graph.evaluate.number(alternative.node("lcc.total")))
        self.money = NUMBER_FORMATS["money"] if largest >= 1000 else "#,##0.00"

    def fill(self, inputs: Inputs) -> Translation:
        sheet, alternative = self.sheet, self.alternative
        sheet.text(
            0, 0, f"{alternative.name}: costs in constant {alternative.units.currency}", "title"
        )
        sheet.text(1, 0, _LEGEND, "note")
        labels = [str(alternative.timeline.label(year)) for year in range(self.years + 1)]
        width = max(12, len(f"{np.abs(alternative.value('lcc.then_year')).sum():,.0f}") + 2)
        sheet.headers(
            _HEADER,
            ["Element", "Code", "Total", "Present value", *labels],
            [50, 16, width + 2, width + 2, *[width] * len(labels)],
            _UNIT,
        )
        sheet.grid.freeze_panes(_HEADER + 1, 1)
        sheet.grid.outline_settings(True, False, True, False)
        sheet.grid.repeat_rows(_HEADER)
        sheet.print_years(self.years)
        sheet.headers(self._next - 1, ["Workings", "Note", "Unit", "Value", *labels], [], VALUE)
        translation = Translation(alternative, inputs, self)
        ends = self._ends()
        for row, line in enumerate(self.lines, _HEADER + 1):
            self._tree_line(
                translation, row, line.node, line.label or line.path[-1], line, ends[row]
            )
        self._tree_line(
            translation,
            self.total_row,
            alternative.costs.counted(("costs",)),
            "Total",
            None,
            self.total_row - 1,
        )
        translation.translate([*self._labels, *self._rows])
        for line in (line for line in self.lines if line.is_leaf):
            value = alternative.timeline.present_value(line.node)
            self._cell(
                self._rows[line.node],
                VALUE,
                translation.reference(value, sheet).text,
                value,
                self.money,
            )
        self._profiles()
        return translation

    def _ends(self) -> dict[int, int]:
        """For each row of the tree, the last row under it."""
        ends, open_rows = dict[int, int](), list[tuple[int, int]]()
        for row, line in enumerate(self.lines, _HEADER + 1):
            open_rows = [
                *(each for each in open_rows if each[1] < len(line.path)),
                (row, len(line.path)),
            ]
            ends |= {above: row for above, _ in open_rows}
        return ends

    def _cell(
        self, row: int, column: int, text: str, node: Node, style: str, look: str = "plain"
    ) -> None:
        self.sheet.formula(
            row,
            column,
            text,
            float(self.alternative.graph.evaluate(node).sum()),
            look,
            num_format=style,
        )

    def _across(self, row: int) -> str:
        return f"{self.sheet.address(row, FIRST_YEAR, self.sheet)}:{self.sheet.address(row, FIRST_YEAR + self.years, self.sheet)}"

    def _tree_line(
        self, translation: Translation, row: int, node: Node, name: str, line: Line | None, end: int
    ) -> None:
        sheet, depth, is_leaf = (
            self.sheet,
            len(line.path) - 2 if line else 0,
            bool(line and line.is_leaf),
        )
        look = "plain" if is_leaf else "strong"
        sheet.text(row, 0, name, look, indent=min(depth, 10))
        sheet.text(row, _NOTE, (line and line.code) or "")
        sheet.grid.set_row(row, None, None, {"level": min(depth, 7)})
        self._cell(row, _UNIT, f"SUM({self._across(row)})", node, self.money, look)
        if is_leaf:
            return
        first, present = (
            row + 1 if line else _HEADER + 1,
            self.alternative.timeline.present_value(node),
        )
        values = [
            self.alternative.graph.evaluate.number(present),
            *stored(self.alternative, node)[0].tolist(),
        ]
        for column, value in enumerate(values, VALUE):
            # SUBTOTAL passes over the subtotals inside its range.
            span = f"{sheet.address(first, column, sheet)}:{sheet.address(end, column, sheet)}"
            sheet.formula(
                row,
                column,
                f"SUBTOTAL(9,{span})" if first <= end else "0",
                value,
                look,
                num_format=self.money,
            )
        translation.alias(node, Cells(sheet, row, FIRST_YEAR, 1, self.years + 1, 1))
        translation.alias(present, Cells(sheet, row, VALUE, 1, 1, 1))

    def _profiles(self) -> None:
        sheet = self.sheet
        for row, (name, title) in enumerate(_PROFILES.items(), self.total_row + 1):
            sheet.text(row, 0, title)
            self._cell(
                row, _UNIT, f"SUM({self._across(row)})", self.alternative.node(name), self.money
            )
        sheet.text(self.cumulative_row, 0, "Cumulative discounted")
        start = sheet.address(self.cumulative_row - 1, FIRST_YEAR, sheet, "c")
        for column, value in enumerate(
            np.cumsum(self.alternative.value("lcc.discounted")).tolist(), FIRST_YEAR
        ):
            text = f"SUM({start}:{sheet.address(self.cumulative_row - 1, column, sheet)})"
            sheet.formula(self.cumulative_row, column, text, value, num_format=self.money)

    def wants(self, node: Node) -> bool:
        return (
            node in self._rows
            or node in self._labels
            or node.operation is timeline_operations.index
        )

    def _name(self, node: Node, owner: Definition | None) -> str:
        named = self.alternative.graph.named
        if node in self._labels or node in named:
            return self._labels.get(node) or named[node].name
        if node.operation is timeline_operations.index and node.arguments[0] in named:
            return f"index of {named[node.arguments[0]].name}"
        self._steps[owner] = self._steps.get(owner, 0) + 1
        return f"{owner.name if owner else 'sum'}, step {self._steps[owner]}"

    def write(
        self, node: Node, owner: Definition | None, writer: Writer | None, ignored: list[str]
    ) -> Cells:
        unit, is_step = (
            shown_unit(node.unit),
            node not in self.alternative.graph.named and not self.wants(node),
        )
        if node not in self.alternative.graph.named and not unit.dimension:
            unit = unit.system.plain
        values = stored(self.alternative, node) / unit.scale
        rows, years = values.shape
        sheet = self._long_sheet(node) if is_long(node) and not node.yearly else self.sheet
        texts = writer and tuple(
            tuple(writer(row, year, sheet) for year in range(years)) for row in range(rows)
        )
        # The system's measures repeat the same steps.
        if is_step and texts and (sheet, texts) in self._written:
            return self._written[sheet, texts]
        name = self._name(node, owner)
        if sheet is self.sheet:
            top, left = (
                self._lines(node, name, str(unit), rows, writer is None),
                FIRST_YEAR if node.yearly else VALUE,
            )
        else:
            top, left = 1, self._long_column(sheet, f"{name} ({unit})" if str(unit) else name)
        if writer is None:
            self.fixed.append((name, ignored))
        style = self.money if node in self._rows else _number_format(values)
        zeros = set()
        for row, own in enumerate(values.tolist()):
            for year, value in enumerate(own):
                if not texts:
                    sheet.number(top + row, left + year, value, "fixed", num_format=style)
                elif (text := texts[row][year]) == ZERO:
                    zeros.add((row, year))
                    sheet.number(top + row, left + year, 0, font_color=_PALE)
                else:
                    # An undefined step is harmless in a year that no cost covers, so its error should not shout.
                    look = {} if math.isfinite(value) else {"font_color": _PALE}
                    formula = scaled(text, 1 / unit.scale).text
                    sheet.formula(top + row, left + year, formula, value, num_format=style, **look)
        cells = Cells(sheet, top, left, rows, years, unit.scale, frozenset(zeros))
        if is_step and texts:
            self._written[sheet, texts] = cells
        return cells

    def _lines(self, node: Node, name: str, unit: str, count: int, is_fixed: bool) -> int:
        if node in self._rows:
            return self._rows[node]
        first = self._next
        self._next += count
        minor = (
            node not in self.alternative.graph.named and node not in self._labels and not is_fixed
        )
        for row in range(count):
            part = f": {node.rows.names[row]}" if node.rows else f": {row + 1}" * (count > 1)
            self.sheet.text(first + row, 0, name + part, "note" if minor else "plain")
            self.sheet.text(first + row, _NOTE, "fixed: see About" if is_fixed else "", "note")
            self.sheet.text(first + row, _UNIT, unit)
            self.sheet.grid.set_row(first + row, None, None, {"level": int(minor)})
        return first

    def _long_sheet(self, node: Node) -> Sheet:
        table, names = (node.rows.table, node.rows.names) if node.rows else ("", ())
        if names not in self._long_sheets:
            self._long_sheets[names] = sheet = self.book.sheet(f"{self.sheet.name[:24]} {table}")
            sheet.headers(0, ["Name"], [30])
            sheet.grid.freeze_panes(1, 1)
            sheet.grid.repeat_rows(0)
            for row, name in enumerate(names, 1):
                sheet.text(row, 0, name)
        return self._long_sheets[names]

    def _long_column(self, sheet: Sheet, title: str) -> int:
        column = self._columns[sheet] = self._columns.get(sheet, 0) + 1
        sheet.text(0, column, title, "header", align="right")
        sheet.grid.set_column(column, column, 22)
        return column

    def fixed_notes(self) -> list[str]:
        return [
            f"{self.alternative.name}: {name} is fixed, and does not follow {listing(ignored, 60) or 'its data'}."
            for name, ignored in self.fixed
        ]


def _number_format(values: Array) -> str:
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    if largest >= 1000 or not largest:
        return "#,##0"
    if 0.999 < largest < 1:
        return "0.00000000"
    return (
        "0.000E+00"
        if largest < 1e-3
        else f"0.{'0' * (3 - math.floor(math.log10(largest)) if largest >= 1 else 6)}"
    )
