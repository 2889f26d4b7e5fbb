"""What it is worth to learn uncertain values before choosing. Losses are alternatives x draws."""

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING

_KNOTS = np.array([-1.6, -0.8, 0.0, 0.8, 1.6])
_FEWEST_DRAWS = 100
_SIGNIFICANCE = 1e-3


def expected_regrets(losses: Array) -> Array:
    """What choosing each alternative loses on average, against the best in each draw."""
    best = losses.min(axis=0)
    regrets = np.array([(each - best).mean() for each in losses])
    return np.where(regrets > ROUNDING * np.abs(best).mean(), regrets, 0.0)


def partial_information_value(losses: Array, quantiles: Array) -> float | None:
    """The value of learning one input, from a spline of the losses on its normal score (Strong and Oakley, 2014)."""
    draws = len(quantiles)
    if draws < _FEWEST_DRAWS:
        return None
    means = losses.mean(axis=1)
    gaps = losses - losses[np.argmin(means)]
    centred = gaps - gaps.mean(axis=1, keepdims=True)
    scores = special.ndtri(quantiles)
    beyond = np.maximum(scores - _KNOTS[:, None], 0)
    basis = np.vstack([scores, scores * scores, scores * scores * scores, beyond * beyond * beyond])
    basis -= basis.mean(axis=1, keepdims=True)
    fitted = np.linalg.lstsq(basis @ basis.T, basis @ centred.T, rcond=None)[0].T @ basis
    # A spline also fits noise, which would give an input that does not matter a small false value.
    explained, whole = (fitted**2).sum(axis=1), (centred**2).sum(axis=1)
    unexplained = np.clip(1 - explained / np.where(whole > 0, whole, 1), 0, 1)
    matters = (
        special.betainc((draws - len(basis) - 1) / 2, len(basis) / 2, unexplained) < _SIGNIFICANCE
    )
    expected = (means - means.min())[:, None] + fitted * matters[:, None]
    return max(0.0, -float(expected.min(axis=0).mean()))
