"""The structure of a system as blocks to draw."""

from collections.abc import Iterable, Mapping

from lcc_engine.case.entries import Entry
from lcc_engine.model.alternative import Alternative
from lcc_engine.ram.structure.layout import Block
from lcc_engine.ram.structure.logic import Gate, parse_blocks, parse_fault_tree
from lcc_engine.results.charts import Blocks

_MOST_BLOCKS = 48
# A gate that is used in several places is drawn in each, so few items can still make a large tree.
_MOST_GATES_AND_BLOCKS = 2 * _MOST_BLOCKS
_MOST_UNITS_DRAWN_APART = 4


class _NotDrawableError(Exception):
    """The logic is too large to read, or has a part with no form as blocks."""


def block_diagram(alternative: Alternative) -> Blocks | None:
    """The system as a series of blocks; None if it is too large to read, or has no such form."""
    redundancy = alternative.system.redundancy
    if not 0 < len(alternative.items.entries) <= _MOST_BLOCKS or redundancy.events:
        return None
    layout = redundancy.layout
    if layout.structure and not layout.structure.is_coherent:
        return None
    joined = set(layout.structure.components) if layout.structure else set()
    drawn = {block.name: _block(alternative, block) for block in layout.blocks}
    parts = [blocks for name, blocks in drawn.items() if name not in joined]
    stated_gates = alternative.scope.tree.section("system", "gates").table
    gates = {name: parse_fault_tree(entry.content) for name, entry in stated_gates.items()}
    for key, entry in redundancy.stated.items():
        if key == "links":
            members = {name: blocks for name, blocks in drawn.items() if name in joined}
            parts.insert(0, _network(members, entry))
            continue
        parse = parse_blocks if key == "structure" else parse_fault_tree
        try:
            parts.insert(0, _Logic(gates, drawn).draw(parse(entry.content)))
        except _NotDrawableError:
            return None
    return _series(parts)


def _block(alternative: Alternative, block: Block) -> Blocks:
    """An item as a box, or a redundant group as boxes in parallel."""
    rows = [alternative.items.rows.names[row] for row in block.rows]
    if not block.counts:
        graph = alternative.graph
        quantity = float(graph.evaluate(graph.node("items", rows[0], "quantity")).max())
        note = "" if quantity == 1 else f"× {quantity:g}"
        return Blocks("box", block.name, note)
    all_units = sum(block.counts)
    members = []
    for row, units in zip(rows, block.counts, strict=True):
        if all_units <= _MOST_UNITS_DRAWN_APART:
            members += [Blocks("box", row) for _ in range(units)]
        elif units:
            members.append(Blocks("box", row, f"× {units}"))
    if all_units == 1:
        return members[0]
    note = f"{block.needed} of {all_units}"
    if block.standby:
        note += ", standby"
    return Blocks("parallel", block.name, note, tuple(members))


def _network(members: Mapping[str, Blocks], links: Entry) -> Blocks:
    """Blocks that are joined by links. Each is one box, even a redundant group."""
    boxes = tuple(Blocks("box", name, blocks.note) for name, blocks in members.items())
    pairs = tuple((start, end) for start, end in links.plain())
    return Blocks("network", parts=boxes, links=pairs)


def _series(parts: Iterable[Blocks]) -> Blocks:
    """Parts in series. One that is itself a series is opened into its own parts."""
    opened: list[Blocks] = []
    for part in parts:
        if part.kind == "series":
            opened += part.parts
        else:
            opened.append(part)
    return Blocks("series", parts=tuple(opened))


class _Logic:
    """Draws a block structure or a fault tree, and gives up once it has grown too large.

    Args:
        gates: The named gates of a fault tree.
        blocks: The drawing of each block, by its name.
    """

    def __init__(self, gates: Mapping[str, Gate | str], blocks: Mapping[str, Blocks]) -> None:
        self._gates = gates
        self._blocks = blocks
        self._drawn = 0

    def draw(self, gate: Gate | str) -> Blocks:
        """A gate, or the gate or block with this name, as blocks."""
        if self._drawn > _MOST_GATES_AND_BLOCKS:
            raise _NotDrawableError
        self._drawn += 1
        if isinstance(gate, str):
            return self._named(gate)
        parts = tuple(self.draw(source) for source in gate.inputs)
        needed = _inputs_needed(gate)
        if needed == len(parts):
            return _series(parts)
        note = f"{needed} of {len(parts)}" if needed > 1 else ""
        return Blocks("parallel", "", note, parts)

    def _named(self, name: str) -> Blocks:
        if name in self._gates:
            return self.draw(self._gates[name])
        if name in self._blocks:
            return self._blocks[name]
        raise _NotDrawableError


def _inputs_needed(gate: Gate) -> int:
    """How many inputs must work. In a fault tree, `or` is a series and `and` a parallel."""
    match gate.kind:
        case "series" | "or":
            return len(gate.inputs)
        case "parallel" | "and":
            return 1
        case "k_of_n":
            return gate.k
        case "at_least":
            return len(gate.inputs) - gate.k + 1
    raise _NotDrawableError
