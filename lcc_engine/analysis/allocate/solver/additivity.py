"""Finds the scale on which a value of the case is a sum over stages.

A cost is a sum itself, and a reliability is one on the scale of its logarithm. No formula is read
to learn this: each scale is tried on designs, and must predict what the full model gives for them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph.dependence import exact_logarithm
from lcc_engine.model.graph.slots import relevant
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

Scale = Literal["itself", "logarithm", "reciprocal", "hazard", "odds"]
# The values of some nodes, each as designs x rows x years.
Values = Mapping[Node, Array]

# Each rises with the value.
_SCALES: dict[Scale, Callable[[Array], Array]] = {
    "itself": lambda values: values,
    "logarithm": np.log,
    "reciprocal": lambda values: np.where(values > 0, -1 / values, np.nan),
    "hazard": lambda values: -np.log1p(-values),
    "odds": lambda values: np.where(values < 1, values / (1 - values), np.nan),
}
# Each stage's change is a difference from the level, and so carries some of the level's rounding.
# The steps that compute the level itself are allowed as much as this many more stages.
_ROUNDING_PER_STAGE = 1e-14
_STAGES_FOR_THE_LEVEL = 10


def on_scale(scale: Scale, values: Array) -> Array:
    """Values on a scale. Those outside its range are NaN."""
    with np.errstate(all="ignore"):
        return _SCALES[scale](values)


def scales_to_try(node: Node) -> list[Scale]:
    """Every scale, with the logarithm first for a value that the graph holds as an exponential."""
    if exact_logarithm(node) is None:
        return list(_SCALES)
    return ["logarithm", *(scale for scale in _SCALES if scale != "logarithm")]


def nodes_to_evaluate(node: Node) -> list[Node]:
    """What must be evaluated to put a value on every scale."""
    logarithm = exact_logarithm(node)
    return [node] if logarithm is None else [node, logarithm]


def sum_over_stages(by_option: Sequence[Array], choices: Array) -> Array:
    """For each design, the sum of what the chosen option of each stage adds.

    Args:
        by_option: For each stage, options x parts.
        choices: The number of the chosen option, designs x stages.
    """
    chosen = (added[choices[:, stage].astype(int)] for stage, added in enumerate(by_option))
    return np.asarray(sum(chosen))


@dataclass(frozen=True)
class Terms:
    """A value on one scale, as its level at one design plus a change for each stage's option.

    A value by year or by item has a part for each year or item. Any other has one part.

    Attributes:
        node: The value.
        scale: The scale of the level and the changes.
        level: Each part at the base design.
        changes: For each stage, options x parts.
    """

    node: Node
    scale: Scale
    level: Array
    changes: list[Array]

    @classmethod
    def measured(cls, node: Node, scale: Scale, values: Values, starts: Sequence[int]) -> "Terms":
        """The terms from a base design, and from designs that each differ from it in one stage.

        Args:
            node: The value.
            scale: The scale to put it on.
            values: For the base design, and then for every option of each stage in turn.
            starts: Where the options of each stage begin among those designs.
        """
        parts = scaled_parts(node, scale, values)
        with np.errstate(invalid="ignore"):
            changes = np.split(parts - parts[0], starts)[1:]
        return cls(node, scale, parts[0], changes)

    @property
    def is_one_number(self) -> bool:
        """Whether the value has a single part."""
        return self.level.size == 1

    def at(self, choices: Array) -> Array:
        """The value on its scale as designs x parts, for choices given as designs x stages."""
        return np.asarray(self.level + sum_over_stages(self.changes, choices))

    def predicts(self, choices: Array, values: Values) -> bool:
        """Whether the sums match the full model's `values` for these choices, where it has any."""
        with np.errstate(invalid="ignore"):
            sizes = sum_over_stages([np.abs(change) for change in self.changes], choices)
            error = np.abs(self.at(choices) - scaled_parts(self.node, self.scale, values))
        rounding = _ROUNDING_PER_STAGE * (len(self.changes) + _STAGES_FOR_THE_LEVEL)
        allowed = TOLERANCE * sizes + rounding * np.abs(self.level)
        defined = np.isfinite(_parts(self.node, values[self.node]))
        return bool(np.isfinite(self.level).all() and ((error <= allowed) | ~defined).all())


def scaled_parts(node: Node, scale: Scale, values: Values) -> Array:
    """A value on a scale, as designs x parts."""
    # The graph's own logarithm of a reliability has the digits that 0.999999999 has lost.
    logarithm = exact_logarithm(node)
    if scale == "logarithm" and logarithm is not None:
        return _parts(node, values[logarithm])
    return _parts(node, on_scale(scale, values[node]))


def _parts(node: Node, values: Array) -> Array:
    return relevant(node, values).reshape(len(values), -1)
