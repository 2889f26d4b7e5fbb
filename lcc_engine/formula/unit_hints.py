"""What to tell a user whose word is no unit. No hint offers a unit of another size in its place."""

import re

from lcc_engine.errors import Refusal
from lcc_engine.formula.currencies import is_code
from lcc_engine.formula.quantity import is_known_code
from lcc_engine.formula.units import UnitSystem

_TONS = "Write t for tonnes, or give the mass in kg or lb."
_GAS = "Write m3 for every volume of gas, all at the same temperature and pressure."
# Words that stand for units of different sizes, and their remedies.
# One in lower case also stands for its plural, and for other capitals.
_AMBIGUOUS = {
    "nm": "Write nmi for nautical miles.",
    "nm3": _GAS,
    "sm3": _GAS,
    "gal": "Write usgal or impgal.",
    "gallon": "Write usgal or impgal.",
    "mpg": "Write mi/usgal or mi/impgal.",
    "gpm": "Write usgal/min or impgal/min.",
    "ml": "Write mL for millilitres, or megalitre.",
    "ton": _TONS,
    "mt": "Write t for metric tons, or megatonne.",
    "kt": "Write kilotonne, or knot.",
    "mtco2e": "Write tCO2e for metric tons, or MtCO2e for millions of them.",
    "mtco2": "Write tCO2e for metric tons, or MtCO2e for millions of them.",
    "mbtu": "Write kBtu for a thousand Btu, or MMBtu for a million.",
    "mh": 'Write h for man-hours, or "million h".',
    "mhr": 'Write h for man-hours, or "million h".',
    "fpmm": 'Write "per million mi" for miles, or "per million km".',
    "GBp": "Write pence, or GBP for pounds.",
    "mil": "Write the number in full, with a unit such as mm or a currency.",
    "mill": "Write the number in full, with its currency.",
}
_PREFIXED = re.compile(r"([kKMGTPmµμunch]|(?i:kilo|mega|giga|tera|milli|micro|centi))(.+)")
_SCALED_MONEY = re.compile(r"(?:m|mn|MM|bn|B|T)([A-Z]{3})|([A-Z]{3})(?:k|K|m|M|mn|MM|bn|B)")
# A shorter spelling is a symbol, and a symbol one letter away is another unit: kJ and kg.
_SHORTEST_NAME = 4
_SYMBOLS = {"kcal", "kcycle", "kcycles", "khrs", "kvar", "kvarh", "mbar", "mins", "secs", "sets"}


def unknown_unit(word: str, system: UnitSystem) -> Refusal:
    """The refusal of a word that is no unit of this study, with the likeliest remedy."""
    if remedy := _AMBIGUOUS.get(word) or _AMBIGUOUS.get(word.lower().removesuffix("s")):
        return Refusal(f'has the unit "{word}", which means more than one thing', remedy)
    declare = f'To count things, declare them under [study]: units = ["{word}"].'
    if is_code(word):
        refusal = unknown_currency(word, system)
        if not is_known_code(word):
            refusal.remedy += f" {declare}"
        return refusal
    if word in ("k", "K", "M"):
        return Refusal(
            f'has "{word}" where a unit should be',
            "Write the number in full, or like 1.2e6 or 5e3.",
        )
    cause = f'has an unknown unit, "{word}"'
    if base := _without_prefix(word, system):
        return Refusal(cause, f"If it is a multiple of {base}, convert the number to {base}.")
    remedy = declare
    if any(map(str.isdigit, word)):
        remedy = "Write a unit such as h, EUR/h or kWh/day."
    if meant := _misspelt_name(word, system):
        remedy = f"Did you mean {meant}? {remedy}"
    return Refusal(cause, remedy)


def unknown_currency(code: str, system: UnitSystem) -> Refusal:
    """The refusal of a currency that the study has no exchange rate for."""
    if system.currency is None:
        return Refusal(
            f"is in {code}, but the study has no currency",
            f'Add currency = "{code}" under [study].',
        )
    return Refusal(
        f"is in {code}, but the study is in {system.currency}",
        f"If {code} is a currency, add exchange = "
        f'{{ {code} = "... {system.currency}" }} under [study].',
    )


def _without_prefix(word: str, system: UnitSystem) -> str | None:
    """The known unit that a word seems to be a multiple of, as mW is of W and EURm of EUR."""
    if money := _SCALED_MONEY.fullmatch(word):
        base = money[1] or money[2]
    elif prefixed := _PREFIXED.fullmatch(word):
        prefix, base = prefixed.groups()
        # Before a whole word, these letters are more often a slip than a prefix.
        if prefix in "unch" and len(base) > 2:
            return None
    else:
        return None
    return base if base in system.spellings else None


def _misspelt_name(word: str, system: UnitSystem) -> str | None:
    """The unit whose full name is one slip away from a word, if only one is.

    The first letter must agree, since that is where a prefix stands.
    """
    typed = word.lower()
    near = {
        name: spelling
        for spelling, name in system.spellings.items()
        if _is_full_name(spelling)
        and spelling[0].lower() == typed[0]
        and not typed.endswith(spelling.lower())
        and _is_one_slip(typed, spelling.lower())
    }
    return next(iter(near.values())) if len(near) == 1 else None


def _is_full_name(spelling: str) -> bool:
    """Whether a spelling is a word such as "hours", and not a symbol such as kBtu or kvarh."""
    return len(spelling) >= _SHORTEST_NAME and spelling.islower() and spelling not in _SYMBOLS


def _is_one_slip(typed: str, spelling: str) -> bool:
    """Whether one letter was added, left out or mistyped, or two neighbours were swapped."""
    pairs = enumerate(zip(typed, spelling, strict=False))
    agreed = min(len(typed), len(spelling))
    first = next((index for index, (left, right) in pairs if left != right), agreed)
    typed = typed[first:]
    spelling = spelling[first:]
    is_swapped = typed[:2] == spelling[:2][::-1] and typed[2:] == spelling[2:]
    return is_swapped or typed[1:] in (spelling, spelling[1:]) or typed == spelling[1:]
