"""A standby group as a Markov chain over how many units of each kind work."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.topology import Topology

_MOST_UNREPAIRED_STATES = 512
_MOST_REPAIRED_STATES = 5000


class _State(NamedTuple):
    """A state of the group.

    Attributes:
        working: The working units of each kind.
        stuck: The kind of the failed unit that no spare took over from, if there is one.
    """

    working: tuple[int, ...]
    stuck: int | None = None

    def is_up(self, needed: int) -> bool:
        return self.stuck is None and sum(self.working) >= needed

    def changed(self, kind: int, by: int, stuck: int | None) -> "_State":
        working = list(self.working)
        working[kind] += by
        return _State(tuple(working), stuck)


# Without repair, all the states that are down are one.
_FAILED = _State(())


class _Move(NamedTuple):
    """A transition, and how many units of its kind can cause it in each way.

    Attributes:
        target: The state that it leads to.
        kind: The kind of unit that fails or is repaired.
        running: By failing while they run, with no changeover at risk.
        waiting: By failing while they wait.
        switching: By failing while they run, if the changeover succeeds.
        sticking: By failing while they run, if the changeover fails.
        repairs: By being repaired.
    """

    target: _State
    kind: int
    running: int = 0
    waiting: int = 0
    switching: int = 0
    sticking: int = 0
    repairs: int = 0


class GroupChain:
    """The states that a group can reach from new, which is state 0.

    Attributes:
        topology: The transitions between them.
        up: For each state, whether the group works.
        working: For each state, the units of each kind that work.
        kinds: For each transition, the kind of unit that causes it.
        repairs: For each transition, how many units can cause it by being repaired.
    """

    def __init__(
        self, counts: Sequence[int], needed: int, dormant: Array, switch: Array, *, repaired: bool
    ) -> None:
        """Lists the states, leaving out what no draw of `dormant` and `switch` makes possible."""
        self._counts = counts
        self._needed = needed
        self._repaired = repaired
        self._waiting_can_fail = bool(dormant.any())
        self._switch_can_fail = bool((switch < 1).any())

        most = _MOST_REPAIRED_STATES if repaired else _MOST_UNREPAIRED_STATES
        states = [_State(tuple(counts))]
        number = {states[0]: 0}
        rows = []
        # The list grows as it is read, which makes this a breadth-first search.
        for source, state in enumerate(states):
            for target, *causes in self._moves(state):
                if target not in number:
                    number[target] = len(number)
                    states.append(target)
                rows.append((source, number[target], *causes))
            if len(number) > most:
                raise ModelError(
                    f"has more than {most:,} combinations of working and failed units",
                    "Describe similar units as one kind with a quantity, or split the group.",
                )
        columns = np.array(rows, dtype=np.intp).T
        sources, targets, self.kinds, *self._failure_causes, self.repairs = columns
        self.topology = Topology(len(number), sources, targets, 0)
        self.up = np.array([state.is_up(needed) for state in states])
        self.working = np.array([state.working or [0] * len(counts) for state in states])

    def failure_rates(self, rates: Array, dormant: Array, switch: Array) -> Array:
        """The rate at which failures cause each transition, (draws, transitions).

        Args:
            rates: The failure rate of a running unit, (draws, kinds).
            dormant: A waiting unit's rate as a share of that, (draws,).
            switch: The probability that a changeover succeeds, (draws,).
        """
        running, waiting, switching, sticking = self._failure_causes
        dormant = dormant[:, None]
        switch = switch[:, None]
        units: Array = running + waiting * dormant + switching * switch + sticking * (1 - switch)
        return rates[:, self.kinds] * units

    def _moves(self, state: _State) -> Iterator[_Move]:
        if self._repaired:
            yield from self._failures(state)
            yield from self._repairs(state)
            return
        for move in self._failures(state):
            if move.target.is_up(self._needed):
                yield move
            else:
                yield move._replace(target=_FAILED)

    def _failures(self, state: _State) -> Iterator[_Move]:
        # The earliest working units take the places, of which a stuck unit keeps one.
        places = self._needed if state.stuck is None else self._needed - 1
        changeover = state.stuck is None and sum(state.working) > self._needed
        for kind, working in enumerate(state.working):
            running = min(working, places)
            places -= running
            target = state.changed(kind, -1, state.stuck)
            if self._waiting_can_fail and working > running:
                yield _Move(target, kind, waiting=working - running)
            if running and changeover and self._switch_can_fail:
                yield _Move(target, kind, switching=running)
                yield _Move(target._replace(stuck=kind), kind, sticking=running)
            elif running:
                yield _Move(target, kind, running=running)

    def _repairs(self, state: _State) -> Iterator[_Move]:
        for kind, (count, working) in enumerate(zip(self._counts, state.working, strict=True)):
            failed = count - working
            if kind == state.stuck:
                yield _Move(state.changed(kind, 1, None), kind, repairs=1)
                failed -= 1
            if failed:
                yield _Move(state.changed(kind, 1, state.stuck), kind, repairs=failed)
