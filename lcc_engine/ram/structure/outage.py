"""A system under repair: how much it is down, and how often it stops. Rows are on the last axis.

Units in a redundant part fail and are repaired independently. Parts in series add their ratios of down
time to up time, since nothing fails while the system is stopped.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.standby.groups import standby_outage
from lcc_engine.ram.structure.layout import Block, Chances, Layout, Part
from lcc_engine.ram.structure.voting import deciding_chances, for_each_mix, group_probabilities


@dataclass(frozen=True)
class Outage:
    """`rates` and `odds` are the removals and the time out of all of a row's units, per unit of running time."""

    layout: Layout
    rates: Array
    odds: Array
    quantity: Array
    dormant: Array
    switch: Array

    def _figures(self, block: Block) -> tuple[Chances, Array]:
        """A block's state in the long run, and how often it fails."""
        rows = list(block.rows)
        counts, rates, odds = self.quantity[..., rows], self.rates[..., rows], self.odds[..., rows]
        whole = odds.sum(axis=-1)
        in_series = Chances(1 / (1 + whole), whole / (1 + whole)), rates.sum(axis=-1) / (1 + whole)
        if not block.has_spares:
            return in_series
        state, frequency = (self._waiting if block.standby else self._active)(
            block, counts, *(each / np.maximum(counts, 1) for each in (rates, odds))
        )
        # An allocation tries quantities that leave no spare.
        bare = np.rint(counts.sum(axis=-1)) == block.needed
        state = Chances(*(np.where(bare, *pair) for pair in zip(in_series[0], state, strict=True)))
        return state, np.where(bare, in_series[1], frequency)

    def _active(
        self, block: Block, counts: Array, rates: Array, odds: Array
    ) -> tuple[Chances, Array]:
        units = Chances(1 / (1 + odds), odds / (1 + odds))
        frequency = (
            counts * deciding_chances(counts, block.needed, *units) * units.working * rates
        ).sum(axis=-1)
        return Chances(*group_probabilities(counts, block.needed, *units)), frequency

    def _waiting(
        self, block: Block, counts: Array, rates: Array, odds: Array
    ) -> tuple[Chances, Array]:
        def solve(
            mix: tuple[int, ...], rates: Array, times: Array, dormant: Array, switch: Array
        ) -> tuple[Array, Array]:
            if sum(mix) <= block.needed:
                return np.ones(dormant.shape), np.zeros(dormant.shape)
            return standby_outage(
                rates, times, mix, needed=block.needed, dormant=dormant, switch=switch
            )

        times, first = odds / np.where(rates > 0, rates, 1), block.rows[0]
        down, frequency = for_each_mix(
            counts, solve, rates, times, self.dormant[..., first], self.switch[..., first]
        )
        return Chances(1 - down, down), frequency

    @cached_property
    def _blocks(self) -> dict[Block, tuple[Chances, Array]]:
        return {block: self._figures(block) for block in (*self.layout.alone, *self.layout.shared)}

    def parts(self) -> list[Part]:
        return list(self.layout.parts([state for state, _ in self._blocks.values()]))

    def down_per_up(self) -> Array:
        redundant = sum(part.chances.failed / part.chances.working for part in self.parts())
        return np.asarray(self.odds @ self.layout.in_series + redundant)

    def stops_per_up(self) -> Array:
        stops = self.rates @ self.layout.in_series
        for part in self.parts():
            for block, sensitivity in zip(part.blocks, part.sensitivities(), strict=True):
                stops = stops + sensitivity * self._blocks[block][1] / part.chances.working
        return stops
