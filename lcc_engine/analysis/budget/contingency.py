"""What the draws say about a budget: its contingency, and the probability of passing a ceiling.

Every draw of every account and year would fill the memory. So draws are reduced a slice at a time,
and only the total of each is kept. Spreading the contingency evaluates some of them again.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.budget.record import Exceedance, Exposure
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.analysis.draws.work import in_parallel
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, across_years
from lcc_engine.model.evaluation.batch import Batch, Outcome
from lcc_engine.model.money.budget import Ceiling
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import ROUNDING, close
from lcc_engine.statistics.summaries import quantiles, varies

# The size of a slice: 64 MB of numbers.
_VALUES_AT_ONCE = 8_000_000


def excess(amounts: Array, ceiling: Array) -> Array:
    """How far each amount passes a ceiling. One that meets it but for rounding does not."""
    is_over = (amounts > ceiling) & ~close(amounts, ceiling)
    return np.where(is_over, amounts - ceiling, 0.0)


class _Tally(NamedTuple):
    """What is kept of some draws.

    Attributes:
        totals: The total of the open years in each draw.
        over_by_year: How many draws pass each ceiling in each year, as ceilings x years.
        over_in_any_year: How many draws pass each ceiling in at least one year.
    """

    totals: Array
    over_by_year: Array
    over_in_any_year: Array


class BudgetDraws:
    """The draws of one alternative's cash in its open years.

    Args:
        draws: The draws of the case.
        ledger: The cash of the alternative.
        first_open: The first year that is not sunk.
        ceilings: The ceilings to set each draw against.

    Attributes:
        exposure: How the total varies.
        exceedances: The probability of passing each ceiling, by its fund.
    """

    def __init__(
        self, draws: MonteCarlo, ledger: Ledger, first_open: int, ceilings: Sequence[Ceiling]
    ) -> None:
        self._draws = draws
        self._ledger = ledger
        self._first_open = first_open

        total = self._total_node()
        tally = self._tally(total, ceilings)
        self._totals = tally.totals
        self._point = ledger.alternative.graph.evaluate.number(total)
        # Costs and incomes may cancel, so the rounding of their sum follows their gross size.
        gross_size = float(np.abs(ledger.planned[:, first_open:]).sum())
        self._noise = ROUNDING * gross_size

        point_suffices = self._totals <= self._point + self._noise
        self.exposure = Exposure(varies(self._totals, gross_size), float(np.mean(point_suffices)))
        self.exceedances: dict[str | None, Exceedance] = {}
        for row, ceiling in enumerate(ceilings):
            applies = ledger.open_years_of(ceiling, first_open)
            self.exceedances[ceiling.fund] = Exceedance(
                by_year=np.where(applies, tally.over_by_year[row] / draws.samples, np.nan),
                in_any_year=float(tally.over_in_any_year[row] / draws.samples),
            )

    def contingency(self, confidence: float) -> Array:
        """The percentile of the total less its point estimate, spread over accounts x years."""
        percentile = quantiles(np.sort(self._totals), np.array([confidence])).item()
        gap = percentile - self._point
        if abs(gap) <= self._noise:
            return np.zeros((len(self._ledger.accounts), self._ledger.year_count))
        tail = self._totals >= percentile if gap > 0 else self._totals <= percentile
        return self._spread(gap, tail)

    def _total_node(self) -> Node:
        """The cash of all funds, summed over the open years."""
        alternative = self._ledger.alternative
        open_years = tuple(range(self._first_open, self._ledger.year_count))
        return across_years(
            operations.weighted_total,
            alternative.units.money,
            self._ledger.fund_node(None),
            alternative.timeline.mask(open_years),
        )

    def _tally(self, total: Node, ceilings: Sequence[Ceiling]) -> _Tally:
        """Evaluate every draw, keep its total, and count those that pass each ceiling."""
        ledger = self._ledger
        sampler = self._draws.sampler
        spending = [ledger.fund_node(ceiling.fund) for ceiling in ceilings]
        applies = [ledger.open_years_of(ceiling, self._first_open) for ceiling in ceilings]
        batch = self._batch([total, *spending, *(ceiling.node for ceiling in ceilings)])

        def tally_slice(outcome: Outcome) -> _Tally:
            by_year = np.zeros((len(ceilings), ledger.year_count))
            in_any_year = np.zeros(len(ceilings))
            for row, ceiling in enumerate(ceilings):
                overrun = excess(outcome(spending[row]), outcome(ceiling.node))[:, 0]
                # A certain fund under a certain ceiling has one row, which stands for every draw.
                shape = (len(outcome.valid), ledger.year_count)
                is_over = np.broadcast_to((overrun > 0) & applies[row], shape)
                by_year[row] = is_over.sum(axis=0)
                in_any_year[row] = is_over.any(axis=1).sum()
            return _Tally(outcome.numbers(total), by_year, in_any_year)

        def tally_block(block: int) -> _Tally:
            return _combined(map(tally_slice, self._slices(batch, sampler(block))))

        return _combined(in_parallel("Drawing", tally_block, sampler.blocks))

    def _spread(self, gap: float, tail: Mask) -> Array:
        """The gap, shared over accounts x years in proportion to their mean overrun in the tail.

        For a negative gap, it is their mean underrun. The overruns add up to at least the gap, so
        they are only ever scaled down, and no amount leaves its own range. Funds take their shares
        first and their groups second, so that a fund's request is the same in every view.
        """
        overruns = np.sign(gap) * self._mean_departures(tail)
        shares = np.zeros_like(overruns)
        for rows in self._ledger.fund_rows.values():
            shares[rows] = _netted(overruns[rows])
        # Adding zero turns -0.0 into 0.0.
        return np.asarray(gap * shares / shares.sum() + 0.0)

    def _mean_departures(self, chosen: Mask) -> Array:
        """The mean of the chosen draws less the point estimate, as accounts x years."""
        sampler = self._draws.sampler
        nodes = self._ledger.account_nodes()
        evaluate = self._ledger.alternative.graph.evaluate
        points = np.array([evaluate(node)[0, 0] for node in nodes])
        batch = self._batch(nodes)

        def sum_block(block: int) -> Array:
            start = block * sampler.block_size
            positions = sampler(block)[:, chosen[start : start + sampler.size(block)]]
            sums = np.zeros_like(points)
            for outcome in self._slices(batch, positions):
                for row, node in enumerate(nodes):
                    # A certain account has one row for all draws, so a plain sum would fall short.
                    departures = outcome(node)[:, 0] - points[row]
                    sums[row] += departures.mean(axis=0) * len(outcome.valid)
            return sums

        block_sums = in_parallel("Spreading contingency", sum_block, sampler.blocks)
        means = sum(block_sums, np.zeros_like(points)) / chosen.sum()
        means[:, : self._first_open] = 0
        return np.where(np.abs(means) > ROUNDING * np.abs(points), means, 0.0)

    def _batch(self, targets: Sequence[Node]) -> Batch:
        variables = self._draws.variables
        return Batch(self._draws.model, targets, variables, drawn=variables, keeps_plans=True)

    def _slices(self, batch: Batch, positions: Array) -> Iterator[Outcome]:
        """The outcome of some draws, a slice at a time. The first invalid draw is refused."""
        values_per_draw = (len(self._ledger.leaves) + len(batch.targets)) * self._ledger.year_count
        size = max(1, _VALUES_AT_ONCE // values_per_draw)
        for start in range(0, positions.shape[1], size):
            outcome = batch(positions[:, start : start + size])
            if not outcome.valid.all():
                raise batch.refusal(positions[:, start + np.argmin(outcome.valid)])
            yield outcome


def _combined(tallies: Iterator[_Tally]) -> _Tally:
    """One tally for the draws of several, of which there is at least one."""
    first = next(tallies)
    totals = [first.totals]
    over_by_year = first.over_by_year
    over_in_any_year = first.over_in_any_year
    for tally in tallies:
        totals.append(tally.totals)
        over_by_year = over_by_year + tally.over_by_year
        over_in_any_year = over_in_any_year + tally.over_in_any_year
    return _Tally(np.concatenate(totals), over_by_year, over_in_any_year)


def _netted(overruns: Array) -> Array:
    """The net overrun of a fund in each year, shared among those of its accounts that overrun.

    A year in which the fund as a whole does not overrun gets nothing.
    """
    shares = np.maximum(overruns, 0)
    net = overruns.sum(axis=0)
    gross = shares.sum(axis=0)
    np.divide(shares * net, gross, out=shares, where=net > 0)
    return np.where(net > ROUNDING * gross, shares, 0)
