"""Failure records, and what they must hold for a distribution to be fitted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close


class Fault(NamedTuple):
    """A rule for records: which of them break it, the field at fault, and what to tell the user."""

    broken: Mask
    field: str
    cause: str
    remedy: str


def faults(lower: Array, upper: Array, count: Array, entry: Array) -> list[Fault]:
    """Check the columns of `LifeData` against each rule, in the order to report them."""
    give_an_age = "Give an age above zero, or leave out a unit that never ran."
    not_finite = ~np.isfinite(lower) | np.isnan(upper)
    never_ran = (lower == 0) & ((upper == 0) | (upper == np.inf))
    whole_count = np.isfinite(count) & (count >= 0) & (count == np.floor(count))
    ends_before_entry = (entry >= upper) | ((entry > lower) & (lower > 0))
    return [
        Fault(not_finite, "lower", "has a time that is not a finite number", "Give the age."),
        Fault(lower < 0, "lower", "has a negative time", give_an_age),
        Fault(never_ran, "lower", "has a time of zero", give_an_age),
        Fault(
            upper < lower,
            "upper",
            "has an upper time below its lower time",
            "Put the earlier time in lower.",
        ),
        Fault(
            ~whole_count,
            "count",
            "has a count that is not a whole number of zero or more",
            "Give the number of units that the record stands for.",
        ),
        Fault(
            ~(entry >= 0),
            "entry",
            "has an entry age that is not zero or more",
            "Give 0 for a unit watched from new.",
        ),
        Fault(
            (entry > 0) & ends_before_entry,
            "entry",
            "ends before its entry age",
            "Count both the time and the entry age from new.",
        ),
    ]


def _checked_columns(*given: ArrayLike) -> tuple[Array, ...]:
    """The lower, upper, count and entry columns, as arrays of one length that break no rule."""
    try:
        columns = np.broadcast_arrays(*(np.array(column, dtype=float, ndmin=1) for column in given))
    except ValueError:
        raise ModelError(
            "has columns that are not numbers of one length", "Give one value a record."
        ) from None
    if columns[0].ndim > 1:
        raise ModelError("has columns with more than one axis", "Give one value a record.")
    for fault in faults(*columns):
        if fault.broken.any():
            raise ModelError(f"{fault.cause}, in record {fault.broken.argmax() + 1}", fault.remedy)
    return columns


class LifeData:
    """Records of units that failed after one age and by another.

    Each argument has a value for each record, or one for all. Ages count from new, in one unit.

    Args:
        lower: The last age at which the unit was known to work. Zero is a failure at some time
            before `upper`.
        upper: The first age at which it was known to have failed. Infinity is a unit still
            running. The default, `lower`, is a failure at exactly that age.
        count: How many units the record stands for, by default 1. Records of none are dropped.
        entry: The age from which the unit was watched, by default 0.

    Attributes:
        running: Which records are of units that had not failed.
        exact: Which are failures at a known age.
        bracketed: Which are failures between two ages.
        units: The number of units in all.
        failures: The number of them that failed.
    """

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        if upper is None:
            upper = lower
        if count is None:
            count = 1
        if entry is None:
            entry = 0
        lower, upper, count, entry = _checked_columns(lower, upper, count, entry)
        kept = count > 0
        if not kept.any():
            raise ModelError(
                "has no records", "Give the age of each unit, failed or still running."
            )
        self.lower: Array = np.maximum(lower, entry)[kept]
        self.upper: Array = upper[kept]
        self.count: Array = count[kept]
        self.entry: Array = entry[kept]
        self.running: Mask = self.upper == np.inf
        self.exact: Mask = close(self.lower, self.upper)
        self.bracketed: Mask = ~(self.running | self.exact)
        self.units = int(self.count.sum())
        self.failures = int(self.count[~self.running].sum())

    @property
    def exposure(self) -> float:
        """The total time for which units were seen to work."""
        return float((self.count * (self.lower - self.entry)).sum())

    @property
    def cut_short(self) -> float:
        """The share of units still running at an age that the calendar chose, not a failure."""
        stopped_by_a_failure = np.isin(self.lower, self.lower[self.exact])
        return float(self.count[self.running & ~stopped_by_a_failure].sum()) / self.units

    def after(self, age: float) -> "LifeData":
        """The same records with time counted from `age`, which comes before every failure."""
        kept = ~self.running | (self.lower > age)

        def shifted(ages: Array) -> Array:
            return np.asarray(np.maximum(ages[kept] - age, 0))

        return LifeData(
            shifted(self.lower), shifted(self.upper), self.count[kept], shifted(self.entry)
        )

    def require_failures(self) -> None:
        """Refuse records that leave the life unbounded, either above or below."""
        if not self.failures:
            raise ModelError(
                "has no failures, so no life can be estimated",
                "State the life from another source.",
            )
        if not self.exposure:
            raise ModelError(
                "has no unit that was seen working, so the life could be as short as zero",
                "Add the units that still run, or the last age at which each failed unit worked.",
            )

    def require_spread(self) -> None:
        """Refuse records that all agree with one age at failure.

        Their likelihood keeps rising as the spread shrinks to nothing.
        """
        latest_working = self.lower.max()
        earliest_failed = self.upper.min()
        if latest_working > earliest_failed and not close(latest_working, earliest_failed):
            return
        if self.bracketed.any():
            cause = "has records that all agree with one age at failure"
        elif self.failures == 1 and self.units == 1:
            cause = "has only one time"
        elif close(self.lower, latest_working).all():
            cause = "has times that are all equal"
        else:
            cause = "has failures only at its longest time"
        raise ModelError(
            f"{cause}, so the spread of the life has no finite estimate",
            "Add records, or fit the exponential law if the failure rate is known to be constant.",
        )
