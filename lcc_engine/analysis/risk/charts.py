"""The charts of a risk analysis. A simulation draws the first two as well."""

from collections.abc import Mapping

from lcc_engine.analysis.draws.positions import label
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Axis, Bars, BarSet, Plot, Series
from lcc_engine.statistics.summaries import CURVE_PROBABILITIES, Spread

_MOST_INPUTS = 12
_MOST_NAMED_CURVES = 8


def cumulative_chart(spreads: Mapping[str, Spread], measure: str, currency: str) -> Plot:
    """Each alternative's distribution of cost. Of many, only the cheapest are named."""
    cheapest = sorted(spreads, key=lambda name: spreads[name].mean)[:_MOST_NAMED_CURVES]
    # The named curves come last, so that they are drawn on top.
    others = []
    named = []
    for name, spread in spreads.items():
        if name in cheapest:
            named.append(Series(name, spread.curve, CURVE_PROBABILITIES))
        else:
            others.append(Series("Other", spread.curve, CURVE_PROBABILITIES))
    return Plot(
        "cumulative",
        f"Chance that the {measure} stays within an amount ({currency})",
        Axis(f"{measure.capitalize()} ({currency})"),
        Axis("Cumulative probability (%)", "percent"),
        [*others, *named],
    )


def yearly_chart(alternative: Alternative, bands: Mapping[str, Array], currency: str) -> Plot:
    """An alternative's cost by year, from its percentiles "10", "50" and "90"."""
    name = alternative.name
    years = [alternative.timeline.label(year) for year in range(len(bands["50"]))]
    return Plot(
        join_name(("by_year", name)),
        f"{name} by year (constant {currency}): median, and percentiles 10 to 90",
        Axis("Year", "year"),
        Axis(f"Cost (constant {currency})", "from_zero"),
        [Series(name, years, bands["10"], "band", bands["90"]), Series(name, years, bands["50"])],
        shares_scale=True,
    )


def information_chart(evpi: float, evppi: Mapping[Variable, float | None], unit: str) -> Bars:
    """The value of perfect information about all inputs, and about the most valuable ones."""
    valuable = [(label(variable).text, value) for variable, value in evppi.items() if value]
    names, amounts = zip(("All inputs", evpi), *valuable[:_MOST_INPUTS], strict=True)
    return Bars(
        "information",
        f"What it is worth to know an input before choosing ({unit})",
        Axis(f"Value of perfect information ({unit})", "from_zero"),
        names,
        [BarSet("Value", amounts)],
    )
