"""The layout of a bid form, and the cells of a returned one."""

import zipfile
from io import BytesIO
from pathlib import Path

from lcc_engine.case.files import read_bytes
from lcc_engine.case.tables.delimited import read_delimited
from lcc_engine.case.tables.grid import Cell, Grid, Unreadable
from lcc_engine.case.tables.workbooks import is_workbook, sheets_of
from lcc_engine.case.tables.xlsx.containers import refusing_damage
from lcc_engine.errors import Refusal

FORM_VERSION = "lcc bid form 1"
SHEET = "Bid"
# The labels of the headings at the top of the form.
BIDDER = "Bidder"
TENDER = "Tender"
FORMAT = "Format"
# The headers of the table of entries.
ENTRY = "Entry"
VALUE = "Value"
UNIT = "Unit"
MOST_ENTRIES = 2_000
FORMULA = Unreadable("the cell holds a formula", "Type the value itself.")

# A stranger's file gets tighter limits than a table.
_LARGEST_FILE = 3_000_000
_LARGEST_UNPACKED = 10_000_000
_MOST_ROWS = 2 * MOST_ENTRIES
_MOST_COLUMNS = 30
_AGAIN = "Fill in a fresh copy of the form, and add nothing to it."


def read_cells(path: Path) -> Grid:
    """The cells of a form, from a workbook or from CSV, with `FORMULA` for each formula."""
    content = read_bytes(path, _LARGEST_FILE)
    if path.suffix.lower() == ".xlsx" or is_workbook(content):
        grid = _from_workbook(str(path), content)
    else:
        grid = read_delimited(path, content, [ENTRY.lower(), VALUE.lower(), UNIT.lower()])
    if any(map(any, grid.rows[_MOST_ROWS:])):
        raise Refusal(f"has over {_MOST_ROWS:,} rows", _AGAIN)
    rows = (row[:_MOST_COLUMNS] for row in grid.rows[:_MOST_ROWS])
    grid.rows = [[FORMULA if _is_formula(cell) else cell for cell in row] for row in rows]
    return grid


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lstrip("'").startswith("=")


def _from_workbook(file: str, content: bytes) -> Grid:
    """The visible sheet that has the name of the form, or else the first visible one."""
    with refusing_damage():
        parts = zipfile.ZipFile(BytesIO(content)).infolist() if content.startswith(b"PK") else []
        if sum(part.file_size for part in parts) > _LARGEST_UNPACKED:
            raise Refusal("unpacks to far more than a bid form needs", _AGAIN)
        visible = [sheet for sheet in sheets_of(file, content, FORMULA) if sheet.is_visible]
        if not visible:
            raise Refusal("has no visible sheet", _AGAIN)
        form = next((sheet for sheet in visible if sheet.title == SHEET), visible[0])
        return form.read()
