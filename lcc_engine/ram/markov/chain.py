"""Markov chains in continuous time or in steps: long-run shares, time to failure and transient behaviour."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.errors import ModelError, suggest
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.dense import MOST_DENSE_STATES, dense_transient
from lcc_engine.ram.markov.steady import long_run_shares
from lcc_engine.ram.markov.topology import Mask, Topology, blocks

_MOST_STATES = 20_000
_MOST_RESULTS = 200_000_000
_SUM_TOLERANCE = 1e-6
_SNAP = 1e-9


class Transient(NamedTuple):
    """What a chain does in consecutive periods. Each field is (..., periods, states)."""

    probability: Array
    """The chance of each state at the end of the period."""
    time_in: Array
    """The expected time in each state, or the number of steps begun in it."""
    visits: Array
    """The expected entries into each state from another."""


class MarkovChain:
    """The states and (from, to) transitions of a chain. Rates come with each question.

    `rates` has transitions on its last axis and draws on any others; a repeated transition adds up. With `stepwise`
    they are probabilities per step, what is left over stays put, and times are numbers of steps. A draw gives NaN if a
    rate is negative or not finite, if a state's probabilities exceed 1, or if they miss 1 although the state lists a
    transition to itself.
    """

    def __init__(
        self,
        transitions: Sequence[tuple[str, str]],
        start: str,
        up: Sequence[str] = (),
        *,
        stepwise: bool = False,
    ) -> None:
        self.states: tuple[str, ...] = tuple(
            dict.fromkeys(state for pair in transitions for state in pair)
        )
        self.stepwise = stepwise
        if not self.states:
            raise ModelError("has no transitions", "List at least one, from one state to another.")
        if len(self.states) > _MOST_STATES:
            raise ModelError(
                f"has {len(self.states):,} states, and at most {_MOST_STATES:,} can be solved",
                "Merge states that behave alike, or model independent parts as separate chains.",
            )
        number = {state: index for index, state in enumerate(self.states)}
        for role, state in [("starts in", start), *(("counts as up", state) for state in up)]:
            if state not in number:
                raise ModelError(
                    f"{role} the state {state}, which no transition mentions",
                    suggest(state, number),
                )
        sources, targets = np.array(
            [(number[source], number[target]) for source, target in transitions]
        ).T
        self._moves = sources != targets
        if not stepwise and not self._moves.all():
            raise ModelError(
                f"has a transition from {self.states[sources[~self._moves][0]]} to itself",
                "Remove it: in continuous time a chain stays in a state until it leaves for another.",
            )
        self._listed = Topology(len(number), sources, targets, number[start])
        self._topology = self._listed.keeping(self._moves)
        self._up = np.zeros(len(number), dtype=bool)
        self._up[[number[state] for state in up]] = True

    def steady_state(self, rates: ArrayLike) -> Array:
        """Long-run share of time in each state, (..., states). NaN where the chain can end in several closed classes."""
        rates = self._as_rates(rates)
        shares = long_run_shares(self._topology, self._moving(rates.reshape(-1, rates.shape[-1])))
        return np.where(
            self._possible(rates)[..., None],
            shares.reshape(*rates.shape[:-1], len(self.states)),
            np.nan,
        )

    def closed_classes(self, rates: ArrayLike) -> list[tuple[str, ...]]:
        """The sets of states that the chain can reach and then never leaves, for one vector of rates."""
        rates = self._as_rates(rates)
        if rates.ndim != 1:
            raise ModelError(
                "has closed classes for one set of rates at a time",
                "Pass the rates of a single draw.",
            )
        classes = self._listed.keeping(rates > 0).closed_classes()
        return [
            tuple(self.states[state] for state in members)
            for members in sorted(map(sorted, classes))
        ]

    def mttf(self, rates: ArrayLike) -> Array:
        """Mean time from the start to the first state that is not up; infinite unless that is certain to come."""
        rates = self._as_rates(rates)
        moving = self._moving(rates.reshape(-1, rates.shape[-1]))
        size, sources, targets, start = self._topology
        times = np.zeros(len(moving))
        if self._up[start]:
            # Restart after each failure and one unit of time down. The ratio of up to down is then the answer, and it
            # comes without the subtractions that ruin a linear solve for a very reliable system.
            live = self._up[sources]
            ends = np.where(self._up[targets], targets, size)[live]
            restarting = Topology(
                size + 1, np.append(sources[live], size), np.append(ends, start), start
            )
            shares = long_run_shares(
                restarting, np.column_stack([moving[:, live], np.ones(len(moving))])
            )
            with np.errstate(divide="ignore", over="ignore"):
                times = np.where(
                    np.isnan(shares[:, size]),
                    np.inf,
                    shares[:, :size].sum(axis=1) / shares[:, size],
                )
        return np.where(self._possible(rates), times.reshape(rates.shape[:-1]), np.nan)

    def transient(
        self,
        rates: ArrayLike,
        times: ArrayLike,
        *,
        by_period: bool = False,
        absorbing: bool = False,
    ) -> Transient:
        """Follow the chain through consecutive periods from 0 that end at `times` (..., periods).

        With `by_period`, rates are (..., periods, transitions). With `absorbing`, down states have no way out.
        A draw whose times fall, or are negative or not finite, gives NaN.
        """
        rates, lengths = (
            self._as_rates(rates),
            self._lengths(np.atleast_1d(np.asarray(times, dtype=float))),
        )
        rates = np.atleast_2d(rates) if by_period else rates[..., None, :]
        periods, size = lengths.shape[-1], len(self.states)
        if rates.shape[-2] not in (1, periods):
            raise ModelError(
                f"has rates for {rates.shape[-2]} periods, not {periods}",
                "Give one row for each period.",
            )
        shape = np.broadcast_shapes(rates.shape[:-2], lengths.shape[:-1])
        draws = prod(shape)
        if draws * periods * size > _MOST_RESULTS:
            raise ModelError(
                f"has too many results to hold: {draws:,} draws of {size:,} states in {periods:,} periods",
                "Ask for fewer draws or periods at a time.",
            )
        leading = shape or (1,)
        rates = np.broadcast_to(rates, (*leading, *rates.shape[-2:]))
        lengths = np.broadcast_to(lengths, (*leading, periods))
        results = np.full((3, draws, periods, size), np.nan)
        for block in blocks(draws, size * size + rates.shape[-2] * rates.shape[-1]):
            chosen = np.unravel_index(block, leading)
            valid = self._possible(rates[chosen]).all(axis=1) & ~np.isnan(lengths[chosen]).any(
                axis=1
            )
            if valid.any():
                results[:, block[valid]] = self._follow(
                    rates[chosen][valid], lengths[chosen][valid], absorbing
                )
        return Transient(*results.reshape(3, *shape, periods, size))

    def _follow(self, rates: Array, lengths: Array, absorbing: bool) -> Array:
        moving = self._moving(rates)
        if absorbing:
            moving = moving * self._up[self._topology.sources]
        if len(self.states) <= MOST_DENSE_STATES:
            return dense_transient(self._topology, moving, lengths, self.stepwise)
        from lcc_engine.ram.markov.sparse import sparse_transient

        draws = zip(moving, lengths, strict=True)
        return np.stack(
            [sparse_transient(self._topology, *draw, self.stepwise) for draw in draws], axis=1
        )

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
            complete = excess[..., self._listed.sources[~self._moves]]
            possible &= (excess <= _SUM_TOLERANCE).all(axis=-1) & (complete >= -_SUM_TOLERANCE).all(
                axis=-1
            )
        return possible

    def _moving(self, rates: Array) -> Array:
        """The rates between different states, NaN throughout an impossible draw."""
        moving = np.where(self._possible(rates)[..., None], rates[..., self._moves], np.nan)
        if self.stepwise:
            moving /= np.maximum(self._topology.outflow(moving), 1.0)[..., self._topology.sources]
        return moving

    def _lengths(self, times: Array) -> Array:
        times = np.where(np.isfinite(times), times, np.nan)
        if self.stepwise:
            whole = np.round(times)
            times = np.where(
                np.abs(times - whole) <= _SNAP * np.maximum(whole, 1.0), whole, np.floor(times)
            )
        lengths = np.diff(times, axis=-1, prepend=0.0)
        return np.where(lengths >= -_SNAP * times, np.maximum(lengths, 0.0), np.nan)
