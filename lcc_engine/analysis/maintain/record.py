"""What a study of maintenance finds.

An interval counts one unit's own use, in the `unit` of its item, and is infinite for running to
failure.
"""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.policies.crews import Queue


class Policy(Enum):
    """What to do with an item."""

    REPLACE = "replace"
    RUN_TO_FAILURE = "run to failure"

    @classmethod
    def at(cls, interval: float) -> "Policy":
        """The policy that an interval stands for."""
        return cls.REPLACE if interval < math.inf else cls.RUN_TO_FAILURE


class Reason(Enum):
    """Why an item has no best interval, or none in the long run. The value says it in words."""

    NO_WEAR = "its hazard does not rise"
    NO_AGEING = "it does not age in this study"
    ON_CONDITION = "it is replaced on its condition"
    BEYOND_THE_LIMIT = "it is beyond the limit"
    UNDEFINED_COSTS = "the costs are undefined with one more action"
    UNPRICED_REPLACEMENT = "nothing prices its planned replacement"
    UNPRICED_FAILURE = "nothing prices its failures"
    REPLACEMENT_NO_CHEAPER = "a planned replacement is no cheaper than a failure"
    UNBOUNDED_REPAIRS = "repairs alone have no finite long-run cost rate"
    FALLING_HAZARD = "in the long run a lognormal hazard falls to zero"
    LONG_RUN_REFUSED = "it has no long-run solution"
    NO_LONG_RUN_SAVING = "in the long run no interval saves as much as 0.01 %"
    NO_SAVING_IN_STUDY = "within the study no interval saves as much as 0.01 %"
    RUN_TO_FAILURE_NOT_COMPUTED = "the cost of running it to failure cannot be computed"


@dataclass(frozen=True)
class ActionCost:
    """What one more action adds to the whole cost tree, in constant money and at present value."""

    undiscounted: float
    present: float


@dataclass(frozen=True)
class StatedInterval:
    """An item's `replace_at`, in a unit of its own, which may be on another clock than its life."""

    interval: float
    unit: str


@dataclass(frozen=True)
class CostCurve:
    """The long-run cost rate at some intervals around the best one."""

    intervals: Array
    rates: Array


@dataclass(frozen=True)
class LongRun:
    """The best interval for one unit that serves for ever. Rates are undiscounted money per use.

    Attributes:
        interval: The interval with the lowest cost rate.
        cost_rate: That rate.
        run_to_failure_rate: The rate with no planned replacement. It can be infinite.
        saving: The difference between the two.
        saving_share: That as a share of `run_to_failure_rate`.
        yearly_saving: The money saved on all the item's units in a mean year.
        curve: None where running to failure is best.
    """

    interval: float
    cost_rate: float
    run_to_failure_rate: float
    saving: float
    saving_share: float
    yearly_saving: float
    curve: CostCurve | None


@dataclass(frozen=True)
class OverTheStudy:
    """The best interval of one item over the study period, with every other item as stated.

    Attributes:
        interval: The interval with the least present value of the whole case.
        present_value: That present value.
        present_value_at_long_run: The same at the long-run interval; None without a long run.
        present_value_run_to_failure: The same with no planned replacement.
        saving: The present value saved against running to failure.
        saving_on_stated: The present value saved against the case as stated.
        failures: The item's failures over the study, at the best interval.
        replacements: Its planned replacements.
        intervals_not_computed: How many of the intervals tried had no finite cost.
    """

    interval: float
    present_value: float
    present_value_at_long_run: float | None
    present_value_run_to_failure: float
    saving: float
    saving_on_stated: float
    failures: float
    replacements: float
    intervals_not_computed: int


@dataclass(frozen=True)
class ItemPolicy:
    """What is found for one item. A part is None if the analysis did not get as far as that.

    Attributes:
        policy: The advice, which goes by `study` if there is one. None if none can be given.
        reason: Why there is no best interval, if there is a reason to give.
        refusal: For `Reason.LONG_RUN_REFUSED`, what the solver says of the item.
        unit: The unit of its intervals, which is that of its life.
        repair: The share of its age that a repair removes.
        failure_cost: The cost of one more failure.
        planned_cost: The cost of one more planned replacement.
        stated: The interval that the case states.
        long_run: The best interval in the long run.
        study: The best interval over the study period.
    """

    policy: Policy | None
    reason: Reason | None = None
    refusal: str = ""
    unit: str | None = None
    repair: float | None = None
    failure_cost: ActionCost | None = None
    planned_cost: ActionCost | None = None
    stated: StatedInterval | None = None
    long_run: LongRun | None = None
    study: OverTheStudy | None = None

    @property
    def explanation(self) -> str | None:
        """The reason in words."""
        if self.reason is Reason.LONG_RUN_REFUSED:
            return f"it {self.refusal}"
        return self.reason.value if self.reason else None


@dataclass(frozen=True)
class ReplacementPlan:
    """The policies of one alternative's items.

    Attributes:
        items: Those that were asked about, in declared order.
        present_value: Of the case as stated.
        best_present_value: With every item's best interval adopted.
        replaced_without_parts: Items to be replaced, though no formula names their replacements.
        settings: The advice as a case file would state it, by path.
    """

    items: dict[str, ItemPolicy]
    present_value: float
    best_present_value: float
    replaced_without_parts: list[str]
    settings: dict[Path, Any]

    @property
    def intervals(self) -> dict[str, float]:
        """The best interval over the study of each item that is worth replacing."""
        return {
            row: item.study.interval
            for row, item in self.items.items()
            if item.study and item.policy is Policy.REPLACE
        }

    @property
    def has_studies(self) -> bool:
        """Whether any item's interval was varied over the study period."""
        return any(item.study for item in self.items.values())


@dataclass(frozen=True)
class CrewOption:
    """One number of crews, with the cost of crews and downtime together, and the repair queue."""

    crews: int
    yearly_cost: float
    daily_cost: float
    queue: Queue


@dataclass(frozen=True)
class Staffing:
    """The choice of crews in one year.

    Attributes:
        year: The year of the study.
        systems: The fleet, rounded to whole systems.
        failures_per_system: The repairs that one system needs in that year.
        repair_hours: Their mean length; None if there are none.
        best: The cheapest number of crews.
        stated: The number in `support.crews`, if the case gives one.
        options: Those two, and the numbers near the cheapest, in rising order.
    """

    year: int
    systems: int
    failures_per_system: float
    repair_hours: float | None
    best: CrewOption
    stated: CrewOption | None
    options: list[CrewOption]


@dataclass(frozen=True)
class CrewPlan:
    """The cheapest number of crews for one alternative.

    Attributes:
        crew_cost: Of one crew for a year.
        downtime_cost: Of one system that is down for a year.
        peak: The first year with the most repair work.
        years: That year, and each in which the fleet changes size.
    """

    crew_cost: float
    downtime_cost: float
    peak: Staffing
    years: list[Staffing]


@dataclass(frozen=True)
class AlternativeMaintenance:
    """What is found for one alternative.

    Attributes:
        replacement: None if it has no costs.
        crews: None unless `[support]` prices both a crew and downtime.
    """

    replacement: ReplacementPlan | None
    crews: CrewPlan | None


@dataclass(frozen=True)
class MaintenanceRecord:
    """When to replace each item, and how many crews to keep.

    Attributes:
        model: The case.
        warnings: Those of the case, and those of this analysis.
        alternatives: The findings for each, in declared order.
    """

    model: Model
    warnings: tuple[Problem, ...]
    alternatives: dict[str, AlternativeMaintenance]

    @property
    def replacement_plans(self) -> dict[str, ReplacementPlan]:
        """Of the alternatives that have one."""
        return {name: own.replacement for name, own in self.alternatives.items() if own.replacement}

    @property
    def crew_plans(self) -> dict[str, CrewPlan]:
        """Of the alternatives that have one."""
        return {name: own.crews for name, own in self.alternatives.items() if own.crews}
