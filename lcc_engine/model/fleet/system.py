"""The measures of the whole system, from the counts of its items and tasks and from its structure."""

from collections.abc import Callable
from functools import cached_property, partial

from lcc_engine.case.schema import System as SystemSchema
from lcc_engine.formula.functions import Function
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.units import Unit
from lcc_engine.model.fleet import system_functions as functions
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.fleet.items import Items
from lcc_engine.model.fleet.redundancy import Redundancy
from lcc_engine.model.fleet.table import Recipe
from lcc_engine.model.graph.graph import Definition, Missing
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.study import declare_section

MEASURES = {
    "mtbf": "MTBF",
    "mtbcf": "MTBCF",
    "mtbm": "MTBM",
    "mttr": "MTTR",
    "mean_downtime": "Mean downtime",
    "inherent_availability": "Inherent availability",
    "achieved_availability": "Achieved availability",
    "operational_availability": "Operational availability",
    "reliability": "Mission reliability",
    "dependability": "Dependability",
}
FURTHER_MEASURES = {
    "unreliability": "Mission unreliability",
    "fleet_reliability": "Enough systems complete the mission",
    "hazard": "Hazard rate at the mission's end",
    "point_availability": "Availability at the mission's end",
    "average_availability": "Average availability in the mission",
    "mttf": "MTTF without repair",
    "b10_life": "B10 life",
    "renewed_mttf": "MTTF with periodic renewal",
    "maintenance_free_survival": "Survives a maintenance-free period",
    "maintainability": "Repairs within the allowance",
    "median_repair_time": "Median repair time",
    "long_repair_time": "95th percentile of repair time",
    "labour_ratio": "Man-hours per operating hour",
}

_FAILURES = "total(sum(items.failures))"


class System:
    def __init__(self, scope: Scope, fleet: Fleet, items: Items) -> None:
        self.scope, self.graph, self.fleet, self.items = scope, scope.graph, fleet, items
        self.redundancy = Redundancy(scope, items)
        declare_section(scope, "system", SystemSchema)
        self.repairs = "items.corrective_actions" if items.has_shares else "items.failures"
        self._declare_upkeep()
        self._declare_mission()
        self._declare_life()
        items.recipes["repair_sd"] = Recipe(self._no_spread, scope.units.hour)

    def _declare(self, name: str, text: str | Callable[[], str], unit: Unit | None = None) -> None:
        self.graph.declare(("system", name), partial(self._derive, text, unit))

    def _derive(self, text: str | Callable[[], str], unit: Unit | None) -> Definition:
        definition = self.scope.derive(
            text if isinstance(text, str) else text(), unit, functions=self.functions
        )
        # Here a refusal by the mathematics still gets its place in the file.
        self.graph.evaluate(definition.node)
        return definition

    @property
    def is_series(self) -> bool:
        return not self.redundancy.is_declared or self.redundancy.layout.is_series

    @property
    def _up(self) -> str:
        return "fleet.usage" if self.fleet.use_is_hours else "fleet.size * 1 year"

    @property
    def _standby(self) -> str:
        if "standby" not in self.items.mentioned:
            return "0, 1"
        return "items.dormant_share, items.switch_reliability"

    def _declare_upkeep(self) -> None:
        hour, plain, repairs = self.scope.units.hour, self.scope.units.plain, self.repairs
        checks = " + items.inspections" * self.items.policies.are_stated
        actions = f"total(sum({repairs} + items.replacements{checks}) + sum(tasks.actions))"
        self._declare("mtbf", f"total(fleet.usage) / {_FAILURES}")
        self._declare("mtbcf", self._mtbcf)
        self._declare("mtbm", f"total(fleet.usage) / {actions}")
        self._declare("mttr", f"total(sum(items.failures * items.mttr)) / {_FAILURES}", hour)
        self._declare("downtime", partial(self._down, planned=True, delayed=True), hour)
        self._declare("mean_downtime", f"total(system.downtime) / {actions}", hour)
        self._declare(
            "inherent_availability", lambda: self._availability(self._down(False, False)), plain
        )
        self._declare(
            "achieved_availability", lambda: self._availability(self._down(True, False)), plain
        )
        self._declare(
            "operational_availability", lambda: self._availability("system.downtime"), plain
        )
        times = "total(items.failures), items.mttr, items.repair_sd"
        self._declare("maintainability", f"repaired_within(mission.repair_allowance, {times})")
        self._declare("median_repair_time", f"repair_percentile(0.5, {times})", hour)
        self._declare("long_repair_time", f"repair_percentile(0.95, {times})", hour)
        work = f"sum(({repairs} + items.replacements) * items.mttr * items.crew) + sum(tasks.actions * tasks.duration * tasks.crew)"
        work += self._check_time
        self._declare("labour_ratio", lambda: f"total({work}) / total({self._up})", plain)

    @property
    def _check_time(self) -> str:
        return (
            " + sum(items.inspections * items.inspection_downtime)" * self.items.policies.are_stated
        )

    def _no_spread(self, row: str) -> str:
        if self.items.setting(row, "repair_time") == "lognormal":
            self.items.lacks(row, "repair_sd")
        return "0"

    def _availability(self, down: str) -> str:
        return f"total({self._up}) / (total({self._up}) + total({down}))"

    def _down(self, planned: bool, delayed: bool) -> str:
        repairs = self.repairs if self.is_series else "items.running_actions"
        terms = [f"{repairs} * items.downtime", *["items.replacements * items.downtime"] * planned]
        terms += [f"{repairs} * items.delay"] * delayed
        if self.is_series:
            down = " + ".join(f"sum({term})" for term in terms)
        else:
            self._require_items()
            events = repairs + " + items.replacements" * planned
            down = f"system_down({self._up}, {events}, {' + '.join(terms)}, items.quantity, {self._standby})"
        return down + f" + sum(tasks.actions * tasks.downtime){self._check_time}" * planned

    def _mtbcf(self) -> str:
        if self.is_series:
            return "system.mtbf"
        if not {"mttr", "downtime"} & self.items.stated.keys():
            return "system.mttf"
        self._require_items()
        self._require_coherence()
        failures = "items.running_actions"
        failures += " / (1 + items.no_fault_found + items.induced_failures)" * self.items.has_shares
        stops = f"system_stops({self._up}, {failures}, {failures} * (items.downtime + items.delay), items.quantity, {self._standby})"
        return f"total(fleet.usage) / total({stops})"

    def _require_items(self) -> None:
        """An event that has only a probability says nothing about time."""
        if events := [block.name for block in self.redundancy.layout.blocks if not block.rows]:
            entry = self.scope.tree.section("system", "fault_tree")
            raise Missing(
                entry.problem(
                    f"the event {events[0]} has no item", "Add an item of that name, with its life."
                )
            )

    def _require_coherence(self) -> None:
        """With a negation, a repair can stop the system and a failure can restore it."""
        if (structure := self.redundancy.layout.structure) and not structure.is_coherent:
            entry = self.scope.tree.section("system", "fault_tree")
            cause = (
                "the fault tree can recover without repair, so it has no life and no count of stops"
            )
            raise Missing(
                entry.problem(
                    cause, "Avoid not and xor, or use system.reliability or an availability."
                )
            )

    def lives(
        self, ageing: str = "items.mission_ageing", start: str = "items.mission_start"
    ) -> str:
        """The arguments that describe every unit's life."""
        return (
            f"{ageing}, {start}, items.law_shape, items.law_offset, items.quantity, {self._standby}"
        )

    def _declare_mission(self) -> None:
        plain = self.scope.units.plain

        def hazard() -> str:
            return (
                "sum(items.mission_failures)"
                if self.is_series
                else f"system_hazard(1, {self.lives()})"
            )

        self._declare("reliability", lambda: f"exp(-{hazard()})", plain)
        self._declare("unreliability", lambda: f"chance_of_failure({hazard()})", plain)
        self._declare("dependability", self._dependability)
        self._declare(
            "hazard", lambda: f"{self._timed('hazard_rate')}({self.lives()}) / mission.duration"
        )
        self._declare("point_availability", partial(self._from_new, "point_availability"))
        self._declare("average_availability", partial(self._from_new, "average_availability"))
        systems = (
            "mission.systems" if self.scope.tree.get("mission", "systems") else "peak(fleet.size)"
        )
        self._declare(
            "fleet_reliability", f"at_least(mission.systems_needed, {systems}, system.reliability)"
        )

    def _timed(self, function: str) -> str:
        self._require_items()
        self._require_coherence()
        return function

    def _dependability(self) -> str:
        stops = (
            "items.mission_failures"
            if self.is_series
            else f"{self._timed('mission_stoppages')}({self.lives()})"
        )
        return f"within_allowance({stops}, items.mttr, mission.repair_allowance)"

    def _from_new(self, function: str) -> str:
        clock = self.scope.units.hour if self.fleet.use_is_hours else self.scope.units.day
        hours = self.fleet.measured(
            "mission.duration", self.graph.node("mission", "duration").unit, clock
        )
        self._require_items()
        return f"{function}({hours}, items.mission_hazard, items.downtime, items.quantity, {self._standby})"

    def in_life_units(self, key: str) -> str:
        unit = self.items.life_unit
        return f"{self.fleet.measured(f'system.{key}', self.graph.node('system', key).unit, unit)} / 1 [{unit}]"

    def hazard_from_new(self, time: str) -> str:
        return f"{self._timed('system_hazard')}({time}, {self.lives('items.unit_ageing', '0')})"

    def _declare_life(self) -> None:
        def life(function: str, limit: str = "") -> str:
            if not self.items.entries:
                self.scope.lacks("items", "item", '{ mtbf = "6000 h" }')
            return f"{self._timed(function)}({limit}{self.lives('items.unit_ageing', '0')}) * 1 [{self.items.life_unit}]"

        def renewed() -> str:
            interval = self.in_life_units("renewed_every")
            return f"{life('mean_life', f'{interval}, ')} / chance_of_failure({self.hazard_from_new(interval)})"

        self._declare("mttf", partial(life, "mean_life", "0, "))
        self._declare("b10_life", partial(life, "tenth_percentile_life"))
        self._declare("renewed_mttf", renewed)
        self._declare(
            "maintenance_free_survival",
            lambda: f"exp(-{self.hazard_from_new(self.in_life_units('maintenance_free_period'))})",
        )

    @cached_property
    def functions(self) -> dict[str, Function]:
        def function(operation: Operation, yearly: bool = False, **options: object) -> Function:
            return Function(partial(self._apply, operation, yearly, options), most=100)

        def structural(operation: Operation, yearly: bool = False, **options: object) -> Function:
            return Function(
                lambda *given: self._apply(
                    operation, yearly, options | {"layout": self.redundancy.layout}, *given
                ),
                most=100,
            )

        laws = tuple(
            str(self.items.setting(row, "repair_time") or "fixed") for row in self.items.entries
        )
        return {
            "within_allowance": function(functions.within_allowance),
            "chance_of_failure": function(functions.chance_of_failure),
            "at_least": function(functions.at_least),
            "repaired_within": function(functions.repaired_within, laws=laws),
            "repair_percentile": function(functions.repair_percentile, laws=laws),
            "system_hazard": structural(functions.system_hazard),
            "mission_stoppages": structural(functions.mission_stoppages),
            "hazard_rate": structural(functions.hazard_rate),
            "mean_life": structural(functions.mean_life),
            "tenth_percentile_life": structural(functions.tenth_percentile_life),
            "point_availability": structural(functions.availability_from_new, average=False),
            "average_availability": structural(functions.availability_from_new, average=True),
            "system_down": structural(functions.outage, yearly=True, stops=False),
            "system_stops": structural(functions.outage, yearly=True, stops=True),
        }

    def _apply(
        self,
        operation: Operation,
        yearly: bool,
        options: dict[str, object],
        _: object,
        *arguments: Node,
    ) -> Node:
        """A measure of the whole study takes the mean of a value that changes by year."""
        units = self.scope.units
        given = arguments if yearly else map(self.fleet.typical, arguments)
        node = apply(
            operation,
            units.hour if options.get("stops") is False else units.plain,
            *given,
            **options,
        )
        node.rows = node.rows if operation is functions.mission_stoppages else None
        return node
