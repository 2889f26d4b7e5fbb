"""`--set` sets or scales a whole column, and scales any single value."""

import math

import openpyxl
import pytest

import lcc_engine
from lcc_engine.case.overrides import parse_assignments

PARTS = """
tables.items = "parts.csv"
fleet.usage_rate = "1000 h/year"
costs.parts = "=sum(items.failures * (items.price + items.mttr * 10 [EUR/h]))"
alternatives = { a = {}, b = {} }
"""
LIVES = """
fleet.usage_rate = "1000 h/year"
[items]
plain = { mtbf = "500 h" }
rated = { failure_rate = { value = "0.004 /h", low = "0.002 /h", high = "0.008 /h" } }
worn = { life = "weibull", scale = "900 h", shape = 2, location = "100 h" }
bell = { life = "normal", mean = "800 h", sd = "50 h" }
"""
LENGTHS = pytest.mark.parametrize("rows", [4, 60])


@pytest.fixture
def parts(tmp_path, write, rows):
    """A case in which row n fails twice a year, costs n EUR and takes an hour to mend."""
    lines = [f"p{n},500,1,{n}" for n in range(1, rows + 1)]
    (tmp_path / "parts.csv").write_text("\n".join(["name,mtbf (h),mttr (h),price (EUR)", *lines]))
    return write(PARTS)


def yearly(case, alternative="base"):
    return case.run().to_dict()["alternatives"][alternative]["by_year"][1]


def value(case, name):
    return case.explain(name).to_dict()["value"]


@LENGTHS
def test_a_column_is_set_and_scaled_for_all_alternatives_or_for_one(parts, rows, lcc_json):
    answer = lcc_json(
        "run", parts, "--set", "items.mttr=2 h", "--set", "alternatives.b.items.price*=1.1"
    )
    prices = rows * (rows + 1) / 2
    assert answer["alternatives"]["a"]["by_year"][1] == pytest.approx(2 * (prices + 20 * rows))
    assert answer["alternatives"]["b"]["by_year"][1] == pytest.approx(
        2 * (1.1 * prices + 20 * rows)
    )
    assert "items.mttr = 2 h; alternatives.b.items.price *= 1.1." in str(answer["conventions"])
    assert answer["warnings"] == []


@pytest.mark.parametrize("rows", [60])
def test_like_rows_stay_together_and_the_first_case_is_untouched(parts):
    case = lcc_engine.load(parts)
    changed = case.with_overrides({"items.price*": 2, "items.mttr": "0 h", "items.p7.price*": 0})
    assert len(changed.model.first.items.alike) == 2
    assert yearly(changed, "a") == pytest.approx(2 * 2 * (1830 - 7))
    assert yearly(case.with_overrides({}), "a") == pytest.approx(2 * (1830 + 600))


@LENGTHS
def test_a_scaled_cell_names_its_override_and_its_cell(parts):
    explained = lcc_engine.load(parts, {"items.price*": 1.5}).explain("items.p2.price").to_text()
    assert "--set items.price*=1.5 on" in explained
    assert "parts.csv:3(cellD3)" in "".join(explained.split())


@LENGTHS
def test_a_workbook_holds_the_changed_columns(parts, rows, tmp_path, lcc):
    file = tmp_path / "book.xlsx"
    sets = ["--set", "items.mttr=2 h", "--set", "alternatives.b.items.price*=1.5"]
    assert lcc("report", parts, *sets, "-o", file).exit_code == 0
    book = openpyxl.load_workbook(file)
    cells = [cell.value for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "items.mttr" in [row[0].value for row in book["Inputs"].iter_rows()]
    assert 4.5 in cells


def test_a_column_of_tasks(load):
    text = """
        fleet.usage_rate = "1000 h/year"
        tasks.a = { every = "100 h", duration = "1 h" }
        tasks.b = { every = "500 h", duration = "3 h", crew = 2 }
        costs.work = "=sum(tasks.actions * tasks.duration * tasks.crew) * 1 [EUR/h]"
        """
    assert yearly(load(text, {"tasks.every*": 2})) == pytest.approx(5 + 6)
    assert yearly(load(text, {"tasks.duration": "2 h"})) == pytest.approx(20 + 8)
    # The first task has a crew of one by default.
    assert yearly(load(text, {"tasks.crew*": 3})) == pytest.approx(3 * (10 + 12))


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ("10", 15),
        ('"$24,000"', 36000 * 0.5),
        ('"0.75 EUR"', 1.125),
        ('"=2 EUR + 4 EUR"', 9),
        ('"10 EUR/month"', 180),
        ("[2, 0, 0, 0, 0]", 3),
        ('{ by_year = { 1 = "4 EUR" }, label = "7 seals" }', 6),
        ('{ amount = "4 EUR", years = "1-2", every = 1, code = 7 }', 6),
        ('{ rent = "4 EUR", years = 1, more.fuel = { value = 2, unit = "EUR" } }', 9),
    ],
)
def test_a_cost_is_scaled_in_any_form(load, stated, expected):
    text = f"""
        costs.x = {stated}
        [study]
        currency = "EUR"
        years = 5
        discount_rate = 0
        exchange.USD = "0.5 EUR"
        """
    case = load(text, {"costs.x*": 1.5})
    assert yearly(case) == pytest.approx(expected)
    assert not case.warnings


def test_a_range_keeps_its_proportion_and_its_shared_draw(load):
    text = """
        inputs.rent = { value = "100 EUR", low = "40 EUR", high = "220 EUR" }
        costs.rent = { amount = "=rent", year = 0 }
        alternatives = { a = {}, b = {} }
        """
    answer = load(text, {"alternatives.b.rent*": "110 %"}).risk(samples=512).to_dict()
    assert answer["alternatives"]["b"]["mean"] == pytest.approx(1.1 * (40 + 100 + 220) / 3, 0.01)
    assert answer["alternatives"]["a"]["probability_preferred"] == 1


def test_every_factor_counts_in_its_turn(load):
    text = 'inputs.rent = "100 EUR"\ncosts.rent = "=rent"'
    assert yearly(load(text, parse_assignments(["rent*=2", "rent *= 3", "rent*=2"]))) == 1200
    assert yearly(load(text, parse_assignments(["rent*=2", "rent=5 EUR", "rent*=3"]))) == 15


@pytest.mark.parametrize("override", [{"items.mtbf*": 2}, {"items.failure_rate*": 0.5}])
def test_a_life_is_stretched_however_it_is_stated(load, override):
    case = load(LIVES, override)
    means = {"plain": 1000, "rated": 500, "worn": 200 + 1800 * math.gamma(1.5), "bell": 1600}
    assert value(case, "items.mtbf") == pytest.approx(means)
    assert value(case, "items.bell.sd") == 100
    assert not case.warnings


@pytest.mark.parametrize(
    ("text", "override", "cause"),
    [
        (LIVES + "once.reliability = 0.9", {"items.mtbf*": 2}, "items.once has its life from reli"),
        (LIVES, {"items.mtbf*": 0}, "items.rated states its failure_rate"),
        (LIVES, {"items.downtime*": 2}, "items.plain states no downtime, and takes it from"),
        (LIVES, {"items.mttr*": 2}, "the case states no items.mttr to scale"),
        (LIVES, {"items.life*": 2}, 'items.worn.life is "weibull", which is no number'),
        (LIVES, {"items.mtbf*": "+10 %"}, "the factor is +10 %"),
        (LIVES, {"items.mtbf*": -1}, "the factor is -1"),
        (LIVES, {"items.mtbf*": "2 h"}, "the factor is 2 h"),
        (LIVES, {"items.mtbf*": True}, "the factor is True"),
        (LIVES, {"items.mtfb": "2 h"}, "Did you mean items.mtbf?"),
        (LIVES, {"items.mtbf+": "2 h"}, '--set "items.mtbf*=1.1"'),
        (
            LIVES + 'twin.mtbf = "=base"\n[inputs]\nbase = "=items.worn.mtbf"',
            {"items.mtbf*": 2},
            "items.twin.mtbf follows items.worn.mtbf, and would be scaled twice",
        ),
        (
            'costs.site = { rent = 10, fee = "=10 % * costs.site.rent" }',
            {"costs.site*": 2},
            "costs.site.fee follows costs.site.rent",
        ),
    ],
)
def test_what_cannot_be_scaled_is_refused_by_name(problems, text, override, cause):
    (problem,) = problems(text, override)
    assert cause in str(problem)


def test_rows_that_have_nothing_to_scale_are_named(load):
    case = load(
        LIVES.replace("shape = 2", 'shape = 2, replace_at = "300 h"'), {"items.replace_at*": 2}
    )
    assert value(case, "items.worn.replace_at") == 600
    assert (
        "no replace_at to scale in items.plain, items.rated, items.bell" in case.warnings[0].cause
    )


def test_an_item_or_an_input_keeps_its_own_name(load):
    text = """
        inputs."x*" = 1
        items = { price.price = "1 EUR", pump.price = "10 EUR" }
        costs.parts = "=sum(items.price) * 'x*'"
        """
    assert yearly(load(text, {"items.price": {"price": "3 EUR"}, "x*": 2})) == 2 * 13


def test_a_table_that_is_set_is_checked_for_near_names(load):
    case = load("costs.site.electricity = 10", {"costs.site": {"electricty": 5}})
    assert case.warnings[0].remedy.startswith("Did you mean electricity?")


def test_a_ceiling_is_set_in_any_spelling(load):
    text = 'costs.a = { amount = 30, fund = "O&M" }\nbudget.ceilings."O&M" = 40'
    case = load(text, {"budget.ceilings.o&m": 20, "budget.ceilings.o & m*": 0.5})
    ceiling = case.budget().to_dict()["alternatives"]["base"]["ceilings"]["O&M"]
    assert ceiling["shortfall_by_year"][1] == 20


@LENGTHS
def test_a_written_case_states_the_changed_columns(parts, rows, write):
    from lcc_engine.output.case_file import extending_case

    case = lcc_engine.load(parts, {"items.mttr": "0 h", "alternatives.b.items.price*": 2})
    again = lcc_engine.load(write(extending_case(case.model, None), "again.toml"))
    assert yearly(again, "a") == pytest.approx(rows * (rows + 1))
    assert yearly(again, "b") == pytest.approx(2 * rows * (rows + 1))


def test_a_slider_keeps_a_scaled_alternative_in_proportion(load):
    from lcc_engine.web.controls import controls_of

    text = 'inputs.rent = "100 EUR"\ncosts.rent = "=rent"\nalternatives = { a = {}, b = {} }'
    case = load(text, {"alternatives.b.rent*": 0.5})
    moved = case.with_overrides(controls_of(case.run())["rent"].overrides("120"))
    assert (yearly(moved, "a"), yearly(moved, "b")) == (120, 60)
