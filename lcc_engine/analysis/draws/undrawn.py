"""What an answer without draws says about the risk events that it leaves out."""

from lcc_engine.model.compiler import Model
from lcc_engine.results.formats import listing


def has_open_events(model: Model) -> bool:
    """Whether any alternative has an event that the case does not settle with `happens`."""
    return any(
        not event.get("happens")
        for alternative in model.alternatives.values()
        for event in alternative.scope.tree.section("events").table.values()
    )


def counted_events(model: Model) -> str:
    """The events that are set to happen, with their alternatives unless that is all of them."""
    owners: dict[str, list[str]] = {}
    for alternative in model.alternatives.values():
        graph = alternative.graph
        for name, event in alternative.scope.tree.section("events").table.items():
            if event.get("happens") and graph.evaluate(graph.node("events", name)).any():
                owners.setdefault(name, []).append(alternative.name)
    events = [
        name if len(names) == len(model.alternatives) else f"{name} (in {', '.join(names)})"
        for name, names in owners.items()
    ]
    return listing(events) if events else ""


def assumed_events(model: Model) -> str:
    """Which events an answer without draws takes to happen, as a clause."""
    if counted := counted_events(model):
        return f"Risk events other than {counted} are taken not to happen"
    return "Risk events are taken not to happen"


def undrawn_events(option: str, model: Model) -> list[str]:
    """The convention of an answer that draws the events only with this option."""
    if not has_open_events(model):
        return []
    return [f"{assumed_events(model)}, whatever their probability; {option} draws them."]
