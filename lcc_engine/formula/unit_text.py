"""Reads a unit as people write it. pint never sees this text, because it misreads too much of it."""

import re
from functools import lru_cache
from typing import NamedTuple

from lcc_engine.errors import Refusal, nearest
from lcc_engine.formula.currencies import is_code
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.formula.units import Unit, UnitSystem

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<power>(?:\^|\*\*)\s*-?[0-9]{1,2}(?:\.[0-9]{1,3})?|[²³]|⁻¹)
    | (?P<number>10\^[0-9]{1,2}|[0-9]+(?:[ ,][0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?:[eE]\+?[0-9]{1,2})?)
    | (?P<word>(?:US|A|C)?[$€£¥₹%]|[^\W\d²³¹]+[23]?(?![0-9]))
    | (?P<sign>[/*·()-]))""",
    re.VERBOSE,
)
_PHRASES = [
    (
        re.compile(
            r"\b(?:man|person|labou?r|flight|flying|operating)[ -](?:hours?|hrs?|h)\b", re.I
        ),
        "h",
    ),
    (re.compile(r"\bp\.\s?a\.?$", re.I), "/year"),
    (re.compile(r"\bper\s?cent\b", re.I), "%"),
    (re.compile(r"\bper\b", re.I), "/"),
    (re.compile(r"\bmph\b", re.I), "mi/h"),
    (re.compile(r"\bfailures?\s*(?=/)", re.I), ""),
    (re.compile(r"(?<=/)\s*million\b", re.I), "1e6"),
    (re.compile(r"(?<=/)\s*thousand\b", re.I), "1000"),
    (re.compile(r"^FITS?$"), "/1e9 h"),
    (re.compile(r"^FPMH$", re.I), "/1e6 h"),
    (re.compile(r"(?<=[a-z])\.$"), ""),
    (re.compile(r"(?<=[a-zA-Z])-([1-3])\b"), r"^-\1"),
]
_SUPERSCRIPTS = {"²": 2.0, "³": 3.0, "⁻¹": -1.0}
_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6}
_AMBIGUOUS = {
    "nm": "Write nmi for nautical miles.",
    "gal": "Write usgal or impgal.",
    "gallon": "Write usgal or impgal.",
    "ton": "Write t for tonnes, or give the mass in kg or lb.",
}
# Letter case changes the meaning of these, so it is not forgiven.
_EXACT = {"mW", "mWh", "mJ", "M", "Mm", "G", "S", "T"}


class WrittenUnit(NamedTuple):
    unit: Unit  # with the study's currency in place of any other
    multiplier: float  # from `per 1e6 h` or `kEUR`
    currencies: tuple[tuple[str, float], ...]  # the other currencies named, with their powers


@lru_cache(maxsize=4096)
def read_unit(text: str, system: UnitSystem) -> WrittenUnit:
    if len(text) > 200:
        raise Refusal("has a unit of more than 200 characters", "Write a unit such as EUR/h.")
    factors: dict[str, float] = {}
    multiplier = 1.0
    for word, power in _terms(text):
        if isinstance(word, float):
            multiplier *= word**power
            continue
        name, multiple, dimensions = _look_up(word, system)
        factors[name] = factors.get(name, 0) + power * dimensions
        multiplier *= multiple**power
    foreign = tuple((code, factors.pop(code)) for code in system.foreign if code in factors)
    if foreign and system.currency:
        factors = {
            system.currency: factors.pop(system.currency, 0) + sum(p for _, p in foreign)
        } | factors
    return WrittenUnit(system.unit(factors), multiplier, foreign)


def _terms(text: str) -> list[tuple[str | float, float]]:
    """Each word or number with its power. What follows `/` is below the line until the next `*`."""
    unreadable = Refusal(
        f'has a unit that cannot be read: "{text}"', "Write a unit such as h, EUR/h or kWh/day."
    )
    for phrase, replacement in _PHRASES:
        text = phrase.sub(replacement, text)
    text = text.strip()
    terms: list[tuple[str | float, float]] = []
    outer: list[int] = []
    side, position, awaiting = 1, 0, False
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            raise unreadable
        position, word = token.end(), token[0].strip()
        group = outer[-1] if outer else 1
        if token["word"]:
            terms.append((word, side * group))
        elif token["number"]:
            number = float(re.sub("[ ,]", "", word).replace("10^", "1e"))
            if (
                not 1 <= number <= 1e12
                or (side > 0 and (terms or number != 1))
                or re.match("0|[0-9]+\\.[0-9]{3}$", word)
            ):
                raise unreadable
            terms.append((number, side * group))
        elif token["power"]:
            if (
                awaiting
                or not terms
                or text[: token.start()].endswith(")")
                or not isinstance(terms[-1][0], str)
            ):
                raise unreadable
            exponent = _SUPERSCRIPTS.get(word) or float(word.lstrip("^*").strip())
            terms[-1] = (terms[-1][0], terms[-1][1] * exponent)
            if abs(terms[-1][1]) > 12:
                raise unreadable
        elif word == "(":
            outer.append(side * group)
            side = 1
        elif awaiting or (word == ")" and not outer) or (word != "/" and not terms):
            raise unreadable
        elif word == ")":
            side = outer.pop() * (outer[-1] if outer else 1)
        elif word != "-":
            side = -1 if word == "/" else 1
        awaiting = bool(token["sign"]) and word != ")"
    if awaiting or outer or len(terms) > 10:
        raise unreadable
    return terms


def _look_up(word: str, system: UnitSystem) -> tuple[str, float, int]:
    """The unit's name, its multiple (kEUR) and its power (m3)."""
    spellings = system.spellings
    name = spellings.get(word)
    if name is None and word not in _EXACT:
        name = next(
            (name for known, name in spellings.items() if known.lower() == word.lower()), None
        )
    if name is None and word[-1] in "23":
        name, _, _ = _look_up(word[:-1], system)
        return name, 1.0, int(word[-1])
    if name is None and word[0] in _MULTIPLES and word[1:] in (system.currency, *system.foreign):
        return word[1:], _MULTIPLES[word[0]], 1
    if name is not None and (not is_code(name) or name in (system.currency, *system.foreign)):
        return name, 1.0, 1
    raise _unknown(name or word, system)


def _unknown(word: str, system: UnitSystem) -> Refusal:
    if is_code(word) and system.currency is None:
        return Refusal(
            f"is in {word}, but the study has no currency",
            f'Add currency = "{word}" under [study].',
        )
    if is_code(word):
        return Refusal(
            f"is in {word}, but the study is in {system.currency}",
            f'If {word} is a currency, add exchange = {{ {word} = "... {system.currency}" }} under [study].',
        )
    if remedy := _AMBIGUOUS.get(word.lower().removesuffix("s")):
        return Refusal(f'has the unit "{word}", which means more than one thing', remedy)
    if word in _MULTIPLES:
        return Refusal(
            f'has "{word}" where a unit should be',
            "Write the number in full, or like 1.2e6 or 5e3.",
        )
    # A symbol one letter away is another unit (Mt and t, mL and mile), not a misspelling.
    match = nearest(word, system.spellings) if len(word) > 2 else None
    remedy = f'To count things, declare them under [study]: units = ["{word}"].'
    return Refusal(
        f'has an unknown unit, "{word}"', f"Did you mean {match}? {remedy}" if match else remedy
    )


def read_measure(
    text: str, system: UnitSystem, default_unit: str = ""
) -> tuple[float, WrittenUnit, str | None]:
    """A quantity as typed: its number, its unit, and which reading was taken if there were two."""
    try:
        number, unit, reading = read_quantity(text)
    except QuantityError as error:
        raise Refusal(f"cannot be read: {error.cause}", error.remedy) from None
    return number, read_unit(unit or default_unit, system), reading
