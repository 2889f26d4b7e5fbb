"""How far the costs can spread, how likely each alternative is to be best, and what is worth finding out."""

from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo, range_warnings
from lcc_engine.analysis.draws.positions import label
from lcc_engine.analysis.draws.sampling import BLOCK
from lcc_engine.analysis.draws.work import in_parallel
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.risk.charts import cumulative_chart, information_chart, yearly_chart
from lcc_engine.errors import refuse
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import Figure, Style, chance, listing, money, styled
from lcc_engine.results.tables import Cell, Column, Label, Table
from lcc_engine.statistics.summaries import Spread, chance_error, quantiles
from lcc_engine.statistics.value_of_information import expected_regrets, partial_information_value

_BANDS = ("10", "50", "90")
_SHOWN_PERCENTILES = ("5", "10", "50", "80", "90", "95")
_INFORMATION_DRAWS = 4 * BLOCK
_FEW_SAMPLES = 1_000
_UNSETTLED_MEAN = 0.05


class RiskPresentation(CasePresentation):
    """The costs and the decision over seeded draws of every uncertain value."""

    def __init__(
        self,
        model: Model,
        samples: int | None = None,
        seed: int | None = None,
        method: str = "latin",
    ) -> None:
        self._model, self._rule, self._names = model, DecisionRule(model), list(model.alternatives)
        self._draws = draws = MonteCarlo(model, samples, seed, method)
        super().__init__(model, [*model.warnings, *range_warnings(draws.variables)])
        self._loss_style: Style = "money" if self._rule.loses_money else "brief"
        point = self._rule.point_standing()
        self._stated_leaders = [
            name for name, leads in zip(self._names, point.best[:, 0], strict=True) if leads
        ]
        costs, losses = self._sample()
        self._spreads = {
            name: Spread.of(costs[index], point.cost[index, 0])
            for index, name in enumerate(self._names)
        }
        # A missed requirement has no price, so regret is reckoned among those that qualify as stated.
        eligible = (
            point.feasible[:, 0] if point.feasible.any() else np.ones(len(self._names), dtype=bool)
        )
        losses = losses if eligible.all() else losses[eligible]
        names = [name for name, qualifies in zip(self._names, eligible, strict=True) if qualifies]
        self._unpriced = [name for name in self._names if name not in names]
        priced = np.isfinite(losses).all()
        self._regrets = (
            dict(zip(names, expected_regrets(losses).tolist(), strict=True)) if priced else {}
        )
        self._evpi = min(self._regrets.values(), default=None)
        self._early_losses = losses[
            :, : len(draws.blocks(_INFORMATION_DRAWS)) * draws.sampler.block_size
        ].copy()

    def _sample(self) -> tuple[Array, Array]:
        rule, samples = self._rule, self._draws.samples
        costs = np.empty((len(self._names), samples))
        losses = costs if rule.is_by_cost else np.empty_like(costs)
        wins, feasible = np.zeros(len(costs)), np.zeros(len(costs))
        met = {condition.met: 0.0 for each in rule.alternatives for condition in each.requirements}
        start = unserved = 0
        for outcome in self._draws.outcomes(rule.nodes):
            standing, end = rule.standing(outcome, len(outcome.valid)), start + len(outcome.valid)
            if not np.isfinite(standing.merit).all():
                raise refuse(
                    f"{rule.undefined_words} in some draws", "Narrow the ranges, or rank by cost."
                )
            losses[:, start:end], costs[:, start:end], start = (
                rule.losses(standing),
                standing.cost,
                end,
            )
            best = standing.best
            winners = best.sum(axis=0)
            wins += (best / np.maximum(winners, 1)).sum(axis=1)
            unserved += int(np.count_nonzero(winners == 0))
            feasible += standing.feasible.sum(axis=1)
            met = {node: so_far + outcome.numbers(node).sum() for node, so_far in met.items()}
        self._preferred = dict(zip(self._names, (wins / samples).tolist(), strict=True))
        self._feasible = dict(zip(self._names, (feasible / samples).tolist(), strict=True))
        self._unserved = unserved / samples
        self._met = {
            each.name: {
                condition.text: float(met[condition.met] / samples)
                for condition in each.requirements
            }
            for each in rule.alternatives
        }
        return costs, losses

    @cached_property
    def _information(self) -> dict[Variable, float | None]:
        """For each input, most valuable first."""
        draws = self._draws
        if not self._evpi:
            return dict.fromkeys(draws.variables, self._evpi)
        positions = np.concatenate(
            [draws.sampler(block) for block in draws.blocks(_INFORMATION_DRAWS)], axis=1
        )
        found = in_parallel(
            "Valuing information",
            lambda row: partial_information_value(self._early_losses, row),
            list(positions),
        )
        values = {
            each: value and min(value, self._evpi)
            for each, value in zip(draws.variables, found, strict=True)
        }
        return dict(sorted(values.items(), key=lambda pair: -(pair[1] or 0)))

    @cached_property
    def _bands(self) -> dict[str, dict[str, Array]]:
        profiles = self._draws.series(
            [each.node("lcc.by_year") for each in self._rule.alternatives], BLOCK
        )
        shares = np.array([int(each) / 100 for each in _BANDS])
        return {
            name: {
                "mean": profile.mean(axis=0),
                **dict(zip(_BANDS, quantiles(np.sort(profile.T).T, shares), strict=True)),
            }
            for name, profile in zip(self._names, profiles, strict=True)
        }

    @property
    def finding(self) -> str:
        if not self._draws.variables:
            return "Nothing in the case is uncertain, so no cost varies. Give values a low and a high to see the risk."
        if self._unserved == 1:
            cheapest = min(self._names, key=lambda name: self._spreads[name].mean)
            lead = ["No alternative meets every requirement in any draw."]
            lead += [f"{cheapest} costs least on average."] * (len(self._names) > 1)
            return " ".join(
                [*lead, self._cost_of(cheapest), *self._as_stated(None), *self._cautions]
            )
        leader = max(
            self._names, key=lambda name: (self._preferred[name], name in self._stated_leaders)
        )
        sentences = [
            f"{leader} is preferred in {chance(self._preferred[leader])} of the draws."
        ] * (len(self._names) > 1)
        sentences += [self._cost_of(leader), *self._as_stated(leader)]
        if self._unserved:
            sentences.append(
                f"In {chance(self._unserved)} of the draws, no alternative meets every requirement."
            )
        if self._evpi:
            worth = styled(self._evpi, self._loss_style)
            sentences.append(f"Perfect information is worth {worth} {self._rule.loss_unit}.")
        return " ".join(sentences + self._cautions)

    def _cost_of(self, name: str) -> str:
        spread, currency, words = self._spreads[name], self._model.currency, self._rule.cost_words
        subject = f"Its {words}" if len(self._names) > 1 else f"The {words} of {name}"
        if not spread.varies:
            return f"{subject} does not vary: it is {money(spread.mean)} {currency}."
        low, high = (money(spread.percentiles[key]) for key in ("10", "90"))
        return f"{subject} averages {money(spread.mean)} {currency}, with 80 % between {low} and {high}."

    def _as_stated(self, likeliest: str | None) -> list[str]:
        """What a plain run prefers, if that is not the likeliest winner."""
        leaders = self._stated_leaders
        if likeliest in leaders or not (likeliest or leaders):
            return []
        verdict = (
            f"{listing(leaders)} {'tie' if leaders[1:] else 'is preferred'}"
            if leaders
            else "none qualifies"
        )
        return [f"At the stated values, however, {verdict}."]

    @property
    def _cautions(self) -> list[str]:
        if self._draws.samples < _FEW_SAMPLES:
            return [
                f"{self._draws.samples} draws are too few to trust; use --samples {_FEW_SAMPLES} or more."
            ]
        wild = [
            name
            for name, each in self._spreads.items()
            if each.sd > 5 * (each.percentiles["95"] - each.percentiles["5"]) > 0
            and each.mean_error > _UNSETTLED_MEAN * abs(each.mean)
        ]
        return (
            [
                f"A few extreme draws drive the mean of {listing(wild)}; trust the percentiles instead."
            ]
            if wild
            else []
        )

    @property
    def conventions(self) -> list[str]:
        lines = [
            *self._draws.conventions,
            "Errors are half-widths of 95 % intervals, on the safe side.",
        ]
        if len(self._names) > 1:
            priced = (
                " A missed requirement has no price in them." if any(self._met.values()) else ""
            )
            lines.append(
                f"Regret and the value of information are in {self._rule.loss_words}.{priced}"
            )
        return lines + conventions(self._model)

    def data(self) -> dict[str, Any]:
        draws = self._draws
        return {
            "currency": self._model.currency,
            "measure": self._rule.cost_name,
            "samples": draws.samples,
            "seed": draws.seed,
            "method": draws.method,
            "alternatives": {
                name: {
                    **{key: value for key, value in vars(spread).items() if key != "curve"},
                    "probability_preferred": self._preferred[name],
                    "probability_preferred_error": chance_error(
                        self._preferred[name], draws.samples
                    ),
                    "probability_feasible": self._feasible[name],
                    "requirements": [
                        {"text": text, "probability": met} for text, met in self._met[name].items()
                    ],
                    "expected_regret": self._regrets.get(name),
                    "by_year": self._bands[name],
                }
                for name, spread in self._spreads.items()
            },
            "probability_none_feasible": self._unserved,
            "evpi": self._evpi,
            "inputs": {each.name: {"evppi": value} for each, value in self._information.items()},
        }

    def tables(self) -> list[Table]:
        tables = [
            self._summary(),
            self._percentiles(),
            self._requirements(),
            self._worth_knowing(),
            *self._yearly(),
        ]
        return [table for table in tables if table.rows]

    def charts(self) -> list[Chart]:
        if not self._draws.variables:
            return []
        currency = self._model.currency
        charts: list[Chart] = [cumulative_chart(self._spreads, self._rule.cost_words, currency)]
        charts += [
            yearly_chart(self._model.alternatives[name], bands, currency)
            for name, bands in self._bands.items()
        ]
        if self._evpi and self._unserved < 1:
            charts.append(information_chart(self._evpi, self._information, self._rule.loss_unit))
        return charts

    def _summary(self) -> Table:
        columns = [
            Column("Alternative"),
            Column("Chance preferred", "chance"),
            Column("Mean", "money"),
        ]
        columns += [Column("Mean error", "money", "±"), Column("Standard deviation", "money")]
        rows: list[list[Cell]] = [
            [name, self._preferred[name], each.mean, each.mean_error, each.sd]
            for name, each in self._spreads.items()
        ]
        if len(rows) > 1:
            header = (
                "Expected regret" if self._rule.loses_money else f"Regret ({self._rule.loss_words})"
            )
            columns.append(Column(header, self._loss_style))
            rows = [
                [*row, self._regrets.get(name)] for name, row in zip(self._names, rows, strict=True)
            ]
        error = max(chance_error(each, self._draws.samples) for each in self._preferred.values())
        note = (
            f"Chances are within {100 * error:.2g} percentage points."
            if self._draws.variables
            else ""
        )
        title = f"{self._rule.cost_words.capitalize()} ({self._model.currency})"
        return Table("summary", title, columns, rows, note=f"{note} {self._regret_scope}".strip())

    @property
    def _regret_scope(self) -> str:
        if left_out := self._unpriced:
            reason = f"{'each' if left_out[1:] else 'it'} misses a requirement at the stated values"
            return f"Regret and the value of information leave out {listing(left_out)}: {reason}."
        if self._stated_leaders or len(self._names) == 1:
            return ""
        return "None qualifies at the stated values, so regret and the value of information ignore the requirements."

    def _percentiles(self) -> Table:
        columns = [Column("Percentile")]
        for name in self._names:
            columns += [Column(name, "money"), Column(f"{name} error", "money", "±")]
        spreads = list(self._spreads.values())
        rows: list[list[Cell]] = [
            [
                key,
                *(
                    cell
                    for each in spreads
                    for cell in (each.percentiles[key], each.percentile_errors[key])
                ),
            ]
            for key in _SHOWN_PERCENTILES
        ]
        rows.append(
            ["Point estimate", *(cell for each in spreads for cell in (each.point_estimate, ""))]
        )
        below = (cell for each in spreads for cell in (Figure(each.point_percentile, "chance"), ""))
        rows.append(["Draws at or below it", *below])
        return Table("percentiles", f"Percentiles ({self._model.currency})", columns, rows)

    def _requirements(self) -> Table:
        texts = dict.fromkeys(text for met in self._met.values() for text in met)
        rows = [[text, *(self._met[name].get(text) for name in self._names)] for text in texts]
        columns = [Column("Requirement"), *(Column(name, "chance") for name in self._names)]
        total: list[Cell] = ["All of them", *self._feasible.values()] if len(rows) > 1 else []
        return Table(
            "requirements", "Chance of meeting each requirement", columns, rows, total=total
        )

    def _worth_knowing(self) -> Table:
        rows: list[list[Cell | Label]] = [
            [label(each), value] for each, value in self._information.items() if value
        ]
        idle = len(self._information) - len(rows)
        note = (
            f"Knowing any one of the other {idle} is worth nothing that these draws can show."
            if idle
            else ""
        )
        title = f"Value of perfect information ({self._rule.loss_unit})"
        columns = [Column("Input"), Column("Value", self._loss_style)]
        return Table(
            "information",
            title,
            columns,
            rows,
            note=note,
            total=["All inputs", self._evpi],
            most=15,
        )

    def _yearly(self) -> list[Table]:
        columns = [
            Column("Year"),
            Column("Mean", "money"),
            *(Column(f"P{key}", "money") for key in _BANDS),
        ]
        tables = []
        for name, bands in self._bands.items():
            timeline = self._model.alternatives[name].timeline
            rows = [
                [timeline.label(year), *row]
                for year, row in enumerate(np.column_stack(list(bands.values())).tolist())
            ]
            title = f"{name} by year (constant {self._model.currency})"
            tables.append(Table(join_name(("by_year", name)), title, columns, rows, "by_year"))
        return tables
