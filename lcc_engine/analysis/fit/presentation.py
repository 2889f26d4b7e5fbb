"""Words a fit: which distribution fits best, and the lines that state it in a case."""

import math
from typing import Any

from lcc_engine.analysis.fit.charts import probability_plot, survival_plot
from lcc_engine.analysis.fit.data import fit_data
from lcc_engine.analysis.fit.item_text import item_lines, item_names
from lcc_engine.analysis.fit.record import POOR_FIT, FitRecord
from lcc_engine.analysis.fit.tables import fit_tables
from lcc_engine.analysis.fit.wording import DIGITS, parameter_unit, share_text, time_text
from lcc_engine.analysis.readings import FilePresentation
from lcc_engine.case.table_file import TableFile
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting.demonstration import Demonstration
from lcc_engine.ram.fitting.goodness import FEWEST_FAILURES
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing
from lcc_engine.results.presentation import Branch
from lcc_engine.results.tables import Table

# By the usual rule of thumb, fits whose AICc differs by less than this are about as good.
_CLOSE_AICC = 2


class FitPresentation(FilePresentation):
    """The answer of `lcc fit`."""

    def __init__(self, record: FitRecord) -> None:
        files = [record.path.absolute()]
        super().__init__(
            record.path.name, record.warnings, files=files, readings=[record.log.reading]
        )
        self.record = record
        self._item = item_lines(record, item_names(record)[record.group])

    @property
    def finding(self) -> str:
        if self.record.demonstration:
            return _demonstration_finding(self.record, self.record.demonstration)
        return _life_finding(self.record)

    @property
    def own_conventions(self) -> list[str]:
        return [*method_conventions(self.record), *log_conventions(self.record)]

    def tree(self) -> list[Branch]:
        return [Branch(0, line) for line in self._item]

    def data(self) -> dict[str, Any]:
        toml = "".join(f"{line}\n" for line in self._item)
        return fit_data(self.record, toml)

    def tables(self) -> list[Table]:
        return fit_tables(self.record)

    def charts(self) -> list[Chart]:
        return [probability_plot(self.record), survival_plot(self.record)]


def _demonstration_finding(record: FitRecord, test: Demonstration) -> str:
    verdict = "is demonstrated" if test.demonstrated else "is not demonstrated"
    return (
        f"A mean repair time within {time_text(test.target, record.unit)} {verdict}: "
        f"{count(test.repairs, 'repair')} average {time_text(test.mean, record.unit)}, "
        f"with a {share_text(record.confidence)} upper limit of "
        f"{time_text(test.upper_limit, record.unit)}."
    )


def _life_finding(record: FitRecord) -> str:
    """The best distribution, its mean life, and the others that fit about as well."""
    best, *others = record.fits
    evidence = (
        f"{count(record.lives.failures, 'failure')} among {count(record.lives.units, 'unit')}"
    )
    parameters = [
        f"{name} {time_text(value, parameter_unit(name, record.unit))}"
        for name, value in best.parameters.items()
    ]
    claim = f"fits {evidence} best, with" if others else f"fitted to {evidence} has"

    low, high = best.intervals["mttf"]
    if high < math.inf:
        limits = f"{number(low, DIGITS)} to {time_text(high, record.unit)}"
    else:
        limits = f"{time_text(low, record.unit)} or more"

    finding = (
        f"The {best.distribution} law {claim} {listing(parameters)}. "
        f"Its MTTF is {time_text(best.mttf, record.unit)} "
        f"({share_text(record.confidence)} interval: {limits})."
    )
    rivals = [fit.distribution for fit in others if fit.aicc - best.aicc < _CLOSE_AICC]
    if rivals:
        finding += f" The log supports {listing(rivals)} about as well."
    return finding


def method_conventions(record: FitRecord) -> list[str]:
    """How the estimates, the intervals and the test of fit were made."""
    if record.method == "regression":
        lines = [
            "Estimates are by regression of Benard's median ranks on age (y on x); "
            f"r = {record.best.correlation:.6f}.",
            "Laws are ranked by AICc at those estimates. "
            "Intervals and p-values come from the likelihood.",
        ]
    else:
        lines = ["Estimates are by maximum likelihood, and laws are ranked by AICc."]
    lines.append(
        "Intervals are two-sided: profile likelihood corrected for small samples, "
        "or exact chi-square."
    )
    if any(fit.goodness for fit in record.fits):
        lines.append(
            f"A fit p-value below {POOR_FIT} says that the failure rate does not follow that law."
        )
    else:
        lines.append(f"The test of fit needs {FEWEST_FAILURES} failures, at several ages.")
    return lines


def log_conventions(record: FitRecord) -> list[str]:
    """What is assumed of this kind of log."""
    lines = []
    if record.demonstration:
        lines.append(
            "The upper limit is one-sided, from Student's t. "
            "It is optimistic for a few, very skewed times."
        )
    elif not record.lives.exact.all():
        lines.append(
            "Why a unit was inspected or withdrawn is taken to say nothing "
            "about its remaining life."
        )
    if record.lives.entry.min() > 0:
        lines.append(
            f"{record.estimator} survival is that of a unit which reached the earliest entry age."
        )
    log = record.log
    if log.from_work_orders and not record.lives.entry.any():
        lines.append("Each unit is taken to be as new when it was installed.")
    if log.from_dates:
        lines.append(
            "A life in days runs by the calendar in a case, whatever the fleet's use. "
            "It holds for a fleet that is used as hard as the one in the log."
        )
    if not record.unit:
        example = f"{10**log.power} h" if log.power else "h"
        flag = TableFile(record.path).how_to("units", log.unit_key, example)
        lines.append(f"The log gives no unit. Add it to the TOML, or give it as in {flag}.")
    return lines
