"""Each law's fit to one log, ranked, and the reason for each law that has none."""

import math
from dataclasses import dataclass
from typing import Any

from lcc_engine.errors import ModelError
from lcc_engine.ram.fitting import LifeData, fit_life
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.fits import aicc
from lcc_engine.ram.fitting.goodness import Goodness, goodness_of_fit
from lcc_engine.ram.fitting.ranks import rank_regression
from lcc_engine.ram.life.distributions import LifeLaw

Interval = tuple[float, float]


@dataclass(frozen=True)
class Candidate:
    distribution: str
    law: LifeLaw
    parameters: dict[str, float]  # as a case names them
    estimates: dict[str, float]  # those, their other forms, mttf and b10
    intervals: dict[str, Interval]
    log_likelihood: float
    aicc: float
    goodness: Goodness | None
    correlation: float | None

    def data(self) -> dict[str, Any]:
        return {
            "distribution": self.distribution,
            "parameters": {
                name: value for name, value in self.estimates.items() if name not in ("mttf", "b10")
            },
            "mttf": self.estimates["mttf"],
            "b10": self.estimates["b10"],
            "intervals": {
                name: {"low": low, "high": high} for name, (low, high) in self.intervals.items()
            },
            "log_likelihood": self.log_likelihood,
            "aicc": self.aicc,
            "goodness_of_fit": self.goodness and self.goodness._asdict(),
            "correlation": self.correlation,
        }


def _logarithm(value: float) -> float:
    return math.log(value) if value else -math.inf


def _candidate(data: LifeData, distribution: str, regression: bool, confidence: float) -> Candidate:
    line = rank_regression(data, distribution) if regression else None
    fit = fit_life(data, distribution)
    estimates, log_likelihood = dict((line or fit).estimates), (line or fit).log_likelihood
    parameters = {name: estimates[name] for name in fit.parameters}
    intervals = {name: fit.interval(name, confidence) for name in estimates}
    if distribution == "exponential":
        low, high = intervals["mean"]
        estimates |= {"mtbf": estimates["mean"], "rate": 1 / estimates["mean"]}
        intervals |= {"mtbf": (low, high), "rate": (1 / high, 1 / low if low else math.inf)}
    elif distribution == "lognormal":
        low, high = intervals["median"]
        estimates["mu"], intervals["mu"] = (
            math.log(estimates["median"]),
            (_logarithm(low), _logarithm(high)),
        )
    return Candidate(
        distribution,
        FAMILIES[distribution].law(parameters) if line else fit.law,
        parameters,
        estimates,
        intervals,
        log_likelihood,
        aicc(log_likelihood, len(parameters), data.units),
        goodness_of_fit(fit),
        line.correlation if line else None,
    )


def ranked_candidates(
    data: LifeData, distributions: tuple[str, ...], regression: bool, confidence: float
) -> tuple[list[Candidate], dict[str, ModelError]]:
    """Lowest AICc first. Where it cannot tell, the law with fewer parameters leads."""
    fitted, failed = [], {}
    for distribution in distributions:
        try:
            fitted.append(_candidate(data, distribution, regression, confidence))
        except ModelError as error:
            failed[distribution] = error
    return sorted(
        fitted, key=lambda each: (each.aicc, len(each.parameters), -each.log_likelihood)
    ), failed
