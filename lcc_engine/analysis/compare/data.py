"""The JSON of a comparison."""

from typing import Any

from lcc_engine.analysis.after_tax import schedule_data
from lcc_engine.analysis.appraisal import Appraisal, Measure, verdict_data
from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.compare.savings import Savings
from lcc_engine.analysis.compare.scorecard import CriterionScore, WeightRange
from lcc_engine.analysis.spent_before import spent_before, spent_before_data
from lcc_engine.analysis.unpriced import shortfall_data
from lcc_engine.model.decision.judgements import Judged


def comparison_data(record: ComparisonRecord) -> dict[str, Any]:
    """The fields of `lcc run --json`."""
    model = record.model
    return {
        "currency": model.currency,
        "first_year": model.first.scope.study.first_year,
        "preferred": record.preferred,
        "tied": record.leaders if len(record.leaders) > 1 else [],
        "ranking": record.ranking,
        "unpriced": shortfall_data(record.shortfall),
        "baseline": model.baseline,
        "method": record.rule.method,
        "measure": record.rule.cost_name,
        "weights": {name: _weight(found) for name, found in record.weight_ranges.items()},
        "judgements": [_judgements(name, judged) for name, judged in model.judgements.items()],
        "alternatives": {
            name: _alternative(record, appraisal) for name, appraisal in record.appraisals.items()
        },
        "comparisons": {name: _savings(savings) for name, savings in record.savings.items()},
    }


def _alternative(record: ComparisonRecord, appraisal: Appraisal) -> dict[str, Any]:
    name = appraisal.name
    effectiveness = appraisal.effectiveness
    expected = record.expected_events
    criteria = record.criterion_scores(name)
    groups = [line for line in appraisal.alternative.lines if not line.is_leaf]
    return {
        "label": appraisal.alternative.label,
        "years": appraisal.years,
        "present_value": appraisal.number("lcc.present_value"),
        "total": appraisal.number("lcc.total"),
        "annual": appraisal.number("lcc.annual"),
        "expected_from_events": expected.added.get(name) if expected else 0.0,
        "by_year": appraisal.profile("lcc.by_year"),
        "then_year": appraisal.profile("lcc.then_year"),
        "discounted": appraisal.profile("lcc.discounted"),
        "cost_per_use": _measure(appraisal.cost_per_use),
        "feasible": record.feasible[name],
        "requirements": [verdict_data(verdict) for verdict in appraisal.verdicts],
        "effectiveness": effectiveness.value if effectiveness else None,
        "figure_of_merit": record.figures_of_merit.get(name),
        "score": record.scores.get(name),
        "criteria": {criterion: _criterion(scored) for criterion, scored in criteria.items()},
        "dominated_by": record.dominated_by[name],
        **appraisal.system_data(),
        "costs": {line.name: appraisal.line_data(line) for line in appraisal.leaves},
        "groups": {line.name: appraisal.line_data(line) for line in groups},
        **schedule_data(appraisal.alternative),
        "spent_before": spent_before_data(spent_before(appraisal.alternative)),
    }


def _measure(measure: Measure | None) -> dict[str, Any] | None:
    if measure is None:
        return None
    return {"value": measure.value, "unit": measure.unit}


def _criterion(scored: CriterionScore) -> dict[str, Any]:
    return {
        "measure": scored.measure,
        "unit": scored.unit,
        "score": scored.score,
        "points": scored.points,
    }


def _weight(found: WeightRange) -> dict[str, Any]:
    return {
        "weight": found.weight,
        "low": found.low,
        "then_low": found.then_low,
        "high": found.high,
        "then_high": found.then_high,
    }


def _judgements(criterion: str | None, judged: Judged) -> dict[str, Any]:
    return {
        "criterion": criterion,
        "weights": judged.weights,
        "consistency_ratio": judged.found.consistency_ratio,
        "most_at_odds": judged.most_at_odds,
    }


def _savings(savings: Savings) -> dict[str, Any]:
    return {
        "net_savings": savings.net_savings,
        "annual_savings": savings.annual_savings,
        "break_even_year": savings.break_even_year,
        "crossings": savings.crossings,
        "simple_break_even_year": savings.simple_break_even_year,
        "simple_crossings": savings.simple_crossings,
        "sir": savings.sir,
        "airr": savings.airr,
        "irr": savings.irr,
    }
