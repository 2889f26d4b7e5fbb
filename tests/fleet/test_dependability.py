"""Dependability with varying repair times, and with redundant units repaired in the mission.

Expected values come from closed forms, Markov chains and a small simulation. All figures are
invented.
"""

from itertools import product
from math import exp, log
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import lcc_engine

CASES = Path(__file__).with_name("cases")


def mission(hours=720, allowance=0, more=""):
    return f'[mission]\nduration = "{hours} h"\nrepair_allowance = "{allowance} h"\n{more}\n'


def item(name, mtbf, mttr, more="", law="exponential"):
    return f'[items.{name}]\nmtbf = "{mtbf} h"\nmttr = "{mttr} h"\nrepair_time = "{law}"\n{more}\n'


def failing(case):
    return 1 - case.explain("system.dependability").value


def causes(case):
    return " ".join(warning.cause for warning in case.ram().warnings)


def stops_by_chain(mtbfs, mttrs, is_up, hours, pace=lambda _state, _unit: 1):
    """The probability of a stop, from a chain over which units work. Repairs are exponential."""
    states = [state for state in product((1, 0), repeat=len(mtbfs)) if is_up(state)]
    rates = np.zeros((len(states), len(states)))
    for (source, state), unit in product(enumerate(states), range(len(mtbfs))):
        rate = pace(state, unit) / mtbfs[unit] if state[unit] else 1 / mttrs[unit]
        target = (*state[:unit], 1 - state[unit], *state[unit + 1 :])
        rates[source, source] -= rate
        if target in states:
            rates[source, states.index(target)] += rate
    return 1 - linalg.expm(rates * hours)[0].sum()


def test_exponential_repairs_add_up_to_a_gamma_time():
    case = lcc_engine.load(CASES / "dependability-law.toml")
    counts = np.arange(1, 30)
    fitting = stats.poisson.pmf(counts, 0.5) * stats.gamma.cdf(3, counts, scale=2.9)
    answer = case.ram().to_dict()["alternatives"]["base"]
    assert answer["system"]["dependability"]["value"] == pytest.approx(0.824, abs=5e-4)
    assert failing(case) == pytest.approx(1 - exp(-0.5) - fitting.sum(), rel=1e-6)
    assert answer["dependability_by_failures"]["repaired"][1:4] == pytest.approx(fitting[:3], 1e-5)


@pytest.mark.parametrize(("mtbf", "mttr"), [(1e6, 2), (1.2, 0.1), (30, 40)])
def test_rare_and_frequent_failures_keep_their_precision(load, mtbf, mttr):
    counts = np.arange(1, 400)
    too_long = stats.poisson.pmf(counts, 100 / mtbf) @ stats.gamma.sf(10, counts, scale=mttr)
    case = load(mission(100, 10) + item("a", mtbf, mttr))
    assert failing(case) == pytest.approx(too_long, rel=1e-4)


def test_fixed_exponential_and_lognormal_repairs_share_one_allowance(load):
    text = mission(100, 6) + item("a", 90, 3, law="fixed") + item("b", 150, 2)
    case = load(text + item("c", 120, 2.5, 'repair_sd = "3 h"', "lognormal"))
    random = np.random.default_rng(1)
    missions = 400_000
    counts = random.poisson(100 / np.array([[90], [150], [120]]), (3, missions))
    variance = log(1 + (3 / 2.5) ** 2)
    lognormal = random.lognormal(log(2.5) - variance / 2, variance**0.5, counts[2].sum())
    total = 3 * counts[0] + random.gamma(counts[1], 2)
    total += np.bincount(np.repeat(np.arange(missions), counts[2]), lognormal, missions)
    assert failing(case) == pytest.approx(np.mean(total > 6), abs=0.003)


def test_a_lognormal_repair_without_its_spread_is_taken_at_its_mean_with_a_warning(load):
    text = mission(100, 3) + item("a", 200, 2.9, law="lognormal")
    case = load(text + '[decision]\nrequirements = ["system.dependability > 0.5"]')
    assert failing(case) == pytest.approx(1 - 1.5 * exp(-0.5))
    assert "takes lognormal repairs at their mean" in causes(case)


def test_a_pair_wins_when_its_failed_unit_is_repaired_meanwhile():
    result = lcc_engine.load(CASES / "dependability-pair.toml").run()
    answer = result.to_dict()
    assert answer["preferred"] == "pair"
    assert answer["alternatives"]["pair"]["effectiveness"] == pytest.approx(0.983, abs=5e-4)
    assert any("repaired in its mttr while" in line for line in result.conventions)
    assert not result.warnings


def test_the_pair_can_be_left_unrepaired():
    overrides = {"mission.repair_meanwhile": False}
    result = lcc_engine.load(CASES / "dependability-pair.toml", overrides).run()
    answer = result.to_dict()
    assert answer["preferred"] == "single"
    unrepaired = 1 - (1 - exp(-0.72)) ** 2
    assert answer["alternatives"]["pair"]["effectiveness"] == pytest.approx(unrepaired)
    assert any("stays failed" in line for line in result.conventions)


@pytest.mark.parametrize("hours", [10, 60, 2000])
@pytest.mark.parametrize(("units", "needed"), [(2, 1), (3, 2), (5, 3)])
@pytest.mark.parametrize("dormant", [None, 0, 0.4])
def test_a_group_agrees_with_its_chain(load, hours, units, needed, dormant):
    keys = f"quantity = {units}\nneeded = {needed}\n"
    if dormant is not None:
        keys += f'standby = "warm"\ndormant_share = {dormant}'

    def pace(state, unit):
        return 1 if dormant is None or sum(state[:unit]) < needed else dormant

    expected = stops_by_chain(
        [1000] * units, [15] * units, lambda state: sum(state) >= needed, hours, pace
    )
    case = load(mission(hours) + item("a", 1000, 15, keys))
    assert failing(case) == pytest.approx(expected, rel=0.01)


def test_a_bridge_of_unlike_items_agrees_with_its_chain(load):
    mtbfs = [900, 1500, 700, 2000, 1100]
    mttrs = [6, 20, 11, 30, 4]
    text = "".join(map(item, "abcde", mtbfs, mttrs))
    text += '[system]\nstructure = "parallel(series(a, b), series(c, d), series(a, e, d),'
    text += ' series(c, e, b))"\n'

    def is_up(state):
        a, b, c, d, e = state
        return a * b + c * d + a * e * d + c * e * b

    expected = stops_by_chain(mtbfs, mttrs, is_up, 500)
    assert failing(load(mission(500) + text)) == pytest.approx(expected, rel=0.01)


def test_a_backup_stops_the_system_for_its_own_repair(load):
    stage = 'stage = "power"\nstandby = "cold"\n'
    text = item("mains", 2000, 9, stage, "fixed") + item("diesel", 300, 3, stage, "fixed")
    stops = 720 / 2000 * (1 - exp(-9 / 300))
    assert failing(load(mission(720, 2) + text)) == pytest.approx(stops, rel=0.03)
    assert failing(load(mission(720, 4) + text)) < stops / 50


def test_a_changeover_that_fails_stops_the_system_whatever_is_repaired(load):
    keys = 'quantity = 2\nneeded = 1\nstandby = "cold"\nswitch_reliability = 0.9'
    case = load(mission(720) + item("a", 1000, 0.001, keys))
    assert failing(case) == pytest.approx(1 - exp(-0.072), rel=1e-3)
    never = load(mission(720) + item("a", 1000, 40, keys), {"items.a.switch_reliability": 0})
    assert failing(never) == pytest.approx(1 - exp(-0.72))


def test_a_repair_that_outlasts_the_mission_does_not_help(load):
    case = load(mission(100) + item("a", 300, 150, "quantity = 2\nneeded = 1", "fixed"))
    assert failing(case) == pytest.approx((1 - exp(-1 / 3)) ** 2, rel=1e-6)


def test_a_pair_that_wears_stops_at_the_product_of_its_hazards(load):
    case = load(
        mission(500, 0, 'age = "2000 h"')
        + '[items.a]\nlife = "weibull"\nscale = "3000 h"\nshape = 3\nmttr = "10 h"\n'
        + "quantity = 2\nneeded = 1"
    )

    def stopping(time):
        age = (2000 + time) / 3000
        under_repair = age**3 - (age - min(time, 10) / 3000) ** 3
        return 2 * under_repair * 3 * age**2 / 3000

    assert failing(case) == pytest.approx(integrate.quad(stopping, 0, 500)[0], rel=0.02)


def test_each_draw_is_the_answer_at_its_own_values(load):
    text = mission(300, 9) + item("b", 5000, 3, 'repair_sd = "2 h"', "lognormal")
    text += '[items.a]\nmtbf = "900 h"\nquantity = 2\nneeded = 1\nstandby = "cold"\n'
    text += 'repair_time = "exponential"\nmttr = { value = "8 h", low = "4 h", high = "30 h" }\n'
    text += '[costs]\nloss = { amount = "=(1 - system.dependability) * 1000 EUR", year = 0 }'
    answer = load(text).risk(samples=2000).to_dict()["alternatives"]["base"]
    median = stats.triang(4 / 26, 4, 26).median()
    at_median = 1000 * failing(load(text, {"items.a.mttr": f"{median} h"}))
    assert answer["percentiles"]["50"] == pytest.approx(at_median, rel=0.05)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (mission(300) + item("a", 300, 100, "quantity = 3\nneeded = 2"), "often overlap"),
        (
            mission(500)
            + "".join(item(name, 900, 40) for name in "abcdefgh")
            + '[system]\nstructure = "k_of_n(7, a, b, c, d, e, f, g, h)"',
            "often overlap",
        ),
        (
            mission(300, 1.5)
            + item("quick", 300, 1, 'stage = "s"', "fixed")
            + item("slow", 30000, 60, 'stage = "s"', "fixed"),
            "soon follow another",
        ),
        (
            mission(720, 13, "repair_meanwhile = false")
            + item("a", 1000, 12, "quantity = 2\nneeded = 1", "fixed"),
            "soon follow another",
        ),
        (
            mission(720)
            + '[items.a]\nlife = "weibull"\nscale = "500 h"\nshape = 3\nmttr = "9 h"\n'
            + 'quantity = 2\nneeded = 1\nstandby = "cold"',
            "as old as a running one",
        ),
    ],
    ids=["long repairs", "many critical items", "unlike repairs", "unrepaired", "ageing standby"],
)
def test_a_case_outside_the_range_is_warned_of(load, text, cause):
    assert cause in causes(load(text))


def test_a_mission_that_has_no_length_in_time_still_runs_and_says_why_it_has_no_repair(load):
    case = load("""
        [mission]
        duration = "720 cycle"
        repair_allowance = "1 h"
        [items]
        a = { mtbf = "1000 cycle", mttr = "12 h", quantity = 2, needed = 1 }
        [decision]
        requirements = ["system.dependability > 0.5"]
    """)
    assert failing(case) == pytest.approx((1 - exp(-0.72)) ** 2)
    assert "nothing relates mission.duration to time" in causes(case)


def test_an_allocation_buys_only_the_units_that_repair_leaves_necessary(load):
    text = mission(720) + item("a", 1000, 12, "needed = 1", "fixed")
    text += '[allocation]\nminimise = "sum(items.quantity)"\nmax_per_stage = 9\n'
    text += 'subject_to = ["system.dependability >= 0.98"]'
    result = load(text).allocate(frontier=0)
    assert result.to_dict()["alternatives"]["base"]["quantities"] == {"a": 2}
    assert any("repaired in its mttr while" in line for line in result.conventions)
    # Six of 0.513 all fail with a probability of 0.018, and five with 0.036.
    unrepaired = load(text, {"mission.repair_meanwhile": False}).allocate(frontier=0)
    assert unrepaired.to_dict()["alternatives"]["base"]["quantities"] == {"a": 6}


def test_the_range_is_measured_in_the_design_that_is_chosen(load):
    text = mission(600) + item("a", 300, 100, "needed = 1")
    text += '[allocation]\nmaximise = "system.dependability"\nmax_per_stage = 2'
    warnings = load(text).allocate(frontier=0).warnings
    assert any(warning.cause.startswith("in the design for base, repairs") for warning in warnings)
