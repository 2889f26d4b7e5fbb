"""The cells of many like rows as one array, so that a long parts list compiles quickly."""

import numpy as np

from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Rows
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.graph.graph import Definition, Failed, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.slots import bounds_of, conform, range_remedy, spell
from lcc_engine.model.prices.values import bring_to_constant_money


def compile_block(
    scope: Scope, cells: list[Entry], slot: Slot, rows: Rows, name: str
) -> Definition:
    """One attribute of some like rows, whose cells are numbers in one unit.

    The first cell has been compiled on its own, so that unit is known to fit the slot.
    """
    written = read_unit(cells[0].content.unit, scope.units)
    numbers = np.array([cell.content.number for cell in cells])[:, None]
    unit = written.unit if written.unit.factors or numbers.any() else scope.units.free
    node = scope.typed(numbers, written._replace(unit=unit), cells[0], rows)
    try:
        node = conform(node, slot.kind, bare=True).but()
    except Refusal as refusal:
        raise Placed(refusal, cells[int(np.argmax(numbers != 0))]) from None
    values = scope.graph.evaluate(node)[0, :, -1]
    bounds = bounds_of(slot, node.unit)
    faulty = np.flatnonzero(~(bounds.holds(values) & np.isfinite(values)))
    for index in faulty:
        subject = join_name((rows.table, rows.names[index], name))
        cause = f"{subject} is {spell(values[index], node.unit)}, but must be {bounds.wording}"
        remedy = range_remedy(slot, values[index], node.unit)
        scope.graph.problems.append(cells[index].problem(cause, remedy))
    if faulty.size:
        raise Failed
    source, keys = cells[0].place
    column = Entry(None, Place(source, (*keys[:-2], "", name)))
    definition = Definition(node, None, column, node, slot, label=f"{len(cells):,} rows")
    bring_to_constant_money(scope, definition, cells[0], (rows.table, rows.names[0], name))
    return definition
