"""The equations of scheduled tasks."""

from collections.abc import Callable
from typing import NamedTuple

from lcc_engine.formula.names import formula_name, split_name
from lcc_engine.formula.units import Unit
from lcc_engine.model.equations.book import Book, Equation, Lookup, when
from lcc_engine.model.fleet.tables.table import Table


class Task(NamedTuple):
    """One row of the tasks, as the subject of an equation.

    Attributes:
        includers: The larger tasks that include it directly.
        is_long: Tells whether any named task falls when it is due.
    """

    table: Table
    row: str
    includers: list[str]
    is_long: Callable[[str], bool]

    @property
    def clock(self) -> Unit:
        """The unit of its interval."""
        return self.table.unit(self.row, "every")


@when("a larger task includes it")
def is_included(task: Task) -> bool:
    return bool(task.includers)


@when("it is long: its interval is over two years, and the fleet is not staggered")
def is_long(task: Task) -> bool:
    return task.is_long(task.row)


@when("it or that task is long")
def has_long_relative(task: Task) -> bool:
    return any(map(task.is_long, (task.row, *task.includers)))


@when("the fleet has an `age`")
def starts_aged(task: Task) -> bool:
    return not task.table.scope.is_zero("fleet", "age")


def pace_and_phase(table: Table, row: str) -> str:
    """The formulas for `PACE` and `PHASE` of any named task, as two arguments of a function."""
    exposure = table.fleet.clocks.system_exposure(table.unit(row, "every"))
    pace = f"{exposure} / {formula_name(('tasks', row, 'every'))}"
    if table.scope.is_zero("fleet", "age"):
        return f"{pace}, 0"
    return f"{pace}, {in_intervals(table, row, 'fleet.age')}"


def in_intervals(table: Table, row: str, length: str) -> str:
    """The formula for a named length of use or time, as a number of a named task's intervals."""
    return f"{_on_clock(table, row, length)} / {formula_name(('tasks', row, 'every'))}"


def _on_clock(table: Table, row: str, length: str) -> str:
    unit = table.graph.node(*split_name(length)).unit
    return table.fleet.clocks.on_clock(length, unit, table.unit(row, "every"))


def rate_due(table: Table, row: str) -> str:
    """The formula for how often any named task falls due in a year, across the fleet."""
    exposure = table.fleet.clocks.fleet_exposure(table.unit(row, "every"))
    return f"{exposure} / {formula_name(('tasks', row, 'every'))}"


def _displaced(task: Task, own: str) -> str:
    larger = [rate_due(task.table, row) for row in task.includers]
    if len(larger) == 1:
        return larger[0]
    return f"any_due({', '.join([own, *larger])})"


def _times_done(task: Task, size: str, pace: str, phase: str) -> str:
    arguments = [size, pace, phase, str(int(task.is_long(task.row)))]
    for row in task.includers:
        arguments += [pace_and_phase(task.table, row), str(int(task.is_long(row)))]
    return f"times_done({', '.join(arguments)})"


TASK_EQUATIONS = Book[Task](
    "Tasks",
    [
        Equation(
            "tasks.actions",
            "UNLESS_DISPLACED(fleet.size, PACE, PHASE)",
            meaning="Times that the task is done in a year across the fleet, less those when a"
            " larger task takes its place, with each delivery at its own age.",
            when=is_included & has_long_relative,
            years="in service",
            in_history="measured",
        ),
        Equation(
            "tasks.actions",
            "times_due(fleet.size, PACE, PHASE)",
            meaning="Times that the task falls due in a year across the fleet, with each delivery"
            " at its own age.",
            when=is_long,
            years="in service",
            in_history="measured",
        ),
        Equation(
            "tasks.actions",
            "max(FLEET_EXPOSURE / tasks.every - DISPLACED(FLEET_EXPOSURE / tasks.every), 0)",
            meaning="Times that the task is done in a year across the fleet, less those when a"
            " larger task takes its place.",
            when=is_included,
            years="in service",
            in_history="measured",
        ),
        Equation(
            "tasks.actions",
            "FLEET_EXPOSURE / tasks.every",
            meaning="Times that the task is done in a year, across the fleet.",
            years="in service",
            in_history="measured",
        ),
        Equation(
            "PACE",
            "SYSTEM_EXPOSURE / tasks.every",
            meaning="The intervals that one system goes through in a year.",
        ),
        Equation(
            "PHASE",
            "FLEET_AGE / tasks.every",
            meaning="The intervals that the systems of year 1 have gone through already.",
            when=starts_aged,
        ),
        Equation("PHASE", "0", meaning="The fleet starts new."),
    ],
    [
        Lookup(
            "FLEET_EXPOSURE",
            meaning="As for an item, on the clock of the task's interval.",
            write=lambda task: task.table.fleet.clocks.fleet_exposure(task.clock),
        ),
        Lookup(
            "SYSTEM_EXPOSURE",
            meaning="The same for one system.",
            write=lambda task: task.table.fleet.clocks.system_exposure(task.clock),
        ),
        Lookup(
            "DISPLACED(DUE)",
            meaning="How often the task that includes this one is due. With several such tasks,"
            " `any_due` of them.",
            write=_displaced,
        ),
        Lookup(
            "FLEET_AGE",
            meaning="`fleet.age` on the clock of the task's interval.",
            write=lambda task: _on_clock(task.table, task.row, "fleet.age"),
        ),
        Lookup(
            "UNLESS_DISPLACED(SIZE, PACE, PHASE)",
            meaning="`times_done` of this task and of those that include it.",
            write=_times_done,
        ),
    ],
)
