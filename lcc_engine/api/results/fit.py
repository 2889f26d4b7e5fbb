"""The result of `lcc fit`."""

from lcc_engine.analysis.fit.analysis import fit_log
from lcc_engine.analysis.fit.presentation import FitPresentation
from lcc_engine.api.result import Result
from lcc_engine.case.table_file import TableFile


class Fit(Result):
    """Life distributions fitted to a failure log, best first.

    Attributes:
        distribution: The name of the one that fits best, such as "weibull".
        parameters: Its parameters by name, as in `fits[0].parameters` of the JSON.
        mttf: Its mean life.
        unit: The unit of the times, or None if the log gives none.
    """

    def __init__(
        self,
        file: TableFile,
        *,
        distribution: str | None,
        method: str,
        confidence: float | str,
        target: str | float | None,
    ) -> None:
        record = fit_log(
            file, distribution=distribution, method=method, confidence=confidence, target=target
        )
        super().__init__(FitPresentation(record))
        best = record.best
        self.distribution: str = best.distribution
        self.parameters: dict[str, float] = {
            name: float(value) for name, value in best.all_parameters.items()
        }
        self.mttf: float = float(best.mttf)
        self.unit: str | None = record.unit or None
