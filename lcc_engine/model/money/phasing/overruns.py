"""What a `shift` moves out of the years that count. It is in no total, so a slip looks cheap."""

from typing import NamedTuple

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, join_name
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.money.phasing.step import Phasing, Slipped

# Each amount, times the part of it that lands beyond an end of the years that count.
_PAST_THE_END = "total(abs(planned) * min(max(year + slip - study.years, 0), 1))"
_BEFORE_THE_START = "total(abs(planned) * min(max({first} - year - slip, 0), 1))"


class Overrun(NamedTuple):
    """What one `shift` moves beyond one end of the study.

    Attributes:
        name: The name of the shift.
        entry: Where it is stated.
        amount: The money that it moves there, at its stated prices.
        slips: The years by which its leaves slip.
        beyond: Where that is, in words.
        remedy: How to have it counted.
    """

    name: str
    entry: Entry
    amount: Node
    slips: list[Node]
    beyond: str
    remedy: str

    def warning(self, money: str, when: str = "") -> Problem:
        """The warning for an amount in words, which may hold only `when` something does."""
        cause = f"{self.name} moves {money} {self.beyond}{when}, so the slip looks like a saving"
        return self.entry.problem(cause, self.remedy)


def overruns(scope: Scope, phasing: Phasing) -> list[Overrun]:
    """Both ends for each shift, which answers for the leaves that have none nearer to them."""
    timeline = scope.timeline
    by_shift: dict[Path, list[Slipped]] = {}
    for slipped in phasing.slipped.values():
        by_shift.setdefault(slipped.key.owner, []).append(slipped)
    if not by_shift:
        return []
    first = timeline.first_counted
    late = (
        _PAST_THE_END,
        f"past the end of the study (year {timeline.label(timeline.years)})",
        "Lengthen study.years. For a cost that starts later but runs to the end, "
        "write min(max(year - slip, 0), 1) * amount in place of the shift.",
    )
    early = (
        _BEFORE_THE_START.format(first=first),
        f"before year {timeline.label(first)}, the first that counts",
        "Start the study earlier, or bring the cost forward by less.",
    )
    found = []
    for owner, leaves in by_shift.items():
        name = join_name((*owner, "shift"))
        slips = list(dict.fromkeys(leaf.slip for leaf in leaves))
        for formula, beyond, remedy in (late, early):
            parts = [_moved_out(scope, formula, leaf) for leaf in leaves]
            amount = apply(operations.add, scope.units.money, *parts)
            found.append(Overrun(name, leaves[0].key.entry, amount, slips, beyond, remedy))
    return found


def overrun_warnings(scope: Scope, ends: list[Overrun]) -> list[Problem]:
    """A warning for each shift that moves money out of the study as the case stands."""
    warnings = []
    for overrun in ends:
        if amount := scope.graph.evaluate.number(overrun.amount):
            warnings.append(overrun.warning(in_words(amount, str(scope.units.money))))
    return warnings


def in_words(amount: float, currency: str) -> str:
    """An amount of money for a message."""
    digits = f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
    return f"{digits} {currency}"


def _moved_out(scope: Scope, formula: str, leaf: Slipped) -> Node:
    planned = scope.timeline.unsunk(leaf.planned).but(traits=Trait.YEAR_ZERO)
    values: dict[Path, Node] = {("planned",): planned, ("slip",): leaf.slip}
    return scope.derive(formula, lambda path: values.get(path) or scope.graph.node(*path)).node
