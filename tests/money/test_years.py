"""Equal formulas about years give equal results, and a balance rolls forward."""

from pathlib import Path

import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"
STUDY = '[study]\ncurrency = "EUR"\nyears = 5\ndiscount_rate = "0 %"\n'
CALENDAR = range(2026, 2032)


@pytest.fixture
def series(load):
    """The values of a formula in years 0 to 5, and the warnings about it."""

    def series(formula, study="first_year = 2027"):
        case = load(
            f'{STUDY}{study}\n[inputs]\nslip = 1\nlate = "=year - slip"\nx = "={formula}"\n'
            '[costs]\nc = "=(0 * x + 0 * late + 1) * 1 EUR"'
        )
        return case.model.first.value("x").ravel().tolist(), case.model.warnings

    return series


def test_the_same_condition_and_the_same_index_cost_the_same():
    case = lcc_engine.load(CASES / "calendar-year.toml")
    costs = case.run().to_dict()["alternatives"]["base"]["costs"]
    totals = [cost["total"] for cost in costs.values()]
    assert totals == pytest.approx([15e6, 15e6, 7_388_649, 7_388_649], abs=0.5)
    assert not case.model.warnings


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (
            ["year - slip < 2029", "2029 > late", "year - slip - 2029 < 0", "year < 2029 + slip"],
            [year < 2030 for year in CALENDAR],
        ),
        (
            ["-2022 + year", "year + 2026 - 2022", "calendar_year - 2022", "-(2021 - late)"],
            [year - 2022 for year in CALENDAR],
        ),
        (
            ["2029 + slip - year", "2029 - (year - slip)", "2030 - calendar_year"],
            [2030 - year for year in CALENDAR],
        ),
        (
            ["min(year, 2029) - 2022", "min(calendar_year, 2029) - 2022", "min(year - 2022, 7)"],
            [min(year, 2029) - 2022 for year in CALENDAR],
        ),
        (["lookup(late, 2000, 1, 2029, 2)", "1 + (floor(year - 0.5) >= 2029)"], [1, 1, 1, 1, 2, 2]),
        (["calendar_year - late"], [2027] * 6),
        (["5000 - (year - 1)", "5001 - 1 * year"], [5001 - year for year in range(6)]),
        (["2000 - 50 * year"], [2000 - 50 * year for year in range(6)]),
    ],
)
def test_equal_formulas_agree(series, formulas, expected):
    for formula in formulas:
        assert series(formula) == (expected, ()), formula


@pytest.mark.parametrize("formula", ["year - 2022 < 2029", "2026 + year - 2022"])
def test_a_calendar_year_that_meets_a_length_of_time_is_queried(series, formula):
    _, [warning] = series(formula)
    assert "calendar_year" in warning.remedy


def test_without_a_first_year_the_warning_asks_for_one(series):
    _, [warning] = series("year - slip < 2029", study="")
    assert "first_year" in warning.remedy
    assert "calendar_year" in warning.remedy


def test_calendar_year_against_a_year_of_the_study_is_queried(series):
    _, [warning] = series("calendar_year >= 3")
    assert "against 3" in warning.cause


def test_calendar_year_needs_a_first_year(problems):
    [problem] = problems('[costs]\nc = "=calendar_year * 1 EUR"')
    assert "first_year" in problem.remedy


def test_an_input_named_calendar_year_wins(load):
    case = load('[inputs]\ncalendar_year = 7\n[costs]\nc = "=calendar_year * 1 EUR"')
    assert case.model.first.value("lcc.total").item() == 35


def test_a_balance_is_last_years_with_interest_plus_the_flow(load):
    rates = [0.05, 0.0, -0.02, 0.1, 0.03]
    case = load(
        f"""
        [inputs]
        rate = {rates}
        debt = "=balance(-10 [EUR/month], rate, 1000 EUR)"
        [costs]
        interest = {{ amount = "=rate * previous(debt)", years = "1-" }}
        """
    )
    debts = [1000]
    for rate in rates:
        debts.append(debts[-1] * (1 + rate) - 120)
    assert case.model.first.value("debt").ravel() == pytest.approx(debts)


def test_a_value_that_refers_to_its_previous_self_is_pointed_to_balance(problems):
    [problem] = problems('[inputs]\nd = "=previous(d) * 1.1 + 1"\n[costs]\nc = "=d * 1 EUR"')
    assert "balance(" in problem.remedy
