"""A system without repair: its chance of lasting. Arrays are draws x times x rows; a time of one is one `ageing`."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.arrays import Array
from lcc_engine.ram.layout import Block, Chances, Layout
from lcc_engine.ram.life import Exponential, Gamma, LifeLaw, Lognormal, Normal, Weibull
from lcc_engine.ram.standby import standby_probabilities
from lcc_engine.ram.voting import deciding_chances, group_probabilities

_SLOWEST = 1e-150


def scaled_law(kind: str, shape: Array, offset: Array, scale: Array | float = 1.0) -> LifeLaw:
    """`shape` is sd / mean for a normal or lognormal law, and `offset` is location / scale."""
    match kind:
        case "weibull":
            return Weibull(scale, shape, offset * scale)
        case "gamma":
            return Gamma(scale, shape)
        case "normal":
            return Normal(scale, shape * scale)
        case "lognormal":
            return Lognormal(scale, shape * scale)
    return Exponential(1 / scale)


def added_hazard(law: LifeLaw, start: Array, ageing: Array) -> Array:
    """The expected failures of a unit that is working at age `start`, if repairs leave its age as it is."""
    return np.asarray(law.cumulative_hazard(start + ageing) - law.cumulative_hazard(start))


@dataclass(frozen=True)
class Mission:
    """Every unit works at the start. Ages are in multiples of each law's scale; each array is draws x 1 x rows."""

    layout: Layout
    ageing: Array
    start: Array
    shape: Array
    offset: Array
    quantity: Array
    dormant: Array
    switch: Array

    def unit_hazards(self, times: Array) -> Array:
        kinds = np.array(self.layout.laws)
        hazards = np.array(self.ageing * times[..., None])
        for kind in set(self.layout.laws) - {"exponential"}:
            rows = np.flatnonzero(kinds == kind)
            law = scaled_law(kind, self.shape[..., rows], self.offset[..., rows])
            hazards[..., rows] = added_hazard(law, self.start[..., rows], hazards[..., rows])
        return hazards

    def state(self, block: Block, times: Array, hazards: Array) -> Chances:
        rows = list(block.rows)
        if block.probability is not None:
            return Chances(
                np.full(hazards.shape[:-1], 1 - block.probability), np.full(hazards.shape[:-1], block.probability)
            )
        if not block.has_spares:
            return Chances.of_hazard((self.quantity[..., rows] * hazards[..., rows]).sum(axis=-1))
        if not block.standby or block.needed > sum(block.counts):
            return Chances(*group_probabilities(block.counts, block.needed, *Chances.of_hazard(hazards[..., rows])))
        scales = 1 / np.maximum(self.ageing, _SLOWEST)
        laws = [
            scaled_law(self.layout.laws[row], self.shape[..., row], self.offset[..., row], scales[..., row])
            for row in rows
        ]
        dormant, switch = self.dormant[..., rows[0]], self.switch[..., rows[0]]
        return Chances(
            *standby_probabilities(laws, block.counts, times, needed=block.needed, dormant=dormant, switch=switch)
        )

    def _states(self, times: Array, hazards: Array) -> list[Chances]:
        return [self.state(block, times, hazards) for block in (*self.layout.alone, *self.layout.shared)]

    def hazard(self, times: Array) -> Array:
        """Minus the logarithm of the system's reliability, for draws x times."""
        hazards = self.unit_hazards(times)
        series = np.where(self.layout.in_series * self.quantity > 0, self.quantity * hazards, 0).sum(axis=-1)
        return np.asarray(series + sum(part.chances.hazard for part in self.layout.parts(self._states(times, hazards))))

    def stoppages(self) -> Array:
        """The system's hazard over the mission, shared among the rows by how likely each is to fail last."""
        times = np.ones((1, 1))
        hazards = self.unit_hazards(times)
        stoppages = np.where(self.layout.in_series > 0, self.quantity * hazards, 0)
        for part in self.layout.parts(self._states(times, hazards)):
            weights = np.zeros(hazards.shape)
            for block, state, sensitivity in zip(part.blocks, part.states, part.sensitivities(), strict=True):
                weights[..., list(block.rows)] = (sensitivity * state.failed)[..., None] * self._shares(block, hazards)
            stoppages = stoppages + part.chances.hazard[..., None] * _normalised(weights)
        return stoppages

    def _shares(self, block: Block, hazards: Array) -> Array:
        units = Chances.of_hazard(hazards[..., list(block.rows)])
        weights = np.array(block.counts or 1.0) * np.ones(units.failed.shape)
        if not block.standby:
            weights *= units.failed * (deciding_chances(block.counts, block.needed, *units) if block.counts else 1)
        return _normalised(weights + 1e-300)


def _normalised(weights: Array) -> Array:
    total = weights.sum(axis=-1, keepdims=True)
    return np.asarray(weights / np.where(total > 0, total, 1))
