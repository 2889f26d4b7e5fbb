"""What can be said of a simulation without running it, or importing numba: its work, its memory and its faults."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.simulation import records
from lcc_engine.ram.simulation.plan import DOWN_CAUSES, Plan
from lcc_engine.ram.structure.mission import scaled_law

_EXAMINATIONS = 2.5  # in a cycle, typically


def expected_events(plan: Plan) -> float:
    """Roughly how many events a history has. It errs on the high side where systems are often down."""
    items, conditions = plan.items, plan.conditions
    service = plan.size * plan.year_hours
    systems = np.maximum(np.diff(plan.size, prepend=0), 0).sum(axis=-1, keepdims=True)
    with np.errstate(all="ignore"):
        # All systems are taken to serve equally long.
        hours = service.sum(axis=-1, keepdims=True) / np.maximum(systems, 1)
        aged = (items.ageing * service[:, None]).sum(axis=-1) / np.maximum(systems, 1)
        pace = np.where(aged > 0, aged / hours, 1)
        span = aged + items.start
        limit = items.replace_at * np.where(items.replaced_by_calendar, pace, 1)
        to_age = np.where(conditions.by_calendar, pace, 1)
        failures = _failures(plan, span, np.minimum(limit, span))
        out = (items.downtime + items.delay).min(axis=-1)
        failures = 1 / (1 / failures + np.where(items.start > 0, 0, out / hours))
        actions = failures * (1 + items.extra_actions) + span / limit
        checks = span / (conditions.inspect_every * to_age)
        examined = np.minimum(
            _EXAMINATIONS * (actions + 1), 10 * span / (conditions.examine_first * to_age)
        )
        steps = 2 + (items.delay > 0).any(axis=-1) + (items.stock < np.inf).any(axis=-1)
        steps = steps + (plan.crews < np.inf)[:, None]
        each = actions * steps + (checks + examined) * (1 + (conditions.check_time > 0))
        each = np.where(
            (span > 0) & (np.array(items.quantity) > 0), (each + 1) * items.quantity, items.quantity
        )
        tasks = np.where(service[:, None] > 0, service[:, None] / plan.tasks.every, 0) * (
            1 + (plan.tasks.downtime > 0)
        )
        total = float(np.mean(systems[:, 0] * each.sum(axis=-1) + tasks.sum(axis=(1, 2))))
    return np.inf if np.isnan(total) else total


def _failures(plan: Plan, span: Array, cycle: Array) -> Array:
    """Of one position over a `span` of age, if it is made new at least every `cycle`."""
    items, kinds = plan.items, np.array(plan.layout.laws)
    span, cycle, shape, offset, repair = np.broadcast_arrays(
        span, cycle, items.shape, items.offset, items.repair
    )
    failures = np.array(span)
    for kind in set(plan.layout.laws) - {"exponential"}:
        rows = (slice(None), np.flatnonzero(kinds == kind))
        law = scaled_law(kind, shape[rows], offset[rows])
        rate = law.unreliability(cycle[rows]) / law.limited_mean(cycle[rows])
        if (repair[rows] < 1).any():
            minimal = law.cumulative_hazard(cycle[rows]) / cycle[rows]
            between = np.clip(
                _settled_rate(law, repair[rows]),
                np.minimum(rate, minimal),
                np.maximum(rate, minimal),
            )
            rate = np.select([repair[rows] == 1, repair[rows] == 0], [rate, minimal], between)
        failures[rows] *= rate
    return failures


def _settled_rate(law: LifeLaw, repair: Array) -> Array:
    """Imperfect repair settles near the age at which what a repair removes is worth one failure."""
    age = np.ones(repair.shape)
    for step in 2.0 ** np.arange(4, -7, -1):
        enough = law.cumulative_hazard(age) - law.cumulative_hazard((1 - repair) * age) >= 1
        age = age * np.exp(np.where(enough, -step, step))
    return np.asarray(1 / (repair * age))


def memory_bytes(plan: Plan, count: int) -> int:
    """The most that one call for `count` histories holds: its results, its tables and the state of one history."""
    items, tasks, years = len(plan.items.quantity), len(plan.tasks.by_calendar), plan.size.shape[1]
    results = 8 * count * (years * (len(records.COUNTS) * items + tasks + len(DOWN_CAUSES) + 3) + 1)
    tables = (
        items * (records.RULE.itemsize + years * records.RATE.itemsize)
        + tasks * years * records.TERM.itemsize
    )
    timer = records.ENTRY.itemsize + 2 * records.SLOT.itemsize
    unit = records.UNIT.itemsize + 8 * records.PURPOSES + records.UNIT_ENTRIES * timer
    system = records.SYSTEM.itemsize + 2 * timer + tasks * (records.DUTY.itemsize + timer)
    system += sum(plan.items.quantity) * unit + (len(plan.layout.blocks) + 1) * (
        records.GROUP.itemsize + 8
    )
    jobs = first_room(plan) * (records.JOB.itemsize + 2 * timer)
    # Building the state takes about half as much again.
    return int(
        results + tables * drawn_histories(plan) + 1.5 * (system * plan.size.max(initial=0) + jobs)
    )


def first_room(plan: Plan) -> int:
    """For jobs in hand and spares in turnaround. A history that needs more is run again with more."""
    limited = (plan.crews < np.inf).any() or (plan.items.stock < np.inf).any()
    return 64 + int(limited * sum(plan.items.quantity) * plan.size.max(initial=0))


def history_axes(plan: Plan) -> set[int]:
    """The lengths that the first axes of the plan's arrays have."""
    parts = (plan, plan.items, plan.conditions, plan.tasks)
    values = (getattr(part, field.name) for part in parts for field in fields(part))
    return {len(value) for value in values if isinstance(value, np.ndarray)}


def drawn_histories(plan: Plan) -> int:
    return max(history_axes(plan))


def unsupported(plan: Plan) -> list[str]:
    """What the kernel cannot honour, each as a noun phrase. An item is named by its block."""
    names = {row: block.name for block in plan.layout.blocks for row in block.rows}
    found = list(_layout_faults(plan))
    with np.errstate(invalid="ignore"):
        for what, sound in _item_rules(plan):
            rows = np.flatnonzero(~sound.all(axis=(0, *range(2, sound.ndim))))
            found += [f"{what}, in {names.get(row, f'item {row + 1}')}" for row in rows.tolist()]
        rules = {
            "a fleet size that is not a whole number, 0 or more": _is_amount(plan.size)
            & _is_whole(plan.size),
            "a number of crews that is not a whole number, 0 or more": _is_whole(plan.crews),
            "a task whose interval is not above zero": (plan.tasks.every > 0)
            | (plan.size[:, None] == 0),
            "a task whose downtime is negative or not finite": _is_amount(plan.tasks.downtime),
            "a year of no length": np.array(0 < plan.year_hours < np.inf),
        }
    return list(dict.fromkeys(found + [what for what, sound in rules.items() if not sound.all()]))


def _layout_faults(plan: Plan) -> Iterator[str]:
    structure = plan.layout.structure
    if structure and not structure.is_coherent:
        yield "a fault tree in which a repair can stop the system (not, xor)"
    elif structure and structure.probabilities(np.zeros(len(structure.components)))[1] > 0:
        yield "a structure that is down even when everything works"
    for block in plan.layout.blocks:
        if block.probability is not None:
            yield f"the event {block.name}, which has a probability but no life"
        elif block.has_spares and block.needed > sum(
            plan.items.quantity[row] for row in block.rows
        ):
            yield f"fewer units than are needed, in {block.name}"


def _item_rules(plan: Plan) -> Iterator[tuple[str, Mask]]:
    items, checks, laws = plan.items, plan.conditions, np.array(plan.layout.laws)
    idle = plan.size[:, None] == 0
    inspected, examined = checks.inspect_every != np.inf, checks.examine_first != np.inf
    yield "an unknown life law", np.isin(laws, records.LAWS)[None]
    yield "an unknown repair law", np.isin(items.repair_laws, records.REPAIR_LAWS)[None]
    yield "a life of zero, or an undefined one", _is_amount(items.ageing) | idle
    shaped = _is_amount(items.shape) & (items.shape > 0) & _is_amount(items.offset)
    yield "a life law with invalid parameters", shaped | (laws == "exponential")
    intervals = np.minimum(items.replace_at, np.minimum(checks.inspect_every, checks.examine_first))
    yield "an interval that is not above zero", intervals > 0
    for name in ("mttr", "downtime", "delay", "start", "extra_actions", "repair_spread"):
        yield f"a value of {name} that is negative or not finite", _is_amount(getattr(items, name))
    for name in ("repair", "dormant", "switch"):
        yield f"a {name} share outside 0 to 1", _is_share(getattr(items, name))
    yield "an undefined priority", ~np.isnan(np.array(items.priority, dtype=float))[None]
    yield "a stock that is not a whole number, 0 or more", _is_whole(items.stock)
    unlimited = (items.stock == np.inf).all(axis=-1, keepdims=True)
    yield "a turnaround that is negative or undefined", (items.turnaround >= 0) | unlimited
    yield "inspection together with examination", ~(inspected & examined)
    yield (
        "a condition policy with repairs that do not renew",
        ~(inspected | examined) | (items.repair == 1),
    )
    yield (
        "a check time that is negative or not finite",
        ~(inspected | examined) | _is_amount(checks.check_time),
    )
    yield (
        "an invalid warning or detection",
        ~inspected | (checks.warning >= 0) & _is_share(checks.detection),
    )
    measured = (checks.wear_limit > 0) & (checks.wear_limit <= 1) & _is_amount(checks.wear_error)
    yield "an invalid wear limit or wear error", ~examined | measured
    dated = (items.replace_at < np.inf) & np.array(items.replaced_by_calendar, dtype=bool)
    dated = dated | (inspected | examined) & np.array(checks.by_calendar, dtype=bool)
    unknown = dated & (items.start > 0) & (items.ageing[..., 0] == 0) & ~idle[..., 0]
    yield "a calendar interval on an aged fleet that is not used in its first year", ~unknown


def _is_amount(values: Array) -> Mask:
    return np.asarray((values >= 0) & (values < np.inf))


def _is_share(values: Array) -> Mask:
    return np.asarray((values >= 0) & (values <= 1))


def _is_whole(values: Array) -> Mask:
    return np.asarray((values >= 0) & (values == np.floor(values)))
