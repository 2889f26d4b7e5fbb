"""Tables of items, tasks, series and actuals: usual headers, the user's mapping, and its record."""

import re
from pathlib import Path

import pytest

import lcc_engine

FILES = Path(__file__).parent / "files"
PARTS = "Name,{},Failure rate (FPMH),MTTR (h)\nDoor,24,10,2\nCaliper,32,1,2\n"
# 24 x 10 + 32 x 1 failures in a million hours.
MTBF = 1e6 / 272
FLEET = '[fleet]\nusage_rate = "1000 h/year"\n'
REPAIRS = '[costs]\nrepairs = "=sum(items.failures) * 1 EUR"\n'


@pytest.fixture
def study(tmp_path, load):
    """Loads a case whose table of items has this text."""

    def study(table, named='"parts.csv"', rest=REPAIRS, overrides=None):
        (tmp_path / "parts.csv").write_text(table, encoding="utf-8")
        return load(f"[tables]\nitems = {named}\n{FLEET}{rest}", overrides)

    return study


def value(case, name):
    """A value in year 1, in base units."""
    return float(case.model.first.value(name)[0, 0, -1])


def causes(case):
    return [warning.cause for warning in case.check().warnings]


def pasted(warning):
    """The table as the first suggestion of a remedy names it."""
    return re.search(r"name the table as (\{.*?[}\]] \})", warning.remedy)[1]


def test_the_quantity_of_each_train_counts(study):
    case = study((FILES / "quantity-header.csv").read_text())
    assert value(case, "system.mtbf") == pytest.approx(3676.47, abs=0.01)
    assert "Read parts.csv: 2 rows; Qty per train as quantity." in case.run().conventions


@pytest.mark.parametrize("header", ["QPA", "Count", "Qty/Assy", "No. fitted", "Anzahl"])
def test_a_usual_header_is_the_quantity(study, header):
    case = study(PARTS.format(header))
    assert value(case, "system.mtbf") == pytest.approx(MTBF)
    assert causes(case) == []


@pytest.mark.parametrize("header", ["Qty per car", "Number", "Population", "Units"])
def test_a_doubtful_header_is_queried_and_its_mapping_works(study, header):
    [warning] = study(PARTS.format(header)).check().warnings
    assert warning.cause == f'"{header}" is not used, so every quantity is 1'
    assert warning.cell == "cell B1"

    mapped = study(PARTS.format(header), pasted(warning))
    assert value(mapped, "system.mtbf") == pytest.approx(MTBF)
    assert causes(mapped) == []
    ignored = study(PARTS.format(header), f'{{ file = "parts.csv", ignore = ["{header}"] }}')
    assert value(ignored, "system.mtbf") == pytest.approx(1e6 / 11)
    assert causes(ignored) == []


@pytest.mark.parametrize("cell", ["n/a", "#N/A", "about 24"])
def test_a_usual_header_over_a_bad_cell_is_queried(study, cell):
    case = study(PARTS.format("QPA").replace("24", cell))
    assert '"QPA" is not used, so every quantity is 1' in causes(case)


def test_two_usual_headers_are_both_queried(study):
    case = study("Name,QPA,Qty per train,MTBF (h)\nDoor,4,24,1000\n")
    assert [cause.split('"')[1] for cause in causes(case)] == ["QPA", "Qty per train"]


@pytest.mark.parametrize("where", ["case", "override", "cell"])
def test_an_attribute_that_is_used_by_name_stays_the_users_own(study, where):
    formula = "=sum(items.failures * items.count) * 1 EUR"
    table = PARTS.format("Count")
    if where == "case":
        case = study(table, rest=f'[costs]\nrepairs = "{formula}"\n')
    elif where == "override":
        case = study(table).with_overrides({"costs.repairs": formula})
    else:
        table = "Name,Count,Failure rate (FPMH),W\nDoor,24,10,=items.Door.count\nCaliper,32,1,32\n"
        case = study(table, rest=REPAIRS.replace("failures", "failures * items.w"))
    assert value(case, "costs.repairs") == pytest.approx(0.272)


def test_other_usual_headers_need_a_unit(study):
    case = study("Part,MTTF (h),Mean time to repair (min)\nfan,500,30\n")
    assert value(case, "costs.repairs") == pytest.approx(2)
    assert value(case, "items.fan.mttr") == pytest.approx(0.5)


def test_the_remedy_for_a_missing_key_maps_the_likeliest_column(study):
    table = "Part,MTBFs (h)\nfan,500\n"
    with pytest.raises(lcc_engine.CaseError) as raised:
        study(table)
    assert value(study(table, pasted(raised.value.problems[0])), "costs.repairs") == 2


def test_columns_units_codes_and_a_filter_together(study):
    table = (
        "Tag,Design,Zahl,Life,Price,Cost,Spare\n"
        "fan,A,2,5,1,3,J\nfan,B,9,9,9,9,N\npump,a ,1,2,1,4,N\n"
    )
    named = (
        '{ file = "parts.csv", where = { Design = "A" }, ignore = "Spare", '
        'columns = { name = "tag", quantity = "C", mtbf = "Life", price = "Cost" }, '
        'units = { mtbf = "1000 h", Cost = "kEUR" }, codes = { Tag = { pump = "Main pump" } } }'
    )
    case = study(table, named, '[costs]\nparts = "=sum(items.failures * items.price)"\n')
    assert value(case, "costs.parts") == pytest.approx(2 / 5 * 3000 + 1 / 2 * 4000)
    assert case.model.first.items.rows.names == ("fan", "Main pump")

    [read] = case.check().to_dict()["tables_read"]
    assert read["rows"] == 2
    assert [(column["key"], column["unit"], column["how"]) for column in read["columns"]] == [
        ("name", None, "mapped"),
        ("design", None, "filter"),
        ("quantity", None, "mapped"),
        ("mtbf", "thousand h", "mapped"),
        (None, None, "unused"),
        ("price", "thousand EUR", "mapped"),
        (None, None, "ignored"),
    ]


@pytest.mark.parametrize(
    ("option", "cause", "remedy"),
    [
        ('columns = { quantity = "Qtty" }', 'no column "Qtty"', "Did you mean Qty?"),
        ('units = { prize = "EUR" }', 'no column "prize"', "Did you mean Price?"),
        ('where = "Name=Dor"', 'no row has "Dor" under Name', "Did you mean Door?"),
        ('where = "Door"', "no condition", "Part=Compressor"),
        ('colums = { quantity = "Qty" }', "not a key", "Did you mean columns?"),
        ('columns = "Qty"', "wrong form", "quantity ="),
        ('columns = { a = "Qty", b = "Qty" }', "both a and b", "Keep one."),
    ],
)
def test_a_faulty_mapping_is_refused(study, option, cause, remedy):
    with pytest.raises(lcc_engine.CaseError) as raised:
        study("Name,Qty,MTBF (h),Price\nDoor,1,5,1\n", f'{{ file = "parts.csv", {option} }}')
    [problem] = raised.value.problems
    assert cause in problem.cause
    assert remedy in problem.remedy


def test_an_alternative_or_an_override_changes_one_option(study):
    table = "Name,Offer,Stk,MTBF (h)\nfan,A,2,500\nfan,B,3,250\n"
    named = '{ file = "parts.csv", where.Offer = "A" }'
    rest = f'{REPAIRS}[alternatives.a]\n[alternatives.b]\ntables.items.where.Offer = "B"\n'
    case = study(table, named, rest, {"tables.items.columns.quantity": "Stk"})
    costs = [one.value("costs.repairs")[0, 0, -1] for one in case.model.alternatives.values()]
    assert costs == pytest.approx([2 * 2, 3 * 4])


def test_an_override_of_the_file_alone_keeps_its_mapping(study, tmp_path):
    (tmp_path / "new.csv").write_text("Name,Stk,MTBF (h)\nfan,7,500\n")
    named = '{ file = "parts.csv", columns.quantity = "Stk" }'
    case = study("", named, overrides={"tables.items.file": str(tmp_path / "new.csv")})
    assert value(case, "costs.repairs") == pytest.approx(7 * 2)


def test_a_time_takes_the_unit_of_its_row(study):
    case = study("Name,MTBF,MTBF unit\nfan,500,h\npump,2,year\n")
    assert value(case, "costs.repairs") == pytest.approx(2 + 0.5)
    with pytest.raises(lcc_engine.CaseError, match="the row is in year"):
        study("Name,MTBF (h),MTBF unit\nfan,500,h\npump,2,year\n")


def test_a_column_of_currencies_is_queried_and_its_mapping_works(study):
    table = "Name,Price,Currency\nfan,100,EUR\npump,100,GBP\n"
    rest = (
        '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = 0\nexchange.GBP = "1.2 EUR"\n'
        '[costs]\nparts = "=sum(items.price) * 1 EUR"\n'
    )
    [warning] = study(table, rest=rest).check().warnings
    assert warning.cause.startswith('"Currency" is not used, so Price has no unit')
    mapped = study(table, pasted(warning), rest.replace(" * 1 EUR", ""))
    assert value(mapped, "costs.parts") == pytest.approx(220)


@pytest.mark.parametrize(
    "table",
    [
        (FILES / "indentured.csv").read_text(),
        "Name,Level,MTBF (h)\nTrain,0,10\nDoors,1,20\nBrakes,1,20\n",
        "Name,Parent,MTBF (h)\nTrain,,10\nDoors,train,20\n",
    ],
)
def test_a_parts_list_that_is_a_tree_is_queried(study, table):
    [cause] = [cause for cause in causes(study(table)) if "flat" in cause]
    assert "Doors is a part of Train" in cause


def test_the_lowest_parts_of_a_tree_can_be_kept(study):
    named = '{ file = "parts.csv", where = { Level = 3 } }'
    case = study((FILES / "indentured.csv").read_text(), named)
    assert value(case, "system.mtbf") == pytest.approx(10_000)
    assert causes(case) == []


def test_every_answer_names_the_columns_that_it_does_not_use(study, lcc, tmp_path):
    case = study("Name,Supplier,MTBF (h)\nfan,Acme,500\n")
    line = "Read parts.csv: 1 row; not used: Supplier."
    for result in (case.run(), case.ram(), case.budget(), case.explain("costs.repairs")):
        assert line in result.conventions
    assert re.search(r"B +Supplier +not used", lcc("check", tmp_path / "case.toml").stdout)


LEDGER = (
    "Posting date,Type,Account,Paid\n"
    "2027-03-01,Actual,rent,0.4\n2027-09-01,Actual,rent,0.5\n2027-12-31,Budget,rent,1\n"
)
RENT = (
    '[study]\ncurrency = "EUR"\nyears = 2\nfirst_year = 2027\ndiscount_rate = 0\n'
    '[costs]\nrent = "1000 EUR"\n'
)


def test_a_ledger_is_read_as_actuals(tmp_path, write, lcc_json):
    (tmp_path / "ledger.csv").write_text(LEDGER)
    command = ["budget", write(RENT), "--actuals", tmp_path / "ledger.csv"]
    command += ["--column", "amount=Paid", "--column", "element=Account", "--unit", "amount=kEUR"]
    [warning] = lcc_json(*command)["warnings"]
    assert warning["remedy"].endswith("add --where Type=Actual.")

    answer = lcc_json(*command, "--where", "Type=Actual")
    assert answer["warnings"] == []
    assert "900" in answer["finding"]
    assert "calendar year of its Posting date" in " ".join(answer["conventions"])


def test_a_mapping_without_actuals_is_refused(load):
    with pytest.raises(lcc_engine.CaseError, match="none is given"):
        load(RENT).budget(columns={"amount": "Paid"})


def test_a_file_outside_the_folder_is_named_before_it_enters_a_report(tmp_path, write, lcc):
    (tmp_path / "study").mkdir()
    (tmp_path / "parts.csv").write_text("Name,MTBF (h)\nfan,500\n")
    path = write(f'[tables]\nitems = "../parts.csv"\n{FLEET}{REPAIRS}', "study/case.toml")
    cause = "the case reads ../parts.csv, outside its folder"
    case = lcc_engine.load(path)
    assert causes(case) == [cause]
    assert cause in [warning.cause for warning in case.report().warnings]
    assert case.run().warnings == ()

    output = lcc("report", path, "-o", tmp_path / "report.json").output
    assert output.count(cause) == 1
    assert output.index(cause) < output.index("Wrote")


def test_a_total_that_adds_up_and_a_footnote_are_named_without_a_warning(study):
    table = "Name,Qty,MTBF (h)\nfan,2,500\npump,3,500\nTotal,{},\n\nAll prices are ex works Lyon.\n"
    case = study(table.format(5))
    assert causes(case) == []
    assert "left out row 4 as a total; left out row 6 as a note" in case.run().conventions[-1]
    assert causes(study(table.format(6))) == ["this row is taken for a total, and left out"]
