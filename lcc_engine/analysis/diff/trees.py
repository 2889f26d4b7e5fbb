"""The cases that lie between two versions of an alternative: the old one, with some of the changes made."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.diff.changes import ROW_SECTIONS, Change, Versions, are_like_cells
from lcc_engine.case.alternatives import varied
from lcc_engine.case.entries import Entry, Place, Source
from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.names import Path
from lcc_engine.model.alternative import Alternative


class Trial(NamedTuple):
    """A present value, which means something only if there are no faults."""

    present_value: float
    faults: frozenset[str]


@dataclass(eq=False)
class _MixedRows(Source):
    """Rows with cells from both versions of a table. They keep a kind, or each would be compiled on its own."""

    kinds: dict[Entry, Hashable] = field(default_factory=dict)

    def kind(self, row: Entry) -> Hashable | None:
        return self.kinds.get(row)


def present_value(alternative: Alternative) -> float:
    return Appraisal(alternative).number("lcc.present_value") if alternative.has_costs else 0.0


def trial(versions: Versions, changes: Iterable[Change]) -> Trial:
    old, new = versions.old_tree, versions.new_tree
    # The rows are in the tree already. Naming a table only says that its headers may be spelt with capitals.
    tables = Entry(new.section("tables").table | old.section("tables").table, old.place)
    tree = _Patch(new).applied(Entry(old.table | {"tables": tables}, old.place), (), list(changes))
    problems: list[Problem] = []
    try:
        alternative = Alternative(
            varied(replace(versions.old.scope.design, tree=tree), {}, problems), problems
        )
        alternative.check()
        problems += alternative.graph.problems
    except CaseError as error:
        return Trial(0.0, frozenset(each.cause for each in error.problems))
    return Trial(
        0.0 if problems else present_value(alternative), frozenset(each.cause for each in problems)
    )


class _Patch:
    def __init__(self, new: Entry) -> None:
        self._new, self._rows = new, _MixedRows("the two cases")

    def applied(self, entry: Entry, path: Path, changes: list[Change]) -> Entry:
        table, depth = dict(entry.table), len(path)
        deeper: dict[str, list[Change]] = {}
        for each in changes:
            key = each.path[depth]
            if len(each.path) > depth + 1:
                deeper.setdefault(key, []).append(each)
            elif each.new:
                table[key] = each.new
            else:
                del table[key]
        for key, inner in deeper.items():
            table[key] = self.applied(entry.section(key), (*path, key), inner)
        if depth == 2 and path[0] in ROW_SECTIONS:
            return self._row(table, entry, self._new.section(*path), changes)
        return Entry(table, entry.place)

    def _row(self, cells: dict[str, Entry], old: Entry, new: Entry, changes: list[Change]) -> Entry:
        row = Entry(cells, Place(self._rows, old.place.keys))
        kinds = old.place.source.kind(old), new.place.source.kind(new)
        if None not in kinds:
            reshaped = frozenset(
                each.path[-1]
                for each in changes
                if not (each.old and each.new and are_like_cells(each.old, each.new))
            )
            self._rows.kinds[row] = old.place.source, new.place.source, kinds, reshaped
        return row
