"""Moves inputs across their ranges and records the responses: declared ranges, or else 20 % either way."""

from collections.abc import Sequence

import numpy as np

from lcc_engine.analysis.draws.sampling import BLOCK
from lcc_engine.analysis.draws.work import in_parallel, on_workers
from lcc_engine.analysis.sensitivity.responses import Responses
from lcc_engine.errors import Problem, refuse
from lcc_engine.formula.nodes import Node, Trait, across_years
from lcc_engine.model.evaluation.batch import Batch
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array, Mask

SPREAD = 0.2

_AT_ONCE = 128
_RETREATS = 6


def ends(variable: Variable) -> tuple[float, float]:
    """The positions of its low and its high: shares of its range if it has a law, else factors."""
    if variable.distribution:
        return 0.0, 1.0
    lowest, highest = variable.valid_positions
    low, high = max(1 - SPREAD, lowest), min(1 + SPREAD, highest)
    if not variable.rest:
        return 0.0, 0.0
    return (high, low) if (variable.value or 0) < 0 else (low, high)


def _over_years(values: Array, *, first_year: int) -> Array:
    return np.asarray(
        (values[..., first_year:] if values.shape[2] > 1 else values).sum(
            axis=(1, 2), keepdims=True
        )
    )


def _total(variable: Variable) -> Node:
    """A single value itself, or the sum of a series over the years that count."""
    node = variable.bindings[0].node
    return across_years(
        _over_years, node.unit, node, first_year=0 if node.traits & Trait.YEAR_ZERO else 1
    )


def one_at_a_time(responses: Responses, variables: Sequence[Variable]) -> tuple[Array, Array, Mask]:
    """Responses x variables x (low, high), each variable's own ends, and whether it changes the choice at one.

    The ends of a series are factors of its total.
    """

    def swing(group: Sequence[Variable]) -> tuple[Array, Array, Mask]:
        count, drawn = len(group), [each for each in group if each.distribution]
        totals = {each: _total(each) for each in drawn}
        batch = Batch(
            responses.model,
            [*responses.nodes, *totals.values()],
            group,
            drawn,
            held=True,
            evenly=True,
        )
        positions = np.repeat(
            [[np.nan if each.distribution else each.rest] for each in group], 2 * count, axis=1
        )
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
            if each not in totals:
                values[row] = [each.shown(position) for position in values[row]]
                continue
            size = each.bindings[0].values.sum() if each.value is None else each.unit.scale
            values[row] = outcome.numbers(totals[each])[2 * row : 2 * row + 2] / (size or np.nan)
        decisive = np.asarray(responses.changes_choice(outcome).reshape(count, 2).any(axis=1))
        return responses(outcome).reshape(-1, count, 2), values, decisive

    groups = [variables[start : start + _AT_ONCE] for start in range(0, len(variables), _AT_ONCE)]
    outputs, values, decisive = zip(*in_parallel("Varying", swing, groups), strict=True)
    return np.concatenate(outputs, axis=1), np.concatenate(values), np.concatenate(decisive)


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


def over_design(
    responses: Responses, variables: Sequence[Variable], design: Array, whole_laws: bool
) -> Array:
    """Responses x points of a design on the unit cube. One undefined point would zero every index, so it is refused."""
    spans = np.array([ends(each) for each in variables])
    positions = np.multiply(design, np.diff(spans), order="C")
    positions += spans[:, :1]
    drawn = [each for each in variables if each.distribution]
    batch = Batch(responses.model, responses.nodes, variables, drawn, evenly=not whole_laws)
    blocks = [positions[:, start : start + BLOCK] for start in range(0, positions.shape[1], BLOCK)]
    results = []
    for block, outputs in zip(blocks, on_workers("Evaluating", batch.program, blocks), strict=True):
        results.append(responses(batch.checked(outputs, block.shape[1], block.copy)))
        if np.isnan(results[-1]).any():
            raise refuse(
                f"the {responses.gap_words} is undefined in some draws",
                "Narrow the ranges, or use --of.",
            )
    return np.concatenate(results, axis=1)
