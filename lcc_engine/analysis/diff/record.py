"""What a comparison of two versions of a case finds."""

from dataclasses import dataclass
from enum import Enum, auto

from lcc_engine.analysis.diff.budgets.record import BudgetComparison
from lcc_engine.analysis.diff.changes import Change
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model


@dataclass(frozen=True)
class SharedChange:
    """A change, and the alternatives that have it.

    Attributes:
        change: What differs.
        alternatives: Their names. There are none if the change belongs to the case as a whole.
    """

    change: Change
    alternatives: list[str]


@dataclass(frozen=True)
class Step:
    """Changes that are made together, on the way from the old present value to the new one.

    Attributes:
        name: The names of the changes, or of their families if they are many.
        changes: What is made. There are none in a last step that no change explains.
        change: How far the present value moves.
        present_value: The present value once this step and all before it are made.
    """

    name: str
    changes: list[Change]
    change: float
    present_value: float


@dataclass(frozen=True)
class Movement:
    """An amount of money in both versions, such as that of a cost element or a fund.

    Attributes:
        old: The amount in the old case, or None if that case lacks it.
        new: The same for the new case.
        change: New less old. It is exactly zero if they differ only by rounding.
    """

    old: float | None
    new: float | None
    change: float


@dataclass(frozen=True)
class Bridge:
    """How the cost of one alternative gets from its old value to its new one.

    Attributes:
        old: The old present value.
        new: The new present value.
        change: New less old. It is exactly zero if they differ only by rounding.
        by_cause: The steps in the order in which they are made. They add up to `change`.
        by_element: The present value of each leaf of the cost tree. These add up to `change` too.
        by_fund: The plan of each fund over all years, in money of the day. It is empty if neither
            version has a budget.
        is_grouped: Whether there were too many changes to give each its own step.
        period_changed: Whether the two studies differ in length, or in the years that are sunk.
    """

    old: float
    new: float
    change: float
    by_cause: list[Step]
    by_element: dict[str, Movement]
    by_fund: dict[str, Movement]
    is_grouped: bool
    period_changed: bool


class Obstacle(Enum):
    """Why the costs of two versions cannot be subtracted."""

    NO_SHARED_ALTERNATIVE = auto()
    OLD_LACKS_COSTS = auto()
    NEW_LACKS_COSTS = auto()
    CURRENCY = auto()
    BASE_DATE = auto()


@dataclass(frozen=True)
class RankedCase:
    """One version of the case, and what it prefers.

    Attributes:
        model: The compiled case.
        leaders: The alternatives in first place: several in a tie, and none if none meets every
            requirement. It is None if the case cannot be ranked, for lack of costs.
    """

    model: Model
    leaders: list[str] | None

    @property
    def first_year(self) -> int | None:
        """The calendar year of year 1, if the case states it."""
        return self.model.first.scope.study.first_year

    @property
    def base_year(self) -> int | None:
        """The calendar year of year 0, to which the costs are priced and discounted."""
        return self.first_year - 1 if self.first_year else None


@dataclass(frozen=True)
class DifferenceRecord:
    """What changed between two versions of a case, and what each change cost.

    Attributes:
        old: The earlier version.
        new: The later version.
        shared_alternatives: The names that both versions have.
        changes: The differences in meaning.
        notes: The differences in wording only.
        obstacle: Why there are no bridges, if there are none.
        bridges: One for each shared alternative.
        budgets: How the budgets of those alternatives move.
        warnings: Those of both versions.
    """

    old: RankedCase
    new: RankedCase
    shared_alternatives: list[str]
    changes: list[SharedChange]
    notes: list[SharedChange]
    obstacle: Obstacle | None
    bridges: dict[str, Bridge]
    budgets: BudgetComparison
    warnings: list[Problem]

    @property
    def preferred_changed(self) -> bool:
        """Whether other alternatives now hold first place. Making or breaking a tie counts."""
        if self.old.leaders is None or self.new.leaders is None:
            return False
        return set(self.old.leaders) != set(self.new.leaders)
