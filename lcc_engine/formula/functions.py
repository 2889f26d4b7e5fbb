"""The functions of the formula language: their arguments, their units and their manual entries."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from lcc_engine.economics import Timing, learning_average_lots, learning_lots
from lcc_engine.economics.phasing import delayed
from lcc_engine.errors import Refusal, Span
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import (
    Evaluation,
    Node,
    Trait,
    across_years,
    apply,
    constant,
    in_order,
)
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.units import Unit
from lcc_engine.formula.years import YearCounts

_MANY = 2000  # the most arguments of a function that takes any number


class Timeline(Protocol):
    """What the functions across years need to know about the study."""

    @property
    def service_years(self) -> Node:
        """One in years 1 to N, and zero in year 0."""

    @property
    def own_present_values(self) -> Mapping[Node, Node]:
        """The present value of each element of the cost tree, by its node."""

    @property
    def year_counts(self) -> YearCounts:
        """The values that count years."""

    def index(self, rates: Node, timing: Timing) -> Node:
        """What one unit at the base date has grown to in each year, at some yearly rates."""

    def as_study_year(self, node: Node) -> Node:
        """A year as a year of the study, whether it is one already or a calendar year."""

    def present_value(self, node: Node) -> Node:
        """The present value of a series in constant money."""


@dataclass(frozen=True)
class Function:
    """A function that formulas can call.

    Attributes:
        build: Gives its node, from the timeline and the nodes of its arguments.
        usage: How a call is written, for the manual and for messages.
        meaning: What it gives, for the manual.
        fewest: The fewest arguments that it takes.
        most: The most arguments that it takes.
        over_years: Whether it reads its argument as a series, across the years.
    """

    build: Callable[..., Node]
    usage: str = ""
    meaning: str = ""
    fewest: int = 1
    most: int = 1
    over_years: bool = False


def plain(node: Node, user: str, span: Span | None = None) -> Node:
    """The node, which is refused if it has a dimension. `user` is what needs it plain."""
    if node.unit.dimension:
        unit = node.unit.describe()
        raise Refusal(
            f"uses {unit} where {user} needs a plain number",
            f"Divide it by 1 [{unit}] first.",
            span,
            unit,
        )
    return node


def is_calendar_time(node: Node) -> bool:
    """Whether a value is a length of calendar time.

    A bare zero fits any unit, as in `slip * 1 year` with `slip = 0`. Its other factors then decide.
    """
    units = [node.unit]
    if node.unit.free:
        units = [step.unit for step in in_order([node]) if step.unit.dimension]
    time = node.unit.system.year.dimension
    return {(unit.dimension, unit.clock) for unit in units} == {(time, "calendar")}


def matching(nodes: Sequence[Node], verb: str, spans: Sequence[Span] | None = None) -> Unit:
    """The unit that the nodes share. They are refused if their dimensions differ.

    Args:
        nodes: The values that must match.
        verb: What the formula does with them, such as "adds", for the message.
        spans: Where each is in the formula, if the message is to point at one.
    """
    unit = nodes[0].unit
    for index, node in enumerate(nodes):
        if not unit.matches(node.unit):
            other = node.unit.describe()
            cause = f"{verb} {unit.describe()} and {other}"
            remedy = _remedy_for_mismatch(unit, node.unit)
            if spans:
                raise Refusal(cause, remedy, spans[index], other)
            raise Refusal(cause, remedy)
        unit = unit.shared_with(node.unit)
    return unit


def _remedy_for_mismatch(one: Unit, other: Unit) -> str:
    if not (one.dimension and other.dimension):
        wanted = one if one.dimension else other
        return f"Give the plain number a unit, such as {wanted.describe()}."
    for rate, amount in ((one, other), (other, one)):
        if (rate * one.system.year).matches(amount) and rate.clock == "calendar":
            return f"Multiply the {rate.describe()} by 1 year to get the amount of a year."
    return "Both must measure the same thing. Look for a missing factor."


def counted(timeline: Timeline, node: Node) -> Node:
    """The value as a series that is zero in year 0, unless it can hold something in that year."""
    if node.traits & Trait.YEAR_ZERO:
        return node
    return apply(operations.within, node.unit, node, timeline.service_years)


def _choose(_: Timeline, condition: Node, *branches: Node) -> Node:
    unit = matching(branches, "chooses between")
    return apply(operations.choose, unit, plain(condition, "a condition"), *branches)


def _extreme(operation: Operation, _: Timeline, *nodes: Node) -> Node:
    return apply(operation, matching(nodes, "compares"), *nodes)


def _connect(operation: Operation, _: Timeline, *nodes: Node) -> Node:
    result, *others = [plain(node, "a condition") for node in nodes]
    for other in others:
        result = apply(operation, result.unit.system.plain, result, other)
    return result


def _absolute(_: Timeline, node: Node) -> Node:
    return apply(operations.absolute, node.unit, node)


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
    arguments = list(steps)
    matching([key, *steps[::2]], "compares")
    if key.operation is operations.year_numbers:
        arguments[::2] = [timeline.as_study_year(threshold) for threshold in steps[::2]]
    unit = matching(steps[1::2], "chooses between")
    return apply(operations.lookup, unit, key, *arguments)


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
    # A cost is zero outside its own years, and in a trial a shift can bring it into year 0.
    series = node if node in timeline.own_present_values else counted(timeline, node)
    return across_years(operations.total, node.unit, series)


def _peak(_: Timeline, node: Node) -> Node:
    first_year = 0 if node.traits & Trait.YEAR_ZERO else 1
    return across_years(operations.peak, node.unit, node, first_year=first_year)


def _present_value(timeline: Timeline, node: Node) -> Node:
    return timeline.present_value(node)


def _along_years(operation: Operation, timeline: Timeline, node: Node) -> Node:
    """A series in which each year depends on other years of the argument."""
    result = apply(operation, node.unit, counted(timeline, node))
    result.traits &= ~Trait.GAPS
    if operation is operations.following:
        result.traits |= Trait.YEAR_ZERO
    return result


def _previous(timeline: Timeline, node: Node, years: Node | None = None) -> Node:
    if years is None:
        return _along_years(operations.previous, timeline, node)
    return _delayed(timeline, node, _in_years(years, "previous"))


def _next(timeline: Timeline, node: Node, years: Node | None = None) -> Node:
    if years is None:
        return _along_years(operations.following, timeline, node)
    ahead = _in_years(years, "next")
    result = _delayed(timeline, node, apply(operations.negate, ahead.unit, ahead))
    result.traits |= Trait.YEAR_ZERO
    return result


def _delayed(timeline: Timeline, node: Node, years: Node) -> Node:
    result = apply(delayed, node.unit, counted(timeline, node), years)
    result.traits = node.traits & ~Trait.GAPS
    if (Evaluation()(years)[..., 0] < 0).any():
        result.traits |= Trait.YEAR_ZERO
    return result


def _in_years(node: Node, user: str) -> Node:
    """A plain number of years, which may be written as calendar time."""
    units = node.unit.system
    if is_calendar_time(node):
        return apply(operations.divide, units.plain, node, constant(units.year.scale, units.year))
    if node.unit.dimension:
        cause = f"gives {user} {node.unit.describe()}, where it needs a number of years"
        raise Refusal(cause, f"Write {user}(x, 2) or {user}(x, 18 month).")
    return node


def _balance(timeline: Timeline, flow: Node, rate: Node, opening: Node | None = None) -> Node:
    """The solution of B[t] = B[t - 1] x (1 + rate[t]) + flow[t].

    With G the growth of one unit since year 0, B[t] = G[t] x (opening + the sum of flow / G to t).
    """
    units = flow.unit.system
    one_year = constant(units.year.scale, units.year)
    if rate.unit.has("year") and (rate.unit * units.year).matches(units.plain):
        rate = apply(operations.multiply, units.plain, rate, one_year)
    growth = timeline.index(plain(rate, "the rate of a balance"), "end")
    if flow.unit.calendar_power < 0 and flow.unit.clock == "calendar":
        flow = apply(operations.multiply, flow.unit * units.year, flow, one_year)
    unit = flow.unit
    at_base_date = apply(operations.divide, unit, counted(timeline, flow), growth)
    so_far = apply(operations.cumulative, unit, at_base_date)
    traits = flow.traits
    if opening is not None:
        if opening.yearly:
            remedy = "Give one value, or put what comes in later years in the flow."
            raise Refusal("gives balance an opening value that varies by year", remedy)
        unit = matching([flow, opening], "adds")
        so_far = apply(operations.add, unit, so_far, opening)
        traits |= opening.traits | Trait.YEAR_ZERO
    result = apply(operations.multiply, unit, so_far, growth)
    result.traits = traits & ~Trait.GAPS
    return result


def _learning(
    operation: Operation, timeline: Timeline, lots: Node, first_cost: Node, slope: Node
) -> Node:
    unit = first_cost.unit * lots.unit
    # The lots may have a unit, but only one that the cost is per.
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
    "if": Function(
        _choose, "if(condition, a, b)", "`a` where the condition holds, else `b`", fewest=3, most=3
    ),
    "and": Function(
        partial(_connect, operations.both),
        "and(a, b, ...)",
        "The same as `a and b`",
        fewest=2,
        most=_MANY,
    ),
    "or": Function(
        partial(_connect, operations.either),
        "or(a, b, ...)",
        "The same as `a or b`",
        fewest=2,
        most=_MANY,
    ),
    "min": Function(
        partial(_extreme, operations.smallest),
        "min(a, b, ...)",
        "The smallest",
        fewest=2,
        most=_MANY,
    ),
    "max": Function(
        partial(_extreme, operations.largest), "max(a, b, ...)", "The largest", fewest=2, most=_MANY
    ),
    "abs": Function(_absolute, "abs(x)", "The size, without the sign"),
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
        "The value beside the last of the rising thresholds that `x` has reached; "
        "undefined below the first",
        fewest=3,
        most=_MANY,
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
        _previous,
        "previous(x) or previous(x, n)",
        "The value of the year before, or of `n` years before",
        most=2,
        over_years=True,
    ),
    "next": Function(
        _next,
        "next(x) or next(x, n)",
        "The value of the year after, or of `n` years after; zero beyond the last year",
        most=2,
        over_years=True,
    ),
    "balance": Function(
        _balance,
        "balance(flow, rate) or balance(flow, rate, opening)",
        "The balance at each year's end: that of the year before x (1 + `rate`) + `flow`",
        fewest=2,
        most=3,
        over_years=True,
    ),
    "pv": Function(_present_value, "pv(x)", "The present value of constant money", over_years=True),
    "learning": Function(
        partial(_learning, learning_lots),
        "learning(quantity, first_unit_cost, slope)",
        "The cost of each year's lot, when each doubling cuts the unit cost to `slope` (Crawford)",
        fewest=3,
        most=3,
    ),
    "learning_average": Function(
        partial(_learning, learning_average_lots),
        "learning_average(quantity, first_unit_cost, slope)",
        "The same, when each doubling cuts the cumulative average cost (Wright)",
        fewest=3,
        most=3,
    ),
}
