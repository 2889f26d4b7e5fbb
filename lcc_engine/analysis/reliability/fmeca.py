"""Failure modes by risk priority number, beside the life-cycle cost that each causes."""

import math
from dataclasses import dataclass

import numpy as np

from lcc_engine.errors import Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator, reached
from lcc_engine.model.evaluation.failures import failure_factors, life_factors
from lcc_engine.model.evaluation.replacements import given
from lcc_engine.numerics.arrays import Array

_RATINGS = ("severity", "occurrence", "detection")
_PLANNED_WORK = ("replacements", "inspections")
# Not quite zero, so that a formula that divides by the failures stays defined.
_NEVER = 1e-14
# Each trial has a factor for every item, so a long table is taken in batches to bound the memory.
_FACTORS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class FailureMode:
    """An item's three ratings, and what its failures cost.

    Attributes:
        severity: How bad a failure is.
        occurrence: How often one happens.
        detection: How hard one is to detect.
        failure_cost: The present value saved if it never failed; None where that is undefined.
    """

    severity: float
    occurrence: float
    detection: float
    failure_cost: float | None

    @property
    def risk_priority_number(self) -> float:
        """The product of the ratings."""
        return self.severity * self.occurrence * self.detection


def rank_failure_modes(alternative: Alternative) -> dict[str, FailureMode]:
    """The items that have all three ratings, by falling risk priority and then severity."""
    items = alternative.items
    graph = alternative.graph

    def rating(row: str, key: str) -> float:
        return graph.evaluate.number(graph.node("items", row, key))

    rated = [row for row in items.entries if all(items.states(row, key) for key in _RATINGS)]
    modes = {}
    for row, cost in failure_costs(alternative, rated).items():
        modes[row] = FailureMode(
            severity=rating(row, "severity"),
            occurrence=rating(row, "occurrence"),
            detection=rating(row, "detection"),
            failure_cost=cost,
        )
    ranking = sorted(
        modes, key=lambda row: (-modes[row].risk_priority_number, -modes[row].severity)
    )
    return {row: modes[row] for row in ranking}


def failure_costs(alternative: Alternative, rows: list[str]) -> dict[str, float | None]:
    """How far the present value would fall if each of these items, in turn, never failed.

    A cost can follow an item's counts, or its `mtbf`, `failure_rate` or `reliability`. One that
    would rise with those keys is the price of a better item, and no cost of its failures. Planned
    work stays as it is. The saving is None where it is undefined, as in a case without costs.
    """
    if not (alternative.has_costs and rows):
        return dict.fromkeys(rows)
    timeline = alternative.timeline
    leaves = [timeline.present_value(line.node) for line in alternative.lines if line.is_leaf]
    stated = np.array([[alternative.graph.evaluate.number(leaf)] for leaf in leaves])
    counts = failure_factors(alternative)
    lives = life_factors(alternative)
    names = alternative.items.rows.names
    position_of = {name: position for position, name in enumerate(names)}
    positions = np.array([position_of[row] for row in rows])

    planned = [f"items.{key}" for key in _PLANNED_WORK if alternative.items.derives(key)]
    held = {name: given(alternative, name) for name in planned}
    held = {name: work for name, work in held.items() if reached(leaves, [work])}
    as_planned = [alternative.value(name) for name in held]
    by_counts = Evaluator([alternative], leaves, [counts])
    by_lives = Evaluator([alternative], leaves, [counts, lives, *held.values()])

    savings = []
    for batch in np.array_split(positions, 1 + len(rows) * len(names) // _FACTORS_AT_ONCE):
        # Trials x items, with one item that never fails in each trial.
        factors = np.where(batch[:, None] == np.arange(len(names)), _NEVER, 1.0)[..., None]
        costs = _by_leaf(by_counts([factors]), len(batch))
        with_lives = _by_leaf(by_lives([factors, factors, *as_planned]), len(batch))
        costs = np.where(np.isfinite(with_lives) & (with_lives < costs), with_lives, costs)
        savings += (stated - costs).sum(axis=0).tolist()
    return {
        row: saving if math.isfinite(saving) else None
        for row, saving in zip(rows, savings, strict=True)
    }


def _by_leaf(present_values: list[Array], trials: int) -> Array:
    """The present values as leaves x trials."""
    return np.array([np.broadcast_to(values[:, 0, 0], trials) for values in present_values])


def incomplete_ratings(alternative: Alternative) -> list[Problem]:
    """A warning for each item that has some of the ratings, but not all."""
    items = alternative.items
    warnings = []
    for row in items.alike:
        lacking = [key for key in _RATINGS if not items.states(row, key)]
        if 0 < len(lacking) < len(_RATINGS):
            name = join_name(("items", row))
            cause = f"{name} is left out of the failure modes, as it has no {lacking[0]}"
            remedy = "Rate its severity, occurrence and detection."
            warnings.append(items.entries[row].problem(cause, remedy))
    return warnings
