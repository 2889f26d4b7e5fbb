"""The figures that a sensitivity analysis watches."""

from dataclasses import replace

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.errors import Problem, refuse
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.batch import Outcome
from lcc_engine.model.graph.period_totals import PeriodTotals, sunk_years_warning
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.queries import find, knows, split_alternative
from lcc_engine.numerics.arrays import Array, Mask


class Responses:
    """One figure for each alternative, and then the gap: the second best less the best.

    Args:
        model: The case.
        of: The name or formula to watch. The default is the cost that the decision goes by.

    Attributes:
        model: The case, narrowed to the alternatives that have the watched value.
        names: Those alternatives. Each is a row of the responses, in this order.
        subject: The name or formula that is watched.
        pair: The rows of the best and the second best; empty if there is no gap.
        unqualified: Those of the pair that miss a requirement at the stated values.
        units: The unit of each response.
        measures: What each response is, in words.
        nodes: Everything that must be evaluated to give the responses.
        base: The responses at the stated values.
        warnings: Of a watched total that covers other years than a reader would take it to.
    """

    def __init__(self, model: Model, of: str | None) -> None:
        if of:
            model, of = split_alternative(model, of)
            having = [name for name, design in model.alternatives.items() if knows(design, of)]
            model = model.narrowed(having)
        # A copy lists its variables afresh, with any that only `of` brings into the graph.
        self.model = replace(model)
        self.names = list(model.alternatives)
        alternatives = model.alternatives.values()

        rule = None
        if of:
            self.subject = measure = of
            if all(alternative.has_costs for alternative in alternatives):
                rule = DecisionRule(model)
        else:
            rule = DecisionRule(model)
            self.subject = rule.cost_name
            measure = rule.cost_words
        self._watched = [_single_number(alternative, self.subject) for alternative in alternatives]
        self._scales = np.array([shown_unit(node.unit).scale for node in self._watched])
        self.units = [str(shown_unit(node.unit)) for node in self._watched]
        self.measures = [measure] * len(self.names)
        self.nodes = list(self._watched)

        self.pair, self.unqualified = self._best_two(rule)
        self.warnings = self._period_warnings() if of else []
        # Of the cost itself, the gap that matters is the one that the decision goes by.
        self._rule = rule if self.pair and not of else None
        if self._rule:
            self.units.append(self._rule.loss_unit)
            self.measures.append(self._rule.loss_words)
            self.nodes += self._rule.nodes
        elif self.pair:
            self.units.append(self.units[self.pair[0]])
            self.measures.append(measure)

        stated = Outcome({node: model.point(node) for node in self.nodes}, np.ones(1, dtype=bool))
        self.base = self(stated)[:, 0]
        if not np.isfinite(self.base).all():
            cause = f"{self.subject} is undefined at the stated values"
            raise refuse(cause, "Run lcc explain on it to see why.")

    def _best_two(self, rule: DecisionRule | None) -> tuple[list[int], list[str]]:
        """The rows of the best two, if they share a unit, and those of them that do not qualify.

        Without a rule, the first two that are declared stand for the best.
        """
        order = list(range(len(self.names)))
        qualifies = np.ones(len(order), dtype=bool)
        if rule:
            stated = rule.point_standing()
            order = stated.order()
            qualifies = stated.feasible[:, 0]
        if len(order) < 2 or self.units[order[0]] != self.units[order[1]]:
            return [], []
        pair = order[:2]
        return pair, [self.names[row] for row in pair if not qualifies[row]]

    def _period_warnings(self) -> list[Problem]:
        """Of a total with sunk years in it, and of a gap between totals over unlike periods."""
        timelines = [alternative.timeline for alternative in self.model.alternatives.values()]
        totals = list(map(PeriodTotals, timelines, self._watched))
        warnings = []
        if any(total.holds_sunk_years for total in totals):
            warnings.append(sunk_years_warning(self.subject, timelines[0]))
        periods = [timelines[row].years for row in self.pair]
        are_totals = any(totals[row].recurs and totals[row].follows_period for row in self.pair)
        if len(set(periods)) > 1 and are_totals:
            cause = f"the gap in {self.subject} sets {periods[0]} years against {periods[1]}"
            remedy = "Watch a yearly figure, such as lcc.annual or pv(x) / pv(1)."
            warnings.append(Problem(cause, remedy))
        return warnings

    def __call__(self, outcome: Outcome) -> Array:
        """Responses x draws, NaN in a draw that is not valid."""
        rows = np.array([outcome.numbers(node) for node in self._watched]) / self._scales[:, None]
        if self.pair:
            compared = rows
            if self._rule:
                compared = self._rule.losses(self._rule.standing(outcome, len(outcome.valid)))
            best, second_best = self.pair
            with np.errstate(invalid="ignore"):
                rows = np.vstack([rows, compared[second_best] - compared[best]])
        return np.where(outcome.valid & np.isfinite(rows), rows, np.nan)

    @property
    def is_decision(self) -> bool:
        """Whether the gap is the one that the choice goes by."""
        return self._rule is not None

    def changes_choice(self, outcome: Outcome) -> Mask:
        """The draws in which the rule no longer prefers what it does as stated, be that nothing."""
        if self._rule is None:
            return np.zeros_like(outcome.valid)
        leaders = self._rule.point_standing().best[:, 0]
        standing = self._rule.standing(outcome, len(outcome.valid))
        best = standing.best
        changed = ~best[leaders].all(axis=0) if leaders.any() else best.any(axis=0)
        return np.asarray(changed & outcome.valid & np.isfinite(standing.merit).all(axis=0))

    def alternatives_behind(self, row: int) -> list[str]:
        """The alternative that a response belongs to or, for the gap, the best two."""
        if row < len(self.names):
            return [self.names[row]]
        return [self.names[index] for index in self.pair]

    def size(self, row: int, outputs: Array) -> float:
        """What rounding in a response is measured against: for the gap, the figures behind it."""
        rows = [row] if row < len(self.names) else [row, *self.pair]
        return float(np.nanmax(np.abs(outputs[rows]), initial=np.abs(self.base[rows]).max()))


def _single_number(alternative: Alternative, name: str) -> Node:
    """The value that a name or formula gives. A cost gives the present value that counts."""
    definition = find(alternative, name)
    node = definition.node
    if definition.path in alternative.costs.elements:
        node = alternative.costs.counted(definition.path)
    if node in alternative.timeline.own_present_values:
        return alternative.timeline.present_value(node)
    if not (node.rows or node.yearly):
        return node
    example = name
    if node.rows:
        example = f"sum({example})"
    if node.yearly:
        is_money = not node.unit.free and node.unit.matches(node.unit.system.money)
        example = f"pv({example})" if is_money else f"total({example})"
    remedy = f'Reduce it with a formula, such as --of "{example}".'
    raise refuse(f"{name} is not one number", remedy)
