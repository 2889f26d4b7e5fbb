"""Reads dates in their usual spellings. Whether the day or the month comes first is for the caller to say."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal

from lcc_engine.case.tables.grid import narrow

Order = Literal["day", "month"]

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
    r"(?:t|,? (?:at )?)(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?|(?= ?[ap]m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>[0-9]{2}):?(?P<minutes>[0-9]{2})?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(
    r"([0-9]{4})(?:[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})[.日]?|([0-9]{2})([0-9]{2}))"
)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_DAY, _MONTH = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?", r"(?P<month>[a-z]{3,})"
_YEAR, _GAP = r"'?(?P<year>[0-9]{4}|[0-9]{2})", r"(?: de | of |[-/., ]*)"
_NAMED = [
    re.compile(f"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}"),
    re.compile(f"{_MONTH}{_GAP}{_DAY}[-/., ]+{_YEAR}"),
    re.compile(f"(?P<year>[0-9]{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}"),
]
# Spreadsheet day numbers from 1954 to 2119. Outside them a number is more likely a year or a count.
_SERIALS = range(20_000, 80_000)


def proven_orders(texts: Iterable[str]) -> set[Order]:
    """The orders that these cells prove, as 25/03/2024 proves that the day comes first."""
    orders: set[Order] = set()
    for match in filter(
        None, (_YEAR_LAST.match(_WEEKDAY.sub("", narrow(text).lower())) for text in texts)
    ):
        first, second = int(match[1]), int(match[3])
        if min(first, second) <= 12 < max(first, second) <= 31:
            orders.add("day" if first > 12 else "month")
    return orders


def stated_order(header: str) -> Order | None:
    """The order in a header such as "Date (dd/mm/yyyy)"."""
    match = re.search(r"\b(?:(dd?|tt|jj)[-/.]mm?|mm?[-/.]dd?)[-/.](?:yy|jj|aa)", header, re.I)
    return match and ("day" if match[1] else "month")


def serial_date(number: float | None) -> datetime | None:
    if number is None or int(number) not in _SERIALS:
        return None
    return datetime(1899, 12, 30) + timedelta(seconds=round(number * 86400))


def read_date(text: str, order: Order) -> datetime | None:
    """None for what is not a date. A time with an offset is given in UTC."""
    if len(text) > 60:
        return None
    text = _WEEKDAY.sub(
        "", re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))
    )
    clock = _TIME.search(text)
    try:
        date = _date(text[: clock.start()] if clock else text, order)
        return date + _time_of_day(clock) if date and clock else date
    except (ValueError, OverflowError):
        return None


def _date(text: str, order: Order) -> datetime | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return datetime(int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if order == "day" else (match[3], match[1])
        return datetime(_year(match[4]), int(month), int(day))
    for match in filter(None, (pattern.fullmatch(text) for pattern in _NAMED)):
        months = [
            number
            for number, names in enumerate(_MONTH_NAMES, 1)
            if f" {match['month']}" in f" {names}"
        ]
        if len(months) == 1:
            return datetime(_year(match["year"]), months[0], int(match["day"]))
    return None


def _year(digits: str) -> int:
    """Two digits run from 1969 to 2068, as in POSIX."""
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    if minute > 59 or (hour, minute) > ((12, 59) if clock["half"] else (24, 0)):
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    local = timedelta(
        hours=hour, minutes=minute, seconds=float((clock["second"] or "0").replace(",", "."))
    )
    return local + offset if clock["sign"] == "-" else local - offset
