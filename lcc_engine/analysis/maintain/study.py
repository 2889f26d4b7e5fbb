"""The replacement interval with the least present value over the study, in the full model."""

import math
from typing import Any

import numpy as np

from lcc_engine.analysis.maintain.costs import item_value
from lcc_engine.analysis.maintain.intervals import IntervalCosts, Variants
from lcc_engine.model.fleet.items.wear import year_end_ages
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.policies.replacement import LEAST_SAVING

_DIGITS = 5
_GRID = 100
_JUMPS = 120
_LAST_JUMPS = 30


def _typed(intervals: Array, above: bool = False) -> Array:
    """Intervals that are printed in full, since a rounded one could fall on the dear side of a jump."""
    step = 10.0 ** (np.floor(np.log10(intervals)) + 1 - _DIGITS)
    whole = np.floor(intervals / step * (1 + 1e-8)) + 1 if above else np.rint(intervals / step)
    return np.array([float(f"{each:.{_DIGITS}g}") for each in whole * step])


class Study:
    """One item's interval varies and the others stay as stated. Intervals are in the unit of `scale`."""

    def __init__(self, variants: Variants, row: str) -> None:
        self._stated = variants.stated
        self._row = row
        self._scale = variants.scales[row]
        self._present_values = IntervalCosts(variants, [row])
        self._tried: dict[float, float] = {}
        self._ages = year_end_ages(self._present_values.alternative.items, row) * self._scale

    def _costs(self, intervals: Array) -> Array:
        if new := [each for each in dict.fromkeys(intervals.tolist()) if each not in self._tried]:
            costs = self._present_values([np.array(new)])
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
        stated = self._stated.value("lcc.present_value").item()
        interval, least = math.inf, unplanned
        if longest is not None:
            if self._stated.items.states(self._row, "replace_at"):
                own = item_value(self._stated, self._row, "replacement_age").ravel() * self._scale
                self._costs(np.append(_typed(own), _typed(own, above=True)))
            found = self._search(long_run if long_run < math.inf else self._scale, longest)
            failures, _ = self._present_values.counts(self._row, [math.inf])
            if self._tried[
                found
            ] < unplanned - LEAST_SAVING * failure_cost * failures - 1e-13 * abs(unplanned):
                interval, least = found, self._tried[found]
        failures, replacements = self._present_values.counts(self._row, [interval])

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
            "failures": failures,
            "replacements": replacements,
            "intervals_not_computed": sum(cost == math.inf for cost in self._tried.values()),
        }
