"""Groups of independent units of which some number must work. Draws are on the first axis, and kinds of unit on the last."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lcc_engine.numerics.arrays import Array


def chance_of_at_least(needed: ArrayLike, count: ArrayLike, reliability: ArrayLike) -> Array:
    """The chance that `needed` or more of `count` like, independent systems succeed."""
    least, total = np.asarray(needed, dtype=float), np.asarray(count, dtype=float)
    tail = special.betainc(
        np.maximum(least, 1), np.maximum(total - least + 1, 1), np.asarray(reliability, dtype=float)
    )
    return np.where(least <= 0, 1.0, np.where(least > total, 0.0, tail))


def group_probabilities(
    counts: Array, needed: int, working: Array, failed: Array
) -> tuple[Array, Array]:
    """The chances that the group works and that it fails, each summed on its own so that both stay precise."""
    too_few, enough = _working_counts(counts, needed, working, failed)
    return enough, too_few.sum(axis=-1)


def deciding_chances(counts: Array, needed: int, working: Array, failed: Array) -> Array:
    """For one unit of each kind, the chance that the group stands or falls with it."""
    chances = np.zeros(failed.shape)
    for kind, one in enumerate(np.eye(counts.shape[-1]) if needed else ()):
        chances[..., kind] = _working_counts(np.maximum(counts - one, 0), needed, working, failed)[
            0
        ][..., -1]
    return chances


def _working_counts(
    counts: Array, needed: int, working: Array, failed: Array
) -> tuple[Array, Array]:
    """The chance of exactly 0 to `needed` - 1 working units, and of more."""
    exactly, enough = (
        np.zeros((*failed.shape[:-1], needed)),
        np.full(failed.shape[:-1], float(not needed)),
    )
    exactly[..., :1] = 1
    sound = np.arange(needed)
    for kind in range(counts.shape[-1]):
        count, own_working, own_failed = (
            each[..., kind, None] for each in (np.rint(counts), working, failed)
        )
        lost = np.maximum(count - sound, 0)
        ways = special.gammaln(count + 1) - special.gammaln(sound + 1) - special.gammaln(lost + 1)
        chances = np.exp(
            np.where(sound <= count, ways, -np.inf)
            + special.xlogy(lost, own_failed)
            + special.xlogy(sound, own_working)
        )
        enough = enough + (exactly * chance_of_at_least(needed - sound, count, own_working)).sum(
            axis=-1
        )
        combined = np.zeros_like(exactly)
        for more in sound:
            combined[..., more:] += chances[..., more, None] * exactly[..., : needed - more]
        exactly = combined
    return exactly, enough


def for_each_mix(
    counts: Array, solve: Callable[..., tuple[Array, Array]], *arguments: Array
) -> tuple[Array, Array]:
    """`solve(counts, *arguments)` for the draws of each mix of units in turn, where a method needs whole counts."""
    mixes, which = np.unique(np.rint(counts[:, 0]).astype(int), axis=0, return_inverse=True)
    if len(mixes) == 1:
        return solve(tuple(mixes[0].tolist()), *arguments)
    chosen = [np.flatnonzero(which.ravel() == index) for index in range(len(mixes))]
    answers = [
        solve(tuple(mix.tolist()), *(each[draws] if len(each) > 1 else each for each in arguments))
        for mix, draws in zip(mixes, chosen, strict=True)
    ]
    order = np.argsort(np.concatenate(chosen))
    first, second = (np.concatenate(side)[order] for side in zip(*answers, strict=True))
    return first, second
