"""Splits what a person typed, such as "$1.2M/year" or "0,18 EUR/kWh", into a number and a unit."""

import math
import re
from itertools import pairwise
from typing import NamedTuple


class Quantity(NamedTuple):
    """A finite number, its unparsed unit, and how the number was read if there was a choice."""

    number: float
    unit: str
    reading: str | None


class QuantityError(ValueError):
    """Text that is not one number with a unit."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return self.cause


class _Parts(NamedTuple):
    """A quantity cut up: "-$1.2M/year" is negative, with "$", "1.2" and then "M/year"."""

    is_negative: bool
    currency: str
    number: re.Match[str]
    rest: str


class _Magnitude(NamedTuple):
    """The power of ten that a word such as "million" gives, and the text after that word."""

    power: int
    rest: str
    reading: str | None = None


_LONGEST = 200  # characters
_EXAMPLE = 'Write a number and then its unit, such as "2000 h" or "15 EUR/h".'
_FORMULA = 'Write the result, or a formula that starts with "=", such as "=2 * 3 h".'
DOLLAR_HINT = (
    "A shell drops a $ and the digits after it, even in double quotes. "
    'If you typed one, write the currency\'s code in its place: "9500 USD".'
)

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u200a\u202f", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2019\u02bc", "'")
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")

# Real codes rather than any three capitals: "5 kVAR" and "90 m AGL" are not money.
_CODES = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP
    BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP
    GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS
    KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR
    MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RMB RON RSD RUB
    RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD
    TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR ZMW ZWG
"""
_LETTER = r"[^\W\d_]"
_MONEY = (
    r"(?:(?:US|AU|CA|NZ|HK|MX|NT|[ACRS])?\$|[€£¥₹₩₽₺₪₫₦₱₴฿]"
    rf"|(?:{'|'.join(_CODES.split())}"
    rf"|(?i:usd|eur|gbp|chf|jpy|cny|inr|aud|cad|euros?|dollars?))(?!{_LETTER}))"
)
_CURRENCY = re.compile(rf"(?<!{_LETTER}){_MONEY}")
_CODES_OF_SIGN = {
    "$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"},
    "US$": {"USD"},
    "A$": {"AUD"},
    "C$": {"CAD"},
    "€": {"EUR"},
    "£": {"GBP"},
    "¥": {"JPY", "CNY"},
    "₹": {"INR"},
}
# Whoever leads with one of these writes a decimal point. R$ is left out: Brazil writes a comma.
_POINT_SIGNS = {"$", "US$", "A$", "AU$", "C$", "CA$", "NZ$", "HK$", "S$", "£"}

_WORD_POWERS = {
    **dict.fromkeys(("thousand", "thousands", "tsd"), 3),
    **dict.fromkeys(("lakh", "lakhs"), 5),
    **dict.fromkeys(("million", "millions", "millionen", "mio", "mln"), 6),
    **dict.fromkeys(("crore", "crores"), 7),
    **dict.fromkeys(("billion", "billions", "bn", "mrd"), 9),
    "trillion": 12,
}
_SYMBOL_POWERS = {"k": 3, "K": 3, "M": 6}
# Away from money these are metres, millimetres, minutes, bytes and tons.
_MONEY_POWERS = {"m": 6, "mm": 6, "MM": 6, "mn": 6, "Mn": 6, "b": 9, "B": 9, "tn": 12}
_MAGNITUDE = re.compile(
    rf"(?:(?P<word>(?ai:{'|'.join(_WORD_POWERS)}))\.?|{'|'.join(_SYMBOL_POWERS | _MONEY_POWERS)})"
    rf"(?=$|[\s/]|{_MONEY})"
)

# The usual case, which is read at once. Three decimals could be a group of thousands, so they take
# the long way.
_PLAIN = re.compile(
    r"([0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,15}))?)(?: (%|/?[A-Za-z]+|[A-Za-z]+/[A-Za-z]+))?"
)
# A sign or an accountant's bracket, which may stand before or after a leading currency.
_START = re.compile(rf"([-+(]?) *(?:({_MONEY}) *([-+(]?) *)?")
# Digits with any marks; the ",-" of a round price or a last point; and an exponent in any spelling.
_NUMBER = re.compile(
    r"(?P<digits>[.,]?[0-9]+(?:[ _'.,][0-9]+)*)"
    r"(?:(?P<no_cents>[.,])--?(?![0-9])|(?P<point>\.)(?!\.))?"
    r"(?P<exponent>[eE][-+]?[0-9]+"
    r"| *[×xX*·⋅] *10(?:(?:\^|\*\*)(?:[-+]?[0-9]+|\([-+]?[0-9]+\))|[⁺⁻]?[⁰¹²³⁴-⁹]+))?"
)
_POWER = re.compile(r"([-+]?[0-9]+)\)?$")
# In 1,200 and 1.200 the mark could be for decimals or for thousands.
_EITHER_MARK = re.compile(r"([1-9][0-9]{0,2})([.,])([0-9]{3})")
_DECIMALS = r"(?:(?P<mark>[.,])(?P<decimals>[0-9]*))?"
_UNGROUPED = re.compile(rf"(?P<whole>[0-9]*)(?P<group>){_DECIMALS}")
_THOUSANDS = re.compile(
    rf"(?P<whole>[1-9][0-9]{{0,2}}(?P<group>[ _'.,])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*){_DECIMALS}"
)
_LAKHS = re.compile(rf"(?P<whole>[1-9][0-9]?(?:,[0-9]{{2}})+(?P<group>,)[0-9]{{3}}){_DECIMALS}")
_PERCENT = re.compile(r"[%‰]|(?:per ?cent|pct)\b", re.IGNORECASE)

_DIVISOR = (
    r"\s*(?:\(\s*)?[0-9]+(?:[.,'_][0-9]+| [0-9]{3})*(?:(?:[eE]|\^|\*\*)[-+]?[0-9]+|[⁰¹²³⁴-⁹]+)?"
)
# The digits that can be part of a unit. Any others after the number are a second number.
_NUMBER_IN_UNIT = re.compile(
    rf"\b(?i:per){_DIVISOR}"  # per 1e6 h
    rf"|/{_DIVISOR}(?=\s*(?:{_LETTER}|{_MONEY}))"  # L/100 km
    rf"|(?:(?<={_LETTER})|(?<=\)))\s*(?:\^|\*\*)\s*\(?[-+]?[0-9]+(?:\.[0-9]+)?"  # m^2
    rf"|(?<={_LETTER})(?:[0-9]+|[¹²³⁴]|⁻[¹²³⁴]|(?<=[A-Za-z])[₀-₉])"  # m2, CO2
    rf"|(?<={_LETTER})-[123](?=$|[/)\]]| {_LETTER}+-[123])"  # h-1, but not the range "1 h-2 h"
)
# "1h30", "4k7" and "1 e6" would otherwise pass for a unit with a digit in its name.
_RUN_ON = re.compile(rf"(?:[dhkKxXy]|hrs?|min|ft|[eE][-+]?|{_MONEY})[0-9]|[mM](?![23]\b)[0-9]")
_RANGE = re.compile(rf"(?:-|\.\.|…|~|±|\+/?-|\bto\b|\bor\b)\s*(?:{_MONEY}\s*)?\.?[0-9]")
_ARITHMETIC = re.compile(rf"^[-+*×÷·⋅^]|(?:[+*×÷·⋅^/]|\b[xX])[\s(]*(?:{_MONEY}\s*)?\.?[0-9]")
_FRACTION = re.compile(r"[/⁄]\s*(\.?[0-9].*)")
_PER = re.compile(r"(?:/|\bper\b)[\s(0-9.,e]*$")
# What shells leave of $5/h, $5k and $0.18, in which $0 is the shell's own name.
_LOST_DOLLARS = re.compile(r"/|[kKM]\b|\S*sh(?:\.exe)?\.[0-9]")
# No unit begins with one of these.
_STRAY = tuple("-+*×÷·⋅^±~…=<>.,;:_')!&|\\")


def read_quantity(text: str) -> Quantity:
    """The number in `text` and its unit, with a leading currency moved to the front of the unit.

    Unit names are not checked. Raises QuantityError for anything but one finite number.
    """
    if len(text) > _LONGEST:
        raise QuantityError(f"the value is over {_LONGEST} characters long", _EXAMPLE)
    plain = _PLAIN.fullmatch(text)
    if plain and not (plain[2] and _MAGNITUDE.match(plain[2])):
        return Quantity(float(plain[1]), plain[2] or "", None)

    text = text.translate(_TYPOGRAPHY).strip()
    parts = _split(text)
    magnitude = _only_magnitude(text, parts)
    _check_one_number(text, parts.number[0], magnitude.rest)
    unit = _join_unit(text, parts.currency, magnitude.rest)
    value, mark_reading = _read_size(text, parts, magnitude)
    if parts.is_negative and value:
        value = -value
    readings = [reading for reading in (mark_reading, magnitude.reading) if reading]
    if not readings:
        return Quantity(value, unit, None)
    return Quantity(value, unit, "; ".join(readings) + ".")


def is_known_code(word: str) -> bool:
    """Whether a word is the code of a real currency, as FTE and RPM are not."""
    return word in _CODES.split()


def as_in_formula(text: str) -> str | None:
    """A quantity as a formula must write it: "$1.2M/h" is 1200000 [$/h]. None for other text."""
    try:
        number, unit, _ = read_quantity(text)
    except QuantityError:
        return None
    return f"{number:.15g} [{unit}]" if unit else f"{number:.15g}"


def _read_size(text: str, parts: _Parts, magnitude: _Magnitude) -> tuple[float, str | None]:
    """The number without its sign, and how its mark was read if there was a choice."""
    number = parts.number
    written = number["digits"] + (number["no_cents"] or number["point"] or "")
    exponent = _POWER.search((number["exponent"] or "").translate(_SUPERSCRIPTS))
    is_percentage = bool(_PERCENT.match(magnitude.rest))
    digits, reading = _read_digits(
        written,
        refuse_comma=bool(is_percentage or magnitude.power or exponent),
        point_is_decimal=bool(is_percentage or exponent or parts.currency in _POINT_SIGNS),
    )
    power = magnitude.power
    if exponent:
        power += int(exponent[1])
    # Shifting the decimal exponent rounds once; 1.1 * 1e5 in floats is not 110000.
    value = float(f"{digits}e{power}")
    if math.isinf(value):
        raise QuantityError(f'"{text}" is too large to compute with', "Check the exponent.")
    if value == 0 and digits.strip("0."):
        remedy = "Check the exponent, or write 0."
        raise QuantityError(f'"{text}" is too small to tell from zero', remedy)
    return value, reading


def _split(text: str) -> _Parts:
    if not text:
        raise QuantityError("the value is empty", _EXAMPLE)
    start = _START.match(text)
    number = start and _NUMBER.match(text, start.end())
    if not start or not number:
        if text.lstrip("+-").partition(" ")[0].lower() in ("nan", "inf", "infinity", "∞"):
            raise QuantityError(f'"{text}" is not a finite number', _EXAMPLE)
        remedy = f'{_EXAMPLE} A formula starts with "=".'
        if _LOST_DOLLARS.match(text):
            remedy = f"{remedy} {DOLLAR_HINT}"
        raise QuantityError(f'"{text}" does not start with a number', remedy)
    if number[0].startswith(","):
        remedy = f"{DOLLAR_HINT} For a fraction, write 0.{number['digits'][1:]}."
        if not number["digits"][1:].isdigit():
            remedy = DOLLAR_HINT
        raise QuantityError(f'"{text}" starts with a comma', remedy)
    sign = start[1] + (start[3] or "")
    if len(sign) > 1:
        raise QuantityError(f'"{text}" has two signs', 'Write a negative amount as "-500 EUR".')
    rest = text[number.end() :]
    if sign == "(":
        rest = _close_bracket(text, rest)
    return _Parts(sign in ("-", "("), start[2] or "", number, rest)


def _close_bracket(text: str, rest: str) -> str:
    """The rest without the bracket that closes an accountant's negative, as in "(500 EUR)"."""
    depth = 1
    for index, character in enumerate(rest):
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if depth == 0:
            inside = rest[:index].rstrip()
            after = rest[index + 1 :].lstrip()
            if not after or after.startswith("/"):
                return inside + after
            return f"{inside} {after}"
    raise QuantityError(
        f'"{text}" has an unclosed bracket', 'Write a negative amount as "-500 EUR".'
    )


def _only_magnitude(text: str, parts: _Parts) -> _Magnitude:
    """The magnitude after the number. A second one, as in "2k million", is refused."""
    magnitude = _magnitude(parts.rest, parts.currency)
    if magnitude.power and _magnitude(f" {magnitude.rest}", parts.currency).power:
        raise QuantityError(f'"{text}" has two magnitudes', 'Keep one, as in "2.5M EUR".')
    return magnitude


def _magnitude(rest: str, currency: str) -> _Magnitude:
    """The magnitude that `rest` starts with. If there is none, its power is zero."""
    is_attached = not rest[:1].isspace()
    rest = rest.strip()
    match = _MAGNITUDE.match(rest)
    if not match:
        return _Magnitude(0, rest)
    name = match[0]
    after = rest[match.end() :].lstrip()
    if match["word"]:
        return _Magnitude(_WORD_POWERS[match["word"].lower()], after)
    is_money = bool(currency or _CURRENCY.match(after))
    if name in _MONEY_POWERS:
        if not is_money:
            return _Magnitude(0, rest)
        reading = None
        if name in ("m", "mm"):
            reading = (
                f'"{name}" next to money is read as million; '
                f'write "M" to say so, or "/{name}" for a length'
            )
        return _Magnitude(_MONEY_POWERS[name], after, reading)
    if name == "K" and not is_money:
        if not is_attached:
            return _Magnitude(0, rest)
        return _Magnitude(3, after, '"K" is read as thousand, not kelvin; write "k" to say so')
    return _Magnitude(_SYMBOL_POWERS[name], after)


def _check_one_number(text: str, number: str, rest: str) -> None:
    """Refuse a `rest` that carries on the number, which might otherwise be read as a unit."""
    if fraction := _FRACTION.match(rest):
        numerator = text.removesuffix(rest).strip() if text.endswith(rest) else number
        raise QuantityError(
            f'"{text}" could be a fraction or a rate',
            f'For a rate write "{numerator} per {fraction[1]}". '
            "For a fraction write a decimal, "
            'or a formula that starts with "=", such as "=1 h / 2".',
        )
    others = _NUMBER_IN_UNIT.sub("", rest)
    second_number = _RUN_ON.match(rest) or any(character.isnumeric() for character in others)
    if not second_number and not rest.startswith(_STRAY):
        return
    if rest.startswith(":"):
        raise QuantityError(
            f'"{text}" looks like a time or a ratio', 'Write one number, such as "1.5 h".'
        )
    if _RUN_ON.match(rest) is None and _RANGE.search(others):
        raise QuantityError(
            f'"{text}" is a range',
            'Write one number, or a range as { value = "6 h", low = "5 h", high = "7 h" }.',
        )
    if _ARITHMETIC.search(others) or rest.startswith(("x", "X")):
        raise QuantityError(f'"{text}" is arithmetic, not a number', _FORMULA)
    if second_number:
        raise QuantityError(
            f'"{text}" holds more than one number',
            'Write one number and one unit, such as "90 min", '
            'or a formula such as "=1 h + 30 min".',
        )
    raise QuantityError(f'"{text}" has a stray "{rest[0]}" after the number', _EXAMPLE)


def _join_unit(text: str, currency: str, rest: str) -> str:
    """The unit, from a leading currency and the text after the number."""
    # In "$5 USD" the code only says which dollar.
    if rest[:3] in _CODES_OF_SIGN.get(currency, ()) and _CURRENCY.match(rest):
        currency = ""
    unit = currency + rest if rest.startswith("/") else f"{currency} {rest}".strip()
    # One currency over another is an exchange rate.
    for first, second in pairwise(_CURRENCY.finditer(unit)):
        if not _PER.search(unit[first.end() : second.start()]):
            raise QuantityError(
                f'"{text}" names two currencies, {first[0]} and {second[0]}', "Keep one."
            )
    return unit


def _read_digits(
    written: str, *, refuse_comma: bool, point_is_decimal: bool
) -> tuple[str, str | None]:
    """The digits without group marks and with a decimal point, and the reading taken."""
    if either := _EITHER_MARK.fullmatch(written):
        digits, reading = _read_either_mark(either, refuse_comma=refuse_comma)
        return digits, None if point_is_decimal else reading
    match = (
        _UNGROUPED.fullmatch(written) or _THOUSANDS.fullmatch(written) or _LAKHS.fullmatch(written)
    )
    if not match or match["mark"] == match["group"]:
        raise QuantityError(
            f'"{written}" is not one number: its digits are not in groups of three',
            "Write it without group marks and with one decimal point, such as 1234567.8.",
        )
    whole = match["whole"].replace(match["group"], "")
    decimals = match["decimals"] or ""
    return f"{whole}.{decimals}", None


def _read_either_mark(match: re.Match[str], *, refuse_comma: bool) -> tuple[str, str]:
    """The digits of 1.200 or 1,200 as English has them, and a sentence that says so."""
    written = match[0]
    whole, mark, decimals = match.groups()
    as_thousands = whole + decimals
    # Any count of decimals but three is beyond doubt.
    as_decimal = f"{whole}.{decimals.rstrip('0')}".rstrip(".")
    if not decimals.endswith("0"):
        as_decimal += "0"
    if mark == ".":
        digits = as_decimal
        other = as_thousands
        role = "the point as a decimal point"
    elif refuse_comma:
        raise QuantityError(
            f'"{written}" is ambiguous: the comma could mark decimals or thousands',
            f"Write {as_decimal} or {as_thousands}.",
        )
    else:
        digits = as_thousands
        other = as_decimal
        role = "the comma as a thousands mark"
    advice = f"write {digits} or {other} to leave no doubt"
    return digits, f'"{written}" is read as {digits}, with {role}; {advice}'
