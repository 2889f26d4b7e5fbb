"""Gives the cost of each risk event a line of its own, under `costs.risk_events`.

The lines lie under what the case states, so it can give the group an index or a fund, and move or
spread one line, with the keys that any cost has.
"""

import re
from collections.abc import Iterator

from lcc_engine.case.cost_keys import is_cost_leaf
from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.overlay import overlay
from lcc_engine.case.schema import COST_KEYS
from lcc_engine.errors import Problem
from lcc_engine.formula.names import formula_name, join_name

GROUP = "risk_events"

_ASSUMED_YEAR = 1
_KEYS_OF_LINE = ("year", "fund", "label")
_RESERVED = {"amount", "value", "by_year", *COST_KEYS}


def with_event_costs(tree: Entry, problems: list[Problem], warnings: list[Problem]) -> Entry:
    """An alternative's tree, with a line for each event that has a cost."""
    events = {
        name: event for name, event in tree.section("events").table.items() if event.get("cost")
    }
    if not events:
        return tree
    costs = tree.section("costs")
    stated = costs.section(GROUP)
    if is_cost_leaf(stated):
        cause = f"costs.{GROUP} is the name of the group that holds the costs of events"
        problems.append(stated.problem(cause, "Give this cost another name."))
        return tree
    for name in events.keys() & _RESERVED:
        cause = f"{join_name(('events', name))} has a cost, but no cost can be called {name}"
        problems.append(events.pop(name).problem(cause, f"Rename it, for example to {name}_risk."))

    problems += [_several_years(name, event) for name, event in events.items() if _recurs(event)]
    undated = [name for name, event in events.items() if not _has_year(name, event, stated)]
    lines = {name: _line(name, event, name in undated) for name, event in events.items()}
    if undated:
        warnings.append(_undated_warning(events[undated[0]], undated))
    warnings += _counted_twice(costs, set(events))
    group = overlay(Entry(lines, stated.place), stated, ("costs", GROUP))
    return Entry(
        tree.table | {"costs": Entry(costs.table | {GROUP: group}, costs.place)}, tree.place
    )


def _recurs(event: Entry) -> bool:
    """Whether an event's year is a range or a list, in each year of which its line would fall."""
    year = event.section("year").content
    return isinstance(year, list) or (isinstance(year, str) and bool(re.search("[-–,]", year)))


def _several_years(name: str, event: Entry) -> Problem:
    line = join_name(("costs", GROUP, name))
    cause = f"{join_name(('events', name))} has its cost once, so it takes one year"
    remedy = f'Give one. To spread the cost, add {line} = {{ years = "1-3", spread = "even" }}.'
    return event.section("year").problem(cause, remedy)


def _has_year(name: str, event: Entry, group: Entry) -> bool:
    schedules = (
        owner.get(key) for owner in (group, group.section(name)) for key in ("year", "years")
    )
    return bool(event.get("year")) or any(schedules)


def _line(name: str, event: Entry, is_undated: bool) -> Entry:
    place = event.section("cost").place
    amount = f"={formula_name(('events', name))} * {formula_name(('events', name, 'cost'))}"
    line = {key: entry for key, entry in event.table.items() if key in _KEYS_OF_LINE}
    line["amount"] = Entry(amount, place)
    if is_undated:
        line["year"] = Entry(_ASSUMED_YEAR, Place(place.source, (*event.place.keys, "year")))
    return Entry(line, place)


def _undated_warning(first: Entry, names: list[str]) -> Problem:
    cause = f"{join_name(('events', names[0]))} has no year, so its cost falls in year 1"
    if len(names) > 1:
        cause += f", as do those of {len(names) - 1:,} more"
    remedy = f"Give each its year, or one for all of them under [costs.{GROUP}], as in year = 1."
    return first.problem(cause, remedy)


def _counted_twice(element: Entry, names: set[str]) -> Iterator[Problem]:
    """Warnings of costs that use the cost of an event, which has its line already."""
    for key, member in element.table.items():
        if key != GROUP:
            yield from _counted_twice(member, names)
    formula = element.content
    if not (isinstance(formula, str) and formula.lstrip().startswith("=") and "events" in formula):
        return
    for name in sorted(names):
        cost = formula_name(("events", name, "cost"))
        if re.search(rf"{re.escape(cost)}\b", formula):
            line = formula_name(("costs", GROUP, name))
            cause = f"{cost} is counted in {line} already, so this may count it twice"
            yield element.problem(cause, f"Remove this cost. For a share of it, refer to {line}.")
