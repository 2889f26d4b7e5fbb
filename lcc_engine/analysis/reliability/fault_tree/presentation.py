"""Words and arranges the answer for a fault tree file."""

from typing import Any

from lcc_engine.analysis.reliability.fault_tree.record import FaultTreeRecord
from lcc_engine.analysis.reliability.weak_points.presentation import (
    weak_point_data,
    weak_point_notes,
    weak_point_tables,
)
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import count
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Table

_MOST_BARS = 15


class FaultTreePresentation(Presentation):
    """The probability of a fault tree's top event, and what causes it."""

    def __init__(self, record: FaultTreeRecord) -> None:
        super().__init__(record.name, files=[record.file])
        self.record = record

    @property
    def finding(self) -> str:
        record = self.record
        probability = number(record.top_event_probability)
        events = count(len(record.basic_events), "basic event")
        return (
            f"The top event {record.top_event} has a probability of {probability}, from {events}."
        )

    @property
    def conventions(self) -> list[str]:
        lines = ["Basic events are independent, and the probability is exact."]
        if not self.record.is_coherent:
            lines.append(
                "The tree has negations, so a cut set lists only the events that must occur."
            )
        return lines + weak_point_notes(self.record.weak_points)

    def data(self) -> dict[str, Any]:
        return {
            "top_event": self.record.top_event,
            "top_event_probability": self.record.top_event_probability,
            **weak_point_data(self.record.weak_points),
        }

    def tables(self) -> list[Table]:
        return weak_point_tables(self.record.weak_points)

    def charts(self) -> list[Chart]:
        importance = self.record.weak_points.importance
        events = list(importance)[:_MOST_BARS]
        bars = BarSet("Criticality", [importance[event].criticality for event in events])
        axis = Axis("Criticality", "percent")
        return [Bars("importance", "The most critical events", axis, events, [bars])]
