"""Gives each alternative its own complete tree: the case, then its overlay, then the overrides."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from lcc_engine.case import limits
from lcc_engine.case.entries import Entry, Source, entry_of
from lcc_engine.case.overlay import overlay
from lcc_engine.case.overrides import apply_overrides
from lcc_engine.case.reader import Document
from lcc_engine.case.schema import Alternative, CaseFile
from lcc_engine.case.table_overlay import Tables
from lcc_engine.case.validation import validated
from lcc_engine.errors import CaseError, Problem, suggest
from lcc_engine.formula.names import split_name

ONLY_ALTERNATIVE = "base"


@dataclass(frozen=True)
class Design:
    """Everything that the case says about one alternative."""

    name: str
    tree: Entry
    settings: Alternative


def designs(
    document: Document,
    overrides: Mapping[str, Any],
    problems: list[Problem],
    warnings: list[Problem],
) -> list[Design]:
    root = _copy(document.root)
    _check_size(root)
    validated(CaseFile, root, (), problems)
    for name, top in root.section("alternatives").table.items():
        if not name.strip():
            problems.append(
                top.problem("an alternative has no name", "Name it, as in [alternatives.standard].")
            )
    shared = Entry(
        {key: entry for key, entry in root.table.items() if key in Alternative.model_fields},
        root.place,
    )
    trees: dict[str, Entry] = {}
    for name, top in root.section("alternatives").table.items():
        base = top.get("based_on")
        if base and base.content not in trees:
            problems.append(
                base.problem(
                    f"{name} is based on {base.content}, which is not an earlier alternative",
                    suggest(base.content, trees),
                )
            )
        under = trees.get(base.content, shared) if base else shared
        trees[name] = overlay(
            Entry({key: each for key, each in under.table.items() if key != "label"}, under.place),
            top,
        )
    trees = trees or {ONLY_ALTERNATIVE: shared}
    naming_files = {
        name: value for name, value in overrides.items() if split_name(name)[-2:-1] == ("tables",)
    }
    apply_overrides(trees, naming_files, problems)
    tables = Tables(document.tables)
    for name, tree in trees.items():
        try:
            trees[name] = tables.under(tree)
        except CaseError as error:
            # Without its rows, all that uses them would be refused too.
            raise CaseError([*problems, *error.problems]) from None
    warnings += tables.warnings
    apply_overrides(
        trees,
        {name: value for name, value in overrides.items() if name not in naming_files},
        problems,
    )
    return [
        Design(name, tree, validated(Alternative, _typed(tree), (), problems))
        for name, tree in trees.items()
    ]


def varied(
    design: Design, settings: Mapping[tuple[str, ...], Any], problems: list[Problem]
) -> Design:
    """The same design with some values replaced or added, without reading any file again."""
    nested: dict[str, Any] = {}
    for path, value in settings.items():
        reduce(lambda table, key: table.setdefault(key, {}), path[:-1], nested)[path[-1]] = value
    tree = overlay(design.tree, entry_of(nested, Source("the analysis")))
    return Design(design.name, tree, validated(Alternative, _typed(tree), (), problems))


def _typed(tree: Entry) -> Entry:
    """Without the rows that come untouched from a table file, which were checked as they were read."""
    sections = {
        key: Entry(
            {name: row for name, row in rows.table.items() if row.place.source.kind(row) is None},
            rows.place,
        )
        for key in tree.section("tables").table.keys() & {"items", "tasks"}
        if (rows := tree.section(key))
    }
    return Entry(tree.table | sections, tree.place) if sections else tree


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
        sizes.append(
            (costs, count_cost_elements(costs), limits.MOST_COST_ELEMENTS, "cost elements")
        )
        sizes += [
            (part.section(key), len(part.section(key).table), limits.MOST_ROWS, key)
            for key in ("items", "tasks")
        ]
    for entry, size, limit, things in sizes:
        if size > limit:
            cause = f"the case has {size:,} {things}; the limit is {limit:,}"
            raise CaseError([entry.problem(cause, "Group some of them, or split the study.")])


def count_cost_elements(entry: Entry) -> int:
    return (
        1
        if entry.is_value or "amount" in entry.table
        else sum(map(count_cost_elements, entry.table.values()))
    )
