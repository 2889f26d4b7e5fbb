"""Checks what is asked, and plans the replacements and the crews of every alternative."""

from collections.abc import Sequence

from lcc_engine.analysis.maintain.crews import crew_warnings, plan_crews
from lcc_engine.analysis.maintain.items import MOST_ITEMS, plan_replacements, unpriced_actions
from lcc_engine.analysis.maintain.record import AlternativeMaintenance, MaintenanceRecord
from lcc_engine.errors import CaseError, Problem, refuse, suggest
from lcc_engine.model.compiler import Model


def plan_maintenance(model: Model, items: Sequence[str] = ()) -> MaintenanceRecord:
    """Find the best replacement interval of each item, and the cheapest number of crews.

    Args:
        model: The case.
        items: The names of the items to study. The default is all.
    """
    _check_items(model, items)
    crews = {name: plan_crews(alternative) for name, alternative in model.alternatives.items()}

    alternatives = {}
    warnings: list[Problem] = []
    unpriced: list[Problem] = []
    for name, alternative in model.alternatives.items():
        warnings += crew_warnings(alternative)
        replacement = None
        if alternative.has_costs:
            replacement, item_warnings = plan_replacements(alternative, items)
            warnings += item_warnings
            unpriced += unpriced_actions(alternative, replacement)
        elif not crews[name]:
            model.narrowed(name).require_costs()
        alternatives[name] = AlternativeMaintenance(replacement, crews[name])

    all_warnings = dict.fromkeys([*model.warnings, *unpriced, *warnings])
    record = MaintenanceRecord(model, tuple(all_warnings), alternatives)
    # A missing price is only a warning if there is something else to report.
    has_studies = any(plan.has_studies for plan in record.replacement_plans.values())
    if unpriced and not has_studies and not record.crew_plans:
        raise CaseError(unpriced)
    return record


def _check_items(model: Model, wanted: Sequence[str]) -> None:
    """Refuse a case without items, a name that no alternative has, and too many names."""
    known = dict.fromkeys(
        row for alternative in model.alternatives.values() for row in alternative.items.entries
    )
    if not known:
        remedy = "Add [items], each with a life or an mtbf."
        raise refuse("the case has no items to maintain", remedy)
    for row in wanted:
        if row not in known:
            raise refuse(f"there is no item {row}", suggest(row, known))
    named = len(set(wanted))
    if named > MOST_ITEMS:
        raise refuse(f"{named:,} items are named", f"Name at most {MOST_ITEMS} at a time.")
