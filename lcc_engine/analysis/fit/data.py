"""The JSON of a fit. docs/fitting.md describes each field."""

from typing import Any

from lcc_engine.analysis.fit.record import Candidate, FitRecord
from lcc_engine.ram.fitting.demonstration import Demonstration
from lcc_engine.ram.fitting.goodness import Goodness
from lcc_engine.ram.fitting.ranks import Ranks


def fit_data(record: FitRecord, toml: str) -> dict[str, Any]:
    """The fields of `lcc fit --json`. `toml` states the best fit as a case would."""
    survival = record.survival
    return {
        "method": record.method,
        "confidence": record.confidence,
        "unit": record.unit or None,
        "units": record.lives.units,
        "failures": record.lives.failures,
        "fits": [_candidate_data(fit) for fit in record.fits],
        "not_fitted": {name: f"the log {cause}" for name, cause in record.not_fitted.items()},
        "toml": toml,
        "survival": {
            "estimator": record.estimator,
            "times": survival.times,
            "at_risk": survival.at_risk,
            "failures": survival.failures,
            "surviving": survival.surviving,
            "low": survival.low,
            "high": survival.high,
            "settled": survival.settled,
        },
        "ranks": _ranks_data(record.ranks),
        "demonstration": _demonstration_data(record.demonstration),
    }


def _candidate_data(fit: Candidate) -> dict[str, Any]:
    intervals = {name: {"low": low, "high": high} for name, (low, high) in fit.intervals.items()}
    return {
        "distribution": fit.distribution,
        "parameters": fit.all_parameters,
        "mttf": fit.mttf,
        "b10": fit.b10,
        "intervals": intervals,
        "log_likelihood": fit.log_likelihood,
        "aicc": fit.aicc,
        "goodness_of_fit": _goodness_data(fit.goodness),
        "correlation": fit.correlation,
    }


def _goodness_data(test: Goodness | None) -> dict[str, Any] | None:
    if test is None:
        return None
    return {
        "statistic": test.statistic,
        "degrees_of_freedom": test.degrees_of_freedom,
        "p_value": test.p_value,
    }


def _ranks_data(ranks: Ranks | None) -> dict[str, Any] | None:
    if ranks is None:
        return None
    return {"times": ranks.times, "adjusted": ranks.ranks, "median": ranks.shares}


def _demonstration_data(test: Demonstration | None) -> dict[str, Any] | None:
    if test is None:
        return None
    return {
        "repairs": test.repairs,
        "mean": test.mean,
        "sd": test.sd,
        "upper_limit": test.upper_limit,
        "target": test.target,
        "demonstrated": test.demonstrated,
    }
