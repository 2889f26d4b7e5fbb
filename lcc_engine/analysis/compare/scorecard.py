"""A decision in detail: each criterion's points, who is dominated, and how far a weight can move.

Everything here is at the stated values, so a standing has one draw.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule, Standing, lower_is_better, stacked
from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE, close


@dataclass(frozen=True)
class CriterionScore:
    """How one alternative does on one criterion.

    Attributes:
        measure: In `unit`; None for a criterion on which the alternatives are judged in pairs.
        score: From 0 to 1.
        points: The score times the weight.
    """

    measure: float | None
    unit: str
    score: float
    points: float


@dataclass(frozen=True)
class WeightRange:
    """How far one weight can move, alone, before the winner changes.

    Attributes:
        weight: As stated.
        low: The weight below which `then_low` wins; None if no lower weight changes the winner.
        high: The weight above which `then_high` wins; None likewise.
    """

    weight: float
    low: float | None
    then_low: str | None
    high: float | None
    then_high: str | None


def criterion_scores(
    rule: DecisionRule, standing: Standing, index: int
) -> dict[str, CriterionScore]:
    """How the alternative with this index does on each criterion."""
    if standing.scores is None or standing.weights is None:
        return {}
    found = {}
    for row, forms in enumerate(rule.criteria):
        criterion = forms[index]
        measure = None
        unit_name = ""
        if criterion.measure:
            unit = shown_unit(criterion.measure.unit)
            measure = float(rule.point(criterion.measure).item()) / unit.scale
            unit_name = str(unit)
        score = float(standing.scores[row, index, 0])
        points = score * float(standing.weights[row, index, 0])
        found[criterion.name] = CriterionScore(measure, unit_name, score, points)
    return found


def dominated_by(rule: DecisionRule, standing: Standing) -> dict[str, list[str]]:
    """For each alternative, those that qualify, are as good in every respect and better in one."""
    names = [alternative.name for alternative in rule.alternatives]
    if rule.is_by_cost:
        return {name: [] for name in names}
    respects = np.array(_respects(rule, standing))
    own = respects[:, :, None]
    other = respects[:, None, :]
    # Exactly, since reliabilities that matter can differ by less than any tolerance.
    is_never_worse = (other >= own).all(axis=0)
    is_once_better = ((other > own) & ~close(other, own)).any(axis=0)
    dominates = is_never_worse & is_once_better & standing.feasible[:, 0]
    return {
        name: [names[index] for index in np.flatnonzero(row)]
        for name, row in zip(names, dominates, strict=True)
    }


def _respects(rule: DecisionRule, standing: Standing) -> list[Array]:
    """Each figure that counts in the decision, by alternative, signed so that more is better."""
    respects = []
    if rule.loses_money:
        respects.append(-standing.cost[:, 0])
    if rule.effectiveness:
        respects.append(_stated(rule, rule.effectiveness))
    if standing.scores is None:
        return respects
    for forms, scores in zip(rule.criteria, standing.scores[..., 0], strict=True):
        if forms[0].measure is None:
            respects.append(scores)
            continue
        measures = _stated(rule, [form.measure for form in forms])
        respects.append(-measures if lower_is_better(forms[0], rule.point) else measures)
    return respects


def _stated(rule: DecisionRule, nodes: Sequence[Node | None]) -> Array:
    return stacked(rule.point, nodes, 1)[:, 0]


def weight_ranges(rule: DecisionRule, standing: Standing) -> dict[str, WeightRange]:
    """For each criterion, the weights at which another alternative takes the lead."""
    if standing.scores is None or standing.weights is None:
        return {}
    leader = int(standing.best[:, 0].argmax())
    ranges = {}
    for forms, scores, weights in zip(
        rule.criteria, standing.scores, standing.weights, strict=True
    ):
        weight = float(weights[leader, 0])
        crossings = _crossing_weights(rule, standing, scores, weight)
        # A crossing at a weight of zero is one that no weight can pass.
        below = [crossing for crossing in crossings if TOLERANCE * weight < crossing[0] < weight]
        above = [crossing for crossing in crossings if crossing[0] > weight]
        low, then_low = max(below, default=(None, None))
        high, then_high = min(above, default=(None, None))
        if rule.method == "ahp":
            low = _as_share(low, weight)
            high = _as_share(high, weight)
        ranges[forms[0].name] = WeightRange(weight, low, then_low, high, then_high)
    return ranges


def _crossing_weights(
    rule: DecisionRule, standing: Standing, scores: Array, weight: float
) -> list[tuple[float, str]]:
    """The weight of one criterion at which each rival draws level with the winner, and its name.

    Merit is linear in the weight, so each is where two straight lines meet.
    """
    best = standing.best[:, 0]
    if best.sum() != 1:
        return []
    leader = int(best.argmax())
    merits = standing.merit[:, 0]
    with_scores = rule.merit(scores, standing.cost, rule.point)
    without_scores = rule.merit(np.zeros_like(scores), standing.cost, rule.point)
    slopes = (with_scores - without_scores)[:, 0]
    crossings = []
    for rival in np.flatnonzero(standing.feasible[:, 0] & ~close(slopes, slopes[leader])):
        move = (merits[leader] - merits[rival]) / (slopes[rival] - slopes[leader])
        crossings.append((float(weight + move), rule.alternatives[rival].name))
    return crossings


def _as_share(moved: float | None, stated: float) -> float | None:
    """A moved weight as a share of all, since judged weights add up to one."""
    if moved is None:
        return None
    return moved / (1 - stated + moved)
