"""The stock that gives each item its own fill rate, year by year."""

from typing import Any

import numpy as np

from lcc_engine.analysis.spares.demand import MOST_ROWS, Provision, known
from lcc_engine.model.alternative import Alternative
from lcc_engine.ram.spares.stock import chance_of_at_least
from lcc_engine.results.charts import Axis, Bars, BarSet
from lcc_engine.results.formats import chance, count, listing
from lcc_engine.results.tables import Cell, Column, Table


class StockByItem(Provision):
    def __init__(self, alternative: Alternative, year: int | None) -> None:
        super().__init__(alternative, year)
        self.stock, self.added = (
            self.column(key).astype(int) for key in ("spares", "spares_added")
        )
        self.wanted = self.column("fill_rate")[:, -1]
        self.pipeline = np.where(self.demand > 0, self.demand * self.turnaround, 0.0)
        met = 1 - chance_of_at_least(self.stock, self.pipeline)
        self.fill_rates = np.where(self.demand > 0, met, np.nan)
        demand = self.demand.sum(axis=0)
        self.overall = (met * self.demand).sum(axis=0) / np.where(demand > 0, demand, np.nan)
        self.priced = ~np.isnan(self.prices[:, -1])
        self.spent = np.where(
            self.priced[:, None], np.where(self.added > 0, self.added * self.prices, 0.0), np.nan
        )
        self.yearly_spent = np.nansum(self.spent, axis=0) if self.priced.any() else demand * np.nan
        rates = list(dict.fromkeys(map(chance, (self.wanted.min(), self.wanted.max()))))
        self.notes += [
            f"Each item is stocked to meet {' to '.join(rates)} of its demands at once, from one store.",
            "Demand is corrective actions and planned replacements, as a Poisson stream that is steady within each year.",
        ]

    @property
    def sentence(self) -> str:
        if not self.demand[:, self.year].any():
            return f"No spares are needed in {self.when}: there is no demand."
        held = count(int(self.stock[:, self.year].sum()), "spare")
        text = f"Holding {held} in {self.when} meets {chance(self.overall[self.year])} of demands at once."
        if not self.priced.any():
            return text
        unpriced = [
            name for name, priced in zip(self.names, self.priced, strict=True) if not priced
        ]
        without = f", leaving out {listing(unpriced, 4)} for lack of a price" if unpriced else ""
        return f"{text} Building up the stock over the study costs {self.amount(self.yearly_spent.sum())}{without}."

    def data(self) -> dict[str, Any]:
        return {
            "method": "fill_rate",
            "year": self.alternative.timeline.label(self.year),
            "investment": self.yearly_spent.sum(),
            "by_year": {
                "stock": self.stock.sum(axis=0),
                "added": self.added.sum(axis=0),
                "fill_rate": self.overall,
                "investment": self.yearly_spent,
            },
            "items": {
                name: {
                    "demand": self.demand[index],
                    "pipeline": self.pipeline[index],
                    "stock": self.stock[index],
                    "added": self.added[index],
                    "fill_rate": self.fill_rates[index],
                    "wanted_fill_rate": self.wanted[index],
                    "investment": self.spent[index].sum(),
                }
                for index, name in enumerate(self.names)
            },
        }

    def tables(self, prefix: str, owner: str) -> list[Table]:
        columns = [
            Column("Demand", "brief"),
            Column("Stock", "whole"),
            Column("Fill rate", "chance"),
        ]
        columns += [Column("Bought", "whole"), Column(f"Investment ({self.currency})", "money")]
        width = len(columns) + int(self.priced.any())
        label, years = self.alternative.timeline.label, range(1, self.demand.shape[1])
        bought, spent = self.added.sum(axis=1), self.spent.sum(axis=1)
        order = np.lexsort((-bought, -np.nan_to_num(spent))).tolist()

        def table(
            name: str, title: str, first: str, rows: list[list[Cell]], **options: Any
        ) -> Table:
            kept = [row[:width] for row in rows]
            return Table(
                prefix + name, owner + title, [Column(first), *columns][:width], kept, **options
            )

        by_item: list[list[Cell]] = [
            [
                self.names[index],
                float(self.demand[index, self.year]),
                int(self.stock[index, self.year]),
                known(self.fill_rates[index, self.year]),
                int(bought[index]),
                known(spent[index]),
            ]
            for index in order
        ]
        demand, stock, added = (
            each.sum(axis=0).tolist() for each in (self.demand, self.stock, self.added)
        )
        by_year: list[list[Cell]] = [
            [
                label(year),
                demand[year],
                stock[year],
                known(self.overall[year]),
                added[year],
                known(self.yearly_spent[year]),
            ]
            for year in years
        ]
        note = "What is bought, and its cost, is for the whole study."
        headers = [Column("Item"), *(Column(str(label(year)), "whole") for year in years)]
        levels = [[self.names[index], *self.stock[index, 1:].tolist()] for index in order]
        return [
            table("stock", f"Stock in {self.when}", "Item", by_item, note=note, most=MOST_ROWS),
            table("years", "All items by year", "Year", by_year),
            Table(
                f"{prefix}stock_by_year",
                f"{owner}Stock by year",
                headers,
                levels,
                "by_year",
                most=MOST_ROWS,
            ),
        ]

    def chart(self, prefix: str, owner: str) -> Bars:
        years = [
            str(self.alternative.timeline.label(year)) for year in range(1, self.demand.shape[1])
        ]
        sets = [BarSet("Stock", self.stock.sum(axis=0)[1:].tolist())]
        return Bars(
            f"{prefix}stock",
            f"{owner}Spares held",
            Axis("Spares", "from_zero"),
            years,
            sets,
            "yearly",
        )
