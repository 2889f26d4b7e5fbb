import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from lcc_engine.errors import ModelError
from lcc_engine.ram.life.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from lcc_engine.ram.policies.replacement import best_replacement


def test_the_reference_age():
    best = best_replacement(Weibull(1000, 2.5), 5, 1)
    assert best.interval == pytest.approx(493.047, abs=5e-4)
    assert best.cost_rate == pytest.approx(0.00346204, abs=5e-9)
    assert best.run_to_failure_rate == pytest.approx(5 / 1000 / math.gamma(1.4))


def test_the_reference_interval_under_minimal_repair():
    best = best_replacement(Weibull(1500, 2.2), 2500, 18000, repair=0)
    assert best.interval == pytest.approx(3386.853, abs=5e-4)
    assert best.run_to_failure_rate == math.inf


@pytest.mark.parametrize(("shape", "planned"), [(1.02, 7), (3, 1e-6), (40, 1e4)])
def test_minimal_repair_follows_its_closed_form(shape, planned):
    best = best_replacement(Weibull(10, shape), 1, planned, repair=0)
    assert best.interval == pytest.approx(10 * (planned / (shape - 1)) ** (1 / shape), rel=1e-6)


@pytest.mark.parametrize(
    ("law", "planned", "repair", "rate"),
    [
        (Weibull(1000, 0.8), 1, 1, 5 / 1000 / math.gamma(2.25)),
        (Exponential(0.01), 1, 0.5, 0.05),
        (Weibull(1, 2), 5, 1, 5 / math.gamma(1.5)),
        (Weibull(1, 1.1), 4, 1, 5 / math.gamma(1 + 1 / 1.1)),
        (Lognormal(1, 3), 1, 1, 5),
        (Lognormal(1, 0.3), 1, 0, 0),
        (Gamma(2, 1.5), 500, 0, 2.5),
    ],
)
def test_running_to_failure_can_be_best(law, planned, repair, rate):
    assert best_replacement(law, 5, planned, repair) == pytest.approx((math.inf, rate, rate))


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Gamma(100, 4), stats.gamma(4, scale=100)),
        (Normal(400, 20), stats.truncnorm(-20, np.inf, 400, 20)),
        (Lognormal(400, 120), stats.lognorm(math.log(1.09) ** 0.5, scale=400 / 1.09**0.5)),
    ],
)
def test_other_laws_agree_with_quadrature(law, peer):
    def rate(age):
        return (1 + 7 * peer.cdf(age)) / integrate.fixed_quad(peer.sf, 0, age, n=200)[0]

    expected = optimize.minimize_scalar(rate, bounds=(50, 400))
    best = best_replacement(law, 8, 1)
    assert (best.interval, best.cost_rate) == pytest.approx((expected.x, expected.fun), rel=1e-6)


def test_a_falling_hazard_after_a_failure_free_period_is_replaced_as_it_begins():
    assert best_replacement(Weibull(100, 0.8, 300), 10, 1)[:2] == pytest.approx((300, 1 / 300))


def test_imperfect_repair_agrees_with_simulation():
    random = np.random.default_rng(1)
    ages = np.zeros(20_000)
    times = []
    for _ in range(40):
        failing = (ages**3 + random.exponential(size=ages.shape)) ** (1 / 3)
        times.append(failing - ages)
        ages = 0.6 * failing
    intervals = np.linspace(0.3, 2, 171)
    rates = (
        1 + 2 * np.searchsorted(np.sort(np.cumsum(times, axis=0).ravel()), intervals) / len(ages)
    ) / intervals
    best = best_replacement(Weibull(1, 3), 2, 1, repair=0.4)
    assert best.cost_rate == pytest.approx(rates.min(), rel=0.01)
    assert best.interval == pytest.approx(intervals[rates.argmin()], rel=0.1)
    assert best.run_to_failure_rate == pytest.approx(2 / np.mean(times[20:]), rel=0.005)


@pytest.mark.parametrize(
    "arguments",
    [
        (Weibull(1, 2), 5, 0),
        (Weibull(1, 2), math.nan, 1),
        (Weibull(-1, 2), 5, 1),
        (Weibull(1, 2), 5, 1, 1.5),
    ],
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(ModelError):
        best_replacement(*arguments)
