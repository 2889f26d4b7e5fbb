"""Writes the bid form as a workbook, and a debrief page for each bidder."""

import math
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from lcc_engine.analysis.tender.debrief import DebriefPresentation
from lcc_engine.analysis.tender.disclosure import debriefs
from lcc_engine.analysis.tender.form import BidFormPresentation, method_tables
from lcc_engine.analysis.tender.record import AwardRecord
from lcc_engine.case.bids.reading import Asked
from lcc_engine.case.bids.sheet import (
    BIDDER,
    ENTRY,
    FORM_VERSION,
    FORMAT,
    SHEET,
    TENDER,
    UNIT,
    VALUE,
)
from lcc_engine.errors import printable, refuse
from lcc_engine.output.files import check_target, write_whole
from lcc_engine.output.workbook.book import LINE_HEIGHT, Book, Sheet
from lcc_engine.results.tables import Table

# The sheet of entries. Rows and columns count from 0, and widths are in characters.
_INSTRUCTIONS_ROW = 1
_BIDDER_ROW = 3
_HEADER_ROW = 7
_HEADERS = [ENTRY, "Description", VALUE, UNIT, "Lowest", "Highest"]
_NAME, _DESCRIPTION, _VALUE, _UNIT, _LOWEST, _HIGHEST = range(len(_HEADERS))
_NARROWEST_NAMES = 18
_WIDEST_NAMES = 50
_WIDTHS_AFTER_NAMES = (52, 16, 12, 13, 13)
_LINE_AFTER_NAMES = 100  # characters that safely fit across those columns
_INSTRUCTIONS = (
    "Fill in every shaded cell. Type each value as a plain number in the unit beside it:"
    " no formula, and no blank. The Method sheet states how bids are judged."
)

# The sheet of the method.
_METHOD_WIDTHS = (34, 84, 36)
_METHOD_LINE = 150  # characters that safely fit across them

_LONGEST_CELL = 2_000  # characters that the tallest row can show
_LONGEST_PROMPT = 250  # Excel allows 255
_LONGEST_FILE_STEM = 50

# Every release dates its workbooks so, and XlsxWriter gives this version. Saving changes both.
_AS_WRITTEN_DATE = b">2000-01-01T00:00:00Z</dcterms:modified>"
_AS_WRITTEN_PROGRAM = b"<AppVersion>12.0000</AppVersion>"
_START_OF_PART = 100_000  # bytes


def write_form(form: BidFormPresentation, path: Path) -> None:
    """Write the workbook that bidders fill in: a sheet of entries, and one of the method."""
    check_target(path, [".xlsx"], form.files)
    if path.is_file() and not _is_untouched_form(path):
        raise refuse(
            f"{path} exists, and is not as lcc tender form left it",
            "Choose another name with -o, or delete it.",
        )
    book = Book(form.title)
    _write_entries(book.sheet(SHEET), form)
    _write_method(book.sheet("Method"), form)
    write_whole(path, book.content())


def _is_untouched_form(path: Path) -> bool:
    """Whether a file is empty, or is a bid form that no spreadsheet program has saved since."""
    try:
        if not path.stat().st_size:
            return True
        with zipfile.ZipFile(path) as parts:
            properties = _start_of(parts, "docProps/core.xml")
            program = _start_of(parts, "docProps/app.xml")
            texts = _start_of(parts, "xl/sharedStrings.xml")
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False
    is_as_written = _AS_WRITTEN_DATE in properties and _AS_WRITTEN_PROGRAM in program
    return is_as_written and FORM_VERSION.encode() in texts


def _start_of(parts: zipfile.ZipFile, name: str) -> bytes:
    with parts.open(name) as stream:
        return stream.read(_START_OF_PART)


def _write_entries(sheet: Sheet, form: BidFormPresentation) -> None:
    entries = list(form.record.terms.entries.values())
    longest_name = max(len(asked.name) for asked in entries)
    names_width = min(max(longest_name + 2, _NARROWEST_NAMES), _WIDEST_NAMES)
    sheet.text(0, 0, form.title, "title")
    _paragraph(sheet, _INSTRUCTIONS_ROW, _HIGHEST, _INSTRUCTIONS, names_width + _LINE_AFTER_NAMES)
    headings = {BIDDER: "", TENDER: form.record.method.fingerprint, FORMAT: FORM_VERSION}
    for row, (label, text) in enumerate(headings.items(), _BIDDER_ROW):
        sheet.text(row, 0, label, "strong")
        sheet.text(row, 1, text, "plain" if text else "input")
    sheet.headers(_HEADER_ROW, _HEADERS, [names_width, *_WIDTHS_AFTER_NAMES], _LOWEST)
    for row, asked in enumerate(entries, _HEADER_ROW + 1):
        _write_entry(sheet, row, asked)
    sheet.grid.freeze_panes(_HEADER_ROW + 1, 0)
    sheet.grid.repeat_rows(_HEADER_ROW)
    _protect(sheet)


def _write_entry(sheet: Sheet, row: int, asked: Asked) -> None:
    sheet.text(row, _NAME, asked.name, "wrapped")
    sheet.text(row, _DESCRIPTION, asked.label, "wrapped")
    sheet.grid.write_blank(row, _VALUE, None, sheet.book.format("input", valign="top"))
    sheet.text(row, _UNIT, asked.unit, "wrapped")
    for column, limit in ((_LOWEST, asked.lowest), (_HIGHEST, asked.highest)):
        if math.isfinite(limit):
            sheet.number(row, column, limit, valign="top")
    sheet.grid.data_validation(row, _VALUE, row, _VALUE, _validation(asked))


def _validation(asked: Asked) -> dict[str, object]:
    """The rule by which a spreadsheet refuses a value outside an entry's limits."""
    if math.isfinite(asked.highest):
        limits = {"criteria": "between", "minimum": asked.lowest, "maximum": asked.highest}
    else:
        limits = {"criteria": ">=", "value": asked.lowest}
    prompt = printable(f"Type a number: {asked.limits}.")[:_LONGEST_PROMPT]
    return {
        "validate": "decimal",
        **limits,
        "ignore_blank": False,
        "input_message": prompt,
        "error_message": prompt,
    }


def _write_method(sheet: Sheet, form: BidFormPresentation) -> None:
    for column, width in enumerate(_METHOD_WIDTHS):
        sheet.grid.set_column(column, column, width)
    sheet.text(0, 0, f"{form.title}: how bids are evaluated", "title")
    row = 2
    for rule in [*form.conventions, f"Tender {form.record.method.fingerprint}."]:
        _paragraph(sheet, row, len(_METHOD_WIDTHS) - 1, rule, _METHOD_LINE)
        row += 1
    for table in method_tables(form.record):
        row = _write_method_table(sheet, row + 1, table)
    _protect(sheet)


def _write_method_table(sheet: Sheet, header_row: int, table: Table) -> int:
    """Write a table of statements, and give the row of the note under it."""
    for column, title in enumerate((table.title, table.columns[1].header, "")):
        sheet.text(header_row, column, title, "header")
    row = header_row + 1
    for cells in table.rows:
        name, stated, *meaning = map(str, cells)
        sheet.text(row, 0, name, "wrapped")
        sheet.text(row, 2, "".join(meaning), "wrapped")
        for start in range(0, len(stated) or 1, _LONGEST_CELL):
            sheet.text(row, 1, stated[start : start + _LONGEST_CELL], "wrapped")
            row += 1
    sheet.text(row, 0, table.note, "note")
    return row


def _paragraph(sheet: Sheet, row: int, last_column: int, text: str, line_length: int) -> None:
    """Write text across some columns. A merged cell does not grow, so its height is set."""
    sheet.grid.merge_range(row, 0, row, last_column, "", sheet.book.format("wrapped"))
    sheet.text(row, 0, text, "wrapped")
    sheet.grid.set_row(row, LINE_HEIGHT * math.ceil(len(text) / line_length))


def _protect(sheet: Sheet) -> None:
    """Lock a sheet against slips. It needs no password, since what comes back is checked again."""
    sheet.grid.protect("", {"format_columns": True, "format_rows": True})


def write_debriefs(
    award: AwardRecord, folder: Path, *, sources: Sequence[Path], avoiding: Iterable[Path]
) -> list[Path]:
    """Write a page for each bid, and give their paths. If one path is refused, none is written.

    Args:
        award: The award.
        folder: Where the pages go. It is made if it does not exist.
        sources: The files that the award was read from. A page that would replace one is refused.
        avoiding: Paths for which a page takes another name, such as that of the award report.
    """
    from lcc_engine.output.html import as_page

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"the folder {folder} cannot be made: {error.strerror}"
        raise refuse(cause, "Choose another.") from None
    taken = {path.absolute() for path in avoiding}
    pages = {}
    for debrief in debriefs(award):
        path = _free_path(folder, f"debrief-{_file_stem(debrief.bid.bidder)}", taken)
        check_target(path, [".html"], sources)
        taken.add(path.absolute())
        pages[path] = as_page(DebriefPresentation(debrief)).encode()
    for path, page in pages.items():
        write_whole(path, page)
    return list(pages)


def _free_path(folder: Path, stem: str, taken: Collection[Path]) -> Path:
    """The first of `stem.html`, `stem-2.html` and so on that is not taken."""
    path = folder / f"{stem}.html"
    number = 1
    while path.absolute() in taken:
        number += 1
        path = folder / f"{stem}-{number}.html"
    return path


def _file_stem(bidder: str) -> str:
    """Letters and digits of any script, in one case, and short enough for any file system."""
    folded = unicodedata.normalize("NFKC", bidder).casefold()
    stem = re.sub(r"[\W_]+", "-", folded)[:_LONGEST_FILE_STEM].strip("-")
    return stem or "bidder"
