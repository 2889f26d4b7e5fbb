"""When the units that are still in service were last seen: the end of the log."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import columns_for, holds_dates
from lcc_engine.case.logs.life_data.lives import refuse_at
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.times import Times
from lcc_engine.case.logs.life_data.work_orders.events import date_text, day_of, read_days
from lcc_engine.case.logs.life_data.work_orders.stints import Stints
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.dates import proven_orders, read_date
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number

_FORMS = 'Give a date such as 2025-12-31, a reading such as "60000 h", or the header of a column.'


@dataclass(frozen=True)
class End:
    """Where observation stops.

    Attributes:
        values: A day or a meter reading, for each stint or for all.
        is_reading: Which of the two.
        text: How a sentence names it.
        is_stated: Whether the user gave one value for the whole log.
    """

    values: Array | float
    is_reading: bool
    text: str
    is_stated: bool = False


def find_end(table: DataTable, log: LogFile, times: Times, stints: Stints, whole: Stints) -> End:
    """The end that the user gives, or else that of a column, or else the last date in the log.

    Args:
        table: The rows to fit.
        log: What the user has said.
        times: The reader of their meters.
        stints: Their stints.
        whole: The stints of the whole file, whatever the user's filter.
    """
    column = _end_column(table, log, stints)
    if column:
        end = _from_column(table, column, times, stints)
    elif log.end is not None:
        end = _stated(table, log, times, stints)
    else:
        end = _last(table, stints, whole)
    if end.is_reading and not stints.by_meter:
        cause = f"the log ends at {end.text}, which is no date, but its ages are from dates"
        raise log.error(cause, "Give the end as a date, such as 2025-12-31.")
    if not (end.is_reading or stints.start.event.dates):
        raise _needs_readings(table, stints)
    return end


def _end_column(table: DataTable, log: LogFile, stints: Stints) -> DataColumn | None:
    if isinstance(log.end, str):
        try:
            return table.column_named(log.end)
        except CaseError:
            return None
    if log.end is not None:
        return None
    columns = columns_for(table, roles.END)
    usable = [column for column in columns if stints.by_meter or holds_dates(column)]
    usable = usable or list(filter(table.is_mapped, columns))
    return min(usable, key=holds_dates, default=None)


def _from_column(table: DataTable, column: DataColumn, times: Times, stints: Stints) -> End:
    table.use(column, "end")
    is_reading = not holds_dates(column)
    by_row = times.read(column) if is_reading else read_days(table, column, decide_ages=True)
    values = by_row[stints.start.rows]
    lacking = stints.start.rows[stints.in_service & np.isnan(values)]
    cause = f"{column.header} is empty for a unit in service"
    refuse_at(column, lacking, cause, "Fill it in, or give one end for the whole log.")
    return End(values, is_reading, f'"{column.header}"')


def _stated(table: DataTable, log: LogFile, times: Times, stints: Stints) -> End:
    text = str(log.end)
    is_reading = stints.by_meter and text.isdigit() and not stints.start.event.dates
    dates = {order: read_date(text, order) for order in ("day", "month")}
    readings = {when for when in dates.values() if when and when.year > 1899 and not is_reading}
    if len(readings) > 1:
        orders = proven_orders(stints.start.event.columns[-1].texts())
        readings = {when for order, when in dates.items() if when and order in orders}
        if len(readings) != 1:
            cause = f'the end "{text}" could have the day or the month first'
            raise log.error(cause, "Write it as 2025-12-31.")
    if readings:
        day = day_of(readings.pop())
        return End(day, is_reading=False, text=date_text(day), is_stated=True)

    try:
        # With an exponent, the point of a number cannot be mistaken for a thousands mark.
        value, unit, _ = read_quantity(text if isinstance(log.end, str) else f"{log.end:.17e}")
    except QuantityError:
        raise log.error(f'the end "{text}" is no date, reading or column', _FORMS) from None
    factor = 10.0**times.power
    if unit and times.unit:
        converted = conversion(unit, times.unit)
        if converted is None:
            raise log.error(f"the end is in {unit}, but the meter is in {times.unit}", _FORMS)
        factor = converted
    reading = f"{number(value * factor)} {times.unit or unit}".strip()
    assets = len(set(stints.assets[stints.in_service].tolist()))
    if assets > 1 and stints.by_meter:
        cause = f"the meters of all {assets:,} assets are taken to read {reading} at the end"
        table.warn(cause, "If they differ, give the end as a date, or as a column of readings.")
    return End(value * factor, is_reading=True, text=reading, is_stated=True)


def _last(table: DataTable, stints: Stints, whole: Stints) -> End:
    """The latest date in the file, or the highest reading of a log of one asset without dates."""
    days = np.concatenate([whole.start.days, whole.end.days])
    if not np.isnan(days).all():
        day = float(np.nanmax(days))
        return End(day, is_reading=False, text=f"{date_text(day)}, the last date in the log")
    assets = set(whole.assets.tolist())
    if len(assets) > 1 or (assets == {""} and not stints.are_chained):
        raise _needs_readings(table, stints)
    reading = float(np.nanmax([whole.start.readings, whole.end.readings]))
    return End(reading, is_reading=True, text=f"{number(reading)}, the last reading in the log")


def _needs_readings(table: DataTable, stints: Stints) -> CaseError:
    row = int(stints.start.rows[stints.in_service.argmax()])
    named = table.named
    return stints.start.column.error(
        row,
        "this unit is still in service, and no date or final reading gives its age",
        f"For a column of present readings, {named.advice('end', 'HEADER')}; a reading in place of "
        "the header serves for all. For a column of installation dates, "
        f"add {named.how_to('columns', 'installed_date', 'HEADER')}.",
    )
