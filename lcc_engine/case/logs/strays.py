"""Finds the dates and meter readings of a log that are probably slips, such as the year 2204."""

import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from lcc_engine.case.tables import MOST_FAULTS, DataColumn
from lcc_engine.errors import Problem
from lcc_engine.numerics.arrays import Array, Mask

# A gap is suspect if events at a steady rate would leave one as wide less often than this.
_CHANCE = 1e-4
# Slips are few. A larger share of the rows is another period of the log.
_LARGEST_SHARE = 0.1
# A slip in the year moves a date by at least this many days from its neighbours.
_SHORTEST_SLIP = 180
# Fewer dates than this are often in order by accident.
_FEWEST_IN_ORDER = 6

# What spreadsheets and databases write for "no date" lies outside these years, or on these days.
_POSSIBLE_YEARS = range(1905, 2999)
_PLACEHOLDER_DAYS = (date(1969, 12, 31), date(1970, 1, 1), date(2099, 12, 31))


class Stray(NamedTuple):
    """A cell that is probably a slip.

    Attributes:
        row: Its index among the data rows.
        reason: Why, in words that follow the cell's text: "is in the future".
        is_impossible: Whether it cannot be right, so that no answer should rest on it.
    """

    row: int
    reason: str
    is_impossible: bool = False


def stray_dates(dates: Sequence[datetime | None], today: date | None = None) -> list[Stray]:
    """The dates of past events that are placeholders, in the future, or far from the others.

    A placeholder is impossible, and so is a future date that is also far from the others. Any
    other future date may belong to an invented log, or to work that is only planned.

    Args:
        dates: One column, with None for an empty cell.
        today: The day on which the log is read, if not the present one.
    """
    days = np.array([when.toordinal() if when else math.nan for when in dates], dtype=float)
    is_placeholder = _placeholders(dates, days)
    days[is_placeholder] = math.nan
    is_apart = far_apart(days, _SHORTEST_SLIP) | _out_of_place(days)
    # It is already tomorrow somewhere.
    is_future = days > ((today or date.today()) + timedelta(days=1)).toordinal()
    others = days[~np.isnan(days) & ~is_apart]

    strays = []
    for row in np.flatnonzero(is_placeholder | is_apart | is_future).tolist():
        if is_placeholder[row]:
            strays.append(Stray(row, "looks like a placeholder for no date", is_impossible=True))
        elif is_future[row]:
            strays.append(Stray(row, "is in the future", is_impossible=bool(is_apart[row])))
        else:
            first, last = (date.fromordinal(int(day)) for day in (others.min(), others.max()))
            strays.append(Stray(row, f"is far from the other dates, of {first} to {last}"))
    return strays


def stray_warnings(column: DataColumn, strays: Sequence[Stray], outcome: str) -> list[Problem]:
    """A warning at the first stray cell for each reason, which names the others.

    Args:
        column: The column that holds the cells.
        strays: The cells.
        outcome: What the reader does about them, such as "its row is left out".
    """
    rows_by_reason: dict[str, list[int]] = {}
    for stray in strays:
        rows_by_reason.setdefault(stray.reason, []).append(stray.row)
    texts = column.texts()
    warnings = []
    for reason, (first, *others) in rows_by_reason.items():
        cause = f'"{column.header}" is {texts[first]}, which {reason}; {outcome}'
        if others:
            cells = ", ".join(column.cell(row) for row in others[:MOST_FAULTS])
            if len(others) > MOST_FAULTS:
                cells += f" and {len(others) - MOST_FAULTS:,} more"
            cause += f" (likewise {cells})"
        warnings.append(column.problem(first, cause, "If it is a slip, correct it."))
    return warnings


def far_apart(values: Array, shortest_gap: float = 0.0, *, among: int = 1) -> Mask:
    """The few values at either end that a wide gap parts from the rest. NaN is never one.

    Of events at a steady rate, m successive gaps span less than 1 / k of the next one with the
    probability (1 + k) ^ -m. A gap is wide if that is below `_CHANCE`, and k is above 1.

    Args:
        values: Dates as numbers, or readings.
        shortest_gap: No gap below this is wide.
        among: The number of such series that are searched, which share that probability.
    """
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    most_rows = max(2, int(_LARGEST_SHARE * counts.sum()))
    most_low = int(np.searchsorted(np.cumsum(counts), most_rows, side="right"))
    most_high = int(np.searchsorted(np.cumsum(counts[::-1]), most_rows, side="right"))
    if len(distinct) < 3:
        return np.zeros(len(values), dtype=bool)

    # A slip at one end widens the span and so hides one at the other, until it is set aside.
    cut_off = partial(_cut_off, shortest_gap=shortest_gap, chance=_CHANCE / among)
    low = cut_off(-distinct[::-1], most_low)
    high = cut_off(distinct[low:], most_high)
    low = cut_off(-distinct[: len(distinct) - high][::-1], most_low)
    return np.asarray((values < distinct[low]) | (values > distinct[-1 - high]))


def _cut_off(rising: Array, most: int, shortest_gap: float, chance: float) -> int:
    """How many of the highest values, up to `most`, lie beyond a wide gap."""
    for beyond in range(min(most, len(rising) - 2), 0, -1):
        gap = rising[-beyond] - rising[-beyond - 1]
        span = rising[-beyond - 1] - rising[0]
        gaps_in_span = len(rising) - beyond - 1
        is_rare = gaps_in_span * math.log1p(gap / span) > -math.log(chance)
        if is_rare and gap > max(span, shortest_gap):
            return beyond
    return 0


def _placeholders(dates: Sequence[datetime | None], days: Array) -> Mask:
    """The dates that stand for none. 1970-01-01 is a real one in a log of that time."""
    found = np.array([bool(when and when.year not in _POSSIBLE_YEARS) for when in dates], bool)
    for placeholder in _PLACEHOLDER_DAYS:
        distances = np.abs(days - placeholder.toordinal())
        if not ((distances > 1) & (distances < 2 * 365)).any():
            found |= distances == 0
    return found


def _out_of_place(days: Array) -> Mask:
    """A date well beyond all others, amid rows that are otherwise in order.

    It may stand first or last without suspicion, since a late entry is added at one end.
    """
    found = np.zeros(len(days), dtype=bool)
    rows = np.flatnonzero(~np.isnan(days))
    if len(rows) <= _FEWEST_IN_ORDER:
        return found
    for row in (rows[days[rows].argmin()], rows[days[rows].argmax()]):
        others = days[rows[rows != row]]
        steps = np.diff(others)
        is_in_order = (steps >= 0).all() or (steps <= 0).all()
        is_beyond = np.abs(others - days[row]).min() > _SHORTEST_SLIP
        has_enough = np.count_nonzero(steps) >= _FEWEST_IN_ORDER - 1
        found[row] = is_in_order and is_beyond and has_enough and rows[0] < row < rows[-1]
    return found
