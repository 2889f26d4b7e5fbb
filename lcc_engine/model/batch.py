"""Evaluates some values of a model for many draws, and finds the draws in which the case makes no sense."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from lcc_engine.arrays import Array, Mask
from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Evaluation, Node, apply
from lcc_engine.formula.planner import Variation, plan, varying_nodes
from lcc_engine.formula.program import Program
from lcc_engine.model.compiler import Model
from lcc_engine.model.distributions import at_quantile
from lcc_engine.model.faults import undefined
from lcc_engine.model.graph import Definition, Graph
from lcc_engine.model.slots import UNLIMITED, Bounds, bounds_of, spell
from lcc_engine.model.variables import Variable

_REMEDY = "Narrow the ranges that it depends on, or use a lognormal or bounded distribution."


def within_bounds(values: Array, *, bounds: Bounds) -> Array:
    in_service = values[..., 1:] if values.shape[2] > 1 else values
    return np.where(np.all(bounds.holds(in_service), axis=(1, 2), keepdims=True), 1.0, np.nan)


@dataclass(frozen=True)
class Outcome:
    """The value of each target, and which draws are valid."""

    values: dict[Node, Array]
    valid: Mask

    def __call__(self, node: Node) -> Array:
        return self.values[node]

    def numbers(self, node: Node) -> Array:
        return np.broadcast_to(self.values[node][:, 0, 0], self.valid.shape)


class Batch:
    """Row i of the positions moves variable i: as a quantile of its law if it is `drawn`, else as a factor."""

    def __init__(
        self,
        model: Model,
        targets: Sequence[Node],
        variables: Sequence[Variable],
        drawn: Collection[Variable] = (),
        held: bool = False,
    ) -> None:
        self.targets, self._graphs = list(dict.fromkeys(targets)), [each.graph for each in model.alternatives.values()]
        self._variations = _variations(variables, set(drawn), held)
        self._point = Evaluation({node: value for each in self._graphs for node, value in each.evaluate.values.items()})
        varying = varying_nodes(self.targets, self._variations)
        self._guards: dict[Node, tuple[Definition, Node, Bounds]] = {}
        for definition in (each for graph in self._graphs for each in graph.definitions.values()):
            node, slot = definition.stated, definition.slot
            if node and slot and node in varying and (bounds := bounds_of(slot, node.unit)) != UNLIMITED:
                self._guards[apply(within_bounds, node.unit, node, bounds=bounds)] = definition, node, bounds
        self.program: Program = plan([*self.targets, *self._guards], self._variations, self._point)

    def __call__(self, positions: Array) -> Outcome:
        return self.outcome(self.program(positions), positions.shape[1])

    def outcome(self, outputs: Sequence[Array], draws: int) -> Outcome:
        """Names what `program` returned, wherever it ran."""
        valid = np.ones(draws, dtype=bool)
        for output in outputs:
            if not (finite := np.isfinite(output)).all():
                valid &= finite.all(axis=(1, 2))
        return Outcome(dict(zip(self.targets, outputs, strict=False)), valid)

    def alone(self, position: Array) -> Evaluation:
        """One draw in the plain evaluator, where every step can be looked at."""
        nodes = list(self._variations)
        values = plan(nodes, self._variations, self._point)(position[:, None])
        return Evaluation(dict(zip(nodes, values, strict=True)))

    def refusal(self, position: Array) -> CaseError:
        """Why the draw at this position is not valid."""
        evaluate = self.alone(position)
        for guard, (definition, node, bounds) in self._guards.items():
            values = evaluate(node)
            if definition.entry and np.isnan(evaluate(guard)).any() and np.isfinite(values).all():
                value = spell(values[~bounds.holds(values)][-1], node.unit)
                cause = f"is {value} in some draws, but must be {bounds.wording}"
                return CaseError([definition.entry.refused(definition.name, Refusal(cause, _REMEDY))])
        suspects = [*self.targets, *(node for _, node, _ in self._guards.values())]
        faulty = next((node for node in suspects if not np.isfinite(evaluate(node)).all()), suspects[0])
        graph = self._graph_of(faulty)
        named, found = graph.named.get(faulty), undefined(graph, faulty, evaluate)
        cause = f"{named.name if named else 'the result'} {found.cause if found else 'is undefined'} in some draws"
        return CaseError([graph.root.problem(cause, _REMEDY)])

    def _graph_of(self, node: Node) -> Graph:
        return next((graph for graph in self._graphs if node in graph.evaluate.values), self._graphs[0])


def _variations(variables: Sequence[Variable], drawn: set[Variable], held: bool) -> dict[Node, Variation]:
    variations: dict[Node, Variation] = {}
    for row, variable in enumerate(variables):
        for binding in variable.bindings:
            if variable not in drawn:
                variations[binding.node] = Variation(row, operations.multiply if variable.rest else operations.add)
            elif law := binding.uncertainty:
                limits = {"lowest": binding.bounds.low, "highest": binding.bounds.high}
                options = {"distribution": law.distribution, "held": held, **limits}
                variations[binding.node] = Variation(row, at_quantile, law.parameters, options)
    return variations
