"""Opens an xlsx workbook, after refusing what is not one or would take too much memory."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from xml.parsers import expat

from openpyxl import Workbook, load_workbook

from lcc_engine.errors import Refusal

_LARGEST_UNPACKED = 250_000_000
_MOST_PARTS = 10_000
# Sheets pack about ten to one. Small parts may do far better, and cost nothing.
_HIGHEST_RATIO = 100
_SMALL_PART = 5_000_000
_ENCRYPTED_FLAG = 1
_SAVE_AGAIN = "Open it in a spreadsheet and save it as .xlsx or CSV."


@contextmanager
def refusing_damage() -> Iterator[None]:
    """A context in which any failure to read a workbook becomes a refusal."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of features that it would lose on saving, and nothing is saved here.
            warnings.simplefilter("ignore")
            yield
    except Refusal:
        raise
    except Exception:  # zipfile, zlib, the XML parsers and openpyxl have no error in common
        raise Refusal("is a damaged workbook", f"Get a fresh copy. Or: {_SAVE_AGAIN}") from None


def load(content: bytes) -> Workbook:
    """A read-only workbook of stored values."""
    if not content.startswith(b"PK"):
        if "EncryptedPackage".encode("UTF-16 LE") in content:
            raise Refusal("is protected by a password", "Save a copy without the password.")
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            cause = "is an old Office file (.xls), or is protected by a password"
            raise Refusal(cause, _SAVE_AGAIN)
        raise Refusal("is not an .xlsx workbook", _SAVE_AGAIN)
    with refusing_damage():
        _check_archive(zipfile.ZipFile(BytesIO(content)))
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


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse, from its list of parts alone, an archive that is too large or is no xlsx workbook."""
    parts = archive.infolist()
    names = archive.namelist()
    is_swollen = any(
        part.file_size > max(_SMALL_PART, _HIGHEST_RATIO * part.compress_size) for part in parts
    )
    unpacked = sum(part.file_size for part in parts)
    if is_swollen or len(parts) > _MOST_PARTS or unpacked > _LARGEST_UNPACKED:
        remedy = "Copy the table to a new workbook, or save it as CSV."
        raise Refusal("unpacks to far more than a table needs", remedy)
    if any(part.flag_bits & _ENCRYPTED_FLAG for part in parts):
        raise Refusal("is protected by a password", "Save a copy without the password.")
    if "mimetype" in names:
        raise Refusal("is an OpenDocument file (.ods)", _SAVE_AGAIN)
    if "xl/workbook.bin" in names:
        raise Refusal("is a binary workbook (.xlsb)", _SAVE_AGAIN)
    if not any(name.startswith("xl/") for name in names):
        remedy = "Unpack it, or save the table as .xlsx or CSV."
        raise Refusal("is a zip archive, but not an .xlsx workbook", remedy)
