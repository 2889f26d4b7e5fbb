"""Parts the words about money in a header, such as "Price (FY24 $K)", from the column's name."""

import re
from collections.abc import Iterable
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from lcc_engine.case.tables.money.statements import Mention, MoneyStatement, mentions
from lcc_engine.case.tables.money.tokens import USUAL_CODES, tokens, year_of
from lcc_engine.case.tables.scales import Conflict, Scale, read_money_scale
from lcc_engine.case.tables.unit_names import is_currency
from lcc_engine.errors import Refusal

_END_OF_NAME = re.compile(r"[(\[,]|$")


class HeaderMoney(NamedTuple):
    """What a header states about money.

    Attributes:
        scale: What it states.
        name: The header without the words that state it.
        is_set_apart: Whether those words are in brackets or after a comma.
        is_sure: Whether its currency is surely that of its numbers, as it is not in "(% of $)",
            "EUR/USD" and "Cost ALL".
        conflict: How the header contradicts itself, if it does.
    """

    scale: Scale
    name: str
    is_set_apart: bool
    is_sure: bool
    conflict: Conflict | None = None


def header_money(header: str) -> HeaderMoney:
    """What a header states about money, wherever in it the words stand."""
    name_length = len(_END_OF_NAME.split(header)[0])
    text = _blanked(header, _own_years(header[:name_length]), "x")
    found = mentions(text)
    name = _blanked(header, [mention.span for mention in found])
    is_set_apart = any(mention.span[0] > name_length for mention in found)
    try:
        scale = read_money_scale(text) if found else Scale()
    except Refusal as refusal:
        conflict = Conflict(f"the header {refusal.cause}", _readings(found))
        return HeaderMoney(conflict.choices[0], name, is_set_apart, is_sure=True, conflict=conflict)
    if scale.price_year:
        name = name[:name_length] + name[name_length:].replace(str(scale.price_year), "")
    if not scale.basis and (year := _year_of_price(header)):
        scale = scale._replace(price_year=year, basis="constant")
    is_sure = any(_is_sure(mention, name_length) for mention in found)
    return HeaderMoney(scale, name, is_set_apart, is_sure)


def _is_sure(mention: Mention, name_length: int) -> bool:
    currency = mention.statement.currency
    if not currency or is_currency(mention.per.removeprefix(" per").strip("/ ")):
        return False
    if mention.span[0] > name_length:
        return mention.is_alone
    is_usual = currency in USUAL_CODES or currency == "CAD" or not currency.isalpha()
    return mention.ends_phrase and is_usual


def without_scale(header: str) -> str:
    """A header without its currency and multiple, but with its words on prices."""
    kinds = ("currency", "multiple", "letter", "round")
    spans = [(token.start, token.end) for token in tokens(header) if token.kind in kinds]
    return _blanked(header, spans)


def _blanked(text: str, spans: Iterable[tuple[int, int]], blank: str = " ") -> str:
    for start, end in spans:
        text = text[:start] + blank * (end - start) + text[end:]
    return text


def _own_years(name: str) -> list[tuple[int, int]]:
    """Where a name has the year that it is for: "FY27 $K" is for 2027, and not in its prices."""
    found = tokens(name)
    kinds = [token.kind for token in found]
    spans = []
    for index, token in enumerate(found):
        is_announced = not {"in", "base", "constant"}.isdisjoint(kinds[:index])
        is_of_prices = kinds[index + 1 : index + 2] == ["prices"] or token.text.startswith("BY")
        if token.kind == "year" and not is_announced and not is_of_prices:
            spans.append((token.start, token.end))
    return spans


def _year_of_price(header: str) -> int | None:
    """The year in "Price 2024" and "Price (FY24)"."""
    words = [token for token in tokens(header) if token.kind != "break"]
    for first, second in pairwise(words):
        if first.text.lower().startswith(("pri", "preis")) and second.kind == "year":
            return year_of(second)
    return None


def _readings(found: list[Mention]) -> tuple[Scale, ...]:
    """The whole unit that each of some contradictory mentions would give."""
    whole = reduce(MoneyStatement.filled_from, (mention.statement for mention in found))
    return tuple(Scale(*mention.statement.filled_from(whole)) for mention in found)
