"""A fleet with one item, its shelf and its crews, as one Markov chain that is solved exactly.

Every time is exponential. A state counts the units in each stage, so nothing is approximated, and
the chain shares no step with the engine's separate queues.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


class State(NamedTuple):
    """The units in their delay, the spares on their way back, and the units that have a spare."""

    delayed: int
    pipeline: int
    in_shop: int


@dataclass(frozen=True)
class RepairChain:
    """A failed unit has its delay, then waits for a spare, then for a crew, and is repaired.

    Attributes:
        units: The units in the fleet.
        mtbf: The calendar hours between failures of one, at its planned use.
        utilisation: The share of the calendar in use. The others do the work of a unit that is out.
    """

    units: int
    mtbf: float
    mttr: float
    delay: float = 0
    stock: int = 0
    turnaround: float = 0
    crews: float = inf
    utilisation: float = 1

    def backorders(self, state):
        return max(state.pipeline - self.stock, 0)

    def out(self, state):
        return state.delayed + self.backorders(state) + state.in_shop

    def failure_rate(self, state):
        return min(self.units, (self.units - self.out(state)) / self.utilisation) / self.mtbf

    def _after_demand(self, state):
        if not self.turnaround:
            return state._replace(in_shop=state.in_shop + 1)
        has_spare = state.pipeline < self.stock
        return state._replace(pipeline=state.pipeline + 1, in_shop=state.in_shop + has_spare)

    def _moves(self, state):
        delayed, pipeline, in_shop = state
        if self.delay:
            yield state._replace(delayed=delayed + 1), self.failure_rate(state)
            yield self._after_demand(state._replace(delayed=delayed - 1)), delayed / self.delay
        else:
            yield self._after_demand(state), self.failure_rate(state)
        if self.turnaround:
            returned = State(delayed, pipeline - 1, in_shop + (pipeline > self.stock))
            yield returned, pipeline / self.turnaround
        yield state._replace(in_shop=in_shop - 1), min(in_shop, self.crews) / self.mttr

    @cached_property
    def _long_run(self):
        states = [State(0, 0, 0)]
        numbers = {states[0]: 0}
        flows = []
        for state in states:
            for reached, rate in self._moves(state):
                if rate > 0:
                    if reached not in numbers:
                        numbers[reached] = len(states)
                        states.append(reached)
                    flows += [(numbers[reached], numbers[state], rate)]
                    flows += [(numbers[state], numbers[state], -rate)]
        to, origin, rates = zip(*flows, strict=True)
        balance = sparse.csc_array((rates, (to, origin)))
        weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
        return dict(zip(states, weights / weights.sum(), strict=True))

    def mean(self, measure):
        """The long-run mean of a function of the state."""
        return sum(share * measure(state) for state, share in self._long_run.items())

    @property
    def spares_wait(self):
        return self.mean(self.backorders) / self.mean(self.failure_rate)

    @property
    def crew_wait(self):
        waiting = self.mean(lambda state: max(state.in_shop - self.crews, 0))
        return waiting / self.mean(self.failure_rate)

    @property
    def pair_out(self):
        """The share of time for which two given units are both out."""
        pairs = self.mean(lambda state: self.out(state) * (self.out(state) - 1))
        return pairs / (self.units * (self.units - 1))
