"""The tables of a decision on several criteria."""

from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.model.decision.criteria import BY_QUALITY_POINTS
from lcc_engine.model.decision.judgements import CONSISTENT
from lcc_engine.results.formats import Figure, listing
from lcc_engine.results.tables import Cell, Column, Table

_MOST_DOMINATED_NAMED = 8
_MOST_DOMINATORS_NAMED = 3


def score_tables(record: ComparisonRecord) -> list[Table]:
    """The points, the ranges of the weights and the pairwise judgements; none without criteria."""
    if not record.rule.criteria:
        return []
    return [_points(record), _weights(record), _judgements(record)]


def _points(record: ComparisonRecord) -> Table:
    rule = record.rule
    columns = [
        Column("Alternative"),
        *(Column(forms[0].name, "brief") for forms in rule.criteria),
        Column("Total", "number"),
    ]
    rows: list[list[Cell]] = [
        [name, *points.tolist(), float(points.sum())]
        for name, points in zip(record.ranking, record.ranked_points.T, strict=True)
    ]
    subject = "Quality points" if rule.method in BY_QUALITY_POINTS else rule.merit_title
    return Table("scores", f"{subject} by criterion", columns, rows, note=_dominance_note(record))


def _dominance_note(record: ComparisonRecord) -> str:
    dominated = [
        f"{name} by {listing(others, _MOST_DOMINATORS_NAMED)}"
        for name, others in record.dominated_by.items()
        if others
    ]
    if not dominated:
        return ""
    if len(dominated) > _MOST_DOMINATED_NAMED:
        named = dominated[: _MOST_DOMINATED_NAMED - 1]
        dominated = [*named, f"and {len(dominated) - len(named):,} more"]
    return f"Dominated, so no weights could make them win: {'; '.join(dominated)}."


def _weights(record: ComparisonRecord) -> Table:
    columns = [
        Column("Criterion"),
        Column("Weight", "brief"),
        Column("Down to", "brief"),
        Column("Winner below"),
        Column("Up to", "brief"),
        Column("Winner above"),
    ]
    rows: list[list[Cell]] = []
    if len(record.ranking) > 1:
        rows = [
            [name, found.weight, found.low, found.then_low, found.high, found.then_high]
            for name, found in record.weight_ranges.items()
        ]
    if len(record.leaders) == 1:
        note = "A dash means that no move that way changes the winner."
    else:
        note = "There is no single winner to change."
    title = "How far each weight can move before the winner changes"
    return Table("weights", title, columns, rows, note=note)


def _judgements(record: ComparisonRecord) -> Table:
    columns = [
        Column("Judgements on"),
        Column("Consistency ratio", "number"),
        Column("Most at odds"),
    ]
    rows: list[list[Cell]] = []
    for criterion, judged in record.model.judgements.items():
        ratio = Figure(judged.found.consistency_ratio, "brief")
        rows.append([criterion or "the criteria", ratio, judged.most_at_odds])
    note = f"A ratio of up to {CONSISTENT} counts as consistent."
    return Table("judgements", "Pairwise judgements", columns, rows, note=note)
