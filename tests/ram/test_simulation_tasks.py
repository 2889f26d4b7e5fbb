"""Where tasks start, and the items that they renew. The data are invented."""

import numpy as np
import pytest

from lcc_engine.ram.structure.layout import Block
from tests.ram.test_simulation import agrees, down, run
from tests.ram.test_simulation_plans import item, plan_of
from tests.ram.test_simulation_rules import clockwork, dated

SPREAD = {"is_spread": True}


def wearing(**stated):
    """Under minimal repair, it has failed (hours / 1000)^2 times since it was new."""
    return item(1000, law="weibull", shape=2, repair=0, **stated)


@pytest.mark.parametrize(
    ("start", "actions"),
    [(0, [0, 0, 2, 1, 0]), (0.5, [0, 2, 0, 1, 2]), (2.7, [2, 0, 0, 3, 0]), (1, [0, 0, 2, 1, 0])],
)
def test_a_task_falls_due_for_each_delivery_at_its_own_age(start, actions):
    plan = plan_of(size=[2, 3, 3, 3, 3], tasks=[{"every": 3000, "start": start}])
    assert run(plan, 1).task_actions.ravel().tolist() == actions


def test_a_larger_task_in_the_past_takes_the_place_of_the_next_smaller_one():
    """At an age of 2600 h, that of 2500 h has displaced the one of 3000 h."""
    tasks = [{"every": 1000, "start": 2.6}, {"every": 2500, "start": 1.04, "includes": (0,)}]
    assert run(plan_of(size=[1] * 2, tasks=tasks), 1).task_actions[0, 0].tolist() == [0, 1]


@pytest.mark.parametrize("larger", [1200, 1750, 4000])
def test_tasks_that_are_spread_come_at_their_rates_in_every_year(larger):
    tasks = [{"every": 400}, {"every": larger, "includes": (0,)}, {"every": 730}]
    size = np.array([1, 3, 2])
    histories = run(plan_of(size=size, tasks=[task | SPREAD for task in tasks]), 5000)
    rates = [1000 / 400 - 1000 / larger, 1000 / larger, 1000 / 730]
    agrees(histories.task_actions, np.outer(rates, size))


def test_spread_tasks_stay_aligned_and_the_systems_take_turns():
    tasks = [{"every": 1000} | SPREAD, {"every": 4000, "includes": (0,)} | SPREAD]
    actions = run(plan_of(size=[40] * 4, tasks=tasks), 50).task_actions
    assert (actions.sum(axis=1) == 40).all()
    assert np.abs(actions[:, 1] - 10).max() <= 2


def test_a_task_makes_its_items_new_without_a_replacement_or_a_spare():
    parts = wearing(quantity=2, stock=1000, turnaround=np.inf), wearing()
    plan = plan_of(*parts, size=[5] * 4, tasks=[{"every": 2000, "renews": (0,)}])
    histories = run(plan)
    agrees(histories.failures / 5, [[2, 6, 2, 6], [1, 3, 5, 7]])
    assert not histories.replacements.any()
    never_failing = item(stock=0, turnaround=100)
    tasks = [{"every": 100, "renews": (0,)}]
    assert not run(plan_of(never_failing, tasks=tasks), 1).stock_outs.any()


def test_an_aged_fleet_has_had_its_renewals_in_the_past():
    """The systems are 5000 h old, so the item is 1000 h old. A later delivery is new."""
    tasks = [{"every": 2000, "start": 2.5, "renews": (0,)}]
    histories = run(plan_of(wearing(start=5), size=[5, 10, 10], tasks=tasks))
    agrees(histories.failures[:, 0] / 5, [3, 1 + 1, 3 + 3])


def test_the_items_of_a_staggered_fleet_are_as_old_as_their_last_renewal():
    """Nine failures come in each cycle of three years, whenever a system is delivered."""
    tasks = [{"every": 3000, "renews": (0,)} | SPREAD]
    size = np.array([2, 5, 5, 5])
    agrees(run(plan_of(wearing(), size=size, tasks=tasks), 4000).failures[:, 0], 3 * size)


def test_a_calendar_replacement_counts_from_the_last_renewal_in_a_later_delivery():
    """In each cycle of 3000 h, the unit is replaced at 1300 h and 2600 h."""
    tasks = [{"every": 3000, "renews": (0,)} | SPREAD]
    plan = plan_of(dated(1300, life=1e15), size=[0, 0, 9, 9], tasks=tasks)
    agrees(run(plan).replacements[:, 0], [0, 0, 6, 6])


@pytest.mark.parametrize("by_calendar", [False, True])
def test_a_renewal_takes_the_place_of_a_replacement_that_is_due_with_it(by_calendar):
    tasks = [{"every": 500, "renews": (0,), "by_calendar": by_calendar}]
    part = item(1000, law="weibull", offset=9, replace_at=0.25)
    assert run(plan_of(part, tasks=tasks), 1).replacements.item() == 2


def test_a_renewal_calls_off_a_replacement_that_waits_for_a_crew():
    tasks = [{"every": 700, "renews": (1,), "by_calendar": True}]
    parts = clockwork(550, mttr=200), dated(600, mttr=10)
    histories = run(plan_of(*parts, tasks=tasks, crews=1), 1)
    assert (histories.replacements.sum(), histories.up.item()) == (0, pytest.approx(800))


def test_a_replacement_that_waited_behind_one_that_is_called_off_goes_ahead():
    """Two units wait for the first of their trio, which is back at 650 h.

    Both crews are then busy until 800 h, and a task renews the second unit at 700 h.
    """
    parts = clockwork(590, mttr=210, downtime=60), dated(600, mttr=10), dated(610, mttr=10)
    other = clockwork(620, mttr=180, downtime=0)
    tasks = [{"every": 700, "renews": (1,), "by_calendar": True}]
    trio = Block("trio", (0, 1, 2), (1, 1, 1), 2)
    histories = run(plan_of(*parts, other, blocks=[trio], tasks=tasks, crews=2), 1)
    assert histories.replacements.ravel().tolist() == [0, 0, 1, 0]


def test_a_unit_that_is_renewed_while_it_is_out_stays_out_until_it_is_mended():
    """Left as old as it was, it would fail again at once."""
    tasks = [{"every": 700, "renews": (0,), "by_calendar": True}]
    histories = run(plan_of(clockwork(650, mttr=100, repair=0), tasks=tasks), 1)
    assert histories.failures.item() == 1
    assert down(histories, "repair").item() == pytest.approx(100)
