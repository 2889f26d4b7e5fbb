"""How the running of a repaired standby group is shared among its units."""

import math
from collections.abc import Sequence

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.markov.steady import long_run_shares
from lcc_engine.ram.markov.topology import blocks
from lcc_engine.ram.standby.states import GroupChain

# A chain is solved for each year of each draw, so a larger one would be too slow.
_MOST_STATES = 1000


def is_solvable(counts: Sequence[int], switch_can_fail: bool) -> bool:
    """Whether a group has few enough states for `units_running` to follow its repairs."""
    states = math.prod(count + 1 for count in counts)
    if switch_can_fail:
        states *= 1 + sum(count > 0 for count in counts)
    return states <= _MOST_STATES


def units_running(
    rates: Array,
    times_out: Array,
    counts: Sequence[int],
    needed: int,
    dormant: Array,
    switch: Array,
) -> Array:
    """The mean number of units of each kind that run while the group is up, in the long run.

    The earliest working units run, and a repaired unit takes its place back. Repairs are
    independent and exponential. The numbers add up to `needed`, so the group does all of its work.
    In a group that is not `is_solvable`, the first units are taken to run all the time.

    Args:
        rates: How often a running unit is taken out, (draws, kinds).
        times_out: For how long on average, in the same unit of time, (draws, kinds).
        counts: How many units there are of each kind, in the order in which they are called on.
        needed: How many units run at once.
        dormant: A waiting unit's rate as a share of a running one's, (draws,).
        switch: The probability that a changeover succeeds, (draws,).

    Returns:
        The units that run, (draws, kinds).
    """
    running = np.tile(_taking_places(np.array(counts), needed), (len(rates), 1)).astype(float)
    has_spares = 0 < needed < sum(counts)
    if not (has_spares and times_out.any() and is_solvable(counts, bool((switch < 1).any()))):
        return running

    group = GroupChain(counts, needed, dormant, switch, repaired=True)
    running_if_up = _taking_places(group.working[group.up], needed)
    for block in blocks(len(rates), len(group.kinds)):
        failures = group.failure_rates(rates[block], dormant[block], switch[block])
        time_out = times_out[block][:, group.kinds]
        lasting = time_out > 0
        repairs = group.repairs / np.where(lasting, time_out, 1.0)
        shares = long_run_shares(group.topology, failures * lasting + repairs)[:, group.up]
        running[block] = shares @ running_if_up / shares.sum(axis=1, keepdims=True)
    return running


def _taking_places(working: Array, needed: int) -> Array:
    """Of the working units of each kind, on the last axis, those that are among the first."""
    ahead = np.cumsum(working, axis=-1) - working
    return np.asarray(np.clip(needed - ahead, 0, working))
