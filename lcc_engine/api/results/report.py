"""The result of `lcc report`."""

from lcc_engine.analysis.report.presentation import ReportPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Report(Result):
    """The whole study. `save` writes it as a page, or as a live workbook."""

    def __init__(
        self, model: Model, *, samples: int | None, runs: int | None, seed: int | None
    ) -> None:
        presentation = ReportPresentation(model, samples, seed, runs)
        super().__init__(presentation)
