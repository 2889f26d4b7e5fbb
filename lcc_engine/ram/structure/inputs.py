"""Checks the probabilities that a structure is given, and hands them over a batch at a time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.structure.diagram import Diagram

# Leaves room for a reliability and an unreliability that were integrated separately.
_LARGEST_MISMATCH = 1e-6


class Batch(NamedTuple):
    """Some consecutive cases, checked and laid out as a diagram takes them.

    Attributes:
        cases: Their place among all the cases.
        failed: Probability that each component has failed, (components, cases).
        working: Probability that it works, (components, cases).
        unknown: Which of the cases hold a NaN.
    """

    cases: slice
    failed: Array
    working: Array
    unknown: Mask


class Inputs:
    """The unreliability of each component, and perhaps its reliability, in any number of cases.

    Attributes:
        shape: That of the values: cases on the leading axes, and components on the last.
        count: The number of cases.
    """

    def __init__(
        self, components: tuple[str, ...], unreliability: ArrayLike, reliability: ArrayLike | None
    ) -> None:
        self._components = components
        self._failed, self._working = _aligned(len(components), unreliability, reliability)
        self.shape = self._failed.shape
        self.count = math.prod(self.shape[:-1])

    def batches(self, diagram: Diagram) -> Iterator[Batch]:
        """All the cases, as many at a time as the diagram can take."""
        return map(self._batch, diagram.batches(self.count))

    def only_case(self) -> tuple[Array, Array]:
        """Each component's probabilities of having failed and of working. Refuses several cases."""
        if len(self.shape) != 1:
            raise ModelError(
                f"takes one value for each component here, not shape {self.shape}",
                "Pass one case at a time.",
            )
        batch = self._batch(slice(0, 1))
        return batch.failed[:, 0], batch.working[:, 0]

    def _batch(self, cases: slice) -> Batch:
        failed = self._in_range(_columns(self._failed, cases), "an unreliability")
        if self._working is None:
            return Batch(cases, failed, 1 - failed, np.isnan(failed.sum(axis=0)))

        working = self._in_range(_columns(self._working, cases), "a reliability")
        mismatch = np.abs(failed + working - 1)
        wrong = mismatch > _LARGEST_MISMATCH
        if wrong.any():
            raise ModelError(
                f"gives {self._first_named(wrong)} a reliability and an unreliability "
                "that do not add up to 1",
                "Give both for the same time, or only the unreliability.",
            )
        return Batch(cases, failed, working, np.isnan(mismatch.sum(axis=0)))

    def _in_range(self, probabilities: Array, what: str) -> Array:
        """The probabilities, moved into 0 to 1 if only rounding has taken them outside."""
        if probabilities.min(initial=0) >= 0 and probabilities.max(initial=1) <= 1:
            return probabilities
        wrong = (probabilities < -TOLERANCE) | (probabilities > 1 + TOLERANCE)
        if wrong.any():
            raise ModelError(
                f"gives {self._first_named(wrong)} {what} of {probabilities[wrong][0]:g}",
                "A probability lies from 0 to 1.",
            )
        return np.clip(probabilities, 0, 1)

    def _first_named(self, wrong: Mask) -> str:
        return self._components[int(np.argwhere(wrong)[0, 0])]


def _aligned(
    components: int, unreliability: ArrayLike, reliability: ArrayLike | None
) -> tuple[Array, Array | None]:
    """Both as arrays of one shape, with a value for each component on the last axis."""
    stated = [values for values in (unreliability, reliability) if values is not None]
    given = [np.asarray(values, dtype=float) for values in stated]
    if not given or any(values.shape[-1:] != (components,) for values in given):
        shapes = " and ".join(str(values.shape) for values in given)
        raise ModelError(
            f"has {components} components, but was given values of shape {shapes}",
            "Put one value for each of `components` on the last axis.",
        )
    if reliability is None:
        return given[0], None
    try:
        failed, working = np.broadcast_arrays(*given)
    except ValueError:
        raise ModelError(
            "was given reliabilities and unreliabilities of different shapes", "Make them alike."
        ) from None
    return failed, working


def _columns(values: Array, cases: slice) -> Array:
    """Some cases as (components, cases)."""
    count = math.prod(values.shape[:-1])
    if values.ndim <= 2 or values.flags.c_contiguous:
        rows = values.reshape(count, values.shape[-1])[cases]
    else:
        # Reshaping a broadcast array would copy all of it.
        rows = values[np.unravel_index(np.arange(*cases.indices(count)), values.shape[:-1])]
    return np.ascontiguousarray(rows.T)
