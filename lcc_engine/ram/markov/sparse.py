"""Transient behaviour of one draw of a large chain.

A short stretch is followed jump by jump (uniformisation). A long one is projected on a Krylov space of the resolvent
(shift and invert), whose cost does not grow with the fastest rate; where that does not settle, the stretch is halved.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse, special
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.topology import Topology

_FEW_JUMPS = 1000
_GROWTH = 15
_MOST_VECTORS = 72
_CHECK_EVERY = 6
_SHIFTS_IN_STRETCH = 16
_TOLERANCE = 1e-9
_MOST_DRIFT = 1e-7
_STIFF = 1e4
_MOST_FACTOR_WORK = 1e11
# Work is counted in multiplications by a rate, of which this many take about a minute.
_MOST_WORK = 4e10
_OVERHEAD = 5000
_JUMPS_IN_PROJECTION = 2000


def sparse_transient(topology: Topology, rates: Array, lengths: Array, stepwise: bool) -> Array:
    """Probability, time and visits as (3, periods, states), for rates (periods or 1, transitions)."""
    results = np.empty((3, len(lengths), topology.size))
    probability: Array = np.zeros(topology.size)
    probability[topology.start] = 1.0
    flow = _Flow(topology, rates[0], stepwise)
    work = drift = 0.0
    for period, length in enumerate(lengths.tolist()):
        if 0 < period < len(rates) and (rates[period] != rates[period - 1]).any():
            flow = _Flow(topology, rates[period], stepwise)
        time_in = np.zeros(topology.size)
        left, wanted, successes = length, length, 0
        while left > 0:
            stretch = min(wanted, left, flow.reach())
            direct = flow.pace * stretch <= _FEW_JUMPS + 1 or not flow.projectable
            if not flow.projectable:
                stretch = left  # All at once, so that a hopeless case is refused before the work is spent.
            work += (flow.pace * stretch if direct else _JUMPS_IN_PROJECTION) * (
                flow.jumps.nnz + _OVERHEAD
            )
            if work > _MOST_WORK or drift > _MOST_DRIFT:
                raise ModelError(
                    "is too large to follow accurately through so many transitions",
                    "Merge the states that it leaves fastest into their neighbours, or use the steady state.",
                )
            moved = (
                flow.jump(probability, stretch) if direct else flow.project(probability, stretch)
            )
            if moved is None:
                wanted, successes = stretch // 2 if stepwise else stretch / 2, 0
                continue
            drift += abs(moved[0].sum() - 1)
            moved = np.maximum(moved, 0.0)
            probability, mean = moved / moved.sum(axis=1, keepdims=True)
            time_in += stretch * mean
            left -= stretch
            flow.elapsed += stretch
            successes += 1
            if successes % 2 == 0:
                wanted *= 2
        results[:, period] = np.stack([probability, time_in, np.asarray(flow.inflow @ time_in)])
    return results


class _Flow:
    """A chain at fixed rates. Both ways of advancing give the distribution at the end and its mean, as two rows."""

    def __init__(self, topology: Topology, rates: Array, stepwise: bool) -> None:
        self.stepwise = stepwise
        self.elapsed = 0.0
        self.inflow = sparse.csr_array(
            (rates, (topology.targets, topology.sources)), shape=(topology.size,) * 2
        )
        self.inflow.eliminate_zeros()
        outflow = topology.outflow(rates)
        self.pace = 1.0 if stepwise else float(outflow.max())
        scale = self.pace or 1.0
        self.jumps = sparse.csr_array(
            self.inflow / scale + sparse.diags_array(np.maximum(1 - outflow / scale, 0.0))
        )
        self._resolvents: dict[float, Callable[[Array], Array]] = {}

    def reach(self) -> float:
        """The longest stretch to take next.

        A projection can average away a lasting oscillation that is hidden among modes which die quickly. Growing the
        stretches with the time elapsed lets those die first.
        """
        return max(_GROWTH * self.elapsed, _FEW_JUMPS / self.pace) if self.pace else np.inf

    @cached_property
    def projectable(self) -> bool:
        if self.stepwise:
            # A chain that seldom rests can oscillate for ever, and a projection would average that away unnoticed.
            restless = np.ones(self.inflow.shape[0])
            for _ in range(8):
                restless = np.asarray(restless @ self.inflow)
            if restless.max() > 0.9:
                return False
        links = sparse.csr_array(self.inflow + self.inflow.T)
        place = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))
        state, neighbour = links.nonzero()
        widths = np.zeros(len(place))
        np.maximum.at(widths, state, (place[state] - place[neighbour]).astype(float))
        front = np.cumsum(np.bincount((place - widths).astype(int), minlength=len(place)) - 1.0)
        return bool(front @ front <= _MOST_FACTOR_WORK)

    def jump(self, probability: Array, stretch: float) -> Array:
        expected = self.pace * stretch
        if expected == 0:
            return np.stack([probability, probability])
        if self.stepwise:
            counts = np.arange(stretch + 1)
            chances, dwelling = (counts == stretch) * 1.0, (counts < stretch) / stretch
        else:
            counts = np.arange(expected + 9 * np.sqrt(expected) + 20)
            chances = np.exp(
                special.xlogy(counts, expected) - expected - special.gammaln(counts + 1)
            )
            chances /= chances.sum()
            dwelling = np.cumsum((chances / (counts + 1))[::-1])[::-1]
        moved = np.zeros((2, len(probability)))
        for chance, share in zip(chances, dwelling, strict=True):
            if chance > 1e-30:
                moved[0] += chance * probability
            moved[1] += share * probability
            probability = self.jumps @ probability
        return moved

    def project(self, probability: Array, stretch: float) -> Array | None:
        """None if the answer has not settled by the time that the space is full."""
        shift = 2.0 ** round(np.log2(stretch / _SHIFTS_IN_STRETCH))
        resolvent = self._resolvent(shift)
        basis = np.empty((_MOST_VECTORS + 1, len(probability)))
        projection = np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS))
        norm = np.linalg.norm(probability)
        basis[0] = probability / norm
        previous: Array = np.zeros((2, len(probability)))
        for count in range(1, _MOST_VECTORS + 1):
            vector = resolvent(basis[count - 1])
            for _ in range(2):
                overlap = basis[:count] @ vector
                vector -= overlap @ basis[:count]
                projection[:count, count - 1] += overlap
            remainder = projection[count, count - 1] = np.linalg.norm(vector)
            exhausted = remainder < 1e-14
            if exhausted or count % _CHECK_EVERY == 0:
                # A poor projection can have growing modes; what they overflow to fails the tests below.
                with np.errstate(all="ignore"):
                    moved: Array = (
                        norm
                        * self._advance(projection[:count, :count], shift, stretch)
                        @ basis[:count]
                    )
                    settled = exhausted or np.abs(moved - previous).sum(axis=1).max() < _TOLERANCE
                    if settled and np.abs(moved.sum(axis=1) - 1).max() < _TOLERANCE:
                        return moved
                if exhausted:
                    break
                previous = moved
            basis[count] = vector / remainder
        return None

    def _advance(self, projection: Array, shift: float, stretch: float) -> Array:
        """The end and the mean in the coordinates of the Krylov space."""
        count = len(projection)
        # The extra column accumulates the mean.
        generator = np.zeros((count + 1, count + 1))
        generator[:count, :count] = (np.eye(count) - np.linalg.inv(projection)) / shift
        generator[0, count] = 1 / stretch
        # Squaring the change from the identity, not the matrix itself, keeps slow modes precise beside fast ones.
        if self.stepwise:
            change = np.zeros_like(generator)
            for bit in f"{int(stretch):b}":
                change = 2 * change + change @ change
                if bit == "1":
                    change += generator + change @ generator
        else:
            squarings = max(0, int(np.frexp(np.abs(generator).sum(axis=0).max() * stretch)[1]) + 3)
            change = term = scaled = np.ldexp(generator * stretch, -squarings)
            for order in range(2, 12):
                term = term @ scaled / order
                change = change + term
            for _ in range(squarings):
                change = 2 * change + change @ change
        change[0, 0] += 1
        return change[:count, [0, count]].T

    def _resolvent(self, shift: float) -> Callable[[Array], Array]:
        if shift not in self._resolvents:
            if len(self._resolvents) > 2:
                del self._resolvents[next(iter(self._resolvents))]
            inflow = self.inflow.astype(np.longdouble) * shift
            exact = sparse.csr_array(sparse.diags_array(1 + inflow.sum(axis=0)) - inflow)
            factors = splu(
                sparse.csc_array(exact.astype(float)),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )

            def solve(vector: Array) -> Array:
                solution: Array = factors.solve(vector)
                if self.pace * shift > _STIFF:
                    # Rounding a huge diagonal leaks probability, which a residual in extended precision puts back.
                    solution += factors.solve((vector - exact @ solution).astype(float))
                return solution

            self._resolvents[shift] = solve
        return self._resolvents[shift]
