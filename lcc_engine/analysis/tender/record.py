"""The stages of a tender: the form that goes out, the bids that come back, and the award."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.tender.challenges import Rerun
from lcc_engine.analysis.tender.checks import Flag
from lcc_engine.analysis.tender.field import Field
from lcc_engine.analysis.tender.to_win import ToWin, to_win
from lcc_engine.case.bids.reading import Bid
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.model.tender.method import Method
from lcc_engine.model.tender.terms import Terms


@dataclass(frozen=True)
class FormRecord:
    """What a tender asks of bidders, and how it judges them.

    Attributes:
        model: The buyer's case. Its estimates of the entries are not for bidders to see.
        terms: The entries, and which of them are the price and the claims.
        method: The parts of the case that are published, and their fingerprint.
        rule: How the bids will be ranked.
    """

    model: Model
    terms: Terms
    method: Method
    rule: DecisionRule


@dataclass(frozen=True)
class Submissions:
    """The returned forms, read and checked.

    Attributes:
        form: What they answer.
        bids: Every bid, in the order of the files. One with problems is set aside.
        model: The buyer's case, with the bids that are to be scored as its alternatives.
        settings: The buyer's own values for single bids, as `alternatives.BIDDER.NAME`.
        shortfall: The share by which claimed lives are shortened to test the award.
    """

    form: FormRecord
    bids: list[Bid]
    model: Model
    settings: Mapping[str, Any]
    shortfall: float

    @property
    def set_aside(self) -> list[Bid]:
        """The bids that cannot be scored."""
        return [bid for bid in self.bids if bid.problems]

    @cached_property
    def scored(self) -> dict[str, Bid]:
        """The bids that are scored, by bidder."""
        sound = [bid for bid in self.bids if not bid.problems]
        return {bid.bidder: bid for bid in sound if bid.bidder in self.model.alternatives}


@dataclass(frozen=True)
class AwardRecord:
    """Which bid wins, and whether that would stand a challenge.

    Attributes:
        submissions: The bids.
        comparison: Those that were scored, costed and ranked.
        field: The same, ready to be ranked again with other values.
        ranks: The place of each bidder. Bids that tie share one.
        flags: The prices and claims that are far from the rest.
        other_formulas: Who wins under each formula that the tender does not use.
        without_loser: Who wins if one losing bid is left out.
        reruns: The award if the `flagged` claims fall short, and if `all` do. Either is None if
            there are no such claims, or the result has no meaning.
        warnings: About the bids, the buyer's case and the marks.
    """

    submissions: Submissions
    comparison: ComparisonRecord
    field: Field
    ranks: dict[str, int]
    flags: list[Flag]
    other_formulas: dict[str, list[str]]
    without_loser: dict[str, list[str]]
    reruns: dict[str, Rerun | None]
    warnings: tuple[Problem, ...]

    @property
    def form(self) -> FormRecord:
        """The form that the bids answer."""
        return self.submissions.form

    @property
    def winners(self) -> list[str]:
        """The best of the bids that meet every requirement: several in a tie, and perhaps none."""
        return self.comparison.leaders

    @cached_property
    def needed_to_win(self) -> dict[str, ToWin]:
        """What each loser needed, best first. The search is slow, so it waits until it is used."""
        losers = [name for name in self.comparison.ranking if name not in self.winners]
        return {name: to_win(self.field, name) for name in losers}
