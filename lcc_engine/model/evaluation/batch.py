"""Evaluates some values of a model for many draws, and finds the draws in which the case makes no sense."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Evaluation, Node, apply
from lcc_engine.formula.planner import Variation, plan, varying_nodes
from lcc_engine.formula.program import Program
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Binding, Variable
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Graph
from lcc_engine.model.graph.slots import UNLIMITED, Bounds, bounds_of, relevant, spell
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.statistics.distributions import along_range, at_quantile, impossible_law

_REMEDY = "Narrow the ranges that it depends on, or use a lognormal or bounded distribution."


def within_bounds(values: Array, *, bounds: Bounds) -> Array:
    """One where the bounds hold, zero where they do not, and undefined where the value is."""
    in_service = values[..., 1:] if values.shape[2] > 1 else values
    holds = np.where(np.isfinite(in_service), bounds.holds(in_service), np.nan)
    return np.asarray(holds.min(axis=(1, 2), keepdims=True))


def truncation(variable: Variable, binding: Binding) -> Bounds:
    """A limit in one alternative holds in all that share the value, or they would not share its draw."""
    bounds = binding.bounds
    for other in variable.bindings:
        if other.bounds != bounds and np.array_equal(other.values, binding.values):
            bounds = bounds.within(other.bounds)
    return bounds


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
    """Row i of the positions moves variable i: as a quantile of its law if it is `drawn`, else as a factor.

    With `evenly`, a drawn variable takes a share of the way across its range instead of a quantile.
    """

    def __init__(
        self,
        model: Model,
        targets: Sequence[Node],
        variables: Sequence[Variable],
        drawn: Collection[Variable] = (),
        held: bool = False,
        evenly: bool = False,
    ) -> None:
        self.targets, self._graphs = (
            list(dict.fromkeys(targets)),
            [each.graph for each in model.alternatives.values()],
        )
        self._variations = _variations(
            variables, set(drawn), held, along_range if evenly else at_quantile
        )
        self._variables, self._point = variables, Evaluation()
        for graph in self._graphs:
            # In one step, because another thread may be adding to them.
            self._point.values.update(graph.evaluate.values)
        varying = varying_nodes(self.targets, self._variations)
        self._guards: dict[Node, tuple[Definition, Node, Bounds]] = {}
        for definition in (each for graph in self._graphs for each in graph.definitions.values()):
            node, slot = definition.stated, definition.slot
            if (
                node
                and slot
                and node in varying
                and (bounds := bounds_of(slot, node.unit)) != UNLIMITED
            ):
                self._guards[apply(within_bounds, node.unit, node, bounds=bounds)] = (
                    definition,
                    node,
                    bounds,
                )
        self.program = plan([*self.targets, *self._guards], self._variations, self._point)

    @cached_property
    def _unfactored(self) -> Program:
        return plan([*self.targets, *self._guards], self._variations, self._point, factored=False)

    def __call__(self, positions: Array) -> Outcome:
        return self._outcome(self.program(positions), positions)

    def _outcome(self, outputs: list[Array], positions: Array) -> Outcome:
        defined, allowed = self._judged(outputs, positions.shape[1])
        if (doubtful := allowed & ~defined).any():
            again = self._unfactored(positions[:, doubtful])
            outputs = [
                _mended(first, second, doubtful)
                for first, second in zip(outputs, again, strict=True)
            ]
            defined, allowed = self._judged(outputs, positions.shape[1])
        return Outcome(dict(zip(self.targets, outputs, strict=False)), defined & allowed)

    def all_valid(self, positions: Array) -> Outcome:
        return self.checked(self.program(positions), positions.shape[1], lambda: positions)

    def checked(
        self, outputs: list[Array], draws: int, positions_of: Callable[[], Array]
    ) -> Outcome:
        """Names what `program` gave, wherever it ran, and refuses the first draw that is not valid."""
        if (valid := np.logical_and(*self._judged(outputs, draws))).all():
            return Outcome(dict(zip(self.targets, outputs, strict=False)), valid)
        outcome = self._outcome(outputs, positions := positions_of())
        if not outcome.valid.all():
            raise self.refusal(positions[:, np.argmin(outcome.valid)])
        return outcome

    def _judged(self, outputs: Sequence[Array], draws: int) -> tuple[Mask, Mask]:
        """The draws in which every output is defined, and those that break no limit."""
        defined, allowed = np.ones((2, draws), dtype=bool)
        for output in outputs:
            if not (finite := np.isfinite(output)).all():
                defined &= finite.all(axis=(1, 2))
        for guard in outputs[len(self.targets) :]:
            allowed &= guard[:, 0, 0] != 0
        return defined, allowed

    def alone(self, position: Array) -> Evaluation:
        """One draw in the plain evaluator, where every step can be looked at."""
        nodes = list(self._variations)
        values = plan(nodes, self._variations, self._point, factored=False)(position[:, None])
        return Evaluation(dict(zip(nodes, values, strict=True)))

    def refusal(self, position: Array) -> CaseError:
        """Why the draw at this position is not valid."""
        evaluate = self.alone(position)
        for guard, (definition, node, bounds) in self._guards.items():
            values = evaluate(node)
            if definition.entry and (evaluate(guard) == 0).any():
                value = spell(values[~bounds.holds(values)][-1], node.unit)
                cause = f"is {value} in some draws, but must be {bounds.wording}"
                return CaseError(
                    [definition.entry.refused(definition.name, Refusal(cause, _REMEDY))]
                )
        for variable in self._variables:
            for binding in variable.bindings:
                if fault := self._fault_in_law(binding, evaluate):
                    return CaseError(
                        [
                            binding.entry.refused(
                                variable.name, Refusal(f"{fault} in some draws", _REMEDY)
                            )
                        ]
                    )
        suspects = [*self.targets, *(node for _, node, _ in self._guards.values())]
        faulty = next(
            (node for node in suspects if not np.isfinite(evaluate(node)).all()), suspects[0]
        )
        graph = self._graph_of(faulty)
        named, found = graph.named.get(faulty), undefined(graph, faulty, evaluate)
        cause = f"{named.name if named else 'the result'} {found.cause if found else 'is undefined'} in some draws"
        return CaseError([graph.root.problem(cause, _REMEDY)])

    def _fault_in_law(self, binding: Binding, evaluate: Evaluation) -> str | None:
        node, law = binding.node, binding.uncertainty
        if law is None or np.isfinite(relevant(node, evaluate(node))).all():
            return None
        value = node.operation(*map(evaluate, node.arguments), **node.options)
        impossible, cause = impossible_law(
            value, *map(evaluate, law.parameters), distribution=law.distribution
        )
        return cause if impossible.any() else None

    def _graph_of(self, node: Node) -> Graph:
        return next(
            (graph for graph in self._graphs if node in graph.evaluate.values), self._graphs[0]
        )


def _mended(output: Array, again: Array, draws: Mask) -> Array:
    """The output, with what is undefined in these draws taken from their second evaluation."""
    if np.isfinite(output).all():
        return output
    mended = np.broadcast_to(output, (len(draws), *output.shape[1:])).copy()
    mended[draws] = np.where(np.isfinite(mended[draws]), mended[draws], again)
    return mended


def _variations(
    variables: Sequence[Variable], drawn: set[Variable], held: bool, draw: operations.Operation
) -> dict[Node, Variation]:
    variations: dict[Node, Variation] = {}
    for row, variable in enumerate(variables):
        for binding in variable.bindings:
            if variable not in drawn:
                variations[binding.node] = Variation(
                    row, operations.multiply if variable.rest else operations.add
                )
            elif law := binding.uncertainty:
                bounds = truncation(variable, binding)
                limits = {"lowest": bounds.low, "highest": bounds.high}
                options = {"distribution": law.distribution, "held": held, **limits}
                variations[binding.node] = Variation(row, draw, law.parameters, options)
    return variations
