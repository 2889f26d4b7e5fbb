"""The equations of scheduled tasks."""

from typing import NamedTuple

from lcc_engine.formula.names import formula_name
from lcc_engine.formula.units import Unit
from lcc_engine.model.equations.book import Book, Equation, Lookup, when
from lcc_engine.model.fleet.tables.table import Table


class Task(NamedTuple):
    """One row of the tasks, as the subject of an equation.

    Attributes:
        includers: The larger tasks that include it directly.
    """

    table: Table
    row: str
    includers: list[str]

    @property
    def clock(self) -> Unit:
        """The unit of its interval."""
        return self.table.unit(self.row, "every")


@when("a larger task includes it")
def is_included(task: Task) -> bool:
    return bool(task.includers)


def times_due(table: Table, row: str) -> str:
    """The formula for how often any named task falls due in a year, across the fleet."""
    exposure = table.fleet.clocks.fleet_exposure(table.unit(row, "every"))
    return f"{exposure} / {formula_name(('tasks', row, 'every'))}"


def _displaced(task: Task, own: str) -> str:
    larger = [times_due(task.table, row) for row in task.includers]
    if len(larger) == 1:
        return larger[0]
    return f"any_due({', '.join([own, *larger])})"


TASK_EQUATIONS = Book[Task](
    "Tasks",
    [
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
    ],
)
