"""Lays a plan out as the tables that the event loop works on."""

from collections import Counter
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.plan import Plan, TaskPlan
from lcc_engine.ram.simulation.records import NONE, UNIT_ENTRIES, Table, World
from lcc_engine.ram.simulation.sizing import drawn_histories
from lcc_engine.ram.structure.layout import Layout

_SHARED_HEAPS = 3


def _table(
    kind: np.dtype[np.void], lengths: int | tuple[int, ...], /, **columns: ArrayLike
) -> Table:
    table = np.zeros(lengths, kind)
    # Values that do not count, such as the rates of a year without systems, may be undefined.
    with np.errstate(invalid="ignore"):
        for name, values in columns.items():
            table[name] = values
    return table.ravel()


def _key(*numbers: int) -> int:
    return int.from_bytes(
        blake2b(repr([int(each) for each in numbers]).encode(), digest_size=8).digest()
    )


def empty_results(plan: Plan, count: int) -> dict[str, Table]:
    years = plan.size.shape[1]
    return {
        "counts": np.zeros((len(records.COUNTS), count, len(plan.items.quantity), years)),
        "task_actions": np.zeros((count, len(plan.tasks.by_calendar), years)),
        "hours": np.zeros((count, records.UP + 1, years)),
        "stops": np.zeros((count, years)),
        "crew_hours": np.zeros((count, years)),
        "events": np.zeros(count),
    }


def pack(plan: Plan, seed: int, room: int, results: dict[str, Table]) -> World:
    """With `room` for that many jobs. The caller says which histories to run, in `state`."""
    systems, tasks, years = (
        int(plan.size.max(initial=0)),
        len(plan.tasks.by_calendar),
        plan.size.shape[1],
    )
    places, drawn = np.arange(systems)[:, None], drawn_histories(plan)
    quantity = np.array(plan.items.quantity, dtype=np.int64)
    groups, rows, group_of_row = _groups(plan)
    item_of_unit = np.repeat(rows, quantity[rows])
    each, units = len(item_of_unit), len(item_of_unit) * systems
    first_unit = np.zeros_like(quantity)
    first_unit[rows] = np.cumsum(quantity[rows]) - quantity[rows]
    fleet_groups = np.tile(groups, systems)
    fleet_groups["first"] += np.repeat(places * each, len(groups))

    owners = [
        (range(UNIT_ENTRIES), units),
        ([records.TASK_DUE], systems * tasks),
        ([records.SYSTEM_ACTS, records.HALT_ENDS], systems),
        ([records.JOB_ENDS, records.JOB_QUEUES], room),
    ]
    entries = [
        _table(
            records.ENTRY,
            (count, len(kinds)),
            heap=NONE,
            kind=kinds,
            owner=np.arange(count)[:, None],
        )
        for kinds, count in owners
    ]
    duty_entry, system_entry, job_entry, _ = np.cumsum([len(some) for some in entries])
    own_heaps = np.tile([3 * each + tasks, 3 * each + tasks, each + 1], systems)
    # One more place each, so that even an empty heap has a first slot to read.
    capacity = (
        np.concatenate([[systems + room, units + room, room], quantity * systems, own_heaps]) + 1
    )
    uses, acts = _SHARED_HEAPS + len(quantity) + 3 * places[:, 0], system_entry + 2 * places[:, 0]
    nodes, root = _diagram(plan.layout)
    blocks = len(plan.layout.shared)
    state = _table(
        records.STATE, 1, year_hours=plan.year_hours, years=years, seed=_key(seed), root=root
    )
    state[["units_each", "groups_each", "blocks_each"]] = each, len(groups), blocks
    return World(
        state=state[0],
        heaps=_table(records.HEAP, len(capacity), start=np.cumsum(capacity) - capacity),
        slots=_table(records.SLOT, capacity.sum()),
        entries=np.concatenate(entries),
        items=_items(plan, first_unit),
        **_values(plan, drawn, years),
        **_tasks(plan.tasks),
        nodes=nodes,
        sizes=np.broadcast_to(plan.size, (drawn, years)).astype(np.int64, order="C"),
        crews=np.broadcast_to(plan.crews, drawn).astype(float),
        systems=_table(
            records.SYSTEM,
            systems,
            uses=uses,
            dates=uses + 1,
            works=uses + 2,
            entry=acts,
            halt_entry=acts + 1,
        ),
        groups=fleet_groups,
        units=_table(
            records.UNIT,
            (systems, each),
            system=places,
            item=item_of_unit,
            group=places * len(groups) + group_of_row[item_of_unit],
        ),
        streams=np.zeros(units * records.PURPOSES, np.uint64),
        duties=_table(
            records.DUTY,
            (systems, tasks),
            entry=duty_entry + places * tasks + np.arange(tasks),
            system=places,
            task=np.arange(tasks),
        ),
        failed_levels=np.zeros(systems * blocks, np.int64),
        jobs=_table(records.JOB, room, entry=job_entry + 2 * np.arange(room)),
        **results,
    )


def _groups(plan: Plan) -> tuple[Table, Table, Table]:
    """One system's groups, its rows in their order, and the group of each row. The plain series is one group."""
    layout, quantity = plan.layout, plan.items.quantity
    levels: dict[str, int] = {}
    if layout.structure and layout.shared:
        names = [layout.structure.components[each] for each in layout.structure._diagram.order]
        shared = {block.name for block in layout.shared}
        levels = {name: level for level, name in enumerate(names) if name in shared}
    series = np.flatnonzero(layout.in_series).tolist()
    members = [(series, sum(quantity[row] for row in series), NONE, False)]
    for block in (*layout.alone, *layout.shared):
        needed = block.needed if block.has_spares else sum(quantity[row] for row in block.rows)
        members.append((list(block.rows), needed, levels.get(block.name, NONE), block.standby))
    members.append(
        (
            sorted(set(range(len(quantity))).difference(*(rows for rows, *_ in members))),
            0,
            NONE,
            False,
        )
    )
    own, least, level, standby = zip(*members, strict=True)
    size = np.array([sum(quantity[row] for row in rows) for rows in own])
    ordered = np.array([row for rows in own for row in rows], dtype=np.int64)
    group_of_row = np.zeros(len(quantity), np.int64)
    group_of_row[ordered] = np.repeat(np.arange(len(own)), [len(rows) for rows in own])
    columns = {
        "first": np.cumsum(size) - size,
        "size": size,
        "needed": least,
        "level": level,
        "standby": standby,
    }
    return _table(records.GROUP, len(own), **columns), ordered, group_of_row


def _diagram(layout: Layout) -> tuple[Table, int]:
    """Each node also leaps along working components (Myers' skew-binary pointers), so a long run costs its logarithm."""
    if not (layout.structure and layout.shared):
        return _table(records.NODE, 0), 0
    diagram = layout.structure._diagram
    leaps, depths = [0, 1], [0, 0]
    for _, low, _ in diagram.nodes():
        far = leaps[low]
        leaps.append(
            leaps[far] if depths[low] - depths[far] == depths[far] - depths[leaps[far]] else low
        )
        depths.append(depths[low] + 1)
    nodes = _table(
        records.NODE,
        len(leaps),
        level=diagram.levels,
        low=diagram.lows,
        high=diagram.highs,
        leap=leaps,
    )
    return nodes, diagram.root


def _items(plan: Plan, first_unit: Table) -> Table:
    items, seen, streams = plan.items, Counter[int](), []
    for stream in plan.streams:
        # Two items of one plan never share random numbers, even if their names give the same stream.
        streams.append(_key(stream, seen[stream]))
        seen[stream] += 1
    return _table(
        records.ITEM,
        len(streams),
        law=[records.LAWS.index(law) for law in plan.layout.laws],
        repair_law=[records.REPAIR_LAWS.index(law) for law in items.repair_laws],
        rank=np.unique(items.priority, return_inverse=True)[1],
        quantity=items.quantity,
        first_unit=first_unit,
        queue=_SHARED_HEAPS + np.arange(len(streams)),
        by_calendar=items.by_calendar,
        replaced_by_calendar=items.replaced_by_calendar,
        checked_by_calendar=plan.conditions.by_calendar,
        warning_is_fixed=plan.conditions.warning_is_fixed,
        stream=np.array(streams, dtype=np.uint64),
    )


def _values(plan: Plan, drawn: int, years: int) -> dict[str, Table]:
    items, conditions = plan.items, plan.conditions

    def by_year(kind: Any, source: object, rows: int) -> Table:
        columns = {name: np.swapaxes(getattr(source, name), 1, 2) for name in kind.names}
        return _table(kind, (drawn, years, rows), **columns)

    of_items = (
        "shape",
        "offset",
        "repair",
        "replace_at",
        "start",
        "extra_actions",
        "dormant",
        "switch",
    )
    rules = _table(
        records.RULE,
        (drawn, len(items.quantity)),
        **{name: getattr(items, name) for name in of_items},
        **{
            name: getattr(conditions, name)
            for name in ("warning", "detection", "wear_limit", "check_time")
        },
        repair_sigma=np.sqrt(np.log1p(items.repair_spread**2)),
        wear_sigma=np.sqrt(np.log1p(conditions.wear_error**2)),
        first_check=np.minimum(conditions.inspect_every, conditions.examine_first),
        inspected=conditions.inspect_every < np.inf,
        stocked=(items.stock < np.inf).any(axis=-1),
    )
    rates = by_year(records.RATE, items, len(items.quantity))
    return {
        "rules": rules,
        "rates": rates,
        "terms": by_year(records.TERM, plan.tasks, len(plan.tasks.by_calendar)),
    }


def _tasks(tasks: TaskPlan) -> dict[str, Table]:
    includers: list[list[int]] = [[] for _ in tasks.includes]
    for task in sorted(range(len(includers)), key=lambda each: -len(tasks.includes[each])):
        for smaller in tasks.includes[task]:
            includers[smaller].append(task)
    lists = [each for pair in zip(tasks.includes, includers, strict=True) for each in pair]
    bounds = np.cumsum([0, *map(len, lists)])
    columns = {"includes": bounds[:-1:2], "includers": bounds[1::2], "end": bounds[2::2]}
    return {
        "tasks": _table(
            records.TASK_KIND, len(includers), by_calendar=tasks.by_calendar, **columns
        ),
        "relatives": np.array([task for each in lists for task in each], dtype=np.int64),
    }
