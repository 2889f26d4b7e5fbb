"""What the draws say about a budget: its contingency, and the chance of passing each ceiling.

Draws are reduced a slice at a time. Only the total of each is kept.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.analysis.draws.work import in_parallel
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, across_years
from lcc_engine.model.evaluation.batch import Batch, Outcome
from lcc_engine.model.money.budget import Ceiling
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import ROUNDING, close
from lcc_engine.statistics.summaries import quantiles, varies

_VALUES_AT_ONCE = 8_000_000


@dataclass(frozen=True)
class Exposure:
    varies: bool
    contingency: Array  # accounts x years
    point_chance: float  # that the point estimate is enough
    chances: dict[str | None, Array]  # by ceiling: for each year, and last for any year


def excess(amounts: Array, ceiling: Array) -> Array:
    return np.where((amounts > ceiling) & ~close(amounts, ceiling), amounts - ceiling, 0.0)


class BudgetDraws:
    """Of the years from `first_open` on; earlier ones are sunk."""

    def __init__(self, draws: MonteCarlo, ledger: Ledger, first_open: int) -> None:
        self._draws, self._ledger, self._first = draws, ledger, first_open
        self._evaluate = ledger.alternative.graph.evaluate

    def exposure(self, ceilings: Sequence[Ceiling], confidence: float | None) -> Exposure:
        ledger = self._ledger
        open_years = ledger.alternative.timeline.mask(tuple(range(self._first, ledger.width)))
        total = across_years(
            operations.weighted_total,
            ledger.alternative.units.money,
            ledger.fund_node(None),
            open_years,
        )
        totals, chances = self._sample(total, ceilings)
        point, size = (
            self._evaluate.number(total),
            float(np.abs(ledger.planned[:, self._first :]).sum()),
        )
        contingency: Array = np.zeros((len(ledger.accounts), ledger.width))
        if confidence is not None:
            percentile = quantiles(np.sort(totals), np.array([confidence])).item()
            if abs(gap := percentile - point) > ROUNDING * size:
                contingency = self._spread(
                    gap, totals >= percentile if gap > 0 else totals <= percentile
                )
        return Exposure(
            varies(totals, size),
            contingency,
            float(np.mean(totals <= point + ROUNDING * size)),
            chances,
        )

    def _batch(self, targets: Sequence[Node]) -> Batch:
        return Batch(self._draws.model, targets, self._draws.variables, self._draws.variables)

    def _slices(self, batch: Batch, positions: Array) -> Iterator[Outcome]:
        step = max(
            1,
            _VALUES_AT_ONCE
            // ((len(self._ledger.leaves) + len(batch.targets)) * self._ledger.width),
        )
        for start in range(0, positions.shape[1], step):
            outcome = batch(positions[:, start : start + step])
            if not outcome.valid.all():
                raise batch.refusal(positions[:, start + np.argmin(outcome.valid)])
            yield outcome

    def _sample(
        self, total: Node, ceilings: Sequence[Ceiling]
    ) -> tuple[Array, dict[str | None, Array]]:
        width, sampler = self._ledger.width, self._draws.sampler
        spending = [self._ledger.fund_node(each.fund) for each in ceilings]
        applies = [
            np.isin(np.arange(width), each.years) & (np.arange(width) >= self._first)
            for each in ceilings
        ]
        batch = self._batch([total, *spending, *(each.node for each in ceilings)])

        def reduced(block: int) -> tuple[Array, Array]:
            totals, counts = [], np.zeros((len(ceilings), width + 1))
            for outcome in self._slices(batch, sampler(block)):
                totals.append(outcome.numbers(total))
                for row, node, ceiling, years in zip(
                    counts, spending, ceilings, applies, strict=True
                ):
                    over = (excess(outcome(node), outcome(ceiling.node))[:, 0] > 0) & years
                    over = np.broadcast_to(over, (len(outcome.valid), width))
                    row += [*over.sum(axis=0), over.any(axis=1).sum()]
            return np.concatenate(totals), counts

        totals, counts = [], np.zeros((len(ceilings), width + 1))
        for part, counted in in_parallel("Drawing", reduced, sampler.blocks):
            totals.append(part)
            counts += counted
        chances: dict[str | None, Array] = {
            each.fund: row / sampler.samples for each, row in zip(ceilings, counts, strict=True)
        }
        return np.concatenate(totals), chances

    def _spread(self, gap: float, tail: Mask) -> Array:
        """In proportion to the mean overrun in the draws beyond the percentile (underrun, for a negative gap).

        Those overruns add up to at least the gap, so they are only ever scaled down, and no amount leaves its own
        range. Funds come first and their groups second, so that a fund's request is the same in every view.
        """
        overruns = np.sign(gap) * self._mean_departures(tail)
        shares = np.zeros_like(overruns)
        for rows in self._ledger.rows("fund").values():
            parts = np.maximum(overruns[rows], 0)
            net, gross = overruns[rows].sum(axis=0), parts.sum(axis=0)
            np.divide(parts * net, gross, out=parts, where=net > 0)
            shares[rows] = np.where(net > ROUNDING * gross, parts, 0)
        return np.asarray(gap * shares / shares.sum() + 0.0)

    def _mean_departures(self, chosen: Mask) -> Array:
        """From the point estimate, as accounts x years, over the chosen draws."""
        nodes, sampler = self._ledger.account_nodes, self._draws.sampler
        points, batch = np.array([self._evaluate(node)[0, 0] for node in nodes]), self._batch(nodes)

        def summed(block: int) -> Array:
            sums, start = np.zeros_like(points), block * sampler.block_size
            for outcome in self._slices(
                batch, sampler(block)[:, chosen[start : start + sampler.size(block)]]
            ):
                for row, node, point in zip(sums, nodes, points, strict=True):
                    row += (outcome(node)[:, 0] - point).mean(axis=0) * len(outcome.valid)
            return sums

        means = (
            sum(in_parallel("Spreading contingency", summed, sampler.blocks), np.zeros_like(points))
            / chosen.sum()
        )
        means[:, : self._first] = 0
        return np.where(np.abs(means) > ROUNDING * np.abs(points), means, 0.0)
