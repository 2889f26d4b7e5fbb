"""Finds the parts that the item tables of several designs have in common.

Two tables that give a part the same name and the same distribution describe one unknown. To draw
it twice would let chance favour one design through a part that both have. The same holds for a
risk event to which they give the same name and label, whatever its probability in each.
"""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lcc_engine.case.entries import Entry
from lcc_engine.case.table_entries import TableSource
from lcc_engine.formula.names import Path, split_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.events import is_event
from lcc_engine.model.graph.graph import Definition, Uncertainty


class SharedPart(NamedTuple):
    """One uncertain value of a part, which several tables state.

    Attributes:
        owner: The alternative that it is named after. None if it goes by its bare name.
        stated_by: The alternatives that name those tables. None stands for the shared case.
    """

    owner: str | None
    stated_by: tuple[str | None, ...]


# By the alternative that names a table, and the value's name.
SharedParts = Mapping[tuple[str | None, Path], SharedPart]


def find_shared_parts(
    alternatives: Sequence[Alternative], correlations: Entry | None
) -> SharedParts:
    """The uncertain values that several item tables state alike.

    Args:
        alternatives: All those of the case.
        correlations: Its `risk.correlations`. Values that it relates to each other stay apart.
    """
    if len(alternatives) < 2:
        return {}
    apart = set(_related_to_themselves(correlations))
    alike: dict[Path, dict[Hashable, dict[str | None, None]]] = {}
    for alternative in alternatives:
        tree = alternative.scope.tree
        if not (tree.get("tables", "items") or tree.get("events")):
            continue
        for path, definition in alternative.graph.definitions.items():
            if path not in apart and (cell := _uncertain_cell(alternative, definition)):
                owner, distribution = cell
                alike.setdefault(path, {}).setdefault(distribution, {})[owner] = None

    shared: dict[tuple[str | None, Path], SharedPart] = {}
    for path, by_distribution in alike.items():
        groups = list(by_distribution.values())
        is_bare_name_free = not _is_stated_for_all(alternatives, path)
        for owners in groups:
            if len(owners) < 2 or any((owner, path) in shared for owner in owners):
                continue
            has_bare_name = None in owners or is_bare_name_free
            is_bare_name_free = False
            part = SharedPart(None if has_bare_name else next(iter(owners)), tuple(owners))
            shared.update({(owner, path): part for owner in owners})
    return shared


def _uncertain_cell(
    alternative: Alternative, definition: Definition
) -> tuple[str | None, Hashable] | None:
    """The owner and the distribution of a value whose figure and range come from a table.

    For a risk event, its label stands for the distribution.
    """
    entry = definition.entry
    node = definition.stated
    if definition.path[0] not in ("items", "events"):
        return None
    if not (entry and node and definition.uncertainty):
        return None
    if is_event(definition):
        is_settled = alternative.scope.tree.get(*definition.path, "happens")
        return None if is_settled else (entry.place.alternative, definition.label)
    figure = entry.get("value")
    if figure is None or not isinstance(figure.place.source, TableSource):
        return None
    # A factor from outside moves a part, but does not make it another.
    factor = figure.place.source.factors.get(figure.place.keys, 1.0)
    if not factor:
        return None
    distribution = _distribution(alternative, node, definition.uncertainty, factor)
    return figure.place.alternative, distribution


def _distribution(
    alternative: Alternative, node: Node, uncertainty: Uncertainty, factor: float
) -> Hashable:
    """What is equal for equal distributions, in whichever units they were typed."""
    figures = [
        f"{number / factor:.10g}"
        for parameter in (node, *uncertainty.parameters)
        for number in alternative.graph.evaluate(parameter).ravel()
    ]
    return uncertainty.distribution, node.unit.dimension, node.unit.clock, *figures


def _is_stated_for_all(alternatives: Collection[Alternative], path: Path) -> bool:
    """Whether some alternative takes a value from the shared case, which then has its bare name."""
    entries = (alternative.scope.tree.get(*path) for alternative in alternatives)
    figures = (entry.get("value") or entry for entry in entries if entry)
    return any(figure.place.alternative is None for figure in figures)


def _related_to_themselves(correlations: Entry | None) -> Iterator[Path]:
    """The names that one correlation lists for two alternatives."""
    for correlation in correlations.elements if correlations else ():
        names = {str(name.content) for name in correlation.section("between").elements}
        paths = [path[2:] for path in set(map(split_name, names)) if path[:1] == ("alternatives",)]
        yield from (path for path in paths if paths.count(path) > 1)
