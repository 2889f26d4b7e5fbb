"""Ranks the subsystems of a log by their failures, and by their repair time."""

import numpy as np

from lcc_engine.analysis.trend.record import Pareto, SubsystemShare
from lcc_engine.case.logs.repairs.log import RepairLog
from lcc_engine.numerics.arrays import Array


def rank_subsystems(log: RepairLog, repair_hours: Array | None) -> Pareto:
    """The Pareto rankings of a log that has a column of subsystems.

    Args:
        log: The maintenance log.
        repair_hours: The repair time of each of its rows, if it has such a column.
    """
    written_names, row_subsystems = log.columns.groups("subsystem")
    names = [name or "(not stated)" for name in written_names]
    subsystems = row_subsystems[log.failed]
    counts = log.counts[log.failed]
    failures = np.bincount(subsystems, counts, len(names)).astype(int)
    failing = np.flatnonzero(failures).tolist()
    by_count = _ranked(names, failures, failing)
    if repair_hours is None:
        return Pareto(by_count, by_repair_time=(), untimed=0)

    repairs = repair_hours[log.failed]
    hours = np.bincount(subsystems, np.nan_to_num(repairs), len(names))
    by_repair_time = _ranked(names, hours, failing) if hours.any() else ()
    return Pareto(by_count, by_repair_time, untimed=int(counts[np.isnan(repairs)].sum()))


def _ranked(names: list[str], amounts: np.ndarray, listed: list[int]) -> tuple[SubsystemShare, ...]:
    """The subsystems at the `listed` positions, by falling amount and then by name."""
    order = sorted(listed, key=lambda position: (-amounts[position], names[position].casefold()))
    total = amounts.sum()
    return tuple(
        SubsystemShare(
            subsystem=names[position],
            amount=amounts[position].item(),
            share=amounts[position] / total,
            cumulative_share=so_far / total,
        )
        for position, so_far in zip(order, np.cumsum(amounts[order]), strict=True)
    )
