"""Small invented plans for the simulation's tests and benchmark, and what is known of a plan before it runs."""

from dataclasses import fields

import numpy as np

from lcc_engine.ram.layout import Block, Layout
from lcc_engine.ram.simulation.plan import ConditionPlan, ItemPlan, Plan, TaskPlan

ITEM = {
    **{
        "law": "exponential",
        "quantity": 1,
        "repair_laws": "fixed",
        "priority": 0,
        "shape": 1,
        "repair": 1,
        "switch": 1,
    },
    **dict.fromkeys(["by_calendar", "replaced_by_calendar", "checked_by_calendar", "warning_is_fixed"], False),
    **dict.fromkeys(["offset", "start", "mttr", "repair_spread", "delay", "extra_actions", "dormant", "turnaround"], 0),
    **dict.fromkeys(["replace_at", "stock", "inspect_every", "examine_first"], np.inf),
    **{"warning": 0, "detection": 1, "wear_limit": 1, "wear_error": 0, "check_time": 0},
}
TASK = {"by_calendar": False, "includes": (), "duration": 0, "downtime": 0}
YEARLY = {"ageing", "mttr", "downtime", "delay", "stock", "turnaround", "every", "duration"}


def item(life=np.inf, **stated):
    """With a scale of `life` hours, and a downtime of its mttr unless that is stated."""
    assert stated.keys() <= ITEM.keys() | {"downtime", "stream"}
    return {**ITEM, "ageing": 1 / np.asarray(life, dtype=float), "downtime": stated.get("mttr", 0), **stated}


def plan_of(*items, hours=1000.0, size=(1,), crews=np.inf, tasks=(), blocks=(), structure=None):
    """Items are named a, b, c and so on, and each is a block of its own unless `blocks` has its row."""
    years = len(size)

    def filled(kind, rows):
        def column(field):
            values = [row[field.name] for row in rows]
            if str(field.type).startswith("tuple"):
                return tuple(values)
            if field.name in YEARLY:
                return np.array([np.broadcast_to(each, years) for each in values], float).reshape(1, len(rows), years)
            return np.array([values], float)

        return kind(**{field.name: column(field) for field in fields(kind)})

    grouped = {row for block in blocks for row in block.rows}
    plain = [Block(chr(ord("a") + row), (row,)) for row in range(len(items)) if row not in grouped]
    return Plan(
        Layout(tuple(each["law"] for each in items), (*blocks, *plain), structure),
        float(hours),
        np.array([size], float),
        np.array([crews], float),
        filled(ItemPlan, items),
        filled(ConditionPlan, [{**each, "by_calendar": each["checked_by_calendar"]} for each in items]),
        filled(TaskPlan, [{**TASK, **task} for task in tasks]),
        tuple(each.get("stream", row) for row, each in enumerate(items)),
    )
