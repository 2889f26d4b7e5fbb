"""Timing, escalation, inflation, exchange and discounting."""

import numpy as np
import pytest

approx = pytest.approx

YEARS = np.arange(1, 6)
INFLATION = {"study.inflation": "4 %", "study.rate_basis": "real"}


def base(case):
    return case.run().to_dict()["alternatives"]["base"]


@pytest.mark.parametrize(("timing", "shift"), [("end", 0), ("mid", 0.5), ("start", 1)])
def test_timing_moves_escalation_and_discounting_but_never_year_zero(load, timing, shift):
    case = load(
        'costs.x = { amount = 100, years = "0-", escalation = "3 %" }',
        {"study.timing": timing} | INFLATION,
    )
    data = base(case)
    moments = np.append(0, YEARS - shift)
    assert data["by_year"] == approx(100 * 1.03**moments)
    assert data["then_year"] == approx(100 * (1.03 * 1.04) ** moments)
    assert data["discounted"] == approx(100 * (1.03 / 1.1) ** moments)
    assert data["total"] == approx(np.sum(100 * 1.03**moments))


def test_a_cost_keeps_its_own_timing(load):
    case = load('costs.g.rent = { amount = 100, timing = "start" }\ncosts.g.fuel = 10')
    expected = np.sum(100 / 1.1 ** (YEARS - 1) + 10 / 1.1**YEARS)
    assert base(case)["present_value"] == approx(expected)
    assert case.explain("pv(costs.g)").value == approx(expected)


def test_a_fixed_price_is_deflated(load):
    data = base(load("costs.lease = { amount = 100, fixed_price = true }", INFLATION))
    assert data["then_year"] == approx([0, 100, 100, 100, 100, 100])
    assert data["by_year"][1:] == approx(100 / 1.04**YEARS)
    assert data["present_value"] == approx(np.sum(100 / (1.04 * 1.1) ** YEARS))


@pytest.mark.parametrize("where", ["study.timing", "costs.lease.timing"])
@pytest.mark.parametrize(
    ("timing", "constant_money"),
    [("start", [1331, 1100]), ("mid", [1210, 1000]), ("end", [1100, 909.0909])],
)
def test_a_fixed_price_is_deflated_to_the_moment_when_it_is_paid(
    load, where, timing, constant_money
):
    # Inflation of 21 % is 10 % in each half-year: 1331 / 1.1 = 1210, and 1331 / 1.1^3 = 1000.
    settings = {"study.years": 2, "study.inflation": "21 %", "study.rate_basis": "real"}
    case = load("costs.lease = { amount = 1331, fixed_price = true }", settings | {where: timing})
    data = base(case)
    assert data["by_year"] == approx([0, *constant_money])
    assert data["then_year"] == approx([0, 1331, 1331])


def test_an_escalating_fixed_price_paid_mid_year_is_discounted_as_money_of_the_day(load):
    case = load("""
        costs.lease = { amount = 1000, fixed_price = true, escalation = "44 %" }
        [study]
        currency = "EUR"
        years = 2
        timing = "mid"
        discount_rate = "300 %"
        inflation = "21 %"
        rate_basis = "nominal"
    """)
    # In each half-year the price rises by 20 %, and the worth of a payment halves.
    assert base(case)["then_year"] == approx([0, 1200, 1728])
    assert base(case)["present_value"] == approx(1200 / 2 + 1728 / 8)


def test_rates_by_year_are_chained(load):
    case = load('costs.x = { amount = 100, escalation = ["10 %", "0 %", "-50 %", "20 %", 0] }')
    assert base(case)["by_year"] == approx([0, 110, 110, 55, 66, 66])


@pytest.mark.parametrize("formula", ["=10 % * costs.g.wages", "=10 % * wages"])
def test_a_cost_of_costs_is_not_escalated_twice(load, formula):
    case = load(f"""
        inputs.wages = "=costs.g.wages"
        costs.g = {{ escalation = "5 %", wages = 100, overhead = "{formula}" }}
    """)
    assert case.explain("costs.g.overhead").value[1:] == approx(10 * 1.05**YEARS)


def test_a_cost_of_fixed_prices_is_not_deflated_twice(load):
    case = load(
        'costs.g = { fixed_price = true, lease = 100, fee = "=10 % * costs.g.lease" }', INFLATION
    )
    assert base(case)["then_year"][1:] == approx([110] * 5)


def test_calendar_years_are_accepted_wherever_a_year_is(load):
    text = """
        fleet.size.by_year = { 2027 = 1, "2028-" = 2 }
        [costs]
        deposit = { amount = 1, year = 2026 }
        rent = { amount = "=fleet.size * 10 EUR", years = "2027-2029" }
        fee = { by_year = { 2030 = 100 } }
        tax = "=if(year >= 2031, 1000 EUR, 0)"
    """
    result = load(text, {"study.first_year": 2027}).run()
    assert result.to_dict()["alternatives"]["base"]["by_year"] == approx([1, 10, 20, 20, 100, 1000])
    assert result.tables["by_year.base"].index.tolist() == list(range(2026, 2032))


@pytest.mark.parametrize("days", [360, 365])
def test_amounts_per_period_follow_the_length_of_the_year(load, days):
    text = 'costs = { a = "1 EUR/year", b = "1 EUR/month", c = "1 EUR/week", d = "1 EUR/day" }'
    costs = base(load(text, {"study.days_per_year": days}))["costs"]
    assert [line["by_year"][1] for line in costs.values()] == approx([1, 12, days / 7, days])


@pytest.mark.parametrize(
    "amount", ['"100 GBP"', '"=2 * 50 GBP"', '{ value = 100, unit = "GBP" }', '"£100"']
)
def test_other_currencies_are_converted(load, amount):
    assert base(load(f"costs.x = {amount}", {"study.exchange.GBP": "1.17 EUR"}))["total"] == approx(
        5 * 117
    )


def test_equivalent_annual_cost_is_the_annuity_of_the_present_value(load):
    assert base(load("costs.x = { amount = 1000, year = 0 }"))["annual"] == approx(
        1000 * 0.1 / (1 - 1.1**-5)
    )


@pytest.mark.parametrize(("rate", "expected"), [(0, 500), ("-2 %", np.sum(100 / 0.98**YEARS))])
def test_a_rate_can_be_zero_or_negative(load, rate, expected):
    assert base(load("costs.x = 100", {"study.discount_rate": rate}))["present_value"] == approx(
        expected
    )


def test_conventions_are_stated_with_the_answer(load):
    settings = {"study.timing": "mid", "study.inflation": "4 %", "study.rate_basis": "nominal"}
    stated = " ".join(load('costs.x = "=fleet.usage * 1 [EUR/h]"', settings).run().conventions)
    for words in (
        "10 % nominal",
        "inflation 4 %",
        "in the middle",
        "365 days",
        "one system",
        "24 h/day",
    ):
        assert words in stated
