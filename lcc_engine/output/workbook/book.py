"""A workbook in the house style, in which users' text stays text."""

import io
import math
import re
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from lcc_engine.errors import printable
from lcc_engine.results.formats import Style

NUMBER_FORMATS: dict[Style, str] = {
    "money": "#,##0;-#,##0;0",
    "whole": "#,##0",
    "percent": "0.0%",
    "chance": "0.0%",
    "change": "+0.0%;-0.0%;0.0%",
    "probability": "0.000000##",
    "year": "0.0",
    "ratio": "0.00",
    "index": "0.000",
}
LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "strong": {"bold": True},
    "header": {
        "bold": True,
        "bottom": 1,
        "bg_color": "#E8ECF2",
        "text_wrap": True,
        "valign": "bottom",
    },
    "note": {"font_color": "#555555", "italic": True},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "input": {
        "font_color": "#0000C8",
        "bg_color": "#FFF8DC",
        "border": 1,
        "border_color": "#DDDDDD",
        "locked": False,
    },
    "fixed": {"bg_color": "#E2E2E2", "italic": True},
}
_LONGEST_SHEET_NAME = 31
_YEARS_ON_A_PAGE = 20


class Sheet:
    def __init__(self, book: "Book", name: str) -> None:
        self.book, self.name, self.grid = book, name, book.workbook.add_worksheet(name)
        self.prefix = f"'{name}'!"
        self.grid.hide_gridlines(2)
        self.grid.set_landscape()
        self.grid.fit_to_pages(1, 0)
        self.grid.set_margins(0.4, 0.4, 0.5, 0.7)
        self.grid.set_footer("&L&A&R&P")

    def text(self, row: int, column: int, text: str, look: str = "plain", **more: Any) -> None:
        text = _storable(text)
        # XlsxWriter would take this for its own markup of rich text.
        self.grid.write_string(
            row,
            column,
            f"{text} " if text.startswith("<r>") else text,
            self.book.format(look, **more),
        )

    def number(self, row: int, column: int, value: float, look: str = "plain", **more: Any) -> None:
        if math.isfinite(value):
            self.grid.write_number(row, column, value, self.book.format(look, **more))
        elif not math.isnan(value):
            self.text(row, column, "infinite", look, align="right")

    def formula(
        self, row: int, column: int, text: str, value: float | str, look: str = "plain", **more: Any
    ) -> None:
        """The value is stored too, for programs that do not calculate."""
        stored = (
            _storable(value)
            if isinstance(value, str)
            else value
            if math.isfinite(value)
            else "#N/A"
        )
        self.grid.write_formula(row, column, f"={text}", self.book.format(look, **more), stored)

    def headers(
        self, row: int, titles: list[str], widths: list[float], figures_from: int = 99
    ) -> None:
        for column, title in enumerate(titles):
            self.text(
                row, column, title, "header", align="right" if column >= figures_from else "left"
            )
        for column, width in enumerate(widths):
            self.grid.set_column(column, column, width)

    def print_years(self, years: int) -> None:
        """A long study is printed over several pages side by side, each with the names."""
        self.grid.repeat_columns(0)
        self.grid.fit_to_pages(-(-years // _YEARS_ON_A_PAGE), 0)

    def address(
        self, row: int, column: int, seen_from: "Sheet | None" = None, lock: str = ""
    ) -> str:
        own = f"{'$' * ('c' in lock)}{xl_col_to_name(column)}{'$' * ('r' in lock)}{row + 1}"
        return own if seen_from is self else self.prefix + own


class Book:
    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._buffer, options)
        # A fixed date makes the same study give the same file.
        self.workbook.set_properties(
            {"title": _storable(title)[:250], "created": datetime(2000, 1, 1)}
        )
        self._formats: dict[object, Any] = {}
        self._names = {"history"}

    def format(self, look: str, **more: Any) -> Any:
        key = (look, *more.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(LOOKS[look] | more)
        return self._formats[key]

    def sheet(self, wanted: str) -> Sheet:
        """Under the nearest name that a spreadsheet allows."""
        base = re.sub(r"[^\w .,+&%-]+", " ", wanted).strip() or "Sheet"
        name, number = _cut(base, _LONGEST_SHEET_NAME), 1
        while name.casefold() in self._names:
            number += 1
            name = f"{_cut(base, _LONGEST_SHEET_NAME - 5)} {number}"
        self._names.add(name.casefold())
        return Sheet(self, name)

    def content(self) -> bytes:
        self.workbook.close()
        return self._buffer.getvalue()


def _storable(text: str) -> str:
    """XML cannot hold these two characters, nor a cell more than 32,767 UTF-16 code units."""
    return printable(text[:16_000]).replace("\ufffe", "?").replace("\uffff", "?")


def _cut(name: str, length: int) -> str:
    """Spreadsheets count UTF-16 code units."""
    return name.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").strip()
