"""The fleet: how many systems serve in each year, and how much they are used."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Fleet as FleetSchema
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, split_name
from lcc_engine.formula.nodes import Node, Trait, across_years, apply, constant
from lcc_engine.formula.units import Unit
from lcc_engine.model.equations.fleet import FLEET_EQUATIONS
from lcc_engine.model.fleet.clocks import Clocks
from lcc_engine.model.graph.feedback import rebuilt
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.study import declare_section, stated_or_default
from lcc_engine.model.graph.values import by_year_table, compile_value


class Fleet:
    """Declares the names that begin with `fleet`.

    Attributes:
        workload: `shared` or `lost`.
        loses_use: Whether a system that is down loses its use. If not, the others do its work.
        is_staggered: Whether the systems are at all ages, so that long tasks are spread evenly.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.units = scope.units
        settings = scope.design.settings.fleet or FleetSchema()
        self.workload = settings.workload
        self.loses_use = self.workload == "lost"
        self.is_staggered = settings.staggered
        declare_section(scope, "fleet", FleetSchema)
        self.graph.declare(("fleet", "size"), self._size, scope.tree.get("fleet", "size"))
        for name in FLEET_EQUATIONS.values:
            self.graph.declare(split_name(name), partial(self._derive, name))
        self._ratios: list[Path] = []
        stated = scope.tree.get("fleet", "usage_ratios")
        for number, entry in enumerate(stated.elements if stated else [], 1):
            self._ratios.append(("fleet", "usage_ratios", str(number)))
            self.graph.declare(self._ratios[-1], partial(self._ratio, entry, number), entry)
        self.clocks = Clocks(scope, self._ratios, self.loses_use)
        if self.loses_use:
            self.graph.declare(("fleet", "pace"), self._pace)
            self.graph.declare(("fleet", "mean_pace"), self._mean_pace)

    @property
    def use_unit(self) -> Unit:
        """The unit in which the fleet's use is stated."""
        return self.clocks.use_unit

    @property
    def use_is_hours(self) -> bool:
        """Whether use is time, and so can be set against downtime."""
        return self.use_unit.matches(self.units.hour)

    @property
    def has_hours(self) -> bool:
        """Whether use is in hours or has a ratio to them, so that it takes up the calendar."""
        return self.clocks.relates(self.use_unit, self.units.hour, self._ratios)

    def in_service(self, node: Node) -> Node:
        """A value with zero in year 0, when nothing is in service."""
        result = apply(operations.within, node.unit, node, self.scope.timeline.service_years)
        result.traits &= Trait.COSTS
        return result

    def typical(self, node: Node) -> Node:
        """One value for something that changes by year: its mean, weighted by use."""
        if not node.yearly:
            return node
        usage = self.graph.node("fleet", "usage")
        weighted = across_years(operations.weighted_total, node.unit, self.in_service(node), usage)
        total_usage = across_years(operations.total, usage.unit, usage)
        return apply(operations.divide, node.unit, weighted, total_usage)

    def at_planned_use(self, nodes: Sequence[Node], kept: Sequence[Node] = ()) -> list[Node]:
        """Some values as they would be if no use were lost. Those `kept` stay as they are."""
        if not self.loses_use:
            return list(nodes)
        substitutes = {node: node for node in kept}
        return rebuilt(nodes, substitutes | {self.graph.node("fleet", "pace"): self._full_pace})

    @cached_property
    def _full_pace(self) -> Node:
        return constant(np.ones(self.scope.timeline.years + 1), self.units.plain)

    def _pace(self) -> Definition:
        """It is 1 until the system has settled it against the downtime that it causes."""
        label = "The share of the planned use that is left once downtime is taken off."
        return Definition(self._full_pace.but(), label=label)

    def _mean_pace(self) -> Definition:
        pace = self.graph.node("fleet", "pace")
        is_used = self.graph.evaluate(self.graph.node("fleet", "usage")).any()
        mean = self.typical(pace) if is_used else constant(1, self.units.plain)
        return Definition(mean, label="Its mean over the study, at which units age.")

    def _size(self) -> Definition:
        definition = stated_or_default(self.scope, "fleet", "size", FleetSchema.slots()["size"])
        if by_year_table(definition.entry) and self.graph.evaluate(definition.node)[..., 0].any():
            cause = "has systems in year 0, when nothing is in service"
            raise Refusal(cause, "Start the fleet in year 1.")
        definition.node = self.in_service(definition.node)
        return definition

    def _derive(self, name: str) -> Definition:
        equation = FLEET_EQUATIONS.choose(name, self)
        assert equation is not None
        definition = self.scope.derive_by(equation, FLEET_EQUATIONS.formula_of(equation, self))
        if equation.unit == "use":
            definition.node = definition.node.but(unit=self.use_unit)
        # The size is zero in year 0 already, but a rate by year may be undefined there.
        if equation.years == "in service" and self.graph.node("fleet", "usage_rate").yearly:
            definition.node = self.in_service(definition.node)
        return definition

    def _ratio(self, entry: Entry, number: int) -> Definition:
        definition = compile_value(self.scope, entry, Slot("any", "positive"))
        unit = definition.node.unit
        is_one_per_another = sorted(power > 0 for _, power in unit.dimension) == [False, True]
        if not is_one_per_another or unit.calendar_power:
            cause = f"is {unit.describe()}, not one unit of use per another"
            raise Refusal(cause, 'Write it like "12 cycle/h".')
        numerator = self.units.unit({name: power for name, power in unit.factors if power > 0})
        if self.clocks.relates(numerator, numerator / unit, self._ratios[: number - 1]):
            cause = "relates two units that the earlier ratios already relate"
            raise Refusal(cause, "Remove one of them.")
        return definition
