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
_HOURS_AND_MINUTES = re.compile(
    r"()([0-9]{1,9}) ?(?:h|hrs?|hours?) ?([0-5]?[0-9]) ?(?:m|mins?|minutes?)()", re.I
)
_TRAILING_MINUS = re.compile(r"[0-9][0-9.,' ]*(?<=[0-9])-")
_DIGITS = re.compile(r"[.,]?[0-9]+(?:[ _'’.,][0-9]+)*")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NEVER_GROUPED = re.compile(r"[eE][-+]?[0-9]| ?%")
_LEADS_A_POINT = re.compile(r"[-+( ]*(?:US)?[$£]")
_SMALL_WHOLE = re.compile(r"[^0-9]*[1-9][0-9]{1,2}(?![0-9.,])")


def shifted(number: float, power: int) -> float:
    """The number times a power of ten, rounded once: 0.07 * 100 is not 7 in floats."""
    return float(Decimal(repr(number)).scaleb(power)) if power else number


def is_clock(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text))


def read_number(text: str, decimal_mark: str) -> Quantity:
    """Raises QuantityError. The mark settles only what could be read both ways, such as 1,234."""
    text = narrow(text)
    if clock := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text):
        seconds = (
            int(clock[2]) * 3600 + int(clock[3]) * 60 + float((clock[4] or "0").replace(",", "."))
        )
        return Quantity((-seconds if clock[1] else seconds) / 3600, "h", None)
    if _TRAILING_MINUS.fullmatch(text):
        text = f"-{text[:-1]}"
    if (digits := _DIGITS.search(text)) and (either := _EITHER.fullmatch(digits[0])):
        mark = either[1]
        decimal = mark == decimal_mark or _NEVER_GROUPED.match(text, digits.end())
        # A fourth decimal leaves no doubt.
        certain = f"{digits[0].replace(mark, '.')}0" if decimal else digits[0].replace(mark, "")
        text = text[: digits.start()] + certain + text[digits.end() :]
    return read_quantity(text)


def figure(cell: Cell, decimal_mark: str = ".") -> float | None:
    """The number in a cell, whatever its unit."""
    if isinstance(cell, str):
        try:
            return read_number(tidy(cell), decimal_mark).number
        except QuantityError:
            return None
    return cell.number if isinstance(cell, Measured) else cell if isinstance(cell, float) else None


def open_mark(text: str) -> str:
    """The mark in a number that could be read both ways, or ""."""
    text = narrow(text)
    digits = _DIGITS.search(text)
    either = digits and _EITHER.fullmatch(digits[0])
    if not digits or not either or _NEVER_GROUPED.match(text, digits.end()) or figure(text) is None:
        return ""
    return either[1]


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 1,5 and 1.234.567 both prove the comma."""
    proven: set[str] = set()
    for text in map(narrow, texts):
        digits = ("." in text or "," in text) and _DIGITS.search(text)
        if not digits or not (marks := [each for each in digits[0] if each in ".,"]):
            continue
        if _EITHER.fullmatch(digits[0]) and not _NEVER_GROUPED.match(text, digits.end()):
            mark = "." if _LEADS_A_POINT.match(text) else ""
        else:
            mark = OTHER_MARK[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]
        if mark and mark not in proven and figure(text) is not None:
            proven.add(mark)
    return proven


def likelier_mark(
    texts: list[str], doubtful: list[str], file_marks: set[str], separator: str
) -> tuple[str, bool]:
    """The decimal mark of a column that does not prove one itself, and whether that is beyond fair doubt."""
    written = open_mark(doubtful[0])
    if len(file_marks) == 1:
        [mark] = file_marks
        return mark, True
    # Beside 950, the 1,200 is hardly 1.2: whatever wrote its zeros would have written 950,000.
    grouped = any(map(_SMALL_WHOLE.match, texts)) and any(
        re.search("[.,][0-9]{2}0", text) for text in doubtful
    )
    if separator == ",":
        return ".", not file_marks and not (grouped and written == ".")
    if separator == ";" and written == "," and not grouped:
        return ",", not file_marks
    # Programs write decimal points between semicolons too, so there a point stays in doubt.
    return OTHER_MARK[written] if grouped else "," if separator == ";" else ".", False
