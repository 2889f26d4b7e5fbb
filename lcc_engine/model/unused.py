"""Warns about inputs and attributes that nothing uses, which are most often misspelt overrides, and about unstated years."""

from collections.abc import Iterator

from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema import LifeParameters
from lcc_engine.errors import Problem, suggest
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.study import input_paths
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.model.graph.values import by_year_table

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
            if len(path) == 3 and path[0] == "items" and path[-1] in LifeParameters.model_fields:
                remedy = 'It is read only with a life that takes it, such as life = "weibull".'
            warnings[kind] = entry.problem(f"nothing uses {join_name(path)}", remedy)
    doubts = (
        each for one in alternatives for find in (_idle_keys, _short_series) for each in find(one)
    )
    return [*warnings.values(), *dict.fromkeys(doubts)]


def _short_series(alternative: Alternative) -> Iterator[Problem]:
    """A series file that ends before the study does would silently make the last years free."""
    timeline, seen = alternative.scope.timeline, set()
    for name, entry in alternative.scope.tree.section("inputs").table.items():
        table = by_year_table(entry)
        if (
            table
            and table.place.cell
            and (name,) in alternative.graph.used
            and table.place.source not in seen
        ):
            seen.add(table.place.source)
            stated = {year for key in table.table for year in timeline.year_list(key)}
            if gaps := [year for year in range(1, timeline.years + 1) if year not in stated]:
                cause = f"the table has no row for year {spell_years(gaps)}, so its values count as zero there"
                yield Problem(
                    cause, "Give it a row for every year, zeros included.", table.place.source.name
                )


def _idle_keys(alternative: Alternative) -> Iterator[Problem]:
    """Engine keys that have no effect as the case stands."""
    items, used = alternative.items, alternative.graph.used
    priced = {path[-1] for path in alternative.scope.asked if path[0] == "items"}
    idle = {
        "replace_at": ("replacements", "no formula prices items.replacements"),
        "no_fault_found": ("corrective_actions", "no formula prices items.corrective_actions"),
        "induced_failures": ("corrective_actions", "no formula prices items.corrective_actions"),
    }
    for key, (count, cause) in idle.items():
        if (
            key in items.stated
            and alternative.has_costs
            and "failures" in priced
            and count not in priced
        ):
            entry = next(row.table[key] for row in items.entries.values() if key in row.table)
            yield entry.problem(
                f"{key} adds actions that cost nothing: {cause}",
                "items.failures counts only true failures.",
            )
    for key in items.mentioned.keys() & {"dormant_share", "switch_reliability"}:
        for row in [
            row for row in items.entries if items.states(row, key) and not items.waits(row)
        ][:1]:
            yield (
                items.entries[row]
                .table[key]
                .problem(f"{key} has no effect without standby", 'Add standby = "warm".')
            )
    if (
        (age := alternative.scope.tree.get("fleet", "age"))
        and ("fleet", "age") in used
        and not alternative.value("fleet.size")[..., 1].any()
    ):
        yield age.problem(
            "fleet.age has no effect, because nothing is in service in year 1",
            "Later deliveries are new.",
        )


def _own_values(alternative: Alternative) -> Iterator[tuple[Path, Entry]]:
    inputs = alternative.scope.tree.section("inputs").table
    yield from ((path, inputs[path[0]]) for path in input_paths(alternative.scope))
    for table in (alternative.items, alternative.tasks):
        for row in table.alike:
            entry = table.entries[row]
            # A parts list has columns of words, such as a supplier, that no formula is meant to use.
            own = (
                key
                for key, cell in entry.table.items()
                if table.is_own(row, key) and not _is_table_text(cell)
            )
            yield from (((table.name, row, key), entry.table[key]) for key in own)


def _is_table_text(cell: Entry) -> bool:
    source = cell.place.source
    return bool(source.file) and not source.text and not isinstance(cell.content, tuple | dict)


def _used_names(alternative: Alternative, path: Path) -> list[str]:
    kin = sorted(
        {
            each[-1]
            for each in alternative.graph.used
            if len(each) == len(path) and each[:-2] == path[:-2]
        }
    )
    if len(path) == 1:
        return [name for name in kin if (name,) in alternative.graph.used]
    table = alternative.items if path[0] == "items" else alternative.tasks
    return [name for name in (*kin, *table.slots, *sorted(table.settings)) if name != path[-1]]
