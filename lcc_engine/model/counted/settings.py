"""What each setting shapes.

A key that is a value is a node, so the graph knows what depends on it. A word or a list of names
is not: it chooses among equations, or a method reads it. Such a key is declared here, and counts
in an answer that rests on anything that it shapes.
"""

from enum import Enum, auto


class Method(Enum):
    """A part of the engine that reads some settings itself, and not through a named value."""

    STRUCTURE = auto()  # the layout of blocks, and what is solved on it
    HISTORIES = auto()  # the simulator
    STOCK = auto()  # the sizing and pricing of a stock


_COUNTS = ("items.failures", "items.replacements", "items.inspections", "tasks.actions")
_LAYOUT = (Method.STRUCTURE, Method.HISTORIES)
_RUNNING = ("items.running_share", "items.dormant_share")
_BETWEEN_RENEWALS = ("items.failures", "items.replacements")
_FROM_THE_START = ("probability", "time_in", "visits", "mttf", "reliability")

# For each setting, the methods that read it and the names whose equations it chooses. A name in a
# table or a chain leaves out the row.
SHAPES: dict[str, tuple[str | Method, ...]] = {
    "fleet.workload": (*_COUNTS, "fleet.delivered", Method.HISTORIES),
    "fleet.staggered": ("tasks.actions", *_BETWEEN_RENEWALS, Method.HISTORIES),
    "items.life": ("items.law_shape", "items.failures", "items.mtbf", "items.mission_failures"),
    "items.data": ("items.scale", "items.shape", "items.mean", "items.sd"),
    "items.defect_warning_law": ("items.defect_warning",),
    "items.needed": _LAYOUT,
    "items.stage": (*_LAYOUT, *_RUNNING),
    "items.standby": (*_LAYOUT, *_RUNNING),
    "items.repair_time": ("items.repair_sd", "system.dependability", Method.HISTORIES),
    "tasks.includes": ("tasks.actions", Method.HISTORIES),
    "tasks.renews": (*_BETWEEN_RENEWALS, "items.renewals", "items.mission_start", Method.HISTORIES),
    "support.bases": ("support.stock_list", "support.depot_stock", "support.base_1_stock"),
    "support.price": ("support.spare_prices", Method.STOCK),
    "mission.repair_meanwhile": ("system.dependability",),
    "mission.maintained": (
        "items.mission_hazard",
        "items.mission_failures",
        "system.reliability",
        "system.dependability",
    ),
    "system.structure": _LAYOUT,
    "system.links": _LAYOUT,
    "system.fault_tree": _LAYOUT,
    "system.gates": _LAYOUT,
    "system.availability_basis": ("system.uptime", Method.HISTORIES),
    "markov.start": tuple(f"markov.{name}" for name in _FROM_THE_START),
    "markov.up": ("markov.availability", "markov.mttf", "markov.reliability"),
}
