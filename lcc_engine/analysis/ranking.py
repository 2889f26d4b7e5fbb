"""The rule that ranks alternatives. It works on arrays, so it serves a run and a million draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lcc_engine.economics import scoring
from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.nodes import Node
from lcc_engine.model.compiler import Model
from lcc_engine.model.decision.criteria import Criterion
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

# Gives the values of a node: as stated, or in each of many draws.
Lookup = Callable[[Node], Array]
# One criterion as each alternative has it, in declared order. Only their measures can differ.
Forms = tuple[Criterion, ...]


class _Wording(NamedTuple):
    """How answers speak of a method. `{cost}` stands for the cost that is compared."""

    ranks_by: str
    merit_title: str
    loss: str
    loss_unit: str = ""  # empty for money


_WORDINGS = {
    "cost": _Wording("lowest {cost}", "Merit: minus the cost", "{cost}"),
    "figure_of_merit": _Wording(
        "effectiveness / {cost}", "Figure of merit", "{cost} at equal effectiveness"
    ),
    "points": _Wording("most weighted points", "Points", "points", "points"),
    "ahp": _Wording(
        "highest priority, with weights from pairwise judgements",
        "Priority",
        "priority",
        "priority points",
    ),
    "value": _Wording(
        "lowest {cost} less the worth of the quality points",
        "Evaluated cost",
        "{cost} less the worth of quality",
    ),
    "price_per_point": _Wording(
        "lowest {cost} per quality point", "Price per point", "{cost} at equal quality"
    ),
}
_NO_EFFECTIVENESS = "costs nothing or less, so effectiveness per unit of cost has no meaning"


@dataclass(frozen=True)
class Standing:
    """How the alternatives stand under a rule, as arrays of alternatives x draws.

    Attributes:
        cost: The cost that the rule compares.
        merit: What the rule ranks by. Higher is better, and NaN has no meaning.
        feasible: Whether every requirement is met.
        scores: From 0 to 1, as criteria x alternatives x draws; None without criteria.
        weights: The weights of those scores, in the same shape.
    """

    cost: Array
    merit: Array
    feasible: Mask
    scores: Array | None = None
    weights: Array | None = None

    @property
    def best(self) -> Mask:
        """The feasible alternatives that no other beats: several in a tie, and perhaps none."""
        top = np.where(self.feasible, self.merit, -np.inf).max(axis=0)
        return np.asarray(self.feasible & close(self.merit, top))

    def order(self) -> list[int]:
        """The alternatives' indices, best first, in the first draw. A tie keeps declared order."""
        merits = self.merit[:, 0]
        is_ruled_out = ~self.feasible[:, 0]
        levels = [merits[close(merits, merit)].max() for merit in merits]
        return sorted(range(len(merits)), key=lambda index: (is_ruled_out[index], -levels[index]))


def stacked(lookup: Lookup, nodes: Sequence[Node | None], draws: int) -> Array:
    """The single values of some nodes, as nodes x draws. A node that is None is left out."""
    rows = [np.broadcast_to(lookup(node)[:, 0, 0], draws) for node in nodes if node]
    return np.array(rows).reshape(-1, draws)


def lower_is_better(criterion: Criterion, lookup: Lookup) -> bool:
    """Whether a criterion's score falls as its measure rises."""
    if criterion.scoring == "linear" and criterion.best and criterion.worst:
        return bool(lookup(criterion.best).item() < lookup(criterion.worst).item())
    return criterion.scoring == "lowest_over_bid"


class DecisionRule:
    """The rule of a case's `[decision]`. An alternative that misses a requirement cannot win.

    Attributes:
        method: `cost`, `figure_of_merit`, `points`, `ahp`, `value` or `price_per_point`.
        by_annual_cost: Whether the periods differ, so that present values cannot be compared.
        cost_name: The name of the cost that is compared.
        costs: That cost, in each alternative.
        effectiveness: For a figure of merit, the effectiveness of each alternative; else empty.
        criteria: For each criterion, its form in every alternative.
        point_values: For the method `value`, what a point is worth in each; else empty.
        point: The lookup of the stated values.
    """

    def __init__(self, model: Model) -> None:
        model.require_costs()
        self._model = model
        self.point = model.point
        self.alternatives = alternatives = list(model.alternatives.values())
        periods = {alternative.timeline.years for alternative in alternatives}
        self.by_annual_cost = len(periods) > 1
        self.cost_name = "lcc.annual" if self.by_annual_cost else "lcc.present_value"
        self.costs = self._in_every_alternative(self.cost_name)
        own_criteria = [alternative.criteria for alternative in alternatives]
        self.criteria: list[Forms] = list(zip(*own_criteria, strict=True))
        self.effectiveness: list[Node] = []
        if self.criteria:
            self.method = str(model.first.decision.method)
        else:
            stated = [alternative.effectiveness for alternative in alternatives]
            self.effectiveness = [node for node in stated if node]
            self.method = "figure_of_merit" if self.effectiveness else "cost"
        self.point_values: list[Node] = []
        if self.method == "value":
            self.point_values = self._in_every_alternative("decision.point_value")

    def _in_every_alternative(self, name: str) -> list[Node]:
        return [alternative.node(name) for alternative in self.alternatives]

    @property
    def is_by_cost(self) -> bool:
        """Whether cost alone decides."""
        return self.method == "cost"

    @property
    def loses_money(self) -> bool:
        """Whether `losses` are money. If not, cost counts only through a criterion."""
        return self.method not in ("points", "ahp")

    @property
    def shares_scores(self) -> bool:
        """Whether each criterion's scores are scaled to add up to one, as judged priorities do."""
        return len(self._model.judgements) > 1

    @property
    def cost_words(self) -> str:
        """The cost that is compared, in words."""
        return "equivalent annual cost" if self.by_annual_cost else "present value"

    @property
    def words(self) -> str:
        """The rule, in words that follow "ranked by"."""
        return _WORDINGS[self.method].ranks_by.format(cost=self.cost_words)

    @property
    def merit_title(self) -> str:
        """The heading of the figure that the rule ranks by."""
        return _WORDINGS[self.method].merit_title

    @property
    def loss_words(self) -> str:
        """What `losses` measures, in words."""
        return _WORDINGS[self.method].loss.format(cost=self.cost_words)

    @property
    def loss_unit(self) -> str:
        """The unit of `losses`."""
        return _WORDINGS[self.method].loss_unit or self._model.currency

    @property
    def undefined_words(self) -> str:
        """Why a merit can be undefined."""
        if self.criteria:
            return "a cost or a measure is zero or less, so its score has no meaning"
        return f"an alternative {_NO_EFFECTIVENESS}"

    @property
    def nodes(self) -> list[Node]:
        """Everything that the rule reads."""
        nodes = [*self.costs, *self.effectiveness]
        for forms in self.criteria:
            for criterion in forms:
                nodes += criterion.nodes
        nodes += self.point_values
        for alternative in self.alternatives:
            nodes += [requirement.met for requirement in alternative.requirements]
        return nodes

    def point_standing(self) -> Standing:
        """The standing at the stated values. A case in which it has no meaning is refused."""
        standing = self.standing(self.point, 1)
        if np.isnan(standing.merit).any():
            raise CaseError([self._undefined_problem(standing)])
        return standing

    def standing(self, lookup: Lookup, draws: int) -> Standing:
        """The standing in each draw, from the values that `lookup` gives for `nodes`."""
        cost = stacked(lookup, self.costs, draws)
        feasible = self._feasible(lookup, draws)
        if self.is_by_cost:
            return Standing(cost, -cost, feasible)
        if self.effectiveness:
            effectiveness = stacked(lookup, self.effectiveness, draws)
            return Standing(cost, per_unit_of_cost(effectiveness, cost), feasible)
        scores = self.raw_scores(lookup, feasible)
        if self.shares_scores:
            totals = scores.sum(axis=1, keepdims=True)
            scores /= np.where(totals == 0, 1, totals)
        weights = np.array([self._weights(forms, lookup, cost.shape) for forms in self.criteria])
        points = (weights * scores).sum(axis=0)
        return Standing(cost, self.merit(points, cost, lookup), feasible, scores, weights)

    def raw_scores(self, lookup: Lookup, feasible: Mask) -> Array:
        """Criteria x alternatives x draws, before any scaling to add up to one."""
        return np.array([self._scores(forms, lookup, feasible) for forms in self.criteria])

    def merit(self, points: Array, cost: Array, lookup: Lookup) -> Array:
        """The merit that some points give at some cost. Under every method it is linear in them."""
        if self.method == "value":
            point_value = stacked(lookup, self.point_values, cost.shape[1])
            return np.asarray(points * point_value - cost)
        if self.method == "price_per_point":
            return per_unit_of_cost(points, cost)
        return points

    def scores(self, standing: Standing) -> Array | None:
        """The figure that a decision on criteria publishes, or None if there are no criteria."""
        if not self.criteria:
            return None
        if self.method == "value":
            return -standing.merit
        if self.method == "price_per_point":
            with np.errstate(divide="ignore"):
                return 1 / standing.merit
        return standing.merit

    def losses(self, standing: Standing) -> Array:
        """The ranking with the lowest best.

        A ratio becomes money: what each alternative would cost if it gave as much as the one that
        leads at the stated values.
        """
        if self.is_by_cost:
            return standing.cost
        if self.method in ("figure_of_merit", "price_per_point"):
            with np.errstate(all="ignore"):
                return np.asarray(self._leading_benefit / standing.merit)
        return -standing.merit

    @cached_property
    def _leading_benefit(self) -> float:
        """The effectiveness, or the points, of the alternative that leads at the stated values."""
        standing = self.point_standing()
        leader = standing.order()[0]
        return float(standing.merit[leader, 0] * standing.cost[leader, 0])

    def _feasible(self, lookup: Lookup, draws: int) -> Mask:
        rows = []
        for alternative in self.alternatives:
            met = [requirement.met for requirement in alternative.requirements]
            rows.append((stacked(lookup, met, draws) == 1).all(axis=0))
        return np.array(rows)

    def _weights(self, forms: Forms, lookup: Lookup, shape: tuple[int, ...]) -> Array:
        """One criterion's weight, as alternatives x draws."""
        if self.method == "ahp":
            return np.full(shape, self._model.judgements[None].weights[forms[0].name])
        return stacked(lookup, [form.weight for form in forms], shape[1])

    def _scores(self, forms: Forms, lookup: Lookup, feasible: Mask) -> Array:
        """One criterion's score, as alternatives x draws."""
        criterion = forms[0]
        draws = feasible.shape[1]
        if criterion.measure is None:
            priorities = self._model.judgements[criterion.name].weights
            return np.array([np.full(draws, priorities[name]) for name in self._model.alternatives])
        measures = stacked(lookup, [form.measure for form in forms], draws)
        if criterion.scoring == "linear":
            worst = stacked(lookup, [form.worst for form in forms], draws)
            best = stacked(lookup, [form.best for form in forms], draws)
            return scoring.linear(measures, worst, best)
        if criterion.scoring == "lowest_over_bid":
            return scoring.lowest_over_bid(measures, feasible)
        return scoring.bid_over_highest(measures, feasible)

    def _undefined_problem(self, standing: Standing) -> Problem:
        """The refusal of an undefined merit, placed in the cheapest alternative that has one."""
        costs = np.where(np.isnan(standing.merit[:, 0]), standing.cost[:, 0], np.inf)
        culprit = self.alternatives[int(np.argmin(costs))]
        if self.criteria:
            entry = culprit.scope.tree.section("decision", "criteria")
            remedy = 'Score it with "linear", between fixed ends.'
            return entry.problem(self.undefined_words, remedy)
        entry = culprit.scope.tree.section("decision", "effectiveness")
        remedy = "Remove effectiveness, and state it as a requirement instead."
        return entry.problem(f"{culprit.name} {_NO_EFFECTIVENESS}", remedy)


def per_unit_of_cost(benefit: Array, cost: Array) -> Array:
    """Benefit / cost, which is NaN where the cost is zero or less."""
    return benefit / np.where(cost > 0, cost, np.nan)
