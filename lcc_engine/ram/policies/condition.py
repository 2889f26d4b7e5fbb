"""Long-run rates under inspection and examination, by renewal-reward: what a cycle brings, over its mean length.

What a cycle brings is found for a unit whose life is known, and then averaged over the life law.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE, snap
from lcc_engine.ram.life.distributions import LifeLaw

# The least time between examinations, as a share of the time to the first.
SHORTEST_WAIT = 0.1

# Panels of the life law, by cumulative hazard.
_EDGES = np.array(
    [
        1e-14,
        1e-11,
        1e-8,
        1e-6,
        1e-4,
        1e-3,
        0.01,
        0.04,
        0.12,
        0.3,
        0.6,
        1,
        1.6,
        2.5,
        4,
        6,
        9,
        14,
        21,
        30,
    ]
)
_POINTS, _MASSES = np.polynomial.legendre.leggauss(4)
_MOST_INTERVALS = 2048
_FADING = np.array([1.5, 5, 14])
# To go on, each forecast must exceed the last, so a cycle has more than n + 1 examinations with a chance under 1 / n!.
_STRIDES = np.sqrt([5, 2, 3, 7, 11, 13, 17, 19, 23])
_PATHS = 32
_VALUES_AT_ONCE = 2**17

Cycle = tuple[Array, Array, Array]  # the chance that it ends in failure, its checks and its length


def condition_rates(
    law: LifeLaw,
    *,
    inspect_every: ArrayLike = np.inf,
    warning: ArrayLike = 0.0,
    warning_is_fixed: bool = False,
    detection: ArrayLike = 1.0,
    examine_first: ArrayLike = np.inf,
    wear_limit: ArrayLike = 1.0,
    wear_error: ArrayLike = 0.0,
    replace_at: ArrayLike = np.inf,
) -> tuple[Array, Array, Array]:
    """Failures, replacements before failure, and checks, for each unit of age. Everything broadcasts.

    Inspection: a defect shows for `warning` before the failure, and each inspection finds it with chance `detection`.
    Examination: wear grows evenly to 1 at failure, and is measured with a lognormal error of mean 1 and standard
    deviation `wear_error`. A unit is replaced at `wear_limit`, or else examined again when it is forecast to get there.
    A check that falls at `replace_at` is left out. Actions take no time and leave the unit new.

    Rates are within about 1e-4 relative. With a `wear_error` they are mostly within 1e-3, and the failure rate at worst
    within about 1 %. Invalid input, or both policies at once, gives NaN.
    """
    given = (
        replace_at,
        inspect_every,
        warning,
        detection,
        examine_first,
        wear_limit,
        wear_error,
        *law.parameters,
    )
    arrays = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in given))
    table, places = np.unique(
        np.stack([each.ravel() for each in arrays], axis=1), axis=0, return_inverse=True
    )
    limit, every, notice, chance, first, worn, error, *parameters = table.T[..., None]
    rates = np.full((3, len(table)), np.nan)

    def solve(
        chosen: Array, width: int, method: Callable[..., Cycle], *columns: Array, **settings: object
    ) -> None:
        rows, step = np.flatnonzero(chosen), max(_VALUES_AT_ONCE // width, 1)
        for some in (rows[start : start + step] for start in range(0, len(rows), step)):
            own = type(law)(*(each[some] for each in parameters))
            failures, checks, length = method(
                own, limit[some], *(each[some] for each in columns), **settings
            )
            rates[:, some] = np.stack([failures, np.maximum(1 - failures, 0), checks]) / length

    with np.errstate(all="ignore"):
        whole = type(law)(*parameters)
        valid = (limit > 0) & np.isfinite(whole.mttf)
        uninspected, unexamined = valid & (every == np.inf), valid & (first == np.inf)
        solve(uninspected & unexamined, 1, _unchecked)
        examined = (
            uninspected
            & ~unexamined
            & (first > 0)
            & (worn > 0)
            & (worn <= 1)
            & (error >= 0)
            & (error < np.inf)
        )
        solve(examined, 150 * _PATHS, _examined, first, worn, error)
        inspected = (
            unexamined & ~uninspected & (every > 0) & (notice >= 0) & (chance >= 0) & (chance <= 1)
        )
        # Each element gets a grid of its own size, so that its neighbours do not change its answer.
        reach = np.minimum(
            whole.percentile_life(1 - 1e-9),
            limit + notice * (1 if warning_is_fixed else _FADING[-1]),
        )
        needed = np.maximum(reach - whole.percentile_life(1e-9), 0) / every + 2
        sizes = np.minimum(2 ** np.ceil(np.log2(needed)), _MOST_INTERVALS)
        for size in np.unique(sizes[inspected]).astype(int).tolist():
            chosen = inspected & (sizes == size)
            solve(
                chosen,
                16 * size + 100,
                _inspected,
                every,
                notice,
                chance,
                fixed=warning_is_fixed,
                intervals=size,
            )
    failures, replacements, checks = (
        each[places.ravel()].reshape(arrays[0].shape) for each in rates
    )
    return failures, replacements, checks


def _unchecked(law: LifeLaw, limit: Array) -> Cycle:
    return law.unreliability(limit)[:, 0], np.zeros(len(limit)), law.limited_mean(limit)[:, 0]


def _lives(law: LifeLaw, *breaks: Array) -> tuple[Array, Array]:
    """Lives and their weights, for averaging a function that is smooth between `breaks`."""
    hazards = np.clip(law.cumulative_hazard(np.hstack(breaks)), _EDGES[0], _EDGES[-1])
    edges = np.sort(np.hstack([hazards, np.tile(_EDGES, (len(hazards), 1))]))[..., None]
    nodes = edges[:, :-1] * (edges[:, 1:] / edges[:, :-1]) ** ((1 + _POINTS) / 2)
    weights = _MASSES * nodes * np.exp(-nodes)
    weights *= (
        np.exp(-edges[:, :-1])
        * -np.expm1(edges[:, :-1] - edges[:, 1:])
        / weights.sum(axis=-1, keepdims=True)
    )
    return law.percentile_life(-np.expm1(-nodes.reshape(len(edges), -1))), weights.reshape(
        len(edges), -1
    )


def _inspected(
    law: LifeLaw,
    limit: Array,
    every: Array,
    warning: Array,
    detection: Array,
    *,
    fixed: bool,
    intervals: int,
) -> Cycle:
    turns = (
        np.where(warning < np.inf, warning % every, 0)
        if fixed
        else np.minimum(warning * _FADING, every)
    )
    phases = np.hstack([np.zeros_like(every), turns, every])
    starts = every * (np.floor(law.percentile_life(1e-9) / every) + np.arange(intervals + 1))
    lives, weights = _lives(
        law, limit, (starts[..., None] + phases[:, None, :-1]).reshape(len(every), -1)
    )
    outcomes = np.stack(_inspected_life(lives, limit, every, warning, detection, fixed))
    if intervals == _MOST_INTERVALS:
        # Further out the density is flat across an interval, so a life is as likely to end in any part of one.
        rows, columns = np.nonzero(lives > starts[:, -1:])
        widths = np.diff(phases)[..., None]
        offsets = (phases[:, :-1, None] + widths * (1 + _POINTS) / 2).reshape(len(every), -1)
        shares = (widths * _MASSES / 2).reshape(len(every), -1) / every
        spread = (np.floor(lives / every) * every)[rows, columns, None] + offsets[rows]
        far = _inspected_life(
            spread, limit[rows], every[rows], warning[rows], detection[rows], fixed
        )
        outcomes[:, rows, columns] = (np.stack(far) * shares[rows]).sum(axis=-1)
    failures, checks, length = (outcomes * weights).sum(axis=-1)
    return failures, checks, length


def _inspected_life(
    life: Array, limit: Array, every: Array, warning: Array, detection: Array, fixed: bool
) -> Cycle:
    count = np.minimum(np.floor(life / every), np.ceil(snap(limit / every)) - 1)
    gap, missing = life - count * every, np.log1p(-detection)
    if fixed:
        showing = np.clip(np.floor((warning - gap) / every) + 1, 0, count)
        missed = (1 - detection) ** showing
        checks = count - showing + _geometric(missing, showing)
    else:
        # The defect shows at the last i inspections with a chance that falls geometrically in i.
        at_last, fading = (
            np.where(warning > 0, np.exp(-np.maximum(gap, 0) / warning), 0),
            -every / warning,
        )
        tries = _geometric(fading + missing, count)
        missed = np.maximum(1 - at_last * detection * tries, 0)
        checks = count - at_last * (_geometric(fading, count) - tries)
    return (
        missed * (life < limit),
        checks,
        every * checks + missed * (np.minimum(life, limit) - count * every),
    )


def _geometric(log_ratio: Array, terms: Array) -> Array:
    """1 + ratio + ratio^2 + ..."""
    return np.where(
        (log_ratio == 0) | (terms == 0), terms, np.expm1(terms * log_ratio) / np.expm1(log_ratio)
    )


def _examined(law: LifeLaw, limit: Array, first: Array, wear_limit: Array, error: Array) -> Cycle:
    """Each examination forecasts the age at the wear limit: the true one, over the error of its measurement.

    The ways to end a cycle are summed exactly at each step. The forecast that carries it on comes from a fixed lattice.
    """
    spread = np.maximum(np.sqrt(np.log1p(error**2)), 1e-13)
    earliest = first * (1 + SHORTEST_WAIT * np.arange(6))
    around = np.exp(spread * np.array([-2, 0, 2])) / wear_limit
    lives, weights = _lives(
        law, limit, earliest, first * around, limit * around, earliest[:, 1:2] / wear_limit
    )
    ends, fails = np.minimum(lives, limit), lives < limit
    reached = first < ends * (1 - TOLERANCE)
    totals = (np.stack([fails, np.zeros(lives.shape), ends]) * weights * ~reached).sum(axis=-1)

    row, node, path = np.nonzero((reached & (weights > 0))[..., None] & np.ones(_PATHS, dtype=bool))
    age, weight = first[row, 0], weights[row, node] / _PATHS
    for step, stride in enumerate(_STRIDES):
        end, sd = ends[row, node], spread[row, 0]
        median = lives[row, node] * wear_limit[row, 0] * np.exp(sd**2 / 2)
        soonest, last = age + SHORTEST_WAIT * first[row, 0], end * (1 - TOLERANCE)
        kept = special.ndtr(np.log(median * (1 - TOLERANCE) / age) / sd)
        overrun = np.where(soonest < last, special.ndtr(np.log(median / last) / sd), kept)
        for total, part in zip(
            totals, (overrun * fails[row, node], 1, (1 - kept) * age + overrun * end), strict=True
        ):
            total += np.bincount(row, weight * part, len(total))
        share = ((node * _PATHS + path + 0.5) * stride) % 1 if step else (path + 0.5) / _PATHS
        age = np.maximum(
            median * np.exp(-sd * special.ndtri(overrun + share * (kept - overrun))), soonest
        )
        weight = weight * (kept - overrun)
        going = weight > 1e-6 / _PATHS * weights[row, node]
        row, node, path, age, weight = (each[going] for each in (row, node, path, age, weight))
    return totals[0], totals[1], totals[2]
