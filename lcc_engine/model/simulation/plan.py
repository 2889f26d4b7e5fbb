"""From the graph of one alternative to the plan of a simulation, refusing by name what cannot be simulated."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.case.schema import Support
from lcc_engine.errors import CaseError
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.table import Recipe, Table
from lcc_engine.model.graph.graph import Failed, Missing
from lcc_engine.model.simulation.frame import BY_YEAR, Frame
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close, snap


@dataclass(frozen=True)
class _Rule:
    """What the simulator asks of a value, which the expected counts do not."""

    name: str
    whole: bool = False
    fixed: bool = False  # the same in every history


_RULES = {
    "size": _Rule("fleet.size", whole=True),
    "crews": _Rule("support.crews", whole=True),
    "quantity": _Rule("quantity", whole=True, fixed=True),
    "priority": _Rule("repair_priority", fixed=True),
    "stock": _Rule("spares_held", whole=True),
    "start": _Rule("age at the start"),
    "warning": _Rule("defect_warning"),
    "interval": _Rule("interval between checks"),
}


class Planner:
    """`nodes` are all that a plan is made from, so that they can be drawn; `frame` makes it from their values."""

    def __init__(self, alternative: Alternative) -> None:
        self.alternative, self.graph = alternative, alternative.graph
        self.items, self.tasks = items, tasks = alternative.items, alternative.tasks
        self._refuse_features()
        # Rows without a time still have counts, so they are simulated as taking none.
        self.untimed = [
            f"{join_name((table.name, row))} has no {key}"
            for table, key in ((items, "mttr"), (tasks, "duration"))
            for row in table.entries
            if not (table.states(row, key) or table.states(row, "downtime"))
        ]
        self.knows_work = all(items.states(row, "mttr") for row in items.alike)
        self.has_crews = bool(alternative.scope.tree.get("support", "crews"))
        try:
            self.nodes = self._nodes()
            self.values = {key: self.graph.evaluate(node) for key, node in self.nodes.items()}
            self.check(self.values)
            self.frame = self._frame()
        except Missing as missing:
            cause = f"{missing.problem.cause}, which a simulation needs"
            raise CaseError([replace(missing.problem, cause=cause)]) from None
        except Failed as failure:
            raise CaseError(failure.problems or self.graph.problems) from None

    def _refuse_features(self) -> None:
        alternative, items, tree = self.alternative, self.items, self.alternative.scope.tree
        problems = []
        if (alternative.scope.design.settings.support or Support()).bases is not None:
            remedy = "It holds one stock for the fleet. Remove support.bases, or use lcc spares."
            problems.append(
                tree.section("support", "bases").problem(
                    "support.bases cannot be simulated", remedy
                )
            )
        priced = in_order([alternative.node("lcc.present_value")]) if alternative.has_costs else []
        paths = (self.graph.named[node].path for node in priced if node in self.graph.named)
        for name in dict.fromkeys(
            path[1] for path in paths if path[0] == "markov" and len(path) > 1
        ):
            cause = f"a cost depends on {join_name(('markov', name))}, and a Markov chain cannot be simulated"
            remedy = "Describe it with [items] and support.crews, or use lcc run."
            problems.append(tree.section("markov", name).problem(cause, remedy))
        for block in alternative.system.redundancy.layout.blocks:
            if not block.rows:
                cause = f"the event {block.name} has no item, so it cannot be simulated"
                remedy = "Add an item of that name, with its life."
                problems.append(tree.section("system", "fault_tree").problem(cause, remedy))
        for row in items.alike:
            entry, name = items.entries[row], join_name(("items", row))
            if items.states(row, "spares_held") and not items.states(row, "turnaround"):
                remedy = "Add the time from a removal until the stock is made good."
                problems.append(entry.problem(f"{name} has spares_held but no turnaround", remedy))
            if tree.get("support", "crews") and not items.states(row, "mttr"):
                remedy = "Add the time for which a repair holds a crew; write 0 if there is none."
                problems.append(
                    entry.problem(f"{name} has no mttr, which support.crews needs", remedy)
                )
        if problems:
            raise CaseError(problems)

    def _column(self, table: Table, key: str, formula: Callable[[str], str]) -> Node:
        """A passing recipe, so that like rows are computed together, under a name that no attribute can have."""
        name = f"(simulated {key})"
        table.recipes[name] = Recipe(formula, finish=self._in_service)
        try:
            return table.column(name, table.rows)
        finally:
            del table.recipes[name]

    def _in_service(self, node: Node) -> Node:
        return (self.alternative.fleet.in_service(node) if node.yearly else node).but(
            unit=node.unit.system.plain
        )

    def _by_calendar(self, table: Table, row: str, key: str | None) -> bool:
        return (
            key is not None and table.states(row, key) and table.unit(row, key).clock == "calendar"
        )

    def _nodes(self) -> dict[str, Node]:
        items, tasks, fleet, policies = (
            self.items,
            self.tasks,
            self.alternative.fleet,
            self.items.policies,
        )

        def first_of(table: Table, *keys: str) -> Callable[[str], str]:
            return lambda row: next(
                (f"{table.name}.{key}" for key in keys if table.states(row, key)), "0"
            )

        def interval(row: str, key: str | None) -> str:
            if key is None or not items.states(row, key):
                return "0"
            return f"items.{key}" if self._by_calendar(items, row, key) else items.as_age(row, key)

        def given(key: str, text: str) -> Callable[[str], str]:
            return lambda row: text if items.states(row, key) else "0"

        def spread(row: str) -> str:
            return "items.repair_sd" if items.setting(row, "repair_time") == "lognormal" else "0"

        for_items: dict[str, Callable[[str], str]] = {
            "quantity": lambda _: "items.quantity",
            "priority": first_of(items, "repair_priority"),
            "ageing": lambda _: "items.yearly_ageing",
            "shape": lambda _: "items.law_shape",
            "offset": lambda _: "items.law_offset",
            "repair": lambda _: "items.repair",
            "replace_at": lambda row: interval(row, "replace_at"),
            "start": lambda row: items.at_age(row, "fleet"),
            "mttr": first_of(items, "mttr", "downtime"),
            "repair_sd": spread,
            "downtime": first_of(items, "downtime", "mttr"),
            "delay": lambda _: "items.delay",
            "extra_actions": lambda _: "items.no_fault_found + items.induced_failures",
            "dormant": lambda _: "items.dormant_share",
            "switch": lambda _: "items.switch_reliability",
            "stock": given("turnaround", "items.spares"),
            "turnaround": first_of(items, "turnaround"),
            "interval": lambda row: interval(row, policies.of(row)),
            "warning": lambda row: (
                items.as_age(row, "defect_warning") if items.states(row, "inspect_every") else "1"
            ),
            "detection": lambda _: "items.defect_detection",
            "wear_limit": lambda row: (
                "items.wear_limit" if items.states(row, "examine_first") else "1"
            ),
            "wear_error": lambda _: "items.wear_error",
            "check_time": lambda _: "items.inspection_downtime",
        }
        for_tasks: dict[str, Callable[[str], str]] = {
            "task_due": lambda row: (
                f"{fleet.system_exposure(tasks.unit(row, 'every'))} / tasks.every"
            ),
            "task_duration": first_of(tasks, "duration", "downtime"),
            "task_downtime": first_of(tasks, "downtime", "duration"),
        }
        nodes = {"size": self.graph.node("fleet", "size")}
        nodes["usage_rate"] = self._in_service(self.graph.node("fleet", "usage_rate"))
        if self.has_crews:
            nodes["crews"] = self.graph.node("support", "crews")
        for table, formulas in ((items, for_items), (tasks, for_tasks)):
            nodes |= {key: self._column(table, key, formula) for key, formula in formulas.items()}
        return nodes

    def check(self, values: Mapping[str, Array], drawn: bool = False) -> None:
        """Of the values of `nodes`, as stated or for a block of histories."""
        for key, array in values.items():
            rule, served = (
                _RULES.get(key, _Rule(key)),
                array[..., 1:] if array.shape[2] > 1 else array,
            )
            faults = [(~np.isfinite(served), "is undefined", "Check what it is computed from.")]
            if rule.whole:
                fractional = snap(served) != np.rint(served)
                faults.append(
                    (
                        fractional,
                        "is not a whole number",
                        "Use a whole number, or round() in a formula.",
                    )
                )
            if key not in BY_YEAR:
                remedy = "Keep it the same in every year; give an age or interval on the clock of the life."
                faults.append((~close(served, served[..., :1]), "changes by year", remedy))
            if rule.fixed and drawn:
                changed = ~close(served[..., -1:], self.values[key][..., -1:])
                faults.append(
                    (changed, "differs from its stated value", "Remove its range, or --uncertain.")
                )
            for marks, cause, remedy in faults:
                if marks.any():
                    cause += f"{' in some draws' * drawn}, so it cannot be simulated"
                    raise self._refusal(
                        key, rule.name, int(np.argmax(marks.any(axis=(0, 2)))), cause, remedy
                    )

    def _refusal(self, key: str, name: str, position: int, cause: str, remedy: str) -> CaseError:
        path = tuple(name.split("."))
        if rows := self.nodes[key].rows:
            path = (rows.table, rows.names[position], name)
            is_key = name in self.items.slots
            name = join_name(path) if is_key else f"the {name} of {join_name(path[:2])}"
        return CaseError(
            [self.alternative.scope.tree.section(*path).problem(f"{name} {cause}", remedy)]
        )

    def _frame(self) -> Frame:
        alternative, items, tasks, policies = (
            self.alternative,
            self.items,
            self.tasks,
            self.items.policies,
        )
        rows = items.rows.names
        quantity, priority = (
            np.broadcast_to(self.values[key][0, :, -1], len(rows)).tolist()
            for key in ("quantity", "priority")
        )
        last = max(priority, default=0) + 1
        return Frame(
            layout=alternative.system.redundancy.layout,
            years=alternative.timeline.years,
            year_hours=alternative.units.year.scale,
            use_is_hours=alternative.fleet.use_is_hours,
            quantity=tuple(map(round, quantity)),
            priority=tuple(
                own if items.states(row, "repair_priority") else last
                for row, own in zip(rows, priority, strict=True)
            ),
            aged_by_calendar=tuple(items.interval(row).clock == "calendar" for row in rows),
            replaced_by_calendar=tuple(self._by_calendar(items, row, "replace_at") for row in rows),
            checked_by_calendar=tuple(
                self._by_calendar(items, row, policies.of(row)) for row in rows
            ),
            repair_laws=tuple(items.setting(row, "repair_time") or "fixed" for row in rows),
            stocked=tuple(items.states(row, "turnaround") for row in rows),
            inspected=tuple(items.states(row, "inspect_every") for row in rows),
            examined=tuple(items.states(row, "examine_first") for row in rows),
            warning_is_fixed=tuple(policies.warning_law(row) == "fixed" for row in rows),
            streams=tuple(zlib.crc32(row.encode()) for row in rows),
            tasks_by_calendar=tuple(
                self._by_calendar(tasks, row, "every") for row in tasks.entries
            ),
            includes=self._includes(),
        )

    def _includes(self) -> tuple[tuple[int, ...], ...]:
        included: dict[str, list[int]] = {row: [] for row in self.tasks.entries}
        for position, row in enumerate(included):
            above = list(self.tasks.includers[row])
            for each in above:
                included[each].append(position)
                above += [other for other in self.tasks.includers[each] if other not in above]
        return tuple(map(tuple, included.values()))
