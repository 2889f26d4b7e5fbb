"""Words and arranges a risk analysis."""

from typing import Any

from lcc_engine.analysis.conventions import conventions, fleet_conventions, money_conventions
from lcc_engine.analysis.draws.positions import by_every_name
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.risk import charts, tables
from lcc_engine.analysis.risk.record import AlternativeRisk, RiskRecord
from lcc_engine.analysis.stock_conventions import drawn_stock_conventions
from lcc_engine.model.counted.keys import counted_keys
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import chance, listing, styled
from lcc_engine.results.tables import Table
from lcc_engine.statistics.summaries import Spread

_FEWEST_TRUSTED_DRAWS = 1_000
# A mean rests on a few extreme draws when the standard deviation is this many times the span from
# percentile 5 to 95, and the mean's error is this share of the mean.
_HEAVY_TAIL = 5
_UNSETTLED_MEAN = 0.05


class RiskPresentation(CasePresentation):
    """How far the costs spread, how likely each alternative is to win, and what to find out."""

    follows_view = True

    def __init__(self, record: RiskRecord) -> None:
        super().__init__(record.model, record.warnings)
        self.record = record

    @property
    def finding(self) -> str:
        if not self.record.draws.variables:
            return (
                "Nothing in the case is uncertain, so no cost varies. "
                "Give values a low and a high to see the risk."
            )
        if self.record.probability_none_feasible == 1:
            sentences = self._without_a_winner()
        else:
            sentences = self._about_the_winner()
        return " ".join([*sentences, *self._cautions()])

    def _without_a_winner(self) -> list[str]:
        """The finding when no alternative qualifies in any draw."""
        risks = self.record.alternatives
        cheapest = min(risks, key=lambda name: risks[name].cost.mean)
        sentences = ["No alternative meets every requirement in any draw."]
        if len(risks) > 1:
            sentences.append(f"{cheapest} costs least on average.")
        sentences.append(self._cost_of(cheapest))
        if self.record.stated_leaders:
            sentences.append(self._choice_as_stated())
        return sentences

    def _about_the_winner(self) -> list[str]:
        """The finding about the alternative that is preferred most often."""
        record = self.record
        risks = record.alternatives

        def claim(name: str) -> tuple[float, bool]:
            return risks[name].probability_preferred, name in record.stated_leaders

        winner = max(risks, key=claim)
        sentences = []
        if len(risks) > 1:
            share = chance(risks[winner].probability_preferred)
            sentences.append(f"{winner} is preferred in {share} of the draws.")
        sentences.append(self._cost_of(winner))
        if winner not in record.stated_leaders:
            sentences.append(self._choice_as_stated())
        if record.probability_none_feasible:
            share = chance(record.probability_none_feasible)
            sentences.append(f"In {share} of the draws, no alternative meets every requirement.")
        if record.evpi:
            money = tables.loss_money(record)
            worth = styled(money.of(record.evpi), tables.loss_style(record))
            sentences.append(f"Perfect information is worth {worth} {money.unit}.")
        return sentences

    def _cost_of(self, name: str) -> str:
        """A sentence on the spread of one alternative's cost."""
        record = self.record
        cost = record.alternatives[name].cost
        if len(record.alternatives) > 1:
            subject = f"Its {record.rule.cost_words}"
        else:
            subject = f"The {record.rule.cost_words} of {name}"
        money = self.view.constant
        mean = money.amount(cost.mean)
        if not cost.varies:
            return f"{subject} does not vary: it is {mean}."
        low = money.figure(cost.percentiles["10"])
        high = money.figure(cost.percentiles["90"])
        return f"{subject} averages {mean}, with 80 % between {low} and {high}."

    def _choice_as_stated(self) -> str:
        """What a plain run prefers, for when the draws say otherwise."""
        leaders = self.record.stated_leaders
        if not leaders:
            verdict = "none qualifies"
        elif len(leaders) == 1:
            verdict = f"{leaders[0]} is preferred"
        else:
            verdict = f"{listing(leaders)} tie"
        return f"At the stated values, however, {verdict}."

    def _cautions(self) -> list[str]:
        """Why these draws should not be trusted, if there is a reason."""
        samples = self.record.draws.samples
        if samples < _FEWEST_TRUSTED_DRAWS:
            remedy = f"use --samples {_FEWEST_TRUSTED_DRAWS} or more"
            return [f"{samples} draws are too few to trust; {remedy}."]
        risks = self.record.alternatives
        unsettled = [name for name, risk in risks.items() if _mean_is_unsettled(risk.cost)]
        if unsettled:
            remedy = "trust the percentiles instead"
            return [f"A few extreme draws drive the mean of {listing(unsettled)}; {remedy}."]
        return []

    def counted(self) -> set[str]:
        return counted_keys(self.record.rule.alternatives, self.record.rule.nodes)

    @property
    def own_conventions(self) -> list[str]:
        record = self.record
        lines = [
            *record.draws.conventions,
            "Errors are half-widths of 95 % intervals, on the safe side.",
        ]
        if len(record.alternatives) > 1:
            line = f"Regret and the value of information are in {record.rule.loss_words}."
            if any(risk.requirements for risk in record.alternatives.values()):
                line += " A missed requirement has no price in them."
            lines.append(line)
        return lines + conventions(
            record.model, money_conventions, fleet_conventions, drawn_stock_conventions
        )

    @property
    def not_of_the_day(self) -> str:
        return "Only the costs by year are in money of the day: a present value has none."

    def data(self) -> dict[str, Any]:
        record = self.record
        return {
            "currency": record.model.currency,
            "measure": record.rule.cost_name,
            "samples": record.draws.samples,
            "seed": record.draws.seed,
            "method": record.draws.method,
            "alternatives": {
                name: _alternative_data(risk) for name, risk in record.alternatives.items()
            },
            "probability_none_feasible": record.probability_none_feasible,
            "evpi": record.evpi,
            "inputs": by_every_name(
                {variable: {"evppi": value} for variable, value in record.evppi.items()}
            ),
        }

    def tables(self) -> list[Table]:
        record = self.record
        candidates = [
            tables.summary_table(record),
            tables.percentile_table(record),
            tables.requirement_table(record),
            tables.information_table(record),
        ]
        candidates = list(map(self.view.constant.table, candidates))
        for name in record.alternatives:
            candidates.append(tables.yearly_table(record, name, self.view.yearly))
        return [table for table in candidates if table.rows]

    def charts(self) -> list[Chart]:
        record = self.record
        if not record.draws.variables:
            return []
        money = self.view.constant
        costs = {name: risk.cost for name, risk in record.alternatives.items()}
        drawn: list[Chart] = [charts.cumulative_chart(costs, record.rule.cost_words, money)]
        for name, risk in record.alternatives.items():
            alternative = record.model.alternatives[name]
            bands = risk.shown_by_year.percentiles
            drawn.append(charts.yearly_chart(alternative, bands, self.view.yearly))
        if record.evpi and record.probability_none_feasible < 1:
            drawn.append(
                charts.information_chart(record.evpi, record.evppi, tables.loss_money(record))
            )
        return drawn


def _mean_is_unsettled(cost: Spread) -> bool:
    """Whether a few extreme draws drive the mean."""
    span = cost.percentiles["95"] - cost.percentiles["5"]
    has_heavy_tail = span > 0 and cost.sd > _HEAVY_TAIL * span
    return has_heavy_tail and cost.mean_error > _UNSETTLED_MEAN * abs(cost.mean)


def _alternative_data(risk: AlternativeRisk) -> dict[str, Any]:
    """The JSON fields of one alternative."""
    cost = risk.cost
    return {
        "mean": cost.mean,
        "mean_error": cost.mean_error,
        "sd": cost.sd,
        "varies": cost.varies,
        "percentiles": cost.percentiles,
        "percentile_errors": cost.percentile_errors,
        "point_estimate": cost.point_estimate,
        "point_percentile": cost.point_percentile,
        "probability_preferred": risk.probability_preferred,
        "probability_preferred_error": risk.probability_preferred_error,
        "probability_feasible": risk.probability_feasible,
        "requirements": [
            {"text": text, "probability": probability}
            for text, probability in risk.requirements.items()
        ],
        "expected_regret": risk.expected_regret,
        "by_year": {"mean": risk.by_year.mean, **risk.by_year.percentiles},
    }
