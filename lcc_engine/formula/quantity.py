"""Split what a person typed, such as "$1.2M/year" or "0,18 EUR/kWh", into a number and a unit."""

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


_LONGEST = 200
_EXAMPLE = 'Write a number and then its unit, such as "2000 h" or "15 EUR/h".'
_FORMULA = 'Write the result, or a formula that starts with "=", such as "=2 * 3 h".'

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u200a\u202f", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2019\u02bc", "'")
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")

# Real codes rather than any three capitals: "5 kVAR" and "90 m AGL" are not money.
_CODES = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD
    CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ
    GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP
    LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB
    PEN PGK PHP PKR PLN PYG QAR RMB RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL
    THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR
    ZMW ZWG
"""
_LETTER = r"[^\W\d_]"
_MONEY = (
    r"(?:(?:US|AU|CA|NZ|HK|MX|NT|[ACRS])?\$|[€£¥₹₩₽₺₪₫₦₱₴฿]"
    rf"|(?:{'|'.join(_CODES.split())}|(?i:usd|eur|gbp|chf|jpy|cny|inr|aud|cad|euros?|dollars?))(?!{_LETTER}))"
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

# Three decimals could be a group of thousands, so they take the long way.
_PLAIN = re.compile(
    r"([0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,15}))?)(?: (%|/?[A-Za-z]+|[A-Za-z]+/[A-Za-z]+))?"
)
_START = re.compile(rf"([-+(]?) *(?:({_MONEY}) *([-+(]?) *)?")
_NUMBER = re.compile(
    r"(?P<digits>[.,]?[0-9]+(?:[ _'.,][0-9]+)*)"
    r"(?:(?P<no_cents>[.,])--?(?![0-9])|(?P<point>\.)(?!\.))?"
    r"(?P<exponent>[eE][-+]?[0-9]+"
    r"| *[×xX*·⋅] *10(?:(?:\^|\*\*)(?:[-+]?[0-9]+|\([-+]?[0-9]+\))|[⁺⁻]?[⁰¹²³⁴-⁹]+))?"
)
_POWER = re.compile(r"([-+]?[0-9]+)\)?$")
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
    negative, currency, number, rest = _split(text)
    power, rest, magnitude_reading = _take_magnitude(text, rest, currency)
    _check_one_number(text, number[0], rest)
    unit = _join_unit(text, currency, rest)

    written = number["digits"] + (number["no_cents"] or number["point"] or "")
    exponent = _POWER.search((number["exponent"] or "").translate(_SUPERSCRIPTS))
    percent = bool(_PERCENT.match(rest))
    digits, mark_reading = _read_digits(
        written,
        refuse_comma=bool(percent or power or exponent),
        point_is_decimal=bool(percent or exponent or currency in _POINT_SIGNS),
    )
    # Shifting the decimal exponent rounds once; 1.1 * 1e5 in floats is not 110000.
    value = float(f"{digits}e{power + (int(exponent[1]) if exponent else 0)}")
    if math.isinf(value):
        raise QuantityError(f'"{text}" is too large to compute with', "Check the exponent.")
    if value == 0 and digits.strip("0."):
        raise QuantityError(
            f'"{text}" is too small to tell from zero', "Check the exponent, or write 0."
        )

    reading = "; ".join(filter(None, (mark_reading, magnitude_reading)))
    return Quantity(
        -value if negative and value else value, unit, f"{reading}." if reading else None
    )


def _split(text: str) -> tuple[bool, str, re.Match[str], str]:
    """Whether the value is negative, its leading currency, its number and what follows that."""
    if not text:
        raise QuantityError("the value is empty", _EXAMPLE)
    start = _START.match(text)
    number = start and _NUMBER.match(text, start.end())
    if not start or not number:
        if text.lstrip("+-").partition(" ")[0].lower() in ("nan", "inf", "infinity", "∞"):
            raise QuantityError(f'"{text}" is not a finite number', _EXAMPLE)
        raise QuantityError(
            f'"{text}" does not start with a number', f'{_EXAMPLE} A formula starts with "=".'
        )
    sign = start[1] + (start[3] or "")
    if len(sign) > 1:
        raise QuantityError(f'"{text}" has two signs', 'Write a negative amount as "-500 EUR".')
    rest = text[number.end() :]
    if sign == "(":
        rest = _close_bracket(text, rest)
    return sign in ("-", "("), start[2] or "", number, rest


def _close_bracket(text: str, rest: str) -> str:
    """Drop the bracket that closes an accountant's negative: "(500 EUR)" or "(500) EUR"."""
    depth = 1
    for index, character in enumerate(rest):
        depth += (character == "(") - (character == ")")
        if depth == 0:
            after = rest[index + 1 :].lstrip()
            return rest[:index].rstrip() + (after if after[:1] in ("", "/") else f" {after}")
    raise QuantityError(
        f'"{text}" has an unclosed bracket', 'Write a negative amount as "-500 EUR".'
    )


def _take_magnitude(text: str, rest: str, currency: str) -> tuple[int, str, str | None]:
    """The power of ten that `rest` starts with, the text after it, and the reading taken."""
    power, rest, reading = _magnitude(rest, currency)
    if power and _magnitude(f" {rest}", currency)[0]:
        raise QuantityError(f'"{text}" has two magnitudes', 'Keep one, as in "2.5M EUR".')
    return power, rest, reading


def _magnitude(rest: str, currency: str) -> tuple[int, str, str | None]:
    attached = not rest[:1].isspace()
    rest = rest.strip()
    match = _MAGNITUDE.match(rest)
    if not match:
        return 0, rest, None
    name, after = match[0], rest[match.end() :].lstrip()
    money = currency or _CURRENCY.match(after)
    if match["word"]:
        return _WORD_POWERS[match["word"].lower()], after, None
    if name in _MONEY_POWERS:
        if not money:
            return 0, rest, None
        reading = f'"{name}" next to money is read as million; write "M" to say so, or "/{name}" for a length'
        return _MONEY_POWERS[name], after, reading if name in ("m", "mm") else None
    if name == "K" and not money:
        if not attached:
            return 0, rest, None
        return 3, after, '"K" is read as thousand, not kelvin; write "k" to say so'
    return _SYMBOL_POWERS[name], after, None


def _check_one_number(text: str, number: str, rest: str) -> None:
    """Refuse a `rest` that carries on the number, since a unit parser might make something of it."""
    if fraction := _FRACTION.match(rest):
        numerator = text.removesuffix(rest).strip() if text.endswith(rest) else number
        raise QuantityError(
            f'"{text}" could be a fraction or a rate',
            f'For a rate write "{numerator} per {fraction[1]}". '
            'For a fraction write a decimal, or a formula that starts with "=", such as "=1 h / 2".',
        )
    others = _NUMBER_IN_UNIT.sub("", rest)
    second_number = _RUN_ON.match(rest) or any(character.isnumeric() for character in others)
    if not second_number and not rest.startswith(tuple("-+*×÷·⋅^±~…=<>.,;:_')!&|\\")):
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
            'Write one number and one unit, such as "90 min", or a formula such as "=1 h + 30 min".',
        )
    raise QuantityError(f'"{text}" has a stray "{rest[0]}" after the number', _EXAMPLE)


def _join_unit(text: str, currency: str, rest: str) -> str:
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
        whole, mark, decimals = either.groups()
        as_thousands = whole + decimals
        # Any count of decimals but three is beyond doubt.
        as_decimal = f"{whole}.{decimals.rstrip('0')}".rstrip(".") + (
            "" if decimals[-1] == "0" else "0"
        )
        if mark == ".":
            digits, role, other = as_decimal, "the point as a decimal point", as_thousands
        elif refuse_comma:
            raise QuantityError(
                f'"{written}" is ambiguous: the comma could mark decimals or thousands',
                f"Write {as_decimal} or {as_thousands}.",
            )
        else:
            digits, role, other = as_thousands, "the comma as a thousands mark", as_decimal
        reading = f'"{written}" is read as {digits}, with {role}; write {digits} or {other} to leave no doubt'
        return digits, None if point_is_decimal else reading

    match = (
        _UNGROUPED.fullmatch(written) or _THOUSANDS.fullmatch(written) or _LAKHS.fullmatch(written)
    )
    if not match or match["mark"] == match["group"]:
        raise QuantityError(
            f'"{written}" is not one number: its digits are not in groups of three',
            "Write it without group marks and with one decimal point, such as 1234567.8.",
        )
    return f"{match['whole'].replace(match['group'], '')}.{match['decimals'] or ''}", None
