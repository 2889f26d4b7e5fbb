"""A repair log with its columns renamed, rescaled and reordered. All data here is invented."""

import random

import pytest

import lcc_engine
from lcc_engine import CaseError

# For each column, headers that are known and then one that is not.
HEADERS = {
    "system": ["System", "machineID", "ASSETNUM", "Equipment", "id", "Locomotive", "Anlage"],
    "time": ["Operating time", "Cumulative time", "Age", "hourMeter", "Meter reading", "Stand"],
    "event": ["Event", "Status", "worktype", "Order Type", "Type", "Art"],
    "count": ["Count", "Failures", "numFailures", "Number", "Qty", "Anzahl"],
    "repair": ["Repair time", "TTR", "repairDuration"],
    "subsystem": ["Subsystem", "Component", "failureCode"],
}
# The hours in one of each unit.
UNITS = {"h": 1, "min": 1 / 60, "1000 h": 1000, "day": 24}


def invented_rows(chance):
    """Four systems, each with failures and planned work. In some logs they have ends."""
    has_ends = chance.random() < 0.5
    rows = []
    for system in ("101", "102", "205", "317"):
        times = sorted(chance.sample(range(6, 3000, 6), 9))
        events = [*chance.sample(["failure"] * 6 + ["PM"] * 2, 8), "end" if has_ends else "PM"]
        for time, event in zip(times, events, strict=True):
            count = chance.choice([1, 1, 1, 2, 3]) if event == "failure" else 0
            repair = chance.choice([1.5, 3, 6])
            part = chance.choice(["Doors", "Drive", "Brakes"])
            rows.append(dict(zip(HEADERS, (system, time, event, count, repair, part), strict=True)))
    return rows


def answer(path, rows, headers, units):
    """The figures of a trend in hours, and the causes of its warnings."""
    titles = [f"{text} ({units[key]})" if key in units else text for key, text in headers.items()]
    lines = [",".join(titles)]
    for row in rows:
        cells = [row[key] / UNITS[units[key]] if key in units else row[key] for key in headers]
        lines.append(",".join(map(str, cells)))
    path.write_text("\n".join(lines), encoding="utf-8")
    data = lcc_engine.trend(path, window="3000 h").to_dict()
    law = data["fits"][0]["parameters"]
    figures = [
        data["systems"],
        data["failures"],
        law["shape"],
        law["scale"] * UNITS[data["unit"]],
        data["tests"]["laplace"]["statistic"],
        data["mean_cumulative_failures"]["standard_error"][-1],
        data["pareto"]["by_repair_time"][0]["repair_hours"],
    ]
    return figures, [warning["cause"] for warning in data["warnings"]]


@pytest.mark.parametrize("seed", range(40))
def test_the_answer_is_the_same_or_the_doubt_is_named(tmp_path, seed):
    chance = random.Random(seed)
    rows = invented_rows(chance)
    plain = {key: headers[0] for key, headers in HEADERS.items()}
    expected, _ = answer(tmp_path / "plain.csv", rows, plain, {"time": "h", "repair": "h"})

    headers = {key: chance.choice(HEADERS[key]) for key in chance.sample(list(HEADERS), 6)}
    units = {"time": chance.choice(list(UNITS)), "repair": chance.choice(["h", "min"])}
    if headers["time"] != "Operating time":
        chance.shuffle(rows)
    unknown = [
        text for text in headers.values() if text in ("Anlage", "Art", "Number", "Qty", "Anzahl")
    ]
    try:
        figures, causes = answer(tmp_path / "log.csv", rows, headers, units)
    except CaseError as error:
        figures = None
        causes = [problem.remedy for problem in error.problems]
    if figures is None:
        assert headers["time"] == "Stand" or "Anlage" in unknown
        assert "--column" in causes[0]
    elif figures != pytest.approx(expected):
        assert any(f'"{text}" is not used' in cause for text in unknown for cause in causes)
