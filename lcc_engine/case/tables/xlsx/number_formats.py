"""What a workbook's number format says about the number that it shows."""

import re
from collections.abc import Callable
from datetime import datetime

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from lcc_engine.case.tables.grid import Cell, Measured, Unreadable
from lcc_engine.case.tables.headers import Scale, read_scale
from lcc_engine.case.tables.numerals import shifted

# What a format shows besides digits: quoted text, an escaped character, a currency with its locale,
# or a bare sign. Then, without a group, what it does not show: padding, colours and conditions.
_LITERAL = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹])|[_*].|\[(?![hms]+\])[^\]]*\]', re.I
)
# A semicolon outside quotes ends the part of a format that is for positive numbers.
_SECTION_END = re.compile(r';(?=(?:[^"]*"[^"]*")*[^"]*$)')
_TRAILING_COMMAS = re.compile(r"[0#?](,+)[^0#?]*$")
# These built-in formats show the currency of whichever computer opens the file, although openpyxl
# spells them with $.
_LOCAL_CURRENCY = {5, 6, 7, 8, 42, 44}
_LONGEST_FORMAT = 255
_MILLISECONDS_IN_AN_HOUR = 3_600_000
_MILLISECONDS_IN_A_DAY = 24 * _MILLISECONDS_IN_AN_HOUR


def interpreter(code: str, identifier: int, epoch: datetime) -> Callable[[float], Cell]:
    """The function that turns a stored number in this format into a cell.

    Args:
        code: The format, such as `#,##0 "h"`.
        identifier: Its number in the workbook.
        epoch: The day from which the workbook counts dates.
    """
    section = _SECTION_END.split(code[:_LONGEST_FORMAT])[0]
    pattern = _LITERAL.sub("", section).lower()
    if is_date_format(pattern):
        is_duration = re.search(r"[hs]|\[m", pattern) and not re.search("[dy]", pattern)
        if is_duration:
            return _duration
        return lambda days: _date(days, epoch)
    if "%" in pattern:
        return lambda share: Measured(shifted(share, 2), "%")
    if identifier in _LOCAL_CURRENCY:
        return float
    unit, power = _stored_scale(section, pattern)
    if not unit:
        return float
    return lambda number: Measured(shifted(number, power), unit)


def _stored_scale(section: str, pattern: str) -> Scale:
    """The unit and multiple of the stored number, by the text that its format shows beside it."""
    shown = "".join("".join(parts) for parts in _LITERAL.findall(section)).strip(" \u00a0()+-")
    scale = read_scale(shown) or Scale()
    # Each comma after the last digit shows the number a thousand times smaller than it is stored.
    # The unit then holds for the stored number only if its multiple makes up for exactly that.
    commas = _TRAILING_COMMAS.search(pattern)
    if commas is None:
        return scale
    return Scale(scale.unit) if scale.power == 3 * len(commas[1]) else Scale()


def _duration(days: float) -> Cell:
    """A time in hours, to the millisecond."""
    return Measured(round(days * _MILLISECONDS_IN_A_DAY) / _MILLISECONDS_IN_AN_HOUR, "h")


def _date(days: float, epoch: datetime) -> Cell:
    try:
        date = from_excel(days, epoch)
    except (OverflowError, ValueError):
        date = None
    if isinstance(date, datetime):
        return date
    cause = f"the cell is formatted as a date, but holds {days:g}"
    return Unreadable(cause, "Correct the cell or its format.")
