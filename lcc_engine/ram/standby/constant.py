"""Standby groups with constant failure rates, as Markov chains over how many units of each kind work."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.dense import jump_matrices, stochastic
from lcc_engine.ram.markov.steady import long_run_shares
from lcc_engine.ram.markov.topology import Topology, blocks

_MOST_UNREPAIRED_STATES = 512
_MOST_REPAIRED_STATES = 5000
_EXTRA_TERMS = 18
# Stands in for an infinite number of lives, which would give NaN when multiplied by zero.
_FOR_EVER = 1e60


def alike_probabilities(
    rate: Array, count: int, times: Array, needed: int, dormant: Array, switch: Array
) -> tuple[Array, Array]:
    """Closed form for identical units, with `times` as (draws, points): the failures are negative binomial."""
    dormant, switch = dormant[:, None], switch[:, None]
    lives = _scaled(times, rate)
    spares = int(count - needed)
    exposure = lives * special.exprel(-dormant * lives)
    cold = dormant < 1e-30
    unreliability = (
        special.gammainc(spares + 1, needed * lives) if cold.any() else np.zeros_like(lives)
    )
    if not cold.all():
        power = needed / np.where(cold, 1.0, dormant)
        warm = special.betainc(spares + 1, power, -np.expm1(-dormant * lives))
        unreliability = np.where(cold, unreliability, warm)
    reliability = np.zeros_like(lives)
    log_ways, log_switched = np.zeros_like(dormant), np.zeros_like(dormant)
    for failed in range(spares + 1):
        pace = needed + (spares - failed) * dormant
        chance = np.exp(log_ways + special.xlogy(failed, exposure) - pace * lives)
        reliability += chance * np.exp(log_switched)
        unreliability -= chance * np.expm1(log_switched)
        log_ways += np.log(pace / (failed + 1))
        log_switched += special.log1p(-needed * (1 - switch) / pace)
    return reliability, np.where(reliability < 0.5, 1 - reliability, unreliability)


def unlike_probabilities(
    rates: Array, counts: Sequence[int], times: Array, needed: int, dormant: Array, switch: Array
) -> Array:
    """Reliability and unreliability as (2, draws, points), for rates (draws, kinds)."""
    group = _Group(
        counts, needed, repaired=False, warm=bool(dormant.any()), unsure=bool((switch < 1).any())
    )
    down = np.array([not state.is_up(needed) for state in group.states])
    terms = int(sum(counts) - needed) + 1 + _EXTRA_TERMS
    results = np.empty((2, *times.shape))
    for block in blocks(len(rates), (len(down) + terms) * (len(down) + times.shape[1]) // 4):
        matrices = group.topology.matrices(
            group.failure_rates(rates[block], dormant[block], switch[block])
        )
        chances = _distributions(matrices, times[block], terms)
        results[:, block] = chances @ ~down, chances @ down
    return results


def long_run_outage(
    rates: Array,
    repair_times: Array,
    counts: Sequence[int],
    needed: int,
    dormant: Array,
    switch: Array,
) -> Array:
    """Unavailability and failure frequency as (2, draws), for rates and repair times (draws, kinds)."""
    group = _Group(
        counts, needed, repaired=True, warm=bool(dormant.any()), unsure=bool((switch < 1).any())
    )
    topology = group.topology
    up = np.array([state.is_up(needed) for state in group.states])
    failing = up[topology.sources] & ~up[topology.targets]
    results = np.empty((2, len(rates)))
    for block in blocks(len(rates), len(failing)):
        failures = group.failure_rates(rates[block], dormant[block], switch[block])
        repair = repair_times[block][:, group.kinds]
        # A unit that is repaired at once never leaves the state, although its failure still counts.
        lasting = repair > 0
        shares = long_run_shares(
            topology, failures * lasting + group.repairs / np.where(lasting, repair, 1.0)
        )
        results[:, block] = shares @ ~up, (shares[:, topology.sources] * failures) @ failing
    return results


class _State(NamedTuple):
    working: tuple[int, ...]
    stuck: int | None = None
    """The kind of the failed unit that no spare took over from."""

    def is_up(self, needed: int) -> bool:
        return self.stuck is None and sum(self.working) >= needed

    def changed(self, kind: int, by: int, stuck: int | None) -> "_State":
        return _State(
            (*self.working[:kind], self.working[kind] + by, *self.working[kind + 1 :]), stuck
        )


class _Move(NamedTuple):
    """A transition, and how many units can cause it in each way."""

    target: _State
    kind: int
    running: int = 0
    waiting: int = 0
    switching: int = 0
    sticking: int = 0
    repairs: int = 0


class _Group:
    """The states that a group can reach from new. Without repair, all that are down are one."""

    def __init__(
        self, counts: Sequence[int], needed: int, *, repaired: bool, warm: bool, unsure: bool
    ) -> None:
        self._counts, self._needed, self._warm, self._unsure = counts, needed, warm, unsure
        most = _MOST_REPAIRED_STATES if repaired else _MOST_UNREPAIRED_STATES
        self.states = [_State(tuple(counts))]
        number = {self.states[0]: 0}
        rows = []
        for source, state in enumerate(self.states):
            for move in [*self._failures(state), *(self._repairs(state) if repaired else ())]:
                target = move.target if repaired or move.target.is_up(needed) else _State(())
                if target not in number:
                    number[target] = len(number)
                    self.states.append(target)
                rows.append((source, number[target], *move[1:]))
            if len(number) > most:
                raise ModelError(
                    f"has more than {most:,} combinations of working and failed units",
                    "Describe similar units as one kind with a quantity, or split the group.",
                )
        sources, targets, self.kinds, *self._causes, self.repairs = np.array(rows, dtype=np.intp).T
        self.topology = Topology(len(number), sources, targets, 0)

    def failure_rates(self, rates: Array, dormant: Array, switch: Array) -> Array:
        running, waiting, switching, sticking = self._causes
        dormant, switch = dormant[:, None], switch[:, None]
        units: Array = running + waiting * dormant + switching * switch + sticking * (1 - switch)
        return rates[:, self.kinds] * units

    def _failures(self, state: _State) -> Iterator[_Move]:
        places = self._needed - (state.stuck is not None)
        changeover = state.stuck is None and sum(state.working) > self._needed
        for kind, working in enumerate(state.working):
            running = min(working, places)
            places -= running
            target = state.changed(kind, -1, state.stuck)
            if self._warm and working > running:
                yield _Move(target, kind, waiting=working - running)
            if running and changeover and self._unsure:
                yield _Move(target, kind, switching=running)
                yield _Move(target._replace(stuck=kind), kind, sticking=running)
            elif running:
                yield _Move(target, kind, running=running)

    def _repairs(self, state: _State) -> Iterator[_Move]:
        for kind, (count, working) in enumerate(zip(self._counts, state.working, strict=True)):
            if kind == state.stuck:
                yield _Move(state.changed(kind, 1, None), kind, repairs=1)
            if others := count - working - (kind == state.stuck):
                yield _Move(state.changed(kind, 1, state.stuck), kind, repairs=others)


def _scaled(times: Array, rate: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.minimum(np.where(rate[:, None] > 0, times, 0.0) * rate[:, None], _FOR_EVER)


def _distributions(rates: Array, times: Array, terms: int) -> Array:
    """The chance of each state from the first, as (draws, points, states).

    Time is counted in mean jumps. A series covers the fraction and one squaring each binary digit, so all the points
    of a draw share its matrices. Nothing is subtracted, and the series reaches past the deepest state.
    """
    fastest = rates.sum(axis=-1).max(axis=-1)
    jumps = jump_matrices(rates, np.where(fastest > 0, fastest, 1.0))
    fraction, whole = np.modf(_scaled(times, fastest))
    term = np.broadcast_to(np.eye(rates.shape[-1]), rates.shape)
    stride: Array = term.copy()
    first_rows, powers = [term[:, 0]], [np.ones_like(fraction)]
    for order in range(1, terms):
        term = term @ jumps / order
        stride += term
        first_rows.append(term[:, 0].copy())
        powers.append(powers[-1] * fraction)
    chances: Array = np.stack(powers, axis=1).swapaxes(1, 2) @ np.stack(first_rows, axis=1)
    chances *= np.exp(-fraction)[..., None]
    while whole.any():
        stride = stochastic(stride)
        odd, whole = np.modf(whole / 2)
        np.copyto(chances, chances @ stride, where=odd[..., None] > 0)
        stride = stride @ stride
    return chances
