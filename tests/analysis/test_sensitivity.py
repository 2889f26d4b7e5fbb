"""Tornado, Morris and Sobol against closed forms. All figures are invented."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from SALib.analyze import sobol
from scipy import stats

import lcc_engine
from lcc_engine import CaseError
from lcc_engine.analysis.draws import work
from lcc_engine.statistics import sensitivity_indices as indices


def case_text(inputs, *formulas):
    """Alternatives A, B ... that each cost a formula, in year 0."""
    costs = (
        f'[alternatives.{name}.costs]\nall = {{ amount = "=({text}) * 1 EUR", year = 0 }}'
        for name, text in zip("ABC", formulas, strict=False)
    )
    return "\n".join(["[inputs]", inputs, *costs])


def uniform(names, low, high):
    law = f'{{ value = {(low + high) / 2}, low = {low}, high = {high}, distribution = "uniform" }}'
    return "".join(f"{name} = {law}\n" for name in names)


def figures(data, key):
    return {name: effect[key] for name, effect in data["inputs"].items()}


def sine(name):
    """There is no sine in the language; this series is within 1e-8 of it from -pi to pi."""
    return (
        "("
        + " + ".join(
            f"{(-1) ** n} * {name}^{2 * n + 1} / {math.factorial(2 * n + 1)}" for n in range(10)
        )
        + ")"
    )


MIXED = """
x = { value = 30, low = 20, high = 70 }
y = { value = 30, low = 20, high = 70, distribution = "pert" }
z = { value = 100, sd = 10, distribution = "normal" }
w = { value = 50, sd = 8, distribution = "lognormal" }
"""
ADDITIVE = case_text(MIXED, "x + 2 * y + z + w", "x + 3 * z + 500")
ISHIGAMI = case_text(
    uniform("xyz", -math.pi, math.pi), f"{sine('x')} * (1 + 0.1 * z^4) + 7 * {sine('y')}^2"
)


def test_sobol_of_an_additive_model_is_each_share_of_the_variance(load):
    data = load(ADDITIVE).sensitivity("sobol", samples=4096).to_dict()
    triangle = stats.triang(0.2, 20, 50).var()
    pert = stats.beta(1.8, 4.2, 20, 50).var()
    own = {"x": triangle, "y": 4 * pert, "z": 100, "w": 64}
    for found, variances in (
        (data["alternatives"]["A"], own),
        (data["difference"], own | {"x": 0, "z": 400}),
    ):
        shares = {name: variance / sum(variances.values()) for name, variance in variances.items()}
        assert figures(found, "first_order") == approx(shares, abs=0.005)
        assert figures(found, "total") == approx(shares, abs=0.005)
    assert data["difference"]["between"] == ["A", "B"]
    assert data["trustworthy"]


@pytest.mark.parametrize("second_order", [False, True])
def test_sobol_of_the_ishigami_function(load, second_order):
    first = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2
    second = 49 / 8
    joint = 0.01 * math.pi**8 * 8 / 225
    first, second, joint = np.array([first, second, joint]) / (first + second + joint)
    data = (
        load(ISHIGAMI)
        .sensitivity("sobol", samples=16_384, second_order=second_order)
        .to_dict()["alternatives"]["A"]
    )
    assert figures(data, "first_order") == approx({"x": first, "y": second, "z": 0}, abs=0.01)
    assert figures(data, "total") == approx({"x": first + joint, "y": second, "z": joint}, abs=0.01)
    pairs = {"".join(pair["between"]): pair["index"] for pair in data.get("second_order", [])}
    assert pairs == approx({"xz": joint, "xy": 0, "yz": 0} if second_order else {}, abs=0.015)


def test_errors_agree_with_salibs_bootstrap():
    x, y, z = (2 * indices.sobol_design(3, 1024, 1, True) - 1) * np.pi
    outputs = np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2
    singles, pairs = indices.sobol_indices(3, outputs, True)
    theirs = sobol.analyze(
        {"num_vars": 3, "names": list("xyz")}, outputs, num_resamples=600, seed=1
    )
    assert [single.first_order_error for single in singles] == approx(theirs["S1_conf"], rel=0.1)
    assert [single.total_error for single in singles] == approx(theirs["ST_conf"], rel=0.1)
    assert [pair.error for pair in pairs.values()] == approx(
        [theirs["S2_conf"][pair] for pair in pairs], rel=0.1
    )


Z = stats.norm.ppf(0.95)
SHAPE = math.log(1 + 0.16**2) ** 0.5
LOGNORMAL_ENDS = stats.lognorm(SHAPE, scale=50 * math.exp(-(SHAPE**2) / 2)).ppf([0.05, 0.95])


def test_morris_steps_evenly_between_the_tornados_ends_whatever_the_law(load):
    found = load(ADDITIVE).sensitivity("morris", samples=12).to_dict()["alternatives"]["A"]
    assert figures(found, "mu_star") == approx(
        {"x": 50, "y": 100, "z": 20 * Z, "w": np.ptp(LOGNORMAL_ENDS)}
    )
    assert figures(found, "sigma") == approx(dict.fromkeys("xyzw", 0), abs=1e-9)


SERIES = """
[costs]
fuel = { value = [10, 10, 20, 20, 40], low = [5, 5, 5, 5, 5], high = [20, 30, 30, 30, 40] }"""


def test_morris_steps_evenly_in_every_year_of_a_series(load):
    found = (
        load(SERIES)
        .sensitivity("morris", of="lcc.total")
        .to_dict()["alternatives"]["base"]["inputs"]["costs.fuel"]
    )
    assert (found["mu_star"], found["sigma"]) == approx((150 - 25, 0), abs=1e-9)


def test_the_range_of_a_series_is_shown_as_factors_of_its_total(load):
    assert (
        load(SERIES).sensitivity().tables["alternatives.base"]["Range"]["costs.fuel"]
        == "×0.25 to ×1.5"
    )
    early = (
        load("[costs]\nfuel = { by_year = { 0 = 60, 2 = 40 }, low = 0, high = 70 }")
        .sensitivity()
        .to_dict()
    )
    found = early["alternatives"]["base"]["inputs"]["costs.fuel"]
    assert (found["input_low"], found["input_high"]) == approx((0, 1.4))


def test_morris_of_a_linear_model_is_the_effect_across_each_range(load):
    linear = (
        load(case_text(uniform("xy", 10, 40), "2 * x - 3 * y"))
        .sensitivity("morris")
        .to_dict()["alternatives"]["A"]
    )
    assert figures(linear, "mu") == approx({"x": 60, "y": -90})
    assert figures(linear, "mu_star") == approx({"x": 60, "y": 90})
    assert figures(linear, "sigma") == approx({"x": 0, "y": 0}, abs=1e-9)


def test_morris_shows_an_interaction_as_spread(load):
    data = (
        load(case_text(uniform("xy", 0, 1), "x * y")).sensitivity("morris", samples=400).to_dict()
    )
    found = data["alternatives"]["A"]["inputs"]["x"]
    assert (found["mu_star"], found["sigma"]) == approx((0.5, np.linspace(0, 1, 4).std()), abs=0.05)
    assert found["mu_star_error"] == approx(1.96 * found["sigma"] / 20, rel=0.25)


def test_tornado_takes_declared_ranges_and_else_a_fifth(load):
    result = load(case_text(MIXED + "k = -10", "x + 2 * y + z + w + k", "250")).sensitivity()
    data = result.to_dict()
    moves = {
        "x": (-10, 40),
        "y": (-20, 80),
        "z": (-10 * Z, 10 * Z),
        "w": LOGNORMAL_ENDS - 50,
        "k": (-2, 2),
    }
    for name, (low, high) in moves.items():
        own = data["alternatives"]["A"]["inputs"][name]
        gap = data["difference"]["inputs"][name]
        assert (own["low"], own["high"], gap["low"], gap["high"]) == approx(
            (230 + low, 230 + high, 20 - low, 20 - high)
        )
    assert list(data["difference"]["inputs"])[:5] == ["y", "x", "z", "w", "k"]
    assert "2 inputs can change the choice alone: x and y." in result.finding


def test_tornado_ends_equal_runs_with_those_values(cases):
    case = lcc_engine.load(cases / "pumps.toml")
    for name, swing in (
        case.sensitivity(inputs=["tariff", "fitter", "study.discount_rate", "items.seal.mtbf"])
        .to_dict()["alternatives"]["premium"]["inputs"]
        .items()
    ):
        alone = (
            case.with_overrides({name: f"{swing['input_low']:.16e} {swing['unit']}"})
            .run()
            .to_dict()
        )
        assert swing["low"] == approx(alone["alternatives"]["premium"]["present_value"], rel=1e-12)


def test_an_assumed_range_stays_valid(load):
    found = (
        load(case_text("x = 10", "sqrt(x - 8.5)"))
        .sensitivity()
        .to_dict()["alternatives"]["A"]["inputs"]["x"]
    )
    assert (found["input_low"], found["low"], found["input_high"]) == approx((9, 0.5**0.5, 12))
    text = '[fleet]\nusage_rate = "22 h/day"\n[costs]\npower = "=fleet.usage * 1 [EUR/h]"'
    data = load(text).sensitivity(of="lcc.total").to_dict()["alternatives"]["base"]
    assert data["inputs"]["fleet.usage_rate"]["high"] == approx(5 * 8760)


def test_a_declared_end_that_is_undefined_is_warned_of(load):
    result = load(case_text("x = { value = 4, low = -1, high = 9 }", "sqrt(x)")).sensitivity()
    assert result.to_dict()["alternatives"]["A"]["inputs"]["x"]["low"] is None
    assert ["undefined at the low end of x" in warning.cause for warning in result.warnings] == [
        True
    ]


def test_sobol_without_ranges_takes_a_fifth_either_way(load):
    data = (
        load(case_text("x = 10\ny = 20", "x + y"))
        .sensitivity("sobol", inputs=["x", "y"], samples=1000)
        .to_dict()
    )
    assert data["samples"] == 1024
    assert figures(data["alternatives"]["A"], "total") == approx({"x": 0.2, "y": 0.8}, abs=0.01)


def test_of_watches_another_value_in_its_own_unit(cases):
    case = lcc_engine.load(cases / "pumps.toml")
    data = case.sensitivity(of="system.mtbf").to_dict()
    found = data["alternatives"]["standard"]
    assert (found["unit"], found["base"], data["difference"]["base"]) == (
        "h",
        approx(6000),
        approx(-9000),
    )
    assert (
        found["inputs"]["items.seal.mtbf"]["low"],
        found["inputs"]["fitter"]["swing"],
    ) == approx((4800, 0))
    bought = case.sensitivity(of="alternatives.premium.costs.acquisition").to_dict()["alternatives"]
    assert {name: drivers["base"] for name, drivers in bought.items()} == approx(
        {"premium": 14_000 * (4 + 6 / 1.06)}
    )


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_one_undefined_point_is_refused_rather_than_zeroing_the_indices(load, method):
    with pytest.raises(CaseError, match="square root of a negative number in some draws"):
        load(case_text(uniform("xy", -0.01, 9), "sqrt(x) + y")).sensitivity(method)


@pytest.mark.parametrize("method", ["tornado", "morris", "sobol"])
@pytest.mark.parametrize(
    "text",
    [
        case_text(uniform("x", 1, 9), "x * 0.1 * 3 / x"),
        case_text(uniform("x", 1e6, 9e6), "x * 0.1 * 3", "x * 0.3 + 1"),
        case_text(uniform("x", -9e6, 9e6), "x * 0.1 * 3", "x * 0.3 + 1"),
    ],
    ids=["cost", "gap", "gap of costs that are small as stated"],
)
def test_an_output_that_is_constant_but_for_rounding_does_not_vary(load, method, text):
    result = load(text).sensitivity(method, samples=64)
    data = result.to_dict()
    found = data["difference"] or data["alternatives"]["A"]
    assert "does not vary" in result.finding
    assert not found["varies"]
    assert (
        found["inputs"]["x"][{"tornado": "swing", "morris": "mu_star", "sobol": "total"}[method]]
        == 0
    )


@pytest.mark.parametrize(("method", "samples"), [("morris", 10), ("sobol", 4096)])
def test_seed_zero_repeats_on_any_number_of_threads(load, monkeypatch, method, samples):
    def run(threads, seed):
        monkeypatch.setattr(work, "cores", lambda: threads)
        return load(ISHIGAMI).sensitivity(method, samples=samples, seed=seed).to_dict()

    first = run(1, 0)
    assert first == run(2, 0)
    assert "seed 0" in " ".join(first["conventions"])
    assert first["alternatives"] != run(2, 1)["alternatives"]


@pytest.mark.parametrize(("method", "samples"), [("morris", 4), ("sobol", 16), ("sobol", 256)])
def test_a_small_sample_is_called_too_small(load, method, samples):
    result = load(ISHIGAMI).sensitivity(method, samples=samples)
    assert "too small to trust" in result.finding
    assert not result.to_dict()["trustworthy"]


def test_wide_errors_of_pairs_count_against_trust(load):
    data = load(ISHIGAMI).sensitivity("sobol", samples=1024, second_order=True).to_dict()
    assert max(pair["error"] for pair in data["alternatives"]["A"]["second_order"]) > 0.1
    assert not data["trustworthy"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "sobel"], "sobol"),
        (["--second-order"], "--method sobol"),
        (["--method", "sobol", "--samples", 1], "samples is 1"),
        (["--method", "sobol", "--samples", 4_000_000], "the limit is"),
        (["--input", "tarif"], "tariff"),
        (["--input", "study.years"], "cannot vary"),
        (["--of", "fleet.usage"], "total(fleet.usage)"),
        (["--of", "sytem.mtbf"], "system.mtbf"),
        (["--of", "1 / (tariff - tariff)"], "undefined"),
    ],
)
def test_bad_requests(lcc, cases, options, words):
    result = lcc(
        "sensitivity", cases / ("radar.toml" if 4_000_000 in options else "pumps.toml"), *options
    )
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--method", "morris", "--samples", 8],
        ["--method", "sobol", "--samples", 64, "--second-order"],
    ],
)
def test_each_method_prints_and_exports_even_for_one_input(lcc, cases, options):
    command = ["sensitivity", cases / "pumps.toml", "--input", "fitter", *options]
    assert "fitter moves the gap between premium and standard most" in lcc(*command).stdout
    assert lcc(*command, "--csv").stdout.count(",fitter,") == 3


def test_of_sees_attributes_that_no_earlier_analysis_needed(load):
    case = load('[items.seal]\nmass = "10 kg"\nquantity = 2\n[costs]\nrent = 900')
    case.sensitivity()
    found = case.sensitivity(of="sum(items.mass * items.quantity)").to_dict()["alternatives"][
        "base"
    ]
    assert figures(found, "swing") == approx({"items.seal.mass": 8, "items.seal.quantity": 8})


def test_a_runner_up_that_does_not_qualify_reverses_nothing(load):
    text = case_text("x = { value = 110, low = 50, high = 120 }", "100", "x")
    case = load(f'{text}\n[alternatives.B.decision]\nrequirements = ["1 > 2"]')
    assert case.sensitivity().to_dict()["decisive_inputs"] == []
    assert "no input can change the choice" in case.sensitivity().finding
    assert "B misses a requirement" in case.sensitivity("morris").finding
    assert "1 input can reverse its sign alone: x." in case.sensitivity(of="lcc.total").finding


@pytest.mark.parametrize(
    ("stated", "requirement", "note"),
    [
        (150, "lcc.total >= x * 1 EUR", "A misses a requirement"),
        (90, "lcc.total >= x * 1 EUR", "inputs. The gap is"),
        (90, "x < 200", "inputs. The gap is"),
        (250, "lcc.total >= x * 1 EUR", "A and B each miss a requirement"),
    ],
)
def test_an_input_that_decides_a_requirement_changes_the_choice(load, stated, requirement, note):
    text = case_text(f"x = {{ value = {stated}, low = 80, high = 260 }}", "100", "200")
    finding = load(f'{text}\n[decision]\nrequirements = ["{requirement}"]').sensitivity().finding
    assert note in finding
    assert "1 input can change the choice alone: x." in finding


def test_a_third_alternative_can_change_the_choice(load):
    result = load(
        case_text("x = { value = 300, low = 50, high = 400 }", "100", "200", "x")
    ).sensitivity()
    assert result.to_dict()["decisive_inputs"] == ["x"]


def test_yearly_money_is_reduced_to_its_present_value(load):
    case = load("[costs]\na = 100\nb = 10")
    with pytest.raises(CaseError) as raised:
        case.sensitivity(of="costs.a + costs.b")
    assert '--of "pv(costs.a + costs.b)"' in raised.value.problems[0].remedy
    found = case.sensitivity(of="pv(costs.a + costs.b)").to_dict()["alternatives"]["base"]
    assert found["base"] == approx(110 * (1 - 1.1**-5) / 0.1)


def test_tornado_charts_start_with_the_gap(load):
    gap, first = (
        load(case_text(uniform("xy", 10, 40), "2 * x - y", "100"))
        .sensitivity()
        .presentation.charts()
    )
    assert (gap.name, first.name) == ("difference", "alternatives.A")
    assert (gap.layout, gap.base, gap.categories) == ("overlaid", approx(75), ["x", "y"])
    assert [(bars.name, bars.values) for bars in gap.sets] == [
        ("Input low", approx([105, 60])),
        ("Input high", approx([45, 90])),
    ]
    assert "(EUR)" in gap.axis.title


def test_a_chart_keeps_the_twelve_strongest_inputs(load):
    (chart,) = (
        load("[costs]\n" + "\n".join(f"c{size} = {size}" for size in range(100, 115)))
        .sensitivity(of="lcc.total")
        .presentation.charts()
    )
    assert chart.categories == [f"costs.c{size}" for size in range(114, 102, -1)]


@pytest.mark.parametrize(
    ("method", "expected"), [("morris", [60, 30, 0, 0]), ("sobol", [0.8, 0.2, 0.8, 0.2])]
)
def test_morris_and_sobol_charts_carry_errors(load, method, expected):
    (chart,) = (
        load(case_text(uniform("xy", 10, 40), "2 * x - y"))
        .sensitivity(method)
        .presentation.charts()
    )
    assert [value for bars in chart.sets for value in bars.values] == approx(expected, abs=0.005)
    assert (chart.layout, len(chart.sets[0].errors)) == ("grouped", 2)


def test_the_chief_figures_are_attributes(load):
    # B costs 10 more than A. A fifth of x or of y closes that gap, and a fifth of z does not.
    case = load(case_text("x = 100\ny = 105\nz = 5", "x", "y + z"))
    tornado = case.sensitivity()
    assert tornado.decisive_inputs == ["x", "y"]
    assert tornado.trustworthy is True
    few_samples = case.sensitivity("sobol", samples=8)
    assert few_samples.decisive_inputs is None
    assert few_samples.trustworthy is False


def test_a_series_that_is_undefined_in_year_zero_has_a_swing(load):
    falling = '{ value = "=100 EUR / year", low = "=90 EUR / year", high = "=120 EUR / year" }'
    result = load(f'[inputs]\nx = {falling}\n[costs]\nall = "=x"').sensitivity(inputs="x")
    swing = result.to_dict()["alternatives"]["base"]["inputs"]["x"]
    present_value = sum(100 / year / 1.1**year for year in range(1, 6))
    assert (swing["input_low"], swing["input_high"]) == approx((0.9, 1.2))
    assert swing["swing"] == approx(0.3 * present_value)
