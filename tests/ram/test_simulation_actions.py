"""When planned replacements are made, and when false alarms come. The data are invented."""

import numpy as np
import pytest

from lcc_engine.ram.renewal.counts import expected_counts
from lcc_engine.ram.spares import stock
from lcc_engine.ram.structure.layout import Block
from lcc_engine.ram.structure.mission import scaled_law
from lcc_engine.ram.structure.structure import Structure
from tests.ram.test_simulation import agrees, down, run
from tests.ram.test_simulation_plans import item, plan_of
from tests.ram.test_simulation_rules import clockwork, dated


@pytest.mark.parametrize("crews", [1, 3, np.inf])
@pytest.mark.parametrize("standby", [False, True])
@pytest.mark.parametrize(("units", "needed"), [(2, 1), (5, 3)])
def test_redundant_units_that_fall_due_together_take_turns(units, needed, standby, crews):
    group = Block("a", (0,), (units,), needed, standby=standby)
    histories = run(plan_of(dated(600, quantity=units, mttr=50), blocks=[group], crews=crews), 1)
    assert (histories.replacements.item(), histories.up.item()) == (units, 1000)


def test_as_many_are_replaced_at_once_as_can_be_spared():
    """Two start at 900 h, and two more at 960 h. The fifth would start at 1020 h."""
    group = Block("a", (0,), (5,), needed=3)
    histories = run(plan_of(dated(900, quantity=5, mttr=60), blocks=[group]), 1)
    assert histories.replacements.item() == 4


def test_the_units_of_one_path_are_replaced_together_while_the_other_path_runs():
    structure = Structure.from_blocks("parallel(series(a, b), series(c, d))")
    parts = [dated(hours, mttr=60) for hours in (900, 910, 905, 920)]
    histories = run(plan_of(*parts, structure=structure), 1)
    # The second path goes out at 970 h, when the first is whole again.
    assert (histories.up.item(), histories.crew_hours.item()) == (1000, 2 * 60 + 2 * 30)


def test_a_replacement_waits_for_the_repair_of_its_backup_and_may_fail_meanwhile():
    def histories(life):
        parts = clockwork(590, mttr=100), clockwork(life, replace_at=600 / life, mttr=30)
        return run(plan_of(*parts, blocks=[Block("pair", (0, 1), (1, 1), 1)]), 1)

    assert (histories(800).replacements.sum(), histories(800).up.item()) == (1, 1000)
    assert histories(680).replacements.sum() == 0
    assert down(histories(680), "repair").item() == pytest.approx(10)


def test_units_without_a_backup_are_replaced_in_one_stop():
    histories = run(plan_of(dated(600, quantity=3, mttr=50)), 1)
    assert down(histories, "replacement").item() == pytest.approx(50)


def test_a_replacement_is_finished_once_begun_but_the_next_yields_to_any_repair():
    """The crew replaces one unit from 600 h to 700 h, and the repair then goes before the other."""
    planned = dated(600, quantity=2, mttr=100, priority=1)
    broken = clockwork(650, mttr=10, priority=2)
    histories = run(plan_of(planned, broken, crews=1, blocks=[Block("a", (0,), (2,), 0)]), 1)
    hours = [down(histories, "crew"), down(histories, "repair"), histories.crew_hours]
    assert np.ravel(hours) == pytest.approx([50, 10, 210])


def test_a_replacement_that_is_known_in_advance_takes_nothing_from_the_shelf():
    histories = run(plan_of(dated(300, stock=0, turnaround=500), size=[4]), 1)
    assert (histories.replacements.item(), histories.stock_outs.item()) == (12, 0)


def test_false_alarms_and_failures_together_are_a_poisson_demand():
    part = item(1e5, quantity=1000, extra_actions=3, stock=7, turnaround=100)
    blocks = [Block("a", (0,), (1000,), 1)]
    histories = run(plan_of(part, hours=5000, size=[1, 1], blocks=blocks), 500)
    agrees(histories.stock_outs[:, 0, 1], 200 * stock.chance_of_at_least(7, 4), within=0.08)


@pytest.mark.parametrize(
    ("law", "shape"), [("weibull", 3), ("weibull", 0.7), ("gamma", 3), ("lognormal", 0.5)]
)
@pytest.mark.parametrize(("repair", "limit"), [(1, np.inf), (0, np.inf), (1, 0.8), (0.4, 1.5)])
def test_false_alarms_keep_their_proportion_to_the_failures_of_each_year(law, shape, repair, limit):
    part = item(
        2000, law=law, shape=shape, repair=repair, replace_at=limit, start=0.3, extra_actions=0.7
    )
    histories = run(plan_of(part, size=[20] * 3), 1000)
    ages = 0.3 + np.arange(4) / 2
    right = expected_counts(scaled_law(law, shape, 0), ages, repair=repair, replace_at=limit)
    agrees(histories.failures[:, 0] / 20, np.diff(right.failures), within=0.15)
    agrees(histories.extra_actions[:, 0] / 20, 0.7 * np.diff(right.failures), within=0.2)


def test_a_false_alarm_stops_the_system_but_is_no_failure_of_it():
    histories = run(plan_of(item(100, mttr=1e-3, extra_actions=2)), 20)
    assert (histories.stops == histories.failures[:, 0]).all()
    actions = histories.failures + histories.extra_actions
    assert down(histories, "repair") == pytest.approx(1e-3 * actions[:, 0])
