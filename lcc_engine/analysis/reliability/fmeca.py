"""Failure modes by risk priority number, beside the life-cycle cost that each causes."""

import math
from dataclasses import dataclass

import numpy as np

from lcc_engine.errors import Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.failures import failure_factors

_RATINGS = ("severity", "occurrence", "detection")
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

    The saving is None where it is undefined, as it is in a case without costs.
    """
    if not (alternative.has_costs and rows):
        return dict.fromkeys(rows)
    present_value = alternative.node("lcc.present_value")
    evaluate = Evaluator([alternative], [present_value], [failure_factors(alternative)])
    names = alternative.items.rows.names
    position_of = {name: position for position, name in enumerate(names)}
    positions = np.array([position_of[row] for row in rows])
    batches = 1 + len(rows) * len(names) // _FACTORS_AT_ONCE
    costs_without = []
    for batch in np.array_split(positions, batches):
        # Trials x items, with one item that never fails in each trial.
        factors = np.where(batch[:, None] == np.arange(len(names)), _NEVER, 1.0)
        (costs,) = evaluate([factors[..., None]])
        costs_without.append(np.broadcast_to(costs[:, 0, 0], len(batch)))
    savings = alternative.graph.evaluate.number(present_value) - np.concatenate(costs_without)
    return {
        row: saving if math.isfinite(saving) else None
        for row, saving in zip(rows, savings.tolist(), strict=True)
    }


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
