"""Any result as a workbook of values: its finding, and a sheet for each table."""

import re
import textwrap
from collections.abc import Sequence

from lcc_engine.output.cells import readable_rows
from lcc_engine.output.workbook.book import NUMBER_FORMATS, Book, Sheet
from lcc_engine.results.formats import Figure, Written
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Cell, Label, Table

_HEADER = 2
_BARE_NUMBER = re.compile(r"[-+−]?[\d,]+(\.\d+)?( %)?")
_PROSE_WIDTH = 90  # LibreOffice does not shrink a single column to fit the page
_LINE_HEIGHT, _TALLEST_ROW = 15, 409


def as_workbook(result: Presentation) -> bytes:
    book = Book(result.title)
    branches = [
        f"{'    ' * depth}{'; '.join([text, *notes])}" for depth, text, notes in result.tree()
    ]
    doubts = [f"Warning: {each.cause}" for each in result.warnings[:200]]
    write_prose(
        book.sheet("Finding"),
        result.title,
        [result.finding, "", *branches, *result.conventions, *doubts],
    )
    for table in result.tables():
        write_table(book.sheet(table.name.replace("_", " ")), table)
    return book.content()


def write_prose(sheet: Sheet, title: str, lines: Sequence[str]) -> None:
    sheet.grid.set_column(0, 0, _PROSE_WIDTH)
    sheet.text(0, 0, title, "title")
    for row, line in enumerate(lines, 2):
        sheet.text(row, 0, line, "wrapped")
        sheet.grid.set_row(
            row, min(_LINE_HEIGHT * (len(textwrap.wrap(line, _PROSE_WIDTH)) or 1), _TALLEST_ROW)
        )


def write_table(sheet: Sheet, table: Table) -> None:
    sheet.text(0, 0, table.title, "title")
    sheet.text(1, 0, table.note, "note")
    texts = readable_rows(table)[:500]
    for index, column in enumerate(table.columns):
        sheet.text(
            _HEADER,
            index,
            column.header,
            "header",
            align="left" if column.style == "text" else "right",
        )
        longest = max((len(row[index]) for row in texts), default=0)
        sheet.grid.set_column(
            index, index, min(60, max(12, longest + 4, min(len(column.header), 18) + 2))
        )
    rows: list[Sequence[Cell | Label]] = [*table.rows, *([table.total] if table.total else [])]
    for number, row in enumerate(rows):
        look = "strong" if number == len(table.rows) else "plain"
        for index, (column, cell) in enumerate(zip(table.columns, row, strict=True)):
            value, style = cell if isinstance(cell, Figure) else (cell, column.style)
            place = _HEADER + 1 + number, index
            if isinstance(value, Label):
                sheet.text(*place, value.text, look, indent=min(value.depth, 10))
            elif isinstance(value, Written) and (pattern := _number_format(value)):
                sheet.number(*place, value.value, look, num_format=pattern)
            elif isinstance(value, Written):
                sheet.text(*place, value.text, look, align="right")
            elif isinstance(value, str | bool):
                sheet.text(
                    *place,
                    {True: "yes", False: "no"}[value] if isinstance(value, bool) else value,
                    look,
                )
            elif value is not None:
                small = style == "money" and 0 < abs(value) < 100
                sheet.number(
                    *place,
                    value,
                    look,
                    num_format="0.00" if small else NUMBER_FORMATS.get(style, "General"),
                )
    sheet.grid.freeze_panes(_HEADER + 1, 1)


def _number_format(figure: Written) -> str | None:
    """The format that shows a figure as it is written, if its text is only the rounded number."""
    if not (match := _BARE_NUMBER.fullmatch(figure.text)):
        return None
    decimals, is_percentage = len(match[1] or ".") - 1, bool(match[2])
    shown = float(figure.text.removesuffix(" %").replace(",", "").replace("−", "-"))
    # A text on another scale than its value stays text, or the cell would show a different figure.
    if abs((100 if is_percentage else 1) * figure.value - shown) > max(
        10.0**-decimals, 0.1 * abs(shown)
    ):
        return None
    return "#,##0" + ("." + "0" * decimals) * bool(decimals) + " %" * is_percentage
