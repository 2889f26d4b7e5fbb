"""Long-run shares by the state reduction of Grassmann, Taksar and Heyman.

It never subtracts, so every share keeps its relative precision, however stiff the rates.
"""

from collections.abc import Iterator

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.dense import MOST_DENSE_STATES
from lcc_engine.ram.markov.topology import Indices, Topology, blocks

_PANEL = 64
_MOST_COUPLED_STATES = 6000
_DENSE_FILL = 0.15
_LEAST_OUTFLOW = 1e-200


def long_run_shares(topology: Topology, rates: Array) -> Array:
    """Shares (draws, states) for rates (draws, transitions); NaN without a single closed class or with a NaN rate."""
    shares = np.full((len(rates), topology.size), np.nan)
    for draws in _alike_draws(rates):
        present = rates[draws[0]] > 0
        first, *others = topology.keeping(present).closed_classes()
        if others:
            continue
        members = np.array(first, dtype=np.intp)
        place = np.full(topology.size, -1)
        place[members] = np.arange(len(members))
        inside = present & (place[topology.sources] >= 0)
        closed = Topology(
            len(members), place[topology.sources[inside]], place[topology.targets[inside]], 0
        )
        shares[draws] = 0.0
        for block in blocks(len(draws), closed.size**2):
            chosen = rates[draws[block]][:, inside]
            if closed.size <= MOST_DENSE_STATES:
                shares[np.ix_(draws[block], members)] = _reduce_dense(closed.matrices(chosen))
            else:
                shares[np.ix_(draws[block], members)] = [
                    _reduce_sparse(closed, row) for row in chosen
                ]
    return shares


def _alike_draws(rates: Array) -> Iterator[Indices]:
    """The valid draws, grouped by which of their rates are zero."""
    valid = np.flatnonzero(~np.isnan(rates).any(axis=1))
    present = (rates > 0)[valid]
    varying = present[:, present.any(axis=0) & ~present.all(axis=0)]
    if varying.size:
        order = np.lexsort(varying.T)
        yield from np.split(
            valid[order], 1 + np.flatnonzero(np.diff(varying[order], axis=0).any(axis=1))
        )
    elif valid.size:
        yield valid


def _reduce_dense(rates: Array) -> Array:
    """Shares for (draws, from, to), which is overwritten. Each state must have a transition to an earlier one."""
    draws, size, _ = rates.shape
    outflow = np.ones((draws, size))
    for end in range(size, 1, -_PANEL):
        first = max(end - _PANEL, 1)
        for state in range(end - 1, first - 1, -1):
            gone = slice(state + 1, end)
            rates[:, state, :state] += np.einsum(
                "dk,dkj->dj", rates[:, state, gone], rates[:, gone, :state]
            )
            rates[:, :state, state] += np.einsum(
                "dik,dk->di", rates[:, :state, gone], rates[:, gone, state]
            )
            outflow[:, state] = rates[:, state, :state].sum(axis=1)
            rates[:, state, :state] /= outflow[:, state, None]
        rates[:, :first, :first] += rates[:, :first, first:end] @ rates[:, first:end, :first]
    shares = np.ones((draws, size))
    for state in range(1, size):
        # Scaling as we go keeps shares that span more than the range of a float from overflowing.
        inflow = np.einsum("di,di->d", shares[:, :state], rates[:, :state, state])
        total = inflow + outflow[:, state]
        shares[:, :state] *= (outflow[:, state] / total)[:, None]
        shares[:, state] = inflow / total
    return shares


def _reduce_sparse(topology: Topology, rates: Array) -> Array:
    """Remove sets of unconnected states with few neighbours, until what is left is small or dense."""
    from scipy import sparse

    size = topology.size
    matrix = sparse.csr_array(
        (rates / rates.max(), (topology.sources, topology.targets)), shape=(size, size)
    )
    tie_breaks = np.random.default_rng(0).random(size)
    removals = []
    while (
        size > MOST_DENSE_STATES and matrix.nnz < _DENSE_FILL * min(size, _MOST_COUPLED_STATES) ** 2
    ):
        outflow = matrix.sum(axis=1)
        state, neighbour = (matrix + matrix.T).nonzero()
        rank = np.where(
            outflow > _LEAST_OUTFLOW, np.bincount(state, minlength=size) + tie_breaks[:size], np.inf
        )
        removed = np.isfinite(rank) & (rank <= 2 * rank.min() + 4)
        removed[state[rank[neighbour] < rank[state]]] = False
        if not removed.any():
            break
        gone, kept = np.flatnonzero(removed), np.flatnonzero(~removed)
        staying = matrix[kept]
        entering = staying[:, gone] @ sparse.diags_array(1 / outflow[gone])
        matrix = staying[:, kept] + entering @ matrix[gone][:, kept]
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
        wider[kept], wider[gone] = shares, shares @ entering
        shares = wider / wider.sum()
    return shares


def _reduce_remainder(matrix: Array) -> Array:
    """Rates that have underflowed may have cut the remainder apart, so its closed class is found afresh."""
    linked = matrix > 0
    order = [int(matrix.sum(axis=1).argmin())]
    # Walk on to a state that every other leads to, which is then the last to be removed.
    for _ in range(len(matrix)):
        left = np.ones(len(matrix), dtype=bool)
        left[order] = False
        front = np.array(order)
        while (front := np.flatnonzero(left & linked[:, front].any(axis=1))).size:
            left[front] = False
            order.extend(front.tolist())
        if not left.any():
            shares = np.empty(len(matrix))
            shares[order] = _reduce_dense(matrix[np.ix_(order, order)][None])[0]
            return shares
        onward = np.flatnonzero(left & linked[order].any(axis=0))
        if not onward.size:
            break
        order = [int(onward[0])]
    raise ModelError(
        "has groups of states that it moves between too rarely for their long-run shares to be found",
        "Ask for the time in each state over the study instead.",
    )
