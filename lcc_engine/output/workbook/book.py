"""A workbook in the house style, in which users' text stays text."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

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
# The looks that a cell can have, in XlsxWriter's format properties.
_LOOKS: dict[str, dict[str, Any]] = {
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
DEEPEST_INDENT = 10
LINE_HEIGHT = 15  # points

_LONGEST_SHEET_NAME = 31
_ROOM_FOR_NUMBER = 5  # after a name that is taken
_LONGEST_TITLE = 250
# A cell holds 32,767 UTF-16 code units, and a character can take two.
_LONGEST_TEXT = 16_000
_YEARS_ON_A_PAGE = 20
_NO_GRIDLINES = 2  # neither on the screen nor in print


class Sheet:
    """One sheet. A cell takes a look by name, and any `more` of XlsxWriter's format properties.

    Attributes:
        book: The workbook that it is in.
        name: The name on its tab.
        prefix: What goes before an address on it, in a formula on another sheet.
        grid: XlsxWriter's worksheet, for all that is not the content of a cell.
    """

    def __init__(self, book: "Book", name: str) -> None:
        self.book = book
        self.name = name
        self.prefix = f"'{name}'!"
        self.grid = book.workbook.add_worksheet(name)
        self.grid.hide_gridlines(_NO_GRIDLINES)
        self.grid.set_landscape()
        self.grid.fit_to_pages(1, 0)
        self.grid.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
        # The sheet's name on the left, and the page number on the right.
        self.grid.set_footer("&L&A&R&P")

    def text(self, row: int, column: int, text: str, look: str = "plain", **more: Any) -> None:
        """Write text, which is never taken for a formula, a link or markup."""
        text = _storable(text)
        if text.startswith("<r>"):
            # XlsxWriter takes text between <r> and </r> for its own markup.
            text += " "
        self.grid.write_string(row, column, text, self.book.format(look, **more))

    def number(self, row: int, column: int, value: float, look: str = "plain", **more: Any) -> None:
        """Write a number. An infinite one becomes a word, and an undefined one is left out."""
        if math.isfinite(value):
            self.grid.write_number(row, column, value, self.book.format(look, **more))
        elif not math.isnan(value):
            self.text(row, column, "infinite", look, align="right")

    def formula(
        self, row: int, column: int, text: str, value: float | str, look: str = "plain", **more: Any
    ) -> None:
        """Write a formula, and with it its value for programs that do not calculate."""
        if isinstance(value, str):
            value = _storable(value)
        elif not math.isfinite(value):
            value = "#N/A"
        self.grid.write_formula(row, column, f"={text}", self.book.format(look, **more), value)

    def headers(
        self,
        row: int,
        titles: Sequence[str],
        widths: Sequence[float],
        figures_from: int | None = None,
    ) -> None:
        """Write a row of headers and set the widths. Those over figures are aligned right."""
        for column, title in enumerate(titles):
            is_figure = figures_from is not None and column >= figures_from
            self.text(row, column, title, "header", align="right" if is_figure else "left")
        for column, width in enumerate(widths):
            self.grid.set_column(column, column, width)

    def print_years(self, years: int) -> None:
        """Have a long study printed over several pages side by side, each with the names."""
        self.grid.repeat_columns(0)
        self.grid.fit_to_pages(math.ceil(years / _YEARS_ON_A_PAGE), 0)

    def address(
        self, row: int, column: int, seen_from: "Sheet | None" = None, lock: str = ""
    ) -> str:
        """The address of a cell, with the sheet's name unless it is seen from this sheet.

        `lock` has a "c" to put a dollar sign before the column, and an "r" for one before the row.
        """
        address: str = xl_rowcol_to_cell(row, column, row_abs="r" in lock, col_abs="c" in lock)
        return address if seen_from is self else self.prefix + address


class Book:
    """A workbook in memory.

    Attributes:
        workbook: XlsxWriter's workbook, for adding charts.
    """

    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._buffer, options)
        # A fixed date makes the same study give the same file.
        properties = {"title": _storable(title)[:_LONGEST_TITLE], "created": datetime(2000, 1, 1)}
        self.workbook.set_properties(properties)
        self._formats: dict[object, Any] = {}
        # Excel keeps this name for itself.
        self._names_taken = {"history"}

    def format(self, look: str, **more: Any) -> Any:
        """XlsxWriter's format for a look and any further properties. Each is made only once."""
        key = (look, *more.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(_LOOKS[look] | more)
        return self._formats[key]

    def sheet(self, wanted: str) -> Sheet:
        """A new sheet, under the nearest name that is free and that a spreadsheet allows."""
        stem = re.sub(r"[^\w .,+&%-]+", " ", wanted).strip() or "Sheet"
        name = _cut(stem, _LONGEST_SHEET_NAME)
        number = 1
        while name.casefold() in self._names_taken:
            number += 1
            name = f"{_cut(stem, _LONGEST_SHEET_NAME - _ROOM_FOR_NUMBER)} {number}"
        self._names_taken.add(name.casefold())
        return Sheet(self, name)

    def content(self) -> bytes:
        """The finished file. Nothing can be written after this."""
        self.workbook.close()
        return self._buffer.getvalue()


def with_decimals(whole: str, decimals: int) -> str:
    """The format of a whole number, such as `#,##0`, with so many decimals."""
    if not decimals:
        return whole
    return f"{whole}." + "0" * decimals


def _storable(text: str) -> str:
    """Text that fits in a cell, without the characters that XML cannot hold."""
    return printable(text[:_LONGEST_TEXT]).replace("\ufffe", "?").replace("\uffff", "?")


def _cut(name: str, length: int) -> str:
    """The start of a name, of a length in UTF-16 code units, which is what spreadsheets count."""
    return name.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").strip()
