"""Tells from the words of a header whether the bare numbers under it are money."""

import re
from typing import Literal

# A rate is money for each hour, kilometre or the like.
Holding = Literal["money", "rate", "other", "unknown"]


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^|_)(?:{'|'.join(words.split())})(?=_|$)")


_MONEY = _any_of(
    r"""prices? costs? amount spend spent spending budget fees? charges? capex opex expenses?
    expenditures? revenues? income rent payments? investment salvage funding ceiling premium
    \w*preise? \w*kosten \w*betrag prix co[uû]ts? montant precio coste importe"""
)
_PAY = _any_of(r"wages? tariff (?:labou?r|hourly|daily|day|hour)_rate hourly [a-z]*lohn")
_RATE = _any_of(
    r"""rate h hr hour day km mile kg kwh mwh cycle
    per_(?!unit|each|piece|item|part|system|year|annum)\w+"""
)
# These turn "price" and "cost" into something else: a price index, a cost centre.
_ABOUT_MONEY = _any_of(
    r"""index factor ratio share percent percentage pct growth escalation inflation change
    multiplier code centre center type category class group id no nr number basis base date
    (?<!per_)year(?!_[0-9])"""
)
_OTHER = _any_of(
    r"""qty quantity quantities count units pieces systems fleet size crew staff headcount fte
    stock needed years? months? weeks? days? hours? hrs time downtime delay turnaround age life
    mtbf mttf mttr interval every duty shape scale sd weight mass length width height volume
    power capacity speed distance km miles cycles usage rate probability efficiency availability
    utili[sz]ation level wbs pos position rev revision version serial anzahl menge gewicht"""
)


def holds(key: str) -> Holding:
    """What the column with this key holds, as far as its words tell."""
    if _ABOUT_MONEY.search(key):
        return "other"
    if _PAY.search(key):
        return "rate"
    if _MONEY.search(key):
        return "rate" if _RATE.search(key) else "money"
    return "other" if _OTHER.search(key) else "unknown"
