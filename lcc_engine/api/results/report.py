"""The result of `lcc report`."""

from lcc_engine.analysis.report.analysis import compile_report
from lcc_engine.analysis.report.presentation import ReportPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model
from lcc_engine.version import __version__


class Report(Result):
    """The whole study. `save` writes it as a page, or as a live workbook.

    Attributes:
        seed: The seed of every part that draws.
        inputs_sha256: A hash of the case's files and overrides, as the report prints it.
    """

    def __init__(
        self, model: Model, *, samples: int | None, runs: int | None, seed: int | None
    ) -> None:
        record = compile_report(model, version=__version__, samples=samples, runs=runs, seed=seed)
        super().__init__(ReportPresentation(record))
        self.seed: int = record.seed
        self.inputs_sha256: str = record.inputs_sha256
