"""How much to request, from which fund, in which year."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lcc_engine.analysis.budget import tables as budget_tables
from lcc_engine.analysis.budget.checks import Books
from lcc_engine.analysis.budget.ledger import UNASSIGNED
from lcc_engine.analysis.budget.request import Limit, Request
from lcc_engine.analysis.conventions import conventions, fleet_conventions
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo, range_warnings
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.errors import Problem, refuse
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import chance, count, listing, money, percent
from lcc_engine.results.presentation import Section
from lcc_engine.results.tables import Table

_CONFIDENCE = re.compile(r"(p ?)?([0-9]*[.,]?[0-9]+)\s*(%)?")
_LEVEL = re.compile(r"(?:level[ _-]?)?([1-9][0-9]?)")
_TIMING = {"end": "the end", "mid": "the middle", "start": "the start"}
_FEW_IN_TAIL = 100
_MOST_TOLD = 3


class BudgetPresentation(CasePresentation):
    """Money of the day by year and fund, with contingency, ceilings, staff and actuals."""

    def __init__(
        self,
        model: Model,
        *,
        confidence: str | float | None = None,
        by: str | int = "fund",
        actuals: str | os.PathLike[str] | None = None,
        samples: int | None = None,
        seed: int | None = None,
    ) -> None:
        model.require_costs()
        super().__init__(model)
        self._model, self._confidence, self._level = model, _share(confidence), _level(by)
        books = Books(model, self._level, actuals)
        self.files += books.files
        asked = any(each is not None for each in (confidence, samples, seed))
        wanted = asked or any(each.budget.ceilings for each in model.alternatives.values())
        draws = MonteCarlo(model, samples, seed) if wanted else None
        self._draws = draws if draws and draws.variables else None
        self._requests = [
            Request(*each, self._draws, self._confidence)
            for each in zip(books.ledgers, books.booked, strict=True)
        ]
        self.warnings = tuple(
            dict.fromkeys([*self.warnings, *books.warnings, *self._sampling_doubts()])
        )

    def _sampling_doubts(self) -> list[Problem]:
        if self._draws is None:
            return []
        doubts, share = range_warnings(self._draws.variables), self._confidence or 0.5
        if self._draws.samples < (needed := round(_FEW_IN_TAIL / min(share, 1 - share))):
            cause = f"{self._draws.samples:,} draws are too few to trust"
            doubts.append(Problem(cause, f"Use --samples {needed} or more."))
        return doubts

    def _prefix(self, request: Request) -> str:
        return f"{request.name}: " * (len(self._requests) > 1)

    def _money(self, amount: float) -> str:
        return f"{money(amount)} {self._model.currency}"

    @property
    def finding(self) -> str:
        if len(self._requests) == 1:
            return " ".join(self._sentences(self._requests[0]))
        told = [self._in_brief(each) for each in self._requests[:_MOST_TOLD]]
        rest = len(self._requests) - len(told)
        return " ".join(told + [f"The tables give {count(rest, 'more alternative')}."] * bool(rest))

    def _in_brief(self, request: Request) -> str:
        level = (
            "" if self._confidence is None else f" at {number(100 * self._confidence)} % confidence"
        )
        short = [each.name for each in request.limits if each.shortfall]
        over = f", over the ceiling{'s' * (len(short) > 1)} for {listing(short)}" if short else ""
        return f"For {request.name}, request {self._money(request.whole.request)}{level}{over}."

    def _sentences(self, request: Request) -> Iterator[str]:
        whole, first, labels = request.whole, request.first_open, request.labels
        if len(years := (first + np.flatnonzero(whole.by_year[first:])).tolist()):
            peak = first + int(np.argmax(whole.by_year[first:]))
            span = (
                f"years {labels[years[0]]} to {labels[years[-1]]}"
                if years[1:]
                else f"year {labels[years[0]]}"
            )
            highest = f", with a peak of {money(whole.by_year[peak])} in year {labels[peak]}" * (
                len(years) > 1
            )
            yield f"Request {self._money(whole.request)} for {span}{highest}."
            if self._confidence is not None:
                yield self._contingency(request, f"{number(100 * self._confidence)} %")
        else:
            yield "There is nothing to request."
        if request.booked:
            share = (
                f" ({percent(abs(whole.variance / whole.planned_to_date))})"
                if whole.planned_to_date
                else ""
            )
            side = (
                f"{money(abs(whole.variance))}{share} {'over' if whole.variance > 0 else 'under'}"
            )
            yield (
                f"Up to year {labels[first - 1]}, {self._money(whole.spent)} is spent, "
                f"{side if whole.variance else 'on'} plan; the estimate at completion is {money(whole.at_completion)}."
            )
            if whole.unreported:
                yield f"Of what is spent, {money(whole.unreported)} is an estimate, for lack of actuals."
        yield from self._shortfalls(request, [each for each in request.limits if each.years])

    def _contingency(self, request: Request, confidence: str) -> str:
        amount = float(request.whole.contingency.sum())
        if amount > 0:
            return f"That includes a contingency of {money(amount)}, for {confidence} confidence."
        if amount < 0:
            return f"That is {money(-amount)} below the point estimate: at {confidence} confidence the contingency is negative."
        if request.exposure and request.exposure.varies:
            return f"The point estimate gives {confidence} confidence without contingency."
        return "The total is certain, so there is no contingency."

    def _shortfalls(self, request: Request, limits: list[Limit]) -> Iterator[str]:
        short = sorted(
            (each for each in limits if each.shortfall), key=lambda each: -each.shortfall
        )
        for limit in short[:_MOST_TOLD]:
            years = [request.labels[year] for year in limit.years if limit.shortfalls[year]]
            yield (
                f"The ceiling for {limit.name} is {money(limit.shortfall)} short{' in total' * (len(years) > 1)}, "
                f"in year{'s' * (len(years) > 1)} {spell_years(years)}."
            )
        if others := short[_MOST_TOLD:]:
            yield f"So {'are' if others[1:] else 'is'} {count(len(others), 'more ceiling')}."
        if limits and not short:
            riskiest = max(limits, key=lambda each: each.any_chance or 0)
            risk = riskiest.any_chance
            doubt = (
                f", but that for {riskiest.name} is passed in some year in {chance(risk)} of the draws"
                if risk
                else ""
            )
            yield f"The request is within every ceiling{doubt}."

    @property
    def conventions(self) -> list[str]:
        lines = conventions(self._model, self._basis, fleet_conventions)
        if any(each.whole.contingency.any() for each in self._requests):
            lines.append(
                "Contingency is the total's percentile less its point estimate. It is spread by how far each fund and "
                "year moves, on average, in the draws beyond that percentile. The confidence holds for the total only."
            )
        return lines + (self._draws.conventions if self._draws else [])

    def _basis(self, alternative: Alternative) -> list[str]:
        request = next(each for each in self._requests if each.alternative is alternative)
        ledger, study = request.ledger, alternative.scope.study
        rates = alternative.value("study.inflation")[0, 0]
        rates = rates[1:] if len(rates) > 1 else rates
        rate = " to ".join(
            dict.fromkeys(number(100 * float(each)) for each in (rates.min(), rates.max()))
        )
        own = ", or to an element's own timing" * any(
            each.timing != study.timing for each in ledger.leaves
        )
        inflation = f"inflated at {rate} % to {_TIMING[study.timing]} of each year{own}"
        lines = [
            f"Money of the day, not discounted; {inflation if rates.any() else 'no inflation'}."
        ]
        left_out = {
            "external costs": ledger.external,
            "residual values, which are no cash,": ledger.residual,
        }
        if named := [
            f"{words} of {self._money(abs(each))}" for words, each in left_out.items() if each
        ]:
            lines.append(f"Left out: {listing(named)}.")
        if any(not each.fund for each in ledger.leaves):
            lines.append(f"Costs without a fund are under {UNASSIGNED}.")
        if request.booked:
            lines.append(
                f"Actuals are from {Path(request.booked.file).name}. Their last year is taken as complete, "
                "and they do not change the estimates for later years."
            )
            if request.booked.is_shared:
                lines.append(
                    "An actual that covers several funds or elements is split in proportion to their plan."
                )
        return lines

    def data(self) -> dict[str, Any]:
        return {
            "currency": self._model.currency,
            "by": self._level or "fund",
            "confidence": self._confidence,
            "samples": self._draws and self._draws.samples,
            "seed": self._draws and self._draws.seed,
            "alternatives": {
                each.name: each.data(self._level is not None) for each in self._requests
            },
        }

    @property
    def _unit(self) -> str:
        return f"{self._model.currency} of the day"

    @property
    def _kind(self) -> str:
        return "Element" if self._level else "Fund"

    def tables(self) -> list[Table]:
        tables = [budget_tables.summary(self._requests, self._unit)] if self._requests[1:] else []
        for request in self._requests:
            shared = request, self._prefix(request), self._unit
            tables.append(
                (budget_tables.by_group if self._level else budget_tables.by_fund)(*shared)
            )
            tables += [budget_tables.to_date(*shared, self._kind)] if request.booked else []
            tables += (
                [budget_tables.ceilings(*shared)]
                if any(each.years for each in request.limits)
                else []
            )
            tables += [budget_tables.staff(request, self._prefix(request))] if request.staff else []
        return tables

    def sections(self) -> list[Section]:
        """The figures to request come before the charts, of which there can be many."""
        (page,) = super().sections()
        return [
            replace(
                page, blocks=sorted(page.blocks, key=lambda block: not isinstance(block, Table))
            )
        ]

    def main_table(self) -> Table:
        return budget_tables.long_form(self._requests, self._kind)

    def charts(self) -> list[Chart]:
        shared = [(each, self._prefix(each), self._unit) for each in self._requests if each.groups]
        further = [chart for each in shared for chart in budget_tables.further_charts(*each)]
        return [*(budget_tables.yearly_chart(*each) for each in shared), *further]


def _share(confidence: str | float | None) -> float | None:
    if confidence is None:
        return None
    if match := _CONFIDENCE.fullmatch(str(confidence).strip().lower()):
        value = float(match[2].replace(",", "."))
        share = value / 100 if match[1] or match[3] or value > 1 else value
        if 0 < share < 1:
            return share
    raise refuse(
        f"the confidence is {confidence}", 'Give a share above 0 and below 100 %, such as "80 %".'
    )


def _level(by: str | int) -> int | None:
    word = str(by).strip().lower()
    if match := _LEVEL.fullmatch(word):
        return int(match[1])
    if word != "fund":
        raise refuse(
            f"a budget cannot be grouped by {by}",
            "Write fund, or a level of the cost tree: 1 is the top.",
        )
    return None
