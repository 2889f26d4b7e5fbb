"""Finds whether repairable systems fail more often as they age, from their maintenance log."""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from lcc_engine.analysis.settings import one_of
from lcc_engine.analysis.trend.composite_index import checked_lengths, checked_weights, follow_index
from lcc_engine.analysis.trend.dispatch import assess_dispatch
from lcc_engine.analysis.trend.lengths import (
    Length,
    length_text,
    moment,
    repair_hours_of_rows,
    start_of_observation,
)
from lcc_engine.analysis.trend.pareto import rank_subsystems
from lcc_engine.analysis.trend.record import (
    CONFIDENCE,
    SIGNIFICANCE,
    Doubt,
    Termination,
    TrendRecord,
    Verdict,
    verdict_of,
)
from lcc_engine.case.logs.repairs.events import Codes
from lcc_engine.case.logs.repairs.log import Moment, RepairLog, Start
from lcc_engine.case.table_file import TableFile
from lcc_engine.errors import CaseError, ModelError, Problem, refuse
from lcc_engine.numerics.tolerances import close
from lcc_engine.ram.trend.recurrence import (
    Recurrences,
    TrendTest,
    fit_power_law,
    mean_cumulative_failures,
    trend_tests,
)
from lcc_engine.results.formats import listing

_FEWEST_PERIODS = 4
# Steps count as even if they differ no more than months do.
_UNEVEN_MONTHS = 1.15


def find_trend(
    file: TableFile,
    *,
    window: Length | None,
    step: Length | None,
    weights: Sequence[float],
    mission: Length | None,
    repair_limit: Length | None,
    start: Length | None,
    end: Length | None,
    failed: str | Sequence[str] | None,
    running: str | Sequence[str] | None,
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
        start: The reading or date at which observation begins, or "first" for the first record.
        end: The length or date at which observation ends, for systems without an end row.
        failed: The site's own codes for a failure.
        running: Its codes for work that is no failure.
        times: "cumulative" or "between", where the header does not say which the times are.
        delay_limit: The longest delay that is no interruption. A bare number is in minutes.
        departures: The number of scheduled departures, in place of the log's own count.
    """
    weights = checked_weights(weights)
    if times is not None:
        times = one_of("kind of times", times, ("cumulative", "between"))
    log = RepairLog(file, Codes(_codes("failed", failed), _codes("running", running)), times)
    since = None if start is None else start_of_observation(start, log)
    until = None if end is None else moment("end", end, log)
    log.observe(since, until)

    try:
        history = _history(log)
        power_law = fit_power_law(history, CONFIDENCE)
    except ModelError as error:
        raise CaseError([Problem(f"the log {error.cause}", error.remedy, log.table.file)]) from None
    tests = trend_tests(history)
    verdict = _verdict(tests)
    doubt = _doubt(log, verdict, since, until)
    _warn_of_open_ends(log)
    _warn_of_periods(log)

    repair_hours = repair_hours_of_rows(log) if "repair" in log.columns else None
    pareto = rank_subsystems(log, repair_hours) if "subsystem" in log.columns else None
    dispatch = assess_dispatch(log, delay_limit, departures)
    lengths = checked_lengths(log, window, step, mission, repair_limit)
    index = follow_index(log, repair_hours, weights, lengths)

    # The steps above add to the log's warnings, and can settle its unit.
    return TrendRecord(
        path=file.path,
        unit=log.unit,
        clock_header=log.clock.column.header,
        reading=log.clock.reading,
        starts_at_zero=not log.origins.any(),
        table_reading=log.table.reading(),
        likely_fleet=log.likely_fleet,
        systems=len(history.ends),
        failures=len(history.times),
        starting_failures=int(log.counts.sum()) - len(history.times),
        tied_failures=int((history.gaps == 0).sum()),
        end=float(history.ends.max()),
        termination=_termination(history),
        ends_at_last_records=not log.has_end.any(),
        curve=mean_cumulative_failures(history),
        power_law=power_law,
        tests=tests,
        verdict="unclear" if doubt else verdict,
        doubt=doubt,
        verdict_from_first=_verdict_if(log, "first", until) if log.may_start_late else verdict,
        verdict_of_stoppages=_verdict(trend_tests(_stoppages(history))),
        pareto=pareto,
        dispatch=dispatch,
        index=index,
        warnings=tuple(dict.fromkeys(log.table.warnings)),
    )


def _codes(option: str, given: object) -> tuple[str, ...]:
    """The codes that an option gives: none, one or several."""
    if given is None:
        return ()
    codes = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(code, str | int) for code in codes):
        raise refuse(f"{option} is {given}", 'Give a code such as "CM", or a list of them.')
    return tuple(map(str, codes))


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
    rows = log.failures_among(np.flatnonzero(is_counted))
    systems = number_among_observed[log.systems[rows]]
    return Recurrences(log.times[rows], systems, log.ends[is_observed], log.stopped[is_observed])


def _stoppages(history: Recurrences) -> Recurrences:
    """The same history with the failures of a system at one time counted once."""
    is_new = history.gaps > 0
    return Recurrences(
        history.times[is_new], history.systems[is_new], history.ends, history.stopped
    )


def _verdict_if(
    log: RepairLog, start: Start | None, end: Moment | None, without: Sequence[int] = ()
) -> Verdict:
    """The verdict if the same log were observed otherwise."""
    other = copy(log)
    try:
        other.observe(start, end, without)
        return _verdict(trend_tests(_history(other)))
    except (CaseError, ModelError):
        return "untested"


def _doubt(
    log: RepairLog, verdict: Verdict, start: Start | None, end: Moment | None
) -> Doubt | None:
    """The times that are probably slips, if the verdict is another without them."""
    if not log.doubtful:
        return None
    other = _verdict_if(log, start, end, without=log.doubtful)
    if other == verdict:
        return None
    cells = tuple(map(log.clock.column.cell, log.doubtful))
    return Doubt(cells, as_written=verdict, without=other)


def _warn_of_open_ends(log: RepairLog) -> None:
    """Warns of the systems of a fleet whose running time after their last failure is unknown."""
    open_ended = [log.names[system] for system in np.flatnonzero(~log.has_end)]
    last = "failure" if log.stopped[~log.has_end].all() else "record"
    if open_ended and len(log.names) > 1:
        name = log.table.name_of(log.columns["system"])
        as_subsystems = log.table.named.advice("columns", "subsystem", name)
        log.warning(
            f"observation of {listing(open_ended)} is taken to end at the last {last}, "
            "which overstates the failure rate",
            'Add an "end" row for each, or --end. '
            f"If they are parts of one system, {as_subsystems}.",
        )


def _warn_of_periods(log: RepairLog) -> None:
    """Warns of counts at even steps, which are likely totals for a month or some other period."""
    if not (log.counts > 1).any():
        return
    steps = np.concatenate([np.diff(np.unique(log.times[rows])) for rows in log.rows_by_system()])
    if len(steps) < _FEWEST_PERIODS or steps.max() > _UNEVEN_MONTHS * steps.min():
        return
    are_middles = close(log.ends.max() - np.nanmax(log.times), steps.mean() / 2)
    if not are_middles:
        log.warning(
            "the rows are evenly spaced, so each may total a period; its failures are all placed "
            "at the row's time, which can feign a trend",
            "Give each failure its own time, or give each period its middle and add --end.",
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
