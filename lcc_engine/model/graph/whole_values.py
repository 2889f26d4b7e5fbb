"""Which values are whole numbers, and of what unit; and the checks of `whole` and `vary`."""

from collections.abc import Iterator
from typing import NamedTuple

from lcc_engine.case.cost_ranges import FACTOR, factor_keys
from lcc_engine.case.entries import Entry
from lcc_engine.case.marks import VARY, WHOLE, has_formula, mark
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, given
from lcc_engine.model.graph.checks import check_whole
from lcc_engine.model.graph.graph import Definition, Graph


class Whole(NamedTuple):
    """The steps in which a value moves. Of two, the greater is the stricter.

    Attributes:
        is_required: Whether it can have no other values. If not, it is a count that may be a mean.
        step: One of its unit, in base units.
        unit: That unit, if it is whole in the one that was typed.
    """

    is_required: bool
    step: float
    unit: str = ""


def check_marks(graph: Graph, definition: Definition, entry: Entry) -> None:
    """Refuse a long form whose `whole` or `vary` cannot be honoured."""
    if mark(entry, VARY) is False:
        if definition.uncertainty or _has_range_in_per_cent(graph):
            raise Refusal("has a range, but says vary = false", "Remove one of the two.")
        if has_formula(entry):
            remedy = "Put vary = false on the values that it uses."
            raise Refusal("is a formula, which moves with its values whatever vary says", remedy)
    if mark(entry, WHOLE):
        if has_formula(entry) and not definition.uncertainty:
            remedy = "Remove that. Round it with ceil or round, or mark the values that it uses."
            raise Refusal("is a formula, which whole = true cannot keep whole", remedy)
        *_, (typed, _) = _passed_on(definition.node)
        check_whole(graph, typed, "Give a whole number, or remove whole = true.")


def whole_nodes(graph: Graph) -> dict[Node, Whole]:
    """The steps of each stated value that has any.

    A value inherits from every key that takes it as it is: with `quantity = "=pumps"`, the input
    `pumps` is a count too.
    """
    found: dict[Node, Whole] = {}
    for definition in graph.definitions.values():
        if definition.stated is None:
            continue
        for whole in _own_steps(definition, definition.stated):
            for node, ratio in _passed_on(definition.stated):
                inherited = whole._replace(step=whole.step / ratio)
                found[node] = max(inherited, found.get(node, inherited))
    return found


def _own_steps(definition: Definition, node: Node) -> Iterator[Whole]:
    """Those that a value's key asks for, and those that `whole = true` does, in the typed unit."""
    if definition.slot and definition.slot.whole != "no":
        yield Whole(definition.slot.whole == "always", 1.0)
    if definition.entry and mark(definition.entry, WHOLE):
        *_, (typed, ratio) = _passed_on(node)
        unit = typed.unit.simplified()
        yield Whole(True, unit.scale * ratio, str(unit))


def _passed_on(node: Node) -> Iterator[tuple[Node, float]]:
    """A node and those that it only passes on or converts, each with the first as its multiple.

    A key converts `"18 month"` into a number of years, and `"900 EUR/month"` into a year's money.
    """
    year = node.unit.system.year
    ratio = 1.0
    while True:
        yield node, ratio
        is_by_a_year = len(node.arguments) == 2 and _is_one_year(node.arguments[1])
        if is_by_a_year and node.operation is operations.multiply:
            ratio *= year.scale
        elif is_by_a_year and node.operation is operations.divide:
            ratio /= year.scale
        elif node.operation is not operations.same:
            return
        node = node.arguments[0]


def _is_one_year(node: Node) -> bool:
    year = node.unit.system.year
    is_constant = node.operation is given and node.unit is year
    return is_constant and bool((node.options["value"] == year.scale).all())


def _has_range_in_per_cent(graph: Graph) -> bool:
    """Whether the value being built is the amount of a cost whose range is on its factor."""
    if graph.current[0] != "costs":
        return False
    return bool(factor_keys(graph.root.section(*graph.current)).keys() - {FACTOR})
