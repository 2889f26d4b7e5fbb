"""Work orders as maintenance systems export them. All are invented."""

import csv
import json
import random
import tomllib
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import lcc_engine
from lcc_engine.cli import app
from lcc_engine.errors import CaseError
from tests.input.life_logs import FILES, INF, bounds, causes, read_log, weibull_by_its_score, write

METRO = FILES / "work-orders-as-received.csv"
DATED = "Asset,Installed,Removed,Reason"
METERED = "Asset,Position,Install date,Removal date,Hours on,Hours off,Reason"
# Asset A runs 10 h a day and B 20 h. The last date is day 300 of 2021.
TWO_RATES = (
    f"{METERED}|A,1,2021-01-01,2021-04-11,0,1000,Failure|A,1,2021-04-11,,1000,,In service"
    "|B,1,2021-01-01,2021-07-20,0,4000,Failure|B,1,2021-07-20,,4000,,"
    "|B,2,2021-01-01,2021-10-28,0,6000,Scheduled|B,2,2021-10-28,,6000,,"
)
TWO_RATES_LIVES = [(1000, 1000), (2000, INF), (2000, INF), (4000, 4000), (6000, INF)]


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_log(write(tmp_path, text), **options)


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_an_export_is_fitted_unedited():
    """Every train of this fleet runs 6,000 h a year, and the last date is 15 August 2026."""
    ages = []
    failed = []
    for row in rows_of(METRO):
        if row["Removal Date"]:
            age = float(row["Meter at removal (h)"]) - float(row["Meter at install (h)"])
        else:
            installed = datetime.strptime(row["Install Date"], "%d/%m/%Y")
            age = (datetime(2026, 8, 15) - installed).days * 6000 / 365
        if age:
            ages.append(age)
            failed.append(row["Removal Reason"] == "Failure")
    fit = lcc_engine.fit(METRO, distribution="weibull")
    assert fit.parameters == pytest.approx(weibull_by_its_score(ages, failed), rel=1e-4)
    assert fit.warnings == ()
    line = fit.conventions[-1]
    assert "60 units in service are counted up to 2026-08-15" in line
    assert "own rate of use (6,000 h a year)" in line
    assert "Cannibalised (8), NFF (6)" in line


def test_ages_agree_with_those_worked_out_by_script():
    by_script = read_log(FILES / "work-orders-with-ages.csv")
    direct = read_log(METRO, end="30/09/2026")
    assert direct.data.lower == pytest.approx(by_script.data.lower, abs=3)
    assert direct.data.running.tolist() == by_script.data.running.tolist()
    assert by_script.warnings == ()


def test_each_asset_runs_on_at_its_own_rate(read):
    log = read(TWO_RATES)
    assert bounds(log.data) == TWO_RATES_LIVES
    assert (log.unit, log.warnings) == ("h", ())
    assert "3,650 to 7,300 h a year" in log.reading.notes[-1]


def test_a_later_reading_of_the_asset_counts(read):
    """After 100 days at 10 h, the asset is read at 5,000 h on day 300."""
    log = read(
        f"{METERED}|A,1,2021-01-01,2021-04-11,0,1000,Failure|A,1,2021-04-11,,1000,,"
        "|A,2,2021-01-01,2021-10-28,0,5000,Failure"
    )
    assert (4000, INF) in bounds(log.data)


def test_meters_that_belong_to_the_units(read):
    rows = [
        f"{asset},1,2021-01-01,2021-04-11,0,1000,Failure|{asset},1,2021-04-11,,0,,"
        for asset in "ABC"
    ]
    log = read("|".join([METERED, *rows]), end="2021-07-20")
    assert (bounds(log.data), log.warnings) == ([(1000, 1000)] * 3 + [(1000, INF)] * 3, ())


def test_a_missing_reading_is_estimated_and_named(read):
    log = read(TWO_RATES.replace("0,4000,Failure", "0,,Failure"))
    assert (4000, 4000) in bounds(log.data)
    assert [warning.cell for warning in log.warnings] == ["cell F4"]


def test_mapped_dates_lead_over_the_meter(read):
    log = read(TWO_RATES, columns={"installed": "Install date", "removed": "Removal date"})
    assert bounds(log.data) == [(100, 100), (100, INF), (200, 200), (200, INF), (300, INF)]
    assert (log.unit, log.warnings) == ("day", ())


@pytest.mark.parametrize(
    ("text", "end"),
    [
        (f"{DATED}|A,2020-01-01,2020-01-11,Failure|A,2020-01-11,,In service", "2020-01-31"),
        (f"{DATED}|A,2020-01-01,2020-01-11,Failure|A,2020-01-11,,", date(2020, 1, 31)),
        (f"{DATED},Seen|A,2020-01-01,2020-01-11,F,|A,2020-01-11,,,2020-01-31", "Seen"),
        (
            "Equipment;Valid From;Valid To;Reason"
            "|A;01.01.2020;11.01.2020;F|A;11.01.2020;31.12.9999;",
            "31.01.2020",
        ),
        (
            "ASSETNUM,INSTALLDATE,REMOVEDDATE,STATUS,WORKTYPE"
            "|A,2020-01-01,2020-01-11,CLOSE,Corrective|A,2020-01-11,,APPR,",
            "2020-01-31",
        ),
        ("Asset,Km on,Km off,Status|A,5,15,F|A,15,,S", 35),
        ("Asset,Km on,Km off,Status|A,5,15,F|A,15,,S", "35000 m"),
        ("Asset,Km on,Km off,Status,Current km|A,5,15,F,|B,50,,S,70", None),
        ("Asset,Km on,Km off,Status|A,5,15,F|B,50,70,In service|B,70,70,In service", None),
    ],
)
def test_the_end_of_the_log(read, text, end):
    assert bounds(read(text, end=end).data) == [(10, 10), (20, INF)]


def test_dates_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(DATED.split(","))
    book.active.append(["A", datetime(2020, 1, 1), datetime(2020, 1, 11, 12), "Failure"])
    book.active.append(["A", datetime(2020, 1, 11, 12), None, None])
    book.save(tmp_path / "log.xlsx")
    log = read_log(tmp_path / "log.xlsx", end="2020-01-31")
    assert bounds(log.data) == [(10.5, 10.5), (19.5, INF)]


def test_a_failure_on_the_day_of_installation_is_within_a_day(read):
    log = read(f"{DATED}|A,2020-01-01,2020-01-01,F|A,2020-01-01,2020-01-09,F|A,2020-01-09,,")
    assert bounds(log.data) == [(0, 1), (8, 8)]


@pytest.mark.parametrize(
    ("text", "options", "cell", "cause"),
    [
        (f"{DATED}|A,2020-03-01,2020-02-01,F", {}, "C2", "before its installation"),
        (TWO_RATES.replace("0,4000", "5000,4000"), {}, "F4", "runs backwards"),
        (
            f"{DATED}|A,2020-01-01,2020-02-01,F|A,2020-02-01,2020-04-01,F"
            "|A,2020-04-01,2204-05-01,F|B,2020-01-01,2020-06-01,F",
            {},
            "C4",
            "in the future",
        ),
        (f"{DATED}|A,2020-01-01,,Failure", {}, "C2", "has no removal"),
        (f"{DATED}|A,,2020-01-01,Failure", {}, "B2", "is empty"),
        (
            f"{DATED}|A,2020-01-01,2020-02-01,F|A,2020-02-01,2020-03-01,",
            {},
            "D3",
            "status is empty",
        ),
        (TWO_RATES, {"end": "2021-08-01"}, "D6", "after the end"),
        (TWO_RATES, {"end": "03/04/2022"}, "", "day or the month first"),
        (TWO_RATES, {"end": "soon"}, "", "no date, reading or column"),
        (f"{DATED}|A,2020-01-01,,", {"end": "500 h"}, "", "ages are from dates"),
        ("Asset,Km on,Km off,Status|A,5,15,F|B,15,,S", {}, "B3", "no date or final reading"),
        ("Asset,Replaced,Reason|A,2020-01-01,F|A,2020-01-01,F", {}, "B3", "same place and time"),
        ("Asset,Replaced,Odometer|A,2020-01-01,900|A,2020-06-01,700", {}, "C3", "runs backwards"),
    ],
)
def test_a_fault_names_its_cell(read, text, options, cell, cause):
    with pytest.raises(CaseError) as raised:
        read(text, **options)
    problem = raised.value.problems[0]
    assert cause in problem.cause
    assert problem.cell.removeprefix("cell ") == cell


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (
            TWO_RATES.replace("0,6000,Sch", "0,3000,Sch").replace(",6000,", ",3000,"),
            "runs backwards",
        ),
        (TWO_RATES.replace("6000", "60000"), "more than 24 hours a day"),
        (TWO_RATES + "|A,1,2021-01-01,2021-04-11,0,1000,Failure", "is in its place"),
        (f"{DATED}|A,2020-01-01,2020-02-01,Failure", "no unit that is still in service"),
        ("Installed,Removed|2020-01-01,2020-02-01|2020-02-01,", "each is read as a failure"),
        (f"{DATED},Hours|A,2020-01-01,2020-02-01,Failure,4", '"Hours" is fitted as the age'),
        (
            f"{DATED},Odometer|A,2020-01-01,2020-02-01,F,400|A,2020-02-01,,,",
            "ages are from the dates",
        ),
        (
            f"{DATED},Serial|A,2020-01-01,2020-02-01,Robbed,X|B,2020-02-01,2020-03-01,F,X",
            "had run before",
        ),
        ("Asset,Replaced,Reason|A,2020-01-01,F|A,2020-03-01,F", "one of each part"),
    ],
)
def test_what_would_bias_the_life_is_queried(read, text, doubt):
    assert doubt in causes(read(text))


def test_a_stray_date_neither_ends_the_log_nor_sets_a_rate(tmp_path):
    text = METRO.read_text(encoding="utf-8").replace("04/07/2022,31940", "04/07/2202,31940")
    log = read_log(write(tmp_path, text))
    assert [warning.cell for warning in log.warnings] == ["cell F3"]
    assert log.data.lower == pytest.approx(read_log(METRO).data.lower, abs=2)


def test_a_log_of_replacements(read):
    log = read(
        "Vehicle,Position,Replacement date,Odometer (km),Reason"
        "|A,L,2021-04-11,1000,Failure|A,R,2021-07-20,2000,Failure|A,L,2021-10-28,3000,Planned"
        "|A,L,2021-01-01,0,Planned|B,L,2021-07-20,9000,Failure"
    )
    # B has one reading, so it runs on for 100 days at the fleet's 10 km.
    assert bounds(log.data) == [(1000, 1000), (1000, INF), (1000, INF), (2000, INF)]
    assert log.warnings == ()


def simulated_fleet(generator, lives, assets=25, days=2500):
    """Each unit's asset, part, first and last day, code and hours a day. 0 is 1 January 2015."""
    for asset in range(assets):
        rate = generator.randint(5, 20)
        for part, (scale, shape) in lives.items():
            day = 0
            while day < days:
                life = max(1, round(generator.weibullvariate(scale, shape) / rate))
                last = day + min(life, 1200)
                code = "" if last >= days else "CM" if life <= 1200 else "PM"
                yield f"T{asset}", part, day, min(last, days), code, rate
                day = last


def dated(day):
    return (date(2015, 1, 1) + timedelta(day)).isoformat()


LIVES = {"Air compressor": (9000, 2.5), "Fan": (4000, 1.2), "Frame": (1e9, 3)}
CODES = {"failed": "CM", "running": "PM"}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """A folder with the log of three parts, and the true history behind it."""
    history = list(simulated_fleet(random.Random(3), LIVES))
    rows = ["Asset,Part,Install date,Removal date,Hours on,Hours off,Type"]
    for asset, part, first, last, code, rate in history:
        removal = (dated(last), last * rate) if code else ("", "")
        rows.append(
            f"{asset},{part},{dated(first)},{removal[0]},{first * rate},{removal[1]},{code}"
        )
    folder = tmp_path_factory.mktemp("fleet")
    write(folder, "|".join(rows), "orders.csv")
    return folder, history


def true_fit(history, part, in_hours=True):
    end = max(last for _, _, _, last, code, _ in history if code)
    ages = []
    failed = []
    for _, name, first, last, code, rate in history:
        if name == part and first < end:
            ages.append((min(last, end) - first) * (rate if in_hours else 1))
            failed.append(code == "CM")
    return weibull_by_its_score(ages, failed)


def test_a_fit_for_each_part_agrees_with_its_filter_and_the_true_ages(fleet):
    folder, history = fleet
    options = {"distribution": "weibull", **CODES}
    fits = lcc_engine.fit(folder / "orders.csv", by="part", **options)
    assert list(fits.groups) == ["Air compressor", "Fan"]
    assert "has no failures" in fits.not_fitted["Frame"]
    for part, fit in fits.groups.items():
        assert fit.parameters == pytest.approx(true_fit(history, part), rel=1e-6)
        alone = lcc_engine.fit(folder / "orders.csv", where={"Part": part}, **options)
        assert alone.to_dict()["toml"] == fits.to_dict()["groups"][part]["toml"]
        assert (alone.warnings, fits.warnings) == ((), ())
    assert fits.tables["groups"].loc["Frame", "Failures"] == 0


def test_replacements_alone_give_the_lives_after_the_first(fleet):
    folder, history = fleet
    rows = ["Asset,Part,Position,Date,Meter (h),Type"]
    rows += [
        f"{asset},{part},1,{dated(last)},{last * rate},{code}"
        for asset, part, _, last, code, rate in history
        if code
    ]
    path = write(folder, "|".join(rows), "replacements.csv")
    with pytest.raises(CaseError, match="--column removed=Date"):
        lcc_engine.fit(path, **CODES)
    options = {"columns": {"removed": "Date"}, "distribution": "weibull", **CODES}
    fit = lcc_engine.fit(path, where="Part=Fan", **options)
    later = [unit for unit in history if unit[2] > 0]
    assert fit.parameters == pytest.approx(true_fit(later, "Fan"), rel=1e-6)


def test_the_command_takes_the_flags_that_it_suggests(fleet):
    command = ["fit", str(fleet[0] / "orders.csv"), "--distribution", "weibull", "--by", "Part"]
    refused = CliRunner().invoke(app, command)
    assert "--failed CM --running PM" in refused.output
    flags = ["--failed", "CM", "--running", "PM", "--end", "2022-01-01", "--json"]
    answer = json.loads(CliRunner().invoke(app, [*command, *flags]).stdout)
    assert list(tomllib.loads(answer["toml"])["items"]) == ["Air compressor", "Fan"]
    assert answer["groups_not_fitted"]["Frame"]["failures"] == 0


STUDY = """
[study]
currency = "EUR"
years = 4
discount_rate = "5 %"
[fleet]
usage_rate = "2000 h/year"
[costs]
repairs = "=sum(items.failures) * 100 EUR + sum(items.replacements) * 5 EUR"
"""


def load(folder, items, name="case.toml", **overrides):
    (folder / name).write_text(STUDY + items, encoding="utf-8")
    return lcc_engine.load(folder / name, overrides)


def item(name, part, more=""):
    options = f'failed = "CM", running = ["PM"], where = {{ Part = "{part}" }}{more}'
    return f'[items.{name}]\ndata = {{ file = "orders.csv", {options} }}\n'


def value(case, name):
    [alternative] = case.model.alternatives.values()
    return alternative.value(name).ravel()


def test_a_case_fits_as_the_command_does_and_its_toml_pastes(fleet):
    folder, _ = fleet
    fits = lcc_engine.fit(folder / "orders.csv", by="Part", distribution="weibull", **CODES)
    pasted = load(folder, fits.to_dict()["toml"])
    fitted = load(folder, item("a", "Air compressor") + item("b", "Fan"))
    assert value(fitted, "lcc.present_value") == pytest.approx(value(pasted, "lcc.present_value"))


def test_each_filter_has_its_own_draws(fleet):
    items = item("a", "Air compressor") + item("b", "Fan") + item("c", "FAN", ", end = 2022-01-01")
    text = load(fleet[0], items).sensitivity().to_dict()
    names = {name for name in json.dumps(text).split('"') if name.startswith("data.")}
    assert names == {
        f"data.'orders.csv (cm as failed, part is {part})'.{score}"
        for part in ("air compressor", "fan")
        for score in ("life", "spread")
    }


@pytest.mark.parametrize("use", ["500 h/year", "8000 h/year"])
def test_ages_from_dates_run_by_the_calendar(tmp_path, use):
    """Two failures in 730 days are one a year, however many hours the system runs."""
    write(tmp_path, f"{DATED}|A,2021-01-01,2021-06-01,F|A,2021-06-01,2023-01-01,F|A,2023-01-01,,")
    items = '[items.a]\nlife = "exponential"\ndata = "log.csv"'
    case = load(tmp_path, items, **{"fleet.usage_rate": use})
    assert value(case, "items.a.failures")[1:] == pytest.approx(np.ones(4))
    assert "dates give calendar time" in " ".join(case.run().conventions)
    with pytest.raises(CaseError, match="has dates, which give calendar time"):
        load(tmp_path, items.replace('"log.csv"', '{ file = "log.csv", unit = "h" }'))


def test_a_case_is_told_the_codes_to_paste(fleet):
    items = '[items.a]\ndata = { file = "orders.csv", columns = { status = "Type" } }'
    with pytest.raises(CaseError, match=r'failed = \["CM"\], running = \["PM"\]'):
        load(fleet[0], items)


def test_diff_explain_and_write_follow_the_options(fleet):
    folder, history = fleet
    fan = load(folder, item("a", "Fan"), "fan.toml")
    changed = load(folder, item("a", "Fan"), **{"items.a.data.where.Part": "Air compressor"})
    scale = true_fit(history, "Air compressor")["scale"]
    assert value(changed, "items.a.scale") == pytest.approx([scale])
    assert "part is air compressor" in changed.explain("items.a.scale").to_text()

    changed.maintain(write=folder / "advice.toml")
    written = lcc_engine.load(folder / "advice.toml")
    for alternative in written.model.alternatives.values():
        assert alternative.value("items.a.scale").ravel() == pytest.approx([scale])

    other = load(folder, item("a", "Air compressor", ", end = 2022-01-01"), "other.toml")
    [change] = fan.diff(other).to_dict()["changes"]
    assert "part is air compressor" in json.dumps(change)


def test_a_second_meter_or_a_time_of_day_is_not_taken_for_the_age(read):
    log = read(
        "Cycles on,Hours at install,Hours at failure,Cycles off,End time,Status"
        "|7,5,15,10,14:30,F|10,15,35,50,09:00,In service"
    )
    assert (bounds(log.data), log.unit) == ([(3, 3), (40, INF)], "cycle")
    assert '"Hours at install" is not used' in causes(log)


def test_replacements_are_grouped_only_by_what_a_life_keeps(read):
    text = (
        "Asset,Position,Replaced,Kit,Reason|A,1,2020-01-01,X,F|A,1,2020-01-06,Y,F"
        "|A,1,2020-01-11,X,F|A,1,2020-01-31,Y,F"
    )
    with pytest.raises(CaseError, match="--column part=Kit"):
        read(text, by="Kit")
    groups = read(text, by="Kit", columns={"part": "Kit"}).groups.lives
    assert (bounds(groups["X"]), bounds(groups["Y"])) == ([(10, 10), (20, INF)], [(25, 25)])


def test_a_meter_under_the_header_of_an_age_is_queried(read):
    text = (
        "Asset,Position,Date,Hours,Reason|A,1,2020-01-01,100,Failure|A,1,2020-01-11,200,Failure"
        "|A,1,2020-01-31,400,Failure|B,1,2020-01-01,50,Failure|B,1,2020-01-16,350,Failure"
    )
    [warning] = read(text).warnings
    assert "--column removed=Hours" in warning.remedy
    # B runs on for 15 days, at the fleet's 600 h in 45 days.
    log = read(text, columns={"removed": "Hours"})
    assert (bounds(log.data), log.warnings) == (
        [(100, 100), (200, 200), (200, INF), (300, 300)],
        (),
    )
    assert read(text, columns={"time": "Hours"}).warnings == ()


EVENT_HEADERS = [
    ("Install date", "Removal date", "Date fitted", "Date removed", "Einbau", "Ausbau"),
    ("Hours on", "Hours off", "Install meter (h)", "Removal meter (h)", "Zähler A", "Zähler B"),
]


def test_renamed_rescaled_and_reordered_work_orders_give_the_same_lives_or_a_doubt(read):
    generator = random.Random(15)
    rows = [line.split(",") for line in TWO_RATES.split("|")[1:]]
    same = 0
    for _ in range(80):
        headers = [generator.choice(["Asset", "Equipment", "Truck no", "Anlage"]), "Position"]
        for choices in EVENT_HEADERS:
            headers += [generator.choice(choices[::2]), generator.choice(choices[1::2])]
        headers.append(generator.choice(["Reason", "Removal code", "Status", "Grund"]))
        table = [headers, *map(list, generator.sample(rows, len(rows)))]
        if generator.random() < 0.3:
            headers[4:6] = ["Meter at install (1000 h)", "Meter at removal (1000 h)"]
            for row in table[1:]:
                row[4:6] = [cell and f"{float(cell) / 1000:g}" for cell in row[4:6]]
        order = generator.sample(range(7), 7)
        text = "|".join(",".join(row[at] for at in order) for row in table)
        try:
            log = read(text)
        except CaseError:
            continue
        if not log.warnings:
            assert bounds(log.data) == TWO_RATES_LIVES, text
            same += 1
    assert same > 8


def test_an_override_gives_options_to_a_log_that_is_only_named(tmp_path):
    """One failure in the 365 days up to the end, and then two."""
    write(tmp_path, f"{DATED}|A,2021-01-01,2021-06-01,F|A,2021-06-01,2021-09-01,NFF|A,2021-09-01,,")
    items = '[items.a]\nlife = "exponential"\ndata = "log.csv"'
    case = load(tmp_path, items, **{"items.a.data.end": "2022-01-01"})
    assert value(case, "items.a.failures")[1] == pytest.approx(1)
    counted = case.with_overrides({"items.a.data.failed": "NFF"})
    assert value(counted, "items.a.failures")[1] == pytest.approx(2)
    with pytest.raises(CaseError, match="Did you mean failed"):
        case.with_overrides({"items.a.data.faild": "NFF"})
