"""Puts together the budget of one alternative, from its plan, its actuals and its draws."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lcc_engine.analysis.budget.actuals import Booked, spent_before_budget
from lcc_engine.analysis.budget.contingency.draws import BudgetDraws, excess
from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.budget.record import (
    ActualsSource,
    AlternativeBudget,
    Basis,
    CeilingCheck,
    Exceedance,
    Profile,
    Staff,
)
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.model.money.budget import Ceiling
from lcc_engine.numerics.arrays import Array


def budget_for(
    ledger: Ledger, booked: Booked | None, draws: MonteCarlo | None, confidence: float | None
) -> AlternativeBudget:
    """The budget of one alternative.

    Args:
        ledger: Its planned cash.
        booked: Its actuals, if it has any.
        draws: The draws of the case, if any are wanted and something is uncertain.
        confidence: The share of the draws that the request is to cover, if one is asked for.
    """
    alternative = ledger.alternative
    first_open = booked.first_open if booked else alternative.timeline.first_counted
    # The ceiling for all funds together comes first.
    ceilings = sorted(
        alternative.budget.ceilings.values(), key=lambda ceiling: ceiling.fund is not None
    )

    drawn = None
    exceedances: dict[str | None, Exceedance] = {}
    contingency: Array = np.zeros_like(ledger.planned)
    if draws:
        amounts = booked.amounts if booked else ledger.planned
        drawn = BudgetDraws(draws, ledger, amounts[:, :first_open], ceilings, confidence)
        exceedances = drawn.exceedances
        contingency = drawn.contingency

    accounts = _Accounts(ledger, booked, contingency, first_open)
    funds = {fund: accounts.profile(rows) for fund, rows in ledger.fund_rows.items()}
    checks = [_check(ceiling, accounts, exceedances.get(ceiling.fund)) for ceiling in ceilings]
    budget = AlternativeBudget(
        name=alternative.name,
        year_labels=[alternative.timeline.label(year) for year in range(ledger.year_count)],
        first_open=first_open,
        whole=accounts.of_fund(None),
        funds=funds,
        groups={group: accounts.profile(rows) for group, rows in ledger.group_rows.items()},
        ceilings=checks,
        exposure=drawn.exposure if drawn else None,
        moves=drawn.moves(funds) if drawn else None,
        staff=_staff(ledger),
        actuals=ActualsSource(booked.file, booked.is_split) if booked else None,
        spent_before=spent_before_budget(ledger, booked),
        basis=_basis(ledger),
    )
    levels = np.reshape([ledger.price_level(leaf) for leaf in ledger.leaves], ledger.planned.shape)
    deflated = _Accounts(ledger, booked, contingency, first_open, levels)
    constant = replace(
        budget,
        whole=deflated.of_fund(None),
        funds={fund: deflated.profile(rows) for fund, rows in ledger.fund_rows.items()},
        groups={group: deflated.profile(rows) for group, rows in ledger.group_rows.items()},
    )
    return replace(budget, constant=constant)


class _Accounts:
    """The money of every account, as arrays of accounts x years, ready to be added up.

    Every amount is divided by `levels`, the price levels of each leaf in each year.
    """

    def __init__(
        self,
        ledger: Ledger,
        booked: Booked | None,
        contingency: Array,
        first_open: int,
        levels: Array | float = 1.0,
    ) -> None:
        self.ledger = ledger
        self.first_open = first_open
        planned = ledger.planned / levels
        self._contingency = ledger.by_account(contingency / levels)
        self._planned = ledger.by_account(planned)
        if booked:
            self._estimate = ledger.by_account(booked.amounts / levels)
            self._unreported = ledger.by_account(planned * ~booked.reported)
        else:
            self._estimate = self._planned
            self._unreported = self._planned
        is_open = np.arange(ledger.year_count) >= first_open
        self._income = ledger.by_account(np.where(is_open, np.maximum(-planned, 0), 0.0))
        self._surplus = self._surpluses()

    def _surpluses(self) -> Array:
        """The income that each fund has left over in each year, shared among those who earn it."""
        surpluses = np.zeros_like(self._income)
        for rows in self.ledger.fund_rows.values():
            net = self._planned[rows, self.first_open :]
            earned = np.maximum(-net, 0)
            left_over = excess(earned.sum(axis=0), np.maximum(net, 0).sum(axis=0))
            np.divide(earned, earned.sum(axis=0), out=earned, where=earned > 0)
            surpluses[rows, self.first_open :] = earned * left_over
        return surpluses

    def profile(self, rows: Sequence[int]) -> Profile:
        """The sum of some accounts."""
        chosen = list(rows)
        return Profile(
            planned=self._planned[chosen].sum(axis=0),
            estimate=self._estimate[chosen].sum(axis=0),
            contingency=self._contingency[chosen].sum(axis=0),
            income=self._income[chosen].sum(axis=0),
            surplus=self._surplus[chosen].sum(axis=0),
            unreported=float(self._unreported[chosen, : self.first_open].sum()),
            first_open=self.first_open,
        )

    def of_fund(self, fund: str | None) -> Profile:
        """The sum of one fund, or of all for None. It is zero for a fund that nothing draws on."""
        if fund is None:
            return self.profile(range(len(self.ledger.accounts)))
        return self.profile(self.ledger.fund_rows.get(fund, []))


def _check(ceiling: Ceiling, accounts: _Accounts, exceedance: Exceedance | None) -> CeilingCheck:
    ledger = accounts.ledger
    applies = ledger.open_years_of(ceiling, accounts.first_open)
    amounts = ledger.alternative.graph.evaluate(ceiling.node)[0, 0]
    requests = accounts.of_fund(ceiling.fund).funding
    return CeilingCheck(
        fund=ceiling.fund,
        amounts=np.where(applies, amounts, np.nan),
        requests=requests,
        shortfalls=np.where(applies, excess(requests, amounts), np.nan),
        exceedance=exceedance,
    )


def _staff(ledger: Ledger) -> Staff | None:
    alternative = ledger.alternative
    if not alternative.budget.roles:
        return None
    graph = alternative.graph
    roles = {}
    for role in alternative.budget.roles:
        people = graph.evaluate(graph.node("budget", "fte", role))[0, 0]
        roles[role] = np.broadcast_to(people, ledger.year_count)
    working_time = float(alternative.value("budget.hours_per_person").item())
    return Staff(
        roles=roles,
        by_year=sum(roles.values(), np.zeros(ledger.year_count)),
        hours_per_person=working_time / alternative.units.hour.scale,
    )


def _basis(ledger: Ledger) -> Basis:
    timing = ledger.alternative.scope.study.timing
    inflation = ledger.alternative.value("study.inflation")[0, 0]
    if len(inflation) > 1:
        inflation = inflation[1:]  # Prices are those of year 0, so that year has no rate.
    return Basis(
        inflation=inflation,
        timing=timing,
        has_own_timings=any(leaf.timing != timing for leaf in ledger.leaves),
        has_unassigned=any(not leaf.fund for leaf in ledger.leaves),
        external=ledger.external,
        residual=ledger.residual,
    )
