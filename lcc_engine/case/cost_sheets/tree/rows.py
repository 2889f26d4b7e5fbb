"""The rows of a cost sheet, each with its name, its figures and whatever shows its depth."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from lcc_engine.case.cost_sheets.columns.layout import Layout
from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.tables.grid import Grid, text_of
from lcc_engine.case.tables.numerals import figure
from lcc_engine.numerics.arrays import Array

_LEADING_CODE = re.compile(
    r"([0-9]+(?:\.[0-9]+)*|[A-Z]\.?[0-9]+(?:\.[0-9]+)*|[A-Z](?=[.)]))[.):]? (?:[-–] )?(\D.*)"
)
_BULLET = re.compile(r"[-–•·*>]+ ")
_SPACES_IN_A_STEP = 2


@dataclass(eq=False)
class SheetRow:
    """One row, or the category that a row opens.

    Attributes:
        index: Its row of the grid.
        column: The column that holds its name.
        label: Its name as written, or "".
        amounts: Its figures in the columns that are counted; NaN where one cannot be read.
        has_figures: Whether it has anything under the years, if only a dash.
        cells: The text in each other column. A category that is left blank is filled in.
        code: Its number in the breakdown, or "".
        fund: The fund that pays for it, or "".
        level: What the column of levels says.
        tier: How many columns of categories hold it.
        indent: How far its name is set in.
        outline_level: How deep the workbook's outline has it.
        is_category: Whether it is the heading that stands for a new text in a column of categories.
        restates_group: Whether it has only the name of the category that it is in.
    """

    index: int
    column: int
    label: str
    amounts: Array
    has_figures: bool
    cells: Mapping[int, str]
    code: str = ""
    fund: str = ""
    level: float | None = None
    tier: int | None = None
    indent: int | None = None
    outline_level: int | None = None
    is_category: bool = False
    restates_group: bool = False

    @cached_property
    def known(self) -> Array:
        """Its amounts, with zero for one that cannot be read."""
        return np.nan_to_num(self.amounts)


def read_rows(
    grid: Grid, layout: Layout, body: list[int], amounts: Mapping[int, Array], width: int
) -> list[SheetRow]:
    """The rows that have a name or figures, with a heading before each new category.

    Args:
        grid: The cells of the sheet.
        layout: What its columns are for.
        body: The rows of the grid to read.
        amounts: The figures of each that has any.
        width: How many figures those have.
    """
    reader = _RowReader(grid, layout, body)
    rows: list[SheetRow] = []
    for index in body:
        rows += reader.rows_at(index, amounts.get(index), width)
    _take_codes_from_names(rows)
    _restore_lost_zeros(rows)
    return rows


class _RowReader:
    """Reads down a sheet, and keeps track of the categories that are open."""

    def __init__(self, grid: Grid, layout: Layout, body: list[int]) -> None:
        self.grid = grid
        self.layout = layout
        self.tiers = layout.tiers
        self.open = [""] * len(self.tiers)
        self.columns = [column for column in layout.headers if column not in layout.money]
        self.merged = {
            (row, column): rows.start
            for column, rows in grid.merged
            for row in rows[: len(grid.rows)]
        }
        # In a column that names its category in every row, a blank means that there is none.
        self.is_filled_down = [self._repeats(column, body) for column in self.tiers]

    def _text(self, row: int, column: int) -> str:
        return text_of(self.grid.cell(self.merged.get((row, column), row), column))

    def _repeats(self, column: int, body: list[int]) -> bool:
        texts = [self._text(row, column) for row in body]
        return any(text and text == above for above, text in pairwise(texts))

    def rows_at(self, index: int, amounts: Array | None, width: int) -> Iterator[SheetRow]:
        cells = {column: self._text(index, column) for column in self.columns}
        names = [cells[column] for column in self.tiers]
        own = max((tier for tier, name in enumerate(names) if name), default=len(names) - 1)
        # "Total" in a column of categories is the row's name, whatever follows it.
        own = next((tier for tier in range(own) if wording.is_total(names[tier])), own)
        blank = SheetRow(index, self.tiers[own], "", np.zeros(width), False, cells)
        for tier, name in enumerate(names[:own]):
            if name != self.open[tier] and (name or (self.is_filled_down[tier] and names[own])):
                self._enter(tier, name)
                if name:
                    heading = replace(blank, column=self.tiers[tier], label=name, is_category=True)
                    yield replace(heading, tier=self._depth(tier))
            cells[self.tiers[tier]] = self.open[tier]

        row = replace(blank, label=names[own], tier=self._depth(own))
        if amounts is not None:
            row.amounts = amounts
            row.has_figures = True
        self._describe(row)
        if own < len(names) - 1 and not wording.is_total(row.label):
            row.restates_group = row.label == self.open[own]
            self._enter(own, row.label)
        if row.has_figures or (row.label and not row.restates_group):
            yield row

    def _enter(self, tier: int, name: str) -> None:
        self.open[tier:] = [name] + [""] * (len(self.tiers) - tier - 1)

    def _depth(self, tier: int) -> int:
        return sum(bool(self.open[at]) or not self.is_filled_down[at] for at in range(tier))

    def _describe(self, row: SheetRow) -> None:
        stated = {key: row.cells[column] for key, column in self.layout.roles.items()}
        row.code = stated.get("code", "")
        row.fund = stated.get("fund", "")
        row.level = figure(stated.get("level", "").lstrip("Ll"))
        row.outline_level = self.grid.outline_levels.get(row.index, 0)
        row.indent = self.grid.indents.get((row.index, row.column), 0) * _SPACES_IN_A_STEP
        cell = self.grid.cell(row.index, row.column)
        if isinstance(cell, str):
            row.indent += len(cell) - len(cell.lstrip())
        if bullet := _BULLET.match(row.label):
            row.indent += bullet.end()
            row.label = row.label[bullet.end() :]
        if not row.label:
            self._name_from_elsewhere(row)

    def _name_from_elsewhere(self, row: SheetRow) -> None:
        """A total or a heading is often typed in the first column, or next to the figures."""
        totals = [column for column, text in row.cells.items() if wording.is_total(text)]
        if totals:
            row.column = totals[0]
        elif row.code:
            row.column = self.layout.roles["code"]
        else:
            return
        row.label = row.cells[row.column]
        if row.label == row.code and not re.search("[0-9]", row.code):
            row.code = ""


def _take_codes_from_names(rows: list[SheetRow]) -> None:
    """Split "1.2 Spares" into code and name, if numbering is the sheet's habit or it nests."""
    named = [row for row in rows if row.label and not wording.is_total(row.label)]
    matches = {row: match for row in rows if (match := _LEADING_CODE.fullmatch(row.label))}
    has_dots = sum("." in match[1] for match in matches.values()) > 1
    if any(row.code for row in rows) or not (len(matches) > len(named) / 2 or has_dots):
        return
    for row, match in matches.items():
        row.code, row.label = match.groups()


def _restore_lost_zeros(rows: list[SheetRow]) -> None:
    """A workbook stores the code 1.10 as the number 1.1. Its place after 1.9 shows which it is."""
    latest: Counter[str] = Counter()
    for row in rows:
        code = re.fullmatch(r"([0-9]+)[.,]([1-9])", row.code[:20])
        if code and latest[code[1]] == int(code[2]) * 10 - 1:
            row.code += "0"
        if code := re.fullmatch(r"([0-9]+)[.,]([0-9]+)", row.code[:20]):
            latest[code[1]] = int(code[2])
