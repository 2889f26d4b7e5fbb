"""Walks two versions of an alternative, and lists where they differ."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import Literal, NamedTuple

from lcc_engine.analysis.assumptions import as_stated
from lcc_engine.analysis.diff.meaning import Reading, formulas_in, named_content, names_used, same
from lcc_engine.case.cost_tree import Element
from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema import (
    COST_KEYS,
    Cost,
    Item,
    LifeParameters,
    Section,
    Sections,
    Slot,
    Task,
)
from lcc_engine.case.validation import schema_at
from lcc_engine.errors import Refusal
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.values import OWN_VALUE

ChangeKind = Literal[
    "value", "range", "formula", "setting", "data", "added", "removed", "description", "restated"
]

ROW_SECTIONS = ("items", "tasks")
# The order of the bridge by cause. Any other section follows these.
ORDER = (
    "study",
    "fleet",
    "mission",
    "inputs",
    "items",
    "tasks",
    "system",
    "markov",
    "support",
    "costs",
)
# Tables whose keys are the user's own names, so that `label` or `value` is just another name.
_NAMED_VALUES: dict[Path, Slot] = {
    ("inputs",): OWN_VALUE,
    ("study", "exchange"): Slot("exchange"),
    ("budget", "ceilings"): Slot("amount"),
    ("budget", "staff"): Slot(),
}
_NAMESPACES = {
    *_NAMED_VALUES,
    ("items",),
    ("tasks",),
    ("markov",),
    ("system", "gates"),
    ("decision", "criteria"),
}
_FILES = {("system", "fault_tree"), ("budget", "actuals")}
_DESCRIPTIVE = ("label", "source")
_CLOCKED = ("interval", "frequency")
_ROW_SLOTS = {"items": Item.slots() | LifeParameters.slots(), "tasks": Task.slots()}
_ROW_SETTINGS = {"items": {*Item.model_fields, "data"}, "tasks": set(Task.model_fields)}


class Change(NamedTuple):
    """One difference. `new` takes the place of `old` at `path`; either may be absent."""

    path: Path
    kind: ChangeKind
    old: Entry | None
    new: Entry | None
    old_text: str | None
    new_text: str | None
    old_place: Place | None
    new_place: Place | None

    @property
    def name(self) -> str:
        path = (
            self.path[:-1] if self.path[0] == "costs" and self.path[-1] == "amount" else self.path
        )
        return join_name(path[1:] if path[0] == "inputs" else path)

    @property
    def is_note(self) -> bool:
        """Whether only the wording differs."""
        return self.kind in ("description", "restated")


def change(path: Path, kind: ChangeKind, old: Entry | None, new: Entry | None) -> Change:
    before, after = _differing_years(old, new) if old and new and kind == "value" else (old, new)
    texts = [as_stated(each) if each else None for each in (before, after)]
    places = [each.place if each else None for each in (before, after)]
    return Change(path, kind, old, new, texts[0], texts[1], places[0], places[1])


def _differing_years(old: Entry, new: Entry) -> tuple[Entry, Entry]:
    """Of two series over the same years, only the years that are written differently."""
    before, after = old.section("by_year").table, new.section("by_year").table
    if not before or before.keys() != after.keys() or len(old.table) > 1 or len(new.table) > 1:
        return old, new
    years = [year for year in before if before[year].content != after[year].content]
    one, other = (
        Entry({f"year {year}": each[year] for year in years}, each[years[0]].place)
        for each in (before, after)
    )
    return one, other


def are_like_cells(old: Entry, new: Entry) -> bool:
    """Whether both are numbers from table files, in the same unit."""
    return (
        isinstance(old.content, tuple)
        and isinstance(new.content, tuple)
        and old.content[1] == new.content[1]
    )


def slot_at(path: Path) -> Slot | None:
    """What the engine expects of the value at a path; None for a setting or a table."""
    if path[0] in ROW_SECTIONS and len(path) == 3:
        return _ROW_SLOTS[path[0]].get(
            path[2], None if path[2] in _ROW_SETTINGS[path[0]] else OWN_VALUE
        )
    if path[0] == "costs":
        return Cost.slots().get(path[-1])
    return _NAMED_VALUES.get(path[:-1]) or _slots(path[:-1]).get(path[-1])


@cache
def _slots(path: Path) -> dict[str, Slot]:
    schema = schema_at(Sections, path)
    return schema.slots() if schema and issubclass(schema, Section) else {}


def uniform_tree(alternative: Alternative) -> Entry:
    """Its tree, with every cost leaf as a table that has an `amount`."""

    def uniform(element: Element) -> Entry:
        own = {key: each for key, each in element.entry.table.items() if key in COST_KEYS}
        if element.amount:
            return Entry({"amount": element.amount} | own, element.entry.place)
        return Entry(
            own | {child.path[-1]: uniform(child) for child in element.children},
            element.entry.place,
        )

    tree = alternative.scope.tree
    return Entry(tree.table | {"costs": uniform(alternative.costs.root)}, tree.place)


class Versions:
    """One alternative, as the old case and the new one state it."""

    def __init__(self, old: Alternative, new: Alternative) -> None:
        self.old, self.new = old, new
        self.old_tree, self.new_tree = uniform_tree(old), uniform_tree(new)

    @cached_property
    def changes(self) -> list[Change]:
        """By section, and in each as the new case lists them, with removals last."""
        keys = dict.fromkeys([*ORDER, *self.new_tree.table, *self.old_tree.table])
        found: list[Change] = []
        for key in keys:
            old, new = self.old_tree.get(key), self.new_tree.get(key)
            if key in _DESCRIPTIVE:
                found += described((key,), old, new)
            elif key in Sections.model_fields:
                found += self._table((key,), self.old_tree.section(key), self.new_tree.section(key))
        return found

    def _table(self, path: Path, old: Entry, new: Entry) -> Iterator[Change]:
        before, after = old.table, new.table
        for key in after | before:
            one, other = before.get(key), after.get(key)
            # Most of a long table is numbers in one unit, which need no reading.
            if not (one and other and are_like_cells(one, other)):
                yield from self._entry((*path, key), one, other)
            elif not same(one.content[0], other.content[0]):
                yield Change(
                    (*path, key),
                    "value",
                    one,
                    other,
                    one.plain(),
                    other.plain(),
                    one.place,
                    other.place,
                )

    def _entry(self, path: Path, old: Entry | None, new: Entry | None) -> Iterator[Change]:
        is_description = path[-1] in _DESCRIPTIVE or (path[0] == "costs" and path[-1] == "code")
        # A table file is compared by its rows, so its name is only a description.
        if path[0] == "tables" or (is_description and path[:-1] not in _NAMESPACES):
            yield from described(path, old, new)
        elif path in _NAMESPACES:
            yield from self._table(path, self.old_tree.section(*path), self.new_tree.section(*path))
        elif old is None or new is None:
            lone = change(path, "added" if new else "removed", old, new)
            yield lone._replace(
                old_text=lone.old_text or _inherited(self.old, path),
                new_text=lone.new_text or _inherited(self.new, path),
            )
        elif slot := slot_at(path):
            yield from self._value(path, old, new, slot)
        elif path in _FILES or (path[0] == "items" and path[2:] == ("data",)):
            yield from self._file(path, old, new)
        elif path[0] == "costs" and ("amount" in old.table) != ("amount" in new.table):
            yield change(path, "formula", old, new)
        elif (
            old.is_table
            and new.is_table
            and (path[:-1] in _NAMESPACES or not (old.is_value or new.is_value))
        ):
            yield from self._table(path, old, new)
        else:
            yield from self._setting(path, old, new)

    def _setting(self, path: Path, old: Entry, new: Entry) -> Iterator[Change]:
        if old.plain() != new.plain():
            is_same = self._agree(
                path, old, new, lambda reading, entry: reading.setting(entry, path[-1])
            )
            yield change(path, "restated" if is_same else "setting", old, new)

    def _file(self, path: Path, old: Entry, new: Entry) -> Iterator[Change]:
        """One name can stand for different files in the two cases, and two names for the same content."""
        before, after = named_content(self.old, old, path), named_content(self.new, new, path)
        if not (before and after):
            yield from self._setting(path, old, new)
        elif same(before[0], after[0]):
            yield from described(path, old, new)
        else:
            yield Change(path, "data", old, new, before[1], after[1], old.place, new.place)

    def _value(self, path: Path, old: Entry, new: Entry, slot: Slot) -> Iterator[Change]:
        if old.is_table or new.is_table:
            for key in _DESCRIPTIVE:
                yield from described((*path, key), old.get(key), new.get(key))
        if _stated(old) == _stated(new):
            return
        kind: ChangeKind = "restated"
        if not self._agree(path, old, new, Reading.value, slot):
            is_formula = any(
                formulas_in(each.get("value") or each.get("by_year") or each) for each in (old, new)
            )
            kind = "formula" if is_formula else "setting" if path[0] == "study" else "value"
        elif not self._agree(path, old, new, Reading.spread, slot):
            kind = "range"
        yield change(path, kind, old, new)

    def _agree(
        self,
        path: Path,
        old: Entry,
        new: Entry,
        read: Callable[[Reading, Entry], object],
        slot: Slot = OWN_VALUE,
    ) -> bool:
        """Read by both versions: "3-5" and "3-" are the same only while the study has five years."""
        clocked = (
            slot.kind in _CLOCKED or path[-1] == "usage_ratios" or path[-1] in self._clocked_names
        )
        for alternative in (self.old, self.new):
            reading = Reading(alternative, slot.kind, clocked)
            try:
                if not same(read(reading, old), read(reading, new)):
                    return False
            except Refusal:
                return False
        return True

    @cached_property
    def _clocked_names(self) -> set[str]:
        """The values that reach an interval or a failure rate, where 24 h is use and 1 day is calendar time."""
        uses: dict[str, set[str]] = {}
        waiting: list[str] = []
        for alternative in (self.old, self.new):
            for path, definition in alternative.graph.definitions.items():
                if definition.slot and (
                    names := {name[-1] for name in names_used(definition.entry)}
                ):
                    uses.setdefault(path[-1], set()).update(names)
                    waiting += names if definition.slot.kind in _CLOCKED else ()
        found: set[str] = set()
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += uses.get(name, ())
        return found


def _inherited(alternative: Alternative, path: Path) -> str | None:
    """What a cost takes from its group, where it does not state a key itself."""
    element = alternative.costs.elements.get(path[:-1])
    if element is None or path[-1] not in element.keys:
        return None
    return f"{as_stated(element.keys[path[-1]].entry)} (from its group)"


def _stated(entry: Entry) -> object:
    if not entry.is_table:
        return entry.plain() if isinstance(entry.content, list) else entry.content
    own = {key: each.plain() for key, each in entry.table.items() if key not in _DESCRIPTIVE}
    return own["value"] if own.keys() == {"value"} else own


def described(path: Path, old: Entry | None, new: Entry | None) -> Iterator[Change]:
    if (old and old.plain()) != (new and new.plain()):
        yield change(path, "description", old, new)
