"""The structure of a system as blocks to draw."""

from collections.abc import Iterator
from itertools import count

from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.ram.structure.layout import Block
from lcc_engine.ram.structure.logic import Gate, parse_blocks, parse_fault_tree
from lcc_engine.results.charts import Blocks, Diagram

_MOST_BLOCKS = 48


class _TooLarge(Exception):
    pass


def block_diagram(alternative: Alternative, title: str) -> list[Diagram]:
    """None for a system that is too large to read, or whose fault tree has no form as blocks."""
    redundancy = alternative.system.redundancy
    if not 0 < len(alternative.items.entries) <= _MOST_BLOCKS or redundancy.events:
        return []
    layout = redundancy.layout
    if layout.structure and not layout.structure.is_coherent:
        return []
    boxes = {block.name: _block(alternative, block) for block in layout.blocks}
    named = set(layout.structure.components) if layout.structure else set()
    parts = [box for name, box in boxes.items() if name not in named]
    gates = {
        name: parse_fault_tree(each.content)
        for name, each in alternative.scope.tree.section("system", "gates").table.items()
    }
    for key, entry in redundancy.stated.items():
        if key == "links":
            members = tuple(
                box._replace(label=name, parts=(), kind="box")
                for name, box in boxes.items()
                if name in named
            )
            parts.insert(
                0,
                Blocks(
                    "network",
                    parts=members,
                    links=tuple((start, end) for start, end in entry.plain()),
                ),
            )
            continue
        try:
            top = _gate(
                (parse_blocks if key == "structure" else parse_fault_tree)(entry.content),
                gates,
                boxes,
                count(),
            )
        except (_TooLarge, KeyError):
            return []
        parts[:0] = top.parts if top.kind == "series" else [top]
    return [
        Diagram(
            join_name(("structure", alternative.name)), title, Blocks("series", parts=tuple(parts))
        )
    ]


def _block(alternative: Alternative, block: Block) -> Blocks:
    rows = [alternative.items.rows.names[row] for row in block.rows]
    if not block.counts:
        quantity = float(
            alternative.graph.evaluate(alternative.graph.node("items", rows[0], "quantity")).max()
        )
        return Blocks("box", block.name, f"× {quantity:g}" if quantity != 1 else "")
    note = f"{block.needed} of {sum(block.counts)}{', standby' * block.standby}"
    present = [(row, units) for row, units in zip(rows, block.counts, strict=True) if units]
    if sum(block.counts) <= 4:
        members = [Blocks("box", row) for row, units in present for _ in range(units)]
    else:
        members = [Blocks("box", row, f"× {units}") for row, units in present]
    return (
        members[0]
        if sum(block.counts) == 1
        else Blocks("parallel", block.name, note, tuple(members))
    )


def _gate(
    gate: Gate | str, gates: dict[str, Gate | str], boxes: dict[str, Blocks], drawn: Iterator[int]
) -> Blocks:
    """A fault tree's `or` is a series, and its `and` is a parallel."""
    if next(drawn) > 2 * _MOST_BLOCKS:
        raise _TooLarge
    if isinstance(gate, str):
        return _gate(gates[gate], gates, boxes, drawn) if gate in gates else boxes[gate]
    parts, size = tuple(_gate(each, gates, boxes, drawn) for each in gate.inputs), len(gate.inputs)
    needed = {
        "series": size,
        "or": size,
        "parallel": 1,
        "and": 1,
        "k_of_n": gate.k,
        "at_least": size - gate.k + 1,
    }[gate.kind]
    if needed == size:
        return Blocks(
            "series",
            parts=tuple(
                each
                for part in parts
                for each in (part.parts if part.kind == "series" else (part,))
            ),
        )
    return Blocks("parallel", "", f"{needed} of {size}" if needed > 1 else "", parts)
