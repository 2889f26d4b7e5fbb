"""Reads `[indices]`, and gives each level, rate and outlay share its name in the graph."""

import math
import re
from functools import partial
from itertools import pairwise

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import apply
from lcc_engine.model.graph.graph import Definition, Failed, Placed, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import FIRST_CALENDAR_YEAR, spell_years, year_range
from lcc_engine.model.graph.values import compile_value
from lcc_engine.model.prices.index import NamedIndex, Stretch

_LEVEL = Slot("number", "positive", years="constant")
_RATE = Slot("rate", "growth", years="constant")
_SHARE = Slot("number", "share", years="constant")
_SHARES_TOLERANCE = 1e-6
_MOST_OUTLAY_YEARS = 30
_TABLE_FILE = re.compile(r"[^=].*\.(?:csv|tsv|txt|xlsx|xlsm|xls|ods)", re.IGNORECASE)
_EXAMPLES = {"levels": "{ 2022 = 100, 2023 = 108 }", "rates": '{ 2023 = "8 %", "2024-" = "3 %" }'}


def declare_indices(scope: Scope) -> None:
    """Declare the names that begin with `indices`, and enter each index in the price book."""
    for name, entry in scope.tree.section("indices").table.items():
        path = ("indices", name)
        index = None
        try:
            with at(entry):
                index = _read_index(scope, path, entry)
        except Placed as placed:
            scope.graph.problems.append(placed.entry.refused(join_name(path), placed.refusal))
        except CaseError as error:
            scope.graph.problems += error.problems
        scope.prices.indices[name] = index
        scope.graph.declare(path, partial(_levels_by_year, index, entry))


def _levels_by_year(index: NamedIndex | None, entry: Entry) -> Definition:
    if index is None:
        raise Failed
    described = {key: entry.table[key].content for key in ("label", "source") if entry.get(key)}
    return Definition(
        index.checked(index.ahead(0)).but(),
        label=described.get("label", "the level of the index"),
        source=described.get("source"),
    )


def _read_index(scope: Scope, path: Path, entry: Entry) -> NamedIndex:
    levels = _levels(scope, path, entry.table["levels"]) if entry.get("levels") else {}
    stretches = []
    if rates := entry.get("rates"):
        stretches = _stretches(scope, path, rates, max(levels, default=None))
    if not levels and not stretches:
        remedy = f"Write levels = {_EXAMPLES['levels']}, or rates = {_EXAMPLES['rates']}."
        raise Refusal("has neither levels nor rates", remedy)
    outlays = _outlays(scope, path, entry.table["outlays"]) if entry.get("outlays") else []
    return NamedIndex(scope.timeline, path, levels, stretches, outlays)


def _levels(scope: Scope, path: Path, entry: Entry) -> dict[int, Path]:
    levels = {}
    for key, member in _members(scope, path, "levels", entry).items():
        with at(member):
            first, last = _years(scope, key)
            if last != first:
                cause = f'has one level for the years "{key}"'
                raise Refusal(cause, "Give each year its level, or give those years under rates.")
            if first in levels:
                raise Refusal(f"has two levels for {first}", "Keep one.")
        levels[first] = (*path, "levels", key)
        scope.graph.declare(levels[first], partial(_fact, scope, member, _LEVEL), member)
    return levels


def _stretches(scope: Scope, path: Path, entry: Entry, last_level: int | None) -> list[Stretch]:
    """The rates of an index in order. They follow on from each other, and from its levels."""
    graph = scope.graph
    if entry.is_value and not names_file(entry):
        if entry.get("by_year") or isinstance(entry.content, list):
            raise Placed(_wrong_form("rates"), entry)
        name = (*path, "rates")
        graph.declare(name, partial(compile_value, scope, entry, _RATE), entry)
        if last_level is None:
            return [Stretch(scope.timeline.label(0), -math.inf, math.inf, name)]
        return [Stretch(last_level, last_level + 1, math.inf, name)]

    build = _fact if names_file(entry) else compile_value
    members = {}
    for key, member in _members(scope, path, "rates", entry).items():
        with at(member):
            first, last = _years(scope, key)
        stretch = Stretch(first - 1, first, last, (*path, "rates", key))
        members[stretch] = member
        graph.declare(stretch.rate, partial(build, scope, member, _RATE), member)
    stretches = sorted(members)
    if stretches and last_level is not None and stretches[0].base < last_level:
        cause = f"has a rate for {stretches[0].base + 1}, but its levels run to {last_level}"
        remedy = (
            f"Rates continue from the last level, so begin them in {last_level + 1}. "
            "For an earlier year, add a level."
        )
        raise Placed(Refusal(cause, remedy), members[stretches[0]])
    if stretches and last_level is not None:
        _check_follows(last_level, stretches[0], members[stretches[0]])
    for before, stretch in pairwise(stretches):
        _check_follows(before.last, stretch, members[stretch])
    return stretches


def _check_follows(end: float, stretch: Stretch, entry: Entry) -> None:
    if stretch.base < end:
        cause = f"has two rates for {stretch.base + 1}"
        raise Placed(Refusal(cause, "Give each year one rate."), entry)
    if stretch.base > end:
        cause = f"has no rate for {spell_years(list(range(int(end) + 1, stretch.base + 1)))}"
        raise Placed(Refusal(cause, "Give every year a rate, zeros included."), entry)


def _members(scope: Scope, path: Path, key: str, entry: Entry) -> dict[str, Entry]:
    """The levels or the rates by their years as written, whether typed or in a table file."""
    if not names_file(entry):
        if entry.is_value:
            raise Placed(_wrong_form(key), entry)
        return entry.table
    # A case without table files need not load the modules that read them.
    from lcc_engine.case.index_table import read_index_column

    cells, table = read_index_column(entry, path[-1], key)
    scope.named_file(entry.get("file") or entry)
    scope.readings.append(table.reading())
    scope.graph.warnings += table.warnings
    return cells


def names_file(entry: Entry) -> bool:
    """Whether the levels or the rates of an index are in a table file."""
    content = entry.content
    return "file" in entry.table or bool(
        isinstance(content, str) and _TABLE_FILE.fullmatch(content)
    )


def _wrong_form(key: str) -> Refusal:
    remedy = f'Write {key} = {_EXAMPLES[key]}, or {{ file = "indices.csv", column = "Steel" }}.'
    return Refusal(f"has {key} without their years", remedy)


def _years(scope: Scope, key: str) -> tuple[int, float]:
    """The first and last year of a key, as labels. The last of "2024-" is infinite."""
    first, last = year_range(key)
    if last is None:
        return _label(scope, first), math.inf
    if _label(scope, last) < _label(scope, first):
        raise Refusal(f'has the years "{key}" backwards', "Put the earlier year first.")
    return _label(scope, first), _label(scope, last)


def _label(scope: Scope, year: int) -> int:
    if year < FIRST_CALENDAR_YEAR:
        return scope.timeline.label(year)
    if not scope.study.first_year:
        cause = f"names the year {year}, but the study has no first_year"
        raise Refusal(cause, "Under [study], add first_year: the calendar year of year 1.")
    return year


def _fact(scope: Scope, entry: Entry, slot: Slot) -> Definition:
    """A level, or a cell of a table. It is on record, so it is varied only if it has a range."""
    definition = compile_value(scope, entry, slot)
    if not (definition.uncertainty or definition.formula):
        definition.stated = None
    return definition


def _outlays(scope: Scope, path: Path, entry: Entry) -> list[Path]:
    """Declare the outlay shares, and a name whose building checks that they add up."""
    if len(entry.elements) > _MOST_OUTLAY_YEARS:
        cause = f"has outlays over more than {_MOST_OUTLAY_YEARS} years"
        raise Placed(Refusal(cause, "Give a share for each year, not for each month."), entry)
    shares = []
    for number, member in enumerate(entry.elements, 1):
        shares.append((*path, "outlays", str(number)))
        scope.graph.declare(shares[-1], partial(_fact, scope, member, _SHARE), member)
    scope.graph.declare((*path, "outlays"), partial(_sum_of_shares, scope, shares), entry)
    return shares


def _sum_of_shares(scope: Scope, shares: list[Path]) -> Definition:
    nodes = [scope.graph.node(*share) for share in shares]
    node = apply(operations.add, scope.units.percent, *nodes)
    # One share cannot move alone.
    total = scope.fix(node)
    if abs(total - 1) > _SHARES_TOLERANCE:
        cause = f"add up to {total * 100:.6g} %, not 100 %"
        raise Refusal(cause, "Give the share of each year until all of the money is paid out.")
    return Definition(node, label="the sum of the outlay shares")
