"""The budget of one alternative: what is spent, what to request, and how that meets its ceilings."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.analysis.budget.actuals import Booked
from lcc_engine.analysis.budget.contingency import BudgetDraws, excess
from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.model.money.budget import Ceiling
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close


@dataclass(frozen=True)
class Profile:
    """Some accounts by year. `estimate` holds the actuals where there are any, and the plan elsewhere."""

    planned: Array
    estimate: Array
    contingency: Array
    unreported: float  # the plan that stands in for missing actuals
    first_open: int

    @property
    def by_year(self) -> Array:
        return self.estimate + self.contingency

    @property
    def total(self) -> float:
        return float(self.by_year.sum())

    @property
    def request(self) -> float:
        return float(self.by_year[self.first_open :].sum())

    @property
    def spent(self) -> float:
        return float(self.estimate[: self.first_open].sum())

    @property
    def at_completion(self) -> float:
        return float(self.estimate.sum())

    @property
    def planned_to_date(self) -> float:
        return float(self.planned[: self.first_open].sum())

    @property
    def variance(self) -> float:
        return 0.0 if close(self.spent, self.planned_to_date) else self.spent - self.planned_to_date

    def data(self, has_actuals: bool) -> dict[str, Any]:
        to_date = {
            "planned_to_date": self.planned_to_date,
            "spent": self.spent,
            "unreported": self.unreported,
            "variance": self.variance,
            "estimate_at_completion": self.at_completion,
        }
        return {
            "by_year": self.by_year,
            "total": self.total,
            "request": self.request,
            "planned_by_year": self.planned,
            "contingency_by_year": self.contingency,
            "contingency": self.contingency.sum(),
            "actuals": to_date if has_actuals else None,
        }


@dataclass(frozen=True)
class Limit:
    """A ceiling by year. Sunk years, and those that it does not name, are NaN."""

    fund: str | None
    amounts: Array
    requests: Array
    shortfalls: Array
    chances: Array | None
    any_chance: float | None

    @property
    def name(self) -> str:
        return "all funds" if self.fund is None else self.fund

    @property
    def years(self) -> list[int]:
        return np.flatnonzero(np.isfinite(self.amounts)).tolist()

    @property
    def shortfall(self) -> float:
        return float(np.nansum(self.shortfalls))

    def data(self) -> dict[str, Any]:
        return {
            "by_year": self.amounts,
            "shortfall_by_year": self.shortfalls,
            "shortfall": self.shortfall,
            "probability_by_year": self.chances,
            "probability": self.any_chance,
        }


class Request:
    def __init__(
        self,
        ledger: Ledger,
        booked: Booked | None,
        draws: MonteCarlo | None,
        confidence: float | None,
    ) -> None:
        self.ledger, self.booked, self.alternative = ledger, booked, ledger.alternative
        self.name, timeline = self.alternative.name, self.alternative.timeline
        self.labels = [timeline.label(year) for year in range(ledger.width)]
        self.first_open = booked.first_open if booked else timeline.first_counted
        ceilings = sorted(
            self.alternative.budget.ceilings.values(), key=lambda each: each.fund is not None
        )
        self.exposure = (
            BudgetDraws(draws, ledger, self.first_open).exposure(ceilings, confidence)
            if draws
            else None
        )
        self._planned = ledger.by_account(ledger.planned)
        self._estimate = ledger.by_account(booked.amounts) if booked else self._planned
        self._unreported = (
            ledger.by_account(ledger.planned * ~booked.reported) if booked else self._planned
        )
        self._contingency = (
            self.exposure.contingency if self.exposure else np.zeros_like(self._planned)
        )
        self.whole = self._profile(list(range(len(ledger.accounts))))
        self.funds = {name: self._profile(rows) for name, rows in ledger.rows("fund").items()}
        self.groups = {name: self._profile(rows) for name, rows in ledger.rows("group").items()}
        self.limits = [self._limit(each) for each in ceilings]

    def _profile(self, rows: list[int]) -> Profile:
        planned, estimate, contingency = (
            each[rows].sum(axis=0) for each in (self._planned, self._estimate, self._contingency)
        )
        unreported = float(self._unreported[rows, : self.first_open].sum())
        return Profile(planned, estimate, contingency, unreported, self.first_open)

    def _limit(self, ceiling: Ceiling) -> Limit:
        years = [year for year in ceiling.years if year >= self.first_open]
        applies = np.where(np.isin(np.arange(self.ledger.width), years), 1.0, np.nan)
        amounts = self.alternative.graph.evaluate(ceiling.node)[0, 0]
        requests = (
            self.whole if ceiling.fund is None else self.funds.get(ceiling.fund, self._profile([]))
        ).by_year
        chances = self.exposure.chances[ceiling.fund] if self.exposure else None
        return Limit(
            ceiling.fund,
            amounts * applies,
            requests,
            excess(requests, amounts) * applies,
            None if chances is None else chances[:-1] * applies,
            None if chances is None else float(chances[-1]),
        )

    @cached_property
    def staff(self) -> dict[str, Array]:
        """Full-time equivalents by year."""
        return {role: self._yearly("fte", role) for role in self.alternative.budget.roles}

    @property
    def headcount(self) -> Array:
        return sum(self.staff.values(), np.zeros(self.ledger.width))

    @property
    def hours_per_person(self) -> float:
        return (
            float(self.alternative.value("budget.hours_per_person").item())
            / self.alternative.units.hour.scale
        )

    def _yearly(self, *path: str) -> Array:
        graph = self.alternative.graph
        return np.broadcast_to(graph.evaluate(graph.node("budget", *path))[0, 0], self.ledger.width)

    def data(self, with_groups: bool) -> dict[str, Any]:
        has_actuals, limits = (
            self.booked is not None,
            {each.fund: each.data() for each in self.limits},
        )
        return {
            "years": self.labels,
            "first_open_year": self.first_open,
            **self.whole.data(has_actuals),
            "probability_point_suffices": self.exposure.point_chance if self.exposure else None,
            "funds": {name: each.data(has_actuals) for name, each in self.funds.items()},
            "groups": {name: each.data(has_actuals) for name, each in self.groups.items()}
            if with_groups
            else None,
            "ceiling": limits.pop(None, None),
            "ceilings": limits,
            "staff": self._staff_data() if self.staff else None,
            "left_out": {
                "external": self.ledger.external or 0.0,
                "residual": self.ledger.residual or 0.0,
            },
        }

    def _staff_data(self) -> dict[str, Any]:
        hours = self.hours_per_person
        roles = {
            role: {"by_year": people, "hours_by_year": people * hours}
            for role, people in self.staff.items()
        }
        return {"by_year": self.headcount, "hours_per_person": hours, "roles": roles}
