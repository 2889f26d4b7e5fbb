"""Finds the overrides that miss their cost, item or task, and so add a second one beside it.

A misspelt input or attribute needs no search: nothing uses it, which `model/unused.py` reports.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from lcc_engine.case.cost_keys import is_cost_leaf
from lcc_engine.case.cost_ranges import settings_of
from lcc_engine.case.cost_sheets.source import is_from_sheet
from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema import ROW_SECTIONS
from lcc_engine.case.spelling.likeness import KnownNames, Spelling
from lcc_engine.case.table_entries.source import TableSource
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path, join_name

_IF_BOTH = "If both are meant, give it a more distinct name."


class NearOverride(NamedTuple):
    """Something that an overlay adds, where it probably means to change what is there.

    Attributes:
        path: Its name in the tree of an alternative.
        entry: What the overlay states.
        meant: The name that it misses.
    """

    path: Path
    entry: Entry
    meant: Path


def near_overrides(below: Entry, top: Entry, section: str | None = None) -> list[NearOverride]:
    """What `top` would add to `below` under a name that is near one which it leaves alone.

    Args:
        below: What is overlaid.
        top: The overlay.
        section: The section that both are, if they are not whole cases or alternatives.
    """
    if section == "costs":
        return _CostOverlay(below, top).near_overrides()
    if section:
        return list(_misspelt(below, top, (section,)))
    found = []
    for key in (*ROW_SECTIONS, "costs"):
        found += near_overrides(below.section(key), top.section(key), key)
    for name, own in top.section("alternatives").table.items():
        found += near_overrides(below.section("alternatives", name), own)
    return found


def near_override_warnings(
    found: Iterable[NearOverride], trees: Collection[Entry]
) -> list[Problem]:
    """A warning for each that some finished tree has beside the name that it misses.

    What is new to the layer just below may still override a deeper one, such as a table file. The
    finished tree then has it in the place of that layer.
    """
    warnings: dict[Place, Problem] = {}
    for near in found:
        for tree in trees:
            added = tree.get(*near.path)
            meant = tree.get(*near.meant)
            if added and meant and added.place == near.entry.place:
                warnings.setdefault(added.place, _warning(near, meant))
                break
    return list(warnings.values())


def _warning(near: NearOverride, meant: Entry) -> Problem:
    name = near.path[-1]
    other = near.meant[-1]
    if near.path[:-1] != near.meant[:-1]:
        name = join_name(near.path)
        other = join_name(near.meant)
    owner = "the table's " if isinstance(meant.place.source, TableSource) else ""
    if is_from_sheet(meant):
        owner = "the sheet's "
    cause = f"{name} is added beside {owner}{other}, and does not override it"
    return near.entry.problem(cause, f"Did you mean {other}? {_IF_BOTH}")


def _misspelt(below: Entry, top: Entry, path: Path) -> Iterator[NearOverride]:
    """The members of one table that are near another member of it."""
    added = [name for name in top.table if name not in below.table]
    if not added:
        return
    left_alone = KnownNames(name for name in below.table if name not in top.table)
    for name in added:
        if meant := left_alone.misspelt_as(name):
            yield NearOverride((*path, name), top.table[name], (*path, meant))


class _CostOverlay:
    """One cost tree over another, in which a right name can also stand in the wrong group."""

    def __init__(self, below: Entry, top: Entry) -> None:
        self._below = dict(_elements(below, ("costs",)))
        self._top = dict(_elements(top, ("costs",)))
        self._namesakes: dict[object, list[Path]] = {}

    def near_overrides(self) -> list[NearOverride]:
        """The added elements that are misspelt, and then those that are in the wrong group."""
        groups = [path for path in self._top if self._is_group_in_both(path)]
        found = {}
        for group in groups:
            for near in _misspelt(self._below[group], self._top[group], group):
                if near.path in self._top:
                    found[near.path] = near
        added = [
            (*group, name)
            for group in groups
            for name in _members(self._top[group])
            if (*group, name) not in self._below and (*group, name) not in found
        ]
        if added:
            for path in list(self._below)[1:]:
                self._namesakes.setdefault(Spelling.of(path[-1]).key, []).append(path)
        return [*found.values(), *(near for path in added for near in self._misplaced(path))]

    def _is_group_in_both(self, path: Path) -> bool:
        below = self._below.get(path)
        return below is not None and not is_cost_leaf(below) and not is_cost_leaf(self._top[path])

    def _misplaced(self, path: Path) -> list[NearOverride]:
        """An added element that is in another group too, or a new group around existing ones."""
        entry = self._top[path]
        if meant := self._namesake(path):
            return [NearOverride(path, entry, meant)]
        found = []
        for name, member in _members(entry).items():
            # A new group may well repeat the lines of another: `fan.energy` beside `pump.energy`.
            meant = (*path[:-1], name)
            if meant not in self._below or meant in self._top:
                return []
            found.append(NearOverride((*path, name), member, meant))
        return found

    def _namesake(self, path: Path) -> Path | None:
        """The element of the same name that an added one is probably meant for."""
        namesakes = self._namesakes.get(Spelling.of(path[-1]).key, [])
        if any(other in self._top for other in namesakes):
            return None
        group = path[:-1]
        for other in namesakes:
            if other[: len(group)] == group:
                return other
        # A name that several groups use is a general one, and the first stock of `spares` is not
        # the yearly one.
        if len(namesakes) == 1 and self._years(path) == self._years(namesakes[0]):
            return namesakes[0]
        return None

    def _years(self, path: Path) -> object:
        """The years that an element states, or else the nearest group around it, as written."""
        for length in range(len(path), 0, -1):
            for layer in (self._top, self._below):
                element = layer.get(path[:length])
                if element and (stated := element.get("year") or element.get("years")):
                    return stated.plain()
                if element and (stated := element.get("by_year")):
                    return list(stated.table)
        return None


def _members(element: Entry) -> dict[str, Entry]:
    """The elements of a group. A leaf has none."""
    if is_cost_leaf(element):
        return {}
    settings = settings_of(element)
    return {name: member for name, member in element.table.items() if name not in settings}


def _elements(element: Entry, path: Path) -> Iterator[tuple[Path, Entry]]:
    """An element and all that are under it, by name."""
    yield path, element
    for name, member in _members(element).items():
        yield from _elements(member, (*path, name))
