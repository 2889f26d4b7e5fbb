"""The ways in which an input of the `Evaluator` can replace a named value.

A name is dotted text such as `"fleet.size"`, or a path such as `("items", "pump", "mtbf")`. An
item's value and its row of the column are one value: replacing either changes both.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, split_name
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.operations import Operation
from lcc_engine.formula.planner import Variation, instead
from lcc_engine.formula.program import Shape
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.tables.columns import Columns

Name = str | Path
NodeVariations = tuple[tuple[Node, Variation], ...]


@dataclass(frozen=True)
class Replacement:
    """What one input does to the graph.

    Attributes:
        variations: The nodes that it changes, and how.
        shape: The rows and years that the input has in each trial.
    """

    variations: NodeVariations
    shape: Shape = (1, 1)

    @property
    def nodes(self) -> list[Node]:
        """The nodes that it changes."""
        return [node for node, _ in self.variations]


def given(alternative: Alternative, name: Name) -> Replacement:
    """The input is the new value, in base units.

    It has a row for each item or task if the name is a column, and a value for each year from
    year 0 if the stated value changes by year.
    """
    path = _path(name)
    variations = _everywhere(alternative, path, Variation(instead))
    is_yearly = any(node.yearly for node, _ in variations)
    years = alternative.timeline.years + 1 if is_yearly else 1
    return Replacement(variations, (_rows(alternative, path), years))


def given_node(alternative: Alternative, node: Node) -> Replacement:
    """The input is the new value of a node, in the shape of its stated value."""
    _, rows, years = alternative.graph.evaluate(node).shape
    return Replacement(((node, Variation(instead)),), (rows, years))


def scaled(alternative: Alternative, name: Name) -> Replacement:
    """The input is a factor on the value. For a column, it has a factor for each row."""
    return transformed(alternative, name, operations.multiply)


def transformed(
    alternative: Alternative, name: Name, operation: Operation, *parameters: Node, **options: Any
) -> Replacement:
    """The value becomes `operation(input, own value, *parameters, **options)`.

    The input is a number for each trial. For a column, it has a number for each row.
    """
    path = _path(name)
    variations = _everywhere(alternative, path, Variation(operation, parameters, options))
    return Replacement(variations, (_rows(alternative, path), 1))


def together(replacements: Iterable[Replacement]) -> Replacement:
    """Several replacements that follow one input, and so must ask for the same shape."""
    members = list(replacements)
    (shape,) = {member.shape for member in members} or {(1, 1)}
    return Replacement(tuple(pair for member in members for pair in member.variations), shape)


def _path(name: Name) -> Path:
    return split_name(name) if isinstance(name, str) else name


def _rows(alternative: Alternative, path: Path) -> int:
    columns = alternative.columns_of(path)
    if columns and len(path) == 2:
        return len(columns.table.rows.names)
    return 1


def _everywhere(alternative: Alternative, path: Path, variation: Variation) -> NodeVariations:
    """A variation for each node in which a name's value is computed."""
    columns = alternative.columns_of(path)
    if columns and len(path) == 2:
        return _in_column(columns, path[1], variation)
    own = (alternative.graph.node(*path), variation)
    if columns is None:
        return (own,)
    return (own, *_in_row(columns, path[1], path[2], variation))


def _in_row(columns: Columns, row: str, attribute: str, variation: Variation) -> NodeVariations:
    """The variations of one row in the columns that compute it without its cell."""
    variations = []
    for column in columns.built_columns(attribute):
        if row not in column.rows.names:
            continue
        position = column.rows.names.index(row)
        if position not in column.from_cells:
            variations.append((column.node, variation._replace(rows=(position,))))
    return tuple(variations)


def _in_column(columns: Columns, attribute: str, variation: Variation) -> NodeVariations:
    all_names = columns.table.rows.names
    index = {row: position for position, row in enumerate(all_names)}
    variations = [
        (node, variation._replace(input_rows=(index[row],)))
        for row, node in columns.built_cells(attribute).items()
    ]
    for column in columns.built_columns(attribute):
        names = column.rows.names
        rows = None
        # A row that comes from a cell has been changed there. To give it again does no harm.
        if column.from_cells and variation.operation is not instead:
            rows = tuple(row for row in range(len(names)) if row not in column.from_cells)
            names = tuple(names[row] for row in rows)
        if not names:
            continue
        input_rows = None if names is all_names else tuple(index[name] for name in names)
        variations.append((column.node, variation._replace(rows=rows, input_rows=input_rows)))
    return tuple(variations)
