import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from lcc_engine.ram.life.distributions import Exponential, Gamma, Lognormal, Normal, Weibull

PEERS = [
    (Exponential(0.02), stats.expon(scale=50)),
    (Weibull(40, 0.5), stats.weibull_min(0.5, scale=40)),
    (Weibull(40, 3.5, 12), stats.weibull_min(3.5, 12, 40)),
    (Gamma(7, 0.6), stats.gamma(0.6, scale=7)),
    (Gamma(7, 30), stats.gamma(30, scale=7)),
    (Normal(10, 8), stats.truncnorm(-1.25, np.inf, 10, 8)),
    (Normal(10, 0.2), stats.truncnorm(-50, np.inf, 10, 0.2)),
    (Lognormal(10, 20), stats.lognorm(math.sqrt(math.log(5)), scale=10 / math.sqrt(5))),
]
OF_TIME = ["reliability", "unreliability", "cumulative_hazard", "hazard", "density", "limited_mean"]
OF_TIME += [
    "mean_residual_life",
    "mission_reliability",
    "mttf_with_renewal",
    "maintenance_free_survival",
]


def near(value, relative=1e-9):
    return pytest.approx(value, rel=relative, abs=0)


def test_published_examples():
    assert Weibull(1100, 3).unreliability(100) == pytest.approx(0.00075103, abs=5e-9)
    assert Weibull(1100, 3).percentile_life(0.05) == pytest.approx(408.708, abs=5e-4)
    assert Weibull(2400, 1.25).mission_reliability(200, age=1500) == pytest.approx(
        0.910179, abs=5e-7
    )
    assert Weibull(2000, 2.1).mean_residual_life(800) == pytest.approx(1165.839, abs=5e-4)
    assert Weibull(1000, [2, 0.5]).mttf_with_renewal(200) == pytest.approx(
        [5033.47, 413.99], abs=5e-3
    )
    assert Exponential(10 / 635_500).reliability(5475) == pytest.approx(0.917454, abs=1e-6)


@pytest.mark.parametrize(("law", "peer"), PEERS)
def test_laws_agree_with_scipy(law, peer):
    shares = np.array([1e-4, 0.1, 0.5, 0.9, 1 - 1e-6])
    times = peer.ppf(shares)
    assert law.percentile_life(shares) == near(times)
    assert law.unreliability(times) == near(peer.cdf(times))
    assert law.reliability(times) == near(peer.sf(times))
    assert law.cumulative_hazard(times) == near(-peer.logsf(times))
    assert law.density(times) == near(peer.pdf(times))
    assert law.hazard(times) == near(peer.pdf(times) / peer.sf(times))
    assert (law.mttf, law.variance) == near((peer.mean(), peer.var()))
    period = times[2] / 2.5
    assert law.maintenance_free_survival(period, 3) == near(
        peer.sf(3 * period) / peer.sf(2 * period)
    )
    area = integrate.quad(peer.sf, 0, times[3], points=times[:3])[0]
    assert law.limited_mean(times[3]) == near(area, 1e-7)
    assert law.mean_residual_life(times[3]) == near((peer.mean() - area) / 0.1, 1e-6)


@pytest.mark.parametrize(("law", "peer"), PEERS)
def test_the_ends_of_time(law, peer):
    assert law.reliability([-1, 0, np.inf]).tolist() == [1, 1, 0]
    assert law.density([-1, np.inf]).tolist() == [0, 0]
    assert law.limited_mean([0, 1e-30, np.inf]) == near([0, 1e-30, peer.mean()])
    assert law.mean_residual_life(0) == near(peer.mean())
    assert law.percentile_life([0, 1]).tolist() == list(peer.support())
    assert np.isnan(law.percentile_life([-0.1, 1.1, np.nan])).all()
    assert all(np.isnan(getattr(law, name)(np.nan)) for name in OF_TIME)


def test_tiny_chances_keep_their_digits():
    assert Weibull(1, 3).unreliability(1e-20) == near(1e-60)
    assert Gamma(1, 2).unreliability(1e-20) == near(5e-41)
    start = stats.norm.pdf(1) / stats.norm.cdf(1)
    assert Normal(1, 1).unreliability(1e-20) == near(1e-20 * start)
    assert Normal(1, 1).percentile_life(1e-20) == near(1e-20 / start)


def test_far_tails_match_closed_forms():
    age = np.array([10, 80, 1e3, 1e9])
    assert Gamma(1, 2).cumulative_hazard(age) == near(age - np.log1p(age))
    assert Gamma(1, 2).hazard(age) == near(age / (1 + age))
    assert Gamma(1, 2).mean_residual_life(age) == near((2 + age) / (1 + age))
    assert Gamma(1, 0.5).cumulative_hazard(age) == near(age - np.log(special.erfcx(np.sqrt(age))))
    assert Weibull(1, 2).mean_residual_life(age) == near(
        math.sqrt(math.pi) / 2 * special.erfcx(age)
    )
    assert Weibull(1, 0.5).mean_residual_life(age) == near(2 + 2 * np.sqrt(age))
    assert Normal(1, 1).mean_residual_life(1 + 1e6) == near(1e-6)
    assert Weibull(1, 2).mission_reliability(0.001, age=100) == near(math.exp(-0.200001))


def test_a_rate_of_zero_never_fails():
    law = Exponential(0)
    assert (law.reliability(np.inf), law.limited_mean(5), law.mttf) == (1, 5, np.inf)


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
@pytest.mark.parametrize(
    ("family", "count"), [(Exponential, 1), (Weibull, 3), (Gamma, 2), (Normal, 2), (Lognormal, 2)]
)
def test_an_invalid_parameter_spoils_only_its_own_element(family, count, bad):
    times = np.array([[0], [0.5], [1], [2], [np.inf]])
    for position in range(count):
        law = family(*([1, bad] if index == position else 1 for index in range(count)))
        for name in OF_TIME:
            values = getattr(law, name)(times)
            assert np.isnan(values[:, 1]).all(), name
            assert np.isfinite(values[3, 0]), name
        for values in (law.mttf, law.variance, law.percentile_life(0)):
            assert np.isnan(values).tolist() == [False, True]
