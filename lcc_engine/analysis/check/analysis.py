"""Makes the checks that compiling leaves to the commands: of the decision, budget and tender."""

from lcc_engine.analysis.budget.checks import Books
from lcc_engine.analysis.budget.ledger import is_budgeted
from lcc_engine.analysis.check.record import CheckRecord, Contents
from lcc_engine.analysis.compare.analysis import compare
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.tender.terms import Terms


def check_case(model: Model) -> CheckRecord:
    """Take the first step of each command that the case is written for, to see if it refuses.

    Raises:
        CaseError: If the alternatives cannot be ranked, or the budget or the tender is faulty.
    """
    alternatives = model.alternatives.values()
    warnings = (*model.outside_warnings, *model.warnings)
    actuals = []
    if any(alternative.has_costs for alternative in alternatives):
        compare(model)
    if any(is_budgeted(alternative) for alternative in alternatives):
        books = Books(model)
        warnings = tuple(dict.fromkeys([*warnings, *books.warnings]))
        actuals = books.readings
    if model.document.root.get("tender"):
        Terms(model)
    contents = {alternative.name: _contents(alternative) for alternative in alternatives}
    return CheckRecord(model, contents, warnings, actuals)


def _contents(alternative: Alternative) -> Contents:
    return Contents(
        years=alternative.timeline.years,
        inputs=len(alternative.scope.tree.section("inputs").table),
        items=len(alternative.items.rows.names),
        tasks=len(alternative.tasks.rows.names),
        costs=sum(line.is_leaf for line in alternative.lines),
    )
