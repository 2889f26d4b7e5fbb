"""One fault in a column is one message, with the first cell and the number of others."""

import pytest

from lcc_engine import CaseError

CASE = """
tables.items = "parts.csv"
fleet.usage_rate = "1000 h/year"
costs.parts = "=sum(items.failures * (items.price + items.mttr * 1 [EUR/h]))"
"""
HEADERS = "name,mtbf (h),mttr (h),price (EUR)"


@pytest.fixture(params=[5, 60, 600])
def rows(request):
    return request.param


@pytest.fixture
def save(tmp_path, rows):
    """Saves a table in which the first row is sound, unless the fault is in the headers."""

    def save(headers, cells):
        lines = [headers, "p1,500,1,1", *(f"p{n},{cells.format(n=n)}" for n in range(2, rows + 1))]
        (tmp_path / "parts.csv").write_text("\n".join(lines))

    return save


@pytest.mark.parametrize(
    ("headers", "cells", "first", "remedy"),
    [
        (HEADERS.replace("EUR", "GBP"), "500,1,{n}", "D2", "exchange = { GBP"),
        (HEADERS.replace("mttr (h)", "mttr (kg)"), "500,{n},1", "C2", 'its header, "mttr (kg)"'),
        (HEADERS, "500,1,ask supplier {n}", "D3", "keep notes in a column of their own"),
        (HEADERS, "unknown,1,{n}", "B3", "keep notes in a column of their own"),
        (HEADERS, "500,-{n},1", "C3", "Correct the value"),
        (HEADERS, "500,1,{n} GBP", "D3", "exchange = { GBP"),
        (HEADERS + ",repair_time", "500,1,1,lognormel", "E3", 'Did you mean "lognormal"?'),
        (HEADERS, "#N/A,1,1", "B3", "Correct its formula"),
        (HEADERS + ",price low,price high", "500,1,{n},0,1", "D3", "Widen the range"),
    ],
)
def test_a_fault_in_many_cells(problems, save, rows, headers, cells, first, remedy):
    save(headers, cells)
    (problem,) = problems(CASE + "alternatives = { a = {}, b = {} }")
    others = rows + 1 - int(first[1:])
    assert problem.cell == f"cell {first}"
    assert f"The same goes for {others} more rows ({int(first[1:]) + 1}, " in problem.remedy
    assert remedy in problem.remedy


def test_empty_cells(problems, save, rows):
    save(HEADERS, "500,1,")
    (problem,) = problems(CASE)
    assert problem.cell == "cell D3"
    assert ("items.p5." if rows == 5 else f"and {rows - 7} more items") in problem.remedy


def test_a_first_row_that_is_out_of_range_does_not_stand_for_the_rest(problems, tmp_path, rows):
    lines = [f"p{n},500,{-1 if n in (0, 3) else 1},1" for n in range(rows)]
    (tmp_path / "parts.csv").write_text("\n".join([HEADERS, *lines]))
    (problem,) = problems(CASE)
    assert problem.remedy.startswith("The same goes for 1 more row (5).")


def test_faults_of_other_columns_or_kinds_stay_apart(problems, tmp_path):
    lines = ["a,-1,-1,1", "b,-2,1 kg,1", "c,500,-3,1"]
    (tmp_path / "parts.csv").write_text("\n".join([HEADERS, *lines]))
    assert sorted(problem.cell for problem in problems(CASE)) == ["cell B2", "cell C2", "cell C3"]


@pytest.mark.parametrize("override", [{"items.mttr": "2 kg"}, {"items.repair_time": "lognormel"}])
def test_a_fault_in_a_column_that_is_set(problems, save, rows, override):
    save(HEADERS, "500,1,{n}")
    (problem,) = problems(CASE, override)
    assert f"The same goes for {rows - 1} more rows." in problem.remedy


def test_a_fault_that_only_a_question_meets(load, save, rows):
    save(HEADERS + ",weight", "500,1,1,heavy")
    case = load(CASE, {"items.p1.weight": 1})
    with pytest.raises(CaseError) as raised:
        case.explain("sum(items.weight)")
    (problem,) = raised.value.problems
    assert f"The same goes for {rows - 2} more rows (4, " in problem.remedy


def test_a_doubt_about_a_column_that_is_set(load, save, rows):
    save(HEADERS, "500,1,{n}")
    (warning,) = load(CASE, {"items.price": "1,200 EUR"}).warnings
    assert f"The same goes for {rows - 1} more rows." in warning.remedy
