"""What a header says: its key, and the unit and multiplier that it gives to the numbers below it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from lcc_engine.case.tables.grid import column_letters, narrow
from lcc_engine.case.tables.unit_names import is_currency, is_unit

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
_POWERS = {
    **dict.fromkeys(("k", "K", "T", "thousand", "thousands", "tsd", "000", "000s"), 3),
    **dict.fromkeys(("M", "m", "MM", "mn", "mio", "million", "millions"), 6),
    **dict.fromkeys(("B", "bn", "mrd", "billion", "billions"), 9),
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_TIMES = r"(?:[x×*] ?)?"
_EXPONENT = re.compile(
    rf"{_TIMES}(?:1?[eE]\+?|10(?:\^|\*\*|(?=[-⁻⁰¹²³⁴-⁹])))([-−⁻]?[0-9⁰¹²³⁴-⁹]{{1,2}})(?![0-9]) ?(.*)"
)
_ZEROS = re.compile(rf"{_TIMES}1((?:[ ,.']?000)+|00?)(?![0-9.,])(?:s\b)? ?(?:of )?(.*)")
_NAMED = "|".join(sorted(_POWERS, key=len, reverse=True))
_LEADING = re.compile(
    rf"['’]?((?i:thousands?|millions?|billions?|mio|mrd|tsd)|{_NAMED})\.? ?(?:of )?(.*)"
)
_TRAILING = re.compile(rf"([^ /]+?),? ?(?:in |[x×] ?1[ ,.]?)?['’]?({_NAMED})(/.*)?")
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


class Header(NamedTuple):
    key: str
    text: str
    unit: str = ""
    power: int = 0  # of ten
    aside: str = ""  # bracketed words that are neither a unit nor part of the key


def header_key(text: str) -> str:
    """The name that a header goes by: "Unit Price" is unit_price."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", text.lower())).strip("_")


def possible_keys(text: str) -> set[str]:
    """The keys that a header could have, whether or not its last part turns out to be a unit."""
    return {header_key(text), *(header_key(stem) for stem, _ in _splits(text))}


def _splits(text: str) -> list[tuple[str, str]]:
    matches = (pattern.fullmatch(narrow(text)) for pattern in _SPLITS if len(text) <= _LONGEST)
    return [(match[1], match[2].strip()) for match in matches if match and header_key(match[1])]


def read_headers(texts: dict[int, str], expect: Collection[str]) -> dict[int, Header]:
    """The headers of one row, by column. They are read together, since "(min)" beside "(max)" is not minutes."""
    stems = Counter(key for text in texts.values() for key in possible_keys(text))
    ranged = {
        stem for text in texts.values() for stem, rest in _splits(text) if rest.lower() == "max"
    }
    lone = {key for key in expect if stems[key] == 1}
    headers = {column: _read_header(text, lone, ranged) for column, text in texts.items()}
    return {
        column: header
        if header.key
        else header._replace(key=f"column_{column_letters(column).lower()}")
        for column, header in headers.items()
    }


def _read_header(text: str, expected: set[str], ranged: set[str]) -> Header:
    splits = [
        (stem, rest)
        for stem, rest in _splits(text)
        if not (stem in ranged and rest.lower() == "min")
    ]
    for stem, rest in splits:
        if text == f"{stem}(s)" and is_unit(f"{stem.lower()}s"):
            return Header(header_key(f"{stem}s"), text)
        if scale := read_scale(rest):
            return Header(header_key(stem), text, *scale)
    for stem, rest in splits:
        if header_key(stem) in expected and narrow(text).rstrip(" *:").endswith((")", "]")):
            # A study may count things of its own, such as rounds or starts. And a multiple must not get lost.
            if _PLURAL.fullmatch(rest) or _multiples(rest):
                return Header(header_key(stem), text, rest)
            return Header(header_key(stem), text, aside=rest)
    return Header(header_key(text), text)


def read_scale(text: str) -> tuple[str, int] | None:
    """The unit and the power of ten in text such as "h", "1000 h" or "k€"; None if it is anything else."""
    text = _EACH.sub("", re.sub("^in ", "", text, flags=re.I))
    if not text or text.lower() in _NO_UNIT:
        return "", 0
    if (dated := _PRICE_YEAR.fullmatch(text)) and is_currency(dated[1] or dated[2]):
        return dated[1] or dated[2], 0
    for unit, power in _multiples(text):
        if not unit or _could_be_unit(unit):
            return unit, power
    return (text, 0) if _could_be_unit(text) else None


def _multiples(text: str) -> list[tuple[str, int]]:
    found = []
    if match := _EXPONENT.fullmatch(text):
        found.append((match[2], int(match[1].translate(_SUPERSCRIPTS))))
    if (match := _ZEROS.fullmatch(text)) and (match[2] or len(match[1]) > 2):
        found.append((match[2], match[1].count("0")))
    if (match := _LEADING.fullmatch(text)) and not is_currency(text):
        name, unit = match.groups()
        hours = name == "k" and unit in ("", "h", "hr", "hrs", "hours", "cycles")
        # Before anything but money, a letter is part of the unit: km, MWh, min.
        if len(name) > 2 or hours or is_currency(unit.partition("/")[0]):
            found.append((unit, _POWERS.get(name) or _POWERS[name.lower()]))
    if (match := _TRAILING.fullmatch(text)) and is_currency(match[1]):
        found.append((match[1] + (match[3] or ""), _POWERS[match[2]]))
    return found


def _could_be_unit(text: str) -> bool:
    if len(text) > _LONGEST or (text[:1].isdigit() and not text.startswith("1/")):
        return False
    if is_unit(text):
        return True
    # So much for each of something that the study may count: EUR/round, per 1000 starts.
    rate = re.fullmatch(r"(.*?) ?(?:/|\bper )[0-9e, ]*[a-z]{3,}", text)
    return rate is not None and (rate[1] in ("", "1") or is_unit(rate[1]))
