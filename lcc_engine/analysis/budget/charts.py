"""The charts of a budget.

Throughout, `prefix` names the alternative in a title if there are several, and `unit` is the money
that the amounts are in.
"""

import numpy as np

from lcc_engine.analysis.budget.record import AlternativeBudget, CeilingCheck, Staff
from lcc_engine.formula.names import join_name
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Axis, Bars, BarSet, Plot, Series

_MOST_BAR_SETS = 8
_MOST_CEILINGS = 8


def yearly_chart(budget: AlternativeBudget, prefix: str, unit: str) -> Bars:
    """The groups stacked in each year, with the contingency on top and any surplus below."""
    groups = budget.groups
    sets = _largest({name: group.estimate + group.surplus for name, group in groups.items()})
    if budget.whole.has_contingency:
        sets.append(BarSet("Contingency", budget.whole.contingency))
    if budget.whole.surplus.any():
        sets.append(BarSet("Income left over", -budget.whole.surplus))
    title = f"{prefix}Budget by year"
    if budget.first_open:
        title += f" (sunk up to {budget.last_sunk_label})"
    name = join_name(("budget", budget.name))
    return Bars(name, title, Axis(unit), _year_names(budget), sets, layout="yearly")


def ceiling_charts(budget: AlternativeBudget, prefix: str, unit: str) -> list[Plot]:
    """The request against each of the first few ceilings."""
    return [
        _ceiling_chart(budget, ceiling, prefix, unit)
        for ceiling in budget.ceilings[:_MOST_CEILINGS]
        if ceiling.years
    ]


def staff_chart(budget: AlternativeBudget, staff: Staff, prefix: str) -> Bars:
    """The roles stacked in each year."""
    return Bars(
        join_name(("staff", budget.name)),
        f"{prefix}Staff by year",
        Axis("Full-time equivalents"),
        _year_names(budget),
        _largest(staff.roles),
        layout="yearly",
    )


def _ceiling_chart(
    budget: AlternativeBudget, ceiling: CeilingCheck, prefix: str, unit: str
) -> Plot:
    years = ceiling.years
    labels = [budget.year_labels[year] for year in years]
    series = [
        Series("Request", labels, ceiling.requests[years], "points"),
        # A line through one year would not show.
        Series("Ceiling", labels, ceiling.amounts[years], "dashes" if len(years) > 1 else "points"),
    ]
    return Plot(
        join_name(("ceiling", budget.name, ceiling.name)),
        f"{prefix}The ceiling for {ceiling.name}",
        Axis("Year", "year"),
        Axis(unit, "from_zero"),
        series,
    )


def _year_names(budget: AlternativeBudget) -> list[str]:
    return [str(label) for label in budget.year_labels]


def _largest(series: dict[str, Array]) -> list[BarSet]:
    """The largest series in their own order, and the sum of any others."""
    by_size = sorted(series, key=lambda name: -np.abs(series[name]).sum())
    kept = set(by_size[:_MOST_BAR_SETS])
    sets = [BarSet(name, values) for name, values in series.items() if name in kept]
    if others := [values for name, values in series.items() if name not in kept]:
        sets.append(BarSet("Other", np.sum(others, axis=0)))
    return sets
