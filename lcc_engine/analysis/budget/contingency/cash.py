"""The cash of a budget's funds and costs in the draws."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lcc_engine.analysis.budget.contingency.moves import left_to_pay
from lcc_engine.analysis.budget.contingency.slices import in_slices
from lcc_engine.analysis.budget.ledger import Ledger, fund_of
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.formula.nodes import Node
from lcc_engine.model.evaluation.batch import Batch, Outcome
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close


class CashSlice:
    """The cash in some draws, as arrays of draws x years. What is certain has one row for all.

    Args:
        outcome: The values in those draws.
        ledger: Whose cash it is.
        held: The draws of the leaves that are held to what is spent, by their positions.
    """

    def __init__(self, outcome: Outcome, ledger: Ledger, held: Mapping[int, Array]) -> None:
        self.outcome = outcome
        self.size = len(outcome.valid)
        self._ledger = ledger
        self._held = held

    def of_leaf(self, row: int) -> Array:
        """The cash of the leaf at a position in the ledger."""
        if row in self._held:
            return self._held[row]
        return self.outcome(self._ledger.leaf_nodes[row])[:, 0]

    def of_fund(self, fund: str) -> Array:
        """The costs of a fund less its income."""
        cash = self.outcome(self._ledger.fund_nodes[fund])[:, 0]
        for row, held in self._held.items():
            if fund_of(self._ledger.leaves[row]) == fund:
                drawn = self.outcome(self._ledger.leaf_nodes[row])[:, 0]
                cash = np.where(close(cash, drawn), 0.0, cash - drawn) + held
        return cash

    def need(self, fund: str | None) -> Array:
        """What a fund must be given, or all funds for None. Income cannot take it below zero."""
        need: Array = np.zeros((1, self._ledger.year_count))
        for name in self._ledger.fund_nodes:
            if fund in (None, name):
                need = need + np.maximum(self.of_fund(name), 0)
        return need

    def summed(self, values: Array) -> Array:
        """The sum over the draws by year, in which a single row stands for each of them."""
        return np.asarray(np.broadcast_to(values, (self.size, values.shape[1])).sum(axis=0))


class DrawnCash:
    """Evaluates the cash of every fund for any draws, a slice at a time.

    Args:
        draws: The draws of the case.
        ledger: The cash of the alternative.
        first_open: The first year that is not sunk.
        spent: What is spent on each leaf that must be held to that, by its position.
        further: Other values that are wanted, such as leaves or ceilings.
    """

    def __init__(
        self,
        draws: MonteCarlo,
        ledger: Ledger,
        first_open: int,
        spent: Mapping[int, float],
        further: Sequence[Node],
    ) -> None:
        self._ledger = ledger
        self._first_open = first_open
        self._spent = spent
        held = [ledger.leaf_nodes[row] for row in spent]
        targets = [*ledger.fund_nodes.values(), *held, *further]
        variables = draws.variables
        self._batch = Batch(draws.model, targets, variables, drawn=variables, keeps_plans=True)

    def slices(self, positions: Array) -> Iterator[CashSlice]:
        """The cash at positions of variables x draws. The first invalid draw is refused."""
        ledger = self._ledger
        for chosen in in_slices(positions.shape[1], self._batch, ledger):
            outcome = self._batch.all_valid(positions[:, chosen])
            held = {}
            for row, spent in self._spent.items():
                drawn = outcome(ledger.leaf_nodes[row])[:, 0]
                held[row] = left_to_pay(drawn, ledger.planned[row], spent, self._first_open)
            yield CashSlice(outcome, ledger, held)
