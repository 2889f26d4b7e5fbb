"""The faults and doubts that the stints of a log show, each at its cell."""

import numpy as np

from lcc_engine.case.logs.life_data import roles
from lcc_engine.case.logs.life_data.cells import filled_texts
from lcc_engine.case.logs.life_data.lives import refuse_at, warning_at
from lcc_engine.case.logs.life_data.work_orders.stints import Stints
from lcc_engine.case.logs.strays import far_apart
from lcc_engine.case.tables import DataTable
from lcc_engine.case.tables.mapping import folded
from lcc_engine.numerics.arrays import Array, Mask

_HOURS_IN_A_DAY = 24


def check_order(stints: Stints) -> None:
    """Refuse a stint that ends before it starts."""
    start = stints.start
    end = stints.end
    if end.event.dates:
        cause = "this removal is before its installation"
        refuse_at(end.event.dates, end.rows[end.days < start.days], cause, "Correct the dates.")
    if end.event.meter:
        cause = "the meter runs backwards: this reading is below that at the unit's installation"
        remedy = "Correct it. If the meter was changed, add on the old one's last reading."
        refuse_at(end.event.meter, end.rows[end.readings < start.readings], cause, remedy)


def query_stints(table: DataTable, stints: Stints, failed: Mask, unit: str) -> None:
    """Warn of what would bias the fit if it is as it seems."""
    if stints.by_meter:
        _query_leaps(table, stints, unit)
    if stints.are_chained:
        return
    if stints.has_positions and (stints.assets != "").all():
        _query_overlaps(table, stints)
    _query_refitted(table, stints, failed)


def _query_leaps(table: DataTable, stints: Stints, unit: str) -> None:
    """A digit too many in an asset's last reading makes no later one run backwards."""
    use = stints.end.readings - stints.start.readings
    days = stints.end.days - stints.start.days
    column = stints.end.column
    rows = stints.end.rows
    remedy = "If it is a slip, correct the reading or its date."
    is_impossible = (use > _HOURS_IN_A_DAY * (days + 1)) & (unit == "h")
    cause = "the meter gains more than 24 hours a day up to this reading"
    table.warnings += warning_at(column, rows[is_impossible], cause, remedy)
    rates = use / np.maximum(days, 30)
    if not np.isnan(rates).all():
        is_apart = far_apart(rates, float(np.nanmedian(rates))) & (rates > np.nanmedian(rates))
        cause = "the meter gains far more in a day up to this reading than elsewhere in the log"
        table.warnings += warning_at(column, rows[is_apart & ~is_impossible], cause, remedy)


def _timeline(stints: Stints) -> tuple[Array, Array]:
    """When each stint starts and ends: by date if all have one, and else by the meter."""
    starts = stints.start.days
    ends = stints.end.days
    if np.isnan(starts).any():
        starts = stints.start.readings
        ends = stints.end.readings
    return starts, np.where(stints.in_service, np.inf, ends)


def _query_overlaps(table: DataTable, stints: Stints) -> None:
    """Two units in one place at once are a repeated row, or a removal that was never logged."""
    starts, ends = _timeline(stints)
    order = np.lexsort((ends, starts, stints.places))
    earlier = order[:-1]
    later = order[1:]
    overlaps = (stints.places[earlier] == stints.places[later]) & (
        starts[later] < ends[earlier] - 1
    )
    if overlaps.any():
        row = table.rows[earlier[overlaps][later[overlaps].argmin()]]
        cause = f"this unit is installed while that of row {row} is in its place; both are counted"
        remedy = "Remove a repeated row, or fill in the missing removal."
        table.warnings += warning_at(stints.start.event.columns[-1], later[overlaps], cause, remedy)


def _query_refitted(table: DataTable, stints: Stints, failed: Mask) -> None:
    """A unit that is taken out sound and fitted again is not new, unless it was overhauled."""
    keys = table.columns
    if any(roles.is_usual(key, roles.ENTRY) for key in keys):
        return
    column = next((keys[key] for key in keys if roles.is_usual(key, roles.SERIAL)), None)
    if column is None or not (texts := filled_texts(column)):
        return
    serials = np.array(list(map(folded, texts)))
    order = np.lexsort((_timeline(stints)[0], serials))
    earlier = order[:-1]
    later = order[1:]
    is_refitted = (serials[earlier] == serials[later]) & (serials[later] != "") & ~failed[earlier]
    cause = "this unit had run before without failing, but is taken to be as new when refitted"
    ignore = table.named.how_to("ignore", table.name_of(column))
    remedy = f"If it was not, give its age then in a column headed entry. If it was, add {ignore}."
    table.warnings += warning_at(column, later[is_refitted], cause, remedy)
