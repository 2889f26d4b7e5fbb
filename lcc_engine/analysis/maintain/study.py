"""The replacement interval with the least present value over the study, in the full model.

The present value is not smooth. It jumps wherever a replacement crosses the end of a year, and its
least value often lies just past a jump. So the search tries a grid, then the far side of the jumps
where the grid is low, and then the gaps around the best points.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lcc_engine.analysis.maintain.costs import item_value
from lcc_engine.analysis.maintain.intervals import IntervalCosts, Variants
from lcc_engine.analysis.maintain.long_run import scaled_life
from lcc_engine.analysis.maintain.record import ItemPolicy, OverTheStudy
from lcc_engine.model.fleet.items.wear import year_end_ages
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.ram.policies.replacement import LEAST_SAVING

# Only intervals of so many digits are tried. They are printed in full, whereas a rounded one could
# fall on the dear side of a jump.
_DIGITS = 5
# An interval this little below a printable one counts as on it, so that the next one clears a jump.
_CLEARANCE = 1e-8
# The grid starts this many times below the interval that is expected to be best.
_GRID_MARGIN = 10
_GRID_POINTS = 100
# Jumps are looked for on a finer grid, and judged by so many of the grid's points on either side.
_JUMP_POINTS = 4 * _GRID_POINTS
_NEIGHBOURS = 2
# How many jumps are tried: at the end of any year, and at the end of the study.
_MOST_JUMPS = 120
_MOST_LAST_JUMPS = 30
# In each round of refinement, around how many of the best intervals so many points are tried.
_REFINED_IN_EACH_ROUND = (4, 2, 1, 1)
_REFINING_POINTS = 12
# Where a repair renews the unit, an interval that so few lives reach is as good as none.
_NEGLIGIBLE_SURVIVAL = 1e-9
# The rounding in a present value, as a share of it, which must not pass for a saving.
_NOISE = 1e-13


def best_over_the_study(
    variants: Variants, row: str, item: ItemPolicy, is_wearing: bool
) -> OverTheStudy | None:
    """Vary one item's interval while the others stay as stated.

    Args:
        variants: The alternative, ready to have this item's interval varied.
        row: The item's name.
        item: What is known of it so far, which includes the cost of its actions.
        is_wearing: Whether its hazard ever rises. If not, no interval is searched for.

    Returns:
        None if the cost of running it to failure cannot be computed.
    """
    trials = _Trials(variants, row)
    long_run = item.long_run.interval if item.long_run else math.inf
    unplanned, at_long_run = trials.costs(np.array([math.inf, long_run])).tolist()
    if unplanned == math.inf:
        return None

    interval = math.inf
    if is_wearing:
        candidate = _search(variants, row, item, trials)
        assert item.failure_cost is not None
        unplanned_failures, _ = trials.counts(math.inf)
        least_saving = LEAST_SAVING * item.failure_cost.present * unplanned_failures
        if trials.tried[candidate] < unplanned - least_saving - _NOISE * abs(unplanned):
            interval = candidate

    least = trials.tried[interval]
    failures, replacements = trials.counts(interval)
    return OverTheStudy(
        interval=interval,
        present_value=least,
        present_value_at_long_run=at_long_run if item.long_run else None,
        present_value_run_to_failure=unplanned,
        saving=_saving(unplanned, least),
        saving_on_stated=_saving(variants.stated.value("lcc.present_value").item(), least),
        failures=failures,
        replacements=replacements,
        intervals_not_computed=sum(cost == math.inf for cost in trials.tried.values()),
    )


class _Trials:
    """The present value at intervals of one item, each of which is computed only once.

    Attributes:
        tried: The present value at each interval so far. It is infinite where it is undefined.
        year_end_ages: Every age that a unit would have at the end of a year, in rising order.
    """

    def __init__(self, variants: Variants, row: str) -> None:
        self._row = row
        self._present_values = IntervalCosts(variants, [row])
        self.tried: dict[float, float] = {}
        items = self._present_values.alternative.items
        self.year_end_ages = year_end_ages(items, row) * variants.scales[row]

    def add(self, intervals: Array) -> None:
        """Try those of these intervals that are new."""
        distinct = dict.fromkeys(intervals.tolist())
        new = [interval for interval in distinct if interval not in self.tried]
        if new:
            costs = self._present_values([np.array(new)])
            costs = np.where(np.isfinite(costs), costs, np.inf)
            self.tried.update(zip(new, costs.tolist(), strict=True))

    def costs(self, intervals: Array) -> Array:
        """The present value at each of these intervals."""
        self.add(intervals)
        return np.array([self.tried[interval] for interval in intervals.tolist()])

    def counts(self, interval: float) -> tuple[float, float]:
        """The item's failures and planned replacements over the study, at one interval."""
        return self._present_values.counts(self._row, [interval])

    def finite_intervals(self) -> Array:
        """The intervals tried so far, in rising order, without that of running to failure."""
        return np.array(sorted(interval for interval in self.tried if interval < math.inf))


def _search(variants: Variants, row: str, item: ItemPolicy, trials: _Trials) -> float:
    """The finite interval with the least present value."""
    if item.stated:
        stated = item_value(variants.stated, row, "replacement_age").ravel() * variants.scales[row]
        trials.add(np.append(_nearest_printable(stated), _next_printable(stated)))

    ages = trials.year_end_ages
    grid = _grid(variants, row, item, oldest=ages[-1])
    costs = trials.costs(grid)
    trials.add(_past_jumps(grid, costs, ages, _MOST_JUMPS))
    trials.add(_past_jumps(grid, costs, ages[-1:], _MOST_LAST_JUMPS))

    for places in _REFINED_IN_EACH_ROUND:
        tried = trials.finite_intervals()
        best = np.argsort(trials.costs(tried), kind="stable")[:places]
        before = tried[np.maximum(best - 1, 0)]
        after = tried[np.minimum(best + 1, len(tried) - 1)]
        trials.add(_nearest_printable(np.linspace(before, after, _REFINING_POINTS).ravel()))

    # The long-run interval was tried with all its digits.
    printable = _nearest_printable(trials.finite_intervals())
    return float(printable[np.argmin(trials.costs(printable))])


def _grid(variants: Variants, row: str, item: ItemPolicy, oldest: float) -> Array:
    """Intervals from well below the expected best up to the longest that a unit can reach."""
    scale = variants.scales[row]
    longest = oldest
    if item.repair == 1:
        life = scaled_life(variants.stated, row)
        longest = min(life.percentile_life(1 - _NEGLIGIBLE_SURVIVAL).item() * scale, oldest)
    expected = scale
    if item.long_run and item.long_run.interval < math.inf:
        expected = item.long_run.interval
    shortest = min(expected, longest) / _GRID_MARGIN
    return np.unique(_nearest_printable(np.geomspace(shortest, longest, _GRID_POINTS)))


def _past_jumps(grid: Array, costs: Array, ages: Array, most: int) -> Array:
    """Intervals just past the jumps that lie where the grid is lowest.

    Args:
        grid: Intervals in rising order.
        costs: The present value at each.
        ages: Ages at the end of a year. A jump is where an interval divides one of them.
        most: How many to give.
    """
    padded = np.pad(costs, _NEIGHBOURS, mode="edge")
    lowest_nearby = sliding_window_view(padded, 2 * _NEIGHBOURS + 1).min(axis=1)
    replacements = np.rint(ages[:, None] / np.geomspace(grid[0], grid[-1], _JUMP_POINTS))
    jumps = np.unique(ages[:, None] / np.maximum(replacements, 1))
    likely_costs = np.interp(jumps, grid, (lowest_nearby + costs) / 2)
    return _next_printable(jumps[np.argsort(likely_costs, kind="stable")[:most]])


def _nearest_printable(intervals: Array) -> Array:
    """The nearest intervals that have only `_DIGITS` significant digits."""
    step = _last_digit(intervals)
    return _as_printed(np.rint(intervals / step) * step)


def _next_printable(intervals: Array) -> Array:
    """The first intervals above these that have only `_DIGITS` significant digits."""
    step = _last_digit(intervals)
    steps = np.floor(intervals / step * (1 + _CLEARANCE)) + 1
    return _as_printed(steps * step)


def _last_digit(intervals: Array) -> Array:
    """The worth of the last significant digit of each interval."""
    return np.asarray(10.0 ** (np.floor(np.log10(intervals)) + 1 - _DIGITS))


def _as_printed(intervals: Array) -> Array:
    """The very numbers that a user would get by typing these into a case."""
    return np.array([float(f"{interval:.{_DIGITS}g}") for interval in intervals])


def _saving(cost: float, least: float) -> float:
    return 0.0 if math.isclose(cost, least, rel_tol=ROUNDING) else cost - least
