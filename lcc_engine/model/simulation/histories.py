"""Evaluates the case's own graph for simulated histories, with what they measured in place of what was expected."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lcc_engine.errors import Problem
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, in_order
from lcc_engine.formula.program import Step
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.simulation.frame import Frame
from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.simulation.plan import DOWN_CAUSES, Histories

# For each availability, the causes of down time that it counts.
AVAILABILITIES = {
    "operational_availability": DOWN_CAUSES,
    "achieved_availability": ("repair", "replacement", "task", "inspection"),
    "inherent_availability": ("repair",),
}
# For each mean interval of use, what ends it.
INTERVALS = {"mtbf": "failures", "mtbcf": "stops", "mtbm": "actions"}

_MEASURED = (*AVAILABILITIES, *INTERVALS, "downtime", "mean_downtime")
_COUNTS = ("failures", "corrective_actions", "replacements", "inspections")
# These read the use only as weights for the years.
_OF_THE_MISSION = (
    "mission_failures",
    "mission_ageing",
    "mission_hazard",
    "mission_start",
    "unit_ageing",
)


def amounts(histories: Histories, frame: Frame, usage_rate: Array) -> dict[str, Array]:
    """All that adds up over histories, each as histories x rows x years from 0."""
    histories = Histories(
        *(np.insert(each, 0, 0, axis=-1) if each.ndim > 1 else each for each in histories)
    )
    usage = histories.up[:, None] * usage_rate
    repairs = histories.failures + histories.extra_actions
    by_item = repairs + histories.replacements + histories.checks
    return {
        "items.failures": histories.failures,
        "items.corrective_actions": repairs,
        "items.replacements": histories.replacements,
        "items.inspections": histories.checks,
        "items.stock_outs": histories.stock_outs,
        "tasks.actions": histories.task_actions,
        "fleet.usage": usage,
        "system.downtime": histories.down.sum(axis=1, keepdims=True),
        "up": usage if frame.use_is_hours else histories.up[:, None],
        "down": histories.down,
        "failures": histories.failures.sum(axis=1, keepdims=True),
        "stops": histories.stops[:, None],
        "actions": by_item.sum(axis=1, keepdims=True)
        + histories.task_actions.sum(axis=1, keepdims=True),
        "crew_hours": histories.crew_hours[:, None],
    }


def time_down(measured: Mapping[str, Array], availability: str) -> Array:
    causes = [DOWN_CAUSES.index(cause) for cause in AVAILABILITIES[availability]]
    return np.asarray(measured["down"][:, causes].sum(axis=1, keepdims=True))


def with_ratios(measured: Mapping[str, Array]) -> dict[str, Array]:
    """An interval that nothing ended is infinite, so that dividing by it gives back a count of zero."""
    total, ratios = operations.total, {}
    up, actions = total(measured["up"]), total(measured["actions"])
    with np.errstate(all="ignore"):
        for name in AVAILABILITIES:
            ratios[f"system.{name}"] = up / (up + total(time_down(measured, name)))
        for name, ends in INTERVALS.items():
            ratios[f"system.{name}"] = total(measured["fleet.usage"]) / total(measured[ends])
        ratios["system.mean_downtime"] = np.where(
            actions > 0, total(measured["system.downtime"]) / actions, 0.0
        )
    return {**measured, **ratios}


class Source(NamedTuple):
    name: str
    rows: tuple[int, ...] | None = None  # all, if none are given


@dataclass(frozen=True)
class Pricing:
    """Numbered values: first those that histories leave as they are, then the sources, then the steps."""

    sources: tuple[Source, ...]
    steps: tuple[
        tuple[Step, tuple[int, ...]], ...
    ]  # each with the values that it is the last to use
    outputs: tuple[int, ...]

    def __call__(self, given: Sequence[Array], measured: Mapping[str, Array]) -> list[Array]:
        read = [
            measured[name] if rows is None else measured[name][:, list(rows)]
            for name, rows in self.sources
        ]
        values = dict(enumerate([*given, *read]))
        with np.errstate(all="ignore"):
            for number, ((operation, arguments, options), finished) in enumerate(
                self.steps, len(values)
            ):
                values[number] = operation(*[values[each] for each in arguments], **options)
                for each in finished:
                    del values[each]
        return [values[each] for each in self.outputs]


def pricing(
    alternative: Alternative, targets: Sequence[Node], also: Collection[str] = ()
) -> tuple[Pricing, list[Node]]:
    """With the nodes whose values it must be given. `also` names further values that the caller will supply."""
    sources = _sources(alternative) | {alternative.node(name): Source(name) for name in also}
    order = in_order(targets, sources.keys() | _decided(alternative, sources))
    # Use times availability means the planned use: what a history achieved has already lost its down time.
    planned = _shares_of("use", alternative, targets)
    moving: dict[Node, list[Node]] = {}
    for node in order:
        if any(each in sources or each in moving for each in node.arguments):
            moving[node] = [
                each.but() if planned.get(node) == at else each
                for at, each in enumerate(node.arguments)
            ]
    read = dict.fromkeys([*targets, *(each for own in moving.values() for each in own)])
    given = [node for node in read if node not in sources and node not in moving]
    used = [node for node in read if node in sources]
    numbers = {node: number for number, node in enumerate([*given, *used, *moving])}
    needed, steps = {numbers[node] for node in targets}, []
    for node in reversed(moving):
        arguments = tuple(numbers[each] for each in moving[node])
        steps.append(
            (Step(node.operation, arguments, dict(node.options)), tuple(set(arguments) - needed))
        )
        needed.update(arguments)
    outputs = tuple(numbers[node] for node in targets)
    return Pricing(tuple(sources[node] for node in used), tuple(reversed(steps)), outputs), given


def _sources(alternative: Alternative) -> dict[Node, Source]:
    items, definitions = alternative.items, alternative.graph.definitions
    # Without items or tasks, the counts and the downtime are a plain zero, with no years to replace.
    measures = _MEASURED if items.entries or alternative.tasks.entries else ()
    paths = [("fleet", "usage"), *(("system", name) for name in measures)]
    sources = {
        definitions[path].node: Source(".".join(path)) for path in paths if path in definitions
    }
    counts = [key for key in _COUNTS if key != "inspections" or items.policies.are_counted]
    for table, keys in ((items, counts), (alternative.tasks, ["actions"])):
        index = {row: position for position, row in enumerate(table.rows.names)}
        for key in keys if table.entries else ():
            for node, rows in table.nodes_of(key):
                chosen = None if rows is table.rows.names else tuple(index[row] for row in rows)
                sources[node] = Source(f"{table.name}.{key}", chosen)
    return sources


def _decided(alternative: Alternative, sources: Mapping[Node, Source]) -> set[Node]:
    """What is settled before a history begins, or is no part of one, even if it is computed from expected counts."""
    items, tasks = alternative.items, alternative.tasks
    keys = [
        *((items, key) for key in (*items.slots, "spares", *_OF_THE_MISSION)),
        *((tasks, key) for key in tasks.slots),
    ]
    nodes = [node for table, key in keys for node, _ in table.nodes_of(key)]
    nodes += [
        each.node
        for path, each in alternative.graph.definitions.items()
        if len(path) > 1
        and path[0] in ("fleet", "support", "system")
        and path != ("system", "labour_ratio")
    ]
    # An input that such a value merely names is settled with it.
    for node in nodes:
        if node.operation is operations.same and node not in sources:
            nodes.append(node.arguments[0])
    return set(nodes) - sources.keys()


def _shares_of(kind: str, alternative: Alternative, targets: Sequence[Node]) -> dict[Node, int]:
    """The products of an availability with `use` or with `counts`, and which of their two factors is the latter."""
    sources = _sources(alternative)
    reads = {
        node: {
            "share"
            if name.endswith("availability")
            else "use"
            if name == "fleet.usage"
            else "counts"
        }
        for node, (name, _) in sources.items()
        if name.endswith("availability") or not name.startswith("system.")
    }
    found = {}
    for node in in_order(targets, sources.keys() | _decided(alternative, sources)):
        factors = [reads.get(each, set()) for each in node.arguments]
        reads[node] = set().union(*factors)
        if node.operation is operations.multiply and {"share"} in factors and {kind} in factors:
            found[node] = factors.index({kind})
    return found


def keeps_planned_use(alternative: Alternative) -> bool:
    return bool(_shares_of("use", alternative, [line.node for line in alternative.lines]))


def counted_twice(alternative: Alternative) -> list[Problem]:
    """A history's counts have already lost its down time, which an availability would take off again."""
    graph, leaves = alternative.graph, [line for line in alternative.lines if line.is_leaf]
    products = _shares_of("counts", alternative, [line.node for line in leaves])
    return [
        (graph.definitions[line.path].entry or graph.root).problem(
            f"costs.{line.name} multiplies simulated counts by an availability, so down time counts twice",
            "A system that is down has no failures. Leave the availability out of a simulation.",
        )
        for line in leaves
        if products and not products.keys().isdisjoint(in_order([line.node]))
    ]
