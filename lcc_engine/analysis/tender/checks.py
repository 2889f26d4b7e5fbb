"""What looks wrong in the bids: marks that are missing, and prices or claims far from the rest."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcc_engine.analysis.tender.field import Field
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path, join_name, split_name
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.tender.entries import path_of, stated_node
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.results.formats import listing

FlagKind = Literal["low_price", "high_claim", "low_claim"]


@dataclass(frozen=True)
class Flag:
    """An entry that is so far from the other bids that the buyer should ask for evidence.

    Attributes:
        value: As bid, in the entry's unit.
        others: The median of the other bids.
        ratio: The value over that median; for a claim, as mean times between failures.
    """

    bidder: str
    entry: str
    kind: FlagKind
    value: float
    others: float
    ratio: float


def flags(field: Field) -> list[Flag]:
    """The abnormally low prices and the claims far from the rest, bidder by bidder."""
    if len(field.names) < 2 or not field.movable:
        return []
    values = np.hstack([field.stated(name) for name in field.names])
    comparable = _as_lives(field, values)
    found = []
    for column, bidder in enumerate(field.names):
        medians = np.median(np.delete(values, column, axis=1), axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            ratios = comparable[:, column] / _as_lives(field, medians)[:, 0]
        weakest = np.delete(comparable, column, axis=1).min(axis=1)
        for row, asked in enumerate(field.movable):
            median = float(medians[row, 0])
            ratio = float(ratios[row])
            if row in field.claims:
                kind = _claim_flag(field, comparable[row, column], ratio, weakest[row])
            else:
                kind = _price_flag(field, median, ratio)
            if kind:
                value = float(values[row, column])
                found.append(Flag(bidder, asked.name, kind, value, median, ratio))
    return found


def _as_lives(field: Field, values: Array) -> Array:
    """The values, with each claim in proportion to the mean time between failures."""
    lives = values.copy()
    for row, claim in field.claims.items():
        lives[row] = claim.lives(values[row])
    return lives


def _price_flag(field: Field, median: float, ratio: float) -> FlagKind | None:
    if median > 0 and ratio < 1 - field.terms.abnormally_low - TOLERANCE:
        return "low_price"
    return None


def _claim_flag(field: Field, life: float, ratio: float, weakest_other: float) -> FlagKind | None:
    far = (1 + field.terms.far_from_rest) * (1 + TOLERANCE)
    if ratio > far:
        return "high_claim"
    # Against the weakest and not the median, or one boast would make every other claim look low.
    if life * far < weakest_other:
        return "low_claim"
    return None


def missing_marks(field: Field, settings: Collection[str]) -> list[Problem]:
    """Warnings of bids that are scored on the case's own value, which could decide the award.

    Args:
        field: The bids.
        settings: The names that the buyer set for single bids, as `alternatives.BIDDER.NAME`.
    """
    marked: dict[Path, set[str]] = {}
    for setting in settings:
        _, bidder, *name = split_name(setting)
        marked.setdefault(path_of(join_name(tuple(name))), set()).add(bidder)
    return [*_unmarked_bids(field, marked), *_idle_criteria(field, marked)]


def _unmarked_bids(field: Field, marked: dict[Path, set[str]]) -> Iterator[Problem]:
    for path, bidders in marked.items():
        unmarked = set(field.names) - bidders
        if not unmarked or bidders.isdisjoint(field.names):
            continue
        name = join_name(path[1:] if path[0] == "inputs" else path)
        others = listing(sorted(unmarked))
        yield Problem(
            f"{name} is set for some bids, but stays as in the case for {others}",
            f"If it is a mark, give every bid one with --set alternatives.BIDDER.{name}=VALUE.",
        )


def _idle_criteria(field: Field, marked: Collection[Path]) -> Iterator[Problem]:
    if len(field.names) < 2:
        return
    buyer = field.terms.buyer
    entered = [asked.path for asked in field.terms.entries.values()]
    varied = {stated_node(buyer, path) for path in (*marked, *entered)}
    for criterion in buyer.criteria:
        if criterion.measure and varied.isdisjoint(sources_of([criterion.measure])):
            yield Problem(
                f"the criterion {criterion.name} depends on no entry or mark,"
                " so every bid has the same points for it",
                "Add an entry for it, or mark each bid with --set alternatives.BIDDER.NAME=VALUE.",
            )
