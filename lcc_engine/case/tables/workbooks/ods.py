"""Reads the sheets of an .ods workbook from its XML, as OpenDocument 1.3 lays it out.

All sheets are in one part of the archive, so they are read together. Cells and rows that are alike
are stored once with a count, and the empty ones run on to the very end of the sheet.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from defusedxml import ElementTree as defused
from openpyxl.utils.datetime import WINDOWS_EPOCH

from lcc_engine.case.tables.grid import MOST_LINES, Cell, Grid, Unreadable, shown_error
from lcc_engine.case.tables.workbooks.ods_styles import DURATION_CODE, TABLE, Styles
from lcc_engine.case.tables.xlsx.containers import UNCOMPUTED, check_size, password_refusal
from lcc_engine.case.tables.xlsx.number_formats import interpreter
from lcc_engine.errors import Refusal

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

_STYLE_LISTS = (f"{_OFFICE}styles", f"{_OFFICE}automatic-styles")
_SHEET = f"{TABLE}table"
_GROUP = f"{TABLE}table-row-group"
_ROW = f"{TABLE}table-row"
_COLUMN = f"{TABLE}table-column"
_STRUCTURE = {_SHEET, _GROUP, _ROW, _COLUMN, *_STYLE_LISTS}
_PARAGRAPH = f"{_TEXT}p"
_STYLE_NAME = f"{TABLE}style-name"
_DEFAULT_STYLE = f"{TABLE}default-cell-style-name"
_COLUMNS_REPEATED = f"{TABLE}number-columns-repeated"
_ROWS_REPEATED = f"{TABLE}number-rows-repeated"
_COLUMNS_SPANNED = f"{TABLE}number-columns-spanned"
_ROWS_SPANNED = f"{TABLE}number-rows-spanned"
_FORMULA = f"{TABLE}formula"
_KIND = f"{_OFFICE}value-type"
_LIBREOFFICE_KIND = f"{_LIBREOFFICE}value-type"
_VALUE = f"{_OFFICE}value"
_STRING_VALUE = f"{_OFFICE}string-value"

_LAST_COLUMN = 16_384
_MOST_SPACES = 100
# Any number past those of the built-in formats of .xlsx.
_CUSTOM_FORMAT = 164
_TRUTH = {"TRUE": True, "FALSE": False}
# LibreOffice stores a typed TRUE as this formula.
_TYPED_TRUTH = ("of:=TRUE()", "of:=FALSE()")
# Older programs store a failed formula as the number 0, and only its text shows the error.
_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]?|[^\W\d]+ ?:[57][0-9]{2}")
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SECONDS = (86_400, 3_600, 60, 1)


@dataclass
class OdsSheet:
    """A sheet of an .ods workbook, which has been read."""

    title: str
    is_visible: bool
    grid: Grid

    def top_rows(self) -> list[list[Cell]]:
        """The rows, among the first of which a header would be."""
        return self.grid.rows

    def read(self) -> Grid:
        """All the cells."""
        return self.grid


def ods_sheets(file: str, archive: ZipFile, formula: Unreadable | None) -> list[OdsSheet]:
    """The sheets of a workbook. `file` and `formula` are those of `sheets_of`."""
    names = archive.namelist()
    if b"opendocument.spreadsheet" not in archive.read("mimetype"):
        remedy = "Copy the table to a spreadsheet, and save it as .ods, .xlsx or CSV."
        raise Refusal("is a document, but not a workbook", remedy)
    manifest = "META-INF/manifest.xml"
    if manifest in names and b"encryption-data" in archive.read(manifest):
        raise password_refusal()
    styles = Styles()
    if "styles.xml" in names:
        for event, element in _structure(archive, "styles.xml"):
            if event == "end" and element.tag in _STYLE_LISTS:
                styles.add(element)
    return list(_sheets(file, archive, _CellReader(styles, formula)))


def _structure(archive: ZipFile, part: str) -> Iterator[tuple[str, Element]]:
    """The start and the end of each sheet, group, row, column and list of styles in a part."""
    # Entities can be declared only before the root. Beyond it, the faster parser is as safe.
    with archive.open(part) as source:
        next(defused.iterparse(source, ("start",)))
    with archive.open(part) as source:
        for event, element in iterparse(source, ("start", "end")):
            if element.tag in _STRUCTURE:
                yield event, element


def _sheets(file: str, archive: ZipFile, cells: "_CellReader") -> Iterator[OdsSheet]:
    """The sheets. A table within a sheet belongs to a drawing, and one with no name to a link."""
    depth = 0
    sheet = _SheetReader(Grid(file, []), cells)
    for event, element in _structure(archive, "content.xml"):
        step = 1 if event == "start" else -1
        if element.tag == _SHEET:
            depth += step
            if depth == 0:
                if title := element.get(f"{TABLE}name"):
                    is_visible = cells.styles.is_visible(element.get(_STYLE_NAME, ""))
                    yield OdsSheet(title, is_visible, sheet.finish(title))
                sheet = _SheetReader(Grid(file, []), cells)
                element.clear()
        elif depth > 1:
            continue
        elif element.tag == _GROUP:
            sheet.outline_level += step
        elif event == "start":
            continue
        elif element.tag == _ROW:
            sheet.add_rows(element)
            element.clear()
        elif element.tag == _COLUMN:
            sheet.add_columns(element)
        else:
            cells.styles.add(element)


class _SheetReader:
    """The columns and rows of one sheet, as far as they have been read.

    Attributes:
        outline_level: The number of groups that are open, which the caller keeps.
    """

    def __init__(self, grid: Grid, cells: "_CellReader") -> None:
        self._grid = grid
        self._cells = cells
        self._column_styles: list[str] = []
        self._next_row = 0
        self.outline_level = 0

    def add_columns(self, element: Element) -> None:
        """Note a run of columns that are alike."""
        first = len(self._column_styles)
        count = min(_count(element, _COLUMNS_REPEATED), _LAST_COLUMN - first)
        self._column_styles += [element.get(_DEFAULT_STYLE, "")] * count
        if _is_hidden(element):
            self._grid.hidden_columns.update(range(first, first + count))

    def add_rows(self, element: Element) -> None:
        """Read a run of rows that are alike."""
        grid = self._grid
        rows = range(self._next_row, self._next_row + _count(element, _ROWS_REPEATED))
        self._next_row = rows.stop
        cells = self._row(element, rows)
        if self.outline_level and rows.stop <= MOST_LINES:
            grid.outline_levels.update(dict.fromkeys(rows, self.outline_level))
        if not cells:
            return
        grid.rows.extend([] for _ in range(rows.start - len(grid.rows)))
        grid.rows.extend(cells.copy() for _ in rows)
        if _is_hidden(element):
            grid.hidden.extend(rows)

    def finish(self, title: str) -> Grid:
        """The grid. Its indents, which were lengths, are now counted in steps."""
        grid = self._grid
        grid.sheet = title
        lengths = sorted(set(grid.indents.values()))
        steps = {length: step for step, length in enumerate(lengths, 1)}
        grid.indents = {place: steps[length] for place, length in grid.indents.items()}
        return grid

    def _row(self, row: Element, rows: range) -> list[Cell]:
        """The cells of a run of rows. Notes those that are merged, indented or struck out."""
        cells: list[Cell] = []
        end = 0
        for element in row:
            first = end
            end += _count(element, _COLUMNS_REPEATED)
            if _COLUMNS_SPANNED in element.attrib or _ROWS_SPANNED in element.attrib:
                self._grid.merge(
                    range(rows.start, rows.start + _count(element, _ROWS_SPANNED)),
                    range(first, min(first + _count(element, _COLUMNS_SPANNED), _LAST_COLUMN)),
                )
            if not len(element) and _KIND not in element.attrib and _FORMULA not in element.attrib:
                continue
            self._cells.reserve(rows, end - len(cells))
            cells += [""] * (first - len(cells))
            for column in range(first, end):
                style = element.get(_STYLE_NAME) or row.get(_DEFAULT_STYLE) or self._style(column)
                cell = self._cells.read(element, style)
                cells.append(cell)
                if cell != "" and any(marks := self._cells.marks(style)):
                    for index in rows:
                        self._grid.mark(index, column, marks)
        while cells and cells[-1] == "":
            cells.pop()
        return cells

    def _style(self, column: int) -> str:
        return self._column_styles[column] if column < len(self._column_styles) else ""


class _CellReader:
    """Reads the cells of all sheets, and keeps their number within the limit.

    Args:
        styles: The styles of the workbook.
        formula: What to give for a cell with a formula, in place of its stored value.
    """

    def __init__(self, styles: Styles, formula: Unreadable | None) -> None:
        self.styles = styles
        self.marks = cache(styles.marks)
        self._format_code = cache(styles.format_code)
        self._formula = formula
        self._count = 0

    def reserve(self, rows: range, columns: int) -> None:
        """Count cells that are about to be read, and refuse the workbook if they are too many."""
        self._count += len(rows) * columns
        check_size(rows[-1], self._count)

    def read(self, element: Element, style: str) -> Cell:
        """The stored value of a cell."""
        kind = element.get(_KIND)
        if kind == "error" or element.get(_LIBREOFFICE_KIND) == "error":
            return shown_error(_text(element) or "an error")
        if formula := element.get(_FORMULA):
            if self._formula and formula not in _TYPED_TRUTH:
                return self._formula
            if kind is None and element.find(_PARAGRAPH) is None:
                return UNCOMPUTED
            shown = _text(element)
            is_text = kind == "string" and element.get(_STRING_VALUE) != ""
            if not is_text and _ERROR.fullmatch(shown):
                return shown_error(shown)
            if not is_text and shown in _TRUTH:
                return _TRUTH[shown]
        if kind in ("float", "percentage", "currency"):
            return self._number(element, kind, style)
        if kind == "date":
            stored = element.attrib[f"{_OFFICE}date-value"]
            return datetime.fromisoformat(stored).replace(tzinfo=None)
        if kind == "time":
            return _interpreter(DURATION_CODE)(_days(element.attrib[f"{_OFFICE}time-value"]))
        if kind == "boolean":
            return element.get(f"{_OFFICE}boolean-value", "").lower() in ("1", "true")
        return unicodedata.normalize("NFC", element.get(_STRING_VALUE) or _text(element))

    def _number(self, element: Element, kind: str, style: str) -> Cell:
        """A number, with the unit that its format shows, or else that its kind implies."""
        number = float(element.attrib[_VALUE])
        if not math.isfinite(number):
            return shown_error(element.attrib[_VALUE])
        code = self._format_code(style)
        # The general format is one bare number, and leaves it to the cell how it is shown.
        if code in ("", "0") and kind == "percentage":
            code = "0%"
        elif code in ("", "0") and kind == "currency" and element.get(f"{_OFFICE}currency"):
            code = f"0 [${element.get(f'{_OFFICE}currency')}]"
        return _interpreter(code)(number)


@lru_cache(maxsize=1024)
def _interpreter(code: str) -> Callable[[float], Cell]:
    return interpreter(code, _CUSTOM_FORMAT, WINDOWS_EPOCH)


def _count(element: Element, attribute: str) -> int:
    """How many cells, rows or columns an element stands for or spans."""
    stated = element.get(attribute)
    return 1 if stated is None else max(int(stated), 1)


def _is_hidden(element: Element) -> bool:
    """Whether rows or columns are hidden, by the user or by a filter."""
    return element.get(f"{TABLE}visibility", "visible") != "visible"


def _days(duration: str) -> float:
    """The days in a duration such as PT30H15M00S."""
    parts = _DURATION.fullmatch(duration)
    if parts is None:
        raise ValueError(f"{duration} is no duration")
    sign, *counts = parts.groups("0")
    seconds = sum(float(count) * size for count, size in zip(counts, _SECONDS, strict=True))
    return (-seconds if sign else seconds) / _SECONDS[0]


def _text(cell: Element) -> str:
    """The paragraphs of a cell, without those of a comment on it."""
    return "\n".join([_paragraph(child) for child in cell if child.tag == _PARAGRAPH])


def _paragraph(element: Element) -> str:
    """The text of a paragraph or of a span in it, where runs of spaces and tabs are elements."""
    text = element.text or ""
    for child in element:
        if child.tag == f"{_TEXT}s":
            text += " " * min(_count(child, f"{_TEXT}c"), _MOST_SPACES)
        elif child.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
            text += " "
        elif child.tag.startswith(_TEXT):
            text += _paragraph(child)
        text += child.tail or ""
    return text
