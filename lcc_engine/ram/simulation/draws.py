"""Random numbers. Each unit has a SplitMix64 stream for each purpose, so that one draw never shifts another."""

from math import exp, inf, log, log1p, sqrt

import numpy as np

from lcc_engine.ram.simulation.compiling import compiled, special_function
from lcc_engine.ram.simulation.records import (
    EXPONENTIAL,
    GAMMA,
    NORMAL,
    PURPOSES,
    WEIBULL,
    Record,
    World,
)

_STEP, _FIRST, _SECOND = (
    np.uint64(each) for each in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)
_FAR_TAIL = 1e-280

_normal_quantile = special_function("ndtri", 1)
_log_normal_share = special_function("log_ndtr", 1)
_normal_quantile_of_log = special_function("ndtri_exp", 1)
_gamma_survival = special_function("gammaincc", 2)
_gamma_quantile = special_function("gammainccinv", 2)


@compiled
def _scrambled(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@compiled
def subkey(key: np.uint64, number: int) -> np.uint64:
    return _scrambled(key + _STEP * np.uint64(number + 1))


@compiled
def open_streams(world: World, unit: int, key: np.uint64) -> None:
    for purpose in range(PURPOSES):
        world.streams[unit * PURPOSES + purpose] = subkey(key, purpose)


@compiled
def uniform(world: World, unit: int, purpose: int) -> float:
    """Never 0 or 1."""
    world.streams[unit * PURPOSES + purpose] += _STEP
    return (
        float(np.int64(_scrambled(world.streams[unit * PURPOSES + purpose]) >> np.uint64(12))) + 0.5
    ) * 2.0**-52


@compiled
def lognormal_factor(share: float, sigma: float) -> float:
    """The quantile of a lognormal law with a mean of one."""
    return exp(sigma * (_normal_quantile(share, 0) - sigma / 2))


@compiled
def age_at_failure(law: int, rule: Record, age: float, share: float) -> float:
    """The age that this share outlives, of the units that work at `age`. Inversion keeps alternatives in step."""
    hazard = -log(share)
    shape: float = rule.shape
    if law == EXPONENTIAL:
        return age + hazard
    if law == WEIBULL:
        if age > rule.offset:
            hazard += (age - rule.offset) ** shape
        return max(age, float(rule.offset + hazard ** (1 / shape)))
    if law == GAMMA:
        surviving = _gamma_survival(shape, age, 0) if age > 0 else 1.0
        if surviving > _FAR_TAIL:
            return max(age, _gamma_quantile(shape, surviving * share, 0))
        # Here the hazard rate is all but constant over one life, and its continued fraction converges at once.
        middle = age + hazard / (2 * (1 - (shape - 1) / age))
        return age + hazard * middle / (middle + 1 - shape + (shape - 1) / (middle + 3 - shape))
    if law == NORMAL:
        return max(
            age,
            1
            - shape * _normal_quantile_of_log(_log_normal_share((1 - age) / shape, 0) - hazard, 0),
        )
    sigma = sqrt(log1p(shape * shape))
    score = log(age) / sigma + sigma / 2 if age > 0 else -inf
    return max(
        age,
        exp(
            -sigma * (_normal_quantile_of_log(_log_normal_share(-score, 0) - hazard, 0) + sigma / 2)
        ),
    )
