"""One workbook, which LibreOffice saved as .xlsx, .xls and .ods. Its data is invented.

Its sheets are Old, which is hidden; Cover; Parts, whose table starts at B4; and Formats, with a
number format in each row.
"""

import random
import struct
import zipfile
from datetime import datetime
from io import BytesIO
from pathlib import Path

import pytest

from lcc_engine.case.bids.sheet import FORMULA, read_cells
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import read_table
from lcc_engine.case.tables.reading import read_grid
from lcc_engine.case.tables.workbooks import sheets_of
from lcc_engine.errors import CaseError

FILES = Path(__file__).parent / "files"
SAVED = {form: FILES / f"pump-set.{form}" for form in ("xlsx", "xls", "ods")}
in_each_form = pytest.mark.parametrize("form", SAVED)


def parts(path, **options):
    return read_table(TableFile.given(path, sheet="Parts", **options), expect=["name"])


def edited_ods(tmp_path, old, new, part="content.xml", of=SAVED["ods"]):
    path = tmp_path / "edited.ods"
    original = BytesIO(of.read_bytes())
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == part:
                assert old.encode() in content
                content = content.replace(old.encode(), new.encode(), 1)
            target.writestr(name, content, zipfile.ZIP_DEFLATED)
    return path


def ods_of(tmp_path, rows):
    """A workbook without styles, as programs other than spreadsheets write it."""
    path = tmp_path / "plain.ods"
    prefixes = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {prefixes}><office:body><office:spreadsheet>"
            f'<table:table table:name="A">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return TableFile(path)


def edited_xls(tmp_path, edit):
    content = bytearray(SAVED["xls"].read_bytes())
    edit(content)
    (tmp_path / "edited.xls").write_bytes(content)
    return tmp_path / "edited.xls"


@in_each_form
def test_formats_give_percentages_currencies_and_durations(form):
    table = parts(SAVED[form])
    assert table.rows == [5, 6, 7, 8]
    assert table.columns["stage"].texts() == ["wet", "wet", "dry", "dry"]
    assert table.columns["duty"].values() == [(8, "%"), (50, "%"), (100, "%"), (75, "%")]
    assert table.columns["price"].values()[0] == (1250.5, "€")
    assert table.columns["mttr"].values() == [(6, "h"), (30, "h"), (1.5, "h"), (3, "h")]
    assert table.columns["mtbf"].values()[1] == (3000, "h")


@in_each_form
def test_an_error_value_names_its_cell(form):
    with pytest.raises(CaseError, match=r"(?s)sheet Parts, cell J5.*#DIV/0!.*cell J6.*#N/A"):
        parts(SAVED[form]).columns["check"].values()


@pytest.mark.parametrize("form", ["xls", "ods"])
@pytest.mark.parametrize("sheet", ["Old", "Cover", "Parts", "Formats"])
def test_every_cell_and_the_layout_are_as_in_xlsx(form, sheet):
    grid = read_grid(TableFile(SAVED[form], sheet))
    expected = read_grid(TableFile(SAVED["xlsx"], sheet))
    grid.file = expected.file
    assert repr(grid) == repr(expected)


@in_each_form
def test_the_layout_is_recorded(form):
    grid = read_grid(TableFile(SAVED[form], "Parts"))
    assert (grid.indents, grid.outline_levels) == ({(5, 1): 1, (6, 1): 2}, {5: 1, 6: 2})
    assert grid.merged_across == [(1, range(1, 5))]


@in_each_form
def test_a_hidden_sheet_and_a_cover_are_passed_over(form):
    assert read_table(TableFile(SAVED[form]), expect=["name", "price"]).sheet == "Parts"


@in_each_form
def test_a_study_has_the_same_cost_from_each_form(form, write, lcc_json):
    case = write(f"""
        tables.items = {{ file = "{SAVED[form].as_posix()}", sheet = "Parts", ignore = ["Check"] }}
        costs.buy = {{ amount = "=sum(items.quantity * items.price * items.duty)", year = 0 }}
        """)
    by_hand = 2 * 1250.5 * 0.08 + 4 * 85 * 0.5 + 4 * 85 + 900 * 0.75
    [alternative] = lcc_json("run", case)["alternatives"].values()
    assert alternative["present_value"] == pytest.approx(by_hand)


@in_each_form
def test_a_bid_is_read_in_each_form_and_its_formulas_are_found(form):
    assert read_cells(SAVED[form]).sheet == "Cover"
    sheets = sheets_of("bid", SAVED[form].read_bytes(), FORMULA)
    grid = next(sheet for sheet in sheets if sheet.title == "Parts").read()
    assert (grid.cell(4, 4), grid.cell(5, 4)) == (6000, FORMULA)


@pytest.mark.parametrize(
    ("attributes", "text", "cell"),
    [
        ('office:value-type="percentage" office:value="0.08"', "", (8, "%")),
        ('office:value-type="currency" office:value="5" office:currency="CHF"', "", (5, "CHF")),
        ('office:value-type="time" office:time-value="-P1DT1H30M"', "", (-25.5, "h")),
        ('office:value-type="date" office:date-value="2024-03-25"', "", datetime(2024, 3, 25)),
        ('office:value-type="boolean" office:boolean-value="true"', "", True),
        (
            'office:value-type="string"',
            "<office:annotation><text:p>9</text:p></office:annotation>"
            "<text:p>1<text:span>2</text:span>3</text:p>",
            "123",
        ),
    ],
)
def test_an_ods_cell_without_a_style_is_read_by_its_kind(tmp_path, attributes, text, cell):
    row = (
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/>'
        f'<table:table-cell table:number-columns-repeated="2" {attributes}>{text}'
        "</table:table-cell></table:table-row>"
    )
    assert read_grid(ods_of(tmp_path, row)).rows == [["", cell, cell]] * 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (">", "no stored value"),
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>', "#DIV/0!"),
        ('office:value-type="float" office:value="0"><text:p>Err:502</text:p>', "Err:502"),
    ],
)
def test_an_ods_formula_without_a_result_is_not_zero(tmp_path, content, cause):
    cell = f'<table:table-cell table:formula="of:=1/0" {content}</table:table-cell>'
    grid = read_grid(ods_of(tmp_path, f"<table:table-row>{cell}</table:table-row>"))
    assert cause in grid.cell(0, 0).cause


def test_an_ods_cell_takes_the_style_of_its_column(tmp_path):
    column = 'table:visibility="collapse" table:default-cell-style-name='
    path = edited_ods(tmp_path, f'{column}"Default"', f'{column}"ce9"')
    styled = '<table:table-cell table:style-name="ce7" office:value-type="percentage"'
    path = edited_ods(tmp_path, styled, '<table:table-cell office:value-type="float"', of=path)
    assert parts(path).columns["duty"].values()[0] == (0.08, "€")


def test_a_few_bytes_cannot_stand_for_millions_of_cells(tmp_path):
    row = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        'table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    with pytest.raises(CaseError, match="20,000,000 cells"):
        read_grid(ods_of(tmp_path, row))


@pytest.mark.parametrize(
    ("part", "old", "new", "cause"),
    [
        ("content.xml", "</office:body>", "", "damaged"),
        ("content.xml", "?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "damaged"),
        ("content.xml", "<office:body>", "<office:body>" + " " * 6_000_000, "unpacks to far more"),
        ("mimetype", "spreadsheet", "text", "not a workbook"),
        ("META-INF/manifest.xml", "/>", "/><manifest:encryption-data/>", "password"),
    ],
    ids=["cut", "entity", "swollen", "text", "password"],
)
def test_an_ods_that_cannot_be_read_is_refused(tmp_path, part, old, new, cause):
    with pytest.raises(CaseError, match=cause):
        parts(edited_ods(tmp_path, old, new, part))


def test_an_xls_formula_that_no_spreadsheet_has_computed_is_not_zero(tmp_path):
    def as_a_library_writes_it(content):
        signature = content.index(struct.pack("<HHH", 0x01C1, 8, 0x01C1))
        content[signature + 8 : signature + 12] = bytes(4)
        for row, column in [(4, 9), (5, 4), (5, 9)]:
            [start] = [
                at
                for at in range(len(content))
                if content[at : at + 2] == b"\x06\x00"
                and content[at + 4 : at + 8] == struct.pack("<HH", row, column)
            ]
            content[start + 10 : start + 18] = bytes(8)

    with pytest.raises(CaseError, match=r"cell E6.*no stored value"):
        parts(edited_xls(tmp_path, as_a_library_writes_it)).columns["mtbf"].values()


def test_an_xls_says_which_way_its_outline_runs(tmp_path):
    def summaries_above(content):
        content[:] = content.replace(b"\x81\x00\x02\x00\xc1", b"\x81\x00\x02\x00\x81")

    assert read_grid(TableFile(SAVED["xls"], "Parts")).summaries_below
    assert not read_grid(TableFile(edited_xls(tmp_path, summaries_above), "Parts")).summaries_below


def test_an_xls_that_is_full_may_have_been_cut_off(tmp_path):
    def move_to_last_row(content):
        text_in_b2 = content.index(struct.pack("<HHHH", 0x00FD, 10, 1, 1))
        content[text_in_b2 + 4 : text_in_b2 + 6] = b"\xff\xff"

    [warning] = read_grid(TableFile(edited_xls(tmp_path, move_to_last_row), "Cover")).warnings
    assert "row 65,536" in warning.cause


def test_an_xls_with_a_password_is_refused(tmp_path):
    def protect(content):
        code_page = content.index(b"\x42\x00\x02\x00")
        content[code_page] = 0x2F

    with pytest.raises(CaseError, match="protected by a password"):
        parts(edited_xls(tmp_path, protect))


def test_a_damaged_xls_is_read_or_refused_and_prints_nothing(tmp_path, capsys):
    generator = random.Random(1)

    def damage(content):
        for _ in range(20):
            content[generator.randrange(8, len(content))] = generator.randrange(256)

    refused = 0
    for _ in range(40):
        try:
            read_grid(TableFile(edited_xls(tmp_path, damage), "Parts"))
        except CaseError:
            refused += 1
    assert refused
    assert capsys.readouterr() == ("", "")
