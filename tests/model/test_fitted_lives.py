"""Lives fitted to a log at load. The simulated logs are invented."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from tests.model.test_batch import agree  # noqa: F401

FLEET = 'fleet.usage_rate = "3000 h/year"\ncosts.seals = "=sum(items.failures) * 400 EUR"\n'
SEAL = FLEET + 'items.seal.data = "log.csv"\n'
TIMES = np.array(
    [2041, 2173, 2248, 2271, 2567, 2665, 3008, 3091, 3404, 3424, 3490, 3716], dtype=float
)
FAILED = np.array([1, 1, 0, 1, 0, 0, 1, 1, 0, 1, 0, 1], dtype=bool)


@pytest.fixture
def log(tmp_path):
    def log(times=TIMES, failed=FAILED, header="Time (h)", name="log.csv"):
        statuses = np.where(failed, "F", "S")
        rows = (f"{time:.6f},{status}" for time, status in zip(times, statuses, strict=True))
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("\n".join([f"{header},Status", *rows]))

    return log


def weibull_estimate():
    """From the likelihood equation for the shape."""
    ages = TIMES / 1000
    shape = brentq(
        lambda k: np.average(np.log(ages), weights=ages**k) - 1 / k - np.log(ages[FAILED]).mean(),
        1,
        20,
    )
    return 1000 * ((ages**shape).sum() / FAILED.sum()) ** (1 / shape), shape


def base(result):
    return result.to_dict()["alternatives"]["base"]


def test_a_fitted_life_costs_what_its_estimate_does(load, log):
    log()
    scale, shape = weibull_estimate()
    case = load(SEAL + 'items.seal.repair = "minimal"')
    assert base(case.run())["total"] == pytest.approx(400 * (15000 / scale) ** shape, rel=1e-6)
    typed = load(
        FLEET + f'items.seal = {{ life = "weibull", scale = "{scale} h", shape = {shape} }}'
    )
    assert base(load(SEAL).run())["by_year"] == pytest.approx(
        base(typed.run())["by_year"], rel=1e-6
    )


@pytest.mark.parametrize(
    ("header", "data", "exposure"),
    [
        ("Time (h)", '"log.csv"', 3000),
        ("Time", '"log.csv"', 3000),
        ("Days", '"log.csv"', 365),
        ("Time", '{ file = "log.csv", unit = "min" }', 180_000),
    ],
)
def test_the_unit_of_a_log_sets_its_clock(load, log, header, data, exposure):
    log(header=header)
    case = load(FLEET + f'items.seal = {{ life = "exponential", data = {data} }}')
    assert base(case.run())["total"] == pytest.approx(
        400 * 5 * exposure * FAILED.sum() / TIMES.sum()
    )


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
def test_a_fitted_life_keeps_its_spread(load, log, distribution):
    log(failed=np.ones(12))
    logarithms = np.log(TIMES)
    life = {
        "normal": stats.norm(TIMES.mean(), TIMES.std()),
        "lognormal": stats.lognorm(logarithms.std(), scale=np.exp(logarithms.mean())),
    }[distribution]
    case = load(SEAL + f'items.seal.life = "{distribution}"\nmission.duration = "2500 h"')
    assert case.explain("system.reliability").value == pytest.approx(
        life.sf(2500) / life.sf(0), rel=1e-6
    )


def test_eleven_failures_give_a_wider_band_than_a_thousand(load, log):
    widths = []
    for count in (11, 1000):
        log(3000 * np.sqrt(-np.log1p(-(np.arange(count) + 0.5) / count)), np.ones(count))
        percentiles = base(load(SEAL).risk(samples=500))["percentiles"]
        widths.append(percentiles["90"] - percentiles["10"])
    # A standard error falls with the root of the count.
    assert widths[0] / widths[1] == pytest.approx(np.sqrt(1000 / 11), rel=0.25)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "gamma", "normal", "exponential"])
def test_a_draw_equals_the_same_case_compiled_alone(agree, log, distribution):  # noqa: F811
    log()
    text = SEAL + f'items.seal.life = "{distribution}"\nmission.duration = "2000 h"'
    agree(text, ["lcc.present_value", "items.seal.mtbf", "system.reliability"], draws=2)


def test_a_moved_score_costs_what_the_parameters_that_it_gives_do(load, log):
    log()
    case = load(SEAL)
    score = "data.'log.csv'.life"

    def swing(of=None):
        return base(case.sensitivity(of=of, inputs=[score]))["inputs"][score]

    scale = swing("items.seal.scale")
    shape = swing("items.seal.shape")
    cost = swing()
    assert scale["low"] < weibull_estimate()[0] < scale["high"]
    for end in ("low", "high"):
        typed = load(
            FLEET
            + f'items.seal = {{ life = "weibull", scale = "{scale[end]} h", shape = {shape[end]} }}'
        )
        assert cost[end] == pytest.approx(base(typed.run())["present_value"], rel=1e-4)


def test_one_log_takes_one_draw_however_it_is_named(load, log, tmp_path):
    log()
    log(name="b/log.csv")
    (tmp_path / "b/same.csv").write_text("Name,Data\nseal,../log.csv")
    (tmp_path / "b/other.csv").write_text("Name,Data\nseal,log.csv")
    case = load(
        FLEET
        + """
        [alternatives]
        first.items.seal.data = "log.csv"
        dotted.items.seal.data = "./log.csv"
        same.tables.items = "b/same.csv"
        other.tables.items = "b/other.csv"
        """
    )
    risk = case.risk(samples=200).to_dict()
    assert set(risk["inputs"]) == {
        f"data.'{name}'.{score}"
        for name in ("log.csv", "b/log.csv")
        for score in ("life", "spread")
    }
    means = {name: figures["mean"] for name, figures in risk["alternatives"].items()}
    assert means["first"] == means["dotted"] == means["same"] != means["other"]


def test_many_items_share_one_fit(load, log):
    log()
    case = load(SEAL + 'items.ring.data = "log.csv"')
    assert sum("is fitted to" in line for line in case.run().conventions) == 1


def test_a_stated_life_displaces_the_log(load, log):
    log()
    assert base(load(SEAL, {"items.seal.mtbf": "1000 h"}).run())["total"] == pytest.approx(400 * 15)


def test_explain_names_the_log(lcc, write, log):
    log()
    shown = " ".join(lcc("explain", write(SEAL), "items.seal.scale").stdout.split())
    assert "fit to 7 failures in log.csv" in shown
    assert "normal, sd 1" in shown


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('data = "none.csv"', "none.csv does not exist"),
        ('data = "running.csv"', "running.csv has no failures"),
        (
            'data = { file = "log.csv", unit = "km" }',
            "log.csv is in h, but its unit is given as km",
        ),
        ('data = { file = "log.csv", unit = "zork" }', 'log.csv has an unknown unit, "zork"'),
        ('data = "log.csv", shape = 2', "has both data and shape"),
    ],
)
def test_a_bad_log_is_refused_at_the_line_that_names_it(problems, log, keys, cause):
    log()
    log(failed=np.zeros(12), name="running.csv")
    (problem,) = problems(FLEET + f"items.seal = {{ {keys} }}")
    assert cause in problem.cause
    assert problem.line == 3


def test_a_bad_time_names_its_cell_once(problems, log):
    log([5, -1, 7], [1, 1, 1])
    (problem,) = problems(SEAL + 'items.ring.data = "log.csv"')
    assert problem.cell == "cell A3"
