"""A cost that refers to other costs keeps its own prices, and takes a share of their cash."""

from pathlib import Path

import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"
STUDY = """
[study]
currency = "EUR"
years = 3
discount_rate = "8 %"
inflation = "3 %"
rate_basis = "nominal"
"""


def present_values(case):
    costs = case.run().to_dict()["alternatives"]["base"]["costs"]
    return {name: cost["present_value"] for name, cost in costs.items()}


def cash(case, name):
    """What one cost pays in each year, in money of the day."""
    alternative = case.model.first
    [line] = [line for line in alternative.lines if line.name == name]
    level = alternative.graph.evaluate(alternative.timeline.inflation(line.timing))
    return (alternative.graph.evaluate(line.node) * level).ravel().tolist()


def test_relief_is_a_share_of_the_rent_that_is_paid_in_advance():
    case = lcc_engine.load(CASES / "relief.toml")
    assert cash(case, "tax_relief") == pytest.approx([0, -25_000, -25_000, -25_000])


def test_an_allowance_on_historical_cost_is_not_inflated():
    shield = present_values(lcc_engine.load(CASES / "allowance.toml"))["tax.shield"]
    assert shield == pytest.approx(-99_818, abs=0.5)


def test_one_formula_costs_what_its_two_halves_do():
    case = lcc_engine.load(CASES / "mixed-formula.toml")
    assert sum(cash(case, "om.b_lease_plus_fee")) == pytest.approx(12_404_399, abs=0.5)


@pytest.mark.parametrize(
    ("name", "value"), [("share-of-total", 361_972), ("share-with-residual", 162_218)]
)
def test_a_share_of_a_total_costs_what_its_figure_does(name, value):
    costs = present_values(lcc_engine.load(CASES / f"{name}.toml"))
    assert costs["operation.by_reference"] == pytest.approx(value, abs=0.5)


@pytest.mark.parametrize("keys", ['escalation = "5 %"', "fixed_price = true", 'timing = "mid"'])
@pytest.mark.parametrize("formula", ["=50 EUR + 10 % * costs.site", "=fee"])
def test_a_share_of_a_group_is_a_share_of_its_cash(load, keys, formula):
    case = load(f"""{STUDY}
[inputs]
fee = "=50 EUR + 10 % * costs.site"
[costs.site]
rent = {{ amount = 1000, timing = "start", fixed_price = true }}
power = {{ amount = 200, escalation = "4 %" }}
[costs.overheads]
{keys}
own = 50
mixed = "{formula}"
""")
    site = [0, *(1000 + 200 * (1.04 * 1.03) ** year for year in (1, 2, 3))]
    expected = [
        own + paid / 10 for own, paid in zip(cash(case, "overheads.own"), site, strict=True)
    ]
    assert cash(case, "overheads.mixed") == pytest.approx(expected)


def test_a_key_on_the_leaf_itself_applies_on_top(load):
    case = load(
        STUDY + '[costs]\nrent = 1000\nfee = { amount = "=10 % * costs.rent", escalation = "5 %" }'
    )
    assert cash(case, "fee")[2] == pytest.approx(100 * (1.03 * 1.05) ** 2)


def test_a_fixed_price_on_the_leaf_itself_is_queried(load):
    fee = '{ amount = "=10 % * costs.rent", fixed_price = true }'
    case = load(f"{STUDY}[costs]\nrent = 1000\nfee = {fee}")
    assert cash(case, "fee") == pytest.approx([0, 100, 100, 100])
    [warning] = case.run().warnings
    assert "follows costs.rent less all inflation" in warning.cause


def test_a_function_over_years_sees_money_of_the_day_under_a_fixed_price(load):
    case = load(f"""{STUDY}
[costs]
rent = 1000
[costs.later]
fixed_price = true
refund = "=previous(costs.rent)"
worth = {{ amount = "=pv(costs.rent)", year = 0 }}
""")
    assert cash(case, "later.refund") == pytest.approx([0, 0, 1030, 1060.9])
    rent = sum(1000 * (1.03 / 1.08) ** year for year in (1, 2, 3))
    assert cash(case, "later.worth")[0] == pytest.approx(rent)


def test_a_residual_value_is_seen_only_by_its_own_name(load):
    costs = present_values(
        load("""
[costs]
plant.pump = { amount = 1000, year = 0, service_life = 10 }
of_group = { amount = "=pv(costs.plant)", year = 0 }
of_line = { amount = "=total(costs.plant.pump_residual)", year = 0 }
""")
    )
    assert (costs["of_group"], costs["of_line"]) == pytest.approx((1000, -500))


def test_an_escalation_that_a_function_brings_in_again_is_queried(load):
    text = '[costs.staff]\nescalation = "10 %"\npay = 100\nbonus = {{ amount = "{}"{} }}'
    formula = "=previous(costs.staff.pay)"
    [warning] = load(text.format(formula, "")).run().warnings
    assert "takes the escalation of costs.staff twice" in warning.cause
    mended = load(text.format(formula, ", escalation = 0"))
    assert cash(mended, "staff.bonus")[2] == pytest.approx(110)
    assert mended.run().warnings == ()


def test_a_lease_paid_in_advance_gets_relief_on_what_it_pays(load):
    """Whatever the inflation, since every amount is in money of the day."""
    text = (CASES / "relief.toml").read_text()
    values = [
        sum(present_values(load(text.replace('"3 %"', f'"{rate} %"'))).values()) for rate in (0, 9)
    ]
    right = sum(100_000 / 1.08 ** (year - 1) - 25_000 / 1.08**year for year in (1, 2, 3))
    assert values == pytest.approx([right, right])
