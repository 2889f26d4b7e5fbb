"""Reads which items back each other up: `needed`, `stage`, `standby`, and the structure of `[system]`."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import STRUCTURE_KEYS
from lcc_engine.errors import CaseError, Refusal, suggest
from lcc_engine.formula.names import join_name
from lcc_engine.model.fleet.items import Items
from lcc_engine.model.graph.graph import Failed, Missing
from lcc_engine.model.graph.scope import Scope
from lcc_engine.numerics.tolerances import close, snap
from lcc_engine.ram.structure.layout import Block, Layout

if TYPE_CHECKING:
    from lcc_engine.ram.structure.structure import Structure

Built = TypeVar("Built")

_MOST_UNITS = 2_000


class Redundancy:
    def __init__(self, scope: Scope, items: Items) -> None:
        self.scope, self.graph, self.items = scope, scope.graph, items
        self.stated = {
            key: entry for key in STRUCTURE_KEYS if (entry := scope.tree.get("system", key))
        }
        self.events: dict[str, float] = {}
        self._layout: Layout | None = None

    @property
    def layout(self) -> Layout:
        if self._layout is None and not self.is_declared:
            self._build()
        if self._layout is None:
            raise Failed
        return self._layout

    @cached_property
    def is_declared(self) -> bool:
        return bool(self.stated) or any(
            key in self.items.mentioned for key in ("needed", "stage", "standby")
        )

    def build(self) -> None:
        """Before any formula is compiled, because the measures of the system depend on it."""
        if self.is_declared or self.scope.tree.get("system", "gates"):
            self._build()

    def _build(self) -> None:
        known = len(self.graph.problems)
        index = {row: position for position, row in enumerate(self.items.entries)}
        blocks: dict[str, Block] = {}
        for row in self.items.entries:
            members = self.items.stage_of(row)
            name = str(self.items.setting(row, "stage")) if self.items.states(row, "stage") else row
            if members[0] != row:
                continue
            if name in blocks:
                self._fault(
                    self.items.entries[row],
                    f"{name} is both a stage and an item outside it",
                    "Rename one of them.",
                )
            try:
                blocks[name] = self._block(name, members, tuple(index[each] for each in members))
            except (Failed, Missing):
                blocks[name] = Block(name, tuple(index[each] for each in members))
        structure = self._structure()
        for name in structure.components if structure else ():
            self._place(name, blocks)
        if len(self.graph.problems) == known:
            self._layout = Layout(
                tuple(map(self.items.law, self.items.entries)), tuple(blocks.values()), structure
            )

    def _fault(self, entry: Entry, cause: str, remedy: str) -> None:
        self.graph.problems.append(entry.problem(cause, remedy))

    def _whole(self, row: str, key: str) -> int:
        node = self.graph.node("items", row, key)
        value = self.scope.fix(node) if not node.yearly else np.nan
        if not (snap(value) == np.rint(value) and value <= _MOST_UNITS):
            cause = f"{join_name(('items', row, key))} must be one whole number, up to {_MOST_UNITS:,}, where there is redundancy"
            self._fault(
                self.items.entries[row].section(key),
                cause,
                "Correct it, or use alternatives to vary it.",
            )
            raise Failed
        return round(value)

    def _block(self, name: str, members: list[str], rows: tuple[int, ...]) -> Block:
        items, entry = self.items, self.items.entries[members[0]]
        stating = [row for row in members if items.states(row, "needed")]
        standby = items.waits(members[0])
        if not stating and not items.states(members[0], "stage"):
            if standby:
                self._fault(
                    entry,
                    f"{name} has standby, but all its units are needed",
                    "Say how many must run: needed = 1.",
                )
            return Block(name, rows)
        for key in ("needed", "dormant_share", "switch_reliability"):
            values = [
                self.graph.evaluate(self.graph.node("items", row, key))
                for row in members
                if items.states(row, key)
            ]
            if not all(close(each, values[0]).all() for each in values):
                self._fault(
                    entry,
                    f"the items of stage {name} differ in {key}",
                    "State it once for the stage.",
                )
        counts = tuple(self._whole(row, "quantity") for row in members)
        needed = self._whole(stating[0], "needed") if stating else 1
        if needed > sum(counts) and not self.scope.tree.get("allocation"):
            self._fault(
                entry,
                f"{name} needs {needed} units, but has {sum(counts)}",
                "Raise quantity, or lower needed.",
            )
        if standby:
            self.graph.require(("items", members[0], "dormant_share"))
        if (
            standby
            and any(items.law(row) != "exponential" for row in members)
            and sum(counts) > needed
        ):
            if needed > 1:
                self._fault(
                    entry,
                    f"{name} is standby with an ageing life, which needs needed = 1",
                    "Use mtbf, or drop standby.",
                )
            elif not self.scope.is_zero("mission", "age"):
                self._fault(
                    entry,
                    f"{name} is standby with an ageing life, so its mission must start new",
                    "Remove mission.age.",
                )
        return Block(name, rows, counts, needed, standby and needed > 0)

    def _place(self, name: str, blocks: dict[str, Block]) -> None:
        (key, entry), items = next(iter(self.stated.items())), self.items
        if name in blocks:
            quantity = (
                self.graph.attempt(("items", name, "quantity")) if blocks[name].is_plain else None
            )
            if quantity and not self.graph.evaluate(quantity.node).any():
                self._fault(
                    entry,
                    f"system.{key} names {name}, of which there are none",
                    "Take it out of the structure.",
                )
        elif name in items.entries:
            self._fault(
                entry,
                f"system.{key} names {name}, which is part of a stage",
                f"Name {items.setting(name, 'stage')}.",
            )
        elif name in self.events:
            blocks[name] = Block(name, (), probability=self.events[name])
        else:
            start = entry.content.find(name) if isinstance(entry.content, str) else -1
            cause, remedy = (
                f"system.{key} names {name}, which is not an item",
                suggest(name, blocks, "Add it under [items]."),
            )
            self.graph.problems.append(
                entry.problem(cause, remedy, (start, start + len(name)) if start >= 0 else None)
            )

    def _structure(self) -> "Structure | None":
        gates = self.scope.tree.section("system", "gates")
        if gates.table and "fault_tree" not in self.stated:
            self._fault(
                gates,
                "system.gates has no fault_tree to belong to",
                'Name the top gate: fault_tree = "top".',
            )
        if len(self.stated) != 1:
            if self.stated:
                self._fault(
                    list(self.stated.values())[1],
                    f"[system] has both {' and '.join(self.stated)}",
                    "Keep one.",
                )
            return None
        from lcc_engine.ram.structure.logic import parse_fault_tree
        from lcc_engine.ram.structure.structure import Structure

        ((key, entry),) = self.stated.items()
        if key == "structure":
            return self._guarded(key, entry, lambda: Structure.from_blocks(entry.content))
        if key == "links":
            return self._guarded(
                key,
                entry,
                lambda: Structure.from_links([(start, end) for start, end in entry.plain()]),
            )
        if entry.content.strip().lower().endswith(".xml"):
            return self._guarded(key, entry, lambda: self._from_file(entry))
        parsed = {
            name: self._guarded(f"gates.{name}", gate, partial(parse_fault_tree, gate.content))
            for name, gate in gates.table.items()
        }
        for name in parsed.keys() & self.items.entries.keys():
            self._fault(
                gates.table[name], f"{name} is both a gate and an item", "Rename one of them."
            )
        sound = {name: gate for name, gate in parsed.items() if gate}
        return (
            self._guarded(key, entry, lambda: Structure.from_fault_tree(entry.content, sound))
            if sound == parsed
            else None
        )

    def _from_file(self, entry: Entry) -> "Structure":
        from lcc_engine.case.fault_trees.open_psa import read_open_psa
        from lcc_engine.ram.structure.structure import Structure

        if not entry.file().exists():
            raise Refusal(
                f"names {entry.file()}, which does not exist", "Name it relative to this file."
            )
        tree = read_open_psa(self.scope.named_file(entry))
        self.events = tree.probabilities
        return Structure.from_fault_tree(tree.top, tree.gates)

    def _guarded(self, key: str, entry: Entry, build: Callable[[], Built]) -> Built | None:
        try:
            return build()
        except Refusal as refusal:
            self.graph.problems.append(entry.refused(f"system.{key}", refusal))
        except CaseError as error:
            self.graph.problems += error.problems
        return None
