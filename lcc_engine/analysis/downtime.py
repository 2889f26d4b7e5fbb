"""The expected downtime by cause, which `run` and `ram` share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lcc_engine.formula.names import split_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.simulation.histories import DOWNTIME_NAMES
from lcc_engine.results.tables import Cell, Column, Table

CAUSE_LABELS = {
    "repair": "Repair",
    "replacement": "Replacement",
    "task": "Scheduled tasks",
    "inspection": "Inspection",
    "delay": "Logistic delay",
    "spares": "Waiting for a spare",
    "crew": "Waiting for a crew",
}


def downtime_by_cause(alternative: Alternative) -> dict[str, float]:
    """The fleet's hours down over the study, for each cause. Empty if the case lacks some time."""
    if not alternative.has_downtime:
        return {}
    return {cause: _total(alternative, DOWNTIME_NAMES[cause]) for cause in CAUSE_LABELS}


def downtime_data(alternative: Alternative) -> dict[str, Any]:
    """The JSON fields of the downtime, and of what an availability means."""
    by_cause = downtime_by_cause(alternative)
    if not by_cause:
        return {}
    return {
        "availability_basis": alternative.system.basis,
        "workload": alternative.fleet.workload,
        "downtime": _total(alternative, "system.downtime"),
        "downtime_by_cause": by_cause,
        "delivered_share": _delivered_share(alternative),
    }


def downtime_table(alternatives: Sequence[Alternative]) -> Table:
    """The downtime of each alternative by cause. It has no rows unless repairs can queue."""
    columns = [Column("Cause"), *(Column(one.name, "whole") for one in alternatives)]
    queues = [alternative.system.queues for alternative in alternatives]
    rows: list[list[Cell]] = []
    if any(queue.has_stock or queue.has_crews for queue in queues):
        hours = [downtime_by_cause(alternative) for alternative in alternatives]
        for cause, label in CAUSE_LABELS.items():
            if any(own.get(cause) for own in hours):
                rows.append([label, *(own.get(cause) for own in hours)])
        if rows:
            rows.append(["All causes", *(sum(own.values()) if own else None for own in hours)])
    return Table("downtime", "Downtime of the fleet over the study (h)", columns, rows)


def _delivered_share(alternative: Alternative) -> float | None:
    planned = _total(alternative, "fleet.usage")
    return _total(alternative, "fleet.delivered") / planned if planned else None


def _total(alternative: Alternative, name: str) -> float:
    definition = alternative.graph.attempt(split_name(name))
    return float(np.sum(alternative.graph.evaluate(definition.node))) if definition else np.nan
