"""What an economic life cannot be found for, and when one should not be trusted."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.economic_life.record import Lives, Replacement
from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.money.financing.sales import sale_year
from lcc_engine.results.formats import count, listing

_END_OF_LIFE = re.compile(
    r"dispos|decommiss|dismantl|demoli|scrap|retir|remov|recycl|end.of.life|phase.?out", re.I
)


def check_sales(alternative: Alternative, last_year: int) -> None:
    """Refuse a stated sale before the longest life ends, since the resale value replaces it."""
    for leaf in alternative.costs.root.walk():
        year = sale_year(alternative.scope, leaf) if leaf.amount else None
        if year is not None and year < last_year:
            label = alternative.timeline.label
            cause = (
                f"{join_name(leaf.path)} is sold in year {label(year)}, "
                f"but study.resale runs to year {label(last_year)}"
            )
            remedy = f"Sell it in year {label(last_year)}, or end study.resale with {label(year)}."
            raise CaseError([leaf.keys["sold"].entry.problem(cause, remedy)])


def life_warnings(
    model: Model, lives: Mapping[str, Lives], replacement: Replacement | None
) -> Iterator[Problem]:
    """The warnings about the lives of all the alternatives."""
    for name, own in lives.items():
        alternative = model.alternatives[name]
        yield from own.start.warnings
        if replacement and name == replacement.defender:
            if replacement.keep_years == own.longest:
                yield _at_the_edge(alternative, own, f"{name} is still worth keeping after")
        elif own.best_life == own.longest:
            yield _at_the_edge(alternative, own, f"the annual cost of {name} is least at")
        yield from _fixed_disposals(alternative, own)
        yield from _unpaid_price(alternative, own)
        yield from _changing_fleet(alternative, own)
        if missed := Appraisal(alternative).missed:
            entry = alternative.scope.tree.section("decision", "requirements")
            remedy = "Its lives are given by cost alone, so decide first whether it may serve."
            yield entry.problem(f"{name} misses {listing(missed)}", remedy)


def _at_the_edge(alternative: Alternative, lives: Lives, subject: str) -> Problem:
    tree = alternative.scope.tree
    period = count(lives.longest, "year")
    if lives.start.year + lives.longest < alternative.timeline.years:
        cause = f"{subject} {period}, the last year of study.resale, so longer may be better"
        return tree.section("study", "resale").problem(cause, "Give it for the later years too.")
    cause = f"{subject} {period}, the last year of the study, so longer may be better"
    remedy = "Lengthen study.years, with the costs and resale values of the later years."
    return tree.section("study", "years").problem(cause, remedy)


def _fixed_disposals(alternative: Alternative, lives: Lives) -> Iterator[Problem]:
    for leaf in lives.sale.last_year_costs:
        if _END_OF_LIFE.search(f"{leaf.name} {leaf.label or ''}"):
            yield alternative.costs.elements[leaf.path].entry.problem(
                f"costs.{leaf.name} falls in the last year alone, so no shorter life pays it",
                'If it comes with the sale, give it year = "=study.years".',
            )


def _unpaid_price(alternative: Alternative, lives: Lives) -> Iterator[Problem]:
    """A new asset that fetches more than it has cost has probably not been paid for yet."""
    start = lives.start
    if start.market_value is not None or start.instalments:
        return
    series = Appraisal(alternative).series
    paid = sum(series(leaf.node)[: start.year + 2].clip(0).sum() for leaf in lives.sale.leaves)
    if lives.resale[0] > paid:
        yield alternative.scope.tree.section("study", "resale").problem(
            f"after one year, {alternative.name} would fetch more than has been paid for it",
            "If its price is paid in instalments, give that cost investment = true.",
        )


def _changing_fleet(alternative: Alternative, lives: Lives) -> Iterator[Problem]:
    entry = alternative.scope.tree.get("fleet", "size")
    if entry is None:
        return
    sizes = Appraisal(alternative).profile("fleet.size")[lives.start.year + 1 :][: lives.longest]
    if np.ptp(sizes):
        yield entry.problem(
            f"the fleet of {alternative.name} changes size, so its lives give unlike service",
            "Ask about systems that are bought and sold together, with one fleet.size.",
        )
