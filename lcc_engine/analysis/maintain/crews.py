"""The cheapest number of repair crews for the fleet of one alternative."""

from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.analysis.maintain.record import CrewOption, CrewPlan, Staffing
from lcc_engine.errors import CaseError, Problem
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.graph import Failed, Missing
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import TOLERANCE, snap
from lcc_engine.ram.policies.crews import cheapest_crews, repair_queue

# The keys of `[support]` that price the choice, each with an amount a day to show in a remedy.
_PRICES = {"crew_cost": 200, "downtime_cost": 2500}
# How many numbers of crews are shown on either side of the cheapest.
_EITHER_SIDE = 5


def plan_crews(alternative: Alternative) -> CrewPlan | None:
    """The crews for the year with the most repair work, and for each new size of the fleet.

    Returns:
        None unless `[support]` prices both a crew and downtime.
    """
    if _missing_prices(alternative):
        return None
    workshop = _Workshop(
        alternative,
        crew_cost=alternative.value("support.crew_cost").item(),
        downtime_cost=_yearly_downtime_cost(alternative),
        stated_crews=_stated_crews(alternative),
    )
    size = alternative.value("fleet.size")[0, 0]
    repairs = _by_year(alternative, "sum(items.corrective_actions)")
    work = _by_year(alternative, "sum(items.corrective_actions * items.mttr)")
    if not work.any():
        support = alternative.scope.tree.section("support")
        remedy = "Give [items] a life and an mttr."
        raise CaseError([support.problem("the crews have no repairs to do", remedy)])

    peak = int(np.argmax(work >= work.max() * (1 - TOLERANCE)))
    has_new_size = (np.diff(size, prepend=0.0) != 0) & (size > 0)
    years = {
        year: workshop.staffing(year, size[year], repairs[year], work[year])
        for year in sorted({peak, *np.flatnonzero(has_new_size).tolist()})
    }
    return CrewPlan(workshop.crew_cost, workshop.downtime_cost, years[peak], list(years.values()))


def crew_warnings(alternative: Alternative) -> list[Problem]:
    """A warning if only one of the two prices is given, or if the queue does not fit the case."""
    support = alternative.scope.tree.section("support")
    missing = _missing_prices(alternative)
    if len(missing) == 1:
        (key,) = missing
        cause = f"[support] has no {key}, so the number of crews is not chosen"
        remedy = f"Add it under [support]: {key} = {_example(alternative, key)}."
        return [support.problem(cause, remedy)]
    if missing:
        return []
    if not alternative.system.is_series or "downtime" in alternative.items.mentioned:
        cause = "the crews are chosen as if each failure stopped its system for its mttr"
        remedy = (
            "Redundancy and an item's own downtime are not counted; "
            "allow for them in downtime_cost."
        )
        return [support.problem(cause, remedy)]
    return []


@dataclass(frozen=True)
class _Workshop:
    """What the choice of crews rests on in every year. Both costs are for a whole year."""

    alternative: Alternative
    crew_cost: float
    downtime_cost: float
    stated_crews: int | None

    def staffing(self, year: int, size: float, repairs: float, work: float) -> Staffing:
        """The choice in one year.

        Args:
            year: The year of the study.
            size: The size of the fleet, which need not be whole.
            repairs: The number of repairs in the whole fleet.
            work: The time that they take, in base units.
        """
        units = self.alternative.units
        systems = max(1, int(size + 0.5))
        load = work / size / units.year.scale
        best = cheapest_crews(systems, load, self.crew_cost, self.downtime_cost)

        shown = set(range(max(1, best - _EITHER_SIDE), min(systems, best + _EITHER_SIDE) + 1))
        if self.stated_crews:
            shown.add(self.stated_crews)
        options = {crews: self._option(systems, crews, load) for crews in sorted(shown)}
        return Staffing(
            year=year,
            systems=systems,
            failures_per_system=float(repairs / size),
            repair_hours=float(work / repairs / units.hour.scale) if repairs else None,
            best=options[best],
            stated=options[self.stated_crews] if self.stated_crews else None,
            options=list(options.values()),
        )

    def _option(self, systems: int, crews: int, load: float) -> CrewOption:
        units = self.alternative.units
        queue = repair_queue(systems, crews, load)
        yearly_cost = crews * self.crew_cost + queue.down * self.downtime_cost
        daily_cost = yearly_cost * units.day.scale / units.year.scale
        return CrewOption(crews, yearly_cost, daily_cost, queue)


def _missing_prices(alternative: Alternative) -> list[str]:
    return [key for key in _PRICES if not alternative.scope.tree.section("support").get(key)]


def _example(alternative: Alternative, key: str) -> str:
    return f'"{_PRICES[key]} {alternative.units.money}/day"'


def _yearly_downtime_cost(alternative: Alternative) -> float:
    """The cost of one system that is down for a year."""
    units = alternative.units
    unit = alternative.node("support.downtime_cost").unit
    if not unit.matches(units.money / units.day):
        entry = alternative.scope.tree.section("support", "downtime_cost")
        cause = f"support.downtime_cost comes out as {unit.describe()}, not money per time"
        remedy = f"Write it like {_example(alternative, 'downtime_cost')}."
        raise CaseError([entry.problem(cause, remedy)])
    return float(alternative.value("support.downtime_cost").item() * units.year.scale)


def _stated_crews(alternative: Alternative) -> int | None:
    entry = alternative.scope.tree.get("support", "crews")
    if not entry:
        return None
    crews = float(snap(alternative.value("support.crews")).item())
    if crews != round(crews):
        cause = f"support.crews is {number(crews)}"
        raise CaseError([entry.problem(cause, "Give a whole number.")])
    return round(crews)


def _by_year(alternative: Alternative, formula: str) -> Array:
    """A total over the items in each year from 0. A case that lacks what it needs is refused."""
    graph = alternative.graph
    try:
        values = graph.evaluate(alternative.scope.derive(formula).node)
    except Missing as missing:
        cause = f"{missing.problem.cause}, which the choice of crews needs"
        raise CaseError([replace(missing.problem, cause=cause)]) from None
    except Failed as failure:
        raise CaseError(failure.problems or graph.problems) from None
    return np.broadcast_to(values[0, 0], alternative.timeline.years + 1)
