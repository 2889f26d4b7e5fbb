"""The figures of one alternative at its stated values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.decision.conditions import Condition
from lcc_engine.model.fleet.system import MEASURES
from lcc_engine.model.graph.slots import relevant, shown_unit
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram import DependabilityTable, dependability_by_failures

_LONGEST_TABLE = 1000


@dataclass(frozen=True)
class Measure:
    value: float
    unit: str


@dataclass(frozen=True)
class Verdict:
    """A requirement, with its two sides where it is a single comparison."""

    text: str
    met: bool
    actual: float | None = None
    limit: float | None = None
    unit: str = ""


class Appraisal:
    def __init__(self, alternative: Alternative) -> None:
        self.alternative, self.name = alternative, alternative.name
        self.evaluate = alternative.graph.evaluate
        self.years = alternative.timeline.years

    def number(self, name: str) -> float:
        return self.evaluate.number(self.alternative.node(name))

    def series(self, node: Node) -> Array:
        return np.asarray(np.zeros(self.years + 1) + self.evaluate(node)[0, 0])

    def profile(self, name: str) -> Array:
        return self.series(self.alternative.node(name))

    def present_value(self, line: Line) -> float:
        return self.evaluate.number(self.alternative.timeline.present_value(line.node))

    def share(self, line: Line) -> float | None:
        whole = self.number("lcc.present_value")
        return self.present_value(line) / whole if whole else None

    def measure(self, *path: str) -> Measure | None:
        """A single value in its own unit, if the case states enough to compute it."""
        definition = self.alternative.graph.attempt(path)
        if definition is None or not np.isfinite(value := self.evaluate.number(definition.node)):
            return None
        unit = shown_unit(definition.node.unit)
        return Measure(value / unit.scale, str(unit))

    @cached_property
    def measures(self) -> dict[str, Measure]:
        alternative = self.alternative
        if not (alternative.items.entries or alternative.tasks.entries):
            return {}
        keys = [
            key
            for key in MEASURES
            if alternative.items.entries or key not in ("reliability", "dependability")
        ]
        return {key: measure for key in keys if (measure := self.measure("system", key))}

    @cached_property
    def dependability_table(self) -> DependabilityTable | None:
        if "dependability" not in self.measures:
            return None
        node = self.alternative.node("system.dependability")
        failures, times, allowance = (self.evaluate(each)[0, :, 0] for each in node.arguments)
        failures = np.broadcast_to(failures, len(self.alternative.items.rows.names))
        return (
            dependability_by_failures(failures, times, allowance[0])
            if failures.sum() < _LONGEST_TABLE
            else None
        )

    @cached_property
    def cost_per_use(self) -> Measure | None:
        """The constant price of a unit of use that would pay for everything."""
        alternative = self.alternative
        if not alternative.scope.tree.get("fleet", "usage_rate"):
            return None
        usage = alternative.timeline.unsunk(alternative.node("fleet.usage"))
        discounted = (
            self.evaluate.number(alternative.timeline.present_value(usage)) / usage.unit.scale
        )
        unit = f"{alternative.units.money}/{usage.unit}"
        return (
            Measure(self.number("lcc.present_value") / discounted, unit) if discounted > 0 else None
        )

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return [self.verdict(condition) for condition in self.alternative.requirements]

    def verdict(self, condition: Condition) -> Verdict:
        met = bool(self.evaluate.number(condition.met))
        if condition.actual is None or condition.limit is None:
            return Verdict(condition.text, met)
        sides = np.broadcast_arrays(self.evaluate(condition.actual), self.evaluate(condition.limit))
        actual, limit = (relevant(condition.met.arguments[0], side).ravel() for side in sides)
        if not actual.size:
            return Verdict(condition.text, met)
        # Of several years or rows, show the one that comes closest to failing.
        gap = actual - limit
        margin = {"<": -gap, "<=": -gap, ">": gap, ">=": gap, "==": -abs(gap), "!=": abs(gap)}[
            str(condition.operator)
        ]
        worst = int(np.argmin(margin))
        unit = shown_unit(
            condition.actual.unit if condition.limit.unit.free else condition.limit.unit
        )
        return Verdict(
            condition.text, met, actual[worst] / unit.scale, limit[worst] / unit.scale, str(unit)
        )

    def line_data(self, line: Line) -> dict[str, Any]:
        by_year = self.series(line.node)
        data = {
            "present_value": self.present_value(line),
            "total": by_year.sum(),
            "by_year": by_year,
            "share": self.share(line),
        }
        described = {"label": line.label, "code": line.code}
        return (
            data
            | described
            | (
                {"investment": line.investment, "fund": line.fund, "external": line.external}
                if line.is_leaf
                else {}
            )
        )

    def system_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "system": {key: vars(measure) for key, measure in self.measures.items()}
        }
        if table := self.dependability_table:
            data["dependability_by_failures"] = vars(table)
        return data
