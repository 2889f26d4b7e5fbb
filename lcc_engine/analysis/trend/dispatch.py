"""Counts the departures of a log, and those that a failure delayed or cancelled."""

import math

import numpy as np

from lcc_engine.analysis.settings import whole_number
from lcc_engine.analysis.trend.lengths import Length, in_minutes
from lcc_engine.analysis.trend.record import DeparturesColumn, Dispatch
from lcc_engine.case.logs.repairs.columns import require
from lcc_engine.case.logs.repairs.log import RepairLog
from lcc_engine.case.tables import Measured, header_key
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, refuse
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.formats import count

# Airlines usually count a departure as delayed after a quarter of an hour.
_USUAL_DELAY_LIMIT = 15
_MOST_DEPARTURES = 10**12

# The minutes of delay that a word or a flag stands for. What counts at any limit is infinite.
_YES = ("yes", "y", "true", "x", "cancelled", "canceled", "cancellation", "cnx")
_NO = ("", "no", "n", "false", "none")
_WORD_DELAYS = dict.fromkeys(_YES, math.inf) | dict.fromkeys(_NO, 0.0)
_FLAG_DELAYS = {0.0: 0.0, 1.0: math.inf}

# The columns that can show an interruption, each with the remedy for a cell that cannot be read.
_REMEDIES = {
    "delay": 'Give a time such as "20 min", or "cancelled".',
    "cancelled": "Write yes or no.",
}
_RUNNING_TOTAL_PREFIXES = ("cum", "total", "accumulated")


def assess_dispatch(
    log: RepairLog, delay_limit: Length | None, departures: int | None
) -> Dispatch | None:
    """Dispatch reliability, or None for a log without delays or cancellations.

    Args:
        log: The maintenance log.
        delay_limit: The longest delay that is no interruption. A bare number is in minutes.
        departures: The number that were scheduled, in place of the log's own count.
    """
    roles = [role for role in _REMEDIES if role in log.columns]
    if not roles:
        if delay_limit is not None or departures is not None:
            raise refuse(
                "dispatch reliability needs logged delays", 'Add a column headed "Delay (min)".'
            )
        return None
    if departures is not None:
        departures = whole_number("the number of departures", departures, 1, _MOST_DEPARTURES)
    limit: float = _USUAL_DELAY_LIMIT
    if delay_limit is not None:
        limit = in_minutes("delay limit", delay_limit)

    is_interrupted = np.zeros(len(log.systems), dtype=bool)
    for role in roles:
        delays = _delays(log, role)
        is_interrupted |= (delays > limit) & ~close(delays, limit)
    interruptions = int(is_interrupted.sum())

    column = None
    if departures is None:
        departures, column = _logged_departures(log)
    if departures is None:
        log.warning(
            "dispatch reliability needs the number of departures",
            'Add a "Departures" column, or --departures.',
        )
    elif departures < max(interruptions, 1):
        cause = (
            f"the log has {count(interruptions, 'interruption')} "
            f"in {count(departures, 'departure')}"
        )
        remedy = "Count every scheduled departure, cancelled ones too."
        raise CaseError([log.table.problem(cause, remedy)])
    return Dispatch(interruptions, limit, departures, column)


def _delays(log: RepairLog, role: str) -> Array:
    """Each row's delay in minutes, from a column of times, flags or words."""
    column = log.columns[role]
    cells = column.values()
    has_unit = bool(log.columns.unit_of(role, column.unit))
    bare_numbers = set()
    if not has_unit:
        bare_numbers = {
            cell.number for cell in cells if isinstance(cell, Measured) and not cell.unit
        }
    are_flags = role == "cancelled" or bare_numbers <= {0, 1}
    if role == "delay" and bare_numbers - {0}:
        reading = "1 for a delay that counts" if are_flags else "minutes"
        log.warning(
            f'"{column.header}" has no unit, and is read as {reading}',
            'Add one to the header, such as "(min)".',
        )

    def minutes(cell: Measured | str | bool | None) -> float:
        """NaN for a cell that cannot be read."""
        if not isinstance(cell, Measured):
            return _WORD_DELAYS.get(header_key(str(cell or "")), math.nan)
        if are_flags and not (cell.unit or has_unit):
            return _FLAG_DELAYS.get(cell.number, math.nan)
        unit = log.columns.unit_of(role, cell.unit) or "min"
        return cell.number * (conversion(unit, "min") or math.nan)

    delays = np.array([minutes(cell) for cell in cells], dtype=float)
    require(column, delays >= 0, "cannot be read as a delay or a cancellation", _REMEDIES[role])
    return delays


def _logged_departures(log: RepairLog) -> tuple[int | None, DeparturesColumn | None]:
    """The departures of all systems, and how they were read; None if any system has no count.

    The column holds either a running total, or the departures since the row before.
    """
    column = log.columns.get("departures")
    if column is None:
        return None, None
    counts, _ = log.columns.measured("departures")
    is_fraction = counts % 1 > 0
    require(column, ~is_fraction, "is not a whole number", "Give a count of departures.")

    never_falls = np.ones(len(counts), dtype=bool)
    last_counts = 0
    has_risen = False
    for system_rows in log.rows_by_system():
        rows = system_rows[~np.isnan(counts[system_rows])]
        if not len(rows):
            return None, None
        # Rows at one time can come in any order.
        rows = rows[np.lexsort((counts[rows], log.times[rows]))]
        never_falls[rows[1:]] = np.diff(counts[rows]) >= 0
        last_counts += int(counts[rows[-1]])
        has_risen |= bool(counts[rows[-1]] > counts[rows[0]])
    all_counts = int(np.nansum(counts))

    is_running_total = column.key.startswith(_RUNNING_TOTAL_PREFIXES)
    if is_running_total:
        require(column, never_falls, "falls", "A running total never falls; correct it.")
    elif never_falls.all() and last_counts != all_counts:
        is_running_total = has_risen
        reading = "a running total" if has_risen else "the departures since the row before"
        log.warning(
            f'"{column.header}" never falls, and is read as {reading}',
            "If not, give the total with --departures.",
        )
    departures = last_counts if is_running_total else all_counts
    return departures, DeparturesColumn(column.header, is_running_total)
