"""Checks that each ceiling has a fund, and that no cost slips past one by a misspelt fund."""

from collections import Counter
from collections.abc import Iterator

from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.case.spelling.likeness import KnownNames
from lcc_engine.errors import CaseError, Problem, suggest


def check_ceiling_funds(ledgers: list[Ledger]) -> None:
    """Refuse a ceiling for a fund that no cost has, and a second ceiling for one fund."""
    # A ceiling may be for a fund that only another alternative has, even one that is not asked for.
    of_case = ledgers[0].alternative.scope.design.funds
    funds = dict.fromkeys([*(fund for ledger in ledgers for fund in ledger.fund_rows), *of_case])
    problems = []
    for ledger in ledgers:
        plan = ledger.alternative.budget
        for fund, ceiling in plan.ceilings.items():
            if fund is not None and fund not in funds:
                cause = f"there is a ceiling for {fund}, but no cost has that fund"
                problems.append(ceiling.entry.problem(cause, suggest(fund, funds)))
        for ceiling in plan.repeated_ceilings:
            cause = f"there is a second ceiling for {ceiling.fund}"
            remedy = "Keep one: names that differ only in case and spacing are one fund."
            problems.append(ceiling.entry.problem(cause, remedy))
    if problems:
        raise CaseError(dict.fromkeys(problems))


def near_fund_warnings(ledger: Ledger) -> Iterator[Problem]:
    """Warnings of funds without a ceiling whose names are near that of another fund."""
    alternative = ledger.alternative
    ceilings = alternative.budget.ceilings
    limited = KnownNames(fund for fund in ceilings if fund is not None)
    # Of two spellings, the one that fewer costs have is the likelier slip.
    by_use = [
        fund for fund, _ in Counter(leaf.fund for leaf in ledger.leaves).most_common() if fund
    ]
    commoner = {fund: KnownNames(by_use[:rank]) for rank, fund in enumerate(by_use)}
    for leaf in ledger.leaves:
        if not leaf.fund or leaf.fund in ceilings:
            continue
        entry = alternative.costs.elements[leaf.path].keys["fund"].entry
        if meant := limited.misspelt_as(leaf.fund):
            cause = f"{leaf.fund} is a fund of its own, so the ceiling for {meant} leaves it out"
            remedy = f"Did you mean {meant}? If both are meant, give it a ceiling too."
            yield entry.problem(cause, remedy)
        elif meant := commoner[leaf.fund].misspelt_as(leaf.fund):
            cause = f"{leaf.fund} is a fund of its own, beside {meant}"
            remedy = f"Did you mean {meant}? If both are meant, give it a more distinct name."
            yield entry.problem(cause, remedy)
