"""Finds the scale on which a value of the case is a sum over stages: itself for a cost, its logarithm for a reliability."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph.dependence import exact_logarithm
from lcc_engine.model.graph.slots import relevant
from lcc_engine.numerics.arrays import Array

# Each rises with the value.
_SCALES: dict[str, Callable[[Array], Array]] = {
    "itself": lambda values: values,
    "logarithm": np.log,
    "reciprocal": lambda values: np.where(values > 0, -1 / values, np.nan),
    "hazard": lambda values: -np.log1p(-values),
    "odds": lambda values: np.where(values < 1, values / (1 - values), np.nan),
}


@dataclass
class Gauge:
    """A value on one scale, as designs x parts; a value by year or by item has a part for each."""

    node: Node
    scale: str = "itself"

    @property
    def exponent(self) -> Node | None:
        """The logarithm of a reliability is in the graph already, with the digits that 0.999999999 has lost."""
        return exact_logarithm(self.node)

    @property
    def nodes(self) -> list[Node]:
        return [self.node, *filter(None, [self.exponent])]

    def candidates(self, any_scale: bool) -> list["Gauge"]:
        scales = (
            sorted(_SCALES, key=lambda each: self.exponent is None or each != "logarithm")
            if any_scale
            else ["itself"]
        )
        return [Gauge(self.node, scale) for scale in scales]

    def scaled(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return _SCALES[self.scale](values)

    def __call__(self, values: Mapping[Node, Array]) -> Array:
        exact = self.exponent if self.scale == "logarithm" else None
        scaled = values[exact] if exact else self.scaled(values[self.node])
        return relevant(self.node, scaled).reshape(len(scaled), -1)


@dataclass(frozen=True)
class Terms:
    """A value as its level at one design, plus a change for the option of each stage (options x parts)."""

    gauge: Gauge
    level: Array
    changes: list[Array]

    def at(self, choices: Array) -> Array:
        return np.asarray(
            self.level
            + sum(each[choices[:, stage].astype(int)] for stage, each in enumerate(self.changes))
        )

    def predicts(self, choices: Array, values: Mapping[Node, Array]) -> bool:
        with np.errstate(invalid="ignore"):
            sizes = Terms(self.gauge, 0 * self.level, [np.abs(each) for each in self.changes]).at(
                choices
            )
            error = np.abs(self.at(choices) - self.gauge(values))
        defined = np.isfinite(
            relevant(self.gauge.node, values[self.gauge.node]).reshape(len(choices), -1)
        )
        allowed = 1e-9 * sizes + 1e-14 * (len(self.changes) + 10) * np.abs(self.level)
        return bool(np.isfinite(self.level).all() and ((error <= allowed) | ~defined).all())
