"""Logs that state their ages, in the layouts of textbooks and programs. All are invented."""

import random

import pytest

import lcc_engine
from lcc_engine.errors import CaseError
from tests.input.life_logs import FILES, INF, bounds, causes, read_log, write


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_log(write(tmp_path, text), **options)


def test_a_count_headed_number_is_counted():
    fit = lcc_engine.fit(FILES / "count-header.csv", distribution="weibull")
    assert fit.to_dict()["units"] == 100
    assert fit.parameters == pytest.approx({"scale": 4906.08, "shape": 2.19448}, rel=1e-5)
    assert "Number as count" in fit.conventions[-1]


def test_a_column_of_units_converts_each_row():
    fit = lcc_engine.fit(FILES / "unit-column.csv", distribution="exponential")
    assert (fit.mttf, fit.unit) == (pytest.approx(2840), "h")
    assert "24 hours a day" in causes(fit)


def test_censoring_in_words():
    fit = lcc_engine.fit(FILES / "inspections.csv", distribution="weibull")
    assert fit.parameters == pytest.approx({"scale": 6.67746, "shape": 1.65325}, rel=1e-5)


def test_late_entry_headed_start_age(read):
    log = read("Start age,Age,Status|0,5,F|4,9,F|2,7,S")
    assert (log.data.entry.tolist(), log.warnings) == ([0, 4, 2], ())


@pytest.mark.parametrize(
    "text",
    [
        "Lower,Upper,Event,Count|4,4,Left,2|4,6,Interval,1|7,7,Failed,1|9,9,Right,5",
        "HoursL,HoursU,Censoring Indicator,Case weight"
        "|,4,Left,2|4,6,Interval,1|7,7,Exact,1|9,,Right,5",
        "Years Lower,Years Upper,Qty|NA,4,2|4,6,1|7,7,1|9,NA,5",
        "Start,End,Frequency|*,4,2|4,6,1|7,7,1|9,*,5",
        "Number in State,Last Inspected,State F or S,State End Time"
        "|2,0,F,4|1,4,F,6|1,7,F,7|5,8,S,9",
    ],
)
def test_layouts_of_one_inspection_log(read, text):
    log = read(text)
    assert bounds(log.data) == [(0, 4), (4, 6), (7, 7), (9, INF)]
    assert (log.data.count.tolist(), log.warnings) == ([2, 1, 1, 5], ())


def test_censoring_in_words_beside_one_time(read):
    log = read("Years,Event|2,Left-censored|3,Failed|4,Right censored")
    assert (bounds(log.data), log.warnings) == ([(0, 2), (3, 3), (4, INF)], ())
    log = read("Years,Event|2,Interval|3,Failed|4,Right|6,Interval")
    assert bounds(log.data) == [(0, 2), (3, 3), (4, 6), (4, INF)]
    assert "previous inspection" in causes(log)


@pytest.mark.parametrize(
    ("header", "unit", "first"),
    [
        ("megacycles", "cycle", 2e6),
        ("Kilocycles", "cycle", 2e3),
        ("Thousands of km", "km", 2e3),
        ("Distance (thousands of km)", "km", 2e3),
        ("Distance in thousands of km", "km", 2e3),
        ("Kilocycles (1000 cycle)", "cycle", 2e3),
        ("k_miles", "mi", 2e3),
        ("Seal life in million cycles", "cycles", 2e6),
        ("Hours in 100s", "h", 200),
        ("Millions of revolutions", "", 2e6),
        ("Age_days", "day", 2),
        ("Batch K", "", 2),
    ],
)
def test_a_multiple_in_a_header_counts_once(read, header, unit, first):
    log = read(f"{header}|2|3|5")
    assert (log.unit, log.data.lower[0]) == (unit, pytest.approx(first))


def test_an_entry_age_is_in_the_multiple_of_the_times(read):
    assert read("Kilocycles,Entry|5,2|6,0").data.entry.tolist() == [2000, 0]


def test_a_stated_unit_replaces_the_header(read):
    log = read("Kilocycles|2|3", units={"time": "1000 h"})
    assert (log.unit, log.data.lower[0]) == ("h", 2000)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status|5,2|6,1|7,2", {"failed": 2, "running": 1}),
        ("time,Censor|5,0|6,1|7,0", {"running": 1}),
        ("time,status|5,0|6,1|7,0", {"failed": 0}),
        ("time,Status (0 = failed)|5,0|6,1|7,0", {}),
        ("time,Censor|5,F|6,C|7,F", {}),
        ("time,Mode|5,Wear|6,Suspended|7,Surge", {}),
        ("time,Art|5,CM|6,pm|7,CM", {"failed": "cm", "running": ["PM"]}),
        ("time,Work type|5,CM|6,PM|7,CM", {"codes": {"status": {"CM": "failed", "PM": "running"}}}),
        ("time,Removal reason|5,Breakdown|6,Preventive|7,Failure", {}),
        ("start,stop,event|0,5,1|0,6,0|0,7,1", {}),
    ],
)
def test_codes_of_one_log(read, text, options):
    assert bounds(read(text, **options).data) == [(5, 5), (6, INF), (7, 7)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,status|5,2|6,1|7,2", {"failed": 2}, '"1" is not a known status'),
        ("time,cens|5,1|6,0", {}, "--failed 1"),
        ("time,status|5,C|6,P|7,F", {"running": "P"}, '"C" is not a known status'),
        ("time,Work type|5,CM|6,PM|7,CM", {}, '"CM" (2 rows), "PM" (1 row)'),
        ("time,Work type|5,CM|6,PM|7,CM", {}, "add --failed CM --running PM"),
        ("time,status|5,A", {"failed": "A", "running": "a"}, "both failed and running"),
        ("time|5|6", {"failed": "CM"}, 'no column holds the status "CM"'),
        ("time|5|6", {"end": "2024-01-01"}, "the log states its ages"),
        ("time|5|6", {"columns": {"cuont": "time"}}, "Did you mean count?"),
        ("lower,upper,status|4,6,Right|1,2,F", {}, "disagrees"),
        ("lower,upper,status|4,4,Interval|1,2,F", {}, "two different ages"),
        ("time,unit|5,h|6,km", {}, "--where unit=km"),
        ("time (h),unit|5,h|6,days", {}, "another unit"),
        ("time,Truntime,Truncode|5,1,Left|6,9,Right", {}, "right-truncated"),
        ("Start,End|1,2|2,3", {}, "--column lower=Start --column upper=End"),
    ],
)
def test_what_is_in_doubt_is_refused(read, text, options, message):
    with pytest.raises(CaseError) as raised:
        read(text, **options)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("header", "cells", "role", "assumed"),
    [
        ("Anzahl", (3, 1, 40), "count", "one unit"),
        ("Number", (3, 5, 40), "count", "one unit"),
        ("Prior use", (0, 2.5, 3), "entry", "from new"),
        ("Einheit", ("h", "min", "h"), "unit", "in one unit"),
        ("Last inspected", (2, 4, 1), "lower", "at exactly its time"),
        ("Flag", (1, 0, 1), "status", "every row is read as a failure"),
    ],
)
def test_an_unused_column_is_queried_and_both_remedies_work(read, header, cells, role, assumed):
    text = f"time,{header}|" + "|".join(f"{time},{cell}" for time, cell in enumerate(cells, 5))
    [warning] = read(text).warnings
    assert assumed in warning.cause
    assert f"{role}={header}" in warning.remedy
    assert read(text, ignore=header).warnings == ()
    options = {"columns": {role: header}, "failed": 1 if role == "status" else None}
    mapped = read(text, **options)
    assert (mapped.warnings, mapped.reading.columns[1].key) == ((), role)


@pytest.mark.parametrize("header", ["Part", "Failure mode", "Celsius", "Subset ID"])
def test_a_grouping_is_queried(read, header):
    text = f"time,status,{header}|5,F,40|6,F,40|7,F,60|8,F,60"
    [warning] = read(text).warnings
    assert "one life is fitted to all of 40, 60" in warning.cause
    assert "--by" in warning.remedy
    assert read(text, by=header).warnings == ()


@pytest.mark.parametrize("cell", ["#REF!", "many", ""])
def test_a_count_with_one_bad_cell_is_still_queried(read, cell):
    assert "one unit" in causes(read(f"time,status,Number|5,F,1|6,F,1|7,S,{cell}|8,S,40"))


def test_labels_raise_no_doubt(read):
    rows = "|".join(f"{row},{90 - 7 * row},A{row},{10 * row},F,{row}" for row in range(1, 6))
    log = read(f"Number,Serial no,Unit,Hours,Status,Notes|{rows}")
    assert (log.data.units, log.warnings) == (5, ())


def test_other_failure_modes_are_survivors_and_not_dropped(read):
    text = "km,Mode,Event|5,Wear,Failure|6,Crack,Failure|7,Censored,Censored|8,Wear,Failure"
    groups = read(text, by="Mode").groups.lives
    assert list(groups) == ["Wear", "Crack"]
    assert bounds(groups["Wear"]) == [(5, 5), (6, INF), (7, INF), (8, 8)]
    assert "biases the life" in causes(read(text, where="Mode=Wear"))
    by_codes = read(text, columns={"status": "Mode"}, failed="Wear", running="Crack")
    assert (bounds(by_codes.data), by_codes.warnings) == (bounds(groups["Wear"]), ())


HEADERS = {
    "status": ["Status", "State F or S", "Event", "Zustand", "Result", "Col 7"],
    "count": ["Count", "Number", "Freq", "Weight", "Anzahl", "How many"],
    "entry": ["Entry", "Start age", "Truntime", "Seen from", "Vorlauf"],
}
TIMES = [
    ("Hours", 1),
    ("Time (1000 h)", 1e3),
    ("Thousands of hours", 1e3),
    ("Kilohours", 1e3),
    ("Age, hundreds of hours", 1e2),
    ("Laufzeit", 1),
    ("Minutes", 1 / 60),
]
HOURS_IN = {"h": 1, "min": 1 / 60}


def test_renamed_rescaled_and_reordered_columns_give_the_same_lives_or_a_doubt(read):
    generator = random.Random(15)
    same = 0
    for _ in range(150):
        records = [
            (
                generator.randrange(20, 90) * 100,
                generator.choice("FFS"),
                generator.choice([1, 1, 2, 7, 30]),
                generator.choice([0, 0, 600, 1200]),
            )
            for _ in range(generator.randrange(4, 12))
        ]
        time_header, scale = generator.choice(TIMES)
        headers = [f'"{time_header}"', *map(generator.choice, HEADERS.values())]
        rows = [
            [f"{time / scale:g}", status, count, f"{entry / scale:g}"]
            for time, status, count, entry in records
        ]
        order = generator.sample(range(4), 4)
        text = "|".join(",".join(str(row[at]) for at in order) for row in (headers, *rows))
        try:
            log = read(text)
        except CaseError:
            continue
        if log.warnings:
            continue
        data = log.data
        hours = HOURS_IN[log.unit]
        found = zip(data.lower * hours, data.running, data.count, data.entry * hours, strict=True)
        stated = [(time, status == "S", count, entry) for time, status, count, entry in records]
        assert list(found) == [pytest.approx(record) for record in stated], text
        same += 1
    assert same > 12
