"""Whether an award would stand a challenge: other formulas, absent losers, doubtful prices and doubtful claims."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule, Standing, stacked
from lcc_engine.analysis.tender.field import Field
from lcc_engine.economics import scoring
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path, join_name, split_name
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.tender.terms import path_of, stated_node
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE, close
from lcc_engine.results.formats import listing


@dataclass(frozen=True)
class Flag:
    """`ratio` sets the value against the median of the other bids; for a claim, as mean times between failures."""

    bidder: str
    entry: str
    kind: str  # low_price, high_claim or low_claim
    value: float
    others: float
    ratio: float


@dataclass(frozen=True)
class Rerun:
    ranking: list[str]
    ranks: dict[str, int]
    winners: list[str]
    costs: dict[str, float]
    ruled_out: list[str]


def ranks(names: list[str], standing: Standing) -> dict[str, int]:
    """Bids that tie share a rank."""
    merit, feasible = standing.merit[:, 0], standing.feasible[:, 0]
    ahead = (merit > merit[:, None]) & ~close(merit, merit[:, None])
    ahead = np.where(feasible == feasible[:, None], ahead, feasible)
    return dict(zip(names, (1 + ahead.sum(axis=1)).tolist(), strict=True))


def missing_marks(field: Field, settings: Collection[str]) -> Iterator[Problem]:
    """A bid that the buyer has not marked is scored on the case's own value, which could decide the award."""
    marked: dict[Path, set[str]] = {}
    for _, bidder, *rest in map(split_name, settings):
        marked.setdefault(path_of(join_name(tuple(rest))), set()).add(bidder)
    for path, bidders in marked.items():
        name, others = (
            join_name(path[1:] if path[0] == "inputs" else path),
            set(field.names) - bidders,
        )
        if others and not bidders.isdisjoint(field.names):
            cause = f"{name} is set for some bids, but stays as in the case for {listing(sorted(others))}"
            yield Problem(
                cause,
                f"If it is a mark, give every bid one with --set alternatives.BIDDER.{name}=VALUE.",
            )
    buyer = field.terms.buyer
    varied = {
        stated_node(buyer, path)
        for path in (*marked, *(each.path for each in field.terms.entries.values()))
    }
    for each in buyer.criteria:
        if each.measure and len(field.names) > 1 and varied.isdisjoint(sources_of([each.measure])):
            cause = f"the criterion {each.name} depends on no entry or mark, so every bid has the same points for it"
            yield Problem(
                cause,
                "Add an entry for it, or mark each bid with --set alternatives.BIDDER.NAME=VALUE.",
            )


def flags(field: Field) -> list[Flag]:
    if len(field.names) < 2 or not field.movable:
        return []
    terms, found = field.terms, []
    values = np.hstack([field.stated(name) for name in field.names])
    lives = values.copy()
    for row, claim in enumerate(terms.claims, field.first_claim):
        lives[row] = claim.lives(values[row])
    far = (1 + terms.far_from_rest) * (1 + TOLERANCE)
    for index, name in enumerate(field.names):
        medians, others = (
            np.median(np.delete(values, index, axis=1), axis=1),
            np.delete(lives, index, axis=1),
        )
        typical = medians.copy()
        for row, claim in enumerate(terms.claims, field.first_claim):
            typical[row] = claim.lives(medians[row : row + 1])[0]
        with np.errstate(all="ignore"):
            ratios = lives[:, index] / typical
        for row, asked in enumerate(field.movable):
            if row < field.first_claim:
                is_low = medians[row] > 0 and ratios[row] < 1 - terms.abnormally_low - TOLERANCE
                kind = "low_price" * bool(is_low)
            else:
                # Against the weakest, or one boast would make every other claim look low.
                is_low = lives[row, index] * far < others[row].min()
                kind = "high_claim" if ratios[row] > far else "low_claim" * bool(is_low)
            if kind:
                found.append(
                    Flag(
                        name,
                        asked.name,
                        kind,
                        *map(float, (values[row, index], medians[row], ratios[row])),
                    )
                )
    return found


def falling_short(
    field: Field, claims: Mapping[str, Collection[str]], share: float
) -> Rerun | None:
    """The ranking if these claims of these bidders prove shorter by a share; None if nothing can be ranked so."""
    values = {bidder: field.stated(bidder).copy() for bidder, names in claims.items() if names}
    for bidder, own in values.items():
        for row, claim in enumerate(field.terms.claims, field.first_claim):
            if claim.asked.name in claims[bidder]:
                own[row] = claim.stretched(own[row, 0], np.array([1 - share]))
    if not values:
        return None
    standing, valid = field.moved(values)
    if not valid.all():
        return None
    return Rerun(
        [field.names[index] for index in standing.order()],
        ranks(field.names, standing),
        field.best(standing),
        dict(zip(field.names, standing.cost[:, 0].tolist(), strict=True)),
        [
            name
            for name, qualifies in zip(field.names, standing.feasible[:, 0], strict=True)
            if not qualifies
        ],
    )


def without_each_loser(field: Field) -> dict[str, list[str]]:
    """Who wins if that bid had not been made."""
    found = {}
    for loser in (name for name in field.names if field.winners and name not in field.winners):
        rest = [name for name in field.names if name != loser]
        best = DecisionRule(field.model.narrowed(rest)).standing(field.point, 1).best[:, 0]
        found[loser] = [name for name, wins in zip(rest, best, strict=True) if wins]
    return found


def other_formulas(field: Field) -> dict[str, list[str]]:
    """Who wins under each of the common formulas that the tender does not use. The requirements still hold."""
    standing = field.standing
    if not field.winners or len(field.names) < 2:
        return {}
    with np.errstate(all="ignore"):
        merits = dict(_merits(field, standing))
    defined = {
        name: each for name, each in merits.items() if np.isfinite(each[standing.feasible]).all()
    }
    return {name: field.best(replace(standing, merit=merit)) for name, merit in defined.items()}


def _merits(field: Field, standing: Standing) -> Iterator[tuple[str, Array]]:
    rule = field.rule
    if field.terms.price:
        yield "Lowest price", -np.array([field.stated(name)[0] for name in field.names])
    if not rule.is_by_cost:
        yield f"Lowest {rule.cost_words}", -standing.cost
    if standing.scores is None or standing.weights is None:
        return
    points = standing.scores * standing.weights
    in_money = np.array([forms[0].is_cost for forms in rule.criteria])
    if rule.method != "price_per_point" and not in_money.all():
        yield (
            "Lowest cost per quality point",
            points[~in_money].sum(axis=0) / np.where(standing.cost > 0, standing.cost, np.nan),
        )
    costs = {
        index: stacked(field.point, [each.measure for each in forms], 1)
        for index, forms in enumerate(rule.criteria)
        if in_money[index] and _lower_is_better(field, index)
    }
    rescored: dict[str, Array] = {}
    for index, measures in costs.items():
        lowest, highest = (np.array(each(measures[standing.feasible])) for each in (np.min, np.max))
        scales = {
            "Cost points: lowest / bid": scoring.lowest_over_bid(measures, standing.feasible),
            "Cost points: 0 for the highest bid": scoring.linear(measures, highest, lowest),
            "Cost points: 0 at twice the lowest": scoring.linear(
                measures, 2 * lowest, lowest if lowest > 0 else 2 * lowest
            ),
        }
        for name, scores in scales.items():
            rescored.setdefault(name, points.copy())[index] = scores * standing.weights[index]
    if all(rule.criteria[index][0].scoring == "lowest_over_bid" for index in costs):
        rescored.pop("Cost points: lowest / bid", None)
    yield from ((name, each.sum(axis=0)) for name, each in rescored.items())


def _lower_is_better(field: Field, index: int) -> bool:
    criterion = field.rule.criteria[index][0]
    if criterion.scoring == "linear" and criterion.best and criterion.worst:
        return bool(field.point(criterion.best).item() < field.point(criterion.worst).item())
    return criterion.scoring == "lowest_over_bid"
