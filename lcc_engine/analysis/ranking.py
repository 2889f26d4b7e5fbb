"""The rule that ranks alternatives. It works on arrays, so one rule serves a run and a million draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcc_engine.economics import scoring
from lcc_engine.errors import CaseError
from lcc_engine.formula.nodes import Node
from lcc_engine.model.compiler import Model
from lcc_engine.model.decision.criteria import Criterion
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

Lookup = Callable[[Node], Array]

# For each method: what it ranks by, and the title of its score.
_METHODS = {
    "cost": ("lowest {cost}", "Merit: minus the cost"),
    "figure_of_merit": ("effectiveness / {cost}", "Figure of merit"),
    "points": ("most weighted points", "Points"),
    "ahp": ("highest priority, with weights from pairwise judgements", "Priority"),
    "value": ("lowest {cost} less the worth of the quality points", "Evaluated cost"),
    "price_per_point": ("lowest {cost} per quality point", "Price per point"),
}


@dataclass(frozen=True)
class Standing:
    """Arrays of alternatives x draws. `scores` (0 to 1) and `weights` have the criteria in front."""

    cost: Array
    merit: Array  # higher is better
    feasible: Mask
    scores: Array | None = None
    weights: Array | None = None

    @property
    def best(self) -> Mask:
        """The feasible alternatives that none beats; several where they tie, none where none is feasible."""
        top = np.where(self.feasible, self.merit, -np.inf).max(axis=0)
        return np.asarray(self.feasible & close(self.merit, top))

    def order(self) -> list[int]:
        """Best first, for a single draw. Those that tie keep their declared order."""
        merit = self.merit[:, 0]
        level = [merit[close(merit, each)].max() for each in merit]
        return sorted(
            range(len(merit)), key=lambda index: (not self.feasible[index, 0], -level[index])
        )


def stacked(lookup: Lookup, nodes: Sequence[Node | None], draws: int) -> Array:
    return np.array(
        [np.broadcast_to(lookup(node)[:, 0, 0], draws) for node in nodes if node]
    ).reshape(-1, draws)


class DecisionRule:
    def __init__(self, model: Model) -> None:
        model.require_costs()
        self._model, self.point = model, model.point
        self.alternatives = list(model.alternatives.values())
        self.by_annual_cost = len({each.timeline.years for each in self.alternatives}) > 1
        self.cost_name = "lcc.annual" if self.by_annual_cost else "lcc.present_value"
        self.costs = [each.node(self.cost_name) for each in self.alternatives]
        # For each criterion, its form in every alternative.
        self.criteria: list[tuple[Criterion, ...]] = list(
            zip(*(each.criteria for each in self.alternatives), strict=True)
        )
        self.effectiveness = [
            each.effectiveness
            for each in self.alternatives
            if each.effectiveness and not self.criteria
        ]
        self.method = (
            str(model.first.decision.method)
            if self.criteria
            else "figure_of_merit"
            if self.effectiveness
            else "cost"
        )
        self.point_values = [
            each.node("decision.point_value")
            for each in self.alternatives
            if self.method == "value"
        ]

    @property
    def cost_words(self) -> str:
        return "equivalent annual cost" if self.by_annual_cost else "present value"

    @property
    def words(self) -> str:
        return _METHODS[self.method][0].format(cost=self.cost_words)

    @property
    def merit_title(self) -> str:
        return _METHODS[self.method][1]

    @property
    def is_by_cost(self) -> bool:
        return self.method == "cost"

    @property
    def loss_words(self) -> str:
        bases = {
            "figure_of_merit": " at equal effectiveness",
            "price_per_point": " at equal quality",
            "value": " less the worth of quality",
        }
        return {"points": "points", "ahp": "priority"}.get(
            self.method, self.cost_words + bases.get(self.method, "")
        )

    @property
    def loses_money(self) -> bool:
        return self.method not in ("points", "ahp")

    @property
    def loss_unit(self) -> str:
        return {"points": "points", "ahp": "priority points"}.get(self.method, self._model.currency)

    @property
    def undefined_words(self) -> str:
        if self.criteria:
            return "a cost or a measure is zero or less, so its score has no meaning"
        return (
            "an alternative costs nothing or less, so effectiveness per unit of cost has no meaning"
        )

    def losses(self, standing: Standing) -> Array:
        """The ranking with the lowest best. A ratio becomes money: what each would cost for what the stated leader gives."""
        if self.method not in ("figure_of_merit", "price_per_point"):
            return standing.cost if self.is_by_cost else -standing.merit
        with np.errstate(all="ignore"):
            return np.asarray(self._leading_benefit / standing.merit)

    def scores(self, standing: Standing) -> Array | None:
        """The figure that a decision on criteria publishes."""
        with np.errstate(divide="ignore"):
            shown = {"value": -standing.merit, "price_per_point": 1 / standing.merit}
        return shown.get(self.method, standing.merit) if self.criteria else None

    @cached_property
    def _leading_benefit(self) -> float:
        standing = self.point_standing()
        leader = standing.order()[0]
        return float(standing.merit[leader, 0] * standing.cost[leader, 0])

    @property
    def nodes(self) -> list[Node]:
        """Everything that the rule reads."""
        scored = [node for forms in self.criteria for each in forms for node in each.nodes]
        met = (each.met for one in self.alternatives for each in one.requirements)
        return [*self.costs, *self.effectiveness, *scored, *self.point_values, *met]

    def standing(self, lookup: Lookup, draws: int) -> Standing:
        cost = stacked(lookup, self.costs, draws)
        feasible = np.array(
            [
                (stacked(lookup, [each.met for each in one.requirements], draws) == 1).all(axis=0)
                for one in self.alternatives
            ]
        )
        if not self.criteria:
            merit = (
                stacked(lookup, self.effectiveness, draws) / np.where(cost > 0, cost, np.nan)
                if self.effectiveness
                else -cost
            )
            return Standing(cost, merit, feasible)
        scores = self.raw_scores(lookup, feasible)
        if self.shares_scores:
            totals = scores.sum(axis=1, keepdims=True)
            scores /= np.where(totals == 0, 1, totals)
        weights = np.array([self._weights(forms, lookup, cost.shape) for forms in self.criteria])
        merit = self.merit((weights * scores).sum(axis=0), cost, lookup)
        return Standing(cost, merit, feasible, scores, weights)

    @property
    def shares_scores(self) -> bool:
        """Judged priorities add up to one, so measured scores beside them must too."""
        return len(self._model.judgements) > 1

    def raw_scores(self, lookup: Lookup, feasible: Mask) -> Array:
        return np.array([self._scores(forms, lookup, feasible) for forms in self.criteria])

    def merit(self, points: Array, cost: Array, lookup: Lookup) -> Array:
        """Linear in the points, whatever the method."""
        if self.method == "value":
            return np.asarray(points * stacked(lookup, self.point_values, cost.shape[1]) - cost)
        return (
            points / np.where(cost > 0, cost, np.nan)
            if self.method == "price_per_point"
            else points
        )

    def _weights(
        self, forms: tuple[Criterion, ...], lookup: Lookup, shape: tuple[int, ...]
    ) -> Array:
        if self.method == "ahp":
            return np.full(shape, self._model.judgements[None].weights[forms[0].name])
        return stacked(lookup, [each.weight for each in forms], shape[1])

    def _scores(self, forms: tuple[Criterion, ...], lookup: Lookup, feasible: Mask) -> Array:
        draws = feasible.shape[1]
        if forms[0].measure is None:
            judged = self._model.judgements[forms[0].name].weights
            return np.array([np.full(draws, judged[each.name]) for each in self.alternatives])
        measures = stacked(lookup, [each.measure for each in forms], draws)
        if forms[0].scoring == "linear":
            worst, best = (
                stacked(lookup, [each.worst for each in forms], draws),
                stacked(lookup, [each.best for each in forms], draws),
            )
            return scoring.linear(measures, worst, best)
        return (
            scoring.lowest_over_bid
            if forms[0].scoring == "lowest_over_bid"
            else scoring.bid_over_highest
        )(measures, feasible)

    def point_standing(self) -> Standing:
        standing = self.standing(self._model.point, 1)
        if (undefined := np.isnan(standing.merit[:, 0])).any():
            culprit = self.alternatives[
                int(np.argmin(np.where(undefined, standing.cost[:, 0], np.inf)))
            ]
            entry = culprit.scope.tree.section(
                "decision", "criteria" if self.criteria else "effectiveness"
            )
            if self.criteria:
                raise CaseError(
                    [
                        entry.problem(
                            self.undefined_words, 'Score it with "linear", between fixed ends.'
                        )
                    ]
                )
            cause = f"{culprit.name} costs nothing or less, so effectiveness per unit of cost has no meaning"
            raise CaseError(
                [
                    entry.problem(
                        cause, "Remove effectiveness, and state it as a requirement instead."
                    )
                ]
            )
        return standing
