"""The cash of one alternative in money of the day, sorted into accounts."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.money.costs import Line
from lcc_engine.model.money.totals import repriced
from lcc_engine.numerics.arrays import Array

UNASSIGNED = "unassigned"


class Account(NamedTuple):
    """The leaves that share a fund and a group. Without a level of the tree, the group is the fund."""

    fund: str
    group: str


def fund_of(line: Line) -> str:
    return line.fund or UNASSIGNED


def is_budgeted(alternative: Alternative) -> bool:
    """Whether the case shows that its author plans a budget."""
    plan = alternative.budget
    return bool(plan.ceilings or plan.actuals or any(line.fund for line in alternative.lines))


class Ledger:
    def __init__(self, alternative: Alternative, level: int | None) -> None:
        self.alternative, self.width = alternative, alternative.timeline.years + 1
        graph, elements = alternative.graph, alternative.costs.elements
        # A line's own node leaves out the sunk years, which a budget still shows.
        leaves = [
            replace(line, node=graph.node(*line.path)) for line in alternative.lines if line.is_leaf
        ]
        own = [line for line in leaves if not line.external]
        self.leaves = [line for line in own if elements[line.path].path == line.path]
        self.external = self._total([line for line in leaves if line.external])
        self.residual = self._total([line for line in own if elements[line.path].path != line.path])
        accounts = [
            Account(fund_of(line), join_name(line.path[1 : level + 1]) if level else fund_of(line))
            for line in self.leaves
        ]
        self.accounts = list(dict.fromkeys(accounts))
        self._leaf_accounts = accounts
        inflation = alternative.timeline.inflation
        prices = [
            graph.evaluate(line.node) * graph.evaluate(inflation(line.timing))
            for line in self.leaves
        ]
        self.planned: Array = np.reshape(prices, (len(prices), self.width))  # leaves x years

    def _total(self, leaves: list[Line]) -> float | None:
        return float(self.alternative.graph.evaluate(self.node(leaves)).sum()) if leaves else None

    def node(self, leaves: list[Line]) -> Node:
        return repriced(self.alternative.scope, leaves, self.alternative.timeline.inflation)

    def fund_node(self, fund: str | None) -> Node:
        """For None, all funds together."""
        return self.node([line for line in self.leaves if fund in (None, fund_of(line))])

    @cached_property
    def account_nodes(self) -> list[Node]:
        members: dict[Account, list[Line]] = {account: [] for account in self.accounts}
        for line, account in zip(self.leaves, self._leaf_accounts, strict=True):
            members[account].append(line)
        return [self.node(each) for each in members.values()]

    def splits(self, leaves: Iterable[int]) -> bool:
        """Whether these leaves lie in more than one account."""
        return len({self._leaf_accounts[each] for each in leaves}) > 1

    def by_account(self, by_leaf: Array) -> Array:
        sums = {account: np.zeros(self.width) for account in self.accounts}
        for account, row in zip(self._leaf_accounts, by_leaf, strict=True):
            sums[account] += row
        return np.reshape(list(sums.values()), (len(sums), self.width))

    def fund_totals(self) -> dict[str, float]:
        """The plan over all years."""
        totals = self.by_account(self.planned).sum(axis=1)
        return {fund: float(totals[rows].sum()) for fund, rows in self.rows("fund").items()}

    def rows(self, part: str) -> dict[str, list[int]]:
        """The accounts of each "fund", or of each "group"."""
        rows: dict[str, list[int]] = {}
        for row, account in enumerate(self.accounts):
            rows.setdefault(getattr(account, part), []).append(row)
        return rows
