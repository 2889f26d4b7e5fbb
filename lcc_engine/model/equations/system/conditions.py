"""The conditions, needs and lookups that the equations of the whole system use."""

from typing import NamedTuple

from lcc_engine.formula.names import split_name
from lcc_engine.model.equations.book import Lookup, Need, when
from lcc_engine.model.fleet.items.table import ItemTable
from lcc_engine.model.fleet.system.redundancy import Redundancy
from lcc_engine.model.graph.graph import Missing
from lcc_engine.model.graph.scope import Scope


class Design(NamedTuple):
    """The items of an alternative and their structure, as the subject of an equation."""

    scope: Scope
    items: ItemTable
    redundancy: Redundancy


@when("every item is in series")
def in_series(design: Design) -> bool:
    return not design.redundancy.is_declared or design.redundancy.layout.is_series


@when("use is in hours")
def use_is_hours(design: Design) -> bool:
    return design.items.fleet.use_is_hours


@when("there are tasks")
def has_tasks(design: Design) -> bool:
    return bool(design.scope.tree.section("tasks").table)


@when("an item is inspected or examined")
def has_inspections(design: Design) -> bool:
    return design.items.has_policies


@when("an item states `standby`")
def has_standby(design: Design) -> bool:
    return "standby" in design.items.mentioned


@when("an item states `no_fault_found` or `induced_failures`")
def has_further_actions(design: Design) -> bool:
    return "no_fault_found" in design.items.stated or "induced_failures" in design.items.stated


@when("no item has a repair time")
def is_never_repaired(design: Design) -> bool:
    return "mttr" not in design.items.stated and "downtime" not in design.items.stated


@when("the mission states `systems`")
def states_systems(design: Design) -> bool:
    return design.scope.tree.get("mission", "systems") is not None


def _check_some_item(design: Design) -> None:
    if not design.items.entries:
        design.scope.lacks("items", "item", '{ mtbf = "6000 h" }')


def _check_events(design: Design) -> None:
    # An event that has only a probability says nothing about time.
    for block in design.redundancy.layout.blocks:
        if not block.rows:
            entry = design.scope.tree.section("system", "fault_tree")
            cause = f"the event {block.name} has no item"
            raise Missing(entry.problem(cause, "Add an item of that name, with its life."))


def _check_coherence(design: Design) -> None:
    # With a negation, a repair can stop the system and a failure can restore it.
    structure = design.redundancy.layout.structure
    if structure and not structure.is_coherent:
        entry = design.scope.tree.section("system", "fault_tree")
        cause = "the fault tree can recover without repair, so it has no life and no count of stops"
        remedy = "Avoid not and xor, or use system.reliability or an availability."
        raise Missing(entry.problem(cause, remedy))


some_item = Need("at least one item", _check_some_item)
timed_events = Need("an item for every event of a fault tree", _check_events)
coherence = Need("a structure without `not` or `xor`", _check_coherence)


def _mission_hours(design: Design) -> str:
    fleet = design.items.fleet
    units = design.scope.units
    return fleet.clocks.mission_on_clock(units.hour if fleet.use_is_hours else units.day)


def _in_life_units(design: Design, name: str) -> str:
    unit = design.scope.graph.node(*split_name(name)).unit
    life_unit = design.items.life_unit
    length = design.items.fleet.clocks.on_clock(name, unit, life_unit)
    return f"{length} / 1 [{life_unit}]"


SYSTEM_LOOKUPS = [
    Lookup(
        "UNIT_OF_LIFE",
        meaning="One unit of the system's life: the mission's, or else the fleet's, or else the"
        " first item's.",
        write=lambda design: f"1 [{design.items.life_unit}]",
    ),
    Lookup(
        "IN_LIFE_UNITS(LENGTH)",
        meaning="A length as a number of those units.",
        write=_in_life_units,
    ),
    Lookup(
        "MISSION_HOURS",
        meaning="`mission.duration` as a time, to set against repair times.",
        write=_mission_hours,
    ),
]
