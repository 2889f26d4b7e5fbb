"""Finds which life distribution fits a failure log, and how well the log pins it down."""

import math
from collections.abc import Iterator, Sequence

from scipy import special

from lcc_engine.analysis.fit.candidates import ranked_candidates
from lcc_engine.analysis.fit.options import checked_choice, checked_confidence, checked_target
from lcc_engine.analysis.fit.record import POOR_FIT, Candidate, FitRecord
from lcc_engine.analysis.fit.wording import share_text, time_text
from lcc_engine.case.logs.life_data import read_life_data
from lcc_engine.case.table_file import TableFile
from lcc_engine.errors import CaseError, ModelError, Problem
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting import DISTRIBUTIONS, LifeData
from lcc_engine.ram.fitting.demonstration import demonstrate
from lcc_engine.ram.fitting.ranks import Ranks, adjusted_ranks
from lcc_engine.ram.fitting.survival import Survival, survival_curve
from lcc_engine.results.formats import count, percent

_METHODS = ("likelihood", "regression")
# With fewer failures than this, the ranking of distributions means little.
_FEW_FAILURES = 5
# The share of a normal fit below zero at which truncating it moves the mean noticeably.
_NOTICEABLE_SHARE = 0.01


def fit_log(
    file: TableFile,
    *,
    distribution: str | None,
    method: str,
    confidence: float | str,
    target: str | float | None,
) -> FitRecord:
    """Fit life distributions to a log.

    Args:
        file: A table of the ages at which units failed, or which they have reached.
        distribution: The only one to fit, or None for all.
        method: "likelihood" or "regression".
        confidence: The level of the intervals, such as 0.95 or "95 %".
        target: A mean repair time to demonstrate. The log then holds repair times.
    """
    distributions: Sequence[str] = DISTRIBUTIONS
    if distribution is not None:
        distributions = [checked_choice("distribution", distribution, DISTRIBUTIONS)]
    method = checked_choice("method", method, _METHODS)
    confidence = checked_confidence(confidence)

    log = read_life_data(file)
    lives = log.data
    unit = log.unit
    demonstration = None
    try:
        if target is not None:
            target_time, unit = checked_target(target, log.unit)
            demonstration = demonstrate(lives, target_time, confidence)
        _require_failures(lives, unit, confidence)
        if len(distributions) > 1:
            # Otherwise the exponential would be left as the best, with nothing to speak for it.
            lives.require_spread()
        fits, errors = ranked_candidates(lives, distributions, method, confidence)
        if not fits:
            raise errors[distributions[0]]
    except ModelError as error:
        raise CaseError([Problem(f"the log {error.cause}", error.remedy, str(file.path))]) from None
    survival = survival_curve(lives, confidence)

    warnings = list(log.warnings)
    if unit != log.unit:
        cause = f"the log gives no unit, so its times are taken to be in {unit}, as the target is"
        warnings.append(Problem(cause, f'Head the column "time ({unit})".', str(file.path)))
    for cause, remedy in _weaknesses(lives, fits, survival, unit):
        warnings.append(Problem(cause, remedy, str(file.path)))

    return FitRecord(
        path=file.path,
        lives=lives,
        unit=unit,
        method=method,
        confidence=confidence,
        fits=tuple(fits),
        not_fitted={name: error.cause for name, error in errors.items()},
        survival=survival,
        estimator="Turnbull" if lives.bracketed.any() else "Kaplan-Meier",
        ranks=_ranks(lives),
        demonstration=demonstration,
        warnings=tuple(warnings),
    )


def _require_failures(lives: LifeData, unit: str, confidence: float) -> None:
    """Refuses a log without failures, and offers the bound that its running time does give."""
    if not lives.failures and lives.exposure:
        # No failure in time T has the probability exp(-T / MTBF), which is set to 1 - confidence.
        lowest_mtbf = lives.exposure / -math.log1p(-confidence)
        raise ModelError(
            f"has no failures in {time_text(lives.exposure, unit)} of running, "
            "so no life can be estimated",
            f"If the failure rate is constant, the MTBF is at least {time_text(lowest_mtbf, unit)} "
            f"with {share_text(confidence)} confidence.",
        )
    lives.require_failures()


def _ranks(lives: LifeData) -> Ranks | None:
    """The ranks of the failures, or None for a log that cannot be ranked."""
    try:
        return adjusted_ranks(lives)
    except ModelError:
        return None


def _weaknesses(
    lives: LifeData, fits: Sequence[Candidate], survival: Survival, unit: str
) -> Iterator[tuple[str, str]]:
    """The cause and the remedy of each warning about the fits."""
    best = fits[0]
    if best.goodness and best.goodness.p_value < POOR_FIT:
        p_value = number(best.goodness.p_value, 2)
        yield (
            f"the {best.distribution} law fits the log poorly (p = {p_value})",
            "Look at the probability plot for mixed failure modes or rounded times.",
        )
    if lives.failures < _FEW_FAILURES:
        failures = count(lives.failures, "failure")
        yield (
            f"the log has only {failures}, too few to tell one law from another",
            "Rely on the intervals rather than the estimates.",
        )
    for fit in fits:
        if fit.distribution != "normal":
            continue
        below_zero = special.ndtr(-fit.parameters["mean"] / fit.parameters["sd"])
        if below_zero > _NOTICEABLE_SHARE:
            truncated_mean = time_text(float(fit.life.mttf), unit)
            yield (
                f"the normal fit puts {percent(below_zero)} of lives below zero; "
                f"a case truncates it there, which makes its MTTF {truncated_mean}",
                "Prefer another law.",
            )
    if not survival.settled:
        yield (
            "Turnbull's estimate had not settled when it stopped",
            "Take its steps as approximate.",
        )
