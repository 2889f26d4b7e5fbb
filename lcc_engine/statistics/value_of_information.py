"""What it is worth to learn uncertain values before choosing. Losses are alternatives x draws."""

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import ROUNDING

# Where the spline may bend, as normal scores of the input.
_KNOTS = np.array([-1.6, -0.8, 0.0, 0.8, 1.6])
_FEWEST_DRAWS = 100
_SIGNIFICANCE = 1e-3


def expected_regrets(losses: Array) -> Array:
    """What choosing each alternative loses on average, against the best in each draw.

    The smallest is the expected value of perfect information (EVPI).
    """
    best = losses.min(axis=0)
    regrets = np.array([(own_losses - best).mean() for own_losses in losses])
    return np.where(regrets > ROUNDING * np.abs(best).mean(), regrets, 0.0)


def partial_information_value(losses: Array, quantiles: Array) -> float | None:
    """The expected value of learning one input (EVPPI); None with too few draws to tell.

    A regression on the input estimates each alternative's expected loss once the input is known.
    The value is the mean gain from choosing by those estimates (Strong, Oakley and Brennan, 2014).

    Args:
        losses: Alternatives x draws.
        quantiles: The input's quantile in each draw.
    """
    if len(quantiles) < _FEWEST_DRAWS:
        return None
    means = losses.mean(axis=1)
    gaps = losses - losses[np.argmin(means)]
    centred = gaps - gaps.mean(axis=1, keepdims=True)
    basis = _spline_basis(special.ndtri(quantiles))
    coefficients = np.linalg.lstsq(basis @ basis.T, basis @ centred.T, rcond=None)[0]
    fitted = coefficients.T @ basis
    # A spline also fits noise, which would give a small false value to an input that has none.
    matters = _is_significant(fitted, centred, terms=len(basis))
    expected_gaps = (means - means.min())[:, None] + fitted * matters[:, None]
    return max(0.0, -float(expected_gaps.min(axis=0).mean()))


def _spline_basis(scores: Array) -> Array:
    """The truncated powers of a cubic spline, terms x draws, each with a mean of zero."""
    beyond = np.maximum(scores - _KNOTS[:, None], 0)
    # Products are much faster than NumPy's power.
    basis = np.vstack([scores, scores * scores, scores * scores * scores, beyond * beyond * beyond])
    basis -= basis.mean(axis=1, keepdims=True)
    return basis


def _is_significant(fitted: Array, centred: Array, terms: int) -> Mask:
    """The F test of each row's regression, written as the beta distribution of 1 - R^2."""
    explained = (fitted**2).sum(axis=1)
    total = (centred**2).sum(axis=1)
    unexplained_share = np.clip(1 - explained / np.where(total > 0, total, 1), 0, 1)
    residual_degrees = centred.shape[1] - terms - 1
    p_value = special.betainc(residual_degrees / 2, terms / 2, unexplained_share)
    return np.asarray(p_value < _SIGNIFICANCE)
