"""Whether a single value is a total over the study period, and so grows with its length."""

from functools import cached_property

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Evaluation, Node
from lcc_engine.model.graph.timeline import Timeline
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close

_SUMS = (operations.total, operations.weighted_total)


class PeriodTotals:
    """How a single value rests on sums over the years, such as `total(x)` and `pv(x)`.

    The test is to live through the study twice: each of those sums doubles, and so does
    `study.years`. A total then doubles too, and a mean or a ratio of totals stays as it is. So
    equal formulas get one verdict, however they are written.

    Attributes:
        steps: The single values that it is computed from, down to where the years are reduced.
        sums: Those of them that add up a series.
    """

    def __init__(self, timeline: Timeline, node: Node) -> None:
        self._timeline = timeline
        self._evaluate = timeline.graph.evaluate
        self._node = node
        self.steps: set[Node] = set()
        pending = [node]
        while pending:
            step = pending.pop()
            if step not in self.steps:
                self.steps.add(step)
                if not _reduces_years(step):
                    pending += step.arguments
        self.sums = [step for step in self.steps if step.operation in _SUMS]

    @property
    def follows_period(self) -> bool:
        """Whether it would be another number over twice the period."""
        return not close(self._doubled, self._evaluate(self._node)).all()

    @property
    def is_proportional(self) -> bool:
        """Whether it would be twice as much over twice the period."""
        return bool(close(self._doubled, 2 * self._evaluate(self._node)).all())

    @property
    def is_discounted(self) -> bool:
        """Whether all its sums are present values."""
        return all(step.operation is operations.weighted_total for step in self.sums)

    @property
    def recurs(self) -> bool:
        """Whether a series that it adds up falls in several years, as a price alone does not."""
        return any(len(self._years_of(step)) > 1 for step in self.sums)

    @property
    def holds_sunk_years(self) -> bool:
        """Whether it is a total that has something from before `study.from_year` in it."""
        first_counted = self._timeline.first_counted
        if not first_counted:
            return False
        is_early = any(year < first_counted for step in self.sums for year in self._years_of(step))
        return is_early and self.follows_period

    def _years_of(self, total: Node) -> list[int]:
        series = np.nan_to_num(self._evaluate(total.arguments[0]))
        return list(np.flatnonzero(series.any(axis=(0, 1))))

    @cached_property
    def _doubled(self) -> Array:
        values = {step: self._evaluate(step) for step in self.steps if _reduces_years(step)}
        if self.sums:
            for step in (*self.sums, self._timeline.graph.node("study", "years")):
                values[step] = 2 * self._evaluate(step)
        return Evaluation(values)(self._node)


def sunk_years_warning(name: str, timeline: Timeline, entry: Entry | None = None) -> Problem:
    """The warning for a total that `holds_sunk_years`, at its entry if the case states it."""
    from_year = timeline.study.from_year
    cause = f"{name} counts the years before {from_year}, which are sunk and left out of the cost"
    remedy = f"Leave them out inside the sum, as in total(x * (year >= {from_year}))."
    return entry.problem(cause, remedy) if entry else Problem(cause, remedy)


def _reduces_years(node: Node) -> bool:
    return node.operation in _SUMS or any(argument.yearly for argument in node.arguments)
