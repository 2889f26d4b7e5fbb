"""A mission with other clocks, planned replacements and fleets. All figures are invented."""

from math import exp

import numpy as np
import pytest

from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.replacements import given

approx = pytest.approx


@pytest.mark.parametrize("duration", ["48 h", "576 cycle", "3456 km"])
def test_a_mission_in_any_unit_of_use_runs_without_a_break(load, duration):
    # It takes 2 days, although the fleet's usual use would spread it over 8.
    case = load(f"""
        fleet = {{ usage_rate = "6 h/day", usage_ratios = ["12 cycle/h", "72 km/h"] }}
        mission.duration = "{duration}"
        items.seal.mtbf = "20 day"
    """)
    assert case.explain("system.reliability").value == approx(exp(-2 / 20))


@pytest.mark.parametrize(("age", "since"), [(100, 0), (300, 0), (600, 0), (700, 0), (340, 40)])
def test_a_unit_starts_new_if_its_replacement_falls_due_as_the_mission_starts(load, age, since):
    # In multiples of the scale the ages are 0.3 / 0.1 and the like, which fall short of whole.
    case = load(f"""
        mission = {{ duration = "50 h", age = "{age} h" }}
        items.belt = {{ life = "weibull", scale = "1000 h", shape = 2, replace_at = "100 h" }}
    """)
    hazard = ((since + 50) / 1000) ** 2 - (since / 1000) ** 2
    assert case.explain("system.reliability").value == approx(exp(-hazard))


@pytest.mark.parametrize("sent", ["fleet.size", "mission.systems"])
@pytest.mark.parametrize(("systems", "needed"), [(3, 2), (3.4, 2), (3.6, 2), (3, 1.2), (3, 1.8)])
def test_only_whole_systems_set_out_and_a_part_that_is_needed_takes_a_whole_one(
    load, sent, systems, needed
):
    text = 'mission.duration = "1 h"\nitems.engine.reliability = 0.9'
    case = load(text, {sent: systems, "mission.systems_needed": needed})
    two_of_three = 0.9**3 + 3 * 0.9**2 * 0.1
    assert case.explain("system.fleet_reliability").value == approx(two_of_three)


def test_each_trial_renews_the_system_at_its_own_interval(load):
    case = load("""
        system.renewed_every = "500 h"
        items.pump = { mtbf = "1000 h", quantity = 2, needed = 1 }
    """)
    alternative = case.model.first
    life = alternative.node("system.renewed_mttf")
    evaluate = Evaluator([alternative], [life], [given(alternative, "system.renewed_every")])
    intervals = np.array([100.0, 500.0, 3000.0])
    (lives,) = evaluate([intervals])
    # The pair's reliability is 2 exp(-t / m) - exp(-2 t / m), for a mean life m of one pump.
    one_fails = 1 - np.exp(-intervals / 1000)
    time_up = 2000 * one_fails - 500 * (1 - np.exp(-intervals / 500))
    assert lives.ravel() == approx(time_up / one_fails**2)
