"""What a crew and downtime cost: by `[costs]` where that prices them, and else by `[support]`."""

import math

import numpy as np

from lcc_engine.analysis.maintain.crews.trials import CrewTrials, Outcome
from lcc_engine.errors import CaseError, Problem
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

# The keys of `[support]` that price the choice, each with an amount a day to show in a remedy.
PRICE_KEYS = {"crew_cost": 200, "downtime_cost": 2500}
# The price of downtime is found by making it this much longer.
_LONGER = 1.01


class Prices:
    """The cost of each number of crews.

    `[costs]` prices a crew if one more costs something when nothing waits. It prices downtime if
    more of it costs something, or if the wait for a single crew does.

    Attributes:
        outside_costs: The keys of `[support]` that stand in for a price that `[costs]` lacks.
        missing: The keys that would have to, but that the case does not state.
    """

    def __init__(self, trials: CrewTrials) -> None:
        self._trials = trials
        alternative = trials.alternative
        self._is_in_service = alternative.value("fleet.size")[0, 0] > 0
        own_crew = self._own_crew_cost()
        own_downtime = self._own_downtime_cost()
        in_costs = {"crew_cost": own_crew is not None, "downtime_cost": own_downtime is not None}
        lacking = [key for key in PRICE_KEYS if not in_costs[key]]
        self.outside_costs = [key for key in lacking if states_price(alternative, key)]
        self.missing = [key for key in lacking if key not in self.outside_costs]

        nothing = np.zeros(len(self._is_in_service))
        self._own_crew = nothing if own_crew is None else own_crew
        self._own_downtime = nothing if own_downtime is None else own_downtime
        # The model reads zero crews as no limit. That suits even wages that are not in proportion.
        self._reference_crews = 0 if np.isfinite(trials[0].costs).all() else trials.ample
        self._added_crew = 0.0
        self._added_downtime = 0.0
        if "crew_cost" in self.outside_costs:
            self._added_crew = alternative.value("support.crew_cost").item()
        if "downtime_cost" in self.outside_costs:
            self._added_downtime = _stated_downtime_cost(alternative)

    def crew_cost(self, crews: int, year: int) -> float:
        """The mean cost in a year of each of so many crews."""
        of_downtime = self._trials[crews].downtime[year] * self.downtime_cost(year)
        return float(self.yearly_cost(crews, year) - of_downtime) / crews

    def downtime_cost(self, year: int) -> float:
        """The cost of downtime in a year, for each base unit of time."""
        return float(self._own_downtime[year] + self._added_downtime)

    def present_value(self, crews: int) -> float:
        """That of the case with so many crews, and with the prices that only `[support]` gives."""
        outcome = self._trials[crews]
        of_crews = crews * self._added_crew * self._trials.present_years
        return outcome.present_value + of_crews + self._added_downtime * outcome.present_downtime

    def yearly_cost(self, crews: int, year: int) -> float:
        """The cost of the crews and the downtime in a year.

        It is that of a fleet that never waits, at the two prices, plus all that the case costs
        beyond such a fleet.
        """
        paid = self._reference_crews
        reference = self._trials[paid]
        outcome = self._trials[crews]
        level = paid * self._own_crew[year] + reference.downtime[year] * self._own_downtime[year]
        own = level + outcome.costs[year] - reference.costs[year]
        of_crews = crews * self._added_crew * self._is_in_service[year]
        return float(own + of_crews + outcome.downtime[year] * self._added_downtime)

    def _own_crew_cost(self) -> Array | None:
        ample = self._trials[self._trials.ample]
        one_more = self._trials[self._trials.ample + 1]
        if not _is_dearer(one_more.present_value, ample):
            return None
        return one_more.costs - ample.costs

    def _own_downtime_cost(self) -> Array | None:
        trials = self._trials
        ample = trials[trials.ample]
        longer = trials.with_more_downtime(trials.ample, _LONGER)
        if _is_dearer(longer.present_value, ample):
            return _per_time(longer.costs - ample.costs, longer.downtime - ample.downtime)

        # The costs may price the waiting itself, a shortfall of use, or a low availability.
        single = trials[1]
        one_more = trials[trials.ample + 1]
        spared = trials.ample - 1
        present_wages = spared * (one_more.present_value - ample.present_value)
        if not _is_dearer(single.present_value + present_wages, ample):
            return None
        wages = spared * (one_more.costs - ample.costs)
        return _per_time(single.costs + wages - ample.costs, single.downtime - ample.downtime)


def states_price(alternative: Alternative, key: str) -> bool:
    """Whether `[support]` has one of the `PRICE_KEYS`."""
    return alternative.scope.tree.get("support", key) is not None


def price_warnings(alternative: Alternative, prices: Prices) -> list[Problem]:
    """Warnings of a price that is lacking, that `run` does not see, or that is not used."""
    support = alternative.scope.tree.section("support")
    if len(prices.missing) == len(PRICE_KEYS):
        return []
    if prices.missing:
        (key,) = prices.missing
        cause = f"[support] has no {key}, and [costs] no such price, so the crews are not chosen"
        remedy = f"Add it under [support]: {key} = {_example(alternative, key)}."
        return [support.problem(cause, remedy)]

    lines = {
        "crew_cost": 'crews = "=support.crews * support.crew_cost"',
        "downtime_cost": 'downtime = "=system.downtime * support.downtime_cost"',
    }
    warnings = []
    for key in PRICE_KEYS:
        entry = support.section(key)
        if key in prices.outside_costs and alternative.has_costs:
            cause = f"{key} counts only in the choice of crews, and not in the case's present value"
            warnings.append(entry.problem(cause, f"Add a line under [costs]: {lines[key]}."))
        is_idle = (
            key not in prices.outside_costs and ("support", key) not in alternative.scope.asked
        )
        if is_idle and states_price(alternative, key):
            cause = f"{key} is not used, because [costs] has a price of its own"
            warnings.append(entry.problem(cause, "Name it in that cost, or remove it."))
    return warnings


def _is_dearer(present_value: float, reference: Outcome) -> bool:
    # What still waits for ample crews leaves a trace in the cost, which must not pass for a price.
    is_same = math.isclose(present_value, reference.present_value, rel_tol=10 * TOLERANCE)
    return present_value > reference.present_value and not is_same


def _per_time(costs: Array, downtime: Array) -> Array:
    return np.divide(costs, downtime, out=np.zeros(len(costs)), where=downtime > 0)


def _example(alternative: Alternative, key: str) -> str:
    return f'"{PRICE_KEYS[key]} {alternative.units.money}/day"'


def _stated_downtime_cost(alternative: Alternative) -> float:
    units = alternative.units
    unit = alternative.node("support.downtime_cost").unit
    if not unit.matches(units.money / units.day):
        entry = alternative.scope.tree.section("support", "downtime_cost")
        cause = f"support.downtime_cost comes out as {unit.describe()}, not money per time"
        remedy = f"Write it like {_example(alternative, 'downtime_cost')}."
        raise CaseError([entry.problem(cause, remedy)])
    return float(alternative.value("support.downtime_cost").item())
