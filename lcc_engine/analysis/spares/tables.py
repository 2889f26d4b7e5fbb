"""The tables of one alternative's spares."""

import math

import numpy as np

from lcc_engine.analysis.spares.record import Basis, Echelons, FillRateStock, Provision, StockList
from lcc_engine.ram.spares.vari_metric import Counts
from lcc_engine.results.tables import Cell, Column, Table

_MOST_ROWS = 25

_STOCK = Column("Stock", "whole")
_FILL_RATE = Column("Fill rate", "chance")
_BACKORDERS = Column("Backorders", "brief")
_AVAILABILITY = Column("Availability", "chance")


def provision_tables(provision: Provision) -> list[Table]:
    """The tables of one alternative. The first is its stock of each item."""
    if isinstance(provision, FillRateStock):
        order = _dearest_first(provision)
        return [
            _items_table(provision, order),
            _years_table(provision),
            _stock_by_year_table(provision, order),
        ]
    tables = [_stock_list_table(provision)]
    if provision.echelons:
        tables.append(_bases_table(provision.basis, provision.echelons))
    return tables + _curve_tables(provision)


def _investment_column(basis: Basis) -> Column:
    return Column(f"Investment ({basis.currency})", "money")


def _known(value: float) -> float | None:
    """A number as a cell, which is empty for NaN."""
    return None if math.isnan(value) else float(value)


def _dearest_first(provision: FillRateStock) -> Counts:
    """The positions of the items by falling investment, and then by the number bought."""
    bought = provision.added.sum(axis=1)
    return np.lexsort((-bought, -np.nan_to_num(provision.item_investment)))


def _fill_rate_columns(provision: FillRateStock, first_header: str) -> list[Column]:
    """The columns by item and by year. Investment is left out if no item has a price."""
    columns = [
        Column(first_header),
        Column("Demand", "brief"),
        _STOCK,
        _FILL_RATE,
        Column("Bought", "whole"),
    ]
    if provision.is_priced.any():
        columns.append(_investment_column(provision.basis))
    return columns


def _items_table(provision: FillRateStock, order: Counts) -> Table:
    basis = provision.basis
    columns = _fill_rate_columns(provision, "Item")
    bought = provision.added.sum(axis=1)
    rows = []
    for item in order.tolist():
        row: list[Cell] = [
            basis.items[item],
            float(basis.demand[item, basis.year]),
            int(provision.stock[item, basis.year]),
            _known(provision.fill_rates[item, basis.year]),
            int(bought[item]),
            _known(provision.item_investment[item]),
        ]
        rows.append(row[: len(columns)])
    title = f"Stock in year {basis.year_label}"
    note = "What is bought, and its cost, is for the whole study."
    return Table("stock", title, columns, rows, note=note, most=_MOST_ROWS)


def _years_table(provision: FillRateStock) -> Table:
    basis = provision.basis
    columns = _fill_rate_columns(provision, "Year")
    demand = basis.demand.sum(axis=0).tolist()
    stock = provision.stock.sum(axis=0).tolist()
    bought = provision.added.sum(axis=0).tolist()
    rows = []
    for year in range(1, len(basis.year_labels)):
        row: list[Cell] = [
            basis.year_labels[year],
            demand[year],
            stock[year],
            _known(provision.yearly_fill_rate[year]),
            bought[year],
            _known(provision.yearly_investment[year]),
        ]
        rows.append(row[: len(columns)])
    return Table("years", "All items by year", columns, rows)


def _stock_by_year_table(provision: FillRateStock, order: Counts) -> Table:
    basis = provision.basis
    columns = [Column("Item"), *(Column(str(label), "whole") for label in basis.year_labels[1:])]
    rows = [[basis.items[item], *provision.stock[item, 1:].tolist()] for item in order.tolist()]
    return Table("stock_by_year", "Stock by year", columns, rows, "by_year", most=_MOST_ROWS)


def _base_names(echelons: Echelons) -> list[str]:
    return [f"Base {position + 1}" for position in range(len(echelons.bases))]


def _stock_list_table(provision: StockList) -> Table:
    """The stock of each item and where it is held, dearest first."""
    basis = provision.basis
    echelons = provision.echelons
    columns = [Column("Item"), _investment_column(basis), _BACKORDERS, _FILL_RATE, _STOCK]
    stock = provision.held[:, None]
    if echelons:
        columns += [Column(place, "whole") for place in ("Depot", *_base_names(echelons))]
        stock = np.column_stack([provision.held, echelons.depot_stock, echelons.base_stock])
    rows: list[list[Cell]] = [
        [
            basis.items[item],
            float(provision.item_investment[item]),
            float(provision.item_backorders[item]),
            _known(provision.fill_rates[item]),
            *stock[item].tolist(),
        ]
        for item in np.argsort(-provision.item_investment, kind="stable").tolist()
    ]
    backorders = float(provision.item_backorders.sum())
    total = ["Total", provision.investment, backorders, None, *stock.sum(axis=0).tolist()]
    title = f"Stock in year {basis.year_label}"
    return Table("stock", title, columns, rows, total=total, most=_MOST_ROWS)


def _bases_table(basis: Basis, echelons: Echelons) -> Table:
    columns = [
        Column("Base"),
        Column("Systems", "brief"),
        _STOCK,
        _investment_column(basis),
        _BACKORDERS,
        _AVAILABILITY,
    ]
    rows: list[list[Cell]] = [
        [name, base.systems, base.stock, base.investment, base.backorders, base.availability]
        for name, base in zip(_base_names(echelons), echelons.bases, strict=True)
    ]
    return Table("bases", "Bases", columns, rows, most=_MOST_ROWS)


def _curve_tables(provision: StockList) -> list[Table]:
    """Availability against investment: at a few milestones for reading, and in full for files."""
    title = "Availability against investment"
    columns = [_investment_column(provision.basis), _AVAILABILITY, _BACKORDERS]
    return [
        Table("milestones", title, columns, np.column_stack(provision.milestones).tolist()),
        Table("curve", title, columns, np.column_stack(provision.curve).tolist(), "never"),
    ]
