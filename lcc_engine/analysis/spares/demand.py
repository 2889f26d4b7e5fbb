"""Gathers what every question about spares starts from: demands, turnaround times and prices."""

import numpy as np

from lcc_engine.analysis.spares.columns import (
    column,
    column_in_years,
    column_where_stated,
    item_problem,
    values_of,
)
from lcc_engine.analysis.spares.options import checked_year
from lcc_engine.analysis.spares.record import Basis, PriceSource
from lcc_engine.errors import CaseError, suggest
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.items.spares import price_key
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close


def read_basis(alternative: Alternative, year: int | None) -> Basis:
    """What an alternative's stock is sized from, in the given year or else that of most demand."""
    items = alternative.items.rows.names
    if not items:
        cause = "the case has no items to hold spares of"
        remedy = 'Add [items] such as seal = { mtbf = "6000 h", turnaround = "30 day" }.'
        raise CaseError([alternative.scope.tree.problem(cause, remedy)])
    turnaround = column_in_years(alternative, "turnaround")
    demand = _demand(alternative)
    prices, price_source = _prices(alternative)
    timeline = alternative.timeline
    return Basis(
        alternative=alternative.name,
        items=items,
        demand=demand,
        turnaround=turnaround,
        prices=prices,
        price_source=price_source,
        currency=alternative.units.currency or "",
        year_labels=tuple(map(timeline.label, range(timeline.years + 1))),
        year=_peak_year(demand) if year is None else checked_year(alternative, year),
        is_peak_year=year is None and timeline.years > 1,
    )


def _demand(alternative: Alternative) -> Array:
    """The fleet's demands for a spare of each item in each year."""
    # The parts come first, so that a refusal names the one at fault.
    column(alternative, "corrective_actions")
    column(alternative, "replacements")
    demand = alternative.items.columns.column_of("DEMAND")
    return values_of(alternative, demand, "the demand for spares")


def _prices(alternative: Alternative) -> tuple[Array, PriceSource | None]:
    """The price of a spare of each item in each year, with NaN where none is stated."""
    items = alternative.items
    key = price_key(items)
    setting = alternative.scope.tree.get("support", "price")
    if setting and key not in items.stated:
        cause = f"support.price is {key}, which no item states"
        raise CaseError([setting.problem(cause, suggest(key, items.stated))])

    prices, unit = column_where_stated(alternative, key)
    if unit is None:
        return prices, None
    if unit.dimension and not unit.matches(alternative.units.money):
        cause = f"items.{key} is in {unit.describe()}, not money"
        remedy = (
            "Give the price of one spare, or name another attribute under [support]: "
            'price = "unit_cost".'
        )
        raise CaseError([item_problem(alternative, items.rows.names[0], key, cause, remedy)])
    negative = np.flatnonzero((prices[:, 1:] < 0).any(axis=1))
    if negative.size:
        item = items.rows.names[negative[0]]
        cause = f"{join_name(('items', item, key))} is below zero"
        raise CaseError([item_problem(alternative, item, key, cause, "Correct the value.")])
    return prices, PriceSource(key, is_bare=not unit.dimension)


def _peak_year(demand: Array) -> int:
    """The first year with the most demand over all items."""
    totals = demand[:, 1:].sum(axis=0)
    return 1 + int(np.argmax(close(totals, totals.max())))
