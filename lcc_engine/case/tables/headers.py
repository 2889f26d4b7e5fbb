"""What a header says: its key, and the unit and multiple of the numbers below it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from lcc_engine.case.tables.grid import column_letters, narrow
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
_PLURAL = re.compile(r"[a-z]{2,}[^\Wsu]s")


class Scale(NamedTuple):
    """A unit, which is "" if there is none, and the power of ten that multiplies it."""

    unit: str = ""
    power: int = 0


class Header(NamedTuple):
    """What the header of a column says.

    Attributes:
        key: The name that the column goes by.
        text: The header as written.
        unit: The unit of the numbers below it, or "".
        power: The power of ten that multiplies them.
        aside: Words in brackets that are neither a unit nor part of the key.
    """

    key: str
    text: str
    unit: str = ""
    power: int = 0
    aside: str = ""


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
        headers[column] = header
    return headers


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
        if scale := read_scale(rest):
            return Header(header_key(stem), text, scale.unit, scale.power)
    ends_in_brackets = narrow(text).rstrip(" *:").endswith((")", "]"))
    for stem, rest in splits:
        if ends_in_brackets and header_key(stem) in expected:
            # A study may count things of its own, such as rounds or starts. And a multiple must
            # not get lost.
            if _PLURAL.fullmatch(rest) or _multiples(rest):
                return Header(header_key(stem), text, rest)
            return Header(header_key(stem), text, aside=rest)
    return Header(header_key(text), text)


def read_scale(text: str) -> Scale | None:
    """The unit and the power of ten in a text such as "h", "1000 h" or "k€"; else None."""
    text = _EACH.sub("", re.sub("^in ", "", text, flags=re.I))
    if not text or text.lower() in _NO_UNIT:
        return Scale()
    if dated := _PRICE_YEAR.fullmatch(text):
        money = dated[1] or dated[2]
        if is_currency(money):
            return Scale(money)
    for scale in _multiples(text):
        if not scale.unit or _could_be_unit(scale.unit):
            return scale
    return Scale(text) if _could_be_unit(text) else None


def _multiples(text: str) -> list[Scale]:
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


def _could_be_unit(text: str) -> bool:
    """Whether a text is a unit, or would be one in a study that counts things of its own."""
    if len(text) > _LONGEST or (text[:1].isdigit() and not text.startswith("1/")):
        return False
    if is_unit(text):
        return True
    # So much for each of something that the study may count: EUR/round, per 1000 starts.
    rate = re.fullmatch(r"(.*?) ?(?:/|\bper )[0-9e, ]*[a-z]{3,}", text)
    return rate is not None and (rate[1] in ("", "1") or is_unit(rate[1]))
