"""Which alternative to choose, by how much, and from which year on."""

from functools import cached_property
from typing import Any

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.compare import charts as compare_charts
from lcc_engine.analysis.compare import tables as compare_tables
from lcc_engine.analysis.compare.savings import Savings, crossings_between, savings
from lcc_engine.analysis.compare.scorecard import Scorecard
from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing, money, percent
from lcc_engine.results.tables import Table


class ComparisonPresentation(CasePresentation):
    """The alternatives, costed and ranked.

    Attributes:
        ranking: Their names, best first.
        preferred: The best one that meets every requirement, or None if none does.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._model, self._rule = model, DecisionRule(model)
        self._appraisals = {name: Appraisal(each) for name, each in model.alternatives.items()}
        standing, names = self._rule.point_standing(), list(model.alternatives)
        self._cost = dict(zip(names, standing.cost[:, 0].tolist(), strict=True))
        self._feasible = dict(zip(names, standing.feasible[:, 0].tolist(), strict=True))
        self._merit = self._figures_of_merit(standing.merit[:, 0].tolist())
        self._scorecard = Scorecard(model, self._rule, standing)
        self._best = [name for name, best in zip(names, standing.best[:, 0], strict=True) if best]
        self.ranking: list[str] = [names[index] for index in standing.order()]
        self.preferred: str | None = self._best[0] if self._best else None

    def _figures_of_merit(self, merits: list[float]) -> dict[str, float]:
        if not self._rule.effectiveness:
            return {}
        scale = shown_unit(self._rule.effectiveness[0].unit).scale
        return {name: merit / scale for name, merit in zip(self._cost, merits, strict=True)}

    @cached_property
    def _savings(self) -> dict[str, Savings]:
        baseline = self._appraisals[self._model.baseline]
        return {
            name: savings(baseline, each)
            for name, each in self._appraisals.items()
            if each is not baseline
        }

    @property
    def finding(self) -> str:
        first = self._appraisals[self.ranking[0]]
        if len(self.ranking) == 1:
            return f"{self._cost_sentence(first)}{self._misses(first)}"
        if self.preferred is None:
            return (
                f"No alternative meets every requirement.{self._misses(first, 'ranks first, but ')}"
            )
        if len(self._best) > 1:
            return f"{listing(self._best)} tie for first place. {self._cost_sentence(first)}"
        second = self._appraisals[self.ranking[1]]
        if not self._feasible[second.name]:
            return f"{first.name} is preferred: it alone meets every requirement. It is {self._margin(first, second, named=True)}."
        sentence = f"{first.name} is preferred: {self._margin(first, second, named=len(self.ranking) > 2)}."
        barred = [
            name
            for name in self.ranking
            if not self._feasible[name] and self._cost[name] < self._cost[first.name]
        ]
        return sentence + (
            f" Cheaper, but ruled out by a requirement: {listing(barred)}." if barred else ""
        )

    def _cost_sentence(self, one: Appraisal) -> str:
        value, annual = (
            f"{money(one.number(name))} {self._model.currency}"
            for name in ("lcc.present_value", "lcc.annual")
        )
        return f"{one.name} costs {value} at present value over {_span(one)}, or {annual} a year."

    def _misses(self, one: Appraisal, lead: str = "") -> str:
        missed = [verdict.text for verdict in one.verdicts if not verdict.met]
        return f" {one.name if lead else 'It'} {lead}misses {listing(missed, 3)}." if missed else ""

    def _margin(self, first: Appraisal, second: Appraisal, named: bool) -> str:
        cost, other = self._cost[first.name], self._cost[second.name]
        merit = ""
        if self._scorecard.scores and self._feasible[second.name]:
            merit, named = (
                f"{self._scorecard.margin(first.name, second.name)}. {first.name} is ",
                True,
            )
        elif self._merit and self._feasible[second.name]:
            lower = self._merit[second.name]
            gain = f"{percent(self._merit[first.name] / lower - 1)} " if lower else ""
            merit, named = (
                f"{gain}more effectiveness per {self._model.currency} than {second.name}. It is ",
                False,
            )
        if close(cost, other):
            return f"{merit}equal in cost{f' to {second.name}' if named else ''}"
        share = f" ({percent(abs(other - cost) / other)})" if other > 0 else ""
        amount = f"{money(abs(other - cost))} {self._model.currency}{' a year' if self._rule.by_annual_cost else ''}{share}"
        words = f"{merit}{amount} {'cheaper' if cost < other else 'dearer'}{f' than {second.name}' if named else ''}"
        if self._rule.by_annual_cost:
            return f"{words} in equivalent annual cost"
        words += f" over {_span(first)}"
        if cost > other:
            return words
        moments = crossings_between(first, second)
        if not moments:
            return f"{words}, and never behind"
        several = f" (the lead changes {len(moments)} times)" if len(moments) > 1 else ""
        return f"{words}, and ahead from year {moments[-1]:.1f}{several}"

    @property
    def conventions(self) -> list[str]:
        reason = ", because the study periods differ" if self._rule.by_annual_cost else ""
        ranked = [f"Ranked by {self._rule.words}{reason}."] if len(self.ranking) > 1 else []
        return ranked + conventions(self._model)

    def data(self) -> dict[str, Any]:
        return {
            "currency": self._model.currency,
            "first_year": self._model.first.scope.study.first_year,
            "preferred": self.preferred,
            "tied": self._best if len(self._best) > 1 else [],
            "ranking": self.ranking,
            "baseline": self._model.baseline,
            **self._scorecard.data(),
            "alternatives": {
                name: self._alternative_data(each) for name, each in self._appraisals.items()
            },
            "comparisons": {name: vars(each) for name, each in self._savings.items()},
        }

    def _alternative_data(self, one: Appraisal) -> dict[str, Any]:
        lines, effectiveness = (
            one.alternative.lines,
            one.alternative.effectiveness and one.measure("decision", "effectiveness"),
        )
        return {
            "label": one.alternative.label,
            "years": one.years,
            **{name: one.number(f"lcc.{name}") for name in ("present_value", "total", "annual")},
            "by_year": one.profile("lcc.by_year"),
            "then_year": one.profile("lcc.then_year"),
            "discounted": one.profile("lcc.discounted"),
            "cost_per_use": one.cost_per_use and vars(one.cost_per_use),
            "feasible": self._feasible[one.name],
            "requirements": [vars(verdict) for verdict in one.verdicts],
            "effectiveness": effectiveness.value if effectiveness else None,
            "figure_of_merit": self._merit.get(one.name),
            "score": self._scorecard.scores.get(one.name),
            "criteria": self._scorecard.criteria_data(one.name),
            "dominated_by": self._scorecard.dominated_by[one.name],
            **one.system_data(),
            "costs": {line.name: one.line_data(line) for line in lines if line.is_leaf},
            "groups": {line.name: one.line_data(line) for line in lines if not line.is_leaf},
        }

    def tables(self) -> list[Table]:
        appraisals, currency = list(self._appraisals.values()), self._model.currency
        ranked = [self._appraisals[name] for name in self.ranking]
        tables = [
            compare_tables.summary(
                ranked, self._merit or self._scorecard.scores, self._rule.merit_title, currency
            ),
            *self._scorecard.tables(self.ranking),
            compare_tables.against_baseline(self._model, self._savings, self._rule.by_annual_cost),
            *compare_tables.breakdown(appraisals, currency),
            compare_tables.requirements(appraisals),
            compare_tables.system(appraisals),
            compare_tables.dependability(appraisals),
            *compare_tables.yearly(appraisals, currency),
            self.main_table(),
        ]
        return [table for table in tables if table.rows]

    def charts(self) -> list[Chart]:
        ranked, currency = [self._appraisals[name] for name in self.ranking], self._model.currency
        return [
            *compare_charts.cumulative(ranked, currency),
            *compare_charts.breakdown(ranked, currency),
            *compare_charts.yearly(ranked, currency),
            *self._scorecard.charts(self.ranking),
            *compare_charts.effectiveness(
                ranked, self._rule.cost_name, f"{self._rule.cost_words.capitalize()} ({currency})"
            ),
        ]

    def main_table(self) -> Table:
        return compare_tables.cash_flows(list(self._appraisals.values()))


def _span(one: Appraisal) -> str:
    """The years whose costs count."""
    first = one.alternative.timeline.first_counted
    if not first:
        return count(one.years, "year")
    return f"year {first}" if first == one.years else f"years {first} to {one.years}"
