"""The page that tells one bidder how its bid did."""

from dataclasses import replace
from typing import Any

from lcc_engine.analysis.compare.breakdown import breakdown_tables
from lcc_engine.analysis.compare.finding import misses
from lcc_engine.analysis.compare.tables import requirements
from lcc_engine.analysis.tender import tables
from lcc_engine.analysis.tender.disclosure import DebriefRecord, Placing
from lcc_engine.analysis.tender.form import published_rules
from lcc_engine.case.bids.reading import Bid
from lcc_engine.results.formats import count, listing, money
from lcc_engine.results.presentation import Presentation, Section
from lcc_engine.results.tables import Cell, Column, Table


class DebriefPresentation(Presentation):
    """One bidder's view of an award."""

    def __init__(self, record: DebriefRecord) -> None:
        super().__init__(f"{record.form.method.title}: debrief for {record.bid.bidder}")
        self.record = record

    @property
    def finding(self) -> str:
        bidder = self.record.bid.bidder
        placing = self.record.placing
        if placing is None:
            return f"The bid of {bidder} was set aside, and was not scored."
        cost = money(placing.appraisal.number("lcc.present_value"))
        currency = self.record.form.model.currency
        return (
            f"The bid of {bidder} {_outcome(bidder, placing)}"
            f" Your life-cycle cost is {cost} {currency} at present value."
        )

    @property
    def conventions(self) -> list[str]:
        form = self.record.form
        fingerprint = form.method.fingerprint
        lines = [*published_rules(form), f"Tender {fingerprint}."]
        if self.record.bid.fingerprint not in ("", fingerprint):
            lines.insert(0, "Some shared values differ from those that the form published.")
        return lines

    def data(self) -> dict[str, Any]:
        return {
            "bidder": self.record.bid.bidder,
            "tables": {table.name: table.plain_rows() for table in self.tables()},
        }

    def tables(self) -> list[Table]:
        form = self.record.form
        bid = self.record.bid
        placing = self.record.placing
        if placing is None:
            return [_reasons(bid)]
        needed = {bid.bidder: placing.needed} if placing.needed else {}
        to_win = tables.to_win(
            form.terms, {bid.bidder: bid}, needed, with_claims=placing.shows_claims
        )
        candidates = [
            replace(to_win, most=None),
            replace(tables.entries(form.terms, [bid]), shown="always"),
            requirements([placing.appraisal]),
            _points(placing),
            breakdown_tables([placing.appraisal], form.model.currency)[0],
        ]
        return [table for table in candidates if table.rows]

    def sections(self) -> list[Section]:
        in_full = [replace(table, shown="always") for table in self.tables()]
        return [
            Section("", [self.finding], in_full, is_lead=True),
            Section("What this page shows", _what_is_shown(self.record), [], self.conventions),
        ]


def _outcome(bidder: str, placing: Placing) -> str:
    """The bid's place and who won, in words that follow "the bid"."""
    bids = count(placing.bids_scored, "scored bid")
    other_winners = listing([name for name in placing.winners if name != bidder])
    if bidder in placing.winners:
        if other_winners:
            return f"ranks first of {bids}, level with {other_winners}."
        return f"ranks first of {bids}."
    who_won = f"{other_winners} came first." if other_winners else "No bid meets every requirement."
    if placing.appraisal.missed:
        return f"is ruled out: it misses {misses(placing.appraisal)}. {who_won}"
    return f"ranks {placing.rank} of {bids}. {who_won}"


def _what_is_shown(record: DebriefRecord) -> list[str]:
    """What the page gives, what it withholds, and why."""
    placing = record.placing
    if placing is None:
        return ["This page shows only the faults of your own form."]
    lines = [
        "This page shows your own entries, what the published method makes of them, your rank and"
        " the winner's name. It shows no other bidder's entries, costs or points."
    ]
    if placing.is_relative:
        lines.append(
            "Points that are set against the best bid are left out,"
            " since its figure would follow from them."
        )
    if placing.needed:
        lines.append(
            "A value that would have won reflects the best other bid as a whole,"
            " and no single entry of it."
        )
    if record.bid.bidder not in placing.winners and not placing.shows_claims:
        withheld = "The claims" if placing.needed else "The values"
        lines.append(
            f"{withheld} that would have won are withheld,"
            " since a rival's entry could follow from them."
        )
    return lines


def _reasons(bid: Bid) -> Table:
    rows = [[problem.cell or "the file", problem.cause] for problem in bid.problems]
    return Table("set_aside", "Why", [Column("Place"), Column("Reason")], rows)


def _points(placing: Placing) -> Table:
    columns = [
        Column("Criterion"),
        Column("Measure", "number"),
        Column("Unit"),
        Column("Points", "brief"),
    ]
    rows: list[list[Cell]] = []
    for criterion, score in placing.scores.items():
        points = "not shown" if score.points is None else score.points
        rows.append([criterion, score.measure, score.unit, points])
    return Table("scores", "Your measures and points", columns, rows)
