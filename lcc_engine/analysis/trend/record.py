"""What a maintenance log shows. Times are in the log's unit, unless a name says otherwise."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from lcc_engine.case.table_reading import Reading
from lcc_engine.errors import Problem
from lcc_engine.ram.trend.composite_index import CompositeIndex
from lcc_engine.ram.trend.recurrence import MeanCumulative, PowerLaw, TrendTest

# The level of the tests for a trend. Intervals have the matching confidence.
SIGNIFICANCE = 0.05
CONFIDENCE = 1 - SIGNIFICANCE
# The share by which each parameter of the composite index is moved, to show its effect.
RESPONSE_STEP = 0.1

Verdict = Literal["worsening", "improving", "no_trend", "unclear", "untested"]
Termination = Literal["failure", "time", "mixed"]


def verdict_of(test: TrendTest) -> Verdict:
    """What one test says by itself."""
    if test.p_value >= SIGNIFICANCE:
        return "no_trend"
    return "worsening" if test.rising else "improving"


class Doubt(NamedTuple):
    """Times that are probably slips, and on which the verdict turns.

    Attributes:
        cells: Where they are.
        as_written: The verdict with them.
        without: The verdict without their rows.
    """

    cells: tuple[str, ...]
    as_written: Verdict
    without: Verdict


class SubsystemShare(NamedTuple):
    """One subsystem's place in a Pareto ranking.

    Attributes:
        subsystem: Its name.
        amount: Its failures, or its hours of repair.
        share: Its part of the total.
        cumulative_share: The part of it and all that rank above it.
    """

    subsystem: str
    amount: float
    share: float
    cumulative_share: float


@dataclass(frozen=True)
class Pareto:
    """The subsystems that failed, largest share first.

    Attributes:
        by_count: Ranked by their failures.
        by_repair_time: Ranked by their hours of repair; empty if the log has none.
        untimed: The failures whose repair time is blank, and so is in no total.
    """

    by_count: tuple[SubsystemShare, ...]
    by_repair_time: tuple[SubsystemShare, ...]
    untimed: int


class DeparturesColumn(NamedTuple):
    """The column in which departures were counted, and how it was read."""

    header: str
    is_running_total: bool


@dataclass(frozen=True)
class Dispatch:
    """How many scheduled departures left on time.

    Attributes:
        interruptions: Departures that were cancelled, or delayed beyond the limit.
        delay_limit_minutes: The longest delay that is no interruption.
        departures: All that were scheduled, or None if that is not known.
        column: Where that number comes from, or None if not from the log.
    """

    interruptions: int
    delay_limit_minutes: float
    departures: int | None
    column: DeparturesColumn | None

    @property
    def reliability(self) -> float | None:
        """The share of departures without an interruption, if their number is known."""
        if self.departures is None:
            return None
        return 1 - self.interruptions / self.departures


class IndexWindow(NamedTuple):
    """The composite index of one system over one window. Without an index, its figures are NaN.

    Attributes:
        system: The name of the system, or "" if the log names none.
        start: The time at which the window opens.
        end: The time at which it closes.
        failures: How many fall in it.
        scale: Of the Weibull fit to the times between those failures.
        shape: Of the same fit.
        up: The sum of those times.
        down: The downtime of those failures.
        mttr: Their mean repair time.
        reliability: The probability of completing a mission.
        availability: up / (up + down).
        maintainability: The probability that a repair ends within the limit.
        value: The index, which is the weighted sum of those three.
        moving_average: Of the index, centred on this window.
        note: Why the window has no index, or "" if it has one.
    """

    system: str
    start: float
    end: float
    failures: int
    scale: float
    shape: float
    up: float
    down: float
    mttr: float
    reliability: float
    availability: float
    maintainability: float
    value: float
    moving_average: float
    note: str

    @property
    def parameters(self) -> tuple[float, ...]:
        """What the index follows from, in the order that `CompositeIndex` takes."""
        return self.scale, self.shape, self.up, self.down, self.mttr


class Response(NamedTuple):
    """The change in the mean index when a parameter is `RESPONSE_STEP` lower, and higher."""

    lower: float
    higher: float


@dataclass(frozen=True)
class IndexHistory:
    """The composite index over the whole log.

    Attributes:
        definition: The weights, the mission and the repair limit.
        window: The length of each window.
        step: The time from one window's start to the next.
        windows: Those of each system in turn, in order of time.
        mean: The mean over the windows that have an index, or None if none has.
        responses: By the name of the parameter; empty without a mean.
        downtime_header: The column that downtime was read from.
        has_several_systems: Whether a window needs its system's name to tell it apart.
    """

    definition: CompositeIndex
    window: float
    step: float
    windows: tuple[IndexWindow, ...]
    mean: float | None
    responses: dict[str, Response]
    downtime_header: str
    has_several_systems: bool


@dataclass(frozen=True)
class TrendRecord:
    """Whether the systems in a log fail more often as they age, and what its other columns show.

    Attributes:
        path: The file of the log.
        unit: The unit of its times, or "" if none is known.
        clock_header: The column that those times were read from.
        reading: What they were taken to be: "cumulative", "between" or "dates".
        starts_at_zero: Whether cumulative times count from 0, and not from a later reading.
        table_reading: How the file was read.
        likely_fleet: The header of an unused column that very likely names systems, or "".
        systems: How many were observed for any time.
        failures: How many the trend rests on.
        starting_failures: Further ones that only started a system's clock.
        tied_failures: Those that came at the same time as the one before on their system.
        end: The length of the longest observation.
        termination: Whether observation ended at the last failure, at a stated time, or both.
        ends_at_last_records: Whether no end is known, so that each system ends at its last row.
        curve: The mean cumulative failures of a system.
        power_law: The power law fitted to the failures.
        tests: The tests for a trend by name; empty if there are too few failures.
        verdict: What the Laplace and MIL-HDBK-189 tests say together; unclear if there is a doubt.
        doubt: The stray times that decide the verdict, if there are any.
        verdict_from_first: What the tests say from the first record on, if the log may begin late.
        verdict_of_stoppages: What they say if failures at one time count once.
        pareto: The subsystems, if the log names them.
        dispatch: Dispatch reliability, if the log has delays or cancellations.
        index: The composite index, if the log has repair times and runs on a clock of time.
        warnings: What to know before relying on the answer.
    """

    path: Path
    unit: str
    clock_header: str
    reading: str
    starts_at_zero: bool
    table_reading: Reading
    likely_fleet: str
    systems: int
    failures: int
    starting_failures: int
    tied_failures: int
    end: float
    termination: Termination
    ends_at_last_records: bool
    curve: MeanCumulative
    power_law: PowerLaw
    tests: dict[str, TrendTest]
    verdict: Verdict
    doubt: Doubt | None
    verdict_from_first: Verdict
    verdict_of_stoppages: Verdict
    pareto: Pareto | None
    dispatch: Dispatch | None
    index: IndexHistory | None
    warnings: tuple[Problem, ...]
