"""Morris and Sobol designs on the unit cube, and their indices. Every SALib call is here.

SALib is slow to import, so each function loads the part that it needs. Errors are half-widths of
95 % intervals.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.statistics.summaries import Z_95

_MORRIS_LEVELS = 4
_MORRIS_STEP = _MORRIS_LEVELS / (2 * (_MORRIS_LEVELS - 1))
# Sobol points are multiples of 2^-30, which include zero.
_HALF_A_SOBOL_STEP = 2.0**-31


@dataclass(frozen=True)
class MorrisEffect:
    """One input's elementary effects, in the output's unit, for a move across its whole range.

    Attributes:
        mu: Their mean.
        mu_star: The mean of their sizes.
        sigma: Their standard deviation, which shows curvature or interaction.
        mu_star_error: The error of `mu_star`.
    """

    mu: float
    mu_star: float
    sigma: float
    mu_star_error: float


@dataclass(frozen=True)
class SobolIndices:
    """One input's shares of the output's variance: alone, and in total with its interactions."""

    first_order: float
    first_order_error: float
    total: float
    total_error: float


@dataclass(frozen=True)
class Interaction:
    """The share of the output's variance that two inputs cause only together."""

    index: float
    error: float


def morris_design(inputs: int, trajectories: int, seed: int) -> Array:
    """Inputs x points: trajectories that each move every input once (Morris, 1991)."""
    from SALib.sample import morris

    generator = np.random.default_rng(seed)
    design = morris.sample(_unit_cube(inputs), trajectories, _MORRIS_LEVELS, seed=generator)
    return np.asarray(np.clip(design, 0, 1).T)


def morris_effects(
    design: Array, outputs: Array, seed: int, switches: Collection[int] = ()
) -> list[MorrisEffect]:
    """Each input's effect, from the output at each point of a `morris_design`.

    Args:
        design: Inputs x points.
        outputs: The output at each point.
        seed: The seed of the errors' bootstrap.
        switches: The rows of the inputs that jump from one end to the other at the middle. A step
            takes those across their whole range, so their effects are not scaled up to it.
    """
    from SALib.analyze import morris

    inputs = len(design)
    generator = np.random.default_rng(seed)
    found = morris.analyze(
        _unit_cube(inputs), design.T, np.array(outputs), num_levels=_MORRIS_LEVELS, seed=generator
    )
    scales = [_MORRIS_STEP if row in switches else 1.0 for row in range(inputs)]
    return [
        MorrisEffect(
            mu=scale * float(found["mu"][row]),
            mu_star=scale * float(found["mu_star"][row]),
            sigma=scale * float(found["sigma"][row]),
            mu_star_error=scale * float(found["mu_star_conf"][row]),
        )
        for row, scale in enumerate(scales)
    ]


def sobol_design(inputs: int, samples: int, seed: int, second_order: bool) -> Array:
    """Inputs x points of Saltelli's design.

    Each base sample gives a point A, then A with each input in turn from a point B, then (for the
    second order) B with each input in turn from A, and last B itself.
    """
    from SALib.sample import sobol

    generator = np.random.default_rng(seed)
    design = sobol.sample(
        _unit_cube(inputs), samples, calc_second_order=second_order, seed=generator
    )
    # This keeps an unbounded distribution away from its infinite end.
    design += _HALF_A_SOBOL_STEP
    return np.asarray(design.T)


def sobol_points_per_sample(inputs: int, second_order: bool) -> int:
    """The points that a `sobol_design` has for each base sample."""
    if second_order:
        return 2 * inputs + 2
    return inputs + 2


def sobol_indices(
    inputs: int, outputs: Array, second_order: bool
) -> tuple[list[SobolIndices], dict[tuple[int, int], Interaction]]:
    """The indices of each input and each pair, from the output at each point of a `sobol_design`.

    Errors come from the delta method. It agrees with SALib's bootstrap, which would cost more than
    the whole design for every output.
    """
    from SALib.analyze import sobol

    # The bootstrap is cut to its minimum. A seed of 0 would use NumPy's global generator.
    found = sobol.analyze(
        _unit_cube(inputs), outputs, calc_second_order=second_order, num_resamples=2, seed=1
    )
    standardised = (outputs - outputs.mean()) / outputs.std()
    columns = standardised.reshape(-1, sobol_points_per_sample(inputs, second_order)).T
    at_a = columns[0]
    at_a_with_b = columns[1 : inputs + 1]
    at_b_with_a = columns[inputs + 1 : -1]
    at_b = columns[-1]

    variance_terms = (at_a**2 + at_b**2) / 2
    first_order_terms = at_b * (at_a_with_b - at_a)
    singles = [
        SobolIndices(
            first_order=float(found["S1"][row]),
            first_order_error=_ratio_error(first_order_terms[row], variance_terms),
            total=float(found["ST"][row]),
            total_error=_ratio_error((at_a - at_a_with_b[row]) ** 2 / 2, variance_terms),
        )
        for row in range(inputs)
    ]
    if not second_order:
        return singles, {}

    pairs = {}
    for one, other in combinations(range(inputs), 2):
        joint_terms = at_b_with_a[one] * at_a_with_b[other] - at_a * at_b
        terms = joint_terms - first_order_terms[one] - first_order_terms[other]
        index = float(found["S2"][one, other])
        pairs[one, other] = Interaction(index, _ratio_error(terms, variance_terms))
    return singles, pairs


def _ratio_error(numerators: Array, denominators: Array) -> float:
    """The error of the ratio of two means, by the delta method."""
    ratio = numerators.mean() / denominators.mean()
    influence = (numerators - ratio * denominators) / denominators.mean()
    return float(Z_95 * influence.std(ddof=1) / len(numerators) ** 0.5)


def _unit_cube(inputs: int) -> dict[str, Any]:
    """SALib's problem. Our own distributions map the cube, since it lacks PERT and truncation."""
    return {
        "num_vars": inputs,
        "names": [str(row) for row in range(inputs)],
        "bounds": [[0.0, 1.0] for _ in range(inputs)],
    }
