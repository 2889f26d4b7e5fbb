"""The part of a report that shows the stock of spares which the case holds and prices."""

from dataclasses import replace

from lcc_engine.analysis.spares.analysis import own_stocks
from lcc_engine.analysis.spares.presentation import SparesPresentation
from lcc_engine.model.compiler import Model
from lcc_engine.results.tables import Table

_AS_WRITTEN = "These are values as written, which do not recalculate."
# The curve shows other lists than the case's own, which is a question for `lcc spares`.
_LEFT_OUT_OF_WORKBOOK = ("curve", "milestones")


def has_stock(model: Model) -> bool:
    """Whether the stock of any item has a limit, in any alternative."""
    return any(any(alternative.stock.is_limited) for alternative in model.alternatives.values())


def stock(model: Model) -> SparesPresentation:
    """Each alternative's own stock, as `lcc spares` shows it."""
    return SparesPresentation(own_stocks(model))


def stock_sheets(part: SparesPresentation) -> dict[str, Table]:
    """The tables of the stock for a workbook, by the names of their sheets."""
    return {
        f"Spares {table.name.replace('_', ' ')}": replace(
            table, note=f"{table.note} {_AS_WRITTEN}".strip()
        )
        for table in part.tables()
        if table.name.rpartition(".")[2] not in _LEFT_OUT_OF_WORKBOOK
    }
