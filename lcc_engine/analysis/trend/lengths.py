"""Reads the lengths of time or use that a trend needs, and writes them with their unit."""

import math
import re
from datetime import datetime
from numbers import Real

import numpy as np

from lcc_engine.case.logs.repairs.log import Moment, RepairLog, Start
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, refuse
from lcc_engine.formula.quantity import Quantity, QuantityError, read_quantity
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number

# A number in the log's unit, or a quantity such as "150 h".
Length = float | str

_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d")
_UNITS_WITH_PLURALS = ("day", "week", "month", "year", "cycle", "landing")


def settle_unit(log: RepairLog) -> str:
    """The log's unit. A log that names none is set to hours, with a warning."""
    if not log.unit:
        log.unit = "h"
        log.warning(
            f'"{log.clock.column.header}" has no unit, and is read as hours',
            f"Give its unit, as in {log.table.named.how_to('units', 'time', 'h')}.",
        )
    return log.unit


def in_log_unit(option: str, given: Length, log: RepairLog) -> float:
    """An option's length in the log's unit. It must be above zero."""
    amount, unit, reading = _quantity(option, given)
    if reading:
        log.warning(f"in the {option}, {reading}", "")
    if not 0 < amount < math.inf:
        raise _not_a_length(option, given)
    if not unit:
        return amount
    return amount * _ratio(option, unit, settle_unit(log))


def in_minutes(option: str, given: Length) -> float:
    """An option's length in minutes, which a bare number already is. It may be zero."""
    amount, unit, _ = _quantity(option, given)
    if not 0 <= amount < math.inf:
        raise _not_a_length(option, given)
    if not unit:
        return amount
    return amount * _ratio(option, unit, "min")


def moment(option: str, given: Length, log: RepairLog) -> Moment:
    """An option's reading of the log's clock, or its date."""
    if not (isinstance(given, str) and _LIKE_A_DATE.match(given)):
        return in_log_unit(option, given, log)
    if "date" not in log.columns:
        raise refuse(f"the {option} is a date, but the log has none", "Give it as the log's times.")
    try:
        return datetime.fromisoformat(given).replace(tzinfo=None)
    except ValueError:
        raise refuse(f"the {option} is {given}", "Write a date as 2025-12-31.") from None


def start_of_observation(given: Length, log: RepairLog) -> Start:
    """The `start` option: "first", or else a date in a log of dates and a reading in any other."""
    if given == "first":
        return "first"
    is_date = isinstance(given, str) and bool(_LIKE_A_DATE.match(given))
    if is_date != (log.clock.reading == "dates"):
        example = "a reading such as 0" if is_date else "a date such as 2020-01-01"
        raise refuse(f"the start is {given}", f"For this log, give {example}, or first.")
    if not is_date and _quantity("start", given)[0] == 0:
        return 0.0
    return moment("start", given, log)


def repair_hours_of_rows(log: RepairLog) -> Array:
    """The hours of repair for all the failures of each row together, with NaN for an empty cell."""
    hours = column_in_hours(log, "repair")
    if "repair_each" in log.columns:
        return hours * log.counts
    column = log.columns["repair"]
    shared = np.flatnonzero((log.counts > 1) & (hours > 0))
    if len(shared) and not log.table.is_mapped(column):
        row = int(shared[0])
        name = log.table.name_of(column)
        how_to = log.table.named.how_to
        cause = f'"{name}" is read as the time for all {log.counts[row]} failures of its row'
        remedy = (
            f"If so, add {how_to('columns', 'repair', name)}. "
            f"If it is for each, add {how_to('columns', 'repair_each', name)}."
        )
        log.table.warnings.append(column.problem(row, cause, remedy))
    return hours


def column_in_hours(log: RepairLog, role: str) -> Array:
    """A column of durations in hours, with NaN for an empty cell."""
    values, unit = log.columns.measured(role)
    header = log.columns[role].header
    if not unit and log.unit not in ("", "h"):
        log.warning(
            f'"{header}" has no unit, and is read as hours',
            f"Give its unit, as in {log.table.named.how_to('units', role, 'h')}.",
        )
    ratio = conversion(unit or "h", "h")
    if ratio is None:
        cause = f'"{header}" is in {unit}, which is not a time'
        raise CaseError([log.table.problem(cause, "Give it in h or min.")])
    return values * ratio


def length_text(value: float, unit: str, digits: int = 4) -> str:
    """A length as a sentence has it: "150 h", "1 day", "30 days"."""
    amount = number(value, digits)
    if unit in _UNITS_WITH_PLURALS and amount != "1":
        unit += "s"
    return f"{amount} {unit}".strip()


def _quantity(option: str, given: object) -> Quantity:
    """An option's number, its unit, and how the number was read if it has two readings."""
    if isinstance(given, str):
        try:
            return read_quantity(given)
        except QuantityError as error:
            raise refuse(
                f"the {option} cannot be read: {error.cause}",
                'Give a number, or a quantity such as "150 h".',
            ) from None
    if isinstance(given, bool) or not isinstance(given, Real):
        raise _not_a_length(option, given)
    return Quantity(float(given), "", None)


def _not_a_length(option: str, given: object) -> CaseError:
    return refuse(f"the {option} is {given}", "Give a length above zero.")


def _ratio(option: str, unit: str, target: str) -> float:
    """The factor that converts an option from its unit to `target`."""
    ratio = conversion(unit, target)
    if ratio is None:
        raise refuse(
            f"the {option} is in {unit}, which does not convert to {target}",
            f"Give it in {target}.",
        )
    return ratio
