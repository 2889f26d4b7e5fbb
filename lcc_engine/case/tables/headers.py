"""What a header says: its key, and the unit and multiple of the numbers below it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from operator import attrgetter
from typing import NamedTuple

from lcc_engine.case.tables.grid import column_letters, narrow
from lcc_engine.case.tables.money.header_text import header_money, without_scale
from lcc_engine.case.tables.money.header_words import holds
from lcc_engine.case.tables.money.statements import Basis
from lcc_engine.case.tables.scales import (
    Conflict,
    Scale,
    could_be_unit,
    multiples,
    read_plain_scale,
    split_rate,
)
from lcc_engine.case.tables.unit_names import is_currency, is_unit

# The ways to put a unit after a name: (h), [h], after a comma, in h, per 1000 h, and a bare sign.
_SPLITS = [
    re.compile(pattern)
    for pattern in (
        r"(.*?\S) ?\(((?:[^()]|\([^()]*\))+)\)[ *:]*",
        r"(.*?\S) ?\[([^\[\]]+)\][ *:]*",
        r"(.*\S), (.+)",
        r"(?i)(.*\S) in (?!(?:year|month|week|day|hour|cycle)$)(.+)",
        r"(?i)(.*\S) (per (?:1|million|thousand).+)",
        r"(.*\S) ([kM]?[$€£¥₹%]|[kM]?(?:EUR|USD|GBP|CHF))",
    )
]
_LONGEST = 200
_HAS_YEAR = re.compile(r"(?:^|_)(?:fy_?[0-9]{2}|(?:fy)?(?:19|20)[0-9]{2})(?:_|$)")
_PLURAL = re.compile(r"[a-z]{2,}[^\Wsu]s")


class Header(NamedTuple):
    """What the header of a column says, and later what else is known about its numbers.

    Attributes:
        key: The name that the column goes by.
        text: The header as written.
        unit: The unit of the numbers below it, or "".
        power: The power of ten that multiplies them.
        price_year: For money, the calendar year whose prices it is in.
        basis: For money, "constant" or "day", if that is stated.
        aside: Words in brackets that are neither a unit nor part of the key.
        long_key: The key with the words about money left in, if they were taken out of `key`.
            Stored cases may call the column so.
        source: What states the unit and the multiple, as a message says it.
        is_given: Whether the user has given the unit, in place of whatever the file says.
        are_prices_given: The same, for the price year and the basis.
        unit_key: The name under which the user would give it, if that is not `key`.
        conflict: A fault that is refused once the numbers are asked for.
    """

    key: str
    text: str
    unit: str = ""
    power: int = 0
    price_year: int | None = None
    basis: Basis = ""
    aside: str = ""
    long_key: str = ""
    source: str = "the header"
    is_given: bool = False
    are_prices_given: bool = False
    unit_key: str = ""
    conflict: Conflict | None = None

    @property
    def name(self) -> str:
        """What a note calls the column, or all those that share its unit."""
        return f"each {self.unit_key}" if self.unit_key else self.text

    @property
    def scale(self) -> Scale:
        """What is stated about the numbers."""
        return Scale(self.unit, self.power, self.price_year, self.basis)

    def stating(self, scale: Scale) -> "Header":
        """The header with this scale in place of its own."""
        return self._replace(
            unit=scale.unit, power=scale.power, price_year=scale.price_year, basis=scale.basis
        )


def header_key(text: str) -> str:
    """The name that a header goes by: "Unit Price" is unit_price."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", text.lower())).strip("_")


def possible_keys(text: str) -> set[str]:
    """The keys that a header could have, whether or not its last part turns out to be a unit."""
    return {header_key(text), *(header_key(stem) for stem, _ in _splits(text))}


def _splits(text: str) -> list[tuple[str, str]]:
    """The ways to read a header as a name and something after it that could be a unit."""
    if len(text) > _LONGEST:
        return []
    matches = filter(None, (pattern.fullmatch(narrow(text)) for pattern in _SPLITS))
    return [(match[1], match[2].strip()) for match in matches if header_key(match[1])]


def read_headers(texts: dict[int, str], expect: Collection[str]) -> dict[int, Header]:
    """The headers of one row, by column.

    They are read together, since "(min)" beside "(max)" is not minutes.
    """
    claims = Counter(key for text in texts.values() for key in possible_keys(text))
    expected_once = {key for key in expect if claims[key] == 1}
    splits = [split for text in texts.values() for split in _splits(text)]
    with_maximum = {stem for stem, rest in splits if rest.lower() == "max"}
    headers = {}
    for column, text in texts.items():
        header = _read_header(text, expected_once, with_maximum)
        if not header.key:
            header = header._replace(key=f"column_{column_letters(column).lower()}")
        headers[column] = _with_money(header)
    return _told_apart(headers)


def _read_header(text: str, expected: set[str], with_maximum: set[str]) -> Header:
    """One header.

    Args:
        text: The header as written.
        expected: The keys that the caller knows, and that only one header of the row could have.
        with_maximum: The names that also head a column of maxima.
    """
    splits = [
        (stem, rest)
        for stem, rest in _splits(text)
        if not (stem in with_maximum and rest.lower() == "min")
    ]
    for stem, rest in splits:
        # "Hour(s)" is a plural, and is not in seconds.
        if text == f"{stem}(s)" and is_unit(f"{stem.lower()}s"):
            return Header(header_key(f"{stem}s"), text)
        if scale := read_plain_scale(rest):
            return Header(header_key(stem), text, scale.unit, scale.power)
    ends_in_brackets = narrow(text).rstrip(" *:").endswith((")", "]"))
    for stem, rest in splits:
        if ends_in_brackets and header_key(stem) in expected:
            # A study may count things of its own, such as rounds or starts. And a multiple must
            # not get lost.
            if _PLURAL.fullmatch(rest) or multiples(rest):
                return Header(header_key(stem), text, rest)
            return Header(header_key(stem), text, aside=rest)
    return Header(header_key(text), text)


def with_units_row(header: Header, scale: Scale) -> Header:
    """A header with what the row of units under it adds."""
    whole = Scale(scale.unit or header.unit, *scale.money.filled_from(header.scale.money)[1:])
    if not header.scale.money.contradicts(scale.money):
        return header.stating(whole)
    cause = f"the header says {header.scale}, but the row of units says {scale}"
    return header._replace(conflict=Conflict(cause, (header.scale, scale)))


def _with_money(header: Header) -> Header:
    """A header with what it states about money in other words than a plain unit."""
    if len(header.text) > _LONGEST:
        return header
    money = header_money(header.text)
    stated = money.scale
    amount, per = split_rate(header.unit)
    has_unit = bool(amount) and could_be_unit(header.unit)
    if not any(stated) or (has_unit and not is_currency(amount)):
        return header

    key = header_key(money.name) or header.key
    is_of_money = holds(key) in ("money", "rate") or bool(_HAS_YEAR.search(key))
    dated = header._replace(
        price_year=stated.price_year, basis=stated.basis, conflict=money.conflict
    )
    unit = header.unit
    if stated.unit and not has_unit and (money.is_sure or stated.power):
        unit = stated.unit if split_rate(stated.unit)[1] else stated.unit + per
    gains_power = bool(stated.power) and not header.power
    # A "USD rate" and a "Euro class" are not money, and nor is a "Power (nominal)".
    gains_unit = unit != header.unit and (is_of_money or money.is_set_apart)
    is_only_dated = (
        is_of_money and money.is_set_apart and not (header.unit or header.power or stated.unit)
    )
    if not (gains_power or gains_unit or is_only_dated):
        return dated
    scaled = dated._replace(unit=unit, power=header.power or stated.power, aside="")
    # What is in brackets after a key that the reader expects was never part of that key.
    if header.aside or (amount and not has_unit) or key == header.key:
        return scaled
    return scaled._replace(key=key, long_key=header.key)


def _told_apart(headers: dict[int, Header]) -> dict[int, Header]:
    """The headers, with longer keys for those that differ only in their money.

    "Cost (BY24 $K)" beside "Cost (TY $K)" are cost_by24 and cost_ty.
    """
    for lengthen in (_key_with_prices, attrgetter("long_key")):
        claims = Counter(header.key for header in headers.values())
        for column, header in headers.items():
            if header.long_key and claims[header.key] > 1:
                headers[column] = header._replace(key=lengthen(header))
    return headers


def _key_with_prices(header: Header) -> str:
    """The key of a header without its currency and multiple, but with its words on prices."""
    if not header.power:
        return header.long_key
    return header_key(without_scale(header.text))
