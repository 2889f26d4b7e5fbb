"""The replacement interval with the least present value over the study, in the full model."""

import math
from typing import Any

import numpy as np

from lcc_engine.analysis.maintain.costs import Changes, Repricing
from lcc_engine.formula.names import formula_name
from lcc_engine.formula.nodes import in_order
from lcc_engine.formula.planner import Variation, plan
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import variant
from lcc_engine.model.fleet.life_functions import counts
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.policies.replacement import LEAST_SAVING
from lcc_engine.ram.renewal.cohorts import fleet_counts

_NEVER = 1e12  # lives
_DIGITS = 5
_GRID = 100
_JUMPS = 120
_LAST_JUMPS = 30


def with_intervals(alternative: Alternative, rows: list[str]) -> Alternative:
    """The same design, in which each of these items has a `replace_at` to vary."""
    items = alternative.items
    # The calendar runs for a waiting unit too, so its interval is restated on the clock of its life.
    settings: dict[tuple[str, ...], str] = {
        ("items", row, "replace_at"): f"={_NEVER} * {formula_name(('items', row, 'mtbf'))}"
        for row in rows
        if items.waits(row) or not items.states(row, "replace_at")
    }
    return variant(alternative, settings) if settings else alternative


def _typed(intervals: Array, above: bool = False) -> Array:
    """Intervals that are printed in full, since a rounded one could fall on the dear side of a jump."""
    step = 10.0 ** (np.floor(np.log10(intervals)) + 1 - _DIGITS)
    whole = np.floor(intervals / step * (1 + 1e-8)) + 1 if above else np.rint(intervals / step)
    return np.array([float(f"{each:.{_DIGITS}g}") for each in whole * step])


def _instead(position: Array, _: Array) -> Array:
    return position


class Study:
    """One item's interval varies and the others stay as stated. Intervals are in the unit of `scale`."""

    def __init__(self, repricing: Repricing, planned: Alternative, row: str, scale: float) -> None:
        self._repricing, self._row, self._scale = repricing, row, scale
        graph = planned.graph
        stated, age = (graph.node("items", row, key) for key in ("replace_at", "replacement_age"))
        self._to_stated = graph.evaluate.number(stated) / graph.evaluate.number(age) / scale
        self._keys = list(dict.fromkeys(["failures", "replacements", *repricing.keys]))
        cells = [graph.node("items", row, key) for key in self._keys]
        self._program = plan(
            cells, {stated: Variation(0, _instead)}, graph.evaluate, factored=False
        )
        self._tried: dict[float, float] = {}
        self._ages = self._year_ends(planned)

    def _year_ends(self, planned: Alternative) -> Array:
        """Every age that a system has at the end of a year. The cost jumps where a replacement falls on one."""
        cell = planned.graph.node("items", self._row, "replacements")
        counting = [node for node in in_order([cell]) if node.operation is counts][-1]
        size, ageing, start = map(planned.graph.evaluate, counting.arguments[:3])
        seen: list[Array] = []

        def note(ages: Array) -> Array:
            seen.append(ages.ravel())
            return ages

        fleet_counts(note, size, ageing, start[..., 1:2] if start.shape[2] > 1 else start)
        ages = np.unique(np.concatenate(seen))
        return np.asarray(ages[ages > 0] * self._scale)

    def changes(self, intervals: Array) -> Changes:
        stated = np.minimum(intervals, _NEVER * self._scale) * self._to_stated
        return {
            (self._row, key): each
            for key, each in zip(self._keys, self._program(stated[None]), strict=True)
        }

    def _costs(self, intervals: Array) -> Array:
        if new := [each for each in dict.fromkeys(intervals.tolist()) if each not in self._tried]:
            costs = self._repricing.present_values(self.changes(np.array(new)))
            self._tried |= zip(
                new, np.where(np.isfinite(costs), costs, np.inf).tolist(), strict=True
            )
        return np.array([self._tried[each] for each in intervals.tolist()])

    def _jumps(self, grid: Array, costs: Array, ages: Array, most: int) -> Array:
        """Just past the jumps that lie where the grid is lowest."""
        nearby = np.lib.stride_tricks.sliding_window_view(np.pad(costs, 2, mode="edge"), 5).min(
            axis=1
        )
        turns = np.rint(ages[:, None] / np.geomspace(grid[0], grid[-1], 4 * _GRID))
        jumps = np.unique(ages[:, None] / np.maximum(turns, 1))
        promise = np.interp(jumps, grid, (nearby + costs) / 2)
        return _typed(jumps[np.argsort(promise, kind="stable")[:most]], above=True)

    def _finite(self) -> Array:
        return np.array(sorted(each for each in self._tried if each < math.inf))

    def _search(self, guide: float, longest: float) -> float:
        longest = min(longest, self._ages[-1])
        grid = np.unique(_typed(np.geomspace(min(guide, longest) / 10, longest, _GRID)))
        costs = self._costs(grid)
        self._costs(self._jumps(grid, costs, self._ages, _JUMPS))
        self._costs(self._jumps(grid, costs, self._ages[-1:], _LAST_JUMPS))
        for places in (4, 2, 1, 1):
            tried = self._finite()
            best = np.argsort(self._costs(tried), kind="stable")[:places]
            between = np.linspace(
                tried[np.maximum(best - 1, 0)], tried[np.minimum(best + 1, len(tried) - 1)], 12
            )
            self._costs(_typed(between.ravel()))
        tried = _typed(self._finite())
        return float(tried[np.argmin(self._costs(tried))])

    def answer(
        self, long_run: float, longest: float | None, failure_cost: float
    ) -> dict[str, Any] | None:
        """`longest` bounds the search, and is None for an item that does not wear. `long_run` may be infinite or NaN."""
        unplanned, at_long_run = self._costs(
            np.array([math.inf, long_run if long_run > 0 else math.inf])
        )
        if unplanned == math.inf:
            return None
        stated = self._repricing.alternative.value("lcc.present_value").item()
        interval, least = math.inf, unplanned
        if longest is not None:
            if self._repricing.alternative.items.states(self._row, "replace_at"):
                own = self._repricing.cell(self._row, "replacement_age").ravel() * self._scale
                self._costs(np.append(_typed(own), _typed(own, above=True)))
            found = self._search(long_run if long_run < math.inf else self._scale, longest)
            failures = self.changes(np.array([math.inf]))[self._row, "failures"].sum()
            if self._tried[
                found
            ] < unplanned - LEAST_SAVING * failure_cost * failures - 1e-13 * abs(unplanned):
                interval, least = found, self._tried[found]
        chosen = self.changes(np.array([interval]))

        def saved(cost: float) -> float:
            return 0.0 if math.isclose(cost, least, rel_tol=1e-12) else cost - least

        return {
            "policy": "replace" if interval < math.inf else "run to failure",
            "interval": interval,
            "present_value": least,
            "present_value_at_long_run": at_long_run if long_run > 0 else None,
            "present_value_run_to_failure": unplanned,
            "saving": saved(unplanned),
            "saving_on_stated": saved(stated),
            "failures": chosen[self._row, "failures"].sum(),
            "replacements": chosen[self._row, "replacements"].sum(),
            "intervals_not_computed": sum(cost == math.inf for cost in self._tried.values()),
        }
