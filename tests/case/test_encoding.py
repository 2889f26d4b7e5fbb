import contextlib
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcc_engine.case.encoding import decode

TEXT = 'title = "Kühlung"\nprice = "5 €"\n'
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("padding", [b"", b"\x1a", b"\x00", b"\x00" * 7])
def test_a_marked_file_needs_no_guess(encoding, padding):
    assert decode(f"\ufeff{TEXT}🔧".encode(encoding) + padding) == (f"{TEXT}🔧", None)


@pytest.mark.parametrize(
    ("encoding", "guess"),
    [
        ("utf-8", None),
        ("cp1252", "Windows-1252"),
        ("utf-16-le", "UTF-16 LE"),
        ("utf-16-be", "UTF-16 BE"),
    ],
)
@pytest.mark.parametrize("padding", ["", "\x1a", "\x00" * 99, "\x1a\x00\x00"])
def test_an_unmarked_file_names_the_guess(encoding, guess, padding):
    assert decode((TEXT + padding).encode(encoding)) == (TEXT, guess)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["деталь;наработка\nуплотнение;6000\n", 'title = "一号泵"\n'])
def test_unmarked_utf_16_need_not_be_latin(encoding, text):
    assert decode(text.encode(encoding))[0] == text


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b"", ""),
        (b"\xef\xbb\xbf", ""),
        (b"\xef\xbb\xbf\xef\xbb\xbfa", "a"),
        (b"a\r\nb\rc\n\r\n", "a\nb\nc\n\n"),
        (b"e\xcc\x81", "\u00e9"),
        (b"PK,name\n", "PK,name\n"),
    ],
)
def test_text_is_normalised(content, text):
    assert decode(content) == (text, None)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"\x00" * 64, "NUL"),
        (b"ab\x00cd", "binary"),
        (b"a = 1\n\x00\x00\x00\x00b = 2\n", "binary"),
        (b"\x01\x00\x02\x00\x03\x00\x04\x00", "binary"),
        (b"\xfa\x01\x02", "binary"),
        (b"\xef\xbb\xbfa\x00b", "binary"),
        (b"a\x81b", "not text"),
        (b"\xef\xbb\xbf5 \x80", "marked as UTF-8 but is broken at byte 5"),
        (b"\xff\xfe1\x002", "marked as UTF-16 LE"),
        (b"\xfe\xff\xd8\x00\x00a", "marked as UTF-16 BE"),
    ],
)
def test_binary_and_broken_files_are_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        decode(content)


def test_a_workbook_is_named_as_one():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    with pytest.raises(ValueError, match="xlsx"):
        decode(content.getvalue())


@settings(derandomize=True, deadline=None)
@given(st.binary())
def test_any_bytes_give_clean_text_or_a_value_error(content):
    with contextlib.suppress(ValueError):
        assert not set(decode(content)[0]) & {"\r", "\x00"}
