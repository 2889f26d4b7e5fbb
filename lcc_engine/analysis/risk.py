"""How far the costs can spread, how likely each alternative is to be best, and what is worth finding out."""

from functools import cached_property
from typing import Any

import numpy as np

from lcc_engine.analysis.conventions import conventions
from lcc_engine.analysis.figures import Figure, chance, listing, money
from lcc_engine.analysis.information import expected_regrets, partial_information_value
from lcc_engine.analysis.monte_carlo import MonteCarlo, range_warnings
from lcc_engine.analysis.positions import label
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.result import Cell, Column, Label, Result, Table
from lcc_engine.analysis.sampling import BLOCK
from lcc_engine.analysis.summaries import Spread, chance_error, quantiles
from lcc_engine.analysis.work import in_parallel
from lcc_engine.arrays import Array
from lcc_engine.errors import refuse
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.variables import Variable

_BANDS = ("10", "50", "90")
_SHOWN_PERCENTILES = ("5", "10", "50", "80", "90", "95")
_INFORMATION_DRAWS = 4 * BLOCK
_FEW_SAMPLES = 1_000
_UNSETTLED_MEAN = 0.05


class Risk(Result):
    """The costs and the decision over seeded draws of every uncertain value."""

    def __init__(
        self, model: Model, samples: int | None = None, seed: int | None = None, method: str = "latin"
    ) -> None:
        self._model, self._rule, self._names = model, DecisionRule(model), list(model.alternatives)
        self._draws = draws = MonteCarlo(model, samples, seed, method)
        super().__init__(model.title, [*model.warnings, *range_warnings(draws.variables)])
        point = self._rule.point_standing()
        costs, losses = self._sample()
        self._spreads = {name: Spread.of(costs[index], point.cost[index, 0]) for index, name in enumerate(self._names)}
        # A missed requirement has no price, so regret is reckoned among those that qualify as stated.
        eligible = point.feasible[:, 0] if point.feasible.any() else np.ones(len(self._names), dtype=bool)
        losses = losses if eligible.all() else losses[eligible]
        names = [name for name, qualifies in zip(self._names, eligible, strict=True) if qualifies]
        priced = np.isfinite(losses).all()
        self._regrets = dict(zip(names, expected_regrets(losses).tolist(), strict=True)) if priced else {}
        self._evpi = min(self._regrets.values(), default=None)
        self._early_losses = losses[:, : len(draws.blocks(_INFORMATION_DRAWS)) * draws.sampler.block_size].copy()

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
                raise refuse(f"{rule.undefined_words} in some draws", "Narrow the ranges, or rank by cost.")
            losses[:, start:end], costs[:, start:end], start = rule.losses(standing), standing.cost, end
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
            each.name: {condition.text: float(met[condition.met] / samples) for condition in each.requirements}
            for each in rule.alternatives
        }
        return costs, losses

    @cached_property
    def _information(self) -> dict[Variable, float | None]:
        """For each input, most valuable first."""
        draws = self._draws
        if not self._evpi:
            return dict.fromkeys(draws.variables, self._evpi)
        positions = np.concatenate([draws.sampler(block) for block in draws.blocks(_INFORMATION_DRAWS)], axis=1)
        found = in_parallel(
            "Valuing information", lambda row: partial_information_value(self._early_losses, row), list(positions)
        )
        values = {each: value and min(value, self._evpi) for each, value in zip(draws.variables, found, strict=True)}
        return dict(sorted(values.items(), key=lambda pair: -(pair[1] or 0)))

    @cached_property
    def _bands(self) -> dict[str, dict[str, Array]]:
        profiles = self._draws.series([each.node("costs") for each in self._rule.alternatives], BLOCK)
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
        leader = max(self._names, key=lambda name: self._preferred[name])
        spread, currency = self._spreads[leader], self._model.currency
        sentences = []
        if len(self._names) > 1 and self._preferred[leader]:
            sentences.append(f"{leader} is preferred in {chance(self._preferred[leader])} of the draws.")
        subject = f"{'Its' if sentences else 'The'} {self._rule.cost_words}{'' if sentences else f' of {leader}'}"
        if spread.varies:
            low, high = (money(spread.percentiles[key]) for key in ("10", "90"))
            sentences.append(f"{subject} averages {money(spread.mean)} {currency}, with 80 % between {low} and {high}.")
        else:
            sentences.append(f"{subject} does not vary: it is {money(spread.mean)} {currency}.")
        if self._unserved:
            sentences.append(f"In {chance(self._unserved)} of the draws, no alternative meets every requirement.")
        if self._evpi:
            sentences.append(f"Perfect information is worth {money(self._evpi)} {self._rule.loss_unit}.")
        return " ".join(sentences + self._cautions)

    @property
    def _cautions(self) -> list[str]:
        if self._draws.samples < _FEW_SAMPLES:
            return [f"{self._draws.samples} draws are too few to trust; use --samples {_FEW_SAMPLES} or more."]
        wild = [
            name
            for name, each in self._spreads.items()
            if each.sd > 5 * (each.percentiles["95"] - each.percentiles["5"]) > 0
            and each.mean_error > _UNSETTLED_MEAN * abs(each.mean)
        ]
        return (
            [f"A few extreme draws drive the mean of {listing(wild)}; trust the percentiles instead."] if wild else []
        )

    @property
    def conventions(self) -> list[str]:
        lines = [*self._draws.conventions, "Errors are half-widths of 95 % intervals, on the safe side."]
        if len(self._names) > 1:
            priced = " A missed requirement has no price in them." if any(self._met.values()) else ""
            lines.append(f"Regret and the value of information are in {self._rule.loss_words}.{priced}")
        return lines + conventions(self._model)

    def _data(self) -> dict[str, Any]:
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
                    "probability_preferred_error": chance_error(self._preferred[name], draws.samples),
                    "probability_feasible": self._feasible[name],
                    "requirements": [{"text": text, "probability": met} for text, met in self._met[name].items()],
                    "expected_regret": self._regrets.get(name),
                    "by_year": self._bands[name],
                }
                for name, spread in self._spreads.items()
            },
            "probability_none_feasible": self._unserved,
            "evpi": self._evpi,
            "inputs": {each.name: {"evppi": value} for each, value in self._information.items()},
        }

    def _tables(self) -> list[Table]:
        tables = [self._summary(), self._percentiles(), self._requirements(), self._worth_knowing(), *self._yearly()]
        return [table for table in tables if table.rows]

    def _summary(self) -> Table:
        columns = [Column("Alternative"), Column("Chance preferred", "chance"), Column("Mean", "money")]
        columns += [Column("Mean error", "money", "±"), Column("Standard deviation", "money")]
        rows: list[list[Cell]] = [
            [name, self._preferred[name], each.mean, each.mean_error, each.sd] for name, each in self._spreads.items()
        ]
        if len(rows) > 1:
            columns.append(Column("Expected regret", "money"))
            rows = [[*row, self._regrets.get(name)] for name, row in zip(self._names, rows, strict=True)]
        error = max(chance_error(each, self._draws.samples) for each in self._preferred.values())
        note = f"Chances are within {100 * error:.2g} percentage points." if self._draws.variables else ""
        title = f"{self._rule.cost_words.capitalize()} ({self._model.currency})"
        return Table("summary", title, columns, rows, note=note)

    def _percentiles(self) -> Table:
        columns = [Column("Percentile")]
        for name in self._names:
            columns += [Column(name, "money"), Column(f"{name} error", "money", "±")]
        spreads = list(self._spreads.values())
        rows: list[list[Cell]] = [
            [key, *(cell for each in spreads for cell in (each.percentiles[key], each.percentile_errors[key]))]
            for key in _SHOWN_PERCENTILES
        ]
        rows.append(["Point estimate", *(cell for each in spreads for cell in (each.point_estimate, ""))])
        below = (cell for each in spreads for cell in (Figure(each.point_percentile, "chance"), ""))
        rows.append(["Draws at or below it", *below])
        return Table("percentiles", f"Percentiles ({self._model.currency})", columns, rows)

    def _requirements(self) -> Table:
        texts = dict.fromkeys(text for met in self._met.values() for text in met)
        rows = [[text, *(self._met[name].get(text) for name in self._names)] for text in texts]
        columns = [Column("Requirement"), *(Column(name, "chance") for name in self._names)]
        total: list[Cell] = ["All of them", *self._feasible.values()] if len(rows) > 1 else []
        return Table("requirements", "Chance of meeting each requirement", columns, rows, total=total)

    def _worth_knowing(self) -> Table:
        rows: list[list[Cell | Label]] = [[label(each), value] for each, value in self._information.items() if value]
        idle = len(self._information) - len(rows)
        note = f"Knowing any one of the other {idle} is worth nothing that these draws can show." if idle else ""
        title = f"Value of perfect information ({self._rule.loss_unit})"
        columns = [Column("Input"), Column("Value", "money")]
        return Table("information", title, columns, rows, note=note, total=["All inputs", self._evpi], most=15)

    def _yearly(self) -> list[Table]:
        columns = [Column("Year"), Column("Mean", "money"), *(Column(f"P{key}", "money") for key in _BANDS)]
        tables = []
        for name, bands in self._bands.items():
            timeline = self._model.alternatives[name].timeline
            rows = [
                [timeline.label(year), *row] for year, row in enumerate(np.column_stack(list(bands.values())).tolist())
            ]
            title = f"{name} by year (constant {self._model.currency})"
            tables.append(Table(join_name(("by_year", name)), title, columns, rows, "by_year"))
        return tables
