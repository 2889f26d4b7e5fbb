"""The graph as a flat list of steps, to be run for many draws at once.

A program runs the nodes' own operations. What does not vary is computed once, equal steps are
shared between alternatives, and each array is dropped after its last use. A program holds no
nodes, so it can be sent to a worker.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lcc_engine.formula.operations import Operation
from lcc_engine.numerics.arrays import Array

Shape = tuple[int, int]  # rows and years
# For each input, a number for each draw, or an array of draws x rows x years. A matrix of
# inputs x draws will do. An input with one draw holds for all.
Inputs = Sequence[Array] | Array

_VALUES_AT_ONCE = 600_000
_LARGEST_SHARED_CONSTANT = 2_000
# About this many steps are run for each array that is alive at one time.
_STEPS_FOR_A_LIVE_ARRAY = 50


class Step(NamedTuple):
    """An operation, and the registers that hold its arguments."""

    operation: Operation
    arguments: tuple[int, ...]
    options: Mapping[str, Any]


class Registers:
    """Numbered values: constants, inputs, and steps computed from those.

    Asking twice for the same value gives the same number.
    """

    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self.constants: dict[int, Array] = {}
        self.inputs: dict[int, int] = {}
        self.steps: dict[int, Step] = {}
        self._known: dict[Hashable, int] = {}

    def constant(self, value: Array) -> int:
        """The register of a value that is the same in every draw."""
        key: Hashable = id(value)
        if value.size <= _LARGEST_SHARED_CONSTANT:
            key = (value.shape, value.tobytes())
        register = self._register(key, value.shape)
        self.constants[register] = value
        return register

    def input(self, index: int, shape: Shape) -> int:
        """The register of one of the program's inputs."""
        register = self._register(("input", index), shape)
        self.inputs[register] = index
        return register

    def step(
        self,
        operation: Operation,
        arguments: Sequence[int],
        shape: Shape | None = None,
        **options: Any,
    ) -> int:
        """The register of an operation's result, which by default is as large as its arguments."""
        if all(argument in self.constants for argument in arguments):
            values = [self.constants[argument] for argument in arguments]
            with np.errstate(all="ignore"):
                return self.constant(operation(*values, **options))
        settings = tuple((name, _identity(option)) for name, option in options.items())
        size = shape or np.broadcast_shapes(*{self.shapes[argument] for argument in arguments})
        register = self._register((operation, tuple(arguments), settings), size)
        self.steps[register] = Step(operation, tuple(arguments), options)
        return register

    def _register(self, key: Hashable, shape: Sequence[int]) -> int:
        if key not in self._known:
            self._known[key] = len(self.shapes)
            self.shapes.append((shape[-2], shape[-1]))
        return self._known[key]


def _identity(option: object) -> Hashable:
    return option if isinstance(option, Hashable) else id(option)


class Program:
    """The steps that some outputs need, in order."""

    def __init__(self, registers: Registers, outputs: Sequence[int]) -> None:
        self._outputs = list(outputs)
        needed = set(outputs)
        # Each step with its register, and the registers that it is the last to use.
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
            register: index for register, index in registers.inputs.items() if register in needed
        }
        sizes = [math.prod(registers.shapes[register]) for register, _, _ in self._steps]
        values_a_draw = max(1, len(self._steps) // _STEPS_FOR_A_LIVE_ARRAY, *sizes)
        self._draws_at_once = max(1, _VALUES_AT_ONCE // values_a_draw)

    def __call__(self, inputs: Inputs) -> list[Array]:
        """Each output as draws x rows x years. One that does not vary has a single draw."""
        draws = count_draws(inputs)
        pieces = max(1, math.ceil(draws / self._draws_at_once))
        ends = [draws * piece // pieces for piece in range(pieces + 1)]
        chunks = [self._run(inputs, slice(start, stop)) for start, stop in pairwise(ends)]
        if len(chunks) == 1:
            return chunks[0]
        outputs = []
        for register, parts in zip(self._outputs, zip(*chunks, strict=True), strict=True):
            if register in self._constants:
                outputs.append(parts[0])
            else:
                outputs.append(_joined(parts, np.diff(ends).tolist()))
        return outputs

    def _run(self, inputs: Inputs, draws: slice) -> list[Array]:
        values = dict(self._constants)
        for register, index in self._inputs.items():
            given = some_draws(inputs[index], draws)
            values[register] = given[:, None, None] if given.ndim == 1 else given
        # Undefined values are found afterwards, and only where they matter.
        with np.errstate(all="ignore"):
            for register, (operation, arguments, options), finished in self._steps:
                operands = [values[argument] for argument in arguments]
                values[register] = operation(*operands, **options)
                for spent in finished:
                    del values[spent]
        return [values[register] for register in self._outputs]


def count_draws(inputs: Inputs) -> int:
    """The number of draws that the inputs hold."""
    if isinstance(inputs, np.ndarray):
        return int(inputs.shape[1])
    return max(map(len, inputs), default=1)


def some_draws(values: Array, draws: slice | np.ndarray) -> Array:
    """Some draws of one input. An input with a single draw holds for them all."""
    return values if len(values) == 1 else values[draws]


def _joined(parts: Sequence[Array], sizes: Sequence[int]) -> Array:
    shapes = [(size, *parts[0].shape[1:]) for size in sizes]
    return np.concatenate(
        [np.broadcast_to(part, shape) for part, shape in zip(parts, shapes, strict=True)]
    )
