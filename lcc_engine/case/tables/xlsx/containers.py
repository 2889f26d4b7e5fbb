"""Guards on the files that hold workbooks: against damage, passwords and excessive size."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO

from lcc_engine.case.tables.grid import MOST_CELLS, MOST_LINES, Unreadable
from lcc_engine.errors import Refusal

# How the files start. An .xlsx or .ods is a zip archive, which starts differently when empty.
ZIP_ARCHIVE = (b"PK\x03\x04", b"PK\x05\x06")
# An .xls is a compound file, and so is an .xlsx with a password.
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
SAVE_AGAIN = "Open it in a spreadsheet and save it as .xlsx or CSV."
UNCOMPUTED = Unreadable(
    "the cell has a formula but no stored value",
    "Open the workbook in a spreadsheet, recalculate it and save it.",
)

_LARGEST_UNPACKED = 250_000_000
_MOST_PARTS = 10_000
# Sheets pack about ten to one. Small parts may do far better, and cost nothing.
_HIGHEST_RATIO = 100
# The XML of an .ods is wordier: a plain parts list packs eighty to one.
_HIGHEST_ODS_RATIO = 400
_SMALL_PART = 5_000_000
_ENCRYPTED_FLAG = 1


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
    except Exception:  # zipfile, zlib, the XML parsers, openpyxl and xlrd have no error in common
        raise Refusal("is a damaged workbook", f"Get a fresh copy. Or: {SAVE_AGAIN}") from None


def password_refusal() -> Refusal:
    """The refusal of a workbook that is encrypted."""
    return Refusal("is protected by a password", "Save a copy without the password.")


def check_compound_file(content: bytes) -> None:
    """Refuse a compound file that holds an encrypted .xlsx workbook."""
    if "EncryptedPackage".encode("UTF-16 LE") in content:
        raise password_refusal()


def check_size(last_row: int, cells: int) -> None:
    """Refuse a sheet whose rows or cells so far are more than a table may have."""
    if not 0 <= last_row < MOST_LINES or cells > MOST_CELLS:
        cause = f"has a sheet of over {MOST_LINES:,} rows or {MOST_CELLS:,} cells"
        raise Refusal(cause, "Split it.")


def open_archive(content: bytes) -> zipfile.ZipFile:
    """A zip archive, unless its list of parts shows it to be too large or encrypted."""
    archive = zipfile.ZipFile(BytesIO(content))
    parts = archive.infolist()
    ratio = _HIGHEST_ODS_RATIO if "mimetype" in archive.namelist() else _HIGHEST_RATIO
    is_swollen = any(
        part.file_size > max(_SMALL_PART, ratio * part.compress_size) for part in parts
    )
    unpacked = sum(part.file_size for part in parts)
    if is_swollen or len(parts) > _MOST_PARTS or unpacked > _LARGEST_UNPACKED:
        remedy = "Copy the table to a new workbook, or save it as CSV."
        raise Refusal("unpacks to far more than a table needs", remedy)
    if any(part.flag_bits & _ENCRYPTED_FLAG for part in parts):
        raise password_refusal()
    return archive
