"""Writes the bid form as a workbook, and a debrief page for each bidder."""

import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from lcc_engine.analysis.tender.debrief import debriefs
from lcc_engine.analysis.tender.form import BidFormPresentation
from lcc_engine.analysis.tender.presentation import AwardPresentation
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
from lcc_engine.output.workbook.book import Book, Sheet

_HEADER = 7
_LINE_HEIGHT = 15
_LONGEST_CELL = 2_000  # characters that the tallest row can show
_INSTRUCTIONS = (
    "Fill in every shaded cell. Type each value as a plain number in the unit beside it: no formula, and no blank."
    " The Method sheet states how bids are judged."
)


def write_form(form: BidFormPresentation, path: Path) -> None:
    check_target(path, [".xlsx"], form.files)
    book = Book(form.title)
    _write_entries(book.sheet(SHEET), form)
    _write_method(book.sheet("Method"), form)
    write_whole(path, book.content())


def _write_entries(sheet: Sheet, form: BidFormPresentation) -> None:
    entries = list(form._terms.entries.values())
    names = min(50, max(18, *(len(each.name) + 2 for each in entries)))
    sheet.text(0, 0, form.title, "title")
    _paragraph(sheet, 1, 5, _INSTRUCTIONS, names + 100)
    for row, (label, text) in enumerate(
        [(BIDDER, ""), (TENDER, form.fingerprint), (FORMAT, FORM_VERSION)], 3
    ):
        sheet.text(row, 0, label, "strong")
        sheet.text(row, 1, text, "plain" if text else "input")
    sheet.headers(
        _HEADER,
        [ENTRY, "Description", VALUE, UNIT, "Lowest", "Highest"],
        [names, 52, 16, 12, 13, 13],
        4,
    )
    for row, asked in enumerate(entries, _HEADER + 1):
        sheet.text(row, 0, asked.name, "wrapped")
        sheet.text(row, 1, asked.label, "wrapped")
        sheet.grid.write_blank(row, 2, None, sheet.book.format("input", valign="top"))
        sheet.text(row, 3, asked.unit, "wrapped")
        for column, limit in enumerate((asked.lowest, asked.highest), 4):
            if math.isfinite(limit):
                sheet.number(row, column, limit, valign="top")
        sheet.grid.data_validation(row, 2, row, 2, _validation(asked))
    sheet.grid.freeze_panes(_HEADER + 1, 0)
    sheet.grid.repeat_rows(_HEADER)
    # Against slips only: what comes back is checked again.
    sheet.grid.protect("", {"format_columns": True, "format_rows": True})


def _validation(asked: Asked) -> dict[str, object]:
    wanted = printable(f"Type a number: {asked.limits}.")[:250]
    limits = {"criteria": "between", "minimum": asked.lowest, "maximum": asked.highest}
    limits = limits if math.isfinite(asked.highest) else {"criteria": ">=", "value": asked.lowest}
    return {
        "validate": "decimal",
        **limits,
        "ignore_blank": False,
        "input_message": wanted,
        "error_message": wanted,
    }


def _paragraph(sheet: Sheet, row: int, last_column: int, text: str, width: int) -> None:
    """A merged cell does not grow with its text."""
    sheet.grid.merge_range(row, 0, row, last_column, "", sheet.book.format("wrapped"))
    sheet.text(row, 0, text, "wrapped")
    sheet.grid.set_row(row, _LINE_HEIGHT * math.ceil(len(text) / width))


def _write_method(sheet: Sheet, form: BidFormPresentation) -> None:
    for column, width in enumerate((34, 84, 36)):
        sheet.grid.set_column(column, column, width)
    sheet.text(0, 0, f"{form.title}: how bids are evaluated", "title")
    lines = [*form.conventions, f"Tender {form.fingerprint}."]
    for row, line in enumerate(lines, 2):
        _paragraph(sheet, row, 2, line, 150)
    row = len(lines) + 2
    for table in form._method_tables():
        row += 1
        for column, title in enumerate((table.title, table.columns[1].header, "")):
            sheet.text(row, column, title, "header")
        for name, stated, *label in ([str(cell) for cell in cells] for cells in table.rows):
            sheet.text(row + 1, 0, name, "wrapped")
            sheet.text(row + 1, 2, "".join(label), "wrapped")
            for start in range(0, len(stated) or 1, _LONGEST_CELL):
                row += 1
                sheet.text(row, 1, stated[start : start + _LONGEST_CELL], "wrapped")
        row += 1
        sheet.text(row, 0, table.note, "note")
    sheet.grid.protect("", {"format_columns": True, "format_rows": True})


def write_debriefs(
    award: AwardPresentation, folder: Path, others: Iterable[Path] = ()
) -> list[Path]:
    """A page for each bid. `others` are files that must not share a name with one, such as the award report."""
    from lcc_engine.output.html import as_page

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refuse(
            f"the folder {folder} cannot be made: {error.strerror}", "Choose another."
        ) from None
    taken, sources = {each.absolute() for each in others}, award.files
    pages = {}
    for debrief in debriefs(award):
        stem = f"debrief-{_safe(debrief.bidder)}"
        path, number = folder / f"{stem}.html", 1
        while path.absolute() in taken:
            number += 1
            path = folder / f"{stem}-{number}.html"
        check_target(path, [".html"], sources)
        taken.add(path.absolute())
        pages[path] = as_page(debrief).encode()
    for path, page in pages.items():
        write_whole(path, page)
    return list(pages)


def _safe(bidder: str) -> str:
    """Letters and digits of any script, in one case, and short enough for any file system."""
    return (
        re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKC", bidder).casefold())[:50].strip("-")
        or "bidder"
    )
