"""Adjusted median ranks, and the straight line through them on probability paper."""

import math
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.fits import estimates_at
from lcc_engine.ram.fitting.likelihood import Likelihood

_MOST_FAILURES = 1_000_000


class Ranks(NamedTuple):
    """One value for each failure, in order of age."""

    times: Array
    ranks: Array
    shares: Array  # failed by then


class Line(NamedTuple):
    estimates: dict[str, float]
    log_likelihood: float
    correlation: float


def adjusted_ranks(data: LifeData) -> Ranks:
    """Johnson's adjusted ranks with Benard's median ranks. At equal ages a failure precedes a suspension."""
    if data.bracketed.any() or data.entry.any():
        raise ModelError(
            "has intervals or late entries, which cannot be ranked", "Fit by likelihood."
        )
    if data.failures > _MOST_FAILURES:
        raise ModelError(f"has more than {_MOST_FAILURES:,} failures to rank", "Fit by likelihood.")
    order = np.lexsort((data.running, data.lower))
    counts, failed = data.count[order], data.exact[order]
    repeats = counts[failed].astype(int)
    suspended = np.repeat(np.cumsum(counts * ~failed)[failed], repeats)
    remaining = data.units - suspended - np.arange(data.failures)
    # Each failure takes 1 / (remaining + 1) of the ranks that are left.
    ranks = -(data.units + 1) * np.expm1(-np.cumsum(np.log1p(1 / remaining)))
    return Ranks(
        np.repeat(data.lower[order][failed], repeats), ranks, (ranks - 0.3) / (data.units + 0.4)
    )


def rank_regression(data: LifeData, distribution: str) -> Line:
    """Least squares of the ranks on the times (y on x); through the origin for the exponential law."""
    if distribution in ("gamma", "weibull3"):
        raise ModelError(
            f"has no probability paper on which a {distribution} law is straight",
            "Fit by likelihood.",
        )
    data.require_failures()
    times, _, shares = adjusted_ranks(data)
    if times[0] == times[-1]:
        raise ModelError(
            "has failures at only one age, which do not make a line", "Fit by likelihood."
        )
    likelihood = Likelihood(data, FAMILIES[distribution])
    hazards = -np.log1p(-shares)
    if likelihood.has_spread:
        across, up = likelihood.place(times), np.asarray(likelihood.family.deviation(hazards, 0.0))
        width = across.var() / np.mean((across - across.mean()) * up)
        position, spread = float(across.mean() - width * up.mean()), math.log(width)
    else:
        across, up = times / likelihood.centre, hazards
        position, spread = math.log(np.sum(across**2) / np.sum(across * up)), 0.0
    with np.errstate(all="ignore"):
        height = likelihood.at_position(position, spread) + likelihood.constant
    return Line(
        estimates_at(likelihood, position, spread), height, float(np.corrcoef(across, up)[0, 1])
    )
