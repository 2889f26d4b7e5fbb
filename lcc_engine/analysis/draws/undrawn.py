"""What an answer without draws says about the risk events that it leaves out."""

from lcc_engine.model.compiler import Model


def has_open_events(model: Model) -> bool:
    """Whether any alternative has an event that the case does not settle with `happens`."""
    return any(
        not event.get("happens")
        for alternative in model.alternatives.values()
        for event in alternative.scope.tree.section("events").table.values()
    )


def undrawn_events(option: str, *models: Model) -> list[str]:
    """The convention of an answer that draws the events only with this option."""
    if not any(map(has_open_events, models)):
        return []
    return [
        f"Risk events are taken not to happen, whatever their probability; {option} draws them."
    ]
