"""Money that a cost names for calendar years before year 0.

It is sunk, and has no place on the study's years. So it is taken out of the leaf before that is
built, and kept as plain figures that answers show apart. No total, formula or draw sees it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from lcc_engine.case.cost_tree import Element
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import PRICE_KEYS, Cost
from lcc_engine.errors import Refusal
from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph.graph import Placed, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import FIRST_CALENDAR_YEAR, spell_years, year_range
from lcc_engine.model.graph.values import by_year_table, compile_value
from lcc_engine.model.money.prices import Pricing, is_fixed_price
from lcc_engine.model.prices.book import SpentBefore

# A year further back is a slip of the pen, and is refused as outside the study.
MOST_YEARS_BEFORE = 100

_SCHEDULE = ("year", "years")
# These would carry a purchase before year 0 into the study, or move money between its years.
_NEED_THE_PURCHASE = ("service_life", "depreciation", "sold", "loan")
_NEED_ALL_YEARS = ("every", "spread")


def is_before_study(scope: Scope, year: int) -> bool:
    """Whether a year as written is a calendar year in which money can have been spent before."""
    zero = scope.timeline.label(0)
    return max(FIRST_CALENDAR_YEAR, zero - MOST_YEARS_BEFORE) <= year < zero


def set_aside_earlier(
    scope: Scope, leaf: Element, with_factors: Callable[[Element, Node], Node]
) -> Element:
    """Record what a leaf names before year 0, and give the rest of it.

    Args:
        scope: The alternative, whose price book gets the record.
        leaf: The leaf.
        with_factors: Multiplies an amount by the factors of a leaf.
    """
    if not scope.study.first_year or leaf.amount is None:
        return leaf
    table = by_year_table(leaf.amount)
    scheduled, rest = _split_schedule(scope, leaf)
    amounts = dict.fromkeys(scheduled, leaf.amount)
    if table:
        amounts = _earlier_members(scope, leaf.amount, table)
        later = _without_earlier(scope, leaf.amount)
        has_later = bool((by_year_table(later) or table).table)
        if rest is None and has_later and any(map(leaf.states, _SCHEDULE)):
            cause = "falls only before year 0, but its by_year names later years"
            raise Refusal(cause, "Remove year or years: by_year gives the years itself.")
        rest = replace(rest or _unscheduled(leaf), amount=later)
        if amounts and not has_later:
            rest = None
    if not amounts:
        return rest if rest and scheduled else leaf
    for word in (*_NEED_THE_PURCHASE, *(() if table else _NEED_ALL_YEARS)):
        if word in leaf.keys:
            cause = f"has {word}, but falls before year 0, in {spell_years(sorted(amounts))}"
            remedy = f"Record that money as a cost of its own without {word}, or start earlier."
            if word == "depreciation":
                remedy += (
                    " To ask economic-life whether to keep it, state its book value instead: "
                    "book_value = { amount = ..., year = 0, depreciation = ... }, "
                    "with the years that are left."
                )
            raise Refusal(cause, remedy)
    spent = []
    for year, entry in sorted(amounts.items()):
        with at(entry):
            amount = compile_value(scope, entry, Cost.slots()["amount"]).node
            pricing = Pricing(scope, leaf, amount)
            spent.append(_priced(scope, leaf, year, with_factors(leaf, pricing.amount), pricing))
    scope.prices.spent_before[leaf.path] = [
        money for money in spent if money.paid or money.constant
    ]
    return rest or _emptied(leaf, leaf.amount)


def _emptied(leaf: Element, amount: Entry) -> Element:
    """A leaf that costs nothing in the study. As a series of zeros, no search can move it."""
    zeros = Entry({"1": Entry(0, amount.place)}, amount.place)
    return replace(_unscheduled(leaf), amount=Entry({"by_year": zeros}, amount.place))


def _split_years(scope: Scope, written: object) -> tuple[list[int], str]:
    """The years before year 0 in a text such as "2023-2030, 2035", and a text of the others."""
    zero = scope.timeline.label(0)
    earlier: list[int] = []
    later = []
    for part in str(written).split(","):
        # What cannot be read is refused with the rest of the leaf.
        with suppress(Refusal):
            first, last = year_range(part)
            if is_before_study(scope, first) and (last is None or last >= first):
                earlier += range(first, zero if last is None else min(last + 1, zero))
                if last is None or last >= zero:
                    later.append(f"{zero}-{last or ''}")
                continue
        later.append(part)
    return earlier, ",".join(later)


def _unscheduled(leaf: Element) -> Element:
    return replace(
        leaf, keys={word: key for word, key in leaf.keys.items() if word not in _SCHEDULE}
    )


def _split_schedule(scope: Scope, leaf: Element) -> tuple[list[int], Element | None]:
    """The years before year 0 in `year` or `years`, and the leaf with the others, if any."""
    word = next((word for word in _SCHEDULE if word in leaf.keys), None)
    if word is None:
        return [], leaf
    key = leaf.keys[word]
    earlier: list[int] = []
    later = []
    for member in key.entry.elements:
        years, text = _split_years(scope, member.content)
        earlier += years
        if not years:
            later.append(member)
        elif text:
            later.append(Entry(text, member.place))
    if not earlier:
        return [], leaf
    if not later:
        return earlier, None
    keys = leaf.keys | {word: replace(key, entry=Entry(later, key.entry.place))}
    return earlier, replace(leaf, keys=keys)


def _earlier_members(scope: Scope, amount: Entry, table: Entry) -> dict[int, Entry]:
    """What a `by_year` table gives each year before year 0, in the unit and prices around it."""
    around = {word: amount.table[word] for word in ("unit", *PRICE_KEYS) if amount.get(word)}
    members = {}
    for key, member in table.table.items():
        for year in _split_years(scope, key)[0]:
            if year in members:
                cause = f"names year {year} twice"
                raise Placed(Refusal(cause, "Give each year one value."), member)
            members[year] = Entry(around | {"value": member}, member.place) if around else member
    return members


def _without_earlier(scope: Scope, value: Entry) -> Entry:
    """A value without the years before year 0 in its `by_year` tables, those of its range too."""
    if not value.is_table:
        return value
    members = {word: _without_earlier(scope, member) for word, member in value.table.items()}
    if table := value.get("by_year"):
        later = {_split_years(scope, key)[1]: member for key, member in table.table.items()}
        later.pop("", None)
        members["by_year"] = Entry(later, table.place)
    return Entry(members, value.place)


def _priced(scope: Scope, leaf: Element, year: int, amount: Node, pricing: Pricing) -> SpentBefore:
    """An amount in both kinds of money, by the leaf's price keys taken back in whole years."""
    graph = scope.graph
    book = scope.prices
    number = graph.evaluate.number
    if amount.yearly:
        cause = f"falls in {year}, before year 0, but its amount varies by year of the study"
        raise Refusal(cause, f"Give that year its own figure: by_year = {{ {year} = ... }}.")
    figure = number(amount)
    if "escalation" in leaf.keys:
        rate = graph.node(*leaf.keys["escalation"].owner, "escalation")
        if rate.yearly:
            cause = f"falls in {year}, which its escalation by year does not reach"
            raise Refusal(cause, "Record that money as a cost of its own, with escalation = 0.")
        figure *= (1 + number(rate)) ** (year - scope.timeline.label(0))

    if prices := pricing.prices:
        figure *= number(prices.series.level(year)) / number(prices.series.level(prices.year))
    elif not is_fixed_price(leaf.keys):
        return book.as_constant(year, figure)
    return book.as_paid(year, figure)
