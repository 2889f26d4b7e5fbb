"""Words a trend: the verdict first, then what each further column of the log shows."""

import math
from collections.abc import Iterator
from typing import Any

from lcc_engine.analysis.readings import FilePresentation
from lcc_engine.analysis.trend.charts import trend_charts
from lcc_engine.analysis.trend.data import trend_data
from lcc_engine.analysis.trend.lengths import length_text
from lcc_engine.analysis.trend.record import Dispatch, IndexHistory, Pareto, TrendRecord, verdict_of
from lcc_engine.analysis.trend.tables import trend_tables
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.numerics.notation import number
from lcc_engine.ram.trend.composite_index import FEWEST_FAILURES
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing, percent
from lcc_engine.results.tables import Table

_VERDICTS = {
    "worsening": "Failures are becoming more frequent",
    "improving": "Failures are becoming less frequent",
    "no_trend": "There is no evidence of a trend",
    "unclear": "The tests disagree on whether there is a trend",
    "untested": "There are too few failures to test for a trend",
}
_SHOWN = {
    "worsening": "a rising rate",
    "improving": "a falling rate",
    "no_trend": "no trend",
    "unclear": "no clear trend",
    "untested": "too few failures to tell",
}
_READINGS = {
    "cumulative": "is read as cumulative operating time, observed from 0",
    "between": "is read as the time between failures",
    "dates": "is read as calendar days since each system's start, or else its first record",
}
_TERMINATIONS = {
    "failure": "at the last failure",
    "time": "at a stated time",
    "mixed": "at a stated time or the last failure",
}
# From here on, four digits could round a dispatch reliability up to 100 %.
_NEARLY_CERTAIN = 0.9999


class TrendPresentation(FilePresentation):
    """The answer of `lcc trend`."""

    def __init__(self, record: TrendRecord) -> None:
        super().__init__(
            record.path.stem,
            record.warnings,
            files=[record.path.absolute()],
            readings=[record.table_reading],
        )
        self.record = record

    @property
    def finding(self) -> str:
        record = self.record
        sentences = [_trend_finding(record)]
        if record.pareto:
            sentences.append(_pareto_finding(record.pareto))
        if record.dispatch and record.dispatch.reliability is not None:
            sentences.append(_dispatch_finding(record.dispatch.reliability))
        if record.index:
            sentences.append(_index_finding(record.index))
        return " ".join(sentences)

    @property
    def own_conventions(self) -> list[str]:
        record = self.record
        lines = _trend_conventions(record)
        if record.pareto and record.pareto.untimed:
            failures = count(record.pareto.untimed, "failure")
            lines.append(f"Repair time is missing for {failures}, and left out of the totals.")
        if record.dispatch:
            lines += _dispatch_conventions(record.dispatch)
        if record.index:
            lines += _index_conventions(record, record.index)
        return lines

    def data(self) -> dict[str, Any]:
        return trend_data(self.record)

    def tables(self) -> list[Table]:
        return trend_tables(self.record)

    def charts(self) -> list[Chart]:
        return trend_charts(self.record)


def _trend_finding(record: TrendRecord) -> str:
    """The verdict with its evidence, and a caution if something else could explain it."""
    span = length_text(record.end, record.unit, digits=6)
    if record.systems > 1:
        observation = f"on {count(record.systems, 'system')} over up to {span}"
    else:
        observation = f"in {span}"
    shape, low, high = (number(value, 3) for value in record.power_law.shape)
    verdict = _VERDICTS[record.verdict]
    if record.doubt:
        verdict = f"The trend turns on a doubtful time, in {listing(list(record.doubt.cells))}"
    finding = (
        f"{verdict}: {count(record.failures, 'failure')} {observation} "
        f"give a power-law shape of {shape} ({low} to {high})."
    )
    return " ".join([finding, *_cautions(record)])


def _cautions(record: TrendRecord) -> Iterator[str]:
    """What else could explain the verdict."""
    if record.doubt:
        yield (
            f"As written, the tests show {_SHOWN[record.doubt.as_written]}; "
            f"without that, {_SHOWN[record.doubt.without]}."
        )
    if record.likely_fleet:
        yield f'This pools all rows, though "{record.likely_fleet}" seems to name systems.'
    if record.verdict not in ("worsening", "improving"):
        return
    if record.verdict_from_first != record.verdict:
        yield (
            "A log that begins late could explain this: "
            f"from the first record on, the tests show {_SHOWN[record.verdict_from_first]}."
        )
    robust_test = record.tests.get("lewis_robinson")
    if robust_test and verdict_of(robust_test) == "no_trend":
        yield (
            "Failures that come in bunches could explain this: "
            "the Lewis-Robinson test finds no trend."
        )
    elif record.verdict_of_stoppages != record.verdict:
        yield (
            "Failures that come together could explain this: "
            f"counted once, they show {_SHOWN[record.verdict_of_stoppages]}."
        )


def _pareto_finding(pareto: Pareto) -> str:
    first = pareto.by_count[0]
    finding = f"The most failures are in {first.subsystem} ({percent(first.share)})"
    if pareto.by_repair_time:
        first = pareto.by_repair_time[0]
        finding += f" and the most repair time in {first.subsystem} ({percent(first.share)})"
    return f"{finding}."


def _dispatch_finding(reliability: float) -> str:
    digits = 4 if reliability < _NEARLY_CERTAIN else 8
    return f"Dispatch reliability is {number(100 * reliability, digits)} %."


def _index_finding(index: IndexHistory) -> str:
    if index.mean is None:
        return "No window has a composite index."
    indexed = sum(not window.note for window in index.windows)
    return f"The composite index averages {index.mean:.3f} over {count(indexed, 'window')}."


def _trend_conventions(record: TrendRecord) -> list[str]:
    reading = _READINGS[record.reading]
    if record.reading == "cumulative" and not record.starts_at_zero:
        reading = "is read as a meter, and times count from where each system's observation begins"
    ending = _TERMINATIONS[record.termination]
    if record.ends_at_last_records and record.termination != "failure":
        ending = "at the last record, whether a failure or not"
    lines = [f'"{record.clock_header}" {reading}. Observation ends {ending}.']
    if record.tied_failures:
        lines.append("Failures of a system at one time each count, as if they were independent.")
    if record.starting_failures:
        failures = count(record.starting_failures, "failure")
        lines.append(f"The trend leaves out {failures} that started the clock.")
    lines.append(
        "Tests are two-sided at 5 %; the verdict needs Laplace and MIL-HDBK-189 to agree. "
        "Both suppose that a repair leaves the system as old as it was."
    )
    errors = "those of Lawless and Nadeau" if record.systems > 1 else "Poisson"
    lines.append(
        "The power law expects (time / scale) ^ shape failures a system, "
        "by maximum likelihood with 95 % intervals. "
        f"Standard errors of the mean cumulative failures are {errors}."
    )
    return lines


def _dispatch_conventions(dispatch: Dispatch) -> list[str]:
    lines = [
        "Dispatch reliability is the share of scheduled departures that were neither cancelled "
        f"nor delayed by more than {number(dispatch.delay_limit_minutes)} min. "
        "A row is at most one such departure, and an empty cell is none."
    ]
    column = dispatch.column
    if column:
        reading = "a running total" if column.is_running_total else "added up over the rows"
        lines.append(f'"{column.header}" is {reading}.')
    return lines


def _index_conventions(record: TrendRecord, index: IndexHistory) -> list[str]:
    """The definition of the index, and that of each of its terms."""
    reliability, availability, maintainability = map(number, index.definition.weights)
    hours = conversion(record.unit, "h") or math.nan
    mission = length_text(index.definition.mission * hours, "h")
    limit = length_text(index.definition.repair_limit * hours, "h")
    formula = f"{reliability} R({mission}) + {availability} A + {maintainability} M({limit})"

    windows = (
        f"{length_text(index.window, record.unit)} every {length_text(index.step, record.unit)}"
    )
    if index.has_several_systems:
        windows += " of each system"
    up_time = "the sum of those gaps"
    if record.reading == "dates":
        up_time += " less downtime"
    return [
        f"The index is {formula}, over whole windows of {windows}; "
        "the moving average is of five, centred.",
        f"R is from a Weibull fit to the gaps that end in the window, at least {FEWEST_FAILURES}. "
        f"A = up / (up + down), where up is {up_time} "
        f'and down is the sum of "{index.downtime_header}". M = 1 - exp(-{limit} / MTTR).',
    ]
