"""The exact reliability of a system of independent components, from a block diagram, a fault tree or a network."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.structure import cut_sets, diagram_builder
from lcc_engine.ram.structure.cut_sets import Sets
from lcc_engine.ram.structure.diagram import Diagram
from lcc_engine.ram.structure.gate_diagram import gate_diagram
from lcc_engine.ram.structure.importance import Importance, measure_importance
from lcc_engine.ram.structure.logic import (
    BLOCK_KINDS,
    FAULT_KINDS,
    Gate,
    in_order_of_use,
    parse_blocks,
    parse_fault_tree,
)
from lcc_engine.ram.structure.network import network_diagram

__all__ = ["Importance", "Sets", "Structure"]

# Leaves room for a reliability and an unreliability that were integrated separately.
_LARGEST_MISMATCH = 1e-6
# Stands for -log(0): finite, and far above that of the smallest float.
_IMPOSSIBLE = 1e6
# Beyond this, seconds go into finding the cut sets, only for their unions to prove too large.
_MOST_NODES_FOR_FUSSELL_VESELY = 60_000


@dataclass(frozen=True, eq=False)
class Structure:
    """Which failures of components fail the system. A name that is repeated is one component.

    `components` are in order of first mention, which is their order on the last axis of every array. `is_coherent` says
    that no failure ever restores the system. A structure can be pickled, and shared between threads.
    """

    components: tuple[str, ...]
    is_coherent: bool
    _diagram: Diagram = field(repr=False)

    @classmethod
    def from_blocks(cls, blocks: Gate | str) -> "Structure":
        """From what must work, such as `series(a, parallel(b, c), k_of_n(2, d, e, f))`."""
        top = parse_blocks(blocks) if isinstance(blocks, str) else blocks
        components, diagram, _ = gate_diagram(top, {}, BLOCK_KINDS)
        return cls(components, True, diagram)

    @classmethod
    def from_fault_tree(
        cls, top: Gate | str, gates: Mapping[str, Gate | str] | None = None
    ) -> "Structure":
        """From what must fail, such as `or(a, and(b, c))`. A name under `top` that is not in `gates` is a component."""
        named = {name: _parsed_gate(name, gate) for name, gate in (gates or {}).items()}
        # Finds a cycle even among gates that the top does not use.
        in_order_of_use(Gate("or", tuple(named)), named)
        if isinstance(top, str) and top not in named:
            top = parse_fault_tree(top)
        components, diagram, negates = gate_diagram(top, named, FAULT_KINDS)
        coherent = not negates or diagram_builder.attempt(
            lambda builder: builder.is_monotone(diagram), diagram.order, diagram_builder.MOST_BYTES
        )
        return cls(components, bool(coherent), diagram)

    @classmethod
    def from_links(cls, links: Iterable[Sequence[str]]) -> "Structure":
        """From directed links between components. The system works while working ones lead from "in" to "out"."""
        components, diagram = network_diagram(links)
        return cls(components, True, diagram)

    @property
    def single_points(self) -> tuple[str, ...]:
        """The components whose failure fails the system, whatever the others do."""
        return tuple(self.components[each] for each in np.flatnonzero(self._diagram.sufficient()))

    def probabilities(
        self, unreliability: ArrayLike, reliability: ArrayLike | None = None
    ) -> tuple[Array, Array]:
        """The system's reliability and unreliability, each to full relative precision, over any leading axes.

        Give `reliability` too where it is so small that 1 - `unreliability` would lose it.
        """
        failed, working = self._aligned(unreliability, reliability)
        results = np.empty((2, math.prod(failed.shape[:-1])))
        for cases, chances, unknown in self._batches(failed, working):
            results[:, cases] = np.where(unknown, np.nan, self._diagram.outcomes(*chances))
        np.minimum(results, 1, out=results)
        return results[0].reshape(failed.shape[:-1]), results[1].reshape(failed.shape[:-1])

    def birnbaum(self, unreliability: ArrayLike, reliability: ArrayLike | None = None) -> Array:
        """For each component, the system's unreliability with it failed less that with it working, over any leading axes.

        This is a difference of floats, so a value under about 1e-16 of those two is lost. `importance` keeps it.
        """
        failed, working = self._aligned(unreliability, reliability)
        results = np.empty((math.prod(failed.shape[:-1]), len(self.components)))
        for cases, chances, unknown in self._batches(failed, working):
            results[cases] = np.where(unknown, np.nan, self._diagram.slopes(*chances)).T
        return (np.maximum(results, 0, out=results) if self.is_coherent else results).reshape(
            failed.shape
        )

    def importance(
        self, unreliability: ArrayLike, reliability: ArrayLike | None = None
    ) -> Importance:
        """Five measures of each component's importance, for one value of each component's unreliability."""
        failed, working = self._one_case(unreliability, reliability)
        if np.isnan(failed + working).any():
            return Importance(*np.full((5, len(failed)), np.nan))
        has_unions = (
            self.is_coherent and len(self._diagram.levels) <= _MOST_NODES_FOR_FUSSELL_VESELY
        )
        return measure_importance(
            self._diagram, self._cut_family if has_unions else None, failed, working
        )

    def cut_sets(self, most: int = 1000, unreliability: ArrayLike | None = None) -> Sets:
        """The minimal sets whose failure fails the system: the likeliest `most`, or without `unreliability` the smallest.

        Where the logic is not coherent, a set fails the system while all other components work, and a further failure
        may restore it. A search of over three million steps (a few seconds) is refused.
        """
        weights = [1.0] * len(self.components)
        if unreliability is not None:
            failed, _ = self._one_case(unreliability, None)
            if np.isnan(failed).any():
                raise ModelError(
                    "cannot rank cut sets by an unreliability that is NaN",
                    "Give every one, or none.",
                )
            weights = [-math.log(chance) if chance else _IMPOSSIBLE for chance in failed]
        return self._sets("cut", self._cut_family, weights, most)

    def path_sets(self, most: int = 1000) -> Sets:
        """The smallest `most` of the minimal sets whose working keeps the system working.

        Where the logic is not coherent, a set does so while all other components are failed. The bound is as for cut sets.
        """
        family = cut_sets.minimal_family(self._diagram.dual(), self.is_coherent)
        return self._sets("path", family, [1.0] * len(self.components), most)

    @cached_property
    def _cut_family(self) -> Diagram | None:
        return cut_sets.minimal_family(self._diagram, self.is_coherent)

    def _sets(self, kind: str, family: Diagram | None, weights: list[float], most: int) -> Sets:
        if not isinstance(most, Integral) or most < 0:
            raise ModelError(
                f"cannot list {most} {kind} sets", "Ask for a whole number, 0 or more."
            )
        bound = f"within {cut_sets.MOST_STEPS:,} steps"
        if family is None:
            remedy = "Look at a part of it. Its probability and importance do not need them."
            raise ModelError(f"is too large to find its minimal {kind} sets {bound}", remedy)
        if (found := cut_sets.lightest_sets(family, weights, most)) is None:
            raise ModelError(f"cannot list {most:,} minimal {kind} sets {bound}", "Ask for fewer.")
        return Sets(
            [tuple(self.components[each] for each in members) for members in found],
            cut_sets.count_sets(family),
        )

    def _aligned(
        self, unreliability: ArrayLike, reliability: ArrayLike | None
    ) -> tuple[Array, Array | None]:
        given = [
            np.asarray(each, dtype=float)
            for each in (unreliability, reliability)
            if each is not None
        ]
        count = len(self.components)
        if not given or any(each.shape[-1:] != (count,) for each in given):
            cause = f"has {count} components, but was given values of shape {' and '.join(str(each.shape) for each in given)}"
            raise ModelError(cause, "Put one value for each of `components` on the last axis.")
        if reliability is None:
            return given[0], None
        try:
            failed, working = np.broadcast_arrays(*given)
        except ValueError:
            raise ModelError(
                "was given reliabilities and unreliabilities of different shapes",
                "Make them alike.",
            ) from None
        return failed, working

    def _one_case(
        self, unreliability: ArrayLike, reliability: ArrayLike | None
    ) -> tuple[Array, Array]:
        failed, working = self._aligned(unreliability, reliability)
        if failed.ndim != 1:
            raise ModelError(
                f"takes one value for each component here, not shape {failed.shape}",
                "Pass one case at a time.",
            )
        _, chances, _ = next(self._batches(failed, working))
        return chances[0][:, 0], chances[1][:, 0]

    def _batches(
        self, failed: Array, working: Array | None
    ) -> Iterator[tuple[slice, tuple[Array, Array], Mask]]:
        """Some cases at a time: their checked chances of failing and working, as components x cases, and which hold NaN."""
        for cases in self._diagram.batches(math.prod(failed.shape[:-1])):
            down = self._checked(_columns(failed, cases), "an unreliability")
            if working is None:
                yield cases, (down, 1 - down), np.isnan(down.sum(axis=0))
                continue
            up = self._checked(_columns(working, cases), "a reliability")
            mismatch = np.abs(down + up - 1)
            if (wrong := mismatch > _LARGEST_MISMATCH).any():
                name = self.components[np.argwhere(wrong)[0, 0]]
                cause = f"gives {name} a reliability and an unreliability that do not add up to 1"
                raise ModelError(cause, "Give both for the same time, or only the unreliability.")
            yield cases, (down, up), np.isnan(mismatch.sum(axis=0))

    def _checked(self, chances: Array, what: str) -> Array:
        if chances.min(initial=0) >= 0 and chances.max(initial=1) <= 1:
            return chances
        if (wrong := (chances < -TOLERANCE) | (chances > 1 + TOLERANCE)).any():
            name = self.components[np.argwhere(wrong)[0, 0]]
            raise ModelError(
                f"gives {name} {what} of {chances[wrong][0]:g}", "A probability lies from 0 to 1."
            )
        return np.clip(chances, 0, 1)


def _columns(values: Array, cases: slice) -> Array:
    """Some cases as components x cases, without the full copy that reshaping a broadcast array would make."""
    count = math.prod(values.shape[:-1])
    if values.ndim <= 2 or values.flags.c_contiguous:
        return np.ascontiguousarray(values.reshape(count, values.shape[-1])[cases].T)
    return np.ascontiguousarray(
        values[np.unravel_index(np.arange(*cases.indices(count)), values.shape[:-1])].T
    )


def _parsed_gate(name: str, gate: Gate | str) -> Gate | str:
    try:
        return parse_fault_tree(gate) if isinstance(gate, str) else gate
    except ModelError as error:
        raise ModelError(f"has a gate, {name}, that {error.cause}", error.remedy) from None
