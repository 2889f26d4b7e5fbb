"""Tables in legacy encodings. All data is invented."""

from pathlib import Path

import pytest

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import read_table
from lcc_engine.errors import CaseError

FILES = Path(__file__).parent / "files"
LINES = (FILES / "parts-in-many-languages.txt").read_text(encoding="utf-8").splitlines()[1:]
SAMPLES = {
    f"{language} {encoding}": (encoding, headers, parts.split(";"))
    for language, encodings, headers, parts in (line.split(" | ") for line in LINES)
    for encoding in encodings.split()
}
WESTERN = [name for name in SAMPLES if name.endswith("1252")]


def saved(tmp_path, encoding, headers, parts):
    rows = [f"{part};2;6000;1250,50" for part in parts]
    (tmp_path / "parts.csv").write_bytes("\r\n".join([headers, *rows]).encode(encoding))
    return tmp_path / "parts.csv"


def names(table):
    return next(iter(table.columns.values())).texts()


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_small_table_is_read_and_its_encoding_is_named(tmp_path, sample):
    encoding, headers, parts = SAMPLES[sample]
    table = read_table(TableFile(saved(tmp_path, encoding, headers, parts)))
    assert names(table) == parts
    [warning] = table.warnings
    assert warning.cause == f"the file is not UTF-8, and was read as {encoding}"


@pytest.mark.parametrize("sample", WESTERN)
def test_a_western_table_of_one_row_stays_western(tmp_path, sample):
    encoding, _, parts = SAMPLES[sample]
    for part in parts:
        path = saved(tmp_path, encoding, "Name;Qty;MTBF;Price", [part])
        assert names(read_table(TableFile(path))) == [part]


@pytest.mark.parametrize(
    ("encoding", "stated", "part"),
    [
        ("cp1253", "Windows-1253", "Αντλία"),
        ("cp850", "cp850", "Kühler"),
        ("cp932", "Shift_JIS", "①ポンプ"),
        ("utf-16-le", "UTF-16LE", "泵"),
        ("utf-8-sig", "Windows-1251", "Насос"),
    ],
)
def test_a_stated_encoding_is_taken_unless_the_file_is_marked(tmp_path, encoding, stated, part):
    path = saved(tmp_path, encoding, "Name;Qty;MTBF;Price", [part])
    table = read_table(TableFile.given(path, encoding=stated))
    assert (names(table), table.warnings) == ([part], [])


def test_one_stray_byte_in_utf_8_does_not_make_it_another_script(tmp_path):
    text = "Name,Qty\nZoë Nüñî,1\nFaçade à clé,2\nGrün,3\n"
    (tmp_path / "parts.csv").write_bytes(text.encode() + b"K\xfchler,4\n")
    [warning] = read_table(TableFile(tmp_path / "parts.csv")).warnings
    assert "read as Windows-1252" in warning.cause


def test_an_encoding_that_is_out_of_date_is_queried(tmp_path):
    path = saved(tmp_path, "utf-8", "Name;Qty;MTBF;Price", ["Насос"])
    [warning] = read_table(TableFile.given(path, encoding="Windows-1251")).warnings
    assert "looks like UTF-8" in warning.cause
    assert read_table(TableFile.given(path, encoding="utf8")).warnings == []


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ("Cyrilic", "not known.*\n.*Windows-1251"),
        ("base64", "not known"),
        ("unicode_escape", "not known"),
        ("UTF-8", "not UTF-8 at byte 22"),
        (None, "--encoding NAME"),
    ],
)
def test_an_encoding_that_does_not_fit_is_refused(tmp_path, stated, cause):
    path = saved(tmp_path, "cp850", "Name;Qty;MTBF;Price", ["Kühler"])
    with pytest.raises(CaseError, match=cause):
        read_table(TableFile.given(path, encoding=stated))


def test_a_workbook_takes_no_encoding():
    with pytest.raises(CaseError, match="needs no encoding"):
        read_table(TableFile.given(FILES / "pump-set.xls", encoding="Big5"))


def test_following_the_warning_in_a_case_silences_it(tmp_path, load):
    saved(tmp_path, "cp1251", "Name;Qty;Hours;Price (EUR)", ["Насос", "Муфта"])
    cost = "\ncosts.buy = \"=items.'Насос'.hours * sum(items.price) + sum(items.hours) * 1 EUR\""
    [warning] = load(f'tables.items = "parts.csv"{cost}').warnings
    table = '{ file = "parts.csv", encoding = "Windows-1251" }'
    assert table in warning.remedy
    assert not load(f"tables.items = {table}{cost}").warnings


def test_following_the_warning_of_a_command_silences_it(tmp_path, lcc_json):
    log = tmp_path / "log.csv"
    rows = [f"{hours};Подшипник" for hours in (100, 250, 300, 420, 510)]
    log.write_bytes("\n".join(["Time (h);Узел", *rows, "900;Муфта"]).encode("koi8_r"))
    command = ["fit", log, "--where", "Узел=Подшипник", "--distribution", "exponential"]
    warnings = [each["remedy"] for each in lcc_json(*command)["warnings"]]
    assert any("--encoding KOI8-R" in remedy for remedy in warnings)
    assert len(lcc_json(*command, "--encoding", "KOI8-R")["warnings"]) == len(warnings) - 1


def test_text_that_is_named_xls_is_read_as_text(tmp_path):
    (tmp_path / "export.xls").write_bytes("Name\tQty\r\nKühler\t2\r\n".encode("utf-16"))
    assert names(read_table(TableFile(tmp_path / "export.xls"))) == ["Kühler"]


@pytest.mark.parametrize(
    "start", ["<html>", '<meta charset="utf-8">', "<style>td {}</style>", "MIME-Version: 1.0\n"]
)
def test_a_web_page_that_is_named_xls_gets_a_remedy(tmp_path, start):
    (tmp_path / "export.xls").write_text(f"{start}\n<table><tr><td>Name</td></tr></table>")
    with pytest.raises(CaseError, match=r"(?s)web page.*named \.xls.*Save As"):
        read_table(TableFile(tmp_path / "export.xls"))
