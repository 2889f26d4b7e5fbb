"""Brings the lengths that a trend needs into the unit of its log."""

import math
from numbers import Real

from lcc_engine.case.logs.repair_log import RepairLog
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, refuse
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number

Length = float | str


def log_unit(log: RepairLog) -> str:
    """The unit to convert to, which is hours, with a warning, if the log names none."""
    if not log.unit:
        log.unit = "h"
        log.warning(
            f'"{log.clock.header}" has no unit, and is read as hours',
            'Add one to the header, such as "(h)".',
        )
    return log.unit


def length(name: str, value: Length, log: RepairLog | None) -> float:
    """In the unit of the log; without one, in minutes."""
    amount, unit = math.nan, ""
    if isinstance(value, str):
        try:
            amount, unit, reading = read_quantity(value)
        except QuantityError as error:
            raise refuse(
                f"the {name} cannot be read: {error.cause}",
                'Give a number, or a quantity such as "150 h".',
            ) from None
        if reading and log:
            log.warning(f"in the {name}, {reading}", "")
    elif isinstance(value, Real) and not isinstance(value, bool):
        amount = float(value)
    if not 0 <= amount < math.inf or (amount == 0 and log):
        raise refuse(f"the {name} is {value}", "Give a length above zero.")
    if not unit:
        return amount
    target = log_unit(log) if log else "min"
    if (ratio := conversion(unit, target)) is None:
        raise refuse(
            f"the {name} is in {unit}, which does not convert to {target}", f"Give it in {target}."
        )
    return amount * ratio


def hours(log: RepairLog, role: str) -> Array:
    """A column of durations."""
    values, unit = log.measured(role)
    header = log.columns[role].header
    if not unit and log.unit not in ("", "h"):
        log.warning(
            f'"{header}" has no unit, and is read as hours',
            f'Add one to the header: "{header} (h)".',
        )
    if (ratio := conversion(unit or "h", "h")) is None:
        raise CaseError(
            [
                log.table.problem(
                    f'"{header}" is in {unit}, which is not a time', "Give it in h or min."
                )
            ]
        )
    return values * ratio


def spoken(value: float, unit: str, digits: int = 4) -> str:
    text = number(value, digits)
    plural = unit in ("day", "week", "month", "year", "cycle", "landing") and text != "1"
    return f"{text} {unit}{'s' * plural}".strip()


def headed(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title
