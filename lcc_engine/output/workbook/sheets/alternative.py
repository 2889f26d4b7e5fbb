"""The sheet of one alternative: its cost tree on top, and the workings below."""

import numpy as np

from lcc_engine.analysis.view import View
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.money.tax.schedule import schedule_of
from lcc_engine.output.workbook.book import DEEPEST_INDENT, NUMBER_FORMATS, Book
from lcc_engine.output.workbook.cells import Cells, Stretch
from lcc_engine.output.workbook.inputs import Inputs
from lcc_engine.output.workbook.sheets.workings import (
    FIRST_YEAR,
    NAME,
    NOTE,
    UNIT,
    VALUE,
    Workings,
    stored,
)
from lcc_engine.output.workbook.translation import Translation
from lcc_engine.results.formats import listing, styled

_TITLE_ROW, _LEGEND_ROW, YEARS_ROW, _FIRST_ROW = range(4)
# What the cost tree keeps in the columns of the workings.
_CODE = NOTE
_TOTAL = UNIT
_PRESENT_VALUE = VALUE
# Widths, in characters.
_NAME_WIDTH = 50
_CODE_WIDTH = 16
_NARROWEST_YEAR = 12

_DEEPEST_OUTLINE = 7  # Excel's limit
_LARGEST_TOTAL_WITH_CENTS = 1000
_MOST_INPUTS_NAMED = 60
_LEGEND = (
    "Cells on grey are fixed values that a spreadsheet cannot compute. "
    "Pale zeros lie outside the years that a line covers."
)
# The rows under the total.
_PROFILES = {"lcc.then_year": "Money of the day", "lcc.discounted": "Discounted"}


class AlternativeSheet:
    """The sheet of one alternative. It takes its place among the tabs before it is filled.

    Attributes:
        sheet: The sheet itself.
        years: The last year of the alternative's study.
        money_format: The number format of its amounts.
        cumulative_row: The row of its cumulative present value.
    """

    def __init__(self, book: Book, alternative: Alternative, view: View) -> None:
        self.sheet = book.sheet(alternative.name)
        self.years = alternative.timeline.years
        self.money_format = NUMBER_FORMATS["money"]
        total = alternative.graph.evaluate.number(alternative.node("lcc.total"))
        if abs(total) < _LARGEST_TOTAL_WITH_CENTS:
            self.money_format = "#,##0.00"
        self._alternative = alternative
        self._view = view
        self._lines = dict(enumerate(alternative.lines, _FIRST_ROW))
        self._total_row = _FIRST_ROW + len(self._lines)
        self.cumulative_row = self._total_row + len(_PROFILES) + 1
        self._schedule_row = self.cumulative_row + 2
        self._schedule = dict(enumerate(schedule_of(alternative.costs), self._schedule_row + 1))
        self._workings_row = max(self._schedule, default=self.cumulative_row) + 3

        self._cost_rows = {line.node: row for row, line in self._lines.items() if line.is_leaf}
        for row, name in enumerate(_PROFILES, self._total_row + 1):
            self._cost_rows[alternative.node(name)] = row
        self._cost_rows |= {column.node: row for row, column in self._schedule.items()}
        self._workings = Workings(
            self.sheet, alternative, self._workings_row + 1, self._cost_rows, self.money_format
        )

    def fill(self, inputs: Inputs) -> Translation:
        """Write the costs and all that they need. The translation can add to the workings later."""
        translation = Translation(self._alternative, inputs, self._workings)
        self._write_headers()
        self._write_tree(translation)
        translation.translate(self._workings.always_shown)
        for line in self._lines.values():
            if line.is_leaf:
                present_value = self._alternative.timeline.present_value(line.node)
                formula = translation.reference(present_value, self.sheet).text
                value = self._sum_of(present_value)
                self._put(self._cost_rows[line.node], _PRESENT_VALUE, formula, value)
        self._write_profiles()
        self._write_schedule()
        return translation

    def fixed_notes(self) -> list[str]:
        """A sentence on each fixed value that has been written."""
        notes = []
        for name, ignored in self._workings.fixed:
            inputs = listing(ignored, _MOST_INPUTS_NAMED) or "its data"
            notes.append(
                f"{self._alternative.name}: {name} is fixed, and does not follow {inputs}."
            )
        return notes

    def _write_headers(self) -> None:
        sheet = self.sheet
        alternative = self._alternative
        title = f"{alternative.name}: costs in {self._view.base.explicit_heading}"
        sheet.text(_TITLE_ROW, 0, title, "title")
        sheet.text(_LEGEND_ROW, 0, _LEGEND, "note")
        years = [
            self._view.years.of(alternative.timeline.label(year)) for year in range(self.years + 1)
        ]
        largest = float(np.abs(alternative.value("lcc.then_year")).sum())
        year_width = max(_NARROWEST_YEAR, len(styled(largest, "whole")) + 2)
        total_width = year_width + 2
        widths = [_NAME_WIDTH, _CODE_WIDTH, total_width, total_width, *(year_width for _ in years)]
        titles = ["Element", "Code", "Total", "Present value", *years]
        sheet.headers(YEARS_ROW, titles, widths, _TOTAL)
        sheet.grid.freeze_panes(_FIRST_ROW, 1)
        sheet.grid.outline_settings(symbols_below=False)
        sheet.grid.repeat_rows(YEARS_ROW)
        sheet.print_years(self.years)
        if self._schedule:
            titles = ["Tax and loans, in money of the day", "", "Total", "", *years]
            sheet.headers(self._schedule_row, titles, [], _TOTAL)
        sheet.headers(self._workings_row, ["Workings", "Note", "Unit", "Value", *years], [], VALUE)

    def _write_tree(self, translation: Translation) -> None:
        """Write the cost tree, but for the years and present values of its leaves."""
        last_rows = self._last_rows()
        for row, line in self._lines.items():
            look = "plain" if line.is_leaf else "strong"
            depth = len(line.path) - 2
            self._write_name(row, line.label or line.path[-1], line.code or "", depth, look)
            self._write_total(row, line.node, look)
            if not line.is_leaf:
                self._write_subtotals(row, line.node, (row + 1, last_rows[row]), translation)
        row = self._total_row
        all_costs = self._alternative.costs.counted(("costs",))
        self._write_name(row, "Total", "", 0, "strong")
        self._write_total(row, all_costs, "strong")
        self._write_subtotals(row, all_costs, (_FIRST_ROW, row - 1), translation)

    def _last_rows(self) -> dict[int, int]:
        """For each row of the tree, the last row under it, or itself if there is none."""
        last_rows = {}
        ancestors: list[int] = []
        for row, line in self._lines.items():
            while ancestors and len(self._lines[ancestors[-1]].path) >= len(line.path):
                ancestors.pop()
            ancestors.append(row)
            for ancestor in ancestors:
                last_rows[ancestor] = row
        return last_rows

    def _write_name(self, row: int, name: str, code: str, depth: int, look: str) -> None:
        self.sheet.text(row, NAME, name, look, indent=min(depth, DEEPEST_INDENT))
        self.sheet.text(row, _CODE, code)
        self.sheet.grid.set_row(row, None, None, {"level": min(depth, _DEEPEST_OUTLINE)})

    def _write_total(self, row: int, node: Node, look: str = "plain") -> None:
        """Write the sum of a row's years."""
        first = self._address(row, FIRST_YEAR)
        last = self._address(row, FIRST_YEAR + self.years)
        self._put(row, _TOTAL, f"SUM({first}:{last})", self._sum_of(node), look)

    def _write_subtotals(
        self, row: int, group: Node, members: Stretch, translation: Translation
    ) -> None:
        """Write a group's present value and years as sums of the rows of its members."""
        first, last = members
        present_value = self._alternative.timeline.present_value(group)
        by_year = stored(self._alternative, group)[0].tolist()
        for column, value in enumerate([self._sum_of(present_value), *by_year], _PRESENT_VALUE):
            # SUBTOTAL passes over the subtotals inside its range, and 9 makes it a sum.
            formula = f"SUBTOTAL(9,{self._address(first, column)}:{self._address(last, column)})"
            self._put(row, column, formula if first <= last else "0", value, "strong")
        translation.alias(group, Cells(self.sheet, row, FIRST_YEAR, 1, self.years + 1, 1))
        translation.alias(present_value, Cells(self.sheet, row, _PRESENT_VALUE, 1, 1, 1))

    def _write_profiles(self) -> None:
        """Name and total the rows under the tree, and accumulate the last of them."""
        for row, (name, title) in enumerate(_PROFILES.items(), self._total_row + 1):
            self.sheet.text(row, NAME, title)
            self._write_total(row, self._alternative.node(name))
        self.sheet.text(self.cumulative_row, NAME, "Cumulative discounted")
        discounted_row = self.cumulative_row - 1
        first = self.sheet.address(discounted_row, FIRST_YEAR, self.sheet, "c")
        cumulative = np.cumsum(self._alternative.value("lcc.discounted"))
        for column, value in enumerate(cumulative.tolist(), FIRST_YEAR):
            formula = f"SUM({first}:{self._address(discounted_row, column)})"
            self._put(self.cumulative_row, column, formula, value)

    def _write_schedule(self) -> None:
        """Name the rows of tax and loans, and total those that are no balance."""
        for row, column in self._schedule.items():
            self.sheet.text(row, NAME, column.header)
            if not column.is_balance:
                self._write_total(row, column.node)

    def _put(self, row: int, column: int, formula: str, value: float, look: str = "plain") -> None:
        """Write an amount of money."""
        self.sheet.formula(row, column, formula, value, look, num_format=self.money_format)

    def _sum_of(self, node: Node) -> float:
        return float(self._alternative.graph.evaluate(node).sum())

    def _address(self, row: int, column: int) -> str:
        return self.sheet.address(row, column, self.sheet)
