"""Finds what the stock for each item's own fill rate achieves and costs, year by year."""

import numpy as np

from lcc_engine.analysis.spares.columns import column, named_column, values_of
from lcc_engine.analysis.spares.record import Basis, FillRateStock
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.spares.plan import purchases
from lcc_engine.ram.spares.stock import chance_of_at_least


def stock_for_fill_rates(alternative: Alternative, basis: Basis) -> FillRateStock:
    """The case's own stock, `items.spares`, with its fill rates and its investment."""
    rows = basis.positions
    stock = named_column(alternative, alternative.stock.total_name)[rows].astype(int)
    added = purchases(stock).astype(int)
    wanted_fill_rates = column(alternative, "fill_rate")[rows, -1]

    has_demand = basis.demand > 0
    pipeline = np.where(has_demand, basis.demand * _turnaround_years(alternative)[rows], 0.0)
    # A demand finds the shelf empty if the pipeline already holds the whole stock.
    met_at_once = 1 - chance_of_at_least(stock, pipeline)
    yearly_demand = basis.demand.sum(axis=0)
    yearly_met = (met_at_once * basis.demand).sum(axis=0)

    is_priced = ~np.isnan(basis.prices[:, -1])
    investment = np.where(added > 0, added * basis.prices, 0.0)
    investment[~is_priced] = np.nan
    if is_priced.any():
        yearly_investment = np.nansum(investment, axis=0)
    else:
        yearly_investment = np.full(len(yearly_demand), np.nan)

    return FillRateStock(
        basis=basis,
        wanted_fill_rates=wanted_fill_rates,
        pipeline=pipeline,
        stock=stock,
        added=added,
        fill_rates=np.where(has_demand, met_at_once, np.nan),
        yearly_fill_rate=yearly_met / np.where(yearly_demand > 0, yearly_demand, np.nan),
        item_investment=investment.sum(axis=1),
        yearly_investment=yearly_investment,
    )


def _turnaround_years(alternative: Alternative) -> Array:
    """The years until a demand is made good, as items x years. None pass if none are stated."""
    items = alternative.items

    def formula(row: str) -> str:
        return "items.turnaround / 1 year" if items.states(row, "turnaround") else "0"

    return values_of(alternative, items.columns.column_of(formula), "items.turnaround")
