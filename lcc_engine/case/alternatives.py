"""Gives each alternative its own complete tree: the case, then its overlay, then the overrides."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry
from lcc_engine.case.overlay import overlay
from lcc_engine.case.overrides import apply_overrides
from lcc_engine.case.schema import Alternative, CaseFile
from lcc_engine.case.validation import validated
from lcc_engine.errors import CaseError, Problem

ONLY_ALTERNATIVE = "base"


@dataclass(frozen=True)
class Design:
    """Everything that the case says about one alternative."""

    name: str
    tree: Entry
    settings: Alternative


def designs(root: Entry, overrides: Mapping[str, Any], problems: list[Problem]) -> list[Design]:
    root = _copy(root)
    _check_size(root)
    validated(CaseFile, root, (), problems)
    for name, top in root.section("alternatives").table.items():
        if not name.strip():
            problems.append(top.problem("an alternative has no name", "Name it, as in [alternatives.standard]."))
    shared = Entry({key: entry for key, entry in root.table.items() if key in Alternative.model_fields}, root.place)
    trees = {name: overlay(shared, top) for name, top in root.section("alternatives").table.items()}
    trees = trees or {ONLY_ALTERNATIVE: shared}
    apply_overrides(trees, overrides, problems)
    return [Design(name, tree, validated(Alternative, tree, (), problems)) for name, tree in trees.items()]


def _copy(entry: Entry) -> Entry:
    """Validation drops faulty keys, which must not change the document that other runs start from."""
    if not entry.is_table:
        return entry
    return Entry({key: _copy(each) for key, each in entry.table.items()}, entry.place)


def _check_size(root: Entry) -> None:
    alternatives = root.section("alternatives")
    sizes = [(alternatives, len(alternatives.table), limits.MOST_ALTERNATIVES, "alternatives")]
    for part in (root, *alternatives.table.values()):
        costs = part.section("costs")
        sizes.append((costs, count_cost_elements(costs), limits.MOST_COST_ELEMENTS, "cost elements"))
        sizes += [
            (part.section(key), len(part.section(key).table), limits.MOST_ROWS, key) for key in ("items", "tasks")
        ]
    for entry, size, limit, things in sizes:
        if size > limit:
            cause = f"the case has {size:,} {things}; the limit is {limit:,}"
            raise CaseError([entry.problem(cause, "Group some of them, or split the study.")])


def count_cost_elements(entry: Entry) -> int:
    return 1 if entry.is_value or "amount" in entry.table else sum(map(count_cost_elements, entry.table.values()))
