"""Stock and crews reach availability and cost, and time has one meaning. Figures are invented."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lcc_engine
from tests.equations.repair_chain import RepairChain

CASES = Path(__file__).with_name("cases")
YEAR = 8760


def trial(name, settings=None):
    return lcc_engine.load(CASES / f"{name}.toml", settings)


def figures(result, name="base"):
    return result.to_dict()["alternatives"][name]


def availability(result, name="base"):
    return figures(result, name)["system"]["operational_availability"]["value"]


# From the exact chain of ten systems in constant use, in which one that is down does not fail.
EXACT_AVAILABILITY = {0: 0.7633588, 2: 0.8946753, 4: 0.9649136, 6: 0.9860307}


@pytest.mark.parametrize("workload", ["shared", "lost"])
@pytest.mark.parametrize("spares", EXACT_AVAILABILITY)
def test_a_stock_gives_the_exact_availability(load, spares, workload):
    case = load(f"""
        fleet = {{ size = 10, workload = "{workload}" }}
        items.a = {{ mtbf = "1000 h", mttr = "10 h", turnaround = "300 h", spares_held = {spares} }}
    """)
    assert 1 - availability(case.ram()) == pytest.approx(1 - EXACT_AVAILABILITY[spares], rel=0.01)


@pytest.mark.parametrize("crews", [1, 2, 4])
def test_crews_are_the_machine_repair_queue(load, crews):
    case = load(f"""
        fleet = {{ size = 9, workload = "lost" }}
        support.crews = {crews}
        items.a = {{ mtbf = "200 h", mttr = "40 h", repair_time = "exponential" }}
    """)
    chain = RepairChain(9, mtbf=200, mttr=40, crews=crews)
    assert 1 - availability(case.ram()) == pytest.approx(chain.mean(chain.out) / 9, rel=1e-5)


@pytest.mark.parametrize(("law", "squared_spread"), [("fixed", 0), ("exponential", 1)])
def test_one_crew_of_a_large_fleet_follows_pollaczek_and_khinchine(load, law, squared_spread):
    case = load(f"""
        fleet = {{ size = 3000, usage_rate = "1 h/day" }}
        support.crews = 1
        items.a = {{ mtbf = "1250 h", mttr = "7 h", repair_time = "{law}" }}
    """)
    busy = 3000 / 24 / 1250 * 7
    wait = 7 * busy / (1 - busy) * (1 + squared_spread) / 2
    assert case.explain("peak(sum(system.crew_wait))", unit="h").value == pytest.approx(wait)


def test_an_urgent_repair_interrupts_the_others(load):
    case = load("""
        fleet = { size = 3000, usage_rate = "1 h/day" }
        support.crews = 1
        items.a = { mtbf = "2500 h", mttr = "4 h", repair_priority = 1 }
        items.b = { mtbf = "12500 h", mttr = "20 h" }
    """)
    # The queue with pre-emptive priority: each kind keeps the crew busy for a fifth of the time.
    first = 0.2 * 4 / 2 / 0.8
    second = 20 / 0.8 + (0.2 * 4 + 0.2 * 20) / 2 / (0.8 * 0.6) - 20
    waits = case.explain("system.crew_wait", unit="h").value
    assert [waits["a"][1], waits["b"][1]] == pytest.approx([first, second], rel=1e-4)


def test_a_poor_fill_rate_loses_and_misses_the_requirement():
    result = trial("low-stock").run()
    assert result.preferred == "high"
    assert not figures(result, "low")["feasible"]
    by_cause = figures(result, "low")["downtime_by_cause"]
    assert by_cause["repair"] == pytest.approx(200 * 4)
    assert sum(by_cause.values()) == pytest.approx(figures(result, "low")["downtime"])
    assert "Waiting for a spare" in result.to_text()


def test_run_chooses_the_crews_and_the_stock_that_a_simulation_does():
    assert trial("crews").run().preferred == "three"
    result = trial("five-stocks").run()
    assert result.preferred == "s10"
    assert figures(result, "s10")["present_value"] == pytest.approx(347_000, rel=0.01)


def test_risk_shows_a_bad_draw_as_waiting():
    # The simulated mean with the planned stock. The counts of a bad draw are a little too high.
    mean = figures(trial("hindsight").risk(samples=4000, seed=1))["mean"]
    assert mean == pytest.approx(1_380_000, rel=0.08)


def test_allocate_trades_a_second_unit_against_the_wait_for_a_spare(load):
    text = """
        fleet = { size = 10, usage_rate = "12 h/day" }
        allocation = { minimise = "lcc.present_value", max_per_stage = 2 }
        costs.units = { amount = "=sum(items.quantity) * 10 * 8000 EUR", year = 0 }
        costs.lost_time = "=system.downtime * 40 [EUR/h]"
        [items.pump]
        stage = "pumps"
        mtbf = "4000 h"
        mttr = "4 h"
        turnaround = "30 day"
    """
    for spares, units in ((0, 2), (6, 1)):
        found = figures(load(f"{text}spares_held = {spares}").allocate())
        assert found["quantities"] == {"pump": units}


def test_spares_that_were_bought_still_serve_a_smaller_fleet(load):
    text = """
        fleet = { size = [30, 30, 30, 6, 6], usage_rate = "4 h/day" }
        items.a = { mtbf = "1000 h", mttr = "4 h", turnaround = "60 day", fill_rate = 0.5 }
    """
    case = load(text)
    stock = case.explain("items.a.spares").value.max()
    pipeline = stats.poisson(6 * 4 / 1000 * 60)
    backorders = pipeline.expect(lambda units: np.maximum(units - stock, 0))
    waiting = case.explain("system.spares_downtime", unit="h").value[-1]
    assert waiting == pytest.approx(YEAR * backorders, rel=0.02)


def test_a_redundant_pair_costs_the_same_in_hours_as_in_km():
    in_km = {"fleet.usage_rate": "60000 km/year", "items.pump.mtbf": "90000 km"}
    costs = [figures(trial("part-time-pair", use).run())["present_value"] for use in ({}, in_km)]
    assert costs[0] == pytest.approx(costs[1])
    assert costs[0] == pytest.approx(710_524, rel=1e-3)


@pytest.mark.parametrize("delay", [0, 90])
def test_planned_work_does_not_take_out_the_last_unit(load, delay):
    case = load(f"""
        [items.a]
        mtbf = "40000 h"
        repair = "minimal"
        replace_at = "1095 h"
        mttr = "10 h"
        delay = "{delay} h"
        quantity = 2
        needed = 1
    """)
    # With exponential times out: the other unit fails meanwhile, and both stay out until one ends.
    repair = 10 + delay
    during_repair = 2 / 40000 * repair / 40000 * repair / 2
    during_replacement = 2 / 1095 * 10 / 40000 / (1 / 10 + 1 / repair)
    down = YEAR * (during_repair + during_replacement)
    assert case.explain("peak(system.downtime)", unit="h").value == pytest.approx(down, rel=0.03)


def test_all_alternatives_have_one_basis_which_is_printed():
    down = 6000 / 400 * 8
    for settings, basis, time in (
        ({}, "calendar", YEAR),
        ({"system.availability_basis": "operating"}, "operating", 6000),
    ):
        result = trial("availability-unit", settings).run()
        for name in ("in_hours", "in_km"):
            assert availability(result, name) == pytest.approx(time / (time + down))
            assert figures(result, name)["availability_basis"] == basis
        assert any(f"on the {basis} basis" in line for line in result.conventions)


def test_a_simulation_has_the_same_basis():
    result = trial("availability-unit").simulate(runs=20)
    for name in ("in_hours", "in_km"):
        mean = figures(result, name)["operational_availability"]["mean"]
        assert 1 - mean == pytest.approx(120 / (YEAR + 120), rel=0.02)


def test_unlike_bases_are_refused(problems):
    (problem,) = problems("""
        items.a = { mtbf = "400 h", mttr = "8 h" }
        alternatives = { one = {}, other.system.availability_basis = "calendar" }
    """)
    assert "system.availability_basis differs between one and other" in problem.cause


def test_the_operating_basis_needs_hours(problems):
    (problem,) = problems("""
        fleet.usage_rate = "300 km/day"
        items.a = { mtbf = "4000 km", mttr = "8 h" }
        system.availability_basis = "operating"
    """)
    assert (problem.line, "usage_ratios" in problem.remedy) == (3, True)


def test_a_calendar_that_is_overfull_is_flagged():
    (warning,) = trial("overfull").warnings
    assert "overfill the calendar: 59 % of the planned use" in warning.cause

    lost = trial("overfull", {"fleet.workload": "lost"})
    assert not lost.warnings
    found = figures(lost.run())
    assert found["downtime"] == pytest.approx(YEAR * 2888 / 4888)
    assert found["delivered_share"] == pytest.approx(2000 / 4888)
    assert found["cost_per_use"]["value"] == pytest.approx(100 * 2888 / 2000)


def test_lost_use_follows_the_draws(load):
    case = load("""
        fleet.workload = "lost"
        items.a.mtbf = "100 h"
        items.a.mttr = { value = "50 h", low = "0 h", high = "100 h", distribution = "uniform" }
        costs.repairs = { amount = "=sum(items.failures) * 1 EUR", year = 1 }
    """)
    # The mean of 8760 / (100 + mttr), discounted by a year.
    mean = figures(case.risk(samples=4000, seed=1))["mean"]
    assert mean == pytest.approx(87.6 * np.log(2) / 1.1, rel=0.01)


def test_lost_use_is_named_if_it_cannot_be_counted(load):
    (warning,) = load('fleet.workload = "lost"\nitems.a.mtbf = "100 h"').warnings
    assert warning.cause.startswith("fleet.workload is not counted, because items.a has no mttr")


@pytest.mark.parametrize(
    ("key", "formula"),
    [
        ("support.crews", "ceil(peak(system.downtime) / 2000 h)"),
        ("items.a.spares_held", "if(system.operational_availability < 0.999, 50, 40)"),
    ],
)
def test_support_that_is_sized_on_the_downtime_still_loads(load, key, formula):
    case = load(f"""
        fleet = {{ size = 5, usage_rate = "12 h/day" }}
        items.a.mtbf = "1000 h"
        items.a.mttr = "8 h"
        items.a.turnaround = "1 h"
        {key} = "={formula}"
        costs.lost_time = "=system.downtime * 1 [EUR/h]"
    """)
    (warning,) = case.warnings
    assert warning.cause.startswith(f"{key} rests on the downtime")
    assert figures(case.run())["downtime"] == pytest.approx(5 * 5 * 4.38 * 8, rel=1e-3)
    left_out = "crews" if key == "support.crews" else "spares"
    assert not any("mean waits" in line and left_out in line for line in case.run().conventions)


BACKUP = """
    fleet = { size = 4, usage_rate = "6000 h/year" }
    costs.lost_time = "=system.downtime * 300 [EUR/h]"
    [items]
    main = { stage = "gen", standby = "cold", mtbf = "12000 h", mttr = "24 h", delay = "60 day" }
    backup = { stage = "gen", mtbf = "600 h", mttr = "24 h", turnaround = "30 day" }
"""


def test_the_failures_of_a_backup_bunch_and_empty_its_shelf(load):
    case = load(BACKUP, {"study.years": 20})
    # An event simulation written apart from the engine gives 3,337 h. Steady demand gives 1,771 h.
    assert 3337 < figures(case.run())["downtime"] < 1.25 * 3337
    assert any("may be too high" in warning.cause for warning in case.warnings)
    assert any("bunch while it stands in" in warning.cause for warning in case.warnings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"items.main.dormant_share": 0.3}, "cold standby, but ages at the stated dormant_share"),
        ({"items.main.stage": "Gen"}, "main has standby, but is alone in the stage Gen"),
    ],
)
def test_standby_that_cannot_be_meant_is_queried(load, settings, words):
    assert any(words in warning.cause for warning in load(BACKUP, settings).warnings)


def test_crews_and_a_lognormal_repair_time_without_its_spread_still_load(load):
    case = load("""
        support.crews = 1
        items.a = { mtbf = "9000 h", mttr = "4 h", repair_time = "lognormal" }
        costs.lost_time = "=system.downtime * 1 [EUR/h]"
    """)
    (warning,) = case.warnings
    assert "a has no repair_sd" in warning.cause
    assert figures(case.run())["downtime"] == pytest.approx(5 * YEAR / 9000 * 4)
