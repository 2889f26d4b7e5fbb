"""The age of a unit, and what falls due with it: failure, planned replacement and checks."""

from math import inf, log

from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.policies.examination import SHORTEST_WAIT
from lcc_engine.ram.simulation.events.clocks import reading
from lcc_engine.ram.simulation.events.compiling import compiled, inlined
from lcc_engine.ram.simulation.events.draws import age_at_failure, lognormal_factor, uniform
from lcc_engine.ram.simulation.events.heaps import enter, withdraw
from lcc_engine.ram.simulation.records import (
    CHECK_DUE,
    FAILURE_DUE,
    FOR_CHECK,
    FOR_EXTRA,
    FOR_LIFE,
    FOR_WARNING,
    REPLACEMENT_DUE,
    UNIT_ENTRIES,
    Record,
    World,
)


@inlined
def stop_ageing(world: World, index: int) -> None:
    """Cancels all that is due for a unit that is taken out. Mending it settles its age."""
    world.units[index].pace = 0.0
    for kind in range(FAILURE_DUE, CHECK_DUE + 1):
        withdraw(world, index * UNIT_ENTRIES + kind)


@compiled
def retime(world: World, index: int) -> None:
    """Brings a working unit's age up to date, and times what is due from its present state."""
    unit = world.units[index]
    state = world.state
    item = world.items[unit.item]
    rule = world.rules[state.rules + unit.item]
    system = world.systems[unit.system]

    clock = reading(world, system, item.by_calendar)
    unit.worn += unit.pace * (clock - unit.stamp)
    unit.stamp = clock
    unit.pace = world.rates[state.rates + unit.item].ageing
    if not unit.on_duty:
        unit.pace *= rule.dormant

    ageing_heap = system.dates if item.by_calendar else system.uses
    entries = index * UNIT_ENTRIES
    removed_at = unit.extra_at if is_extra_next(unit) else unit.fails_at
    enter(world, ageing_heap, entries + FAILURE_DUE, _when(unit, removed_at))
    # One loop serves both kinds, since each use of `enter` is compiled anew.
    for kind in range(REPLACEMENT_DUE, CHECK_DUE + 1):
        if kind == REPLACEMENT_DUE:
            due = unit.replace_at
            by_calendar = item.replaced_by_calendar
        else:
            due = unit.check_at
            by_calendar = item.checked_by_calendar
        if due < inf:
            if by_calendar:
                heap = system.dates
                time = unit.born + due
            else:
                heap = ageing_heap
                time = _when(unit, due)
            # Nothing more falls due for a unit that is about to be replaced.
            if unit.planned:
                time = inf
            enter(world, heap, entries + kind, time)


@compiled
def is_extra_next(unit: Record) -> bool:
    """Whether a false alarm or induced failure comes first. One about to be replaced has none."""
    return bool(unit.extra_at < unit.fails_at and not unit.planned)


@compiled
def draw_extra(world: World, index: int) -> None:
    """Draws the age of a unit's next false alarm or induced failure.

    They are a Poisson process at a multiple of the unit's hazard rate. The expected failures are
    the integral of that rate, so the two keep their proportion however the unit wears.
    """
    unit = world.units[index]
    rule = world.rules[world.state.rules + unit.item]
    hazard = -log(uniform(world, index, FOR_EXTRA)) / rule.extra_actions
    if rule.first_check < inf:
        unit.extra_at = unit.worn + hazard / rule.missed_rate
    else:
        law = world.items[unit.item].law
        unit.extra_at = unit.removed + age_at_failure(law, rule, unit.worn - unit.removed, hazard)


@compiled
def _when(unit: Record, worn: float) -> float:
    """The time, on the clock that a unit ages by, at which it will be this worn."""
    if unit.pace > 0:
        return float(unit.stamp + (worn - unit.worn) / unit.pace)
    return inf


@compiled
def mend(world: World, index: int, planned: bool, now: float) -> None:
    """Renews or repairs a unit that is not ageing, and draws its next failure.

    A repair removes the share `rule.repair` of the unit's virtual age. This is the second model of
    Kijima, Some results for repairable systems with general repair (1989).
    """
    unit = world.units[index]
    item = world.items[unit.item]
    rule = world.rules[world.state.rules + unit.item]
    if planned or rule.repair == 1:
        unit.worn = 0.0
        unit.removed = 0.0
        unit.born = now
        unit.check_at = rule.first_check
        unit.replace_at = rule.replace_at + unit.early
        unit.early = 0.0
    else:
        unit.worn = unit.fails_at
        unit.removed += rule.repair * (unit.worn - unit.removed)
    hazard = -log(uniform(world, index, FOR_LIFE))
    unit.fails_at = unit.removed + age_at_failure(item.law, rule, unit.worn - unit.removed, hazard)
    if rule.extra_actions > 0:
        draw_extra(world, index)
    if rule.inspected:
        factor = 1.0
        if not item.warning_is_fixed:
            factor = -log(uniform(world, index, FOR_WARNING))
        unit.shows_at = unit.fails_at - rule.warning * factor


@compiled
def condemns(world: World, index: int, worn: float) -> bool:
    """Inspects or examines a unit of this age, and returns whether it is to be replaced.

    This also sets its next check. An examination sets it for when the measured rate of wear would
    reach the limit.
    """
    unit = world.units[index]
    rule = world.rules[world.state.rules + unit.item]
    share = uniform(world, index, FOR_CHECK)
    if rule.inspected:
        unit.check_at += rule.first_check
        return bool(worn >= unit.shows_at and share < rule.detection)

    measured = worn / unit.fails_at * lognormal_factor(share, rule.wear_sigma)
    if measured > 0:
        forecast = unit.check_at * rule.wear_limit / measured
    else:
        # A spare that has not yet run shows no rate of wear to forecast from.
        forecast = unit.check_at + rule.first_check
    unit.check_at = max(forecast, unit.check_at + SHORTEST_WAIT * rule.first_check)
    return bool(measured >= rule.wear_limit * (1 - TOLERANCE))


@compiled
def live_through_past(world: World, index: int, age: float) -> None:
    """Takes a new unit through the age that a running one has gained by the time of delivery.

    The past runs at the pace of the present year, and its actions take no time and are not counted.
    """
    unit = world.units[index]
    state = world.state
    item = world.items[unit.item]
    rule = world.rules[state.rules + unit.item]
    ageing = world.rates[state.rates + unit.item].ageing
    if ageing == 0:
        ageing = 1.0
    pace = ageing if unit.on_duty else ageing * rule.dormant
    past_hours = age / ageing
    slack = TOLERANCE * past_hours
    # Until the end, times are counted from the delivery.
    unit.born = -past_hours
    while state.events <= state.most_events:
        # Each of these is in hours since the unit was new.
        fails = unit.fails_at / pace
        replaced = rule.replace_at if item.replaced_by_calendar else rule.replace_at / pace
        checked = unit.check_at if item.checked_by_calendar else unit.check_at / pace
        ends = min(fails, replaced)
        if not unit.born + min(ends, checked) <= slack:
            break
        state.events += 1
        if checked >= ends * (1 - TOLERANCE):
            mend(world, index, replaced < fails, unit.born + ends)
        elif condemns(world, index, checked * pace):
            mend(world, index, True, unit.born + checked)
    unit.worn = max(-unit.born * pace, 0.0)
    unit.born += state.now
    if rule.extra_actions > 0:
        draw_extra(world, index)
