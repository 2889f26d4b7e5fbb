"""What each bidder may be told. A debrief is built up from this, never cut from the award."""

from dataclasses import dataclass, replace

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.tender.record import AwardRecord, FormRecord
from lcc_engine.analysis.tender.to_win import ToWin
from lcc_engine.case.bids.reading import Bid
from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.tender.entries import stated_node


@dataclass(frozen=True)
class DisclosedScore:
    """A bid's measure on one criterion. `points` is None where they would reveal the best bid's."""

    measure: float | None
    unit: str
    points: float | None


@dataclass(frozen=True)
class Placing:
    """How one scored bid did.

    Attributes:
        appraisal: Its own costs and verdicts.
        rank: Its place among `bids_scored` bids.
        winners: The names of those that won.
        scores: Its measure on each criterion.
        is_relative: Whether any criterion is scored against the other bids.
        needed: The values with which it would have won; None if it did, or they are withheld.
        shows_claims: Whether `needed` has the claims as well as the price.
    """

    appraisal: Appraisal
    rank: int
    bids_scored: int
    winners: list[str]
    scores: dict[str, DisclosedScore]
    is_relative: bool
    needed: ToWin | None
    shows_claims: bool


@dataclass(frozen=True)
class DebriefRecord:
    """All that one bidder is told. A bid that was set aside has no `placing`."""

    form: FormRecord
    bid: Bid
    placing: Placing | None


def debriefs(award: AwardRecord) -> list[DebriefRecord]:
    """A debrief for each bid that was scored or set aside."""
    records = []
    for bid in award.submissions.bids:
        if bid.problems:
            records.append(DebriefRecord(award.form, bid, None))
        elif bid.bidder in award.submissions.scored:
            records.append(DebriefRecord(award.form, bid, _placing(award, bid.bidder)))
    return records


def _placing(award: AwardRecord, bidder: str) -> Placing:
    comparison = award.comparison
    is_relative = any(forms[0].scoring != "linear" for forms in comparison.rule.criteria)
    needed = None
    shows_claims = False
    if bidder not in award.winners:
        needed, shows_claims = _disclosed_needs(award, bidder, is_relative)
    return Placing(
        appraisal=comparison.appraisals[bidder],
        rank=award.ranks[bidder],
        bids_scored=len(comparison.ranking),
        winners=award.winners,
        scores=_disclosed_scores(award, bidder),
        is_relative=is_relative,
        needed=needed,
        shows_claims=shows_claims,
    )


def _disclosed_scores(award: AwardRecord, bidder: str) -> dict[str, DisclosedScore]:
    scores = award.comparison.criterion_scores(bidder)
    disclosed = {}
    for criterion in award.comparison.model.alternatives[bidder].criteria:
        scored = scores[criterion.name]
        points = scored.points if criterion.scoring == "linear" else None
        disclosed[criterion.name] = DisclosedScore(scored.measure, scored.unit, points)
    return disclosed


def _disclosed_needs(
    award: AwardRecord, bidder: str, is_relative: bool
) -> tuple[ToWin | None, bool]:
    """As much as a loser may know of what it needed, and whether that includes the claims.

    A winning value is one equation in the rivals' entries, so no more are given than leave those
    entries unknown.
    """
    reached = _measures_reached(award, bidder)
    entries_that_count = [name for name, measures in reached.items() if measures]
    if len(entries_that_count) <= 1:
        return None, False
    needed = award.needed_to_win[bidder]
    moved: set[int] = set()
    for asked in award.field.movable:
        moved |= reached[asked.name]
    # Between fixed ends, every winning value tells the same one figure. So do the entries that
    # stand behind one measure.
    if not is_relative or len(moved) <= 1:
        return needed, True
    return replace(needed, claims={}, claims_factor=None), False


def _measures_reached(award: AwardRecord, bidder: str) -> dict[str, set[int]]:
    """For each entry, which of the measures that rank a bid depend on it, by their positions."""
    alternative = award.comparison.model.alternatives[bidder]
    sources = [sources_of([measure]) for measure in _deciding_measures(award, bidder)]
    reached = {}
    for name, asked in award.form.terms.entries.items():
        entry = stated_node(alternative, asked.path)
        reached[name] = {position for position, nodes in enumerate(sources) if entry in nodes}
    return reached


def _deciding_measures(award: AwardRecord, bidder: str) -> list[Node]:
    """The figures of a bid that its merit is made from."""
    rule = award.comparison.rule
    alternative = award.comparison.model.alternatives[bidder]
    measures = []
    if rule.effectiveness and alternative.effectiveness:
        measures.append(alternative.effectiveness)
    for criterion in alternative.criteria:
        has_weight = criterion.weight is None or alternative.graph.evaluate(criterion.weight).any()
        if criterion.measure and has_weight:
            measures.append(criterion.measure)
    if rule.loses_money:
        measures.append(alternative.node(rule.cost_name))
    return measures
