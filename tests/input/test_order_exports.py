"""Exports of work orders and of ledgers, with their paperwork. All data here is invented."""

import pytest

from lcc_engine import CaseError
from tests.input.life_logs import INF, bounds, causes, read_log, weibull_by_its_score, write

ORDERS = (
    "ASSETNUM,COMPONENT,ACTFINISH,KM_SINCE_FIT,ODOMETER,WORKTYPE,STATUS"
    "|A,DOOR,2020-01-15,50000,50000,BRK,CLOSE|A,DOOR,2021-01-15,60000,110000,BRK,CLOSE"
    "|A,DOOR,,30000,140000,INSV,OPEN|B,DOOR,2020-03-15,70000,70000,BRK,CLOSE"
    "|B,DOOR,2021-05-15,80000,150000,PMX,COMP|B,DOOR,,10000,160000,INSV,OPEN"
    "|A,DOOR,2020-07-15,12,5000,BRK,CAN"
)
CODES = {"failed": "BRK", "running": ["PMX", "INSV"]}
AGES = {"time": "KM_SINCE_FIT"}
READINGS = {"removed": "ODOMETER"}
DOOR = """
[items.door]
life = "weibull"
[items.door.data]
file = "log.csv"
columns = { time = "KM_SINCE_FIT" }
failed = "BRK"
running = ["PMX", "INSV"]
"""
FLEET = '[fleet]\nsize = 2\nusage_rate = "50000 km/year"\n'
COSTS = '[costs]\nrent = "100 EUR/year"\n'


def test_a_cancelled_order_is_queried_and_an_odometer_is_not(tmp_path):
    path = write(tmp_path, ORDERS)
    [warning] = read_log(path, columns=AGES, **CODES).warnings
    assert (warning.line, warning.cause) == (
        8,
        'a work order that is "CAN" is counted as a failure',
    )
    assert not read_log(path, columns=AGES, where="STATUS!=CAN", **CODES).warnings


def test_a_cancelled_planned_order_is_queried_too(tmp_path):
    path = write(tmp_path, ORDERS.replace("BRK,CAN", "PMX,Void"))
    assert '"Void" is counted as work' in causes(read_log(path, columns=AGES, **CODES))


def test_the_remedy_in_a_case_keeps_its_filter(tmp_path, load):
    write(tmp_path, ORDERS)

    def remedies(where):
        warnings = load(f"{FLEET}{DOOR}{where}").warnings
        return [warning.remedy for warning in warnings if "CAN" in warning.cause]

    both = 'where = ["COMPONENT=DOOR", "STATUS!=CAN"]'
    assert both in remedies('where = { COMPONENT = "DOOR" }')[0]
    assert not remedies(both)


@pytest.mark.parametrize("end", [None, "ODOMETER"])
@pytest.mark.parametrize("where", ["STATUS!=CAN", "KM_SINCE_FIT!=12"])
def test_an_undated_row_in_service_gives_the_present_reading(tmp_path, end, where):
    log = read_log(write(tmp_path, ORDERS), columns=READINGS, where=where, end=end, **CODES)
    assert bounds(log.data) == [(10000, INF), (30000, INF), (60000, 60000), (80000, INF)]
    assert "backwards" not in causes(log)


def test_an_undated_last_replacement_is_refused_at_its_date(tmp_path):
    path = write(tmp_path, ORDERS.replace("140000,INSV", "140000,PMX"))
    with pytest.raises(CaseError, match=r"(?s)C4.*--end ODOMETER"):
        read_log(path, columns=READINGS, where="STATUS!=CAN", **CODES)


def test_the_status_of_an_order_does_not_say_that_a_unit_failed(tmp_path):
    path = write(tmp_path, ORDERS)
    with pytest.raises(CaseError, match="--failed BRK"):
        read_log(path, columns=AGES)
    with pytest.raises(CaseError, match="status of the work order"):
        read_log(path, columns=AGES, ignore="WORKTYPE")
    log = read_log(path, columns=AGES, failed=["CLOSE", "COMP"], running=["OPEN", "CAN"])
    assert "planned work may be counted as failures" in causes(log)


@pytest.mark.parametrize("header", ["ODOMETER", "Clock"])
def test_a_trend_needs_no_date_for_a_row_in_service(tmp_path, lcc, header):
    rows = ORDERS.replace("ODOMETER", header).replace(",5000,", ",80000,")
    codes = ["--failed", "BRK", "--running", "PMX", "--running", "INSV"]
    result = lcc("trend", write(tmp_path, rows), *codes, "--column", f"time={header}")
    assert "4 failures on 2 systems over up to 160,000" in " ".join(result.stdout.split())


def test_an_actual_after_empty_years_is_named(tmp_path, load):
    path = write(tmp_path, "year,element,amount|1,rent,90|4,rent,5|2,rent,95")
    warnings = load(COSTS).budget(actuals=path).warnings
    assert [warning.line for warning in warnings if "slip" in warning.cause] == [3]


def test_an_account_is_preferred_to_a_document_number(tmp_path, load):
    path = write(tmp_path, "Year,Doc no,Account,Amount|1,1001,rent,90|2,1002,rent,95")
    assert not load(COSTS).budget(actuals=path).warnings


def test_a_wrong_guess_at_the_elements_is_one_error(tmp_path, load):
    path = write(tmp_path, "Year,Text,Account,Amount|1,first,rent,90|2,second,rent,95")
    with pytest.raises(CaseError, match="element=Account") as raised:
        load(COSTS).budget(actuals=path)
    assert len(raised.value.problems) == 1


def test_explaining_a_log_offers_what_is_fitted_to_it(tmp_path, load):
    write(tmp_path, ORDERS)
    case = load(FLEET + DOOR)
    with pytest.raises(CaseError, match=r"(?s)names a failure log.*items\.door\.shape"):
        case.explain("items.door.data")
    fit = weibull_by_its_score([50e3, 60e3, 70e3, 12, 30e3, 80e3, 10e3], [True] * 4 + [False] * 3)
    assert case.explain("items.door.shape").value == pytest.approx(fit["shape"], rel=1e-5)
