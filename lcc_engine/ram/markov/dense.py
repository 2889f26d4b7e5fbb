"""Transient behaviour of small chains, many draws at once, by uniformisation and repeated squaring.

Only non-negative numbers are added, and rows are scaled back to a sum of one. So rounding errors do
not double with each squaring, and rare transitions keep their precision beside fast ones.

Stewart, Introduction to the Numerical Solution of Markov Chains, describes both methods.
"""

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.topology import Topology

MOST_DENSE_STATES = 256

# Time is halved until it holds this many jumps on average. So many terms of the Poisson series then
# leave out about 1e-16.
_MOST_JUMPS = 0.25
_TERMS = 12
# Periods whose lengths differ only by the rounding of their ends share their matrices.
_SAME_LENGTH = 1e-13


def dense_transient(topology: Topology, rates: Array, lengths: Array, stepwise: bool) -> Array:
    """Follows a chain through consecutive periods.

    Args:
        topology: The chain, without transitions from a state to itself.
        rates: The rates, or the probabilities per step, as (draws, periods or 1, transitions).
        lengths: The time or the steps in each period, (draws, periods).
        stepwise: Whether the chain moves in steps.

    Returns:
        The probability, time in and visits of each state, as (3, draws, periods, states).
    """
    draws, periods = lengths.shape
    over_period = _over_steps if stepwise else _over_time
    results = np.empty((3, draws, periods, topology.size))
    probability: Array = np.zeros((draws, topology.size))
    probability[:, topology.start] = 1.0
    matrices = topology.matrices(rates[:, 0])
    end = np.empty_like(matrices)
    mean = np.empty_like(matrices)
    solved_length = np.full(draws, np.inf)
    for period, length in enumerate(lengths.T):
        stale = np.abs(length - solved_length) > _SAME_LENGTH * length
        if 0 < period < rates.shape[1]:
            stale |= (rates[:, period] != rates[:, period - 1]).any(axis=1)
            matrices = topology.matrices(rates[:, period])
        if stale.any():
            end[stale], mean[stale] = over_period(matrices[stale], length[stale])
            solved_length[stale] = length[stale]
        time_in = _apply(probability, mean) * length[:, None]
        probability = _apply(probability, end)
        visits = _apply(time_in, matrices)
        results[:, :, period] = probability, time_in, visits
    return results


def jump_matrices(rates: Array, pace: Array) -> Array:
    """The uniformised chain, P = I + Q / pace: where one tick of a Poisson clock leads.

    Args:
        rates: The rates between different states, (draws, from, to).
        pace: The clock's rate in each draw, which no state's outflow may exceed.
    """
    jumps = rates / pace[:, None, None]
    diagonal = np.arange(rates.shape[-1])
    jumps[:, diagonal, diagonal] = np.maximum(1 - jumps.sum(axis=-1), 0.0)
    return jumps


def stochastic(matrices: Array) -> Array:
    """The matrices, (draws, from, to), with each row scaled to a sum of one."""
    scaled: Array = matrices / np.einsum("dij->di", matrices)[..., None]
    return scaled


def _apply(vectors: Array, matrices: Array) -> Array:
    """Each draw's row vector times its matrix."""
    product: Array = np.einsum("di,dij->dj", vectors, matrices)
    return product


def _over_time(rates: Array, length: Array) -> tuple[Array, Array]:
    """The transition matrix at the end of `length`, and its mean over that time."""
    pace = rates.sum(axis=-1).max(axis=-1)
    pace[pace == 0] = 1.0
    with np.errstate(divide="ignore"):
        halvings = np.ceil(np.log2(pace) + np.log2(length / _MOST_JUMPS))
    squarings = np.maximum(halvings, 0).astype(int)
    end, mean = _poisson_series(jump_matrices(rates, pace), pace * np.ldexp(length, -squarings))
    for remaining in range(squarings.max(), 0, -1):
        # A slice saves a copy once every draw takes part.
        active = slice(None) if remaining <= squarings.min() else squarings >= remaining
        half = end[active]
        mean[active] = (mean[active] + mean[active] @ half) / 2
        end[active] = stochastic(half @ half)
    return end, mean


def _poisson_series(jumps: Array, expected: Array) -> tuple[Array, Array]:
    """The transition matrix after a short time with `expected` jumps, and its mean over that time.

    Both are sums of the powers of `jumps`. Their weights lack the factor exp(-expected), which
    scaling the rows puts back.
    """
    counts = np.arange(1, _TERMS + 1)[:, None]
    at_end = np.cumprod(np.vstack([np.ones_like(expected), expected / counts[:-1]]), axis=0)
    # On average, n jumps cut the time into n + 1 equal spells.
    dwelling = np.cumsum((at_end / counts)[::-1], axis=0)[::-1]
    powers = np.empty((_TERMS, *jumps.shape))
    powers[0] = np.eye(jumps.shape[-1])
    for count in range(1, _TERMS):
        np.matmul(powers[count - 1], jumps, out=powers[count])
    end = stochastic(np.einsum("kd,kdij->dij", at_end, powers))
    mean = stochastic(np.einsum("kd,kdij->dij", dwelling, powers))
    return end, mean


def _over_steps(probabilities: Array, steps: Array) -> tuple[Array, Array]:
    """The transition matrix after `steps`, and its mean over the starts of those steps."""
    jumps = jump_matrices(probabilities, np.ones(len(steps)))
    end: Array = np.broadcast_to(np.eye(jumps.shape[-1]), jumps.shape).copy()
    total = np.zeros_like(end)
    # Each binary digit doubles the steps so far, and adds one more if it is set.
    for bit in reversed(range(int(steps.max()).bit_length())):
        total += total @ end
        end = stochastic(end @ end)
        odd = np.floor(np.ldexp(steps, -bit)) % 2 == 1
        total[odd] += end[odd]
        end[odd] = end[odd] @ jumps[odd]
    return end, total / np.maximum(steps, 1.0)[:, None, None]
