"""Failure records, and what they must hold for a law to be fitted."""

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close


def faults(
    lower: Array, upper: Array, count: Array, entry: Array
) -> list[tuple[Mask, str, str, str]]:
    """For each rule: the records that break it, the field at fault, the cause and the remedy."""
    positive = "Give an age above zero, or leave out a unit that never ran."
    return [
        (
            ~np.isfinite(lower) | np.isnan(upper),
            "lower",
            "has a time that is not a finite number",
            "Give the age.",
        ),
        (lower < 0, "lower", "has a negative time", positive),
        (
            (lower == 0) & ((upper == 0) | (upper == np.inf)),
            "lower",
            "has a time of zero",
            positive,
        ),
        (
            upper < lower,
            "upper",
            "has an upper time below its lower time",
            "Put the earlier time in lower.",
        ),
        (
            ~(np.isfinite(count) & (count >= 0) & (count == np.floor(count))),
            "count",
            "has a count that is not a whole number of zero or more",
            "Give the number of units that the record stands for.",
        ),
        (
            ~(entry >= 0),
            "entry",
            "has an entry age that is not zero or more",
            "Give 0 for a unit watched from new.",
        ),
        (
            (entry > 0) & ((entry >= upper) | ((entry > lower) & (lower > 0))),
            "entry",
            "ends before its entry age",
            "Count both the time and the entry age from new.",
        ),
    ]


class LifeData:
    """Records of `count` units each, watched from age `entry`, that failed after `lower` and by `upper`.

    Equal times are a failure at that age, an infinite `upper` is a unit still running, and a `lower` of zero
    is a failure at some time before `upper`.
    """

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        given = (
            lower,
            lower if upper is None else upper,
            1 if count is None else count,
            0 if entry is None else entry,
        )
        try:
            columns = np.broadcast_arrays(*(np.array(each, dtype=float, ndmin=1) for each in given))
        except ValueError:
            raise ModelError(
                "has columns that are not numbers of one length", "Give one value a record."
            ) from None
        if columns[0].ndim > 1:
            raise ModelError("has columns with more than one axis", "Give one value a record.")
        for broken, _, cause, remedy in faults(*columns):
            if broken.any():
                raise ModelError(f"{cause}, in record {broken.argmax() + 1}", remedy)
        kept = columns[2] > 0
        if not kept.any():
            raise ModelError(
                "has no records", "Give the age of each unit, failed or still running."
            )
        self.lower: Array = np.maximum(columns[0], columns[3])[kept]
        self.upper: Array = columns[1][kept]
        self.count: Array = columns[2][kept]
        self.entry: Array = columns[3][kept]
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
        """The share of units still running at an age that the calendar chose, rather than a failure."""
        return (
            float(self.count[self.running & ~np.isin(self.lower, self.lower[self.exact])].sum())
            / self.units
        )

    def after(self, age: float) -> "LifeData":
        """The same records with time counted from `age`, which comes before every failure."""
        kept = ~self.running | (self.lower > age)
        lower, upper, entry = (
            np.maximum(each[kept] - age, 0) for each in (self.lower, self.upper, self.entry)
        )
        return LifeData(lower, upper, self.count[kept], entry)

    def require_failures(self) -> None:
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
        """Where one age agrees with every record, the likelihood rises as the spread shrinks to nothing."""
        latest, earliest = self.lower.max(), self.upper.min()
        if latest > earliest and not close(latest, earliest):
            return
        if self.bracketed.any():
            cause = "has records that all agree with one age at failure"
        elif self.failures == 1 and self.units == 1:
            cause = "has only one time"
        elif close(self.lower, latest).all():
            cause = "has times that are all equal"
        else:
            cause = "has failures only at its longest time"
        raise ModelError(
            f"{cause}, so the spread of the life has no finite estimate",
            "Add records, or fit the exponential law if the failure rate is known to be constant.",
        )
