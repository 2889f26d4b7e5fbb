"""Warns of stated values that are valid, but seldom what was meant.

These are true or false in the place of a number, a negative price, and what a shell leaves of an
amount with a dollar sign.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from lcc_engine.case.alternatives import Design
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import ROW_SECTIONS
from lcc_engine.case.schema.ranges import RANGE_KEYS
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.quantity import DOLLAR_HINT, Quantity, QuantityError, read_quantity

_PRICE = re.compile(
    r"(?:.*_)?(?:prices?|(?:unit|purchase|spare|part|item)_cost)(?:_each|_(?:per|of)_.*)?"
)
# The price of something that is sold is income, which is written as a negative cost.
_INCOME = re.compile(r"sale|sell|scrap|salvage|residual|trade_in|buy_?back|export|feed_in|net_")
# sh reads $1 as a variable, so $1.20 leaves .20, $105 leaves 05, and $10,500 leaves 0,500.
_CUT_SHORT = re.compile(r"-?(?:\.[0-9]|0[0-9]|0,[0-9]{3}(?![0-9]))")
_DOLLARS = re.compile(r"\$|USD")


def odd_value_warnings(
    root: Entry, designs: Sequence[Design], has_overrides: bool
) -> Iterator[Problem]:
    """The warnings about the odd values of a case.

    Args:
        root: The case as it was read, without its overrides.
        designs: Its alternatives, with their tables and overrides.
        has_overrides: Whether there are any, which it takes a search of every row to find.
    """
    for design in designs:
        tree = design.tree
        for name, entry in tree.section("inputs").table.items():
            yield from _about_input(name, entry)
        price_key = tree.get("support", "price")
        for section in ROW_SECTIONS:
            yield from _about_rows(section, tree.section(section), price_key)
        if not has_overrides:
            continue
        for path, entry in _overrides(tree):
            stated = root.get("alternatives", design.name, *path) or root.get(*path)
            yield from _about_override(path, entry, stated)
    for asked in root.section("tender", "entries").elements:
        for key in ("lowest", "highest"):
            if (limit := asked.get(key)) and isinstance(limit.content, bool):
                yield _truth_as_number(key, limit)


@lru_cache(maxsize=1024)
def _is_price(name: str) -> bool:
    return bool(_PRICE.fullmatch(name.lower())) and not _INCOME.search(name.lower())


def _about_input(name: str, entry: Entry) -> Iterator[Problem]:
    """The warnings about an input. It alone may be true or false, to serve as a switch."""
    is_price = _is_price(name)
    figures = list(_figures(entry))
    is_switch = not entry.get("unit") and all(type(one.content) is bool for one in figures)
    ends = [entry.table[key] for key in RANGE_KEYS if key in entry.table]
    for end in ends:
        yield from _first_truth(f"{name}.{end.place.keys[-1]}", list(_figures(end)))
    if is_price or not is_switch:
        yield from _first_truth(name, figures)
    if is_price and (negative := list(filter(_is_negative, figures))):
        yield _negative_price(name, negative)


def _about_rows(section: str, rows: Entry, price_key: Entry | None) -> Iterator[Problem]:
    """One warning for each kind of price that is negative in some items or tasks."""
    negative: dict[str, list[tuple[str, Entry]]] = {}
    for name, row in rows.table.items():
        for key, cell in row.table.items():
            if _is_price(key) or (price_key is not None and key == price_key.content):
                for figure in filter(_is_negative, _figures(cell)):
                    negative.setdefault(key, []).append((name, figure))
    for key, found in negative.items():
        first_row, _ = found[0]
        yield _negative_price(join_name((section, first_row, key)), [cell for _, cell in found])


def _overrides(entry: Entry, path: Path = ()) -> Iterator[tuple[Path, Entry]]:
    """The single values that `--set` gives, by their paths. A factor gives none."""
    for key, member in entry.table.items():
        if member.is_table:
            yield from _overrides(member, (*path, key))
        elif (override := member.place.source.override) and not override.endswith("*"):
            yield (path if key in ("amount", "value") else (*path, key)), member


def _about_override(path: Path, entry: Entry, stated: Entry | None) -> Iterator[Problem]:
    """The warnings about a value that takes the place of the one that the case states."""
    name = join_name(path[1:] if path[0] == "inputs" else path)
    stated = stated and (stated.get("amount") or stated)
    stated = stated and (stated.get("value") or stated)
    before = _quantity(stated) if stated else None
    if type(entry.content) is bool and before is not None:
        yield _truth_as_number(name, entry)
    now = _quantity(entry)
    if now is None or _DOLLARS.search(now.unit):
        return
    is_money = path[0] == "costs" or _is_price(path[-1]) or (before and _DOLLARS.match(before.unit))
    if is_money and isinstance(entry.content, str) and _CUT_SHORT.match(entry.content):
        if "%" not in now.unit:
            cause = f'{name} is "{entry.content}", which is read as {now.number:g}'
            yield entry.problem(cause, DOLLAR_HINT)
    # $9500 leaves 500, which shows only against what the case states.
    elif stated and before and "$" in before.unit and 0 < now.number < before.number / 2:
        cause = f'{name} is {entry.content}, with no currency, in place of "{stated.content}"'
        yield entry.problem(cause, DOLLAR_HINT)


def _figures(entry: Entry) -> Iterator[Entry]:
    """The single values within a long form, a list or a table of years."""
    if isinstance(entry.content, list):
        yield from entry.content
    elif "value" in entry.table:
        yield from _figures(entry.table["value"])
    elif entry.is_table:
        yield from entry.section("by_year").table.values()
    else:
        yield entry


def _quantity(entry: Entry) -> Quantity | None:
    """The number and the unit of a single value; None for a formula, a word or a switch."""
    content = entry.content
    if isinstance(content, tuple):
        return Quantity(content[0], content[1], None)
    if type(content) in (int, float):
        return Quantity(content, "", None)
    try:
        return read_quantity(content) if isinstance(content, str) else None
    except QuantityError:
        return None


def _is_negative(entry: Entry) -> bool:
    """Whether a value is a negative amount. A negative percentage is a change, or a discount."""
    found = _quantity(entry)
    return found is not None and found.number < 0 and not found.unit.startswith("%")


def _first_truth(name: str, figures: list[Entry]) -> Iterator[Problem]:
    if truths := [figure for figure in figures if type(figure.content) is bool]:
        yield _truth_as_number(name, truths[0])


def _truth_as_number(name: str, entry: Entry) -> Problem:
    number = int(entry.content)
    cause = f"{name} is {str(entry.content).lower()}, which is read as the number {number}"
    return entry.problem(cause, f"Write {number} if that is meant, or else the number that is.")


def _negative_price(name: str, negative: list[Entry]) -> Problem:
    cause = f"{name} is a negative price, so buying more lowers the cost"
    if len(negative) > 1:
        cause += f"; {len(negative):,} of these prices are negative"
    remedy = "Correct its sign. If it is income, call it something else, such as credit."
    return negative[0].problem(cause, remedy)
