"""What one more failure, or one more planned replacement, of an item adds to the whole cost tree."""

from typing import NamedTuple

import numpy as np

from lcc_engine.formula.names import Path
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.failures import yearly_failure_counts
from lcc_engine.model.evaluation.replacements import given
from lcc_engine.numerics.arrays import Array


class Price(NamedTuple):
    """The cost of one action."""

    undiscounted: float
    present: float


def item_value(alternative: Alternative, row: str, key: str) -> Array:
    """One of an item's values, as the case states it."""
    return alternative.graph.evaluate(alternative.graph.node("items", row, key))


def exposure(alternative: Alternative, row: str) -> Array:
    """The use of all the item's units in each year, in multiples of its life's scale."""
    use = alternative.value("fleet.size")
    for key in ("quantity", "yearly_ageing", "running_share"):
        use = use * item_value(alternative, row, key)
    return np.where(np.arange(use.shape[2]) > 0, use, 0.0)


def action_prices(alternative: Alternative, row: str) -> tuple[Price, Price]:
    """Of one more failure and of one more planned replacement, each spread as the use is."""
    use = exposure(alternative, row)
    # Three trials: as stated, with one more failure, and with one more replacement.
    _, more_failures, more_replacements = np.eye(3)[..., None, None] * use / use.sum()
    failures = item_value(alternative, row, "failures").sum()
    planned = item_value(alternative, row, "replacements") + more_replacements
    counts: dict[Path, Array] = {("items", row, "replacements"): planned}
    for name in yearly_failure_counts(alternative, row):
        stated = item_value(alternative, row, name[-1])
        if failures:
            counts[name] = stated + more_failures * stated.sum() / failures
        elif name[-1] == "failures":
            counts[name] = stated + more_failures
    targets = [alternative.node("lcc.total"), alternative.node("lcc.present_value")]
    evaluate = Evaluator([alternative], targets, [given(alternative, name) for name in counts])
    total, present = (np.broadcast_to(cost[:, 0, 0], 3) for cost in evaluate([*counts.values()]))
    failure = Price(total[1] - total[0], present[1] - present[0])
    replacement = Price(total[2] - total[0], present[2] - present[0])
    return failure, replacement
