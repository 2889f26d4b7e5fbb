"""The entries in which a bidder claims how seldom something fails, and which so may prove false."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcc_engine.case.bids.reading import Asked
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.values import same_values
from lcc_engine.model.tender.entries import Estimate
from lcc_engine.numerics.arrays import Array

ClaimKind = Literal["life", "rate", "reliability"]

_KIND_OF_ITEM_KEY: dict[str, ClaimKind] = {
    "mtbf": "life",
    "scale": "life",
    "mean": "life",
    "failure_rate": "rate",
    "reliability": "reliability",
}
_SOUNDS_LIKE_A_CLAIM = re.compile("mtbf|mttf|failure_rate", re.IGNORECASE)


@dataclass(frozen=True)
class Claim:
    """An entry that claims a life, a failure rate or a reliability.

    Attributes:
        asked: The entry. The values that the methods take and give are in its unit.
        kind: Which of the three it claims.
        scale: The size of its unit, so that 99 % is 0.99.
    """

    asked: Asked
    kind: ClaimKind
    scale: float

    def stretched(self, value: float, factors: Array) -> Array:
        """What a claim would be if failures were so many times rarer."""
        if self.kind == "life":
            return value * factors
        if self.kind == "rate":
            return value / factors
        # A reliability is exp(-expected failures).
        return np.asarray((value * self.scale) ** (1 / factors) / self.scale)

    def lives(self, values: Array) -> Array:
        """For each claim, a figure in proportion to the mean time between failures."""
        if self.kind == "life":
            return values
        with np.errstate(all="ignore"):
            if self.kind == "rate":
                return 1 / values
            return np.asarray(1 / np.abs(np.log(values * self.scale)))


class ClaimFinder:
    """Tells which entries are claims, from what the buyer's case does with them."""

    def __init__(self, buyer: Alternative) -> None:
        self._units = buyer.units
        # The values that items take for their failures, and those taken as times, as of a repair.
        self._kinds: dict[Node, ClaimKind] = {}
        self._durations: set[Node] = set()
        for path, definition in buyer.graph.definitions.items():
            if definition.stated is None or definition.slot is None:
                continue
            kind = _KIND_OF_ITEM_KEY.get(path[-1]) if path[0] == "items" else None
            if definition.slot.kind == "time":
                self._durations.update(same_values(definition.stated))
            elif kind and definition.slot.kind != "any":
                self._kinds.update(dict.fromkeys(same_values(definition.stated), kind))

    def looks_like_claim(self, estimate: Estimate) -> bool:
        """Whether an item takes an entry for its failures, or the entry's name suggests a claim."""
        has_telling_name = _SOUNDS_LIKE_A_CLAIM.search(estimate.asked.name) is not None
        return estimate.node in self._kinds or has_telling_name

    def claim(self, estimate: Estimate) -> Claim | None:
        """An entry as a claim, or None if it cannot be one."""
        kind = self._kind(estimate.node)
        if kind is None:
            return None
        written = read_unit(estimate.asked.unit, self._units)
        return Claim(estimate.asked, kind, written.multiplier * written.unit.scale)

    def _kind(self, node: Node) -> ClaimKind | None:
        """The kind of claim that a value is: by what an item takes it for, or else by its unit."""
        if node in self._kinds:
            return self._kinds[node]
        unit = node.unit
        if node in self._durations or len(unit.dimension) != 1 or unit.matches(self._units.money):
            return None
        [(_, power)] = unit.dimension
        return "life" if power > 0 else "rate"
