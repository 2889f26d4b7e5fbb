"""Whether a case is sound, and what it holds."""

from typing import Any

from lcc_engine.analysis.budget.checks import Books
from lcc_engine.analysis.budget.ledger import is_budgeted
from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.model.compiler import Model
from lcc_engine.model.tender.terms import Terms
from lcc_engine.results.formats import count, listing
from lcc_engine.results.tables import Column, Table


class CheckPresentation(CasePresentation):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._model = model
        if any(each.has_costs for each in model.alternatives.values()):
            ComparisonPresentation(model)
        if any(is_budgeted(each) for each in model.alternatives.values()):
            self.warnings = tuple(dict.fromkeys([*self.warnings, *Books(model).warnings]))
        if model.document.root.get("tender"):
            Terms(model)
        self._sizes = {
            name: {
                "years": each.timeline.years,
                "inputs": len(each.scope.tree.section("inputs").table),
                "items": len(each.items.rows.names),
                "tasks": len(each.tasks.rows.names),
                "costs": sum(line.is_leaf for line in each.lines),
            }
            for name, each in model.alternatives.items()
        }

    @property
    def finding(self) -> str:
        warnings = count(len(self.warnings), "warning") if self.warnings else "no warnings"
        held = listing([count(len(self._sizes), "alternative"), warnings])
        return f"{self._model.document.sources[0].name} is valid: {held}."

    def data(self) -> dict[str, Any]:
        return {"valid": True, "alternatives": self._sizes}

    def tables(self) -> list[Table]:
        keys = next(iter(self._sizes.values()))
        columns = [Column("Alternative"), *(Column(key.capitalize(), "whole") for key in keys)]
        return [
            Table(
                "contents",
                "Contents",
                columns,
                [[name, *sizes.values()] for name, sizes in self._sizes.items()],
            )
        ]
