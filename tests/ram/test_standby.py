"""Standby groups against closed forms and seeded simulation. All lives are invented."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

from lcc_engine.errors import ModelError
from lcc_engine.ram.life.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from lcc_engine.ram.standby.groups import standby_outage, standby_probabilities

TIMES = np.r_[0, np.geomspace(1e-6, 60, 40)]


def simulated_lives(laws, counts, needed, dormant, switch, runs=100_000):
    generator = np.random.default_rng(1)
    left = np.array(
        [law.percentile_life(generator.random(runs)) for law in np.repeat(laws, counts)]
    )
    lives = np.zeros(runs)
    alive = np.ones(runs, dtype=bool)
    for _ in range(len(left) - needed + 1):
        working = np.isfinite(left)
        running = working & (working.cumsum(axis=0) <= needed)
        pace = np.where(running, 1.0, max(dormant, 1e-100))
        unit = (left / pace).argmin(axis=0)
        wait = (left / pace).min(axis=0)
        lives += wait * alive
        left -= pace * wait
        left[unit, np.arange(runs)] = np.inf
        alive &= ~running[unit, np.arange(runs)] | (generator.random(runs) < switch)
    return lives


def test_cold_standby_of_two():
    reliability, unreliability = standby_probabilities([Exponential(2)], [2], TIMES)
    assert_allclose(reliability, np.exp(-2 * TIMES) * (1 + 2 * TIMES), rtol=1e-12)
    assert unreliability[1] == pytest.approx(2e-12, rel=1e-5, abs=0)
    mttf = integrate.quad(
        lambda time: standby_probabilities([Exponential(0.5)], [2], time)[0], 0, np.inf
    )[0]
    assert mttf == pytest.approx(2 / 0.5)


def test_unlike_warm_pair_with_an_unsure_switch():
    reliability, _ = standby_probabilities(
        [Exponential(1), Exponential(3)], [1, 1], TIMES, dormant=0.2, switch=0.9
    )
    assert_allclose(
        reliability,
        np.exp(-TIMES) + 0.9 / 1.4 * (np.exp(-1.6 * TIMES) - np.exp(-3 * TIMES)),
        rtol=1e-11,
    )


@pytest.mark.parametrize(
    "laws",
    [
        [Exponential(1e-9), Exponential(1), Exponential(100)],
        [Weibull(1, 0.5), Weibull(30, 10), Lognormal(1, 2)],
        [Weibull(1, 0.5, 0.3), Normal(2, 1), Exponential(1)],
    ],
)
def test_hot_standby_is_parallel(laws):
    _, unreliability = standby_probabilities(laws, [1, 1, 1], TIMES, dormant=1)
    assert_allclose(
        unreliability,
        np.prod([law.unreliability(TIMES) for law in laws], axis=0),
        rtol=1e-5,
        atol=1e-30,
    )


@pytest.mark.parametrize("dormant", [0, 1e-12, 0.3, 1])
@pytest.mark.parametrize("switch", [0, 0.9, 1 - 1e-12, 1])
def test_closed_form_for_alike_units_matches_the_chain(dormant, switch):
    options = {"needed": 2, "dormant": dormant, "switch": switch}
    alike = standby_probabilities([Exponential(1)], [5], TIMES, **options)
    nearly = standby_probabilities(
        [Exponential(1), Exponential(1 + 1e-14)], [3, 2], TIMES, **options
    )
    assert_allclose(alike, nearly, rtol=1e-9)


@pytest.mark.parametrize(("shape", "count"), [(0.5, 2), (0.5, 4), (1.3, 3), (10, 4), (100, 5)])
def test_cold_gamma_lives_add_their_shapes(shape, count):
    times = TIMES * max(1, shape / 5)
    expected = special.gammaincc(count * shape, times), special.gammainc(count * shape, times)
    assert_allclose(
        standby_probabilities([Gamma(1, shape)], [count], times), expected, rtol=1e-5, atol=1e-25
    )


@pytest.mark.parametrize("shape", [0.5, 2.5, 10])
def test_warm_weibull_pair_matches_quadrature(shape):
    first = Weibull(1, shape)
    spare = Weibull(2, shape)
    for time in (0.5, 2, 2.7):
        taken_over = integrate.quad(
            lambda end, time=time: first.density(end) * spare.reliability(time - 0.7 * end), 0, time
        )[0]
        reliability, _ = standby_probabilities(
            [first, spare], [1, 1], time, dormant=0.3, switch=0.9
        )
        assert reliability == pytest.approx(first.reliability(time) + 0.9 * taken_over, abs=1e-7)


@pytest.mark.parametrize(("dormant", "switch"), [(0, 0.9), (0.3, 0.9), (1, 0.5)])
def test_convolution_matches_the_chain_at_shape_one(dormant, switch):
    scales = [1, 1000, 0.01]
    options = {"dormant": dormant, "switch": switch}
    times = np.r_[TIMES, 1e4, np.inf]
    ageing = standby_probabilities(
        [Weibull(scale, 1) for scale in scales], [2, 1, 1], times, **options
    )
    exact = standby_probabilities(
        [Exponential(1 / scale) for scale in scales], [2, 1, 1], times, **options
    )
    assert_allclose(ageing, exact, rtol=1e-5, atol=1e-25)


@pytest.mark.parametrize(
    ("laws", "counts", "needed"),
    [
        ([Exponential(0.5), Exponential(1), Exponential(0.2)], [1, 2, 2], 2),
        ([Weibull(1, 0.5), Weibull(2, 10)], [2, 1], 1),
        ([Weibull(1, 3, 0.5), Normal(1, 0.5), Lognormal(2, 1)], [1, 2, 1], 1),
    ],
)
def test_warm_standby_matches_simulation(laws, counts, needed):
    times = np.array([0.3, 1, 2, 3, 5])
    lives = simulated_lives(laws, counts, needed, 0.4, 0.9)
    reliability, _ = standby_probabilities(
        laws, counts, times, needed=needed, dormant=0.4, switch=0.9
    )
    assert_allclose(reliability, (lives[:, None] > times).mean(axis=0), atol=0.005)


@pytest.mark.parametrize("law", [Exponential, lambda rate: Gamma(1 / rate, 1)])
def test_everything_broadcasts_and_bad_values_give_nan(law):
    rate = np.array([1, 2, -1.0])
    time = np.array([0.5, 3, np.nan])[:, None, None]
    switch = np.array([[0.5], [1], [2]])
    reliability, _ = standby_probabilities([law(rate)], [3], time, switch=switch)
    expected = np.exp(-rate * time) * (1 + switch * rate * time + (switch * rate * time) ** 2 / 2)
    assert_allclose(reliability, np.where((rate > 0) & (switch <= 1), expected, np.nan), rtol=1e-6)


@pytest.mark.parametrize("first", [Exponential(1), Weibull(1, 1)])
def test_a_spare_that_never_fails_leaves_only_the_switch(first):
    times = np.r_[TIMES, np.inf]
    _, unreliability = standby_probabilities([first, Exponential(0)], [1, 2], times, switch=0.75)
    assert_allclose(unreliability, -np.expm1(-times) / 4, rtol=1e-6)
    assert standby_probabilities([Exponential(0)], [2], np.inf) == (1, 0)


def test_outage_of_cold_units_is_the_erlang_loss():
    load = np.array([1e-9, 0.1, 5])
    terms = load[:, None] ** np.arange(4) / [1, 1, 2, 6]
    unavailability, frequency = standby_outage(load[:, None] / 10, [10], [3])
    assert_allclose(unavailability, terms[:, 3] / terms.sum(axis=1), rtol=1e-12)
    assert_allclose(frequency, unavailability * 3 / 10, rtol=1e-12)


def test_outage_of_hot_units_is_that_of_independent_ones():
    rates = np.array([0.1, 0.2, 0.5])
    repairs = np.array([3, 2, 1])
    a, b, c = down = rates * repairs / (1 + rates * repairs)
    unavailability, frequency = standby_outage(rates, repairs, [1, 1, 1], needed=2, dormant=1)
    assert unavailability == pytest.approx(a * b + a * c + b * c - 2 * a * b * c)
    critical = np.array([b + c - 2 * b * c, a + c - 2 * a * c, a + b - 2 * a * b])
    assert frequency == pytest.approx(critical @ (rates * (1 - down)))


def test_failed_changeover_lasts_as_long_as_the_repair():
    assert_allclose(standby_outage([0.1, 7], [5, 2], [1, 1], switch=0), [0.5 / 1.5, 0.1 / 1.5])
    assert_allclose(standby_outage([1e-9], [5], [3], switch=0.9), [5e-10, 1e-10], rtol=1e-6)


def test_instant_repair_gives_failures_without_downtime():
    assert_allclose(standby_outage([0.1], [0], [2], switch=0.9), [0, 0.01])
    assert_allclose(standby_outage([0.1], [0], [2], needed=2), [0, 0.2])
    assert_allclose(standby_outage([0.1, 0.3], [10, 0], [1, 1]), [0, 0.5 * 0.3])
    assert_allclose(standby_outage([[0], [-1]], [1], [2]), [[0, np.nan]] * 2)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (
            lambda: standby_probabilities([Weibull(1, 2)], [3], 1, needed=2),
            "ageing units in standby with 2",
        ),
        (lambda: standby_probabilities([Weibull(1, 2)], [31], 1), "more than 30"),
        (lambda: standby_probabilities([Exponential(1)], [2], 1, needed=3), "needs 3 of its 2"),
        (lambda: standby_probabilities([Exponential(1)], [1, 1], 1), "but 2 counts"),
        (lambda: standby_outage([1], [1], [1.5]), "not whole"),
        (lambda: standby_outage(np.ones(20), np.ones(20), [1] * 20), "combinations"),
    ],
)
def test_bad_groups_are_refused(action, cause):
    with pytest.raises(ModelError, match=cause):
        action()


def test_locations_shift_a_cold_group():
    shifted = standby_probabilities([Weibull(1, 0.5, 1)], [3], TIMES + 3)
    assert_allclose(shifted, standby_probabilities([Weibull(1, 0.5)], [3], TIMES), atol=1e-5)
