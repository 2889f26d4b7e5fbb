"""Opens an xlsx workbook, after refusing what is not one."""

import re
import zipfile
from io import BytesIO
from xml.parsers import expat

from openpyxl import Workbook, load_workbook

from lcc_engine.case.tables.xlsx.containers import (
    COMPOUND_FILE,
    SAVE_AGAIN,
    check_compound_file,
    open_archive,
    refusing_damage,
)
from lcc_engine.errors import Refusal


def load(content: bytes) -> Workbook:
    """A read-only workbook of stored values."""
    if content.startswith(COMPOUND_FILE):
        check_compound_file(content)
        raise Refusal("is an old Office file (.xls), or is protected by a password", SAVE_AGAIN)
    if not content.startswith(b"PK"):
        raise Refusal("is not an .xlsx workbook", SAVE_AGAIN)
    with refusing_damage():
        _check_kind(open_archive(content).namelist())
        book = load_workbook(BytesIO(content), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        # Some programs store a wrong size, which would cut the sheet short.
        sheet.reset_dimensions()
    return book


def check_sheets(content: bytes) -> None:
    """Find damage now that would otherwise show only while cells are being read."""
    with refusing_damage(), zipfile.ZipFile(BytesIO(content)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                expat.ParserCreate().Parse(archive.read(name), True)


def awaits_calculation(content: bytes) -> bool:
    """Whether whatever wrote the workbook left its formulas for a spreadsheet to compute."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        settings = archive.read("xl/workbook.xml")
    return bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', settings))


def _check_kind(parts: list[str]) -> None:
    """Refuse an archive whose parts are not those of an xlsx workbook."""
    if "mimetype" in parts:
        raise Refusal("is an OpenDocument file (.ods)", SAVE_AGAIN)
    if "xl/workbook.bin" in parts:
        raise Refusal("is a binary workbook (.xlsb)", SAVE_AGAIN)
    if not any(part.startswith("xl/") for part in parts):
        remedy = "Unpack it, or save the table as .xlsx or CSV."
        raise Refusal("is a zip archive, but not an .xlsx or .ods workbook", remedy)
