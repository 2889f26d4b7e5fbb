"""A system under repair in the long run: how much it is down, and how often it stops.

Units in a redundant part fail and are repaired independently. Parts in series add their ratios of
down time to up time, since nothing fails while the system is stopped.

Barlow and Proschan, Statistical Theory of Reliability and Life Testing, give both models.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.standby.groups import standby_outage
from lcc_engine.ram.structure.layout import Block, Layout, Part, Probabilities
from lcc_engine.ram.structure.voting import (
    deciding_probabilities,
    for_each_mix,
    group_probabilities,
)


class _LongRun(NamedTuple):
    """A block's shares of time up and down, and its failures per unit of elapsed time."""

    state: Probabilities
    frequency: Array


@dataclass(frozen=True)
class Outage:
    """A system whose units are repaired. Each array has rows on its last axis.

    Attributes:
        layout: How the rows make up the system.
        rates: The unplanned removals of all of a row's units, per unit of running time.
        odds: The time out of all of a row's units for any work, per unit of running time.
        quantity: The number of units.
        dormant: How fast a unit in standby fails, as a share of the running rate.
        switch: The probability that a changeover to a unit in standby succeeds.
        stand_in: The failure rate of a unit that stands in, as a share of that of one that always
            runs, which has worn more. None for 1.
        planned_rates: The planned removals, as `rates` are. None if there are none.
        planned_odds: Their part of `odds`.
    """

    layout: Layout
    rates: Array
    odds: Array
    quantity: Array
    dormant: Array
    switch: Array
    stand_in: Array | None = None
    planned_rates: Array | None = None
    planned_odds: Array | None = None

    def parts(self) -> list[Part]:
        """The redundant parts, with the availability and unavailability of each."""
        return list(self.layout.parts([long_run.state for long_run in self._blocks.values()]))

    def down_per_up(self) -> Array:
        """The system's down time per unit of up time: the sum of (1 - A) / A over its parts."""
        down = self.odds @ self.layout.in_series
        for part in self.parts():
            odds = part.probabilities.failed / part.probabilities.working
            down = down + odds * self._unplanned_share(part)
        return np.asarray(down)

    def stops_per_up(self) -> Array:
        """The system's failures per unit of up time.

        A part fails as often as the sum over its blocks of Birnbaum importance x failure frequency.
        """
        stops = self.rates @ self.layout.in_series
        for part in self.parts():
            for block, sensitivity in zip(part.blocks, part.sensitivities(), strict=True):
                frequency = self._blocks[block].frequency
                stops = stops + sensitivity * frequency / part.probabilities.working
        return stops

    def _unplanned_share(self, part: Part) -> Array | float:
        """The share of a part's stops that a failure completes.

        Planned work waits rather than take out the last unit that the system needs, so the other
        stops do not happen. Each block counts by its part in the stops. The chain of a standby
        group has left them out already.
        """
        if self.planned_odds is None or self.planned_rates is None:
            return 1.0
        repair_odds = self.odds - self.planned_odds
        repairs = 1 - self.planned_odds / np.where(self.odds > 0, self.odds, 1)
        # Of a planned removal and a repair that overlap, the longer more often came first.
        planned_length = self.planned_odds * self.rates
        both_lengths = planned_length + repair_odds * self.planned_rates
        planned_first = planned_length / np.where(both_lengths > 0, both_lengths, 1)
        unplanned = repairs * (repairs + 2 * (1 - repairs) * planned_first)
        all_stops = failure_stops = np.zeros(())
        for block, state, sensitivity in zip(
            part.blocks, part.states, part.sensitivities(), strict=True
        ):
            counts = self.quantity[..., list(block.rows)]
            units = counts.sum(axis=-1)
            share = (unplanned[..., list(block.rows)] * counts).sum(axis=-1) / np.maximum(units, 1)
            if part.structure is None and block.standby:
                return 1.0
            if part.structure is None:
                # An allocation tries quantities that leave no spare, where no work can wait.
                share = np.where(np.rint(units) > block.needed, share, 1.0)
            all_stops = all_stops + sensitivity * state.failed
            failure_stops = failure_stops + sensitivity * state.failed * share
        return np.where(all_stops > 0, failure_stops / np.where(all_stops > 0, all_stops, 1), 1.0)

    @cached_property
    def _blocks(self) -> dict[Block, _LongRun]:
        blocks = (*self.layout.alone, *self.layout.shared)
        return {block: self._long_run(block) for block in blocks}

    def _long_run(self, block: Block) -> _LongRun:
        rows = list(block.rows)
        counts = self.quantity[..., rows]
        rates = self.rates[..., rows]
        odds = self.odds[..., rows]
        series = _in_series(rates, odds)
        if not block.has_spares:
            return series

        unit_rates = rates / np.maximum(counts, 1)
        unit_odds = odds / np.maximum(counts, 1)
        if block.standby:
            group = self._in_standby(
                block, *self._running_and_waiting(block, unit_rates, unit_odds)
            )
        else:
            group = _all_running(block.needed, counts, unit_rates, unit_odds)

        # An allocation tries quantities that leave no spare.
        no_spare = np.rint(counts.sum(axis=-1)) == block.needed
        working = np.where(no_spare, series.state.working, group.state.working)
        failed = np.where(no_spare, series.state.failed, group.state.failed)
        frequency = np.where(no_spare, series.frequency, group.frequency)
        return _LongRun(Probabilities(working, failed), frequency)

    def _running_and_waiting(
        self, block: Block, rates: Array, odds: Array
    ) -> tuple[Array, Array, Array]:
        """The counts, rates and odds of a standby group's kinds of unit, from those of its rows.

        A row is two kinds if its units differ. Those that run while all work have its planned
        removals. Those that wait are younger, and are not taken out while they stand in.
        """
        rows = list(block.rows)
        counts = self.quantity[..., rows]
        stand_in, planned_rates, planned_odds = (
            np.full(counts.shape, default) if column is None else column[..., rows]
            for column, default in (
                (self.stand_in, 1.0),
                (self.planned_rates, 0.0),
                (self.planned_odds, 0.0),
            )
        )
        if (stand_in == 1).all() and not planned_odds.any():
            return counts, rates, odds

        running = np.clip(block.needed - (np.cumsum(counts, axis=-1) - counts), 0, counts)
        unplanned_odds = np.maximum(odds - planned_odds / np.maximum(counts, 1), 0)
        sharing = np.maximum(running, 1)
        return (
            _in_turn(running, counts - running),
            _in_turn(rates + planned_rates / sharing, rates * stand_in),
            _in_turn(unplanned_odds + planned_odds / sharing, unplanned_odds * stand_in),
        )

    def _changeover(self, block: Block) -> Array:
        """The probability that a changeover succeeds. A planned one always does."""
        first = block.rows[0]
        switch = self.switch[..., first]
        if self.planned_rates is None:
            return switch
        planned = self.planned_rates[..., first]
        running = np.minimum(block.needed / np.maximum(self.quantity[..., first], 1), 1)
        removals = planned + running * self.rates[..., first]
        return switch + (1 - switch) * planned / np.where(removals > 0, removals, 1)

    def _in_standby(self, block: Block, counts: Array, rates: Array, odds: Array) -> _LongRun:
        """A standby group, from the rate and the odds of one unit of each kind."""
        repair_times = odds / np.where(rates > 0, rates, 1)
        dormant = self.dormant[..., block.rows[0]]
        switch = self._changeover(block)
        solve = partial(_standby_mix, block.needed)
        down, frequency = for_each_mix(counts, solve, rates, repair_times, dormant, switch)
        return _LongRun(Probabilities(1 - down, down), frequency)


def _in_turn(first: Array, second: Array) -> Array:
    """The values of two arrays by turns, along the last axis."""
    return np.stack([first, second], axis=-1).reshape(*first.shape[:-1], -1)


def _in_series(rates: Array, odds: Array) -> _LongRun:
    """Rows of which any failure stops the block."""
    total_odds = odds.sum(axis=-1)
    return _LongRun(Probabilities.of_odds(total_odds), rates.sum(axis=-1) / (1 + total_odds))


def _all_running(needed: int, counts: Array, rates: Array, odds: Array) -> _LongRun:
    """A k-out-of-n group, from the rate and the odds of one unit of each kind."""
    units = Probabilities.of_odds(odds)
    deciding = deciding_probabilities(counts, needed, *units)
    frequency = (counts * deciding * units.working * rates).sum(axis=-1)
    return _LongRun(Probabilities(*group_probabilities(counts, needed, *units)), frequency)


def _standby_mix(
    needed: int,
    mix: tuple[int, ...],
    rates: Array,
    repair_times: Array,
    dormant: Array,
    switch: Array,
) -> tuple[Array, Array]:
    """Unavailability and failure frequency of a standby group with `mix` units of each kind."""
    if sum(mix) <= needed:
        # With too few units it is always down. With just enough, the caller takes it as a series.
        return np.ones(dormant.shape), np.zeros(dormant.shape)
    return standby_outage(rates, repair_times, mix, needed=needed, dormant=dormant, switch=switch)
