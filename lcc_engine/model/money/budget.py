"""The values of `[budget]` in the graph: ceilings, hours of work and full-time equivalents."""

from dataclasses import dataclass
from functools import partial

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Budget, Slot
from lcc_engine.case.table_file import table_file
from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.functions import counted
from lcc_engine.formula.nodes import Node, Trait, apply, constant
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import by_year_table, compile_value

_SLOTS = Budget.slots()
_WORK = Slot("any", "non-negative", years="some")
# A working year outside these hours is more likely a slip, such as the hours of a week.
_FEWEST_USUAL_HOURS = 800
_MOST_USUAL_HOURS = 2600


@dataclass(frozen=True)
class Ceiling:
    """The most that may be spent in each year.

    Attributes:
        fund: The fund that it limits, or None for all funds together.
        entry: Where it is stated.
        node: The limit by year, which is zero outside `years`.
        years: The years that it limits. The others are open.
    """

    fund: str | None
    entry: Entry
    node: Node
    years: tuple[int, ...]


class BudgetPlan:
    """Declares the names under `budget`, and builds them when they are asked for.

    Attributes:
        ceilings: The ceilings that have been built, by fund.
        repeated_ceilings: Any further ones, which spell the fund in another way.
        roles: The kinds of staff. Each has its hours of work in `budget.staff.ROLE`, and its
            full-time equivalents in `budget.fte.ROLE`.
        actuals: The entry that names the table of what has been spent, if there is one.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = scope.graph
        section = scope.tree.section("budget")
        self.ceilings: dict[str | None, Ceiling] = {}
        self.repeated_ceilings: list[Ceiling] = []
        self.roles = list(section.section("staff").table)
        self.actuals = section.get("actuals")
        self._declare_ceilings(section)
        self._declare_staff(section)
        if self.actuals:
            try:
                scope.files.append(table_file(self.actuals, own_keys=["unit"]).path)
            except CaseError as error:
                self.graph.problems += error.problems

    def _declare_ceilings(self, section: Entry) -> None:
        if overall := section.get("ceiling"):
            build = partial(self._ceiling, None, overall)
            self.graph.declare(("budget", "ceiling"), build, overall)
        remedy = "Write ceilings.capital = ..., or use ceiling for all funds together."
        for fund, entry in self._named_values(section, "ceilings", remedy).items():
            build = partial(self._ceiling, self.scope.design.funds.name(fund), entry)
            self.graph.declare(("budget", "ceilings", fund), build, entry)

    def _declare_staff(self, section: Entry) -> None:
        remedy = "Write staff.fitters = ...."
        for role, entry in self._named_values(section, "staff", remedy).items():
            self.graph.declare(("budget", "staff", role), partial(self._work, entry), entry)
            self.graph.declare(("budget", "fte", role), partial(self._people, role), entry)
        hours = section.get("hours_per_person")
        build = partial(self._working_year, hours)
        self.graph.declare(("budget", "hours_per_person"), build, hours)

    def _named_values(self, section: Entry, key: str, remedy: str) -> dict[str, Entry]:
        """The table under a key that takes one value for each fund or role."""
        entry = section.section(key)
        if entry.is_table and entry.is_value:
            cause = f"budget.{key} holds a value without a name"
            self.graph.problems.append(entry.problem(cause, remedy))
            return {}
        return entry.table

    def _ceiling(self, fund: str | None, entry: Entry) -> Definition:
        definition = compile_value(self.scope, entry, _SLOTS["ceiling"])
        stated = definition.node
        years = self._limited_years(entry, stated)
        node = apply(operations.within, stated.unit, stated, self.scope.timeline.mask(years))
        if self._is_ever_negative(node):
            raise Refusal("is below zero", "Give the most that may be spent.")
        ceiling = Ceiling(fund, entry, node, years)
        if self.ceilings.setdefault(fund, ceiling) is not ceiling:
            self.repeated_ceilings.append(ceiling)
        definition.node = node
        return definition

    def _limited_years(self, entry: Entry, ceiling: Node) -> tuple[int, ...]:
        """The years that a ceiling limits. One value limits them all, year 0 included."""
        timeline = self.scope.timeline
        if table := by_year_table(entry):
            return tuple(timeline.named_years(table))
        if ceiling.traits & Trait.GAPS:
            warning = Refusal(
                "comes from a by_year table that leaves out some years, whose ceiling is then zero",
                "State by_year in the ceiling itself to leave them open.",
            )
            self.graph.warn(entry, warning)
        leaves_out_year_zero = ceiling.yearly and not ceiling.traits & Trait.YEAR_ZERO
        first_year = 1 if leaves_out_year_zero else 0
        return tuple(range(first_year, timeline.years + 1))

    def _work(self, entry: Entry) -> Definition:
        """The hours of work that a role has in each year."""
        definition = compile_value(self.scope, entry, _WORK)
        definition.node = counted(self.scope.timeline, self._hours_in_a_year(definition.node))
        # The slot has checked the years of service.
        if self._is_ever_negative(definition.node):
            raise Refusal("is below zero in year 0", "Correct the value.")
        return definition

    def _working_year(self, entry: Entry | None) -> Definition:
        """The hours that one person works in a year."""
        if entry is None:
            self.scope.lacks("budget", "hours_per_person", '"1650 h"')
        definition = compile_value(self.scope, entry, _SLOTS["hours_per_person"])
        definition.node = self._hours_in_a_year(definition.node)
        hours = self.graph.evaluate.number(definition.node) / self.scope.units.hour.scale
        if not _FEWEST_USUAL_HOURS <= hours <= _MOST_USUAL_HOURS:
            warning = Refusal(
                f"comes to {hours:,.6g} h a year, which is unusual",
                'Give the hours of a whole year, after leave and weekends, such as "1650 h".',
            )
            self.graph.warn(entry, warning)
        return definition

    def _people(self, role: str) -> Definition:
        work = self.graph.node("budget", "staff", role)
        working_year = self.graph.node("budget", "hours_per_person")
        people = apply(operations.divide, self.scope.units.plain, work, working_year)
        return Definition(people, label="full-time equivalents")

    def _is_ever_negative(self, node: Node) -> bool:
        """Whether a value is below zero in any year. It is refused if it is not finite."""
        if refusal := undefined(self.graph, node, self.graph.evaluate):
            raise refusal
        return bool((self.graph.evaluate(node) < 0).any())

    def _hours_in_a_year(self, node: Node) -> Node:
        """Work as hours in a year, from `"900 h"` or from `"20 h/week"`."""
        units = self.scope.units
        is_per_calendar_time = not node.unit.dimension and node.unit.calendar_power == -1
        if is_per_calendar_time:
            one_year = constant(units.year.scale, units.year)
            return apply(operations.multiply, units.hour, node, one_year)
        if not node.unit.matches(units.hour):
            raise Refusal(
                f"comes out as {node.unit.describe()}, not hours of work",
                'Give the hours in a year, such as "900 h", '
                'or per calendar time, such as "20 h/week".',
            )
        if node.unit.clock != "use":
            raise Refusal(
                "is in calendar time, not hours of work",
                "A calendar day has 24 hours. Convert working days yourself: days / 1 day * 8 h.",
            )
        return node.but(unit=units.hour)
