"""Histories that can be worked out by hand, what must hold in every history, and refusals.

The data are invented.
"""

from dataclasses import replace

import numpy as np
import pytest

from lcc_engine.errors import ModelError
from lcc_engine.ram.simulation.sizing import expected_events
from lcc_engine.ram.structure.layout import Block
from lcc_engine.ram.structure.structure import Structure
from tests.ram.test_simulation import down, kernel, run
from tests.ram.test_simulation_plans import item, plan_of


def clockwork(life, **stated):
    """It fails when its life is up, to one part in 1e12."""
    return item(life, law="normal", shape=1e-13, **stated)


def dated(hours, **stated):
    return item(replace_at=hours, replaced_by_calendar=True, **stated)


def tangled(seed):
    """Every feature at once, and short of crews and spares."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def part(quantity):
        policy = pick(
            {}, {"repair": 0.5}, {"inspect_every": 0.25, "warning": 0.3}, {"examine_first": 0.3}
        )
        flags = {key: pick(False, True) for key in ("by_calendar", "warning_is_fixed")}
        times = {
            key: pick(0, 5, random.uniform(0, 30, 6))
            for key in ("mttr", "downtime", "delay", "turnaround")
        }
        planned = pick({}, {"replace_at": 0.5}, {"replace_at": 250, "replaced_by_calendar": True})
        law = {
            "law": pick("weibull", "gamma", "normal", "lognormal"),
            "shape": 1.5,
            "start": pick(0, 2),
        }
        work = {
            "repair_laws": pick("fixed", "exponential"),
            "priority": pick(1, 2, 3),
            "extra_actions": pick(0, 0.5),
            "missed_rate": 0.5,
        }
        others = {
            "wear_limit": 0.8,
            "wear_error": 0.2,
            "check_time": pick(0, 3),
            "dormant": pick(0, 0.5),
            "switch": 0.8,
            "base_stock": pick(0, 1),
            "base_repair_share": 0.3,
            "base_turnaround": 15,
            "shipping_time": pick(0, 10),
        }
        stock = pick(np.inf, random.integers(0, 3, 6))
        life = pick(500, random.uniform(200, 900, 6))
        return item(
            life,
            quantity=quantity,
            stock=stock,
            **policy,
            **flags,
            **times,
            **planned,
            **law,
            **work,
            **others,
        )

    schedule = pick({}, {"is_spread": True}) | {"renews": pick((), (0, 2, 5))}
    return plan_of(
        *map(part, (2, 2, 3, 1, 1, 2, 0)),
        size=[3, *random.integers(0, 6, 5)],
        crews=pick(1, 2, np.inf),
        tasks=[
            {"every": pick(125, random.uniform(90, 200, 6)), "downtime": 2} | schedule,
            {"every": 500, "downtime": 9, "includes": (0,), "by_calendar": pick(False, True)}
            | schedule,
        ],
        blocks=[Block("group", (0, 1), (2, 2), 2, standby=True), Block("c", (2,), (3,), 2)],
        structure=Structure.from_blocks("k_of_n(2, group, c, d, e)"),
        bases=pick((), (0.7, 0.3)),
        utilisation=pick(None, 0, random.uniform(0.3, 1.1, 6)),
    )


def same(first, second):
    return all(np.array_equal(one, other) for one, other in zip(first, second, strict=True))


def test_larger_tasks_take_the_place_of_smaller_ones():
    tasks = [
        {"every": 8760 / 12, "downtime": 1, "by_calendar": True},
        {"every": 8760 / 4, "downtime": 10, "by_calendar": True, "includes": (0,)},
        {"every": 8760 / 3, "downtime": 100, "by_calendar": True, "includes": (0,)},
        {"every": 8760 * 2, "downtime": 50, "by_calendar": True, "includes": (0, 1)},
    ]
    histories = run(plan_of(hours=8760, size=[1, 1], tasks=tasks), 2)
    assert histories.task_actions[1].tolist() == [[6, 6], [4, 3], [3, 3], [0, 1]]
    # Those at the very end of a year are carried out in the next, one after another. Those at
    # the end of the last year are booked in it.
    assert down(histories, "task")[1] == pytest.approx([236, 110 + 236 + 150])


def test_a_task_out_of_step_still_replaces_one_smaller():
    histories = run(plan_of(tasks=[{"every": 10}, {"every": 25, "includes": (0,)}]), 1)
    assert histories.task_actions.ravel().tolist() == [60, 40]


def test_tasks_by_use_wait_for_a_stopped_system_and_follow_the_year():
    assert run(plan_of(tasks=[{"every": 90, "downtime": 10}]), 1).task_actions.item() == 10
    histories = run(plan_of(size=[1] * 4, tasks=[{"every": [400, np.inf, 2000, 125]}]), 1)
    assert histories.task_actions.ravel().tolist() == [2, 0, 1, 8]


@pytest.mark.parametrize("times", [1, 3, 7, 49, 365])
def test_what_is_due_at_the_end_of_a_year_counts_in_it(times):
    parts = item(8760 / 0.3, law="weibull", offset=9, replace_at=0.3 / times), dated(8760 / times)
    plan = plan_of(
        *parts, hours=8760, size=[2] * 29 + [1], crews=1, tasks=[{"every": 8760 / times}]
    )
    histories = run(plan, 1)
    assert (np.hstack([histories.replacements, histories.task_actions]) == times * plan.size).all()


def test_tasks_due_together_by_use_all_count_though_the_first_stops_the_system():
    histories = run(plan_of(tasks=[{"every": 1000, "downtime": 5}] * 2), 1)
    assert histories.task_actions.ravel().tolist() == [1, 1]


def test_interrupted_work_resumes_and_the_first_unit_down_keeps_the_blame():
    slow = clockwork(600, mttr=100, priority=2, by_calendar=True)
    urgent = clockwork(630, mttr=50, downtime=10, priority=1, by_calendar=True)
    histories = run(plan_of(slow, urgent, crews=1), 1)
    hours = (
        down(histories, "repair"),
        down(histories, "crew"),
        histories.crew_hours,
        histories.stops,
    )
    assert np.ravel(hours) == pytest.approx([100, 50, 150, 1])


def test_a_unit_runs_on_while_it_waits_to_be_replaced():
    # An inspection at 600 h condemns it, and its spare comes at 700 h.
    worn = {"inspect_every": 600, "checked_by_calendar": True, "warning_is_fixed": True}
    worn |= {"warning": 1, "mttr": 20, "delay": 10, "stock": 0, "turnaround": 100}
    histories = run(plan_of(clockwork(900, **worn)), 1)
    assert np.ravel([histories.up, down(histories, "replacement")]) == pytest.approx([980, 20])
    # This one fails first, and is mended with the spare that was on its way.
    histories = run(plan_of(clockwork(650, **worn)), 1)
    assert np.ravel(
        [histories.failures, histories.replacements, histories.stock_outs]
    ).tolist() == [1, 0, 1]
    assert np.ravel(
        [down(histories, cause) for cause in ("delay", "spares", "repair")]
    ) == pytest.approx([10, 40, 20])


def test_a_rise_in_stock_serves_those_that_wait():
    histories = run(plan_of(clockwork(900, stock=[0, 1], turnaround=np.inf), size=[1, 1]), 1)
    assert down(histories, "spares")[0] == pytest.approx([100, 100])


@pytest.mark.parametrize(("crews", "worked"), [(1, [100, 1000, 0]), (np.inf, [200, 1000, 0])])
def test_a_retired_system_releases_its_crew(crews, worked):
    histories = run(plan_of(clockwork([900, 1e9, 1e9], mttr=5000), size=[2, 1, 0], crews=crews), 2)
    assert histories.crew_hours[1] == pytest.approx(worked)
    assert down(histories, "repair")[1] == pytest.approx(worked)


def test_crews_to_spare_are_as_good_as_no_limit():
    parts = (
        item(50, mttr=20, downtime=4, repair_laws="exponential"),
        item(80, mttr=3, downtime=9, extra_actions=1),
    )
    limited, free = (
        run(plan_of(*parts, size=[3, 5, 2], crews=crews), 50) for crews in (500, np.inf)
    )
    for one, other in zip(limited[:-1], free[:-1], strict=True):
        np.testing.assert_allclose(one, other, atol=1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_hours_add_up_and_blocks_split_anywhere(seed):
    plan = tangled(seed)
    whole = run(plan, 40)
    cut = seed + 1
    halves = kernel.simulate(plan, 1, 0, cut), kernel.simulate(plan, 1, cut, 40 - cut)
    assert same(whole, map(np.concatenate, zip(*halves, strict=True)))
    assert all((values >= 0).all() for values in whole)
    assert (whole.crew_hours <= plan.crews * plan.year_hours * (1 + 1e-9)).all()
    assert 0.2 < expected_events(plan) / whole.events.mean() < 5


def test_each_history_follows_its_own_draw_of_the_plan():
    plan = tangled(3)
    sizes = np.array([[1, 2, 3, 3, 1, 4], [9, 2, 7, 0, 1, 1], [0, 2, 2, 2, 2, 2.0]])
    speeds = np.array([1, 2, 0.5])

    def drawn(rows):
        items = replace(plan.items, ageing=plan.items.ageing * speeds[rows, None, None])
        return replace(plan, size=sizes[rows], crews=np.array([1, np.inf, 2])[rows], items=items)

    together = kernel.simulate(drawn([0, 1, 2]), 5, 10, 3)
    for row in range(3):
        assert same(
            kernel.simulate(drawn([row]), 5, 10 + row, 1),
            (values[row : row + 1] for values in together),
        )


def test_namesakes_share_random_numbers():
    seal = item(
        300,
        law="weibull",
        shape=2,
        quantity=2,
        mttr=9,
        stream=77,
        by_calendar=True,
        repair_laws="exponential",
    )
    alone = plan_of(seal, size=[2, 3])
    first = run(alone, 200)
    second = run(plan_of(item(50, mttr=4), seal, seal, size=[2, 3]), 200)
    assert (first.failures[:, 0] == second.failures[:, 1]).all()
    assert (first.failures[:, 0] != second.failures[:, 2]).any()
    assert (first.failures != kernel.simulate(alone, 2, 0, 200).failures).any()


def test_an_empty_fleet_does_nothing():
    assert not any(values.any() for values in run(plan_of(item(10), size=[0, 0]), 3))


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (plan_of(item(1e-30)), "events in each history"),
        (plan_of(item(10, law="weibull", shape=40, repair=0)), "events in each history"),
        (plan_of(item(10, inspect_every=1e-12)), "events in each history"),
        (plan_of(item(10, replace_at=0)), "interval that is not above zero, in a"),
        (plan_of(tasks=[{"every": 0}]), "task whose interval"),
        (plan_of(item(np.nan)), "life of zero, or an undefined one"),
    ],
)
def test_a_history_that_would_not_end_is_refused(plan, cause):
    with pytest.raises(ModelError, match=cause):
        kernel.simulate(plan, 1, 0, 1)


@pytest.mark.parametrize("start", [0, 1e30])
def test_a_runaway_that_the_estimate_misses_is_stopped(monkeypatch, start):
    monkeypatch.setattr(kernel, "expected_events", lambda _: 1.0)
    with pytest.raises(ModelError, match="runs away: history 7"):
        kernel.simulate(plan_of(item(1e-30, start=start)), 1, 7, 1)


def test_drawn_values_must_match_the_histories():
    with pytest.raises(ModelError, match="cannot give 3 histories"):
        kernel.simulate(replace(plan_of(item(10)), crews=np.ones(2)), 1, 0, 3)
