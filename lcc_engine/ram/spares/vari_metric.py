"""Spares for a depot and its bases: VARI-METRIC with marginal analysis.

There is one level of indenture. One site alone is a single base with nothing in the depot's
pipeline.

Sherbrooke, Optimal Inventory Modeling of Systems.
"""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.spares.placement import TINY, Counts, best_placements, check_size
from lcc_engine.ram.spares.stock import backorder_moments, overdispersed_service

__all__ = ["Counts", "Curve", "Network", "Service"]

# How many budgets are tried between two points of the curve, for a cheaper way to a target.
_BUDGETS_TRIED = 12
# What is left of a budget buys no spare that saves less than this share of the backorders, or of
# one backorder if there are more.
_LEAST_SAVING = 1e-4


class Service(NamedTuple):
    """What a stock list achieves.

    Attributes:
        backorders: Mean number of demands that are waiting, (items, bases).
        fill_rates: The share of demands that are met at once, (items, bases).
        base_availability: The share of a base's systems that lack no unit, (bases,).
        availability: That share of the whole fleet.
    """

    backorders: Array
    fill_rates: Array
    base_availability: Array
    availability: float


@dataclass(frozen=True)
class Network:
    """A depot and its bases, and the demand that the whole fleet puts on them.

    Attributes:
        depot_pipeline: Mean number of units in repair at the depot, (items,).
        base_pipeline: Mean number in repair at the bases, or on the way to them, (items,).
        quantity: The units fitted to each system, (items,).
        systems: The systems at each base, (bases,).
    """

    depot_pipeline: Array
    base_pipeline: Array
    quantity: Array
    systems: Array

    @property
    def shares(self) -> Array:
        """Each base's share of the demand, which is its share of the systems."""
        return np.asarray(self.systems / self.systems.sum())

    def service(self, depot: Counts, bases: Counts) -> Service:
        """What a stock list achieves, by VARI-METRIC.

        With B for the depot's backorders and f for a base's share, that base's pipeline is taken
        as negative binomial:

            mean = f x (base_pipeline + E[B])
            variance = mean + f^2 x (Var[B] - E[B])

        Args:
            depot: The stock at the depot, (items,).
            bases: The stock at each base, (items, bases).
        """
        owed, depot_excess = backorder_moments(depot.astype(float), self.depot_pipeline)
        mean = np.outer(self.base_pipeline + owed, self.shares)
        excess = np.outer(depot_excess, self.shares**2)
        backorders, fill_rates = overdispersed_service(bases.astype(float), mean, excess)
        by_base = np.exp(self.log_availability(backorders, self.quantity).sum(axis=0))
        return Service(backorders, fill_rates, by_base, float(by_base @ self.shares))

    def log_availability(self, backorders: Array, quantity: Array) -> Array:
        """Logarithm of the probability that a system lacks none of an item, (items, bases).

        Backorders fall at random on the item's Z places in each of a base's N systems:

            availability = (1 - backorders / (N x Z))^Z

        Args:
            backorders: The expected backorders, (items, bases).
            quantity: The units fitted to each system, Z, (items,).
        """
        empty = backorders / np.maximum(np.outer(quantity, self.systems), TINY)
        return np.asarray(quantity[:, None] * np.log(np.maximum(1 - empty, TINY)))


class _Steps(NamedTuple):
    """Purchases, each of which takes one item to the next total on its convex hull.

    Attributes:
        items: The item that each buys.
        starts: Its total stock before.
        ends: Its total stock after.
        costs: The price of the difference.
        savings: The backorders saved for each spare.
    """

    items: Counts
    starts: Counts
    ends: Counts
    costs: Array
    savings: Array


def _best_steps_first(backorders_by_item: list[Array], prices: Array) -> _Steps:
    """All the items' steps, in order of price per backorder saved."""
    hulls = [_convex_hull(backorders.tolist()) for backorders in backorders_by_item]
    items = np.repeat(np.arange(len(hulls)), [len(totals) for totals, _ in hulls])
    ends = np.array([total for totals, _ in hulls for total in totals], dtype=np.intp)
    savings = np.array([saving for _, own_savings in hulls for saving in own_savings])
    follows_same_item = np.diff(items, prepend=-1) == 0
    starts = np.where(follows_same_item, np.roll(ends, 1), 0)
    costs = prices[items] * (ends - starts)
    order = np.argsort(prices[items] / savings, kind="stable")
    return _Steps(items[order], starts[order], ends[order], costs[order], savings[order])


def _convex_hull(backorders: list[float]) -> tuple[list[int], list[float]]:
    """The totals above zero on the lower convex hull, and what each spare saves on the way."""
    totals = [0]
    savings = [math.inf]
    for total in range(1, len(backorders)):
        while True:
            saving = (backorders[totals[-1]] - backorders[total]) / (total - totals[-1])
            if not saving > savings[-1] * (1 + TOLERANCE):
                break
            del totals[-1], savings[-1]
        if saving > 0:
            totals.append(total)
            # Rounding must not put a step ahead of the one before it.
            savings.append(min(saving, savings[-1]))
    return totals[1:], savings[1:]


class Curve:
    """Availability against investment, by marginal analysis.

    Each step buys the spares that save the most backorders for their price. No stock list has fewer
    backorders than a point of the curve without costing more. A list is given as the total stock of
    each item, and `places` spreads it over the depot and the bases.

    Attributes:
        investment: The price of all the spares at each point, rising from 0.
        backorders: The expected backorders of all items and bases at each point.
        availability: The fleet's supply availability at each point.
    """

    def __init__(self, network: Network, prices: Array) -> None:
        """Works out the whole curve, given the price of one spare of each item."""
        self._prices = prices
        self._shares = network.shares
        check_size(network.depot_pipeline, network.base_pipeline, self._shares)
        pairs = zip(network.depot_pipeline.tolist(), network.base_pipeline.tolist(), strict=True)
        items = [best_placements(depot, base, self._shares) for depot, base in pairs]

        # One long table holds them all: an item's total stock n is in row first_rows[item] + n.
        sizes = np.array([len(item.depot) for item in items])
        self._first_rows = np.cumsum(sizes) - sizes
        self._largest_totals = sizes - 1
        self._depot = np.concatenate([item.depot for item in items])
        self._bases = np.concatenate([item.bases for item in items])
        by_base = np.concatenate([item.backorders for item in items])
        self._logarithms = network.log_availability(by_base, np.repeat(network.quantity, sizes))
        self._backorders = by_base.sum(axis=1)

        self._steps = _best_steps_first(np.split(self._backorders, self._first_rows[1:]), prices)
        self.investment = np.concatenate([[0.0], np.cumsum(self._steps.costs)])
        self.backorders = self._along(self._backorders)
        self.availability = np.minimum(self._availability(self._along(self._logarithms)), 1.0)

    def totals_at(self, point: int) -> Counts:
        """The total stock of each item at a point of the curve."""
        totals = np.zeros(len(self._prices), dtype=np.intp)
        np.maximum.at(totals, self._steps.items[:point], self._steps.ends[:point])
        return totals

    def places(self, totals: Counts) -> tuple[Counts, Counts]:
        """The best stock at the depot, (items,), and at each base, (items, bases), for a list."""
        rows = self._first_rows + totals
        return self._depot[rows], self._bases[rows]

    def within(self, budget: float) -> Counts:
        """The list at the last point that a budget covers, and the best further spares that fit."""
        budget *= 1 + TOLERANCE
        point = int(np.searchsorted(self.investment, budget, side="right")) - 1
        left = budget - float(self.investment[point])
        least_saving = _LEAST_SAVING * min(1.0, float(self.backorders[point]))
        totals, left = self._with_later_steps(point, left, least_saving)
        return self._with_single_spares(totals, left, least_saving)

    def reaching(self, target: float) -> Counts | None:
        """The list at the first point that reaches an availability, or a cheaper one that does too.

        None if no point reaches it.
        """
        wanted = target - TOLERANCE * (1 - target)
        reached = np.flatnonzero(self.availability >= wanted)
        if not reached.size:
            return None
        point = int(reached[0])
        candidates = (self._cheaper_than(point, wanted), self.totals_at(point))
        return min((self._trimmed(totals, wanted) for totals in candidates), key=self._cost)

    def _along(self, values: Array) -> Array:
        """The sum over the items at each point, of values that have a row for each total stock.

        It is built from the far end, so that small values keep their digits.
        """
        steps = self._steps
        last_rows = self._first_rows + self.totals_at(len(steps.items))
        end = values[last_rows].sum(axis=0, keepdims=True)
        first_rows = self._first_rows[steps.items]
        changes = values[first_rows + steps.starts] - values[first_rows + steps.ends]
        return np.cumsum(np.concatenate([end, changes[::-1]]), axis=0)[::-1]

    def _cost(self, totals: Counts) -> float:
        return float(totals @ self._prices)

    def _log_availability(self, totals: Counts) -> Array:
        """The logarithm of each base's availability with a list."""
        return np.asarray(self._logarithms[self._first_rows + totals].sum(axis=0))

    def _availability(self, logarithms: Array) -> Array:
        """The fleet's availability, from the logarithm of each base's on the last axis."""
        return np.exp(logarithms) @ self._shares

    def _with_later_steps(
        self, point: int, left: float, least_saving: float
    ) -> tuple[Counts, float]:
        """The list at a point with the later steps that the money `left` buys, and what remains."""
        steps = self._steps
        totals = self.totals_at(point).tolist()
        worth_trying = (steps.costs[point:] <= left) & (steps.savings[point:] >= least_saving)
        chosen = point + np.flatnonzero(worth_trying)
        columns = (steps.items, steps.starts, steps.ends, steps.costs)
        values = [column[chosen].tolist() for column in columns]
        for item, start, end, cost in zip(*values, strict=True):
            if cost <= left and totals[item] == start:
                totals[item] = end
                left -= cost
        return np.array(totals), left

    def _with_single_spares(self, totals: Counts, left: float, least_saving: float) -> Counts:
        """Spends the money `left` a spare at a time, adding to `totals` in place.

        Part of a step saves less for its price than the whole, but more than nothing.
        """
        while True:
            affordable = np.flatnonzero((self._prices <= left) & (totals < self._largest_totals))
            rows = self._first_rows[affordable] + totals[affordable]
            saved = self._backorders[rows] - self._backorders[rows + 1]
            if not affordable.size or saved.max() < least_saving:
                return totals
            merit = np.where(saved >= least_saving, saved, 0.0) / (self._prices[affordable] + TINY)
            item = affordable[np.argmax(merit)]
            totals[item] += 1
            left -= self._prices[item]

    def _cheaper_than(self, point: int, wanted: float) -> Counts:
        """The cheapest list found that reaches `wanted`, at a point or short of it.

        This is not a plain bisection: a success brings the upper end down to what its list costs.
        """
        best = self.totals_at(point)
        if point == 0:
            return best
        too_little = float(self.investment[point - 1])
        for _ in range(_BUDGETS_TRIED):
            budget = (too_little + self._cost(best)) / 2
            totals = self.within(budget)
            if self._availability(self._log_availability(totals)) >= wanted:
                best = totals
            else:
                too_little = budget
        return best

    def _trimmed(self, totals: Counts, wanted: float) -> Counts:
        """The list without the spares that it can do without, least useful for their price first.

        There are some when a dear last step overshoots the target.
        """
        stock = totals.copy()
        logarithms = self._log_availability(totals)

        def last_spare(item: int) -> tuple[float, int]:
            row = self._first_rows[item] + stock[item]
            saved = self._backorders[row - 1] - self._backorders[row]
            return float(saved / self._prices[item]), item

        paid_for = np.flatnonzero((stock > 0) & (self._prices > 0)).tolist()
        queue = sorted(last_spare(item) for item in paid_for)
        while queue:
            _, item = heapq.heappop(queue)
            row = self._first_rows[item] + stock[item]
            without = logarithms + self._logarithms[row - 1] - self._logarithms[row]
            if self._availability(without) >= wanted:
                stock[item] -= 1
                logarithms = without
                if stock[item]:
                    heapq.heappush(queue, last_spare(item))
        return stock
