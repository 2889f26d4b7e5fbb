"""The tables of an award, and of a debrief."""

import math
from collections.abc import Mapping, Sequence

from lcc_engine.analysis.tender.checks import Flag, Rerun
from lcc_engine.analysis.tender.to_win import LARGEST_FACTOR, ToWin
from lcc_engine.case.bids.reading import Asked, Bid
from lcc_engine.case.tables.unit_names import is_currency
from lcc_engine.model.tender.terms import Claim, Terms
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import Written, listing, percent
from lcc_engine.results.tables import Cell, Column, Table

_MOST_ROWS = 40
_NONE = "none would"
_TO_WIN_NOTE = (
    "Each value, with all else as bid, brings the bid level with the best of the others, within the limits on the form."
    " It is rounded towards winning."
)


def set_aside(bids: Sequence[Bid]) -> Table:
    rows: list[list[Cell]] = [
        [bid.bidder, ", ".join(filter(None, [bid.file.name, each.cell])), each.cause]
        for bid in bids
        for each in bid.problems[:5]
    ]
    note = "Only the first five reasons are shown for a bid." * any(
        len(bid.problems) > 5 for bid in bids
    )
    return Table(
        "set_aside",
        "Bids set aside",
        [Column("Bidder"), Column("Place"), Column("Reason")],
        rows,
        note=note,
    )


def entries(terms: Terms, bids: Sequence[Bid]) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            asked.unit,
            *(Written(bid.values[name], f"{bid.values[name]:,.15g}") for bid in bids),
        ]
        for name, asked in terms.entries.items()
    ]
    columns = [Column("Entry"), Column("Unit"), *(Column(bid.bidder, "number") for bid in bids)]
    return Table(
        "bids", "As bid", columns, rows, "always" if len(rows) * len(bids) <= 200 else "by_year"
    )


def flags(terms: Terms, found: Sequence[Flag]) -> Table:
    rows: list[list[Cell]] = []
    for each in found:
        unit = terms.entries[each.entry].unit
        doubt = f"{percent(1 - each.ratio)} below"
        if each.kind != "low_price":
            doubt = (
                f"{number(each.ratio, 3)} times the life"
                if math.isfinite(each.ratio)
                else "never fails"
            )
        figures = (
            Written(value, f"{number(value)} {unit}".strip()) for value in (each.value, each.others)
        )
        rows.append([each.bidder, each.entry, *figures, doubt])
    columns = [
        Column("Bidder"),
        Column("Entry"),
        Column("Bid", "number"),
        Column("Median of others", "number"),
    ]
    note = "A flag is a reason to ask for evidence. It changes no score."
    return Table(
        "flags",
        "Abnormally low prices, and claims far from the rest",
        [*columns, Column("Doubt")],
        rows,
        note=note,
        most=_MOST_ROWS,
    )


def winners(
    name: str, title: str, first: str, found: Mapping[str, list[str]], stated: list[str]
) -> Table:
    """Those that change the winner come first."""
    ordered = sorted(found.items(), key=lambda pair: pair[1] == stated)
    rows: list[list[Cell]] = [[key, listing(best), best != stated] for key, best in ordered]
    return Table(name, title, [Column(first), Column("Winner"), Column("Changed")], rows, most=12)


def shortfall(
    stated: Mapping[str, int], reruns: Mapping[str, Rerun | None], share: float, cost_words: str
) -> Table:
    shown = {name: rerun for name, rerun in reruns.items() if rerun}
    ranking = sorted(stated, key=stated.__getitem__) if shown else []
    columns = [Column("Bidder"), Column("As bid", "whole")]
    rows: list[list[Cell]] = [[bidder, stated[bidder]] for bidder in ranking]
    for name, rerun in shown.items():
        columns += [
            Column(f"{name.capitalize()} short", "whole"),
            Column(f"Cost, {name} short", "money", "cost"),
        ]
        for row, bidder in zip(rows, ranking, strict=True):
            rank = rerun.ranks[bidder]
            row += [
                Written(rank, "ruled out") if bidder in rerun.ruled_out else rank,
                rerun.costs[bidder],
            ]
    title = f"Rank if reliability claims fall {number(share * 100)} % short"
    flagged = "Flagged claims are those far above the rest. " * ("flagged" in shown)
    return Table("shortfall", title, columns, rows, note=f"{flagged}Costs are at {cost_words}.")


def to_win(
    terms: Terms, bids: Mapping[str, Bid], found: Mapping[str, ToWin], with_claims: bool = True
) -> Table:
    rows: list[list[Cell]] = []
    for bidder, each in found.items():
        needs = {terms.price.name: each.price} if terms.price else {}
        for name, needed in (needs | (each.claims if with_claims else {})).items():
            asked, stated = terms.entries[name], bids[bidder].values[name]
            rows.append(
                [bidder, name, Written(stated, asked.spell(stated)), _needed(needed, stated, asked)]
            )
        if with_claims and len(terms.claims) > 1:
            factor = each.claims_factor
            longer = (
                _NONE
                if factor is None
                else Written(factor, f"{_towards(factor, 1)} times the life")
            )
            rows.append([bidder, "all claims together", None, longer])
    columns = [
        Column("Bidder"),
        Column("Entry"),
        Column("As bid", "number"),
        Column("To win", "number"),
    ]
    note = _TO_WIN_NOTE + f" Lives are tried up to {LARGEST_FACTOR:,.0f} times the claim." * (
        with_claims and any(_is_open_ended(claim) for claim in terms.claims)
    )
    if len(rows) > _MOST_ROWS and len(found) > 1:
        # So that every bidder's price comes before the single claims.
        rows.sort(key=lambda row: any(row[1] == claim.asked.name for claim in terms.claims))
    return Table(
        "to_win",
        "What would have won",
        columns,
        rows,
        note=note,
        most=max(_MOST_ROWS, 2 * len(found)),
    )


def _is_open_ended(claim: Claim) -> bool:
    """Whether the form allows a life beyond the end of the search."""
    asked = claim.asked
    if claim.kind == "reliability":
        return asked.highest * claim.scale >= 1
    return asked.highest > LARGEST_FACTOR * asked.lowest


def _needed(value: float | None, stated: float, asked: Asked) -> Cell:
    if value is None:
        return _NONE
    figure = _towards(value, stated)
    lacks_a_cent = is_currency(asked.unit) and figure[-2:-1] == "."
    return Written(value, f"{figure}{'0' * lacks_a_cent} {asked.unit}".strip())


def _towards(value: float, stated: float) -> str:
    """Seven digits, or cents, rounded away from the stated value so that the figure shown wins too."""
    decimals = max(2, 6 - math.floor(math.log10(abs(value)))) if value else 0
    steps = float(f"{value * 10**decimals:.13g}")
    return f"{(math.ceil(steps) if value > stated else math.floor(steps)) / 10**decimals:,.15g}"
