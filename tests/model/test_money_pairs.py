"""Where two features of money meet: timing, sunk years, assets, prices and ceilings.

All figures are invented.
"""

import numpy as np
import pytest

approx = pytest.approx

YEARS = np.arange(1, 6)
# How long before the end of its year a flow falls.
EARLY = {"end": 0, "mid": 0.5, "start": 1}
INFLATION = {"study.inflation": "4 %", "study.rate_basis": "real"}


def base(case):
    return case.run().to_dict()["alternatives"]["base"]


@pytest.mark.parametrize("from_year", [0, 2])
@pytest.mark.parametrize("where", ["study.timing", "costs.van.timing"])
@pytest.mark.parametrize(("timing", "left"), [("end", 500), ("mid", 375), ("start", 250)])
def test_an_asset_ages_from_its_payment_and_is_credited_at_the_very_end(
    load, timing, left, where, from_year
):
    # It loses 250 a year, and is 2, 2.5 or 3 years old when the study ends.
    text = "costs.van = { amount = 1000, year = 3, service_life = 4 }"
    data = base(load(text, {where: timing, "study.from_year": from_year}))
    assert data["by_year"] == approx([0, 0, 0, 1000, 0, -left])
    assert data["present_value"] == approx(1000 / 1.1 ** (3 - EARLY[timing]) - left / 1.1**5)


@pytest.mark.parametrize("own_timing", EARLY)
@pytest.mark.parametrize("study_timing", EARLY)
def test_a_nominal_rate_is_made_real_up_to_each_costs_own_timing(load, study_timing, own_timing):
    settings = INFLATION | {"study.rate_basis": "nominal", "study.timing": study_timing}
    data = base(load(f'costs.rent = {{ amount = 100, timing = "{own_timing}" }}', settings))
    discounted = 100 * (1.04 / 1.1) ** (YEARS - EARLY[own_timing])
    assert data["discounted"][1:] == approx(discounted)
    assert data["present_value"] == approx(discounted.sum())


@pytest.mark.parametrize("timing", EARLY)
def test_the_present_value_of_what_is_no_cost_takes_the_timing_of_the_study(load, timing):
    case = load('inputs.income = "100 EUR"\ncosts.rent = 1', {"study.timing": timing})
    assert case.explain("pv(income)").value == approx(np.sum(100 / 1.1 ** (YEARS - EARLY[timing])))


@pytest.mark.parametrize(
    ("key", "growth"), [('escalation = "5 %"', 1.05), ("fixed_price = true", 1 / 1.04)]
)
def test_a_cost_of_costs_takes_the_price_keys_that_it_states_itself(load, key, growth):
    text = f'costs = {{ wages = 100, fee = {{ amount = "=10 % * costs.wages", {key} }} }}'
    assert load(text, INFLATION).explain("costs.fee").value[1:] == approx(10 * growth**YEARS)


SHARE = '"=10 % * costs.g.wages"'


@pytest.mark.parametrize(
    "fee", [f'{{ by_year = {{ "1-" = {SHARE} }} }}', f"[{', '.join([SHARE] * 5)}]"]
)
@pytest.mark.parametrize(
    ("key", "growth"), [('escalation = "5 %"', 1.05), ("fixed_price = true", 1 / 1.04)]
)
def test_a_series_of_shares_of_a_cost_is_not_repriced_twice(load, fee, key, growth):
    case = load(f"costs.g = {{ {key}, wages = 100, fee = {fee} }}", INFLATION)
    assert case.explain("costs.g.fee").value[1:] == approx(10 * growth**YEARS)


@pytest.mark.parametrize("written", ["6", '"=2 * 3"'])
@pytest.mark.parametrize(
    ("unit", "euros"), [("kEUR", 6000), ("GBP", 7.5), ("kGBP", 7500), ("GBP/month", 90)]
)
def test_the_unit_of_a_long_form_brings_its_multiple_and_its_currency(load, written, unit, euros):
    text = f'costs.fee = {{ value = {written}, unit = "{unit}" }}'
    case = load(text, {"study.exchange.GBP": "1.25 EUR"})
    assert base(case)["by_year"] == approx([0, *[euros] * 5])


@pytest.mark.parametrize(
    ("grant", "first_ceiling", "shortfall"),
    [('{ 0 = "50 EUR", "1-" = "200 EUR" }', 100, 30), ('{ "1-" = "200 EUR" }', None, 0)],
)
def test_a_computed_ceiling_limits_year_zero_only_if_its_series_names_it(
    load, grant, first_ceiling, shortfall
):
    case = load(f"""
        inputs.grant.by_year = {grant}
        costs.buy = {{ amount = 130, year = 0 }}
        budget.ceiling = "=2 * grant"
    """)
    ceiling = case.budget().to_dict()["alternatives"]["base"]["ceiling"]
    assert ceiling["by_year"] == approx([first_ceiling, *[400] * 5])
    assert ceiling["shortfall"] == approx(shortfall)
