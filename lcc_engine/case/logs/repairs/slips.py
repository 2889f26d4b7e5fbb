"""Queries the dates and meter readings of a repair log that are probably slips."""

from bisect import bisect_right

import numpy as np

from lcc_engine.case.logs.repairs.clock import Clock, slips_among
from lcc_engine.case.logs.repairs.columns import LogColumns, split_by
from lcc_engine.case.logs.strays import Stray, far_apart, stray_warnings
from lcc_engine.numerics.arrays import Array


def query_slips(columns: LogColumns, clock: Clock, systems: np.ndarray) -> list[int]:
    """Warn of each stray date and reading.

    Returns:
        The rows whose time is in doubt, and counts all the same.
    """
    warnings = columns.table.warnings
    doubtful = []
    for key, strays in clock.stray_dates.items():
        is_clock = columns[key] is clock.column
        outcome = "its row is left out" if is_clock else "it is not relied on"
        if clock.reading == "between":
            outcome = "it still sets the order of the rows"
        impossible = [stray for stray in strays if stray.is_impossible]
        possible = [stray for stray in strays if not stray.is_impossible]
        warnings += stray_warnings(columns[key], impossible, outcome)
        warnings += stray_warnings(columns[key], possible, "it is read as written")
        if is_clock:
            doubtful += [stray.row for stray in slips_among(possible, len(systems))]
    if clock.reading == "cumulative":
        strays = _stray_readings(clock, systems)
        warnings += stray_warnings(clock.column, strays, "it is read as written")
        doubtful += [stray.row for stray in strays]
    return doubtful


def _stray_readings(clock: Clock, systems: np.ndarray) -> list[Stray]:
    """The readings that are far from the others of their system or fleet, or out of date order."""
    values = np.where(clock.values > 0, clock.values, np.nan)
    rows_by_system = split_by(systems, np.flatnonzero(~np.isnan(values)))
    reasons: dict[int, str] = {}
    for rows in rows_by_system:
        dated = rows[~np.isnan(clock.days[rows])]
        in_sequence = dated[np.lexsort((values[dated], clock.days[dated]))]
        out_of_order = in_sequence[_out_of_order(values[in_sequence])]
        reasons |= dict.fromkeys(out_of_order.tolist(), "does not rise with the dates")
        is_apart = far_apart(values[rows], among=len(rows_by_system))
        reasons |= dict.fromkeys(rows[is_apart].tolist(), "is far from the other readings")
    # A system may have too few readings to judge by. One that is just older than the rest has
    # others near its highest.
    for row in np.flatnonzero(far_apart(values)).tolist():
        is_near = values[rows_by_system[systems[row]]] > values[row] / 2
        if values[row] > np.nanmedian(values) and is_near.sum() == 1:
            reasons[row] = "is far from the other readings"
    return [Stray(row, reasons[row]) for row in sorted(reasons)]


def _out_of_order(values: Array) -> list[int]:
    """The positions that some longest rising subsequence leaves out.

    Of two neighbours that are in the wrong order, either could be the slip, so both are given.
    """
    if (np.diff(values) >= 0).all():
        return []
    up_to = _rising_lengths(values)
    from_on = _rising_lengths(-values[::-1])[::-1]
    is_on_a_longest = up_to + from_on - 1 == up_to.max()
    rivals = np.bincount(up_to[is_on_a_longest], minlength=up_to.max() + 1)
    return [int(position) for position in np.flatnonzero(~is_on_a_longest | (rivals[up_to] > 1))]


def _rising_lengths(values: Array) -> np.ndarray:
    """For each value, the length of the longest subsequence that ends in it and never falls."""
    lowest_ends: list[float] = []
    lengths = []
    for value in values.tolist():
        length = bisect_right(lowest_ends, value)
        lowest_ends[length : length + 1] = [value]
        lengths.append(length + 1)
    return np.array(lengths)
