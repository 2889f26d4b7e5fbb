"""What one bidder is told. It is built from a short list of safe parts, never by removing things from the award."""

from dataclasses import replace
from typing import Any

from lcc_engine.analysis.compare import tables as compare_tables
from lcc_engine.analysis.tender import tables as tender_tables
from lcc_engine.analysis.tender.presentation import AwardPresentation
from lcc_engine.case.bids.reading import Bid
from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.tender.terms import stated_node
from lcc_engine.results.formats import count, listing, money
from lcc_engine.results.presentation import Presentation, Section
from lcc_engine.results.tables import Cell, Column, Table

_SHOWS = (
    "This page shows your own entries, what the published method makes of them, your rank and the winner's name."
    " It shows no other bidder's entries, costs or points."
)


def debriefs(award: AwardPresentation) -> list["DebriefPresentation"]:
    """One for each bid that was scored or set aside."""
    return [
        DebriefPresentation(award, bid)
        for bid in award._bids
        if bid.problems or bid.bidder in award.ranking
    ]


class DebriefPresentation(Presentation):
    """One bidder's view of an award.

    Attributes:
        bidder: Whom it is for.
    """

    def __init__(self, award: AwardPresentation, bid: Bid) -> None:
        super().__init__(f"{award._form.title}: debrief for {bid.bidder}")
        self._award, self._bid, self.bidder = award, bid, bid.bidder
        self._is_relative = any(forms[0].scoring != "linear" for forms in award._rule.criteria)
        self._shows_price = self._shows_claims = False
        if not bid.problems and bid.bidder not in award._best:
            self._decide_disclosure()

    def _decide_disclosure(self) -> None:
        """A winning value is one equation in the rivals' entries, so no more are given than leave those unknown."""
        award, terms = self._award, self._award._terms
        rule, own = award._rule, award._model.alternatives[self.bidder]
        measures: list[Node | None] = [own.effectiveness] if rule.effectiveness else []
        measures += [
            each.measure
            for each in own.criteria
            if each.weight is None or own.graph.evaluate(each.weight).any()
        ]
        measures += [] if rule.method in ("points", "ahp") else [own.node(rule.cost_name)]
        behind = [sources_of([each]) for each in measures if each]
        reach = {
            name: [
                index for index, nodes in enumerate(behind) if stated_node(own, asked.path) in nodes
            ]
            for name, asked in terms.entries.items()
        }
        self._shows_price = sum(map(bool, reach.values())) > 1
        # Between fixed ends, every winning value tells the same one figure. So do entries behind one measure.
        moved = {index for asked in award._field.movable for index in reach[asked.name]}
        self._shows_claims = self._shows_price and (not self._is_relative or len(moved) <= 1)

    @property
    def finding(self) -> str:
        award, bidder = self._award, self.bidder
        if self._bid.problems:
            return f"The bid of {bidder} was set aside, and was not scored."
        own, bids = award._appraisals[bidder], count(len(award.ranking), "scored bid")
        cost = f"Your life-cycle cost is {money(own.number('lcc.present_value'))} {award._model.currency} at present value."
        others = [name for name in award._best if name != bidder]
        if bidder in award._best:
            return f"The bid of {bidder} ranks first of {bids}{f', level with {listing(others)}' * bool(others)}. {cost}"
        first = f"{listing(others)} came first." if others else "No bid meets every requirement."
        if missed := [verdict.text for verdict in own.verdicts if not verdict.met]:
            return (
                f"The bid of {bidder} is ruled out: it misses {listing(missed, 3)}. {first} {cost}"
            )
        return f"The bid of {bidder} ranks {award._ranks[bidder]} of {bids}. {first} {cost}"

    @property
    def conventions(self) -> list[str]:
        form = self._award._form
        changed = self._bid.fingerprint not in ("", form.fingerprint)
        what_if = ["Some shared values differ from those that the form published."] * changed
        return [*what_if, *form.conventions, f"Tender {form.fingerprint}."]

    def _disclosure(self) -> list[str]:
        if self._bid.problems:
            return ["This page shows only the faults of your own form."]
        lines = [_SHOWS]
        if self._is_relative:
            lines.append(
                "Points that are set against the best bid are left out, since its figure would follow from them."
            )
        if self._shows_price:
            lines.append(
                "A value that would have won reflects the best other bid as a whole, and no single entry of it."
            )
        if self.bidder not in self._award._best and not self._shows_claims:
            withheld = "The claims" if self._shows_price else "The values"
            lines.append(
                f"{withheld} that would have won are withheld, since a rival's entry could follow from them."
            )
        return lines

    def _points(self) -> Table:
        own = self._award._scorecard.criteria_data(self.bidder)
        rows: list[list[Cell]] = []
        for criterion in self._award._model.alternatives[self.bidder].criteria:
            each = own[criterion.name]
            points = each["points"] if criterion.scoring == "linear" else "not shown"
            rows.append([criterion.name, each["measure"], each["unit"], points])
        columns = [
            Column("Criterion"),
            Column("Measure", "number"),
            Column("Unit"),
            Column("Points", "brief"),
        ]
        return Table("scores", "Your measures and points", columns, rows)

    def tables(self) -> list[Table]:
        award, bid = self._award, self._bid
        if bid.problems:
            rows: list[list[Cell]] = [
                [each.cell or "the file", each.cause] for each in bid.problems
            ]
            return [Table("set_aside", "Why", [Column("Place"), Column("Reason")], rows)]
        own, terms = [award._appraisals[self.bidder]], award._terms
        needed = {self.bidder: award._to_win[self.bidder]} if self._shows_price else {}
        tables = [
            replace(
                tender_tables.to_win(terms, award._scored, needed, self._shows_claims), most=None
            ),
            replace(tender_tables.entries(terms, [bid]), shown="always"),
            compare_tables.requirements(own),
            self._points(),
            compare_tables.breakdown(own, award._model.currency)[0],
        ]
        return [table for table in tables if table.rows]

    def data(self) -> dict[str, Any]:
        return {
            "bidder": self.bidder,
            "tables": {table.name: table.plain_rows() for table in self.tables()},
        }

    def sections(self) -> list[Section]:
        return [
            Section(
                "",
                [self.finding],
                [replace(table, shown="always") for table in self.tables()],
                is_lead=True,
            ),
            Section("What this page shows", self._disclosure(), [], self.conventions),
        ]
