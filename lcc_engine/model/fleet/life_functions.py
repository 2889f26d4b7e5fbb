"""The functions behind the counts of items that age. Ages are in multiples of each law's scale."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from lcc_engine.formula.functions import Function
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.formula.operations import Operation
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap
from lcc_engine.ram.renewal.cohorts import fleet_counts

LAWS = {
    "exponential": ("mean",),
    "weibull": ("scale", "shape"),
    "gamma": ("scale", "shape"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}


def counts(
    size: Array,
    ageing: Array,
    start: Array,
    shape: Array,
    offset: Array,
    repair: Array,
    limit: Array,
    *,
    law: str,
    planned: bool,
) -> Array:
    """A `limit` of zero stands for no planned replacement."""
    start = start[..., 1:2] if start.shape[2] > 1 else start

    def cumulative(age: Array) -> Array:
        given = (age, shape, offset, repair, limit)
        if not limit.any():
            return _from_new(law, *given)[planned]
        return _remembered(law, *((each.shape, each.astype(float).tobytes()) for each in given))[
            planned
        ]

    return fleet_counts(cumulative, size, ageing, start)


def _from_new(
    law: str, age: Array, shape: Array, offset: Array, repair: Array, limit: Array
) -> tuple[Array, Array]:
    from lcc_engine.ram.renewal.counts import expected_counts
    from lcc_engine.ram.structure.mission import scaled_law

    replace_at = np.where(limit == 0, np.inf, limit)
    return expected_counts(
        scaled_law(law, shape, offset), age, repair=repair, replace_at=replace_at
    )


@lru_cache(maxsize=8)
def _remembered(law: str, *packed: tuple[tuple[int, ...], bytes]) -> tuple[Array, Array]:
    """Failures and planned replacements are separate nodes, but come from one slow solution."""
    return _from_new(law, *(np.frombuffer(content).reshape(shape) for shape, content in packed))


def hazard(start: Array, ageing: Array, shape: Array, offset: Array, *, law: str) -> Array:
    from lcc_engine.ram.structure.mission import added_hazard, scaled_law

    return added_hazard(scaled_law(law, shape, offset), start, ageing)


def mean(shape: Array, offset: Array, *, law: str) -> Array:
    from lcc_engine.ram.structure.mission import scaled_law

    return scaled_law(law, shape, offset).mttf * np.ones((1, 1, 1))


def since_replacement(age: Array, limit: Array) -> Array:
    return np.maximum(age - limit * np.floor(snap(age / limit)), 0)


def plain_function(operation: Operation, **options: object) -> Function:
    """One of the engine's own functions, from numbers to a plain number."""
    build: Callable[..., Node] = partial(_plain, operation, options)
    return Function(build, most=100)


def _plain(operation: Operation, options: dict[str, object], _: object, *arguments: Node) -> Node:
    return apply(operation, arguments[0].unit.system.plain, *arguments, **options)


LIFE_FUNCTIONS = {"since_replacement": plain_function(since_replacement)}
for _law in LAWS:
    LIFE_FUNCTIONS |= {
        f"{_law}_failures": plain_function(counts, law=_law, planned=False),
        f"{_law}_replacements": plain_function(counts, law=_law, planned=True),
        f"{_law}_hazard": plain_function(hazard, law=_law),
        f"{_law}_mean": plain_function(mean, law=_law),
    }
