"""Tax, sales and loans in each command, and beside the other keys about money."""

from pathlib import Path

import numpy as np
import pytest

import lcc_engine

STUDY = """
[study]
currency = "EUR"
years = 8
first_year = 2027
discount_rate = "8 %"
inflation = "3 %"
rate_basis = "nominal"
"""
PLANT = Path(__file__).parent / "cases" / "taxed-plant.toml"
# All is linear in what is drawn, so the mean cost is the cost at the means.
UNCERTAIN = (
    STUDY
    + """
[tax]
rate = { value = "25 %", low = "20 %", high = "36 %" }
[costs.machine]
amount = "1000 EUR"
year = 0
fixed_price = true
depreciation = ["100 %"]
sold = { year = 2, amount = "200 EUR", low = "100 EUR", high = "600 EUR" }
loan = { share = { value = "50 %", low = "40 %", high = "90 %" }, rate = "5 %", years = 1 }
"""
)


def uncertain_cost(rate, sale, share):
    borrowed = 1000 * share
    year_one = borrowed * 1.05 - rate * (1000 + borrowed * 0.05)
    return 1000 - borrowed + year_one / 1.08 - sale * (1 - rate) / 1.08**2


def base(result):
    return result.to_dict()["alternatives"]["base"]


def test_the_rate_the_share_and_the_sale_are_drawn(load):
    risk = base(load(UNCERTAIN).risk(samples=4000))
    assert risk["mean"] == pytest.approx(uncertain_cost(0.27, 300, 0.6), abs=4)


@pytest.mark.parametrize(
    ("name", "value", "sale"),
    [("sold", "500 EUR", 500), ("sold.amount", "500 EUR", 500), ("sold", False, 0)],
)
def test_a_sale_can_be_set_by_either_name_or_removed(load, name, value, sale):
    case = load(UNCERTAIN, {f"costs.machine.{name}": value})
    assert base(case.run())["present_value"] == pytest.approx(uncertain_cost(0.25, sale, 0.5))


def test_a_loan_is_worth_nothing_where_its_rate_after_tax_is_the_discount_rate(cases):
    case = lcc_engine.load(cases / "buy-borrow-lease.toml")
    found = case.break_even(inputs="loan_rate", alternative=["buy", "borrow"]).to_dict()
    assert found["switch_values"]["loan_rate"]["value"] == pytest.approx(0.08 / 0.75)


def test_no_switch_value_is_a_loan_that_outlasts_the_study(cases):
    case = lcc_engine.load(cases / "buy-borrow-lease.toml")
    name = "alternatives.borrow.costs.machine.loan.years"
    assert case.break_even(inputs=name).to_dict()["switch_values"][name]["value"] is None
    dearer = case.with_overrides({"rent": "6800 EUR/month"})
    assert dearer.break_even(inputs=name).to_dict()["switch_values"][name]["value"] <= 8


def test_a_diff_takes_another_method_as_one_step(write, lcc_json):
    old = UNCERTAIN.replace('["100 %"]', '{ method = "straight_line", years = 2 }')
    new = UNCERTAIN.replace('["100 %"]', '{ method = "declining", rate = "100 %" }')
    changes = lcc_json("diff", write(old, "old.toml"), write(new, "new.toml"))["changes"]
    assert [change["name"] for change in changes] == ["costs.machine.depreciation"]


def test_the_rate_of_return_takes_late_tax_when_it_is_paid(load):
    case = load(
        """[study]
        currency = "EUR"
        years = 1
        discount_rate = "30 %"
        [tax]
        rate = "50 %"
        lag = 1
        [alternatives.keep.costs]
        fuel = 242
        [alternatives.change.costs]
        site = { amount = 120, year = 0, depreciation = "none" }"""
    )
    # 242 / 1.1 - 121 / 1.1^2 = 120
    assert case.run().to_dict()["comparisons"]["change"]["irr"][-1] == pytest.approx(0.1)


def test_the_schedule_adds_up_and_names_what_is_left():
    result = lcc_engine.load(PLANT).run()
    schedule = {field: np.array(values) for field, values in base(result)["schedule"].items()}
    profit = schedule["income"] + schedule["gain_on_sale"] - schedule["deductions"]
    profit -= schedule["depreciation"] + schedule["interest"]
    assert schedule["taxable"] == pytest.approx(
        profit + np.diff(schedule["losses_carried"], prepend=0)
    )
    # In the last year the land is sold, and nothing else is left on the books.
    due = 0.21 * ((60_000 + 12_000) * 1.03**8 - 9000)
    assert base(result)["left_at_end"] == {
        "tax_due": [pytest.approx(due)],
        "book_value": 0,
        "losses": 0,
    }
    assert f"tax of {due:,.0f} EUR in money of the day is still due" in " ".join(result.conventions)


def test_a_budget_says_that_it_is_after_tax_and_who_pays(load):
    conventions = " ".join(lcc_engine.load(PLANT).budget().conventions)
    assert "after tax: the tax and its relief fall on the fund finance" in conventions
    assert "the fund of what it pays for (capital)" in conventions
    assert "It leaves out tax of 17,264 EUR" in conventions
    assert "residual" not in conventions
    assert "before any tax" in " ".join(load("[costs]\nrent = 9").budget().conventions)


def test_the_schedule_is_printed_by_year_and_reported(lcc, tmp_path):
    assert "base: tax by year (EUR of the day)" in lcc("run", PLANT, "--by-year").stdout
    assert "tax by year" not in lcc("run", PLANT).stdout
    lcc("report", PLANT, "-o", tmp_path / "plant.html")
    assert "base: tax by year" in (tmp_path / "plant.html").read_text("utf-8")


def test_a_wide_schedule_is_printed_without_cutting_a_figure(lcc, cases):
    printed = lcc("run", cases / "buy-borrow-lease.toml", "--by-year", "-a", "borrow").stdout
    assert "-1,581,784" in printed


def test_a_slipped_purchase_is_depreciated_and_financed_from_when_it_falls(load):
    case = load(
        f"""{STUDY}[tax]
        rate = "25 %"
        [costs.machine]
        amount = 1000
        year = 1
        shift = "6 month"
        depreciation = ["100 %"]
        loan = {{ rate = "10 %", years = 1 }}"""
    )
    schedule = base(case.run())["schedule"]
    paid = np.array([0, 0, 500 * 1.03, 500 * 1.03**2, 0, 0, 0, 0, 0])
    assert schedule["depreciation"] == pytest.approx(paid)
    assert schedule["interest"] == pytest.approx(paid / 10)


def test_a_slip_cannot_be_drawn_past_the_sale(load):
    text = """[costs.machine]
    amount = 1000
    year = 0
    shift = { value = 1, low = 0, high = %d }
    sold = { year = 3, amount = 1331 }"""
    assert base(load(text % 3).run())["present_value"] == pytest.approx(1000 / 1.1 - 1000)
    assert base(load(text % 3).risk(samples=100))["mean"] < 0
    with pytest.raises(lcc_engine.CaseError, match="nothing is sold before it is bought"):
        load(text % 5).risk(samples=100)


def test_keys_that_a_group_takes_for_costs_are_pointed_out(load, problems):
    [warning] = load("[costs.g]\nvan = 9\nsold = { year = 3, amount = 50 }").model.warnings
    assert "not as the sale of its group" in warning.cause
    [problem] = problems('inputs.r = "5 %"\n[costs.g]\nvan = 9\nloan = { rate = "=r", year = 3 }')
    assert "put the key beside each amount" in problem.remedy


def test_a_sale_is_in_the_prices_of_its_cost(load):
    case = load(
        f"""{STUDY}[indices.steel]
        rates = {{ "2024-" = "10 %" }}
        [costs.machine]
        amount = 1000
        year = 0
        timing = "start"
        index = "steel"
        price_year = 2025
        sold = {{ year = 2028, amount = 100 }}"""
    )
    assert base(case.run())["then_year"][2] == pytest.approx(-100 * 1.1**3)


def test_an_alternative_without_the_asset_is_asked_about_its_sale(load):
    text = UNCERTAIN + "[alternatives.own]\n[alternatives.rent.costs.machine]\namount = 0\n"
    [warning] = load(text).model.warnings
    assert "sold = false" in warning.remedy
    assert not load(text + "sold = false").model.warnings


def test_one_alternative_cannot_be_after_tax_and_another_before(problems):
    [problem] = problems('[costs]\nrent = 9\n[alternatives.a]\n[alternatives.b]\ntax.rate = "9 %"')
    assert "tax differs between a and b" in problem.cause


def test_a_simulated_history_is_taxed(load):
    text = """[fleet]
    usage_rate = "1000 h/year"
    [items]
    pump = { mtbf = "100 h", mttr = "1 h" }
    [tax]
    rate = "25 %"
    [costs]
    repairs = "=sum(items.failures) * 40 EUR"
    """
    costs = base(load(text).simulate(runs=20))["costs"]
    assert costs["tax"]["mean"] == pytest.approx(-0.25 * costs["repairs"]["mean"])
