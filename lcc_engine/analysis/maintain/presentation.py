"""Words and arranges a study of maintenance."""

from typing import Any

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.maintain import charts, tables
from lcc_engine.analysis.maintain.data import alternative_data
from lcc_engine.analysis.maintain.record import MaintenanceRecord, Policy, ReplacementPlan, Staffing
from lcc_engine.analysis.maintain.tables import Heading
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.model.counted.keys import counted_keys
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing, money
from lcc_engine.results.tables import Table, one_table

# The finding speaks of so many alternatives, and each of its sentences of so many items.
_MOST_ALTERNATIVES = 4
_MOST_NAMED = 4
# A change in the present value by less than this share is rounding, and is not mentioned.
_NEGLIGIBLE_CHANGE = 1e-10

_ACTION_CONVENTIONS = (
    "An action costs what one more adds to the case, spread over the years as the item's use is.",
    "Intervals and cost rates count a unit's own use, after duty. The long run is undiscounted.",
)
_STUDY_CONVENTION = (
    "Over the study, one interval changes at a time, and requirements are not checked. "
    "The life left at the end has no value, so the best interval often just avoids a replacement: "
    "do not round it down."
)
_CREW_CONVENTION = (
    "Crews: a queue in its steady state, with exponential times. Each failure stops its system and "
    "takes one crew for its mttr, and a stopped system does not fail. Crews work, and downtime is "
    "charged, round the clock. Failures are those of the case as stated. Planned work, tasks and "
    "delay are left out, and the fleet is rounded to whole systems."
)
_BEHIND_CREWS = (
    "items.corrective_actions",
    "items.mttr",
    "support.crews",
    "support.crew_cost",
    "support.downtime_cost",
)


class MaintenancePresentation(CasePresentation):
    """The best replacement interval of each item, and the cheapest number of crews."""

    def __init__(self, record: MaintenanceRecord) -> None:
        super().__init__(record.model, record.warnings)
        self.record = record

    @property
    def finding(self) -> str:
        currency = self.record.model.currency
        paragraphs = []
        for name, found in self.record.alternatives.items():
            sentences = []
            if found.replacement:
                sentences += _about_items(found.replacement, currency)
            if found.crews:
                sentences += _about_crews(found.crews.peak, currency)
            if sentences:
                paragraphs.append(self._prefix(name) + " ".join(sentences))
        return " ".join(paragraphs[:_MOST_ALTERNATIVES])

    def counted(self) -> set[str]:
        figures = ["lcc.present_value"]
        if self.record.replacement_plans:
            figures += ["items.failures", "items.replacements"]
        if self.record.crew_plans:
            figures += _BEHIND_CREWS
        return counted_keys(self.record.model.alternatives.values(), figures)

    @property
    def own_conventions(self) -> list[str]:
        plans = self.record.replacement_plans.values()
        lines: list[str] = []
        if any(item.failure_cost for plan in plans for item in plan.items.values()):
            lines += _ACTION_CONVENTIONS
        if any(plan.has_studies for plan in plans):
            lines.append(_STUDY_CONVENTION)
        if self.record.crew_plans:
            lines.append(_CREW_CONVENTION)
        return lines + conventions(self.record.model)

    def data(self) -> dict[str, Any]:
        return {
            "currency": self.record.model.currency,
            "alternatives": {
                name: alternative_data(found) for name, found in self.record.alternatives.items()
            },
        }

    def tables(self) -> list[Table]:
        all_tables = []
        for name, found in self.record.alternatives.items():
            heading = self._heading(name)
            if found.replacement and found.replacement.items:
                all_tables += tables.item_tables(found.replacement, heading)
            if found.crews:
                all_tables.append(tables.peak_crew_table(found.crews, heading))
                all_tables.append(tables.yearly_crew_table(found.crews, heading))
        return all_tables

    def main_table(self) -> Table:
        """Every alternative's intervals or, without any, its crews."""
        record = self.record
        currency = record.model.currency
        by_alternative = {
            name: tables.intervals_with_units(plan, Heading(name, "", currency))
            for name, plan in record.replacement_plans.items()
            if plan.items
        }
        if not by_alternative:
            by_alternative = {
                name: tables.peak_crew_table(plan, Heading(name, "", currency))
                for name, plan in record.crew_plans.items()
            }
        if len(record.alternatives) > 1:
            return one_table(by_alternative)
        return next(iter(by_alternative.values()))

    def charts(self) -> list[Chart]:
        drawn: list[Chart] = []
        for name, found in self.record.alternatives.items():
            if found.replacement:
                drawn += charts.cost_rate_charts(found.replacement, self._heading(name))
            if found.crews:
                drawn.append(charts.crew_chart(found.crews.peak, self._heading(name)))
        return drawn

    def _prefix(self, name: str) -> str:
        """What says whose sentence or title it is, where there is more than one alternative."""
        return f"{name}: " if len(self.record.alternatives) > 1 else ""

    def _heading(self, name: str) -> Heading:
        return Heading(name, self._prefix(name), self.record.model.currency)


def _about_items(plan: ReplacementPlan, currency: str) -> list[str]:
    """What to replace and when, what to leave, and what that saves."""
    intervals = plan.intervals
    replaced = [
        f"{row} at {number(intervals[row])} {item.unit}"
        for row, item in tables.by_saving(plan).items()
        if row in intervals
    ]
    left = [row for row, item in plan.items.items() if item.policy is Policy.RUN_TO_FAILURE]
    undecided = [row for row, item in plan.items.items() if item.policy is None]

    sentences = []
    if replaced:
        sentences.append(f"Replace {listing(replaced, _MOST_NAMED)}.")
    if left:
        sentences.append(f"Run {listing(left, _MOST_NAMED)} to failure.")
    saving = plan.present_value - plan.best_present_value
    if abs(saving) > _NEGLIGIBLE_CHANGE * abs(plan.present_value):
        verb = "saves" if saving > 0 else "adds"
        sentences.append(
            f"Over the study that {verb} {money(abs(saving))} {currency} at present value, "
            "against the case as stated."
        )
    if plan.replaced_without_parts:
        names = listing(plan.replaced_without_parts, _MOST_NAMED)
        sentences.append(f"No parts or labour are charged for replacing {names}.")
    if undecided:
        sentences.append(f"No interval is chosen for {listing(undecided, _MOST_NAMED)}.")
    return sentences


def _about_crews(peak: Staffing, currency: str) -> list[str]:
    """The cheapest number of crews, and what the stated number costs beyond that."""
    best = peak.best
    sentences = [
        f"In the peak year the cheapest is {count(best.crews, 'crew')}, "
        f"at {money(best.yearly_cost)} {currency} a year with downtime, "
        f"and {number(best.queue.running, 4)} of {peak.systems:,} systems run."
    ]
    if peak.stated and peak.stated.crews != best.crews:
        extra = money(peak.stated.yearly_cost - best.yearly_cost)
        sentences.append(f"The stated {peak.stated.crews:,} would cost {extra} {currency} more.")
    return sentences
