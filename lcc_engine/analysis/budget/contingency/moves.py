"""Finds the costs that an uncertain value moves between years, as a slip does."""

from dataclasses import dataclass, field

import numpy as np

from lcc_engine.analysis.budget.contingency.slices import in_slices
from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.model.evaluation.batch import Batch
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE, snap

# Prices differ between years, so what arrives is not quite what left. It must be this much of it.
_LEAST_MATCH = 0.5


@dataclass
class Movers:
    """The leaves whose money moves, by their positions in the ledger.

    Attributes:
        causes: The names of the uncertain values that move money between open years.
        within_open: The leaves whose money they move.
        across_sunk: The leaves whose money some value moves between sunk and open years.
    """

    causes: list[str] = field(default_factory=list)
    within_open: list[int] = field(default_factory=list)
    across_sunk: list[int] = field(default_factory=list)


def find_movers(draws: MonteCarlo, ledger: Ledger, first_open: int) -> Movers:
    """Move each uncertain value alone, and see which leaves gain in some years what others lose."""
    variables = draws.variables
    edge = 1 / (1 + draws.samples)
    levels = [edge, 0.2, 0.8, 1 - edge]
    varied = np.repeat(np.arange(len(variables)), len(levels))
    # NaN stands for the stated value.
    positions = np.full((len(variables), len(varied)), np.nan)
    positions[varied, np.arange(len(varied))] = np.tile(levels, len(variables))

    nodes = ledger.leaf_nodes
    batch = Batch(draws.model, nodes, variables, drawn=variables, held=True, keeps_plans=True)
    is_cause = np.zeros(len(varied), dtype=bool)
    within_open = set()
    across_sunk = set()
    for chosen in in_slices(len(varied), batch, ledger):
        outcome = batch(positions[:, chosen])
        for row, node in enumerate(nodes):
            planned = ledger.planned[row]
            changes = np.where(outcome.valid[:, None], outcome(node)[:, 0] - planned, 0.0)
            noise = TOLERANCE * np.abs(planned).sum()
            sunk, remaining = np.hsplit(changes, [first_open])
            if (moves := _is_move(remaining, noise)).any():
                within_open.add(row)
                is_cause[chosen] |= moves
            if _is_move(np.column_stack([sunk.sum(axis=1), remaining.sum(axis=1)]), noise).any():
                across_sunk.add(row)
    causes = [variables[index].name for index in np.unique(varied[is_cause])]
    return Movers(causes, sorted(within_open), sorted(across_sunk))


def _is_move(changes: Array, noise: float) -> Mask:
    """Whether the gains match the losses, for each row of an array of trials x periods."""
    gains = np.maximum(changes, 0).sum(axis=1)
    losses = np.maximum(-changes, 0).sum(axis=1)
    moved = np.minimum(gains, losses)
    return np.asarray((moved > noise) & (moved >= _LEAST_MATCH * np.maximum(gains, losses)))


def left_to_pay(drawn: Array, planned: Array, spent: float, first_open: int) -> Array:
    """The draws of a cost that moves between sunk and open years, held to what has happened.

    Money that is spent cannot slip, and what is not spent cannot have been paid early. So the
    share of each draw that falls in the open years is kept between that of the plan and that which
    is left after what was spent. The draw keeps its own price and its own open years.

    Args:
        drawn: The cash of the cost, as draws x years.
        planned: Its point estimate by year.
        spent: Its actuals in the sunk years, or its plan where it has none.
        first_open: The first year that is not sunk.
    """
    if (planned > 0).any() == (planned < 0).any():
        return drawn  # Shares mean nothing for a plan that is zero, or that changes its sign.
    planned_open = planned[first_open:] / planned.sum()
    unspent = float(np.clip(1 - snap(spent / planned.sum()), 0, 1))
    least, most = sorted([float(planned_open.sum()), unspent])

    totals = drawn.sum(axis=1, keepdims=True)
    shares = np.zeros_like(drawn[:, first_open:])
    np.divide(drawn[:, first_open:], totals, out=shares, where=totals != 0)
    # A draw that leaves nothing for the open years takes those of the plan.
    shares = np.where(shares.any(axis=1, keepdims=True), shares, planned_open)
    share = shares.sum(axis=1, keepdims=True)
    np.divide(shares * np.clip(share, least, most), share, out=shares, where=share != 0)
    return np.hstack([drawn[:, :first_open], shares * totals])
