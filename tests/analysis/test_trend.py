"""All logs written here are invented."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lcc_engine
from lcc_engine import CaseError

VALVE_SEATS = Path(__file__).parents[3] / "shared" / "data" / "life" / "valve_seats.csv"
SHAPE = 4 / math.log(100**4 / (10 * 30 * 35 * 100))


@pytest.fixture
def trend(tmp_path):
    def trend(rows, **options):
        (tmp_path / "log.csv").write_text(rows.replace("|", "\n") + "\n", encoding="utf-8")
        return lcc_engine.trend(tmp_path / "log.csv", **options).to_dict()

    return trend


@pytest.mark.skipif(
    not VALVE_SEATS.exists(), reason="the valve seat data is not beside the checkout"
)
def test_valve_seats(lcc_json):
    data = lcc_json("trend", VALVE_SEATS)
    curve = data["mean_cumulative_failures"]
    assert [curve[key][-1] for key in ("times", "mean", "standard_error")] == pytest.approx(
        [653, 1.543, 0.312], abs=5e-4
    )
    assert (data["systems"], data["failures"], data["unit"], data["warnings"]) == (
        41,
        48,
        "day",
        [],
    )
    assert not {"pareto", "dispatch", "index"} & set(data)


def test_the_helicopter_log_gives_back_what_generated_it(lcc_json, cases):
    title, _, *rows, last = csv.reader(
        (cases / "helicopter-log.csv").read_text("utf-8").splitlines()
    )
    data = lcc_json("trend", cases / "helicopter-log.csv")
    assert "Synthetic" in title[0]
    for name, truth in {"scale": 3, "shape": 0.8}.items():
        assert (
            data["fits"][0]["intervals"][name]["low"]
            < truth
            < data["fits"][0]["intervals"][name]["high"]
        )
    assert data["dispatch"]["reliability"] == pytest.approx(
        1 - sum(int(row[5]) > 15 for row in rows) / int(last[6])
    )
    times, repair, down = np.array(
        [[row[0], row[3], row[4]] for row in rows if float(row[0]) <= 150], dtype=float
    ).T
    shape, _, scale = stats.weibull_min.fit(np.diff(times, prepend=0), floc=0)
    measures = [
        math.exp(-(scale**-shape)),
        times[-1] / (times[-1] + down.sum()),
        1 - math.exp(-10 / repair.mean()),
    ]
    assert [window["start"] for window in data["index"]["windows"]] == list(range(0, 751, 75))
    assert data["index"]["windows"][0]["index"] == pytest.approx(
        np.dot(measures, [0.5, 0.3, 0.2]), rel=1e-4
    )
    charts = lcc_engine.trend(cases / "helicopter-log.csv").presentation.charts()
    assert [chart.name for chart in charts] == ["mean_cumulative_failures", "pareto", "index"]


def test_lengths_take_units(lcc_json, cases):
    log = ("trend", cases / "helicopter-log.csv", "--weights", "0,1,0")
    index = lcc_json(*log, "--window", "12.5 day", "--step", "100", "--mission", "30 min")["index"]
    assert (index["window"], index["mission"], len(index["windows"])) == pytest.approx(
        (300, 0.5, 7)
    )
    assert all(
        window["index"] == pytest.approx(window["up"] / (window["up"] + window["down"]))
        for window in index["windows"]
    )


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("time|10|30|35|100", {}),
        ("Cumulative hours|35|10|100|30", {}),
        ("Time between failures (h)|10|20|5|65", {}),
        ("Time (between failures)|10|20|5|65", {}),
        ("time|10|20|5|65", {"times": "between"}),
        ("Date,TBF|2024-05-01,65|2024-03-01,5|2024-03-01,20|2024-01-01,10", {}),
        ("Date,Flight hours|2024-05-01,100|2024-03-02,35|2024-03-01,30|2024-01-01,10", {}),
        ("Date|2023-01-01|2023-01-11|2023-01-31|2023-02-05|2023-04-11", {}),
        ("Date,Event|2023-04-11,F|2023-01-01,start|2023-01-11,F|2023-01-31,F|2023-02-05,F", {}),
        ("time,censored|10,0|30,0|35,0|100,0|100,1", {}),
    ],
)
def test_every_way_of_logging_gives_the_same_fit(trend, rows, options):
    fit = trend(rows, **options)["fits"][0]
    assert fit["distribution"] == "power_law"
    assert fit["parameters"] == pytest.approx({"shape": SHAPE, "scale": 100 / 4 ** (1 / SHAPE)})


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        ("Hours|10|30", "50 h"),
        ("tbf,status|10,1|20,1|20,0", None),
        ("Date|2023-01-01|2023-01-11|2023-01-31", "2023-02-20"),
    ],
)
def test_observation_can_outlast_the_last_failure(trend, rows, end):
    fit = trend(rows, end=end)["fits"][0]
    assert (fit["terminated"], fit["parameters"]["shape"]) == (
        "time",
        pytest.approx(2 / math.log(2500 / 300)),
    )


@pytest.mark.parametrize(
    ("power", "verdict"), [(0.4, "worsening"), (1, "no_trend"), (2.5, "improving")]
)
def test_the_verdict(trend, power, verdict):
    assert (
        trend("time|" + "|".join(f"{failure**power:.5f}" for failure in range(1, 31)))["verdict"]
        == verdict
    )


def test_a_fleet_without_ends_is_warned_about(trend):
    data = trend("Aircraft,System,Hours|A,Fuel,10|B,Fuel,20|a,Rotor,30")
    assert (data["systems"], data["verdict"]) == (2, "untested")
    assert "overstates" in data["warnings"][0]["cause"]


def test_the_pareto_ranks_by_count_and_by_repair_time(trend):
    pareto = trend("Hours,Subsystem,Repair time (min)|1,Radio,30|4,radio,60|6,Rotor,270|9,,")[
        "pareto"
    ]
    assert pareto["by_count"][0] == {
        "subsystem": "Radio",
        "failures": 2,
        "share": 0.5,
        "cumulative_share": 0.5,
    }
    ranked = [
        (row["subsystem"], row["repair_hours"], row["cumulative_share"])
        for row in pareto["by_repair_time"]
    ]
    assert ranked == [
        ("Rotor", pytest.approx(4.5), pytest.approx(0.75)),
        ("Radio", pytest.approx(1.5), pytest.approx(1)),
        ("(not stated)", 0, pytest.approx(1)),
    ]


@pytest.mark.parametrize(
    ("rows", "options", "share"),
    [
        ("Hours,Delay (min),Departures|1,15,50|4,16,10|6,,30|9,cancelled,10", {}, 0.98),
        ("Hours,Delay (h),Departures|1,0.25,10|4,0.5,40|9,0,50", {}, 0.98),
        ("Hours,Delay (min)|1,10|4,20|9,0", {"departures": 10, "delay_limit": "5 min"}, 0.8),
        ("Hours,Delayed|1,1|4,0|9,1", {"departures": 10}, 0.8),
        ("Hours,Delay (min)|1,10|4,20|9,0", {}, None),
    ],
)
def test_dispatch_reliability(trend, rows, options, share):
    assert trend(rows, **options)["dispatch"]["reliability"] == pytest.approx(share)


def test_empty_columns_give_no_answer(trend):
    data = trend("Hours,Subsystem,Repair time,Delay|1,,,|4,,,|9,,,")
    assert not {"pareto", "dispatch", "index"} & set(data)


def test_a_log_of_distance_has_no_availability(trend):
    data = trend("Odometer (km),Repair time (h)|10,1|30,2|70,1")
    assert "index" not in data
    assert "no availability" in data["warnings"][0]["cause"]


@pytest.mark.parametrize(
    ("rows", "options", "line", "cause"),
    [
        ("time|5|0|9", {}, 3, "zero"),
        ("tbf|5|7|-2", {}, 4, "negative"),
        ("time|10|20|5|65", {}, 4, "times between failures"),
        ("time,event|5,failure|7,washed", {}, 3, "not known as a failure"),
        ("time,event|5,failure|9,failure|7,end", {}, 3, "after the end"),
        ("time,event|5,failure|7,end|9,end", {}, 4, "second end"),
        ("time|5|9", {"end": 8}, 3, "after the end"),
        ("system,time|A,5|,9", {}, 3, "no system"),
        ("time,count|5,1|9,1.5", {}, 3, "not a whole number"),
        ("time,repair time|5,1|9,-1", {}, 3, "negative"),
        ("time,delay (min)|5,1|9,late", {}, 3, "delay"),
        ("colour,size|5,1|9,3", {}, 1, "no column of times"),
        ("time|5|5", {}, None, "no finite estimate"),
        ("time|5|9", {"weights": (1, 1, 1)}, None, "weights"),
        ("time|5|9", {"window": 3}, None, "needs repair times"),
        ("hours,ttr|5,1|9,1", {"window": "3 km"}, None, "does not convert"),
        ("hours,ttr|5,1|9,1", {"step": 0}, None, "step is 0"),
        ("hours,ttr|5,1|9,1", {"window": 1, "step": 1e-9}, None, "windows"),
    ],
)
def test_bad_input_names_its_row_and_cause(trend, rows, options, line, cause):
    with pytest.raises(CaseError) as raised:
        trend(rows, **options)
    (problem,) = raised.value.problems
    assert problem.line == line
    assert cause in problem.cause


def test_without_failures_the_exponential_bound_is_offered(trend):
    with pytest.raises(CaseError, match=r"at least 333\.8 h"):
        trend("engine,hours,event|A,400,end|B,600,end")


def test_the_verdict_and_the_shape_are_offered_as_plain_attributes(tmp_path):
    times = [80, 90, 94, 97, 99]
    (tmp_path / "log.csv").write_text("\n".join(["hours", *map(str, times)]), encoding="utf-8")
    result = lcc_engine.trend(tmp_path / "log.csv", end=100)
    assert (result.verdict, result.failures) == ("worsening", 5)
    # For one system observed until a stated time, the estimate is n / sum(ln(end / time)).
    assert result.shape == pytest.approx(5 / sum(math.log(100 / time) for time in times))
