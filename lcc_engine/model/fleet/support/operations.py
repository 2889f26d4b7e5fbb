"""The operations behind a stock list, on arrays of draws x items x years."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array

if TYPE_CHECKING:
    from lcc_engine.ram.spares.plan import Forecast

Packed = tuple[tuple[int, ...], bytes]


class ListOutline(NamedTuple):
    """Each base's share of the fleet, and whether each item states its stock, and its places."""

    shares: tuple[float, ...]
    is_held: tuple[bool, ...]
    is_placed: tuple[bool, ...]


def forecast_of(values: Sequence[Array], outline: ListOutline) -> "Forecast":
    """The forecast of one trial, from the values of `StockForecast.nodes` as rows x years."""
    from lcc_engine.ram.spares.plan import Forecast

    size = (len(outline.is_held), max(own.shape[1] for own in values))
    depot, base, systems, quantity, prices, held, *at_bases = (
        np.broadcast_to(own, size) for own in values
    )
    nowhere = np.broadcast_to(0.0, (*size, len(outline.shares)))
    return Forecast(
        systems=systems[0],
        shares=outline.shares,
        depot_pipeline=depot,
        base_pipeline=base,
        quantity=quantity,
        prices=prices,
        is_held=np.array(outline.is_held),
        held=held,
        is_placed=np.array(outline.is_placed),
        held_at_bases=np.stack(at_bases, axis=-1) if at_bases else nowhere,
    )


def listed_stock(target: Array, budget: Array, *forecast: Array, outline: ListOutline) -> Array:
    """The spares to own in each year, for a supply availability or a budget.

    A trial that makes no sense, or is too large to solve, is undefined.

    Args:
        target: The supply availability to reach; 0 for none.
        budget: The most to spend; below zero for no limit.
        forecast: The values of `StockForecast.nodes`.
        outline: What no trial changes.
    """
    arguments = (target, budget, *forecast)
    trials = max(map(len, arguments))
    totals = np.full((trials, len(outline.is_held), max(own.shape[2] for own in forecast)), np.nan)
    for trial in range(trials):
        values = [own[trial if len(own) > 1 else 0] for own in arguments]
        is_sound = all((np.isfinite(own) & (own >= 0)).all() for own in (values[0], *values[2:]))
        if is_sound and np.isfinite(values[1]).all():
            with suppress(ModelError):
                totals[trial] = solved_list(values, outline).totals
    return totals


class SolvedList(NamedTuple):
    """The spares to own, as items x years, and whether they meet the goal."""

    totals: Array
    is_feasible: bool


def solved_list(values: Sequence[Array], outline: ListOutline) -> SolvedList:
    """The list of one trial, from the arguments of `listed_stock` as rows x years."""
    return _solved_list(_packed(*values), outline)


# A search comes back to the same trial often, as when it moves an input that only costs feel.
@lru_cache(maxsize=32)
def _solved_list(packed: tuple[Packed, ...], outline: ListOutline) -> SolvedList:
    from lcc_engine.ram.spares.plan import Goal, plan_stock

    target, budget, *forecast = _unpacked(packed)
    goal = Goal(budget.item() if budget >= 0 else None, target.item() or None)
    plan = plan_stock(forecast_of(forecast, outline), goal)
    return SolvedList(plan.totals, plan.is_feasible)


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

    arguments = np.broadcast_arrays(*_unpacked(packed))
    stock = np.full((*arguments[0].shape, len(shares)), np.nan)
    for trial, (totals, depot_pipeline, base_pipeline) in enumerate(zip(*arguments, strict=True)):
        with suppress(ModelError):
            stock[trial] = stock_at_bases(totals, depot_pipeline, base_pipeline, shares)
    return stock


def _packed(*arrays: Array) -> tuple[Packed, ...]:
    """Arrays in a form that a cache can compare."""
    return tuple((array.shape, array.astype(float).tobytes()) for array in arrays)


def _unpacked(packed: tuple[Packed, ...]) -> list[Array]:
    return [np.frombuffer(content).reshape(shape) for shape, content in packed]
