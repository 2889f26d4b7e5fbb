"""What an item's actions cost, and its best replacement interval in the long run."""

import math
from dataclasses import replace

import numpy as np

from lcc_engine.analysis.maintain.levers import AS_GOOD_AS_NEVER
from lcc_engine.analysis.maintain.record import (
    ActionCost,
    CostCurve,
    ItemPolicy,
    LongRun,
    Policy,
    Reason,
    StatedInterval,
)
from lcc_engine.analysis.maintain.replacement.costs import action_costs, exposure, item_value
from lcc_engine.errors import ModelError
from lcc_engine.formula.names import formula_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.model.queries import find
from lcc_engine.ram.life.distributions import LifeLaw, Lognormal
from lcc_engine.ram.policies.replacement import best_replacement, cost_rate, wears
from lcc_engine.ram.structure.mission import scaled_law

# Where the curve of cost rates is drawn, in multiples of the best interval.
_CURVE_POINTS = np.geomspace(0.25, 4, 81)


def scaled_life(alternative: Alternative, row: str) -> LifeLaw:
    """An item's life distribution, with ages in multiples of its scale."""
    shape = item_value(alternative, row, "law_shape").reshape(())
    offset = item_value(alternative, row, "law_offset").reshape(())
    return scaled_law(alternative.items.law(row), shape, offset)


def long_run_policy(
    alternative: Alternative, row: str, is_wearing: bool
) -> tuple[ItemPolicy, float | None]:
    """All that can be said of an item before its interval is varied over the study period.

    Args:
        alternative: The one that has the item.
        row: The item's name.
        is_wearing: Whether its hazard ever rises.

    Returns:
        The findings so far and, if its interval is worth varying, the scale of its life in the unit
        of its intervals.
    """
    # This refuses an item that lacks a life.
    find(alternative, formula_name(("items", row, "failures")))
    use = exposure(alternative, row)
    if not use.any():
        return ItemPolicy(Policy.RUN_TO_FAILURE, Reason.NO_AGEING), None

    failure, planned = action_costs(alternative, row)
    life = scaled_life(alternative, row)
    mean_life = item_value(alternative, row, "mtbf")
    repair = item_value(alternative, row, "repair").item()
    unit = shown_unit(alternative.items.interval(row))
    item = ItemPolicy(
        policy=None,
        unit=str(unit),
        repair=repair,
        failure_cost=failure,
        planned_cost=planned,
        stated=_stated_interval(alternative, row),
    )
    if not is_wearing:
        item = replace(item, policy=Policy.RUN_TO_FAILURE, reason=Reason.NO_WEAR)

    # Only a constant rate can change by year, and then it has no long run.
    if mean_life.size > 1:
        return item, None
    if not (_is_defined(failure) and _is_defined(planned)):
        return replace(item, policy=None, reason=Reason.UNDEFINED_COSTS), None
    missing_price = _missing_price(failure, planned)
    if is_wearing and missing_price:
        return replace(item, reason=missing_price), None

    scale = mean_life.item() / life.mttf.item() / unit.scale
    if not missing_price:
        costs = (failure.undiscounted, planned.undiscounted, repair)
        yearly_use = float(use.sum()) / alternative.timeline.years
        try:
            long_run = _solve(life, *costs, scale, yearly_use)
        except ModelError as error:
            item = replace(item, reason=Reason.LONG_RUN_REFUSED, refusal=error.cause)
        else:
            item = replace(item, long_run=long_run, reason=_reason(life, long_run, *costs))

    # An item that does not wear is studied only to show what its stated interval wastes.
    if is_wearing or item.stated:
        return item, scale
    return item, None


def _stated_interval(alternative: Alternative, row: str) -> StatedInterval | None:
    if not alternative.items.states(row, "replace_at"):
        return None
    unit = shown_unit(alternative.items.unit(row, "replace_at"))
    interval = item_value(alternative, row, "replace_at").item() / unit.scale
    if item_value(alternative, row, "replacement_age").item() >= AS_GOOD_AS_NEVER:
        interval = math.inf
    return StatedInterval(interval, str(unit))


def _is_defined(cost: ActionCost) -> bool:
    return math.isfinite(cost.undiscounted) and math.isfinite(cost.present)


def _missing_price(failure: ActionCost, planned: ActionCost) -> Reason | None:
    if planned.undiscounted <= 0:
        return Reason.UNPRICED_REPLACEMENT
    if failure.undiscounted <= 0:
        return Reason.UNPRICED_FAILURE
    return None


def _solve(
    life: LifeLaw,
    failure_cost: float,
    planned_cost: float,
    repair: float,
    scale: float,
    yearly_use: float,
) -> LongRun:
    """The interval with the lowest long-run cost rate.

    Args:
        life: The life distribution, with ages in multiples of its scale.
        failure_cost: The undiscounted cost of a failure.
        planned_cost: The same for a planned replacement.
        repair: The share of its age that a repair removes.
        scale: The scale of the life, in the unit that the answer is given in.
        yearly_use: The use of all the item's units in a mean year, in multiples of the scale.

    Raises:
        ModelError: If no best interval can be found.
    """
    best = best_replacement(life, failure_cost, planned_cost, repair)
    curve = None
    if best.interval < math.inf:
        ages = best.interval * _CURVE_POINTS
        rates = cost_rate(life, ages, failure_cost, planned_cost, repair)
        curve = CostCurve(ages * scale, rates / scale)
    saved = best.run_to_failure_rate - best.cost_rate
    return LongRun(
        interval=best.interval * scale,
        cost_rate=best.cost_rate / scale,
        run_to_failure_rate=best.run_to_failure_rate / scale,
        saving=saved / scale,
        saving_share=saved / best.run_to_failure_rate if saved else 0.0,
        yearly_saving=saved * yearly_use,
        curve=curve,
    )


def _reason(
    life: LifeLaw, long_run: LongRun, failure_cost: float, planned_cost: float, repair: float
) -> Reason | None:
    """What explains a long run that has no interval, or no finite rate to compare it with."""
    if long_run.run_to_failure_rate == math.inf:
        return Reason.UNBOUNDED_REPAIRS
    if long_run.interval < math.inf:
        return None
    if not wears(life):
        return Reason.NO_WEAR
    if repair == 1 and planned_cost >= failure_cost:
        return Reason.REPLACEMENT_NO_CHEAPER
    if repair == 0 and isinstance(life, Lognormal):
        return Reason.FALLING_HAZARD
    return Reason.NO_LONG_RUN_SAVING
