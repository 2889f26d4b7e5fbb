"""Standby of ageing units, one running at a time, by adding one unit after another to the group.

If the units so far run out at time u, the next has aged `dormant` x u, and at time t its age is t - (1 - dormant) u.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.markov.topology import Indices, blocks
from lcc_engine.ram.standby.stieltjes import Curves, expectations, tabulate

_MOST_UNITS = 30
# How far below the earliest time a table starts; it is extrapolated from there.
_LEAD = 1e-7
_EARLIEST, _LATEST = 1e-200, 1e200


def ageing_probabilities(
    laws: Sequence[LifeLaw], counts: Sequence[int], times: Array, dormant: Array, switch: Array
) -> Array:
    """Reliability and unreliability as (2, draws, points). Every parameter has one valid value for each draw."""
    if sum(counts) > _MOST_UNITS:
        raise ModelError(
            f"has more than {_MOST_UNITS} ageing units in standby",
            "Give the units constant failure rates, or model the spares as replacements.",
        )
    first, *spares = (law for law, count in zip(laws, counts, strict=True) for _ in range(count))
    times = np.minimum(times, _LATEST)
    limit = np.maximum(2 * times.max(axis=1), _EARLIEST)
    start = np.maximum(np.where(times > 0, times, limit[:, None]).min(axis=1), _EARLIEST) * _LEAD
    results = np.empty((2, *times.shape))
    for block in blocks(len(times), 2000):
        group = _alone(_select(first, block))
        for place, law in enumerate(spares, 1):
            last = place == len(spares)
            group = _with_spare(
                group, _select(law, block), dormant[block], switch[block], limit[block], last
            )
            if not last:
                group = tabulate(group, start[block], limit[block])
        draws = np.repeat(np.arange(len(block)), times.shape[1])
        spent, _, lost, running = group(draws, times[block].reshape(-1, 1), slice(None)).reshape(
            4, len(block), -1
        )
        failed = spent + lost
        results[:, block] = np.where(failed < 0.5, [1 - failed, failed], [running, 1 - running])
    return results


def _select(law: LifeLaw, draws: Indices) -> LifeLaw:
    return type(law)(*(parameter[draws] for parameter in law.parameters))


def _chances(law: LifeLaw, draws: Indices, ages: Array) -> Array:
    """Unreliability and reliability."""
    worn = _select(law, draws[:, None]).cumulative_hazard(ages)
    return np.stack([-np.expm1(-worn), np.exp(-worn)])


def _alone(law: LifeLaw) -> Curves:
    """A group is four chances by time: it has run out of units; will do so later; lost a changeover; is running."""

    def curves(draws: Indices, times: Array, wanted: slice) -> Array:
        failed, working = _chances(law, draws, times)
        return np.stack([failed, working, np.zeros_like(failed), working][wanted])

    return curves


def _with_spare(
    group: Curves, law: LifeLaw, dormant: Array, switch: Array, limit: Array, last: bool
) -> Curves:
    """The group with one more unit. Changeovers after `limit` count as sound, since no answer depends on them."""

    def over(
        draws: Indices, lower: Array, upper: Array, age: Callable[[Indices, Array], Array]
    ) -> Array:
        """The chances that the group runs out in this span, and the spare is failed or working at that age."""
        return expectations(
            lambda rows, times: _chances(law, draws[rows], age(rows, times)),
            lambda rows, times: group(draws[rows], times, slice(2)),
            lower,
            upper,
        )

    def curves(draws: Indices, times: Array, wanted: slice) -> Array:
        shape, draws, times = times.shape, np.repeat(draws, times.shape[1]), times.ravel()
        pace, success, zero = dormant[draws, None], switch[draws], np.zeros_like(times)
        spent, later, lost, running = group(draws, times[:, None], slice(None))[..., 0]
        failed, working = over(
            draws, zero, times, lambda rows, end: times[rows, None] - (1 - pace[rows]) * end
        )
        skipped, called, skipped_later = zero, spent, zero
        if (success < 1).any() and pace.any():
            skipped, called = over(draws, zero, times, lambda rows, end: pace[rows] * end)
            if not last:
                skipped_later = over(
                    draws, times, limit[draws], lambda rows, end: pace[rows] * end
                )[0]
        beyond = group(draws, limit[draws, None], slice(1, 2))[0, :, 0]
        chances = [
            success * failed + (1 - success) * skipped,
            success * (working + later) + (1 - success) * (skipped_later + beyond),
            lost + (1 - success) * called,
            running + success * working,
        ]
        return np.stack(chances[wanted]).reshape(-1, *shape)

    return curves
