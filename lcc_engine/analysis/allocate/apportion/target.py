"""Reads the target of an apportionment."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.errors import Refusal, refuse
from lcc_engine.formula.unit_text import read_measure
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.queries import find


@dataclass(frozen=True)
class Target:
    """A mission reliability or an MTBF, restated as a rate that falls as lives grow longer.

    Attributes:
        measure: The name of the value that the target is for.
        rate: The system's failure rate at the target. For a reliability R it is per mission, -ln R.
        system_rate: The formula for that rate.
        item_failures: The formula for the failures of each item, by which the target is shared.
    """

    measure: str
    rate: float
    system_rate: str
    item_failures: str


def read_target(alternative: Alternative, text: str) -> Target:
    """A plain number between 0 and 1 is a reliability, and an amount of use is an MTBF."""
    try:
        stated, written, _ = read_measure(text, alternative.units)
    except Refusal as refusal:
        raise refuse(f"the target {refusal.cause}", refusal.remedy) from None
    unit = written.unit
    value = stated * written.multiplier * unit.scale
    if not unit.dimension and 0 < value < 1:
        return Target(
            measure="system.reliability",
            rate=-float(np.log(value)),
            system_rate="=-ln(1 - system.unreliability)",
            item_failures="items.mission_failures",
        )
    if unit.dimension:
        mtbf_unit = find(alternative, "system.mtbf").node.unit
        if value > 0 and unit.matches(mtbf_unit) and unit.clock == mtbf_unit.clock:
            return Target(
                measure="system.mtbf",
                rate=1 / value,
                system_rate="=1 / system.mtbf",
                item_failures="=total(items.failures)",
            )
    raise refuse(
        f"the target {text} is neither a reliability nor an MTBF",
        'Write it like 0.99, or "5000 h" in the fleet\'s unit of use.',
    )
