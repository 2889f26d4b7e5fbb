"""Spares for a depot and its bases: VARI-METRIC with marginal analysis.

There is one level of indenture. Arrays are items x bases. One site alone is a single base with nothing in the
depot's pipeline.
"""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcc_engine.errors import ModelError
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.ram.spares.stock import backorder_moments, overdispersed_service

Counts = NDArray[np.intp]

# An item's curve ends once its expected backorders are below this.
NEGLIGIBLE_BACKORDERS = 1e-8
_DEVIATIONS = 6
_TINY = 1e-300
_LARGEST_PIPELINE = 2e5
_MOST_CELLS_OF_AN_ITEM = 3e7
_MOST_CELLS = 1e8
_HALVINGS = 12
# What is left of a budget buys no spare that saves less than this share of the backorders, or of one backorder.
_LEAST_SAVING = 1e-4


class Service(NamedTuple):
    """What a stock list achieves."""

    backorders: Array  # items x bases
    fill_rates: Array  # items x bases
    base_availability: Array
    availability: float


@dataclass(frozen=True)
class Network:
    """Pipelines are mean numbers of units, for the whole fleet. Bases share the demand by their `systems`."""

    depot_pipeline: Array  # in repair at the depot
    base_pipeline: Array  # in repair at the bases, or on the way to them
    quantity: Array  # fitted to each system
    systems: Array

    @property
    def shares(self) -> Array:
        return np.asarray(self.systems / self.systems.sum())

    def service(self, depot: Counts, bases: Counts) -> Service:
        owed, excess = backorder_moments(depot.astype(float), self.depot_pipeline)
        mean = np.outer(self.base_pipeline + owed, self.shares)
        backorders, fill_rates = overdispersed_service(
            bases.astype(float), mean, np.outer(excess, self.shares**2)
        )
        by_base = np.exp(self.log_availability(backorders, self.quantity).sum(axis=0))
        return Service(backorders, fill_rates, by_base, float(by_base @ self.shares))

    def log_availability(self, backorders: Array, quantity: Array) -> Array:
        """Of the chance that a system lacks none of an item, when backorders fall at random on its places."""
        empty = backorders / np.maximum(np.outer(quantity, self.systems), _TINY)
        return np.asarray(quantity[:, None] * np.log(np.maximum(1 - empty, _TINY)))


class _Placements(NamedTuple):
    """The best places for 0, 1, 2 ... spares of one item."""

    depot: Counts
    bases: Counts
    backorders: Array  # at each base


def _reach(mean: float, variance: float) -> int:
    return math.ceil(mean + _DEVIATIONS * math.sqrt(variance)) + 5


def _extent(depot: float, local: float, largest_share: float) -> tuple[int, int, int]:
    """The first and last depot stock worth trying, and the most spares for one base.

    Below the first, a further spare at the depot is certain to save a backorder, which no base can better.
    """
    first = max(0, math.floor(depot - _DEVIATIONS * math.sqrt(depot)))
    mean = largest_share * (local + depot - first)
    return (
        first,
        _reach(depot, depot) if depot else 0,
        _reach(mean, mean + largest_share**2 * first),
    )


def _savings(mean: Array, excess: Array, most: int) -> Array:
    """On a new last axis, the backorders that each further spare saves: the tail of a negative binomial law."""
    mean = np.maximum(mean, _TINY)
    spread = np.maximum(excess / mean, _TINY)
    counts = np.arange(most - 1.0)
    logarithms = np.empty((*mean.shape, most))
    logarithms[..., 0] = -mean * (np.log1p(spread) / spread)
    logarithms[..., 1:] = np.log(
        (mean[..., None] + spread[..., None] * counts) / ((1 + spread[..., None]) * (counts + 1))
    )
    chances = np.exp(np.maximum(np.cumsum(logarithms, axis=-1), -100))
    return np.asarray(np.maximum(1 - np.cumsum(chances, axis=-1), 0.0))


def _placements(depot_pipeline: float, local: float, shares: Array) -> _Placements:
    first, last, most = _extent(depot_pipeline, local, shares.max())
    owed, excess = backorder_moments(np.arange(first, last + 1.0), depot_pipeline)
    means = np.outer(local + owed, shares)
    savings = _savings(means, np.outer(excess, shares**2), most)
    levels, width = len(owed), len(shares) * most

    # For a given depot stock the bases are convex, so spares go to them in the order of their savings.
    table = np.full((levels, width + levels + 1), np.inf)
    table[:, 0] = local + owed
    table[:, 1 : width + 1] = table[:, :1] + np.cumsum(
        np.sort(-savings.reshape(levels, width)), axis=1
    )
    # Each row moves one place further right, so that a column holds one total stock.
    by_total = table.ravel()[:-levels].reshape(levels, -1)
    enough = np.flatnonzero(by_total.min(axis=0) < NEGLIGIBLE_BACKORDERS)
    level = by_total[:, : enough[0] + 1 if enough.size else None].argmin(axis=0)

    used, row = np.unique(level, return_inverse=True)
    order = np.argsort(-savings[used].reshape(len(used), width), kind="stable")
    ranks = np.empty_like(order)
    ranks[np.arange(len(used))[:, None], order] = np.arange(width)
    # A base's ranks rise, so with an offset for each base one search counts the spares of them all.
    lines = np.arange(len(used) * len(shares)).reshape(len(used), -1)
    keys = ranks.reshape(*lines.shape, most) + lines[..., None] * width
    at_bases = np.arange(len(level)) - level
    bases = (
        np.searchsorted(keys.ravel(), lines[row] * width + at_bases[:, None]) - lines[row] * most
    )
    saved = np.cumsum(savings[used], axis=-1).ravel()[lines[row] * most + bases - 1]
    backorders = np.maximum(means[level] - np.where(bases > 0, saved, 0.0), 0.0)
    if not first:
        return _Placements(level, bases, backorders)
    early = np.arange(first)
    return _Placements(
        np.concatenate([early, first + level]),
        np.pad(bases, ((first, 0), (0, 0))),
        np.concatenate([np.outer(local + depot_pipeline - early, shares), backorders]),
    )


def _convex_steps(backorders: list[float]) -> tuple[list[int], list[float]]:
    """The totals on the lower convex hull after zero, and what each spare saves on the way to them."""
    totals, slopes = [0], [math.inf]
    for total in range(1, len(backorders)):
        while (
            slope := (backorders[totals[-1]] - backorders[total]) / (total - totals[-1])
        ) > slopes[-1] * (1 + TOLERANCE):
            del totals[-1], slopes[-1]
        if slope > 0:
            totals.append(total)
            # Rounding must not put a step ahead of the one before it.
            slopes.append(min(slope, slopes[-1]))
    return totals[1:], slopes[1:]


def _check_size(network: Network) -> None:
    remedy = "Check the demand and the times. Leave out bulk consumables, or group the bases."
    if not (largest := np.max(network.depot_pipeline + network.base_pipeline)) <= _LARGEST_PIPELINE:
        raise ModelError(
            f"has {largest:.3g} units of one item in resupply; the limit is {_LARGEST_PIPELINE:g}",
            remedy,
        )
    pairs, share = (
        zip(network.depot_pipeline.tolist(), network.base_pipeline.tolist(), strict=True),
        network.shares.max(),
    )
    first, last, most = np.array(
        [_extent(depot, local, share) for depot, local in pairs], dtype=float
    ).T
    bases, levels = len(network.systems), last - first + 1
    if (
        np.max(levels * (levels + bases * most)) > _MOST_CELLS_OF_AN_ITEM
        or np.sum(last + bases * most) * bases > _MOST_CELLS
    ):
        raise ModelError("has too many ways to place its spares", remedy)


class Curve:
    """Availability against investment. Each step buys the spares that save the most backorders for their price.

    No stock list has fewer backorders than a point of the curve without costing more. A list is given as the
    total stock of each item, and `places` spreads it over the depot and the bases.
    """

    def __init__(self, network: Network, prices: Array) -> None:
        _check_size(network)
        self._prices, self._shares = prices, network.shares
        pairs = zip(network.depot_pipeline.tolist(), network.base_pipeline.tolist(), strict=True)
        items = [_placements(depot, local, self._shares) for depot, local in pairs]
        sizes = np.array([len(each.depot) for each in items])
        self._first, self._most = np.cumsum(sizes) - sizes, sizes - 1
        self._depot, self._bases, backorders = (
            np.concatenate(part) for part in zip(*items, strict=True)
        )
        self._logarithms = network.log_availability(backorders, np.repeat(network.quantity, sizes))
        self._backorders = backorders.sum(axis=1)

        hulls = [
            _convex_steps(each.tolist()) for each in np.split(self._backorders, self._first[1:])
        ]
        item = np.repeat(np.arange(len(items)), [len(totals) for totals, _ in hulls])
        ends = np.array([total for totals, _ in hulls for total in totals], dtype=np.intp)
        starts = np.where(np.diff(item, prepend=-1) == 0, np.roll(ends, 1), 0)
        slopes = np.array([slope for _, own in hulls for slope in own])
        order = np.argsort(prices[item] / slopes, kind="stable")
        self._item, self._starts, self._ends = item[order], starts[order], ends[order]
        self._costs, self._slopes = prices[self._item] * (self._ends - self._starts), slopes[order]

        self.investment = np.concatenate([[0.0], np.cumsum(self._costs)])
        self.backorders = self._along(self._backorders)
        self.availability = np.minimum(np.exp(self._along(self._logarithms)) @ self._shares, 1.0)

    def _along(self, values: Array) -> Array:
        """The sum over the items at each point, built from the far end so that small values keep their digits."""
        first = self._first[self._item]
        end = values[self._first + self.totals_at(len(first))].sum(axis=0, keepdims=True)
        changes = values[first + self._starts] - values[first + self._ends]
        return np.cumsum(np.concatenate([end, changes[::-1]]), axis=0)[::-1]

    def totals_at(self, point: int) -> Counts:
        totals = np.zeros(len(self._prices), dtype=np.intp)
        np.maximum.at(totals, self._item[:point], self._ends[:point])
        return totals

    def places(self, totals: Counts) -> tuple[Counts, Counts]:
        """The stock at the depot, and at each base."""
        return self._depot[self._first + totals], self._bases[self._first + totals]

    def within(self, budget: float) -> Counts:
        """The last point that the budget covers, with what is left spent on the best steps that still fit."""
        budget *= 1 + TOLERANCE
        point = int(np.searchsorted(self.investment, budget, side="right")) - 1
        totals, left = self.totals_at(point).tolist(), budget - float(self.investment[point])
        least = _LEAST_SAVING * min(1.0, float(self.backorders[point]))
        fitting = point + np.flatnonzero(
            (self._costs[point:] <= left) & (self._slopes[point:] >= least)
        )
        steps = (
            each[fitting].tolist() for each in (self._item, self._starts, self._ends, self._costs)
        )
        for item, start, end, cost in zip(*steps, strict=True):
            if cost <= left and totals[item] == start:
                totals[item], left = end, left - cost
        # Part of a step saves less for its price than the whole, but more than nothing.
        stock = np.array(totals)
        while (affordable := np.flatnonzero((self._prices <= left) & (stock < self._most))).size:
            here, prices = self._first[affordable] + stock[affordable], self._prices[affordable]
            saved = self._backorders[here] - self._backorders[here + 1]
            if saved.max() < least:
                break
            item = affordable[np.argmax(np.where(saved >= least, saved, 0.0) / (prices + _TINY))]
            stock[item] += 1
            left -= self._prices[item]
        return stock

    def reaching(self, target: float) -> Counts | None:
        """The first point that reaches an availability, or a cheaper list short of it that does too."""
        wanted = target - TOLERANCE * (1 - target)
        if not (reached := np.flatnonzero(self.availability >= wanted)).size:
            return None
        point = int(reached[0])
        best, low = self.totals_at(point), float(self.investment[max(point - 1, 0)])
        for _ in range(_HALVINGS if point else 0):
            budget = (low + float(best @ self._prices)) / 2
            totals = self.within(budget)
            if np.exp(self._logarithms[self._first + totals].sum(axis=0)) @ self._shares >= wanted:
                best = totals
            else:
                low = budget
        lists = (self._trimmed(totals, wanted) for totals in (best, self.totals_at(point)))
        return min(lists, key=lambda totals: float(totals @ self._prices))

    def _trimmed(self, totals: Counts, wanted: float) -> Counts:
        """A dear last step overshoots the target. This gives back spares, the least useful for their price first."""
        stock, logarithms = totals.copy(), self._logarithms[self._first + totals].sum(axis=0)

        def last_spare(item: int) -> tuple[float, int]:
            here = self._first[item] + stock[item]
            return float(
                (self._backorders[here - 1] - self._backorders[here]) / self._prices[item]
            ), item

        queue = sorted(map(last_spare, np.flatnonzero((stock > 0) & (self._prices > 0)).tolist()))
        while queue:
            item = heapq.heappop(queue)[1]
            here = self._first[item] + stock[item]
            without = logarithms + self._logarithms[here - 1] - self._logarithms[here]
            if np.exp(without) @ self._shares >= wanted:
                stock[item], logarithms = stock[item] - 1, without
                if stock[item]:
                    heapq.heappush(queue, last_spare(item))
        return stock
