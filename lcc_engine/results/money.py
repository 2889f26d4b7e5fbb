"""The money that amounts are shown in: whose prices, at what scale, and the words for it.

A record holds its amounts in full, in constant money of year 0 or in money of the day. A `Money`
both converts them and words their heading, so that a figure and its heading cannot part.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Bars, Numbers, Plot
from lcc_engine.results.formats import Figure, Style, money
from lcc_engine.results.tables import Cell, Label, Table

SCALES = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
OF_THE_DAY = "the day"

Amount = TypeVar("Amount", float, Array)


@dataclass(frozen=True)
class Money:
    """One kind of money, as an answer shows it.

    Attributes:
        currency: Its code.
        prices: Whose prices it has: "2024", "year 0" or `OF_THE_DAY`. It is empty in a study
            without inflation, where all are alike.
        price_level: Those prices, over the prices that the record's amounts are in.
        scale: One of `SCALES`.
        is_chosen: Whether the user chose the money. Sentences then name it, as headings always do.

    Example:
        >>> shown = Money("EUR", "2028", 1.1, "thousands", is_chosen=True)
        >>> shown.heading
        'thousands of constant 2028 EUR'
        >>> shown.amount(2e6)
        '2,200 thousand EUR of 2028'
    """

    currency: str
    prices: str = ""
    price_level: float = 1.0
    scale: str = "units"
    is_chosen: bool = False

    @property
    def factor(self) -> float:
        """What a record's amount is multiplied by."""
        return self.price_level / SCALES[self.scale]

    @property
    def in_full(self) -> "Money":
        """The same money without a scale, for the price of one thing."""
        return replace(self, scale="units")

    @property
    def basis(self) -> str:
        """Whose prices it has, for a column that differs in that from its neighbours."""
        if self.prices == OF_THE_DAY:
            return "money of the day"
        return f"constant {self.prices.replace(' ', '-')}".strip()

    @property
    def heading(self) -> str:
        """Its name in a title or on an axis."""
        if self.prices == OF_THE_DAY:
            return self._scaled(f"{self.currency} of the day")
        return self.explicit_heading if self.prices else self.scale_heading

    @property
    def explicit_heading(self) -> str:
        """The same, but saying "constant" even in a study without inflation."""
        if self.prices == OF_THE_DAY:
            return self.heading
        return self._scaled(f"{self.basis} {self.currency}")

    @property
    def scale_heading(self) -> str:
        """Its currency and scale alone, over columns that each name their own prices."""
        return self._scaled(self.currency)

    @property
    def in_file(self) -> str:
        """Its name in a file without a title, which needs it only if it is not the default."""
        return self.heading if self.is_changed else ""

    @property
    def unit(self) -> str:
        """What follows a converted number in a sentence."""
        return " ".join(filter(None, [self._multiple, self._name]))

    def of(self, amount: Amount) -> Amount:
        """A record's amount in this money."""
        return amount * self.price_level / SCALES[self.scale]

    def titled(self, title: str) -> str:
        """The title of a table whose columns name only the currency and the scale.

        Programs find a column by its header, so inflation must not change that.
        """
        return f"{title} ({self.heading})" if self.prices else title

    def figure(self, amount: float) -> str:
        """An amount for a sentence that has already named the money: "2.50 million"."""
        return f"{money(self.of(amount))} {self._multiple}".strip()

    def amount(self, amount: float) -> str:
        """An amount for a sentence: "2.50 million EUR of 2024"."""
        return f"{money(self.of(amount))} {self.unit}".strip()

    def table(self, table: Table) -> Table:
        """A table with every cell of the style `money` converted. Its title is the caller's."""
        styles = [column.style for column in table.columns]
        shown = replace(table, money=self.in_file if "money" in styles else "")
        if self.factor == 1:
            return shown

        def converted(row: Sequence[Cell | Label]) -> list[Cell | Label]:
            return [self._cell(cell, style) for cell, style in zip(row, styles, strict=False)]

        return replace(shown, rows=list(map(converted, table.rows)), total=converted(table.total))

    def bars(self, chart: Bars) -> Bars:
        """Bars of money, converted."""
        sets = [
            bars._replace(values=self._numbers(bars.values), errors=self._numbers(bars.errors))
            for bars in chart.sets
        ]
        return replace(chart, sets=sets, base=self.of(chart.base))

    def plot(self, chart: Plot, along: Literal["x", "y"] = "y") -> Plot:
        """A plot with the money along one of its axes converted."""
        if along == "y":
            series = [
                one._replace(y=self._numbers(one.y), upper=self._numbers(one.upper))
                for one in chart.series
            ]
            return replace(chart, series=series)
        series = [one._replace(x=self._numbers(one.x)) for one in chart.series]
        markers = [marker._replace(x=self.of(marker.x)) for marker in chart.markers]
        return replace(chart, series=series, markers=markers)

    @property
    def is_changed(self) -> bool:
        """Whether the user chose the money or its scale."""
        return self.is_chosen or self.scale != "units"

    @property
    def _multiple(self) -> str:
        return "" if self.scale == "units" else self.scale.removesuffix("s")

    @property
    def _name(self) -> str:
        if self.is_chosen and self.prices:
            return f"{self.currency} of {self.prices}"
        return self.currency

    def _scaled(self, name: str) -> str:
        return name if self.scale == "units" else f"{self.scale} of {name}"

    def _numbers(self, amounts: Numbers) -> Numbers:
        if self.factor == 1:
            return amounts
        return self.of(np.asarray(amounts, dtype=float))

    def _cell(self, cell: Cell | Label, style: Style) -> Cell | Label:
        if isinstance(cell, Figure):
            if cell.style == "money" and cell.value is not None:
                return Figure(self.of(cell.value), "money")
        elif style == "money" and isinstance(cell, int | float):
            return self.of(float(cell))
        return cell
