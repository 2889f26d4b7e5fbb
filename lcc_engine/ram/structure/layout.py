"""How the rows of an item table make up a system: parts in series, each a row, a redundant group or a diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array

if TYPE_CHECKING:
    from lcc_engine.ram.structure.structure import Structure


class Chances(NamedTuple):
    """Both are kept, because either may be too small to get from the other."""

    working: Array
    failed: Array

    @classmethod
    def of_hazard(cls, hazard: Array) -> "Chances":
        return cls(np.exp(-hazard), -np.expm1(-hazard))

    @property
    def hazard(self) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.failed < 0.5, -np.log1p(-self.failed), -np.log(self.working))


@dataclass(frozen=True)
class Block:
    """One item whose units must all work, a group with `counts` of each row, or an event of a given probability."""

    name: str
    rows: tuple[int, ...]
    counts: tuple[int, ...] = ()
    needed: int = 0
    standby: bool = False
    probability: float | None = None

    @property
    def is_plain(self) -> bool:
        return len(self.rows) == 1 and not self.counts

    @property
    def has_spares(self) -> bool:
        return sum(self.counts) != self.needed


class Part(NamedTuple):
    chances: Chances
    blocks: list[Block]
    states: list[Chances]
    structure: "Structure | None"
    inputs: Chances | None

    def sensitivities(self) -> list[Array]:
        """For each block, the chance that the part stands or falls with it."""
        if self.structure is None or self.inputs is None:
            return [np.ones(self.chances.failed.shape)]
        birnbaum = self.structure.birnbaum(self.inputs.failed, self.inputs.working)
        position = {name: index for index, name in enumerate(self.structure.components)}
        return [np.maximum(birnbaum[..., position[block.name]], 0) for block in self.blocks]


@dataclass(frozen=True, eq=False)
class Layout:
    """A block that the structure does not name is in series with it."""

    laws: tuple[str, ...]  # for each row
    blocks: tuple[Block, ...]
    structure: "Structure | None" = None

    @cached_property
    def shared(self) -> list[Block]:
        """The blocks that fail the structure only together with others."""
        names = (
            set(self.structure.components) - set(self.structure.single_points)
            if self.structure
            else set()
        )
        return [block for block in self.blocks if block.name in names]

    @cached_property
    def alone(self) -> list[Block]:
        """The other blocks that are not plain series: groups with spares, and events."""
        shared = set(self.shared)
        return [
            block
            for block in self.blocks
            if block not in shared and (block.has_spares or not block.rows)
        ]

    @cached_property
    def in_series(self) -> Array:
        """One for each row of which any failure stops the system."""
        marks = np.zeros(len(self.laws))
        apart = {*self.shared, *self.alone}
        marks[[row for block in self.blocks if block not in apart for row in block.rows]] = 1
        return marks

    @property
    def is_series(self) -> bool:
        return bool(self.in_series.all()) and not (self.shared or self.alone)

    def parts(self, states: Sequence[Chances]) -> Iterator[Part]:
        """The parts beyond the plain series, from the states of `alone` and then `shared`."""
        for block, state in zip(self.alone, states, strict=False):
            yield Part(state, [block], [state], None, None)
        if self.structure and self.shared:
            own = list(states[len(self.alone) :])
            inputs = self.inputs(dict(zip((block.name for block in self.shared), own, strict=True)))
            yield Part(
                Chances(*self.structure.probabilities(inputs.failed, inputs.working)),
                self.shared,
                own,
                self.structure,
                inputs,
            )

    def inputs(self, states: dict[str, Chances]) -> Chances:
        """The components of the structure side by side; those not given are working."""
        sound = Chances(np.ones(()), np.zeros(()))
        ordered = [
            states.get(name, sound)
            for name in (self.structure.components if self.structure else ())
        ]
        return Chances(
            *(np.stack(np.broadcast_arrays(*side), axis=-1) for side in zip(*ordered, strict=True))
        )
