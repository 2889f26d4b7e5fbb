"""Currency codes and the signs that people write for them."""

import re

SIGNS = {
    "$": "USD", "US$": "USD", "A$": "AUD", "C$": "CAD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR",
    "euro": "EUR", "euros": "EUR", "dollar": "USD", "dollars": "USD",
}  # fmt: skip

# A shared sign means the study's own currency when that currency uses it.
_SHARED_SIGNS = {
    "USD": {"AUD", "CAD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "TWD"},
    "JPY": {"CNY"},
}


def is_code(word: str) -> bool:
    return re.fullmatch("[A-Z]{3}", word) is not None


def currency_code(word: str) -> str | None:
    """The three-letter code for a code or sign as typed."""
    word = word.strip()
    code = SIGNS.get(word) or SIGNS.get(word.lower()) or word.upper()
    return code if is_code(code) else None


def signs_for(currency: str | None) -> dict[str, str]:
    """What each sign means in a study kept in `currency`."""
    return {
        sign: currency
        if currency in _SHARED_SIGNS.get(code, ()) and sign != "US$" and currency
        else code
        for sign, code in SIGNS.items()
    }
