"""What a workbook's number format says about the number that it shows."""

import re
from collections.abc import Callable
from datetime import datetime

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from lcc_engine.case.tables.grid import Cell, Measured, Unreadable
from lcc_engine.case.tables.headers import read_scale
from lcc_engine.case.tables.numerals import shifted

# Quoted text, an escaped character, a currency with its locale, a bare sign; then padding, colours and conditions.
_LITERAL = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥₹])|[_*].|\[(?![hms]+\])[^\]]*\]', re.I
)
# These built-in formats show the currency of whichever computer opens the file; openpyxl spells them with $.
_LOCAL_CURRENCY = {5, 6, 7, 8, 42, 44}


def interpreter(code: str, identifier: int, epoch: datetime) -> Callable[[float], Cell]:
    """The function that turns a stored number in this format into a cell."""
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:255])[0]
    pattern = _LITERAL.sub("", section).lower()
    if is_date_format(pattern):
        if re.search("[hs]|\\[m", pattern) and not re.search("[dy]", pattern):
            return lambda days: Measured(round(days * 86_400_000) / 3_600_000, "h")
        return lambda days: _date(days, epoch)
    if "%" in pattern:
        return lambda share: Measured(shifted(share, 2), "%")
    shown = "".join("".join(parts) for parts in _LITERAL.findall(section)).strip(" \u00a0()+-")
    unit, power = (shown and identifier not in _LOCAL_CURRENCY and read_scale(shown)) or ("", 0)
    # Each comma after the last digit shows the number a thousand times smaller than it is stored.
    if scaled := re.search(r"[0#?](,+)[^0#?]*$", pattern):
        power -= 3 * len(scaled[1])
        unit, power = ("" if power else unit), 0
    return (lambda number: Measured(shifted(number, power), unit)) if unit else float


def _date(days: float, epoch: datetime) -> Cell:
    try:
        date = from_excel(days, epoch)
    except (OverflowError, ValueError):
        date = None
    if isinstance(date, datetime):
        return date
    return Unreadable(
        f"the cell is formatted as a date, but holds {days:g}", "Correct the cell or its format."
    )
