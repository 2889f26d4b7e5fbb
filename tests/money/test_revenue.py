"""Income pays only the bills of its own fund and year. All figures are invented."""

from pathlib import Path

import pytest

REVENUE = Path(__file__).parent / "cases" / "revenue.toml"
SHOP = """
inputs.takings = { value = "120 EUR", low = "0 EUR", high = "200 EUR", distribution = "uniform" }
[costs]
rent = { amount = 100, fund = "shop" }
sales = { amount = "=-takings", year = 2, fund = "shop" }
roof = { amount = 50, year = 2, fund = "estate" }
[study]
currency = "EUR"
years = 2
discount_rate = 0
[budget]
ceiling = { by_year = { 2 = 40 } }
"""


def base(result):
    return result.to_dict()["alternatives"]["base"]


def test_later_income_does_not_pay_for_year_zero(lcc_json):
    answer = lcc_json("budget", REVENUE, "-a", "b")
    data = answer["alternatives"]["b"]
    assert answer["finding"].startswith("Request 15,000 EUR for year 0. Income of 25,000 is left")
    assert (data["request"], data["surplus"], data["total"]) == (15_000, 25_000, -10_000)
    assert data["request_by_year"] == [15_000, 0, 0, 0, 0, 0]
    assert data["by_year"] == [15_000] + [-5000] * 5


def test_uncertain_income_that_pays_no_bill_needs_no_contingency(lcc_json):
    data = lcc_json("budget", REVENUE, "-a", "a", "--confidence", "90")["alternatives"]["a"]
    assert (data["request"], data["contingency"]) == (10_000, 0)


def test_one_funds_surplus_does_not_hide_anothers_bill_from_a_ceiling(load):
    data = base(load(SHOP).budget())
    assert data["request_by_year"] == [0, 100, 50]
    assert (data["income_by_year"], data["surplus_by_year"]) == ([0, 0, 120], [0, 0, 20])
    assert (data["ceiling"]["shortfall"], data["ceiling"]["probability"]) == (10, 1)


@pytest.mark.parametrize("by", ["fund", 1])
def test_contingency_covers_the_bills_that_income_may_fail_to_pay(load, by):
    """In a fifth of the draws the takings are below 40, which leaves 60 of the rent to pay."""
    result = load(SHOP).budget(confidence="80 %", by=by)
    assert base(result)["funds"]["shop"]["request_by_year"] == pytest.approx([0, 100, 60], abs=0.1)
    table = result.presentation.tables()[0]
    assert table.total[3 if by == "fund" else 4] == pytest.approx(210, abs=0.1)


def test_the_chart_stacks_up_to_the_request_with_the_surplus_below(load):
    *requested, surplus = load(SHOP).budget().presentation.charts()[0].sets
    assert sum(bars.values for bars in requested) == pytest.approx([0, 100, 50])
    assert (surplus.name, list(surplus.values)) == ("Income left over", [0, 0, -20])


def test_a_negative_contingency_takes_no_years_request_below_zero(load):
    """Late works earn a grant in year 2, but the 40 that it saves must come off year 1."""
    text = """
        inputs.u = { value = 0.5, low = 0, high = 1, distribution = "uniform" }
        costs.works = "=if(year == if(u < 0.4, 2, 1), 100 EUR, 0)"
        costs.grant = { amount = "=if(u < 0.4, -40 EUR, 0)", year = 2 }
    """
    result = load(text).budget(confidence="20 %", samples=1000)
    assert result.request_by_year["base"] == pytest.approx([0, 60, 0, 0, 0, 0])
