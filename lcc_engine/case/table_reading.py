"""The record of how a table file was read, which every answer can show."""

from dataclasses import dataclass
from typing import Literal

# How a column came by its use: its header is the key itself, its header is a usual one for the key,
# the user mapped it, it selects the rows, nothing reads it, or the user said to leave it out.
How = Literal["named", "recognised", "mapped", "filter", "unused", "ignored"]


@dataclass(frozen=True)
class ColumnReading:
    """How one column was read.

    Attributes:
        letter: Its place, as a spreadsheet names it.
        header: Its header as written.
        key: What it was read as, such as "quantity"; "" if it was not used.
        unit: The unit of its bare numbers with their multiple, such as "thousand EUR", or "".
        how: How it came by that use.
    """

    letter: str
    header: str
    key: str
    unit: str
    how: How

    @property
    def name(self) -> str:
        """What a sentence calls it."""
        return self.header or f"column {self.letter}"


@dataclass(frozen=True)
class Reading:
    """How one table was read.

    Attributes:
        file: The name of the file.
        sheet: The name of the sheet, in a workbook.
        header_row: The file's own number for the row of headers.
        rows: The number of data rows that were used.
        columns: Every column, from left to right.
        notes: Further facts, each as a clause: "where Part is Compressor".
    """

    file: str
    sheet: str | None
    header_row: int
    rows: int
    columns: tuple[ColumnReading, ...]
    notes: tuple[str, ...] = ()
