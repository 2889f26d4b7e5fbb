"""The data rows of a grid, and what its columns together show about how the file is written."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables.dates import Order, proven_orders
from lcc_engine.case.tables.grid import Cell, Grid, text_of
from lcc_engine.case.tables.numerals import decimal_marks, figure

# How many rows of a column are evidence for the whole file, and how many show that it is numeric.
_SAMPLED_ROWS = 2000
_ROWS_TO_TELL_NUMERIC = 50
# Under these keys, 1.1 and 1.2 are labels and not decimals.
_LABELS = re.compile(
    r"(?:^|_)(?:id|no|nr|number|code|wbs|pos|position|item|name|rev|revision|version|ref|section)$"
)


class Records:
    """What the columns of one table share.

    Attributes:
        grid: All the cells of the file or sheet.
        header: The row of the grid that holds the headers.
        rows: The rows of the grid that hold data.
        positions: The column of the grid for each key.
        unfiltered: The data rows before any filter, which all show how the file is written.
        named: What the user has said about the file.
        note: Records a fact about the reading.
    """

    def __init__(
        self,
        grid: Grid,
        header: int,
        rows: list[int],
        positions: dict[str, int],
        unfiltered: list[int],
        named: TableFile,
        note: Callable[[str], None],
    ) -> None:
        self.grid = grid
        self.header = header
        self.rows = rows
        self.positions = positions
        self.unfiltered = unfiltered
        self.named = named
        self.note = note

    def cells(self, position: int) -> list[Cell]:
        """The cells of one column of the grid, in every data row."""
        rows = map(self.grid.rows.__getitem__, self.rows)
        return [cells[position] if position < len(cells) else "" for cells in rows]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """The decimal marks that the columns of numbers prove."""
        marks: set[str] = set()
        for cells in self._samples():
            texts = [text_of(cell) for cell in cells if isinstance(cell, str) and cell]
            top = texts[:_ROWS_TO_TELL_NUMERIC]
            numbers = sum(figure(text) is not None for text in top)
            if numbers > len(top) / 2:
                marks |= decimal_marks(texts)
        return marks

    @cached_property
    def date_orders(self) -> set[Order]:
        """The orders of day and month that the dates in any column prove."""
        return proven_orders(text_of(cell) for cells in self._samples() for cell in cells)

    def _samples(self) -> Iterator[list[Cell]]:
        """The first cells of each column that does not hold labels."""
        for key, position in self.positions.items():
            if not _LABELS.search(key):
                yield [self.grid.cell(row, position) for row in self.unfiltered[:_SAMPLED_ROWS]]
