"""Cost risk against closed forms and scipy.stats. All figures are invented."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import lcc_engine
from lcc_engine import CaseError
from lcc_engine.analysis.draws import work
from lcc_engine.analysis.draws.monte_carlo import MonteCarlo
from lcc_engine.model.evaluation.batch import Batch
from lcc_engine.statistics.summaries import probability_error


def normal(mean, sd):
    return f'{{ value = {mean}, sd = {sd}, distribution = "normal" }}'


def duel(inputs, first, second, rest=""):
    """Two alternatives that each cost a formula, in year 0."""
    costs = (
        f'[alternatives.{name}.costs]\nall = {{ amount = "=({text}) * 1 EUR", year = 0 }}'
        for name, text in (("A", first), ("B", second))
    )
    return "\n".join(["[inputs]", inputs, *costs, rest])


def correlated(*pairs):
    return (
        "[risk]\ncorrelations = ["
        + ", ".join(f'{{ between = ["{a}", "{b}"], rank = {rank} }}' for a, b, rank in pairs)
        + "]"
    )


def draws_of(case, *names, method="latin"):
    """Alternatives x names, for each draw."""
    nodes = [design.node(name) for design in case.model.alternatives.values() for name in names]
    return [values[:, 0] for values in MonteCarlo(case.model, 20_000, 1, method).series(nodes)]


def normal_loss(gap, sd):
    """The mean of the negative part of a normal gap."""
    return sd * stats.norm.pdf(gap / sd) - gap * stats.norm.sf(gap / sd)


NORMALS = duel(
    f"x = {normal(1000, 120)}\ny = {normal(1050, 50)}\nshared = {normal(5000, 160)}",
    "x + shared",
    "y + shared",
)


@pytest.mark.parametrize("method", ["latin", "sobol"])
def test_normal_inputs_match_closed_forms(load, method):
    data = load(NORMALS).risk(samples=65_536, method=method).to_dict()
    first, second = data["alternatives"].values()
    law = stats.norm(6000, 200)
    assert (first["mean"], first["sd"]) == approx((6000, 200), abs=1.5)
    assert first["mean_error"] == approx(1.96 * 200 / 256, rel=0.01)
    assert (first["point_estimate"], first["point_percentile"]) == approx((6000, 0.5), abs=0.005)
    for key, value in first["percentiles"].items():
        share = int(key) / 100
        error = 1.96 * (share * (1 - share) / 65_536) ** 0.5 / law.pdf(law.ppf(share))
        assert value == approx(law.ppf(share), abs=1.5 * error)
        assert first["percentile_errors"][key] == approx(error, rel=0.25)
    assert first["probability_preferred"] == approx(stats.norm.cdf(50 / 130), abs=0.004)
    assert first["probability_preferred"] + second["probability_preferred"] == approx(1)
    assert data["evpi"] == first["expected_regret"] == approx(normal_loss(50, 130), rel=0.01)
    assert second["expected_regret"] == approx(50 + normal_loss(50, 130), rel=0.01)
    assert data["inputs"]["x"]["evppi"] == approx(normal_loss(50, 120), rel=0.02)
    assert data["inputs"]["y"]["evppi"] == approx(normal_loss(50, 50), rel=0.08)
    assert data["inputs"]["shared"]["evppi"] == 0


def test_an_input_is_worth_knowing_for_what_it_says_about_a_correlated_one(load):
    text = duel(
        f"x = {normal(1000, 100)}\nhint = {normal(9, 1)}",
        "x + 0 * hint",
        "1020",
        correlated(("x", "hint", 0.6)),
    )
    found = load(text).risk(samples=40_000).to_dict()["inputs"]["hint"]["evppi"]
    assert found == approx(normal_loss(20, 100 * 2 * np.sin(np.pi * 0.6 / 6)), rel=0.03)


def test_with_an_effectiveness_regret_is_at_the_leaders_effectiveness(load):
    rest = "[alternatives.A.decision]\neffectiveness = 0.8\n"
    rest += "[alternatives.B.decision]\neffectiveness = 0.4"
    data = load(duel(f"x = {normal(1000, 100)}", "x", "520", rest)).risk().to_dict()
    assert data["alternatives"]["A"]["probability_preferred"] == approx(
        stats.norm.cdf(0.4), abs=1e-3
    )
    assert data["evpi"] == approx(normal_loss(40, 100), rel=1e-3)


def test_an_effectiveness_below_zero_is_never_priced_as_a_gain(load):
    rest = "[alternatives.A.decision]\neffectiveness = 1\n"
    rest += '[alternatives.B.decision]\neffectiveness = "=x - 2"'
    with pytest.raises(CaseError, match=r"effectiveness is -.* in some draws"):
        load(duel("x = { value = 2.5, low = 1, high = 2.9 }", "100", "100", rest)).risk()


def test_chance_of_meeting_each_requirement(load):
    rest = '[decision]\nrequirements = ["lcc.total <= 1100 EUR", "y >= 0.25"]'
    inputs = f"x = {normal(1000, 100)}\n"
    inputs += 'y = { value = 0.5, low = 0, high = 1, distribution = "uniform" }'
    data = load(duel(inputs, "x", "2000", rest)).risk(method="sobol", samples=16_384).to_dict()
    first, second = data["alternatives"].values()
    both = stats.norm.cdf(1) * 0.75
    assert [requirement["probability"] for requirement in first["requirements"]] == approx(
        [stats.norm.cdf(1), 0.75], abs=1e-3
    )
    assert (first["probability_feasible"], first["probability_preferred"]) == approx(
        (both, both), abs=1e-3
    )
    assert data["probability_none_feasible"] == approx(1 - both, abs=1e-3)
    assert (second["probability_preferred"], second["expected_regret"]) == (0, None)


def test_yearly_bands_and_one_quantile_for_a_series(load):
    data = (
        load(f"[costs]\nfuel = {normal([100, 0, 300, 400, 500], 10)}")
        .risk()
        .to_dict()["alternatives"]["base"]
    )
    means = np.array([0, 100, 0, 300, 400, 500])
    assert data["by_year"]["mean"] == approx(means, abs=0.01)
    for key in ("10", "50", "90"):
        assert data["by_year"][key] == approx(
            means + (means > 0) * 10 * stats.norm.ppf(int(key) / 100), abs=0.02
        )
    assert data["sd"] == approx(10 * sum(1.1**-year for year in (1, 3, 4, 5)), rel=2e-3)


SHAPE = np.log(1 + 0.3**2) ** 0.5
LAWS = {
    "value = 3, low = 2, high = 7": stats.triang(0.2, 2, 5),
    "value = 2, low = 2, high = 7": stats.triang(0, 2, 5),
    "value = 7, low = 2, high = 7": stats.triang(1, 2, 5),
    'value = 3, low = 2, high = 7, distribution = "uniform"': stats.uniform(2, 5),
    'value = 3, low = 2, high = 7, distribution = "pert"': stats.beta(1.8, 4.2, 2, 5),
    'value = 7, low = 2, high = 7, distribution = "pert"': stats.beta(5, 1, 2, 5),
    'value = [3, 3, 3, 3, 6], low = 2, high = 7, distribution = "pert"': stats.beta(4.2, 1.8, 2, 5),
    'value = -3, sd = 2, distribution = "normal"': stats.norm(-3, 2),
    'value = 10, sd = 3, distribution = "lognormal"': stats.lognorm(SHAPE, scale=10 / 1.09**0.5),
}
TRUNCATED = {
    'items.seal.mtbf = { value = "900 h", sd = "600 h", distribution = "normal" }': stats.truncnorm(
        -1.5, np.inf, 900, 600
    ),
    'items.seal.reliability = { value = 0.6, sd = 0.4, distribution = "normal" }': stats.truncnorm(
        -1.5, 1, 0.6, 0.4
    ),
}
QUANTILES = np.concatenate([[1e-7], np.linspace(0.001, 0.999, 301), [1 - 1e-7]])


def at_quantiles(case):
    (variable,) = variables = case.model.variables.uncertain()
    node = variable.bindings[0].node
    return (
        Batch(case.model, [node], variables, variables)(QUANTILES[None])(node)[:, 0, -1]
        / variable.unit.scale
    )


@pytest.mark.parametrize(
    ("text", "law"),
    [*((f"inputs.x = {{ {text} }}", law) for text, law in LAWS.items()), *TRUNCATED.items()],
)
def test_each_distribution_matches_scipy(load, text, law):
    assert at_quantiles(load(text)) == approx(law.ppf(QUANTILES), rel=1e-8, abs=1e-9)


def test_a_truncated_lognormal_matches_scipy(load):
    law = stats.lognorm(SHAPE, scale=0.8 / 1.09**0.5)
    case = load('items.seal.reliability = { value = 0.8, sd = 0.24, distribution = "lognormal" }')
    assert at_quantiles(case) == approx(law.ppf(QUANTILES * law.cdf(1)), rel=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        "low = 4, high = 4",
        'low = 4, high = 4, distribution = "pert"',
        'sd = 0, distribution = "lognormal"',
    ],
)
def test_a_range_without_width_gives_the_value(load, law):
    assert (at_quantiles(load(f"inputs.x = {{ value = 4, {law} }}")) == 4).all()


def test_a_range_in_another_currency_follows_the_drawn_exchange_rate(load):
    text = """
        [study]
        currency = "EUR"
        years = 1
        discount_rate = "0 %"
        exchange.GBP = { value = 1.2, low = 1, high = 2, distribution = "uniform" }
        [costs]
        fee = { value = "100 GBP", low = "70 GBP", high = "190 GBP" }
    """
    data = load(text).risk(method="sobol").to_dict()["alternatives"]["base"]
    price = stats.triang(0.25, 70, 120)
    rate = stats.uniform(1, 1)
    assert (data["mean"], data["sd"]) == approx(
        (180, (price.moment(2) * rate.moment(2) - 180**2) ** 0.5), rel=1e-3
    )


THREE = f"""x = {{ value = 3, low = 2, high = 7 }}
y = {{ value = 9, sd = 4, distribution = "lognormal" }}
z = {normal(9, 1)}"""


@pytest.mark.parametrize(
    ("method", "rank"), [("latin", 0.7), ("sobol", -0.5), ("latin", 1), ("latin", -1)]
)
def test_rank_correlation_is_achieved_and_keeps_the_margins(load, method, rank):
    case = load(duel(THREE, "x + y", "z", correlated(("x", "y", rank))))
    x, y, z, *_ = draws_of(case, "x", "y", "z", method=method)
    assert stats.spearmanr(x, y).statistic == approx(rank, abs=0.008)
    assert stats.spearmanr(x, z).statistic == approx(0, abs=0.02)
    assert stats.kstest(x, stats.triang(0.2, 2, 5).cdf).pvalue > 0.05


def test_bare_names_pair_up_within_each_alternative(load):
    own = "".join(f"[alternatives.{name}.inputs]\n{THREE}\n" for name in "AB")
    ranks = stats.spearmanr(
        draws_of(load(duel("", "x + y", "z", own + correlated(("x", "y", 0.8)))), "x", "y"), axis=1
    )
    assert ranks.statistic == approx(np.kron(np.eye(2), [[1, 0.8], [0.8, 1]]), abs=0.02)


def test_a_latin_hypercube_has_one_draw_in_each_stratum(load):
    quantiles = MonteCarlo(load(NORMALS).model, 500, 1).sampler(0)
    assert (np.sort((quantiles * 500).astype(int)) == np.arange(500)).all()


def test_a_shared_input_takes_one_draw_even_if_only_one_alternative_limits_it(load):
    inputs = 'life = { value = "900 h", sd = "600 h", distribution = "normal" }'
    case = load(
        duel(
            inputs,
            "items.seal.failures",
            "life / 1 h",
            '[alternatives.A.items.seal]\nmtbf = "=life"',
        )
    )
    first, second = draws_of(case, "life")
    assert (first == second).all()
    assert [warning.cause for warning in case.risk().warnings if "life" in warning.cause] == [
        "life must be above zero, so its normal distribution is truncated by 6.7 %"
    ]


def test_drawn_values_give_the_same_costs_when_set_from_outside(cases):
    case = lcc_engine.load(cases / "radar.toml")
    draws = MonteCarlo(case.model, 3, 1)
    costs = [design.node("lcc.present_value") for design in case.model.alternatives.values()]
    (outcome,) = draws.outcomes(
        [*costs, *(variable.bindings[0].node for variable in draws.variables)]
    )
    for draw in range(3):
        values = {
            variable: outcome.numbers(variable.bindings[0].node)[draw] / variable.unit.scale
            for variable in draws.variables
        }
        alone = case.with_overrides(
            {variable.name: f"{value:.16e} {variable.unit}" for variable, value in values.items()}
        )
        expected = [
            figures["present_value"] for figures in alone.run().to_dict()["alternatives"].values()
        ]
        assert [outcome.numbers(node)[draw] for node in costs] == approx(expected, rel=1e-12)


def test_a_normal_that_goes_below_zero_is_warned_of(load):
    (warning,) = load(f"[costs]\nfee = {normal(100, 100)}").risk().warnings
    assert "costs.fee is below zero in 15.9 % of the draws" in warning.cause


@pytest.mark.parametrize(
    ("more", "cost", "cause"),
    [
        (
            '[items.seal]\nmtbf = "=x * 1 h"',
            "total(items.seal.failures)",
            r"items\.seal\.mtbf is -.* h in some draws, but must",
        ),
        ("", "sqrt(x)", "square root of a negative number in some draws"),
        ("", "1 / max(x, 0)", "divides by zero in some draws"),
        (
            'y = { value = 2, low = "=x - 1", high = 3 }',
            "y",
            "y has a value outside its low and high in some draws",
        ),
        (
            'y = { value = "=x", low = 0, high = 3 }',
            "y",
            "y has a value outside its low and high in some draws",
        ),
        (
            'y = { value = 2, sd = "=x", distribution = "normal" }',
            "y",
            "y has a negative sd in some draws",
        ),
        (
            'y = { value = "=x", sd = 1, distribution = "lognormal" }',
            "y",
            "y is lognormal, but not above zero in some draws",
        ),
    ],
)
def test_other_impossible_draws_are_refused_with_their_cause(load, more, cost, cause):
    with pytest.raises(CaseError, match=cause):
        load(duel(f"x = {normal(2, 1)}\n{more}", cost, "5")).risk()


@pytest.mark.parametrize(
    ("inputs", "pairs", "cause"),
    [
        ("w = { value = 3, low = 5, high = 2 }", [], "has its low above its high"),
        ("w = { value = 9, low = 2, high = 5 }", [], "has a value outside its low and high"),
        (
            "",
            [("x", "y", 0.9), ("y", "z", 0.9), ("x", "z", -0.9)],
            "between x, y, z cannot hold together",
        ),
        ("", [("x", "y", 0.9), ("y", "z", 0.9)], "between x, y, z cannot hold together"),
        ("", [("x", "y", 0.2), ("y", "x", 0.3)], "x and y have two correlations"),
        ("", [("x", "x", 0.2)], "needs two different names"),
        ("", [("x", "inputs.x", 0.2)], "needs two different names"),
        ("", [("x", "yy", 0.2)], "yy, which is not a stated number"),
        ("w = 1", [("x", "w", 0.2)], "w, which is not uncertain"),
        ("", [("x", "y", 1.2)], "rank"),
    ],
)
def test_bad_ranges_and_correlations(problems, inputs, pairs, cause):
    (problem,) = problems(duel(f"{THREE}\n{inputs}", "x + y", "z", correlated(*pairs)))
    assert cause in problem.cause
    assert problem.line


@pytest.mark.parametrize(
    "option", [("--samples", 1), ("--samples", 10**9), ("--seed", -1), ("--method", "latn")]
)
def test_bad_settings(lcc, write, option):
    result = lcc("risk", write(NORMALS), *option)
    assert (result.exit_code, result.stdout) == (2, "")
    assert str(option[1]) in result.stderr


def test_a_cost_that_does_not_vary_is_reported_as_that(load):
    result = load(duel(THREE, "x * 0.1 * 3 / x", "9 + y + z")).risk()
    first = result.to_dict()["alternatives"]["A"]
    assert (first["varies"], first["sd"], first["point_percentile"]) == (False, 0, None)
    assert "does not vary" in result.finding
    assert (
        "Nothing in the case is uncertain"
        in load("[costs]\nrent = 900").risk(method="sobol").finding
    )


def test_a_tie_is_shared_and_its_rounding_is_worth_nothing(load):
    result = load(duel(THREE, "x * 0.1 * 3 + y", "y + x * 0.3")).risk()
    data = result.to_dict()
    assert [figures["probability_preferred"] for figures in data["alternatives"].values()] == [
        0.5,
        0.5,
    ]
    assert data["evpi"] == 0
    assert "information" not in result.finding


def test_too_few_draws_and_a_wild_mean_are_called_out(load):
    assert "too few to trust" in load(NORMALS).risk(samples=50).finding
    assert "extreme draws" in load(duel(f"x = {normal(1, 1)}", "1 / x^2", "5")).risk().finding


@pytest.mark.parametrize("wins", [0, 30, 200])
def test_the_error_of_a_probability_is_wilsons(wins):
    interval = stats.binomtest(wins, 200).proportion_ci(method="wilson")
    assert probability_error(wins / 200, 200) == approx(
        np.abs(np.array(interval) - wins / 200).max()
    )


@pytest.mark.parametrize("method", ["latin", "sobol"])
def test_a_seed_gives_one_result_on_any_number_of_threads(load, monkeypatch, method):
    def run(threads, seed):
        monkeypatch.setattr(work, "cores", lambda: threads)
        return load(NORMALS).risk(samples=40_000, seed=seed, method=method).to_dict()

    first = run(1, 0)
    assert first == run(2, 0)
    assert first["seed"] == 0
    assert first["evpi"] != run(2, 1)["evpi"]


def test_the_command_prints_the_seed_and_every_table(lcc, cases):
    result = lcc("risk", cases / "radar.toml", "--samples", 1000, "--seed", 0, "--by-year")
    printed = " ".join(result.stdout.split())
    for words in (
        "seed 0",
        "regret",
        "Point estimate",
        "Chance of meeting",
        "perfect information",
        "B by year",
    ):
        assert words in printed


def test_when_nothing_ever_qualifies_the_finding_leads_with_that(load):
    result = load(
        duel(f"x = {normal(1100, 100)}", "x", "1000", '[decision]\nrequirements = ["x < 0"]')
    ).risk()
    assert result.finding.startswith(
        "No alternative meets every requirement in any draw. B costs least"
    )
    assert "information" not in result.finding
    assert "ignore the requirements" in result.presentation.tables()[0].note
    assert "information" not in [chart.name for chart in result.presentation.charts()]


def test_an_alternative_left_out_of_regret_is_named(load):
    rest = '[alternatives.A.decision]\nrequirements = ["x >= 10"]'
    result = load(duel("x = { value = 9.9, low = 9, high = 20 }", "100", "200", rest)).risk()
    assert (
        "leave out A: it misses a requirement at the stated values"
        in result.presentation.tables()[0].note
    )
    assert "leave out" not in load(NORMALS).risk().presentation.tables()[0].note


def test_a_likeliest_winner_that_is_not_preferred_as_stated_is_pointed_out(load):
    skewed = 'x = { value = 95, low = 90, high = 140, distribution = "uniform" }'
    finding = load(duel(skewed, "x", "100")).risk().finding
    assert finding.startswith("B is preferred in 80.0 %")
    assert "At the stated values, however, A is preferred." in finding
    assert (
        "however, none qualifies"
        in load(duel(skewed, "x", "9", '[decision]\nrequirements = ["x > 99"]')).risk().finding
    )
    assert "however" not in load(NORMALS).risk().finding


def test_charts_show_the_spread_the_years_and_what_is_worth_knowing(load):
    curves, first, second, worth = (
        load(NORMALS).risk(method="sobol", samples=16_384).presentation.charts()
    )
    assert [series.name for series in curves.series] == ["A", "B"]
    assert curves.series[0].y == approx(stats.norm(6000, 200).cdf(curves.series[0].x), abs=0.005)
    band, median = first.series
    assert (band.y[0], median.y[0], band.upper[0]) == approx(
        stats.norm(6000, 200).ppf([0.1, 0.5, 0.9]), abs=3
    )
    assert {series.name for series in second.series} == {"B"}
    assert list(worth.categories) == ["All inputs", "x", "y"]
    assert worth.sets[0].values == approx([normal_loss(50, sd) for sd in (130, 120, 50)], rel=0.05)


def test_the_chief_figures_are_attributes(load):
    result = load(NORMALS).risk(samples=65_536)
    # B less A is normal, with a mean of 50 and a standard deviation of 130.
    a_wins = stats.norm.cdf(50 / 130)
    assert result.mean == approx({"A": 6000, "B": 6050}, abs=1)
    assert result.probability_preferred == approx({"A": a_wins, "B": 1 - a_wins}, abs=0.005)
    assert result.evpi == approx(normal_loss(50, 130), rel=0.02)
    figures = [*result.mean.values(), *result.probability_preferred.values(), result.evpi]
    assert {type(figure) for figure in figures} == {float}
