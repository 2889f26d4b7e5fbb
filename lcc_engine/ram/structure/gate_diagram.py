"""Turns a block diagram or a fault tree into a decision diagram of the system's failure."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lcc_engine.ram.structure.diagram import Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, Function, build
from lcc_engine.ram.structure.logic import Gate, check_kind, identity, in_order_of_use

# Gates whose heights differ by less than about this are left in the order written.
_LONG_CHAIN = 32


@dataclass(frozen=True)
class _Step:
    """A gate, with its inputs by number: first come the components, then the steps."""

    gate: Gate
    inputs: list[int]


def gate_diagram(
    top: Gate | str, gates: Mapping[str, Gate | str], kinds: tuple[str, ...]
) -> tuple[tuple[str, ...], Diagram, bool]:
    """Builds the decision diagram of a tree of gates.

    Args:
        top: The gate or name that stands for the system.
        gates: The named gates. Any other name is a component.
        kinds: The kinds of gate that are allowed.

    Returns:
        The components in order of first mention, the diagram, and whether any gate negates.
    """
    parts = in_order_of_use(top, gates)
    components = tuple(part for part in parts if isinstance(part, str) and part not in gates)
    numbers: dict[int | str, int] = {name: number for number, name in enumerate(components)}
    steps: list[_Step] = []
    for part in parts:
        if isinstance(part, Gate):
            check_kind(part.kind, kinds)
            numbers[identity(part)] = len(components) + len(steps)
            steps.append(_Step(part, [numbers[identity(child)] for child in part.inputs]))
        elif part in gates:
            numbers[part] = numbers[identity(gates[part])]
    diagram = build(lambda builder: _failure(builder, steps), _orders(len(components), steps))
    negates = any(step.gate.kind in ("not", "xor") for step in steps)
    return components, diagram, negates


def _failure(builder: Builder, steps: list[_Step]) -> Function:
    """The Boolean function of the last step's failure."""
    functions = [builder.failed[component] for component in range(len(builder.order))]
    uses_left = Counter(number for step in steps for number in step.inputs)
    for step in steps:
        # The list of inputs is not given a name, which would keep their nodes alive.
        functions.append(
            _gate_failure(builder, step.gate, [functions[number] for number in step.inputs])
        )
        for number in step.inputs:
            uses_left[number] -= 1
            if not uses_left[number]:
                # Lets CUDD reuse the nodes.
                functions[number] = None
    return functions[-1]


def _gate_failure(builder: Builder, gate: Gate, inputs: list[Function]) -> Function:
    """The Boolean function of a gate's failure, from those of its inputs."""
    if gate.kind == "not":
        return ~inputs[0]
    if gate.kind == "xor":
        return builder.odd(inputs)
    count = len(inputs)
    failures_needed = {
        "or": 1,
        "series": 1,
        "and": count,
        "parallel": count,
        "at_least": gate.k,
        "k_of_n": count - gate.k + 1,
    }
    return builder.at_least(failures_needed[gate.kind], inputs)


def _orders(count: int, steps: list[_Step]) -> Iterator[list[int]]:
    """Depth-first orders of the `count` components, which keep those of one gate together."""
    heights = [0] * count
    sizes = [1.0] * count
    for step in steps:
        heights.append(1 + max((heights[number] for number in step.inputs), default=0))
        sizes.append(sum(sizes[number] for number in step.inputs))
    # Components first, then gates as written. But a long chain goes last, or each of its links
    # would copy all the rest.
    yield _depth_first(count, steps, [math.ceil(height / _LONG_CHAIN) for height in heights])
    yield _depth_first(count, steps, sizes)


def _depth_first(count: int, steps: list[_Step], ranks: Sequence[float]) -> list[int]:
    """The components as a search from the top meets them, taking inputs of lower rank first."""
    seen: dict[int, None] = {}
    stack = [count + len(steps) - 1]
    while stack:
        number = stack.pop()
        if number in seen:
            continue
        seen[number] = None
        if number >= count:
            inputs = sorted(steps[number - count].inputs, key=lambda child: ranks[child])
            stack.extend(reversed(inputs))
    return [number for number in seen if number < count]
