"""The cheapest number of repair crews for the fleet of one alternative."""

from typing import Any

import numpy as np

from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.queries import find
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import snap
from lcc_engine.ram.policies.crews import cheapest_crews, repair_queue
from lcc_engine.results.tables import Cell, Column, Table

_COSTS = {"crew_cost": '"200 {}/day"', "downtime_cost": '"2500 {}/day"'}
_EITHER_SIDE = 5

ASSUMPTIONS = (
    "Crews: a queue in its steady state, with exponential times. Each failure stops its system and takes one crew for"
    " its mttr, and a stopped system does not fail. Crews work, and downtime is charged, round the clock."
    " Failures are those of the case as stated. Planned work, tasks and delay are left out, and the fleet is rounded"
    " to whole systems."
)


def crew_doubts(alternative: Alternative) -> list[Problem]:
    support = alternative.scope.tree.section("support")
    lacking = [key for key in _COSTS if not support.get(key)]
    if len(lacking) == 1:
        example = _COSTS[lacking[0]].format(alternative.units.money)
        cause = f"[support] has no {lacking[0]}, so the number of crews is not chosen"
        return [support.problem(cause, f"Add it under [support]: {lacking[0]} = {example}.")]
    if not lacking and (
        not alternative.system.is_series or "downtime" in alternative.items.mentioned
    ):
        cause = "the crews are chosen as if each failure stopped its system for its mttr"
        return [
            support.problem(
                cause,
                "Redundancy and an item's own downtime are not counted; allow for them in downtime_cost.",
            )
        ]
    return []


def _yearly_costs(alternative: Alternative) -> tuple[float, float]:
    units, downtime = alternative.units, alternative.node("support.downtime_cost")
    if not downtime.unit.matches(units.money / units.day):
        entry = alternative.scope.tree.section("support", "downtime_cost")
        cause = f"support.downtime_cost comes out as {downtime.unit.describe()}, not money per time"
        raise CaseError(
            [entry.problem(cause, f"Write it like {_COSTS['downtime_cost'].format(units.money)}.")]
        )
    crew, down = (alternative.value(f"support.{key}").item() for key in _COSTS)
    return crew, down * units.year.scale


def _stated(alternative: Alternative) -> int | None:
    if not (entry := alternative.scope.tree.get("support", "crews")):
        return None
    crews = float(snap(alternative.value("support.crews")).item())
    if crews != round(crews):
        raise CaseError(
            [entry.problem(f"support.crews is {number(crews)}", "Give a whole number.")]
        )
    return round(crews)


def best_crews(alternative: Alternative) -> dict[str, Any] | None:
    """For the year with the most repair work, and for each year in which the fleet changes size."""
    support = alternative.scope.tree.section("support")
    if not all(support.get(key) for key in _COSTS):
        return None
    (crew_cost, downtime_cost), stated = _yearly_costs(alternative), _stated(alternative)
    size, units, repairs = (
        alternative.value("fleet.size")[0, 0],
        alternative.units,
        "items.corrective_actions",
    )
    actions, work = (
        alternative.graph.evaluate(find(alternative, formula).node)[0, 0] + 0 * size
        for formula in (f"=sum({repairs})", f"=sum({repairs} * items.mttr)")
    )
    if not work.any():
        raise CaseError(
            [support.problem("the crews have no repairs to do", "Give [items] a life and an mttr.")]
        )

    def staffing(year: int) -> dict[str, Any]:
        systems, load = max(1, int(size[year] + 0.5)), work[year] / size[year] / units.year.scale
        best = cheapest_crews(systems, load, crew_cost, downtime_cost)

        def option(crews: int) -> dict[str, Any]:
            queue = repair_queue(systems, crews, load)
            cost = crews * crew_cost + queue.down * downtime_cost
            daily = cost * units.day.scale / units.year.scale
            return {"crews": crews, "yearly_cost": cost, "daily_cost": daily} | queue._asdict()

        near = range(max(1, best - _EITHER_SIDE), min(systems, best + _EITHER_SIDE) + 1)
        return {
            "year": year,
            "systems": systems,
            "failures_per_system": actions[year] / size[year],
            "repair_hours": work[year] / actions[year] / units.hour.scale
            if actions[year]
            else None,
            "best": option(best),
            "stated": option(stated) if stated else None,
            "options": [option(crews) for crews in sorted({*near, stated or best})],
        }

    peak = int(np.argmax(work >= work.max() * (1 - 1e-9)))
    changed = np.flatnonzero((np.diff(size, prepend=0.0) != 0) & (size > 0)).tolist()
    years = {year: staffing(year) for year in sorted({peak, *changed})}
    return {
        "crew_cost": crew_cost,
        "downtime_cost": downtime_cost,
        "peak": years[peak],
        "years": list(years.values()),
    }


def crew_tables(crews: dict[str, Any], name: str, owner: str, currency: str) -> list[Table]:
    peak = crews["peak"]
    marks = {
        each["crews"]: word
        for word, each in (("stated", peak["stated"]), ("cheapest", peak["best"]))
        if each
    }
    if peak["stated"] == peak["best"]:
        marks[peak["best"]["crews"]] = "cheapest, stated"
    columns = [
        Column("Crews", "whole"),
        Column(f"{currency} a year", "money"),
        Column(f"{currency} a day", "money"),
    ]
    columns += [Column("Running", "number"), Column("Waiting", "brief"), Column("Choice")]
    keys = ("crews", "yearly_cost", "daily_cost", "running", "waiting")
    rows: list[list[Cell]] = [
        [*(each[key] for key in keys), marks.get(each["crews"], "")] for each in peak["options"]
    ]
    note = (
        f"The fleet is {peak['systems']:,}; each needs {number(peak['failures_per_system'], 4)} repairs a year,"
        f" of {number(peak['repair_hours'], 4)} h on average."
    )
    title = f"{owner}Crews in the peak year, year {peak['year']}"
    tables = [Table(join_name(("crews", name)), title, columns, rows, note=note)]
    columns = [
        Column("Year", "whole"),
        Column("Systems", "whole"),
        Column("Crews", "whole"),
        columns[1],
        columns[3],
    ]
    columns.append(Column("With stated crews", "money"))
    rows = [
        [
            each["year"],
            each["systems"],
            *(each["best"][key] for key in ("crews", "yearly_cost", "running")),
            each["stated"] and each["stated"]["yearly_cost"],
        ]
        for each in crews["years"]
    ]
    title = f"{owner}Cheapest crews as the fleet changes"
    changes = len({each["systems"] for each in crews["years"]}) > 1
    return [
        *tables,
        Table(
            join_name(("crews_by_year", name)),
            title,
            columns,
            rows,
            "always" if changes else "never",
        ),
    ]
