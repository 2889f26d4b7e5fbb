"""When to replace a unit that wears: the long-run cost of one position, undiscounted.

A unit that a failure renews is replaced at an age. One that is repaired is replaced at an interval.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.distributions import Exponential, Gamma, LifeLaw, Lognormal, Weibull
from lcc_engine.ram.renewal.counts import expected_counts

# The counts of failures are no more accurate than this, so a smaller share saved proves nothing.
LEAST_SAVING = 1e-4


class Policy(NamedTuple):
    """`interval` is infinite where running to failure is best. Rates are per unit of the life."""

    interval: float
    cost_rate: float
    run_to_failure_rate: float


def wears(law: LifeLaw) -> bool:
    """Whether the hazard of one law ever rises, as it does at the end of a failure-free period."""
    if isinstance(law, Weibull | Gamma):
        return bool(law.parameters[1] > 1 or law.percentile_life(0) > 0)
    return not isinstance(law, Exponential)


def cost_rate(
    law: LifeLaw, interval: ArrayLike, failure_cost: float, planned_cost: float, repair: float = 1
) -> Array:
    """The mean cost of a cycle over its mean length. `repair` is the share of the age that a repair removes."""
    if repair == 1:
        cost = failure_cost * law.unreliability(interval) + planned_cost * law.reliability(interval)
        return np.asarray(cost / law.limited_mean(interval))
    failures = expected_counts(law, interval, repair=repair).failures
    return np.asarray(np.divide(planned_cost + failure_cost * failures, interval))


def best_replacement(
    law: LifeLaw, failure_cost: float, planned_cost: float, repair: float = 1
) -> Policy:
    """The age or interval with the least `cost_rate`, for one law."""
    if law.mttf.size != 1 or not 0 < law.mttf.item() < math.inf:
        raise ModelError("needs one life law with a finite mean", "Check its parameters.")
    if not (0 < failure_cost < math.inf and 0 < planned_cost < math.inf):
        raise ModelError(
            "needs costs above zero", "Price both a failure and a planned replacement."
        )
    if not 0 <= repair <= 1:
        raise ModelError(
            f"has a repair that removes {repair:g} of the age", "Give a share from 0 to 1."
        )
    unplanned = failure_cost * _lasting_rate(law, repair)
    never = Policy(math.inf, unplanned, unplanned)
    if not wears(law) or unplanned == 0 or (repair == 1 and planned_cost >= failure_cost):
        return never

    def rates(intervals: ArrayLike) -> Array:
        return cost_rate(law, intervals, failure_cost, planned_cost, repair)

    # Every cycle costs at least a planned replacement, so a shorter one cannot beat the median.
    median = law.percentile_life(0.5).item()
    shortest = min(planned_cost / _known(rates(median)).item(), median) / 2
    longest = _longest(law, repair)
    # A narrow life could fall between the steps, and the best age can be the very end of a failure-free period.
    marks = law.percentile_life(np.linspace(0, 0.99, 34)).ravel()
    grid = np.union1d(np.geomspace(shortest, longest, 600), marks[marks > shortest])
    for _ in range(8 if repair in (0, 1) else 4):
        curve = _known(rates(grid))
        best = int(np.argmin(curve))
        interval, least = float(grid[best]), float(curve[best])
        grid = np.union1d(
            np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 32), interval
        )
    if least >= unplanned * (1 - LEAST_SAVING):
        return never
    if interval >= longest * (1 - 1e-9):
        raise ModelError("wears too slowly to have a best interval", "Run it to failure.")
    return Policy(interval, least, unplanned)


def _longest(law: LifeLaw, repair: float) -> float:
    """A time by which the unit has forgotten that it was new."""
    if repair == 1:
        return float(law.percentile_life(1 - 1e-12).item())
    return float(law.mttf.item()) * (1e9 if repair == 0 else 100 / math.sqrt(repair))


def _lasting_rate(law: LifeLaw, repair: float) -> float:
    """Failures per unit of time in the long run, with no planned replacement."""
    if repair == 1 or isinstance(law, Exponential):
        return 1 / float(law.mttf.item())
    if repair > 0:
        settled = _longest(law, repair)
        early, late = _known(
            expected_counts(law, [settled, 4 * settled], repair=repair).failures
        ).ravel()
        return float(late - early) / (3 * settled)
    if isinstance(law, Weibull | Gamma):
        scale, shape = (float(each.item()) for each in law.parameters[:2])
        return 1 / scale if isinstance(law, Gamma) or shape == 1 else math.inf if shape > 1 else 0.0
    return 0.0 if isinstance(law, Lognormal) else math.inf


def _known(values: Array) -> Array:
    if np.isnan(values).any():
        raise ModelError(
            "has long-run failures that cannot be computed accurately",
            "Try minimal repair as a bound.",
        )
    return values
