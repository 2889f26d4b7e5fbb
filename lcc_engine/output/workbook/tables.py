"""Any result as a workbook of values: its finding, and a sheet for each table."""

import re
import textwrap
from collections.abc import Sequence

from lcc_engine.output.cells import readable_rows, rows_and_total, yes_or_no
from lcc_engine.output.workbook.book import (
    DEEPEST_INDENT,
    LINE_HEIGHT,
    NUMBER_FORMATS,
    Book,
    Sheet,
    with_decimals,
)
from lcc_engine.results.formats import Figure, Style, Written
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Cell, Label, Table

_TITLE_ROW, _NOTE_ROW, _HEADER_ROW, _FIRST_ROW = range(4)
_FIRST_LINE_ROW = 2
_TALLEST_ROW = 409  # Excel's limit, in points
_INDENT = "    "
_MOST_WARNINGS = 200
_ROWS_MEASURED = 500
_LARGEST_AMOUNT_WITH_CENTS = 100

# Widths, in characters.
_PROSE_WIDTH = 90  # LibreOffice does not shrink a single column to fit the page
_NARROWEST_COLUMN = 12
_WIDEST_COLUMN = 60
_WIDEST_HEADER = 18

_BARE_NUMBER = re.compile(r"[-+−]?[\d,]+(?:\.(?P<decimals>\d+))?(?P<percent> %)?")
# A text this far from its value, as a share of it, is on another scale and not just rounded.
_LARGEST_ROUNDING = 0.1


def as_workbook(result: Presentation) -> bytes:
    """The content of the file."""
    book = Book(result.title)
    lines = [result.finding, ""]
    for depth, text, notes in result.tree():
        lines.append(_INDENT * depth + "; ".join([text, *notes]))
    lines += result.conventions
    lines += [f"Warning: {warning.cause}" for warning in result.warnings[:_MOST_WARNINGS]]
    write_prose(book.sheet("Finding"), result.title, lines)
    for table in result.shown_tables():
        write_table(book.sheet(table.name.replace("_", " ")), table)
    return book.content()


def write_prose(sheet: Sheet, title: str, lines: Sequence[str]) -> None:
    """Fill a sheet with paragraphs, each in a row that is tall enough for it."""
    sheet.grid.set_column(0, 0, _PROSE_WIDTH)
    sheet.text(_TITLE_ROW, 0, title, "title")
    for row, line in enumerate(lines, _FIRST_LINE_ROW):
        sheet.text(row, 0, line, "wrapped")
        wrapped_lines = len(textwrap.wrap(line, _PROSE_WIDTH)) or 1
        sheet.grid.set_row(row, min(LINE_HEIGHT * wrapped_lines, _TALLEST_ROW))


def write_table(sheet: Sheet, table: Table, is_fixed: bool = False) -> None:
    """Fill a sheet with a table's values, under its title and its note.

    In a live workbook, a table that `is_fixed` looks like every other value that does not follow.
    """
    sheet.text(_TITLE_ROW, 0, table.title, "title")
    sheet.text(_NOTE_ROW, 0, table.note, "note")
    _write_headers(sheet, table)
    total_row = _FIRST_ROW + len(table.rows)
    for row, cells in enumerate(rows_and_total(table), _FIRST_ROW):
        look = "strong" if row == total_row else "plain"
        if is_fixed:
            look = "fixed"
        for index, (column, cell) in enumerate(zip(table.columns, cells, strict=True)):
            _write_cell(sheet, (row, index), cell, column.style, look)
    sheet.grid.freeze_panes(_FIRST_ROW, 1)


def _write_headers(sheet: Sheet, table: Table) -> None:
    """Write the headers, and make each column wide enough for its first rows."""
    texts = readable_rows(table)[:_ROWS_MEASURED]
    for index, column in enumerate(table.columns):
        align = "left" if column.style == "text" else "right"
        sheet.text(_HEADER_ROW, index, column.header, "header", align=align)
        for_cells = max((len(row[index]) for row in texts), default=0) + 4
        for_header = min(len(column.header), _WIDEST_HEADER) + 2
        width = max(_NARROWEST_COLUMN, for_cells, for_header)
        sheet.grid.set_column(index, index, min(width, _WIDEST_COLUMN))


def _write_cell(
    sheet: Sheet, place: tuple[int, int], cell: Cell | Label, style: Style, look: str
) -> None:
    if isinstance(cell, Figure):
        _write_cell(sheet, place, cell.value, cell.style, look)
    elif isinstance(cell, Label):
        sheet.text(*place, cell.text, look, indent=min(cell.depth, DEEPEST_INDENT))
    elif isinstance(cell, Written):
        if number_format := _format_as_written(cell):
            sheet.number(*place, cell.value, look, num_format=number_format)
        else:
            sheet.text(*place, cell.text, look, align="right")
    elif isinstance(cell, bool):
        sheet.text(*place, yes_or_no(cell), look)
    elif isinstance(cell, str):
        sheet.text(*place, cell, look)
    elif cell is not None:
        sheet.number(*place, cell, look, num_format=_format_of_style(cell, style))


def _format_of_style(value: float, style: Style) -> str:
    if style == "money" and 0 < abs(value) < _LARGEST_AMOUNT_WITH_CENTS:
        return "0.00"
    return NUMBER_FORMATS.get(style, "General")


def _format_as_written(figure: Written) -> str | None:
    """The format that shows a figure as it is written, if its text is only the rounded number."""
    match = _BARE_NUMBER.fullmatch(figure.text)
    if match is None:
        return None
    decimals = len(match["decimals"] or "")
    shown = float(figure.text.removesuffix(" %").replace(",", "").replace("−", "-"))
    exact = 100 * figure.value if match["percent"] else figure.value
    # A text on another scale than its value stays text, or the cell would show a different figure.
    if abs(exact - shown) > max(10.0**-decimals, _LARGEST_ROUNDING * abs(shown)):
        return None
    return with_decimals("#,##0", decimals) + (match["percent"] or "")
