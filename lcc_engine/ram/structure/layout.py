"""How the rows of an item table make up a system.

A system is a series of parts. Each is a row, a redundant group, or the structure that joins the
blocks which fail it only together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array

if TYPE_CHECKING:
    from lcc_engine.ram.structure.structure import Structure


class Probabilities(NamedTuple):
    """The probabilities that something works and that it has failed.

    Both are kept, because either may be too small to get from the other.
    """

    working: Array
    failed: Array

    @classmethod
    def of_hazard(cls, hazard: Array) -> "Probabilities":
        """The probabilities after a cumulative hazard H: exp(-H) and 1 - exp(-H)."""
        return cls(np.exp(-hazard), -np.expm1(-hazard))

    @classmethod
    def of_odds(cls, odds: Array) -> "Probabilities":
        """The long-run shares of time up and down, for a ratio of down time to up time."""
        return cls(1 / (1 + odds), odds / (1 + odds))

    @property
    def hazard(self) -> Array:
        """The cumulative hazard -ln(working), taken from the smaller probability."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.failed < 0.5, -np.log1p(-self.failed), -np.log(self.working))


@dataclass(frozen=True)
class Block:
    """One item whose units must all work, a redundant group, or an event.

    Attributes:
        name: Its name in the structure.
        rows: The rows of the item table that it holds. An event has none.
        counts: In a group, the units of each row.
        needed: In a group, how many units must work.
        standby: Whether a group's spare units wait their turn, rather than run.
        probability: For an event, the probability that it occurs.
    """

    name: str
    rows: tuple[int, ...]
    counts: tuple[int, ...] = ()
    needed: int = 0
    standby: bool = False
    probability: float | None = None

    @property
    def is_plain(self) -> bool:
        """Whether it is one item, and not a group or an event."""
        return len(self.rows) == 1 and not self.counts

    @property
    def has_spares(self) -> bool:
        """Whether it is a group with more units than it needs."""
        return sum(self.counts) != self.needed


class Part(NamedTuple):
    """A redundant part of a system, in series with the others.

    Attributes:
        probabilities: That the part works, and that it has failed.
        blocks: Its blocks: one that stands alone, or all that share the structure.
        states: The probabilities of each of those blocks.
        structure: What joins the blocks, or None for one that stands alone.
        inputs: The probabilities of the structure's components, side by side on the last axis.
    """

    probabilities: Probabilities
    blocks: list[Block]
    states: list[Probabilities]
    structure: "Structure | None"
    inputs: Probabilities | None

    def sensitivities(self) -> list[Array]:
        """Birnbaum importance of each block: the probability that the part depends on it."""
        if self.structure is None or self.inputs is None:
            return [np.ones(self.probabilities.failed.shape)]
        birnbaum = self.structure.birnbaum(self.inputs.failed, self.inputs.working)
        position = {name: index for index, name in enumerate(self.structure.components)}
        return [np.maximum(birnbaum[..., position[block.name]], 0) for block in self.blocks]


@dataclass(frozen=True, eq=False)
class Layout:
    """The blocks of a system, and how they are joined.

    Attributes:
        laws: The family of each row's life distribution, such as "weibull".
        blocks: Every block. One that the structure does not name is in series with it.
        structure: What joins the blocks, or None if they are all in series.
    """

    laws: tuple[str, ...]
    blocks: tuple[Block, ...]
    structure: "Structure | None" = None

    @cached_property
    def shared(self) -> list[Block]:
        """The blocks that fail the structure only together with others."""
        if self.structure is None:
            return []
        names = set(self.structure.components) - set(self.structure.single_points)
        return [block for block in self.blocks if block.name in names]

    @cached_property
    def alone(self) -> list[Block]:
        """The other blocks that are not plain series: groups with spares, and events."""
        shared = set(self.shared)
        unshared = [block for block in self.blocks if block not in shared]
        return [block for block in unshared if block.has_spares or not block.rows]

    @cached_property
    def in_series(self) -> Array:
        """For each row, 1 if any failure of it stops the system, and otherwise 0."""
        marks = np.zeros(len(self.laws))
        redundant = {*self.shared, *self.alone}
        series = [block for block in self.blocks if block not in redundant]
        marks[[row for block in series for row in block.rows]] = 1
        return marks

    @property
    def is_series(self) -> bool:
        """Whether every failure stops the system, and nothing else does."""
        return bool(self.in_series.all()) and not (self.shared or self.alone)

    def parts(self, states: Sequence[Probabilities]) -> Iterator[Part]:
        """The parts beyond the plain series, from the states of `alone` and then of `shared`."""
        for block, state in zip(self.alone, states, strict=False):
            yield Part(state, [block], [state], None, None)
        if self.structure and self.shared:
            shared_states = list(states[len(self.alone) :])
            names = [block.name for block in self.shared]
            inputs = _side_by_side(self.structure, dict(zip(names, shared_states, strict=True)))
            whole = Probabilities(*self.structure.probabilities(inputs.failed, inputs.working))
            yield Part(whole, self.shared, shared_states, self.structure, inputs)


def _side_by_side(structure: "Structure", states: dict[str, Probabilities]) -> Probabilities:
    """The states of a structure's components on a new last axis. Those not given are working."""
    sound = Probabilities(np.ones(()), np.zeros(()))
    ordered = [states.get(name, sound) for name in structure.components]
    working = np.broadcast_arrays(*(state.working for state in ordered))
    failed = np.broadcast_arrays(*(state.failed for state in ordered))
    return Probabilities(np.stack(working, axis=-1), np.stack(failed, axis=-1))
