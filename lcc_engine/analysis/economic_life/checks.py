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
from lcc_engine.model.holding.start import costs_with_sunk, is_bought_today
from lcc_engine.model.money.financing.sales import sale_year
from lcc_engine.model.money.tax.leftovers import losses_left
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.results.formats import count, listing, money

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
        yield from _unrelieved_losses(alternative)
        if len(lives) > 1 and not (replacement and name == replacement.defender):
            yield from _sunk_price(alternative, own, is_challenger=replacement is not None)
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
    """A new asset that fetches more than it has cost is probably leased, or not yet paid for."""
    start = lives.start
    if start.market_value is not None or not (lives.resale > 0).any():
        return
    life = int(np.argmax(lives.resale > 0)) + 1
    paid = 0.0
    for leaf, amounts in costs_with_sunk(alternative, lives.sale.leaves).items():
        is_running = (amounts[start.year + 1 : start.year + 3] > 0).all()
        last_year = start.year + life
        if is_running and not leaf.investment:
            last_year = start.year
        paid += amounts[: start.instalments.get(leaf, last_year) + 1].clip(0).sum()
    resale = lives.resale[life - 1]
    if resale > paid * (1 + TOLERANCE):
        name = alternative.name
        currency = alternative.units.currency
        yield alternative.scope.tree.section("study", "resale").problem(
            f"after {count(life, 'year')}, {name} would fetch {money(resale)} {currency}, "
            f"more than has been paid for it, {money(paid)} {currency}",
            f"If it is leased or hired, give {name} its own study.resale: 0, or what the parts "
            "that it owns fetch. If its price is paid in instalments, give that cost "
            "investment = true.",
        )


def _sunk_price(alternative: Alternative, lives: Lives, is_challenger: bool) -> Iterator[Problem]:
    """An asset that may be meant as new is taken as old, because its price is in a sunk year."""
    timeline = alternative.timeline
    if lives.start.market_value is None or not timeline.first_counted:
        return
    today = timeline.label(lives.start.year)
    if is_challenger:
        remedy = (
            f"If it is new, give its price year = {today} and investment = true, "
            "and give it no cost before that year. If it is leased, give it study.resale = 0."
        )
    elif is_bought_today(alternative, lives.sale.leaves, float(lives.resale[0])):
        remedy = "If it is yet to be bought, name the asset that it would replace with --defender."
    else:
        return
    if lives.start.market_value:
        cause = (
            f"no price of {alternative.name} counts, as its costs up to year {today} are sunk, "
            "so it is taken as old and starts at its market value"
        )
        yield alternative.scope.tree.section("study", "from_year").problem(cause, remedy)


def _unrelieved_losses(alternative: Alternative) -> Iterator[Problem]:
    taxation = alternative.costs.taxation
    if taxation.leaves and losses_left(taxation):
        yield taxation.entry.section("losses").problem(
            f"the losses that {alternative.name} still carries when it is sold get no relief",
            'If other profit can absorb them, write losses = "relieved".',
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
