"""The charts of a comparison. With many alternatives they show the best few."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.compare.breakdown import TOP_LEVEL
from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.compare.savings import crossings_between
from lcc_engine.analysis.view import View
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.money.costs import Line
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart, Marker, Plot, Series
from lcc_engine.results.money import Money

MOST_DRAWN = 6

_MOST_IN_DETAIL = 3
_MOST_GROUPS = 8
_MOST_DRIVERS = 10
_OTHER = "Other"
_YEAR_AXIS = Axis("Year", "year")

# The present values of some of an alternative's cost lines.
_PresentValues = dict[Path, float]


def all_charts(record: ComparisonRecord) -> list[Chart]:
    """Every chart of a comparison, the main one first."""
    ranked = record.ranked
    view = View(record.model)
    money = view.constant
    groups = _by_group(ranked, money)
    best = ranked[:_MOST_IN_DETAIL]
    return [
        *_cumulative(ranked, money),
        groups,
        _drivers(best, money),
        *(_yearly(appraisal, groups, view) for appraisal in best),
        *_points(record),
        *_cost_against_effectiveness(record, money),
    ]


def overview(record: ComparisonRecord, shown: Sequence[Appraisal]) -> list[Chart]:
    """Three charts: the winner's lead over time, the groups of `shown`, and the winner's years."""
    ranked = record.ranked
    view = View(record.model)
    money = view.constant
    return [
        _cumulative(ranked, money)[-1],
        _by_group(shown, money),
        _yearly(ranked[0], _by_group(ranked, money), view),
    ]


def _present_value_axis(money: Money) -> Axis:
    return Axis(f"Present value ({money.heading})", "from_zero")


def _cumulative(ranked: Sequence[Appraisal], money: Money) -> list[Plot]:
    """The running totals, then the gap between the best two, which is often too small to see."""
    axis = _present_value_axis(money)
    drawn = ranked[:MOST_DRAWN]
    totals = [money.of(np.cumsum(appraisal.profile("lcc.discounted"))) for appraisal in drawn]
    series = [
        Series(appraisal.name, appraisal.year_labels, total)
        for appraisal, total in zip(drawn, totals, strict=True)
    ]
    title = "Cumulative present value"
    if len(ranked) > MOST_DRAWN:
        title += f": the best {MOST_DRAWN} of {len(ranked)}"
    if len(ranked) == 1:
        return [Plot("cumulative", title, _YEAR_AXIS, axis, series, [])]

    best, second = ranked[:2]
    markers = _break_even_markers(best, second)
    plots = [Plot("cumulative", title, _YEAR_AXIS, axis, series, markers)]
    shared = min(best.years, second.years) + 1
    saved = totals[1][:shared] - totals[0][:shared]
    if np.any(saved):
        years = best.year_labels[:shared]
        saving = Series(best.name, years, saved)
        level = Series(second.name, years, [0.0] * len(years), "dashes")
        title = f"Cumulative saving of {best.name} over {second.name}"
        plots.append(Plot("savings", title, _YEAR_AXIS, axis, [saving, level], markers))
    return plots


def _break_even_markers(best: Appraisal, second: Appraisal) -> list[Marker]:
    crossings = crossings_between(best, second)
    if not crossings:
        return []
    year = crossings[-1]
    return [Marker(best.year_labels[0] + year, f"break-even in year {year:.1f}")]


def _branches(appraisal: Appraisal) -> list[Line]:
    """The first level of the cost tree that is more than a single group."""
    for length in count(TOP_LEVEL):
        level = [line for line in appraisal.alternative.lines if len(line.path) == length]
        if len(level) != 1 or level[0].is_leaf:
            break
    return level


def _label(line: Line) -> str:
    return line.label or line.name


def _present_values(
    lines: dict[Appraisal, list[Line]],
) -> tuple[list[_PresentValues], dict[Path, str]]:
    """The present values of each alternative's lines, and the label of every line among them."""
    values = []
    labels = {}
    for appraisal, own_lines in lines.items():
        values.append({line.path: appraisal.present_value(line) for line in own_lines})
        labels.update({line.path: _label(line) for line in own_lines})
    return values, labels


def _largest(paths: Sequence[Path], values: Sequence[_PresentValues], most: int) -> list[Path]:
    """The lines that are largest in any alternative, largest first."""

    def size(path: Path) -> float:
        return max(abs(own.get(path, 0)) for own in values)

    return sorted(paths, key=size, reverse=True)[:most]


def _by_group(appraisals: Sequence[Appraisal], money: Money) -> Bars:
    """Each present value as a stack of its groups. Of many groups, the smallest are merged."""
    values, labels = _present_values({appraisal: _branches(appraisal) for appraisal in appraisals})
    kept = set(labels)
    if len(labels) > _MOST_GROUPS:
        kept = set(_largest(list(labels), values, _MOST_GROUPS - 1))
    sets = [
        BarSet(label, [own.get(path, 0.0) for own in values])
        for path, label in labels.items()
        if path in kept
    ]
    if len(kept) < len(labels):
        rest = [sum(own[path] for path in own if path not in kept) for own in values]
        sets.append(BarSet(_OTHER, rest))
    names = [appraisal.name for appraisal in appraisals]
    axis = _present_value_axis(money)
    return money.bars(Bars("breakdown", "Present value by group", axis, names, sets, "stacked"))


def _drivers(appraisals: Sequence[Appraisal], money: Money) -> Bars:
    """The largest single costs, with the alternatives side by side."""
    values, labels = _present_values({appraisal: appraisal.leaves for appraisal in appraisals})
    drivers = _largest(list(labels), values, _MOST_DRIVERS)
    sets = [
        BarSet(appraisal.name, [own.get(path, np.nan) for path in drivers])
        for appraisal, own in zip(appraisals, values, strict=True)
    ]
    categories = [labels[path] for path in drivers]
    axis = _present_value_axis(money)
    return money.bars(Bars("drivers", "The main cost drivers", axis, categories, sets))


def _yearly(appraisal: Appraisal, groups: Bars, view: View) -> Bars:
    """One alternative's costs by year. It takes the sets of `groups`, to keep their colours."""
    profiles = {group.name: np.zeros(appraisal.years + 1) for group in groups.sets}
    for line in _branches(appraisal):
        group = _label(line) if _label(line) in profiles else _OTHER
        profiles[group] += view.yearly.of(view.by_year(appraisal.alternative, line))
    unit = view.yearly.explicit_heading
    is_alone = len(groups.categories) == 1
    return Bars(
        join_name(("by_year", appraisal.name)),
        "Yearly cost" if is_alone else f"Yearly cost of {appraisal.name}",
        Axis(unit[0].upper() + unit[1:], "from_zero"),
        [str(year) for year in appraisal.year_labels],
        [BarSet(group, profile) for group, profile in profiles.items()],
        "yearly",
    )


def _points(record: ComparisonRecord) -> list[Bars]:
    """Each alternative's points as a stack of the criteria, if there are any."""
    rule = record.rule
    if not rule.criteria:
        return []
    sets = [
        BarSet(forms[0].name, points)
        for forms, points in zip(rule.criteria, record.ranked_points, strict=True)
    ]
    axis = Axis("Priority" if rule.method == "ahp" else "Points", "from_zero")
    return [Bars("scores", "Where the points come from", axis, record.ranking, sets, "stacked")]


def _cost_against_effectiveness(record: ComparisonRecord, money: Money) -> list[Plot]:
    """A point for each alternative, if at least two have an effectiveness."""
    ranked = record.ranked
    series = []
    for place, appraisal in enumerate(ranked):
        effectiveness = appraisal.effectiveness
        if effectiveness:
            name = appraisal.name if place < MOST_DRAWN else _OTHER
            cost = money.of(record.costs[appraisal.name])
            series.append(Series(name, [cost], [effectiveness.value], "points"))
    if len(series) < 2:
        return []
    leading = ranked[0].effectiveness
    y_title = f"Effectiveness ({leading.unit})" if leading and leading.unit else "Effectiveness"
    x_title = f"{record.rule.cost_words.capitalize()} ({money.heading})"
    title = "Cost against effectiveness"
    return [Plot("effectiveness", title, Axis(x_title), Axis(y_title), series, names_points=True)]
