"""Markov chains in continuous time or in steps."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError, suggest
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.markov.dense import MOST_DENSE_STATES, dense_transient
from lcc_engine.ram.markov.steady import long_run_shares
from lcc_engine.ram.markov.topology import Topology, blocks

_MOST_STATES = 20_000
_MOST_RESULTS = 200_000_000
# How far a state's probabilities may miss 1, since people round them as they write them down.
_SUM_TOLERANCE = 1e-6


class Transient(NamedTuple):
    """What a chain does in consecutive periods. Each field is (..., periods, states).

    Attributes:
        probability: The probability of each state at the end of the period.
        time_in: The expected time in each state, or the number of steps begun in it.
        visits: The expected entries into each state from another.
    """

    probability: Array
    time_in: Array
    visits: Array


class MarkovChain:
    """The states and transitions of a Markov chain. The rates come with each question.

    `rates` has transitions on its last axis and draws on any others. They are per unit of time, in
    whatever unit the times have. A draw gives NaN if a rate is negative or not finite. In steps, it
    also does if a state's probabilities exceed 1, or if they miss 1 although the state lists a
    transition to itself.

    Attributes:
        states: The names in order of first mention, which is their order in every result.
        stepwise: Whether the chain moves in steps, and not in continuous time.

    Example:
        >>> unit = MarkovChain([("up", "down"), ("down", "up")], start="up", up=["up"])
        >>> unit.steady_state([0.01, 0.09]).round(3).tolist()
        [0.9, 0.1]
        >>> unit.mttf([0.01, 0.09]).round(3).item()
        100.0

    Stewart, Introduction to the Numerical Solution of Markov Chains.
    """

    def __init__(
        self,
        transitions: Sequence[tuple[str, str]],
        start: str,
        up: Sequence[str] = (),
        *,
        stepwise: bool = False,
    ) -> None:
        """Describes a chain of up to 20,000 states.

        Args:
            transitions: (from, to) pairs of names. The rates of a repeated pair add up.
            start: The state at time 0.
            up: The states in which the system works.
            stepwise: Whether the rates are probabilities per step. What is left over then stays
                put, and times are numbers of steps.
        """
        mentioned = dict.fromkeys(state for pair in transitions for state in pair)
        self.states: tuple[str, ...] = tuple(mentioned)
        self.stepwise = stepwise
        _check_states(self.states, start, up)

        number = {state: index for index, state in enumerate(self.states)}
        pairs = [(number[source], number[target]) for source, target in transitions]
        sources, targets = np.array(pairs).T
        self._moves = sources != targets
        if not stepwise and not self._moves.all():
            raise ModelError(
                f"has a transition from {self.states[sources[~self._moves][0]]} to itself",
                "Remove it: in continuous time a chain stays in a state "
                "until it leaves for another.",
            )
        self._listed = Topology(len(number), sources, targets, number[start])
        self._topology = self._listed.keeping(self._moves)
        self._up = np.zeros(len(number), dtype=bool)
        self._up[[number[state] for state in up]] = True

    def steady_state(self, rates: ArrayLike) -> Array:
        """Long-run share of time in each state: the p with p Q = 0 that adds up to 1.

        Q is the generator matrix. Each share keeps its relative precision, however stiff the rates.

        Args:
            rates: The rate of each transition, (..., transitions).

        Returns:
            The shares, (..., states). NaN where the chain can end in several closed classes.

        Grassmann, Taksar and Heyman, Regenerative analysis and steady state distributions for
        Markov chains (1985).
        """
        rates = self._as_rates(rates)
        moving = self._moving(rates.reshape(-1, rates.shape[-1]))
        shares = long_run_shares(self._topology, moving)
        shares = shares.reshape(*rates.shape[:-1], len(self.states))
        return np.where(self._possible(rates)[..., None], shares, np.nan)

    def closed_classes(self, rates: ArrayLike) -> list[tuple[str, ...]]:
        """The sets of states that the chain can reach and then never leaves.

        Args:
            rates: The rate of each transition in one draw, (transitions,). Only whether each is
                above zero matters.
        """
        rates = self._as_rates(rates)
        if rates.ndim != 1:
            raise ModelError(
                "has closed classes for one set of rates at a time",
                "Pass the rates of a single draw.",
            )
        classes = sorted(map(sorted, self._listed.keeping(rates > 0).closed_classes()))
        return [tuple(self.states[state] for state in members) for members in classes]

    def mttf(self, rates: ArrayLike) -> Array:
        """Mean time from the start to the first state that is not up.

        Args:
            rates: The rate of each transition, (..., transitions).

        Returns:
            The time or the number of steps, over the leading axes. It is infinite unless a failure
            is certain to come.
        """
        rates = self._as_rates(rates)
        moving = self._moving(rates.reshape(-1, rates.shape[-1]))
        if self._up[self._topology.start]:
            times = _time_to_failure(self._topology, self._up, moving)
        else:
            times = np.zeros(len(moving))
        return np.where(self._possible(rates), times.reshape(rates.shape[:-1]), np.nan)

    def transient(
        self,
        rates: ArrayLike,
        times: ArrayLike,
        *,
        by_period: bool = False,
        absorbing: bool = False,
    ) -> Transient:
        """Follows the chain through consecutive periods: p(t) = p(0) exp(Q t), and its integral.

        Args:
            rates: The rate of each transition, (..., transitions).
            times: When each period ends, (..., periods). The first begins at 0. A draw whose times
                fall, or are negative or not finite, gives NaN.
            by_period: Whether the rates change, and are (..., periods, transitions).
            absorbing: Whether states that are not up have no way out. The probability of being up
                is then the reliability, and not the availability.

        Returns:
            The `probability` of each state at the end of each period, and the expected `time_in`
            it and `visits` to it during the period. Each is (..., periods, states).
        """
        rates = self._as_rates(rates)
        lengths = self._lengths(np.atleast_1d(np.asarray(times, dtype=float)))
        rates = np.atleast_2d(rates) if by_period else rates[..., None, :]
        periods = lengths.shape[-1]
        size = len(self.states)
        if rates.shape[-2] not in (1, periods):
            raise ModelError(
                f"has rates for {rates.shape[-2]} periods, not {periods}",
                "Give one row for each period.",
            )
        shape = np.broadcast_shapes(rates.shape[:-2], lengths.shape[:-1])
        draws = prod(shape)
        if draws * periods * size > _MOST_RESULTS:
            raise ModelError(
                "has too many results to hold: "
                f"{draws:,} draws of {size:,} states in {periods:,} periods",
                "Ask for fewer draws or periods at a time.",
            )

        leading = shape or (1,)
        rates = np.broadcast_to(rates, (*leading, *rates.shape[-2:]))
        lengths = np.broadcast_to(lengths, (*leading, periods))
        results = np.full((3, draws, periods, size), np.nan)
        for block in blocks(draws, size * size + rates.shape[-2] * rates.shape[-1]):
            chosen = np.unravel_index(block, leading)
            own_rates = rates[chosen]
            own_lengths = lengths[chosen]
            valid = self._possible(own_rates).all(axis=1) & ~np.isnan(own_lengths).any(axis=1)
            if valid.any():
                followed = self._follow(own_rates[valid], own_lengths[valid], absorbing)
                results[:, block[valid]] = followed
        return Transient(*results.reshape(3, *shape, periods, size))

    def _follow(self, rates: Array, lengths: Array, absorbing: bool) -> Array:
        """The fields of `Transient` for some valid draws, as (3, draws, periods, states)."""
        moving = self._moving(rates)
        if absorbing:
            moving = moving * self._up[self._topology.sources]
        if len(self.states) <= MOST_DENSE_STATES:
            return dense_transient(self._topology, moving, lengths, self.stepwise)

        # Only large chains pay for importing SciPy's sparse matrices.
        from lcc_engine.ram.markov.sparse import sparse_transient

        by_draw = [
            sparse_transient(self._topology, own_rates, own_lengths, self.stepwise)
            for own_rates, own_lengths in zip(moving, lengths, strict=True)
        ]
        return np.stack(by_draw, axis=1)

    def _as_rates(self, rates: ArrayLike) -> Array:
        rates = np.atleast_1d(np.asarray(rates, dtype=float))
        if rates.shape[-1] != len(self._moves):
            raise ModelError(
                f"has {len(self._moves)} transitions but {rates.shape[-1]} rates",
                "Give one rate for each transition, on the last axis.",
            )
        return rates

    def _possible(self, rates: Array) -> Mask:
        """Whether each set of rates describes a chain."""
        usable = np.isfinite(rates) & (rates >= 0)
        possible = np.asarray(usable.all(axis=-1))
        if self.stepwise:
            excess = self._listed.outflow(np.where(usable, rates, 0.0)) - 1
            possible &= (excess <= _SUM_TOLERANCE).all(axis=-1)
            # A state that lists a transition to itself has said where all of its probability goes.
            complete_states = self._listed.sources[~self._moves]
            possible &= (excess[..., complete_states] >= -_SUM_TOLERANCE).all(axis=-1)
        return possible

    def _moving(self, rates: Array) -> Array:
        """The rates between different states, NaN throughout an impossible draw."""
        moving = np.where(self._possible(rates)[..., None], rates[..., self._moves], np.nan)
        if self.stepwise:
            # Probabilities that were rounded up are scaled back to a sum of 1.
            moving /= np.maximum(self._topology.outflow(moving), 1.0)[..., self._topology.sources]
        return moving

    def _lengths(self, times: Array) -> Array:
        """The length of each period that ends at `times`, or NaN if it is not a valid period."""
        times = np.where(np.isfinite(times), times, np.nan)
        if self.stepwise:
            whole = np.round(times)
            is_whole = np.abs(times - whole) <= TOLERANCE * np.maximum(whole, 1.0)
            times = np.where(is_whole, whole, np.floor(times))
        lengths = np.diff(times, axis=-1, prepend=0.0)
        return np.where(lengths >= -TOLERANCE * times, np.maximum(lengths, 0.0), np.nan)


def _check_states(states: tuple[str, ...], start: str, up: Sequence[str]) -> None:
    if not states:
        raise ModelError("has no transitions", "List at least one, from one state to another.")
    if len(states) > _MOST_STATES:
        raise ModelError(
            f"has {len(states):,} states, and at most {_MOST_STATES:,} can be solved",
            "Merge states that behave alike, or model independent parts as separate chains.",
        )
    known = set(states)
    roles = [("starts in", start), *(("counts as up", state) for state in up)]
    for role, state in roles:
        if state not in known:
            raise ModelError(
                f"{role} the state {state}, which no transition mentions", suggest(state, states)
            )


def _time_to_failure(topology: Topology, up: Mask, rates: Array) -> Array:
    """Mean time to leave the up states, for rates of (draws, transitions).

    The chain is made to restart after each failure and one unit of time down. Its long-run ratio of
    up to down is then the answer, and comes without the subtractions that ruin a linear solve for a
    very reliable system.
    """
    size, sources, targets, start = topology
    # One further state stands for all those that are down.
    down = size
    from_up = up[sources]
    ends = np.where(up[targets], targets, down)[from_up]
    restarting = Topology(
        size + 1, np.append(sources[from_up], down), np.append(ends, start), start
    )
    shares = long_run_shares(restarting, np.column_stack([rates[:, from_up], np.ones(len(rates))]))
    with np.errstate(divide="ignore", over="ignore"):
        up_per_down = shares[:, :down].sum(axis=1) / shares[:, down]
    return np.where(np.isnan(shares[:, down]), np.inf, up_per_down)
