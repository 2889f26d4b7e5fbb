"""From a path to a table: the file's kind, its header, its data rows."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from lcc_engine.case.files import read_bytes
from lcc_engine.case.tables.body import data_rows, units_row
from lcc_engine.case.tables.columns import DataTable
from lcc_engine.case.tables.delimited import read_delimited
from lcc_engine.case.tables.grid import (
    LARGEST_FILE,
    MOST_CELLS,
    Grid,
    Unreadable,
    column_letters,
    filled,
    text_of,
)
from lcc_engine.case.tables.header_row import find_header
from lcc_engine.case.tables.headers import read_headers
from lcc_engine.case.tables.numerals import figure
from lcc_engine.errors import CaseError, Problem, Refusal

if TYPE_CHECKING:
    from openpyxl import Workbook

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")


def read_table(
    path: Path, sheet: str | None = None, *, expect: Collection[str] = (), prefer_sheet: str = ""
) -> DataTable:
    """The table in a CSV, TSV or xlsx file. `expect` holds column keys that help to find the header.

    Without `sheet`, a workbook gives the one called `prefer_sheet`, or else its first visible sheet with data,
    passing over those with no expected header.
    """
    with _placing(path):
        content = read_bytes(path, LARGEST_FILE)
        if content.startswith(_WORKBOOK_SIGNATURES):
            from lcc_engine.case.tables.sheets import read_sheet

            return _table(read_sheet(str(path), content, sheet, prefer_sheet, expect), expect)
        grid = read_delimited(str(path), content, expect)
        if sheet is not None:
            raise Refusal(
                f'is text, so it has no sheet "{sheet}"', "Leave the sheet out, or name a workbook."
            )
        return _table(grid, expect)


def open_workbook(path: Path) -> "Workbook":
    """A read-only workbook of stored values, held in memory. Raises CaseError for what `read_table` would refuse."""
    from lcc_engine.case.tables.workbook import check_sheets, load

    with _placing(path):
        content = read_bytes(path, LARGEST_FILE)
        book = load(content)
        check_sheets(content)
        return book


@contextmanager
def _placing(path: Path) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise CaseError([Problem(f"the file {refusal.cause}", refusal.remedy, str(path))]) from None


def _table(grid: Grid, expect: Collection[str]) -> DataTable:
    found = find_header(grid.rows, expect)
    if found is None:
        where = f" on sheet {grid.sheet}" if grid.sheet else ""
        if not any(map(filled, grid.rows)):
            raise Refusal(
                f"is empty{where}", "Give it a row of headers, and a row for each record."
            )
        raise Refusal(f"has no row of headers{where}", "Add a first row that names each column.")
    heading_end, scales = units_row(grid, found.row)
    _fill_merged(grid, heading_end)
    rows = data_rows(grid, found.row, heading_end)
    texts = filled(grid.rows[found.row])
    if len(rows) * (max(texts) + 1) > MOST_CELLS:
        raise Refusal(f"has over {MOST_CELLS:,} cells", "Split it.")
    _check_above(grid, found.row, len(texts))
    _check_widths(grid, found.row, max(texts) + 1, rows)
    for column in range(max(texts)):
        if column not in texts and any(filled(grid.rows[row][column : column + 1]) for row in rows):
            texts[column] = ""
    headers = read_headers(texts, expect)
    for column, (unit, power) in scales.items():
        if column in headers:
            header = headers[column]
            headers[column] = header._replace(unit=unit or header.unit, power=power or header.power)
    hidden = sorted(set(grid.hidden).intersection(rows))
    grid.warn(
        hidden,
        "this row is hidden, and is read like the others",
        "Delete it if it should not count.",
    )
    return DataTable(grid, found.row, headers, rows)


def _check_above(grid: Grid, header: int, width: int) -> None:
    """Data above the header means that the header is missing, and a row of words was taken for it."""
    above = {row: filled(grid.rows[row]).values() for row in range(header)}
    full = [
        row
        for row, texts in above.items()
        if len(texts) >= width and any(figure(t) is not None for t in texts)
    ]
    cause = f"this row is above the headers in row {grid.line(header)}, and is left out"
    grid.warn(full, cause, "If it is data, put a row of headers above it.")


def _fill_merged(grid: Grid, heading_end: int) -> None:
    """Text merged down several rows holds for each. A number could be for each or for all together."""
    for column, rows in grid.merged:
        top = grid.rows[rows[0]] if heading_end < rows[0] < len(grid.rows) else []
        if column >= len(top) or top[column] == "":
            continue
        shared = top[column]
        if figure(shared) is not None:
            cause = f"the cell is merged with {column_letters(column)}{rows[0] + 1}, which holds {text_of(shared)}"
            shared = Unreadable(cause, "Unmerge the cells, and give each row its own number.")
        for cells in filter(None, grid.rows[rows.start + 1 : rows.stop]):
            cells += [""] * (column + 1 - len(cells))
            cells[column] = shared


def _check_widths(grid: Grid, header: int, width: int, rows: list[int]) -> None:
    """In a text file, one separator too many moves every later cell into the wrong column."""
    long = [row for row in rows if len(grid.rows[row]) > width]
    spilled = [row for row in long if filled(grid.rows[row][width:])]
    written = len(grid.rows[header])
    remedy = f'Put quotes around a cell that holds "{grid.separator}", or add the missing header.'
    if grid.separator:
        if ragged := [row for row in spilled if len(grid.rows[row]) > written]:
            causes = {
                row: f"row {grid.line(row)} has {len(grid.rows[row])} cells" for row in ragged[:20]
            }
            raise CaseError(
                grid.problem(row, None, f"{cause}, but there are {width} headers", remedy)
                for row, cause in causes.items()
            )
        if len(padded := [row for row in long if len(grid.rows[row]) > written]) < len(rows):
            grid.warn(
                padded,
                "this row has more separators than the header, so its cells may have moved",
                remedy,
            )
    if spilled:
        column = width + min(filled(grid.rows[spilled[0]][width:]))
        grid.warn(
            spilled,
            "this cell has no header, and is left out",
            "If it is data, give its column a header.",
            column,
        )
