"""How often each scheduled task is done, once larger tasks have taken the place of smaller ones."""

from graphlib import CycleError, TopologicalSorter
from itertools import combinations

import numpy as np

from lcc_engine.case.schema import Task
from lcc_engine.errors import suggest
from lcc_engine.formula.functions import Function
from lcc_engine.formula.names import formula_name, join_name
from lcc_engine.formula.nodes import apply
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.fleet.table import Recipe, Table
from lcc_engine.model.graph.scope import Scope
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close, snap

_MOST_INCLUDERS = 10


def any_due(small: Array, *large: Array) -> Array:
    """How often at least one of the larger tasks is due, counting the times that they coincide once."""
    multiples = [np.nan_to_num(snap(small / each), nan=0.5, posinf=0.5) for each in large]
    result = np.zeros((1, 1, 1))
    for size in range(1, len(large) + 1):
        for chosen in combinations(range(len(large)), size):
            if size == 1:
                result = result + large[chosen[0]]
                continue
            steps = np.stack(np.broadcast_arrays(*(multiples[each] for each in chosen)))
            whole = ((steps == np.rint(steps)) & (steps >= 1) & (steps < 1e6)).all(axis=0)
            common = np.lcm.reduce(np.where(whole, steps, 1).astype(np.int64), axis=0)
            result = result - (-1) ** size * np.where(whole, small / common, 0)
    return result


class Tasks(Table):
    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        super().__init__(scope, "tasks", Task)
        self.fleet, self.computed = fleet, ("actions",)
        self.recipes["actions"] = Recipe(self._actions, scope.units.plain, fleet.in_service)
        self.functions["any_due"] = Function(
            lambda _, *due: apply(any_due, scope.units.plain, *due), most=100
        )
        self.includers = self._includers()

    def check_all(self) -> None:
        self.check()
        for row, includers in self.includers.items():
            for includer in includers:
                if all(self.graph.attempt(("tasks", each, "actions")) for each in (row, includer)):
                    self._check_multiple(row, includer)

    def _includers(self) -> dict[str, list[str]]:
        """For each task, those that include it directly, and not also through another."""
        direct: dict[str, list[str]] = {row: [] for row in self.entries}
        for row, entry in self.entries.items():
            for each in included.elements if (included := entry.get("includes")) else []:
                if each.content in direct:
                    direct[each.content].append(row)
                else:
                    cause = (
                        f"{join_name(('tasks', row))} includes {each.content}, which is not a task"
                    )
                    self.graph.problems.append(each.problem(cause, suggest(each.content, direct)))
        above: dict[str, set[str]] = {}
        try:
            for row in TopologicalSorter(direct).static_order():
                above[row] = set(direct[row]).union(*(above[each] for each in direct[row]))
        except CycleError as error:
            ring = error.args[1]
            cause = f"tasks include each other in a cycle: {' -> '.join(ring)}"
            self.graph.problems.append(
                self.entries[ring[0]].problem(
                    cause, "Let only the larger task include the smaller."
                )
            )
            return {}
        nearest = {
            row: [
                each
                for each in dict.fromkeys(rows)
                if not any(each in above[other] for other in rows)
            ]
            for row, rows in direct.items()
        }
        for row in [row for row, rows in nearest.items() if len(rows) > _MOST_INCLUDERS]:
            cause = (
                f"{join_name(('tasks', row))} is included by over {_MOST_INCLUDERS} unrelated tasks"
            )
            self.graph.problems.append(
                self.entries[row].problem(cause, "Let the larger of them include the smaller.")
            )
            del nearest[row]
        return nearest

    def _due(self, row: str, every: str = "") -> str:
        return f"{self.fleet.exposure(self.unit(row, 'every'))} / {every or formula_name(('tasks', row, 'every'))}"

    def _actions(self, row: str) -> str:
        own = self._due(row, "tasks.every")
        larger = [self._due(each) for each in self.includers.get(row, [])]
        if not larger:
            return own
        displaced = larger[0] if len(larger) == 1 else f"any_due({', '.join([own, *larger])})"
        return f"max({own} - {displaced}, 0)"

    def _check_multiple(self, row: str, includer: str) -> None:
        small, large = (
            self.graph.evaluate(self.scope.derive(self._due(each)).node)[..., 1:]
            for each in (row, includer)
        )
        multiples = small[large > 0] / large[large > 0]
        entry = self.entries[includer].section("includes")
        subject = f"{join_name(('tasks', includer))} includes {row}"
        if multiples.size and (snap(multiples) < 1).all():
            self.graph.problems.append(
                entry.problem(
                    f"{subject}, which is due less often",
                    "Let the larger task include the smaller.",
                )
            )
        elif not close(multiples, np.rint(multiples)).all():
            remedy = f"Each {includer} is taken to replace one {row}. Align the intervals if that is not so."
            self.graph.warnings.append(
                entry.problem(f"{subject}, but its interval is not a whole multiple", remedy)
            )
