"""Long-run rates under inspection and examination: what a cycle brings, over its mean length."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.policies.cycles import Cycle
from lcc_engine.ram.policies.examination import NUMBERS_PER_ROW, Examination, examined_cycle
from lcc_engine.ram.policies.inspection import Inspection, inspected_cycle, intervals_to_follow
from lcc_engine.ram.renewal.refinement import Rows, batches, select

_NUMBERS_AT_ONCE = 2**17


def condition_rates(
    distribution: LifeLaw,
    *,
    inspect_every: ArrayLike = np.inf,
    warning: ArrayLike = 0.0,
    warning_is_fixed: bool = False,
    detection: ArrayLike = 1.0,
    examine_first: ArrayLike = np.inf,
    wear_limit: ArrayLike = 1.0,
    wear_error: ArrayLike = 0.0,
    replace_at: ArrayLike = np.inf,
) -> tuple[Array, Array, Array]:
    """The long-run rates of a unit that is inspected or examined, by the renewal-reward theorem.

    Actions take no time and leave the unit new. All arguments broadcast, the distribution's
    parameters among them, and all times are in the distribution's unit.

    Args:
        distribution: The life of a unit that is left alone.
        inspect_every: The age between inspections for a defect.
        warning: How long the defect shows before the failure.
        warning_is_fixed: Whether that time is fixed, or else exponential with that mean.
        detection: The probability that an inspection finds a defect that shows.
        examine_first: The age at which wear is first measured. Wear grows evenly to 1 at failure.
        wear_limit: The measured wear at which the unit is replaced. Short of it, the unit is
            examined again when it is forecast to get there.
        wear_error: The standard deviation of the measurement's lognormal factor, whose mean is 1.
        replace_at: The age of a planned replacement. A check that falls then is left out.

    Returns:
        Failures, replacements before failure, and checks, each per unit of age. They are within
        about 1e-4 relative. With a `wear_error` they are mostly within 1e-3, and the failure rate
        at worst within about 1 %. Invalid input, or both policies at once, gives NaN.
    """
    given = (replace_at, inspect_every, warning, detection, examine_first, wear_limit, wear_error)
    arrays = np.broadcast_arrays(
        *(np.asarray(values, dtype=float) for values in (*given, *distribution.parameters))
    )
    # Draws often repeat a combination of settings, and each is solved only once.
    table = np.stack([values.ravel() for values in arrays], axis=1)
    distinct, row_of_element = np.unique(table, axis=0, return_inverse=True)
    age_limit, every, notice, detected, first, worn, error, *parameters = distinct.T[..., None]
    inspection = Inspection(every, notice, detected, age_limit, warning_is_fixed)
    examination = Examination(first, worn, error, age_limit)

    rates = np.full((3, len(distinct)), np.nan)
    with np.errstate(all="ignore"):
        for rows, cycle in _cycles(type(distribution)(*parameters), inspection, examination):
            replaced = np.maximum(1 - cycle.failures, 0)
            rates[:, rows] = np.stack([cycle.failures, replaced, cycle.checks]) / cycle.length
    failures, replacements, checks = (
        rate[row_of_element.ravel()].reshape(arrays[0].shape) for rate in rates
    )
    return failures, replacements, checks


def _cycles(
    distribution: LifeLaw, inspection: Inspection, examination: Examination
) -> Iterator[tuple[Rows, Cycle]]:
    """Batches of the rows that have a valid policy, each with its mean cycles."""
    replace_at = inspection.replace_at
    valid = (replace_at > 0) & np.isfinite(distribution.mttf)
    not_inspected = valid & (inspection.every == np.inf)
    not_examined = valid & (examination.first == np.inf)

    for rows in _batches(not_inspected & not_examined, 1):
        yield rows, _unchecked_cycle(select(distribution, rows), replace_at[rows])

    examined = not_inspected & ~not_examined & _is_valid_examination(examination)
    for rows in _batches(examined, NUMBERS_PER_ROW):
        yield rows, examined_cycle(select(distribution, rows), examination.of_rows(rows))

    inspected = not_examined & ~not_inspected & _is_valid_inspection(inspection)
    intervals = intervals_to_follow(distribution, inspection)
    for count in np.unique(intervals[inspected]).astype(int).tolist():
        for rows in _batches(inspected & (intervals == count), 16 * count + 100):
            yield rows, inspected_cycle(select(distribution, rows), inspection.of_rows(rows), count)


def _is_valid_examination(policy: Examination) -> Mask:
    has_limit = (policy.wear_limit > 0) & (policy.wear_limit <= 1)
    has_error = (policy.wear_error >= 0) & (policy.wear_error < np.inf)
    return (policy.first > 0) & has_limit & has_error


def _is_valid_inspection(policy: Inspection) -> Mask:
    is_probability = (policy.detection >= 0) & (policy.detection <= 1)
    return (policy.every > 0) & (policy.warning >= 0) & is_probability


def _batches(chosen: Mask, numbers_per_row: int) -> Iterator[Rows]:
    return batches(np.flatnonzero(chosen), numbers_per_row, at_once=_NUMBERS_AT_ONCE)


def _unchecked_cycle(distribution: LifeLaw, replace_at: Array) -> Cycle:
    return Cycle(
        failures=distribution.unreliability(replace_at)[:, 0],
        checks=np.zeros(len(replace_at)),
        length=distribution.limited_mean(replace_at)[:, 0],
    )
