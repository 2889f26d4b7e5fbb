"""Unequal study periods, sunk years and revenue give one sound answer in every command."""

import re
from pathlib import Path

import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"
COST_MEASURE = "decision.criteria.cost.measure"
FLEETS = """
    items.pump = { mtbf = "1000 h", mttr = "1 h" }
    fleet.usage_rate = "2000 h/year"
    alternatives.short = { study.years = 2, costs.x = 100 }
    alternatives.long = { study.years = 8, costs.x = 90 }
"""
EARNERS = """
    alternatives.a.costs = { buy = { amount = 100, year = 0 }, sales = -10 }
    alternatives.b.costs = { buy = { amount = 100, year = 0 }, sales = -100 }
"""


def trial(name, overrides=None):
    return lcc_engine.load(CASES / f"{name}.toml", overrides)


def annuity(rate, years):
    return (1 - (1 + rate) ** -years) / rate


def causes(result):
    return " ".join(warning.cause for warning in result.warnings)


@pytest.mark.parametrize("measure", ["=lcc.present_value", "=pv(costs.buy) + pv(costs.op)"])
def test_points_for_cost_are_scored_by_the_year_when_periods_differ(measure):
    case = trial("unequal-points", {COST_MEASURE: measure})
    short = 10000 / annuity(0.05, 5) + 1000
    long = 15000 / annuity(0.05, 10) + 1000
    result = case.run()
    assert result.preferred == "long"
    assert result.to_dict()["alternatives"]["short"]["score"] == pytest.approx(
        70 * long / short + 15
    )
    assert "is scored by the year" in causes(result)
    assert case.risk(samples=32).to_dict()["alternatives"]["long"]["probability_preferred"] == 1


def test_a_yearly_measure_gives_the_same_points_without_a_warning():
    stated = trial("unequal-points", {COST_MEASURE: "=lcc.annual"}).run()
    assert not stated.warnings
    assert stated.record.scores == pytest.approx(trial("unequal-points").run().record.scores)


def test_a_purchase_price_is_scored_as_it_stands():
    result = trial("unequal-points", {COST_MEASURE: "=pv(costs.buy)"}).run()
    assert not result.warnings
    assert result.record.scores["long"] == pytest.approx(70 * 10000 / 15000 + 15)


def test_a_total_on_a_linear_scale_is_warned_of():
    ends = {"scoring": "linear", "worst": "30000 EUR", "best": "10000 EUR"}
    overrides = {f"decision.criteria.cost.{key}": value for key, value in ends.items()}
    assert "is scored over unlike periods" in causes(trial("unequal-points", overrides))


def test_a_total_effectiveness_is_set_against_the_annual_cost_by_the_year():
    result = trial("unequal-merit").run()
    assert result.preferred == "short"
    assert result.record.figures_of_merit == pytest.approx({"short": 2 / 10, "long": 2 / 18})
    remedied = {"decision.effectiveness": "=total(fleet.usage) / study.years"}
    stated = trial("unequal-merit", remedied).run()
    assert not stated.warnings
    assert stated.record.figures_of_merit == pytest.approx(result.record.figures_of_merit)


def test_a_simulation_scores_a_total_by_the_year_too(load):
    case = load(FLEETS, {"decision.effectiveness": "=total(fleet.usage)"})
    merit = case.simulate(runs=8).to_dict()["alternatives"]["long"]["figure_of_merit"]
    assert merit["mean"] == pytest.approx(2000 / 90, rel=0.01)


def test_a_ratio_of_totals_needs_no_warning(load):
    assert not load(FLEETS, {"decision.effectiveness": "=system.operational_availability"}).warnings


def test_the_worth_of_a_point_must_be_yearly_when_periods_differ():
    by_value = {"decision.method": "value", "decision.point_value": "50 EUR"}
    assert "worth in each year" in causes(trial("unequal-points", by_value))
    assert not trial("unequal-points", by_value | {"decision.point_value": "50 EUR/year"}).warnings


def test_net_savings_agree_between_a_run_and_a_simulation(load):
    case = load(FLEETS)
    run = case.run().to_dict()
    simulated = case.simulate(runs=4).to_dict()
    assert run["measure"] == simulated["measure"] == "lcc.annual"
    assert run["comparisons"]["long"]["net_savings"] == pytest.approx(10)
    assert simulated["comparisons"]["long"]["net_savings"]["mean"] == pytest.approx(10)


def test_a_gap_between_totals_over_unlike_periods_is_warned_of():
    case = trial("unequal-points", {COST_MEASURE: "=lcc.annual"})
    assert "sets 10 years against 5" in causes(case.sensitivity(of="costs.op"))
    assert not case.sensitivity(of="pv(costs.op) / pv(1)").warnings


@pytest.mark.parametrize(("timing", "early"), [("end", 0), ("mid", 0.5), ("start", 1)])
def test_the_adjusted_return_runs_from_the_decision(timing, early):
    comparison = trial("sunk-airr", {"study.timing": timing}).run().to_dict()["comparisons"]["new"]
    # Four savings of 5,000 are reinvested at 5 %. At year ends this is 21.2 %.
    grown = 5000 * (1.05**4 - 1) / 0.05 * 1.05**early
    assert comparison["airr"] == pytest.approx((grown / 10000) ** (1 / (4 + early)) - 1)


def test_a_cost_that_is_asked_about_leaves_out_its_sunk_years():
    case = trial("sunk-sensitivity")
    counted = sum(1000 / 1.05**year for year in (4, 5, 6))
    for name in ("costs.op", "costs", "pv(costs.op * (year >= 4))"):
        result = case.sensitivity(of=name)
        assert result.to_dict()["alternatives"]["base"]["base"] == pytest.approx(counted)
        assert not result.warnings
    assert case.explain("costs.op").finding == (
        "costs.op is 3,000 EUR in all, 2,352 EUR at present value, besides 3,000 EUR that is sunk."
    )


def test_a_formula_that_sums_sunk_years_is_warned_of():
    case = trial("sunk-sensitivity")
    scored = trial("sunk-airr", {"decision.effectiveness": "=total(fleet.usage)"})
    for result in (case.sensitivity(of="pv(costs.op)"), case.explain("pv(costs.op)"), scored):
        assert "which are sunk" in causes(result)
    assert not case.explain("lcc.present_value").warnings


@pytest.mark.parametrize("change", [{"study.years": 5}, {"study.from_year": 5}])
def test_a_difference_over_other_years_gives_the_annual_costs(change):
    case = trial("sunk-sensitivity")
    finding = case.diff(case.with_overrides(change)).finding
    assert "its annual cost goes from 1,000 EUR to 1,000 EUR" in finding.replace(".00", "")
    assert "%" not in finding


def test_a_net_income_is_no_percentage_cheaper_and_has_no_shares(load):
    result = load(EARNERS).run()
    assert f"{90 * annuity(0.1, 5):.2f} EUR better off" in result.finding
    assert "%" not in result.finding
    assert re.search(r"sales .* -379.08 +-\n", result.to_text())
    assert "b earns a net 279.08 EUR" in load(EARNERS).run(alternative="b").finding


def test_a_rate_of_return_on_money_received_first_is_called_a_price(load):
    text = (
        load("""
        alternatives.buy.costs.price = { amount = 1000, year = 0 }
        alternatives.lease.costs.rent = 300
    """)
        .run()
        .to_text()
    )
    assert "a lower IRR is better" in " ".join(text.split())
