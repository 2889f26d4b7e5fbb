"""Gives the costs of a sheet the form of `[costs]`, as if they had been typed into the case."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterable
from pathlib import Path

from lcc_engine.case import limits
from lcc_engine.case.cost_ranges import FACTOR
from lcc_engine.case.cost_sheets.options import sheet_file
from lcc_engine.case.cost_sheets.reading import read_cost_sheet
from lcc_engine.case.cost_sheets.sheet import CostSheet, SheetCost
from lcc_engine.case.cost_sheets.source import SheetSource
from lcc_engine.case.entries import Entry, Keys, Place
from lcc_engine.case.marks import MARKS
from lcc_engine.case.schema import COST_KEYS, VALUE_KEYS
from lcc_engine.case.schema.ranges import PERCENTILE_KEYS
from lcc_engine.case.tables.grid import Measured, column_letters
from lcc_engine.errors import CaseError

_RESERVED = {"amount", FACTOR, *COST_KEYS, *VALUE_KEYS} - {*MARKS, *PERCENTILE_KEYS}
# Letters that are no plain letter with an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"}
)
_ACCENT_ON_LATIN = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")


def read_costs(reference: Entry) -> Entry:
    """The costs that one file supplies. An alternative that names the file owns them."""
    sheet = read_cost_sheet(sheet_file(reference))
    path = sheet.file.table.path
    source = SheetSource(str(path), file=Path(os.path.realpath(path)), sheet=sheet)
    keys: Keys = ("costs",)
    if owner := reference.place.alternative:
        keys = ("alternatives", owner, *keys)
    return Entry(_members(sheet.costs, source, keys), Place(source, keys))


def cost_name(label: str) -> str:
    """A name that needs no quotes: "Tooling & consumables" is tooling_consumables."""
    letters = unicodedata.normalize("NFKD", label.casefold().translate(_PLAIN_LETTERS))
    letters = unicodedata.normalize("NFC", _ACCENT_ON_LATIN.sub("", letters))
    name = re.sub(r"[\W_]+", "_", re.sub(r"(?<=\b\w)&(?=\w\b)|['’]", "", letters)).strip("_")
    return f"{name}_costs" if name in _RESERVED else name or "line"


def named(costs: Iterable[SheetCost]) -> dict[str, SheetCost]:
    """The members of one group by name. A category that comes up again is the same group."""
    members: dict[str, SheetCost] = {}
    repeats: dict[str, int] = {}
    for cost in costs:
        stem = cost_name(cost.label)
        first = members.get(stem)
        is_same_group = first and (first.label, first.code, first.fund) == (
            cost.label,
            cost.code,
            cost.fund,
        )
        if first and is_same_group and first.members and cost.members and not _is_subtotal(stem):
            members[stem] = first._replace(members=[*first.members, *cost.members])
            continue
        name = stem
        while name in members:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}_{repeats[stem]}"
        members[name] = cost
    return members


def _is_subtotal(name: str) -> bool:
    return name.endswith("total")


def _members(costs: list[SheetCost], source: SheetSource, keys: Keys) -> dict[str, Entry]:
    if len(keys) > limits.DEEPEST_NESTING:
        cause = f"the groups nest over {limits.DEEPEST_NESTING} deep"
        raise CaseError([source.sheet.problem(cause, "Flatten the breakdown.")])
    return {name: _element(cost, source, (*keys, name)) for name, cost in named(costs).items()}


def _element(cost: SheetCost, source: SheetSource, keys: Keys) -> Entry:
    sheet = source.sheet
    stated: dict[str, object] = {"label": cost.label, "code": cost.code, "fund": cost.fund}
    stated["fixed_price"] = sheet.prices == "nominal" and not cost.members
    content = {
        key: Entry(value, Place(source, (*keys, key))) for key, value in stated.items() if value
    }
    if cost.members:
        source.cells[keys] = (cost.row, _address(sheet, cost.row, [cost.column]))
        return Entry(content | _members(cost.members, source, keys), Place(source, keys))

    by_year = {}
    # A line that costs nothing stays, so that a case can give it an amount.
    amounts = cost.by_year or {_first_year_of_spending(sheet): 0.0}
    for year, amount in amounts.items():
        own = (*keys, "by_year", str(year))
        source.cells[own] = (cost.row, _address(sheet, cost.row, sheet.columns[year]))
        by_year[str(year)] = Entry(Measured(amount, cost.currency), Place(source, own))
    columns = [column for year in amounts for column in sheet.columns[year]]
    source.cells[keys] = (cost.row, _address(sheet, cost.row, columns))
    content["by_year"] = Entry(by_year, Place(source, (*keys, "by_year")))
    return Entry(content, Place(source, keys))


def _first_year_of_spending(sheet: CostSheet) -> int:
    return min((min(line.by_year) for line in sheet.lines if line.by_year), default=sheet.years[0])


def _address(sheet: CostSheet, row: int, columns: Collection[int]) -> str:
    """One cell, or the cells from the first of some columns to the last."""
    address = sheet.grid.address(row, min(columns))
    if min(columns) == max(columns):
        return address
    before, _, first = address.rpartition("cell ")
    return f"{before}cells {first}:{column_letters(max(columns))}{row + 1}"
