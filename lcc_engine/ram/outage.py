"""A system under repair: how much it is down, and how often it stops. Rows are on the last axis.

Units in a redundant part fail and are repaired independently. Parts in series add their ratios of down
time to up time, since nothing fails while the system is stopped.
"""

from dataclasses import dataclass

import numpy as np

from lcc_engine.arrays import Array
from lcc_engine.ram.layout import Block, Chances, Layout, Part
from lcc_engine.ram.standby import standby_outage
from lcc_engine.ram.voting import deciding_chances, group_probabilities


@dataclass(frozen=True)
class Outage:
    """`rates` and `odds` are the removals and the time out of all of a row's units, per unit of running time."""

    layout: Layout
    rates: Array
    odds: Array
    dormant: Array
    switch: Array

    def _units(self, block: Block) -> tuple[Array, Chances]:
        rows, counts = list(block.rows), np.maximum(block.counts, 1)
        odds = self.odds[..., rows] / counts
        return self.rates[..., rows] / counts, Chances(1 / (1 + odds), odds / (1 + odds))

    def _standby(self, block: Block) -> tuple[Array, Array]:
        rows = list(block.rows)
        rates = self.rates[..., rows]
        times = self.odds[..., rows] / np.where(rates > 0, rates, 1)
        dormant, switch = self.dormant[..., rows[0]], self.switch[..., rows[0]]
        return standby_outage(
            self._units(block)[0], times, block.counts, needed=block.needed, dormant=dormant, switch=switch
        )

    def _state(self, block: Block) -> Chances:
        if not block.has_spares:
            odds = self.odds[..., list(block.rows)].sum(axis=-1)
            return Chances(1 / (1 + odds), odds / (1 + odds))
        if block.standby and block.needed < sum(block.counts):
            down = self._standby(block)[0]
            return Chances(1 - down, down)
        return Chances(*group_probabilities(block.counts, block.needed, *self._units(block)[1]))

    def _frequency(self, block: Block, state: Chances) -> Array:
        if not block.has_spares:
            return np.asarray(state.working * self.rates[..., list(block.rows)].sum(axis=-1))
        if block.standby and block.needed < sum(block.counts):
            return self._standby(block)[1]
        rates, units = self._units(block)
        deciding = deciding_chances(block.counts, block.needed, *units)
        return np.asarray((np.array(block.counts) * deciding * units.working * rates).sum(axis=-1))

    def parts(self) -> list[Part]:
        return list(self.layout.parts([self._state(block) for block in (*self.layout.alone, *self.layout.shared)]))

    def down_per_up(self) -> Array:
        redundant = sum(part.chances.failed / part.chances.working for part in self.parts())
        return np.asarray(self.odds @ self.layout.in_series + redundant)

    def stops_per_up(self) -> Array:
        stops = self.rates @ self.layout.in_series
        for part in self.parts():
            for block, state, sensitivity in zip(part.blocks, part.states, part.sensitivities(), strict=True):
                stops = stops + sensitivity * self._frequency(block, state) / part.chances.working
        return stops
