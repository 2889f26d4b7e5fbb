"""The values of the graph that the plan of a simulation is made from."""

from collections.abc import Callable
from functools import partial

from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.items.table import ItemTable
from lcc_engine.model.fleet.tables.table import Table
from lcc_engine.model.simulation.frame import stock_key

_MISSED_RATE = """LONG_RUN_FAILURES(items.law_shape, items.law_offset,
    DUE_AT(items.replace_at, 1), DUE_AT(CHECK_INTERVAL, 1), CHECK_THRESHOLD, CHECK_ACCURACY)"""


def plan_nodes(alternative: Alternative) -> dict[str, Node]:
    """Each value under its key in `Frame.plan`, in base units. An interval of 0 stands for none."""
    nodes = {
        "size": alternative.node("fleet.size"),
        "usage_rate": alternative.node("fleet.usage_rate"),
        "utilisation": alternative.node("fleet.utilisation"),
    }
    if alternative.scope.tree.get("support", "crews"):
        nodes["crews"] = alternative.node("support.crews")
    for table, formulas in (
        (alternative.items, _item_formulas(alternative.items)),
        (alternative.tasks, _task_formulas(alternative.tasks)),
    ):
        for key, formula in formulas.items():
            nodes[key] = table.columns.column_of(formula)
    nodes["missed_rate"] = alternative.fleet.typical(nodes["missed_rate"])
    nodes |= _stock_nodes(alternative)
    for key, node in nodes.items():
        if node.yearly and key != "size":
            nodes[key] = alternative.fleet.in_service(node)
    return nodes


def is_by_calendar(table: Table, row: str, key: str | None) -> bool:
    """Whether a row states an interval, and states it in calendar time."""
    return key is not None and table.states(row, key) and table.unit(row, key).clock == "calendar"


def _stock_nodes(alternative: Alternative) -> dict[str, Node]:
    """The stock in all places together. If it has places, that of each, and how units travel."""
    stock = alternative.stock
    nodes = {
        "stock": alternative.node(stock.total_name if stock.is_networked else stock.pooled_name)
    }
    if not stock.is_networked:
        return nodes
    for place, name in enumerate([stock.depot_name, *stock.base_names]):
        nodes[stock_key(place)] = alternative.node(name)
    items = alternative.items
    for key in ("base_repair_share", "shipping_time"):
        formula = partial(_if_stated, items, "turnaround", f"items.{key}", "0")
        nodes[key] = items.columns.column_of(formula)
    nodes["base_turnaround"] = items.columns.column_of(partial(_base_turnaround, items))
    return nodes


def _base_turnaround(items: ItemTable, row: str) -> str:
    """An item needs it only if some share of its repairs is made at the bases."""
    if not (items.states(row, "turnaround") and items.states(row, "base_repair_share")):
        return "0"
    if all(items.scope.is_zero("items", like, "base_repair_share") for like in items.alike[row]):
        return _first_stated(items, ["base_turnaround"], row)
    return "items.base_turnaround"


def _item_formulas(items: ItemTable) -> dict[str, str | Callable[[str], str]]:
    """A formula with the terms of the items' equations, or a function that gives it for a row."""
    return {
        "quantity": "items.quantity",
        "priority": partial(_first_stated, items, ["repair_priority"]),
        "ageing": "items.yearly_ageing",
        "shape": "items.law_shape",
        "offset": "items.law_offset",
        "repair": "items.repair",
        "replace_at": lambda row: _interval(items, row, "replace_at"),
        "start": "STARTING_AGE",
        "mttr": partial(_first_stated, items, ["mttr", "downtime"]),
        "repair_sd": partial(_repair_spread, items),
        "downtime": partial(_first_stated, items, ["downtime", "mttr"]),
        "delay": "items.delay",
        "extra_actions": "items.no_fault_found + items.induced_failures",
        "missed_rate": partial(_missed_rate, items),
        "dormant": "items.dormant_share",
        "switch": "items.switch_reliability",
        "turnaround": partial(_first_stated, items, ["turnaround"]),
        "interval": lambda row: _interval(items, row, items.policy(row)),
        "warning": partial(_if_stated, items, "inspect_every", "CHECK_THRESHOLD", "1"),
        "detection": "items.defect_detection",
        "wear_limit": partial(_if_stated, items, "examine_first", "items.wear_limit", "1"),
        "wear_error": "items.wear_error",
        "check_time": "items.inspection_downtime",
    }


def _task_formulas(tasks: Table) -> dict[str, str | Callable[[str], str]]:
    return {
        "task_due": "SYSTEM_EXPOSURE / tasks.every",
        "task_start": "PHASE",
        "task_downtime": partial(_first_stated, tasks, ["downtime", "duration"]),
    }


def _first_stated(table: Table, keys: list[str], row: str) -> str:
    """The first of some keys that a row states. Work without a time is simulated as taking none."""
    return next((f"{table.name}.{key}" for key in keys if table.states(row, key)), "0")


def _if_stated(table: Table, key: str, formula: str, otherwise: str, row: str) -> str:
    return formula if table.states(row, key) else otherwise


def _missed_rate(items: ItemTable, row: str) -> str:
    """The failures that checks miss. It is slow to find, and only extra actions need it."""
    has_extras = items.states(row, "no_fault_found") or items.states(row, "induced_failures")
    return _MISSED_RATE if has_extras and items.policy(row) else "0"


def _repair_spread(items: ItemTable, row: str) -> str:
    return "items.repair_sd" if items.setting(row, "repair_time") == "lognormal" else "0"


def _interval(items: ItemTable, row: str, key: str | None) -> str:
    """An interval in hours if it is by the calendar, and else as an age."""
    if key is None or not items.states(row, key):
        return "0"
    if is_by_calendar(items, row, key):
        return f"items.{key}"
    return f"AS_AGE(items.{key})"
