"""Reads a unit as people write it. pint never sees this text, since it misreads too much of it."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from lcc_engine.errors import Refusal
from lcc_engine.formula.currencies import (
    HUNDREDTHS,
    NAMED_CENTS,
    SIGNS,
    currency_code,
    currency_of_cents,
    hundredth_of,
)
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.formula.unit_hints import unknown_currency, unknown_unit
from lcc_engine.formula.units import HIGHEST_POWER, Unit, UnitSystem, unit_system

_LONGEST = 200  # characters
_MOST_TERMS = 10
_LARGEST_DIVISOR = 1e12

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<power>(?:\^|\*\*)\s*-?[0-9]{1,2}(?:\.[0-9]{1,3})?|[²³]|⁻¹)
    | (?P<number>10\^[0-9]{1,2}
        |[0-9]+(?:[ ,][0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?:[eE]\+?[0-9]{1,2})?)
    | (?P<word>\$cents|(?:US|A|C)?[$€£¥₹%¢]|[^\W\d²³¹]*CO2e\b|[^\W\d²³¹]+[23]?(?![0-9]))
    | (?P<sign>[/*·()-]))""",
    re.VERBOSE,
)
# A leading zero or three decimals could be a mistyped or a grouped number.
_DOUBTFUL_NUMBER = re.compile(r"0|[0-9]+\.[0-9]{3}$")


def _as_one_word(cents: re.Match[str]) -> str:
    """Cents of a named currency as one word, such as "EURcents" or "$cents"."""
    currency = currency_of_cents(cents)
    return "$cents" if currency == "$" else f"{currency_code(currency)}cents"


_PER_CENT = re.compile(r"\bper\s?cent\b", re.I)
# What people write, and what is read in its place. They are replaced in this order.
_PHRASES: list[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]]] = [
    (
        re.compile(
            r"\b(?:man|person|labou?r|flight|flying|operating)[ -](?:hours?|hrs?|h)\b", re.I
        ),
        "h",
    ),
    (re.compile(r"\bp\.\s?a\.?$", re.I), "/year"),
    (_PER_CENT, "%"),
    (re.compile(r"\bper\b", re.I), "/"),
    (re.compile(r"\bmph\b", re.I), "mi/h"),
    (re.compile(r"\bfailures?\s*(?=/)", re.I), ""),
    (re.compile(r"(?:(?<=/)\s*(?:billion|bn)\b|^billions? (?:of )?)", re.I), "1e9 "),
    (re.compile(r"(?:(?<=/)\s*(?:million|mio)\b\.?|^millions? (?:of )?)", re.I), "1e6 "),
    (re.compile(r"(?:(?<=/)\s*thousand\b|^thousands? (?:of )?)", re.I), "1000 "),
    (re.compile(r"(?<=/)\s*(10{0,2}) ?k(?= )"), r"\g<1>e3"),
    (re.compile(r"(?<=/)\s*(10{0,2}) ?(?:M|million)(?= )"), r"\g<1>e6"),
    (re.compile(r"\b10([³⁶⁹])"), lambda power: f"1e{unicodedata.digit(power[1])} "),
    (re.compile(r"CO₂", re.I), "CO2"),
    (re.compile(r"CO2[ -]?(?:equivalents?|equiv|eq|e)\b\.?", re.I), "CO2e"),
    (re.compile(r"\b([kM]t)[ -](?=CO2)"), r"\1"),
    (NAMED_CENTS, _as_one_word),
    (re.compile(r"^FITS?$"), "/1e9 h"),
    (re.compile(r"^FPMH$", re.I), "/1e6 h"),
    (re.compile(r"(?<=[a-z])\.$"), ""),
    (re.compile(r"(?<=[a-zA-Z])-([1-3])\b"), r"^-\1"),
]
_LATER_PHRASE = re.compile(
    r"CO[2₂]|(?:/|per )\s*(?:billion|bn|mio|10[³⁶⁹]|10* ?(?:k|M|million) )", re.I
)
_SUPERSCRIPTS = {"²": 2.0, "³": 3.0, "⁻¹": -1.0}
_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6}
# Letter case changes the meaning of these, so it is not forgiven.
_EXACT = {"mW", "mWh", "mJ", "M", "Mm", "GBp", "G", "S", "T"}
# Of these the first letter must be as written, since m is a thousandth and M a million.
_MILLI_OR_MEGA = {"mL", "mbar", "MPa", "MVA", "MVAh", "Mvar", "Mkm", "Mcycle", "Mcycles"}
# In other capitals these are other things: pa is per annum, and MTCO2e is in metric tons.
_ONLY_AS_WRITTEN = {"Pa", "PJ", "MtCO2e", "MtCO2"}
_CODE_AND_CENTS = re.compile(r"([A-Z]{3}|\$)cents")


class WrittenUnit(NamedTuple):
    """A unit as it was read.

    Attributes:
        unit: The unit, with the study's currency in place of any other.
        multiplier: The factor that comes from writing `per 1e6 h` or `kEUR`.
        currencies: The other currencies that it names, with their powers.
    """

    unit: Unit
    multiplier: float
    currencies: tuple[tuple[str, float], ...]


class _Term(NamedTuple):
    """A word or a number in a unit, and its power, which is negative below the line."""

    base: str | float
    power: float


class _Meaning(NamedTuple):
    """What a word stands for: kEUR is a multiple of EUR, and m3 a power of m."""

    name: str
    multiple: float = 1.0
    power: int = 1


# Abbreviations of a rate. Those in capitals may be written in any letter case.
_ABBREVIATIONS = {
    "FPMK": _Meaning("km", multiple=1e-6, power=-1),
    "FPMC": _Meaning("cycle", multiple=1e-6, power=-1),
    "pa": _Meaning("year", power=-1),
}


@lru_cache(maxsize=4096)
def read_unit(text: str, system: UnitSystem) -> WrittenUnit:
    """The unit that a text such as `kEUR per 1000 h` names. Any other text is refused."""
    if len(text) > _LONGEST:
        cause = f"has a unit of more than {_LONGEST} characters"
        raise Refusal(cause, "Write a unit such as EUR/h.")
    factors: dict[str, float] = {}
    multiplier = 1.0
    terms = _TermReader(text).read()
    for base, power in terms:
        if isinstance(base, float):
            multiplier *= base**power
            continue
        meaning = _look_up(base, system)
        factors[meaning.name] = factors.get(meaning.name, 0) + power * meaning.power
        multiplier *= meaning.multiple**power
    foreign = tuple((code, factors.pop(code)) for code in system.foreign if code in factors)
    if foreign and system.currency:
        money_power = factors.pop(system.currency, 0) + sum(power for _, power in foreign)
        factors = {system.currency: money_power, **factors}
    unit = system.unit(factors)
    # A multiple of nothing, such as "1000", is a number that has strayed into the unit.
    if terms and terms[0].power > 0 and _is_multiple(terms[0].base) and not unit.dimension:
        raise _unreadable(text)
    return WrittenUnit(unit, multiplier, foreign)


def _is_multiple(base: str | float) -> bool:
    """Whether a term is a thousand, a million or the like, which may stand before a unit."""
    return base in (1e3, 1e6, 1e9, 1e12)


def _unreadable(text: str) -> Refusal:
    cause = f'has a unit that cannot be read: "{text}"'
    return Refusal(cause, "Write a unit such as h, EUR/h or kWh/day.")


def has_later_word(text: str) -> bool:
    """Whether a unit has a word that release 0.1.0 did not know, such as kBtu or cents."""
    text = _PER_CENT.sub("%", text)
    words = re.findall(r"[^\W\d]+|¢", text.lower())
    has_phrase = _LATER_PHRASE.search(text) or NAMED_CENTS.search(text)
    return bool(has_phrase) or not _later_words().isdisjoint(words)


@cache
def _later_words() -> frozenset[str]:
    system = unit_system()
    spellings = system.spellings.keys() - system.reserved
    return frozenset(word.lower() for word in (*spellings, *_ABBREVIATIONS, *HUNDREDTHS))


class _TermReader:
    """Splits a unit into terms. What follows `/` is below the line until the next `*`."""

    def __init__(self, text: str) -> None:
        self._written = text
        self._terms: list[_Term] = []
        # A side is 1 above the line and -1 below it. This one is within the innermost brackets.
        self._side = 1
        # The side of the whole unit's line that each open bracket is on.
        self._brackets: list[int] = []
        self._needs_term = False

    def read(self) -> list[_Term]:
        """The terms, in the order in which they are written."""
        text = self._written
        for phrase, replacement in _PHRASES:
            text = phrase.sub(replacement, text)
        text = text.strip()
        position = 0
        while position < len(text):
            token = _TOKEN.match(text, position)
            if token is None:
                raise _unreadable(self._written)
            word = token[0].strip()
            if token["word"]:
                self._terms.append(_Term(word, self._side * self._bracket_side()))
            elif token["number"]:
                self._add_number(word)
            elif token["power"]:
                self._raise_last_term(word, follows_bracket=text[:position].endswith(")"))
            else:
                self._follow_sign(word)
            self._needs_term = bool(token["sign"]) and word != ")"
            position = token.end()
        if self._needs_term or self._brackets or len(self._terms) > _MOST_TERMS:
            raise _unreadable(self._written)
        return self._terms

    def _bracket_side(self) -> int:
        return self._brackets[-1] if self._brackets else 1

    def _add_number(self, word: str) -> None:
        """Take a divisor, as in `/1e6 h`, or the first term of `1/h` or `10^6 h`."""
        number = float(re.sub("[ ,]", "", word).replace("10^", "1e"))
        if not 1 <= number <= _LARGEST_DIVISOR or _DOUBTFUL_NUMBER.match(word):
            raise _unreadable(self._written)
        if self._side > 0 and (self._terms or not (number == 1 or _is_multiple(number))):
            raise _unreadable(self._written)
        self._terms.append(_Term(number, self._side * self._bracket_side()))

    def _raise_last_term(self, word: str, *, follows_bracket: bool) -> None:
        """Take a power, which only a word can have."""
        if self._needs_term or follows_bracket or not self._terms:
            raise _unreadable(self._written)
        base, power = self._terms.pop()
        power *= _SUPERSCRIPTS.get(word) or float(word.lstrip("^*").strip())
        if not isinstance(base, str) or abs(power) > HIGHEST_POWER:
            raise _unreadable(self._written)
        self._terms.append(_Term(base, power))

    def _follow_sign(self, sign: str) -> None:
        """Take a bracket or an operator. A hyphen, as in `t-km`, joins words on the same side."""
        if sign == "(":
            self._brackets.append(self._side * self._bracket_side())
            self._side = 1
            return
        if self._needs_term or (sign != "/" and not self._terms):
            raise _unreadable(self._written)
        if sign == ")":
            if not self._brackets:
                raise _unreadable(self._written)
            closed = self._brackets.pop()
            self._side = closed * self._bracket_side()
        elif sign == "/":
            self._side = -1
        elif sign != "-":
            self._side = 1


def _look_up(word: str, system: UnitSystem) -> _Meaning:
    currencies = (system.currency, *system.foreign)
    if name := _unit_name(word, system):
        # A sign such as $ is always known, though the study may not have its currency.
        if name in SIGNS.values() and name not in currencies:
            raise unknown_currency(name, system)
        return _Meaning(name)
    if word[-1] in "23" and _unit_name(word[:-1], system):
        return _Meaning(_look_up(word[:-1], system).name, power=int(word[-1]))
    if word[0] in _MULTIPLES and word[1:] in currencies:
        return _Meaning(word[1:], multiple=_MULTIPLES[word[0]])
    if meaning := _ABBREVIATIONS.get(word) or _ABBREVIATIONS.get(word.upper()):
        return meaning
    if code := _currency_of_hundredth(word, system):
        return _Meaning(code, multiple=0.01)
    raise unknown_unit(word, system)


def _unit_name(word: str, system: UnitSystem) -> str | None:
    """The unit that a word spells, in any letter case unless that would change its meaning."""
    if word in system.spellings or word in _EXACT:
        return system.spellings.get(word)
    for spelling, name in system.spellings.items():
        if spelling.lower() == word.lower() and (
            spelling in system.reserved or _has_same_prefix(word, spelling)
        ):
            return name
    return None


def _has_same_prefix(word: str, spelling: str) -> bool:
    """Whether a word in other capitals still names a symbol: mpa could be MPa or mPa."""
    if spelling in _ONLY_AS_WRITTEN:
        return False
    return spelling not in _MILLI_OR_MEGA or word[0] == spelling[0]


def _currency_of_hundredth(word: str, system: UnitSystem) -> str | None:
    """The currency that a word such as "pence" or "USDcents" is a hundredth of, if it is one.

    Cents alone are those of the study's currency, unless it also uses another that has cents.
    """
    currencies = (system.currency, *system.foreign)
    possible = hundredth_of(word)
    if named := _CODE_AND_CENTS.fullmatch(word):
        possible = (system.spellings.get(named[1], named[1]),)
    if len(possible) == 1 and possible[0] not in currencies:
        raise unknown_currency(possible[0], system)
    if len(possible) <= 1:
        return possible[0] if possible else None
    used = [code for code in currencies if code in possible]
    if used == [system.currency]:
        return system.currency
    if len(used) > 1:
        cause = f"is in {word}, which could be those of {' or '.join(map(str, used))}"
    else:
        study = f"is in {system.currency}" if system.currency else "has no currency"
        cause = f"is in {word}, but the study {study}"
    codes = [str(code) for code in used or possible[:2]]
    if possible != hundredth_of("cents"):
        raise Refusal(cause, f"Divide by 100, and write it in {' or '.join(codes)}.")
    choices = " or ".join(f'"{code} cents"' for code in codes)
    raise Refusal(cause, f"Name the currency: write {choices}.")


def read_measure(
    text: str, system: UnitSystem, default_unit: str = ""
) -> tuple[float, WrittenUnit, str | None]:
    """A quantity as typed: its number, its unit, and the reading taken if there were two."""
    try:
        number, unit, reading = read_quantity(text)
    except QuantityError as error:
        raise Refusal(f"cannot be read: {error.cause}", error.remedy) from None
    return number, read_unit(unit or default_unit, system), reading
