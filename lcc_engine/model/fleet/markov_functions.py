"""The functions behind a Markov chain's values. Rates have a row for each transition."""

from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.numerics.arrays import Array

if TYPE_CHECKING:
    from lcc_engine.ram.markov.chain import MarkovChain

# The blocks of rows that `course` gives, in order.
COURSE = ("probability", "time_in", "visits")


def steady_shares(rates: Array, *, chain: "MarkovChain") -> Array:
    """The long-run share of time in each state."""
    return chain.steady_state(rates[..., 0])[..., None]


def time_to_failure(rates: Array, *, chain: "MarkovChain") -> Array:
    """The mean time, or number of steps, from the start to the first state that is not up."""
    return np.asarray(chain.mttf(rates[..., 0]))[:, None, None]


def course(
    rates: Array, lengths: Array, *, chain: "MarkovChain", years: int, absorbing: bool
) -> Array:
    """Each block of `COURSE` by state and year, one above the other. Year 0 has no length.

    Args:
        rates: The rate of each transition, or its probability in a step.
        lengths: The length of each year, in hours or in steps.
        chain: The states and transitions.
        years: The length of the study.
        absorbing: Whether a state that is not up is never left.
    """
    draws = max(len(rates), len(lengths))
    in_service = np.arange(years + 1) > 0
    ends = np.cumsum(np.broadcast_to(lengths[:, 0], (draws, years + 1)) * in_service, axis=1)
    by_year = rates.shape[2] > 1
    if by_year:
        # Year 0 may have no rates of its own, and any will do.
        rates = np.concatenate([rates[..., 1:2], rates[..., 1:]], axis=2).transpose(0, 2, 1)
    else:
        rates = rates[..., 0]
    rates = np.broadcast_to(rates, (draws, *rates.shape[1:]))
    blocks = chain.transient(rates, ends, by_period=by_year, absorbing=absorbing)
    return np.concatenate(blocks, axis=2).transpose(0, 2, 1)


def some_rows(values: Array, *, start: int, count: int) -> Array:
    """So many rows from a position on."""
    return values[:, start : start + count]


def sum_of_rows(values: Array, *, rows: tuple[int, ...]) -> Array:
    """The sum of the rows at some positions."""
    return np.asarray(values[:, list(rows)].sum(axis=1, keepdims=True))
