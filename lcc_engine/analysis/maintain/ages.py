"""The ages at which tasks fall due, which tell a search where the cost jumps."""

import numpy as np

from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.items.life_functions import in_first_year
from lcc_engine.model.fleet.tables.columns import Columns
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.renewal.cohorts import Meter, cohorts


def system_ages(alternative: Alternative, task: str) -> Array:
    """Every age that a system has at the end of a year, on a task's clock and in rising order."""
    columns = alternative.tasks.columns
    size = alternative.value("fleet.size")
    start: Array = np.zeros((1, 1, 1))
    if not alternative.scope.is_zero("fleet", "age"):
        start = in_first_year(_in_row(columns, "FLEET_AGE", task))
    age = Meter(_in_row(columns, "SYSTEM_EXPOSURE", task), start)
    readings = [age.readings(year, alternative.timeline.years) for year, _ in cohorts(size)]
    ages = np.unique(np.concatenate([np.zeros(1), *(own.ravel() for own in readings)]))
    return np.asarray(ages[ages > 0])


def yearly_use(alternative: Alternative, task: str) -> float:
    """How far a task's clock runs in one system in a year, in base units."""
    return _mean(alternative, _in_row(alternative.tasks.columns, "SYSTEM_EXPOSURE", task))


def planned_yearly_use(alternative: Alternative, task: str) -> float:
    """The same if no use were lost. By this a task is judged to be long."""
    clock = alternative.tasks.unit(task, "every")
    exposure = alternative.scope.derive(alternative.fleet.clocks.as_planned.system_exposure(clock))
    return _mean(alternative, alternative.graph.evaluate(exposure.node))


def times_a_year(alternative: Alternative, task: str) -> float:
    """How often a task falls due in one system in a year."""
    return _mean(alternative, _in_row(alternative.tasks.columns, "PACE", task))


def renewal_ages(alternative: Alternative, item: str) -> Array:
    """The age at which each task renews an item, in multiples of its life's scale."""
    formula = "items.yearly_ageing * PLANNED_SHARE(LEADING_SHARE)"
    ageing = _mean(alternative, _in_row(alternative.items.columns, formula, item))
    paces = [times_a_year(alternative, task) for task in alternative.tasks.renewing(item)]
    return np.array([ageing / pace for pace in paces if pace > 0])


def _in_row(columns: Columns, formula: str, row: str) -> Array:
    return columns.table.graph.evaluate(columns.value_in_row(formula, row))


def _mean(alternative: Alternative, of_one_system: Array) -> float:
    """The mean of a system's yearly value over the fleet's years in service."""
    size = alternative.value("fleet.size")
    if not size.any():
        return 0.0
    return float(np.where(size > 0, size * of_one_system, 0.0).sum() / size.sum())
