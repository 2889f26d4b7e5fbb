"""What one more failure, or one more planned replacement, of an item adds to the cost tree."""

import numpy as np

from lcc_engine.analysis.maintain.record import ActionCost
from lcc_engine.formula.names import Path
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.failures import yearly_failure_counts
from lcc_engine.model.evaluation.replacements import given
from lcc_engine.numerics.arrays import Array

# The case is evaluated in three trials at once.
_TRIALS = 3
_AS_STATED = 0
_ONE_MORE_FAILURE = 1
_ONE_MORE_REPLACEMENT = 2


def item_value(alternative: Alternative, row: str, key: str) -> Array:
    """One of an item's values, as the case states it."""
    return alternative.graph.evaluate(alternative.graph.node("items", row, key))


def exposure(alternative: Alternative, row: str) -> Array:
    """The use of all the item's units in each year, in multiples of its life's scale."""
    use = alternative.value("fleet.size")
    for key in ("quantity", "yearly_ageing", "running_share"):
        use = use * item_value(alternative, row, key)
    is_in_service = np.arange(use.shape[2]) > 0
    return np.where(is_in_service, use, 0.0)


def action_costs(alternative: Alternative, row: str) -> tuple[ActionCost, ActionCost]:
    """The cost of one more failure of an item, and of one more planned replacement."""
    counts = _trial_counts(alternative, row)
    targets = [alternative.node("lcc.total"), alternative.node("lcc.present_value")]
    evaluate = Evaluator([alternative], targets, [given(alternative, name) for name in counts])
    costs = evaluate(list(counts.values()))
    total, present = (np.broadcast_to(cost[:, 0, 0], _TRIALS) for cost in costs)

    def added_in(trial: int) -> ActionCost:
        return ActionCost(
            undiscounted=float(total[trial] - total[_AS_STATED]),
            present=float(present[trial] - present[_AS_STATED]),
        )

    return added_in(_ONE_MORE_FAILURE), added_in(_ONE_MORE_REPLACEMENT)


def _trial_counts(alternative: Alternative, row: str) -> dict[Path, Array]:
    """The item's counts in each trial. The added action is spread over the years as its use is."""
    use = exposure(alternative, row)
    one_more_in = np.eye(_TRIALS)[..., None, None] * use / use.sum()
    added_failure = one_more_in[_ONE_MORE_FAILURE]
    added_replacement = one_more_in[_ONE_MORE_REPLACEMENT]

    failures = item_value(alternative, row, "failures").sum()
    replacements = item_value(alternative, row, "replacements")
    counts: dict[Path, Array] = {("items", row, "replacements"): replacements + added_replacement}
    # A count that follows the failures, such as the corrective actions, keeps its proportion.
    for name in yearly_failure_counts(alternative, row):
        key = name[-1]
        stated = item_value(alternative, row, key)
        if failures:
            counts[name] = stated + added_failure * stated.sum() / failures
        elif key == "failures":
            counts[name] = stated + added_failure
    return counts
