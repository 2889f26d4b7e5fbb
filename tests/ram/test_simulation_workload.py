"""The systems that are up do the fleet's work. The data are invented."""

from math import factorial

import numpy as np
import pytest

from tests.ram.test_simulation import agrees, down, run
from tests.ram.test_simulation_plans import item, plan_of
from tests.ram.test_simulation_rules import clockwork

YEAR = 8760


def stopped(hours, downtime, years=2):
    """An item that stops its system at this time in the first year, and not in later ones."""
    return clockwork([hours] + [np.inf] * (years - 1), mttr=downtime, by_calendar=True)


def test_failures_follow_the_planned_use_however_long_systems_are_down():
    part = item(1000, mttr=400, repair_laws="exponential")
    histories = run(plan_of(part, hours=YEAR, size=[20, 20], utilisation=0), 600)
    assert histories.used == pytest.approx(20 * YEAR)
    agrees(histories.failures[:, 0, 1], 20 * YEAR / 1000)
    agrees(down(histories, "repair")[:, 1], 20 * YEAR * 0.4)


def test_each_system_does_at_most_a_whole_day():
    """With repairs twice as long as lives, four systems at 80 % never catch up with their work.

    Each then runs flat out, and is up for 80 h in every 280.
    """
    part = item(100, mttr=200, repair_laws="exponential")
    histories = run(plan_of(part, hours=YEAR, size=[4, 4], utilisation=0.8), 600)
    agrees(histories.up[:, 1], 4 * YEAR * 80 / 280)
    np.testing.assert_allclose(histories.used[:, 1] * 0.8, histories.up[:, 1])


def test_a_fleet_that_runs_round_the_clock_loses_what_it_cannot_do():
    """Three machines and one crew are a birth-and-death chain, whose states go as 3! / k! x 5^k."""
    part = item(12, mttr=2.4, repair_laws="exponential")
    histories = run(plan_of(part, hours=2400, size=[3, 3], crews=1, utilisation=1), 300)
    weights = [5**up / factorial(up) for up in range(4)]
    agrees(histories.used[:, 1] / 2400, np.average(range(4), weights=weights))


def test_a_crew_sees_the_whole_demand_of_a_fleet_with_room():
    """Failures are then a Poisson stream, and the wait is that of an M/M/1 queue at half load."""
    part = item(4000, mttr=50, repair_laws="exponential")
    histories = run(plan_of(part, hours=YEAR, size=[40, 40], crews=1, utilisation=0.3), 2000)
    agrees(down(histories, "crew")[:, 1] / YEAR, 0.5**2 / (1 - 0.5), within=0.06)


@pytest.mark.parametrize(
    ("utilisation", "downtime", "lost"),
    [
        (0.5, 1000, 0),
        (0, 1000, 0),
        (None, 1000, 1000),
        (1, 1000, 1000),
        # Three months of a ninth more than the plan.
        (0.9, 1000, 1000 - YEAR / 4 / 9),
        # No more than half a year's work is owed.
        (0, 6000, 6000 - YEAR / 2),
    ],
)
def test_one_machine_makes_up_what_it_has_room_for(utilisation, downtime, lost):
    plan = plan_of(stopped(5000, downtime), hours=YEAR, size=[1, 1], utilisation=utilisation)
    assert run(plan, 1).used.sum() == pytest.approx(2 * YEAR - lost)


def test_a_backlog_is_made_up_over_two_weeks():
    """A week's backlog is left at the turn of the year, so the pace is 1.5 for 336 h.

    The second item is due after 252 h more use, and so 168 h into the year. It is never mended.
    """
    parts = stopped(YEAR - 168, 168), clockwork(YEAR - 168 + 252, mttr=1e9)
    histories = run(plan_of(*parts, hours=YEAR, size=[1, 1], utilisation=0), 1)
    assert histories.up[0, 1] == pytest.approx(168)


def test_a_backlog_keeps_its_size_when_the_rate_of_use_changes():
    part = stopped(YEAR - 100, 100)
    histories = run(plan_of(part, hours=YEAR, size=[1, 1], utilisation=0, use_rate=[3, 2]), 1)
    assert histories.used[0] @ [3, 2] == pytest.approx(5 * YEAR)


@pytest.mark.parametrize("size", [1, 12])
@pytest.mark.parametrize("rates", [[1, 1, 1, 1], [1, 2, 0.5, 2.5]])
def test_work_due_at_the_end_of_a_year_stays_in_it_though_use_is_uneven(size, rates):
    """The task and the replacement fall due at the ends of years 2 and 4."""
    rates = np.array(rates)
    every = YEAR * rates[:2].sum() / rates
    parts = (
        item(800 / rates, mttr=20, repair_laws="exponential"),
        item(every, law="weibull", offset=9, replace_at=1, mttr=5),
    )
    tasks = [{"every": every, "downtime": 30}]
    plan = plan_of(
        *parts, hours=YEAR, size=[size] * 4, tasks=tasks, utilisation=rates / 5, use_rate=rates
    )
    histories = run(plan, 200)
    assert (histories.task_actions[:, 0] == [0, size, 0, size]).all()
    assert (histories.replacements[:, 1] == [0, size, 0, size]).all()


@pytest.mark.parametrize(("downtime", "done"), [(100, [1, 1]), (1000, [0, 1])])
def test_a_fleet_that_loses_much_of_its_use_does_its_tasks_later(downtime, done):
    plan = plan_of(
        stopped(5000, downtime), hours=YEAR, size=[1, 1], tasks=[{"every": YEAR}], utilisation=1
    )
    assert run(plan, 1).task_actions.ravel().tolist() == done
