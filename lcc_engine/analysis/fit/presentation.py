"""Words a fit: which distribution fits best, and the lines that state it in a case."""

import math
import re
from typing import Any

from lcc_engine.analysis.fit.charts import probability_plot, survival_plot
from lcc_engine.analysis.fit.data import fit_data
from lcc_engine.analysis.fit.record import POOR_FIT, FitRecord
from lcc_engine.analysis.fit.tables import fit_tables
from lcc_engine.analysis.fit.wording import DIGITS, parameter_unit, share_text, time_text
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting.demonstration import Demonstration
from lcc_engine.ram.fitting.goodness import FEWEST_FAILURES
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing
from lcc_engine.results.presentation import Branch, Presentation
from lcc_engine.results.tables import Table

# By the usual rule of thumb, fits whose AICc differs by less than this are about as good.
_CLOSE_AICC = 2
# A number such as 1.250, whose point a case would query as a possible thousands mark.
_AMBIGUOUS_NUMBER = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class FitPresentation(Presentation):
    """The answer of `lcc fit`."""

    def __init__(self, record: FitRecord) -> None:
        super().__init__(record.path.name, record.warnings, files=[record.path.absolute()])
        self.record = record

    @property
    def finding(self) -> str:
        if self.record.demonstration:
            return _demonstration_finding(self.record, self.record.demonstration)
        return _life_finding(self.record)

    @property
    def conventions(self) -> list[str]:
        return [*_method_conventions(self.record), *_log_conventions(self.record)]

    def tree(self) -> list[Branch]:
        return [Branch(0, line) for line in _toml_lines(self.record)]

    def data(self) -> dict[str, Any]:
        toml = "".join(f"{line}\n" for line in _toml_lines(self.record))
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


def _method_conventions(record: FitRecord) -> list[str]:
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


def _log_conventions(record: FitRecord) -> list[str]:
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
    if not record.unit:
        lines.append('The log gives no unit. Add it to the TOML, or head the column as "time (h)".')
    return lines


def _toml_lines(record: FitRecord) -> list[str]:
    """The result as an item of a case, named after the log's file."""
    name = re.sub(r"[^a-z0-9]+", "_", record.path.stem.lower()).strip("_")
    if not name[:1].isalpha():
        name = "part"
    lines = [f"[items.{name}]"]
    if record.demonstration:
        lines.append(f"mttr = {_toml_value(record.demonstration.mean, record.unit)}")
        return lines
    # A case writes weibull3 as a Weibull life with a location.
    life = record.best.distribution.removesuffix("3")
    lines.append(f'life = "{life}"')
    for key, value in record.best.parameters.items():
        lines.append(f"{key} = {_toml_value(value, parameter_unit(key, record.unit))}")
    return lines


def _toml_value(value: float, unit: str) -> str:
    digits = f"{value:.7g}"
    if _AMBIGUOUS_NUMBER.fullmatch(digits):
        digits += "0"
    return f'"{digits} {unit}"' if unit else digits
