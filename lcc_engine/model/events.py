"""Risk events, as names in the graph, and the warnings about them.

`events.NAME` is a stated 0 with a distribution of its own, so every analysis that draws or ranges
over uncertain values takes it in. Alternatives that share an event share its quantile, and each
compares that with its own probability.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema import Event, Slot
from lcc_engine.errors import Problem, Refusal
from lcc_engine.formula.names import Path, formula_name, join_name
from lcc_engine.formula.nodes import Evaluation, Node, constant
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.graph import Definition, Graph, Missing, Placed, Uncertainty
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.statistics.distributions import EVENT

TOTAL_DELAY = ("events", "delay")

_MOST_NAMED = 5
_SWITCH_WORDS = {"true": 1.0, "1": 1.0, "1.0": 1.0, "false": 0.0, "0": 0.0, "0.0": 0.0}
_SWITCH = Slot("number", "share", years="constant")
_EXAMPLES = {"probability": '"30 %"', "cost": '"200000 EUR"', "delay": '"6 month"'}


def declare_events(scope: Scope) -> None:
    """Declare each event, its probability, cost and delay, and the sum of the delays."""
    graph = scope.graph
    events = scope.tree.section("events").table
    if events:
        # An event that is itself called `delay` takes this name over.
        graph.declare(TOTAL_DELAY, partial(_total_delay, scope))
    for name, event in events.items():
        graph.declare(("events", name), partial(_event, scope, name), event)
        for key in Event.slots():
            graph.declare(
                ("events", name, key), partial(_attribute, scope, name, key), event.get(key)
            )


def is_event(definition: Definition) -> bool:
    """Whether a named value is a risk event."""
    return definition.uncertainty is not None and definition.uncertainty.distribution == EVENT


def waits_for_event(graph: Graph, node: Node) -> bool:
    """Whether a value is other than zero once one of its events happens, or all of them do."""
    events = [part.node for part in _named_sources(graph, node) if is_event(part)]
    happened = np.ones((1, 1, 1))
    scenarios = [events, *([event] for event in events)] if events else []
    return any(Evaluation(dict.fromkeys(some, happened))(node).any() for some in scenarios)


def is_certain(graph: Graph, node: Node) -> bool:
    """Whether a value is the same in every draw."""
    return not any(part.uncertainty for part in _named_sources(graph, node))


def _named_sources(graph: Graph, node: Node) -> list[Definition]:
    return [graph.named[source] for source in sources_of([node]) if source in graph.named]


def _attribute(scope: Scope, name: str, key: str) -> Definition:
    event = scope.tree.section("events", name)
    entry = event.get(key)
    if entry is None:
        cause = f"{join_name(('events', name))} has no {key}"
        remedy = f"Give it one, such as {key} = {_EXAMPLES[key]}."
        raise Missing(event.problem(cause, remedy), ("events", name, key))
    definition = compile_value(scope, entry, Event.slots()[key])
    node = definition.node
    if node.yearly:
        remedy = "Give one amount. For other years, overlay its line under [costs.risk_events]."
        raise Placed(Refusal("varies by year, but must be one value", remedy), entry)
    if key == "delay" and node.unit.clock != "calendar" and scope.graph.evaluate(node).any():
        cause = "is in hours of use, not calendar time"
        raise Placed(Refusal(cause, 'Write it like "20 day" or "6 month".'), entry)
    return definition


def _event(scope: Scope, name: str) -> Definition:
    """1 if the event happens, and 0 if not."""
    graph = scope.graph
    event = scope.tree.section("events", name)
    probability = graph.node("events", name, "probability")
    is_impossible = is_certain(graph, probability) and not graph.evaluate(probability).any()
    settled = event.get("happens")
    switch = settled or Entry(0, Place(event.place.source, (*event.place.keys, "happens")))
    node = scope.typed(_zero_or_one(switch), read_unit("", scope.units), switch)
    if is_impossible:
        # An alternative that has removed a risk is spared it, also when it is made to happen.
        if graph.evaluate(node).any():
            remedy = "To make it happen here too, give it a probability above zero."
            graph.warn(switch, Refusal("does not happen, since its probability is 0", remedy))
        node = constant(0, scope.units.plain)
    if settled:
        probability = constant(graph.evaluate(node), scope.units.plain)
    elif graph.evaluate.number(probability) == 1:
        cause = "has a probability of 100 %, but the point estimate leaves it out"
        graph.warn(event.section("probability"), Refusal(cause, "Add happens = true."))
    label = event.get("label")
    source = event.get("source")
    return Definition(
        node,
        entry=switch,
        stated=node,
        slot=_SWITCH,
        uncertainty=Uncertainty(EVENT, probability=probability),
        label=str(label.content) if label else None,
        source=str(source.content) if source else None,
        parts=(graph.node("events", name, "probability"),),
    )


def _zero_or_one(switch: Entry) -> float:
    if str(switch.content).strip().lower() not in _SWITCH_WORDS:
        remedy = "Write true or 1 to make it happen, and false or 0 to rule it out."
        raise Placed(Refusal("either happens or does not", remedy), switch)
    return _SWITCH_WORDS[str(switch.content).strip().lower()]


def _total_delay(scope: Scope) -> Definition:
    """The delays of the events that happen, one after another."""
    events = scope.tree.section("events").table
    terms = [
        f"{formula_name(('events', name))} * {formula_name(('events', name, 'delay'))}"
        for name, event in events.items()
        if event.get("delay") and not scope.is_zero("events", name, "delay")
    ]
    definition = scope.derive(" + ".join(terms) or "0 year")
    definition.label = "the delays of the events that happen, added up"
    return definition


def event_warnings(scopes: Sequence[Scope]) -> list[Problem]:
    """Warnings of events and delays that no alternative uses."""
    used: set[Place] = set()
    idle: dict[Place, tuple[Path, Entry]] = {}
    for scope in scopes:
        for path, entry in _events_and_delays(scope):
            if path in scope.graph.used:
                used.add(entry.place)
            else:
                idle.setdefault(entry.place, (path, entry))
    unused = [value for place, value in idle.items() if place not in used]
    events = [(path, entry) for path, entry in unused if len(path) == 2 and not entry.get("delay")]
    delays = [(path, entry) for path, entry in unused if len(path) == 3]
    shift = 'Give the costs that slip shift = "=events.delay", or use it in a formula of your own.'
    return [
        *_nothing_uses(events, "Give it a cost, or multiply a cost or a shift by it."),
        *_nothing_uses(delays, shift),
    ]


def _events_and_delays(scope: Scope) -> Iterator[tuple[Path, Entry]]:
    for name, event in scope.tree.section("events").table.items():
        yield ("events", name), event
        if not scope.is_zero("events", name, "delay"):
            yield ("events", name, "delay"), event.section("delay")


def _nothing_uses(unused: Sequence[tuple[Path, Entry]], remedy: str) -> Iterator[Problem]:
    """One warning for all of a kind, since a register may have hundreds."""
    if unused:
        names = list(dict.fromkeys(join_name(path) for path, _ in unused))
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        _, first = unused[0]
        yield first.problem(f"nothing uses {', '.join(names[:_MOST_NAMED])}{more}", remedy)
