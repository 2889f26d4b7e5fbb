"""The result of `lcc explain`."""

from typing import Any

from lcc_engine.analysis.explain.presentation import ExplanationPresentation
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
        presentation = ExplanationPresentation(model, name, unit, depth)
        super().__init__(presentation)
        self.value: Any = presentation.value
        self.unit: str = presentation.unit
        self.formula: str | None = presentation.formula
        self.depends_on: list[str] = presentation.depends_on
