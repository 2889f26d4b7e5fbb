"""Arranges changes into the steps of a bridge: those that belong together, and those too many."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lcc_engine.analysis.assumptions import ROW_SECTIONS
from lcc_engine.analysis.diff.changes import Change, ChangeKind
from lcc_engine.analysis.diff.meaning import names_used
from lcc_engine.analysis.diff.paths import slot_at
from lcc_engine.case.schema import FAILURE_KEYS, STRUCTURE_KEYS, LifeParameters
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.graph.values import OWN_VALUE
from lcc_engine.results.formats import count, listing

MOST_STEPS = 20
_MOST_NAMED = 4

# Changes that are made together. The first one leads, and the others come along with it.
Bundle = list[Change]


class _Rivals(NamedTuple):
    """The ways in which a section can state one thing.

    Attributes:
        keys: Keys that take each other's place, such as `mtbf` and `failure_rate`.
        companions: Keys that go with some of those, such as the `shape` of a life.
    """

    keys: set[str]
    companions: set[str]


_RIVALS = {
    "items": _Rivals({*FAILURE_KEYS, "data"}, companions=set(LifeParameters.model_fields)),
    "costs": _Rivals({"year", "years"}, companions={"every"}),
    "system": _Rivals(set(STRUCTURE_KEYS), companions=set()),
}


def bundled(changes: Sequence[Change]) -> list[Bundle]:
    """The changes in order, with those that make sense only together in one bundle."""
    return _with_definitions(_with_rivals(changes))


def grouped(bundles: list[Bundle]) -> list[Bundle]:
    """The bundles, merged by table column and then by section while there are too many."""
    return _merged(_merged(bundles, _family), _section)


def step_name(changes: Bundle) -> str:
    """The name of a step: its changes, or their families if they are many."""
    if len(changes) <= _MOST_NAMED:
        return listing([_name_and_kind(change) for change in changes])
    families: dict[str, Bundle] = {}
    for change in changes:
        families.setdefault(_family(change), []).append(change)
    names = []
    for family, members in families.items():
        if len(members) == 1:
            names.append(members[0].name)
        else:
            names.append(f"{family} ({count(len(members), 'change')})")
    return listing(names, _MOST_NAMED)


def _name_and_kind(change: Change) -> str:
    if change.is_added_or_removed:
        return f"{change.name} {change.kind}"
    return change.name


def _with_rivals(changes: Sequence[Change]) -> list[Bundle]:
    """One bundle for each thing that is stated in another way, and one for each other change.

    Between losing `year` and gaining `years`, a cost would fall in every year, which neither case
    says.
    """
    restated = {change.path[:-1] for change in changes if _swaps_rival(change)}
    bundles: list[Bundle] = []
    by_owner: dict[Path, Bundle] = {}
    for change in changes:
        owner = change.path[:-1]
        if owner not in restated or not _goes_with_rivals(change):
            bundles.append([change])
        elif owner in by_owner:
            by_owner[owner].append(change)
        else:
            by_owner[owner] = [change]
            bundles.append(by_owner[owner])
    return bundles


def _swaps_rival(change: Change) -> bool:
    """Whether a change adds or removes one of several keys that take each other's place."""
    if not change.is_added_or_removed or change.path[0] not in _RIVALS:
        return False
    return change.path[-1] in _RIVALS[change.path[0]].keys


def _goes_with_rivals(change: Change) -> bool:
    rivals = _RIVALS[change.path[0]]
    key = change.path[-1]
    if key in rivals.keys or key in rivals.companions:
        return True
    # An amount that is given by year states the years of its cost too.
    entries = (change.old, change.new)
    return key == "amount" and any(entry and entry.get("by_year") for entry in entries)


def _with_definitions(bundles: list[Bundle]) -> list[Bundle]:
    """The bundles, with each input or attribute that comes or goes joined to a change that uses it.

    A new one goes with the first change that uses it, and a dropped one with the last that did.
    """
    unclaimed: dict[tuple[ChangeKind, Path], list[int]] = {}
    for index, bundle in enumerate(bundles):
        lead = bundle[0]
        if lead.is_added_or_removed and slot_at(lead.path) is OWN_VALUE:
            unclaimed.setdefault((lead.kind, _formula_name(lead.path)), []).append(index)
    if not unclaimed:
        return bundles
    claimed: set[int] = set()

    def claim_definitions(user: Bundle, kind: ChangeKind) -> None:
        # The bundle grows as it is read, so that what a new input needs comes along too.
        for change in user:
            entry = change.new if kind == "added" else change.old
            for name in names_used(entry):
                for index in unclaimed.pop((kind, _formula_name(name)), ()):
                    user.extend(bundles[index])
                    claimed.add(index)

    definitions = {index for indices in unclaimed.values() for index in indices}
    users = [bundle for index, bundle in enumerate(bundles) if index not in definitions]
    for user in users:
        claim_definitions(user, "added")
    for user in reversed(users):
        claim_definitions(user, "removed")
    return [bundle for index, bundle in enumerate(bundles) if index not in claimed]


def _formula_name(path: Path) -> Path:
    """The name by which formulas reach a value: bare for an input, its column for an attribute."""
    if path[0] == "inputs":
        return path[1:]
    if path[0] in ROW_SECTIONS:
        return path[0], path[-1]
    return path


def _section(change: Change) -> str:
    return change.path[0]


def _family(change: Change) -> str:
    """The column of a cell, what happened to a whole row, or the section of any other change."""
    section = change.path[0]
    if section not in ROW_SECTIONS:
        return section
    if len(change.path) > 2:
        return join_name((section, change.path[2]))
    return f"{section} {change.kind}"


def _merged(bundles: list[Bundle], family_of: Callable[[Change], str]) -> list[Bundle]:
    """The bundles, with whole families merged until there are at most `MOST_STEPS`.

    The largest families go first, so that a new price list does not swallow a new discount rate.
    """
    families = [family_of(bundle[0]) for bundle in bundles]
    step_count = len(bundles)
    to_merge: set[str] = set()
    for family, size in Counter(families).most_common():
        if step_count <= MOST_STEPS:
            break
        to_merge.add(family)
        step_count -= size - 1
    steps: dict[str | int, Bundle] = {}
    for index, family in enumerate(families):
        key = family if family in to_merge else index
        steps.setdefault(key, []).extend(bundles[index])
    return list(steps.values())
