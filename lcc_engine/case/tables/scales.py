"""Reads a unit and its multiple, as a header, a row of units or a number format gives them."""

import re
from typing import NamedTuple

from lcc_engine.case.tables.money.statements import (
    Basis,
    MoneyStatement,
    is_all_about_money,
    joined,
    mentions,
)
from lcc_engine.case.tables.unit_names import is_currency, is_unit
from lcc_engine.errors import Refusal

_LONGEST = 200
# The words for multiples, and their powers of ten.
_POWERS = {
    **dict.fromkeys(("k", "K", "T", "thousand", "thousands", "tsd", "000", "000s"), 3),
    **dict.fromkeys(("M", "m", "MM", "mn", "mio", "million", "millions"), 6),
    **dict.fromkeys(("B", "bn", "mrd", "billion", "billions"), 9),
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_TIMES = r"(?:[x×*] ?)?"
# The next four match a multiple and its unit: "1e-6/h", "1000 h", "million EUR" and "EUR '000".
_EXPONENT = re.compile(
    rf"{_TIMES}(?:1?[eE]\+?|10(?:\^|\*\*|(?=[-⁻⁰¹²³⁴-⁹])))"
    r"([-−⁻]?[0-9⁰¹²³⁴-⁹]{1,2})(?![0-9]) ?(.*)"
)
_ZEROS = re.compile(rf"{_TIMES}1((?:[ ,.']?000)+|00?)(?![0-9.,])(?:s\b)? ?(?:of )?(.*)")
_NAMED = "|".join(sorted(_POWERS, key=len, reverse=True))
_LEADING = re.compile(
    rf"['’]?((?i:thousands?|millions?|billions?|mio|mrd|tsd)|{_NAMED})\.? ?(?:of )?(.*)"
)
_TRAILING = re.compile(rf"([^ /]+?),? ?(?:in |[x×] ?1[ ,.]?)?['’]?({_NAMED})(/.*)?")
# What a k may multiply besides money.
_UNITS_OF_USE = ("", "h", "hr", "hrs", "hours", "cycles")
_PRICE_YEAR = re.compile(r"(?:19|20)[0-9]{2} (\S+)|(\S+) (?:19|20)[0-9]{2}")
_EACH = re.compile(r" ?(?:/|per )(?:unit|each|ea|pc|piece|item|part)$| each$", re.I)
_NO_UNIT = {
    "-",
    "–",
    "—",
    "1",
    "#",
    "no",
    "no.",
    "nr",
    "pc",
    "pcs",
    "pieces",
    "ea",
    "each",
    "units",
    "count",
    "number",
}
_YEAR_APART = re.compile(r"(?:^|\()[^(),;]+[,;] ?((?:19|20)[0-9]{2})\)?$")
_BEFORE_PER = re.compile(r"(?=/| per |^per |$)")
_PREFIXES = {0: "", 3: "k", 6: "M"}


class Scale(NamedTuple):
    """What is stated about some numbers.

    Attributes:
        unit: Their unit, or "".
        power: The power of ten that multiplies them.
        price_year: For money, the calendar year whose prices it is in.
        basis: For money, "constant" or "day", if it says which.
    """

    unit: str = ""
    power: int = 0
    price_year: int | None = None
    basis: Basis = ""

    def __str__(self) -> str:
        """As a user would type it, such as "kEUR, 2024 prices"."""
        if self.money.currency and self.power in _PREFIXES:
            unit = _PREFIXES[self.power] + self.unit
        elif self.power in (3, 5, 6, 7, 9) and (self.money.currency or not self.unit):
            unit = MoneyStatement(self.unit, self.power).scale_in_words
        elif self.power:
            unit = f"1e{self.power} {self.unit}".strip()
        else:
            unit = self.unit
        return ", ".join(filter(None, (unit, self.money.prices_in_words)))

    @property
    def money(self) -> MoneyStatement:
        """What it states about money. The currency of "EUR/h" is EUR."""
        amount = split_rate(self.unit)[0]
        currency = amount if is_currency(amount) else ""
        return MoneyStatement(currency, self.power, self.price_year, self.basis)


class Conflict(NamedTuple):
    """Two statements about a column that cannot both hold, and the units that would settle it."""

    cause: str
    choices: tuple[Scale, ...]


def read_scale(text: str) -> Scale | None:
    """What a text such as "h", "1000 h" or "FY24 $K" states; None if it is no unit."""
    plain = read_plain_scale(text)
    if plain is not None and not plain.money.currency:
        return plain
    try:
        money = read_money_scale(text)
    except Refusal:
        return plain
    if plain is not None:
        return plain._replace(price_year=money.price_year, basis=money.basis)
    return money if any(money) and is_all_about_money(text) else None


def read_money_scale(text: str) -> Scale:
    """What any text states about money, with what the money is for each of: "2024 $/kWh".

    Raises:
        Refusal: If the text contradicts itself.
    """
    found = mentions(text)
    money = joined(mention.statement for mention in found)
    # "(EUR, 2024)" has no other use for its year.
    if money.currency and not money.basis and (dated := _YEAR_APART.search(text)):
        money = money._replace(price_year=int(dated[1]), basis="constant")
    per = next((mention.per for mention in found if mention.statement.currency), "")
    unit = _EACH.sub("", money.currency + per)
    return Scale(unit, money.power, money.price_year, money.basis)


def split_rate(unit: str) -> tuple[str, str]:
    """A unit, cut before its first "/" or "per". "EUR/h" is "EUR" and "/h"."""
    amount, per = _BEFORE_PER.split(unit, maxsplit=1)
    return amount, f" {per}" if per.startswith("per") else per


def read_plain_scale(text: str) -> Scale | None:
    """The unit and the power of ten in a text that is just those, such as "k€"; else None."""
    text = _EACH.sub("", re.sub("^in ", "", text, flags=re.I))
    if not text or text.lower() in _NO_UNIT:
        return Scale()
    if dated := _PRICE_YEAR.fullmatch(text):
        money = dated[1] or dated[2]
        if is_currency(money):
            return Scale(money)
    for scale in multiples(text):
        if not scale.unit or could_be_unit(scale.unit):
            return scale
    return Scale(text) if could_be_unit(text) else None


def multiples(text: str) -> list[Scale]:
    """The ways to read a text as a multiple of something, which may or may not be a unit."""
    found = []
    if match := _EXPONENT.fullmatch(text):
        exponent, unit = match.groups()
        found.append(Scale(unit, int(exponent.translate(_SUPERSCRIPTS))))
    if match := _ZEROS.fullmatch(text):
        zeros, unit = match.groups()
        if unit or len(zeros) > 2:
            found.append(Scale(unit, zeros.count("0")))
    if (match := _LEADING.fullmatch(text)) and not is_currency(text):
        name, unit = match.groups()
        is_use = name == "k" and unit in _UNITS_OF_USE
        # Before anything but money or use, a letter is part of the unit: km, MWh, min.
        if len(name) > 2 or is_use or is_currency(unit.partition("/")[0]):
            found.append(Scale(unit, _POWERS.get(name) or _POWERS[name.lower()]))
    if match := _TRAILING.fullmatch(text):
        money, name, per = match.groups("")
        if is_currency(money):
            found.append(Scale(money + per, _POWERS[name]))
    return found


def could_be_unit(text: str) -> bool:
    """Whether a text is a unit, or would be one in a study that counts things of its own."""
    if len(text) > _LONGEST or (text[:1].isdigit() and not text.startswith("1/")):
        return False
    if is_unit(text):
        return True
    # So much for each of something that the study may count: EUR/round, per 1000 starts.
    rate = re.fullmatch(r"(.*?) ?(?:/|\bper )[0-9e, ]*[a-z]{3,}", text)
    return rate is not None and (rate[1] in ("", "1") or is_unit(rate[1]))
