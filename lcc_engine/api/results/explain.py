"""The result of `lcc explain`."""

from lcc_engine.analysis.explain.analysis import explain
from lcc_engine.analysis.explain.presentation import ExplanationPresentation
from lcc_engine.analysis.explain.record import Value, as_value
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Explanation(Result):
    """One value, and what it is made of.

    Attributes:
        value: A number, or an array from year 0; for every item or task, a dict of those.
        unit: Its unit, empty for a plain number.
        formula: The formula that gives it, or None for a stated value.
        depends_on: The names that it is computed from.
    """

    def __init__(self, model: Model, name: str, *, unit: str | None, depth: int | None) -> None:
        record = explain(model, name, unit, depth)
        super().__init__(ExplanationPresentation(record))
        self.value: Value = as_value(record.root, record.amounts)
        self.unit: str = record.amounts.unit
        self.formula: str | None = record.root.formula
        self.depends_on: list[str] = record.root.depends_on
