import numpy as np
import pytest
from scipy import optimize, stats

from lcc_engine.errors import ModelError
from lcc_engine.ram.trend.recurrence import (
    Recurrences,
    fit_power_law,
    mean_cumulative_failures,
    trend_tests,
)

TIMES = np.array([15.0, 42, 74, 117, 168, 233, 410])


def simulated(random, ends, scale, shape, stop_after=None):
    if stop_after:
        times = scale * np.cumsum(random.exponential(size=(len(ends), stop_after)), axis=1) ** (
            1 / shape
        )
        return Recurrences(
            times.ravel(), np.repeat(range(len(ends)), stop_after), times[:, -1], True
        )
    systems = np.repeat(range(len(ends)), random.poisson((np.array(ends) / scale) ** shape))
    return Recurrences(
        np.array(ends)[systems] * random.random(len(systems)) ** (1 / shape), systems, ends
    )


def test_the_mean_and_its_variance_follow_their_definitions_with_ties_and_unequal_ends():
    random = np.random.default_rng(1)
    ends = random.integers(1, 30, 25)
    systems = random.integers(0, 22, 120)
    times = random.integers(1, ends[systems] + 1)
    curve = mean_cumulative_failures(Recurrences(times, systems, ends))
    counts = np.array(
        [
            [np.sum((systems == system) & (times == time)) for time in curve.times]
            for system in range(25)
        ]
    )
    watched = ends[:, None] >= curve.times
    steps = counts.sum(0) / watched.sum(0)
    variance = (np.cumsum(watched * (counts - steps) / watched.sum(0), axis=1) ** 2).sum(0)
    assert curve.mean == pytest.approx(np.cumsum(steps))
    assert curve.standard_error == pytest.approx(np.sqrt(variance))


def test_one_system_has_the_poisson_error_and_identical_systems_have_none():
    assert mean_cumulative_failures(Recurrences(TIMES, 0, 500)).standard_error == pytest.approx(
        np.sqrt(range(1, 8))
    )
    alike = Recurrences(np.tile(TIMES, 3), np.repeat(range(3), 7), [500] * 3)
    assert mean_cumulative_failures(alike).standard_error.tolist() == [0] * 7


@pytest.mark.parametrize(("end", "stopped"), [(500, False), (410, True)])
@pytest.mark.parametrize("size", [1, 1e-200, 1e200])
def test_one_system_has_closed_forms_at_any_magnitude(end, stopped, size):
    data = Recurrences(TIMES * size, 0, end * size, stopped)
    free = TIMES[: 7 - stopped]
    logs = np.log(end / free).sum()
    law = fit_power_law(data)
    tests = trend_tests(data)
    shape = 7 / logs
    assert law.shape == pytest.approx(
        (shape, *(stats.chi2.ppf([0.025, 0.975], 2 * len(free)) / 2 / logs)), rel=1e-4
    )
    assert law.scale.value / size == pytest.approx(end / 7 ** (1 / shape))
    assert law.current_mtbf.value / size == pytest.approx(end / 7 / shape)
    laplace = (free.mean() / end - 0.5) * np.sqrt(12 * len(free))
    assert tests["laplace"] == pytest.approx((laplace, 2 * stats.norm.cdf(laplace), False))
    assert tests["mil_hdbk_189"] == pytest.approx(
        (2 * logs, 2 * stats.chi2.sf(2 * logs, 2 * len(free)), False)
    )


def test_a_fleet_with_unequal_ends_maximises_the_likelihood():
    data = simulated(np.random.default_rng(2), [5, 60, 90, 200, 400], 50, 1.4)

    def loss(logs):
        scale, shape = np.exp(logs)
        return ((data.ends / scale) ** shape).sum() - np.log(
            shape / scale * (data.times / scale) ** (shape - 1)
        ).sum()

    best = optimize.minimize(
        loss, [4, 0], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
    )
    law = fit_power_law(data)
    assert [law.scale.value, law.shape.value] == pytest.approx(np.exp(best.x), rel=1e-6)


@pytest.mark.parametrize(
    ("ends", "stop_after"), [([1500], None), ([1], 12), ([200, 500, 900], None), ([1] * 4, 5)]
)
def test_a_constant_rate_is_called_a_trend_one_time_in_twenty(ends, stop_after):
    random = np.random.default_rng(3)
    results = [trend_tests(simulated(random, ends, 80, 1, stop_after)) for _ in range(1500)]
    for name in ("laplace", "mil_hdbk_189"):
        assert np.mean([tests[name].p_value < 0.05 for tests in results]) == pytest.approx(
            0.05, abs=0.017
        )


def test_scattered_gaps_mislead_laplace_but_not_lewis_robinson():
    logs = np.cumsum(np.random.default_rng(4).weibull(0.6, (1000, 80)), axis=1)
    results = [trend_tests(Recurrences(times, 0, times[-1], True)) for times in logs]
    assert np.mean([tests["laplace"].p_value < 0.05 for tests in results]) > 0.2
    assert np.mean([tests["lewis_robinson"].p_value < 0.05 for tests in results]) == pytest.approx(
        0.05, abs=0.02
    )


@pytest.mark.parametrize(
    ("ends", "stop_after"), [([300], None), ([1], 4), ([40, 90, 150, 220], None), ([1] * 3, 3)]
)
@pytest.mark.thorough
def test_intervals_cover_the_truth(ends, stop_after):
    random = np.random.default_rng(5)
    covered = []
    for _ in range(150):
        data = simulated(random, ends, 50, 1.5, stop_after)
        truth = (50, 1.5, 50 / 1.5 / (data.ends.max() / 50) ** 0.5)
        covered.append(
            [
                estimate.low < true < estimate.high
                for estimate, true in zip(fit_power_law(data, 0.8), truth, strict=True)
            ]
        )
    assert np.mean(covered, axis=0) == pytest.approx([0.8] * 3, abs=0.09)


def test_failures_only_at_the_end_have_no_estimate():
    with pytest.raises(ModelError, match="no finite estimate"):
        fit_power_law(Recurrences([9, 9], [1, 1], [4, 9]))
