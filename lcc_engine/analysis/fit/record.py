"""What fitting life distributions to one log finds. Times are in the log's unit."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from lcc_engine.case.logs.life_data import LifeLog
from lcc_engine.case.logs.life_data.groups import Groups
from lcc_engine.errors import ModelError, Problem
from lcc_engine.ram.fitting import LifeData
from lcc_engine.ram.fitting.demonstration import Demonstration
from lcc_engine.ram.fitting.goodness import Goodness
from lcc_engine.ram.fitting.ranks import Ranks
from lcc_engine.ram.fitting.survival import Survival
from lcc_engine.ram.life.distributions import LifeLaw

# The p-value below which the test of fit rejects a distribution.
POOR_FIT = 0.05


class Interval(NamedTuple):
    """Two-sided confidence limits. One that the data leave open is zero or infinite."""

    low: float
    high: float


@dataclass(frozen=True)
class Candidate:
    """One distribution, fitted to the log.

    Attributes:
        distribution: Its name, as `--distribution` takes it.
        life: The distribution at the estimates, as a case would use it.
        parameters: The estimates that define it, named as in a case.
        all_parameters: Those with their other usual forms, such as the exponential's `rate`.
        mttf: The mean life.
        b10: The age by which 10 % have failed.
        intervals: The limits of each of `all_parameters`, and of `mttf` and `b10`.
        log_likelihood: Of the log, at the estimates.
        aicc: Akaike's criterion with the correction for small samples. Lower is better.
        goodness: The test of fit, or None if the log has too few failures.
        correlation: The r of a rank regression, or None for maximum likelihood.
    """

    distribution: str
    life: LifeLaw
    parameters: dict[str, float]
    all_parameters: dict[str, float]
    mttf: float
    b10: float
    intervals: dict[str, Interval]
    log_likelihood: float
    aicc: float
    goodness: Goodness | None
    correlation: float | None


@dataclass(frozen=True)
class FitRecord:
    """The distributions that fit a log, beside what the log shows without any.

    Attributes:
        path: The file of the log.
        log: The whole log as it was read.
        lives: The ages of the units that are fitted, failed or still running.
        unit: The unit of every time, or "" if none is known.
        method: "likelihood" or "regression".
        confidence: The level of every interval, as a share.
        fits: The fitted distributions, best first. There is at least one.
        not_fitted: For each distribution without an estimate, what is wrong with the log.
        survival: The survival curve that assumes no distribution.
        estimator: The method behind that curve.
        ranks: The failures' ranks, or None if the log has intervals or late entries.
        demonstration: The test of the mean repair time, if a target was given.
        warnings: What to know before relying on the fit.
        group: The group of the log that these units are, or None for the whole log.
    """

    path: Path
    log: LifeLog
    lives: LifeData
    unit: str
    method: str
    confidence: float
    fits: tuple[Candidate, ...]
    not_fitted: dict[str, str]
    survival: Survival
    estimator: Literal["Kaplan-Meier", "Turnbull"]
    ranks: Ranks | None
    demonstration: Demonstration | None
    warnings: tuple[Problem, ...]
    group: str | None = None

    @property
    def best(self) -> Candidate:
        """The distribution that the log supports best."""
        return self.fits[0]


@dataclass(frozen=True)
class GroupsRecord:
    """The fits to each group of a log.

    Attributes:
        groups: The groups, whether fitted or not.
        fits: The fits to each group that has any. There is at least one.
        not_fitted: Why each of the others has none.
        warnings: What to know about the log, and about each group's fit.
    """

    groups: Groups
    fits: dict[str, FitRecord]
    not_fitted: dict[str, ModelError]
    warnings: tuple[Problem, ...]

    @property
    def first(self) -> FitRecord:
        """The first fit, for what they all share: the log, its unit and the method."""
        return next(iter(self.fits.values()))
