"""The charts of a risk analysis."""

from collections.abc import Mapping

import numpy as np

from lcc_engine.analysis.draws.positions import label
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Axis, Bars, BarSet, Plot, Series
from lcc_engine.statistics.summaries import Spread

_MOST_DRAWN = 12
_MOST_NAMED = 8


def cumulative_chart(spreads: Mapping[str, Spread], measure: str, currency: str) -> Plot:
    """Of many alternatives, only the cheapest are named."""
    named = sorted(spreads, key=lambda name: spreads[name].mean)[:_MOST_NAMED]
    order = sorted(spreads, key=lambda name: name in named)
    series = [
        Series(name if name in named else "Other", spreads[name].curve, np.arange(1, 100) / 100)
        for name in order
    ]
    title = f"Chance that the {measure} stays within an amount ({currency})"
    cost, chance = (
        Axis(f"{measure.capitalize()} ({currency})"),
        Axis("Cumulative probability (%)", "percent"),
    )
    return Plot("cumulative", title, cost, chance, series)


def yearly_chart(alternative: Alternative, bands: Mapping[str, Array], currency: str) -> Plot:
    name, years = (
        alternative.name,
        [alternative.timeline.label(year) for year in range(len(bands["50"]))],
    )
    series = [
        Series(name, years, bands["10"], "band", bands["90"]),
        Series(name, years, bands["50"]),
    ]
    title = f"{name} by year (constant {currency}): median, and percentiles 10 to 90"
    cost = Axis(f"Cost (constant {currency})", "from_zero")
    return Plot(join_name(("by_year", name)), title, Axis("Year", "year"), cost, series)


def information_chart(whole: float, values: Mapping[Variable, float | None], unit: str) -> Bars:
    shown = [
        ("All inputs", whole),
        *((label(each).text, value) for each, value in values.items() if value),
    ]
    names, amounts = zip(*shown[: 1 + _MOST_DRAWN], strict=True)
    axis = Axis(f"Value of perfect information ({unit})", "from_zero")
    return Bars(
        "information",
        f"What it is worth to know an input before choosing ({unit})",
        axis,
        names,
        [BarSet("Value", amounts)],
    )
