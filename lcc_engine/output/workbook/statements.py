"""The numbers that a case states, each once however many alternatives share it, in the order of the files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from lcc_engine.case.entries import Place, Source
from lcc_engine.case.table_entries import TableSource
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.tables.table import MOST_SEPARATE_ROWS
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.scope import Literal
from lcc_engine.model.graph.values import is_formula


@dataclass(eq=False)
class Statement:
    """One number, a series by year, or a column of a long table."""

    name: str
    unit: str
    place: Place
    owner: Definition
    is_yearly: bool
    table: TableSource | None
    values: dict[int, float] = field(
        default_factory=dict
    )  # as typed, by year or by row of the table
    users: dict[str, None] = field(default_factory=dict)
    positions: dict[Node, list[int]] = field(
        default_factory=dict
    )  # the values that each constant of a graph holds
    shapes_the_model: bool = False


def statements(alternatives: Sequence[Alternative]) -> list[Statement]:
    found = [(one, *each) for one in alternatives for each in _literals(one)]
    in_blocks = {literal.entry.place.source for _, node, literal, _ in found if node.rows}
    shaping = set(in_order(node for one in alternatives for node in one.scope.fixed))
    known: dict[object, list[Statement]] = {}
    for alternative, node, literal, owner in found:
        place, unit, table = literal.entry.place, _unit(alternative, literal, owner), None
        source, name, key = place.source, _name(place, owner), place
        if (
            isinstance(source, TableSource)
            and source.by_row
            and (source in in_blocks or len(source.indices) > MOST_SEPARATE_ROWS)
        ):
            table, name = source, f"{place.keys[-3]}.{place.keys[-1]}"
            key = Place(source, (name, unit))
            positions = [
                source.indices[row]
                for row in (node.rows.names if node.rows else [str(place.keys[-2])])
            ]
        else:
            positions = _stated_years(alternative, literal) if node.yearly else [0]
        numbers = (
            node.options["value"].ravel()[positions if node.yearly else slice(None)] / literal.scale
        )
        # Fifteen digits drop the error of converting to base units and back.
        values = dict(
            zip(positions, (float(f"{each:.15g}") for each in numbers.tolist()), strict=True)
        )
        rivals = known.setdefault(key, [])
        if not (statement := next((each for each in rivals if _agrees(each, unit, values)), None)):
            rivals.append(statement := Statement(name, unit, place, owner, node.yearly, table))
        statement.values |= values
        statement.users[alternative.name] = None
        statement.positions[node] = positions
        statement.shapes_the_model |= node in shaping
    every = [each for rivals in known.values() for each in rivals]
    sources = list(dict.fromkeys(each.place.source for each in every))
    return sorted(every, key=lambda each: _order(each, sources))


def _literals(alternative: Alternative) -> Iterator[tuple[Node, Literal, Definition]]:
    """A name is defined after those that it uses, so a literal belongs to the first definition that reaches it."""
    seen: set[Node] = set()
    for definition in alternative.graph.definitions.values():
        own = in_order([definition.node], seen)
        seen.update(own)
        # Without an entry, it is a default.
        for node in own if definition.entry else ():
            if literal := alternative.scope.literals.get(node):
                yield node, literal, definition


def _name(place: Place, owner: Definition) -> str:
    """A series that is partly formulas or foreign money has a literal for each of its pieces."""
    last = place.keys[-1] if place.keys else ""
    if (
        owner.stated
        and owner.stated.yearly
        and (isinstance(last, int) or place.keys[-2:-1] == ("by_year",))
    ):
        return f"{owner.name}, year {last + 1 if isinstance(last, int) else last}"
    return owner.name


def _unit(alternative: Alternative, literal: Literal, owner: Definition) -> str:
    is_bare_cost = not literal.unit and owner.slot and owner.slot.kind == "amount"
    return str(alternative.units.money) if is_bare_cost else literal.unit


def _stated_years(alternative: Alternative, literal: Literal) -> list[int]:
    entry, timeline = literal.entry, alternative.timeline
    pieces = entry.table.items() or enumerate(entry.elements, 1)
    return sorted(
        year for key, piece in pieces if not is_formula(piece) for year in timeline.year_list(key)
    )


def _agrees(statement: Statement, unit: str, values: dict[int, float]) -> bool:
    """A shorter study holds the start of the same series. Another length of year can make it a different one."""
    shared = statement.values.keys() & values.keys()
    ours, theirs = ([each[position] for position in shared] for each in (statement.values, values))
    return unit == statement.unit and np.allclose(ours, theirs, rtol=1e-13, atol=0)


def _order(statement: Statement, sources: list[Source]) -> tuple[int, ...]:
    source, keys = statement.place
    if isinstance(source, TableSource):
        column = list(source.columns).index(str(keys[source.depth + source.by_row]))
        return 1, sources.index(source), 0 if statement.table else statement.place.line or 0, column
    location = source.location(keys)
    within = (location.line, location.value_column) if location else (0, 0)
    return 0 if source.file else 2, sources.index(source), *within
