"""Loans with level payments: the money drawn, the principal and the interest.

Each purchase of a leaf draws a loan at the end of its year, and the first payment falls a year
later. For a leaf `costs.X`, `loans.balance.X` is what is owed at the end of each year.
"""

from functools import partial

import numpy as np

from lcc_engine.case.cost_tree import Element, Key
from lcc_engine.case.schema.tax import Loan
from lcc_engine.errors import Refusal
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.graph.dependence import highest_in_ranges
from lcc_engine.model.graph.graph import Definition, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.slots import Bounds, Narrowed
from lcc_engine.model.money.added_lines import AddedLine, LineKind, beside, label_beside
from lcc_engine.model.money.financing.functions import derived, sum_of
from lcc_engine.model.money.financing.terms import checked_terms, declare_terms, has_terms, key_of
from lcc_engine.model.money.prices import timing_of

_EXAMPLE = '{ share = "80 %", rate = "6 %", years = 5 }'

# The values of one leaf's loans, in money of the day. What is owed on a level loan is the present
# value of the payments to come. A loan that a drawn slip carries past the study is settled then.
_VALUES = {
    "owed": (
        "if(year >= {years}, 0, if({rate} < 1e-9, 1 - year / {years}, "
        "(1 - (1 + {rate}) ^ (year - {years})) / (1 - (1 + {rate}) ^ (-{years}))))",
        "the share of a loan that is still owed, by the years since it was drawn",
    ),
    "drawn": ("{share} * cash({cost})", "borrowed, in money of the day"),
    "balance": (
        "if(year < study.years, by_age({drawn}, {owed}), 0)",
        "owed at the end of the year, in money of the day",
    ),
    "interest": ("{rate} * previous({balance})", "interest, in money of the day"),
    "principal": ("previous({balance}) + {drawn} - {balance}", "repaid, in money of the day"),
}
_LINES: dict[LineKind, tuple[str, str]] = {
    "loan": ("-constant_money({drawn})", "loan drawn"),
    "principal": ("constant_money({principal})", "loan repaid"),
    "interest": ("constant_money({interest})", "interest"),
}


def loan_value(name: str, leaf: Element) -> Path:
    """The name of a value of one leaf's loans, such as `loans.interest.plant.machine`."""
    return ("loans", name, *leaf.path[1:])


class Loans:
    """Declares the loans of one cost tree.

    Attributes:
        financed: The leaves that a loan pays for.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.financed: list[Element] = []
        self._sound: set[Key] = set()

    def declare(self, element: Element) -> list[AddedLine]:
        """Declare the loan that an element states, and give the lines beside it if it is a leaf."""
        key = key_of(element, "loan")
        if key and element.states("loan"):
            self._read(key)
        if not (key in self._sound and key and element.amount):
            return []
        if not self.financed:
            for name in ("drawn", "interest", "principal", "balance"):
                self.graph.declare(("loans", name), partial(self._of_all, name))
        self.financed.append(element)
        for name, (formula, label) in _VALUES.items():
            build = partial(self._derived, element, formula, label)
            self.graph.declare(loan_value(name, element), build)
        lines = []
        for kind in _LINES:
            own = beside(element, f"_{kind}", key.entry)
            lines.append(AddedLine(own.path, kind, own, partial(self._line, element, kind)))
        return lines

    def _read(self, key: Key) -> None:
        path = (*key.owner, "loan")
        terms = checked_terms(self.scope, path, key.entry, Loan, _EXAMPLE)
        if terms and has_terms(self.scope, path, key.entry, ("rate", "years"), _EXAMPLE):
            declare_terms(self.scope, path, key.entry, Loan)
            self._sound.add(key)

    def _derived(self, leaf: Element, formula: str, label: str) -> Definition:
        names = {name: loan_value(name, leaf) for name in _VALUES}
        names |= {term: (*leaf.keys["loan"].owner, "loan", term) for term in Loan.slots()}
        timing = timing_of(self.scope, leaf)
        return derived(self.scope, formula, label, timing, cost=leaf.path, **names)

    def _line(self, leaf: Element, kind: LineKind) -> Definition:
        formula, words = _LINES[kind]
        definition = self._derived(leaf, formula, label_beside(leaf, words))
        if kind == "loan":
            self._check_is_repaid(leaf)
        return definition

    def _of_all(self, name: str) -> Definition:
        terms = [self.graph.node(*loan_value(name, leaf)) for leaf in self.financed]
        _, label = _VALUES[name]
        return sum_of(self.scope, terms, label)

    def _check_is_repaid(self, leaf: Element) -> None:
        """Refuse a loan that would run past the study, and keep searches from one."""
        key = leaf.keys["loan"]
        timeline = self.scope.timeline
        drawn = np.flatnonzero(self.graph.evaluate(self.graph.node(*loan_value("drawn", leaf))))
        years = self.graph.define((*key.owner, "loan", "years"))
        term = round(self.graph.evaluate.number(years.node))
        if not drawn.size:
            return
        last = int(drawn[-1])
        longest = timeline.years - last
        if term <= longest:
            wording = f"at most {longest}, to end within the study"
            narrow = f"Narrow the range of its years to at most {longest}, or lengthen study.years"
            repaid = Bounds(-np.inf, longest, wording, remedy=f"{narrow}.")
            years.slot = Narrowed.of(years.slot or Loan.slots()["years"], repaid)
            highest = round(highest_in_ranges(self.graph, years))
            if highest > longest:
                cause = (
                    f"can outlast the study, so it cannot be drawn: its years reach {highest}, "
                    f"and only {longest} are left after year {timeline.label(last)}"
                )
                name = join_name((*key.owner, "loan"))
                remedy = f"{narrow} to {last + highest}."
                self.graph.warnings.append(key.entry.problem(f"{name} {cause}", remedy))
            return
        cause = (
            f"outlasts the study: drawn in year {timeline.label(last)}, it runs to year "
            f"{timeline.label(last + term)}, and the study ends in {timeline.label(timeline.years)}"
        )
        remedy = f"Lengthen study.years to {last + term}"
        if longest:
            remedy += f", or give the loan years = {longest}"
        if drawn.size > 1:
            remedy += f". Every purchase of {join_name(leaf.path)} draws a loan"
        raise Placed(Refusal(cause, f"{remedy}."), key.entry)
