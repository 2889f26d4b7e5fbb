"""The figures that a sensitivity analysis watches: one for each alternative, and the gap between the best two."""

from dataclasses import replace

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.errors import refuse
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.batch import Outcome
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.queries import find, knows, split_alternative
from lcc_engine.numerics.arrays import Array, Mask


class Responses:
    """Rows are the alternatives in declared order, then the second best less the best, if there are two."""

    def __init__(self, model: Model, of: str | None) -> None:
        if of:
            model, of = split_alternative(model, of)
            model = model.narrowed(
                [name for name, each in model.alternatives.items() if knows(each, of)]
            )
        # A copy lists its variables afresh, with any attributes that only `of` brings into the graph.
        self.model, self.names = replace(model), list(model.alternatives)
        costed = all(each.has_costs for each in model.alternatives.values())
        rule = DecisionRule(model) if costed or not of else None
        self.subject: str = of or (rule.cost_name if rule else "")
        self.watched = [_single_number(each, self.subject) for each in model.alternatives.values()]
        self._scales = np.array([shown_unit(node.unit).scale for node in self.watched])
        units = [str(shown_unit(node.unit)) for node in self.watched]
        stated = rule.point_standing() if rule else None
        order = stated.order() if stated else list(range(len(self.names)))
        self.pair = order[:2] if len(order) > 1 and units[order[0]] == units[order[1]] else []
        self.unqualified = [
            self.names[index] for index in self.pair if stated and not stated.feasible[index, 0]
        ]
        # Of the cost itself, the gap that matters is the one that the decision goes by.
        self._rule = rule if self.pair and not of else None
        self.units = units + (
            [self._rule.loss_unit if self._rule else units[order[0]]] if self.pair else []
        )
        self.words = rule.cost_words if rule and not of else self.subject
        self.gap_words = self._rule.loss_words if self._rule else self.words
        self.nodes = self.watched + (self._rule.nodes if self._rule else [])
        point = {node: model.point(node) for node in self.nodes}
        self.base = self(Outcome(point, np.ones(1, dtype=bool)))[:, 0]
        if not np.isfinite(self.base).all():
            raise refuse(
                f"{self.subject} is undefined at the stated values",
                "Run lcc explain on it to see why.",
            )

    def __call__(self, outcome: Outcome) -> Array:
        """Responses x draws, NaN in a draw that is not valid."""
        rows = np.array([outcome.numbers(node) for node in self.watched]) / self._scales[:, None]
        if self.pair:
            compared = (
                self._rule.losses(self._rule.standing(outcome, len(outcome.valid)))
                if self._rule
                else rows
            )
            with np.errstate(invalid="ignore"):
                rows = np.vstack([rows, compared[self.pair[1]] - compared[self.pair[0]]])
        return np.where(outcome.valid & np.isfinite(rows), rows, np.nan)

    @property
    def is_decision(self) -> bool:
        """Whether the gap is the one that the choice goes by."""
        return self._rule is not None

    def changes_choice(self, outcome: Outcome) -> Mask:
        """The draws in which the whole rule no longer prefers what it does as stated, be that nothing."""
        if self._rule is None:
            return np.zeros_like(outcome.valid)
        leaders, standing = (
            self._rule.point_standing().best[:, 0],
            self._rule.standing(outcome, len(outcome.valid)),
        )
        changed = (
            ~standing.best[leaders].all(axis=0) if leaders.any() else standing.best.any(axis=0)
        )
        return np.asarray(changed & outcome.valid & np.isfinite(standing.merit).all(axis=0))

    def size(self, row: int, outputs: Array) -> float:
        """What rounding in one of these responses is measured against: for the gap, the two figures behind it."""
        rows = [row] if row < len(self.names) else [row, *self.pair]
        return float(np.nanmax(np.abs(outputs[rows]), initial=np.abs(self.base[rows]).max()))


def _single_number(alternative: Alternative, name: str) -> Node:
    node = find(alternative, name).node
    if node in alternative.timeline.own_present_values:
        return alternative.timeline.present_value(node)
    if node.rows or node.yearly:
        reduced = f"sum({name})" if node.rows else name
        is_money = not node.unit.free and node.unit.matches(node.unit.system.money)
        example = f"{'pv' if is_money else 'total'}({reduced})" if node.yearly else reduced
        raise refuse(
            f"{name} is not one number", f'Reduce it with a formula, such as --of "{example}".'
        )
    return node
