"""Which bid wins, whether that would stand a challenge, and what each loser needed."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.tender import checks as tender_checks
from lcc_engine.analysis.tender import tables as tender_tables
from lcc_engine.analysis.tender.field import Field
from lcc_engine.analysis.tender.form import BidFormPresentation, entry_roles
from lcc_engine.analysis.tender.to_win import ToWin, to_win
from lcc_engine.case import limits
from lcc_engine.case.bids.reading import Bid, read_bid
from lcc_engine.case.reader import Document
from lcc_engine.errors import CaseError, Problem, Refusal, refuse
from lcc_engine.model.compiler import Model, compile_case
from lcc_engine.model.tender.bids import Admission, with_alternatives
from lcc_engine.model.tender.terms import path_of, share
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import count, listing
from lcc_engine.results.presentation import Section
from lcc_engine.results.tables import Table


class AwardPresentation(ComparisonPresentation):
    """The bids of a tender, costed and ranked.

    `settings` holds the buyer's own values for single bids, as `alternatives.BIDDER.NAME`. `only` names the bidders
    to keep, and `shortfall` replaces the share in the case.

    Attributes:
        ranking: The bidders that were scored, best first.
        preferred: The best one that meets every requirement, or None if none does.
        set_aside: The bidders that were not scored.
    """

    def __init__(
        self,
        case: Document | Model,
        bids: Sequence[Path | str],
        *,
        settings: Mapping[str, Any] | None = None,
        only: Sequence[str] | str | None = None,
        shortfall: float | str | None = None,
    ) -> None:
        buyer = compile_case(case, {}) if isinstance(case, Document) else case
        self._form = BidFormPresentation(buyer)
        self._terms = terms = self._form._terms
        try:
            self._shortfall = (
                terms.shortfall if shortfall is None else share(shortfall, terms.units)
            )
        except Refusal as refusal:
            raise refuse(f"the shortfall {refusal.cause}", refusal.remedy) from None
        self._bids = self._read_bids(buyer, bids)
        admission = Admission(
            buyer, terms, lambda one: DecisionRule(one).point_standing(), settings or {}
        )
        admitted = admission.admitted(self._bids)
        self._refused = [bid for bid in self._bids if bid.problems]
        self.set_aside: list[str] = [bid.bidder for bid in self._refused]
        faults = [
            _naming(each, f"{bid.bidder} is set aside")
            for bid in self._refused
            for each in bid.problems
        ]
        if not admitted:
            raise CaseError(
                [*faults, Problem("no bid is left to score", "Name at least one sound bid.")]
            )
        doubts = [
            _naming(each, bid.bidder)
            for bid in self._bids
            if not bid.problems
            for each in bid.warnings
        ]
        warnings = (*faults, *doubts, *self._about_overrides(buyer), *buyer.warnings)
        model = replace(buyer, warnings=warnings, overrides={**buyer.overrides, **(settings or {})})
        super().__init__(with_alternatives(model, admitted).narrowed(only))
        self.files += [bid.file for bid in self._bids]
        self._scored = {
            bid.bidder: bid for bid in self._bids if not bid.problems and bid.bidder in self.ranking
        }
        self._field = field = Field(self._model, terms, self._scored)
        self.warnings += tuple(tender_checks.missing_marks(field, settings or {}))
        self._ranks = tender_checks.ranks(field.names, field.standing)
        self._flags = tender_checks.flags(field)
        self._formulas, self._removals = (
            tender_checks.other_formulas(field),
            tender_checks.without_each_loser(field),
        )
        boasts: dict[str, list[str]] = {}
        for flag in (each for each in self._flags if each.kind == "high_claim"):
            boasts.setdefault(flag.bidder, []).append(flag.entry)
        every = dict.fromkeys(self.ranking, frozenset(claim.asked.name for claim in terms.claims))
        self._reruns = {
            "flagged": tender_checks.falling_short(field, boasts, self._shortfall),
            "all": tender_checks.falling_short(field, every, self._shortfall),
        }

    def _read_bids(self, buyer: Model, files: Sequence[Path | str]) -> list[Bid]:
        paths = list({Path(each).absolute(): Path(each) for each in files}.values())
        if len(paths) > limits.MOST_ALTERNATIVES:
            raise refuse(
                f"there are {len(paths):,} bids; the limit is {limits.MOST_ALTERNATIVES}",
                "Score fewer.",
            )
        # A slip of the buyer's must not cost a bidder the award.
        if absent := [path for path in paths if not _exists(path)]:
            raise CaseError(
                Problem("the file does not exist", "Check its name.", str(path)) for path in absent
            )
        fingerprints = [self._form.fingerprint]
        if buyer.overrides:
            with suppress(CaseError):
                fingerprints.append(
                    BidFormPresentation(compile_case(buyer.document, {})).fingerprint
                )
        return [
            read_bid(path, self._terms.entries, fingerprints, self._terms.units) for path in paths
        ]

    def _about_overrides(self, buyer: Model) -> list[Problem]:
        found = [
            Problem(
                f"--set {name} changes only the buyer's estimate, which no bid uses",
                "Leave it out.",
            )
            for name in buyer.overrides
            if any(
                path_of(name)[: len(each.path)] == each.path
                for each in self._terms.entries.values()
            )
        ]
        if any(bid.fingerprint != self._form.fingerprint for bid in self._bids if not bid.problems):
            found.append(
                Problem(
                    "with --set, this is not the method that the form published",
                    "Award without it.",
                )
            )
        return found

    @cached_property
    def _to_win(self) -> dict[str, ToWin]:
        return {name: to_win(self._field, name) for name in self.ranking if name not in self._best}

    @property
    def finding(self) -> str:
        aside = f"{count(len(self.set_aside), 'bid')} set aside: {listing(self.set_aside)}." * bool(
            self.set_aside
        )
        return " ".join(filter(None, [super().finding, aside, *self._doubts()]))

    def _doubts(self) -> list[str]:
        """What a challenge could rest on."""
        best, doubts = self._best, []
        if doubted := [
            f"{each.bidder}'s {each.entry}" for each in self._flags if each.bidder in best
        ]:
            doubts.append(f"Ask for evidence of {listing(doubted, 3)}.")
        if others := [winners for winners in self._formulas.values() if winners != best]:
            doubts.append(
                f"Of {count(len(self._formulas), 'other formula')}, {len(others)} would change the winner."
            )
        if decisive := [name for name, winners in self._removals.items() if winners != best]:
            doubts.append(
                f"The winner changes without the losing bid of {' or '.join(decisive[:3])}."
            )
        for name, rerun in self._reruns.items():
            if rerun and rerun.winners != best:
                outcome = f"{listing(rerun.winners) or 'no bid'} would win"
                return [
                    *doubts,
                    f"If {name} claims fell {number(self._shortfall * 100)} % short, {outcome}.",
                ]
        tested = {"under another formula": self._formulas, "without any one loser": self._removals}
        stands = [
            words
            for words, found in tested.items()
            if found and all(each == best for each in found.values())
        ]
        return doubts + [f"The winner is the same {' and '.join(stands)}."] * bool(stands)

    @property
    def conventions(self) -> list[str]:
        terms = self._terms
        low, far = (number(each * 100) for each in (terms.abnormally_low, terms.far_from_rest))
        return [
            *super().conventions,
            f"Tender {self._form.fingerprint}. {entry_roles(terms)}",
            f"A price is flagged if it is over {low} % below the median of the other bids. A claimed life is flagged if"
            f" it is over {far} % above their median, or if each of theirs is that far above it.",
        ]

    def data(self) -> dict[str, Any]:
        data, terms = super().data(), self._terms
        for name, own in data["alternatives"].items():
            needed = self._to_win.get(name)
            own |= {"file": str(self._scored[name].file), "entries": self._scored[name].values}
            own["to_win"] = needed and vars(needed)

        def outcomes(found: dict[str, list[str]]) -> dict[str, Any]:
            return {
                name: {"winners": each, "changes_winner": each != self._best}
                for name, each in found.items()
            }

        reruns = {name: each and vars(each) for name, each in self._reruns.items()}
        return data | {
            "fingerprint": self._form.fingerprint,
            "price": terms.price and terms.price.name,
            "claims": [claim.asked.name for claim in terms.claims],
            "set_aside": [
                {
                    "bidder": bid.bidder,
                    "file": str(bid.file),
                    "problems": [
                        {"cause": each.cause, "cell": each.cell or None} for each in bid.problems
                    ],
                }
                for bid in self._refused
            ],
            "flags": [vars(each) for each in self._flags],
            "formulas": outcomes(self._formulas),
            "without": outcomes(self._removals),
            "shortfall": {"share": self._shortfall, **reruns},
        }

    def tables(self) -> list[Table]:
        terms, best = self._terms, self._best
        summary, *details = super().tables()
        own = [
            tender_tables.set_aside(self._refused),
            tender_tables.entries(terms, [self._scored[name] for name in self.ranking]),
            tender_tables.flags(terms, self._flags),
            tender_tables.shortfall(
                self._ranks, self._reruns, self._shortfall, self._rule.cost_words
            ),
            tender_tables.winners(
                "formulas", "Under another formula", "Formula", self._formulas, best
            ),
            tender_tables.winners(
                "without", "Without one losing bid", "Left out", self._removals, best
            ),
            tender_tables.to_win(terms, self._scored, self._to_win),
        ]
        # The first file is no baseline that anyone chose.
        details = [
            replace(each, shown="never") if each.name == "comparisons" else each for each in details
        ]
        return [summary, *(table for table in own if table.rows), *details]

    def sections(self) -> list[Section]:
        tables = {table.name: table for table in self.tables() if table.shown != "never"}
        charts = self.charts()

        def taken(*names: str) -> list[Table]:
            return [tables.pop(name) for name in names if name in tables]

        scores = [each for each in charts if each.name == "scores"]
        challenge = taken("flags", "shortfall", "formulas", "without", "weights")
        calm = ["No price or claim is flagged."] * (not self._flags)
        notes = [*self.conventions, *(f"Warning: {each.cause}." for each in self.warnings[:50])]
        sections = [
            Section("", [self.finding], taken("summary", "set_aside"), is_lead=True),
            Section(
                "The bids", [], [*taken("bids", "requirements", "scores", "judgements"), *scores]
            ),
            Section("Would the award stand a challenge?", calm, challenge),
            Section("What the losers needed", [], taken("to_win")),
            Section(
                "Costs",
                [],
                [*(each for each in charts[:3] if each.name != "scores"), *tables.values()],
            ),
            Section(
                "The method",
                self._form.conventions,
                [replace(each, shown="by_year") for each in self._form._method_tables()],
                notes,
            ),
        ]
        return [section for section in sections if section.blocks]


def _naming(problem: Problem, subject: str) -> Problem:
    return replace(problem, cause=f"{subject}: {problem.cause}")


def _exists(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.exists()
    return False
