"""Standby groups: `needed` units run, and the others wait their turn in the order given.

A waiting unit ages at `dormant` times the running pace, and is skipped if it has failed. Each changeover succeeds with
probability `switch`; one that does not fails the group.
"""

from collections.abc import Sequence
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.distributions import Exponential, LifeLaw
from lcc_engine.ram.markov.topology import blocks
from lcc_engine.ram.standby.ageing import ageing_probabilities
from lcc_engine.ram.standby.constant import (
    alike_probabilities,
    long_run_outage,
    unlike_probabilities,
)

_MOST_UNITS = 10_000


def standby_probabilities(
    laws: Sequence[LifeLaw],
    counts: Sequence[int],
    time: ArrayLike,
    *,
    needed: int = 1,
    dormant: ArrayLike = 0.0,
    switch: ArrayLike = 1.0,
) -> tuple[Array, Array]:
    """Reliability and unreliability of a new group that is not repaired, each precise when tiny.

    There are `counts[k]` units with the life `laws[k]`. Parameters, `time`, `dormant` and `switch` broadcast, and an
    invalid value gives NaN. Constant rates are exact; ageing units are convolved numerically, with `needed` = 1 only.
    """
    kinds = _kinds_present(counts, len(laws), needed)
    laws, counts = [laws[kind] for kind in kinds], [int(counts[kind]) for kind in kinds]
    constant = all(isinstance(law, Exponential) for law in laws)
    if needed > 1 and not constant:
        raise ModelError(
            f"has ageing units in standby with {needed} running at once, which has no exact solution",
            "Give the units constant failure rates, or run them all as k of n.",
        )
    time = np.maximum(np.asarray(time, dtype=float), 0.0)
    parameters = np.broadcast_arrays(
        _share(dormant), _share(switch), *(p for law in laws for p in law.parameters)
    )

    # Axes along which only the time varies go last, so that one solution serves all the times of a draw.
    shape = np.broadcast_shapes(parameters[0].shape, time.shape)
    varying = (1,) * (len(shape) - parameters[0].ndim) + parameters[0].shape
    axes = sorted(range(len(shape)), key=lambda axis: varying[axis] == 1)
    draws = prod(varying)
    times = (
        np.broadcast_to(time, shape).transpose(axes).reshape(draws, prod(shape) // max(draws, 1))
    )
    table = np.stack([parameter.ravel() for parameter in parameters])
    valid = np.flatnonzero(~np.isnan(table).any(axis=0))
    results = np.full((2, *times.shape), np.nan)
    for block in blocks(len(valid) if times.size else 0, times.shape[1]):
        chosen = valid[block]
        pace, success, values = table[0, chosen], table[1, chosen], table[2:, chosen]
        known = np.nan_to_num(times[chosen], posinf=np.inf)
        if not constant:
            columns = iter(values)
            drawn = [type(law)(*(next(columns) for _ in law.parameters)) for law in laws]
            results[:, chosen] = ageing_probabilities(drawn, counts, known, pace, success)
        elif (values == values[0]).all():
            results[:, chosen] = alike_probabilities(
                values[0], sum(counts), known, needed, pace, success
            )
        else:
            results[:, chosen] = unlike_probabilities(
                values.T, counts, known, needed, pace, success
            )
    results = np.where(np.isnan(times), np.nan, np.clip(results, 0.0, 1.0))
    reliability, unreliability = (
        result.reshape([shape[axis] for axis in axes]).transpose(np.argsort(axes))
        for result in results
    )
    return reliability, unreliability


def standby_outage(
    rates: ArrayLike,
    repair_times: ArrayLike,
    counts: Sequence[int],
    *,
    needed: int = 1,
    dormant: ArrayLike = 0.0,
    switch: ArrayLike = 1.0,
) -> tuple[Array, Array]:
    """Long-run unavailability of a repaired group, and its failures per unit of elapsed time.

    `rates` and `repair_times` have kinds of unit on the last axis; `dormant` and `switch` broadcast with the others.
    Repairs are independent and exponential. The earliest working units run, even while the group is down. After a
    failed changeover the spare goes on waiting, and the group is down until the unit that failed has been repaired.
    """
    rates, repair_times = np.broadcast_arrays(
        np.atleast_1d(np.asarray(rates, float)), np.asarray(repair_times, float)
    )
    kinds = _kinds_present(counts, len(counts) if rates.shape[-1] == 1 else rates.shape[-1], needed)
    dormant, switch = _share(dormant), _share(switch)
    shape = np.broadcast_shapes(rates.shape[:-1], dormant.shape, switch.shape)
    rates, repair_times = (
        np.broadcast_to(values, (*shape, len(counts))).reshape(-1, len(counts))[:, kinds]
        for values in (rates, repair_times)
    )
    dormant, switch = (np.broadcast_to(values, shape).ravel() for values in (dormant, switch))
    stated = np.column_stack([rates, repair_times, dormant, switch])
    valid = (np.isfinite(stated) & (stated >= 0)).all(axis=1)
    results = np.full((2, len(valid)), np.nan)
    results[:, valid] = long_run_outage(
        rates[valid],
        repair_times[valid],
        [int(counts[kind]) for kind in kinds],
        needed,
        dormant[valid],
        switch[valid],
    )
    return results[0].reshape(shape), results[1].reshape(shape)


def _kinds_present(counts: Sequence[int], kinds: int, needed: int) -> list[int]:
    if len(counts) != kinds:
        raise ModelError(
            f"has {kinds} kinds of unit but {len(counts)} counts", "Give one count for each kind."
        )
    if not all(count >= 0 and float(count).is_integer() for count in counts):
        raise ModelError(
            "has a count of units that is negative or not whole", "Use 0, 1, 2 and so on."
        )
    if not (1 <= needed <= sum(counts) and float(needed).is_integer()):
        raise ModelError(
            f"needs {needed} of its {sum(counts)} units",
            "Need a whole number from 1 up to the number of units.",
        )
    if sum(counts) > _MOST_UNITS:
        raise ModelError(f"has more than {_MOST_UNITS:,} units", "Split it into smaller groups.")
    return [kind for kind, count in enumerate(counts) if count]


def _share(value: ArrayLike) -> Array:
    value = np.asarray(value, dtype=float)
    return np.where((value >= 0) & (value <= 1), value, np.nan)
