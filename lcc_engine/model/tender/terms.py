"""The terms of a tender, checked against the buyer's case.

They say what bidders are asked for, which entry is the price, which entries are claims, and how
far a bid may stand from the others before it is flagged.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from lcc_engine.case.bids.reading import Asked
from lcc_engine.case.bids.sheet import MOST_ENTRIES
from lcc_engine.case.schema import Tender
from lcc_engine.errors import CaseError, Problem, Refusal, suggest
from lcc_engine.formula.unit_text import read_measure
from lcc_engine.formula.units import UnitSystem
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.tender.claims import Claim, ClaimFinder
from lcc_engine.model.tender.entries import Estimate, path_of, read_entries


def share(stated: float | str, units: UnitSystem, below: float = 1) -> float:
    """A share such as `0.25` or `"25 %"`, as a fraction above 0 and under `below`."""
    number, written, _ = read_measure(str(stated), units)
    value = number * written.multiplier * written.unit.scale
    # A bare 25 is far more likely to mean 25 % than 2,500 %.
    lacks_percent_sign = value > 1 and not written.unit.factors
    if written.unit.dimension or lacks_percent_sign or not 0 < value < below:
        cause = f"is {stated}, but must be a share above 0"
        if math.isfinite(below):
            cause += f" and below {below * 100:g} %"
        raise Refusal(cause, 'Write it like "25 %".')
    return value


class Terms:
    """The section `[tender]` of a compiled case. It raises `CaseError` if that is faulty.

    Attributes:
        buyer: The case's one alternative, with the buyer's estimates in place of a bid.
        units: Its units.
        entries: What each bidder supplies, by name.
        price: The entry that is the price, if any is.
        claims: The entries that claim a life, a failure rate or a reliability.
        abnormally_low: A price is flagged at this share below the median of the others.
        far_from_rest: A claim is flagged at this share above the median of the others.
        shortfall: The ranking is repeated with claimed lives shorter by this share.
    """

    def __init__(self, model: Model) -> None:
        self.buyer = model.first
        self.units = self.buyer.units
        self._section = model.document.root.section("tender")
        _check_no_alternatives(model)
        model.require_costs()
        stated = Tender.model_validate(self._section.plain())
        self._check_count(len(stated.entries))
        self._estimates = read_entries(self.buyer, self._section.section("entries"))
        self.entries = {name: estimate.asked for name, estimate in self._estimates.items()}
        # The price and the claims are varied to test a ranking, and these values cannot be.
        self._shaping = sources_of(self.buyer.scope.fixed)

        self._problems: list[Problem] = []
        self.price: Asked | None = None
        self.claims: list[Claim] = []
        with self._reading("price"):
            self.price = self._price(stated.price)
        with self._reading("claims"):
            self.claims = self._claims(stated.claims)
        with self._reading("abnormally_low"):
            self.abnormally_low = share(stated.abnormally_low, self.units)
        with self._reading("far_from_rest"):
            self.far_from_rest = share(stated.far_from_rest, self.units, below=math.inf)
        with self._reading("shortfall"):
            self.shortfall = share(stated.shortfall, self.units)
        if self._problems:
            raise CaseError(self._problems)

    @contextmanager
    def _reading(self, key: str) -> Iterator[None]:
        """Record a refusal in the block against a key of `[tender]`, and carry on."""
        try:
            yield
        except Refusal as refusal:
            self._problems.append(self._section.section(key).refused(f"tender.{key}", refusal))

    def _check_count(self, count: int) -> None:
        if not 0 < count <= MOST_ENTRIES:
            cause = f"a tender lists from 1 to {MOST_ENTRIES:,} entries, but the case has {count:,}"
            remedy = 'Under [tender], write entries = [{ name = "price", unit = "EUR" }].'
            raise CaseError([self._section.problem(cause, remedy)])

    def _movable_entry(self, name: str) -> Estimate:
        """The entry of this name, however it is spelt, which must be free to vary."""
        path = path_of(name)
        for estimate in self._estimates.values():
            if estimate.asked.path != path:
                continue
            if estimate.node in self._shaping:
                cause = f"names {name}, which sets the years or the structure, so it cannot vary"
                raise Refusal(cause, "Name another.")
            return estimate
        raise Refusal(f"names {name}, which is not an entry", suggest(name, self.entries))

    def _price(self, name: str | None) -> Asked | None:
        if name is None:
            name = self._default_price()
        if name is None:
            return None
        return self._movable_entry(name).asked

    def _default_price(self) -> str | None:
        """The name of the entry called `price`, or else of the first one in money."""
        if "price" in self.entries:
            return "price"
        for name, (asked, node) in self._estimates.items():
            if asked.unit and node.unit.matches(self.units.money):
                return name
        return None

    def _claims(self, names: list[str] | None) -> list[Claim]:
        """The claims that are named, or else all the entries that look like claims."""
        finder = ClaimFinder(self.buyer)
        claims = []
        if names is None:
            for estimate in self._estimates.values():
                is_likely = estimate.node not in self._shaping and finder.looks_like_claim(estimate)
                if is_likely and (claim := finder.claim(estimate)):
                    claims.append(claim)
            return claims
        for estimate in dict.fromkeys(self._movable_entry(name) for name in names):
            claim = finder.claim(estimate)
            if claim is None:
                cause = (
                    f"names {estimate.asked.name}, which is no life, failure rate or reliability"
                )
                raise Refusal(cause, "Leave it out.")
            claims.append(claim)
        return claims


def _check_no_alternatives(model: Model) -> None:
    alternatives = model.document.root.section("alternatives")
    if alternatives.table:
        remedy = "Move your estimates to [inputs] and [items], and remove [alternatives]."
        raise CaseError([alternatives.problem("in a tender the bids are the alternatives", remedy)])
