"""Where a value of the graph lies in a workbook, and how a formula refers to it."""

from dataclasses import dataclass

from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.text import ZERO, Text, scaled

# The first and the last of some rows or years.
Stretch = tuple[int, int]


@dataclass(frozen=True)
class Cells:
    """A block of cells, with rows down and years across. One row or one year stands for all.

    Attributes:
        sheet: The sheet that it lies on.
        row: The row of its top left cell.
        column: The column of that cell.
        rows: Its height.
        years: Its width.
        scale: The base units in one of the unit that the cells show.
        zeros: Each row and year in which the value is zero whatever the inputs.
    """

    sheet: Sheet
    row: int
    column: int
    rows: int
    years: int
    scale: float
    zeros: frozenset[tuple[int, int]] = frozenset()

    def at(self, row: int, year: int, seen_from: Sheet | None) -> Text:
        """The formula for the value in one row and year, in base units."""
        offset = self._offset(row, year)
        if offset in self.zeros:
            return ZERO
        return scaled(Text(self._address(offset, seen_from)), self.scale)

    def is_zero_in(self, year: int) -> bool:
        """Whether every row is zero in a year, whatever the inputs."""
        return all(self._offset(row, year) in self.zeros for row in range(self.rows))

    def span(self, rows: Stretch, years: Stretch, seen_from: Sheet | None) -> str:
        """The address of a range of the cells, which are in their own unit."""
        first = self._address(self._offset(rows[0], years[0]), seen_from)
        last = self._address(self._offset(rows[1], years[1]), self.sheet)
        return f"{first}:{last}"

    def _offset(self, row: int, year: int) -> tuple[int, int]:
        if self.rows <= 1:
            row = 0
        if self.years <= 1:
            year = 0
        return row, year

    def _address(self, offset: tuple[int, int], seen_from: Sheet | None) -> str:
        """An address that is locked where the value does not vary, so a formula can be copied."""
        if self.years > 1:
            lock = ""
        elif self.rows > 1:
            lock = "c"
        else:
            lock = "cr"
        down, across = offset
        return self.sheet.address(self.row + down, self.column + across, seen_from, lock)
