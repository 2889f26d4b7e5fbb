"""The charts of a comparison. With many alternatives they show the best few."""

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.compare.savings import crossings_between
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Axis, Bars, BarSet, Marker, Plot, Series

MOST_DRAWN = 6

_MOST_GROUPS = 8
_MOST_DRIVERS = 10


def _years(one: Appraisal) -> list[int]:
    return [one.alternative.timeline.label(year) for year in range(one.years + 1)]


def _of_best(title: str, ranked: list[Appraisal]) -> str:
    return f"{title}: the best {MOST_DRAWN} of {len(ranked)}" if len(ranked) > MOST_DRAWN else title


def cumulative(ranked: list[Appraisal], currency: str) -> list[Plot]:
    """The running totals, then the gap between the best two, which is often too small to see in them."""
    totals = {one.name: np.cumsum(one.profile("lcc.discounted")) for one in ranked[:MOST_DRAWN]}
    series = [Series(one.name, _years(one), totals[one.name]) for one in ranked[:MOST_DRAWN]]
    moments = crossings_between(ranked[0], ranked[1])[-1:] if len(ranked) > 1 else []
    markers = [
        Marker(_years(ranked[0])[0] + each, f"break-even in year {each:.1f}") for each in moments
    ]
    year, money = Axis("Year", "year"), Axis(f"Present value ({currency})", "from_zero")
    plots = [
        Plot(
            "cumulative", _of_best("Cumulative present value", ranked), year, money, series, markers
        )
    ]
    if len(ranked) > 1:
        best, second = ranked[:2]
        shared = min(best.years, second.years) + 1
        years = _years(best)[:shared]
        gap = [Series(best.name, years, totals[second.name][:shared] - totals[best.name][:shared])]
        title = f"Cumulative saving of {best.name} over {second.name}"
        if np.any(gap[0].y):
            level = Series(second.name, years, [0.0] * shared, "dashes")
            plots.append(Plot("savings", title, year, money, [*gap, level], markers))
    return plots


def _present_values(
    ranked: list[Appraisal], lines: list[list[Line]]
) -> tuple[list[dict[Path, float]], dict[Path, str]]:
    """For each alternative its values, and the names of all the elements, largest first."""
    values = [
        {line.path: one.present_value(line) for line in own}
        for one, own in zip(ranked, lines, strict=True)
    ]
    names = {line.path: line.label or line.name for own in lines for line in own}
    order = sorted(names, key=lambda path: -max(abs(own.get(path, 0)) for own in values))
    return values, {path: names[path] for path in order}


def _branches(one: Appraisal) -> list[Line]:
    """The first level of the tree that has more than one element."""
    levels = (
        [line for line in one.alternative.lines if len(line.path) == depth]
        for depth in range(2, 60)
    )
    return next(level for level in levels if len(level) != 1 or level[0].is_leaf)


def breakdown(ranked: list[Appraisal], currency: str) -> list[Bars]:
    axis = Axis(f"Present value ({currency})", "from_zero")
    values, names = _present_values(ranked, [_branches(one) for one in ranked])
    largest = set(list(names)[: _MOST_GROUPS - (len(names) > _MOST_GROUPS)])
    kept = [
        path for path in dict.fromkeys(path for own in values for path in own) if path in largest
    ]
    sets = [BarSet(names[path], [own.get(path, 0.0) for own in values]) for path in kept]
    if len(kept) < len(names):
        sets.append(
            BarSet(
                "Other",
                [
                    sum(value for path, value in own.items() if path not in largest)
                    for own in values
                ],
            )
        )
    whole = Bars(
        "breakdown", "Present value by group", axis, [one.name for one in ranked], sets, "stacked"
    )
    best = ranked[:3]
    values, names = _present_values(
        best, [[line for line in one.alternative.lines if line.is_leaf] for one in best]
    )
    drivers = list(names)[:_MOST_DRIVERS]
    sets = [
        BarSet(one.name, [own.get(path, np.nan) for path in drivers])
        for one, own in zip(best, values, strict=True)
    ]
    return [
        whole,
        Bars("drivers", "The main cost drivers", axis, [names[path] for path in drivers], sets),
    ]


def yearly(ranked: list[Appraisal], currency: str) -> list[Bars]:
    """The groups are those of the breakdown, in its order, so that they keep their colours."""
    order = [each.name for each in breakdown(ranked, currency)[0].sets]
    charts = []
    for one in ranked[:3]:
        profiles: dict[str, Array] = {name: np.zeros(one.years + 1) for name in order}
        for line in _branches(one):
            name = line.label or line.name
            profiles[name if name in profiles else "Other"] += one.series(line.node)
        sets, axis = (
            [BarSet(*pair) for pair in profiles.items()],
            Axis(f"Constant {currency}", "from_zero"),
        )
        title = f"Yearly cost of {one.name}" if len(ranked) > 1 else "Yearly cost"
        charts.append(
            Bars(
                join_name(("by_year", one.name)),
                title,
                axis,
                list(map(str, _years(one))),
                sets,
                "yearly",
            )
        )
    return charts


def effectiveness(ranked: list[Appraisal], cost_name: str, cost_title: str) -> list[Plot]:
    measures = [
        one.measure("decision", "effectiveness") if one.alternative.effectiveness else None
        for one in ranked
    ]
    series = [
        Series(
            one.name if place < MOST_DRAWN else "Other",
            [one.number(cost_name)],
            [measure.value],
            "points",
        )
        for place, (one, measure) in enumerate(zip(ranked, measures, strict=True))
        if measure
    ]
    if len(series) < 2:
        return []
    unit = f" ({measures[0].unit})" if measures[0] and measures[0].unit else ""
    axes = Axis(cost_title), Axis(f"Effectiveness{unit}")
    return [Plot("effectiveness", "Cost against effectiveness", *axes, series, names_points=True)]
