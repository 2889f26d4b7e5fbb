"""The result of `lcc maintain`."""

from collections.abc import Sequence
from pathlib import Path

from lcc_engine.analysis.maintain.analysis import plan_maintenance
from lcc_engine.analysis.maintain.presentation import MaintenancePresentation
from lcc_engine.api.advice_file import Advice, AdviceFile
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Maintenance(Result):
    """The best replacement interval of each item, and the cheapest number of crews.

    Attributes:
        interval: By alternative and item, the best interval over the study. It has only the
            alternatives with costs, and only the items that are worth replacing.
        unit: The unit of each of those intervals, such as "h".
        best_present_value: By alternative with costs, its present value with every item's best
            policy adopted.
        crews: By alternative that prices crews and downtime, the cheapest number of crews in the
            year with the most repair work.
    """

    def __init__(self, model: Model, *, items: Sequence[str], write: Path | None = None) -> None:
        file = write and AdviceFile(model, write, command="maintain", suffix="maintained")
        record = plan_maintenance(model, items)
        super().__init__(MaintenancePresentation(record))
        self.interval: dict[str, dict[str, float]] = {}
        self.unit: dict[str, dict[str, str]] = {}
        self.best_present_value: dict[str, float] = {}
        for name, plan in record.replacement_plans.items():
            self.interval[name] = plan.intervals
            self.unit[name] = {row: str(plan.items[row].unit) for row in plan.intervals}
            self.best_present_value[name] = plan.best_present_value
        self.crews: dict[str, int] = {
            name: plan.peak.best.crews for name, plan in record.crew_plans.items()
        }
        if file:
            advice = {
                name: Advice(plan.settings, plan.best_present_value)
                for name, plan in record.replacement_plans.items()
            }
            file.save(self.presentation, advice)
