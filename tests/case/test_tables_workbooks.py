"""Tables in workbooks. All data is invented."""

import zipfile
from datetime import datetime

import openpyxl
import pytest

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import open_workbook, read_table
from lcc_engine.errors import CaseError

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.xlsx"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    parts[SHEET] = parts[SHEET].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("stored", "code", "value"),
    [
        (1.234, "General", (1.234, "")),
        (0.07, "0.0%", (7, "%")),
        (7, '0"%"', (7, "%")),
        (12.5, "#,##0.00\\ [$€-407];[Red]\\-#,##0.00\\ [$€-407]", (12.5, "€")),
        (-12.5, '_-"£"* #,##0.00_-;\\-"£"* #,##0.00_-', (-12.5, "£")),
        (12.5, "[$CHF] 0.00", (12.5, "CHF")),
        (12.5, '"$"#,##0.00', (12.5, "$")),
        (12.5, "#,##0.00\\ _€", (12.5, "")),
        (12.5, '0.0 "k€"', (12500, "€")),
        (12500, '0.0, "k€"', (12500, "€")),
        (12.5, '0.0 "hours"', (12.5, "hours")),
        (0.0625, "h:mm", (1.5, "h")),
        (2.5, "[h]:mm:ss", (60, "h")),
        (1.25, "hh:mm", (30, "h")),
        (45376, "d-mmm-yy", "2024-03-25"),
        ("1.234,5", "@", (1234.5, "")),
        (True, "General", True),
    ],
)
def test_the_number_format_gives_the_unit(path, stored, code, value):
    book = workbook(Parts=[["name", "x"], ["a", stored]])
    book["Parts"]["B2"].number_format = code
    book.save(path)
    assert read_table(TableFile(path)).columns["x"].values() == [value]


def test_cells_keep_their_place_and_kind_whatever_the_file_is_called(tmp_path):
    date = datetime(2024, 2, 1, 8, 30)
    workbook(Log=[["Title"], [], [None, "Part", "Date"], [None, 1001, date]]).save(
        tmp_path / "log.csv"
    )
    table = read_table(TableFile(tmp_path / "log.csv"))
    assert (table.rows, table.columns["part"].texts(), table.columns["date"].dates()) == (
        [4],
        ["1001"],
        [date],
    )
    assert table.columns["date"].cell(0) == "sheet Log, cell C4"


@pytest.mark.parametrize(
    ("cell", "stored", "cause"),
    [
        ("#REF!", None, "#REF!"),
        ("=1+1", None, "no stored value"),
        ("=1+1", b"<v>0</v>", "no stored value"),
    ],
)
def test_a_cell_without_a_value_is_an_error_when_its_column_is_asked_for(path, cell, stored, cause):
    workbook(Parts=[["name", "price"], ["a", cell], ["Total", "=SUM(B2)"]]).save(path)
    if stored:
        rewrite(path, b"<v />", stored)
    table = read_table(TableFile(path))
    assert table.columns["name"].texts() == ["a"]
    with pytest.raises(CaseError, match=f"sheet Parts, cell B2.*{cause}"):
        table.columns["price"].values()


def test_a_formula_gives_its_stored_value(path):
    workbook(Parts=[["name", "price"], ["a", "=1+1"], ["b", "=1-1"]]).save(path)
    rewrite(path, b"1+1</f><v />", b"1+1</f><v>2</v>")
    rewrite(path, b"<v />", b"<v>0</v>")
    assert read_table(TableFile(path)).columns["price"].values() == [(2, ""), (0, "")]


def test_hidden_rows_and_rows_beyond_the_stored_size_are_read(path):
    book = workbook(Parts=[["name", "price"], ["a", 1], ["b", 2]])
    book["Parts"].row_dimensions[3].hidden = True
    book.save(path)
    rewrite(path, b'ref="A1:B3"', b'ref="A1"')
    table = read_table(TableFile(path))
    assert (
        table.rows,
        [(warning.line, "hidden" in warning.cause) for warning in table.warnings],
    ) == ([2, 3], [(3, True)])
    assert list(open_workbook(path)["Parts"].values)[-1] == ("b", 2)


def test_merged_text_holds_for_each_row_but_a_merged_number_is_refused(path):
    book = workbook(Parts=[["name", "stage", "price"], ["a", "pumps", 10], ["b"]])
    book["Parts"].merge_cells("B2:B3")
    book["Parts"].merge_cells("C2:C3")
    book.save(path)
    table = read_table(TableFile(path))
    assert table.columns["stage"].texts() == ["pumps", "pumps"]
    with pytest.raises(CaseError, match=r"cell C3.*merged with C2"):
        table.columns["price"].values()


def test_the_choice_of_sheet(path):
    rows = [["name", "price"], ["a", 1]]
    book = workbook(Empty=[], Old=rows, Cover=[["Read me"]], Items=rows, Tasks=rows)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    tables = [
        read_table(TableFile(path, "old")),
        read_table(TableFile(path), prefer_sheet="tasks"),
        read_table(TableFile(path), expect=["name"]),
    ]
    assert [(table.sheet, len(table.warnings)) for table in tables] == [
        ("Old", 0),
        ("Tasks", 0),
        ("Items", 1),
    ]
    with pytest.raises(CaseError, match="Did you mean Items"):
        read_table(TableFile(path, "Itmes"))


def archive_of(name, content):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, content)

    return write


def oversize(path):
    with path.open("ab") as stream:
        stream.truncate(60_000_000)


OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


@pytest.mark.parametrize("reader", [lambda path: read_table(TableFile(path)), open_workbook])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(OFFICE), r"\.xls\)|damaged"),
        (
            lambda path: path.write_bytes(OFFICE + "EncryptedPackage".encode("utf-16-le")),
            "without the password",
        ),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "damaged"),
        (lambda path: rewrite(path, b"</sheetData>", b""), "damaged"),
        (
            lambda path: rewrite(path, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
            "damaged",
        ),
        (
            lambda path: rewrite(path, b"</sheetData>", b" " * 6_000_000 + b"</sheetData>"),
            "unpacks to far more",
        ),
        (
            archive_of("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
            r"\.ods|damaged",
        ),
        (archive_of("parts.csv", "name"), "not an .xlsx"),
        (oversize, "larger than the limit"),
        (lambda path: path.unlink(), "does not exist"),
    ],
)
def test_what_cannot_be_read_is_refused_with_a_remedy(path, reader, spoil, cause):
    workbook(Parts=[["name", "price"], ["a", 1]]).save(path)
    spoil(path)
    with pytest.raises(CaseError, match=cause) as error:
        reader(path)
    assert error.value.problems[0].remedy
