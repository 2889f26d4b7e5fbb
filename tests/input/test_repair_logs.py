"""Repair logs as they arrive. All data here is invented; only the headers follow real files."""

import csv
import re
import shlex
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import lcc_engine
from lcc_engine import CaseError

FILES = Path(__file__).parent / "files"
# Three systems: their failures, and the end of their observation.
FLEET = {"7": ([10, 30, 35], 100), "8": ([], 60), "9": ([20, 70, 70], 80)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.csv"


@pytest.fixture
def trend(path):
    def trend(rows, **options):
        path.write_text(rows.replace("|", "\n") + "\n", encoding="utf-8")
        return lcc_engine.trend(path, **options).to_dict()

    return trend


@pytest.fixture
def follow(path, lcc_json):
    """Ask again about the last log, with the options that a remedy gives after its first "add"."""

    def follow(remedy, *earlier):
        flags = re.search(r'add ((?:--[a-z]+ (?:"[^"]*"|[^ ]*[^ .,]) ?)+)', remedy)[1]
        return lcc_json("trend", path, *earlier, *shlex.split(flags))

    return follow


def shape(data):
    return data["fits"][0]["parameters"]["shape"]


def likeliest_shape(systems):
    """The root of the power law's likelihood equation, for (failure times, end) of each system."""
    times = np.concatenate([failures for failures, _ in systems])
    ends = np.array([end for _, end in systems], dtype=float)

    def slope(shape):
        return 1 / shape + np.log(times).mean() - np.average(np.log(ends), weights=ends**shape)

    return optimize.brentq(slope, 0.05, 20)


def fleet_rows(failure, end):
    rows = []
    for system, (times, last) in FLEET.items():
        rows += [f"{system},{time},{failure}" for time in times] + [f"{system},{last},{end}"]
    return "|".join(rows)


def only_warning(data):
    (warning,) = data["warnings"]
    return warning


@pytest.mark.parametrize(
    ("headers", "failure", "end"),
    [
        ("engine,days,event", "Replacement", "End"),
        ("unit,hours,event", "Fail", "MEnd"),
        ("computer,days,event", "Repair", "End"),
        ("station,days,event", "Failure", "End"),
        ("ID,Days,No.", "1", "0"),
        ("id,time,status", "1", "0"),
        ("machineID,operatingHours,eventType", "failure", "end"),
        ("ASSETNUM,Engine hours,WORKTYPE", "CM", "end"),
        ("Equipment,Failure hours,Order type", "Breakdown", "end"),
        ("Anlage,hours,event", "failure", "end"),
    ],
)
def test_usual_headers_give_the_fleet_without_a_warning(trend, headers, failure, end):
    data = trend(f"{headers}|{fleet_rows(failure, end)}")
    assert (data["systems"], data["failures"], data["warnings"]) == (3, 6, [])
    assert shape(data) == pytest.approx(likeliest_shape(FLEET.values()))


@pytest.mark.parametrize("headers", ["id,tstart,tstop,status", "locomotive,day1,day2,status"])
def test_rows_may_be_the_spans_of_a_counting_process(trend, headers):
    rows = "1,0,10,1|1,10,25,0|1,25,45,1|1,45,60,0|2,0,20,1|2,20,50,1|2,50,55,0"
    data = trend(f"{headers}|{rows}")
    assert data["warnings"] == []
    assert shape(data) == pytest.approx(likeliest_shape([([10, 45], 60), ([20, 50], 55)]))


def machine_rows(by_date=False):
    random = np.random.default_rng(3)
    rows = [
        (date.fromordinal(735_600 + int(day)), machine, f"comp{random.integers(1, 5)}")
        for machine in range(1, 99)
        for day in np.sort(random.choice(365, 4, replace=False))
    ]
    return "|".join(
        f"{day} 06:00:00,{n},{part}" for day, n, part in (sorted(rows) if by_date else rows)
    )


def test_98_machines_are_not_pooled(trend):
    data = trend(
        f"datetime,machineID,failure|{machine_rows()}", start="2014-12-31", end="2016-01-02"
    )
    assert (data["systems"], data["failures"], data["warnings"]) == (98, 392, [])
    assert len(data["pareto"]["by_count"]) == 4


@pytest.mark.parametrize("by_date", [False, True])
def test_a_fleet_under_an_unknown_header_is_queried(trend, follow, by_date):
    data = trend(f"datetime,Anlage,failure|{machine_rows(by_date)}")
    warning = only_warning(data)
    assert "one system" in warning["cause"]
    assert by_date or "Anlage" in data["finding"]
    assert follow(warning["remedy"])["systems"] == 98


def test_times_that_fall_point_to_the_column_of_systems(trend, follow):
    with pytest.raises(CaseError) as raised:
        trend("Hours,Kit|10,A|30,A|70,A|20,B|50,B")
    assert follow(raised.value.problems[0].remedy)["systems"] == 2


def test_a_serial_number_beside_an_asset_is_a_part(trend):
    assert trend("Serial No,Asset,Hours|S1,A,10|S2,A,30|S3,B,20|S4,B,45", end=50)["systems"] == 2


def test_two_columns_that_could_name_the_systems_are_queried(trend, follow):
    data = trend("Aircraft,Engine,Hours|A,1,10|A,2,30|A,1,40|B,3,20|B,3,45", end=50)
    assert (data["systems"], follow(only_warning(data)["remedy"])["systems"]) == (2, 3)


def test_an_ordinary_log_is_quiet(trend):
    data = trend(
        "No,Date,Hours,Technician,Cost,Notes,Category|1,2024-01-05,10,Al,100,leak,Doors|"
        "2,2024-02-05,20,Bo,100,leak,Brakes|3,2024-03-05,35,Al,200,,Drive|"
        "4,2024-04-05,70,Al,100,noise,Lights|5,2024-04-09,75,Bo,50,,Seats"
    )
    assert data["warnings"] == []


def test_a_subsystem_called_suspension_is_no_event(trend):
    assert trend("Hours,Category|10,Suspension|20,Brakes|45,Doors")["failures"] == 3


@pytest.mark.parametrize(
    ("rows", "assumed", "field", "right"),
    [
        ("Hours,Number|10,1|25,2|31,1|47,3", "one failure", "failures", 7),
        ("Hours,Qty|10,1|25,2|31,1|47,3", "one failure", "failures", 7),
        ("Machine,Hours,Anzahl|A,10,1|A,25,2|A,31,1|A,47,3", "one failure", "failures", 7),
        ("Machine,Hours,Art|A,10,CM|A,25,PM|A,31,CM|A,47,CM", "planned work", "failures", 3),
        ("Time,Einheit|2,min|15,min|31,min|32,h", "units", "end", 1920),
        (
            "Date,Stand|2024-01-05,100|2024-02-05,250|2024-03-01,330|2024-04-09,500|"
            "2024-05-05,640|2024-07-01,900",
            "calendar time",
            "end",
            900,
        ),
    ],
)
def test_an_unused_column_is_queried_with_a_mapping_that_works(
    trend, follow, rows, assumed, field, right
):
    data = trend(rows)
    assert assumed in data["warnings"][0]["cause"]
    corrected = follow(data["warnings"][0]["remedy"])
    assert corrected[field] == pytest.approx(right) != data[field]
    assert corrected["warnings"] == []


def test_a_column_of_units_is_applied_and_names_no_systems(trend):
    data = trend("Time,Unit|10,H|1800,MIN|35,H|100,H")
    assert (data["systems"], data["unit"], data["warnings"]) == (1, "h", [])
    assert data["mean_cumulative_failures"]["times"] == pytest.approx([10, 30, 35, 100])


def test_a_mapping_that_has_no_use_is_named(trend):
    data = trend("Hours,Lost|10,1|30,2|45,1", columns={"downtime": "Lost"})
    assert "no use" in only_warning(data)["cause"]


def test_a_gap_of_zero_is_a_tie(trend):
    data = trend("aircraft,time|A,10|A,20|A,0|A,70", times="between")
    assert data["mean_cumulative_failures"]["mean"] == [1, 3, 4]
    assert shape(data) == pytest.approx(4 / np.log(100**3 / (10 * 30 * 30)))


COUNTED = {"A": ({10: 2, 30: 1, 55: 3}, 100), "B": ({30: 2, 70: 1}, 80), "C": ({5: 1}, 40)}


@pytest.fixture
def counted(trend):
    rows = ["System,Hours,Event,Count"]
    for system, (counts, end) in COUNTED.items():
        rows += [f"{system},{time},failure,{count}" for time, count in counts.items()]
        rows.append(f"{system},{end},end,0")
    return trend("|".join(rows))


def test_counts_weigh_in_the_tests_and_the_power_law(counted):
    time, count, end = np.array(
        [(*failure, end) for counts, end in COUNTED.values() for failure in counts.items()]
    ).T
    tests = counted["tests"]
    laplace = count @ (time - end / 2) / np.sqrt(count @ end**2 / 12)
    chi_square = 2 * count @ np.log(end / time)
    tail = min(stats.chi2.cdf(chi_square, 20), stats.chi2.sf(chi_square, 20))
    assert (counted["failures"], counted["warnings"]) == (10, [])
    assert tests["laplace"]["statistic"] == pytest.approx(laplace)
    assert tests["mil_hdbk_189"]["statistic"] == pytest.approx(chi_square)
    assert tests["mil_hdbk_189"]["p_value"] == pytest.approx(2 * tail)
    beta = likeliest_shape([(np.repeat(time, count), 100), ([], 80), ([], 40)])
    scale = ((100**beta + 80**beta + 40**beta) / 10) ** (1 / beta)
    assert counted["fits"][0]["parameters"] == pytest.approx({"shape": beta, "scale": scale})


def test_counts_weigh_in_the_mean_cumulative_failures_and_their_variance(counted):
    times = [5, 10, 30, 55, 70]
    failures = np.array([[counts.get(time, 0) for time in times] for counts, _ in COUNTED.values()])
    at_risk = np.array([[time <= end for time in times] for _, end in COUNTED.values()])
    rate = failures.sum(axis=0) / at_risk.sum(axis=0)
    # Lawless and Nadeau: each system's summed departures from the rate, squared.
    departures = (at_risk * (failures - rate) / at_risk.sum(axis=0)).cumsum(axis=1)
    curve = counted["mean_cumulative_failures"]
    assert curve["mean"] == pytest.approx(rate.cumsum())
    assert curve["standard_error"] == pytest.approx(np.sqrt((departures**2).sum(axis=0)))


@pytest.mark.parametrize(
    ("role", "pump_hours", "repair_hours"), [("repair", 9, 15), ("repair_each", 23, 29)]
)
def test_counts_weigh_in_the_pareto_and_the_index(trend, role, pump_hours, repair_hours):
    data = trend(
        "Hours,Count,Part,Fix (h),Downtime (h)|10,3,Pump,6,8|25,1,Fan,1,2|31,1,Fan,2,2|"
        "58,2,Pump,2,3|70,1,Fan,3,4|92,1,Pump,1,1",
        columns={role: "Fix"},
        end=100,
        window=100,
    )
    pareto = data["pareto"]
    assert [(row["subsystem"], row["failures"]) for row in pareto["by_count"]] == [
        ("Pump", 6),
        ("Fan", 3),
    ]
    assert pareto["by_repair_time"][0]["repair_hours"] == pytest.approx(pump_hours)
    (window,) = data["index"]["windows"]
    # Failures at one time are one stoppage, so six gaps are fitted and each downtime counts once.
    beta, _, scale = stats.weibull_min.fit([10, 15, 6, 27, 12, 22], floc=0)
    measures = [np.exp(-(scale**-beta)), 92 / (92 + 20), 1 - np.exp(-10 / (repair_hours / 9))]
    assert (window["failures"], window["mttr"]) == (9, pytest.approx(repair_hours / 9))
    assert window["index"] == pytest.approx(np.dot(measures, [0.5, 0.3, 0.2]), rel=1e-4)


def test_a_repair_time_for_several_failures_is_queried(trend, follow):
    data = trend("Hours,Count,Repair time (h)|10,1,1|25,2,4|47,1,1")
    assert follow(only_warning(data)["remedy"])["warnings"] == []


def test_one_large_count_does_not_pass_for_a_trend(trend):
    data = trend("Hours,Count|10,1|27,1|41,1|66,1|95,12", end=100)
    assert "counted once, they show no trend" in data["finding"]


def test_totals_for_periods_are_queried_until_they_stand_at_the_middle(trend):
    counts = [10, 12, 9, 11, 10]
    at_ends, at_middles = (
        "Months,Failures|" + "|".join(f"{n + shift},{count}" for n, count in enumerate(counts))
        for shift in (1, 0.5)
    )
    assert "period" in only_warning(trend(at_ends))["cause"]
    assert trend(at_middles, end=5)["warnings"] == []


def test_a_running_number_of_failures_is_not_taken_for_counts(trend, follow):
    with pytest.raises(CaseError) as raised:
        trend("Hours,Failures|10,1|25,2|31,3|47,4|59,5")
    assert follow(raised.value.problems[0].remedy)["failures"] == 5


def test_the_year_2204_is_queried_and_decides_nothing():
    data = lcc_engine.trend(FILES / "date-typo.csv").to_dict()
    warning = only_warning(data)
    assert (warning["cell"], data["verdict"], data["end"]) == ("cell A5", "no_trend", 282)
    assert "2204" in warning["cause"]
    assert "left out" in warning["cause"]


def test_a_placeholder_date_is_left_out(trend):
    data = trend((FILES / "date-typo.csv").read_text("utf-8").replace("2204-04-09", "1900-01-01"))
    assert (data["verdict"], data["end"]) == ("no_trend", 282)
    assert "placeholder" in only_warning(data)["cause"]


def test_a_possible_but_stray_date_gives_no_verdict(trend):
    data = trend((FILES / "date-typo.csv").read_text("utf-8").replace("2204", "2014"))
    assert (data["verdict"], only_warning(data)["cell"]) == ("unclear", "cell A5")
    assert data["finding"].startswith("The trend turns on a doubtful time, in cell A5")


READINGS = [81170, 82340, 83000, 84170, 85340, 86000, 87170, 88340, 89000, 90170]


def meter_log(header="Odometer (km)", readings=READINGS):
    rows = [f"2020-{month:02}-15,{reading}" for month, reading in enumerate(readings, 1)]
    return "|".join([f"Date,{header}", *rows])


@pytest.mark.parametrize(
    ("slip", "verdict"), [(853400, "unclear"), (8534, "unclear"), (88540, "no_trend")]
)
def test_a_stray_reading_is_queried(trend, slip, verdict):
    data = trend(meter_log(readings=[*READINGS[:4], slip, *READINGS[5:]]), start="first")
    assert (only_warning(data)["cell"], data["verdict"]) == ("cell B6", verdict)


@pytest.mark.parametrize("header", ["Odometer (km)", "Meter reading (km)"])
def test_a_meter_that_ran_before_the_log_counts_from_the_first_record(trend, follow, header):
    data = trend(meter_log(header))
    if header.startswith("Meter"):
        assert "the trend is in calendar time" in only_warning(data)["cause"]
        data = follow(only_warning(data)["remedy"])
    assert "first record" in only_warning(data)["cause"]
    since_first = np.array(READINGS[1:]) - READINGS[0]
    assert shape(data) == pytest.approx(likeliest_shape([(since_first, 9000)]))


def test_an_age_that_begins_late_is_queried(trend, follow):
    data = trend(meter_log("Age (km)"))
    assert "begins late" in data["finding"]
    corrected = follow(only_warning(data)["remedy"])
    assert (corrected["verdict"], corrected["warnings"]) == ("no_trend", [])


def test_a_meter_runs_from_the_start_to_the_end_that_are_given(trend):
    data = trend(meter_log(), start="80000 km", end=91000)
    assert data["warnings"] == []
    assert shape(data) == pytest.approx(likeliest_shape([(np.array(READINGS) - 80000, 11000)]))


def test_each_system_may_start_at_its_own_reading(trend):
    data = trend(
        "Bus,Odometer (km),Event|A,5000,start|A,5010,F|A,5045,F|A,5060,end|"
        "B,900,start|B,920,F|B,950,F|B,955,end"
    )
    assert shape(data) == pytest.approx(likeliest_shape([([10, 45], 60), ([20, 50], 55)]))


WORK_ORDERS = (
    "wonum,assetnum,worktype,status,reportdate|"
    "1,P1,INS,CLOSE,2020-01-01|2,P1,REP,CLOSE,2020-01-11|3,P1,INS,CLOSE,2020-01-21|"
    "4,P1,REP,COMP,2020-02-15|5,P1,INS,CLOSE,2020-03-01|6,P2,INS,CLOSE,2020-01-01|"
    "7,P2,REP,CLOSE,2020-01-21|8,P2,REP,CAN,2020-01-25|9,P2,REP,CLOSE,2020-02-20|"
    "10,P2,INS,CLOSE,2020-02-25"
)
CODES = {"failed": "REP", "running": "INS", "where": "status!=CAN"}


def test_planned_work_is_no_failure_but_shows_observation(trend):
    data = trend(WORK_ORDERS, **CODES)
    assert (data["failures"], data["fits"][0]["terminated"]) == (4, "time")
    assert shape(data) == pytest.approx(likeliest_shape([([10, 45], 60), ([20, 50], 55)]))
    assert "last record" in only_warning(data)["cause"]


def test_planned_work_is_no_end_of_observation(trend):
    data = trend(WORK_ORDERS, **CODES, end="2020-03-11")
    assert data["warnings"] == []
    assert shape(data) == pytest.approx(likeliest_shape([([10, 45], 70), ([20, 50], 70)]))


def test_unknown_codes_are_refused(trend):
    with pytest.raises(CaseError, match=r"worktype.*INS \(5 rows\), REP \(5 rows\)"):
        trend(WORK_ORDERS)


def test_unlisted_codes_and_cancelled_orders_are_named(trend, follow):
    unlisted, cancelled = trend(WORK_ORDERS, failed="REP", end="2020-03-11")["warnings"]
    earlier = ("--failed", "REP", "--end", "2020-03-11")
    assert len(follow(unlisted["remedy"], *earlier)["warnings"]) == 1
    assert follow(cancelled["remedy"], *earlier)["failures"] == 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"failed": "RPE"}, 'no row has "RPE" under "worktype"'),
        ({"failed": "REP", "running": "rep"}, "both failed and running"),
        ({"failed": {"REP"}}, "failed is"),
        ({**CODES, "start": 5}, "the start is 5"),
        ({**CODES, "start": "2020-01-15"}, "not after the system's start"),
        ({"columns": {"sytem": "assetnum"}}, "cannot be mapped to sytem"),
    ],
)
def test_bad_options_are_refused(trend, options, cause):
    with pytest.raises(CaseError, match=cause):
        trend(WORK_ORDERS, **options)


def test_a_ticked_breakdown_is_a_failure(trend):
    data = trend(
        "Notification;Equipment;Malfunct. start;Breakdown|1;100;13.01.2020;|2;100;23.01.2020;X|"
        "3;100;27.02.2020;X|4;100;13.03.2020;"
    )
    assert (data["failures"], data["end"], data["warnings"]) == (2, 60, [])


def test_a_filter_that_drops_an_end_is_queried(trend, follow):
    data = trend("Hours,Event,Part|10,F,A|20,F,B|35,F,A|70,F,A|100,end,", where="Part=A")
    corrected = follow(only_warning(data)["remedy"], "--where", "Part=A")
    assert (corrected["failures"], corrected["end"], corrected["warnings"]) == (3, 100, [])


def test_a_filter_that_hides_the_systems_without_such_a_failure_is_queried(trend):
    rows = "Asset,Site,Part,Hours|A,N,Fan,10|A,N,Pump,20|A,N,Fan,45|B,S,Pump,30"
    assert "such as B" in only_warning(trend(rows, where="Part=Fan"))["cause"]
    assert trend(rows, where="Site=N")["warnings"] == []


def test_a_code_given_as_failed_joins_the_usual_words(trend, follow):
    rows = "Hours,Removal reason|10,Failure|20,NFF|35,Leak|50,Failure|60,Scheduled"
    with pytest.raises(CaseError) as raised:
        trend(rows)
    assert follow(raised.value.problems[0].remedy)["failures"] == 2
    assert trend(rows, failed=["Leak", "NFF"])["failures"] == 4


def test_a_meter_that_shows_steep_wear_still_counts_from_zero(trend):
    times = np.round(1000 * np.arange(1, 21) ** 0.25)
    data = trend("Odometer (km)|" + "|".join(map(str, times)))
    assert shape(data) == pytest.approx(likeliest_shape([(times, times[-1])]))


def test_the_metro_work_orders_need_no_correction():
    log = FILES / "work-orders-as-received.csv"
    data = lcc_engine.trend(log).to_dict()

    # Every train runs 6,000 h a year from its first day, and is still running on the last date.
    trains = {}
    for row in csv.DictReader(log.read_text("utf-8").splitlines()):
        days = (datetime(2026, 8, 15) - datetime.strptime(row["Install Date"], "%d/%m/%Y")).days
        failures, _ = trains.setdefault(row["Asset"], ([], 6000 * days / 365.25))
        if row["Removal Reason"] == "Failure":
            failures.append(float(row["Meter at removal (h)"]))
    assert (data["systems"], data["failures"], data["unit"]) == (30, 141, "h")
    assert shape(data) == pytest.approx(likeliest_shape(trains.values()), rel=2e-3)
    assert "2026-08-15" in only_warning(data)["cause"]


def test_a_filter_on_work_orders_keeps_each_system_in_service():
    log = FILES / "work-orders-as-received.csv"
    data = lcc_engine.trend(log, where="Position=CMP-1", end="2026-10-01").to_dict()
    # The first train has run 6,000 h a year since 2016-01-04.
    hours = 6000 * (date(2026, 10, 1) - date(2016, 1, 4)).days / 365.25
    assert (data["systems"], data["warnings"]) == (30, [])
    assert data["end"] == pytest.approx(hours, rel=1e-3)
