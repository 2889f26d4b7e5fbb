"""The tables of inspections and tasks."""

import math
from collections.abc import Mapping

from lcc_engine.analysis.maintain.record import (
    AlternativeMaintenance,
    RecurringStudy,
    RecurringWork,
    ReplacementPlan,
)
from lcc_engine.analysis.maintain.replacement.items import MOST_ITEMS
from lcc_engine.analysis.maintain.tables import (
    Heading,
    interval_cell,
    intervals_with_units,
    reasons_in_words,
)
from lcc_engine.formula.names import join_name
from lcc_engine.results.tables import Cell, Column, Table


def recurring_tables(found: AlternativeMaintenance, heading: Heading) -> list[Table]:
    """The inspections and the tasks, as far as the alternative has them."""
    tables = [
        _table("inspections", "Inspections", "Item", found.inspections, heading),
        _table("tasks", "Tasks", "Task", found.tasks, heading),
    ]
    return [table for table in tables if table.rows]


def interval_table(found: AlternativeMaintenance, heading: Heading) -> Table:
    """Every interval for `--csv`: of replacements, then of inspections and of tasks."""
    table = intervals_with_units(found.replacement or ReplacementPlan({}, []), heading)
    rows = [[*cells, "replace_at", _advised(found, "items", str(cells[0]))] for cells in table.rows]
    kinds = [("items", "inspect_every", found.inspections), ("tasks", "every", found.tasks)]
    for section, key, work in kinds:
        for row, own in work.items():
            if own.study:
                best, saving, stated, on_stated = _cells(own, own.study)
                advised = _advised(found, section, row, key)
                cells = [best, saving, None, stated, on_stated, own.unit, own.unit]
                rows.append([row, *cells, key, advised])
    columns = [*table.columns, Column("Key"), Column("Advised", "number")]
    return Table(table.name, table.title, columns, rows)


def _advised(
    found: AlternativeMaintenance, section: str, row: str, key: str = "replace_at"
) -> Cell:
    advised = found.advice.intervals.get((section, row, key))
    return interval_cell(advised.interval, advised.unit) if advised else None


def _table(
    name: str, title: str, subject: str, work: Mapping[str, RecurringWork], heading: Heading
) -> Table:
    columns = [
        Column(subject),
        Column("Best interval", "number"),
        Column("Saving", "money"),
        Column("Stated", "number"),
        Column("Saving on stated", "money"),
    ]
    rows: list[list[Cell]] = []
    for row, own in work.items():
        if own.study:
            rows.append([row, *_cells(own, own.study)])
        else:
            rows.append([row, "not chosen", None, interval_cell(own.stated, own.unit), None])
    reasons = {row: own.reason.value for row, own in work.items() if own.reason}
    table = Table(
        join_name((name, heading.alternative)),
        f"{heading.prefix}{title}, against never doing them ({heading.present})",
        columns,
        rows,
        note=" ".join(reasons_in_words(reasons)),
        most=MOST_ITEMS,
    )
    return heading.money.table(table)


def _cells(work: RecurringWork, study: RecurringStudy) -> list[Cell]:
    never = study.present_value_never
    saving = None
    if never is not None and math.isfinite(never):
        saving = never - study.present_value
    best = interval_cell(study.interval, work.unit)
    return [best, saving, interval_cell(work.stated, work.unit), study.saving_on_stated]
