"""Fits each distribution to one log, and ranks them."""

import math
from collections.abc import Sequence

from lcc_engine.analysis.fit.record import Candidate, Interval
from lcc_engine.errors import ModelError
from lcc_engine.ram.fitting import LifeData, fit_life
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.fits import aicc
from lcc_engine.ram.fitting.goodness import goodness_of_fit
from lcc_engine.ram.fitting.ranks import rank_regression


def ranked_candidates(
    lives: LifeData, distributions: Sequence[str], method: str, confidence: float
) -> tuple[list[Candidate], dict[str, ModelError]]:
    """The fits with the lowest AICc first, and the reason for each distribution that has none."""
    fits = []
    errors = {}
    for distribution in distributions:
        try:
            fits.append(_candidate(lives, distribution, method, confidence))
        except ModelError as error:
            errors[distribution] = error
    # AICc is infinite for every fit to a very small log. Fewer parameters then lead.
    fits.sort(key=lambda fit: (fit.aicc, len(fit.parameters), -fit.log_likelihood))
    return fits, errors


def _candidate(lives: LifeData, distribution: str, method: str, confidence: float) -> Candidate:
    """One fit. The intervals and the test of fit come from the likelihood, whatever the method."""
    line = rank_regression(lives, distribution) if method == "regression" else None
    likeliest = fit_life(lives, distribution)
    chosen = line or likeliest

    estimates = dict(chosen.estimates)
    parameters = {name: estimates[name] for name in likeliest.parameters}
    intervals = {name: Interval(*likeliest.interval(name, confidence)) for name in estimates}
    mttf = estimates.pop("mttf")
    b10 = estimates.pop("b10")
    for name, (estimate, interval) in _other_forms(distribution, estimates, intervals).items():
        estimates[name] = estimate
        intervals[name] = interval

    return Candidate(
        distribution=distribution,
        life=FAMILIES[distribution].law(parameters) if line else likeliest.law,
        parameters=parameters,
        all_parameters=estimates,
        mttf=mttf,
        b10=b10,
        intervals=intervals,
        log_likelihood=chosen.log_likelihood,
        aicc=aicc(chosen.log_likelihood, len(parameters), lives.units),
        goodness=goodness_of_fit(likeliest),
        correlation=line.correlation if line else None,
    )


def _other_forms(
    distribution: str, estimates: dict[str, float], intervals: dict[str, Interval]
) -> dict[str, tuple[float, Interval]]:
    """Further parameters that textbooks quote, each with its estimate and its interval.

    Each is a monotonic function of one estimate, so its limits follow from that one's.
    """
    if distribution == "exponential":
        mean = estimates["mean"]
        limits = intervals["mean"]
        highest_rate = 1 / limits.low if limits.low else math.inf
        return {"mtbf": (mean, limits), "rate": (1 / mean, Interval(1 / limits.high, highest_rate))}
    if distribution == "lognormal":
        low, high = intervals["median"]
        return {"mu": (math.log(estimates["median"]), Interval(_logarithm(low), _logarithm(high)))}
    return {}


def _logarithm(value: float) -> float:
    return math.log(value) if value else -math.inf
