"""Warns when a case leaves the range in which its expected downtime and counts are good."""

import numpy as np

from lcc_engine.errors import Approximation, Problem
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.notation import number

_MOST_UNDELIVERED = 0.05


def range_warnings(alternative: Alternative) -> list[Problem]:
    """The warnings of one alternative that has no faults."""
    has_work = alternative.items.entries or alternative.tasks.entries
    if not (has_work and alternative.graph.attempt(("fleet", "delivered"))):
        return []
    return [Approximation.of(problem) for problem in _overfull_calendar(alternative)]


def _overfull_calendar(alternative: Alternative) -> list[Problem]:
    if alternative.fleet.loses_use:
        return []
    planned = np.nansum(alternative.value("fleet.usage"))
    undelivered = planned - np.nansum(alternative.value("fleet.delivered"))
    if not undelivered > _MOST_UNDELIVERED * planned:
        return []
    share = number(float(f"{100 * undelivered / planned:.2g}"))
    cause = (
        f"use and downtime overfill the calendar: {share} % of the planned use cannot be "
        "delivered, so the counts, the downtime and their costs are too high"
    )
    remedy = (
        'Write workload = "lost" under [fleet] to count only the use that is delivered, '
        "or check with lcc simulate."
    )
    return [alternative.scope.tree.section("fleet", "usage_rate").problem(cause, remedy)]
