"""The cash of one alternative in money of the day, sorted into accounts."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.money.budget import Ceiling
from lcc_engine.model.money.costs import Line
from lcc_engine.model.money.totals import repriced
from lcc_engine.model.prices.weighting import Weighting
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import close

UNASSIGNED = "unassigned"


class Account(NamedTuple):
    """The leaves that share a fund and a group. In a budget by fund, the group is the fund."""

    fund: str
    group: str


def fund_of(line: Line) -> str:
    """The fund that pays for a cost."""
    return line.fund or UNASSIGNED


def is_budgeted(alternative: Alternative) -> bool:
    """Whether the case shows that its author plans a budget."""
    plan = alternative.budget
    return bool(plan.ceilings or plan.actuals or any(line.fund for line in alternative.lines))


def is_residual_value(alternative: Alternative, line: Line) -> bool:
    """Whether a line is the residual value that the engine adds beside a cost with a life."""
    return alternative.costs.elements[line.path].path != line.path


class Ledger:
    """The planned cash of one alternative, in money of the day.

    Args:
        alternative: Whose cash it is.
        level: The level of the cost tree that the groups are at, or None to group by fund.

    Attributes:
        year_count: The number of years, with year 0.
        leaves: The leaves of the cost tree that are cash.
        planned: The point estimate, as leaves x years.
        accounts: Each pair of a fund and a group that has a leaf.
        fund_leaves: The positions in `leaves` of each fund.
        fund_rows: The positions in `accounts` of each fund.
        group_rows: The positions in `accounts` of each group.
        external: The total of the external costs, which others pay.
        residual: The total of the residual values, which are no cash.
    """

    def __init__(self, alternative: Alternative, level: int | None) -> None:
        self.alternative = alternative
        self.year_count = alternative.timeline.years + 1
        self.leaves, external, residual = _sorted_leaves(alternative)
        self.external = self._total(external)
        self.residual = self._total(residual)

        evaluate = alternative.graph.evaluate
        amounts = [evaluate(leaf.node) * self.price_level(leaf) for leaf in self.leaves]
        self.planned: Array = np.reshape(amounts, (len(amounts), self.year_count))

        self.fund_leaves: dict[str, list[int]] = {}
        for row, leaf in enumerate(self.leaves):
            self.fund_leaves.setdefault(fund_of(leaf), []).append(row)
        self._leaf_accounts = [_account_of(leaf, level) for leaf in self.leaves]
        self.accounts = list(dict.fromkeys(self._leaf_accounts))
        self.fund_rows: dict[str, list[int]] = {}
        self.group_rows: dict[str, list[int]] = {}
        for row, account in enumerate(self.accounts):
            self.fund_rows.setdefault(account.fund, []).append(row)
            self.group_rows.setdefault(account.group, []).append(row)

    def price_level(self, leaf: Line) -> Array:
        """The factor from constant money to money of the day, at a leaf's timing in each year."""
        return self.alternative.graph.evaluate(self.alternative.timeline.inflation(leaf.timing))

    @cached_property
    def fund_nodes(self) -> dict[str, Node]:
        """The cash of each fund by year."""
        return {
            fund: self._cash_node([self.leaves[row] for row in rows])
            for fund, rows in self.fund_leaves.items()
        }

    @cached_property
    def leaf_nodes(self) -> list[Node]:
        """The cash of each leaf by year."""
        return [self._cash_node([leaf]) for leaf in self.leaves]

    def by_account(self, by_leaf: Array) -> Array:
        """An array of leaves x years, added up to accounts x years."""
        sums = {account: np.zeros(self.year_count) for account in self.accounts}
        for account, row in zip(self._leaf_accounts, by_leaf, strict=True):
            sums[account] += row
        return np.reshape(list(sums.values()), (len(sums), self.year_count))

    def fund_totals(self) -> dict[str, float]:
        """The plan of each fund over all years."""
        totals = self.by_account(self.planned).sum(axis=1)
        return {fund: float(totals[rows].sum()) for fund, rows in self.fund_rows.items()}

    def unweighted(self) -> list[tuple[Line, float]]:
        """What each leaf would gain in all if loans, sales and tax followed weighted indices too.

        They are worked out from the raw ones. A leaf that would not change is left out.
        """
        if not self.alternative.scope.prices.factors_with_outlays:
            return []
        weighting = Weighting(self.alternative.scope)
        gains = []
        for leaf, planned in zip(self.leaves, self.planned, strict=True):
            weighted = self.alternative.graph.evaluate(weighting.cost(leaf.path))
            cash = (weighted * self.price_level(leaf)).ravel()
            if np.isfinite(cash).all() and not close(cash.sum(), planned.sum()):
                gains.append((leaf, float(cash.sum() - planned.sum())))
        return gains

    def spans_accounts(self, leaf_rows: Iterable[int]) -> bool:
        """Whether the leaves at these positions lie in more than one account."""
        return len({self._leaf_accounts[row] for row in leaf_rows}) > 1

    def open_years_of(self, ceiling: Ceiling, first_open: int) -> Mask:
        """The years in which a ceiling applies: those that it names, and that are not sunk."""
        years = np.arange(self.year_count)
        return np.isin(years, ceiling.years) & (years >= first_open)

    def _cash_node(self, leaves: list[Line]) -> Node:
        return repriced(self.alternative.scope, leaves, self.alternative.timeline.inflation)

    def _total(self, leaves: list[Line]) -> float:
        if not leaves:
            return 0.0
        return float(self.alternative.graph.evaluate(self._cash_node(leaves)).sum())


def _sorted_leaves(alternative: Alternative) -> tuple[list[Line], list[Line], list[Line]]:
    """The leaves that are cash, those that are external, and the other residual values."""
    cash = []
    external = []
    residual = []
    added = [line.path for line in alternative.lines if line.kind not in ("stated", "residual")]
    weighting = Weighting(alternative.scope, [alternative.graph.node(*path) for path in added])
    for line in alternative.lines:
        # Tax that is due after the last year is in no year's budget, and is named on its own.
        if not line.is_leaf or line.kind == "late tax":
            continue
        # A line's own node leaves out the sunk years, which a budget still shows.
        leaf = replace(line, node=weighting.cost(line.path))
        if leaf.external:
            external.append(leaf)
        elif is_residual_value(alternative, leaf):
            residual.append(leaf)
        else:
            cash.append(leaf)
    return cash, external, residual


def _account_of(leaf: Line, level: int | None) -> Account:
    fund = fund_of(leaf)
    if level is None:
        return Account(fund, group=fund)
    return Account(fund, group=join_name(leaf.path[1 : level + 1]))
