"""Reads the cells of the sheets of an .xlsx workbook.

openpyxl's cells give a formula or its stored value but not both, and when read-only they know
nothing of hidden rows or merged ranges. So the rows come from the sheet's XML, and openpyxl
supplies the strings and formats. It has no public way to either the XML or the strings.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache, partial
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils.cell import column_index_from_string, range_boundaries

from lcc_engine.case.tables.grid import Cell, Grid, Marks, Unreadable, filled, put, shown_error
from lcc_engine.case.tables.header_row import SEARCHED_ROWS
from lcc_engine.case.tables.xlsx.containers import UNCOMPUTED, check_size, refusing_damage
from lcc_engine.case.tables.xlsx.number_formats import interpreter
from lcc_engine.case.tables.xlsx.workbook import awaits_calculation, load

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW = f"{_NAMESPACE}row"
_VALUE = f"{_NAMESPACE}v"
_FORMULA = f"{_NAMESPACE}f"
_TEXT = f"{_NAMESPACE}t"
_RUN = f"{_NAMESPACE}r"
_INLINE = f"{_NAMESPACE}is"
_MERGE = f"{_NAMESPACE}mergeCell"
_COLUMN = f"{_NAMESPACE}col"
_OUTLINE = f"{_NAMESPACE}outlinePr"
_TRUE = ("1", "true")
_LAST_COLUMN = 16_384

_ESCAPED_BREAK = re.compile("_x000[9AD]_")


def xlsx_sheets(file: str, content: bytes, formula: Unreadable | None) -> list["XlsxSheet"]:
    """The sheets of a workbook. The arguments are those of `sheets_of`."""
    sheets = load(content).worksheets
    with refusing_damage():
        is_awaiting = awaits_calculation(content)
    return [XlsxSheet(file, sheet, formula, is_awaiting) for sheet in sheets]


class XlsxSheet:
    """A sheet of an .xlsx workbook, whose XML is parsed when its cells are asked for."""

    def __init__(
        self, file: str, sheet: Any, formula: Unreadable | None, awaits_calculation: bool
    ) -> None:
        self._new_reader = partial(_SheetReader, file, sheet, formula)
        self._awaits_calculation = awaits_calculation and formula is None
        self.title: str = sheet.title
        self.is_visible: bool = sheet.sheet_state == "visible"

    def top_rows(self) -> list[list[Cell]]:
        """The first rows that are not blank, among which a header would be."""
        return self._new_reader().top_rows()

    def read(self) -> Grid:
        """All the cells."""
        return self._new_reader().read(self._awaits_calculation)


class _SheetReader:
    """One pass over the XML of a read-only sheet.

    Args:
        file: The name of the file.
        sheet: The sheet, as openpyxl gives it.
        formula: What to give for a cell with a formula, in place of its stored value.
    """

    def __init__(self, file: str, sheet: Any, formula: Unreadable | None) -> None:
        self.sheet = sheet
        self.formula = formula
        self.grid = Grid(file, [], sheet.title)
        self.strings: list[str] = sheet._shared_strings  # noqa: SLF001 (no public way to them)
        self.interpreter = cache(self._interpreter)
        self.marked_styles = _marked_styles(sheet.parent)
        # The row and column of each formula that is stored as 0, and whether any is stored as more.
        self.zero_formulas: list[tuple[list[Cell], int]] = []
        self.has_computed_formula = False

    def top_rows(self) -> list[list[Cell]]:
        """The first rows that are not blank, among which a header would be."""
        return list(islice((cells for _, cells in self._rows() if filled(cells)), SEARCHED_ROWS))

    def read(self, awaits_calculation: bool) -> Grid:
        """All the cells. `awaits_calculation` says that stored values may be mere placeholders."""
        rows = self.grid.rows
        count = 0
        for row, cells in self._rows():
            count += len(cells)
            check_size(row, count)
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row] = cells
        # A program that cannot compute formulas stores 0 for each.
        if awaits_calculation and not self.has_computed_formula:
            for cells, column in self.zero_formulas:
                cells[column] = UNCOMPUTED
        return self.grid

    def _rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """The index and cells of each row that has any. Notes how the sheet lays them out."""
        row = -1
        with self.sheet._get_source() as source:  # noqa: SLF001 (no public way to the XML)
            for _, element in iterparse(source):
                if element.tag == _ROW:
                    number = element.get("r")
                    row = row + 1 if number is None else int(float(number)) - 1
                    if level := int(element.get("outlineLevel", 0)):
                        self.grid.outline_levels[row] = level
                    if cells := self._cells(row, element):
                        if element.get("hidden") in _TRUE:
                            self.grid.hidden.append(row)
                        yield row, cells
                    element.clear()
                elif element.tag in (_MERGE, _COLUMN, _OUTLINE):
                    self._note_layout(element)

    def _note_layout(self, element: Element) -> None:
        """Note a merged range, hidden columns, or the direction of the outline."""
        if element.tag == _MERGE:
            left, top, right, bottom = range_boundaries(element.get("ref", ""))
            if left and top and right and bottom:
                self.grid.merge(range(top - 1, bottom), range(left - 1, right))
        elif element.tag == _OUTLINE:
            self.grid.summaries_below = element.get("summaryBelow", "1") in _TRUE
        elif element.get("hidden") in _TRUE:
            first = max(int(element.get("min", 1)), 1)
            last = min(int(element.get("max", first)), _LAST_COLUMN)
            self.grid.hidden_columns.update(range(first - 1, last))

    def _cells(self, row: int, elements: Element) -> list[Cell]:
        cells: list[Cell] = []
        column = -1
        for element in elements:
            if address := element.get("r"):
                column = column_index_from_string(address.rstrip("0123456789")) - 1
            else:
                column += 1
            if not len(element):
                continue
            kind = element.get("t", "n")
            stored = element.findtext(_VALUE)
            if element.find(_FORMULA) is None:
                cell = self._cell(element, kind, stored)
            else:
                cell = self.formula or self._cell(element, kind, stored)
                if stored is None or (not stored and kind != "str"):
                    cell = cell or UNCOMPUTED
                elif stored == "0" and kind == "n":
                    self.zero_formulas.append((cells, column))
                else:
                    self.has_computed_formula = True
            if cell == "":
                continue
            if self.marked_styles and (marks := self.marked_styles.get(element.get("s", "0"))):
                self.grid.mark(row, column, marks)
            if column == len(cells):
                cells.append(cell)
            else:
                put(cells, column, cell)
        return cells

    def _cell(self, element: Element, kind: str, stored: str | None) -> Cell:
        """The stored value of a cell, read according to its type in the XML."""
        if kind == "inlineStr":
            inline = element.find(_INLINE)
            parts = [] if inline is None else [inline, *inline.findall(_RUN)]
            return _text("".join(part.findtext(_TEXT, "") for part in parts))
        if not stored:
            return ""
        if kind == "n" and math.isfinite(number := float(stored)):
            return self.interpreter(element.get("s"))(number)
        if kind == "s":
            return _text(self.strings[int(stored)])
        if kind == "str":
            return _text(stored)
        if kind == "b":
            return stored in _TRUE
        if kind == "d":
            has_date = stored[4:5] == "-"
            return datetime.fromisoformat(stored).replace(tzinfo=None) if has_date else stored
        return shown_error(stored)

    def _interpreter(self, style: str | None) -> Callable[[float], Cell]:
        """The function that turns the stored numbers of one style into cells."""
        example = ReadOnlyCell(self.sheet, 1, 1, None, style_id=int(style or 0))
        code = example.number_format or ""
        return interpreter(code, example.style_array.numFmtId, self.sheet.parent.epoch)


def _marked_styles(book: Any) -> dict[str, Marks]:
    """The styles that indent a cell or strike it out, by their number as the XML writes it."""
    marked = {}
    # openpyxl has no public way to a workbook's styles.
    for number, style in enumerate(book._cell_styles):  # noqa: SLF001
        indent = _entry(book._alignments, style.alignmentId, "indent")  # noqa: SLF001
        is_struck = _entry(book._fonts, style.fontId, "strike")  # noqa: SLF001
        if indent or is_struck:
            marked[str(number)] = Marks(int(indent or 0), bool(is_struck))
    return marked


def _entry(table: list[Any], index: int, attribute: str) -> Any:
    """An attribute of a font or alignment. Some programs refer to one that they do not store."""
    return getattr(table[index], attribute) if index < len(table) else None


def _text(text: str) -> str:
    """A stored text in NFC, with a space for each tab or line break that the XML has escaped."""
    if "_x" in text:
        text = _ESCAPED_BREAK.sub(" ", text)
    return unicodedata.normalize("NFC", text)
