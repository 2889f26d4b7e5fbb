"""The result of `lcc trend`."""

from collections.abc import Sequence

from lcc_engine.analysis.trend.analysis import find_trend
from lcc_engine.analysis.trend.presentation import TrendPresentation
from lcc_engine.api.result import Result
from lcc_engine.case.table_file import TableFile


class Trend(Result):
    """Whether a repairable system is getting better or worse.

    Attributes:
        verdict: "worsening", "improving", "no_trend", "unclear" or "untested".
        shape: The shape of the fitted power law. Above 1, the failure rate rises.
        failures: The number of failures behind both.
    """

    def __init__(
        self,
        file: TableFile,
        *,
        window: str | float | None,
        step: str | float | None,
        weights: Sequence[float],
        mission: str | float | None,
        repair_limit: str | float | None,
        start: str | float | None,
        end: str | float | None,
        failed: str | Sequence[str] | None,
        running: str | Sequence[str] | None,
        times: str | None,
        delay_limit: str | float | None,
        departures: int | None,
    ) -> None:
        record = find_trend(
            file,
            window=window,
            step=step,
            weights=weights,
            mission=mission,
            repair_limit=repair_limit,
            start=start,
            end=end,
            failed=failed,
            running=running,
            times=times,
            delay_limit=delay_limit,
            departures=departures,
        )
        super().__init__(TrendPresentation(record))
        self.verdict: str = record.verdict
        self.shape: float = float(record.power_law.shape.value)
        self.failures: int = record.failures
