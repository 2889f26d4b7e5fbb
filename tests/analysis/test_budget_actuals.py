"""`lcc budget` with a table of actuals. All figures are invented."""

from statistics import NormalDist

import pytest

from lcc_engine import CaseError

CASE = """
[study]
currency = "EUR"
years = 3
first_year = 2027
discount_rate = "5 %"
exchange = { GBP = "1.2 EUR" }
[costs.buy]
fund = "capital"
machine = { amount = 1000, year = 0, code = "1.1" }
parts = { amount = 0, year = 0 }
[costs.run]
fund = "operating"
power = { value = 300, distribution = "normal", sd = 10, label = "Mains power" }
parts = 100
noise = { amount = 30, external = true }
"""
LONG = "Year,Element,Amount\n2026,buy.machine,1100\n2027,run.power,330\n2027,run.parts,110\n"


@pytest.fixture
def arguments(write, tmp_path):
    def arguments(table):
        (tmp_path / "spent.csv").write_text(table, encoding="utf-8")
        return "budget", write(CASE), "--actuals", tmp_path / "spent.csv"

    return arguments


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        "Fiscal year;Item;Budget;Actual (k€)\nFY2026;1.1;9;1,1\n"
        "FY 2027;mains power;9;0,33\n1;costs.run.parts;9;0,11\n",
        "Year,Fund,Spent\n0,Capital,1100\n1,operating,440\n",
        "Year,Element,Fund,Amount,Currency\n2026,,capital,1100,EUR\n2027,run,operating,440,EUR\n",
        "Year,Amount\n2026,1100\n2027,440\n",
        "Element,2026,2027,2028,Total\nmachine,1100,,,1100\npower,,330,,330\nrun.parts,,110,,110\n",
        "Posten,Year 0,Year 1\ncapital,1100,0\noperating,0,440\n",
    ],
)
def test_every_layout_gives_the_same_variance_and_estimate_at_completion(
    lcc_json, arguments, table
):
    answer = lcc_json(*arguments(table), "--by", "2")
    data = answer["alternatives"]["base"]
    assert data["actuals"] == pytest.approx(
        {
            "planned_to_date": 1400,
            "spent": 1540,
            "unreported": 0,
            "variance": 140,
            "estimate_at_completion": 2340,
        }
    )
    assert data["funds"]["operating"]["by_year"] == pytest.approx([0, 440, 400, 400])
    assert data["groups"]["run.power"]["actuals"]["variance"] == pytest.approx(30)
    assert (data["request"], data["first_open_year"], answer["warnings"]) == (800, 2, [])


def test_a_table_of_one_year_can_be_headed_by_the_bare_year(lcc_json, arguments):
    data = lcc_json(*arguments("Fund,2026\ncapital,1100\n"))["alternatives"]["base"]
    assert (data["actuals"]["variance"], data["request"]) == (100, 1200)


def test_check_reads_the_actuals_that_the_case_names(load, tmp_path):
    (tmp_path / "spent.csv").write_text("Year,Fund,Amount\n2026,captal,1100\n", encoding="utf-8")
    with pytest.raises(CaseError, match="there is no fund captal"):
        load(CASE + '[budget]\nactuals = "spent.csv"').check()


@pytest.mark.parametrize(
    ("change", "expected"), [("costs.buy.machine = 900", 1), ("costs.run.parts = 90", 0)]
)
def test_actuals_shared_by_different_pasts_get_a_warning(load, tmp_path, change, expected):
    (tmp_path / "spent.csv").write_text("Year,Amount\n2026,1100\n", encoding="utf-8")
    case = load(f"{CASE}[alternatives.a]\n[alternatives.b]\n{change}")
    warnings = case.budget(actuals=tmp_path / "spent.csv").warnings
    words = "the same actuals are set against a and b"
    assert sum(words in warning.cause for warning in warnings) == expected


def test_spent_years_have_no_contingency_and_no_shortfall(lcc_json, arguments):
    data = lcc_json(*arguments(LONG), "--confidence", "90 %", "--set", "budget.ceiling=410")[
        "alternatives"
    ]["base"]
    margin = 10 * NormalDist().inv_cdf(0.9)
    assert data["contingency_by_year"] == [
        0,
        0,
        pytest.approx(margin, abs=0.02),
        pytest.approx(margin, abs=0.02),
    ]
    assert data["ceiling"]["shortfall_by_year"] == [
        None,
        None,
        *[pytest.approx(margin - 10, abs=0.02)] * 2,
    ]
    assert data["ceiling"]["probability"] == pytest.approx(NormalDist().cdf(-1), abs=0.001)


@pytest.mark.parametrize(
    "table",
    [
        LONG.replace("2027,run.parts,110\n", ""),
        "Element,2026,2027\nmachine,1100,\npower,,330\nrun.parts,,\n",
    ],
)
def test_a_missing_actual_is_not_a_zero(lcc_json, arguments, table):
    answer = lcc_json(*arguments(table))
    to_date = answer["alternatives"]["base"]["actuals"]
    assert (to_date["spent"], to_date["unreported"], to_date["variance"]) == (1530, 100, 130)
    assert "no actual for run.parts (2027)" in answer["warnings"][0]["cause"]
    assert "is an estimate" in answer["finding"]


def test_zeros_unplanned_spending_and_repeated_rows_count(lcc_json, arguments):
    answer = lcc_json(
        *arguments(LONG.replace("1100", "0") + "2027,machine,700\n2027,machine,500\n")
    )
    assert answer["alternatives"]["base"]["funds"]["capital"]["by_year"] == [0, 1200, 0, 0]
    assert [warning["cell"] for warning in answer["warnings"]] == ["cell C6"]


def test_a_finished_study_has_nothing_to_request(lcc_json, arguments):
    answer = lcc_json(
        *arguments("Year,Amount\n0,900\n1,400\n2,400\n3,400\n"), "--confidence", "80 %"
    )
    assert answer["finding"].startswith("There is nothing to request.")
    assert answer["alternatives"]["base"]["actuals"]["variance"] == pytest.approx(-100)


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        ("2028,run.powr,5", "B5", "Did you mean run.power?"),
        ("2028,machin,5", "B5", "Did you mean buy.machine?"),
        ("2028,parts,5", "B5", "buy.parts or run.parts"),
        ("2028,noise,5", "B5", "in no budget"),
        ("2028,,5", "B5", "names no element"),
        ("2028,power,", "C5", "is empty"),
        ("2028,power,n/a", "C5", "not a number"),
        ("2027,run,440", "C5", "some of the same costs"),
        ("2027,power,330", "C5", "under two names"),
        ("2035,power,5", "A5", "outside the study's years"),
        ("2028/29,power,5", "A5", "not a year"),
        ("-1,power,5", "A5", "outside the study's years"),
        (",power,5", "A5", "no year"),
    ],
)
def test_a_bad_row_names_its_cell(lcc, arguments, row, cell, words):
    result = lcc(*arguments(f"{LONG}{row}\n"))
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"spent.csv:5 (cell {cell})" in result.stderr
    assert words in result.stderr


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (LONG.replace("Amount", "Amount (GBP)"), "in GBP, not EUR"),
        (LONG.replace("Amount", "Amount (h)"), "in h, not EUR"),
        ("Year,Fund,Amount,Currency\n2026,capital,5,USD\n", "in USD, not EUR"),
        ("Year,Fund,Amount\n2026,capitol,5\n", "Did you mean capital?"),
        ("Year,Element,Fund,Amount\n2026,machine,operating,5\n", "not paid from operating"),
        ("Year,Element,Hours\n2026,machine,5\n", "no amount column"),
        ("Element,2026,2027 plan\nmachine,5,6\n", "is not a year"),
        ("Element,2026,2027\nmachine,,\n", "no amounts"),
    ],
)
def test_an_unclear_table_is_refused(lcc, arguments, table, words):
    result = lcc(*arguments(table))
    assert result.exit_code == 2
    assert words in result.stderr


def test_the_case_can_name_the_table_and_no_output_overwrites_it(
    lcc, lcc_json, arguments, write, tmp_path
):
    arguments("Year,Amount\n0,1.5\n")
    case = write(CASE + '[budget]\nactuals = { file = "spent.csv", unit = "kEUR" }')
    assert lcc_json("budget", case)["alternatives"]["base"]["actuals"]["spent"] == 1500
    assert lcc("budget", case, "-o", tmp_path / "spent.csv").exit_code == 2
