"""Arranges changes into the steps of a bridge: what belongs together, and what is grouped when there are many."""

from collections import Counter
from collections.abc import Callable, Sequence

from lcc_engine.analysis.diff.changes import ROW_SECTIONS, Change, slot_at
from lcc_engine.analysis.diff.meaning import names_used
from lcc_engine.case.schema import FAILURE_KEYS, STRUCTURE_KEYS, LifeParameters
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.graph.values import OWN_VALUE
from lcc_engine.results.formats import count, listing

MOST_STEPS = 20
_MOST_NAMED = 4

# For each section: keys whose coming or going restates one thing, and the keys that share in saying it.
_RIVALS = {
    "items": ({*FAILURE_KEYS, "data"}, set(LifeParameters.model_fields)),
    "costs": ({"year", "years"}, {"every"}),
    "system": (set(STRUCTURE_KEYS), set()),
}

Bundle = list[Change]


def planned(changes: Sequence[Change]) -> tuple[list[Bundle], bool]:
    """The steps in order, and whether some had to be grouped. The first change of a step is the one that leads it."""
    bundles = _with_definitions(_with_rivals(changes))
    return _grouped(_grouped(bundles, _family), _section), len(bundles) > MOST_STEPS


def step_name(changes: Bundle) -> str:
    if len(changes) <= _MOST_NAMED:
        return listing(
            [each.name + f" {each.kind}" * (each.kind in ("added", "removed")) for each in changes]
        )
    families = Counter(map(_family, changes))
    alone = {_family(each): each.name for each in changes}
    words = [
        alone[name] if size == 1 else f"{name} ({count(size, 'change')})"
        for name, size in families.items()
    ]
    return listing(words, _MOST_NAMED)


def _with_rivals(changes: Sequence[Change]) -> list[Bundle]:
    """Between losing `year` and gaining `years`, a cost would fall in every year, which neither case says."""

    def comes_or_goes(each: Change) -> bool:
        return (
            each.kind in ("added", "removed")
            and each.path[-1] in _RIVALS.get(each.path[0], ((), ()))[0]
        )

    owners = {each.path[:-1] for each in changes if comes_or_goes(each)}
    bundles: dict[tuple[Path, bool], Bundle] = {}
    for each in changes:
        is_tied = each.path[:-1] in owners and (
            any(each.path[-1] in keys for keys in _RIVALS[each.path[0]]) or _names_its_years(each)
        )
        bundles.setdefault((each.path[:-1] if is_tied else each.path, is_tied), []).append(each)
    return list(bundles.values())


def _names_its_years(each: Change) -> bool:
    return each.path[-1] == "amount" and any(
        entry and entry.get("by_year") for entry in (each.old, each.new)
    )


def _with_definitions(bundles: list[Bundle]) -> list[Bundle]:
    """A new input or attribute goes with the first change that uses it, and a dropped one with the last that did."""
    free: dict[tuple[str, Path], list[int]] = {}
    for index, (lead, *_) in enumerate(bundles):
        if lead.kind in ("added", "removed") and slot_at(lead.path) is OWN_VALUE:
            free.setdefault((lead.kind, _formula_name(lead.path)), []).append(index)
    defining = {index for indices in free.values() for index in indices}
    users = [bundle for index, bundle in enumerate(bundles) if index not in defining]
    taken: set[int] = set()
    for kind, ordered in (("added", users), ("removed", users[::-1])) if free else ():
        for bundle in ordered:
            for each in bundle:  # it grows, so that what a new input needs comes along too
                for name in names_used(each.new if kind == "added" else each.old):
                    for index in free.pop((kind, _formula_name(name)), ()):
                        bundle += bundles[index]
                        taken.add(index)
    return [bundle for index, bundle in enumerate(bundles) if index not in taken]


def _formula_name(path: Path) -> Path:
    """An input by its bare name, and an attribute by its column."""
    return (
        path[1:]
        if path[0] == "inputs"
        else (path[0], path[-1])
        if path[0] in ROW_SECTIONS
        else path
    )


def _section(each: Change) -> str:
    return each.path[0]


def _family(each: Change) -> str:
    if each.path[0] not in ROW_SECTIONS:
        return each.path[0]
    return (
        join_name((each.path[0], each.path[2]))
        if len(each.path) > 2
        else f"{each.path[0]} {each.kind}"
    )


def _grouped(bundles: list[Bundle], family: Callable[[Change], str]) -> list[Bundle]:
    """The largest families first, so that a new price list does not swallow a new discount rate."""
    steps, merged = len(bundles), set[str]()
    for name, size in Counter(family(bundle[0]) for bundle in bundles).most_common():
        if steps > MOST_STEPS:
            merged.add(name)
            steps -= size - 1
    groups: dict[str | int, Bundle] = {}
    for index, bundle in enumerate(bundles):
        groups.setdefault(name if (name := family(bundle[0])) in merged else index, []).extend(
            bundle
        )
    return list(groups.values())
