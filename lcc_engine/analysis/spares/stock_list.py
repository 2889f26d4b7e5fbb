"""Finds the stock list that buys the most availability, for a depot with bases or for one site."""

import numpy as np

from lcc_engine.analysis.spares.columns import item_problem, refuse_lacking
from lcc_engine.analysis.spares.network import has_bases, read_supply
from lcc_engine.analysis.spares.options import Goal
from lcc_engine.analysis.spares.record import Base, Basis, CurvePoints, Echelons, StockList
from lcc_engine.errors import Problem
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.items.spares import price_key
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.spares.vari_metric import Counts, Curve, Network, Service
from lcc_engine.results.formats import listing

_DEFAULT_GOAL = Goal(budget=None, availability=0.95)
_MILESTONES = (0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999)
# The curve that is kept ends at this availability, or at the chosen list if that lies further.
_END_OF_CURVE = 0.9999
_MOST_POINTS = 500


def best_stock_list(alternative: Alternative, basis: Basis, asked: Goal) -> StockList:
    """The best list that marginal analysis finds for a goal, or the nearest to it."""
    goal = _DEFAULT_GOAL if asked.is_empty else asked
    supply = read_supply(alternative, basis)
    network = supply.network
    prices = _prices(alternative, basis)
    curve = Curve(network, prices)

    held, is_feasible = _choose(network, curve, prices, goal)
    depot_stock, base_stock = curve.places(held)
    service = network.service(depot_stock, base_stock)
    investment = float(held @ prices)
    echelons = None
    if has_bases(alternative):
        bases = _bases(network, base_stock, prices, service)
        echelons = Echelons(depot_stock, base_stock, bases, supply.is_scaled)

    has_demand = basis.demand[:, basis.year] > 0
    return StockList(
        basis=basis,
        budget=goal.budget,
        target=goal.availability,
        is_default_target=asked.is_empty,
        is_feasible=is_feasible,
        held=held,
        echelons=echelons,
        fill_rates=np.where(has_demand, service.fill_rates @ network.shares, np.nan),
        item_backorders=service.backorders.sum(axis=1),
        backorders=float(service.backorders.sum()),
        item_investment=held * prices,
        investment=investment,
        availability=service.availability,
        curve=_points(curve, _worth_drawing(curve, investment)),
        milestones=_points(curve, _milestones(curve)),
        formulas_use_spares=_formulas_use_spares(alternative),
        warnings=(*supply.warnings, *_warnings(alternative, basis)),
    )


def _prices(alternative: Alternative, basis: Basis) -> Array:
    """The price of each item in the year. Only one without demand can do without, at zero."""
    prices = basis.prices[:, basis.year]
    is_lacking = np.isnan(prices) & (basis.demand[:, basis.year] > 0)
    refuse_lacking(alternative, price_key(alternative.items), is_lacking, needed_by="spares")
    return np.nan_to_num(prices)


def _choose(network: Network, curve: Curve, prices: Array, goal: Goal) -> tuple[Counts, bool]:
    """The stock of each item, and whether it meets the goal."""
    budget = np.inf if goal.budget is None else goal.budget
    target = goal.availability
    if target is None:
        return curve.within(budget), True

    # Any pipeline leaves some probability of a backorder, even where rounding hides it.
    can_run_short = network.depot_pipeline.any() or network.base_pipeline.any()
    if target < 1 or not can_run_short:
        cheapest = curve.reaching(target)
        if cheapest is not None and cheapest @ prices <= budget * (1 + TOLERANCE):
            return cheapest, True

    # Between the points of the curve, the best list for the budget can still reach the target.
    nearest = curve.within(budget)
    reached = network.service(*curve.places(nearest)).availability
    return nearest, target < 1 and reached >= target


def _bases(network: Network, stock: Counts, prices: Array, service: Service) -> tuple[Base, ...]:
    """The totals of each base, from a `stock` of items x bases."""
    totals = zip(
        network.systems.tolist(),
        stock.sum(axis=0).tolist(),
        (prices @ stock).tolist(),
        service.backorders.sum(axis=0).tolist(),
        service.base_availability.tolist(),
        strict=True,
    )
    return tuple(Base(*figures) for figures in totals)


def _points(curve: Curve, positions: Counts) -> CurvePoints:
    return CurvePoints(
        investment=curve.investment[positions],
        availability=curve.availability[positions],
        backorders=curve.backorders[positions],
    )


def _worth_drawing(curve: Curve, chosen_investment: float) -> Counts:
    """The points that beat all before them; of a long curve, an even spread along both axes."""
    best_so_far = np.maximum.accumulate(curve.availability)
    last = max(
        np.searchsorted(best_so_far, _END_OF_CURVE),
        np.searchsorted(curve.investment, chosen_investment),
    )
    positions = np.flatnonzero(np.diff(best_so_far[: last + 1], prepend=-1.0) > 0)
    if len(positions) <= _MOST_POINTS:
        return positions
    kept = [
        np.searchsorted(axis, np.linspace(axis[0], axis[-1], _MOST_POINTS // 2))
        for axis in (curve.availability[positions], curve.investment[positions])
    ]
    return np.asarray(positions[np.unique(kept)])


def _milestones(curve: Curve) -> Counts:
    """The first point to reach each round availability, of those that the curve reaches."""
    best_so_far = np.maximum.accumulate(curve.availability)
    positions = np.unique(np.searchsorted(best_so_far, _MILESTONES))
    return np.asarray(positions[positions < len(best_so_far)])


def _formulas_use_spares(alternative: Alternative) -> bool:
    """Whether one of the user's formulas is computed from the stock for a fill rate."""
    graph = alternative.graph
    named = [graph.definitions[path] for path in alternative.scope.asked & graph.definitions.keys()]
    sources = sources_of(definition.node for definition in named)
    return not sources.isdisjoint(alternative.items.columns.built_nodes("spares"))


def _warnings(alternative: Alternative, basis: Basis) -> list[Problem]:
    """Warnings of free spares, and of redundancy that supply availability leaves out."""
    warnings = []
    is_free = (basis.prices[:, basis.year] == 0) & (basis.demand[:, basis.year] > 0)
    free = [basis.items[position] for position in np.flatnonzero(is_free)]
    if free:
        key = price_key(alternative.items)
        cause = (
            f"spares of {listing(free)} cost nothing, "
            "so they are stocked until no backorders are left"
        )
        warnings.append(item_problem(alternative, free[0], key, cause, "Give each its price."))
    if not alternative.system.is_series:
        cause = (
            "supply availability counts every missing unit as stopping its system, "
            "so it ignores the redundancy"
        )
        entry = alternative.system.redundancy.entry
        warnings.append(entry.problem(cause, "Read it as a lower limit."))
    return warnings
