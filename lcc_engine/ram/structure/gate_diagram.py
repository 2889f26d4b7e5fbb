"""Turns a block diagram or a fault tree into a decision diagram of the system's failure."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lcc_engine.ram.structure.diagram import Diagram
from lcc_engine.ram.structure.diagram_builder import Builder, Function, build
from lcc_engine.ram.structure.logic import Gate, check_kind, identity, in_order_of_use

_LONG_CHAIN = 32


@dataclass(frozen=True)
class _Step:
    """A gate, with its inputs by number: first come the components, then the steps."""

    gate: Gate
    inputs: list[int]


def gate_diagram(
    top: Gate | str, gates: Mapping[str, Gate | str], kinds: tuple[str, ...]
) -> tuple[tuple[str, ...], Diagram, bool]:
    """The components under `top`, the diagram, and whether any gate negates."""
    parts = in_order_of_use(top, gates)
    components = tuple(part for part in parts if isinstance(part, str) and part not in gates)
    numbers: dict[int | str, int] = {name: number for number, name in enumerate(components)}
    steps: list[_Step] = []
    for part in parts:
        if isinstance(part, Gate):
            check_kind(part.kind, kinds)
            numbers[identity(part)] = len(components) + len(steps)
            steps.append(_Step(part, [numbers[identity(each)] for each in part.inputs]))
        elif part in gates:
            numbers[part] = numbers[identity(gates[part])]
    diagram = build(lambda builder: _failure(builder, steps), _orders(len(components), steps))
    return components, diagram, any(step.gate.kind in ("not", "xor") for step in steps)


def _failure(builder: Builder, steps: list[_Step]) -> Function:
    functions = [builder.failed[component] for component in range(len(builder.order))]
    uses = Counter(number for step in steps for number in step.inputs)
    for step in steps:
        functions.append(
            _combined(builder, step.gate, [functions[number] for number in step.inputs])
        )
        for number in step.inputs:
            uses[number] -= 1
            if not uses[number]:
                # Lets CUDD reuse the nodes.
                functions[number] = None
    return functions[-1]


def _combined(builder: Builder, gate: Gate, inputs: list[Function]) -> Function:
    if gate.kind == "not":
        return ~inputs[0]
    if gate.kind == "xor":
        return builder.odd(inputs)
    count = len(inputs)
    failures = {
        "or": 1,
        "series": 1,
        "and": count,
        "parallel": count,
        "at_least": gate.k,
        "k_of_n": count - gate.k + 1,
    }
    return builder.at_least(failures[gate.kind], inputs)


def _orders(count: int, steps: list[_Step]) -> Iterator[list[int]]:
    """Depth-first orders of the components, which keep those of one gate together."""
    heights, sizes = [0] * count, [1.0] * count
    for step in steps:
        heights.append(1 + max((heights[number] for number in step.inputs), default=0))
        sizes.append(sum(sizes[number] for number in step.inputs))
    # Components first, then gates as written; but a long chain goes last, or each link would copy all the rest.
    yield _depth_first(count, steps, [-(-height // _LONG_CHAIN) for height in heights])
    yield _depth_first(count, steps, sizes)


def _depth_first(count: int, steps: list[_Step], ranks: list[int] | list[float]) -> list[int]:
    seen: dict[int, None] = {}
    stack = [count + len(steps) - 1]
    while stack:
        if (number := stack.pop()) not in seen:
            seen[number] = None
            if number >= count:
                stack.extend(
                    sorted(steps[number - count].inputs, key=lambda each: ranks[each])[::-1]
                )
    return [number for number in seen if number < count]
