"""The designs on which a sum over stages is tried, as choices: designs x stages."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.selection import Choice

_RANDOM_PROBES = 600
_CORNER_PROBES = 200
# With no more designs than this, every one is tried.
MOST_PROBED_IN_FULL = 4_800
# The range of the logarithm of the power that a uniform draw is raised to.
_LEANNESS = (-2, 3)
# Below one, so that most probes keep most stages of the design that they are to be near.
_NEARNESS = 0.3


def count_designs(options: Sequence[Array]) -> int:
    """The number of ways to take one option from each stage."""
    return math.prod(map(len, options))


def all_choices(options: Sequence[Array]) -> Array:
    """Every way to take one option from each stage."""
    return np.array(list(product(*(range(len(stage)) for stage in options))), dtype=float)


def probe_choices(options: Sequence[Array], near: Choice) -> Array:
    """Every design if they are few, and else a sample that is the same on each call.

    Args:
        options: For each stage, its options x its items, with the fewest units first.
        near: A choice for the sample to gather round and include, or an empty one.
    """
    if count_designs(options) <= MOST_PROBED_IN_FULL:
        return all_choices(options)
    generator = np.random.default_rng(0)
    sizes = np.array([len(stage) for stage in options])

    # Options run from few units to many, so powers of a draw reach both lean and lavish designs.
    draws = generator.random((_RANDOM_PROBES, len(sizes)))
    powers = np.exp(generator.uniform(*_LEANNESS, (_RANDOM_PROBES, 1)))
    sample = np.minimum(np.floor(draws**powers * sizes), sizes - 1)
    if near:
        draws = generator.random(sample.shape)
        share_kept = generator.random((_RANDOM_PROBES, 1)) ** _NEARNESS
        sample = np.where(draws < share_kept, np.array(near), sample)

    # A price break on a bundle shows only where several items are at their extremes together.
    corners = []
    for stage in options:
        extremes = np.r_[0, stage.argmax(axis=0)]
        corners.append(generator.choice(extremes, _CORNER_PROBES))

    leanest = np.zeros_like(sizes)
    most_lavish = sizes - 1
    probes = [sample, np.column_stack(corners), leanest, most_lavish]
    if near:
        probes.append(np.array(near))
    return np.vstack(probes)
