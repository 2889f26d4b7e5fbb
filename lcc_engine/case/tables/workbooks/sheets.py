"""Chooses a sheet of a workbook, whichever form the workbook was saved in."""

import unicodedata
from collections.abc import Collection, Sequence
from typing import Protocol

from lcc_engine.case.tables.delimited import Finder
from lcc_engine.case.tables.grid import Cell, Grid, Unreadable, filled
from lcc_engine.case.tables.header_row import find_header
from lcc_engine.case.tables.xlsx.containers import (
    COMPOUND_FILE,
    ZIP_ARCHIVE,
    open_archive,
    refusing_damage,
)
from lcc_engine.errors import Problem, Refusal, suggest

_MOST_LISTED_SHEETS = 10


class Sheet(Protocol):
    """A sheet of a workbook, whose cells may not have been read yet."""

    title: str
    is_visible: bool

    def top_rows(self) -> list[list[Cell]]:
        """Rows that include the first that are not blank, among which a header would be."""

    def read(self) -> Grid:
        """All the cells."""


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as a workbook does, whatever it is called."""
    return content.startswith((*ZIP_ARCHIVE, COMPOUND_FILE))


def sheets_of(file: str, content: bytes, formula: Unreadable | None = None) -> Sequence[Sheet]:
    """The sheets of a workbook. Read them within `refusing_damage`.

    Args:
        file: The name of the file.
        content: Its bytes.
        formula: What to give for a cell with a formula, in place of its stored value.
    """
    with refusing_damage():
        if content.startswith(COMPOUND_FILE):
            from lcc_engine.case.tables.workbooks.xls import xls_sheets

            return xls_sheets(file, content, formula)
        if content.startswith(ZIP_ARCHIVE):
            archive = open_archive(content)
            if "mimetype" in archive.namelist():
                from lcc_engine.case.tables.workbooks.ods import ods_sheets

                return ods_sheets(file, archive, formula)
    from lcc_engine.case.tables.xlsx.sheets import xlsx_sheets

    return xlsx_sheets(file, content, formula)


def read_sheet(
    file: str,
    content: bytes,
    name: str | None,
    preferred: str,
    expect: Collection[str] = (),
    find: Finder = find_header,
) -> Grid:
    """The cells of one sheet of a workbook.

    Args:
        file: The name of the file.
        content: Its bytes.
        name: The sheet to read, in any letter case.
        preferred: The sheet to read without a `name`, if there is one so called.
        expect: Keys of columns, by which a sheet is chosen otherwise.
        find: Looks for the row of headers. One of the caller's own tells its kind of table
            surely, so the largest such sheet is read, and no other kind is mentioned.
    """
    sheets = sheets_of(file, content)
    by_name = {_folded(sheet.title): sheet for sheet in sheets}
    chosen = by_name.get(_folded(preferred if name is None else name))
    if name is not None and chosen is None:
        remedy = suggest(name, [sheet.title for sheet in sheets])
        raise Refusal(f'has no sheet called "{name}"', remedy)
    others: list[Sheet] = []
    with refusing_damage():
        if chosen is None:
            chosen, *others = _sheets_with_data(sheets, expect, find)
        grid = chosen.read()
    if others:
        listed = ", ".join(sheet.title for sheet in others[:_MOST_LISTED_SHEETS])
        cause = f"the workbook has several sheets, and {grid.sheet} was read"
        remedy = f"Name the sheet to read. The others are: {listed}."
        grid.warnings.append(Problem(cause, remedy, file))
    return grid


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def _sheets_with_data(
    sheets: Sequence[Sheet], expect: Collection[str], find: Finder
) -> list[Sheet]:
    """The visible sheets that are not empty. Those with no expected header, as a cover, go last."""
    tables = []
    covers = []
    for sheet in sheets:
        if not sheet.is_visible:
            continue
        rows = sheet.top_rows()
        header = find(rows, expect)
        if header and header.expected:
            tables.append(sheet)
        elif any(map(filled, rows)):
            covers.append(sheet)
    if not tables and not covers:
        remedy = "Check that it is the right file, or name a hidden sheet."
        raise Refusal("has no visible sheet with data", remedy)
    if tables and find is not find_header:
        return sorted(tables, key=_cells_at_top, reverse=True)
    return tables + covers


def _cells_at_top(sheet: Sheet) -> int:
    return sum(len(filled(row)) for row in sheet.top_rows())
