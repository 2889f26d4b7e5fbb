"""What crews, spares and chance do to the fleet: simulated histories, each priced by the case's own costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lcc_engine.analysis.conventions import conventions, fleet_conventions, money_conventions
from lcc_engine.analysis.draws.monte_carlo import range_warnings
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.risk.charts import cumulative_chart
from lcc_engine.analysis.simulate import tables
from lcc_engine.analysis.simulate.blocks import KEPT
from lcc_engine.analysis.simulate.decision import Decision
from lcc_engine.analysis.simulate.figures import Figurer, Figures
from lcc_engine.analysis.simulate.runs import Runs
from lcc_engine.errors import Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.fleet.items.condition_policies import LONG_RUN_REMEDY
from lcc_engine.model.simulation.in_history import counted_twice, prices_planned_use
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing, percent
from lcc_engine.results.tables import Table
from lcc_engine.statistics.summaries import Spread
from lcc_engine.statistics.tally import Tally, paired_ratios

# With fewer, the mean is too far from normal for its interval to hold.
_FEW = 30
# How the notes begin that hold only where nothing is simulated.
_NOT_SIMULATED = ("Counts are expected values", "Expected downtime has no waits")


class SimulationPresentation(CasePresentation):
    """`runs` histories of each alternative; with a `precision`, as many as that takes, up to `runs`."""

    def __init__(
        self,
        model: Model,
        *,
        runs: int | None = None,
        seed: int | None = None,
        precision: float | str | None = None,
        uncertain: bool = False,
    ) -> None:
        self._model, self._uncertain = model, uncertain
        self._runs = Runs(model, runs, seed, precision, uncertain)
        whole = self._runs.run()
        self._count, self._reached = whole[0].count, self._runs.reached(whole)
        self._sums = dict(zip(model.alternatives, whole, strict=True))
        self._decision = decision = Decision(model, whole)
        by_year = decision.rule and decision.rule.by_annual_cost
        self._cost, self._cost_words = (
            ("annual", "equivalent annual cost") if by_year else ("present_value", "present value")
        )
        self._figures = {
            name: Figurer(planner, sums).all() | self._verdicts(name)
            for planner, (name, sums) in zip(self._runs.planners, self._sums.items(), strict=True)
        }
        self._comparisons = {
            name: self._compared(name) for name in model.alternatives if name != model.baseline
        }
        relevant = [each for each in model.warnings if each.remedy != LONG_RUN_REMEDY]
        doubts = dict.fromkeys([*relevant, *range_warnings(self._runs.variables), *self._doubts()])
        super().__init__(model, list(doubts))

    def _verdicts(self, name: str) -> Figures:
        decision = self._decision
        merit = decision.merits[name].data() if decision.merits else None
        is_score = bool(decision.rule and decision.rule.criteria)
        return {
            "feasible": decision.feasible[name],
            "requirements": decision.requirements[name],
            "figure_of_merit": None if is_score else merit,
            "score": merit if is_score else None,
        }

    def _compared(self, name: str) -> Figures:
        def time_lost(each: str) -> tuple[Array, Array]:
            down = self._sums[each].of_each("down")
            return down, down + self._sums[each].of_each("up")

        baseline, costs = self._model.baseline, self._decision.costs
        priced, timed = (
            all(self._figures[each][key] for each in (baseline, name))
            for key in (self._cost, "downtime")
        )
        return {
            "net_savings": Tally.of(costs(baseline) - costs(name)).estimate.data()
            if priced
            else None,
            "operational_availability": paired_ratios(time_lost(baseline), time_lost(name)).data()
            if timed
            else None,
        }

    def _doubts(self) -> Iterator[Problem]:
        if self._uncertain and not self._runs.variables:
            yield Problem(
                "nothing in the case is uncertain, so nothing is drawn",
                "Give values a low and a high.",
            )
        for planner, (name, sums) in zip(self._runs.planners, self._sums.items(), strict=True):
            alternative, items = planner.alternative, planner.alternative.items
            yield from counted_twice(alternative) if alternative.has_costs else ()
            if planner.untimed:
                cause = f"{listing(planner.untimed, 3)}, so that work takes no time, and availability is left out"
                yield Problem(cause, "Add the time; write 0 if there is none.")
            for chain in alternative.chains.chains:
                cause = f"{join_name(('markov', chain))} is not simulated"
                yield alternative.scope.tree.section("markov", chain).problem(
                    cause, "lcc ram gives its figures."
                )
            if "repair_priority" in items.stated and not planner.has_crews:
                yield Problem(
                    "repair_priority has no effect without support.crews",
                    "Say how many crews there are.",
                )
            downtime, seen = self._figures[name]["downtime"], np.count_nonzero(sums.of_each("down"))
            if downtime and (downtime["analytic"] or seen) and seen < min(_FEW, self._count):
                cause = f"{name} was down in only {seen} of {self._count:,} histories, so its intervals are too narrow"
                yield Problem(cause, "Run more histories, or use the analytic availability.")

    @property
    def finding(self) -> str:
        decision, names = self._decision, list(self._figures)
        if len(names) == 1 or not decision.rule:
            sentences = [self._about(name, named=len(names) > 1) for name in names[:4]]
            sentences += [self._missed(name) for name in names if not decision.feasible[name]]
        elif decision.preferred is None:
            sentences = [
                "No alternative meets every requirement.",
                self._about(decision.ranking[0], named=True),
            ]
        else:
            sentences = [
                self._choice(decision.preferred),
                self._about(decision.preferred, named=bool(decision.ties)),
            ]
            sentences += [self._missed(name) for name in names if not decision.feasible[name]][:3]
        sentences += [
            f"Whether {name} meets {text} is not resolved." for name, text in decision.doubts[:3]
        ]
        if (wanted := self._runs.precision) and self._reached > wanted:
            sentences.append(
                f"A precision of {percent(wanted)} was not reached in {self._count:,} histories."
            )
        if self._count < _FEW:
            sentences.append(
                f"{self._count} histories are too few to trust; use --runs {_FEW} or more."
            )
        return " ".join(sentences)

    def _choice(self, name: str) -> str:
        decision = self._decision
        by = f" by {decision.rule.words}" if decision.rule and not decision.rule.is_by_cost else ""
        if rivals := decision.rivals:
            return f"{name} leads{by}, but the ranking is not resolved: {listing(rivals)} may be better. Run more histories."
        if ties := decision.ties:
            return f"{listing([name, *ties])} tie{by}."
        verdict = f"{name} {'is preferred' if decision.is_resolved else 'leads'}{by}"
        if by or not decision.leads:
            return f"{verdict}."
        second, (gap, error) = next(iter(decision.leads.items()))
        amount = " ± ".join(tables.rounded(float(gap), float(error), "money"))
        return f"{verdict}: {amount} {self._model.currency} cheaper than {second}."

    def _about(self, name: str, named: bool) -> str:
        own, parts = self._figures[name], []
        if cost := own[self._cost]:
            parts.append(
                f"a mean {self._cost_words} of {tables.with_error(cost, 'money')} {self._model.currency}"
            )
        if (up := own["operational_availability"]) and tables.known(up["mean"]) is not None:
            parts.append(f"an availability of {tables.with_error(up, 'probability')}")
        parts.append(f"{tables.with_error(own['failures'], 'brief')} failures")
        subject = name if named else "It" if len(self._figures) > 1 else "The fleet"
        return f"{subject} has {listing(parts)}."

    def _missed(self, name: str) -> str:
        missed = [each["text"] for each in self._decision.requirements[name] if not each["met"]]
        return f"{name if len(self._figures) > 1 else 'It'} misses {listing(missed, 3)}."

    @property
    def conventions(self) -> list[str]:
        runs, decided = self._runs, any(sums.groups for sums in self._sums.values())
        shared = ", with the same random numbers for each alternative" * (len(self._sums) > 1)
        drawn = f"Each draws {count(len(runs.variables), 'uncertain value')}; analytic figures are at the stated values."
        lines = [
            f"{self._count:,} histories, seed {runs.seed}{shared}. {drawn if runs.variables else 'Inputs are as stated.'}",
            "± is half the width of a 95 % interval for the mean, not the scatter of one history.",
            "A system that is down gathers no use. Analytic figures assume the planned use, and no wait for crews or spares.",
        ]
        if self._count > KEPT:
            lines.append(f"Yearly percentiles are from the first {KEPT:,} histories.")
        if decided:
            lines.append(
                "The decision is taken on the mean history, with other inputs as stated. Measures of a mission stay analytic."
            )
        return lines + conventions(self._model, money_conventions, _fleet, _support)

    def data(self) -> dict[str, Any]:
        runs, decision = self._runs, self._decision
        reached = {
            "wanted": runs.precision,
            "achieved": self._reached,
            "reached": self._reached <= (runs.precision or 0),
        }
        return {
            "currency": self._model.currency,
            "measure": f"lcc.{self._cost}",
            "runs": self._count,
            "seed": runs.seed,
            "uncertain": bool(runs.variables),
            "precision": reached if runs.precision else None,
            "events": sum(sums.events for sums in self._sums.values()),
            "preferred": decision.preferred,
            "ranking": decision.ranking,
            "resolved": decision.is_resolved if decision.rule else None,
            "leads": {name: lead.data() for name, lead in decision.leads.items()},
            "baseline": self._model.baseline,
            "alternatives": self._figures,
            "comparisons": self._comparisons,
        }

    def tables(self) -> list[Table]:
        model, figures = self._model, self._figures
        title = f"{self._cost_words.capitalize()} ({model.currency})"
        found = [
            tables.summary(figures, self._cost, self._cost_words.capitalize()),
            tables.comparisons(self._comparisons, model.baseline, model.currency),
            tables.requirements(figures),
            tables.percentiles(figures, self._cost, title),
        ]
        for name, alternative in model.alternatives.items():
            found += tables.details(alternative, figures[name], len(figures) == 1)
        return [table for table in found if table.rows]

    def charts(self) -> list[Chart]:
        currency = self._model.currency
        spreads = {
            name: Spread.of(self._decision.costs(name), own[self._cost]["analytic"])
            for name, own in self._figures.items()
            if own[self._cost]
        }
        varies = any(each.varies for each in spreads.values())
        curves: list[Chart] = (
            [cumulative_chart(spreads, self._cost_words, currency)] if varies else []
        )
        return curves + tables.charts(self._model.alternatives, self._figures, currency)


def _fleet(alternative: Alternative) -> list[str]:
    lines = [line for line in fleet_conventions(alternative) if not line.startswith(_NOT_SIMULATED)]
    if not alternative.scope.tree.get("study", "years"):
        lines.append(
            f"[study] has no years, so a history lasts {count(alternative.timeline.years, 'year')}."
        )
    if alternative.has_costs and prices_planned_use(alternative):
        lines.append(
            "Costs take fleet.usage as planned; the use that is reported is that achieved."
        )
    return lines


def _support(alternative: Alternative) -> list[str]:
    items = alternative.items
    stocked = sum(items.states(row, "turnaround") for row in items.entries)
    crews = "Crews are not limited"
    if alternative.scope.tree.get("support", "crews"):
        crews = f"The fleet has {count(round(alternative.value('support.crews').item()), 'crew')}"
    stock = (
        "stock is held at its planned level"
        + ", and is not limited for items without a turnaround" * (stocked < len(items.entries))
    )
    return [f"{crews}; {stock if stocked else 'spares are not limited'}."]
