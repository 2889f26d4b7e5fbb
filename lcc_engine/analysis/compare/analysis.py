"""Costs the alternatives at their stated values, and ranks them."""

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.arrays import Array


def compare(model: Model) -> ComparisonRecord:
    """Rank the alternatives by the case's decision rule.

    Raises:
        CaseError: If an alternative has no costs, or the rule has no meaning at the stated values.
    """
    rule = DecisionRule(model)
    standing = rule.point_standing()
    names = list(model.alternatives)

    def by_name(values: Array) -> dict[str, float]:
        return dict(zip(names, values[:, 0].tolist(), strict=True))

    figures_of_merit = {}
    if rule.effectiveness:
        figures_of_merit = by_name(standing.merit / shown_unit(rule.effectiveness[0].unit).scale)
    scores = rule.scores(standing)
    return ComparisonRecord(
        model=model,
        rule=rule,
        standing=standing,
        appraisals={name: Appraisal(model.alternatives[name]) for name in names},
        costs=by_name(standing.cost),
        feasible=dict(zip(names, standing.feasible[:, 0].tolist(), strict=True)),
        figures_of_merit=figures_of_merit,
        scores={} if scores is None else by_name(scores),
        ranking=[names[index] for index in standing.order()],
        leaders=[name for name, leads in zip(names, standing.best[:, 0], strict=True) if leads],
    )
