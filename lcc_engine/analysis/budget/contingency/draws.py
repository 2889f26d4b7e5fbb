"""Reduces the draws of a budget to its contingency, and to the probability of passing a limit.

Only the total of each draw is kept. Sharing the contingency, and setting the draws against the
request that it leads to, each evaluate them again.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.budget.contingency.cash import CashSlice, DrawnCash
from lcc_engine.analysis.budget.contingency.moves import find_movers
from lcc_engine.analysis.budget.contingency.percentile import percentile_of
from lcc_engine.analysis.budget.contingency.sharing import shared_contingency
from lcc_engine.analysis.budget.ledger import Ledger, fund_of
from lcc_engine.analysis.budget.record import Exceedance, Exposure, Moves, Profile, YearlyRisk
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.analysis.draws.work import in_parallel
from lcc_engine.formula.nodes import Node
from lcc_engine.model.money.budget import Ceiling
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import ROUNDING, close
from lcc_engine.statistics.summaries import varies


def excess(amounts: Array, ceiling: Array) -> Array:
    """How far each amount passes a ceiling. One that meets it but for rounding does not."""
    is_over = (amounts > ceiling) & ~close(amounts, ceiling)
    return np.where(is_over, amounts - ceiling, 0.0)


class _Tally(NamedTuple):
    """What is kept of some draws.

    Attributes:
        totals: What all funds need in the open years, in each draw.
        over_by_year: How many draws pass each ceiling in each year, as ceilings x years.
        over_in_any_year: How many draws pass each ceiling in at least one year.
    """

    totals: Array
    over_by_year: Array
    over_in_any_year: Array


class BudgetDraws:
    """The draws of what one alternative needs in its open years.

    Args:
        draws: The draws of the case.
        ledger: The cash of the alternative.
        spent: Its actuals, or its plan where it has none, as leaves x sunk years.
        ceilings: The ceilings to set each draw against.
        confidence: The share of the draws that the request is to cover, if one is asked for.

    Attributes:
        exposure: How the total varies.
        exceedances: The probability of passing each ceiling, by its fund.
        contingency: The percentile of the total less its point estimate, as leaves x years.
    """

    def __init__(
        self,
        draws: MonteCarlo,
        ledger: Ledger,
        spent: Array,
        ceilings: Sequence[Ceiling],
        confidence: float | None,
    ) -> None:
        self._draws = draws
        self._ledger = ledger
        self._first_open = first_open = spent.shape[1]
        self._movers = find_movers(draws, ledger, first_open)
        self._spent = {row: float(spent[row].sum()) for row in self._movers.across_sunk}
        self._planned = {
            fund: ledger.planned[rows].sum(axis=0) for fund, rows in ledger.fund_leaves.items()
        }

        tally = self._tally(ceilings)
        self._totals = tally.totals
        self._point = float(
            sum(np.maximum(cash[first_open:], 0).sum() for cash in self._planned.values())
        )
        # Costs and incomes may cancel, so the rounding of their sum follows their gross size.
        gross_size = float(np.abs(ledger.planned).sum())
        self._noise = ROUNDING * gross_size

        step = None
        self.contingency: Array = np.zeros_like(ledger.planned)
        if confidence is not None:
            percentile, step = percentile_of(self._totals, confidence, self._noise)
            self.contingency = self._up_to(percentile)
        self.exposure = Exposure(
            varies=varies(self._totals, gross_size),
            probability_point_suffices=float(np.mean(self._totals <= self._point + self._noise)),
            step=step,
            held=[ledger.leaves[row].name for row in self._spent],
        )
        self.exceedances: dict[str | None, Exceedance] = {}
        for row, ceiling in enumerate(ceilings):
            applies = ledger.open_years_of(ceiling, first_open)
            self.exceedances[ceiling.fund] = Exceedance(
                by_year=np.where(applies, tally.over_by_year[row] / draws.samples, np.nan),
                in_any_year=float(tally.over_in_any_year[row] / draws.samples),
            )

    def moves(self, funds: Mapping[str, Profile]) -> Moves | None:
        """Each year's need against its request, for the funds in which money moves, if any."""
        moving = {fund_of(self._ledger.leaves[row]) for row in self._movers.within_open}
        requests = {fund: funds[fund].request_by_year for fund in funds if fund in moving}
        if not requests:
            return None
        sampler = self._draws.sampler
        cash = self._cash([])

        def sum_block(block: int) -> Array:
            sums = np.zeros((len(requests), 3, self._ledger.year_count))
            for drawn in cash.slices(sampler(block)):
                for row, (fund, request) in enumerate(requests.items()):
                    need = drawn.need(fund)
                    overrun = np.where(need > request + self._noise, need - request, 0.0)
                    sums[row] += [drawn.summed(part) for part in (need, np.sign(overrun), overrun)]
            return sums

        sums = np.sum(list(in_parallel("Testing each year", sum_block, sampler.blocks)), axis=0)
        sums[:, :, : self._first_open] = np.nan
        risks = {}
        for fund, (needs, draws_over, overruns) in zip(requests, sums, strict=True):
            risks[fund] = YearlyRisk(
                mean=needs / self._draws.samples,
                probability_over=draws_over / self._draws.samples,
                mean_overrun=overruns / np.maximum(draws_over, 1),
            )
        return Moves(self._movers.causes, risks)

    def _up_to(self, percentile: float) -> Array:
        """The contingency that raises the point estimate to a percentile, as leaves x years."""
        gap = percentile - self._point
        if abs(gap) <= self._noise:
            return np.zeros_like(self._ledger.planned)
        # All the draws on one step belong to the tail, however their sums were rounded.
        tail = np.sign(gap) * (self._totals - percentile) >= -self._noise
        return shared_contingency(gap, self._mean_departures(tail), self._ledger)

    def _tally(self, ceilings: Sequence[Ceiling]) -> _Tally:
        """Evaluate every draw, keep its total, and count those that pass each ceiling."""
        ledger = self._ledger
        sampler = self._draws.sampler
        applies = [ledger.open_years_of(ceiling, self._first_open) for ceiling in ceilings]
        cash = self._cash([ceiling.node for ceiling in ceilings])

        def tally_slice(drawn: CashSlice) -> _Tally:
            by_year = np.zeros((len(ceilings), ledger.year_count))
            in_any_year = np.zeros(len(ceilings))
            for row, ceiling in enumerate(ceilings):
                overrun = excess(drawn.need(ceiling.fund), drawn.outcome(ceiling.node)[:, 0])
                # A certain fund under a certain ceiling has one row, which stands for every draw.
                shape = (drawn.size, ledger.year_count)
                is_over = np.broadcast_to((overrun > 0) & applies[row], shape)
                by_year[row] = is_over.sum(axis=0)
                in_any_year[row] = is_over.any(axis=1).sum()
            totals = drawn.need(None)[:, self._first_open :].sum(axis=1)
            return _Tally(np.broadcast_to(totals, drawn.size), by_year, in_any_year)

        def tally_block(block: int) -> _Tally:
            return _combined(map(tally_slice, cash.slices(sampler(block))))

        return _combined(in_parallel("Drawing", tally_block, sampler.blocks))

    def _mean_departures(self, chosen: Mask) -> Array:
        """What each leaf adds to its fund's need, on average in the chosen draws, by year."""
        ledger = self._ledger
        sampler = self._draws.sampler
        cash = self._cash(ledger.leaf_nodes)

        def sum_block(block: int) -> Array:
            start = block * sampler.block_size
            positions = sampler(block)[:, chosen[start : start + sampler.size(block)]]
            sums = np.zeros_like(ledger.planned)
            for drawn in cash.slices(positions):
                for fund, rows in ledger.fund_leaves.items():
                    felt = _share_felt(drawn.of_fund(fund), self._planned[fund])
                    for row in rows:
                        departures = drawn.of_leaf(row) - ledger.planned[row]
                        if departures.any():
                            sums[row] += drawn.summed(felt * departures)
            return sums

        block_sums = in_parallel("Spreading contingency", sum_block, sampler.blocks)
        means = sum(block_sums, np.zeros_like(ledger.planned)) / chosen.sum()
        means[:, : self._first_open] = 0
        return np.where(np.abs(means) > ROUNDING * np.abs(ledger.planned), means, 0.0)

    def _cash(self, further: Sequence[Node]) -> DrawnCash:
        return DrawnCash(self._draws, self._ledger, self._first_open, self._spent, further)


def _share_felt(drawn: Array, planned: Array) -> Array:
    """The share of a change in a fund's cash that changes its need, and not just its surplus."""
    change = drawn - planned
    share = np.where(drawn >= 0, 1.0, 0.0)
    np.divide(np.maximum(drawn, 0) - np.maximum(planned, 0), change, out=share, where=change != 0)
    return share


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
