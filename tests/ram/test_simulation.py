"""The simulation against published values, closed forms and the analytic models.

All other data are invented.
"""

import numpy as np
import pytest

from lcc_engine.ram.policies.condition import condition_rates
from lcc_engine.ram.renewal.counts import expected_counts
from lcc_engine.ram.simulation.plan import DOWN_CAUSES
from lcc_engine.ram.spares import stock
from lcc_engine.ram.standby import groups as standby
from lcc_engine.ram.structure import voting
from lcc_engine.ram.structure.layout import Block
from lcc_engine.ram.structure.mission import scaled_law
from lcc_engine.ram.structure.structure import Structure
from tests.ram.test_simulation_plans import item, plan_of

kernel = pytest.importorskip("lcc_engine.ram.simulation.kernel", reason="needs numba")

# Units that fail and are repaired whatever their system does, as the Markov models have it.
INDEPENDENT = {"by_calendar": True, "repair_laws": "exponential"}
LAWS = [
    ("weibull", 2.5, 0.2),
    ("weibull", 0.7, 0),
    ("gamma", 3, 0),
    ("normal", 0.6, 0),
    ("lognormal", 0.5, 0),
]


def run(plan, count=2000):
    histories = kernel.simulate(plan, 1, 0, count)
    total = np.broadcast_to(plan.size * plan.year_hours, histories.up.shape)
    np.testing.assert_allclose(histories.up + histories.down.sum(axis=1), total, rtol=1e-11)
    return histories


def agrees(samples, right, within=0.02):
    """Within four standard errors, which must themselves be small enough to mean something."""
    margin = 4 * samples.std(axis=0) / np.sqrt(len(samples))
    assert np.all(np.abs(samples.mean(axis=0) - right) <= margin + 1e-9), (
        samples.mean(axis=0),
        right,
        margin,
    )
    assert np.all(margin <= within * np.max(right)), margin


def down(histories, cause):
    return histories.down[:, DOWN_CAUSES.index(cause)]


def test_cohorts_age_on_their_own_and_the_oldest_retire_first():
    plan = plan_of(item(3000, law="weibull", shape=2.5), size=[10, 20, 20, 20, 10, 10])
    agrees(run(plan, 20_000).failures[:, 0], [0.62508, 3.15301, 6.39999, 7.85563, 3.98356, 3.72145])


def test_average_availability_from_new():
    histories = run(plan_of(item(1200, mttr=400, repair_laws="exponential"), hours=5000), 100_000)
    agrees(histories.up / 5000, 0.765, within=0.003)
    assert (histories.stops == histories.failures[:, 0]).all()


@pytest.mark.parametrize(("technicians", "cost"), [(1, 1820.76), (2, 1664.43), (3, 1850.00)])
def test_machines_share_technicians(technicians, cost):
    machine = item(12, mttr=2.4, repair_laws="exponential")
    histories = run(plan_of(machine, hours=2400, size=[3, 3], crews=technicians), 1000)
    agrees(200 * technicians + 2500 * histories.down.sum(axis=1)[:, 1] / 2400, cost, within=0.01)
    np.testing.assert_allclose(histories.crew_hours, down(histories, "repair"))
    assert down(histories, "crew").any() == (technicians < 3)


@pytest.mark.parametrize(("watched", "availability"), [(0, 0.888889), (1, 0.801457)])
def test_priority_interrupts_other_work(watched, availability):
    machines = (
        item(1, mttr=1 / 8, priority=1, **INDEPENDENT),
        item(1 / 2, mttr=1 / 10, priority=2, **INDEPENDENT),
    )
    ignored = Block("ignored", (1 - watched,), (1,), needed=0)
    histories = run(plan_of(*machines, hours=200, size=[1, 1], crews=1, blocks=[ignored]), 500)
    agrees(histories.up[:, 1] / 200, availability, within=0.005)


def test_a_system_that_is_down_gathers_no_use():
    parts = (
        item(100, mttr=30, delay=10, repair_laws="lognormal", repair_spread=1),
        item(50, mttr=5, extra_actions=0.6),
    )
    histories = run(plan_of(*parts, hours=5000, size=[1, 1]))
    running = 5000 / (1 + 0.3 + 0.1 + 0.1 * 1.6)
    agrees(histories.up[:, 1], running)
    agrees(down(histories, "delay")[:, 1], 0.1 * running)
    agrees(histories.failures[..., 1], [running / 100, running / 50])
    agrees(histories.extra_actions[:, 1, 1], 0.6 * running / 50)


@pytest.mark.parametrize(("law", "shape", "offset"), LAWS)
@pytest.mark.parametrize(
    ("repair", "limit"), [(1, np.inf), (0.6, np.inf), (0, np.inf), (1, 0.8), (0.4, 1.5)]
)
def test_counts_agree_with_renewal_theory(law, shape, offset, repair, limit):
    part = item(
        1000, law=law, shape=shape, offset=offset, repair=repair, replace_at=limit, start=1.1
    )
    histories = run(plan_of(part, size=[20] * 3), 1500)
    right = expected_counts(
        scaled_law(law, shape, offset), 1.1 + np.arange(4), repair=repair, replace_at=limit
    )
    agrees(histories.failures[:, 0] / 20, np.diff(right.failures), within=0.1)
    agrees(histories.replacements[:, 0] / 20, np.diff(right.replacements))


@pytest.mark.parametrize(
    ("law", "shape", "age"), [("gamma", 40, 1500), ("normal", 0.1, 7), ("lognormal", 0.05, 15)]
)
def test_minimal_repair_goes_on_where_reliability_underflows(law, shape, age):
    histories = run(plan_of(item(1000 / age, law=law, shape=shape, repair=0)), 100)
    agrees(histories.failures[:, 0, 0], scaled_law(law, shape, 0).cumulative_hazard(age))


def test_use_can_change_by_year():
    histories = run(
        plan_of(item([500, np.inf, 1000], law="weibull", shape=2, repair=0), size=[5] * 3), 5000
    )
    agrees(histories.failures[:, 0] / 5, [4, 0, 9 - 4])


@pytest.mark.parametrize("by_calendar", [False, True])
def test_inspection_has_a_closed_form(by_calendar):
    policy = {"inspect_every": 50 if by_calendar else 0.5, "warning": 0.2, "warning_is_fixed": True}
    histories = run(
        plan_of(item(100, checked_by_calendar=by_calendar, start=20, **policy), hours=10_000)
    )
    inspections = 1 / np.expm1(0.5)
    caught = inspections * -np.expm1(-0.2)
    length = 1 - inspections * (1 - 1.2 * np.exp(-0.2))
    counts = np.hstack([histories.failures, histories.replacements, histories.checks])[..., 0]
    agrees(counts / 100, np.array([1 - caught, caught, inspections]) / length, within=0.01)


@pytest.mark.parametrize(
    "policy",
    [
        {"inspect_every": 0.1, "warning": 0.15, "detection": 0.8, "replace_at": 0.9},
        {"examine_first": 0.3, "wear_limit": 0.8, "wear_error": 0.15},
        {"examine_first": 0.4, "wear_limit": 0.95, "replace_at": 1.2},
        {"examine_first": 0.4, "wear_limit": 1},
    ],
)
def test_condition_policies_agree_with_their_long_run_rates(policy):
    part = item(100, law="weibull", shape=2.5, mttr=7, check_time=2, **policy)
    histories = run(plan_of(part, hours=10_000, size=[1, 1]), 1000)
    rates = np.array(condition_rates(scaled_law("weibull", 2.5, 0), **policy)).round(7) / 100
    running = 10_000 / (1 + rates @ [7, 7, 2])
    counts = np.hstack([histories.failures, histories.replacements, histories.checks])[..., 1]
    for column, rate in enumerate(rates):
        agrees(counts[:, column], rate * running, within=0.05)
    agrees(down(histories, "inspection")[:, 1], 2 * rates[2] * running)
    agrees(down(histories, "replacement")[:, 1], 7 * rates[1] * running)


@pytest.mark.parametrize(
    ("needed", "dormant", "switch"), [(1, 0, 1), (2, 0.3, 1), (1, 0, 0.7), (2, 0.5, 0.6)]
)
def test_standby_agrees_with_its_markov_chain(needed, dormant, switch):
    shared = {"dormant": dormant, "switch": switch, **INDEPENDENT}
    units = item(10, quantity=2, mttr=9, **shared), item(4, quantity=2, mttr=5, **shared)
    group = Block("group", (0, 1), (2, 2), needed, standby=True)
    histories = run(plan_of(*units, hours=2000, size=[1, 1], blocks=[group]), 1000)
    out, stops = standby.standby_outage(
        [0.1, 0.25], [9, 5], [2, 2], needed=needed, dormant=dormant, switch=switch
    )
    agrees(down(histories, "repair")[:, 1] / 2000, out, within=0.06)
    agrees(histories.stops[:, 1] / 2000, stops, within=0.06)


def test_ageing_standby_without_a_crew_lasts_as_in_a_mission():
    unit = item(500, law="weibull", shape=2, quantity=3, dormant=0.4, switch=0.9)
    histories = run(
        plan_of(unit, crews=0, blocks=[Block("a", (0,), (3,), 1, standby=True)]), 50_000
    )
    law = scaled_law("weibull", 2, 0)
    agrees(
        histories.stops[:, 0],
        standby.standby_probabilities([law], [3], 2, dormant=0.4, switch=0.9)[1],
    )


def test_k_of_n_agrees_with_voting():
    group = Block("a", (0,), (5,), needed=3)
    histories = run(
        plan_of(item(30, quantity=5, mttr=10, **INDEPENDENT), size=[1, 1], blocks=[group])
    )
    agrees(histories.up[:, 1] / 1000, voting.chance_of_at_least(3, 5, 0.75), within=0.005)


def test_a_bridge_in_series_with_a_single_point():
    links = [
        text.split()
        for text in (
            "in a",
            "in b",
            "a c",
            "b c",
            "a d",
            "b e",
            "c d",
            "c e",
            "d f",
            "e f",
            "f out",
        )
    ]
    plan = plan_of(
        *[item(30, mttr=10, **INDEPENDENT)] * 6, size=[2, 2], structure=Structure.from_links(links)
    )
    bridge = np.polynomial.Polynomial([0, 0, 2, 2, -5, 2, 0])
    system = bridge * np.polynomial.Polynomial([0, 1])
    histories = run(plan)
    agrees(histories.up[:, 1] / 2000, system(0.75), within=0.01)
    agrees(histories.stops[:, 1] / 2000, system.deriv()(0.75) / 40)


def test_a_long_chain_of_pairs():
    pairs = [f"parallel({chr(97 + 2 * pair)}, {chr(98 + 2 * pair)})" for pair in range(13)]
    structure = Structure.from_blocks(f"series({', '.join(pairs)})")
    plan = plan_of(*[item(40, mttr=10, **INDEPENDENT)] * 26, size=[1, 1], structure=structure)
    agrees(run(plan, 500).up[:, 1] / 1000, 0.96**13)


def test_stock_outs_follow_palms_theorem():
    # Another unit always remains, and so many that those which wait hardly lessen the demand.
    part = item(1e5, quantity=10_000, stock=[4, 4, 7, 7, np.inf], turnaround=40)
    histories = run(
        plan_of(part, hours=3000, size=[1] * 5, blocks=[Block("a", (0,), (10_000,), 1)]), 400
    )
    agrees(
        histories.stock_outs[:, 0, [1, 3, 4]],
        300 * stock.chance_of_at_least([4, 7, 999], 4),
        within=0.03,
    )


def test_without_stock_each_failure_waits_for_its_own_turnaround():
    histories = run(
        plan_of(item(100, stock=0, turnaround=40, delay=5, mttr=15), hours=4000, size=[3, 3])
    )
    hours = np.stack(
        [down(histories, cause)[:, 1] for cause in ("spares", "delay", "repair")], axis=1
    )
    agrees(hours, 12_000 * np.array([40, 5, 15]) / 160)


def test_more_spares_in_turnaround_than_there_is_room_for_at_first():
    histories = run(plan_of(item(1, stock=5000, turnaround=900), size=[1, 1]), 200)
    assert (histories.failures == run(plan_of(item(1), size=[1, 1]), 200).failures).all()
