"""The cells of one file or sheet, before anything is known about what they mean."""

import re
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import NamedTuple, cast

from lcc_engine.errors import Problem

LARGEST_FILE = 50_000_000
MOST_LINES = 2_000_000
MOST_CELLS = 20_000_000

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0xFFE5: 0xA5}
_BLANKS = re.compile(r"\s+")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad\u200e\u200f]")


class Measured(NamedTuple):
    """A number and its unit as written, which is "" if there is none. Ten percent is (10, "%")."""

    number: float
    unit: str


@dataclass(frozen=True)
class Unreadable:
    """A cell that is an error once its column is asked for."""

    cause: str
    remedy: str


# An empty cell is "". Only a workbook holds anything but text.
Cell = str | float | bool | Measured | datetime | Unreadable


@dataclass
class Grid:
    """Rows of cells, which may differ in length. `rows[0]` is a spreadsheet's row 1."""

    file: str
    rows: list[list[Cell]]
    sheet: str | None = None
    separator: str = ""
    lines: list[int] | None = (
        None  # where each row starts, if a quoted cell runs over several lines
    )
    hidden: list[int] = field(default_factory=list)
    merged: list[tuple[int, range]] = field(
        default_factory=list
    )  # a column, and rows that share one cell in it
    warnings: list[Problem] = field(default_factory=list)

    def line(self, row: int) -> int:
        return self.lines[row] if self.lines else row + 1

    def address(self, row: int, column: int | None) -> str:
        parts = [f"sheet {self.sheet}"] if self.sheet else []
        return ", ".join(
            parts if column is None else [*parts, f"cell {column_letters(column)}{row + 1}"]
        )

    def problem(self, row: int, column: int | None, cause: str, remedy: str = "") -> Problem:
        return Problem(cause, remedy, self.file, self.line(row), cell=self.address(row, column))

    def warn(
        self, rows: list[int], cause: str, remedy: str = "", column: int | None = None
    ) -> None:
        """One warning, at the first of the rows that share a cause."""
        if rows:
            listed = ", ".join(str(self.line(row)) for row in rows[1:6]) + (
                " ..." if len(rows) > 6 else ""
            )
            others = f" (also row{'s' * (len(rows) > 2)} {listed})" if listed else ""
            problem = self.problem(rows[0], column, cause + others, remedy)
            if problem not in self.warnings:
                self.warnings.append(problem)


def column_letters(column: int) -> str:
    higher, last = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def tidy(text: str) -> str:
    """The text on one line, without stray spaces or the wrappers that make a spreadsheet keep it as text."""
    if not text.isprintable() or "  " in text:
        text = _BLANKS.sub(" ", _INVISIBLE.sub("", text))
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()
    if text.startswith("'"):
        return (text[1:-1] if text.endswith("'") and text.count("'") == 2 else text[1:]).strip()
    return text


def narrow(text: str) -> str:
    """The text with ordinary characters for the full-width ones of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def texts_of(cells: list[Cell]) -> list[str]:
    """The text of each cell. One look at the whole column shows whether trimming is enough."""
    if set(map(type, cells)) == {str}:
        texts = cast(list[str], cells)
        joined = "|".join(texts)
        if joined.isprintable() and not any(each in joined for each in ("  ", "'", '="')):
            return list(map(str.strip, texts))
    return list(map(text_of, cells))


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}"
    if isinstance(cell, Measured):
        return f"{text_of(cell.number)} {cell.unit}"
    if isinstance(cell, datetime):
        return str(cell.date() if cell.time() == time() else cell)
    return "#error"


def filled(row: list[Cell]) -> dict[int, str]:
    """The text of each cell that has any, by column."""
    return {
        column: text for column, cell in enumerate(row) if cell != "" and (text := text_of(cell))
    }
