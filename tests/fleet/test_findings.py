"""What `run`, `simulate` and `report` say of lost time, and which alternatives a report simulates.

All figures are invented.
"""

from pathlib import Path

import pytest

import lcc_engine

CASES = Path(__file__).with_name("cases")

# Down for 100 h in every 500 h, against 100 h in every 10,000 h.
TWO_PUMPS = """
[alternatives.cheap]
inputs.price = "100000 EUR"
items.pump = { mtbf = "400 h", mttr = "100 h" }
[alternatives.sturdy]
inputs.price = "200000 EUR"
items.pump = { mtbf = "9900 h", mttr = "100 h" }
[costs]
purchase = { amount = "=price", year = 0 }
"""


def test_run_says_that_the_winner_is_down_more(load):
    result = load(TWO_PUMPS).run()
    assert result.finding.startswith("cheap is preferred")
    assert "cheap is down more than sturdy (20.0 % of the time, against 1.0 %)" in result.finding
    assert result.to_dict()["unpriced"]["rival"] == "sturdy"


@pytest.mark.parametrize(
    "line",
    [
        'lost = "=system.downtime * 0.1 [EUR/h]"',
        'lost = "=system.corrective_downtime * 0.1 [EUR/h]"',
        'lost = "=(1 - system.operational_availability) * 10 EUR"',
        'lost = "=sum(items.failures * items.downtime) * 0.1 [EUR/h]"',
        '[decision]\nrequirements = ["system.operational_availability >= 0.5"]',
        '[decision]\neffectiveness = "=system.operational_availability"',
    ],
)
def test_lost_time_that_the_case_weighs_needs_no_remark(load, line):
    answer = load(TWO_PUMPS + line).run().to_dict()
    assert answer["preferred"] == "cheap"
    assert answer["unpriced"] is None


@pytest.mark.parametrize(
    "line",
    [
        'energy = "=system.operational_availability * 900 EUR"',
        'labour = "=sum(items.failures * items.mttr) * 0.1 [EUR/h]"',
        'visits = "=system.task_downtime * 5 [EUR/h]"\n'
        '[tasks]\nwash = { every = "1 month", duration = "1 h" }',
        '[decision]\nrequirements = ["system.mtbf >= 100 h"]',
    ],
)
def test_what_rewards_lost_time_or_weighs_something_else_is_no_price(load, line):
    assert load(TWO_PUMPS + line).run().to_dict()["unpriced"]["alternative"] == "cheap"


def test_a_winner_that_serves_best_needs_no_remark(load):
    answer = load(TWO_PUMPS, {"alternatives.sturdy.inputs.price": "1000 EUR"}).run().to_dict()
    assert (answer["preferred"], answer["unpriced"]) == ("sturdy", None)


def test_the_report_says_it_once(load):
    assert load(TWO_PUMPS).report(runs=40).finding.count("is down more than sturdy") == 1


def test_lost_margin_prefers_the_sturdy_pump_however_it_is_written():
    factored = "=fleet.usage * margin * (1 - system.operational_availability)"
    for overrides in ({}, {"costs.lost": factored}):
        answer = lcc_engine.load(CASES / "brackets.toml", overrides).simulate(runs=40).to_dict()
        assert (answer["preferred"], answer["unpriced"]) == ("sturdy", None)


def test_a_price_on_use_not_achieved_is_not_called_zero_where_it_is_priced(load):
    case = load(TWO_PUMPS + 'lost = "=(fleet.usage - system.uptime) * 10 [EUR/h]"')
    assert any("do all the planned use" in warning.cause for warning in case.run().warnings)
    simulated = case.simulate(runs=40)
    assert simulated.to_dict()["alternatives"]["cheap"]["costs"]["lost"]["mean"] > 0
    assert not any("is zero" in warning.cause for warning in simulated.warnings)


def test_a_report_simulates_every_stock():
    answer = lcc_engine.load(CASES / "five-stocks.toml").report(runs=300).to_dict()["simulate"]
    assert list(answer["alternatives"]) == ["s2", "s4", "s6", "s8", "s10"]
    assert answer["preferred"] == "s10"
    cost = answer["alternatives"]["s10"]["present_value"]["mean"]
    assert cost == pytest.approx(347_000, rel=0.03)


def test_a_report_leaves_out_only_what_no_history_can_save(load):
    report = load(
        TWO_PUMPS
        + """
[alternatives.gilded]
inputs.price = "900000 EUR"
items.pump = { mtbf = "99000 h", mttr = "100 h" }
[decision]
requirements = ["price <= 500000 EUR", "system.operational_availability >= 0.9"]
"""
    ).report(runs=40)
    answer = report.to_dict()
    assert list(answer["simulate"]["alternatives"]) == ["cheap", "sturdy"]
    assert answer["not_simulated"] == {"gilded": "price <= 500000 EUR"}
    assert "Not simulated, since no history can meet" in report._repr_html_()


def test_a_slow_supplier_costs_the_same_and_is_said_to_be_down_more():
    result = lcc_engine.load(CASES / "slow-supplier.toml").simulate(runs=60)
    saving = result.to_dict()["comparisons"]["slow"]["net_savings"]
    assert saving["low"] <= 0 <= saving["high"]
    assert "slow is down more than fast" in result.finding


def test_a_simulation_sets_the_use_delivered_against_that_planned(load):
    result = load(TWO_PUMPS).simulate(runs=40)
    cheap = result.to_dict()["alternatives"]["cheap"]
    assert (cheap["workload"], cheap["availability_basis"]) == ("shared", "operating")
    assert cheap["usage"]["analytic"] == pytest.approx(5 * 8760)
    # Round the clock, there is no time to make up for the fifth that it is down.
    assert cheap["delivered"]["analytic"] == pytest.approx(0.8 * 5 * 8760)
    assert cheap["delivered"]["mean"] == pytest.approx(0.8 * 5 * 8760, rel=0.02)
    [cause] = [warning.cause for warning in result.warnings if "cannot deliver" in warning.cause]
    assert cause.startswith("cheap")


@pytest.mark.parametrize("setting", [{"fleet.usage_rate": "8 h/day"}, {"fleet.workload": "lost"}])
def test_use_that_is_made_up_or_meant_to_be_lost_needs_no_warning(load, setting):
    warnings = load(TWO_PUMPS, setting).simulate(runs=40).warnings
    assert not any("cannot deliver" in warning.cause for warning in warnings)


def test_counts_that_lose_nothing_to_downtime_do_not_count_it_twice(load):
    cost = 'x = "=sum(items.failures) * system.operational_availability * 1 EUR"'
    warnings = load(TWO_PUMPS + cost, {"fleet.usage_rate": "4 h/day"}).simulate(runs=40).warnings
    assert not any("counts twice" in warning.cause for warning in warnings)


@pytest.mark.parametrize("redundancy", ["", "quantity = 2\nneeded = 1"])
def test_the_expected_waits_stand_beside_the_simulated(load, redundancy):
    case = load(f"""
        fleet = {{ size = 12, usage_rate = "10 h/day" }}
        support.crews = 1
        [items.a]
        mtbf = "900 h"
        mttr = "40 h"
        turnaround = "30 day"
        spares_held = 4
        {redundancy}
    """)
    causes = case.simulate(runs=200).to_dict()["alternatives"]["base"]["downtime_by_cause"]
    assert causes["spares"]["analytic"] == pytest.approx(causes["spares"]["mean"], rel=0.25)
    assert causes["crew"]["analytic"] > 0


def test_a_choice_is_overturned_even_while_the_best_of_the_others_is_open(load):
    # A penalty above 1,100 h of downtime in a year never falls on the mean of 1,000 h.
    report = load("""
        [fleet]
        usage_rate = "4000 h/year"
        [costs]
        purchase = { amount = "=price", year = 0 }
        penalty = "=max(system.downtime - 1100 h, 0 h) * 100 [EUR/h]"
        [alternatives]
        lumpy = { inputs.price = "1000 EUR", items.a = { mtbf = "4000 h", mttr = "1000 h" } }
        smooth = { inputs.price = "2000 EUR", items.a = { mtbf = "40 h", mttr = "10 h" } }
        twin = { inputs.price = "2000 EUR", items.a = { mtbf = "40.1 h", mttr = "10.02 h" } }
    """).report(runs=60)
    answer = report.to_dict()
    assert (answer["run"]["preferred"], answer["simulate"]["resolved"]) == ("lumpy", False)
    assert report.finding.startswith("The expected counts and the simulation disagree")


def test_a_simulation_prints_its_workload_and_its_basis(load):
    conventions = " ".join(load(TWO_PUMPS).simulate(runs=30).conventions)
    assert "on the operating basis" in conventions
    assert "Systems that are up do the work of those that are down" in conventions
