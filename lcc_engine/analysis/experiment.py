"""Moves inputs across their ranges and records the responses: declared ranges, or else 20 % either way."""

from collections.abc import Sequence

import numpy as np

from lcc_engine.analysis.responses import Responses
from lcc_engine.analysis.sampling import BLOCK
from lcc_engine.analysis.work import in_parallel
from lcc_engine.arrays import Array
from lcc_engine.errors import Problem, refuse
from lcc_engine.model.batch import Batch
from lcc_engine.model.distributions import UNBOUNDED
from lcc_engine.model.variables import Variable

SPREAD = 0.2
TAIL = 0.05

_AT_ONCE = 128
_RETREATS = 6


def ends(variable: Variable) -> tuple[float, float]:
    """The positions of its low and its high: quantiles if it has a law, else factors."""
    if variable.distribution:
        return (TAIL, 1 - TAIL) if variable.distribution in UNBOUNDED else (0.0, 1.0)
    lowest, highest = variable.valid_positions
    low, high = max(1 - SPREAD, lowest), min(1 + SPREAD, highest)
    if not variable.rest:
        return 0.0, 0.0
    return (high, low) if (variable.value or 0) < 0 else (low, high)


def _batch(responses: Responses, variables: Sequence[Variable], held: bool = False) -> Batch:
    nodes = [each.bindings[0].node for each in variables if each.value is not None] if held else []
    drawn = [each for each in variables if each.distribution]
    return Batch(responses.model, [*responses.nodes, *nodes], variables, drawn, held)


def one_at_a_time(responses: Responses, variables: Sequence[Variable]) -> tuple[Array, Array]:
    """Responses x variables x (low, high), and the variables' own values at those ends."""

    def swing(group: Sequence[Variable]) -> tuple[Array, Array]:
        batch, count = _batch(responses, group, held=True), len(group)
        positions = np.repeat([[np.nan if each.distribution else each.rest] for each in group], 2 * count, axis=1)
        own = np.repeat(np.arange(count), 2), np.arange(2 * count)
        positions[own] = np.ravel([ends(each) for each in group])
        assumed = np.repeat([not each.distribution for each in group], 2)
        outcome = batch(positions)
        for _ in range(_RETREATS):
            # An assumed range that breaks the case is our own guess, so it gives way.
            if not (retreat := assumed & ~outcome.valid).any():
                break
            positions[own] = np.where(retreat, (positions[own] + 1) / 2, positions[own])
            outcome = batch(positions)
        values = positions[own].reshape(count, 2)
        for row, each in enumerate(group):
            if each.value is not None:
                values[row] = outcome.numbers(each.bindings[0].node)[2 * row : 2 * row + 2] / each.unit.scale
            elif each.distribution:
                values[row] = np.nan
        return responses(outcome).reshape(-1, count, 2), values

    groups = [variables[start : start + _AT_ONCE] for start in range(0, len(variables), _AT_ONCE)]
    outputs, values = zip(*in_parallel("Varying", swing, groups), strict=True)
    return np.concatenate(outputs, axis=1), np.concatenate(values)


def undefined_ends(variables: Sequence[Variable], outputs: Array) -> list[Problem]:
    """A warning for each end at which `one_at_a_time` found no result."""
    return [
        variables[row]
        .bindings[0]
        .entry.problem(
            f"the result is undefined at the {('low', 'high')[end]} end of {variables[row].name}, so its swing omits that end",
            "Give it a range over which the case is valid.",
        )
        for row, end in np.argwhere(np.isnan(outputs).any(axis=0))
    ]


def over_design(responses: Responses, variables: Sequence[Variable], design: Array, whole_laws: bool) -> Array:
    """Responses x points of a design on the unit cube. One undefined point would zero every index, so it is refused."""
    spans = np.array([(0.0, 1.0) if whole_laws and each.distribution else ends(each) for each in variables])
    positions = np.multiply(design, np.diff(spans), order="C")
    positions += spans[:, :1]
    batch = _batch(responses, variables)
    blocks = [positions[:, start : start + BLOCK] for start in range(0, positions.shape[1], BLOCK)]
    results = []
    for outcome in in_parallel("Evaluating", batch.all_valid, blocks):
        results.append(responses(outcome))
        if np.isnan(results[-1]).any():
            raise refuse(f"the {responses.gap_words} is undefined in some draws", "Narrow the ranges, or use --of.")
    return np.concatenate(results, axis=1)
