"""Who carries contingency when money slips or risks come in steps. All figures are invented."""

from pathlib import Path

import pytest

SLIP = (Path(__file__).parent / "cases" / "slip-contingency.toml").read_text("utf-8")
ONE_FUND = SLIP.replace('"O&M"', '"Procurement"')
INFLATION = {"study.inflation": "10 %", "study.rate_basis": "real"}
UNIFORM = '{ value = 0.75, low = 0, high = 1, distribution = "uniform" }'
EVENTS = f"""
inputs = {{ a = {UNIFORM}, b = {UNIFORM}, c = {UNIFORM} }}
[costs]
year = 1
works = {{ amount = 1000, fund = "certain" }}
a = {{ amount = "=if(a < 0.3, 200 EUR, 0)", fund = "a" }}
b = {{ amount = "=if(b < 0.1, 1000 EUR, 0)", fund = "b" }}
c = {{ amount = "=if(c < 0.5, 50 EUR, 0)", fund = "c" }}
"""


@pytest.fixture
def budget(load):
    def ask(text, overrides=None, **options):
        options = {"confidence": "80 %", "samples": 2000, **options}
        return load(text, overrides).budget(**options)

    return ask


def base(result):
    return result.to_dict()["alternatives"]["base"]


def contingencies(parts):
    return {name: part["contingency_by_year"] for name, part in parts.items()}


def test_a_fund_whose_money_only_slips_gets_no_contingency(budget):
    assert contingencies(base(budget(SLIP))["funds"]) == {
        "Procurement": [0, 0, 0, 0],
        "O&M": pytest.approx([0, 0, 10e6, 0]),
    }


def test_a_slip_under_inflation_gives_its_fund_the_rise_in_price(budget):
    assert contingencies(base(budget(SLIP, INFLATION))["funds"]) == {
        "Procurement": pytest.approx([0, 0, 121e6 - 110e6, 0]),
        "O&M": pytest.approx([0, 0, 12.1e6, 0]),
    }


@pytest.mark.parametrize("by", ["fund", 1])
def test_within_a_fund_it_goes_to_the_year_of_the_cost_that_grows(budget, by):
    text = ONE_FUND.replace("year <= 2027 + slip", "year <= 2028 + slip")
    data = base(budget(text, by=by))
    assert data["contingency_by_year"] == pytest.approx([0, 0, 0, 10e6])
    if by == 1:
        assert data["groups"]["buy"]["contingency"] == 0


def test_a_group_whose_members_trade_money_gets_none(budget):
    text = f"""
        inputs.u = {UNIFORM}
        costs.buy.early = {{ amount = "=u * 100 EUR", year = 1 }}
        costs.buy.late = {{ amount = "=(1 - u) * 100 EUR", year = 2 }}
        costs.office = {{ amount = "=u * 100 EUR", year = 3 }}
    """
    assert contingencies(base(budget(text, by=1))["groups"]) == {
        "buy": [0] * 6,
        "office": pytest.approx([0, 0, 0, 5, 0, 0], abs=0.1),
    }


def test_a_slip_shows_in_the_yearly_need_and_in_the_chance_of_passing_a_ceiling(budget):
    result = budget(SLIP + '[budget]\nceilings.Procurement = ["100M USD", "50M USD", "50M USD"]')
    data = base(result)
    assert data["moves"] == {
        "causes": ["u"],
        "funds": {
            "Procurement": {
                "mean_by_year": pytest.approx([0, 60e6, 40e6, 0]),
                "probability_by_year": pytest.approx([0, 0, 0.4, 0]),
                "overrun_by_year": pytest.approx([0, 0, 100e6, 0]),
            }
        },
    }
    ceiling = data["ceilings"]["Procurement"]
    assert ceiling["shortfall"] == 0
    assert ceiling["probability_by_year"] == [None, 0, pytest.approx(0.4), 0]
    assert "Procurement needs more than its request for year 2028" in result.finding


def test_ranges_that_move_no_money_between_years_say_nothing_of_it(budget):
    assert base(budget(EVENTS))["moves"] is None


@pytest.mark.parametrize(("paid", "left"), [(110e6, 0), (55e6, 60.5e6), (0, 121e6)])
def test_only_money_that_is_not_spent_can_slip_out_of_a_sunk_year(budget, tmp_path, paid, left):
    """What is left of 110M in 2027 costs a tenth more in 2028."""
    actuals = tmp_path / "spent.csv"
    actuals.write_text(f"Year,Element,Amount (USD)\n2027,buy,{paid}\n2027,office,11000000\n")
    text = SLIP + '[budget]\nceilings.Procurement = "1M USD"'
    data = base(budget(text, INFLATION, actuals=actuals))
    assert data["funds"]["Procurement"]["request"] == pytest.approx(left)
    assert data["funds"]["O&M"]["request"] == pytest.approx(12.1e6)
    assert data["ceilings"]["Procurement"]["probability"] == pytest.approx(0.4 if left else 0)


def test_money_that_is_still_to_pay_cannot_have_been_paid_early(budget):
    early = SLIP.replace("year == 2027 + slip", "year == 2028 - slip")
    data = base(budget(early, {"study.from_year": 2028}, confidence="20 %"))
    assert data["funds"]["Procurement"]["request"] == pytest.approx(100e6)


def test_on_a_step_funds_share_by_their_mean_overrun_from_that_step_up(budget):
    """The total is 1,250 or more if b happens, or else a and c: in 10 % + 13.5 % of the draws."""
    result = budget(EVENTS, samples=40_000)
    overruns = {"certain": 0, "a": 200 * (0.03 + 0.135), "b": 1000 * 0.1, "c": 50 * (0.05 + 0.135)}
    shares = {fund: 250 * amount / sum(overruns.values()) for fund, amount in overruns.items()}
    data = base(result)
    assert data["request"] == pytest.approx(1250)
    found = {name: fund["contingency"] for name, fund in data["funds"].items()}
    assert found == pytest.approx(shares, rel=0.02)
    assert not [warning for warning in result.warnings if "jumps" in warning.cause]


def test_at_the_edge_of_a_step_no_amount_part_of_the_way_up_is_requested(budget):
    result = budget(SLIP, confidence="60 %")
    assert result.request == {"base": pytest.approx(110e6)}
    (warning,) = result.warnings
    assert "jumps from 110,000,000 to 120,000,000 USD" in warning.cause
    assert not budget(SLIP, confidence="65 %").warnings
