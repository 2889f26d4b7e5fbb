"""Writes the prices that a table is converted from onto its cells, so that a change shows there."""

from lcc_engine.case.entries import Entry
from lcc_engine.case.table_entries import TableSource
from lcc_engine.formula.names import Path
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.money.sheet_prices import keys_of_sheet
from lcc_engine.model.prices.values import TABLE_SECTIONS


def differ_in_table_prices(old: Alternative, new: Alternative) -> bool:
    """Whether the tables of two versions are converted differently."""
    return old.scope.prices.table_clauses != new.scope.prices.table_clauses


def with_table_prices(alternative: Alternative, tree: Entry) -> Entry:
    """A tree whose cost leaves are all tables, with `index` and `price_year` wherever they hold."""
    sections = {"costs": _costs(alternative, tree.section("costs"), ("costs",))}
    for name in TABLE_SECTIONS:
        if section := tree.get(name):
            rows = {key: _row(row) for key, row in section.table.items()}
            sections[name] = Entry(rows, section.place)
    return Entry(tree.table | sections, tree.place)


def _row(row: Entry) -> Entry:
    source = row.place.source
    if not isinstance(source, TableSource):
        return row
    cells = dict(row.table)
    for key in source.prices.keys() & cells.keys():
        cell = cells[key]
        cells[key] = Entry(source.prices[key] | (cell.table or {"value": cell}), cell.place)
    return Entry(cells, row.place)


def _costs(alternative: Alternative, entry: Entry, path: Path) -> Entry:
    element = alternative.costs.elements.get(path)
    if element is None:
        return entry
    if element.amount:
        keys = keys_of_sheet(alternative.scope, element)
        return Entry(entry.table | {word: key.entry for word, key in keys.items()}, entry.place)
    members = {
        key: _costs(alternative, member, (*path, key)) for key, member in entry.table.items()
    }
    return Entry(members, entry.place)
