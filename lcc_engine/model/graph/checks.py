"""Evaluates a stated value, to check it against the range and the years that its key allows."""

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula.nodes import Node, Trait
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Graph
from lcc_engine.model.graph.slots import bounds_of, range_remedy, spell
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close

# A yearly rate written without a per cent sign gets a warning from the first of these, and is
# refused from the second.
_SUSPECT_RATE = 0.5
_REFUSED_RATE = 1


def check_value(graph: Graph, node: Node, slot: Slot, entry: Entry) -> None:
    """Refuse a value that does not fit its slot. Its unit has been checked already."""
    if node.rows is not None:
        cause = f"has a value for each of the {node.rows.table}"
        raise Refusal(cause, "Add them up with sum(...), or name one.")
    if slot.kind == "amount":
        # An amount is checked by its owner, which knows the years in which it counts.
        return
    if slot.years == "constant" and node.yearly:
        remedy = "Give one value, or reduce it with total, peak or pv."
        raise Refusal("varies by year, but must be one value", remedy)
    if slot.years == "all" and node.traits & Trait.GAPS:
        cause = "comes from a by_year table that leaves out some years, which count as zero"
        graph.warn(entry, Refusal(cause, "Name every year in that table, zeros included."))
    _check_bounds(graph, node, slot)
    if slot.whole == "always":
        check_whole(graph, node, "Give a whole number.")
    if slot.kind == "rate":
        check_percent_sign(graph, node, entry)


def check_whole(graph: Graph, node: Node, remedy: str) -> None:
    """Refuse a value that is not a whole number of its unit."""
    values = finite_values(graph, node)
    counts = values / node.unit.simplified().scale
    is_fraction = ~close(counts, np.round(counts))
    if is_fraction.any():
        offender = spell(values[is_fraction][0], node.unit)
        raise Refusal(f"is {offender}, but must be a whole number", remedy)


def check_percent_sign(graph: Graph, node: Node, entry: Entry) -> None:
    """Catch a yearly rate of `6` that was meant as `"6 %"`."""
    values = finite_values(graph, node).ravel()
    largest = float(values[np.abs(values).argmax()])
    if node.unit.has("percent") or abs(largest) < _SUSPECT_RATE:
        return
    refusal = Refusal(
        f"is {largest:g}, which means {largest * 100:g} % a year",
        f'Write "{largest:.12g} %", or "{largest * 100:.12g} %" if that is meant.',
    )
    if abs(largest) >= _REFUSED_RATE:
        raise refusal
    graph.warn(entry, refusal)


def finite_values(graph: Graph, node: Node) -> Array:
    """A node's values in the years of service, 1 to N. It is refused if one is not finite."""
    values = graph.evaluate(node)
    in_service = np.arange(values.shape[2]) > 0 if node.yearly else None
    if refusal := undefined(graph, node, graph.evaluate, in_service):
        raise refusal
    return values[..., 1:] if node.yearly else values


def _check_bounds(graph: Graph, node: Node, slot: Slot) -> None:
    values = finite_values(graph, node)
    bounds = bounds_of(slot, node.unit)
    valid = bounds.holds(values)
    if valid.all():
        return
    offender = spell(values[~valid][0], node.unit)
    if node.yearly:
        _, _, position = np.argwhere(~valid)[0]
        offender += f" in year {position + 1}"
    remedy = range_remedy(slot, values[~valid][0], node.unit)
    raise Refusal(f"is {offender}, but must be {bounds.wording}", remedy)
