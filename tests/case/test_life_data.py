"""Failure logs as people write them. All are invented."""

import numpy as np
import openpyxl
import pytest

from lcc_engine.case.logs.life_data import LogFile, read_life_data
from lcc_engine.case.table_file import TableFile
from lcc_engine.errors import CaseError

INF = np.inf


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "log.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read_life_data(LogFile(TableFile(tmp_path / "log.csv")))

    return read


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("time,status|10.5,F|20,S|30,F", ""),
        ("Hours;State|10,5;Failed|20;still running|30;FAILURE", "h"),
        ("Age (km),status|10.5,1|20,0|30,1.0", "km"),
        ("cycles,censored|10.5,0|20,1|30,0", "cycle"),
        ("time,Censored?|10.5,F|20,T|30,F", ""),
        ("time,censored|10.5,failed|20,yes|30,FALSE", ""),
        ("time|10.5 h|20 h+|1800 min", "h"),
        ("10.5|20+|30", ""),
        ("10,5|20 +|30", ""),
        ("Seal life|10.5|20+|30", ""),
        ("lower (h),upper (min)|10.5,630|20,|30,1800", "h"),
        ("lower,upper,status|10.5,10.5,F|20,inf,S|30,30,F", ""),
    ],
)
def test_spellings_of_one_log(read, text, unit):
    log = read(text)
    assert (log.unit, log.warnings) == (unit, ())
    assert log.data.lower == pytest.approx([10.5, 20, 30])
    assert log.data.upper == pytest.approx([10.5, INF, 30])
    assert log.data.exact.tolist() == [True, False, True]


def test_counts_entries_and_left_censoring(read):
    data = read("lower,upper,quantity,entry|,10,2,|10,20,0,|15,,3,5").data
    assert np.array([data.lower, data.upper, data.count, data.entry]).T.tolist() == [
        [0, 10, 2, 0],
        [15, INF, 3, 5],
    ]


def test_a_bare_column_keeps_its_first_number(read, tmp_path):
    book = openpyxl.Workbook()
    for time in (2001, 2010, 30):
        book.active.append([time])
    book.save(tmp_path / "log.xlsx")
    for log in (read("2001|2010|30"), read_life_data(LogFile(TableFile(tmp_path / "log.xlsx")))):
        assert log.data.lower.tolist() == [2001, 2010, 30]


@pytest.mark.parametrize(
    ("text", "cell", "cause"),
    [
        ("time|5|0", "A3", "time of zero"),
        ("5|-2|7", "A2", "negative time"),
        ("5|soon|7", "A2", "not a number"),
        ("time,status|5,F|6,maybe", "B3", '"maybe" is not a known status'),
        ("time,censored|5,0|6,-1", "B3", "not a known status"),
        ("time,failed|5,F|6,F", "B2", "not a known status"),
        ("time,status|5,F|6,", "B3", "status is empty"),
        ("time,status|5,F|6+,F", "B3", "disagrees"),
        ("time,status,censored|5,1,1|6,1,0", "C2", "disagrees"),
        ("lower,upper,status|5,,F|6,7,F", "C2", "disagrees"),
        ("lower,upper|5,4|6,7", "B2", "below its lower"),
        ("time,count|5,1.5|6,1", "B2", "whole number"),
        ("time,entry|5,0|6,7", "B3", "before its entry"),
        ("time (h),entry (km)|5,1|6,2", "B2", "cannot be converted"),
        ("time,result|5,failed|6,running", "", "seems to say which units failed"),
        ("part,price|a,5|b,6", "", "no column of times"),
        ("lower,count|5,1|6,1", "", "without its pair"),
        ("time,status", "", "no records"),
    ],
)
def test_a_fault_names_its_cell(read, text, cell, cause):
    with pytest.raises(CaseError) as raised:
        read(text)
    assert cause in raised.value.problems[0].cause
    assert raised.value.problems[0].cell.removeprefix("cell ") == cell


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("time,flag|5,1|6,0", "every row is read as a failure"),
        ("km,hours|5,1|6,2", '"hours" is fitted'),
    ],
)
def test_a_column_that_might_matter_is_not_ignored_silently(read, text, doubt):
    assert doubt in read(text).warnings[0].cause
