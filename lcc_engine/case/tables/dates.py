"""Reads dates in their usual spellings. The caller says whether the day or month comes first."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal

from lcc_engine.case.tables.grid import narrow

Order = Literal["day", "month"]

# In English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(?P<hour>[0-9]{1,2})"
    r"(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?|(?= ?[ap]m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<hours>[0-9]{2}):?(?P<minutes>[0-9]{2})?)?$"
)
_ACCENTS = re.compile("[\u0300-\u036f]")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(
    r"([0-9]{4})(?:[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})[.日]?|([0-9]{2})([0-9]{2}))"
)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_MONTH = r"(?P<month>[a-z]{3,})"
_YEAR = r"'?(?P<year>[0-9]{4}|[0-9]{2})"
_GAP = r"(?: de | of |[-/., ]*)"
_NAMED = [
    re.compile(f"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}"),
    re.compile(f"{_MONTH}{_GAP}{_DAY}[-/., ]+{_YEAR}"),
    re.compile(f"(?P<year>[0-9]{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}"),
]
# Spreadsheet day numbers from 1954 to 2119. Outside them a number is more likely a year or a count.
_SERIALS = range(20_000, 80_000)
_SERIAL = re.compile("[0-9]{5}(?:[.,][0-9]+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_SECONDS_IN_A_DAY = 86_400
_LONGEST_DATE = 60


def proven_orders(texts: Iterable[str]) -> set[Order]:
    """The orders that these cells prove, as 25/03/2024 proves that the day comes first."""
    orders: set[Order] = set()
    for text in texts:
        match = _YEAR_LAST.match(_WEEKDAY.sub("", narrow(text).lower()))
        if match is None:
            continue
        first = int(match[1])
        second = int(match[3])
        if min(first, second) <= 12 < max(first, second) <= 31:
            orders.add("day" if first > 12 else "month")
    return orders


def stated_order(header: str) -> Order | None:
    """The order in a header such as "Date (dd/mm/yyyy)"."""
    match = re.search(r"\b(?:(dd?|tt|jj)[-/.]mm?|mm?[-/.]dd?)[-/.](?:yy|jj|aa)", header, re.I)
    if match is None:
        return None
    return "day" if match[1] else "month"


def serial_date(text: str) -> datetime | None:
    """The date of a spreadsheet's day number, such as 45376.5; None for any other text."""
    if not _SERIAL.fullmatch(text):
        return None
    days = float(text.replace(",", "."))
    if int(days) not in _SERIALS:
        return None
    return _SERIAL_ZERO + timedelta(seconds=round(days * _SECONDS_IN_A_DAY))


def read_date(text: str, order: Order) -> datetime | None:
    """The date and time in a text, or None if it is no date. A time with an offset is in UTC."""
    if len(text) > _LONGEST_DATE:
        return None
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.lower()))
    text = _WEEKDAY.sub("", text)
    clock = _TIME.search(text)
    try:
        if clock is None:
            return _date(text, order)
        date = _date(text[: clock.start()], order)
        return date + _time_of_day(clock) if date else None
    except (ValueError, OverflowError):
        return None


def _date(text: str, order: Order) -> datetime | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return datetime(int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        if order == "day":
            return datetime(_year(year), month=int(second), day=int(first))
        return datetime(_year(year), month=int(first), day=int(second))
    for pattern in _NAMED:
        match = pattern.fullmatch(text)
        if match and (month := _month(match["month"])):
            return datetime(_year(match["year"]), month, int(match["day"]))
    return None


def _month(word: str) -> int | None:
    """The number of the month whose name begins with this word, if there is only one."""
    months = [number for number, names in enumerate(_MONTH_NAMES, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _year(digits: str) -> int:
    """A year of four digits or two. Two digits run from 1969 to 2068, as in POSIX."""
    year = int(digits)
    if len(digits) == 4:
        return year
    return 1900 + year if year >= 69 else 2000 + year


def _time_of_day(clock: re.Match[str]) -> timedelta:
    """The time since midnight, less any offset from UTC. Raises ValueError for no such time."""
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    latest = (12, 59) if clock["half"] else (24, 0)
    if minute > 59 or (hour, minute) > latest:
        raise ValueError
    if clock["half"]:
        hour %= 12
    if clock["half"] == "p":
        hour += 12
    local = timedelta(hours=hour, minutes=minute, seconds=second)
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    return local + offset if clock["sign"] == "-" else local - offset
