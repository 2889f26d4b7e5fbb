"""Transient behaviour of small chains, many draws at once, by repeated squaring.

Only non-negative numbers are added, and rows are scaled back to a sum of one, so rounding errors do not double with
each squaring and rare transitions keep their precision beside fast ones.
"""

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.topology import Topology

MOST_DENSE_STATES = 256

_TERMS = 12
_MOST_JUMPS = 0.25
_SAME_LENGTH = 1e-13


def dense_transient(topology: Topology, rates: Array, lengths: Array, stepwise: bool) -> Array:
    """Probability, time and visits as (3, draws, periods, states), for rates (draws, periods or 1, transitions)."""
    draws, periods = lengths.shape
    results = np.empty((3, draws, periods, topology.size))
    probability: Array = np.zeros((draws, topology.size))
    probability[:, topology.start] = 1.0
    matrices = topology.matrices(rates[:, 0])
    end, mean = np.empty_like(matrices), np.empty_like(matrices)
    solved = np.full(draws, np.inf)
    for period, length in enumerate(lengths.T):
        stale = np.abs(length - solved) > _SAME_LENGTH * length
        if 0 < period < rates.shape[1]:
            stale |= (rates[:, period] != rates[:, period - 1]).any(axis=1)
            matrices = topology.matrices(rates[:, period])
        if stale.any():
            end[stale], mean[stale] = (_over_steps if stepwise else _over_time)(
                matrices[stale], length[stale]
            )
            solved[stale] = length[stale]
        time_in = _apply(probability, mean) * length[:, None]
        probability = _apply(probability, end)
        results[:, :, period] = probability, time_in, _apply(time_in, matrices)
    return results


def jump_matrices(rates: Array, pace: Array) -> Array:
    """Where one tick of a clock at `pace` leads, for rates (draws, from, to) that are no faster."""
    jumps = rates / pace[:, None, None]
    diagonal = np.arange(rates.shape[-1])
    jumps[:, diagonal, diagonal] = np.maximum(1 - jumps.sum(axis=-1), 0.0)
    return jumps


def stochastic(matrices: Array) -> Array:
    """The matrices with each row scaled to a sum of one."""
    scaled: Array = matrices / np.einsum("dij->di", matrices)[..., None]
    return scaled


def _apply(vectors: Array, matrices: Array) -> Array:
    product: Array = np.einsum("di,dij->dj", vectors, matrices)
    return product


def _over_time(rates: Array, length: Array) -> tuple[Array, Array]:
    """The transition matrix at the end of `length`, and its mean over that time."""
    pace = rates.sum(axis=-1).max(axis=-1)
    pace[pace == 0] = 1.0
    with np.errstate(divide="ignore"):
        squarings = np.maximum(np.ceil(np.log2(pace) + np.log2(length / _MOST_JUMPS)), 0).astype(
            int
        )
    expected = pace * np.ldexp(length, -squarings)
    counts = np.arange(1, _TERMS + 1)[:, None]
    chances = np.cumprod(np.vstack([np.ones_like(expected), expected / counts[:-1]]), axis=0)
    dwelling = np.cumsum((chances / counts)[::-1], axis=0)[::-1]
    jumps = jump_matrices(rates, pace)
    powers = np.empty((_TERMS, *rates.shape))
    powers[0] = np.eye(rates.shape[-1])
    for count in range(1, _TERMS):
        np.matmul(powers[count - 1], jumps, out=powers[count])
    end, mean = (
        stochastic(np.einsum("kd,kdij->dij", weights, powers)) for weights in (chances, dwelling)
    )
    for remaining in range(squarings.max(), 0, -1):
        active = slice(None) if remaining <= squarings.min() else squarings >= remaining
        half = end[active]
        mean[active] = (mean[active] + mean[active] @ half) / 2
        end[active] = stochastic(half @ half)
    return end, mean


def _over_steps(probabilities: Array, steps: Array) -> tuple[Array, Array]:
    """The transition matrix after `steps`, and its mean at the start of each."""
    jumps = jump_matrices(probabilities, np.ones(len(steps)))
    end: Array = np.broadcast_to(np.eye(jumps.shape[-1]), jumps.shape).copy()
    total = np.zeros_like(end)
    for bit in range(int(steps.max()).bit_length() - 1, -1, -1):
        total += total @ end
        end = stochastic(end @ end)
        odd = np.floor(np.ldexp(steps, -bit)) % 2 == 1
        total[odd] += end[odd]
        end[odd] = end[odd] @ jumps[odd]
    return end, total / np.maximum(steps, 1.0)[:, None, None]
