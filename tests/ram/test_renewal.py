import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import special, stats

from lcc_engine.ram.life.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from lcc_engine.ram.renewal import table as renewal_table
from lcc_engine.ram.renewal.counts import expected_counts, renewal_function


def assert_accurate(found, right, within=1e-5):
    assert (np.abs(found - right) <= within * np.minimum(right, 1) + 1e-300).all()


def smith_leadbetter(shape, times, terms=220):
    """The Weibull renewal function as a power series in 120 digits. Twice the shape is whole."""
    with localcontext(prec=120):
        # Root pi by the Gauss-Legendre iteration.
        a = Decimal(1)
        b = Decimal("0.5").sqrt()
        t = Decimal("0.25")
        for step in range(9):
            a, b, t = (a + b) / 2, (a * b).sqrt(), t - 2**step * ((a - b) / 2) ** 2
        gammas = [Decimal(1), (a + b) / (4 * t.sqrt())]
        for twice in range(2, round(2 * shape * terms)):
            gammas.append(gammas[-2] * twice / 2)
        gammas = gammas[:: round(2 * shape)]
        moments = [gamma / math.factorial(k) for k, gamma in enumerate(gammas)]
        series = [0]
        for k in range(1, terms):
            series.append(moments[k] - sum(moments[j] * series[k - j] for j in range(1, k)))
        worn = [Decimal(time) ** Decimal(shape) for time in times]
        return np.array(
            [float(-sum(series[k] * (-x) ** k / gammas[k] for k in range(1, terms))) for x in worn]
        )


def simulate(law, times, repair, replace_at, runs=40_000):
    """Means and standard errors of failures and planned replacements, one event at a time."""
    random = np.random.default_rng(7)
    clock = np.zeros(runs)
    age = np.zeros(runs)
    due = np.full(runs, float(replace_at))
    counts = np.zeros((2, len(times), runs))
    while clock.min() <= times[-1]:
        fails_at = law.percentile_life(
            -np.expm1(-law.cumulative_hazard(age) - random.exponential(size=runs))
        )
        planned = clock + fails_at - age > due
        clock = np.where(planned, due, clock + fails_at - age)
        age = np.where(planned, 0, (1 - repair) * fails_at)
        due = np.where(planned | (repair == 1), clock + replace_at, due)
        counts += np.stack([~planned, planned])[:, None] & (clock <= times[:, None])
    return counts.mean(axis=2), counts.std(axis=2) / math.sqrt(runs)


def test_published_examples():
    assert renewal_function(Weibull(500, 2), 1500) == pytest.approx(3.021745, abs=1e-6)
    assert expected_counts(Weibull(500, 2), 1500, repair=0) == pytest.approx((9, 0))
    assert renewal_function(Weibull(1, [3, 0.5]), 1) == pytest.approx(
        [0.672329100, 1.307984264], abs=1e-6
    )
    assert renewal_function(Normal(4200, 420), 20_000) == pytest.approx(4.143415, abs=2e-6)
    yearly = np.diff(expected_counts(Weibull(1500, 2.2), [0, 1000, 2000], repair=0).failures)
    assert yearly == pytest.approx([0.409826, 1.473239], abs=1e-6)
    assert stats.poisson.sf(1, yearly[0]) == pytest.approx(0.064206, abs=1e-6)


def test_published_fleet_of_two_cohorts():
    yearly = 10 * np.diff(renewal_function(Weibull(3000, 2.5), 1000 * np.arange(6)))
    fleet = np.pad(yearly[:4], (0, 2)) + np.pad(yearly, (1, 0))
    assert fleet == pytest.approx([0.62508, 3.15301, 6.39999, 7.85563, 3.98356, 3.72145], abs=2e-5)


def test_published_cost_rate_of_age_replacement():
    failures, replacements = expected_counts(Weibull(1000, 2.5), [1e6, 2e6], replace_at=493.047)
    assert np.diff(5 * failures + replacements) / 1e6 == pytest.approx(0.00346204, abs=5e-9)


@pytest.mark.parametrize(("shape", "end"), [(0.5, 150), (1.5, 8), (2, 5), (3.5, 2.7), (10, 1.45)])
def test_weibull_renewals_match_their_power_series(shape, end):
    times = np.concatenate([np.geomspace(1e-9, end, 15), np.linspace(0.1, 1, 15) * end])
    assert_accurate(renewal_function(Weibull(1, shape), times), smith_leadbetter(shape, times))


@pytest.mark.parametrize("shape", [0.1, 0.37, 1, 2.6, 75])
def test_gamma_renewals_match_the_sum_of_gamma_laws(shape):
    times = shape * np.geomspace(1e-5, 1000, 80)
    right = special.gammainc(shape * np.arange(1, 2000)[:, None], times).sum(axis=0)
    assert_accurate(renewal_function(Gamma(3, shape), 3 * times), right)


def test_narrow_normal_lives_fail_in_waves():
    times = np.linspace(0.9, 60, 500)
    number = np.arange(1, 70)[:, None]
    right = special.ndtr((times - number) / (0.02 * np.sqrt(number))).sum(axis=0)
    assert_accurate(renewal_function(Normal(1, 0.02), times), right)


@pytest.mark.parametrize("location", [0.01, 0.7, 6])
def test_a_location_delays_every_life(location):
    times = np.append(np.geomspace(0.005, 1000, 60), location * np.arange(5))
    number = np.arange(1, 1400)[:, None]
    right = special.gammainc(number, np.maximum(times - number * location, 0)).sum(axis=0)
    assert_accurate(renewal_function(Weibull(1, 1, location), times), right)


@pytest.mark.parametrize(
    "law",
    [
        Weibull(2, 0.5),
        Weibull(2, 10),
        Weibull(2, 0.5, 1),
        Normal(1, 2),
        Lognormal(5, 1),
        Lognormal(5, 4),
    ],
)
def test_renewals_reach_their_asymptote(law):
    lives = np.array([1000, 1e6])
    assert_accurate(
        renewal_function(law, lives * law.mttf), lives + (law.variance / law.mttf**2 - 1) / 2
    )


@pytest.mark.parametrize(("law", "within"), [(Lognormal(1, 3), 4e-5), (Weibull(1, 0.45), 2e-4)])
def test_heavy_tails_agree_with_the_equation_in_age(law, within):
    times = law.mttf * np.array([0.01, 1, 30, 1000])
    assert_accurate(
        renewal_function(law, times), expected_counts(law, times, repair=1 - 1e-16).failures, within
    )


@pytest.mark.parametrize("interval", [0.001, 0.4, 7])
def test_age_replacement_of_a_constant_rate(interval):
    times = interval * np.array([0.5, 1, 1.001, 2, 7.3, 5000.5])
    number = np.arange(1, 5001)[:, None]
    left = times - number * interval
    right = (np.exp(-number * interval) * (1 + left) * (left >= 0)).sum(axis=0)
    for law in (Exponential(1), Weibull(1, 1), Gamma(1, 1)):
        assert_accurate(
            np.array(expected_counts(law, times, replace_at=interval)), np.stack([times, right])
        )


@pytest.mark.parametrize("shape", [0.8, 2.5, 9])
def test_the_two_methods_for_age_replacement_agree(shape):
    # A location, however small, sends the law to the grid.
    times = np.array([0.3, 0.8, 1, 1.6, 5.1, 40, 3000])
    periods, grid = (
        np.array(expected_counts(Weibull(1, shape, at), times, replace_at=0.8)) for at in (0, 1e-13)
    )
    assert_accurate(periods, grid, 1e-4)


@pytest.mark.parametrize(
    ("shape", "repair"), [(0.5, 0.6), (1.4, 0.3), (3, 0.2), (3, 0.9), (8, 0.5)]
)
def test_imperfect_repair_reaches_its_long_run_rate(shape, repair):
    # In the long run the hazard at a failure is a sum of exponentials with means 1, r, r^2 ...
    ratio = (1 - repair) ** shape
    terms = range(min(80, int(200 / shape / -math.log10(1 - repair))))
    shares = [math.prod(1 / (1 - ratio ** (j - k)) for j in terms if j != k) for k in terms[:20]]
    between = (
        repair
        * math.gamma(1 + 1 / shape)
        * sum(share * (1 - repair) ** k for k, share in enumerate(shares))
    )
    failures = expected_counts(
        Weibull(1, shape), between * np.array([1000, 3000]), repair=repair
    ).failures
    assert failures[1] - failures[0] == pytest.approx(2000, abs=1e-4)


@pytest.mark.parametrize(
    "law", [Weibull(1, 0.9), Weibull(1, 6), Weibull(1, 2.5, 0.4), Gamma(1, 3), Normal(1, 0.1)]
)
def test_nearly_perfect_repair_is_replacement(law):
    times = law.mttf * np.geomspace(0.01, 2000, 25)
    failures = expected_counts(law, times, repair=1 - 1e-13).failures
    assert failures == pytest.approx(renewal_function(law, times), abs=1e-4)
    assert_accurate(failures, renewal_function(law, times), 1e-3)


@pytest.mark.parametrize("law", [Weibull(1, 2.25), Weibull(1, 30), Gamma(1, 3), Lognormal(1, 1)])
def test_the_finest_resolutions_of_imperfect_repair_are_stable(law, monkeypatch):
    monkeypatch.setattr("lcc_engine.ram.renewal.imperfect_repair._NODES", (120, 170, 240))
    times = law.mttf * np.array([20, 1000])
    failures = expected_counts(law, times, repair=1 - 1e-13).failures
    assert failures == pytest.approx(renewal_function(law, times), abs=1e-4)


@pytest.mark.parametrize(
    ("law", "repair", "replace_at"),
    [
        (Weibull(1, 2.5), 0.4, np.inf),
        (Weibull(1, 0.6), 0.5, np.inf),
        (Weibull(1, 2, 0.5), 0.6, np.inf),
        (Lognormal(1, 0.8), 0.7, np.inf),
        (Normal(1, 0.3), 0.5, 1.5),
        (Weibull(1, 2), 0, 0.75),
        (Weibull(1, 3), 1, 0.75),
        (Weibull(1, 0.5), 1, 0.75),
        (Weibull(1, 1.5, 0.3), 1, 0.75),
        (Normal(1, 0.03), 1, 1),
    ],
)
def test_counts_agree_with_simulation(law, repair, replace_at):
    times = np.array([1, 1.5, 2.2, 4])
    means, errors = simulate(law, times, repair, replace_at)
    found = np.array(expected_counts(law, times, repair=repair, replace_at=replace_at))
    assert (np.abs(found - means) <= 4 * errors + 1e-4).all()


@pytest.mark.parametrize("repair", [0, 0.5, 1])
@pytest.mark.parametrize("law", [Exponential(0), Weibull(1, 2, 5), Weibull(1e6, 3)])
def test_a_replacement_due_exactly_at_the_time_is_counted(law, repair):
    counts = expected_counts(law, [0, 0.3 - 1e-7, 0.3, 0.3 + 1e-7], repair=repair, replace_at=0.1)
    assert counts.replacements == pytest.approx([0, 2, 3, 3], abs=1e-9)
    assert counts.failures == pytest.approx(0, abs=1e-12)


def test_an_element_does_not_depend_on_its_batch():
    shape = np.array([0.7, 2, 3.3])[:, None, None, None]
    location = np.array([0, 0, 0.2])[:, None, None, None]
    repair = np.array([0, 0.5, 1])[:, None]
    interval = np.array([0.9, np.inf])
    times = np.array([0.05, 2.5, 70])
    batch = expected_counts(
        Weibull(1, shape, location), times[:, None, None], repair=repair, replace_at=interval
    )
    for law, time, share, plan in np.ndindex(batch.failures.shape):
        alone = Weibull(1, shape.flat[law], location.flat[law])
        counts = expected_counts(
            alone, times[time], repair=repair.flat[share], replace_at=interval[plan]
        )
        assert np.array(batch)[:, law, time, share, plan] == pytest.approx(
            np.array(counts), abs=1e-9
        )


def test_threads_share_a_table_that_keeps_being_emptied(monkeypatch):
    monkeypatch.setattr(renewal_table, "_MOST_NUMBERS", 500)
    shapes = np.linspace(3, 9, 16)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda shape: renewal_function(Gamma(1, shape), 11), shapes))
    assert_accurate(
        np.array(found), special.gammainc(shapes * np.arange(1, 40)[:, None], 11).sum(axis=0)
    )


@pytest.mark.parametrize("replace_at", [0.5, np.inf])
@pytest.mark.parametrize("repair", [0, 0.5, 1])
def test_time_zero_gives_zero_and_bad_input_gives_nan(repair, replace_at):
    law = Weibull(1, [[2], [-1], [np.nan]])
    for counts in expected_counts(law, [0, np.nan, np.inf], repair=repair, replace_at=replace_at):
        assert counts[0, 0] == 0
        assert np.isnan(counts.ravel()[1:]).all()


def test_an_impossible_policy_or_an_unreachable_accuracy_gives_nan():
    assert np.isnan(expected_counts(Weibull(1, 2), 1, repair=[-0.1, 1.1, np.nan])).all()
    assert np.isnan(expected_counts(Weibull(1, 2), 1, replace_at=[0, -1, np.nan])).all()
    assert np.isnan(renewal_function(Normal(1, 1e-7), 100))
    assert np.isnan(renewal_function(Weibull(1, 1e-3), 100))
