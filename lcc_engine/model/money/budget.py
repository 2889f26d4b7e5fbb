"""The values of `[budget]` in the graph: ceilings, hours of work and full-time equivalents."""

from dataclasses import dataclass
from functools import partial

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Budget, Slot
from lcc_engine.case.table_entries import table_reference
from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.functions import counted
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, Trait, apply, constant
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import by_year_table, compile_value

_SLOTS = Budget.slots()
_WORK = Slot("any", "non-negative", years="some")
_USUAL_HOURS = (800, 2600)


@dataclass(frozen=True)
class Ceiling:
    fund: str | None  # None for all funds together
    entry: Entry
    node: Node  # zero outside its years
    years: tuple[int, ...]


class BudgetPlan:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.graph = scope, scope.graph
        section = scope.tree.section("budget")
        self.ceilings: dict[str | None, Ceiling] = {}
        self.roles = list(section.section("staff").table)
        self.actuals = section.get("actuals")
        if whole := section.get("ceiling"):
            self._declare_ceiling(("budget", "ceiling"), None, whole)
        for fund, entry in self._named(section, "ceilings", "capital").items():
            self._declare_ceiling(("budget", "ceilings", fund), fund, entry)
        for role, entry in self._named(section, "staff", "fitters").items():
            self.graph.declare(("budget", "staff", role), partial(self._work, entry), entry)
            self.graph.declare(("budget", "fte", role), partial(self._people, role), entry)
        stated = section.get("hours_per_person")
        self.graph.declare(
            ("budget", "hours_per_person"), partial(self._working_year, stated), stated
        )
        if self.actuals:
            try:
                scope.files.append(table_reference(self.actuals)[0])
            except CaseError as error:
                self.graph.problems += error.problems

    def _named(self, section: Entry, key: str, example: str) -> dict[str, Entry]:
        entry = section.section(key)
        if entry.is_table and entry.is_value:
            other = ", or use ceiling for all funds together" * (key == "ceilings")
            self.graph.problems.append(
                entry.problem(
                    f"budget.{key} holds a value without a name",
                    f"Write {key}.{example} = ...{other}.",
                )
            )
            return {}
        return entry.table

    def _declare_ceiling(self, path: Path, fund: str | None, entry: Entry) -> None:
        self.graph.declare(path, partial(self._ceiling, fund, entry), entry)

    def _ceiling(self, fund: str | None, entry: Entry) -> Definition:
        timeline, definition = (
            self.scope.timeline,
            compile_value(self.scope, entry, _SLOTS["ceiling"]),
        )
        stated = definition.node
        if named := by_year_table(entry):
            years = tuple(sorted(year for key in named.table for year in timeline.year_list(key)))
        else:
            years = tuple(
                range(
                    int(stated.yearly and not stated.traits & Trait.YEAR_ZERO), timeline.years + 1
                )
            )
            if stated.traits & Trait.GAPS:
                doubt = "comes from a by_year table that leaves out some years, whose ceiling is then zero"
                self.graph.warn(
                    entry, Refusal(doubt, "State by_year in the ceiling itself to leave them open.")
                )
        definition.node = node = apply(operations.within, stated.unit, stated, timeline.mask(years))
        if refusal := undefined(self.graph, node, self.graph.evaluate):
            raise refusal
        if (self.graph.evaluate(node) < 0).any():
            raise Refusal("is below zero", "Give the most that may be spent.")
        self.ceilings[fund] = Ceiling(fund, entry, node, years)
        return definition

    def _work(self, entry: Entry) -> Definition:
        definition = compile_value(self.scope, entry, _WORK)
        definition.node = node = counted(
            self.scope.timeline, self._hours_in_a_year(definition.node)
        )
        if refusal := undefined(self.graph, node, self.graph.evaluate):
            raise refusal
        if (self.graph.evaluate(node) < 0).any():
            raise Refusal("is below zero in year 0", "Correct the value.")
        return definition

    def _working_year(self, entry: Entry | None) -> Definition:
        if entry is None:
            self.scope.lacks("budget", "hours_per_person", '"1650 h"')
        definition = compile_value(self.scope, entry, _SLOTS["hours_per_person"])
        definition.node = self._hours_in_a_year(definition.node)
        hours = self.graph.evaluate.number(definition.node) / self.scope.units.hour.scale
        if not _USUAL_HOURS[0] <= hours <= _USUAL_HOURS[1]:
            remedy = 'Give the hours of a whole year, after leave and weekends, such as "1650 h".'
            self.graph.warn(
                entry, Refusal(f"comes to {hours:,.6g} h a year, which is unusual", remedy)
            )
        return definition

    def _people(self, role: str) -> Definition:
        work, each = (
            self.graph.node("budget", "staff", role),
            self.graph.node("budget", "hours_per_person"),
        )
        return Definition(
            apply(operations.divide, self.scope.units.plain, work, each),
            label="full-time equivalents",
        )

    def _hours_in_a_year(self, node: Node) -> Node:
        units, unit = self.scope.units, node.unit
        if not unit.dimension and unit.calendar_power == -1:
            return apply(
                operations.multiply, units.hour, node, constant(units.year.scale, units.year)
            )
        if not unit.matches(units.hour):
            remedy = 'Give the hours in a year, such as "900 h", or per calendar time, such as "20 h/week".'
            raise Refusal(f"comes out as {unit.describe()}, not hours of work", remedy)
        if unit.clock != "use":
            remedy = (
                "A calendar day has 24 hours. Convert working days yourself: days / 1 day * 8 h."
            )
            raise Refusal("is in calendar time, not hours of work", remedy)
        return node.but(unit=units.hour)
