"""The age of a unit, and what falls due with it: failure, planned replacement and checks."""

from math import inf, log

from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.policies.condition import SHORTEST_WAIT
from lcc_engine.ram.simulation.clocks import reading
from lcc_engine.ram.simulation.compiling import compiled, inlined
from lcc_engine.ram.simulation.draws import age_at_failure, lognormal_factor, uniform
from lcc_engine.ram.simulation.heaps import enter, withdraw
from lcc_engine.ram.simulation.records import (
    CHECK_DUE,
    FAILURE_DUE,
    FOR_CHECK,
    FOR_LIFE,
    FOR_WARNING,
    REPLACEMENT_DUE,
    UNIT_ENTRIES,
    Record,
    World,
)


@inlined
def stop_ageing(world: World, index: int) -> None:
    """For a unit that is taken out. Mending it settles its age."""
    world.units[index].pace = 0.0
    for kind in range(FAILURE_DUE, CHECK_DUE + 1):
        withdraw(world, index * UNIT_ENTRIES + kind)


@compiled
def retime(world: World, index: int) -> None:
    """Brings a working unit's age up to date, and times what is due from its present state."""
    unit, state = world.units[index], world.state
    item, rule, system = (
        world.items[unit.item],
        world.rules[state.rules + unit.item],
        world.systems[unit.system],
    )
    clock = reading(world, system, item.by_calendar)
    unit.worn += unit.pace * (clock - unit.stamp)
    unit.stamp, unit.pace = (
        clock,
        world.rates[state.rates + unit.item].ageing * (1 if unit.on_duty else rule.dormant),
    )
    heap, entry = system.dates if item.by_calendar else system.uses, index * UNIT_ENTRIES
    enter(world, heap, entry + FAILURE_DUE, _when(unit, unit.fails_at))
    for kind in range(REPLACEMENT_DUE, CHECK_DUE + 1):
        due = rule.replace_at if kind == REPLACEMENT_DUE else unit.check_at
        if due < inf:
            dated = (
                item.replaced_by_calendar if kind == REPLACEMENT_DUE else item.checked_by_calendar
            )
            time = unit.born + due if dated else _when(unit, due)
            enter(
                world, system.dates if dated else heap, entry + kind, inf if unit.planned else time
            )


@compiled
def _when(unit: Record, worn: float) -> float:
    return float(unit.stamp + (worn - unit.worn) / unit.pace) if unit.pace > 0 else inf


@compiled
def mend(world: World, index: int, planned: bool, now: float) -> None:
    """Renews or repairs a unit that is not ageing, and draws its next failure."""
    unit = world.units[index]
    item, rule = world.items[unit.item], world.rules[world.state.rules + unit.item]
    if planned or rule.repair == 1:
        unit.worn, unit.removed, unit.born, unit.check_at = 0.0, 0.0, now, rule.first_check
    else:
        unit.worn = unit.fails_at
        unit.removed += rule.repair * (unit.worn - unit.removed)
    share = uniform(world, index, FOR_LIFE)
    unit.fails_at = unit.removed + age_at_failure(item.law, rule, unit.worn - unit.removed, share)
    if rule.inspected:
        factor = 1.0 if item.warning_is_fixed else -log(uniform(world, index, FOR_WARNING))
        unit.shows_at = unit.fails_at - rule.warning * factor


@compiled
def condemns(world: World, index: int, worn: float) -> bool:
    """Inspects or examines a unit of this age. If it may stay, its next check is set."""
    unit = world.units[index]
    rule, share = world.rules[world.state.rules + unit.item], uniform(world, index, FOR_CHECK)
    if rule.inspected:
        unit.check_at += rule.first_check
        return bool(worn >= unit.shows_at and share < rule.detection)
    measured = worn / unit.fails_at * lognormal_factor(share, rule.wear_sigma)
    # A spare that has not yet run shows no rate of wear to forecast from.
    forecast = (
        unit.check_at * rule.wear_limit / measured
        if measured > 0
        else unit.check_at + rule.first_check
    )
    unit.check_at = max(forecast, unit.check_at + SHORTEST_WAIT * rule.first_check)
    return bool(measured >= rule.wear_limit * (1 - TOLERANCE))


@compiled
def live_through_past(world: World, index: int) -> None:
    """Takes a new unit through its `start`, at the pace of the first year and with actions that take no time."""
    unit, state = world.units[index], world.state
    item, rule = world.items[unit.item], world.rules[state.rules + unit.item]
    ageing = world.rates[state.rates + unit.item].ageing
    if ageing == 0:
        ageing = 1.0
    pace, span = ageing * (1 if unit.on_duty else rule.dormant), rule.start / ageing
    unit.born, slack = -span, TOLERANCE * span
    while state.events <= state.most_events:
        fails = unit.fails_at / pace
        replaced = rule.replace_at / (1 if item.replaced_by_calendar else pace)
        checked = unit.check_at / (1 if item.checked_by_calendar else pace)
        ends = min(fails, replaced)
        if not unit.born + min(ends, checked) <= slack:
            break
        state.events += 1
        if checked >= ends * (1 - TOLERANCE):
            mend(world, index, replaced < fails, unit.born + ends)
        elif condemns(world, index, checked * pace):
            mend(world, index, True, unit.born + checked)
    unit.worn = max(-unit.born * pace, 0.0)
