"""Makes each sound bid an alternative of the buyer's case. Each is compiled alone, so one cannot spoil the rest."""

import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lcc_engine.case.alternatives import Design, varied
from lcc_engine.case.bids.reading import Bid, heading
from lcc_engine.case.bids.sheet import BIDDER
from lcc_engine.case.entries import Entry, Keys, Place, Source, entry_of
from lcc_engine.case.overlay import overlay
from lcc_engine.case.overrides import apply_overrides
from lcc_engine.errors import CaseError, Problem, Refusal, refuse, suggest
from lcc_engine.formula.names import split_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.tender.method import nested
from lcc_engine.model.tender.terms import Terms, path_of


@dataclass(eq=False)
class _BidSource(Source):
    places: dict[Keys, tuple[int, str]] = field(default_factory=dict)

    def line(self, keys: Keys) -> int | None:
        return self.places[keys[2:]][0] if keys[2:] in self.places else None

    def cell(self, keys: Keys) -> str:
        return self.places[keys[2:]][1] if keys[2:] in self.places else ""


def with_alternatives(model: Model, alternatives: Sequence[Alternative]) -> Model:
    named = {each.name: each for each in alternatives}
    return replace(model, alternatives=named, baseline=alternatives[0].name, correlations={})


class Admission:
    """`rank` raises CaseError for a model that cannot be ranked. `settings` are the buyer's own, for single bidders."""

    def __init__(
        self,
        model: Model,
        terms: Terms,
        rank: Callable[[Model], object],
        settings: Mapping[str, Any],
    ) -> None:
        self._model, self._terms, self._rank, self._settings = model, terms, rank, settings

    def admitted(self, bids: Sequence[Bid]) -> list[Alternative]:
        """Adds the problems of the others to their bids."""
        self._check_settings(bids)
        compiled = {bid: self._admit(bid) for bid in bids if not bid.problems}
        sound = {bid: each for bid, each in compiled.items() if each}
        uses = Counter(_folded(bid.bidder) for bid in sound)
        # Which of them stands is for the buyer to say, and must not follow from the order of the files.
        for bid in (bid for bid in sound if uses[_folded(bid.bidder)] > 1):
            remedy = "Leave out the bid that is withdrawn, or give each variant a name of its own."
            bid.problems.append(
                bid.problem(heading(BIDDER), "another bid has the same bidder's name", remedy)
            )
        return [each for bid, each in sound.items() if not bid.problems]

    def _check_settings(self, bids: Sequence[Bid]) -> None:
        bidders = [bid.bidder for bid in bids]
        for name in self._settings:
            _, bidder, *rest = split_name(name)
            if bidder not in bidders:
                raise refuse(f"--set {name} names no bidder", suggest(bidder, bidders))
            path = path_of(".".join(f"'{part}'" for part in rest))
            if path[0] in ("study", "decision"):
                raise refuse(
                    f"--set {name} would judge one bid by other rules", "Set it for all bids."
                )
            if any(
                path[: len(each.path)] == each.path[: len(path)]
                for each in self._terms.entries.values()
            ):
                raise refuse(
                    f"--set {name} would alter a bid", "Score a changed copy of the form instead."
                )

    def _admit(self, bid: Bid) -> Alternative | None:
        names = list(self._terms.entries)
        alternative, problems = self._compiled(bid, names)
        if not problems:
            known = set(self._model.warnings)
            bid.warnings += [each for each in alternative.graph.warnings if each not in known]
            return alternative
        if faults := self._compiled(bid, [])[1]:
            raise CaseError(faults)
        placed = [each for each in problems if each.file == str(bid.file) and each.cell]
        if not placed:
            # The buyer's estimates work, so some first entry breaks the model as the bid's values replace them.
            index = bisect_left(
                range(len(names)),
                True,
                key=lambda last: bool(self._compiled(bid, names[: last + 1])[1]),
            )
            asked = self._terms.entries[names[index]]
            cause = f"the bid cannot be costed with {asked.name} at {asked.spell(bid.values[asked.name])}"
            placed = [
                bid.problem(
                    asked.name,
                    f"{cause}: {problems[0].cause}",
                    "Ask the bidder to confirm the value.",
                )
            ]
        bid.problems += placed
        return None

    def _compiled(self, bid: Bid, names: list[str]) -> tuple[Alternative, list[Problem]]:
        entries, buyer = self._terms.entries, self._terms.buyer
        places: dict[Keys, tuple[int, str]] = {
            entries[name].path: bid.places[name] for name in names
        }
        source, owner = _BidSource(str(bid.file), places=places), ("alternatives", bid.bidder)
        top = entry_of(nested({entries[name].path: None for name in names}), source, owner)
        for asked in map(entries.__getitem__, names):
            value = Entry(
                (bid.values[asked.name], asked.unit), Place(source, (*owner, *asked.path))
            )
            top.section(*asked.path[:-1]).table[asked.path[-1]] = value
        trees = {bid.bidder: overlay(buyer.scope.tree, top)}
        problems: list[Problem] = []
        own = {
            name: value
            for name, value in self._settings.items()
            if split_name(name)[1] == bid.bidder
        }
        apply_overrides(trees, own, problems)
        design = varied(
            Design(bid.bidder, trees[bid.bidder], buyer.scope.design.settings), {}, problems
        )
        alternative = Alternative(design, problems)
        try:
            alternative.check()
            if not (problems or alternative.graph.problems):
                self._rank(with_alternatives(self._model, [alternative]))
        except CaseError as error:
            problems += error.problems
        except Refusal as refusal:
            problems.append(Problem(f"the model {refusal.cause}", refusal.remedy))
        return alternative, problems + alternative.graph.problems


def _folded(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold())) or name
