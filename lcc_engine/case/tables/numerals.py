"""Reads the number in a cell's text, and tells which decimal mark a set of cells uses."""

import re
from collections.abc import Iterable
from decimal import Decimal

from lcc_engine.case.tables.grid import Cell, Measured, narrow, tidy
from lcc_engine.formula.quantity import Quantity, QuantityError, read_quantity

OTHER_MARK = {".": ",", ",": "."}

_CLOCK = re.compile(
    r"(-?)([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?(?: ?(?:h|hrs?|hours))?", re.I
)
# Its empty groups stand for the sign and the seconds of a clock.
_HOURS_AND_MINUTES = re.compile(
    r"()([0-9]{1,9}) ?(?:h|hrs?|hours?) ?([0-5]?[0-9]) ?(?:m|mins?|minutes?)()", re.I
)
_TRAILING_MINUS = re.compile(r"[0-9][0-9.,' ]*(?<=[0-9])-")
# Japanese accounts write a triangle for a minus. Before a percentage it may mean a rise.
_TRIANGLE = re.compile(r"^[△▲] ?(?=[^%]*$)")
_DIGITS = re.compile(r"[.,]?[0-9]+(?:[ _'’.,][0-9]+)*")
_LEADING_COMMA = re.compile(r"^[^0-9.,]*(?=,[0-9])")
# Digits whose one mark could be for decimals or for thousands.
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
# What follows digits that have no thousands marks: an exponent, or a percent sign.
_NEVER_GROUPED = re.compile(r"[eE][-+]?[0-9]| ?%")
# Those who write these signs before a number write a decimal point.
_LEADS_A_POINT = re.compile(r"[-+( ]*(?:US)?[$£]")
_SMALL_WHOLE = re.compile(r"[^0-9]*[1-9][0-9]{1,2}(?![0-9.,])")
_THIRD_DECIMAL_ZERO = re.compile("[.,][0-9]{2}0")


def shifted(number: float, power: int) -> float:
    """The number times a power of ten, rounded once: 0.07 * 100 is not 7 in floats."""
    return float(Decimal(repr(number)).scaleb(power)) if power else number


def is_clock(text: str) -> bool:
    """Whether a text is a time such as 1:30 or 1:30:15."""
    return bool(_CLOCK.fullmatch(text))


def read_number(text: str, decimal_mark: str) -> Quantity:
    """The number and unit in a cell's text.

    The decimal mark settles only what could be read both ways, such as 1,234.

    Raises:
        QuantityError: If the text is not a number.
    """
    text = _TRIANGLE.sub("-", narrow(text))
    if clock := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text):
        return Quantity(_hours(clock), "h", None)
    if _TRAILING_MINUS.fullmatch(text):
        text = f"-{text[:-1]}"
    # Statistics programs write ,5 for a half, and no shell has been at a cell.
    text = _LEADING_COMMA.sub(r"\g<0>0", text)
    digits = _DIGITS.search(text)
    if digits and (either := _EITHER.fullmatch(digits[0])):
        mark = either[1]
        if mark == decimal_mark or _NEVER_GROUPED.match(text, digits.end()):
            # A fourth decimal leaves no doubt.
            certain = digits[0].replace(mark, ".") + "0"
        else:
            certain = digits[0].replace(mark, "")
        text = text[: digits.start()] + certain + text[digits.end() :]
    return read_quantity(text)


def _hours(clock: re.Match[str]) -> float:
    minus, hours, minutes, seconds = clock.groups()
    in_seconds = int(hours) * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", "."))
    return -in_seconds / 3600 if minus else in_seconds / 3600


def figure(cell: Cell, decimal_mark: str = ".") -> float | None:
    """The number in a cell, whatever its unit; None if it holds none."""
    if isinstance(cell, str):
        try:
            return read_number(tidy(cell), decimal_mark).number
        except QuantityError:
            return None
    if isinstance(cell, Measured):
        return cell.number
    return cell if isinstance(cell, float) else None


def open_mark(text: str) -> str:
    """The mark in a number that could be read both ways, or ""."""
    text = narrow(text)
    digits = _DIGITS.search(text)
    if digits is None:
        return ""
    either = _EITHER.fullmatch(digits[0])
    if either is None or _NEVER_GROUPED.match(text, digits.end()) or figure(text) is None:
        return ""
    return either[1]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 1,5 and 1.234.567 both prove the comma."""
    proven: set[str] = set()
    for text in map(narrow, texts):
        if "." in text or "," in text:
            mark = _implied_mark(text)
            if mark and mark not in proven and figure(text) is not None:
                proven.add(mark)
    return proven


def _implied_mark(text: str) -> str:
    """The decimal mark that a text must have if it is a number, or "" if it could have either."""
    digits = _DIGITS.search(text)
    if digits is None:
        return ""
    marks = [character for character in digits[0] if character in ".,"]
    if not marks:
        return ""
    if _EITHER.fullmatch(digits[0]) and not _NEVER_GROUPED.match(text, digits.end()):
        return "." if _LEADS_A_POINT.match(text) else ""
    last = marks[-1]
    return OTHER_MARK[last] if marks.count(last) > 1 else last


def likelier_mark(
    texts: list[str], doubtful: list[str], file_marks: set[str], separator: str
) -> tuple[str, bool]:
    """The decimal mark of a column that proves none, and whether that is beyond fair doubt.

    Args:
        texts: The cells of the column.
        doubtful: Those of them that could be read both ways.
        file_marks: The marks that other cells prove.
        separator: What separates the cells of the file.
    """
    if len(file_marks) == 1:
        [mark] = file_marks
        return mark, True
    written = open_mark(doubtful[0])
    # Beside 950, the 1,200 is hardly 1.2: whatever wrote its zeros would have written 950,000.
    has_small_whole = any(map(_SMALL_WHOLE.match, texts))
    is_grouped = has_small_whole and any(map(_THIRD_DECIMAL_ZERO.search, doubtful))
    if separator == ",":
        return ".", not file_marks and not (is_grouped and written == ".")
    if is_grouped:
        return OTHER_MARK[written], False
    if separator == ";":
        # Programs write decimal points between semicolons too, so there a point stays in doubt.
        return ",", written == "," and not file_marks
    return ".", False
