"""A case on top of an invented cost sheet. Each expected figure is a hand sum or a closed form."""

import re

import pytest

import lcc_engine
from lcc_engine.web.controls import controls_of

SHEET = """\
Code,Line,Fund,2026,2027,2028
1,Purchase,,1000,,
2,Running,,,300,420
2.1,Énergie,Power,,200,400
2.2,Spare parts,,,150,120
2.3,Heat sold,,,-50,-100
"""
STUDY = '[study]\ncurrency = "EUR"\nfirst_year = 2027\nyears = 2\ndiscount_rate = "0 %"\n'
TABLES = '[tables]\ncosts = "estimate.csv"\n'
RANGE = '{ low = "-10 %", high = "+30 %" }'


@pytest.fixture
def path(write, tmp_path):
    def path(text="", study=STUDY, tables=TABLES, sheet=SHEET, name="case.toml"):
        (tmp_path / "estimate.csv").write_text(sheet, encoding="utf-8")
        return write(f"{study}\n{tables}\n{text}\n", name)

    return path


@pytest.fixture
def case(path):
    return lambda text="", sets=None, **parts: lcc_engine.load(path(text, **parts), sets)


def years(case, name="lcc.by_year", alternative="base"):
    return pytest.approx(case.model.alternatives[alternative].value(name)[0, 0].tolist())


def refusal(case, *arguments, **parts):
    with pytest.raises(lcc_engine.CaseError) as raised:
        case(*arguments, **parts)
    (problem,) = raised.value.problems
    return problem


def test_lines_keep_their_text_code_and_fund_under_names_that_can_be_typed(case):
    study = case('[costs]\nfee = "=10 % * costs.running.spare_parts"')
    lines = {line.name: (line.label, line.code, line.fund) for line in study.model.first.lines}
    assert lines["running.energie"] == ("Énergie", "2.1", "Power")
    assert years(study) == [1000, 315, 432]
    assert not study.warnings


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        # One amount falls in the years of the line, and not in every year.
        ("costs.purchase", "1500 EUR", [1500, 300, 420]),
        ("costs.running.energie", "250 EUR", [1000, 350, 270]),
        ("costs.running.energie.by_year.2028", "1 EUR", [1000, 300, 21]),
        ("costs.purchase.by_year.2028", "7 EUR", [1000, 300, 427]),
        ("costs.running.factor", "200 %", [1000, 600, 840]),
        ("costs.running*", 2, [1000, 600, 840]),
        ("costs.running", "5 EUR", [1000, 5, 5]),
    ],
)
def test_an_override_lies_on_top(case, name, value, expected):
    assert years(case(sets={name: value})) == expected
    if "*" not in name and "by_year" not in name:
        assert years(case(f'[costs]\n{name.removeprefix("costs.")} = "{value}"')) == expected


def test_scaling_leaves_a_range_in_per_cent_alone(case):
    text = f"[costs]\npurchase = {RANGE}\nrunning = {RANGE}"
    study = case(text, {"costs.purchase*": 2, "costs.running*": 2})
    assert years(study) == [2000, 600, 840]
    for variable in study.model.variables.uncertain():
        assert study.model.point(variable.bindings[0].uncertainty.high).item() == pytest.approx(1.3)


def test_a_range_in_per_cent_holds_for_a_new_amount(case):
    study = case(f"[costs]\npurchase = {RANGE}", {"costs.purchase": "1500 EUR"})
    assert [variable.name for variable in study.model.variables.uncertain()] == [
        "costs.purchase.factor"
    ]


def test_the_what_if_page_moves_a_line_and_a_factor(case):
    study = case(f"[costs]\nrunning = {RANGE}")
    controls = controls_of(study.run())
    changes = controls["costs.running.factor"].overrides("110")
    changes |= controls["costs.purchase"].overrides("1.5")
    assert years(study.with_overrides(changes)) == [1500, 330, 462]


def test_a_near_miss_is_warned_of(case):
    for name in ("running.enregie", 'running."Spare parts"', "energie"):
        (warning,) = case(f'[costs]\n{name} = "9 EUR"').warnings
        assert "beside the sheet's" in warning.cause


def test_a_range_on_a_group_is_one_draw_for_all_its_lines_and_years(path, lcc_json):
    risk = lcc_json("risk", path(f"[costs]\nrunning = {RANGE}"), "--samples", 20000)
    base = risk["alternatives"]["base"]
    # The triangular distribution from 0.9 through 1 to 1.3, times 720.
    variance = (0.9**2 + 1 + 1.3**2 - 0.9 - 1.3 - 0.9 * 1.3) / 18
    assert base["mean"] == pytest.approx(1000 + 720 * 3.2 / 3, rel=2e-3)
    assert base["sd"] == pytest.approx(720 * variance**0.5, rel=0.02)


def test_a_tornado_swings_a_line_over_its_range_once(path, lcc):
    file = path(f"[costs]\nrunning.energie = {RANGE}")
    rows = [
        row for row in lcc("sensitivity", file, "--csv").stdout.splitlines() if "energie" in row
    ]
    assert len(rows) == 1
    assert re.search(r"\b1660(\.0+\d*)?,1900", rows[0])
    named = lcc("sensitivity", file, "--csv", "--input", "costs.running.energie").stdout
    assert rows[0] in named


def test_a_switch_value_of_a_factor_is_reproduced_by_setting_it(path, lcc):
    text = f"[alternatives.own]\ncosts.running = {RANGE}\n[alternatives.lease]\n"
    file = path(text + 'costs.running = "450 EUR"')
    assert re.search(
        r"running.factor,1.0,(1\.25|1\.249999)", lcc("break-even", file, "--csv").stdout
    )
    study = lcc_engine.load(file, {"alternatives.own.costs.running.factor": "125 %"})
    assert years(study, alternative="own") == [1000, 375, 525]


def test_a_share_of_other_lines_takes_their_factor_once(case):
    text = '[costs.running]\nfactor = "200 %"\nfee = "=10 % * costs.running.energie"'
    assert years(case(text), "costs.running.fee") == [0, 40, 80]


@pytest.mark.parametrize(
    "stated",
    [
        'low = "90 %", high = "130 %"',
        'low = "-10 %", high = "130 %"',
        'low = "-10 %"',
        'factor = "+10 %"',
    ],
)
def test_a_range_that_could_mean_two_things_is_refused(case, stated):
    assert "%" in refusal(case, f"[costs]\nrunning = {{ {stated} }}").remedy


def test_costs_called_low_and_factor_stay_costs(load):
    study = load('[costs.tariff]\nlow = "100 EUR"\nhigh = "300 EUR"\nfactor = "50 EUR"')
    assert study.model.first.value("lcc.by_year")[0, 0, 1] == 450


INFLATED = STUDY + 'inflation = "10 %"\nrate_basis = "real"\n'


def test_money_of_the_day_is_deflated_once(case):
    tables = '[tables]\ncosts = { file = "estimate.csv", prices = "nominal" }'
    text = '[costs.running]\nspare_parts = "=50 % * costs.running.energie"'
    study = case(text, study=INFLATED, tables=tables)
    assert years(study, "costs.running.energie") == [0, 200 / 1.1, 400 / 1.21]
    assert years(study, "costs.running.spare_parts") == [0, 100 / 1.1, 200 / 1.21]
    assert not study.warnings
    (warning,) = case(tables=tables).warnings
    assert "no inflation" in warning.cause


def test_unstated_prices_are_queried_only_if_there_is_inflation(case):
    (warning,) = case(study=INFLATED).warnings
    assert "taken as constant money" in warning.cause
    stated = re.search(r"\{.*?\}", warning.remedy)[0]
    assert not case(study=INFLATED, tables=f"[tables]\ncosts = {stated}").warnings


def test_a_price_year_other_than_year_zero_is_named(case):
    assert not case(sheet=f"In 2026 prices\n{SHEET}").warnings
    (warning,) = case(sheet=f"In 2024 prices\n{SHEET}").warnings
    assert "in 2024 prices" in warning.cause
    stated = re.search(r"\{ file.*\}", warning.remedy)[0]
    tables = f"[tables]\ncosts = {stated}"
    study = case('[costs]\nfactor = "104 %"', sheet=f"In 2024 prices\n{SHEET}", tables=tables)
    assert years(study) == [1040, 312, 436.8]
    assert not study.warnings


def test_years_outside_the_study_are_one_message_whose_remedies_work(case):
    problem = refusal(case, study=STUDY.replace("first_year = 2027\n", ""))
    assert "add first_year = 2026" in problem.remedy
    sets = {"study.years": 1}
    problem = refusal(case, sets=sets)
    assert "in 2028, after the study's last year, 2027" in problem.cause
    stated = re.search(r"\{.*\}", problem.remedy)[0]
    assert years(case(sets=sets, tables=f"[tables]\ncosts = {stated}")) == [1000, 300]
    problem = refusal(case, sets={"study.first_year": 2040})
    assert "in 2026-2028, before the study's year 0" in problem.cause
    assert "write first_year = 2027" in problem.remedy


def test_years_of_the_study_without_costs_are_queried(case):
    (warning,) = case(sets={"study.years": 5}).warnings
    assert "cost nothing in the study's 2029-2031" in warning.cause
    (warning,) = case(sets={"study.first_year": 2024, "study.years": 5}).warnings
    assert "nothing is spent in the study's 2024-2025" in warning.cause


def test_sheets_are_joined_and_an_alternative_has_its_own(case, tmp_path):
    (tmp_path / "more.csv").write_text("Line,2028\nRunning,9\n  Water,9\n")
    text = '[alternatives.a]\n[alternatives.b]\ntables.costs = ["estimate.csv", "more.csv"]'
    study = case(text)
    assert years(study, "costs.running", "a") == [0, 300, 420]
    assert years(study, "costs.running", "b") == [0, 300, 429]
    (warning,) = case(f'[costs]\npurchase = "5 EUR"\n{text}').warnings
    assert "also overrides b's own" in warning.cause
    twice = '[tables]\ncosts = ["estimate.csv", { file = "estimate.csv" }]'
    assert "purchase is also in" in refusal(case, tables=twice).cause


def test_a_fund_of_a_group_reaches_the_lines_without_one(case):
    lines = case('[costs.running]\nfund = "Upkeep"').model.first.lines
    assert [line.fund for line in lines if line.is_leaf] == [None, "Power", "Upkeep", "Upkeep"]
    sheet = "Line,Fund,2027,2028\nRent,Revenue,1,2\n"
    (warning,) = case('[costs]\nfund = "Upkeep"', sheet=sheet).warnings
    assert "has no effect" in warning.cause


def test_explain_names_the_cells_and_check_the_columns(path, lcc):
    explained = lcc("explain", path(), "costs.running.energie").stdout
    assert "estimate.csv:4(cellsE4:F4)" in "".join(explained.split())
    assert re.search(r"E +2027 +2027", lcc("check", path()).stdout)


def test_diff_finds_a_changed_cell_and_a_changed_factor(path, lcc, tmp_path):
    (tmp_path / "later.csv").write_text(SHEET.replace("1000", "1100"), encoding="utf-8")
    text = '[costs.running]\nfactor = "150 %"'
    later = path(text, tables=TABLES.replace("estimate", "later"), name="later.toml")
    changes = lcc("diff", path(), later, "--csv").stdout
    assert re.search(r"purchase.*\b100(\.0+\d*)?\b", changes)
    assert re.search(r"running.factor.*\b360(\.0+\d*)?\b", changes)


def test_diff_tells_causes_apart_beside_a_range_in_per_cent(write):
    case = (
        '[inputs]\na = "{} EUR"\nb = "{} EUR"\n[costs]\nyear = 0\nx = "=a"\ny = "=b"\n'
        'k = {{ amount = "50 EUR", low = "-10 %", high = "+30 %", factor = "{} %" }}\n'
    )
    old = lcc_engine.load(write(case.format(100, 200, 100), "old.toml"))
    [bridge] = old.diff(write(case.format(110, 250, 120))).to_dict()["alternatives"].values()
    assert [step["change"] for step in bridge["by_cause"]] == pytest.approx([10, 50, 10])


def test_a_range_on_a_misspelt_cost_names_the_one_that_is_meant(problems):
    [problem] = problems('[costs]\ninsurance = 500\ninsurence = { low = "-5 %", high = "+9 %" }')
    assert problem.remedy == "Did you mean insurance?"


def test_a_study_of_costs_alone_assumes_nothing_about_a_fleet(load):
    case = load("[alternatives.a.costs]\nrent = 500\n[alternatives.b.costs]\nrent = 600\n")
    assert not any("[fleet]" in line for line in case.run().conventions)
