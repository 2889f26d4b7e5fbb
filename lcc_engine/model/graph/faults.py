"""Traces a result that is not a finite number back to the step where it went wrong.

The evaluator lets infinities and NaN flow, since most of them fall where they do no harm: a
division by the fleet in year 0, or the branch of an `if` that is not taken. Only one that reaches
a result is a fault.
"""

from typing import NamedTuple

import numpy as np

from lcc_engine.economics import learning_average_lots, learning_lots
from lcc_engine.economics.phasing import delayed
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Evaluation, Node
from lcc_engine.model.graph.graph import Graph
from lcc_engine.model.prices.index import LackingYear, in_indexed_years
from lcc_engine.numerics.arrays import Mask

# Each of these is a cause and its remedy.
_BY_ZERO = ("divides by zero", "Correct the divisor, or guard it: if(x > 0, a / x, 0).")
_OVERFLOW = ("overflows", "Look for a very large number, exponent or rate.")
_LEARNING = (
    "has a learning curve with a negative quantity or an impossible slope",
    'Write the slope like "85 %".',
)
_CAUSES: dict[object, tuple[str, str]] = {
    operations.logarithm: ("takes the logarithm of zero or less", "Check the value inside ln."),
    operations.square_root: (
        "takes the square root of a negative number",
        "Check the value inside sqrt.",
    ),
    operations.lookup: (
        "looks up a value below its first threshold, or has thresholds that do not rise",
        "Check them.",
    ),
    operations.power: (
        "has a power that overflows or is undefined",
        "Check its base and exponent.",
    ),
    learning_lots: _LEARNING,
    learning_average_lots: _LEARNING,
}
# These can pass a fault on to another year or row than the one that it came from.
_MOVING_OPERATIONS = (
    operations.cumulative,
    operations.previous,
    operations.following,
    delayed,
    operations.gather_rows,
)


class _Fault(NamedTuple):
    """A step that is not finite, and the draws, rows and years in which that matters."""

    node: Node
    places: Mask


def undefined(
    graph: Graph, target: Node, evaluate: Evaluation, where: Mask | None = None
) -> Refusal | None:
    """Why a value is not finite, or None if it is.

    Args:
        graph: Gives names to the steps behind the value.
        target: The value.
        evaluate: The evaluation to look in, which may have some names replaced.
        where: The places that matter, if not all do.
    """
    places = ~np.isfinite(evaluate(target))
    if where is not None:
        places = places & where
    if not places.any():
        return None
    fault = _Fault(target, places)
    owner = None  # the named value nearest to the step that went wrong
    while earlier := _earlier_fault(fault, evaluate):
        fault = earlier
        owner = graph.named.get(fault.node, owner)
    if fault.node.operation is in_indexed_years:
        year = fault.node.options["year_zero"] + int(np.argwhere(fault.places)[0, 2])
        return LackingYear(fault.node.options["index"], year)
    cause, remedy = _cause_and_remedy(fault.node, evaluate)
    cause += _first_place(fault)
    if owner is None:
        return Refusal(cause, remedy)
    if owner.entry is None:
        # The user cannot correct one of the engine's formulas, only what goes into it.
        formula = str(owner.formula).lstrip("=")
        remedy = f"It is {formula}; check that the case has use and failures."
    return Refusal(f"depends on {owner.name}, which {cause}", remedy)


def _cause_and_remedy(node: Node, evaluate: Evaluation) -> tuple[str, str]:
    """What went wrong in a step whose arguments are sound."""
    if node.operation is operations.divide and not evaluate(node.arguments[1]).all():
        return _BY_ZERO
    return _CAUSES.get(node.operation, _OVERFLOW)


def _first_place(fault: _Fault) -> str:
    """The row and year of a fault, so far as it has them: ` for pump in year 3`."""
    node, places = fault
    _, row, year = np.argwhere(places)[0]
    words = ""
    if node.rows is not None and places.shape[1] == len(node.rows.names):
        words += f" for {node.rows.names[row]}"
    if node.yearly and places.shape[2] > 1:
        words += f" in year {year}"
    return words


def _earlier_fault(fault: _Fault, evaluate: Evaluation) -> _Fault | None:
    """The argument that passed a fault on, preferring one that is faulty in the same places."""
    candidates = _faulty_arguments(fault.node, evaluate)
    for candidate in candidates:
        if _can_broadcast(candidate.places, fault.places):
            shared_places = candidate.places & fault.places
            if shared_places.any():
                return _Fault(candidate.node, shared_places)
    if candidates and fault.node.operation in _MOVING_OPERATIONS:
        return candidates[0]
    return None


def _faulty_arguments(node: Node, evaluate: Evaluation) -> list[_Fault]:
    """The arguments that are not finite. A branch of an `if` counts only where it is taken."""
    faults = []
    for argument in node.arguments:
        places = ~np.isfinite(evaluate(argument))
        if places.any():
            faults.append(_Fault(argument, places))
    if node.operation is not operations.choose:
        return faults
    condition, if_true, if_false = node.arguments
    truth = evaluate(condition)
    if not np.isfinite(truth).all():
        return faults
    taken = {if_true: truth != 0, if_false: truth == 0}
    return [_Fault(branch, places & taken[branch]) for branch, places in faults]


def _can_broadcast(left: Mask, right: Mask) -> bool:
    sizes = zip(left.shape, right.shape, strict=True)
    return all(one == other or 1 in (one, other) for one, other in sizes)
