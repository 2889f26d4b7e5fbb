"""Finds which life distribution fits a failure log, and how well the log pins it down."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from scipy import special

from lcc_engine.analysis.fit.candidates import ranked_candidates
from lcc_engine.analysis.fit.options import FitOptions, checked_target
from lcc_engine.analysis.fit.record import POOR_FIT, Candidate, FitRecord, GroupsRecord
from lcc_engine.analysis.fit.wording import share_text, time_text
from lcc_engine.case.logs.life_data import LifeLog, LogFile, read_life_data
from lcc_engine.case.tables import MOST_FAULTS
from lcc_engine.errors import CaseError, ModelError, Problem
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting import LifeData
from lcc_engine.ram.fitting.demonstration import demonstrate
from lcc_engine.ram.fitting.ranks import Ranks, adjusted_ranks
from lcc_engine.ram.fitting.survival import Survival, survival_curve
from lcc_engine.results.formats import count, percent

_FEWEST_IN_A_GROUP = 3
# With fewer failures than this, the ranking of distributions means little.
_FEW_FAILURES = 5
# The share of a normal fit below zero at which truncating it moves the mean noticeably.
_NOTICEABLE_SHARE = 0.01


def fit_log(file: LogFile, options: FitOptions) -> FitRecord:
    """Fit life distributions to a table of ages, or of work orders."""
    log = read_life_data(file)
    try:
        record = _fit_lives(file, log, log.data, options)
    except ModelError as error:
        problem = Problem(f"the log {error.cause}", error.remedy, str(file.table.path))
        raise CaseError([problem]) from None
    warnings = (*_log_warnings(file, log, record.unit), *record.warnings)
    return replace(record, warnings=warnings)


def fit_groups(file: LogFile, by: str, options: FitOptions) -> GroupsRecord:
    """Fit life distributions to each group of a log. A group without a fit stops no other.

    Args:
        file: The log.
        by: The column whose texts name the groups.
        options: What to fit, and how.
    """
    log = read_life_data(file, by)
    groups = log.groups
    assert groups is not None
    fits = {}
    not_fitted = {}
    for name, lives in groups.lives.items():
        try:
            _require_enough(lives, options)
            fits[name] = _fit_lives(file, log, lives, options, name)
        except ModelError as error:
            not_fitted[name] = error
    path = str(file.table.path)
    if not fits:
        problems = [
            Problem(f"{name} {error.cause}", error.remedy, path)
            for name, error in islice(not_fitted.items(), MOST_FAULTS)
        ]
        summary = Problem(f"no {groups.header} can be fitted", "Fit the log as a whole.", path)
        raise CaseError([summary, *problems])

    unit = next(iter(fits.values())).unit
    warnings = _log_warnings(file, log, unit)
    for name, record in fits.items():
        warnings += [replace(own, cause=f"for {name}, {own.cause}") for own in record.warnings]
    return GroupsRecord(groups, fits, not_fitted, tuple(warnings))


def _fit_lives(
    file: LogFile, log: LifeLog, lives: LifeData, options: FitOptions, group: str | None = None
) -> FitRecord:
    """The fits to the lives of a log or of one group, with the warnings about those fits alone.

    Raises:
        ModelError: If no distribution has an estimate.
    """
    unit = log.unit
    confidence = options.confidence
    demonstration = None
    if options.target is not None:
        target_time, unit = checked_target(options.target, log.unit)
        demonstration = demonstrate(lives, target_time, confidence)
    _require_failures(lives, unit, confidence)
    if len(options.distributions) > 1:
        # Otherwise the exponential would be left as the best, with nothing to speak for it.
        lives.require_spread()
    fits, errors = ranked_candidates(lives, options.distributions, options.method, confidence)
    if not fits:
        raise errors[options.distributions[0]]
    survival = survival_curve(lives, confidence)

    path = file.table.path
    # Of a group, only the best fit is shown.
    weaknesses = _weaknesses(lives, fits if group is None else fits[:1], survival, unit)
    return FitRecord(
        path=path,
        log=log,
        lives=lives,
        unit=unit,
        method=options.method,
        confidence=confidence,
        fits=tuple(fits),
        not_fitted={name: error.cause for name, error in errors.items()},
        survival=survival,
        estimator="Turnbull" if lives.bracketed.any() else "Kaplan-Meier",
        ranks=_ranks(lives),
        demonstration=demonstration,
        warnings=tuple(Problem(cause, remedy, str(path)) for cause, remedy in weaknesses),
        group=group,
    )


def _log_warnings(file: LogFile, log: LifeLog, unit: str) -> list[Problem]:
    """What is in doubt about the file, whose times have been taken to be in `unit`."""
    warnings = list(log.warnings)
    if unit != log.unit:
        cause = f"the log gives no unit, so its times are taken to be in {unit}, as the target is"
        warnings.append(Problem(cause, f'Head the column "time ({unit})".', str(file.table.path)))
    return warnings


def _require_enough(lives: LifeData, options: FitOptions) -> None:
    """Refuses a group whose fit would stand in the table beside others, and mean nothing."""
    has_one_parameter = options.distributions == ("exponential",)
    if 0 < lives.failures < _FEWEST_IN_A_GROUP and not has_one_parameter:
        raise ModelError(
            f"has only {count(lives.failures, 'failure')}, too few to estimate a shape",
            "If its failure rate is known to be constant, fit the exponential law.",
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
