"""Reads the sheets of an .xls workbook, with xlrd.

xlrd gives the values and their formats. It does not say which cells hold formulas, nor which way an
outline runs, so those come from the workbook's records. The names of records are those of
Microsoft's description of the format, [MS-XLS].
"""

import math
import struct
import unicodedata
from collections.abc import Callable, Iterator
from functools import cache
from io import StringIO
from itertools import islice
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from xlrd.compdoc import CompDoc

from lcc_engine.case.tables.grid import Cell, Grid, Marks, Unreadable, filled, put, shown_error
from lcc_engine.case.tables.header_row import SEARCHED_ROWS
from lcc_engine.case.tables.xlsx.containers import (
    SAVE_AGAIN,
    UNCOMPUTED,
    check_compound_file,
    password_refusal,
)
from lcc_engine.case.tables.xlsx.number_formats import interpreter
from lcc_engine.errors import Problem, Refusal

_BOF = 0x0809
_EOF = 0x000A
_FILE_PASS = 0x002F
_FORMULA = 0x0006
_RECALC_ID = 0x01C1
_WS_BOOL = 0x0081
_SUMMARIES_BELOW = 0x40
_RECORD_HEAD = struct.Struct("<HH")
# The rows that a sheet has room for, in the formats of 1995 and of 1997.
_FULL_SHEETS = (16_384, 65_536)


def xls_sheets(file: str, content: bytes, formula: Unreadable | None) -> list["XlsSheet"]:
    """The sheets of a workbook. The arguments are those of `sheets_of`."""
    book = _Book(_workbook_stream(content))
    return [XlsSheet(file, book, index, formula) for index in range(book.source.nsheets)]


def _workbook_stream(content: bytes) -> bytes:
    """The records of a workbook, out of the compound file that holds them."""
    check_compound_file(content)
    document = CompDoc(content, logfile=StringIO())
    for entry in document.dirlist:
        if entry.name.lower() not in ("workbook", "book"):
            continue
        if entry.tot_size < document.min_size_std_stream:
            _check_chain(document.SSAT, entry.first_SID)
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    if not stream:
        raise Refusal("is an Office document, but not a workbook", SAVE_AGAIN)
    return bytes(stream)


def _check_chain(next_sectors: list[int], sector: int) -> None:
    """Fail if a chain of short sectors runs in a circle, which xlrd would follow for ever."""
    for _ in range(len(next_sectors) + 1):
        if sector < 0:
            return
        sector = next_sectors[sector]
    raise ValueError("the chain of sectors has no end")


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The kind and content of each record from here to the end of a sheet, without its charts."""
    depth = 1
    while True:
        kind, length = _RECORD_HEAD.unpack_from(stream, position)
        position += _RECORD_HEAD.size + length
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position - length : position]


class _Book:
    """What the sheets of a workbook share.

    Attributes:
        stream: Its records.
        source: The workbook, as xlrd gives it.
        awaits_calculation: Whether no spreadsheet has signed it as calculated.
    """

    def __init__(self, stream: bytes) -> None:
        # The settings come first, laid out as a sheet is, after a record that opens them.
        _, opening = _RECORD_HEAD.unpack_from(stream)
        settings = dict(_records(stream, _RECORD_HEAD.size + opening))
        if _FILE_PASS in settings:
            raise password_refusal()
        self.stream = stream
        self.source = xlrd.open_workbook(
            file_contents=stream,
            logfile=StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        self.awaits_calculation = not any(settings.get(_RECALC_ID, b"")[4:])
        self.interpreter = cache(self._interpreter)
        self.marks = cache(self._marks)

    def _interpreter(self, style: int) -> Callable[[float], Cell]:
        """The function that turns the stored numbers of one style into cells."""
        identifier = self.source.xf_list[style].format_key
        code = ""
        if number_format := self.source.format_map.get(identifier):
            # The built-in dates of East Asia have no code.
            is_date = number_format.type == xlrd.formatting.FDT
            code = number_format.format_str or ("yyyy-mm-dd" if is_date else "")
        return interpreter(code, identifier, MAC_EPOCH if self.source.datemode else WINDOWS_EPOCH)

    def _marks(self, style: int) -> Marks:
        details = self.source.xf_list[style]
        fonts = self.source.font_list
        is_struck = details.font_index < len(fonts) and fonts[details.font_index].struck_out
        return Marks(details.alignment.indent_level, bool(is_struck))


class XlsSheet:
    """A sheet of an .xls workbook, which is loaded when its cells are asked for."""

    def __init__(self, file: str, book: _Book, index: int, formula: Unreadable | None) -> None:
        self._file = file
        self._book = book
        self._index = index
        self._formula = formula
        self.title: str = book.source.sheet_names()[index]
        # xlrd's public way to this loads the whole sheet.
        self.is_visible = not book.source._sheet_visibility[index]  # noqa: SLF001

    def top_rows(self) -> list[list[Cell]]:
        """The first rows that are not blank, among which a header would be."""
        rows = self._rows(self._load(), Grid(self._file, []))
        return list(islice(filter(filled, rows), SEARCHED_ROWS))

    def read(self) -> Grid:
        """All the cells."""
        sheet = self._load()
        grid = Grid(self._file, [], self.title)
        grid.rows.extend(self._rows(sheet, grid))
        _note_layout(sheet, grid)
        self._read_records(sheet, grid)
        while grid.rows and not grid.rows[-1]:
            grid.rows.pop()
        if len(grid.rows) in _FULL_SHEETS:
            cause = f"the sheet ends at row {len(grid.rows):,}, where an .xls file has no more room"
            remedy = "Rows may have been cut off. Export the table again, as .xlsx or CSV."
            grid.warnings.append(Problem(cause, remedy, self._file))
        return grid

    def _load(self) -> Any:
        sheet = self._book.source.sheet_by_index(self._index)
        self._book.source.unload_sheet(self._index)
        return sheet

    def _rows(self, sheet: Any, grid: Grid) -> Iterator[list[Cell]]:
        """The cells of each row. Notes in the grid those that are indented or struck out."""
        for row in range(sheet.nrows):
            cells: list[Cell] = []
            for column, stored in enumerate(sheet.row_values(row)):
                if stored == "":
                    continue
                style = sheet.cell_xf_index(row, column)
                grid.mark(row, column, self._book.marks(style))
                put(cells, column, self._cell(sheet.cell_type(row, column), stored, style))
            yield cells

    def _cell(self, kind: int, stored: str | float, style: int) -> Cell:
        if isinstance(stored, str):
            return unicodedata.normalize("NFC", stored)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(stored)
        if kind == xlrd.XL_CELL_ERROR or not math.isfinite(stored):
            return shown_error(xlrd.error_text_from_code.get(stored, "an error"))
        return self._book.interpreter(style)(stored)

    def _read_records(self, sheet: Any, grid: Grid) -> None:
        """Note the direction of the outline, and replace the formulas that have no usable value."""
        formulas = []
        start = sheet._position  # noqa: SLF001 (no public way to it)
        for kind, content in _records(self._book.stream, start):
            if kind == _WS_BOOL:
                grid.summaries_below = bool(content[0] & _SUMMARIES_BELOW)
            elif kind == _FORMULA:
                formulas.append(struct.unpack_from("<HH", content))
        # A program that cannot compute formulas stores 0 or an empty text for each.
        is_computed = any(sheet.cell_value(row, column) for row, column in formulas)
        if self._formula or (self._book.awaits_calculation and not is_computed):
            for row, column in formulas:
                put(grid.rows[row], column, self._formula or UNCOMPUTED)


def _note_layout(sheet: Any, grid: Grid) -> None:
    """Note what a sheet hides, groups and merges."""
    for row, layout in sorted(sheet.rowinfo_map.items()):
        if layout.hidden and row < len(grid.rows) and grid.rows[row]:
            grid.hidden.append(row)
        if layout.outline_level:
            grid.outline_levels[row] = layout.outline_level
    grid.hidden_columns = {column for column, layout in sheet.colinfo_map.items() if layout.hidden}
    for top, bottom, left, right in sheet.merged_cells:
        grid.merge(range(top, bottom), range(left, right))
