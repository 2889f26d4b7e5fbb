"""Fits against published values, closed forms and simulation. Unsourced data are invented."""

import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from lcc_engine.errors import ModelError
from lcc_engine.ram.fitting import DISTRIBUTIONS, LifeData, fit_life
from lcc_engine.ram.fitting.goodness import goodness_of_fit
from lcc_engine.ram.fitting.survival import survival_curve
from lcc_engine.ram.life import distributions as life

INF = np.inf
ELEVEN = np.array([17, 21, 33, 37, 39, 42, 56, 98, 129, 132, 140.0])
HEAVY = LifeData([1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, INF], [1, 1, 1, 1, 1, 100])
# Exact, running, left-censored and interval records, some with counts or a late entry.
MIXED = np.array(
    [
        [61, 70, 74, 82, 95, 104, 131, 170, 90, 150, 0, 80, 110],
        [61, 70, 74, 82, 95, 104, 131, 170, INF, INF, 75, 100, 140],
        [1, 2, 2, 3, 3, 2, 1, 1, 4, 2, 2, 5, 3],
        [0, 0, 0, 65, 0, 0, 100, 0, 70, 0, 0, 60, 0],
    ]
)
LAWS = {
    "exponential": lambda mean: life.Exponential(1 / mean),
    "weibull": life.Weibull,
    "weibull3": life.Weibull,
    "gamma": life.Gamma,
    "lognormal": life.Lognormal,
}


def censored(lives, limit):
    return LifeData(np.minimum(lives, limit), np.where(lives <= limit, lives, INF))


def plain_log_likelihood(distribution, values):
    lower, upper, count, entry = MIXED
    if distribution == "normal":
        density = stats.norm.pdf(lower, *values)
        after, beyond, entered = (
            np.where(ages > 0, stats.norm.sf(ages, *values), 1) for ages in (lower, upper, entry)
        )
    else:
        law = LAWS[distribution](*values)
        density = law.density(lower)
        (after, beyond, entered) = map(law.reliability, (lower, upper, entry))
    with np.errstate(divide="ignore"):  # a search may try a location beyond the first failure
        return count @ np.log(np.where(lower == upper, density, after - beyond) / entered)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_every_kind_of_record_gives_the_maximum_of_the_plain_likelihood(distribution):
    fit = fit_life(LifeData(*MIXED), distribution)
    values = np.array(list(fit.parameters.values()))
    assert fit.log_likelihood == pytest.approx(plain_log_likelihood(distribution, values), abs=1e-8)
    search = optimize.minimize(
        lambda ratios: -plain_log_likelihood(distribution, values * ratios),
        np.full(len(values), 0.9),
        method="Nelder-Mead",
        options={"xatol": 1e-7},
    )
    assert search.x == pytest.approx(1, rel=1e-5)
    size = len(values)
    assert fit.aicc == pytest.approx(
        2 * search.fun + 2 * size + 2 * size * (size + 1) / (31 - size - 1)
    )


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_times_of_any_magnitude_fit_alike(distribution, factor):
    plain, scaled = (
        fit_life(LifeData(*MIXED * [[unit], [unit], [1], [unit]]), distribution)
        for unit in (1, factor)
    )
    for name, value in plain.estimates.items():
        assert scaled.estimates[name] / (
            1 if name in ("shape", "sigma") else factor
        ) == pytest.approx(value, rel=1e-5)
    assert np.divide(scaled.interval("b10"), factor) == pytest.approx(
        plain.interval("b10"), rel=1e-3
    )


def test_a_tight_cluster_far_from_zero_keeps_its_spread():
    for distribution in ("normal", "lognormal", "gamma"):
        law = fit_life(LifeData(1e6 + ELEVEN), distribution).law
        assert np.sqrt(law.variance) == pytest.approx(ELEVEN.std(), rel=1e-3)


def test_normal_intervals_match_student_chi_square_and_noncentral_t():
    times = ELEVEN + 500
    fit = fit_life(LifeData(times), "normal")
    mean = times.mean()
    sd = times.std(ddof=1)
    tails = [0.975, 0.025]
    error = sd / np.sqrt(11)
    assert fit.interval("mean") == pytest.approx(
        mean - stats.t.ppf(tails, 10) * error, abs=0.01 * error
    )
    assert fit.interval("sd") == pytest.approx(
        sd * np.sqrt(10 / stats.chi2.ppf(tails, 10)), rel=0.005
    )
    factors = stats.nct.ppf(tails, 10, stats.norm.ppf(0.9) * np.sqrt(11))
    assert fit.interval("b10") == pytest.approx(mean - factors * error, abs=0.05 * error)


def test_exponential_intervals_are_chi_square():
    assert fit_life(LifeData(ELEVEN), "exponential").interval("mean", 0.9) == pytest.approx(
        2 * 744 / stats.chi2.ppf([0.95, 0.05], 22)
    )
    assert fit_life(HEAVY, "exponential").interval("mean", 0.9) == pytest.approx(
        2 * 615 / stats.chi2.ppf([0.95, 0.05], [12, 10])
    )


@pytest.mark.parametrize(
    ("distribution", "units", "share_seen", "name"),
    [("weibull", 6, 1, "shape"), ("weibull", 150, 0.06, "mttf"), ("gamma", 8, 1, "b10")],
)
@pytest.mark.thorough
def test_intervals_cover_the_truth_at_their_stated_rate(distribution, units, share_seen, name):
    random = np.random.default_rng(1)
    law = LAWS[distribution](100, 2)
    trials = 250
    truth = {"shape": 2, "mttf": law.mttf, "b10": law.percentile_life(0.1)}[name]
    samples = (
        censored(law.percentile_life(random.random(units)), law.percentile_life(share_seen))
        for _ in range(trials)
    )
    low, high = np.transpose([fit_life(data, distribution).interval(name, 0.8) for data in samples])
    # Each side on its own: the uncorrected profile misses mostly on one.
    for misses in (np.mean(low > truth), np.mean(high < truth)):
        assert misses == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / trials))


def test_scores_give_the_exact_law_of_a_normal_sample():
    times = ELEVEN + 500
    drawn = fit_life(LifeData(times), "normal").at_scores(
        *np.random.default_rng(1).normal(size=(2, 200_000))
    )
    sd = times.std(ddof=1)
    tails = np.array([0.025, 0.1, 0.9, 0.975])
    assert np.quantile(drawn["sd"], tails) == pytest.approx(
        sd * np.sqrt(10 / stats.chi2.isf(tails, 10)), rel=0.01
    )
    students = (np.quantile(drawn["mean"], tails) - times.mean()) / (sd / np.sqrt(11))
    assert students == pytest.approx(stats.t.ppf(tails, 10), rel=0.05)


def test_scores_keep_what_heavily_censored_data_do_know():
    """The scale is vague, but 5 of 105 failed by age 6: draws must match Jeffreys' interval."""
    drawn = life.Weibull(
        **fit_life(HEAVY).at_scores(*np.random.default_rng(1).normal(size=(2, 50_000)))
    )
    tails = [0.05, 0.95]
    assert np.quantile(drawn.unreliability(6), tails) == pytest.approx(
        stats.beta.ppf(tails, 5.5, 100.5), rel=0.06
    )


@pytest.mark.parametrize(
    ("data", "distribution"),
    [(LifeData(*MIXED), "weibull3")]
    + [
        (data, name)
        for data in (HEAVY, LifeData([100, 900], [100, INF], [1, 20]))
        for name in DISTRIBUTIONS
        if name != "weibull3"
    ],
)
def test_scores_start_at_the_estimate_and_stay_valid(data, distribution):
    fit = pickle.loads(pickle.dumps(fit_life(data, distribution)))
    size = len(fit.parameters)
    build = LAWS.get(distribution, life.Normal)
    drawn = fit.at_scores(*np.meshgrid(*[np.linspace(-6, 6, 7)] * size, sparse=True, indexing="ij"))
    assert {name: values[(3,) * size] for name, values in drawn.items()} == pytest.approx(
        fit.parameters
    )
    means = build(**drawn).mttf
    assert np.isfinite(means).all()
    assert (np.diff(means[(slice(None), *(3,) * (size - 1))]) >= 0).all()


@pytest.mark.parametrize(
    ("records", "distribution", "reason"),
    [
        (([5, 9], INF), "exponential", "no failures"),
        (([5, 5, 5],), "weibull", "all equal"),
        (([5],), "gamma", "only one time"),
        (([3, 4, 9], [INF, INF, 9]), "lognormal", "only at its longest"),
        (([0, 10], [10, 20]), "normal", "agree with one age"),
        (([0, 0], [10, 20]), "exponential", "seen working"),
        # A smaller share had failed at the later inspection.
        (([0, 10, 0, 20], [10, INF, 20, INF], [6, 4, 3, 7]), "weibull", "no maximum"),
        ((ELEVEN,), "weibull3", "nears the first failure"),
        (([20, 70, 85, 92, 96, 100],), "weibull3", "location of zero"),
        (([5, 0],), "weibull", "zero, in record 2"),
        (([5, np.nan],), "weibull", "not a finite number"),
        (([5, 6], [5, 6, 7]), "weibull", "one length"),
        (([5, 6],), "weibul", "cannot be fitted"),
    ],
)
def test_data_without_an_estimate_are_refused_with_the_reason(records, distribution, reason):
    with pytest.raises(ModelError, match=reason):
        fit_life(LifeData(*records), distribution)


def test_the_test_of_fit_keeps_its_level_under_censoring_and_rejects_a_wrong_law():
    random = np.random.default_rng(1)
    samples = [
        censored(100 * random.weibull(2.5, 60), random.uniform(0, 200, 60)) for _ in range(150)
    ]
    right = [goodness_of_fit(fit_life(data)).p_value for data in samples]
    assert stats.kstest(right, "uniform").pvalue > 0.01
    assert (
        np.median([goodness_of_fit(fit_life(data, "exponential")).p_value for data in samples[:20]])
        < 0.001
    )


def test_kaplan_meier_matches_scipy():
    random = np.random.default_rng(1)
    data = censored(np.ceil(20 * random.weibull(2, 40)), np.ceil(random.uniform(0, 25, 40)))
    expected = stats.ecdf(stats.CensoredData.right_censored(data.lower, data.running)).sf
    with pytest.warns(RuntimeWarning):
        limits = expected.confidence_interval(0.9, method="log-log")
    curve = survival_curve(data, 0.9)
    for ours, theirs in (
        (curve.surviving, expected),
        (curve.low, limits.low),
        (curve.high, limits.high),
    ):
        assert ours == pytest.approx(theirs.evaluate(curve.times), nan_ok=True)


def test_a_late_entry_is_not_at_risk_before_it():
    curve = survival_curve(LifeData([2, 5, 6, 8], [2, 5, 6, INF], entry=[0, 0, 2, 5.5]))
    assert curve.surviving == pytest.approx([1 / 2, 1 / 4, 1 / 8])


def test_turnbull_pools_inspections_that_disagree():
    """With one inspection a unit, it is the isotonic regression of 2, 6, 4 and 9 failed in 10."""
    ages = np.arange(1, 5)
    failed = np.array([2, 6, 4, 9])
    curve = survival_curve(
        LifeData([0, 0, 0, 0, *ages], [*ages, *[INF] * 4], [*failed, *(10 - failed)])
    )
    assert dict(zip(curve.times, curve.surviving, strict=True)) == pytest.approx(
        {1: 0.8, 2: 0.5, 4: 0.1}, abs=1e-6
    )
    assert np.isnan(curve.low).all()
