"""Currency codes and the signs that people write for them."""

import re

SIGNS = {
    "$": "USD",
    "US$": "USD",
    "A$": "AUD",
    "C$": "CAD",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "₹": "INR",
    "euro": "EUR",
    "euros": "EUR",
    "dollar": "USD",
    "dollars": "USD",
}

# The currencies that share the signs of another. There, such a sign means the study's own.
_SHARED_SIGNS = {
    "USD": {"AUD", "CAD", "NZD", "SGD", "HKD", "MXN", "ARS", "CLP", "COP", "TWD"},
    "JPY": {"CNY"},
}

_WITH_CENTS = ("EUR", "USD", "AUD", "CAD", "NZD", "SGD", "HKD", "MXN", "ZAR", "KES", "LKR", "TWD")
# The words for a hundredth of a currency, and the currencies that each could be a hundredth of.
HUNDREDTHS = {
    **dict.fromkeys(("cent", "cents", "ct", "cts", "c", "¢"), _WITH_CENTS),
    **dict.fromkeys(("pence", "penny", "p"), ("GBP",)),
    **dict.fromkeys(("øre", "öre"), ("NOK", "DKK", "SEK")),
    "rappen": ("CHF",),
    "paise": ("INR",),
}
# Cents beside their currency, as in "€ct", "c€", "US cents" and "EURc".
NAMED_CENTS = re.compile(
    r"(?P<before>[€$]|\b(?:(?i:euro)|US|EUR|USD))[ -]?(?:(?:[Cc]ents?|cts?|c)\b|¢)"
    r"|\b(?P<code>[A-Z]{3})[ -]?(?:[Cc]ents?\b|¢)"
    r"|\b(?:c|cts?) ?(?P<after>[€$])"
)


def currency_of_cents(named: re.Match[str]) -> str:
    """The sign or code of the currency in a match of `NAMED_CENTS`."""
    written = named["before"] or named["code"] or named["after"]
    return "USD" if written == "US" else written


def hundredth_of(word: str) -> tuple[str, ...]:
    """The currencies that a word such as "cents" could be a hundredth of. C and P are of none."""
    return HUNDREDTHS.get(word.lower() if len(word) > 1 else word, ())


def is_code(word: str) -> bool:
    """Whether a word has the form of a currency code: three capitals."""
    return re.fullmatch("[A-Z]{3}", word) is not None


def currency_code(word: str) -> str | None:
    """The three-letter code for a code or sign as typed."""
    word = word.strip()
    code = SIGNS.get(word) or SIGNS.get(word.lower()) or word.upper()
    return code if is_code(code) else None


def signs_for(currency: str | None) -> dict[str, str]:
    """What each sign means in a study kept in `currency`."""
    meanings = dict(SIGNS)
    for sign, code in SIGNS.items():
        if currency and currency in _SHARED_SIGNS.get(code, ()) and sign != "US$":
            meanings[sign] = currency
    return meanings
