"""Shares of weighted costs, years that an index lacks, and tables that indices share.

The figures are invented.
"""

import openpyxl
import pytest

import lcc_engine

STUDY = """
[study]
currency = "EUR"
first_year = 2027
years = 4
discount_rate = "0 %"
rate_basis = "nominal"
inflation = "2 %"
"""
# All is paid out a year later, so 1,000 in year 1 needs a budget of 1,000 x 1.1².
WEIGHTED = f"""{STUDY}
[indices.ship]
rates = "10 %"
outlays = ["0 %", "100 %"]
[indices.wages]
rates = "5 %"
outlays = ["50 %", "50 %"]
[costs.work.yard]
index = "ship"
boats = {{ amount = "1000 EUR", year = 2027 }}
"""
SHARE = 'share = { amount = "=10 % * costs.work.yard.boats", fund = "office" }\n'


def office(budget, key="total"):
    return budget.to_dict()["alternatives"]["base"]["funds"]["office"][key]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SHARE, 121),
        (f"[costs.other]\n{SHARE}", 121),
        (f'[costs.other]\nindex = "wages"\n{SHARE}', 121),
        (f'[costs.work]\nshift = "1 year"\n{SHARE}', 133.1),
        (f"[costs.other]\n{SHARE.replace('10 % *', '100 EUR * (year == 1) + 10 % *')}", 223),
        ('[costs.other]\nfund = "office"\na = "=10 % * costs.work"\nb = "=costs.other.a"', 242),
    ],
)
def test_a_share_follows_the_weighted_amount_once(load, text, expected):
    assert office(load(WEIGHTED + text).budget()) == pytest.approx(expected)


def test_a_share_with_a_range_is_still_drawn(load):
    ends = 'low = "=0 % * costs.work", high = "=20 % * costs.work", distribution = "uniform"'
    text = (
        f'[costs.other]\nfund = "office"\nshare.amount = {{ value = "=10 % * costs.work", {ends} }}'
    )
    budget = load(WEIGHTED + text).budget(confidence="80 %", samples=2000)
    request = budget.to_dict()["alternatives"]["base"]["request"]
    assert request == pytest.approx(1210 * 1.16, abs=3)


def test_a_loan_stays_at_the_raw_index_and_says_by_how_much(load):
    loan = 'year = 2027, loan = { rate = "10 %", years = 1 }'
    warnings = load(WEIGHTED.replace("year = 2027 }", loan + " }")).budget().warnings
    # The interest is 10 % of 1,100, and not of 1,210.
    assert any("interest" in line.cause and "11.00 EUR higher" in line.cause for line in warnings)


@pytest.mark.parametrize(
    ("index", "remedy", "followed"),
    [
        ("levels = { 2022 = 1 }\nrates = 0", "Add a level for 2021", {"levels.2021": 1}),
        ('rates = { "2024-" = 0 }', "add rates for 2022", {"rates.2022-2023": 0}),
    ],
)
def test_a_price_year_before_the_index_has_a_remedy_that_works(
    problems, load, index, remedy, followed
):
    text = f'{STUDY}[costs]\na = {{ amount = 1, index = "ship", price_year = 2021 }}\n'
    text += f"[indices.ship]\n{index}\n"
    (problem,) = problems(text)
    assert remedy in problem.remedy
    assert "change price_year" in problem.remedy
    ((name, value),) = followed.items()
    key, year = name.split(".")
    mended = text.replace(f"{key} = {{ ", f'{key} = {{ "{year}" = {value}, ')
    assert load(mended).budget().to_dict()["alternatives"]["base"]["total"] == pytest.approx(4)


def test_a_year_that_only_draws_need_is_placed_at_the_index(load):
    text = f"""{STUDY}
[events]
late.probability = "30 %"
[indices.ship]
rates = {{ 2027 = "3 %" }}
[costs]
boats = {{ amount = 1000, year = 2027, index = "ship", shift = "=events.late * 1 year" }}
"""
    case = load(text)
    found = [*case.run().warnings, *case.sensitivity().warnings]
    for analysis in (case.risk, case.budget):
        with pytest.raises(lcc_engine.CaseError) as raised:
            analysis(samples=100)
        found += raised.value.problems
    assert [problem.excerpt for problem in found] == ['rates = { 2027 = "3 %" }'] * 4
    assert all("Extend indices.ship to 2028" in problem.remedy for problem in found)
    assert not load(text.replace('"3 %" }', '"3 %", "2028-" = "2 %" }')).run().warnings


@pytest.fixture
def from_table(load, write):
    write("Year,Ship,Wages,Oil\n2025,137,141,1\n2026,139,143,1\n", "indices.csv")
    return load(f"""{STUDY}
[indices]
ship = {{ levels = "indices.csv", rates = {{ value = "3 %", low = "1 %", high = "5 %" }} }}
wages = {{ levels = "indices.csv", rates = "2 %" }}
[costs]
boats = {{ amount = 1000, index = "ship", price_year = 2025 }}
[alternatives]
a.costs.crew = {{ amount = 10, index = "wages", price_year = 2025 }}
b.costs.crew = {{ amount = 20, index = "wages", price_year = 2025 }}
""")


def test_alternatives_share_the_levels_of_a_table_in_the_workbook(from_table, tmp_path):
    lcc_engine.save(from_table.report(samples=100), tmp_path / "live.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "live.xlsx")["Inputs"]
    cells = [cell for row in sheet.values for cell in row]
    assert [cells.count(level) for level in (137, 139, 141, 143)] == [1, 1, 1, 1]


def test_a_column_that_another_index_reads_is_not_called_unused(from_table):
    (line,) = [line for line in from_table.run().presentation.conventions if "indices.csv" in line]
    assert line.endswith("not used: Oil.")
