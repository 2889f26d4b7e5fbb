"""The functions behind the system's measures. They take columns of draws x rows x years, and give draws x 1 x years."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.dependability.allowance import dependability
from lcc_engine.ram.life import integration
from lcc_engine.ram.structure.layout import Layout

if TYPE_CHECKING:
    from lcc_engine.ram.structure.mission import Mission

_VALUES_AT_ONCE = 4_000


def _rows_last(columns: Sequence[Array], rows: int) -> list[Array]:
    shape = np.broadcast_shapes(*(each.shape for each in columns), (1, rows, 1))
    return [np.broadcast_to(each, shape).transpose(0, 2, 1) for each in columns]


def mission_of(columns: Sequence[Array], layout: Layout) -> "Mission":
    from lcc_engine.ram.structure.mission import Mission

    return Mission(layout, *_rows_last(columns, len(layout.laws)))


def within_allowance(failures: Array, repair_times: Array, allowance: Array) -> Array:
    return dependability(failures[..., 0], repair_times[..., 0], allowance[:, 0, 0])[:, None, None]


def system_hazard(time: Array, *columns: Array, layout: Layout) -> Array:
    return mission_of([columns[0] * time, *columns[1:]], layout).hazard(np.ones((1, 1)))[..., None]


def mission_stoppages(*columns: Array, layout: Layout) -> Array:
    return mission_of(columns, layout).stoppages().transpose(0, 2, 1)


def hazard_rate(*columns: Array, layout: Layout) -> Array:
    return integration.slope(mission_of(columns, layout).hazard, np.ones((1, 1)))[..., None]


def chance_of_failure(hazard: Array) -> Array:
    return -np.expm1(-hazard)


def _typical_life(mission: "Mission") -> Array:
    fastest = mission.ageing.max(axis=-1, initial=0.0)
    return np.asarray(1 / np.where(fastest > 0, fastest, 1))


def mean_life(limit: Array, *columns: Array, layout: Layout) -> Array:
    """A `limit` of zero stands for none. Each draw takes hundreds of points, so few go at once."""
    limit, *whole = np.broadcast_arrays(limit, *columns)
    step = max(1, _VALUES_AT_ONCE // len(layout.laws))
    means = []
    for start in range(0, len(limit), step):
        mission, ends = (
            mission_of([each[start : start + step] for each in whole], layout),
            limit[start : start + step, 0],
        )
        means.append(
            integration.mean_life(
                mission.hazard, _typical_life(mission), np.where(ends == 0, np.inf, ends)
            )
        )
    return np.concatenate(means)[..., None]


def tenth_percentile_life(*columns: Array, layout: Layout) -> Array:
    mission = mission_of(columns, layout)
    return integration.time_to_reach(mission.hazard, -np.log([[0.9]]), _typical_life(mission))[
        ..., None
    ]


def outage(
    up: Array, events: Array, time_out: Array, *units: Array, layout: Layout, stops: bool
) -> Array:
    """The system's down time in each year, or else how often it stops."""
    from lcc_engine.ram.structure.outage import Outage

    running = np.where(up > 0, up, 1)
    state = Outage(
        layout, *_rows_last([events / running, time_out / running, *units], len(layout.laws))
    )
    return np.asarray(up * (state.stops_per_up() if stops else state.down_per_up())[:, None])


def availability_from_new(
    hours: Array,
    hazards: Array,
    repair: Array,
    quantity: Array,
    dormant: Array,
    switch: Array,
    *,
    layout: Layout,
    average: bool,
) -> Array:
    """At the end of the mission or over it, with exponential lives and repairs, and every unit independent."""
    from lcc_engine.ram.structure.outage import Outage

    shares, weights = integration.averaging_points() if average else (np.ones(1), np.ones(1))
    rate = hazards / hours
    down = rate * repair / (1 + rate * repair) * -np.expm1(-(rate + 1 / repair) * hours * shares)
    plain = np.zeros((len(layout.laws), 1), dtype=bool)
    plain[[row for block in layout.blocks if not block.has_spares for row in block.rows]] = True
    odds = np.where(plain, np.expm1(-quantity * np.log1p(-down)), quantity * down / (1 - down))
    state = Outage(
        layout, *_rows_last([quantity * rate, odds, quantity, dormant, switch], len(layout.laws))
    )
    up = np.exp(-np.log1p(state.odds) @ layout.in_series)
    for part in state.parts():
        up = up * part.chances.working
    return np.asarray(up @ weights)[:, None, None]


def repaired_within(
    time: Array, weights: Array, means: Array, spreads: Array, *, laws: tuple[str, ...]
) -> Array:
    from lcc_engine.ram.dependability.maintainability import maintainability

    weights, means, spreads = _rows_last([weights, means, spreads], len(laws))
    return maintainability(time, weights, means, spreads, laws)


def repair_percentile(
    share: Array, weights: Array, means: Array, spreads: Array, *, laws: tuple[str, ...]
) -> Array:
    from lcc_engine.ram.dependability.maintainability import percentile_repair_time

    weights, means, spreads = _rows_last([weights, means, spreads], len(laws))
    return percentile_repair_time(share.item(), weights, means, spreads, laws)


def at_least(needed: Array, count: Array, reliability: Array) -> Array:
    from lcc_engine.ram.structure.voting import chance_of_at_least

    return chance_of_at_least(np.ceil(needed - 1e-9), np.floor(count + 1e-9), reliability)
