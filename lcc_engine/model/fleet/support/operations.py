"""The operations behind a placed stock, on arrays of draws x items x years."""

from functools import lru_cache

import numpy as np

from lcc_engine.numerics.arrays import Array

Packed = tuple[tuple[int, ...], bytes]


def stock_at_base(
    totals: Array,
    depot_pipeline: Array,
    base_pipeline: Array,
    *,
    shares: tuple[float, ...],
    base: int,
) -> Array:
    """The part of each total stock that is best held at one base, counted from 0."""
    return _stock_at_bases(_packed(totals, depot_pipeline, base_pipeline), shares)[..., base]


# Each base is a node of its own, but they all come from one solution.
@lru_cache(maxsize=4)
def _stock_at_bases(packed: tuple[Packed, ...], shares: tuple[float, ...]) -> Array:
    from lcc_engine.ram.spares.placement import stock_at_bases

    totals, depot_pipeline, base_pipeline = _unpacked(packed)
    return stock_at_bases(totals, depot_pipeline, base_pipeline, shares)


def _packed(*arrays: Array) -> tuple[Packed, ...]:
    """Arrays in a form that a cache can compare."""
    return tuple((array.shape, array.astype(float).tobytes()) for array in arrays)


def _unpacked(packed: tuple[Packed, ...]) -> list[Array]:
    return [np.frombuffer(content).reshape(shape) for shape, content in packed]
