"""The results of `lcc fit`."""

from lcc_engine.analysis.fit.groups_presentation import GroupsPresentation
from lcc_engine.analysis.fit.presentation import FitPresentation
from lcc_engine.analysis.fit.record import FitRecord, GroupsRecord
from lcc_engine.api.result import Result


class Fit(Result):
    """Life distributions fitted to a failure log, best first.

    Attributes:
        distribution: The name of the one that fits best, such as "weibull".
        parameters: Its parameters by name, as in `fits[0].parameters` of the JSON.
        mttf: Its mean life.
        unit: The unit of the times, or None if the log gives none.
    """

    def __init__(self, record: FitRecord) -> None:
        super().__init__(FitPresentation(record))
        best = record.best
        self.distribution: str = best.distribution
        self.parameters: dict[str, float] = {
            name: float(value) for name, value in best.all_parameters.items()
        }
        self.mttf: float = float(best.mttf)
        self.unit: str | None = record.unit or None


class GroupFits(Result):
    """A fit to each group of a failure log, such as each part.

    Attributes:
        groups: The fit to each group that has one, by its name. The warnings about the file are
            those of this result.
        not_fitted: For each of the other groups, the reason.
    """

    def __init__(self, record: GroupsRecord) -> None:
        super().__init__(GroupsPresentation(record))
        self.groups: dict[str, Fit] = {name: Fit(fit) for name, fit in record.fits.items()}
        self.not_fitted: dict[str, str] = {
            name: f"{name} {error.cause}" for name, error in record.not_fitted.items()
        }
