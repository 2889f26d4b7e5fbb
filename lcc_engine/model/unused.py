"""Warns about inputs and attributes that nothing uses, which are most often misspelt overrides."""

from collections.abc import Iterator

from lcc_engine.case.entries import Entry, Place
from lcc_engine.errors import Problem, suggest
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.study import input_paths

_MOST_SUGGESTIONS = 50


def unused_warnings(alternatives: list[Alternative]) -> list[Problem]:
    """A shared value counts as used if any alternative uses it."""
    used: set[Place] = set()
    idle: dict[Place, tuple[Path, Entry, Alternative]] = {}
    for alternative in alternatives:
        for path, entry in _own_values(alternative):
            if path in alternative.graph.used:
                used.add(entry.place)
            else:
                idle.setdefault(entry.place, (path, entry, alternative))
    warnings: dict[object, Problem] = {}
    for place, (path, entry, alternative) in idle.items():
        # An attribute is mentioned once, however many rows carry it.
        kind = place if len(path) == 1 else (path[0], path[-1])
        if place not in used and kind not in warnings:
            known = _used_names(alternative, path) if len(warnings) < _MOST_SUGGESTIONS else []
            remedy = suggest(path[-1], known, "Use it in a formula, or remove it.")
            warnings[kind] = entry.problem(f"nothing uses {join_name(path)}", remedy)
    return list(warnings.values())


def _own_values(alternative: Alternative) -> Iterator[tuple[Path, Entry]]:
    inputs = alternative.scope.tree.section("inputs").table
    yield from ((path, inputs[path[0]]) for path in input_paths(alternative.scope))
    for table in (alternative.items, alternative.tasks):
        for row, entry in table.entries.items():
            own = (key for key in entry.table if key not in table.slots and key not in table.settings)
            yield from (((table.name, row, key), entry.table[key]) for key in own)


def _used_names(alternative: Alternative, path: Path) -> list[str]:
    kin = sorted({each[-1] for each in alternative.graph.used if len(each) == len(path) and each[:-2] == path[:-2]})
    if len(path) == 1:
        return [name for name in kin if (name,) in alternative.graph.used]
    table = alternative.items if path[0] == "items" else alternative.tasks
    return [name for name in (*kin, *table.slots, *sorted(table.settings)) if name != path[-1]]
