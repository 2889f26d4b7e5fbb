"""Scale and currency count once, wherever a table states them. All data is invented."""

import re
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest

import lcc_engine
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import as_money, read_table
from lcc_engine.errors import CaseError

FILES = Path(__file__).parent / "files"
STUDY = '[study]\ncurrency = "{}"\nyears = 2\nfirst_year = 2027\ndiscount_rate = 0\n'


def save(path, rows, formats=None, merged=None):
    """Write a workbook, with number formats by cell."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    if merged:
        book.active.merge_cells(merged)
    book.save(path)
    return path


def amounts(path, key="2027", **options):
    """The numbers and unit of a column that is known to be money, and its table."""
    table = read_table(TableFile.given(path, **options))
    numbers, unit = as_money(table, table.columns[key], "amount").numbers()
    return numbers.tolist(), unit, table


def refusal(call, *arguments, **options):
    with pytest.raises(CaseError) as raised:
        call(*arguments, **options)
    return raised.value.problems[0]


def offered(problem):
    """The units that a remedy offers for the command line."""
    first = re.search(r'--unit (?:"[^=]+=([^"]+)"|[^=]+=([\w]+))', problem.remedy)
    return [first[1] or first[2], *re.findall(r'with "([^"]+)"', problem.remedy)]


def pasted(problem):
    """The table as a remedy names it in a case."""
    return re.search(r"name the table as (\{.*?\} \})", problem.remedy)[1]


@pytest.fixture
def csv(tmp_path):
    def csv(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return csv


@pytest.fixture
def parts(load):
    """Loads a case that adds up a column of a table of items, in year 0."""

    def parts(table, formula="sum(items.price)", currency="EUR"):
        named = f"'{table}'" if isinstance(table, Path) else table
        return load(
            f"{STUDY.format(currency)}[tables]\nitems = {named}\n"
            f'[costs]\nparts = {{ amount = "={formula}", year = 0 }}\n'
        )

    return parts


def total(case):
    return case.run().to_dict()["alternatives"]["base"]["present_value"]


def warnings(case):
    """The warnings about a case's tables, apart from those of columns that it does not use."""
    found = case.check().warnings
    return [warning for warning in found if not re.search("outside|nothing uses", warning.cause)]


def causes(case):
    return [warning.cause for warning in warnings(case)]


def notes(case):
    return [note for table in case.check().to_dict()["tables_read"] for note in table["notes"]]


# Every pairing of the places that can state a multiple and a currency

SOURCES = ("cell", "format", "header", "units row", "heading", "corner", "title", "note")
LETTERS = {3: "k", 6: "M"}


def sheet_stating(path, stated):
    """A sheet that shows 15 and 25, with a currency and a power of ten from each source."""
    units = {source: f"{LETTERS[power]}{money}" for source, (money, power) in stated.items()}
    shown = [15, 25]
    formats = {}
    if "cell" in stated:
        shown = [f"{number} {units['cell']}" for number in shown]
    rows = [
        [f"Running costs in {units['title']}" if "title" in stated else "Running costs"],
        [None, units.get("heading"), "Later" if "heading" in stated else None],
        [
            f"Line ({units['corner']})" if "corner" in stated else "Line",
            f"2027 ({units['header']})" if "header" in stated else "FY2027",
            "FY2028",
        ],
        [None, units.get("units row"), units.get("units row")],
        ["Energy", shown[0], 0],
        ["Labour", shown[1], 0],
        [f"Note: all figures in {units['note']}" if "note" in stated else None],
    ]
    if "format" in stated:
        money, power = stated["format"]
        for row in (5, 6):
            rows[row - 1][1] *= 10**power
            formats[f"B{row}"] = f"[${money}] #,##0" + "," * (power // 3)
    save(path, rows, formats)
    return "2027" if "header" in stated else "fy2027"


# A cell holds a text or a formatted number, never both.
PAIRS = [pair for pair in combinations(SOURCES, 2) if pair != ("cell", "format")]


@pytest.mark.parametrize("sources", [*zip(SOURCES), *PAIRS, SOURCES[1:]], ids=" and ".join)
def test_sources_that_agree_count_once(tmp_path, sources):
    path = tmp_path / "sheet.xlsx"
    key = sheet_stating(path, dict.fromkeys(sources, ("EUR", 3)))
    numbers, unit, table = amounts(path, key)
    assert (numbers, unit, table.warnings) == ([15_000, 25_000], "EUR", [])


@pytest.mark.parametrize("other", [("EUR", 6), ("USD", 3)], ids=["multiple", "currency"])
@pytest.mark.parametrize("sources", PAIRS, ids=" and ".join)
def test_sources_that_conflict_are_refused_and_the_remedy_settles_it(tmp_path, sources, other):
    path = tmp_path / "sheet.xlsx"
    first, second = sources
    key = sheet_stating(path, {first: other, second: ("EUR", 3)})
    problem = refusal(amounts, path, key)
    assert "cell B" in problem.cell
    readings = [amounts(path, key, units={"amount": unit})[:2] for unit in offered(problem)]
    expected = [([15 * 10 ** other[1], 25 * 10 ** other[1]], other[0]), ([15e3, 25e3], "EUR")]
    # No unit can undo a multiple that is typed into the cells.
    if first == "cell" and other[1] == 6:
        expected.pop()
    assert sorted(readings) == sorted(expected)


# Number formats


def test_a_sheet_that_is_shown_in_thousands_is_not_scaled_again(parts):
    case = parts(FILES / "shown-in-thousands.xlsx")
    assert (total(case), causes(case)) == (4_000_000, [])
    assert notes(case) == ["cells that are formatted in thousands are read at their full amount"]


@pytest.mark.parametrize(
    ("header", "stored", "code", "amount"),
    [
        ("Price", 1_500_000, "#,##0,", 1_500_000),
        ("Price (EUR)", 1_500_000, "#,##0,", 1_500_000),
        ("Price (€m)", 1_500_000, '0.0,,"m"', 1_500_000),
        ("Price (€m)", 1_500_000, "#,##0,,.0", 1_500_000),
        ("Price (k€)", 1_500_000, '#,##0,_);(#,##0,);"-"', 1_500_000),
        ("Price (k€)", 1500, "#,##0", 1_500_000),
        ("Price (k€)", 1500, '#,##0 "k€"', 1_500_000),
        ("Price (k€)", 1500, '#,##0 "€"', 1_500_000),
        ("Price (k€)", 1500, '0.0, "M€"', 1_500_000),
        ("Price (M€)", 1500, '0.0, "M€"', 1_500_000),
    ],
)
def test_a_multiple_describes_what_is_shown(tmp_path, header, stored, code, amount):
    path = save(tmp_path / "p.xlsx", [["Name", header], ["a", stored]], {"B2": code})
    assert amounts(path, "price")[0] == [amount]


def test_hours_that_are_shown_in_thousands_are_not_scaled_again(tmp_path):
    path = save(tmp_path / "p.xlsx", [["Name", "MTBF (1000 h)"], ["a", 6000]], {"B2": "0,"})
    assert read_table(TableFile(path)).columns["mtbf"].values() == [(6000, "h")]


def test_a_dollar_format_under_euros_is_refused_until_the_case_says_which(tmp_path, parts):
    save(tmp_path / "p.xlsx", [["Name", "Price (EUR)"], ["a", 1_500_000]], {"B2": '"$"#,##0,'})
    problem = refusal(parts, '"p.xlsx"')
    assert "cell B2" in problem.cell
    assert "format is in $, but the header says EUR" in problem.cause
    case = parts(pasted(problem))
    assert (total(case), causes(case)) == (1_500_000, [])
    assert "the $ in the cells of Price (EUR) is read as EUR" in notes(case)
    assert total(parts(pasted(problem).replace("EUR", "$"), currency="USD")) == 1_500_000


def test_one_cell_with_another_format_is_refused_and_can_keep_its_currency(tmp_path):
    rows = [["Name", "Price (EUR)"], ["a", 5], ["b", 7]]
    path = save(tmp_path / "p.xlsx", rows, {"B3": '"$"0'})
    problem = refusal(read_table(TableFile(path)).columns["price"].values)
    assert "cell B3" in problem.cell
    table = read_table(TableFile.given(path, units={"price": offered(problem)[0]}))
    assert table.columns["price"].values() == [(5, "EUR"), (7, "$")]


# Cells


def test_a_sign_on_the_first_row_alone_leaves_the_multiple_in_force(csv):
    path = csv("Dollars in thousands\n\nLine,FY2027,FY2028\nA,$ 475,$ 1\nB,120,2\n")
    numbers, _, table = amounts(path, "fy2027")
    assert (numbers, table.warnings) == ([475_000, 120_000], [])


def test_one_cell_with_a_multiple_of_its_own_is_read_as_it_stands_with_a_warning(csv):
    numbers, _, table = amounts(csv("Line,2027 ($K),FY2028\nA,$475,1\nB,$1.2M,2\n"))
    assert numbers == [475_000, 1_200_000]
    assert [warning.cell for warning in table.warnings] == ["cell B3"]


# Titles, headings and notes


@pytest.mark.parametrize(
    "text",
    [
        "Line,FY2027,FY2028\nA,15,1\nAll figures in thousands\n",
        "Line,FY2027,FY2028\nA,15,1\n\nNote: all costs in this table are in thousands.\n",
        "Line,FY2027,FY2028\n(in thousands),,\nA,15,1\n",
        "Line,FY2027,FY2028\n,(in thousands),\nA,15,1\n",
        "Plan,,\n,,£000\nLine,FY2027,FY2028\nA,15,1\n",
        "Units,thousands,\n\nLine,FY2027,FY2028\nA,15,1\n",
        "Costs in kEUR,Revision,3\n\nLine,FY2027,FY2028\nA,15,1\n",
        "Line,FY2027,FY2028\n,£000,£000\nA,15,1\n",
        "£000,FY2027,FY2028\nA,15,1\n",
        "Line,FY2027*,FY2028*\nA,15,1\n* in thousands\n",
    ],
)
def test_a_multiple_holds_from_wherever_it_stands(csv, text):
    assert [amounts(csv(text), key)[0] for key in ("fy2027", "fy2028")] == [[15_000], [1000]]


@pytest.mark.parametrize(
    "text",
    [
        "Line,FY2027,FY2028\nA*,15,1\n* in thousands\n",
        "Line,FY2027,FY2028\nA,15,1\nNote: spares are in kEUR\n",
        "Line,FY2027,FY2028\nA,15,1\nNote: pump (kEUR)\n",
        "Line,FY2027,FY2028\nA,15,1\nNote: spares are in 2022 prices\n",
        "Distances in thousands of km\n\nLine,FY2027,FY2028\nA,15,1\n",
    ],
)
def test_a_multiple_that_may_be_for_something_else_is_named_and_not_applied(csv, text):
    numbers, _, table = amounts(csv(text), "fy2027")
    table.reading()
    assert numbers == [15]
    assert "is not applied to any number" in table.warnings[-1].cause


@pytest.mark.parametrize(
    "above", ["Ceiling (€m),12", "Ceiling (€m): 12", "Multi-million euro plan"]
)
def test_an_amount_above_the_table_is_no_multiple(csv, above):
    assert amounts(csv(f"{above}\n\nLine,FY2027,FY2028\nA,15,1\n"), "fy2027")[0] == [15]


def test_a_column_that_the_title_excepts_is_not_scaled(csv):
    path = csv('"In thousands, except unit prices"\n\nLine,Unit price,Total price\nA,15,3\n')
    assert [amounts(path, key)[0] for key in ("unit_price", "total_price")] == [[15], [3000]]


def test_a_merged_heading_holds_for_the_columns_under_it(tmp_path):
    rows = [[None, "Then-year $M"], ["Line", "FY2027", "FY2028", "Rest"], ["A", 1.5, 2, 7]]
    path = save(tmp_path / "s.xlsx", rows, merged="B1:C1")
    assert [amounts(path, key)[0] for key in ("fy2027", "fy2028")] == [[1.5e6], [2e6]]
    numbers, _, table = amounts(path, "rest")
    assert numbers == [7]
    assert 'is not above "Rest"' in table.warnings[0].cause


def test_each_heading_of_a_text_file_runs_to_the_next(csv):
    table = read_table(TableFile(csv(",FY24 $K,,TY$M,\nLine,A,B,C,D\nx,1,2,3,4\ny,1,2,3,4\n")))
    columns = [as_money(table, table.columns[key]) for key in "abcd"]
    assert [(column.values()[0].number, column.price_year, column.basis) for column in columns] == [
        (1e3, 2024, "constant"), (2e3, 2024, "constant"), (3e6, None, "day"), (4e6, None, "day")
    ]  # fmt: skip


def test_a_table_gives_what_its_title_and_notes_state_together(csv):
    path = csv("Plan (kEUR)\nPrice base,2024\n\nLine,FY2027,FY2028\nA,1,2\n")
    assert read_table(TableFile(path)).money == ("EUR", 3, 2024, "constant")


def test_a_header_without_the_titles_multiple_is_a_conflict_unless_the_title_allows_it(csv):
    table = "\n\nLine,2027 (EUR),FY2028\nA,15,1\n"
    assert offered(refusal(amounts, csv(f"In kEUR{table}"))) == ["EUR", "kEUR"]
    assert amounts(csv(f"In kEUR unless otherwise stated{table}"))[0] == [15]
    assert amounts(csv(f"In thousands{table}"))[0] == [15_000]


def test_price_years_that_differ_are_a_conflict(csv):
    path = csv("In 2024 prices\n\nLine,2027 (2022 EUR),FY2028\nA,15,1\n")
    tables = [amounts(path, units={"amount": unit})[2] for unit in offered(refusal(amounts, path))]
    assert [table.columns["2027"].price_year for table in tables] == [2022, 2024]


# Items and series

LIST = "All prices in kEUR\n\nName,Qty,MTBF (h),Weight,Price,{}\na,2,500,40,1.5,3\n"


def test_a_titles_multiple_is_for_money_only(csv, parts):
    table = csv(LIST.format("Scrap %"))
    formula = "sum(items.quantity * items.price + items.weight * items.scrap * 1 EUR)"
    case = parts(table, formula)
    assert (total(case), causes(case)) == (pytest.approx(2 * 1500 + 40 * 0.03), [])
    assert notes(case) == ["Price is in thousands of EUR, as the title in A1 says"]


@pytest.mark.parametrize("header", ["Overhaul", "Wage"])
def test_a_column_that_may_be_money_is_queried_and_either_answer_settles_it(csv, parts, header):
    csv(LIST.format(header))
    formula = f"sum(items.{header.lower()})"
    case = parts('"table.csv"', f"{formula} * 1 EUR")
    [warning] = warnings(case)
    assert (total(case), warning.cell) == (3, "cell F3")
    scaled = parts(pasted(warning), formula)
    bare = parts(pasted(warning).replace("kEUR", "1"), f"{formula} * 1 EUR")
    assert (total(scaled), causes(scaled), total(bare), causes(bare)) == (3000, [], 3, [])


def test_a_rate_keeps_its_own_unit_under_a_title(csv, parts):
    case = parts(csv(LIST.format("Wage (EUR/h)")), "sum(items.wage) * 1 h")
    assert (total(case), causes(case)) == (3, [])


def test_a_range_is_scaled_with_its_value(csv, parts):
    case = parts(csv("In kEUR\n\nName,Price,Price low,Price high\na,2,1,4\n"))
    [price] = case.sensitivity().to_dict()["alternatives"]["base"]["inputs"].values()
    assert (total(case), price["low"], price["high"]) == (2000, 1000, 4000)


def test_a_titles_currency_is_not_lost(csv, parts):
    table = csv("Prices in USD\n\nName,Qty,Price\na,1,5\n")
    assert "USD" in refusal(parts, table).cause
    assert total(parts(table, currency="USD")) == 5


def test_a_formula_may_supply_the_titles_currency(csv, parts):
    table = "\n\nName,Qty,Price\na,1,5\n"
    assert total(parts(csv(f"Prices in EUR{table}"), "sum(items.price) * 1 EUR")) == 5
    in_thousands = csv(f"Prices in thousands{table}")
    assert total(parts(in_thousands)) == 5000


@pytest.mark.parametrize(
    ("cell", "formula"),
    [
        ("5", "sum(items.price) * 1000 EUR"),
        ("5", "1 kEUR * sum(items.price)"),
        ("€5", "sum(items.price * 1e3)"),
    ],
)
def test_a_formula_that_makes_up_for_a_title_is_not_scaled_again(csv, parts, cell, formula):
    table = csv(f"Prices in kEUR\n\nName,Qty,Price\na,1,{cell}\n")
    case = parts(table, formula)
    [warning] = warnings(case)
    assert total(case) == 5000
    case = parts(pasted(warning))
    assert (total(case), causes(case)) == (5000, [])


@pytest.mark.parametrize("factor", ["1000 h / 1000 h", "1000 [h/km] * 1 km / 1000 h", "10 / 10"])
def test_another_factor_leaves_the_titles_multiple(csv, parts, factor):
    table = csv("Prices in kEUR\n\nName,Qty,Price\na,1,5\n")
    case = parts(table, f"sum(items.price) * {factor}")
    assert (total(case), causes(case)) == (pytest.approx(5000), [])


def test_a_series_takes_its_corner_for_money_and_not_for_counts(csv, load):
    csv("Year (costs in kEUR),Systems,Rent\n2027,4,1.5\n2028,5,2\n")
    case = load(
        f'{STUDY.format("EUR")}[tables]\nseries = "table.csv"\n[costs]\nall = "=systems * rent"'
    )
    assert (total(case), causes(case)) == (4 * 1500 + 5 * 2000, [])


def test_a_price_year_is_named_until_the_case_accepts_it(tmp_path, parts):
    (tmp_path / "parts.csv").write_bytes((FILES / "year-and-scale.csv").read_bytes())
    case = parts('"parts.csv"', currency="USD")
    [warning] = warnings(case)
    assert total(case) == 100_000
    assert "in 2024 prices, but taken unchanged as prices of the study's year 0" in warning.cause
    case = parts(pasted(warning), currency="USD")
    assert (total(case), causes(case)) == (100_000, [])


@pytest.mark.parametrize(
    ("table", "amount", "prices"),
    [
        ("Name,Price (TY$M)\na,2\n", 2e6, "money of the day"),
        ("Name,Price (million 2020 USD)\na,2\n", 2e6, "2020 prices"),
        ("Name,Price (2020 USD)\na,2\n", 2, "2020 prices"),
        ("Constant 2022 dollars\n\nName,Qty,Price\na,1,2\n", 2, "2022 prices"),
        ("Name,Price (constant $)\na,2\n", 2, None),
        ("Name,Price (2026 USD)\na,2\n", 2, None),
        ("Name,Price ($),Power (nominal)\na,2,5\n", 2, None),
    ],
)
def test_other_prices_than_those_of_year_0_get_a_warning(csv, parts, table, amount, prices):
    case = parts(csv(table), currency="USD")
    assert total(case) == amount
    named = [re.search("is in (.*), but", cause)[1] for cause in causes(case)]
    assert named == ([prices] if prices else [])


def test_a_case_that_calls_a_column_by_its_whole_header_still_loads(csv, parts):
    table = csv("Name,Price (constant 2026 dollars)\na,2\n")
    case = parts(table, "sum(items.price_constant_2026_dollars) * 1 USD", currency="USD")
    assert (total(case), causes(case)) == (2, [])


def test_such_a_case_keeps_its_own_factor_and_is_told_of_the_multiple(parts):
    formula = "sum(items.price_fy24_k) * 1000"
    case = parts(FILES / "year-and-scale.csv", formula, currency="USD")
    assert total(case) == 100_000
    remedy = "Call it price, which is read in thousands of $, and remove"
    assert any(warning.remedy.startswith(remedy) for warning in warnings(case))


# Actuals


@pytest.fixture
def budget(write):
    """The budget of a case against a table of actuals, as its JSON."""

    def budget(named, currency="USD"):
        case = write(
            f"{STUDY.format(currency)}[budget]\nactuals = {named}\n"
            '[costs]\nwork = { amount = 1e6, fund = "RDT&E" }\n'
        )
        answer = lcc_engine.load(case).budget()
        spent = answer.to_dict()["alternatives"]["base"]["actuals"]["spent"]
        return spent, [warning for warning in answer.warnings if "outside" not in warning.cause]

    return budget


def test_actuals_take_the_multiple_in_their_title(budget):
    assert budget(f"'{FILES / 'scale-in-title.csv'}'") == (156_700_000, [])


@pytest.mark.parametrize(
    ("table", "option"),
    [
        ("In thousands\n\nFund,FY2027,FY2028\nRDT&E,5,\n", 'unit = "kUSD"'),
        ("Dollars in thousands\n\nFund,FY2027,FY2028\nRDT&E,5,\n", 'unit = "kUSD"'),
        ("In dollars\n\nFund,FY2027,FY2028\nRDT&E,5,\n", 'unit = "kUSD"'),
        ("Fund,FY2027,FY2028\nRDT&E,2,3\n", 'units = { amount = "kUSD" }'),
        ("In thousands\n\nFund,Year,Amount,Unit\nRDT&E,2027,5,kUSD\n", "ignore = []"),
        ("In $K\n\nFund,Year,Amount,Currency\nRDT&E,2027,5,USD\n", "ignore = []"),
        ("Fund,FY2027 (TY$K),FY2028 (TY$K)\nRDT&E,2,3\n", "ignore = []"),
        ("Fund,FY2027 (FY27 $K),FY2028 (FY28 $K)\nRDT&E,2,3\n", "ignore = []"),
    ],
)
def test_actuals_are_scaled_once(csv, budget, table, option):
    csv(table)
    assert budget(f'{{ file = "table.csv", {option} }}') == (5000, [])


def test_the_unit_of_a_case_must_agree_with_the_title_of_its_actuals(csv, budget):
    csv("In millions\n\nFund,FY2027,FY2028\nRDT&E,5,\n")
    assert "the unit kUSD" in refusal(budget, '{ file = "table.csv", unit = "kUSD" }').cause


def test_actuals_in_constant_money_get_one_warning(csv, budget):
    csv("FY24 $K\n\nFund,FY2027,FY2028\nRDT&E,2,3\n")
    spent, [warning] = budget('"table.csv"')
    assert spent == 5000
    assert "in 2024 prices, but taken unchanged as money of the day" in warning.cause
    assert budget(pasted(warning)) == (5000, [])
