"""The layout of a bid form, and the cells of a returned one. A stranger's file gets tighter limits than a table."""

import zipfile
from io import BytesIO
from pathlib import Path

from lcc_engine.case.files import read_bytes
from lcc_engine.case.tables.delimited import read_delimited
from lcc_engine.case.tables.grid import Cell, Grid, Unreadable
from lcc_engine.case.tables.sheets import read_typed_cells
from lcc_engine.case.tables.workbook import load, refusing_damage
from lcc_engine.errors import Refusal

FORM_VERSION = "lcc bid form 1"
SHEET = "Bid"
BIDDER, TENDER, FORMAT = "Bidder", "Tender", "Format"
ENTRY, VALUE, UNIT = "Entry", "Value", "Unit"
MOST_ENTRIES = 2_000
FORMULA = Unreadable("the cell holds a formula", "Type the value itself.")

_LARGEST_FILE, _LARGEST_UNPACKED = 3_000_000, 10_000_000
_MOST_ROWS, _MOST_COLUMNS = 2 * MOST_ENTRIES, 30
_AGAIN = "Fill in a fresh copy of the form, and add nothing to it."


def read_cells(path: Path) -> Grid:
    """The form's sheet, from a workbook or from CSV."""
    content = read_bytes(path, _LARGEST_FILE)
    if path.suffix.lower() == ".xlsx" or content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grid = _from_workbook(str(path), content)
    else:
        grid = read_delimited(str(path), content, [each.lower() for each in (ENTRY, VALUE, UNIT)])
    if any(map(any, grid.rows[_MOST_ROWS:])):
        raise Refusal(f"has over {_MOST_ROWS:,} rows", _AGAIN)
    rows = (row[:_MOST_COLUMNS] for row in grid.rows[:_MOST_ROWS])
    grid.rows = [[FORMULA if _is_formula(cell) else cell for cell in row] for row in rows]
    return grid


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lstrip("'").startswith("=")


def _from_workbook(file: str, content: bytes) -> Grid:
    with refusing_damage():
        parts = zipfile.ZipFile(BytesIO(content)).infolist() if content.startswith(b"PK") else []
        if sum(part.file_size for part in parts) > _LARGEST_UNPACKED:
            raise Refusal("unpacks to far more than a bid form needs", _AGAIN)
        visible = [sheet for sheet in load(content).worksheets if sheet.sheet_state == "visible"]
        if not visible:
            raise Refusal("has no visible sheet", _AGAIN)
        sheet = next((each for each in visible if each.title == SHEET), visible[0])
        return read_typed_cells(file, sheet, FORMULA)
