"""Reads the year, the span of years or the part of a year that a header names."""

import re
from datetime import datetime
from typing import NamedTuple

from lcc_engine.case.tables.grid import Cell, narrow, text_of

# A smaller number counts years from the base date.
FIRST_CALENDAR_YEAR = 1900

_CENTURY = 2000
_YEAR = r"(?:19|20|21)[0-9]{2}"
_FISCAL = r"(?:[fc]y|gj) ?[-'’]?"
_TO = r" ?(?:[-–—/]|to|bis|\.\.) ?"
_MONTHS = (
    "jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch)?|m[äa]rz?|apr(?:il)?|ma[iy]|jun[ei]?|jul[iy]?"
    "|aug(?:ust)?|sep(?:t|tember)?|o[ck]t(?:ober)?|nov(?:ember)?|de[cz](?:ember)?"
)
_PART = re.compile(rf"(?<![a-z])(?:[qh][1-4](?![0-9])|(?:{_MONTHS})(?![a-z])\.?)|\b[1-4][qh]")
_DATE = re.compile(
    rf"(?<![0-9])(?:({_YEAR})[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}"
    rf"|(?:[0-9]{{1,2}}[-/.]){{1,2}}({_YEAR})"
    rf"|[0-9]{{1,2}}[-/. ](?:[0-9]{{1,2}}|{_MONTHS})[-/. ]({_YEAR}|[0-9]{{2}}))(?![0-9])"
)
_CALENDAR = re.compile(
    rf"(?<![0-9.,])(?:{_FISCAL}({_YEAR}|[0-9]{{2}})|({_YEAR}))"
    rf"(?:{_TO}(?:{_FISCAL})?({_YEAR}|[0-9]{{2}}))?(?![0-9]|[.,][0-9])"
)
_SHORT_YEAR = re.compile(r"(?<![0-9])()([0-9]{2})()(?![0-9])")
_SHORT_SPLIT = re.compile(r"()([0-9]{2})/([0-9]{2})")
_YEAR_WORD = r"(?:years?|yrs?|y|jahr|ann[ée]e|an|año|anno|jaar)\.? ?"
_COUNTED = re.compile(
    rf"(?<![a-z]){_YEAR_WORD}([0-9]{{1,3}})(?:{_TO}(?:{_YEAR_WORD})?([0-9]{{1,3}}))?(?![0-9])"
)
_BARE_COUNT = re.compile(rf"([0-9]{{1,3}})(?:{_TO}([0-9]{{1,3}}))?")
# A year in these is that of the prices, and not that of the spending.
_PRICE_YEAR = re.compile(
    rf"(?:{_FISCAL}[0-9]{{2,4}}|{_YEAR}(?:/[0-9]{{2}})?) (?:prices|money|terms|dollars|euros)"
    rf"|\b(?:by|constant|real|base year) ?(?:{_FISCAL})?[0-9]{{2,4}}"
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_MONTHS_IN_A_YEAR = 12
# The calendar year before the first of each era: Reiwa, Heisei, and that of Taiwan.
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "民國": 1911, "民国": 1911}
# H1 and H2 are halves of a year, and a letter within other words is no era.
_ERA_YEAR = re.compile(
    r"(令和|平成|民[國国]|^r(?=[0-9]{1,2}(?:年|$))|^h(?=[23][0-9](?:年|$)))"
    r" ?([0-9]{1,3}|元)(?:年度?)?"
)


class Period(NamedTuple):
    """The time that a column covers. A year such as 2027/28 goes by the one in which it starts.

    Attributes:
        first: Its first year, on the calendar or counted from the base date.
        last: Its last year.
        part: The quarter, month or date, if it is less than a year or may be.
        words: What else the header says, in lower case: "budget".
        is_split: Whether it is a year that runs over two calendar years.
    """

    first: int
    last: int
    part: str = ""
    words: str = ""
    is_split: bool = False

    @property
    def is_calendar(self) -> bool:
        return self.first >= FIRST_CALENDAR_YEAR


def read_period(cell: Cell, *, bare_counts: bool = False) -> Period | None:
    """The period that a header names, if it names one.

    Args:
        cell: The header.
        bare_counts: Whether a small number alone is a year, as in a row that reads 0, 1, 2.
    """
    if isinstance(cell, datetime):
        return Period(cell.year, cell.year, part=text_of(cell))
    text = _PRICE_YEAR.sub(" ", narrow(text_of(cell)).casefold()).strip()
    text = _ERA_YEAR.sub(_on_calendar, text)
    if bare_counts and (count := _BARE_COUNT.fullmatch(text)):
        return _counted(count, text, "")
    # The year in "Year 1 (2027)" says more than the count, but that in "2027 (2024 EUR)" does not.
    outside = _period_in(_BRACKETS.sub(" ", text).strip())
    if outside and outside.is_calendar:
        return outside
    return _period_in(text) if outside else None


def is_in_era(text: str) -> bool:
    """Whether a header gives its year by an era, as 令和8年度 and R8 give 2026."""
    return bool(_ERA_YEAR.search(narrow(text).casefold()))


def _on_calendar(year: re.Match[str]) -> str:
    return str(_ERAS[year[1]] + (1 if year[2] == "元" else int(year[2])))


def stated_period(key: str) -> Period | None:
    """The years that a column is mapped to: 2031, 2031-2035 or "2031-2035 each"."""
    years, _, each = key.partition(" ")
    period = read_period(years, bare_counts=True)
    if period is None or each not in ("", "each"):
        return None
    return Period(period.first, period.last + period.is_split, words=each)


def part_of_year(text: str) -> str:
    """The quarter, half or month that a text names, or ""."""
    part = _PART.search(text.casefold())
    return part[0] if part else ""


def _period_in(text: str) -> Period | None:
    if date := _DATE.search(text):
        year = _in_full(next(filter(None, date.groups())))
        return Period(year, year, date[0], _words_beside(date, text))
    part = part_of_year(text)
    text = _PART.sub(" ", text, count=1)
    if years := _CALENDAR.search(text):
        return _calendar(years, text, part)
    if count := _COUNTED.search(text):
        return _counted(count, text, part)
    if part and (years := _SHORT_YEAR.search(text)):
        return _calendar(years, text, part)
    if years := _SHORT_SPLIT.fullmatch(text):
        period = _calendar(years, text, part)
        return period if period and period.is_split else None
    return None


def _calendar(years: re.Match[str], text: str, part: str) -> Period | None:
    first = _in_full(years[1] or years[2])
    words = _words_beside(years, text)
    if not years[3]:
        return Period(first, first, part, words)
    last = int(years[3])
    if last < FIRST_CALENDAR_YEAR:
        # The next year that ends in these two digits.
        last = first + (last - first) % 100
    if last == first + 1:
        return Period(first, first, part, words, is_split=True)
    if 1 <= int(years[3]) <= _MONTHS_IN_A_YEAR:
        return Period(first, first, years[0], words)
    return Period(first, last, part, words) if last > first else None


def _counted(count: re.Match[str], text: str, part: str) -> Period | None:
    first = int(count[1])
    last = int(count[2] or first)
    return Period(first, last, part, _words_beside(count, text)) if last >= first else None


def _in_full(digits: str) -> int:
    return int(digits) + _CENTURY if len(digits) == 2 else int(digits)


def _words_beside(match: re.Match[str], text: str) -> str:
    rest = _COUNTED.sub(" ", f"{text[: match.start()]} {text[match.end() :]}")
    return " ".join(re.findall(r"[^\W\d]+|[+<>%]", rest))
