"""Groups of independent units of which some number must work. Kinds of unit are on the last axis."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.arrays import Array


def chance_of_at_least(needed: ArrayLike, count: ArrayLike, reliability: ArrayLike) -> Array:
    """The chance that `needed` or more of `count` like, independent systems succeed."""
    least, total = np.asarray(needed, dtype=float), np.asarray(count, dtype=float)
    tail = special.betainc(np.maximum(least, 1), np.maximum(total - least + 1, 1), np.asarray(reliability, dtype=float))
    return np.where(least <= 0, 1.0, np.where(least > total, 0.0, tail))


def group_probabilities(counts: Sequence[int], needed: int, working: Array, failed: Array) -> tuple[Array, Array]:
    """The chances that the group works and that it fails, each summed on its own so that both stay precise."""
    if needed > sum(counts):
        return np.zeros(failed.shape[:-1]), np.ones(failed.shape[:-1])
    tolerated, beyond = _failure_counts(counts, sum(counts) - needed, working, failed)
    return tolerated.sum(axis=-1), beyond


def deciding_chances(counts: Sequence[int], needed: int, working: Array, failed: Array) -> Array:
    """For one unit of each kind, the chance that the group stands or falls with it."""
    chances = np.zeros(failed.shape)
    for kind in (kind for kind, count in enumerate(counts) if count and needed <= sum(counts)):
        others = [count - (index == kind) for index, count in enumerate(counts)]
        chances[..., kind] = _failure_counts(others, sum(counts) - needed, working, failed)[0][..., -1]
    return chances


def _failure_counts(counts: Sequence[int], spares: int, working: Array, failed: Array) -> tuple[Array, Array]:
    """The chance of exactly 0 to `spares` failed units, and of more."""
    exactly, beyond = np.zeros((*failed.shape[:-1], spares + 1)), np.zeros(failed.shape[:-1])
    exactly[..., 0] = 1
    for kind, count in enumerate(counts):
        lost = np.arange(min(count, spares) + 1)
        ways = special.gammaln(count + 1) - special.gammaln(lost + 1) - special.gammaln(count - lost + 1)
        own_working, own_failed = working[..., kind, None], failed[..., kind, None]
        chances = np.exp(ways + special.xlogy(lost, own_failed) + special.xlogy(count - lost, own_working))
        beyond = beyond + (exactly * chance_of_at_least(np.arange(spares + 1, 0, -1), count, own_failed)).sum(axis=-1)
        combined = np.zeros_like(exactly)
        for more in lost:
            combined[..., more:] += chances[..., more, None] * exactly[..., : spares + 1 - more]
        exactly = combined
    return exactly, beyond
