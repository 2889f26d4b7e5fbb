"""Shares a contingency among funds, years and costs.

A cost that only slips overruns in one year what it underruns in another, and needs no more money.
So years are netted against each other at every level of the cost tree, from the leaves up to the
fund. The contingency is then handed down the same tree, to whatever still overruns.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING


class _Branch(NamedTuple):
    """The costs of one fund under one element of the cost tree.

    Attributes:
        rows: The positions of its leaves in the ledger.
        parts: The branches just under it. A leaf has none.
        overrun: The overrun of its total, placed in the years that cause it.
    """

    rows: Sequence[int]
    parts: list["_Branch"]
    overrun: Array


def shared_contingency(contingency: float, departures: Array, ledger: Ledger) -> Array:
    """The contingency as leaves x years.

    Each fund's share is in proportion to the overrun of its total. The overruns add up to at least
    the contingency, so they are only ever scaled down, and no total leaves its own range.

    Args:
        contingency: The amount to share. If it is negative, underruns stand in for overruns.
        departures: The mean of the draws beyond the percentile less the point estimate, as
            leaves x years.
        ledger: Whose leaves they are.
    """
    overruns = np.sign(contingency) * departures
    shares: Array = np.zeros_like(overruns)
    for rows in ledger.fund_leaves.values():
        fund = _branch(rows, 1, overruns, ledger)
        need = np.maximum(ledger.planned[rows].sum(axis=0), 0)
        if contingency < 0 and (fund.overrun > need).any():
            # A year cannot give up more than it requests, and the fund's own underrun never does.
            leaves = [_Branch([row], [], overruns[row]) for row in rows]
            fund = _Branch(rows, leaves, _netted(overruns[rows]))
        _hand_down(np.maximum(fund.overrun, 0), fund, shares)
    if not shares.any():
        return shares
    # Adding zero turns -0.0 into 0.0.
    return np.asarray(contingency * shares / shares.sum() + 0.0)


def _branch(rows: Sequence[int], depth: int, overruns: Array, ledger: Ledger) -> _Branch:
    """The branch of some leaves, whose paths agree in their first `depth` names."""
    if len(rows) == 1:
        return _Branch(rows, [], _netted(overruns[list(rows)]))
    members: dict[str | int, list[int]] = {}
    for row in rows:
        path = ledger.leaves[row].path
        name = path[depth] if depth < len(path) else row
        members.setdefault(name, []).append(row)
    parts = [_branch(own_rows, depth + 1, overruns, ledger) for own_rows in members.values()]
    return _Branch(rows, parts, _netted(np.array([part.overrun for part in parts])))


def _netted(overruns: Array) -> Array:
    """The sum of an array of parts x years, spread over the years that move the same way."""
    noise = ROUNDING * np.abs(overruns).sum()
    by_year = overruns.sum(axis=0)
    total = by_year.sum()
    leading = np.where(np.sign(total) * by_year > noise, by_year, 0.0)
    if abs(total) <= noise or not leading.any():
        return np.zeros(len(by_year))
    return np.asarray(total * leading / leading.sum())


def _hand_down(amounts: Array, branch: _Branch, shares: Array) -> None:
    """Give each year's amount to the leaves of a branch, by the overruns of its parts."""
    if not branch.parts:
        shares[branch.rows[0]] = amounts
        return
    weights = np.maximum([part.overrun for part in branch.parts], 0)
    np.divide(weights, weights.sum(axis=0), out=weights, where=weights > 0)
    for part, weight in zip(branch.parts, weights, strict=True):
        _hand_down(amounts * weight, part, shares)
