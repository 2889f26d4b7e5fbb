"""The charts of a break-even analysis."""

import math
from itertools import pairwise

from lcc_engine.analysis.break_even.record import BreakEvenRecord, Sweep, relative_change
from lcc_engine.analysis.draws.positions import axis, label, spelt
from lcc_engine.analysis.view import constant_money
from lcc_engine.results.charts import Axis, Bars, BarSet, Map, Marker, Plot, Series

_MOST_INPUTS = 12
_MOST_NAMED_WINNERS = 3
_MARKER_DIGITS = 4


def switch_chart(record: BreakEvenRecord) -> Bars | None:
    """The nearest switch values as relative changes, coloured by who then wins; None if none."""
    changes = {}
    for variable, switch in record.switch_values.items():
        change = relative_change(variable, switch)
        if change is not None:
            changes[variable] = change
    shown = list(changes)[:_MOST_INPUTS]
    if not shown:
        return None

    bars = {name: [math.nan] * len(shown) for name in record.model.alternatives}
    winners = set()
    for index, variable in enumerate(shown):
        if winner := record.switch_values[variable].preferred:
            bars[winner][index] = changes[variable]
            winners.add(winner)
    sets = [BarSet(name, values) for name, values in bars.items() if name in winners]
    who = "another"
    if len(sets) <= _MOST_NAMED_WINNERS:
        who = " or ".join(bar_set.name for bar_set in sets)
    return Bars(
        "switch_values",
        f"Nearest switch values: the change (%) at which {who} wins",
        Axis("Change from the stated value (%)", "percent"),
        [label(variable).text for variable in shown],
        sets,
        "overlaid",
    )


def line_chart(record: BreakEvenRecord, sweep: Sweep) -> Plot:
    """Each alternative's cost along a sweep of one input, marked where the winner changes."""
    (variable,) = sweep.variables
    values = sweep.values(0)
    series = [Series(name, values, costs) for name, costs in sweep.costs.items()]
    markers = []
    for before, after in pairwise(sweep.regions):
        if before.is_valid and after.is_valid:
            edge = variable.shown(after.start)
            text = f"{before.winner} to {after.winner} at {spelt(variable, edge, _MARKER_DIGITS)}"
            markers.append(Marker(edge, text))
    money = constant_money(record.model)
    measure = f"{record.rule.cost_words.capitalize()} ({money.heading})"
    title = f"{measure} as {variable.name} moves"
    return money.plot(Plot("sweep", title, axis(variable), Axis(measure), series, markers))


def map_chart(sweep: Sweep) -> Map:
    """The winner at each point of a sweep of two inputs."""
    first, second = sweep.variables
    return Map(
        "sweep",
        "Which alternative is preferred where",
        axis(first),
        axis(second),
        sweep.values(0),
        sweep.values(1),
        sweep.winners.tolist(),
    )
