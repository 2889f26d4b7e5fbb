"""The result of `lcc maintain`."""

from collections.abc import Sequence

from lcc_engine.analysis.maintain.presentation import MaintenancePresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Maintenance(Result):
    """The best replacement interval of each item, and the cheapest number of crews."""

    def __init__(self, model: Model, *, items: Sequence[str]) -> None:
        presentation = MaintenancePresentation(model, items)
        super().__init__(presentation)
