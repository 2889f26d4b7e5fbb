"""The keys that count in a simulation. One that moves only the expected values does not."""

from collections.abc import Sequence

from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.counted.keys import counted_keys
from lcc_engine.model.counted.settings import Method
from lcc_engine.model.evaluation.replacements import given
from lcc_engine.model.simulation.in_history import in_history
from lcc_engine.model.simulation.plan_values import plan_nodes


def counted_in_histories(alternative: Alternative, targets: Sequence[Node]) -> set[str]:
    """The keys that a history is run from, and those with which it gives some values."""
    program, planned = in_history(alternative, targets)
    measured = {node for name in program.names for node in given(alternative, name).nodes}
    beforehand = [*plan_nodes(alternative).values(), *planned]
    run_from = counted_keys([alternative], beforehand, [Method.HISTORIES])
    if alternative.stock.is_networked:
        run_from.add("support.bases")
    return run_from | counted_keys([alternative], targets, replaced=measured)
