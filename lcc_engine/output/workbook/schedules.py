"""The spreadsheet form of a task that falls when it is due.

A year's actions are a sum over the years of delivery. To write that as one formula, the node is
first restated in terms of two running totals, which get rows of their own.
"""

import numpy as np

from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply, constant, given
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet import tasks
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE, close
from lcc_engine.output.workbook.forms import Argument, Form, Spot
from lcc_engine.output.workbook.text import ATOM, ZERO, Text, literal, minus, scaled

# A reading that is within the tolerance of a whole number has reached it.
_JUST_OVER = literal(1 + TOLERANCE).text


def from_running_totals(
    size: Array, _delivered: Array, meter: Array, phase: Array, multiple: Array, *, is_long: bool
) -> Array:
    """`times_done`, from the arguments that a spreadsheet needs.

    Args:
        size: The systems in service.
        _delivered: The systems delivered so far.
        meter: The intervals that a system of year 1 has gone through since the study began.
        phase: Those that it had gone through before.
        multiple: The interval of the long task that includes this one, in this one's; or else 0.
        is_long: Whether this task is long.
    """
    pace = np.diff(meter, prepend=0.0)
    if not multiple.any():
        return tasks.times_due(size, pace, phase)
    own = (pace, phase, np.array(float(is_long)))
    return tasks.times_done(size, *own, pace / multiple, phase / multiple, np.ones(1))


def restated(node: Node, alternative: Alternative) -> Node | None:
    """A task's actions from running totals; None for any other node, or if that cannot be done.

    It can where at most one task includes this one, and their intervals keep one ratio.
    """
    plain = alternative.units.plain
    evaluate = alternative.graph.evaluate
    in_service = alternative.fleet.in_service
    if node.operation is tasks.times_due:
        size, pace, phase = node.arguments
        multiple = constant(0, plain)
        is_long = True
    elif node.operation is tasks.times_done and len(node.arguments) == 7:
        size, pace, phase, own_is_long, larger_pace, _, larger_is_long = node.arguments
        if not evaluate(larger_is_long).any() or _series_in(pace) != _series_in(larger_pace):
            return None
        is_long = bool(evaluate(own_is_long).any())
        typical_paces = map(alternative.fleet.typical, (pace, larger_pace))
        multiple = apply(operations.divide, plain, *typical_paces)
        in_step = evaluate(multiple) * evaluate(in_service(larger_pace))
        if not close(evaluate(in_service(pace)), in_step).all():
            return None
    else:
        return None
    delivered = apply(operations.cumulative, plain, alternative.node("fleet.added"))
    meter = apply(operations.cumulative, plain, in_service(pace))
    arguments = (size, delivered, meter, phase, multiple)
    return apply(from_running_totals, node.unit, *arguments, is_long=is_long)


def _series_in(node: Node) -> set[Node]:
    """The numbers by year that a value rests on."""
    return {source for source in sources_of([node]) if source.operation is given and source.yearly}


def _write(
    spot: Spot,
    size: Argument,
    delivered: Argument,
    meter: Argument,
    phase: Argument,
    multiple: Argument,
) -> Text:
    """The sum over the deliveries of the systems still in service times the actions of each."""
    year = spot.year
    if not year:
        return ZERO

    def row(argument: Argument, first: int) -> str:
        """One cell for each year of delivery: that of the year itself, or of the year before."""
        span, scale = argument.span((first, first + year - 1))
        return scaled(Text(span), scale).text

    # The oldest systems retire first. MAX would not work cell by cell, so ABS stands in for it.
    retired = minus(delivered.here, size.here).at_least(ATOM)
    up_to = row(delivered, 1)
    before = row(delivered, 0)
    serving = f"({up_to}-{before}+ABS({up_to}-{retired})-ABS({before}-{retired}))/2"

    def done_by(end: int) -> str:
        reading = f"{meter.in_year(end)}-{row(meter, 0)}"
        if phase.in_year(1) != ZERO:
            only_first = "{1" + ",0" * (year - 1) + "}"
            reading += f"+{phase.in_year(1).at_least(ATOM)}*{only_first}"
        return _done(f"({reading})", multiple.here, spot.options["is_long"])

    return Text(f"MAX(SUMPRODUCT({serving}*({done_by(year)}-({done_by(year - 1)}))),0)")


def _done(reading: str, multiple: Text, is_long: bool) -> str:
    """The actions of one system from new, until the task's meter has some reading."""
    due = f"INT({reading}*{_JUST_OVER})"
    if multiple == ZERO:
        return due
    steps = multiple.at_least(ATOM)
    if is_long:
        return f"{due}-INT({due}/{steps}*{_JUST_OVER})"
    larger_due = f"INT({reading}/{steps}*{_JUST_OVER})"
    into_last_interval = f"({reading}+1-({larger_due}+1)*{steps})"
    return f"{reading}-{larger_due}-{into_last_interval}*({into_last_interval}>0)"


FORM = Form(_write, ranged=(1, 2), repeats=True)
