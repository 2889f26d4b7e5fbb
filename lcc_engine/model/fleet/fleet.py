"""The fleet: how many systems serve, how much they are used, and how units of use relate."""

from functools import cached_property, partial

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Fleet as FleetSchema
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, Trait, across_years, apply
from lcc_engine.formula.units import Powers, Unit
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.study import declare_section, stated_or_default
from lcc_engine.model.graph.values import by_year_table, compile_value


class Fleet:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.graph, self.units = scope, scope.graph, scope.units
        declare_section(scope, "fleet", FleetSchema)
        self.graph.declare(("fleet", "size"), self._size, scope.tree.get("fleet", "size"))
        self.graph.declare(("fleet", "usage"), self._usage)
        scope.declare_derived("fleet.added", "max(fleet.size - previous(fleet.size), 0)")
        ratios = scope.tree.get("fleet", "usage_ratios")
        self.ratios: list[Path] = []
        for number, entry in enumerate(ratios.elements if ratios else [], 1):
            self.ratios.append(("fleet", "usage_ratios", str(number)))
            self.graph.declare(self.ratios[-1], partial(self._ratio, entry, number), entry)

    @cached_property
    def use_unit(self) -> Unit:
        rate = self.graph.node("fleet", "usage_rate").unit
        return (rate * self.units.day).simplified() if rate.dimension else self.units.hour

    @property
    def use_is_hours(self) -> bool:
        return self.use_unit.matches(self.units.hour)

    def in_service(self, node: Node) -> Node:
        """Nothing is in service in year 0."""
        result = apply(operations.within, node.unit, node, self.scope.timeline.service_years)
        result.traits &= Trait.COSTS
        return result

    def typical(self, node: Node) -> Node:
        """One value for something that changes by year: its mean, weighted by use."""
        if not node.yearly:
            return node
        usage = self.graph.node("fleet", "usage")
        weighted = across_years(operations.weighted_total, node.unit, self.in_service(node), usage)
        return apply(
            operations.divide,
            node.unit,
            weighted,
            across_years(operations.total, usage.unit, usage),
        )

    def exposure(self, interval: Unit) -> str:
        """The formula for how much of an interval's clock the whole fleet runs through in a year."""
        if interval.clock == "calendar":
            return "fleet.size * 1 year"
        return f"fleet.usage{self.conversion(self.use_unit, interval)}"

    def system_exposure(self, interval: Unit) -> str:
        """The same for one system."""
        if interval.clock == "calendar":
            return "1 year"
        return f"fleet.usage_rate * 1 year{self.conversion(self.use_unit, interval)}"

    def measured(self, length: str, unit: Unit, interval: Unit) -> str:
        """The formula for a length of use or time, given in `unit`, on the clock of an interval."""
        hour = self.units.hour
        if unit.clock == "calendar":
            if interval.clock == "calendar":
                return length
            return f"{length} * fleet.usage_rate{self.conversion(self.use_unit, interval)}"
        if interval.clock != "calendar":
            return f"{length}{self.conversion(unit, interval)}"
        # A mission runs without a break, so its hours are also elapsed time; an age is gathered at the rate of use.
        if length == "mission.duration" and hour.dimension in self._routes(unit, self.ratios):
            return f"{length}{self.conversion(unit, hour)}"
        return f"{length}{self.conversion(unit, self.use_unit)} / fleet.usage_rate"

    def conversion(self, source: Unit, target: Unit) -> str:
        """The factors that turn use in one unit into use in another."""
        route = (
            ""
            if source.matches(target)
            else self._routes(source, self.ratios).get(target.dimension)
        )
        if route is None:
            one, other = target.describe(), source.describe()
            raise Refusal(
                f"counts use in {one}, which nothing relates to the fleet's use in {other}",
                f'Add usage_ratios = ["... {one}/{other}"] under [fleet], or give usage_rate in {one}.',
            )
        return route

    def _routes(self, source: Unit, ratios: list[Path]) -> dict[Powers, str]:
        routes, frontier = {source.dimension: ""}, [source]
        for unit in frontier:
            for path in ratios:
                ratio = self.graph.node(*path).unit
                for sign, reached in (("*", unit * ratio), ("/", unit / ratio)):
                    is_use = len(reached.dimension) == 1 and reached.dimension[0][1] > 0
                    if is_use and reached.dimension not in routes:
                        routes[reached.dimension] = (
                            f"{routes[unit.dimension]} {sign} {'.'.join(path)}"
                        )
                        frontier.append(reached)
        return routes

    def _size(self) -> Definition:
        definition = stated_or_default(self.scope, "fleet", "size", FleetSchema.slots()["size"])
        if by_year_table(definition.entry) and self.graph.evaluate(definition.node)[..., 0].any():
            raise Refusal(
                "has systems in year 0, when nothing is in service", "Start the fleet in year 1."
            )
        definition.node = self.in_service(definition.node)
        return definition

    def _usage(self) -> Definition:
        definition = self.scope.derive("fleet.size * fleet.usage_rate * 1 year", self.use_unit)
        if self.graph.node("fleet", "usage_rate").yearly:
            definition.node = self.in_service(definition.node)
        return definition

    def _ratio(self, entry: Entry, number: int) -> Definition:
        definition = compile_value(self.scope, entry, Slot("any", "positive"))
        unit = definition.node.unit
        if sorted(power > 0 for _, power in unit.dimension) != [False, True] or unit.calendar_power:
            raise Refusal(
                f"is {unit.describe()}, not one unit of use per another",
                'Write it like "12 cycle/h".',
            )
        above = self.units.unit({name: power for name, power in unit.factors if power > 0})
        if (above / unit).dimension in self._routes(above, self.ratios[: number - 1]):
            raise Refusal(
                "relates two units that the earlier ratios already relate", "Remove one of them."
            )
        return definition
