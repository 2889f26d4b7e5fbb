"""The lives in a maintenance system's export, from the dates or meter readings of its stints."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import columns_for
from lcc_engine.case.logs.life_data.lives import Lives, refuse_at, warning_at
from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.statuses import Statuses, read_statuses
from lcc_engine.case.logs.life_data.times import Times
from lcc_engine.case.logs.life_data.work_orders.checks import check_order, query_stints
from lcc_engine.case.logs.life_data.work_orders.observation import End, find_end
from lcc_engine.case.logs.life_data.work_orders.stints import Stints, read_stints
from lcc_engine.case.logs.life_data.work_orders.usage import Usage
from lcc_engine.case.logs.paperwork import is_cancelled
from lcc_engine.case.tables import MOST_FAULTS, DataTable, read_table
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.notation import number

_DAYS_IN_A_YEAR = 365


def read_work_orders(table: DataTable, log: LogFile, times: Times) -> Lives:
    """The life of each stint. One that ends without a failure, or has not ended, is censored."""
    stints = read_stints(table, times)
    check_order(stints)
    statuses = read_statuses(table, log, of_removals=True)
    failed = _failures(table, stints, statuses)
    query_stints(table, stints, failed, times.unit)
    has_survivors = stints.in_service.any() or (statuses and statuses.name_survivors)
    if not has_survivors and (stints.assets != "").any():
        cause = "the log has no unit that is still in service"
        remedy = "Add any such units with an empty removal, or the life comes out too short."
        table.warn(cause, remedy)

    whole = _whole_file(table, stints, times)
    if statuses and log.end is None and not columns_for(table, roles.END):
        stints = _ended_at_present_readings(table, stints, statuses)
    ended = stints
    end = None
    if stints.in_service.any() or log.end is not None:
        end = find_end(table, log, times, stints, whole)
        ended = _ended(table, stints, end)
    if stints.by_meter:
        ages = _use(table, ended, end, whole if whole.by_meter else stints, times.unit)
    else:
        ages = _days(table, ended, end)
        times.unit = "day"

    lower = ages
    upper = np.where(failed, ages, np.inf)
    if not stints.by_meter:
        upper[failed & (ages == 0)] = 1  # It failed at some time in its first day.
    # A unit that was fitted as the log ended tells nothing.
    kept = failed | (ages > 0)
    column = stints.end.column
    return Lives(
        lower[kept],
        upper[kept],
        stints.end.rows[kept],
        column,
        column,
        statuses.column if statuses else None,
        start_rows=stints.start.rows[kept] if stints.are_chained else None,
        from_work_orders=True,
        from_dates=not stints.by_meter,
    )


def _failures(table: DataTable, stints: Stints, statuses: Statuses | None) -> Mask:
    """Which stints ended in a failure."""
    is_removed = ~stints.in_service
    if statuses is None:
        cause = "no column gives the reason for a removal, so each is read as a failure"
        advice = table.named.advice("columns", "status", "HEADER")
        if not any("fail" in column.header.lower() for column in stints.end.event.columns):
            table.warn(cause, f"If some were planned, the life comes out too short: {advice}.")
        return is_removed
    column = statuses.column
    rows = stints.end.rows
    advice = table.named.advice("running", "")
    remedy = f"Say why it was removed. If such units had not failed, {advice}."
    refuse_at(column, rows[is_removed & statuses.are("")[rows]], "the status is empty", remedy)
    is_inexact = statuses.are("left") | statuses.are("interval")
    remedy = "Say whether the unit had failed, or give its ages as lower and upper."
    refuse_at(column, is_inexact, "a removal cannot be left- or interval-censored", remedy)
    failed = statuses.are("failed")[rows]
    if not stints.are_chained:
        cause = "this unit failed, but has no removal"
        remedy = "Fill it in, or mark the unit as in service."
        refuse_at(stints.end.column, failed & stints.in_service, cause, remedy)
    return failed & is_removed


def _ended_at_present_readings(table: DataTable, stints: Stints, statuses: Statuses) -> Stints:
    """The stints, with no life after a row that only reads the meter of a unit in service.

    In a dated log of replacements, such rows have a code of their own that is no failure. They
    have no date, and each is the last at its place.
    """
    start = stints.start
    is_undated = np.isnan(start.days)
    if not (stints.are_chained and stints.by_meter) or is_undated.all():
        return stints
    codes = np.array(statuses.column.texts())[start.rows]
    could_be = stints.in_service & is_undated & statuses.are("running")[start.rows]
    is_present = could_be & ~np.isin(codes, codes[~could_be])
    if is_present.any():
        listed = " or ".join(dict.fromkeys(codes[is_present].tolist()))
        table.note(f"an undated {listed} row gives the present reading of a unit in service")
    end = replace(stints.end, readings=np.where(is_present, start.readings, stints.end.readings))
    return replace(stints, end=end, in_service=stints.in_service & ~is_present)


def _whole_file(table: DataTable, stints: Stints, times: Times) -> Stints:
    """The stints of every row, since other parts' rows also date the log and read the meters."""
    if not table.named.where or not (stints.in_service.any() or stints.by_meter):
        return stints
    # A cancelled work order shows nothing about any part.
    where = tuple(
        condition
        for condition in table.named.where
        if condition.excludes and all(map(is_cancelled, condition.texts))
    )
    for use_meters in (True, False):
        with suppress(CaseError):
            unfiltered = read_table(replace(table.named, where=where), expect=roles.EXPECTED)
            their_times = Times(unfiltered)
            whole = read_stints(unfiltered, their_times, use_meters=use_meters)
            if their_times.unit == times.unit or not use_meters:
                return whole
    table.note("the other rows cannot be read, so the log's last date is that of these")
    return stints


def _ended(table: DataTable, stints: Stints, end: End) -> Stints:
    """The stints, with those of the units in service brought to the end of the log."""
    if end.is_stated:
        cause = f"this removal is after the end of the log, {end.text}"
        column = stints.end.event.columns[0 if end.is_reading else -1]
        # An end without a time of day includes the whole of that day.
        removals = stints.end.readings if end.is_reading else np.floor(stints.end.days)
        refuse_at(column, stints.end.rows[removals > end.values], cause, "Give a later end.")
    starts = stints.start.readings if end.is_reading else np.floor(stints.start.days)
    is_late = stints.in_service & (starts > end.values)
    column = stints.start.event.columns[0 if end.is_reading else -1]
    cause = f"this unit was installed after the end of the log, {end.text}"
    refuse_at(column, stints.start.rows[is_late], cause, "Correct it, or give a later end.")

    if end.is_reading:
        readings = np.where(stints.in_service, end.values, stints.end.readings)
        return replace(stints, end=replace(stints.end, readings=readings))
    days = np.where(stints.in_service, np.fmax(end.values, stints.start.days), stints.end.days)
    return replace(stints, end=replace(stints.end, days=days))


def _days(table: DataTable, stints: Stints, end: End | None) -> Array:
    """The length of each stint by the calendar."""
    column = stints.start.column
    lacking = stints.start.rows[np.isnan(stints.start.days)]
    refuse_at(column, lacking, f"{column.header} is empty", "Fill it in, or remove the row.")
    table.note("ages are from the dates, so they are calendar time and not operating time")
    if end and stints.in_service.any():
        table.note(f"{_units_in_service(stints)} counted up to {end.text}")
    return stints.end.days - stints.start.days


def _use(table: DataTable, stints: Stints, end: End | None, whole: Stints, unit: str) -> Array:
    """The use of each stint by the meter. A missing reading follows from the asset's others."""
    has_dates = stints.start.event.dates is not None
    table.note(f"ages are from the meter readings{', not the dates' if has_dates else ''}")
    usage = Usage(whole)
    start = stints.start
    ages = stints.end.readings - start.readings
    is_estimated = np.isnan(ages)
    slips = usage.slips if is_estimated.any() else _slips_in_kept_rows(table, stints, usage)
    table.warnings += slips[:MOST_FAULTS]
    if stints.are_chained:
        _require_last_dates(table, stints, is_estimated)
    for index in np.flatnonzero(is_estimated).tolist():
        days = (start.days[index], stints.end.days[index])
        readings = (start.readings[index], stints.end.readings[index])
        ages[index] = usage.use(str(stints.assets[index]), days, readings)

    for moments, is_expected in ((start, False), (stints.end, stints.in_service)):
        column = moments.column
        is_empty = np.isnan(moments.readings)
        cause = "this unit's age needs a meter reading, and no dated readings give one"
        remedy = "Fill in the reading, or the dates of its installation and removal."
        refuse_at(column, moments.rows[is_empty & np.isnan(ages)], cause, remedy)
        cause = f"{column.header} is empty, so it is estimated from its date and the rate of use"
        is_missing = is_empty & np.logical_not(is_expected)
        table.warnings += warning_at(column, moments.rows[is_missing], cause, "Fill it in.")

    if end and stints.in_service.any():
        clause = f"{_units_in_service(stints)} counted up to {end.text}"
        if not end.is_reading:
            clause += f", {_rates(stints, usage, unit)}"
            _query_one_rate(table, stints)
        table.note(clause)
    return ages


def _slips_in_kept_rows(table: DataTable, stints: Stints, usage: Usage) -> list[Problem]:
    """The meters that run backwards, without those that do so only in rows the filter drops."""
    if {slip.line for slip in usage.slips} <= set(table.rows):
        return usage.slips
    return Usage(stints).slips


def _require_last_dates(table: DataTable, stints: Stints, is_estimated: Mask) -> None:
    """The use since the last replacement at a place is estimated from the date of that."""
    start = stints.start
    lacking = start.rows[is_estimated & stints.in_service & np.isnan(start.days)]
    advice = table.named.advice("end", table.name_of(start.column))
    cause = "this is the last row at its place, and has no date from which to tell the use since"
    remedy = f"Fill in the date. If each place's last row gives its present reading, {advice}."
    refuse_at(start.event.columns[-1], lacking, cause, remedy)


def _query_one_rate(table: DataTable, stints: Stints) -> None:
    if (stints.assets == "").all():
        cause = "no column names the asset, so every unit in service is given the same rate of use"
        advice = table.named.advice("columns", "asset", "HEADER")
        table.warn(cause, f"If some assets are used harder than others, {advice}.")


def _units_in_service(stints: Stints) -> str:
    count = np.count_nonzero(stints.in_service)
    return "the unit in service is" if count == 1 else f"the {count:,} units in service are"


def _rates(stints: Stints, usage: Usage, unit: str) -> str:
    """The rates at which the meters of the units in service were carried forward."""

    def yearly(rate: float) -> str:
        return number(rate * _DAYS_IN_A_YEAR, 4)

    a_year = f"{unit} a year".strip()
    assets = set(stints.assets[stints.in_service].tolist())
    own = sorted(usage.rate(asset) for asset in assets if usage.has_own_rate(asset))
    fleet = f"the fleet's mean rate of use ({yearly(usage.fleet_rate)} {a_year})"
    if not own:
        return f"at {fleet}"
    span = " to ".join(dict.fromkeys([yearly(own[0]), yearly(own[-1])]))
    clause = f"at each asset's own rate of use ({span} {a_year})"
    if len(own) < len(assets):
        clause += f", or for {len(assets) - len(own):,} with too few readings at {fleet}"
    return clause
