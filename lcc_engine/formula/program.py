"""The graph as a flat list of steps for many draws.

It runs the nodes' own operations. What does not vary is computed once, equal steps are shared between
alternatives, and each array is dropped after its last use. A program holds no nodes, so it can be sent to a worker.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lcc_engine.formula.operations import Operation
from lcc_engine.numerics.arrays import Array

Shape = tuple[int, int]  # rows and years

_VALUES_AT_ONCE = 600_000
_LARGEST_SHARED_CONSTANT = 2_000


class Step(NamedTuple):
    operation: Operation
    arguments: tuple[int, ...]
    options: Mapping[str, Any]


class Registers:
    """Numbered values: constants, the positions of the draws, and steps computed from those."""

    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self.constants: dict[int, Array] = {}
        self.inputs: dict[int, int] = {}
        self.steps: dict[int, Step] = {}
        self._known: dict[Hashable, int] = {}

    def _register(self, key: Hashable, shape: Sequence[int]) -> int:
        if key not in self._known:
            self._known[key] = len(self.shapes)
            self.shapes.append((shape[-2], shape[-1]))
        return self._known[key]

    def constant(self, value: Array) -> int:
        key = (
            (value.shape, value.tobytes()) if value.size <= _LARGEST_SHARED_CONSTANT else id(value)
        )
        register = self._register(key, value.shape)
        self.constants[register] = value
        return register

    def input(self, row: int) -> int:
        register = self._register(("input", row), (1, 1))
        self.inputs[register] = row
        return register

    def step(
        self,
        operation: Operation,
        arguments: Sequence[int],
        shape: Shape | None = None,
        **options: Any,
    ) -> int:
        """Without a shape, the result is as large as its arguments."""
        if all(each in self.constants for each in arguments):
            with np.errstate(all="ignore"):
                return self.constant(
                    operation(*(self.constants[each] for each in arguments), **options)
                )
        settings = tuple(
            (name, each if isinstance(each, Hashable) else id(each))
            for name, each in options.items()
        )
        broadcast = (
            np.broadcast_shapes(*{self.shapes[each] for each in arguments})
            if shape is None
            else shape
        )
        register = self._register((operation, tuple(arguments), settings), broadcast)
        self.steps[register] = Step(operation, tuple(arguments), options)
        return register


class Program:
    def __init__(self, registers: Registers, outputs: Sequence[int]) -> None:
        self._outputs = list(outputs)
        needed = set(outputs)
        self._steps: list[tuple[int, Step, set[int]]] = []
        for register in sorted(registers.steps, reverse=True):
            if register in needed:
                step = registers.steps[register]
                self._steps.append((register, step, set(step.arguments) - needed))
                needed.update(step.arguments)
        self._steps.reverse()
        self._constants = {
            register: value for register, value in registers.constants.items() if register in needed
        }
        self._inputs = {
            register: row for register, row in registers.inputs.items() if register in needed
        }
        widest = max(
            (math.prod(registers.shapes[register]) for register, _, _ in self._steps), default=1
        )
        self._chunk = max(1, _VALUES_AT_ONCE // max(widest, len(self._steps) // 50, 1))

    def __call__(self, positions: Array) -> list[Array]:
        """The outputs for positions of inputs x draws. An output that does not vary has one draw."""
        pieces = np.array_split(positions, -(-positions.shape[1] // self._chunk), axis=1)
        chunks = [self._run(piece) for piece in pieces]
        return [
            parts[0] if len(parts) == 1 or register in self._constants else _joined(parts, pieces)
            for register, parts in zip(self._outputs, zip(*chunks, strict=True), strict=True)
        ]

    def _run(self, positions: Array) -> list[Array]:
        values = self._constants | {
            register: positions[row, :, None, None] for register, row in self._inputs.items()
        }
        with np.errstate(all="ignore"):
            for register, (operation, arguments, options), finished in self._steps:
                values[register] = operation(*[values[each] for each in arguments], **options)
                for each in finished:
                    del values[each]
        return [values[register] for register in self._outputs]


def _joined(parts: Sequence[Array], pieces: Sequence[Array]) -> Array:
    shapes = [(piece.shape[1], *parts[0].shape[1:]) for piece in pieces]
    return np.concatenate(
        [np.broadcast_to(part, shape) for part, shape in zip(parts, shapes, strict=True)]
    )
