"""Transient behaviour of one draw of a large chain.

A short stretch of time is followed jump by jump (uniformisation). A long one is projected on a
Krylov space of the resolvent (shift and invert), whose cost does not grow with the fastest rate.
Where that does not settle, the stretch is halved.

Stewart, Introduction to the Numerical Solution of Markov Chains; Moret and Novati, RD-rational
approximations of the matrix exponential (2004).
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

# Up to this many jumps are followed one by one, leaving out counts that are less likely than this.
_FEW_JUMPS = 1000
_NEGLIGIBLE_COUNT = 1e-30
# A stretch is at most this many times as long as the time that has elapsed.
_GROWTH = 15

# The size of the Krylov space, and how many vectors are added between tests of the answer.
_MOST_VECTORS = 72
_CHECK_EVERY = 6
# The total change in probability between two tests, below which the answer has settled.
_SETTLED = 1e-9
# A vector of which this little lies outside the space shows that the space is complete.
_NO_REMAINDER = 1e-14
_SHIFTS_IN_STRETCH = 16
_TAYLOR_TERMS = 12
_KEPT_RESOLVENTS = 3
# Beyond this many jumps in one shift, a solution needs refining.
_STIFF = 1e4
# A chain in steps is restless if it is this likely to move in every one of so many steps.
_RESTLESS_PROBABILITY = 0.9
_RESTLESS_STEPS = 8

# The total probability that rounding may gain or lose over all stretches.
_MOST_DRIFT = 1e-7
# Work is counted in multiplications by a rate, of which this many take about a minute.
_MOST_WORK = 4e10
_MOST_FACTOR_WORK = 1e11
_OVERHEAD_OF_JUMP = 5000
_JUMPS_IN_PROJECTION = 2000


def sparse_transient(topology: Topology, rates: Array, lengths: Array, stepwise: bool) -> Array:
    """Follows a chain through consecutive periods.

    Args:
        topology: The chain, without transitions from a state to itself.
        rates: The rates, or the probabilities per step, as (periods or 1, transitions).
        lengths: The time or the steps in each period, (periods,).
        stepwise: Whether the chain moves in steps.

    Returns:
        The probability, time in and visits of each state, as (3, periods, states).
    """
    results = np.empty((3, len(lengths), topology.size))
    probability: Array = np.zeros(topology.size)
    probability[topology.start] = 1.0
    flow = _Flow(topology, rates[0], stepwise)
    effort = _Effort()
    for period, length in enumerate(lengths.tolist()):
        if 0 < period < len(rates) and (rates[period] != rates[period - 1]).any():
            flow = _Flow(topology, rates[period], stepwise)
        probability, time_in = _through_period(flow, probability, length, effort)
        visits = np.asarray(flow.inflow @ time_in)
        results[:, period] = np.stack([probability, time_in, visits])
    return results


class _Effort:
    """The work done on a draw so far, and the probability that rounding has gained or lost."""

    def __init__(self) -> None:
        self.work = 0.0
        self.drift = 0.0

    def spend(self, work: float) -> None:
        """Counts work that is about to be done, and refuses if either bound is passed."""
        self.work += work
        if self.work > _MOST_WORK or self.drift > _MOST_DRIFT:
            raise ModelError(
                "is too large to follow accurately through so many transitions",
                "Merge the states that it leaves fastest into their neighbours, "
                "or use the steady state.",
            )


def _through_period(
    flow: "_Flow", probability: Array, length: float, effort: _Effort
) -> tuple[Array, Array]:
    """The distribution at the end of a period, and the time in each state during it."""
    time_in = np.zeros(len(probability))
    work_of_jump = flow.jumps.nnz + _OVERHEAD_OF_JUMP
    left = length
    wanted = length
    successes = 0
    while left > 0:
        # Without projection it is all one stretch, so a hopeless case is refused before the work.
        stretch = min(wanted, left, flow.longest_stretch()) if flow.projectable else left
        moved: Array | None
        if flow.pace * stretch <= _FEW_JUMPS + 1 or not flow.projectable:
            effort.spend(flow.pace * stretch * work_of_jump)
            moved = flow.jump(probability, stretch)
        else:
            effort.spend(_JUMPS_IN_PROJECTION * work_of_jump)
            moved = flow.project(probability, stretch)
        if moved is None:
            wanted = stretch // 2 if flow.stepwise else stretch / 2
            successes = 0
            continue

        effort.drift += abs(moved[0].sum() - 1)
        moved = np.maximum(moved, 0.0)
        probability, mean = moved / moved.sum(axis=1, keepdims=True)
        time_in += stretch * mean
        left -= stretch
        flow.elapsed += stretch
        successes += 1
        if successes % 2 == 0:
            wanted *= 2
    return probability, time_in


class _Flow:
    """A chain at fixed rates.

    Both ways of advancing give two rows: the distribution at the end of a stretch, and its mean.

    Attributes:
        stepwise: Whether the chain moves in steps.
        elapsed: How long it has been followed at these rates.
        inflow: The rates, as a sparse matrix of (to, from).
        pace: The rate of the uniformising clock: the greatest outflow, or 1 in steps.
        jumps: Where one tick of that clock leads, as (to, from).
    """

    def __init__(self, topology: Topology, rates: Array, stepwise: bool) -> None:
        self.stepwise = stepwise
        self.elapsed = 0.0
        shape = (topology.size, topology.size)
        self.inflow = sparse.csr_array((rates, (topology.targets, topology.sources)), shape=shape)
        self.inflow.eliminate_zeros()
        outflow = topology.outflow(rates)
        self.pace = 1.0 if stepwise else float(outflow.max())
        scale = self.pace or 1.0
        staying = sparse.diags_array(np.maximum(1 - outflow / scale, 0.0))
        self.jumps = sparse.csr_array(self.inflow / scale + staying)
        self._resolvents: dict[float, Callable[[Array], Array]] = {}

    def longest_stretch(self) -> float:
        """The longest stretch to take next.

        A projection can average away a lasting oscillation that is hidden among modes which die
        quickly. Growing the stretches with the time elapsed lets those die first.
        """
        if not self.pace:
            return np.inf
        return max(_GROWTH * self.elapsed, _FEW_JUMPS / self.pace)

    @cached_property
    def projectable(self) -> bool:
        """Whether a projection is both safe and affordable."""
        if self.stepwise and self._is_restless():
            return False
        return self._factor_work() <= _MOST_FACTOR_WORK

    def _is_restless(self) -> bool:
        """Whether it may oscillate for ever, which a projection would average away unnoticed."""
        still_moving = np.ones(self.inflow.shape[0])
        for _ in range(_RESTLESS_STEPS):
            still_moving = np.asarray(still_moving @ self.inflow)
        return bool(still_moving.max() > _RESTLESS_PROBABILITY)

    def _factor_work(self) -> float:
        """The work of an LU factorisation, judged by the matrix's profile in a banded order."""
        links = sparse.csr_array(self.inflow + self.inflow.T)
        place = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))
        state, neighbour = links.nonzero()
        widths = np.zeros(len(place))
        np.maximum.at(widths, state, (place[state] - place[neighbour]).astype(float))
        front = np.cumsum(np.bincount((place - widths).astype(int), minlength=len(place)) - 1.0)
        return float(front @ front)

    def jump(self, probability: Array, stretch: float) -> Array:
        """Advances by uniformisation: the sum over n of P(n jumps) x the distribution after n."""
        expected = self.pace * stretch
        if expected == 0:
            return np.stack([probability, probability])
        if self.stepwise:
            counts = np.arange(stretch + 1)
            at_end: Array = (counts == stretch).astype(float)
            dwelling: Array = (counts < stretch) / stretch
        else:
            at_end, dwelling = _poisson_weights(expected)
        moved = np.zeros((2, len(probability)))
        for end_weight, mean_weight in zip(at_end, dwelling, strict=True):
            if end_weight > _NEGLIGIBLE_COUNT:
                moved[0] += end_weight * probability
            moved[1] += mean_weight * probability
            probability = self.jumps @ probability
        return moved

    def project(self, probability: Array, stretch: float) -> Array | None:
        """Advances by Arnoldi's method. None if the answer does not settle as the space fills."""
        # A power of two lets stretches of about the same length share their factors.
        shift = 2.0 ** round(np.log2(stretch / _SHIFTS_IN_STRETCH))
        resolvent = self._resolvent(shift)
        basis = np.empty((_MOST_VECTORS + 1, len(probability)))
        projection = np.zeros((_MOST_VECTORS + 1, _MOST_VECTORS))
        norm = np.linalg.norm(probability)
        basis[0] = probability / norm
        previous: Array = np.zeros((2, len(probability)))
        for count in range(1, _MOST_VECTORS + 1):
            vector = resolvent(basis[count - 1])
            # The second pass of Gram-Schmidt removes what rounding left of the first.
            for _ in range(2):
                overlap = basis[:count] @ vector
                vector -= overlap @ basis[:count]
                projection[:count, count - 1] += overlap
            remainder = np.linalg.norm(vector)
            projection[count, count - 1] = remainder
            exhausted = remainder < _NO_REMAINDER
            if exhausted or count % _CHECK_EVERY == 0:
                # A poor projection can have growing modes. What they overflow to fails the tests.
                with np.errstate(all="ignore"):
                    coordinates = self._advance(projection[:count, :count], shift, stretch)
                    moved: Array = norm * coordinates @ basis[:count]
                    settled = exhausted or np.abs(moved - previous).sum(axis=1).max() < _SETTLED
                    if settled and np.abs(moved.sum(axis=1) - 1).max() < _SETTLED:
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
        if self.stepwise:
            change = _change_over_steps(generator, int(stretch))
        else:
            change = _change_over_time(generator, stretch)
        change[0, 0] += 1
        return change[:count, [0, count]].T

    def _resolvent(self, shift: float) -> Callable[[Array], Array]:
        """The solver of x (I - shift Q) = vector, kept for the latest few shifts."""
        if shift not in self._resolvents:
            if len(self._resolvents) >= _KEPT_RESOLVENTS:
                oldest = next(iter(self._resolvents))
                del self._resolvents[oldest]
            self._resolvents[shift] = self._factorise(shift)
        return self._resolvents[shift]

    def _factorise(self, shift: float) -> Callable[[Array], Array]:
        inflow = self.inflow.astype(np.longdouble) * shift
        exact = sparse.csr_array(sparse.diags_array(1 + inflow.sum(axis=0)) - inflow)
        # The matrix is diagonally dominant, so it needs no pivoting.
        factors = splu(
            sparse.csc_array(exact.astype(float)),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        is_stiff = self.pace * shift > _STIFF

        def solve(vector: Array) -> Array:
            solution: Array = factors.solve(vector)
            if is_stiff:
                # Rounding a huge diagonal leaks probability, which a residual in extended precision
                # puts back.
                solution += factors.solve((vector - exact @ solution).astype(float))
            return solution

        return solve


def _poisson_weights(expected: float) -> tuple[Array, Array]:
    """For 0, 1, 2 ... jumps: the probability of so many at the end, and their share of time."""
    # Nine standard deviations, and some more for a small mean, leave out less than rounding does.
    counts = np.arange(expected + 9 * np.sqrt(expected) + 20)
    at_end = np.exp(special.xlogy(counts, expected) - expected - special.gammaln(counts + 1))
    at_end /= at_end.sum()
    # On average, n jumps cut the time into n + 1 equal spells.
    dwelling = np.cumsum((at_end / (counts + 1))[::-1])[::-1]
    return at_end, dwelling


def _change_over_steps(generator: Array, steps: int) -> Array:
    """(I + generator)^steps - I, by one squaring for each binary digit."""
    change = np.zeros_like(generator)
    for bit in f"{steps:b}":
        change = _doubled(change)
        if bit == "1":
            change += generator + change @ generator
    return change


def _change_over_time(generator: Array, time: float) -> Array:
    """exp(generator x time) - I, by a Taylor series for a norm below 1/8, and then squaring."""
    _, exponent = np.frexp(np.abs(generator).sum(axis=0).max() * time)
    squarings = max(0, int(exponent) + 3)
    scaled: Array = np.ldexp(generator * time, -squarings)
    term = scaled
    change = scaled
    for order in range(2, _TAYLOR_TERMS):
        term = term @ scaled / order
        change = change + term
    for _ in range(squarings):
        change = _doubled(change)
    return change


def _doubled(change: Array) -> Array:
    """(I + change)^2 - I. Leaving the identity out keeps slow modes precise beside fast ones."""
    return 2 * change + change @ change
