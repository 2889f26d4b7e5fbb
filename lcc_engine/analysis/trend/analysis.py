"""Finds whether repairable systems fail more often as they age, from their maintenance log."""

import math
from collections.abc import Sequence

import numpy as np

from lcc_engine.analysis.settings import one_of
from lcc_engine.analysis.trend.composite_index import checked_lengths, checked_weights, follow_index
from lcc_engine.analysis.trend.dispatch import assess_dispatch
from lcc_engine.analysis.trend.lengths import (
    Length,
    column_in_hours,
    end_of_observation,
    length_text,
)
from lcc_engine.analysis.trend.pareto import rank_subsystems
from lcc_engine.analysis.trend.record import (
    CONFIDENCE,
    SIGNIFICANCE,
    Termination,
    TrendRecord,
    Verdict,
    verdict_of,
)
from lcc_engine.case.logs.repair_log import RepairLog
from lcc_engine.case.table_file import TableFile
from lcc_engine.errors import CaseError, ModelError, Problem
from lcc_engine.ram.trend.recurrence import (
    Recurrences,
    TrendTest,
    fit_power_law,
    mean_cumulative_failures,
    trend_tests,
)
from lcc_engine.results.formats import listing


def find_trend(
    file: TableFile,
    *,
    window: Length | None,
    step: Length | None,
    weights: Sequence[float],
    mission: Length | None,
    repair_limit: Length | None,
    end: Length | None,
    times: str | None,
    delay_limit: Length | None,
    departures: int | None,
) -> TrendRecord:
    """Test a maintenance log for a trend, and summarise its other columns.

    A length is a number in the log's unit, or a quantity such as "150 h".

    Args:
        file: A table with a row for each failure.
        window: The length of each window of the composite index.
        step: The length from one window's start to the next.
        weights: Of reliability, availability and maintainability in the index.
        mission: The length over which the index takes reliability.
        repair_limit: The length within which the index wants a repair done.
        end: The length or date at which observation ends, for systems without an end row.
        times: "cumulative" or "between", where the header does not say which the times are.
        delay_limit: The longest delay that is no interruption. A bare number is in minutes.
        departures: The number of scheduled departures, in place of the log's own count.
    """
    weights = checked_weights(weights)
    if times is not None:
        times = one_of("kind of times", times, ("cumulative", "between"))
    log = RepairLog(file, times)
    if end is not None:
        log.observe_until(end_of_observation(end, log))

    try:
        history = _history(log)
        power_law = fit_power_law(history, CONFIDENCE)
    except ModelError as error:
        raise CaseError([Problem(f"the log {error.cause}", error.remedy, log.table.file)]) from None
    tests = trend_tests(history)
    _warn_of_open_ends(log)

    repair_hours = column_in_hours(log, "repair") if "repair" in log.columns else None
    pareto = rank_subsystems(log, repair_hours) if "subsystem" in log.columns else None
    dispatch = assess_dispatch(log, delay_limit, departures)
    lengths = checked_lengths(log, window, step, mission, repair_limit)
    index = follow_index(log, repair_hours, weights, lengths)

    # The steps above add to the log's warnings, and can settle its unit.
    return TrendRecord(
        path=file.path,
        unit=log.unit,
        clock_header=log.clock.header,
        reading=log.reading,
        unused_headers=tuple(log.unused),
        systems=len(history.ends),
        failures=len(history.times),
        starting_failures=int(log.failed.sum()) - len(history.times),
        end=float(history.ends.max()),
        termination=_termination(history),
        curve=mean_cumulative_failures(history),
        power_law=power_law,
        tests=tests,
        verdict=_verdict(tests),
        pareto=pareto,
        dispatch=dispatch,
        index=index,
        warnings=tuple(dict.fromkeys(log.table.warnings)),
    )


def _history(log: RepairLog) -> Recurrences:
    """The systems that were observed for any time, and their failures after the start."""
    is_counted = log.failed & (log.times > 0)
    is_observed = log.ends > 0
    if is_observed.any() and not log.failed.any():
        # No failure in time T has the probability exp(-T / MTBF), which is set to the significance.
        lowest_mtbf = length_text(float(log.ends.sum()) / -math.log(SIGNIFICANCE), log.unit)
        raise ModelError(
            "has no failures",
            f"At a constant failure rate, the MTBF is at least {lowest_mtbf} with 95 % confidence.",
        )
    if not is_counted.any():
        raise ModelError(
            "has no failure after its start", "A trend needs failures at different times."
        )
    number_among_observed = np.cumsum(is_observed) - 1
    systems = number_among_observed[log.systems[is_counted]]
    return Recurrences(
        log.times[is_counted], systems, log.ends[is_observed], log.stopped[is_observed]
    )


def _warn_of_open_ends(log: RepairLog) -> None:
    """Warns of the systems of a fleet whose running time after their last failure is unknown."""
    open_ended = [log.names[system] for system in np.flatnonzero(log.stopped)]
    if open_ended and len(log.names) > 1:
        log.warning(
            f"observation of {listing(open_ended)} is taken to end at the last failure, "
            "which overstates the failure rate",
            'Add an "end" row for each, or --end. '
            'If they are parts of one system, head the column "Subsystem".',
        )


def _termination(history: Recurrences) -> Termination:
    if history.stopped.all():
        return "failure"
    if history.stopped.any():
        return "mixed"
    return "time"


def _verdict(tests: dict[str, TrendTest]) -> Verdict:
    """What the two tests that suppose a Poisson process say, if they agree."""
    if not tests:
        return "untested"
    verdict = verdict_of(tests["laplace"])
    if verdict != verdict_of(tests["mil_hdbk_189"]):
        return "unclear"
    return verdict
