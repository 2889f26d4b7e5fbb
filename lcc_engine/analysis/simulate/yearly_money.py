"""The money of a simulation's costs by year, which the histories keep only in constant money."""

import numpy as np

from lcc_engine.analysis.simulate.record import SimulationRecord
from lcc_engine.analysis.view import View
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.money import Money


def has_one_price_level(record: SimulationRecord, name: str) -> bool:
    """Whether one factor for each year takes every cost of every history to money of the day."""
    alternative = record.model.alternatives[name]
    timings = {line.timing for line in alternative.lines if line.is_leaf}
    if len(timings) != 1:
        return False
    if not record.drawn_values:
        return True
    variables = record.model.variables
    behind = variables.affecting([alternative.node("study.inflation")])
    return not any(variable.distribution for variable in behind)


def yearly_money(record: SimulationRecord, name: str) -> tuple[Money, Array]:
    """The money for an alternative's costs by year, and what to multiply them by for it."""
    view = View(record.model)
    if not (view.is_of_the_day and has_one_price_level(record, name)):
        return view.constant, np.ones(1)
    alternative = record.model.alternatives[name]
    timing = next(line.timing for line in alternative.lines if line.is_leaf)
    return view.day, alternative.graph.evaluate(alternative.timeline.inflation(timing))[0, 0]
