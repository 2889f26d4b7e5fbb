"""Finds the words beside a currency that may be a multiple which was not understood."""

import re
from collections.abc import Iterator
from itertools import groupby

from lcc_engine.case.tables.money.tokens import Token, tokens

_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_POWER_OF_TEN = re.compile(r"(?<![0-9.,])(?:1(?:[ ,.'’]?000)+|10\^[369]|10[³⁶]|1e[369])(?![0-9])")
_LONGEST_CAPTION = 40
_MOST_TOKENS = 4
_ORDINARY = re.compile(
    r"""vat|gst|hst|btw|mwst|ust|iva|tva|moms|alv|ht|ttc|tax(?:es)?|ex|exc|inc|inkl|exkl|zzgl|ohne
    |net|netto?|gross|brut(?:to)?|whole|full|rounded|approx|about|only|plus|with|without|before
    |after|each|annual(?:ly)?|yearly|monthly|hourly|daily|years?|pa|pro|par|por|je|jahr|an|año
    |totals?|sum|budget(?:ed)?|estimated?s?|forecasts?|actuals?|plan(?:ned)?|draft|final|list
    |spend|spent|expenditure|capex|opex|cash|value|rates?|fees?|fixed|firm|quoted|priced|paid
    |base|low|high|min|max|mean|average|likely|new|us|uk|for|or|on|to|by|a|i|w|v|em|%""",
    re.I | re.X,
)


def unread_multiple(text: str, *, is_header: bool = False) -> str:
    """The part of a text that has a currency and may also have a multiple, or "".

    Args:
        text: A caption or a header, from which no multiple has been read.
        is_header: Whether the words outside its brackets name a column.
    """
    brackets: list[str] = _BRACKETS.findall(text)
    short = [text] if len(text) <= _LONGEST_CAPTION else []
    for part in [*brackets, *short]:
        has_currency = any(token.kind == "currency" for token in tokens(part))
        if has_currency and _POWER_OF_TEN.search(part):
            return part
    for part in brackets:
        if any(_has_strange_word(phrase) for phrase in _phrases(part)):
            return part
    if not is_header:
        for phrase in _phrases(_BRACKETS.sub(",", text)):
            is_short = len(phrase) <= _MOST_TOKENS and not _has_subject(phrase)
            if is_short and _has_strange_word(phrase):
                return text
    return ""


def _phrases(text: str) -> Iterator[list[Token]]:
    for is_break, phrase in groupby(tokens(text), lambda token: token.kind == "break"):
        if not is_break:
            yield list(phrase)


def _has_subject(phrase: list[Token]) -> bool:
    """Whether a phrase opens as a title does: "Depot EUR"."""
    return phrase[0].kind == "word" and phrase[0].text[0].isupper()


def _has_strange_word(phrase: list[Token]) -> bool:
    """Whether an unknown word is next to a currency, or joined to it as by "of"."""
    kept = [token for token in phrase if token.kind != "filler"]
    for index, token in enumerate(kept):
        if token.kind == "currency":
            for beside in kept[max(index - 1, 0) : index + 2]:
                if beside.kind in ("word", "letter") and not _is_ordinary(beside.text):
                    return True
    return False


def _is_ordinary(word: str) -> bool:
    return bool(_ORDINARY.fullmatch(word)) or any(map(str.isdigit, word))
