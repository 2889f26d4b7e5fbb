"""Which life law fits a failure log, and how well the log pins it down."""

import math
import re
from pathlib import Path
from typing import Any

from scipy import special

from lcc_engine.analysis.fit.candidates import Candidate, ranked_candidates
from lcc_engine.analysis.fit.charts import probability_plot, survival_plot
from lcc_engine.analysis.fit.options import chosen, confidence_share, target_time
from lcc_engine.analysis.fit.tables import (
    estimates_table,
    laws_table,
    ranks_table,
    survival_table,
    with_unit,
)
from lcc_engine.case.logs.life_data import read_life_data
from lcc_engine.errors import CaseError, ModelError, Problem
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting import DISTRIBUTIONS
from lcc_engine.ram.fitting.demonstration import demonstrate
from lcc_engine.ram.fitting.goodness import FEWEST_FAILURES
from lcc_engine.ram.fitting.ranks import Ranks, adjusted_ranks
from lcc_engine.ram.fitting.survival import survival_curve
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import count, listing, percent
from lcc_engine.results.presentation import Branch, Presentation
from lcc_engine.results.tables import Table

_CLOSE_AICC = 2
_POOR_FIT = 0.05
_NOTICEABLE_SHARE = 0.01
_FEW_FAILURES = 5


class FitPresentation(Presentation):
    """Life laws fitted to the log at `path`. With a `target`, its times are repair times to be tested against it."""

    def __init__(
        self,
        path: Path | str,
        *,
        distribution: str | None = None,
        method: str = "likelihood",
        confidence: float | str = 0.95,
        target: str | float | None = None,
        sheet: str | None = None,
    ) -> None:
        laws = (
            DISTRIBUTIONS
            if distribution is None
            else (chosen("distribution", distribution, DISTRIBUTIONS),)
        )
        self._method = chosen("method", method, ("likelihood", "regression"))
        self._confidence, self._path = confidence_share(confidence), Path(path)
        self._level = f"{number(100 * self._confidence)} %"
        log = read_life_data(self._path, sheet)
        self._records, self._unit, self._demonstration = log.data, log.unit, None
        warnings = list(log.warnings)
        try:
            if target is not None:
                goal, self._unit = target_time(target, log.unit)
                self._demonstration = demonstrate(log.data, goal, self._confidence)
                if self._unit != log.unit:
                    cause = f"the log gives no unit, so its times are taken to be in {self._unit}, as the target is"
                    warnings.append(
                        Problem(cause, f'Head the column "time ({self._unit})".', str(path))
                    )
            self._fits, self._failed = self._fitted(laws)
        except ModelError as error:
            raise CaseError([Problem(f"the log {error.cause}", error.remedy, str(path))]) from None
        self._best = self._fits[0]
        self._survival = survival_curve(log.data, self._confidence)
        self._estimator = "Turnbull" if log.data.bracketed.any() else "Kaplan-Meier"
        self._ranks: Ranks | None
        try:
            self._ranks = adjusted_ranks(log.data)
        except ModelError:
            self._ranks = None
        super().__init__(
            self._path.name,
            [*warnings, *(Problem(*doubt, str(path)) for doubt in self._doubts())],
            files=[self._path.absolute()],
        )

    def _fitted(self, laws: tuple[str, ...]) -> tuple[list[Candidate], dict[str, ModelError]]:
        records = self._records
        if not records.failures and records.exposure:
            bound = self._time(records.exposure / -math.log1p(-self._confidence))
            raise ModelError(
                f"has no failures in {self._time(records.exposure)} of running, so no life can be estimated",
                f"If the failure rate is constant, the MTBF is at least {bound} with {self._level} confidence.",
            )
        records.require_failures()
        if len(laws) > 1:
            # The exponential law would be left as the best, with nothing in the log to speak for it.
            records.require_spread()
        fits, failed = ranked_candidates(
            records, laws, self._method == "regression", self._confidence
        )
        if not fits:
            raise next(iter(failed.values()))
        return fits, failed

    def _doubts(self) -> list[tuple[str, str]]:
        best, doubts = self._best, []
        if best.goodness and best.goodness.p_value < _POOR_FIT:
            doubts.append(
                (
                    f"the {best.distribution} law fits the log poorly (p = {number(best.goodness.p_value, 2)})",
                    "Look at the probability plot for mixed failure modes or rounded times.",
                )
            )
        if self._records.failures < _FEW_FAILURES:
            cause = f"the log has only {count(self._records.failures, 'failure')}, too few to tell one law from another"
            doubts.append((cause, "Rely on the intervals rather than the estimates."))
        for normal in (fit for fit in self._fits if fit.distribution == "normal"):
            if (
                share := special.ndtr(-normal.parameters["mean"] / normal.parameters["sd"])
            ) > _NOTICEABLE_SHARE:
                cause = f"the normal fit puts {percent(share)} of lives below zero; a case truncates it there"
                cause += f", which makes its MTTF {self._time(float(normal.law.mttf))}"
                doubts.append((cause, "Prefer another law."))
        if not self._survival.settled:
            doubts.append(
                (
                    "Turnbull's estimate had not settled when it stopped",
                    "Take its steps as approximate.",
                )
            )
        return doubts

    def _time(self, value: float, digits: int = 4) -> str:
        return f"{number(value, digits)} {self._unit}".strip()

    @property
    def finding(self) -> str:
        if test := self._demonstration:
            return (
                f"A mean repair time within {self._time(test.target)} is {'' if test.demonstrated else 'not '}demonstrated: "
                f"{count(test.repairs, 'repair')} average {self._time(test.mean)}, "
                f"with a {self._level} upper limit of {self._time(test.upper_limit)}."
            )
        best, records = self._best, self._records
        values = [
            f"{name} {number(value, 4) if name == 'shape' else self._time(value)}"
            for name, value in best.parameters.items()
        ]
        low, high = best.intervals["mttf"]
        span = (
            f"{number(low, 4)} to {self._time(high)}"
            if high < math.inf
            else f"{self._time(low)} or more"
        )
        evidence = f"{count(records.failures, 'failure')} among {count(records.units, 'unit')}"
        verb = f"fits {evidence} best, with" if len(self._fits) > 1 else f"fitted to {evidence} has"
        close = [fit.distribution for fit in self._fits[1:] if fit.aicc - best.aicc < _CLOSE_AICC]
        return (
            f"The {best.distribution} law {verb} {listing(values)}. "
            f"Its MTTF is {self._time(best.estimates['mttf'])} ({self._level} interval: {span})."
            + f" The log supports {listing(close)} about as well."
            * bool(close)
        )

    @property
    def conventions(self) -> list[str]:
        lines = ["Estimates are by maximum likelihood, and laws are ranked by AICc."]
        if self._best.correlation is not None:
            lines = [
                f"Estimates are by regression of Benard's median ranks on age (y on x); r = {self._best.correlation:.6f}.",
                "Laws are ranked by AICc at those estimates. Intervals and p-values come from the likelihood.",
            ]
        lines.append(
            "Intervals are two-sided: profile likelihood corrected for small samples, or exact chi-square."
        )
        if any(fit.goodness for fit in self._fits):
            lines.append(
                f"A fit p-value below {_POOR_FIT} says that the failure rate does not follow that law."
            )
        else:
            lines.append(f"The test of fit needs {FEWEST_FAILURES} failures, at several ages.")
        if self._demonstration:
            lines.append(
                "The upper limit is one-sided, from Student's t. It is optimistic for a few, very skewed times."
            )
        elif not self._records.exact.all():
            lines.append(
                "Why a unit was inspected or withdrawn is taken to say nothing about its remaining life."
            )
        if self._records.entry.min() > 0:
            lines.append(
                f"{self._estimator} survival is that of a unit which reached the earliest entry age."
            )
        if not self._unit:
            lines.append(
                'The log gives no unit. Add it to the TOML, or head the column as "time (h)".'
            )
        return lines

    def _toml(self) -> list[str]:
        def written(key: str, value: float) -> str:
            # Never three decimals, which a case would query as a possible thousands mark.
            digits = re.sub(r"^[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", f"{value:.7g}")
            return f'"{digits} {self._unit}"' if self._unit and key != "shape" else digits

        name = re.sub(r"[^a-z0-9]+", "_", self._path.stem.lower()).strip("_")
        heading = f"[items.{name if name[:1].isalpha() else 'part'}]"
        if test := self._demonstration:
            return [heading, f"mttr = {written('mttr', test.mean)}"]
        parameters = [
            f"{key} = {written(key, value)}" for key, value in self._best.parameters.items()
        ]
        return [heading, f'life = "{self._best.distribution.removesuffix("3")}"', *parameters]

    def tree(self) -> list[Branch]:
        return [Branch(0, line) for line in self._toml()]

    def data(self) -> dict[str, Any]:
        survival, ranks = self._survival, self._ranks
        return {
            "method": self._method,
            "confidence": self._confidence,
            "unit": self._unit or None,
            "units": self._records.units,
            "failures": self._records.failures,
            "fits": [fit.data() for fit in self._fits],
            "not_fitted": {name: f"the log {error.cause}" for name, error in self._failed.items()},
            "toml": "".join(f"{line}\n" for line in self._toml()),
            "survival": {"estimator": self._estimator, **survival._asdict()},
            "ranks": ranks
            and {"times": ranks.times, "adjusted": ranks.ranks, "median": ranks.shares},
            "demonstration": self._demonstration and self._demonstration._asdict(),
        }

    def tables(self) -> list[Table]:
        return [
            laws_table(self._fits, self._failed, self._unit),
            *(
                estimates_table(fit, self._unit, self._level, fit is self._best)
                for fit in self._fits
            ),
            survival_table(self._survival, self._estimator, self._unit),
            *(
                [ranks_table(self._ranks, self._unit, self._method == "regression")]
                if self._ranks
                else []
            ),
        ]

    def charts(self) -> list[Chart]:
        title = with_unit("Repair time" if self._demonstration else "Age", self._unit)
        return [
            probability_plot(self._fits, self._records, self._ranks, self._survival, title),
            survival_plot(self._best, self._records, self._survival, self._estimator, title),
        ]
