"""Lays what a case states under `[costs]` over the costs of its sheets."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, cast

from lcc_engine.case.cost_keys import is_cost_leaf
from lcc_engine.case.cost_sheets.source import SheetSource
from lcc_engine.case.entries import Entry
from lcc_engine.case.overlay import overlay
from lcc_engine.case.schema import COST_KEYS
from lcc_engine.case.spelling.near_overrides import NearOverride, near_overrides
from lcc_engine.case.table_entries.source import table_key
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path, join_name

if TYPE_CHECKING:
    from lcc_engine.case.cost_sheets.sheet import CostSheet


class SheetOverlay:
    """Lays cost sheets under the alternatives of one case, and gathers the warnings.

    Args:
        cache: The costs of the sheets read so far, by the `table_key` of each. New ones are added.

    Attributes:
        warnings: About the sheets that were used, and about what was laid over them.
        near_overrides: What the case adds under a name that is near one of a sheet.
    """

    def __init__(self, cache: dict[Hashable, Entry]) -> None:
        self.warnings: list[Problem] = []
        self.near_overrides: list[NearOverride] = []
        self._cache = cache

    def sheets_of(self, tree: Entry) -> tuple["CostSheet", ...]:
        """The sheets that an alternative names."""
        return tuple(cast(SheetSource, costs.place.source).sheet for costs in self._read(tree))

    def under(self, tree: Entry) -> Entry:
        """An alternative's tree, with the costs of its sheets laid under its own."""
        read = self._read(tree)
        if not read:
            return tree
        self.warnings += [warning for sheet in self.sheets_of(tree) for warning in sheet.warnings]
        supplied = Entry(_joined(read), read[0].place)
        stated = tree.section("costs")
        self.near_overrides += near_overrides(supplied, stated, "costs")
        self.warnings += _hidden_amounts(supplied, stated, ("costs",))
        merged = overlay(supplied, stated, ("costs",))
        return Entry(tree.table | {"costs": merged}, tree.place)

    def _read(self, tree: Entry) -> list[Entry]:
        references = tree.get("tables", "costs")
        if references is None:
            return []
        # A case without a cost sheet need not load the modules that read one.
        from lcc_engine.case.cost_sheets.entries import read_costs

        for reference in references.elements:
            if table_key(reference) not in self._cache:
                self._cache[table_key(reference)] = read_costs(reference)
        return [self._cache[table_key(reference)] for reference in references.elements]


def _joined(groups: Sequence[Entry]) -> dict[str, Entry]:
    """The members of one group in several sheets. Groups of one name are one group.

    Raises:
        CaseError: If two sheets have the same line, which one may only repeat from the other.
    """
    joined: dict[str, Entry] = {}
    for group in groups:
        for name, member in group.table.items():
            if name not in joined or name in COST_KEYS:
                joined.setdefault(name, member)
                continue
            earlier = joined[name]
            if is_cost_leaf(earlier) or is_cost_leaf(member):
                remedy = "Ignore it in one sheet. If both count, rename one."
                raise member.error(f"{name} is also in {earlier.place}", remedy)
            parts = [_with_fund_below(earlier), _with_fund_below(member)]
            joined[name] = Entry(_joined(parts), earlier.place)
    return joined


def _with_fund_below(group: Entry) -> Entry:
    """A group whose members state its fund, so that those of another sheet do not take it."""
    fund = group.get("fund")
    if fund is None:
        return group
    members = {
        name: member if name in COST_KEYS else Entry({"fund": fund} | member.table, member.place)
        for name, member in group.table.items()
        if name != "fund"
    }
    return Entry(members, group.place)


def _hidden_amounts(supplied: Entry, stated: Entry, path: Path) -> Iterator[Problem]:
    """Warnings of shared amounts that override what an alternative's own sheet gives."""
    for name, top in stated.table.items():
        below = supplied.table.get(name)
        if below is None or name in COST_KEYS:
            continue
        if not is_cost_leaf(top):
            yield from _hidden_amounts(below, top, (*path, name))
            continue
        amount = top.get("amount") or top.get("value") or top.get("by_year") or top
        if (owner := below.place.alternative) and not amount.place.alternative:
            subject = join_name((*path, name))
            cause = f"the shared {subject} also overrides {owner}'s own, in {below.place}"
            yield top.problem(cause, "Move it under the alternatives that it is meant for.")
