"""Turns a file's bytes into text, whichever editor or spreadsheet saved it."""

import codecs
import re
import unicodedata

from lcc_engine.case.code_pages import codec_for, guess_code_page
from lcc_engine.errors import Problem

# Each byte-order mark, its encoding, and the bytes in one code unit of that.
# UTF-32 LE comes before UTF-16 LE, whose mark is the start of its own.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32 LE", 4),
    (codecs.BOM_UTF32_BE, "UTF-32 BE", 4),
    (codecs.BOM_UTF16_LE, "UTF-16 LE", 2),
    (codecs.BOM_UTF16_BE, "UTF-16 BE", 2),
    (codecs.BOM_UTF8, "UTF-8", 1),
)
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or a workbook such as .xlsx",
    b"PK\x05\x06": "a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document such as .xls",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
}
# NUL and Ctrl-Z, with which some programs fill up the end of a file.
_PADDING = b"\x00\x1a"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_BINARY = "the file holds binary data, not text"


def decode(content: bytes, stated: str | None = None) -> tuple[str, str | None]:
    """The text in NFC with plain line ends, and the name of its encoding if that was a guess.

    Args:
        content: The bytes of a file.
        stated: The encoding that the user gives. A byte-order mark in the file overrules it.

    Raises:
        ValueError: If the content is binary, or breaks the encoding that is marked or stated.
    """
    text, guess = _decode(content, stated)
    # A guess can make letters of almost any bytes, so it is held to a stricter test.
    if "\x00" in text or (guess and _CONTROL.search(text)):
        raise ValueError(_BINARY)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text), guess


def is_unmarked_utf8(content: bytes) -> bool:
    """Whether bytes are UTF-8 beyond plain ASCII, which in any other encoding is a rare chance."""
    try:
        text = content.decode("UTF-8")
    except UnicodeDecodeError:
        return False
    return not text.isascii() and "\0" not in text


def encoding_warning(file: str, guess: str, how_to_state: str = "") -> Problem:
    """The warning that a file's encoding had to be guessed.

    Args:
        file: The name of the file.
        guess: The encoding that was taken.
        how_to_state: A clause that says how the user can state it, if there is a way.
    """
    remedy = "If a name or a currency sign looks wrong, save it as UTF-8."
    if how_to_state:
        remedy = f"If its names look right, {how_to_state}. If not, name another encoding."
    return Problem(f"the file is not UTF-8, and was read as {guess}", remedy, file)


def _decode(content: bytes, stated: str | None) -> tuple[str, str | None]:
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise ValueError(f"the file is {kind}, not text")
    for mark, encoding, width in _MARKS:
        if content.startswith(mark):
            try:
                return _without_padding(content[len(mark) :], encoding, width), None
            except UnicodeDecodeError as error:
                offset = len(mark) + error.start
                cause = f"the file is marked as {encoding} but is broken at byte {offset}"
                raise ValueError(cause) from None
    if stated is not None:
        return _decode_stated(content, stated), None
    return _decode_unmarked(content)


def _decode_stated(content: bytes, encoding: str) -> str:
    codec = codec_for(encoding)
    # The difference leaves out any byte-order mark.
    width = len("aa".encode(codec)) - len("a".encode(codec))
    try:
        return _without_padding(content, codec, width)
    except UnicodeDecodeError as error:
        raise ValueError(f"the file is not {encoding} at byte {error.start}") from None


def _decode_unmarked(content: bytes) -> tuple[str, str | None]:
    """Text without a byte-order mark: UTF-16 if it holds NULs, else UTF-8, else a code page."""
    body = content.rstrip(_PADDING)
    if not body and b"\x00" in content:
        raise ValueError("the file holds nothing but NUL bytes")
    try:
        if b"\x00" in body:
            encoding = _byte_order(body)
            return _without_padding(content, encoding, 2), encoding
        try:
            return body.decode("UTF-8"), None
        except UnicodeDecodeError:
            encoding = guess_code_page(body)
            return body.decode(codec_for(encoding)), encoding
    except UnicodeDecodeError:
        raise UnicodeError("the file is not text in any encoding that is recognised") from None


def _without_padding(content: bytes, encoding: str, width: int) -> str:
    """The text in an encoding of `width` bytes a code unit, without the padding at its end."""
    # Padding may end in mid-character, yet a NUL may also be part of the last real one.
    whole = len(content) - len(content) % width
    if not content[whole:].strip(_PADDING):
        content = content[:whole]
    return content.decode(encoding).rstrip("\x00\x1a")


def _byte_order(body: bytes) -> str:
    """Which UTF-16 an unmarked text is in. Digits and punctuation put a NUL in every other byte."""
    even = body[::2].count(0)
    odd = body[1::2].count(0)
    fewer, more = sorted((even, odd))
    is_one_sided = more >= 4 * fewer
    is_frequent = 10 * more >= len(body)
    is_stray = more == 1 and len(body) > 3
    if not is_one_sided or not is_frequent or is_stray:
        raise ValueError(_BINARY)
    return "UTF-16 LE" if odd > even else "UTF-16 BE"
