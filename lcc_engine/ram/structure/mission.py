"""A system without repair: its chance of lasting. Arrays are draws x times x rows; a time of one is one `ageing`."""

from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.distributions import (
    Exponential,
    Gamma,
    LifeLaw,
    Lognormal,
    Normal,
    Weibull,
)
from lcc_engine.ram.standby.groups import standby_probabilities
from lcc_engine.ram.structure.layout import Block, Chances, Layout
from lcc_engine.ram.structure.voting import deciding_chances, for_each_mix, group_probabilities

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
                np.full(hazards.shape[:-1], 1 - block.probability),
                np.full(hazards.shape[:-1], block.probability),
            )
        if not block.has_spares:
            return Chances.of_hazard((self.quantity[..., rows] * hazards[..., rows]).sum(axis=-1))
        counts, units = self.quantity[..., rows], Chances.of_hazard(hazards[..., rows])
        if not block.standby:
            return Chances(*group_probabilities(counts, block.needed, *units))

        def waiting(mix: tuple[int, ...], times: Array, *columns: Array) -> tuple[Array, Array]:
            scales, shape, offset, dormant, switch, working, failed = columns
            if sum(mix) <= block.needed:
                return group_probabilities(
                    np.array(mix, dtype=float), block.needed, working, failed
                )
            laws = [
                scaled_law(
                    self.layout.laws[row], shape[..., kind], offset[..., kind], scales[..., kind]
                )
                for kind, row in enumerate(rows)
            ]
            return standby_probabilities(
                laws,
                mix,
                times,
                needed=block.needed,
                dormant=dormant[..., 0],
                switch=switch[..., 0],
            )

        columns = (
            1 / np.maximum(self.ageing, _SLOWEST),
            self.shape,
            self.offset,
            self.dormant,
            self.switch,
        )
        return Chances(
            *for_each_mix(counts, waiting, times, *(each[..., rows] for each in columns), *units)
        )

    def _states(self, times: Array, hazards: Array) -> list[Chances]:
        return [
            self.state(block, times, hazards) for block in (*self.layout.alone, *self.layout.shared)
        ]

    def hazard(self, times: Array) -> Array:
        """Minus the logarithm of the system's reliability, for draws x times."""
        hazards = self.unit_hazards(times)
        series = np.where(
            self.layout.in_series * self.quantity > 0, self.quantity * hazards, 0
        ).sum(axis=-1)
        return np.asarray(
            series
            + sum(part.chances.hazard for part in self.layout.parts(self._states(times, hazards)))
        )

    def stoppages(self) -> Array:
        """The system's hazard over the mission, shared among the rows by how likely each is to fail last."""
        times = np.ones((1, 1))
        hazards = self.unit_hazards(times)
        stoppages = np.where(self.layout.in_series > 0, self.quantity * hazards, 0)
        for part in self.layout.parts(self._states(times, hazards)):
            weights = np.zeros(hazards.shape)
            for block, state, sensitivity in zip(
                part.blocks, part.states, part.sensitivities(), strict=True
            ):
                weights[..., list(block.rows)] = (sensitivity * state.failed)[
                    ..., None
                ] * self._shares(block, state, hazards)
            stoppages = stoppages + part.chances.hazard[..., None] * _normalised(weights)
        return stoppages

    def _shares(self, block: Block, state: Chances, hazards: Array) -> Array:
        """The chance that each of a block's rows is the one whose failure ends it."""
        own = hazards[..., list(block.rows)]
        if len(block.rows) == 1:
            return np.ones(own.shape)
        units, counts = Chances.of_hazard(own), self.quantity[..., list(block.rows)]
        if not block.has_spares:
            return _normalised(counts * own)
        active = _normalised(counts * units.failed * deciding_chances(counts, block.needed, *units))
        if not block.standby:
            return active
        # Cold spares run out with the last units running, and a failed changeover mostly follows one of the first.
        through = np.cumsum(counts, axis=-1)
        first = _normalised(np.clip(block.needed - (through - counts), 0, counts) * own)
        last = _normalised(np.clip(block.needed - (through[..., -1:] - through), 0, counts) * own)
        dormant = self.dormant[..., block.rows[0], None]
        perfect = replace(self, switch=np.ones(self.switch.shape)).state(
            block, np.ones((1, 1)), hazards
        )
        exhausted = perfect.failed * self.switch[..., block.rows[0]] ** np.maximum(
            through[..., -1] - block.needed, 0
        )
        by_switch = np.maximum(state.failed - exhausted, 0)
        return _normalised(
            exhausted[..., None] * (dormant * active + (1 - dormant) * last)
            + by_switch[..., None] * first
        )


def _normalised(weights: Array) -> Array:
    total = weights.sum(axis=-1, keepdims=True)
    return np.asarray(weights / np.where(total > 0, total, 1))
