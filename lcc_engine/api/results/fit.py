"""The result of `lcc fit`."""

from pathlib import Path

from lcc_engine.analysis.fit.presentation import FitPresentation
from lcc_engine.api.result import Result


class Fit(Result):
    """Life distributions fitted to a failure log, best first."""

    def __init__(
        self,
        path: Path,
        *,
        distribution: str | None,
        method: str,
        confidence: float | str,
        target: str | float | None,
        sheet: str | None,
    ) -> None:
        presentation = FitPresentation(
            path,
            distribution=distribution,
            method=method,
            confidence=confidence,
            target=target,
            sheet=sheet,
        )
        super().__init__(presentation)
