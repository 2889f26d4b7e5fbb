"""What a workbook's number format says about the number that it shows."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from lcc_engine.case.tables.grid import Cell, Measured, Rescaled, Unreadable
from lcc_engine.case.tables.numerals import shifted
from lcc_engine.case.tables.scales import Scale, read_scale

# What a format shows besides digits: quoted text, an escaped character, a currency with its locale,
# or a bare sign. Then, without a group, what it does not show: padding, colours and conditions.
_LITERAL = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹])|[_*].|\[(?![hms]+\])[^\]]*\]', re.I
)
# A semicolon outside quotes ends the part of a format that is for positive numbers.
_SECTION_END = re.compile(r';(?=(?:[^"]*"[^"]*")*[^"]*$)')
_SCALING_COMMAS = re.compile(r"[0#?](,*)(?:\.[0#?]*)?(,*)[^0#?]*$")
_BARE_MULTIPLES = {"k": 3, "m": 6, "mm": 6, "mn": 6, "b": 9, "bn": 9}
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
    # Each comma after the last digit shows the number a thousand times smaller than it is stored.
    commas = _SCALING_COMMAS.search(pattern)
    divided = 3 * (len(commas[1]) + len(commas[2])) if commas else 0
    label = _label(section, is_divided=bool(divided))
    if divided or label.power:
        return partial(_rescaled, label=label, divided=divided)
    if label.unit:
        return partial(Measured, unit=label.unit)
    return float


def _label(section: str, is_divided: bool) -> Scale:
    """The unit and multiple in the text that a format shows beside the number."""
    shown = "".join("".join(parts) for parts in _LITERAL.findall(section)).strip(" \u00a0()+-")
    # Without scaling commas, K is kelvin and m is metres.
    if is_divided and shown.lower() in _BARE_MULTIPLES:
        return Scale(power=_BARE_MULTIPLES[shown.lower()])
    return read_scale(shown) or Scale()


def _rescaled(stored: float, label: Scale, divided: int) -> Rescaled:
    """A number that is shown divided by a power of ten, or beside a multiple, or both."""
    shown_power = label.power or divided
    cell = Rescaled(shifted(stored, shown_power - divided), label.unit)
    cell.stored = stored
    cell.shown_power = shown_power
    return cell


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
