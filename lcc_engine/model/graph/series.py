"""Joins the members of a list or of a `by_year` table into one value that varies by year."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.functions import matching
from lcc_engine.formula.nodes import Node, Trait, apply, constant
from lcc_engine.model.graph.graph import at
from lcc_engine.model.graph.scope import Literal, Scope
from lcc_engine.model.graph.timeline import spell_years

# More than this in one series is most likely the same slip over again.
_MOST_BAD_YEARS = 3


class _Member(NamedTuple):
    """One value of a series, and the years in which it holds."""

    years: list[int]
    entry: Entry


class SeriesReader:
    """Reads a series. It is zero in the years that it does not name.

    Args:
        scope: The alternative that the series belongs to.
        slot: What its key expects of it.
        read_member: Compiles one number, quantity or formula.
    """

    def __init__(self, scope: Scope, slot: Slot, read_member: Callable[[Entry], Node]) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.timeline = scope.timeline
        self.slot = slot
        self.read_member = read_member

    def listed(self, entry: Entry) -> Node:
        """A list, which has one value for each of years 1 to N."""
        years = self.timeline.years
        if len(entry.content) != years:
            raise Refusal(
                f"lists {len(entry.content)} values, but the study has {years} years",
                "Give one value for each of years 1 to N, "
                "or choose years: { by_year = { 0 = ..., 3 = ... } }.",
            )
        members = [_Member([year], value) for year, value in enumerate(entry.content, 1)]
        return self._join(members, entry)

    def by_year(self, table: Entry) -> Node:
        """A `by_year` table, whose keys are years or ranges of years."""
        if not table.table:
            raise Refusal("has no years in by_year", 'Write by_year = { 1 = 4, "2-" = 10 }.')
        members = self._members(table)
        covered = {year for member in members for year in member.years}
        last_year = self.timeline.years
        gaps = [year for year in range(1, last_year + 1) if year not in covered]
        if gaps and self.slot.years == "all":
            raise Refusal(
                f"leaves out year {spell_years(gaps)}",
                f"Cover every year from 1 to {last_year}, zeros included; "
                '"3-" runs to the last year.',
            )
        node = self._join(members, table)
        if 0 in covered:
            node.traits |= Trait.YEAR_ZERO
        if gaps:
            node.traits |= Trait.GAPS
        return node

    def _members(self, table: Entry) -> list[_Member]:
        """The members of a `by_year` table, which may name each year once."""
        members = []
        seen: set[int] = set()
        failures: list[Exception] = []
        for key, value in table.table.items():
            years: list[int] = []
            with self.graph.carrying_on(failures), at(value):
                years = self.timeline.year_list(key)
                repeated = sorted(seen.intersection(years))
                if repeated:
                    cause = f"names year {spell_years(repeated)} twice"
                    raise Refusal(cause, "Give each year one value.")
            seen.update(years)
            members.append(_Member(years, value))
        if failures:
            # A bad year must not hide a bad value.
            self._compile(members)
            raise failures[0]
        return members

    def _compile(self, members: list[_Member]) -> list[Node]:
        """The node of each member. The first few faults are all reported."""
        nodes = []
        failures: list[Exception] = []
        for member in members:
            with self.graph.carrying_on(failures):
                nodes.append(self.read_member(member.entry))
            if len(failures) == _MOST_BAD_YEARS:
                break
        if failures:
            raise failures[0]
        return nodes

    def _join(self, members: list[_Member], entry: Entry) -> Node:
        """One constant for all the typed numbers, plus each other member within its years."""
        nodes = self._compile(members)
        unit = matching(nodes, "mixes")
        if self.slot.kind == "rate" and not any(node.arguments for node in nodes):
            # Each number has been checked for a missing per cent sign already.
            unit = self.scope.units.percent
        numbers = np.zeros(self.timeline.years + 1)
        computed = []
        for member, node in zip(members, nodes, strict=True):
            number = self._typed_number(node)
            if number is None:
                mask = self.timeline.mask(tuple(member.years))
                computed.append(apply(operations.within, unit, node, mask))
            else:
                numbers[member.years] = number
        series = constant(numbers, unit)
        if len(computed) < len(nodes):
            self.scope.literals[series] = Literal(entry, str(unit), unit.scale)
        if computed:
            series = apply(operations.add, unit, series, *computed)
        # The series itself says which years it covers, whatever its members do.
        series.traits &= Trait.COSTS
        return series

    def _typed_number(self, node: Node) -> float | None:
        """The number that a member is, unless it is computed or has a name and so can vary."""
        # A bare number in a cost has only been given its currency.
        typed = node.arguments[0] if node.operation is operations.same else node
        is_named = node in self.graph.named or typed in self.graph.named
        if is_named or typed not in self.scope.literals:
            return None
        return float(typed.options["value"].item())
