"""The cycle of a unit whose wear is measured, and which is examined again when that says so.

Each examination forecasts the age at the wear limit: the true age, over the error of its
measurement. The unit is replaced if that age has passed, and is otherwise next examined then.
Settings are columns of rows x 1.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.policies.cycles import Cycle, representative_lives
from lcc_engine.ram.renewal.refinement import Rows

# The least time between examinations, as a share of the time to the first.
SHORTEST_WAIT = 0.1

# Each life is followed along this many sequences of forecasts.
_PATHS = 32
NUMBERS_PER_ROW = 150 * _PATHS
# The lattice of forecasts has a stride for each examination. Nine are enough: to go on, each
# forecast must exceed the last, so more than n + 1 have a probability under 1 / n!.
_STRIDES = np.sqrt([5, 2, 3, 7, 11, 13, 17, 19, 23])
# A path is dropped once it has less than this share of its first weight.
_NEGLIGIBLE_SHARE = 1e-6
# Stands in for an exact measurement, since the error is a divisor.
_LEAST_SIGMA = 1e-13


class Examination(NamedTuple):
    """An examination policy. Wear grows evenly, from 0 when new to 1 at failure."""

    first: Array  # the age at the first examination
    wear_limit: Array
    wear_error: Array  # the standard deviation of a lognormal factor with a mean of 1
    replace_at: Array

    def of_rows(self, rows: Rows) -> "Examination":
        """The policy of only these rows."""
        return Examination(*(column[rows] for column in self))


def examined_cycle(distribution: LifeLaw, policy: Examination) -> Cycle:
    """The mean cycle of each row.

    At each examination, the ways to end the cycle are summed exactly. The forecast that carries it
    on comes from a fixed lattice, so the answer is the same every time.
    """
    first, wear_limit, wear_error, replace_at = policy
    sigmas = np.maximum(np.sqrt(np.log1p(wear_error**2)), _LEAST_SIGMA)
    lives, weights = representative_lives(distribution, *_breaks(policy, sigmas))
    ends = np.minimum(lives, replace_at)
    fails = lives < replace_at
    is_examined = first < ends * (1 - TOLERANCE)
    unexamined = np.stack([fails, np.zeros(lives.shape), ends]) * weights * ~is_examined
    failures, checks, length = unexamined.sum(axis=-1)

    # These arrays have an entry for each path that is still going.
    starting = is_examined & (weights > 0)
    row, point, path = np.nonzero(starting[..., None] & np.ones(_PATHS, dtype=bool))
    age = first[row, 0]
    weight = weights[row, point] / _PATHS
    for examination, stride in enumerate(_STRIDES):
        end = ends[row, point]
        sigma = sigmas[row, 0]
        median_forecast = lives[row, point] * wear_limit[row, 0] * np.exp(sigma**2 / 2)
        soonest = age + SHORTEST_WAIT * first[row, 0]
        latest = end * (1 - TOLERANCE)
        # The probabilities that the unit stays in service, and that it then runs to its end.
        kept = special.ndtr(np.log(median_forecast * (1 - TOLERANCE) / age) / sigma)
        forecast_too_late = special.ndtr(np.log(median_forecast / latest) / sigma)
        overrun = np.where(soonest < latest, forecast_too_late, kept)

        failures += np.bincount(row, weight * (overrun * fails[row, point]), len(first))
        checks += np.bincount(row, weight, len(first))
        length += np.bincount(row, weight * ((1 - kept) * age + overrun * end), len(first))

        if examination == 0:
            share = (path + 0.5) / _PATHS
        else:
            share = ((point * _PATHS + path + 0.5) * stride) % 1
        score = special.ndtri(overrun + share * (kept - overrun))
        age = np.maximum(median_forecast * np.exp(-sigma * score), soonest)
        weight = weight * (kept - overrun)
        going = weight > _NEGLIGIBLE_SHARE / _PATHS * weights[row, point]
        row, point, path, age, weight = (
            values[going] for values in (row, point, path, age, weight)
        )
    return Cycle(failures, checks, length)


def _breaks(policy: Examination, sigma: Array) -> list[Array]:
    """The lives at which the outcome of a cycle jumps, or changes fast."""
    earliest_examinations = policy.first * (1 + SHORTEST_WAIT * np.arange(6))
    # A life of this multiple of an age seems to be at the limit then, give or take two errors.
    seems_at_limit = np.exp(sigma * np.array([-2, 0, 2])) / policy.wear_limit
    return [
        policy.replace_at,
        earliest_examinations,
        policy.first * seems_at_limit,
        policy.replace_at * seems_at_limit,
        earliest_examinations[:, 1:2] / policy.wear_limit,
    ]
