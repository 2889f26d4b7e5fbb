import json

import numpy as np
import pytest

import lcc_engine
from lcc_engine.results.formats import money, percent, probability

approx = pytest.approx
ANNUITY = (1 - 1.1**-5) / 0.1
THREE = """
costs.x = "=price"
alternatives.middle.inputs = { price = "200 EUR", quality = 5 }
alternatives.cheap.inputs = { price = "100 EUR", quality = 1 }
alternatives.dear.inputs = { price = "300 EUR", quality = 6 }
"""
UPGRADE = """
alternatives.keep.costs.fuel = 400
alternatives.upgrade.costs = { fuel = 100, kit = { amount = 750, year = 0, investment = true } }
"""


def test_the_lowest_cost_wins_and_alternatives_keep_their_order(load):
    data = load(THREE).run().to_dict()
    assert (data["preferred"], data["ranking"]) == ("cheap", ["cheap", "middle", "dear"])
    assert list(data["alternatives"]) == ["middle", "cheap", "dear"]


def test_the_chief_figures_are_attributes(load):
    result = load(THREE).run()
    assert result.annual == approx({"middle": 200, "cheap": 100, "dear": 300})
    assert result.present_value == approx(
        {"middle": 200 * ANNUITY, "cheap": 100 * ANNUITY, "dear": 300 * ANNUITY}
    )


@pytest.mark.parametrize(
    ("overrides", "savings"),
    [
        ({}, {"cheap": 100, "dear": -100}),
        ({"decision.baseline": "dear"}, {"middle": 100, "cheap": 200}),
    ],
)
def test_net_savings_are_against_the_baseline_which_defaults_to_the_first(load, overrides, savings):
    comparisons = load(THREE, overrides).run().to_dict()["comparisons"]
    assert {name: saved["net_savings"] / ANNUITY for name, saved in comparisons.items()} == approx(
        savings
    )


def test_the_figure_of_merit_is_effectiveness_over_present_value(load):
    result = load(f'{THREE}decision.effectiveness = "=quality"').run()
    assert result.ranking == ["middle", "dear", "cheap"]
    assert result.to_dict()["alternatives"]["middle"]["figure_of_merit"] == approx(
        5 / (200 * ANNUITY)
    )
    assert "25.0 % more effectiveness" in result.finding


def test_a_figure_of_merit_needs_a_cost_above_zero(load):
    with pytest.raises(lcc_engine.CaseError, match="costs nothing or less"):
        load("costs.x = -100\ndecision.effectiveness = 1").run()


def test_missing_a_requirement_ranks_last(load):
    result = load(f'{THREE}decision.requirements = ["quality >= 5"]').run()
    assert (result.preferred, result.ranking) == ("middle", ["middle", "dear", "cheap"])
    assert "ruled out by a requirement: cheap" in result.finding


def test_nothing_is_preferred_if_all_miss_a_requirement(load):
    result = load(f'{THREE}decision.requirements = ["quality > 6"]').run()
    assert result.preferred is None
    assert result.finding.startswith("No alternative meets every requirement")


@pytest.mark.parametrize(
    ("requirement", "met", "actual"),
    [
        ("fleet.size >= 2", True, 2),
        ("fleet.size <= 4", False, 5),
        ("items.mtbf >= 200 h", False, 100),
        ("costs <= 500 EUR", False, 900),
        ("costs.fuel >= 10 EUR", True, 10),
    ],
)
def test_a_requirement_must_hold_in_every_year_and_for_every_item(load, requirement, met, actual):
    case = load(f"""
        fleet.size = [2, 3, 5, 3, 3]
        items = {{ a.mtbf = "100 h", b.mtbf = "300 h" }}
        costs = {{ kit = {{ amount = 900, year = 0 }}, fuel = 10 }}
        decision.requirements = ["{requirement}"]
    """)
    (verdict,) = case.run().to_dict()["alternatives"]["base"]["requirements"]
    assert (verdict["met"], verdict["actual"]) == (met, approx(actual))


def test_a_tie_is_called_a_tie(load):
    result = load(
        'alternatives.a.costs.x = "=0.1 EUR + 0.2 EUR"\nalternatives.b.costs.x = 0.3'
    ).run()
    assert result.ranking == ["a", "b"]
    assert "tie" in result.finding
    comparison = result.to_dict()["comparisons"]["b"]
    assert (comparison["net_savings"], comparison["break_even_year"], comparison["irr"]) == (
        0,
        None,
        [],
    )


def test_different_periods_are_ranked_by_equivalent_annual_cost(load):
    result = load("""
        alternatives.short = { study.years = 2, costs.x = 100 }
        alternatives.long = { study.years = 8, costs.x = 90 }
        decision.effectiveness = 1
    """).run()
    data = result.to_dict()
    assert result.preferred == "long"
    assert data["alternatives"]["long"]["figure_of_merit"] == approx(1 / 90)
    assert data["comparisons"]["long"]["annual_savings"] == approx(10)
    assert "equivalent annual cost" in result.finding
    assert result.tables["cash_flows"].shape[0] == 2


def test_measures_of_an_investment(load):
    comparison = load(UPGRADE).run().to_dict()["comparisons"]["upgrade"]
    saved = 300 / 1.1 ** np.arange(1, 6)
    assert comparison["simple_break_even_year"] == approx(2.5)
    assert comparison["break_even_year"] == approx(3 + (750 - saved[:3].sum()) / saved[3])
    assert comparison["sir"] == approx(saved.sum() / 750)
    assert comparison["airr"] == approx((300 * (1.1**5 - 1) / 0.1 / 750) ** (1 / 5) - 1)


def test_mid_year_savings_are_reinvested_until_the_end_of_the_last_year(load):
    comparison = load(UPGRADE, {"study.timing": "mid"}).run().to_dict()["comparisons"]["upgrade"]
    # Five savings of 300 earn 10 % for 4.5, 3.5, 2.5, 1.5 and 0.5 years, and so grow to
    # 300 x 6.1051 x sqrt(1.1) = 1,920.925. That is what 750 yields at 20.695 % over five years.
    assert comparison["airr"] == approx((1920.925 / 750) ** (1 / 5) - 1, rel=1e-6)


@pytest.mark.parametrize(("timing", "shift"), [("end", 0), ("mid", 0.5), ("start", 1)])
def test_savings_are_worth_nothing_at_the_rate_of_return(load, timing, shift):
    (rate,) = (
        load(UPGRADE, {"study.timing": timing}).run().to_dict()["comparisons"]["upgrade"]["irr"]
    )
    assert np.sum(300 / (1 + rate) ** (np.arange(1, 6) - shift)) == approx(750)


def test_break_even_is_found_in_either_direction(load):
    comparison = (
        load(UPGRADE, {"decision.baseline": "upgrade"}).run().to_dict()["comparisons"]["keep"]
    )
    assert (comparison["simple_break_even_year"], comparison["sir"], comparison["airr"]) == (
        approx(2.5),
        None,
        None,
    )


def test_break_even_is_the_last_of_several_crossings(load):
    text = "alternatives.a.costs.x = 100\nalternatives.b.costs.x.by_year = { 0 = 150, 3 = 200 }"
    result = load(text, {"study.discount_rate": 0}).run()
    comparison = result.to_dict()["comparisons"]["b"]
    assert (comparison["crossings"], comparison["break_even_year"]) == (
        approx([1.5, 2.5, 3.5]),
        approx(3.5),
    )
    assert "ahead from year 3.5 (the lead changes 3 times)" in result.finding


def test_no_break_even_is_said_so(load):
    result = load(THREE).run()
    assert result.to_dict()["comparisons"]["cheap"]["break_even_year"] is None
    assert "never behind" in result.finding


def test_the_breakdown_merges_trees_that_differ(load):
    table = load(UPGRADE).run().tables["costs"]
    assert table["upgrade"].to_dict() == approx({"fuel": 100 * ANNUITY, "kit": 750})
    assert np.isnan(table.loc["kit", "keep"])


@pytest.mark.parametrize(
    "text",
    [
        "costs.x = 0",
        "costs = { x = 100, y = -100 }",
        "alternatives.a.costs.x = -100\nalternatives.b.costs.x = -200",
        'costs.x = 1\nfleet = { size = 0, usage_rate = "1 h/day" }\n'
        'items.a = { mtbf = "9 h", mttr = "1 h" }',
        "costs.x = 1\nitems.a = { failure_rate = 0, mttr = 0 }\n"
        'mission = { duration = "1 h", repair_allowance = 0 }',
        'costs.x = 1\ntasks.t = { every = "1 day", duration = "1 h" }',
        'costs.x = 1\ndecision.requirements = ["items.mtbf > 1 h"]',
        "alternatives.a.costs.x = 100\nalternatives.b.costs.x = 200\ndecision.effectiveness = 0",
    ],
)
def test_degenerate_cases_give_an_answer_without_nan(load, text):
    result = load(text).run()
    json.dumps(result.to_dict(), allow_nan=False)
    assert not {"nan", "inf", "infinite"} & set(result.finding.split())
    assert np.isfinite(result.tables["summary"]["Present value"]).all()


@pytest.mark.parametrize(
    ("write_figure", "value", "text"),
    [
        (money, 68508.79, "68,509"),
        (money, 12.3, "12.30"),
        (percent, 0.04427, "4.4 %"),
        (percent, 0.000012, "0.0012 %"),
        (probability, 0.99999633, "0.99999633"),
    ],
)
def test_figures_keep_the_digits_that_matter(write_figure, value, text):
    assert write_figure(value) == text
