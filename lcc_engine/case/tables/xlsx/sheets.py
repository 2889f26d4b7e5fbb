"""Chooses a sheet of a workbook and reads its cells.

openpyxl's cells give a formula or its stored value but not both, and when read-only they know
nothing of hidden rows or merged ranges. So the rows come from the sheet's XML, and openpyxl
supplies the strings and formats. It has no public way to either the XML or the strings.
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

from lcc_engine.case.tables.grid import (
    MOST_CELLS,
    MOST_LINES,
    Cell,
    Grid,
    Marks,
    Unreadable,
    filled,
    put,
    shown_error,
)
from lcc_engine.case.tables.header_row import SEARCHED_ROWS, find_header
from lcc_engine.case.tables.xlsx.number_formats import interpreter
from lcc_engine.case.tables.xlsx.workbook import awaits_calculation, load, refusing_damage
from lcc_engine.errors import Problem, Refusal, suggest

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

_MOST_LISTED_SHEETS = 10
_UNCOMPUTED = Unreadable(
    "the cell has a formula but no stored value",
    "Open the workbook in a spreadsheet, recalculate it and save it.",
)
_ESCAPED_BREAK = re.compile("_x000[9AD]_")


def read_sheet(
    file: str, content: bytes, name: str | None, preferred: str, expect: Collection[str] = ()
) -> Grid:
    """The cells of one sheet of a workbook.

    Args:
        file: The name of the file.
        content: Its bytes.
        name: The sheet to read, in any letter case.
        preferred: The sheet to read without a `name`, if there is one so called.
        expect: Keys of columns, by which a sheet is chosen otherwise.
    """
    book = load(content)
    by_name = {_folded(sheet.title): sheet for sheet in book.worksheets}
    chosen = by_name.get(_folded(preferred if name is None else name))
    if name is not None and chosen is None:
        remedy = suggest(name, [sheet.title for sheet in book.worksheets])
        raise Refusal(f'has no sheet called "{name}"', remedy)
    others = []
    with refusing_damage():
        if chosen is None:
            chosen, *others = _sheets_with_data(file, book.worksheets, expect)
        grid = _SheetReader(file, chosen).read(awaits_calculation(content))
    if others:
        listed = ", ".join(sheet.title for sheet in others[:_MOST_LISTED_SHEETS])
        cause = f"the workbook has several sheets, and {grid.sheet} was read"
        remedy = f"Name the sheet to read. The others are: {listed}."
        grid.warnings.append(Problem(cause, remedy, file))
    return grid


def read_typed_cells(file: str, sheet: Any, formula: Unreadable) -> Grid:
    """The cells of a sheet, with `formula` for each whose value was computed and not typed."""
    return _SheetReader(file, sheet, formula).read(awaits_calculation=False)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def _sheets_with_data(file: str, sheets: list[Any], expect: Collection[str]) -> list[Any]:
    """The visible sheets that are not empty. Those with no expected header, as a cover, go last."""
    tables = []
    covers = []
    for sheet in sheets:
        if sheet.sheet_state != "visible":
            continue
        rows = _SheetReader(file, sheet).top_rows()
        header = find_header(rows, expect)
        if header and header.expected:
            tables.append(sheet)
        elif rows:
            covers.append(sheet)
    if not tables and not covers:
        remedy = "Check that it is the right file, or name a hidden sheet."
        raise Refusal("has no visible sheet with data", remedy)
    return tables + covers


class _SheetReader:
    """One pass over the XML of a read-only sheet.

    Args:
        file: The name of the file.
        sheet: The sheet, as openpyxl gives it.
        formula: What to give for a cell with a formula, in place of its stored value.
    """

    def __init__(self, file: str, sheet: Any, formula: Unreadable | None = None) -> None:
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
            if not 0 <= row < MOST_LINES or count > MOST_CELLS:
                cause = f"has a sheet of over {MOST_LINES:,} rows or {MOST_CELLS:,} cells"
                raise Refusal(cause, "Split it.")
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row] = cells
        # A program that cannot compute formulas stores 0 for each.
        if awaits_calculation and not self.has_computed_formula:
            for cells, column in self.zero_formulas:
                cells[column] = _UNCOMPUTED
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
                    cell = cell or _UNCOMPUTED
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
