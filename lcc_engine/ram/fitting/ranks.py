"""Adjusted median ranks, and the straight line through them on probability paper."""

import math
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.likelihood import Likelihood

# Each failure gets its own entry, whatever the counts of the records, so this bounds the memory.
_MOST_FAILURES = 1_000_000


class Ranks(NamedTuple):
    """Plotting positions, with one value for each failure, in order of age."""

    times: Array
    ranks: Array
    shares: Array  # failed by then


class Line(NamedTuple):
    """A fit by rank regression, with the correlation of its points on probability paper."""

    estimates: dict[str, float]
    log_likelihood: float
    correlation: float


def adjusted_ranks(data: LifeData) -> Ranks:
    """Rank failures among suspensions by Johnson's method, with Benard's median ranks.

    Of n units, the share failed by a failure is (rank - 0.3) / (n + 0.4). At equal ages a failure
    precedes a suspension.

    Args:
        data: Failures at known ages and units still running, all watched from new.

    Returns:
        The age, adjusted rank and share failed at each failure.

    Johnson (1964), The Statistical Treatment of Fatigue Experiments.
    """
    if data.bracketed.any() or data.entry.any():
        raise ModelError(
            "has intervals or late entries, which cannot be ranked", "Fit by likelihood."
        )
    if data.failures > _MOST_FAILURES:
        raise ModelError(f"has more than {_MOST_FAILURES:,} failures to rank", "Fit by likelihood.")
    order = np.lexsort((data.running, data.lower))
    counts = data.count[order]
    failed = data.exact[order]
    repeats = counts[failed].astype(int)
    times = np.repeat(data.lower[order][failed], repeats)
    suspended_before = np.repeat(np.cumsum(np.where(failed, 0, counts))[failed], repeats)
    remaining = data.units - suspended_before - np.arange(data.failures)
    # Each failure takes 1 / (remaining + 1) of the ranks that are left.
    ranks = -(data.units + 1) * np.expm1(-np.cumsum(np.log1p(1 / remaining)))
    return Ranks(times, ranks, shares=(ranks - 0.3) / (data.units + 0.4))


def rank_regression(data: LifeData, distribution: str) -> Line:
    """Fit a distribution by least squares of the median ranks on the times (y on x).

    Args:
        data: As for `adjusted_ranks`.
        distribution: "weibull", "normal", "lognormal", or "exponential", whose line goes through
            the origin.

    Returns:
        The same estimates as a fit by likelihood gives, in the records' unit of time.
    """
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
        x = likelihood.place(times)
        y = np.asarray(likelihood.family.deviation_at(hazards, 0.0))
        width = x.var() / np.mean((x - x.mean()) * y)
        position = float(x.mean() - width * y.mean())
        spread = math.log(width)
    else:
        x = times / likelihood.centre
        y = hazards
        position = math.log(np.sum(x**2) / np.sum(x * y))
        spread = 0.0
    with np.errstate(all="ignore"):
        log_likelihood = likelihood.at_position(position, spread) + likelihood.constant
    estimates = likelihood.estimates_at(position, spread)
    return Line(estimates, log_likelihood, correlation=float(np.corrcoef(x, y)[0, 1]))
