"""The terms of a tender, checked against the buyer's case: what is asked, which entry is the price, which are claims."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcc_engine.case.bids.reading import Asked
from lcc_engine.case.bids.sheet import MOST_ENTRIES
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Sections, Tender
from lcc_engine.case.schema.tender import TenderEntry
from lcc_engine.case.validation import validated_members
from lcc_engine.errors import CaseError, Problem, Refusal, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name, split_name
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.formula.unit_text import read_measure, read_unit
from lcc_engine.formula.units import UnitSystem
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.values import is_formula
from lcc_engine.numerics.arrays import Array

ClaimKind = Literal["life", "rate", "reliability"]

_EXAMPLE = 'Under [tender], write entries = [{ name = "price", unit = "EUR" }].'
_ITEM_CLAIMS: dict[str, ClaimKind] = {
    "mtbf": "life",
    "scale": "life",
    "mean": "life",
    "failure_rate": "rate",
    "reliability": "reliability",
}
_SOUNDS_LIKE_A_CLAIM = re.compile("mtbf|mttf|failure_rate", re.IGNORECASE)


@dataclass(frozen=True)
class Claim:
    asked: Asked
    kind: ClaimKind
    scale: float  # of its unit, so that 99 % is 0.99

    def stretched(self, value: float, factors: Array) -> Array:
        """The claim if failures were so many times rarer."""
        if self.kind == "reliability":
            return np.asarray((value * self.scale) ** (1 / factors) / self.scale)
        return value * factors if self.kind == "life" else value / factors

    def lives(self, values: Array) -> Array:
        """Figures in proportion to the mean time between failures."""
        with np.errstate(all="ignore"):
            rates = np.abs(np.log(values * self.scale)) if self.kind == "reliability" else values
            return values if self.kind == "life" else 1 / rates


def path_of(name: str) -> Path:
    """Where a name stands in the case file."""
    path = split_name(name)
    path = path[:-1] if path[:1] == ("costs",) and path[-1] == "amount" else path
    return path if len(path) > 1 and path[0] in Sections.model_fields else ("inputs", *path)


def stated_node(alternative: Alternative, path: Path) -> Node | None:
    definition = alternative.graph.attempt(path[1:] if path[0] == "inputs" else path)
    return definition.stated if definition else None


def share(stated: float | str, units: UnitSystem, below: float = 1) -> float:
    number, written, _ = read_measure(str(stated), units)
    value = number * written.multiplier * written.unit.scale
    if written.unit.dimension or not 0 < value < below or (value > 1 and not written.unit.factors):
        limit = f" and below {below * 100:g} %" if math.isfinite(below) else ""
        raise Refusal(f"is {stated}, but must be a share above 0{limit}", 'Write it like "25 %".')
    return value


class Terms:
    def __init__(self, model: Model) -> None:
        self.buyer, root = model.first, model.document.root
        self.units, self._section = self.buyer.units, root.section("tender")
        self._problems: list[Problem] = []
        if root.section("alternatives").table:
            remedy = "Move your estimates to [inputs] and [items], and remove [alternatives]."
            raise CaseError(
                [
                    root.section("alternatives").problem(
                        "in a tender the bids are the alternatives", remedy
                    )
                ]
            )
        model.require_costs()
        stated = Tender.model_validate(self._section.plain())
        if not 0 < len(stated.entries) <= MOST_ENTRIES:
            cause = f"a tender lists from 1 to {MOST_ENTRIES:,} entries, but the case has {len(stated.entries):,}"
            raise CaseError([self._section.problem(cause, _EXAMPLE)])
        self.entries: dict[str, Asked] = {}
        self._nodes: dict[str, Node] = {}
        self._read_entries()
        self._shaping = set(in_order(self.buyer.scope.fixed))
        self.price: Asked | None = None
        self.claims: list[Claim] = []
        with self._at("price"):
            self.price = self._price(stated.price)
        with self._at("claims"):
            self.claims = self._claims(stated.claims)
        with self._at("abnormally_low"):
            self.abnormally_low = share(stated.abnormally_low, self.units)
        with self._at("far_from_rest"):
            self.far_from_rest = share(stated.far_from_rest, self.units, math.inf)
        with self._at("shortfall"):
            self.shortfall = share(stated.shortfall, self.units)
        if self._problems:
            raise CaseError(self._problems)

    @contextmanager
    def _at(self, key: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self._problems.append(self._section.section(key).refused(f"tender.{key}", refusal))

    def _read_entries(self) -> None:
        yardstick = set(in_order(self._yardstick()))
        listed = self._section.section("entries")
        for entry, stated in validated_members(
            TenderEntry, listed, ("tender", "entries"), self._problems
        ):
            try:
                asked, node = self._asked(stated)
                if asked.name in self.entries:
                    raise Refusal("is listed twice", "Keep one.")
                if node in yardstick:
                    raise Refusal(
                        "sets the study or the scoring, which must be the same for all bids",
                        "Leave it out.",
                    )
                self.entries[asked.name], self._nodes[asked.name] = asked, node
            except Refusal as refusal:
                self._problems.append(entry.refused(f"the entry {stated.name}", refusal))
        if self._problems:
            raise CaseError(self._problems)

    def _yardstick(self) -> Iterator[Node]:
        for path, definition in self.buyer.graph.definitions.items():
            is_scale = path[0] == "decision" and path[-1] in (
                "weight",
                "worst",
                "best",
                "point_value",
            )
            if len(path) > 1 and (path[0] == "study" or is_scale):
                yield definition.node

    def _asked(self, stated: TenderEntry) -> tuple[Asked, Node]:
        path = path_of(stated.name)
        estimate = self.buyer.scope.tree.get(*path)
        if estimate is None:
            known = (
                each.name
                for each in self.buyer.graph.definitions.values()
                if each.stated and each.entry
            )
            raise Refusal(
                "has no estimate in the case",
                suggest(stated.name, known, "State your own value for it."),
            )
        core = _core(estimate)
        node = stated_node(self.buyer, path) if not core.is_table else None
        if node is None or is_formula(core) or isinstance(core.content, list | bool):
            raise Refusal(
                "is not stated as one number",
                "Ask for a plain input, and use that in the formula or series.",
            )
        unit = stated.unit.strip()
        written, (typed, *_) = read_unit(unit, self.units), literals(self.buyer, node)
        is_bare_cost = path[0] == "costs" and not typed.unit.factors
        expected = self.units.money if is_bare_cost else typed.unit
        if not written.unit.matches(expected):
            cause = f"asks for {written.unit.describe()}, but the case states it in {expected.describe()}"
            raise Refusal(cause, f'Give it unit = "{expected}".')
        lowest = self._limit(stated.lowest, unit)
        highest = math.inf if stated.highest is None else self._limit(stated.highest, unit)
        if lowest >= highest:
            raise Refusal(
                "has no room between its lowest and highest",
                "Correct them; lowest is 0 unless it is given.",
            )
        name = path[1] if path[0] == "inputs" else join_name(path)
        return Asked(name, path, unit, stated.label or "", lowest, highest), node

    def _limit(self, stated: float | str, unit: str) -> float:
        if not isinstance(stated, str):
            return float(stated)
        (number, own, doubt), asked = (
            read_measure(stated, self.units, unit),
            read_unit(unit, self.units),
        )
        if doubt:
            raise Refusal(f'has the limit "{stated}", which could be read in two ways', doubt)
        if not own.unit.matches(asked.unit) or (own.currencies, own.unit.clock) != (
            asked.currencies,
            asked.unit.clock,
        ):
            raise Refusal(
                f'has the limit "{stated}", which is not in its unit',
                "Give the limit as a bare number.",
            )
        # The rounding keeps a converted limit from shutting out a bid that is exactly on it.
        return float(
            f"{number * (own.multiplier * own.unit.scale) / (asked.multiplier * asked.unit.scale):.15g}"
        )

    def _named(self, name: str) -> Asked:
        path = path_of(name)
        if (
            asked := next((each for each in self.entries.values() if each.path == path), None)
        ) is None:
            raise Refusal(f"names {name}, which is not an entry", suggest(name, self.entries))
        if self._nodes[asked.name] in self._shaping:
            raise Refusal(
                f"names {name}, which sets the years or the structure, so it cannot vary",
                "Name another.",
            )
        return asked

    def _price(self, name: str | None) -> Asked | None:
        if name is not None:
            return self._named(name)
        in_money = [
            each
            for each in self.entries.values()
            if self._nodes[each.name].unit.matches(self.units.money)
        ]
        in_money = [each for each in in_money if each.unit]
        chosen = self.entries.get("price") or next(iter(in_money), None)
        return chosen and self._named(chosen.name)

    def _claims(self, names: list[str] | None) -> list[Claim]:
        kinds, durations = self._uses()
        if names is None:
            free = (name for name, node in self._nodes.items() if node not in self._shaping)
            chosen = [
                name
                for name in free
                if self._nodes[name] in kinds or _SOUNDS_LIKE_A_CLAIM.search(name)
            ]
        else:
            chosen = list(dict.fromkeys(self._named(name).name for name in names))
        claims = []
        for asked in map(self.entries.__getitem__, chosen):
            node, written = self._nodes[asked.name], read_unit(asked.unit, self.units)
            kind = kinds.get(node) or (None if node in durations else self._kind_by_unit(node))
            if kind:
                claims.append(Claim(asked, kind, written.multiplier * written.unit.scale))
            elif names is not None:
                raise Refusal(
                    f"names {asked.name}, which is no life, failure rate or reliability",
                    "Leave it out.",
                )
        return claims

    def _uses(self) -> tuple[dict[Node, ClaimKind], set[Node]]:
        """The values that items take as their lives, and as repair times; `mtbf = "=life"` makes `life` one too."""
        kinds: dict[Node, ClaimKind] = {}
        durations: set[Node] = set()
        for path, definition in self.buyer.graph.definitions.items():
            node, slot = definition.stated, definition.slot
            while node and slot:
                if slot.kind == "time":
                    durations.add(node)
                elif path[0] == "items" and path[-1] in _ITEM_CLAIMS and slot.kind != "any":
                    kinds[node] = _ITEM_CLAIMS[path[-1]]
                node = node.arguments[0] if node.operation is operations.same else None
        return kinds, durations

    def _kind_by_unit(self, node: Node) -> ClaimKind | None:
        if len(node.unit.dimension) != 1 or node.unit.matches(self.units.money):
            return None
        return "life" if node.unit.dimension[0][1] > 0 else "rate"


def _core(entry: Entry) -> Entry:
    inner = entry.get("amount") or entry.get("value")
    return _core(inner) if inner else entry


def literals(alternative: Alternative, node: Node) -> Iterator[Node]:
    """The typed numbers behind a stated value: its own first, then any exchange rate."""
    if node in alternative.scope.literals:
        yield node
    for argument in node.arguments:
        yield from literals(alternative, argument)
