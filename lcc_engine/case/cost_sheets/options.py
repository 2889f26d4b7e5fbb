"""What the user says about a cost sheet, beyond what can be said of any table."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import PRICE_KEYS
from lcc_engine.case.table_file import TableFile, table_file
from lcc_engine.errors import CaseError, Refusal

# Constant money is in the prices of one year. Money of the day is what is paid in each year.
Prices = Literal["constant", "nominal"]

# The keys that list rows or columns, each with its flag.
LISTS = {"count": "count", "totals": "total", "credits": "credit"}

_PRICES: dict[str, Prices] = {
    "constant": "constant",
    "real": "constant",
    "nominal": "nominal",
    "money of the day": "nominal",
    "then-year": "nominal",
}


@dataclass(frozen=True)
class SheetFile:
    """A cost sheet, and what the user has said about it. A row goes by its name, or as "row 12".

    Attributes:
        table: The file, with the options that every table has. Its `ignore` takes rows too.
        prices: Which money the amounts are in, in place of what the sheet says.
        lists: Under `count`, the rows and columns that are costs whatever they look like; under
            `totals`, the rows that add up others; under `credits`, the lines and groups that
            are income although they have no minus.
        dating: The `index` and the `price_year` of its lines, as far as they are given.
    """

    table: TableFile
    prices: Prices | None = None
    lists: Mapping[str, Sequence[str]] = field(default_factory=dict)
    dating: Mapping[str, Entry] = field(default_factory=dict)

    def listed(self, option: str) -> Sequence[str]:
        """The names under `ignore`, or under one of the further lists."""
        return self.table.ignore if option == "ignore" else self.lists.get(option, ())

    def how_to(self, option: str, names: Iterable[str]) -> str:
        """The flags or the TOML that put some names on a list."""
        names = list(dict.fromkeys(names))
        if self.table.entry is None:
            return " ".join(self.table.how_to(LISTS.get(option, option), name) for name in names)
        return f"{option} = {json.dumps([*self.listed(option), *names], ensure_ascii=False)}"

    def advice(self, option: str, names: Iterable[str]) -> str:
        """The same as a clause of a remedy, which says where the setting goes: "add ..."."""
        return self.table.adding(self.how_to(option, names))


def read_prices(word: object) -> Prices:
    """The kind of money that a word stands for."""
    if prices := _PRICES.get(str(word).strip().lower()):
        return prices
    remedy = 'Write "constant", or "nominal" for money of the day.'
    raise Refusal(f"is {word}, which is no kind of money", remedy)


def sheet_file(entry: Entry) -> SheetFile:
    """The cost sheet that an entry under `tables.costs` names."""
    table = table_file(entry, own_keys=["prices", *LISTS, *PRICE_KEYS])
    prices = None
    if stated := entry.get("prices"):
        try:
            prices = read_prices(stated.plain())
        except Refusal as refusal:
            raise CaseError([stated.refused("prices", refusal)]) from None
    lists = {key: _names(key, entry.table[key]) for key in LISTS if key in entry.table}
    dating = {word: entry.table[word] for word in PRICE_KEYS if word in entry.table}
    return SheetFile(table, prices, lists, dating)


def _names(key: str, entry: Entry) -> list[str]:
    if any(type(member.content) not in (str, int) for member in entry.elements):
        raise entry.error(f"{key} must list names", f'Write {key} = ["Spares", "row 12"].')
    return [str(member.content).strip() for member in entry.elements]
