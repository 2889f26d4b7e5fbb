"""The functions of the formula language: their arguments, their units and their manual entries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Protocol

from lcc_engine.economics import learning_average_lots, learning_lots
from lcc_engine.errors import Refusal, Span
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, Trait, across_years, apply
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.units import Unit

_MANY = 2000


class Timeline(Protocol):
    """What the functions across years need to know about the study."""

    @property
    def service_years(self) -> Node:
        """One in years 1 to N, and zero in year 0."""

    def as_study_year(self, node: Node) -> Node: ...
    def present_value(self, node: Node) -> Node: ...


@dataclass(frozen=True)
class Function:
    build: Callable[..., Node]
    usage: str = ""
    meaning: str = ""
    fewest: int = 1
    most: int = 1
    over_years: bool = False


def plain(node: Node, user: str, span: Span | None = None) -> Node:
    if node.unit.dimension:
        unit = node.unit.describe()
        raise Refusal(
            f"uses {unit} where {user} needs a plain number",
            f"Divide it by 1 [{unit}] first.",
            span,
            unit,
        )
    return node


def matching(nodes: Sequence[Node], verb: str, spans: Sequence[Span] | None = None) -> Unit:
    """The unit that the nodes share."""
    unit = nodes[0].unit
    for index, node in enumerate(nodes):
        if not unit.matches(node.unit):
            span, other = spans[index] if spans else None, node.unit.describe()
            raise Refusal(
                f"{verb} {unit.describe()} and {other}",
                _reconcile(unit, node.unit),
                span,
                other if span else "",
            )
        unit = unit.shared_with(node.unit)
    return unit


def _reconcile(one: Unit, other: Unit) -> str:
    if not (one.dimension and other.dimension):
        return (
            f"Give the plain number a unit, such as {(one if one.dimension else other).describe()}."
        )
    for rate, amount in ((one, other), (other, one)):
        if (rate * one.system.year).matches(amount) and rate.clock == "calendar":
            return f"Multiply the {rate.describe()} by 1 year to get the amount of a year."
    return "Both must measure the same thing. Look for a missing factor."


def counted(timeline: Timeline, node: Node) -> Node:
    """The value as a series that is zero in year 0, unless it has something to say about that year."""
    if node.traits & Trait.YEAR_ZERO:
        return node
    return apply(operations.within, node.unit, node, timeline.service_years)


def _choose(_: Timeline, condition: Node, *branches: Node) -> Node:
    unit = matching(branches, "chooses between")
    return apply(operations.choose, unit, plain(condition, "a condition"), *branches)


def _extreme(operation: Operation, _: Timeline, *nodes: Node) -> Node:
    return apply(operation, matching(nodes, "compares"), *nodes)


def _connect(operation: Operation, _: Timeline, *nodes: Node) -> Node:
    conditions = [plain(node, "a condition") for node in nodes]
    return reduce(
        lambda left, right: apply(operation, left.unit.system.plain, left, right), conditions
    )


def _of_plain(operation: Operation, name: str, _: Timeline, node: Node) -> Node:
    return apply(operation, node.unit.system.plain, plain(node, name))


def _rounding(operation: Operation, timeline: Timeline, node: Node) -> Node:
    # Whole hours and whole minutes differ, but a study has only one currency to round to.
    if node.unit.free or node.unit.matches(node.unit.system.money):
        return apply(operation, node.unit, node)
    return _of_plain(operation, "rounding", timeline, node)


def _square_root(_: Timeline, node: Node) -> Node:
    unit = node.unit**0.5 if node.unit.dimension else node.unit.system.plain
    return apply(operations.square_root, unit, node)


def _lookup(timeline: Timeline, key: Node, *steps: Node) -> Node:
    if len(steps) % 2:
        raise Refusal(
            "gives lookup a threshold without a value", f"Write {FUNCTIONS['lookup'].usage}."
        )
    matching([key, *steps[::2]], "compares")
    if key.operation is operations.year_numbers:
        steps = tuple(
            step if index % 2 else timeline.as_study_year(step) for index, step in enumerate(steps)
        )
    return apply(operations.lookup, matching(steps[1::2], "chooses between"), key, *steps)


def _sum(_: Timeline, node: Node) -> Node:
    if node.rows is None:
        raise Refusal(
            "uses sum on a value that has no items or tasks in it",
            "To add across years, use total.",
        )
    result = apply(operations.sum_rows, node.unit, node, rows=len(node.rows.names))
    result.rows = None
    return result


def _total(timeline: Timeline, node: Node) -> Node:
    return across_years(operations.total, node.unit, counted(timeline, node))


def _peak(_: Timeline, node: Node) -> Node:
    return across_years(
        operations.peak, node.unit, node, first_year=0 if node.traits & Trait.YEAR_ZERO else 1
    )


def _along_years(operation: Operation, timeline: Timeline, node: Node) -> Node:
    result = apply(operation, node.unit, counted(timeline, node))
    result.traits &= ~Trait.GAPS
    if operation is operations.following:
        result.traits |= Trait.YEAR_ZERO
    return result


def _learning(
    operation: Operation, timeline: Timeline, lots: Node, first_cost: Node, slope: Node
) -> Node:
    unit = first_cost.unit * lots.unit
    if not unit.free and lots.unit.dimension and not unit.matches(unit.system.money):
        plain(lots, "the quantity of a learning curve")
    return apply(
        operation,
        unit,
        counted(timeline, lots),
        first_cost,
        plain(slope, "the slope of a learning curve"),
    )


FUNCTIONS: dict[str, Function] = {
    "if": Function(_choose, "if(condition, a, b)", "`a` where the condition holds, else `b`", 3, 3),
    "and": Function(
        partial(_connect, operations.both), "and(a, b, ...)", "The same as `a and b`", 2, _MANY
    ),
    "or": Function(
        partial(_connect, operations.either), "or(a, b, ...)", "The same as `a or b`", 2, _MANY
    ),
    "min": Function(
        partial(_extreme, operations.smallest), "min(a, b, ...)", "The smallest", 2, _MANY
    ),
    "max": Function(
        partial(_extreme, operations.largest), "max(a, b, ...)", "The largest", 2, _MANY
    ),
    "abs": Function(
        lambda _, node: apply(operations.absolute, node.unit, node),
        "abs(x)",
        "The size, without the sign",
    ),
    "sqrt": Function(_square_root, "sqrt(x)", "The square root"),
    "exp": Function(
        partial(_of_plain, operations.exponential, "exp"), "exp(x)", "e to the power `x`"
    ),
    "ln": Function(
        partial(_of_plain, operations.logarithm, "ln"), "ln(x)", "The natural logarithm"
    ),
    "round": Function(
        partial(_rounding, operations.round_half_away),
        "round(x)",
        "The nearest whole number; halves go away from zero",
    ),
    "ceil": Function(partial(_rounding, operations.round_up), "ceil(x)", "Rounded up"),
    "floor": Function(partial(_rounding, operations.round_down), "floor(x)", "Rounded down"),
    "lookup": Function(
        _lookup,
        "lookup(x, from1, value1, from2, value2, ...)",
        "The value beside the last of the rising thresholds that `x` has reached; undefined below the first",
        3,
        _MANY,
    ),
    "sum": Function(_sum, "sum(x)", "The sum across items or tasks"),
    "total": Function(_total, "total(x)", "The sum across years", over_years=True),
    "peak": Function(_peak, "peak(x)", "The largest value in any year", over_years=True),
    "cumulative": Function(
        partial(_along_years, operations.cumulative),
        "cumulative(x)",
        "The sum up to each year",
        over_years=True,
    ),
    "previous": Function(
        partial(_along_years, operations.previous),
        "previous(x)",
        "The value of the year before",
        over_years=True,
    ),
    "next": Function(
        partial(_along_years, operations.following),
        "next(x)",
        "The value of the year after; zero in the last year",
        over_years=True,
    ),
    "pv": Function(
        lambda timeline, node: timeline.present_value(node),
        "pv(x)",
        "The present value of constant money",
        over_years=True,
    ),
    "learning": Function(
        partial(_learning, learning_lots),
        "learning(quantity, first_unit_cost, slope)",
        "The cost of each year's lot, when each doubling cuts the unit cost to `slope` (Crawford)",
        3,
        3,
    ),
    "learning_average": Function(
        partial(_learning, learning_average_lots),
        "learning_average(quantity, first_unit_cost, slope)",
        "The same, when each doubling cuts the cumulative average cost (Wright)",
        3,
        3,
    ),
}
