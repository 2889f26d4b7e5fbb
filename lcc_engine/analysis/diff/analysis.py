"""Finds what changed between two versions of a case, and what each change did to the cost."""

from collections.abc import Iterator

from lcc_engine.analysis.diff.bridge import build_bridge
from lcc_engine.analysis.diff.budgets.analysis import compare_budgets
from lcc_engine.analysis.diff.changes import (
    Change,
    added_or_removed,
    change_at,
    description_changes,
)
from lcc_engine.analysis.diff.record import DifferenceRecord, Obstacle, RankedCase, SharedChange
from lcc_engine.analysis.diff.versions import attributed, for_both
from lcc_engine.analysis.diff.walk import Versions
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.case.entries import Entry
from lcc_engine.model.compiler import Model, without_collection

# Sections that belong to the whole case, and are in the tree of no alternative.
_CASE_SECTIONS = ("risk", "tender")


@without_collection()
def compare_versions(
    old: Model, new: Model, *, confidence: str | float | None, samples: int | None, seed: int | None
) -> DifferenceRecord:
    """List the changes from one version of a case to another, and bridge their present values.

    Alternatives are matched by name. The options are those of the budgets that are compared.
    """
    old_case, new_case = for_both(_ranked, old, new)
    shared = {
        name: Versions(old.alternatives[name], alternative)
        for name, alternative in new.alternatives.items()
        if name in old.alternatives
    }
    differences = [
        *_unmatched_alternatives(old, new),
        *(SharedChange(change, alternatives=[]) for change in _case_changes(old, new)),
        *_alternative_changes(shared),
    ]
    obstacle = _obstacle(old_case, new_case) if shared else Obstacle.NO_SHARED_ALTERNATIVE
    bridges = {}
    if obstacle is None:
        bridges = {name: build_bridge(versions) for name, versions in shared.items()}
    budgets = compare_budgets(
        old, new, list(bridges), confidence=confidence, samples=samples, seed=seed
    )
    return DifferenceRecord(
        old=old_case,
        new=new_case,
        shared_alternatives=list(shared),
        changes=[difference for difference in differences if not difference.change.is_note],
        notes=[difference for difference in differences if difference.change.is_note],
        obstacle=obstacle,
        bridges=bridges,
        budgets=budgets,
        warnings=[*attributed(old.warnings, new.warnings), *budgets.warnings],
    )


def _ranked(model: Model) -> RankedCase:
    if not all(alternative.has_costs for alternative in model.alternatives.values()):
        return RankedCase(model, leaders=None)
    is_best = DecisionRule(model).point_standing().best[:, 0]
    leaders = [name for name, leads in zip(model.alternatives, is_best, strict=True) if leads]
    return RankedCase(model, leaders)


def _obstacle(old: RankedCase, new: RankedCase) -> Obstacle | None:
    """What keeps the costs of two cases from being subtracted, if anything does."""
    if old.leaders is None:
        return Obstacle.OLD_LACKS_COSTS
    if new.leaders is None:
        return Obstacle.NEW_LACKS_COSTS
    if old.model.currency != new.model.currency:
        return Obstacle.CURRENCY
    if old.first_year and new.first_year and old.first_year != new.first_year:
        return Obstacle.BASE_DATE
    return None


def _unmatched_alternatives(old: Model, new: Model) -> Iterator[SharedChange]:
    """The alternatives that were added or removed."""
    for name in new.alternatives | old.alternatives:
        old_heading = _heading(old, name)
        new_heading = _heading(new, name)
        if old_heading is None or new_heading is None:
            change = added_or_removed(("alternatives", name), old_heading, new_heading)
            yield SharedChange(change, [name])


def _heading(model: Model, name: str) -> Entry | None:
    """An entry to quote for a whole alternative, or None if the case lacks it."""
    if name not in model.alternatives:
        return None
    place = model.document.root.section("alternatives", name).place
    return Entry(model.alternatives[name].label or name, place)


def _case_changes(old: Model, new: Model) -> Iterator[Change]:
    """The changes that belong to no alternative."""
    old_root = old.document.root
    new_root = new.document.root
    # A stated baseline is compared with the rest of [decision]. An unstated one can change too.
    states_baseline = old.first.decision.baseline or new.first.decision.baseline
    if old.baseline != new.baseline and not states_baseline:
        old_baseline = Entry(old.baseline, old_root.place)
        new_baseline = Entry(new.baseline, new_root.place)
        yield change_at(("decision", "baseline"), "setting", old_baseline, new_baseline)
    yield from description_changes(("title",), old_root.get("title"), new_root.get("title"))
    for section in _CASE_SECTIONS:
        for key in new_root.section(section).table | old_root.section(section).table:
            old_entry = old_root.get(section, key)
            new_entry = new_root.get(section, key)
            if old_entry is None or new_entry is None:
                yield added_or_removed((section, key), old_entry, new_entry)
            elif old_entry.plain() != new_entry.plain():
                yield change_at((section, key), "setting", old_entry, new_entry)


def _alternative_changes(shared: dict[str, Versions]) -> list[SharedChange]:
    """The changes within the alternatives. One that several have in common is listed once."""
    merged: dict[object, SharedChange] = {}
    for name, versions in shared.items():
        for change in versions.changes:
            key = (change.path, change.kind, change.old_text, change.new_text)
            if key not in merged:
                merged[key] = SharedChange(change, alternatives=[])
            merged[key].alternatives.append(name)
    return list(merged.values())
