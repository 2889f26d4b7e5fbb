"""Where a value of the graph lies in a workbook, and how a formula refers to it."""

from dataclasses import dataclass, field

from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.text import ZERO, Text, scaled


@dataclass(frozen=True)
class Cells:
    """Rows run down and years across. A cell shows the value in its own unit; `scale` turns that into base units."""

    sheet: Sheet
    row: int
    column: int
    rows: int
    years: int
    scale: float
    zeros: frozenset[tuple[int, int]] = field(
        default=frozenset()
    )  # where the value is zero whatever the inputs

    def _address(self, row: int, year: int, seen_from: Sheet | None) -> str:
        lock = "" if self.years > 1 else "c" if self.rows > 1 else "cr"
        return self.sheet.address(
            self.row + row * (self.rows > 1), self.column + year * (self.years > 1), seen_from, lock
        )

    def at(self, row: int, year: int, seen_from: Sheet | None) -> Text:
        if (row * (self.rows > 1), year * (self.years > 1)) in self.zeros:
            return ZERO
        return scaled(Text(self._address(row, year, seen_from)), self.scale)

    def span(self, rows: tuple[int, int], years: tuple[int, int], seen_from: Sheet | None) -> str:
        return f"{self._address(rows[0], years[0], seen_from)}:{self._address(rows[1], years[1], self.sheet)}"
