"""Long-run rates of inspection and examination, against closed forms, quadrature and simulation."""

import numpy as np
import pytest
from scipy import integrate

from lcc_engine.ram.life.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
from lcc_engine.ram.policies.condition import condition_rates


def sampled(law, count=400_000, **policy):
    """The rates and their standard errors, by stepping each of many cycles through its checks."""
    random = np.random.default_rng(1)
    life = law.percentile_life(random.random(count))
    limit = policy.get("replace_at", np.inf)
    first = policy.get("inspect_every") or policy["examine_first"]
    end = np.minimum(life, limit)
    age = np.full(count, float(first))
    checks = np.zeros(count)
    found = np.zeros(count, bool)
    shows = life - policy.get("warning", 0) * (
        1 if policy.get("warning_is_fixed") else random.exponential(size=count)
    )
    going = np.flatnonzero(age < end - 1e-9)
    while going.size:
        checks[going] += 1
        if "inspect_every" in policy:
            hit = (age[going] >= shows[going]) & (random.random(going.size) < policy["detection"])
            following = age[going] + first
        else:
            sigma = np.sqrt(np.log(1 + policy["wear_error"] ** 2))
            measured = (
                age[going] / life[going] * random.lognormal(-(sigma**2) / 2, sigma, going.size)
            )
            hit = measured >= policy["wear_limit"] - 1e-10
            following = np.maximum(
                age[going] * policy["wear_limit"] / measured, age[going] + first / 10
            )
        found[going[hit]], end[going[hit]], age[going] = True, age[going[hit]], following
        going = going[~hit & (following < end[going] - 1e-9)]
    failed = ~found & (life < limit)
    rewards = np.array([failed, ~failed, checks])
    rates = rewards.mean(axis=1) / end.mean()
    return rates, (rewards - rates[:, None] * end).std(axis=1) / end.mean() / np.sqrt(count)


@pytest.mark.parametrize(("every", "warning"), [(0.5, 0.2), (0.01, 0.004), (3, 0.01), (1e-4, 5e-5)])
def test_a_fixed_warning_on_a_constant_rate_has_a_closed_form(every, warning):
    # The defect is caught if the failure would come within the warning after an inspection.
    inspections = 1 / np.expm1(every)
    caught = inspections * -np.expm1(-warning)
    length = 1 - inspections * (1 - np.exp(-warning) * (1 + warning))
    rates = condition_rates(
        Exponential(1), inspect_every=every, warning=warning, warning_is_fixed=True
    )
    assert rates == pytest.approx(np.array([1 - caught, caught, inspections]) / length, rel=1e-4)


def test_a_warning_longer_than_any_life_is_found_after_a_geometric_number_of_inspections():
    going_on = np.exp(-0.3) * 0.4
    length = -np.expm1(-0.3) / (1 - going_on)
    checks = np.exp(-0.3) / (1 - going_on)
    for fixed in (True, False):
        rates = condition_rates(
            Exponential(1), inspect_every=0.3, warning=np.inf, warning_is_fixed=fixed, detection=0.6
        )
        assert rates == pytest.approx([1, 0.6 * checks / length, checks / length], rel=1e-5)


def test_exact_examination_fails_only_units_that_do_not_reach_their_replacement():
    law = Weibull(1, 2.5)
    first = 0.4
    share = 0.95
    # Lives from first / share to 1.1 x first end before the second examination can be made.
    edges = [0, first, first / share, 1.1 * first, 1.1 * first / share, 9]
    lengths = [
        lambda life: life,
        lambda _: first,
        lambda life: life,
        lambda _: 1.1 * first,
        lambda life: share * life,
    ]
    masses = np.diff(law.unreliability(edges))
    length = sum(
        integrate.quad(lambda life, length=length: length(life) * law.density(life), low, high)[0]
        for length, low, high in zip(lengths, edges, edges[1:], strict=False)
    )
    right = np.array([[1, 0, 1, 0, 0], [0, 1, 0, 1, 1], [0, 1, 1, 2, 2]]) @ masses / length
    assert condition_rates(law, examine_first=first, wear_limit=share) == pytest.approx(
        right, rel=1e-5
    )


def test_checks_that_can_find_nothing_leave_age_replacement():
    law = Weibull(1000, 2.5)
    for policy in (
        {},
        {"inspect_every": 100, "warning": 50, "detection": 0},
        {"examine_first": 600},
    ):
        failures, replacements, _ = condition_rates(law, replace_at=493.047, **policy)
        assert 5 * failures + replacements == pytest.approx(0.00346204, rel=1e-5)
    failures, replacements, _ = condition_rates(law, examine_first=100, wear_limit=1)
    assert (failures, replacements) == pytest.approx((1 / law.mttf, 0), abs=1e-8)


@pytest.mark.parametrize(
    ("law", "policy"),
    [
        (Weibull(1, 2.5), {"inspect_every": 0.1, "warning": 0.15, "detection": 0.8}),
        (
            Weibull(1, 0.7, 0.2),
            {"inspect_every": 0.3, "warning": 0.7, "warning_is_fixed": True, "detection": 0.5},
        ),
        (Gamma(1, 3), {"inspect_every": 0.4, "warning": 0.5, "detection": 0.9, "replace_at": 2.4}),
        (Normal(1, 0.02), {"inspect_every": 0.33, "warning": 0.01, "detection": 1}),
        (Weibull(1, 3), {"examine_first": 0.3, "wear_limit": 0.8, "wear_error": 0.15}),
        (
            Lognormal(1, 0.8),
            {"examine_first": 0.5, "wear_limit": 0.9, "wear_error": 0.5, "replace_at": 1.5},
        ),
        (Exponential(1), {"examine_first": 0.02, "wear_limit": 0.9, "wear_error": 0.05}),
    ],
)
def test_rates_agree_with_sampled_cycles(law, policy):
    right, error = sampled(law, **policy)
    assert (np.abs(condition_rates(law, **policy) - right) < 4 * error).all()


def test_an_element_does_not_depend_on_its_batch():
    shapes = np.array([[0.8], [2], [6]])
    every = np.array([0.001, 0.3, np.inf, np.inf])
    policy = {"warning": 0.1, "detection": 0.7, "wear_limit": 0.8, "wear_error": 0.2}
    first = np.array([np.inf, np.inf, 0.2, 0.5])
    together = np.array(
        condition_rates(Weibull(1, shapes), inspect_every=every, examine_first=first, **policy)
    )
    for row, column in np.ndindex(3, 4):
        law = Weibull(1, shapes[row, 0])
        alone = condition_rates(
            law, inspect_every=every[column], examine_first=first[column], **policy
        )
        assert together[:, row, column].tolist() == list(alone)


def test_invalid_input_is_undefined():
    law = Weibull(1, [2, 2, 2, -1, 2])
    rates = condition_rates(
        law,
        inspect_every=[0, 1, 1, 1, 1],
        detection=[1, 2, 1, 1, 1],
        examine_first=[np.inf, np.inf, 1, np.inf, np.inf],
    )
    assert np.isnan(rates).tolist() == [[True, True, True, True, False]] * 3
