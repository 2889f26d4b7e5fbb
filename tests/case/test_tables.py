"""Text tables as people save them. All data is invented."""

import math
from datetime import datetime

import pytest

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import header_key, read_table
from lcc_engine.errors import CaseError


@pytest.fixture
def read(tmp_path):
    def read(content, expect=("name", "mtbf", "time", "date")):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(TableFile(path), expect=expect)

    return read


def warned(table):
    return "\n".join(map(str, table.warnings))


CLEAN = "Name,MTBF (h),Price (EUR)\nRéducteur,6000,1250.5\nseal,15000,40\n"
SAVED = {
    "marked": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "german": "NAME;MTBF, h;Price, EUR\nRéducteur;6.000;1.250,50 €\nseal;15.000;40,00 €",
    "french": "name;mtbf [h];price [EUR]\nRéducteur;6\u202f000;1\u00a0250,5\nseal;15 000;40\n",
    "swiss": "name;mtbf [h];price [EUR]\nRéducteur;6'000;1’250.50\nseal;15'000;40.-\n",
    "grouped": (
        'name, mtbf (h), price (EUR)\n Réducteur , "6,000", "1,250.50"\nseal, "15,000", 40\n'
    ),
    "declared": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Parts; as built\nName,Pump study\n\n" + CLEAN,
    "empty margins": "".join(f",,{line},,\n,,,,,,\n" for line in CLEAN.splitlines()),
    "units row": "Name,MTBF,Price\n-,[h],EUR\nRéducteur,6000,1250.5\nseal,15000,40\n",
    "multiples": "Name,MTBF [1000 h],Price (kEUR)\nRéducteur,6,1.2505\nseal,15,0.04\n",
    "kept as text": "Name,MTBF (h),Price (EUR)\n'Réducteur,=\"6000\",'1250.5\nseal,1.5E+04,40\n",
    "full width": "Name,MTBF（h）,Price（EUR）\nRéducteur,６０００,１２５０．５\nseal,15000,40\n",
    "pages": "Parts\n" + CLEAN.replace("seal", "\nParts\nNAME,MTBF (h),Price (EUR)\nseal"),
    "totals": CLEAN.replace("seal", "Subtotal drive,,1250.5\nseal") + "TOTAL:,-,1290.5\nChecked\n",
    "unnamed total": CLEAN + ",21000,1290.5\n",
    "footnotes": CLEAN
    + "\nPrices are from the 2026 list\n* estimated, not quoted, see annex, page two\n",
    "markdown": (
        "```\n|Name|MTBF (h)|Price (EUR)|\n|---|---|---|\n"
        "|Réducteur|6000|1250.5|\n|seal|15000|40|\n```\n"
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_table(read, content):
    assert {key: column.values() for key, column in read(content).columns.items()} == {
        "name": ["Réducteur", "seal"],
        "mtbf": [(6000, "h"), (15000, "h")],
        "price": [(1250.5, "EUR"), (40, "EUR")],
    }


@pytest.mark.parametrize(
    ("header", "key", "number", "unit"),
    [
        ("Price (USD)", "price", 7, "USD"),
        ("MTBF, h", "mtbf", 7, "h"),
        ("MTBF in hours", "mtbf", 7, "hours"),
        ("Failure rate (per 1e6 h)", "failure_rate", 7, "per 1e6 h"),
        ("Failure rate per million hours", "failure_rate", 7, "per million hours"),
        ("Failure rate (FIT)", "failure_rate", 7, "FIT"),
        ("Failure rate (10^-6/h)", "failure_rate", 7e-6, "/h"),
        ("Failure rate [×10⁻⁶ /h]", "failure_rate", 7e-6, "/h"),
        ("MTBF (x1,000 h)", "mtbf", 7000, "h"),
        ("MTBF (thousands of hours)", "mtbf", 7000, "hours"),
        ("MTBF (rounds)", "mtbf", 7, "rounds"),
        ("MTBF (1000 Std)", "mtbf", 7, "1000 Std"),
        ("Cost (k€)", "cost", 7000, "€"),
        ("Cost ($'000)", "cost", 7000, "$"),
        ("Cost (£m)", "cost", 7e6, "£"),
        ("Cost (Mio. EUR)", "cost", 7e6, "EUR"),
        ("Cost (MXN)", "cost", 7, "MXN"),
        ("Cost (2026 USD)", "cost", 7, "USD"),
        ("Cost (EUR/unit)", "cost", 7, "EUR"),
        ("Cost (EUR/round)", "cost", 7, "EUR/round"),
        ("Energy (MWh)", "energy", 7, "MWh"),
        ("Length (mm)", "length", 7, "mm"),
        ("Scrap %", "scrap", 7, "%"),
        ("Qty (pcs)", "qty", 7, ""),
        ("Hour(s)", "hours", 7, ""),
        ("Price (net)", "price_net", 7, ""),
        ("Price (OEM)", "price_oem", 7, ""),
        ("Price (2026)", "price_2026", 7, ""),
        ("Days in year", "days_in_year", 7, ""),
        ("Cost / h", "cost_h", 7, ""),
    ],
)
def test_a_header_gives_a_unit_only_if_it_could_be_one(read, header, key, number, unit):
    assert read(f"name;{header}\na;7\n").columns[key].values() == [(number, unit)]


def test_min_beside_max_is_not_minutes(read):
    assert list(read("name,MTBF (min),MTBF (max)\na,1,2\n").columns) == [
        "name",
        "mtbf_min",
        "mtbf_max",
    ]


def test_an_aside_in_an_expected_header_is_reported(read):
    table = read("name,MTBF (predicted)\na,5\n")
    assert table.columns["mtbf"].values() == [(5, "")]
    assert '"predicted" in the header is not a unit' in warned(table)


def test_keys_ignore_case_punctuation_and_how_accents_are_composed():
    assert header_key(" Dure\u0301e  de-Vie. ") == "durée_de_vie"


@pytest.mark.parametrize(
    ("content", "number", "doubt"),
    [
        ("x;y\n1,234;a\n2,5;b", 1.234, False),
        ("x;y\n1,234;a\n2.5;b", 1234, False),
        ("x;y\n1.234;a\n1.000.000;b", 1234, False),
        ("x\ty\n1.234\t0,5", 1234, False),
        ("x\ty\n1,234\t0.5", 1234, False),
        ("x\ty\n$1,234\ta", 1234, False),
        ("x\ty\n1,234 %\ta", 1.234, False),
        ("x,y\n1.234,a", 1.234, False),
        ('x,y\n"1,234",a', 1234, False),
        ("x;y\n1,234;a", 1.234, False),
        ("x;y\n1.234;a", 1234, True),
        ("x;pos\n1.234;1.1", 1234, True),
        ("x;y\n1,200;a\n950;b", 1200, True),
        ("x\ty\n1.200\ta\n950\tb", 1200, True),
        ("x\ty\n1,234\ta", 1234, True),
        ("x\n1.234\n", 1.234, True),
        ("x\ty\n1,234\ta\n2,5\tb\n2.5\tc", 1234, True),
    ],
)
def test_marks_are_decided_by_the_column_then_the_file_then_with_a_warning(
    read, content, number, doubt
):
    table = read(content)
    assert table.columns["x"].values()[0].number == number
    assert [
        (warning.cell, f"read as {number}," in warning.cause) for warning in table.warnings
    ] == [("cell A2", True)] * doubt


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("(1,200.50)", (-1200.5, "")),
        ("$ (500)", (-500, "$")),
        ("500-", (-500, "")),
        ("EUR 12", (12, "EUR")),
        ("10%", (10, "%")),
        ("1:30", (1.5, "h")),
        ("100:00:36", (100.01, "h")),
        ("2 h 15 min", (2.25, "h")),
        ("TRUE", True),
        ("", None),
        *(
            (text, text)
            for text in (
                "-",
                "n/a",
                "nan",
                "1e999",
                "6205-2RS",
                "3 way valve",
                "=2 * price",
                "2024-03-25",
            )
        ),
    ],
)
def test_a_cell_is_a_number_only_if_it_is_one(read, text, value):
    assert read(f"name\tx\na\t{text}\n").columns["x"].values() == [value]


def test_a_currency_sign_keeps_the_rest_of_the_headers_unit(read):
    table = read(
        "name;a (EUR/h);b (CAD);c ($000);d (k€);e (USD)\nx;€70;$5;$2;500 €;£3\ny;60;6;$3;2;4\n"
    )
    assert [table.columns[key].values()[0] for key in "abcde"] == [
        (70, "EUR/h"), (5, "CAD"), (2000, "$"), (500, "€"), (3, "£")
    ]  # fmt: skip
    assert [warning.cell for warning in table.warnings] == ["cell E2", "cell F2"]


def test_one_column_may_have_decimal_commas(read):
    assert read("Time (h)\n1,5\n20\n").columns["time"].values() == [(1.5, "h"), (20, "h")]
    assert read("Time, h\n15\n20\n").columns["time"].values() == [(15, "h"), (20, "h")]


def test_numbers_come_in_one_unit(read):
    numbers, unit = (
        read("name,time (h)\na,90 min\nb,2\nc,\nd,inf\ne,2 days\n")
        .columns["time"]
        .numbers(required=False, infinite=True)
    )
    assert (list(numbers), unit) == (
        pytest.approx([1.5, 2, math.nan, math.inf, 48], nan_ok=True),
        "h",
    )


def test_numbers_list_every_kind_of_bad_cell(read):
    with pytest.raises(CaseError) as error:
        read("name,time\na,1 h\nb,2 h\nc,\nd,n/a\ne,3 kg\nf,4\ng,inf\n").columns["time"].numbers()
    assert [problem.cell for problem in error.value.problems] == [
        f"cell B{row}" for row in range(4, 8)
    ]
    assert "The same goes for 1 more row (8)." in error.value.problems[1].remedy


def test_currencies_are_never_converted(read):
    with pytest.raises(CaseError, match=r"cell B3.*cannot be converted"):
        read("name,price\na,1 EUR\nb,2 USD\n").columns["price"].numbers()


def test_a_line_break_in_a_cell_leaves_both_lines_and_addresses_true(read):
    table = read('Title\nname,"MTBF\n(h)"\n"two\nlines",1\n\n="00123",2\n')
    problem = table.columns["mtbf"].problem(1, "is wrong")
    assert (table.header_row, table.rows, problem.line, problem.cell) == (2, [4, 7], 7, "cell B5")
    assert table.columns["name"].texts() == ["two lines", "00123"]


@pytest.mark.parametrize(
    "row", ["Total flow meter,3,30", ",3,31", "Summer tyre,3,30", "gasket", "#12 bolt,1,1"]
)
def test_a_row_that_only_resembles_a_total_or_a_note_stays(read, row):
    assert read(f"name,quantity,price\na,1,10\nb,2,20\n{row}\n").rows == [2, 3, 4]


def test_totals_are_left_out_with_a_warning_unless_they_add_up(read):
    table = read("name;price\na;1,5\nb;2\n;3,5\nc;1\nd;4\n;5\n;8,5\nGrand total;9\n")
    assert table.rows == [2, 3, 5, 6]
    assert table.reading().notes == ("left out row 4 and 2 more as a total",)
    assert "table.csv:9: this row is taken for a total, and left out" in warned(table)


def test_a_supplier_called_total_is_data(read):
    assert read("supplier,name,price\nAcme,seal,5\nTotal,oil,7\n").rows == [2, 3]


def test_the_header_is_found_without_expected_keys(read):
    table = read(
        "Report\nSite,North\n\npart,kind,2027,2028\npump,new,n/a,n/a\nseal,old,1,2\n", expect=()
    )
    assert (list(table.columns), table.rows) == (["part", "kind", "2027", "2028"], [5, 6])


def test_faults_in_a_column_wait_until_it_is_asked_for(read):
    table = read("name,Price,PRICE (EUR),x\na,1,2,#DIV/0!\n")
    assert table.find("part", "name").texts() == ["a"]
    with pytest.raises(CaseError, match=r"cell C1.*columns B and C"):
        table.columns["price"].values()
    with pytest.raises(CaseError, match=r"cell D2.*#DIV/0!"):
        table.columns["x"].values()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,price\na,1\nb,1,200\n", "row 3 has 3 cells, but there are 2 headers"),
        ("name,price,\na,1,\nb,1,200,\n", "row 3 has 4 cells"),
        ('name,price\n"a,1\nb,2\n', ":2: a quotation mark"),
        ('name,price\n"a,1\n"b",2\n', ":2: a quotation mark"),
        ('name,price\na,1\n"b,2', ":3: a quotation mark"),
        ("name,price\n" + "x" * 200_000, "too long"),
        ("\n \n", "is empty"),
        ("1,2\n3,4\n", "no row of headers"),
        (b"%PDF-1.7", "PDF"),
        ("<html><table>", "web page"),
    ],
    ids=lambda each: each[:20],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(CaseError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-25",
        "2024/3/25",
        "20240325",
        "25/03/2024",
        "3/25/24",
        "25.3.2024",
        "25-Mar-24",
        "Monday, March 25th, 2024",
        "25. März 2024",
        "25 de marzo de 2024",
        "25MAR2024",
        "45376",
        "2024-03-25T02:00:00+02:00",
        "3/25/2024 12:00 AM",
    ],
)
def test_dates_in_the_usual_spellings(read, text):
    assert read(f"name\tdate\na\t{text}\n").columns["date"].dates() == [datetime(2024, 3, 25)]


@pytest.mark.parametrize(
    ("content", "month"),
    [
        ("date,x\n01/02/2024 2:30 pm,a\n13/02/2024,b", 2),
        ("date,x\n01/02/2024 14:30,a\n02/13/2024,b", 1),
        ("date,closed\n01/02/2024 14:30,02/13/2024", 1),
        ("Date (dd/mm/yyyy),x\n01/02/2024 14:30,a", 2),
        ("date,x\n01.02.2024 14:30,a", 2),
    ],
)
def test_the_order_of_day_and_month_comes_from_the_column_header_or_file(read, content, month):
    assert read(content).columns["date"].dates()[0] == datetime(2024, month, 3 - month, 14, 30)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["01/01/2024", "01/02/2024"], "cell B3.*day or the month first"),
        (["13/01/2024", "01/13/2024"], "cell B3.*month first.*cell B2"),
        (["2023-02-29"], "cell B2.*not a date"),
        (["2024-01-01", ""], "cell B3.*is empty"),
    ],
)
def test_doubtful_dates_are_refused(read, cells, cause):
    with pytest.raises(CaseError, match=cause):
        read("name,date\n" + "".join(f"a,{cell}\n" for cell in cells)).columns["date"].dates()


def test_mixing_days_with_hours_is_reported(read):
    table = read("time\n5 h\n6 h\n2 days\n")
    assert list(table.columns["time"].numbers()[0]) == [5, 6, 48]
    assert '(cell A4): "2 days" is converted to h at 24 hours a day' in warned(table)
