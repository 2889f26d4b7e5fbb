"""Traces a result that is not a finite number back to the step where it went wrong."""

import numpy as np

from lcc_engine.economics import learning_average_lots, learning_lots
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Evaluation, Node
from lcc_engine.model.graph.graph import Graph
from lcc_engine.numerics.arrays import Mask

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
_BY_ZERO = ("divides by zero", "Correct the divisor, or guard it: if(x > 0, a / x, 0).")
_OVERFLOW = ("overflows", "Look for a very large number, exponent or rate.")


def undefined(
    graph: Graph, target: Node, evaluate: Evaluation, where: Mask | None = None
) -> Refusal | None:
    """Why the target is not finite in the places that `where` marks, if it is not."""
    faulty = ~np.isfinite(evaluate(target))
    faulty = faulty if where is None else faulty & where
    if not faulty.any():
        return None
    node, owner = target, None
    while inner := _faulty_argument(node, faulty, evaluate):
        node, faulty = inner
        owner = graph.named.get(node, owner)
    by_zero = node.operation is operations.divide and not evaluate(node.arguments[1]).all()
    cause, remedy = _BY_ZERO if by_zero else _CAUSES.get(node.operation, _OVERFLOW)
    _, row, year = np.argwhere(faulty)[0]
    if node.rows is not None and faulty.shape[1] == len(node.rows.names):
        cause += f" for {node.rows.names[row]}"
    if faulty.shape[2] > 1 and node.yearly:
        cause += f" in year {year}"
    if owner and owner.entry is None:
        remedy = (
            f"It is {str(owner.formula).lstrip('=')}; check that the case has use and failures."
        )
    return Refusal(f"depends on {owner.name}, which {cause}" if owner else cause, remedy)


def _faulty_argument(node: Node, faulty: Mask, evaluate: Evaluation) -> tuple[Node, Mask] | None:
    """The argument that passed a fault on, preferring one that is faulty in the same places."""
    candidates = [(each, ~np.isfinite(evaluate(each))) for each in node.arguments]
    candidates = [(each, own) for each, own in candidates if own.any()]
    if (
        node.operation is operations.choose
        and np.isfinite(condition := evaluate(node.arguments[0])).all()
    ):
        taken = {node.arguments[1]: condition != 0, node.arguments[2]: condition == 0}
        candidates = [(each, own & taken[each]) for each, own in candidates]
    for each, own in candidates:
        if (
            all(
                1 in sizes or sizes[0] == sizes[1]
                for sizes in zip(own.shape, faulty.shape, strict=True)
            )
            and (own & faulty).any()
        ):
            return each, own & faulty
    moves = node.operation in (
        operations.cumulative,
        operations.previous,
        operations.following,
        operations.gather_rows,
    )
    return candidates[0] if candidates and moves else None
