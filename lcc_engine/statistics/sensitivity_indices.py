"""Morris and Sobol designs on the unit cube, and their indices. Every SALib call is here."""

from itertools import combinations
from typing import Any

import numpy as np
from SALib.analyze import morris as morris_analysis
from SALib.analyze import sobol as sobol_analysis
from SALib.sample import morris as morris_sampling
from SALib.sample import sobol as sobol_sampling

from lcc_engine.numerics.arrays import Array
from lcc_engine.statistics.summaries import Z_95

Indices = list[dict[str, float]]

_LEVELS = 4


def _cube(inputs: int) -> dict[str, Any]:
    """Our own inverse distributions map the cube, because SALib lacks PERT and truncation."""
    return {
        "num_vars": inputs,
        "names": [str(each) for each in range(inputs)],
        "bounds": [[0.0, 1.0]] * inputs,
    }


def morris_design(inputs: int, trajectories: int, seed: int) -> Array:
    design = morris_sampling.sample(
        _cube(inputs), trajectories, _LEVELS, seed=np.random.default_rng(seed)
    )
    return np.asarray(np.clip(design, 0, 1).T)


def morris_indices(design: Array, outputs: Array, seed: int) -> Indices:
    """Effects are in the output's unit, for a move across the input's whole range."""
    generator = np.random.default_rng(seed)
    found = morris_analysis.analyze(
        _cube(len(design)), design.T, np.array(outputs), num_levels=_LEVELS, seed=generator
    )
    keys = {"mu": "mu", "mu_star": "mu_star", "sigma": "sigma", "mu_star_error": "mu_star_conf"}
    return [
        {key: float(found[theirs][row]) for key, theirs in keys.items()}
        for row in range(len(design))
    ]


def sobol_design(inputs: int, samples: int, seed: int, second_order: bool) -> Array:
    design = sobol_sampling.sample(
        _cube(inputs), samples, calc_second_order=second_order, seed=np.random.default_rng(seed)
    )
    # Half a step of the sequence keeps an unbounded law away from its infinite end.
    design += 2.0**-31
    return np.asarray(design.T)


def sobol_indices(
    inputs: int, outputs: Array, second_order: bool
) -> tuple[Indices, dict[tuple[int, int], dict[str, float]]]:
    """For each input and each pair.

    Errors come from the delta method. It agrees with SALib's bootstrap, which would cost more than the whole
    design for every output, and is cut to its minimum here. A seed of 0 would use NumPy's global generator.
    """
    found = sobol_analysis.analyze(
        _cube(inputs), outputs, calc_second_order=second_order, num_resamples=2, seed=1
    )
    columns = (
        ((outputs - outputs.mean()) / outputs.std()).reshape(-1, inputs * (1 + second_order) + 2).T
    )
    first, last, mixed, swapped = (
        columns[0],
        columns[-1],
        columns[1 : inputs + 1],
        columns[inputs + 1 : -1],
    )
    variance = (first**2 + last**2) / 2

    def error(terms: Array) -> float:
        influence = (terms - terms.mean() / variance.mean() * variance) / variance.mean()
        return float(Z_95 * influence.std(ddof=1) / len(terms) ** 0.5)

    main = last * (mixed - first)
    singles = [
        {
            "first_order": float(found["S1"][row]),
            "first_order_error": error(main[row]),
            "total": float(found["ST"][row]),
            "total_error": error((first - mixed[row]) ** 2 / 2),
        }
        for row in range(inputs)
    ]
    pairs = {
        (one, other): {
            "index": float(found["S2"][one, other]),
            "error": error(swapped[one] * mixed[other] - first * last - main[one] - main[other]),
        }
        for one, other in combinations(range(inputs if second_order else 0), 2)
    }
    return singles, pairs
