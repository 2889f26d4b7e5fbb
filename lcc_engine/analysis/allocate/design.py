"""The best design of one alternative, as the full model sees it."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.analysis.allocate.additivity import Gauge
from lcc_engine.analysis.allocate.search import Goal, Search
from lcc_engine.analysis.appraisal import Appraisal, Measure, Verdict
from lcc_engine.errors import CaseError, refuse
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.decision.design_space import DesignSpace
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.selection import Choice


class Allocated:
    def __init__(self, original: Alternative, seconds: float, points: int) -> None:
        self.name, self._points = original.name, points
        self.space = space = DesignSpace(original)
        built = space.alternative
        reliability = built.graph.attempt(("system", "reliability"))
        self._reliability = reliability.node if reliability else None
        self._cost = built.node("lcc.present_value") if built.has_costs else None
        self.search = search = Search(
            space, seconds, list(filter(None, (self._reliability, self._cost)))
        )
        found = search.best()
        if found.status == "unknown":
            raise refuse(
                f"no design was found for {self.name} within {seconds:g} s",
                "Raise --time-limit, or lower max_per_stage.",
            )
        self.status, self.choice = found.status, found.choice
        self.design = self._design(found.choice) if found.choice else None
        self.appraisal = Appraisal(space.built(self.design)) if self.design is not None else None
        self.gap = self._relative(found.gap) if found.choice else None
        for verdict, condition in zip(self.limits, built.allocation_limits, strict=False):
            if not verdict.met:
                cause = f"the programme cannot express {verdict.text}: its answer misses that limit in the full model"
                remedy = (
                    "Write it with <= or >=, since values within 1e-9 of a limit count as on it."
                    if condition.operator in ("<", ">")
                    else "Limit a value that is a sum or a product over stages."
                )
                raise CaseError([space.entry.problem(cause, remedy)])

    def _design(self, choice: Choice) -> Array:
        return np.asarray(self.search.designs(np.array([choice]))[0])

    def _relative(self, gap: float) -> float | None:
        size = abs(
            self.search.terms[self.search.objective.gauge.node].at(np.array([self.choice])).item()
        )
        return None if math.isnan(gap) else gap / size if size else 0.0

    @property
    def is_additive(self) -> bool:
        return self.search.additive[self.search.objective.gauge.node]

    def measure(self, name: str) -> Measure | None:
        known = self.appraisal and (
            self.appraisal.alternative.has_costs or not name.startswith("lcc.")
        )
        return self.appraisal.measure(*name.split(".")) if self.appraisal and known else None

    def quantities(self, design: Array | None) -> dict[str, int] | None:
        return None if design is None else dict(zip(self.space.rows, map(int, design), strict=True))

    @cached_property
    def limits(self) -> list[Verdict]:
        return (
            [self.appraisal.verdict(each) for each in self.appraisal.alternative.allocation_limits]
            if self.appraisal
            else []
        )

    def _value(self, node: Node, choice: Choice) -> Array:
        return self.search.evaluate(self._design(choice)[None])[node] / shown_unit(node.unit).scale

    def _nearest(self, goal: Goal, limits: list[Goal]) -> Choice:
        return self.search.solve(goal, [each for each in limits if each is not goal]).choice

    @cached_property
    def conflict(self) -> list[dict[str, Any]]:
        """Each limit in conflict, and the nearest that it can come while all others hold, or else those in the conflict."""
        clash = self.search.conflict() if self.status == "infeasible" else []
        found = []
        for goal in (goal for goal in clash if goal.condition):
            node, single = goal.gauge.node, self.search.terms[goal.gauge.node].level.size == 1
            nearest = (
                (self._nearest(goal, self.search.limits) or self._nearest(goal, clash))
                if single
                else ()
            )
            comparable = nearest and goal.condition and node is goal.condition.actual
            value = self._value(node, nearest).item() if comparable else None
            found.append(
                {
                    "text": goal.condition and goal.condition.text,
                    "nearest": value,
                    "unit": str(shown_unit(node.unit)),
                }
            )
        return found

    @cached_property
    def axes(self) -> tuple[Node, str, Node, str] | None:
        """What the frontier spends and what it gains, each with its name."""
        search, built = self.search, self.space.alternative
        goals = [(search.objective, built.allocation.objective)]
        goals += [
            (goal, goal.condition.subject)
            for goal in search.limits
            if goal.condition and goal.gauge.node is goal.condition.actual
        ]
        goals += [
            (Goal(Gauge(node), sign), name)
            for node, sign, name in (
                (self._cost, 1, "lcc.present_value"),
                (self._reliability, -1, "system.reliability"),
            )
            if node
        ]
        usable = [
            (goal, name)
            for goal, name in goals
            if search.additive[goal.gauge.node] and search.terms[goal.gauge.node].level.size == 1
        ]
        money = built.units.money
        spent = [
            (goal.gauge.node, name)
            for goal, name in usable
            if goal.sign > 0 and goal.gauge.node.unit.dimension
        ]
        spent = sorted(spent, key=lambda pair: not pair[0].unit.matches(money)) or [
            (goal.gauge.node, name) for goal, name in usable[1:] if goal.sign > 0
        ]
        gained = [(goal.gauge.node, name) for goal, name in usable if goal.sign < 0]
        return (*spent[0], *gained[0]) if spent and gained else None

    @cached_property
    def frontier(self) -> list[dict[str, Any]]:
        """The most reliable design at each of several budgets, within the other limits."""
        if not (self.choice and self._points and self.axes):
            return []
        search, (cost, _, gain, _) = self.search, self.axes
        others = [each for each in search.limits if each.gauge.node not in (cost, gain)]
        if not (cheapest := search.solve(Goal(Gauge(cost), 1), others).choice):
            return []
        scale = shown_unit(cost.unit).scale
        low, chosen = (self._value(cost, each).item() * scale for each in (cheapest, self.choice))
        # Without max_per_stage, only the designs within the limits have been listed.
        high = chosen + max((chosen - low) / 2, 0.1 * abs(chosen)) * bool(
            search.settings.max_per_stage
        )
        choices = [self.choice]
        for budget in np.linspace(low, high, self._points):
            choices.append(
                search.solve(Goal(Gauge(gain), -1), [*others, Goal(Gauge(cost), 1, budget)]).choice
                or self.choice
            )
        points = sorted(
            (self._value(cost, each).item(), -self._value(gain, each).item(), each)
            for each in set(choices)
        )
        return [
            {
                "cost": spent,
                "value": -lack,
                "chosen": each == self.choice,
                "quantities": self.quantities(self._design(each)),
            }
            for index, (spent, lack, each) in enumerate(points)
            if each == self.choice or all(lack < earlier[1] for earlier in points[:index])
        ]
