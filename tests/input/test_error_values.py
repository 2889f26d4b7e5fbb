"""A cell such as #N/A is named wherever it matters, and stops nothing else. Data is invented."""

from pathlib import Path

import openpyxl
import pytest

FILES = Path(__file__).parent / "files"
TABLE = f'tables.items = "{(FILES / "not-available.csv").as_posix()}"\n'
STUDY = '[study]\ncurrency = "USD"\nyears = 1\ndiscount_rate = "0 %"\n'


def case(amount, more="", table=TABLE):
    return f'{table}costs.buy = {{ amount = "={amount}", year = 0 }}\n{more}\n{STUDY}'


def total(loaded):
    return loaded.run().to_dict()["alternatives"]["base"]["total"]


@pytest.mark.parametrize("amount", ["sum(items.price)", "items.b.price", "max(items.Price)"])
def test_a_formula_that_needs_the_cell_names_it(problems, amount):
    [problem] = problems(case(amount))
    assert (Path(problem.file).name, problem.cell) == ("not-available.csv", "cell B3")
    assert problem.cause == "the cell shows #N/A, which costs.buy needs"


def test_the_other_cells_can_be_used_with_one_warning(load):
    loaded = load(case("items.a.price + items.c.price"))
    assert total(loaded) == 202
    assert [warning.cell for warning in loaded.warnings] == ["cell B3"]


def test_a_column_that_nothing_uses_is_one_warning(load):
    assert [warning.cell for warning in load(case("5 USD")).warnings] == ["cell B3"]


def test_the_case_can_supply_the_cell(load):
    assert total(load(case("sum(items.price)", 'items.b.price = "101 USD"'))) == 406


def test_a_long_table_names_the_cell_too(tmp_path, problems):
    rows = [f"p{row},{'#REF!' if row in (70, 90) else row}" for row in range(2, 100)]
    (tmp_path / "long.csv").write_text("\n".join(["Name,Price (USD)", *rows]))
    [problem] = problems(case("sum(items.price)", table='tables.items = "long.csv"\n'))
    assert problem.cell == "cell B70"


def test_a_formula_without_a_result_is_named(tmp_path, problems):
    book = openpyxl.Workbook()
    for row in [["Name", "Price (USD)"], ["a", 100], ["b", "=B2*2"]]:
        book.active.append(row)
    book.save(tmp_path / "parts.xlsx")
    [problem] = problems(case("sum(items.price)", table='tables.items = "parts.xlsx"\n'))
    assert (problem.cell, "no stored value" in problem.cause) == ("sheet Sheet, cell B3", True)


def test_two_columns_of_one_name_are_named_once_they_are_used(tmp_path, load, problems):
    (tmp_path / "twins.csv").write_text("Name,Price (USD),Price (USD)\na,1,2\nb,3,4\n")
    table = 'tables.items = "twins.csv"\n'
    assert total(load(case("5 USD", table=table))) == 5
    [problem] = problems(case("sum(items.price)", table=table))
    assert "columns B and C are both price" in problem.cause


def test_the_other_cells_keep_the_scale_of_the_title(tmp_path, load):
    text = "All prices in thousands of USD\nName,Qty,Price\na,1,2\nb,1,#N/A\nc,1,3\n"
    (tmp_path / "titled.csv").write_text(text)
    stated = case("sum(items.price)", 'items.b.price = "1 USD"', 'tables.items = "titled.csv"\n')
    assert total(load(stated)) == 5001


def test_the_other_cells_keep_the_unit_of_their_row(tmp_path, load, problems):
    table = 'tables.items = { file = "units.csv", columns = { price_unit = "In" } }\n'
    (tmp_path / "units.csv").write_text("Name,Price,In\na,2,kUSD\nb,#N/A,USD\n")
    assert total(load(case("items.a.price", table=table))) == 2000
    (tmp_path / "units.csv").write_text("Name,Price,In\na,2,kUSD\nb,3,#N/A\n")
    assert problems(case("items.a.price", table=table))[0].cell == "cell C3"


def test_an_error_is_no_text_to_select_by(tmp_path, problems):
    (tmp_path / "texts.csv").write_text("Name,Supplier,Price (USD)\na,Acme,1\nb,#N/A,2\n")
    amount = "sum(items.price * (items.supplier == 'Acme'))"
    [problem] = problems(case(amount, table='tables.items = "texts.csv"\n'))
    assert "(cell B3) the cell shows #N/A" in problem.cause


@pytest.mark.parametrize("command", ["check", "sensitivity", "diff", "report"])
def test_an_error_that_is_not_used_stops_no_command(tmp_path, write, lcc, command):
    path = write(case("items.a.price"))
    more = {"diff": [path], "report": ["-o", tmp_path / "study.xlsx"]}.get(command, [])
    assert lcc(command, path, *more).exit_code == 0
