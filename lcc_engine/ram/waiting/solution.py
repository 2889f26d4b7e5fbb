"""The waits at all of a fleet's shelves and crews together.

Each queue is solved on its own. They meet in one number, the systems that are down: the more of
them, the less demand the fleet can make on any queue. That number is found by iteration.
"""

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.waiting.fleet import Setting, SupportedFleet, Waits
from lcc_engine.ram.waiting.for_crews import waits_for_crews
from lcc_engine.ram.waiting.for_spares import waits_for_spares

_MOST_ROUNDS = 60
# The iteration ends when the systems that are down move by less than this share of the fleet.
_SETTLED = 1e-6


def support_waits(fleet: SupportedFleet, setting: Setting) -> Waits:
    """The waits for spares and crews. They are NaN in a period that has an invalid value."""
    in_service = fleet.systems[:, 0] != 0
    unsettled = in_service & fleet.is_valid
    waits = np.zeros((len(Waits._fields), *fleet.repairs.shape))
    waits[:, in_service & ~unsettled] = np.nan
    # The systems that each item's shelves hold down, and in the last column those that crews do.
    held = np.zeros((len(unsettled), fleet.repairs.shape[1] + 1))
    damping = np.ones((len(unsettled), 1))
    last_change = np.zeros((len(unsettled), 1))
    for _ in range(_MOST_ROUNDS):
        if not unsettled.any():
            break
        part = fleet.during(unsettled)
        before = held[unsettled]
        found = _waits_given(part, setting, before)
        waits[:, unsettled] = found
        changes = _held_down(part, found) - before
        change = changes.sum(axis=1, keepdims=True)
        # Longer waits in one round make for less demand in the next, so the rounds can swing.
        overshoots = -change * last_change[unsettled] > last_change[unsettled] ** 2 / 2
        damping[unsettled] *= np.where(overshoots, 0.5, 1)
        held[unsettled] = before + damping[unsettled] * changes
        last_change[unsettled] = change
        unsettled[unsettled] = np.abs(changes).sum(axis=1) > _SETTLED * part.systems[:, 0]
    return Waits(*waits)


def _held_down(fleet: SupportedFleet, waits: Waits) -> Array:
    """The systems that would wait at each item's shelves, and for crews, at the planned demand."""
    stops = fleet.repairs * fleet.stops
    return np.column_stack([stops * waits.spares, (stops * waits.crew).sum(axis=1)])


def _waits_given(fleet: SupportedFleet, setting: Setting, held: Array) -> Waits:
    """The waits at each queue, when the others hold so many systems down."""
    occupied = fleet.occupied + held.sum(axis=1, keepdims=True)
    spares = waits_for_spares(fleet, setting, occupied, held[:, :-1])
    crew = waits_for_crews(fleet, setting, occupied - held[:, -1:])
    return Waits(*spares, *crew)
