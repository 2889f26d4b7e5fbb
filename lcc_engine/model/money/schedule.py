"""The years in which a cost falls."""

from collections.abc import Iterator
from contextlib import contextmanager

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal, nearest
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node, Trait
from lcc_engine.model.graph.graph import Failed, Placed, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import check_years, spell_years
from lcc_engine.model.graph.values import by_year_table, compile_value, is_formula

_YEAR = Slot("number", years="constant")


def covered_years(scope: Scope, leaf: Element, amount: Node) -> tuple[int, ...]:
    timeline = scope.timeline
    keys = {key: leaf.keys[key] for key in ("year", "years", "every") if key in leaf.keys}
    by_year = by_year_table(leaf.amount)
    if by_year:
        named = sorted(year for key in by_year.table for year in timeline.year_list(key))
        if not any(map(leaf.states, keys)):
            return tuple(named)
    stated = keys.get("year") or keys.get("years")
    if stated:
        with _blaming_owner(scope, stated):
            years = _stated_years(scope, stated.entry, "years" in keys)
    elif amount.traits & Trait.YEAR_ZERO and not by_year:
        remedy = 'Say which years it covers, such as years = "0-" for all of them.'
        source = (
            "a cost that falls in"
            if amount.traits & Trait.COSTS
            else "next or on a series that names"
        )
        raise Refusal(f"depends on {source} year 0, but does not state its years", remedy)
    else:
        years = list(range(1, timeline.years + 1))
    if every := keys.get("every"):
        step = scope.fix(scope.graph.node(*every.owner, "every"))
        with _blaming_owner(scope, every), at(every.entry):
            check_years(step)
        start = years[0] if stated else 0
        years = [year for year in years if (year - start) % round(step) == 0]
    if by_year and (dropped := [year for year in named if year not in years]):
        doubt = Refusal(
            f"names year {spell_years(dropped)} but does not cover it",
            "Remove that amount, or widen its years.",
        )
        scope.graph.warn(by_year, doubt)
    return tuple(years)


@contextmanager
def _blaming_owner(scope: Scope, key: Key) -> Iterator[None]:
    """A fault in a group's key is one problem, however many leaves inherit it."""
    try:
        yield
    except Placed as placed:
        scope.graph.problems.append(placed.entry.refused(join_name(key.owner), placed.refusal))
        raise Failed from None


def check_stated_years(scope: Scope, leaf: Element) -> None:
    """Report what is wrong with the years of a leaf whose amount cannot be built."""
    for key in ("year", "years"):
        if leaf.states(key):
            with scope.graph.carrying_on([]):
                _stated_years(scope, leaf.keys[key].entry, key == "years")


def _stated_years(scope: Scope, entry: Entry, plural: bool) -> list[int]:
    years: set[int] = set()
    for each in entry.elements:
        with at(each):
            written = (
                scope.fix(compile_value(scope, each, _YEAR).node)
                if is_formula(each)
                else each.content
            )
            years.update(scope.timeline.year_list(written))
    if not years:
        raise Placed(Refusal("has an empty list of years", "Name at least one year."), entry)
    if plural and type(entry.content) is int and 1 < entry.content < 1000:
        remedy = f'Write year = {entry.content} for that year, or years = "1-{entry.content}" for that many.'
        scope.graph.warn(entry, Refusal(f"is taken to fall in year {entry.content} alone", remedy))
    return sorted(years)


def check_for_misspelt_key(scope: Scope, leaf: Element) -> None:
    """In a group, `evry = 5` would otherwise pass for a cost of 5."""
    content, timeline = leaf.entry.content, scope.timeline
    is_cost = type(content) is not int or (
        timeline.years < content
        and not timeline.label(0) <= content <= timeline.label(timeline.years)
    )
    if not is_cost and (
        key := nearest(leaf.path[-1], ("year", "years", "every", "service_life"), 0.75)
    ):
        raise Refusal(
            "is not a known key",
            f'Did you mean {key}? If it is a cost, write "{content} {scope.units.money}".',
        )
