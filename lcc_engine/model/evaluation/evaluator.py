"""Evaluates the graph with some names replaced, for any number of trials at once.

A draw, a step of a search, an optimiser's design and a simulated history are all trials:

    price = scaled(alternative, "price")
    evaluate = Evaluator([alternative], [alternative.node("lcc.present_value")], [price])
    (costs,) = evaluate([np.array([0.9, 1.0, 1.1])])    # trials x rows x years
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from lcc_engine.formula.nodes import Evaluation, Node, in_order
from lcc_engine.formula.operations import as_planned
from lcc_engine.formula.planner import Variation, plan, varying_nodes
from lcc_engine.formula.program import Inputs, Program, count_draws, some_draws
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.replacements import Replacement
from lcc_engine.numerics.arrays import Array, Mask


class Evaluator:
    """The values of some targets, as functions of one input for each replacement.

    Args:
        alternatives: Those whose graphs hold the targets.
        targets: The values wanted. Look them up before making the replacements, because a name is
            built on first use, and a replacement reaches only what has been built.
        replacements: What each input does. Where two meet in one value, they apply in this order.
        keeps_plans: Whether the trials are outcomes that nobody knew of when the stock was chosen,
            as draws are. A forecast then keeps its stated value. Otherwise each trial is a case
            of its own, as with `--set`.
    """

    def __init__(
        self,
        alternatives: Iterable[Alternative],
        targets: Sequence[Node],
        replacements: Sequence[Replacement],
        keeps_plans: bool = False,
    ) -> None:
        self.targets = list(targets)
        self._variations = _variations(replacements)
        self._keeps_plans = keeps_plans
        self._point = Evaluation()
        for alternative in alternatives:
            # In one step, because another thread may be adding to them.
            self._point.values.update(alternative.graph.evaluate.values)

    def __call__(self, inputs: Inputs) -> list[Array]:
        """Each target as trials x rows x years. One that no input reaches has a single trial.

        Args:
            inputs: For each replacement, a number for each trial, or trials x rows x years.
        """
        outputs = self.program(inputs)
        return self.mended(outputs, inputs, ~defined_trials(outputs, count_draws(inputs)))

    @cached_property
    def program(self) -> Program:
        """The quick form, which can be sent to a worker. Its outputs may need `mended`."""
        return self._plan(self.targets, factored=True)

    @cached_property
    def plain_program(self) -> Program:
        """The form that takes each step as written. It can be sent to a worker too."""
        return self._plan(self.targets, factored=False)

    def mended(self, outputs: list[Array], inputs: Inputs, trials: Mask) -> list[Array]:
        """The outputs of `program`, with what it left undefined in some trials computed again.

        The quick form lets an undefined step spoil even years and rows that do not count.
        """
        if not trials.any():
            return outputs
        again = self.plain_program([some_draws(given, trials) for given in inputs])
        pairs = zip(outputs, again, strict=True)
        return [_filled(output, second, trials) for output, second in pairs]

    def alone(self, inputs: Inputs) -> Evaluation:
        """One trial, in which the value of every step can be looked at."""
        nodes = list(self._variations)
        nodes += [node for node in in_order(self.targets) if node.operation is as_planned]
        values = self._plan(nodes, factored=False)(inputs)
        return Evaluation(dict(zip(nodes, values, strict=True)))

    def _plan(self, targets: Sequence[Node], factored: bool) -> Program:
        return plan(targets, self._variations, self._point, factored, self._keeps_plans)


def reached(targets: Sequence[Node], replacements: Sequence[Replacement]) -> set[Node]:
    """The values behind the targets that the replacements change, replaced ones included."""
    return set(varying_nodes(targets, _variations(replacements)))


def defined_trials(outputs: Sequence[Array], trials: int) -> Mask:
    """The trials in which every output is a finite number."""
    defined = np.ones(trials, dtype=bool)
    for output in outputs:
        finite = np.isfinite(output)
        if not finite.all():
            defined &= finite.all(axis=(1, 2))
    return defined


def _variations(replacements: Sequence[Replacement]) -> dict[Node, list[Variation]]:
    variations: dict[Node, list[Variation]] = {}
    for index, replacement in enumerate(replacements):
        for node, variation in replacement.variations:
            bound = variation._replace(input_index=index, input_shape=replacement.shape)
            variations.setdefault(node, []).append(bound)
    return variations


def _filled(output: Array, second: Array, trials: Mask) -> Array:
    """An output, with what is undefined in some trials taken from their second evaluation."""
    if np.isfinite(output).all():
        return output
    shape = np.broadcast_shapes(output.shape[1:], second.shape[1:])
    filled = np.broadcast_to(output, (len(trials), *shape)).copy()
    filled[trials] = np.where(np.isfinite(filled[trials]), filled[trials], second)
    return filled
