"""The charts of a stock of spares."""

from collections.abc import Sequence

from lcc_engine.analysis.spares.record import Provision, StockList
from lcc_engine.results.charts import Axis, Bars, BarSet, Marker, Plot, Series
from lcc_engine.results.money import Money


def stock_bars(provision: Provision) -> Bars:
    """The spares of all items together, in each year of service."""
    years = [str(label) for label in provision.basis.year_labels[1:]]
    stock = BarSet("Stock", provision.stock.sum(axis=0)[1:].tolist())
    return Bars("stock", "Spares held", Axis("Spares", "from_zero"), years, [stock], "yearly")


def availability_plot(stock_lists: Sequence[StockList], money: Money) -> Plot:
    """Each alternative's curve with a point at its chosen list, and the budget if there is one."""
    series = []
    for stock_list in stock_lists:
        name = stock_list.basis.alternative
        assert stock_list.curve is not None
        curve = stock_list.curve.points
        lowest = stock_list.lowest_availability
        series.append(Series(name, curve.investment, curve.availability))
        series.append(Series(name, [stock_list.investment], [lowest], "points"))
    budget = stock_lists[0].budget
    markers = [] if budget is None else [Marker(budget, "Budget")]
    across = Axis(f"Investment ({money.heading})", "from_zero")
    upward = Axis("Supply availability", "percent")
    title = "Supply availability against investment"
    return money.plot(Plot("availability", title, across, upward, series, markers), along="x")
