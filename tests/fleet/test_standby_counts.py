"""The counts of a standby group follow what really runs. All figures are invented."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lcc_engine
from tests.equations.methods import replaced_on_failure
from tests.equations.standby_chain import running_while_up

CASES = Path(__file__).with_name("cases")
AMPLE_STOCK = {"support.fill_rate": 1 - 1e-10}


def in_all(case, name):
    return case.explain(f"total({name})").value


def test_one_wearing_unit_runs_until_it_fails():
    case = lcc_engine.load(CASES / "standby-wear.toml")
    [one_position] = replaced_on_failure(stats.weibull_min(3, scale=3e4), 1e5, [0, 4e4]).failures
    assert in_all(case, "items.pump.failures") == pytest.approx(10 * one_position, rel=2e-3)
    assert in_all(case, "items.pump.running_actions") == pytest.approx(20 * one_position, rel=1e-3)


@pytest.mark.parametrize("hours_a_day", [24, 8])
def test_a_backup_fails_while_it_stands_in(hours_a_day):
    settings = AMPLE_STOCK | {"fleet.usage_rate": f"{hours_a_day} h/day"}
    case = lcc_engine.load(CASES / "backup.toml", settings)
    # A repair goes on round the clock, so part-time use makes it shorter in hours of use.
    times_out = np.array([144, 24]) * hours_a_day / 24
    main, backup = running_while_up([1 / 4000, 1 / 500], times_out, needed=1)
    use = 10 * 10 * 365 * hours_a_day
    assert in_all(case, "items.main.failures") == pytest.approx(use * main / 4000)
    assert in_all(case, "items.backup.failures") == pytest.approx(use * backup / 500)


def test_the_backup_is_priced_and_gets_spares():
    case = lcc_engine.load(CASES / "backup.toml", AMPLE_STOCK)
    assert in_all(case, "items.backup.failures") == pytest.approx(58.5, abs=0.1)
    # The reference leaves out the 0.14 % of the use for which both units are out.
    present_value = case.run().to_dict()["alternatives"]["base"]["present_value"]
    assert present_value == pytest.approx(687_664, rel=2e-3)
    assert "standby" not in case.budget().to_dict()["conventions"][-1].partition("Not counted")[2]
    assert case.explain("items.backup.spares").value[1] > 0


def test_the_unit_of_use_makes_no_difference(load):
    def failures(use, main, backup):
        case = load(f"""
            fleet.usage_rate = "{use}"
            items.main = {{ stage = 1, standby = "cold", mtbf = "{main}", mttr = "9 day" }}
            items.backup = {{ stage = 1, mtbf = "{backup}", mttr = "1 day" }}
        """)
        return in_all(case, "items.backup.failures")

    in_hours = failures("8 h/day", "2000 h", "400 h")
    assert failures("400 km/day", "100000 km", "20000 km") == pytest.approx(in_hours)


def simulated(lives, times_out, dormant, hours, runs):
    """The failures of each Weibull unit of a group that needs one, in some hours of running."""
    generator = random.Random(3)
    failures = np.zeros(len(lives))
    units = range(len(lives))
    for _ in range(runs):
        left = [generator.weibullvariate(*life) for life in lives]
        away = [0.0 for _ in units]
        to_do = hours
        while to_do > 0:
            first = next((unit for unit in units if not away[unit]), None)
            paces = [0 if away[unit] else 1 if unit == first else dormant for unit in units]
            waits = [away[u] or (left[u] / paces[u] if paces[u] else math.inf) for u in units]
            step = min(waits)
            to_do -= step * (first is not None)
            for unit in units:
                left[unit] -= step * paces[unit]
                if away[unit]:
                    away[unit] -= step
                elif waits[unit] == step and to_do > 0:
                    failures[unit] += 1
                    left[unit] = generator.weibullvariate(*lives[unit])
                    away[unit] = times_out[unit]
    return failures / runs


@pytest.mark.parametrize(("standby", "dormant"), [("cold", 0), ("warm", 0.3)])
def test_wearing_units_agree_with_a_simulation(load, standby, dormant):
    case = load(f"""
        [items.main]
        stage = 1
        standby = "{standby}"
        dormant_share = {dormant}
        life = "weibull"
        scale = "5000 h"
        shape = 3
        mttr = "400 h"
        [items.backup]
        stage = 1
        quantity = 2
        life = "weibull"
        scale = "2500 h"
        shape = 2
        mttr = "100 h"
    """)
    lives = [(5000, 3), (2500, 2), (2500, 2)]
    main, *backups = simulated(lives, [400, 100, 100], dormant, 5 * 8760, runs=1500)
    assert in_all(case, "items.main.failures") == pytest.approx(main, rel=0.04)
    assert in_all(case, "items.backup.failures") == pytest.approx(sum(backups), rel=0.05)


@pytest.mark.parametrize(("mtbf", "mttr", "is_warned"), [(20000, 800, True), (1000, 50, False)])
def test_a_wearing_backup_with_a_few_long_stints_is_warned_of(load, mtbf, mttr, is_warned):
    case = load(f"""
        items.main = {{ stage = 1, standby = "cold", mtbf = "{mtbf} h", mttr = "{mttr} h" }}
        items.backup = {{ stage = 1, life = "weibull", scale = "3000 h", shape = 3, mttr = "9 h" }}
        costs.repairs = "=sum(items.failures) * 1 EUR"
    """)
    _, expected = simulated([(mtbf, 1), (3000, 3)], [mttr, 9], 0, 5 * 8760, runs=1500)
    assert (in_all(case, "items.backup.failures") < 0.9 * expected) == is_warned
    assert any("few long stints" in warning.cause for warning in case.model.warnings) == is_warned


def test_like_units_at_a_constant_rate_do_all_the_planned_work(load):
    case = load("""
        items.first = { stage = 1, standby = "cold", mtbf = "876 h", mttr = "300 h", needed = 2 }
        items.others = { stage = 1, mtbf = "876 h", mttr = "300 h", quantity = 3 }
    """)
    assert in_all(case, "sum(items.failures)") == pytest.approx(5 * 2 * 10)


def test_a_delay_that_rests_on_the_counts_still_runs_and_is_warned_of(load):
    case = load("""
        inputs.wait = "=items.main.failures * 2 h"
        items.main = { stage = 1, standby = "cold", mtbf = "876 h", mttr = "9 h", delay = "=wait" }
        items.backup = { stage = 1, mtbf = "500 h", mttr = "9 h" }
    """)
    assert in_all(case, "items.main.failures") == pytest.approx(50)
    [warning] = case.model.warnings
    assert "the time for which main is out rests on the counts" in warning.cause


def test_a_group_that_is_too_large_to_follow_is_warned_of(load):
    rows = [f'items.u{n} = {{ stage = 1, mtbf = "876 h", mttr = "9 h" }}' for n in range(10)]
    case = load("\n".join(rows).replace(" }", ', standby = "cold" }', 1))
    assert in_all(case, "sum(items.failures)") == pytest.approx(50)
    [warning] = case.model.warnings
    assert "too large to follow" in warning.cause


def test_a_case_about_a_mission_alone_needs_no_yearly_use(load):
    case = load("""
        mission.duration = "100 km"
        [items.pump]
        life = "weibull"
        scale = "3000 km"
        shape = 2
        quantity = 2
        needed = 1
        standby = "cold"
        mttr = "3 h"
    """)
    assert case.explain("items.pump.mission_failures").value == pytest.approx((100 / 3000) ** 2)


def test_a_fleet_of_no_systems_has_no_failures(load):
    case = load("""
        fleet.size = 0
        [items.pump]
        life = "weibull"
        scale = "900 h"
        shape = 2
        quantity = 2
        needed = 1
        standby = "cold"
        mttr = "9 h"
        replace_at = "1 month"
    """)
    assert in_all(case, "items.pump.failures + items.pump.replacements") == 0
