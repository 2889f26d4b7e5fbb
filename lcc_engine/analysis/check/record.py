"""What a check finds in a valid case. An invalid one is refused, and has no record."""

from dataclasses import dataclass

from lcc_engine.case.table_reading import Reading
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model


@dataclass(frozen=True)
class Contents:
    """How many of each thing an alternative has. `costs` counts lines, not groups."""

    years: int
    inputs: int
    items: int
    tasks: int
    costs: int


@dataclass(frozen=True)
class CheckRecord:
    """A case that passed every check.

    Attributes:
        model: The case.
        contents: What each alternative holds.
        warnings: Those of the case, and those of its budget.
        actuals: How the tables of actuals were read.
    """

    model: Model
    contents: dict[str, Contents]
    warnings: tuple[Problem, ...]
    actuals: list[Reading]
