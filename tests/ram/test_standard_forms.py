"""The standard form that a fit searches, and the distribution that it returns, against SciPy."""

import math

import numpy as np
import pytest
from scipy import stats

from lcc_engine.ram.fitting.families import FAMILIES

TIMES = np.array([60.0, 90, 100, 130, 200])
# The time at the position is 100 in each. The normal is too narrow for its truncation to show.
CASES = [
    ("exponential", 0.0, stats.expon(scale=100)),
    ("weibull", -math.log(2.5), stats.weibull_min(2.5, scale=100)),
    ("gamma", -math.log(4) / 2, stats.gamma(4, scale=25)),
    ("gamma", -math.log(400) / 2, stats.gamma(400, scale=0.25)),
    ("normal", math.log(0.1), stats.norm(100, 10)),
    ("lognormal", math.log(0.5), stats.lognorm(0.5, scale=100)),
]


@pytest.mark.parametrize(("name", "spread", "expected"), CASES)
def test_a_standard_form_has_the_hazard_and_density_of_its_distribution(name, spread, expected):
    family = FAMILIES[name]
    deviations = family.place(TIMES, 100)
    hazards = -expected.logsf(TIMES)
    time_per_place = TIMES if family.logarithmic else 100
    log_densities = expected.logpdf(TIMES) + np.log(time_per_place)
    # A standard form leaves floating-point warnings to its caller.
    with np.errstate(divide="ignore"):
        assert family.cumulative_hazard(deviations, spread) == pytest.approx(hazards, rel=1e-9)
    assert family.log_density(deviations, spread) == pytest.approx(log_densities, rel=1e-9)
    assert family.deviation_at(hazards, spread) == pytest.approx(deviations, abs=1e-9)


@pytest.mark.parametrize(("name", "spread", "expected"), CASES)
def test_a_standard_form_gives_the_parameters_of_the_same_distribution(name, spread, expected):
    family = FAMILIES[name]

    def estimate(name):
        if name == family.spread_name:
            return family.spread_value(spread, 100)
        return family.time(family.offset(name, spread), 100)

    distribution = family.law({parameter: estimate(parameter) for parameter in family.parameters})
    assert distribution.reliability(TIMES) == pytest.approx(expected.sf(TIMES), rel=1e-9)
    assert estimate("mttf") == pytest.approx(expected.mean(), rel=1e-9)
    assert estimate("b10") == pytest.approx(expected.ppf(0.1), rel=1e-9)
