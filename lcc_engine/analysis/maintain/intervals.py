"""The whole case as a function of some items' replacement intervals."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from lcc_engine.analysis.maintain.costs import item_value
from lcc_engine.formula.names import Path, formula_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import variant
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.replacements import given
from lcc_engine.numerics.arrays import Array

# An interval of so many lives is never reached.
_NEVER = 1e12


def as_stated(interval: float, unit: str, scale: float) -> str | dict[str, str]:
    """An interval as a case states it. An overlay cannot remove one, so "never" is very long."""
    if interval < math.inf:
        return f"{interval:.15g} {unit}"
    return {"value": f"1e{math.ceil(math.log10(_NEVER * scale))} {unit}", "source": "Never due"}


class Variants:
    """An alternative compiled so that each studied item has a `replace_at` to vary.

    Args:
        stated: The alternative as the case states it.
        scales: The scale of each studied item's life, in the unit that its intervals are given in.
    """

    def __init__(self, stated: Alternative, scales: Mapping[str, float]) -> None:
        self.stated = stated
        self.scales = scales
        self._unplanned = [row for row in scales if not stated.items.states(row, "replace_at")]
        self._compiled: dict[frozenset[str], Alternative] = {frozenset(): stated}

    def varying(self, rows: Collection[str]) -> Alternative:
        """The alternative in which these items' intervals can vary, and the rest is as stated."""
        restated = {row for row in rows if self._is_restated(row)}
        # All that run to failure can share one, since an interval that is never reached is none.
        if not set(rows).isdisjoint(self._unplanned):
            restated.update(self._unplanned)
        key = frozenset(restated)
        if key not in self._compiled:
            self._compiled[key] = self._with_unreached_intervals(key)
        return self._compiled[key]

    def present_value(self, intervals: Mapping[str, float]) -> float:
        """The present value with each of these intervals adopted."""
        costs = IntervalCosts(self, list(intervals))
        return float(costs([np.array([interval]) for interval in intervals.values()]).item())

    def _with_unreached_intervals(self, rows: Collection[str]) -> Alternative:
        """The alternative compiled again, with a `replace_at` on the clock of each item's life."""
        settings: dict[Path, str] = {}
        for row in self.scales:
            if row in rows:
                mean_life = formula_name(("items", row, "mtbf"))
                settings["items", row, "replace_at"] = f"={_NEVER} * {mean_life}"
        return variant(self.stated, settings)

    def _is_restated(self, row: str) -> bool:
        """Whether an item's stated interval must be put on its life's clock before it can vary.

        The calendar runs for a waiting unit too, so the two clocks are not in proportion.
        """
        return self.stated.items.waits(row) and row not in self._unplanned


class IntervalCosts:
    """The present value, and the items' counts, for trials of some items' intervals.

    Args:
        variants: The alternative.
        rows: The items whose intervals vary. Every call gives its intervals in this order.
    """

    def __init__(self, variants: Variants, rows: Sequence[str]) -> None:
        self.alternative = variants.varying(rows)
        self._rows = rows
        self._scales = [variants.scales[row] for row in rows]
        self._costs = self._evaluator([self.alternative.node("lcc.present_value")])

    def __call__(self, intervals: Sequence[Array]) -> Array:
        """The present value in each trial. An infinite interval is no planned replacement."""
        (costs,) = self._costs(self._as_stated(intervals))
        trials = max(map(len, intervals), default=1)
        return np.broadcast_to(costs[:, 0, 0], trials)

    def counts(self, row: str, intervals: Sequence[float]) -> tuple[float, float]:
        """An item's failures and planned replacements over the study, in one trial."""
        graph = self.alternative.graph
        targets = [graph.node("items", row, key) for key in ("failures", "replacements")]
        trial = [np.array([interval]) for interval in intervals]
        failures, replacements = self._evaluator(targets)(self._as_stated(trial))
        return float(failures.sum()), float(replacements.sum())

    def _evaluator(self, targets: list[Node]) -> Evaluator:
        names = [("items", row, "replace_at") for row in self._rows]
        replacements = [given(self.alternative, name) for name in names]
        return Evaluator([self.alternative], targets, replacements)

    def _as_stated(self, intervals: Sequence[Array]) -> list[Array]:
        """Intervals on the clock of each life, as values of `replace_at` on its own clock."""
        values: list[Array] = []
        for row, scale, own in zip(self._rows, self._scales, intervals, strict=True):
            stated = item_value(self.alternative, row, "replace_at").item()
            age = item_value(self.alternative, row, "replacement_age").item()
            values.append(np.minimum(own, _NEVER * scale) * (stated / age / scale))
        return values
