"""The part of the buyer's case that decides the award, without the buyer's estimates, ranges, sources or budget."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from lcc_engine.case.entries import Entry, entry_of
from lcc_engine.case.overlay import is_cost_leaf, overlay
from lcc_engine.case.schema import LifeParameters
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import in_order
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.slots import spell
from lcc_engine.model.tender.terms import Terms

SECTIONS = {
    "decision": "Requirements and scoring",
    "costs": "Cost formulas",
    "inputs": "Inputs",
    "study": "Study",
    "fleet": "Fleet",
    "items": "Items",
    "tasks": "Scheduled tasks",
    "mission": "Mission",
    "system": "System",
    "markov": "Markov chains",
    "support": "Support",
}
_SUPPLIED = "from the bid"
_OWN_NAMES = (("inputs",), ("system", "gates"))
_RANGE = ("low", "high", "sd", "distribution")
_PRIVATE = {"costs": ("fund", "code"), "items": ("data",), "decision": ("baseline",)}


class Statement(NamedTuple):
    path: Path
    content: Any  # as TOML would give it
    label: str

    @property
    def name(self) -> str:
        return self.path[1] if self.path[0] == "inputs" else join_name(self.path)


def nested(values: dict[Path, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for path, value in values.items():
        table = tree
        for key in path[:-1]:
            table = table.setdefault(key, {})
        table[path[-1]] = value
    return tree


class Method:
    def __init__(self, model: Model, terms: Terms) -> None:
        self._buyer = buyer = terms.buyer
        # Without a title a case goes by its path, which is private and differs between machines.
        self.title = model.title if model.document.root.get("title") else "Tender"
        ends = [
            buyer.node("lcc.annual"),
            buyer.effectiveness,
            *(each.met for each in buyer.requirements),
        ]
        self._idle = _idle_settings(model, terms)
        ends += [
            each.node
            for path, each in buyer.graph.definitions.items()
            if path[0] == "decision" and path[1:] and self._idle.isdisjoint((path, path[:3]))
        ]
        needed = set(in_order([*filter(None, ends), *buyer.scope.fixed]))
        # An input or attribute that only a range uses, such as the last price paid, stays private.
        counted = [path for path, each in buyer.graph.definitions.items() if each.node in needed]
        self._inputs = {path[0] for path in counted if len(path) == 1}
        self._used = {(path[0], path[-1]) for path in counted}
        self._supplied = {each.path for each in terms.entries.values()}
        # Laid over the case as a bid is, this displaces each estimate together with its range and source.
        blanks = entry_of(
            nested(dict.fromkeys(self._supplied, _SUPPLIED)), buyer.scope.tree.place.source
        )
        tree = overlay(buyer.scope.tree, blanks)
        self.statements = [
            each for key in SECTIONS for each in self._stated(tree.section(key), (key,))
        ]
        entries = [
            (each.name, each.unit, each.label, each.lowest, each.highest)
            for each in terms.entries.values()
        ]
        whole = [
            self.title,
            sorted(entries),
            {join_name(each.path): each.content for each in self.statements},
        ]
        digest = (
            hashlib.sha256(json.dumps(whole, sort_keys=True, default=str).encode())
            .hexdigest()
            .upper()
        )
        # The letter keeps a spreadsheet from taking it for a number or a date.
        self.fingerprint = "-".join(
            ["T", *(digest[start : start + 4] for start in range(0, 16, 4))]
        )

    def _stated(self, entry: Entry, path: Path) -> Iterator[Statement]:
        if path in self._idle:
            return
        section = path[0]
        is_row = len(path) == 2 and section in ("items", "tasks")
        is_criterion = len(path) == 3 and path[:2] == ("decision", "criteria")
        is_leaf = is_cost_leaf(entry) if section == "costs" else entry.is_value
        if len(path) == 1 or not (is_leaf or is_row or is_criterion):
            for key, each in entry.table.items():
                if path in _OWN_NAMES or not _is_private(section, key, each):
                    yield from self._stated(each, (*path, key))
        elif section != "inputs" or path in self._supplied or path[1] in self._inputs:
            own = (
                None
                if path in self._supplied
                else entry.get("label") or entry.get("amount", "label")
            )
            content = self._row(entry, path) if is_row else _public(entry, section)
            if is_criterion:
                content = {
                    key: each for key, each in content.items() if (*path, key) not in self._idle
                }
            if path == ("decision", "requirements"):
                yield from (
                    Statement((*path, str(n)), each.content, "")
                    for n, each in enumerate(entry.elements, 1)
                )
            else:
                yield Statement(path, content, str(own.content) if own else "")

    def _row(self, entry: Entry, path: Path) -> dict[str, Any]:
        section, row = path
        table = self._buyer.items if section == "items" else self._buyer.tasks
        content = {
            key: _public(each, section)
            for key, each in entry.table.items()
            if not _is_private(section, key, each)
            and (not table.is_own(row, key) or (section, key) in self._used)
        }
        # A failure log is not published, so the law that is fitted to it must be.
        for key in LifeParameters.slots() if "data" in entry.table else ():
            if fitted := self._buyer.graph.definitions.get((*path, key)):
                content.setdefault(
                    key, spell(self._buyer.graph.evaluate.number(fitted.node), fitted.node.unit)
                )
        return content


def _idle_settings(model: Model, terms: Terms) -> set[Path]:
    """What the method passes over. Published, it would tell bidders of weights that do not count."""
    buyer, method = terms.buyer, model.first.decision.method
    scored = {each.name: each for each in buyer.criteria}
    idle: set[Path] = set()
    for name in buyer.scope.tree.section("decision", "criteria").table:
        path = ("decision", "criteria", name)
        if name not in scored:
            idle.add(path)
        else:
            keys = ["weight"] * (method == "ahp") + ["worst", "best"] * (
                scored[name].scoring != "linear"
            )
            idle.update((*path, key) for key in keys)
    idle.update(
        ("decision", key)
        for key, user in (("point_value", "value"), ("judgements", "ahp"))
        if method != user
    )
    # A formula can still name one.
    return idle - {
        part for path in buyer.scope.asked for part in (path, path[:3]) if path[0] == "decision"
    }


def _is_private(section: str, key: str, entry: Entry) -> bool:
    return key in ("label", "source", *_PRIVATE.get(section, ())) and (
        not entry.is_table or key == "data"
    )


def _public(entry: Entry, section: str) -> Any:
    if isinstance(entry.content, list):
        return [_public(each, section) for each in entry.content]
    if not entry.is_table:
        return entry.plain()
    kept = {
        key: _public(each, section)
        for key, each in entry.table.items()
        if not _is_private(section, key, each) and key not in _RANGE
    }
    return next(iter(kept.values())) if list(kept) in (["value"], ["amount"]) else kept
