"""Shows the money that was spent before year 0, which is sunk and in no total."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.model.prices.book import SpentBefore
from lcc_engine.results.formats import money
from lcc_engine.results.money import OF_THE_DAY, Money
from lcc_engine.results.tables import Cell, Column, Table

_MOST_ROWS = 20


class Spending(NamedTuple):
    """What was spent under one name in one year before year 0."""

    name: str
    spent: SpentBefore


def spent_before(alternative: Alternative) -> list[Spending]:
    """What the costs of an alternative record, in their order."""
    recorded = alternative.scope.prices.spent_before
    paths = [path for path in alternative.costs.elements if path in recorded]
    return [Spending(join_name(path[1:]), spent) for path in paths for spent in recorded[path]]


def spent_before_conventions(alternative: Alternative) -> list[str]:
    """That there is such money, for any answer that leaves it out."""
    years = sorted({spending.spent.year for spending in spent_before(alternative)})
    if not years:
        return []
    return [f"Money spent in {spell_years(years)}, before year 0, is in no total or formula."]


def spent_before_data(spendings: Sequence[Spending]) -> list[dict[str, Any]]:
    """The JSON of some spending. An amount is null if inflation is not stated that far back."""
    return [
        {"cost": name, "year": spent.year, "then_year": spent.paid, "constant": spent.constant}
        for name, spent in spendings
    ]


def spent_before_table(spendings: Mapping[str, Sequence[Spending]], shown: Money) -> Table:
    """The spending of each alternative, in one kind of money. It has no rows if there is none."""
    is_of_the_day = shown.prices == OF_THE_DAY
    rows: list[list[Cell]] = []
    known = []
    in_other_money = []
    for owner, listed in spendings.items():
        prefix = f"{owner}: " if len(spendings) > 1 else ""
        for name, spent in listed:
            amount = spent.paid if is_of_the_day else spent.constant
            rows.append([prefix + name, str(spent.year), amount])
            if amount is None:
                in_other_money.append(spent.paid or spent.constant or 0.0)
            else:
                known.append(amount)
    note = ""
    total: list[Cell] = []
    if in_other_money:
        other = "of year 0" if is_of_the_day else "of the day"
        note = (
            "The study's inflation by year does not reach back to the rows without an amount. "
            f"They come to {money(sum(in_other_money))} {shown.currency} {other}."
        )
    elif len(spendings) == 1 and len(rows) > 1:
        total = ["Total", "", sum(known)]
    columns = [Column("Cost"), Column("Year"), Column("Spent", "money")]
    title = f"Spent before year 0, and in no other figure ({shown.heading})"
    table = Table("spent_before", title, columns, rows, note=note, total=total, most=_MOST_ROWS)
    return shown.table(table)
