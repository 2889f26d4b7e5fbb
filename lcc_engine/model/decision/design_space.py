"""The designs that an allocation chooses among, and the case's own values for any number of them at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from lcc_engine.errors import CaseError
from lcc_engine.formula import operations
from lcc_engine.formula.builder import COMPARISONS
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.formula.planner import Variation, plan
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import variant
from lcc_engine.numerics.arrays import Array

_STEPS = {
    *COMPARISONS.values(),
    operations.choose,
    operations.lookup,
    operations.smallest,
    operations.largest,
    operations.absolute,
}
_STEPS |= {operations.round_up, operations.round_down, operations.round_half_away, operations.peak}
_MOST_OPTIONS = 25_000
_MOST_VALUES = 30_000_000


@dataclass(frozen=True)
class Stage:
    name: str
    rows: tuple[str, ...]
    needed: int
    columns: slice


def _set_to(position: Array, value: Array) -> Array:
    return position


class DesignSpace:
    """Items with a `stage` or `needed` are chosen. If none has either, each item is a stage that needs its quantity."""

    def __init__(self, original: Alternative) -> None:
        self.original, self.entry = original, original.scope.tree.section("allocation")
        items, layout = original.items, original.system.redundancy.layout
        blocks = [block for block in layout.blocks if block.counts and block.needed] or [
            block for block in layout.blocks if block.is_plain
        ]
        self.stages: list[Stage] = []
        self.rows: list[str] = []
        for block in blocks:
            rows = tuple(items.rows.names[row] for row in block.rows)
            needed = block.needed or math.ceil(
                original.graph.evaluate(original.graph.node("items", rows[0], "quantity")).max()
            )
            self.stages.append(
                Stage(
                    block.name,
                    rows,
                    max(needed, 1),
                    slice(len(self.rows), len(self.rows) + len(rows)),
                )
            )
            self.rows += rows
        if not self.stages:
            raise CaseError(
                [
                    self.entry.problem(
                        "there are no items to allocate",
                        "Add [items], with a stage for each choice.",
                    )
                ]
            )
        # With a spare in every stage, the graph takes the form that serves any quantities.
        spare = np.zeros(len(self.rows))
        spare[[stage.columns.start for stage in self.stages]] = [
            stage.needed + 1 for stage in self.stages
        ]
        self.start, self.alternative = spare, self.built(spare)

    def settings(self, design: Array) -> dict[tuple[str, ...], Any]:
        """What a case must state to have this design."""
        stated: dict[tuple[str, ...], Any] = {
            ("items", row, "quantity"): int(count)
            for row, count in zip(self.rows, design, strict=True)
        }
        items = self.original.items
        for stage in self.stages:
            if not any(items.states(stage.rows[0], key) for key in ("stage", "needed")):
                stated["items", stage.rows[0], "needed"] = stage.needed
        return stated

    def built(self, design: Array) -> Alternative:
        return variant(self.original, self.settings(design))

    def is_constant(self, node: Node) -> bool:
        """Whether a value is one number, whatever the design."""
        quantities = {self.alternative.graph.node("items", row, "quantity") for row in self.rows}
        return not (node.rows or node.yearly) and quantities.isdisjoint(in_order([node]))

    @property
    def most_options(self) -> int:
        return min(_MOST_OPTIONS, _MOST_VALUES // (len(self.stages) * len(self.rows)))

    @staticmethod
    def ways(stage: Stage, most: int, mixing: bool) -> int:
        kinds = len(stage.rows)
        return sum(
            math.comb(total + kinds - 1, total) if mixing else kinds
            for total in range(stage.needed, most + 1)
        )

    def has_step_across_stages(self, target: Node) -> bool:
        """Whether a threshold or a rounding acts on several stages together, where no sample could prove a sum."""
        stages: dict[Node, frozenset[str]] = {}
        quantities = {
            self.alternative.graph.node("items", row, "quantity"): stage.name
            for stage in self.stages
            for row in stage.rows
        }
        own, every = frozenset({""}), frozenset({"", *(stage.name for stage in self.stages)})
        for node in in_order([target]):
            found = frozenset[str]().union(*(stages[each] for each in node.arguments))
            if node.operation in _STEPS and len(found) > 1:
                return True
            if node.operation is operations.gather_rows and all(
                len(stages[each]) <= 1 for each in node.arguments
            ):
                found = own if found else found  # each row follows one stage, its own
            elif "" in found and node.rows is None and node.operation is not operations.same:
                found = every
            stages[node] = frozenset({quantities[node]}) if node in quantities else found
        return False

    def options(self, stage: Stage, most: int, mixing: bool) -> Array:
        """Options x the stage's items, fewest units first."""
        kinds, totals = len(stage.rows), range(stage.needed, most + 1)
        count = self.ways(stage, most, mixing)
        if count > self.most_options:
            cause = f"{stage.name} has {count:,} ways to place up to {most} units, above the limit of {self.most_options:,}"
            raise CaseError(
                [
                    self.entry.problem(
                        cause,
                        "Set a lower max_per_stage, drop some choices, or set mixing = false.",
                    )
                ]
            )
        if not mixing:
            return np.concatenate([total * np.eye(kinds) for total in totals])
        picks = (
            np.array(list(combinations_with_replacement(range(kinds), total))) for total in totals
        )
        return np.concatenate(
            [(each[..., None] == np.arange(kinds)).sum(axis=1) for each in picks]
        ).astype(float)


class Evaluator:
    def __init__(self, space: DesignSpace, targets: Sequence[Node]) -> None:
        graph, self._targets = space.alternative.graph, list(dict.fromkeys(targets))
        nodes = [graph.node("items", row, "quantity") for row in space.rows]
        self._program = plan(
            self._targets,
            {node: Variation(row, _set_to) for row, node in enumerate(nodes)},
            graph.evaluate,
        )

    def __call__(self, designs: Array) -> dict[Node, Array]:
        """Designs x rows x years for each target."""
        outputs = self._program(np.ascontiguousarray(designs.T))
        return {
            node: np.broadcast_to(each, (len(designs), *each.shape[1:]))
            for node, each in zip(self._targets, outputs, strict=True)
        }
