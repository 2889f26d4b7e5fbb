"""Chooses a sheet of a workbook and reads its cells.

openpyxl's cells give a formula or its stored value but not both, and when read-only they know nothing of hidden
rows or merged ranges. So the rows come from the sheet's XML, and openpyxl supplies the strings and formats.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from functools import cache
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.cell import column_index_from_string, range_boundaries

from lcc_engine.case.tables.grid import MOST_CELLS, MOST_LINES, Cell, Grid, Unreadable, filled
from lcc_engine.case.tables.header_row import SEARCHED_ROWS, find_header
from lcc_engine.case.tables.number_formats import interpreter
from lcc_engine.case.tables.workbook import awaits_calculation, load, refusing_damage
from lcc_engine.errors import Problem, Refusal, suggest

_ROW, _VALUE, _FORMULA, _TEXT, _RUN, _INLINE, _MERGE = (
    f"{{http://schemas.openxmlformats.org/spreadsheetml/2006/main}}{name}"
    for name in ("row", "v", "f", "t", "r", "is", "mergeCell")
)
_UNCOMPUTED = Unreadable(
    "the cell has a formula but no stored value",
    "Open the workbook in a spreadsheet, recalculate it and save it.",
)
_ESCAPED_BREAK = re.compile("_x000[9AD]_")


def read_sheet(
    file: str, content: bytes, name: str | None, preferred: str, expect: Collection[str] = ()
) -> Grid:
    book = load(content)
    by_name = {_folded(sheet.title): sheet for sheet in book.worksheets}
    if name is not None and _folded(name) not in by_name:
        raise Refusal(
            f'has no sheet called "{name}"',
            suggest(name, [sheet.title for sheet in book.worksheets]),
        )
    with refusing_damage():
        chosen = by_name.get(_folded(preferred if name is None else name))
        visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
        tops = {} if chosen else {sheet: _SheetReader(file, sheet).top_rows() for sheet in visible}
        candidates = [chosen] if chosen else [sheet for sheet, rows in tops.items() if rows]
        # A cover sheet, which has none of the expected headers, gives way to the table.
        candidates.sort(
            key=lambda sheet: (
                not ((header := find_header(tops.get(sheet, []), expect)) and header.expected)
            )
        )
        if not candidates:
            raise Refusal(
                "has no visible sheet with data",
                "Check that it is the right file, or name a hidden sheet.",
            )
        grid = _SheetReader(file, candidates[0]).read(awaits_calculation(content))
    if len(candidates) > 1:
        others = ", ".join(sheet.title for sheet in candidates[1:11])
        cause = f"the workbook has several sheets, and {grid.sheet} was read"
        grid.warnings.append(
            Problem(cause, f"Name the sheet to read. The others are: {others}.", file)
        )
    return grid


def read_typed_cells(file: str, sheet: Any, formula: Unreadable) -> Grid:
    """Gives `formula` for each cell that holds one, since its stored value would pass for a typed number."""
    return _SheetReader(file, sheet, formula).read(awaits_calculation=False)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


class _SheetReader:
    def __init__(self, file: str, sheet: Any, formula: Unreadable | None = None) -> None:
        self.formula = formula
        self.sheet, self.grid = sheet, Grid(file, [], sheet.title)
        self.strings: list[str] = sheet._shared_strings
        self.interpreter = cache(self._interpreter)
        self.formulas: list[tuple[list[Cell], int]] = []
        self.computed = False

    def top_rows(self) -> list[list[Cell]]:
        return list(islice((cells for _, cells in self._rows() if filled(cells)), SEARCHED_ROWS))

    def read(self, awaits_calculation: bool) -> Grid:
        rows, count = self.grid.rows, 0
        for row, cells in self._rows():
            count += len(cells)
            if not 0 <= row < MOST_LINES or count > MOST_CELLS:
                raise Refusal(
                    f"has a sheet of over {MOST_LINES:,} rows or {MOST_CELLS:,} cells", "Split it."
                )
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row] = cells
        # A program that cannot compute formulas stores 0 for each.
        if awaits_calculation and not self.computed:
            for cells, column in self.formulas:
                cells[column] = _UNCOMPUTED
        return self.grid

    def _rows(self) -> Iterator[tuple[int, list[Cell]]]:
        row = -1
        with self.sheet._get_source() as source:
            for _, element in iterparse(source):
                if element.tag == _ROW:
                    row = int(float(element.get("r", row + 2))) - 1
                    if cells := self._cells(element):
                        if element.get("hidden") in ("1", "true"):
                            self.grid.hidden.append(row)
                        yield row, cells
                    element.clear()
                elif element.tag == _MERGE:
                    left, top, _, bottom = range_boundaries(element.get("ref", ""))
                    if left and top and bottom and bottom > top:
                        self.grid.merged.append((left - 1, range(top - 1, bottom)))

    def _cells(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        column = -1
        for element in row:
            address = element.get("r")
            column = (
                column_index_from_string(address.rstrip("0123456789")) - 1
                if address
                else column + 1
            )
            if not len(element):
                continue
            stored, kind = element.findtext(_VALUE), element.get("t", "n")
            is_formula = element.find(_FORMULA) is not None
            cell = (
                self.formula
                if is_formula and self.formula is not None
                else self._cell(element, kind, stored)
            )
            if is_formula:
                if stored is None or (not stored and kind != "str"):
                    cell = cell or _UNCOMPUTED
                elif stored == "0" and kind == "n":
                    self.formulas.append((cells, column))
                else:
                    self.computed = True
            if cell != "":
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cell
        return cells

    def _cell(self, element: Element, kind: str, stored: str | None) -> Cell:
        if kind == "inlineStr":
            inline = element.find(_INLINE)
            parts = [] if inline is None else [inline, *inline.findall(_RUN)]
            return _text("".join(part.findtext(_TEXT, "") for part in parts))
        if not stored:
            return ""
        if kind == "n" and math.isfinite(number := float(stored)):
            return self.interpreter(element.get("s"))(number)
        if kind in ("s", "str"):
            return _text(self.strings[int(stored)] if kind == "s" else stored)
        if kind == "b":
            return stored in ("1", "true")
        if kind == "d":
            return (
                datetime.fromisoformat(stored).replace(tzinfo=None)
                if stored[4:5] == "-"
                else stored
            )
        return Unreadable(f"the cell shows {stored}", "Correct its formula.")

    def _interpreter(self, style: str | None) -> Callable[[float], Cell]:
        example = ReadOnlyCell(self.sheet, 1, 1, None, style_id=int(style or 0))
        return interpreter(
            example.number_format or "", example.style_array.numFmtId, self.sheet.parent.epoch
        )


def _text(text: str) -> str:
    return unicodedata.normalize("NFC", _ESCAPED_BREAK.sub(" ", text) if "_x" in text else text)
