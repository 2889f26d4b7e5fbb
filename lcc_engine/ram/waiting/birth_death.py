"""The steady state of many birth-and-death chains at once.

The probabilities of a chain's states 0, 1, 2 ... are known up to a factor from the ratio of each to
the one before. They are summed outward from the likeliest state, so that none overflows, and only
as far as they matter.
"""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask

# A state with less than this share of the probability so far ends the sum.
_NEGLIGIBLE = 1e-12
# A chain whose likeliest state is below this one is summed from zero, without a search.
_NEAR_ZERO = 32.0
_FIRST_STRIDE = 6
# These keep the work within the processor's cache.
_CHAINS_AT_ONCE = 4096
_STATES_AT_ONCE = 65_536


@dataclass(frozen=True)
class Chains:
    """Chains of one kind. Each field has a value for each chain, and states are (any, chains)."""

    def ratios(self, states: Array) -> Array:
        """The probability of the next state, as a multiple of this one's.

        It falls as the states rise, and is zero from the last state on.
        """
        raise NotImplementedError

    def measures(self, states: Array) -> list[Array]:
        """The quantities whose means are wanted, in some states."""
        raise NotImplementedError

    def chosen(self, which: Mask | slice) -> Self:
        """Some of the chains."""
        parts = {field.name: getattr(self, field.name)[which] for field in fields(self)}
        return replace(self, **parts)

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))


def steady_means(chains: Chains) -> Array:
    """The long-run mean of each measure, as (measures, chains).

    A chain that is like the one before it is not solved again.
    """
    is_new = np.arange(len(chains)) == 0
    for field in fields(chains):
        values = getattr(chains, field.name)
        is_new[1:] |= values[1:] != values[:-1]
    distinct = chains.chosen(is_new)
    starts = range(0, max(len(distinct), 1), _CHAINS_AT_ONCE)
    parts = [_means(distinct.chosen(slice(start, start + _CHAINS_AT_ONCE))) for start in starts]
    return np.concatenate(parts, axis=1)[:, np.cumsum(is_new) - 1]


def _means(chains: Chains) -> Array:
    start = _likely_state(chains)
    sums = np.concatenate([np.ones((1, len(chains))), *chains.measures(start[None])])
    _add_states(sums, chains, start, direction=1)
    _add_states(sums, chains, start, direction=-1)
    return np.asarray(sums[1:] / sums[0])


def _likely_state(chains: Chains) -> Array:
    """The likeliest state of each chain, or zero if that is near enough."""
    likely = np.zeros(len(chains))
    is_far = chains.ratios(likely[None] + _NEAR_ZERO)[0] > 1
    # A chain that is short and steep could overflow on its way up from zero.
    is_far |= chains.ratios(likely[None])[0] > _NEAR_ZERO
    far = chains.chosen(is_far)

    def is_rising(states: Array) -> Mask:
        return np.asarray(far.ratios(states[None])[0] > 1)

    low = np.zeros(len(far))
    high = low + _NEAR_ZERO
    while (rising := is_rising(high)).any():
        high = np.where(rising, 2 * high, high)
    while (high - low > 1).any():
        middle = np.floor((low + high) / 2)
        rising = is_rising(middle)
        low = np.where(rising, middle, low)
        high = np.where(rising, high, middle)
    likely[is_far] = high
    return likely


def _add_states(sums: Array, chains: Chains, start: Array, direction: int) -> None:
    """Adds the states on one side of `start` to the sums of the weights and weighted measures."""
    goes_on = start + direction >= 0
    positions = np.arange(len(chains))
    reached = start
    weight = np.ones(len(chains))
    stride = _FIRST_STRIDE
    while goes_on.any():
        if not goes_on.all():
            chains = chains.chosen(goes_on)
            positions = positions[goes_on]
            reached = reached[goes_on]
            weight = weight[goes_on]
        states = reached + direction * np.arange(1.0, stride + 1)[:, None]
        if direction > 0:
            factors = chains.ratios(states - 1)
        else:
            exists = states >= 0
            states = np.maximum(states, 0)
            factors = exists / chains.ratios(states)
        weights = weight * np.cumprod(factors, axis=0)
        sums[0, positions] += weights.sum(axis=0)
        for row, measure in enumerate(chains.measures(states), 1):
            sums[row, positions] += np.einsum("sc,sc->c", weights, measure)
        reached = states[-1]
        weight = weights[-1]
        goes_on = weight > _NEGLIGIBLE * sums[0, positions]
        stride = max(_FIRST_STRIDE, min(2 * stride, _STATES_AT_ONCE // len(positions)))
