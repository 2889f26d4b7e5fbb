"""`lcc fit` against reference values. Data without a source are invented."""

import math
from pathlib import Path

import numpy as np
import pytest

import lcc_engine

LIFE = Path(__file__).parents[3] / "shared" / "data" / "life"
SUSPENDED = "2041 2173 2248+ 2271 2567+ 2665+ 3008 3091 3404+ 3424 3490+ 3716"
ELEVEN = "17 21 33 37 39 42 56 98 129 132 140"
REPAIRS = "8 6 12 20 24 12 9 17 4 40 32 26 30 19 10 10 14 32 26 18"


@pytest.fixture
def log(tmp_path):
    def log(times, header="time (h)"):
        (tmp_path / "Pump seal.csv").write_text(
            "\n".join([header, *times.split()]), encoding="utf-8"
        )
        return tmp_path / "Pump seal.csv"

    return log


@pytest.fixture
def best(lcc_json):
    return lambda path, law, *options: lcc_json("fit", path, "--distribution", law, *options)[
        "fits"
    ][0]


def test_running_units_count_towards_an_exponential_rate(log, best):
    parameters = best(log("1700,F,1 2000,F,1 2016,S,5", "time,status,count"), "exponential")[
        "parameters"
    ]
    assert parameters["rate"] == pytest.approx(1.451379e-4, abs=5e-11)
    assert math.exp(-720 / parameters["mtbf"]) == pytest.approx(0.900775, abs=5e-7)


def test_suspensions_adjust_ranks_and_likelihood(log, lcc_json):
    data = lcc_json("fit", log(SUSPENDED), "--distribution", "weibull")
    assert data["ranks"]["adjusted"] == pytest.approx(
        [1, 2, 3.1, 4.5143, 5.9286, 7.6964, 10.3482], abs=5e-5
    )
    assert data["fits"][0]["parameters"] == pytest.approx(
        {"scale": 3378.462, "shape": 5.531364}, rel=2e-7
    )


def test_weibull_rank_regression(log, best):
    fit = best(log(ELEVEN), "weibull", "--method", "regression")
    assert fit["parameters"] == pytest.approx({"scale": 76.5449, "shape": 1.435419}, rel=1e-6)
    assert fit["correlation"] == pytest.approx(0.955673, abs=5e-7)


def test_exponential_rank_regression_passes_through_the_origin(log, best):
    fit = best(
        log("14 27 32 34 54 57 61 66 67 102 134 152 209 230"),
        "exponential",
        "--method",
        "regression",
    )
    assert fit["mttf"] == pytest.approx(88.7359, abs=5e-5)


def test_heavy_censoring(log, best):
    fit = best(log("1,1,1 2,1,1 3,1,1 4,1,1 5,1,1 6,0,100", "time,status,count"), "weibull")
    assert fit["parameters"] == pytest.approx({"scale": 71.832, "shape": 1.21554}, rel=1e-5)


@pytest.mark.parametrize(("target", "hours", "met"), [("20 h", 20, False), ("1380 min", 23, True)])
def test_maintainability_demonstration(log, lcc_json, target, hours, met):
    data = lcc_json("fit", log(REPAIRS), "--target", target)
    test = data["demonstration"]
    assert [test["mean"], test["upper_limit"], test["target"]] == pytest.approx(
        [18.45, 22.3397, hours], abs=5e-5
    )
    assert test["demonstrated"] is met
    assert ("not demonstrated" in data["finding"]) is not met


@pytest.mark.skipif(not LIFE.is_dir(), reason="the life tables are not in ../shared/data/life")
@pytest.mark.parametrize(
    ("name", "scale", "shape"),
    [
        ("shock_absorber", 27718.72, 3.16047),
        ("bearing_cage", 11792.18, 2.035319),
        ("turbine_cracks", 2182.004, 1.484768),
    ],
)
def test_published_field_data(best, name, scale, shape):
    assert best(LIFE / f"{name}.csv", "weibull")["parameters"] == pytest.approx(
        {"scale": scale, "shape": shape}, rel=1e-6
    )


def test_laws_are_ranked_and_one_failure_stops_no_other(log, lcc_json):
    data = lcc_json("fit", log(ELEVEN))
    scores = [fit["aicc"] for fit in data["fits"]]
    logs = np.log(np.array(ELEVEN.split(), dtype=float))
    assert (len(scores), scores) == (5, sorted(scores))
    assert "no interior maximum" in data["not_fitted"]["weibull3"]
    lognormal = next(
        fit["parameters"] for fit in data["fits"] if fit["distribution"] == "lognormal"
    )
    assert [lognormal["mu"], lognormal["sigma"]] == pytest.approx([logs.mean(), logs.std()])
    assert any("6.8 % of lives below zero" in warning["cause"] for warning in data["warnings"])


@pytest.mark.parametrize(
    "law", ["exponential", "weibull", "weibull3", "gamma", "normal", "lognormal"]
)
def test_the_printed_toml_gives_a_case_the_fitted_life(log, lcc, lcc_json, write, best, law):
    path = log("6100 7000 7400 7900 8200 8600 9000 9500 10400 11000 12500 14000")
    printed = lcc("fit", path, "--distribution", law).stdout.split("\n\n")[1]
    case = write(f'{printed}\n[costs]\nrepairs = "=sum(items.failures) * 1 EUR"\n')
    fitted = best(path, law)["parameters"]
    for name in (line.split()[0] for line in printed.splitlines()[2:]):
        assert lcc_json("explain", case, f"items.pump_seal.{name}")["value"] == pytest.approx(
            fitted[name], rel=1e-6
        )
    assert lcc_json("run", case)["warnings"] == []


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (
            "1000+ 1995.732+",
            [],
            "MTBF is at least 1,000 h with 95 % confidence",
        ),  # -ln(0.05) = 2.995732
        ("5 5 5", [], "all equal"),
        ("3+ 4+ 9", [], "only at its longest"),
        ("5 0 7", [], ":3 (cell A3): this row has a time of zero"),
        (ELEVEN, ["--distribution", "weibul"], "Did you mean weibull?"),
        (ELEVEN, ["--distribution", "gamma", "--method", "regression"], "no probability paper"),
        (ELEVEN, ["--confidence", "95"], "Write a share"),
        (ELEVEN, ["--target", "20 km"], "not a time"),
        (ELEVEN, ["--target", "0 h"], "not above zero"),
        (SUSPENDED, ["--target", "20 h"], "unfinished repairs"),
    ],
)
def test_bad_input_is_refused_with_its_reason(log, lcc, times, options, message):
    result = lcc("fit", log(times), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_probability_plot_puts_median_ranks_beside_a_straight_line(log):
    paper, survival = lcc_engine.fit(
        log(ELEVEN), distribution="weibull", method="regression"
    ).presentation.charts()
    points, line = paper.series
    assert points.y == pytest.approx(np.log(-np.log(1 - (np.arange(1, 12) - 0.3) / 11.4)))
    assert line.y == pytest.approx(1.435419 * np.log(line.x / 76.5449), abs=1e-5)
    assert survival.series[0].y[:12] == pytest.approx(1 - np.arange(12) / 11)
    assert survival.series[2].x[:4].tolist() == [17, 21, 21, 33]


def test_the_best_fit_is_offered_as_plain_attributes(log):
    # Three failures in 100 + 200 + 300 + 600 hours of running.
    result = lcc_engine.fit(log("100 200 300 600+"), distribution="exponential")
    assert (result.distribution, result.unit) == ("exponential", "h")
    assert result.parameters == pytest.approx({"mean": 400, "mtbf": 400, "rate": 1 / 400})
    assert result.mttf == pytest.approx(400)
    assert {type(value) for value in (result.mttf, *result.parameters.values())} == {float}
    assert lcc_engine.fit(log(ELEVEN, header="time")).unit is None
