"""What a stated quantity comes to in base units, once its slot has taken it."""

from functools import lru_cache

from lcc_engine.case.schema import Kind
from lcc_engine.formula.nodes import Evaluation, constant
from lcc_engine.formula.units import Powers, Unit
from lcc_engine.model.graph.slots import conform


@lru_cache(maxsize=1024)
def in_base_units(unit: Unit, kind: Kind) -> tuple[float, Powers]:
    """The size and the dimension of one of a unit, in a slot of some kind.

    The slot matters: to a cost, which is yearly, 1 EUR/month is 12 EUR.

    Raises:
        Refusal: The slot does not take that unit.
    """
    node = conform(constant(unit.scale, unit), kind, bare=True)
    return Evaluation().number(node), node.unit.dimension
