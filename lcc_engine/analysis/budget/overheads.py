"""Warns of a cost that is based on a group with more in it than cash.

A formula such as `5 % * costs.plant` takes in the whole group, even the external costs that a
budget leaves out. So does an input with a range, for residual values too. The budget of that cost
then rests on money that nobody requests.
"""

from collections.abc import Iterator

import numpy as np

from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node
from lcc_engine.model.evaluation.evaluator import Evaluator, reached
from lcc_engine.model.evaluation.replacements import scaled, together
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.formats import money


def overhead_warnings(ledger: Ledger, owner: str) -> Iterator[Problem]:
    """A warning for each leaf whose budget would differ if groups held only cash.

    Args:
        ledger: The cash of one alternative.
        owner: The words that name that alternative, if there are several.
    """
    alternative = ledger.alternative
    left_out = _members_without_cash(ledger)
    kinds = {
        "a residual value": [line for line in left_out if not line.external],
        "an external cost": [line for line in left_out if line.external],
    }
    for kind, members in kinds.items():
        for leaf, effect in _effects_of(members, ledger):
            direction = "raises" if effect > 0 else "lowers"
            amount = f"{money(abs(effect))} {alternative.units.currency}"
            yield alternative.costs.elements[leaf.path].entry.problem(
                f"costs.{leaf.name} is based on a group with {kind} in it, "
                f"which {direction} its budget{owner} by {amount}",
                "Name the costs that it is based on, in place of their group.",
            )


def unweighted_warnings(ledger: Ledger, owner: str) -> Iterator[Problem]:
    """A warning for each leaf that follows the raw amount of a cost which the budget weights."""
    alternative = ledger.alternative
    for leaf, gain in ledger.unweighted():
        amount = f"{money(abs(gain))} {alternative.units.currency}"
        yield alternative.costs.elements[leaf.path].entry.problem(
            f"costs.{leaf.name} rests on costs at their raw index, as loans, sales and tax do; "
            f"at the weighted one, its budget{owner} would be {amount} "
            f"{'higher' if gain > 0 else 'lower'}",
            "For one basis, remove outlays and state each cost in the years when it is paid.",
        )


def _members_without_cash(ledger: Ledger) -> list[Line]:
    """The leaves that are no cash, apart from those that a formula names, alone or together."""
    with_cash: set[Path] = set()
    for leaf in ledger.leaves:
        with_cash.update(leaf.path[:depth] for depth in range(1, len(leaf.path) + 1))
    named = ledger.alternative.scope.asked - with_cash
    return [
        line
        for line in ledger.alternative.lines
        if line.is_leaf
        and line.path not in with_cash
        and named.isdisjoint(line.path[:depth] for depth in range(2, len(line.path) + 1))
    ]


def _effects_of(members: list[Line], ledger: Ledger) -> Iterator[tuple[Line, float]]:
    """Each leaf that moves because these members are in their groups, and by how much in all."""
    if not members:
        return
    values = _without(members, ledger)
    for leaf, planned in zip(ledger.leaves, ledger.planned, strict=True):
        if leaf.node not in values:
            continue
        on_cash_alone = (values[leaf.node] * ledger.price_level(leaf)).sum()
        if np.isfinite(on_cash_alone) and not close(on_cash_alone, planned.sum()):
            yield leaf, float(planned.sum() - on_cash_alone)


def _without(members: list[Line], ledger: Ledger) -> dict[Node, Array]:
    """The value of each leaf that depends on these members, once they are zero."""
    alternative = ledger.alternative
    removal = together(scaled(alternative, member.path) for member in members)
    changed = reached([leaf.node for leaf in ledger.leaves], [removal])
    targets = [leaf.node for leaf in ledger.leaves if leaf.node in changed]
    if not targets:
        return {}
    # The plain form rounds as the plan did, so a leaf that does not move comes out the same.
    program = Evaluator([alternative], targets, [removal]).plain_program
    return dict(zip(targets, program([np.zeros(1)]), strict=True))
