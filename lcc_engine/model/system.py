"""The measures of the whole system, from the counts of its items and tasks."""

from functools import partial

from lcc_engine.arrays import Array
from lcc_engine.formula.functions import Function
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.model.fleet import Fleet
from lcc_engine.model.graph import Definition
from lcc_engine.model.scope import Scope
from lcc_engine.ram import dependability

MEASURES = {
    "mtbf": "MTBF",
    "mtbcf": "MTBCF",
    "mtbm": "MTBM",
    "mttr": "MTTR",
    "mean_downtime": "Mean downtime",
    "inherent_availability": "Inherent availability",
    "achieved_availability": "Achieved availability",
    "operational_availability": "Operational availability",
    "reliability": "Mission reliability",
    "dependability": "Dependability",
}

_FAILURES = "total(sum(items.failures))"
_ACTIONS = "total(sum(items.failures + items.replacements) + sum(tasks.actions))"
_CORRECTIVE = "sum(items.failures * items.downtime)"
_SCHEDULED = "sum(items.replacements * items.downtime) + sum(tasks.actions * tasks.downtime)"
_DELAY = "sum(items.failures * items.delay)"


def within_allowance(failures: Array, repair_times: Array, allowance: Array) -> Array:
    return dependability(failures[..., 0], repair_times[..., 0], allowance[:, 0, 0])[:, None, None]


def declare_system(scope: Scope, fleet: Fleet) -> None:
    hour, plain = scope.units.hour, scope.units.plain
    scope.declare_derived("system.mtbf", f"total(fleet.usage) / {_FAILURES}")
    scope.declare_derived("system.mtbcf", "system.mtbf")
    scope.declare_derived("system.mtbm", f"total(fleet.usage) / {_ACTIONS}")
    scope.declare_derived("system.mttr", f"total(sum(items.failures * items.mttr)) / {_FAILURES}", hour)
    scope.declare_derived("system.downtime", f"{_CORRECTIVE} + {_SCHEDULED} + {_DELAY}", hour)
    scope.declare_derived("system.mean_downtime", f"total(system.downtime) / {_ACTIONS}", hour)
    downtimes = {"inherent": _CORRECTIVE, "achieved": f"{_CORRECTIVE} + {_SCHEDULED}", "operational": "system.downtime"}
    for kind, down in downtimes.items():
        scope.declare_derived(f"system.{kind}_availability", partial(_availability, fleet, down), plain)
    scope.declare_derived("system.reliability", "exp(-sum(items.mission_failures))", plain)
    scope.graph.declare(("system", "dependability"), partial(_dependability, scope, fleet))


def _availability(fleet: Fleet, down: str) -> str:
    up = "total(fleet.usage)" if fleet.use_is_hours else "total(fleet.size * 1 year)"
    return f"{up} / ({up} + total({down}))"


def _dependability(scope: Scope, fleet: Fleet) -> Definition:
    def build(_: object, failures: Node, repair_times: Node, allowance: Node) -> Node:
        node = apply(within_allowance, scope.units.plain, failures, fleet.typical(repair_times), allowance)
        node.rows = None
        return node

    text = "within_allowance(items.mission_failures, items.mttr, mission.repair_allowance)"
    return scope.derive(text, functions={"within_allowance": Function(build, fewest=3, most=3)})
