"""What the whole cost tree comes to when the counts of some items are replaced."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lcc_engine.formula.nodes import Evaluation, Node, in_order
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.arrays import Array

Changes = Mapping[tuple[str, str], Array]  # by item and key: trials x 1 x years

# All the ways in which an interval reaches a cost.
_KEYS = (
    "failures",
    "replacements",
    "running_actions",
    "mission_start",
    "replacement_age",
    "replace_at",
)
_VALUES_AT_ONCE = 200_000


class Price(NamedTuple):
    undiscounted: float
    present: float


class Repricing:
    """Only the changed rows are solved again; a batch would solve every item that shares their column."""

    def __init__(self, alternative: Alternative) -> None:
        self.alternative, self._point = alternative, alternative.graph.evaluate
        self._totals = [alternative.node("lcc.present_value"), alternative.node("lcc.total")]
        self._order = in_order(self._totals)
        needed = set(self._order)
        self._nodes = {
            key: {node: rows for node, rows in alternative.items.nodes_of(key) if node in needed}
            for key in _KEYS
        }
        self.keys = [key for key in _KEYS if self._nodes[key]]

    def cell(self, row: str, key: str) -> Array:
        return self._point(self.alternative.graph.node("items", row, key))

    def exposure(self, row: str) -> Array:
        """The use of all the item's units in each year, in multiples of its life's scale."""
        exposure = self.alternative.value("fleet.size")
        for key in ("quantity", "yearly_ageing", "running_share"):
            exposure = exposure * self.cell(row, key)
        return np.where(np.arange(exposure.shape[2]) > 0, exposure, 0.0)

    def prices(self, row: str) -> tuple[Price, Price]:
        """Of one more failure and of one more planned replacement, each spread over the years as the use is."""
        exposure, failures = self.exposure(row), self.cell(row, "failures")
        failure, planned = np.eye(3)[1:, :, None, None] * exposure / exposure.sum()
        changes = {
            (row, "failures"): failures + failure,
            (row, "replacements"): self.cell(row, "replacements") + planned,
        }
        if self.alternative.items.waits(row) and failures.any():
            actions = self.cell(row, "running_actions")
            changes[row, "running_actions"] = actions + failure * actions.sum() / failures.sum()
        present, total = self._evaluate(changes, self._totals)
        return Price(total[1] - total[0], present[1] - present[0]), Price(
            total[2] - total[0], present[2] - present[0]
        )

    def present_values(self, changes: Changes) -> Array:
        return self._evaluate(changes, self._totals[:1])[0]

    def _evaluate(self, changes: Changes, targets: list[Node]) -> list[Array]:
        places: dict[Node, list[tuple[int, Array]]] = {}
        sizes: dict[Node, int] = {}
        for (row, key), values in changes.items():
            for node, rows in self._nodes[key].items():
                if row in rows:
                    places.setdefault(node, []).append((rows.index(row), values))
                    sizes[node] = len(rows)
        varying = set(places)
        for node in self._order:
            if not varying.isdisjoint(node.arguments):
                varying.add(node)
        inputs = [*targets, *(each for node in varying - places.keys() for each in node.arguments)]
        fixed = {node: self._point(node) for node in inputs if node not in varying}
        trials = max((len(values) for values in changes.values()), default=1)
        step = max(
            1,
            _VALUES_AT_ONCE
            // (max(sizes.values(), default=1) * (self.alternative.timeline.years + 1)),
        )
        answers = np.empty((len(targets), trials))
        for start in range(0, trials, step):
            part = slice(start, min(start + step, trials))
            spliced = {
                node: self._spliced(node, sizes[node], own, part) for node, own in places.items()
            }
            evaluate = Evaluation(fixed | spliced)
            for answer, target in zip(answers, targets, strict=True):
                answer[part] = evaluate(target)[:, 0, 0]
        return list(answers)

    def _spliced(
        self, node: Node, rows: int, places: list[tuple[int, Array]], part: slice
    ) -> Array:
        stated = self._point(node)
        years = max(stated.shape[2], *(values.shape[2] for _, values in places))
        whole = np.broadcast_to(stated, (part.stop - part.start, rows, years)).copy()
        for position, values in places:
            whole[:, position] = values[part, 0] if len(values) > 1 else values[:, 0]
        return whole
