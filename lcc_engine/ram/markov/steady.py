"""Long-run shares of time, by state reduction.

States are removed one by one, and the paths through each become transitions between the others.
Nothing is ever subtracted, so every share keeps its relative precision, however stiff the rates.

Grassmann, Taksar and Heyman, Regenerative analysis and steady state distributions for Markov chains
(1985).
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array, Indices, Mask
from lcc_engine.ram.markov.dense import MOST_DENSE_STATES
from lcc_engine.ram.markov.topology import Topology, blocks

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# This many states are removed before the rest are updated, by one matrix product.
_PANEL = 64
# The largest remainder of a sparse chain that is solved as a dense one.
_MOST_COUPLED_STATES = 6000
# A matrix with this share of its cells filled counts as dense.
_DENSE_FILL = 0.15
# Dividing by a smaller outflow, relative to the fastest rate, could overflow.
_LEAST_OUTFLOW = 1e-200


def long_run_shares(topology: Topology, rates: Array) -> Array:
    """The stationary distribution of each draw.

    Args:
        topology: The chain, without transitions from a state to itself.
        rates: The rates, or the probabilities per step, as (draws, transitions).

    Returns:
        The shares, (draws, states). NaN for a draw with a NaN rate, or several closed classes.
    """
    shares = np.full((len(rates), topology.size), np.nan)
    for draws in _alike_draws(rates):
        present = rates[draws[0]] > 0
        classes = topology.keeping(present).closed_classes()
        if len(classes) > 1:
            continue
        members = np.array(classes[0], dtype=np.intp)
        closed, inside = _restricted(topology, members, present)
        shares[draws] = 0.0
        for block in blocks(len(draws), closed.size**2):
            own_rates = rates[draws[block]][:, inside]
            cells = np.ix_(draws[block], members)
            if closed.size <= MOST_DENSE_STATES:
                shares[cells] = _reduce_dense(closed.matrices(own_rates))
            else:
                shares[cells] = [_reduce_sparse(closed, row) for row in own_rates]
    return shares


def _alike_draws(rates: Array) -> Iterator[Indices]:
    """The valid draws, grouped by which of their rates are zero."""
    valid = np.flatnonzero(~np.isnan(rates).any(axis=1))
    present = (rates > 0)[valid]
    varying = present[:, present.any(axis=0) & ~present.all(axis=0)]
    if varying.size:
        order = np.lexsort(varying.T)
        differs_from_next = np.diff(varying[order], axis=0).any(axis=1)
        yield from np.split(valid[order], 1 + np.flatnonzero(differs_from_next))
    elif valid.size:
        yield valid


def _restricted(topology: Topology, members: Indices, present: Mask) -> tuple[Topology, Mask]:
    """A closed class as a chain of its own, and which of the `present` transitions it keeps."""
    place = np.full(topology.size, -1)
    place[members] = np.arange(len(members))
    inside = present & (place[topology.sources] >= 0)
    sources = place[topology.sources[inside]]
    targets = place[topology.targets[inside]]
    return Topology(len(members), sources, targets, 0), inside


def _reduce_dense(rates: Array) -> Array:
    """The shares for rates of (draws, from, to), which are overwritten.

    States are removed from the last to the second. Each must have a transition to an earlier one.
    """
    draws, size, _ = rates.shape
    outflow = np.ones((draws, size))
    for end in range(size, 1, -_PANEL):
        first = max(end - _PANEL, 1)
        for state in reversed(range(first, end)):
            # Its row and column first gain the paths through the part of the panel that has gone.
            gone = slice(state + 1, end)
            leaving = rates[:, state, :state]
            entering = rates[:, :state, state]
            leaving += np.einsum("dk,dkj->dj", rates[:, state, gone], rates[:, gone, :state])
            entering += np.einsum("dik,dk->di", rates[:, :state, gone], rates[:, gone, state])
            outflow[:, state] = leaving.sum(axis=1)
            leaving /= outflow[:, state, None]
        rates[:, :first, :first] += rates[:, :first, first:end] @ rates[:, first:end, :first]

    # States are put back in turn, each with the share that balances its inflow and outflow.
    shares = np.ones((draws, size))
    for state in range(1, size):
        inflow = np.einsum("di,di->d", shares[:, :state], rates[:, :state, state])
        # Scaling at each step keeps shares that span more than a float's range from overflowing.
        total = inflow + outflow[:, state]
        shares[:, :state] *= (outflow[:, state] / total)[:, None]
        shares[:, state] = inflow / total
    return shares


def _reduce_sparse(topology: Topology, rates: Array) -> Array:
    """The shares of one draw. Sets of states are removed until what is left is small or dense."""
    from scipy import sparse

    size = topology.size
    cells = (topology.sources, topology.targets)
    matrix = sparse.csr_array((rates / rates.max(), cells), shape=(size, size))
    tie_breaks = np.random.default_rng(0).random(size)
    removals = []
    while size > MOST_DENSE_STATES:
        if matrix.nnz >= _DENSE_FILL * min(size, _MOST_COUPLED_STATES) ** 2:
            break
        outflow = matrix.sum(axis=1)
        removed = _removable(matrix, outflow, tie_breaks[:size])
        if not removed.any():
            break
        gone = np.flatnonzero(removed)
        kept = np.flatnonzero(~removed)
        from_kept = matrix[kept]
        # The time in each state that goes, for a unit of time in each that is kept.
        entering = from_kept[:, gone] @ sparse.diags_array(1 / outflow[gone])
        matrix = from_kept[:, kept] + entering @ matrix[gone][:, kept]
        matrix = sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))
        removals.append((gone, kept, entering))
        size = len(kept)
    if size > _MOST_COUPLED_STATES:
        raise ModelError(
            "has too many closely connected states to find its long-run behaviour",
            "Merge states that behave alike, or model independent parts as separate chains.",
        )

    shares = _reduce_remainder(matrix.toarray())
    for gone, kept, entering in reversed(removals):
        wider = np.empty(len(gone) + len(kept))
        wider[kept] = shares
        wider[gone] = shares @ entering
        shares = wider / wider.sum()
    return shares


def _removable(matrix: "csr_array[np.float64]", outflow: Array, tie_breaks: Array) -> Mask:
    """States to remove together: each has few neighbours, and no two are neighbours."""
    state, neighbour = (matrix + matrix.T).nonzero()
    neighbours = np.bincount(state, minlength=len(outflow))
    rank = np.where(outflow > _LEAST_OUTFLOW, neighbours + tie_breaks, np.inf)
    removed: Mask = np.isfinite(rank) & (rank <= 2 * rank.min() + 4)
    removed[state[rank[neighbour] < rank[state]]] = False
    return removed


def _reduce_remainder(matrix: Array) -> Array:
    """The shares for what is left of a sparse chain, as rates of (from, to).

    Rates that have underflowed may have cut it apart, so its closed class is found afresh.
    """
    linked = matrix > 0
    last_state = int(matrix.sum(axis=1).argmin())
    # Walk on to a state that every other leads to, which is then the last to be removed.
    for _ in range(len(matrix)):
        order, left = _leading_to(last_state, linked)
        if not left.any():
            shares = np.empty(len(matrix))
            shares[order] = _reduce_dense(matrix[np.ix_(order, order)][None])[0]
            return shares
        onward = np.flatnonzero(left & linked[order].any(axis=0))
        if not onward.size:
            break
        last_state = int(onward[0])
    raise ModelError(
        "has groups of states that it moves between too rarely "
        "for their long-run shares to be found",
        "Ask for the time in each state over the study instead.",
    )


def _leading_to(state: int, linked: Mask) -> tuple[list[int], Mask]:
    """The states that lead to one, nearest first and starting with itself, and those left over."""
    order: list[int] = []
    left = np.ones(len(linked), dtype=bool)
    front = np.array([state])
    while front.size:
        left[front] = False
        order.extend(front.tolist())
        front = np.flatnonzero(left & linked[:, front].any(axis=1))
    return order, left
