"""A faulty case is refused with each fault once, at its line and with a remedy."""

import pytest

import lcc_engine

# Each has its fault on its last line.
FAULTS = [
    ('inputs.tariff = "1 EUR"\ncosts.x = "=tarif"', "tarif, which is not defined", "tariff"),
    (
        'items.a.mtbf = "9 h"\ncosts.x = "=sum(items.failure) * 1 EUR"',
        "not defined",
        "items.failures",
    ),
    ('costs.x = "15 EUR/h"', "EUR/h, not money", "hours"),
    ('costs.x = "=2 * 3"', "not money", "price"),
    ('costs.x = "=2 EUR + 3 h"', "h", ""),
    ('costs.x = "5 GBP"', "GBP", "exchange"),
    ('items.a.mttr = "5 kg"', "not a time", "h"),
    ("items.a.mtbf = 500", "not use or time", "unit"),
    ("fleet.usage_rate = 8", "use per calendar time", "h/day"),
    ('fleet.usage_rate = "25 h/day"', "24 h/day", ""),
    ('inputs.a = "=b"\ninputs.b = "=a"', "cycle: b -> a -> b", ""),
    ('costs.x = "=10 % * lcc.total"', "cycle", ""),
    ('costs.g.a = 100\ncosts.g.b = "=10 % * costs.g"', "cycle", ""),
    ("costs.x = [1, 2, 3]", "3 values, but the study has 5 years", "each of years"),
    ("costs.x = { amount = 1, year = 6 }", "outside the study", "study.years"),
    ("costs.x = { amount = 1, year = -1 }", "outside the study", ""),
    ("costs.x = { amount = 1, year = 2030 }", "outside the study", "first_year"),
    ('costs.x = { amount = 1, years = "4-2" }', "backwards", ""),
    ("costs.x.by_year = { 9 = 1 }", "outside the study", ""),
    ('costs.x.by_year = { "1-3" = 1, 3 = 2 }', "year 3 twice", ""),
    ("costs.x = { amount = 1, every = 0 }", "every", ""),
    ("costs.x = { amount = 1, every = 1.5 }", "whole number", ""),
    ("fleet.size.by_year = { 1 = 4, 2 = 10 }", "leaves out year 3-5", "zeros included"),
    ('items.a.mtbf.by_year = { 1 = "9 h" }', "leaves out year 2-5", ""),
    ('costs.x = { amount = 1, escalation.by_year = { 1 = "1 %" } }', "leaves out year 2-5", ""),
    ('fleet.size.by_year = { "0-" = 4 }', "year 0", "year 1"),
    ("fleet.size = -1", "zero or more", ""),
    ('items.a.mtbf = "0 h"', "above zero", ""),
    ('items.a.mtbf = "-5 h"', "above zero", ""),
    ('items.a.mtbf = ["5 h", "5 h", "0 h", "5 h", "5 h"]', "in year 3", ""),
    ('items.a.failure_rate = "-1 /h"', "zero", ""),
    ("items.a.reliability = 1.2", "at most 100 %", ""),
    ('items.a = { mtbf = "5 h", failure_rate = "1 /h" }', "both", "one"),
    ('tasks.t.every = "0 day"', "above zero", ""),
    ('tasks.t = { every = "1 day", includes = ["u"] }', "not a task", ""),
    ('tasks.t = { every = "1 day", includes = ["t"] }', "cycle", ""),
    ("costs.x = { amount = 1, year = 0, service_life = 0 }", "above zero", ""),
    ("costs.x = { amount = 1, year = 0, service_life = -3 }", "above zero", ""),
    ("costs.x = { amount = 1, escalation = 3 }", "300 %", '"3 %"'),
    ('costs.x = "=1 EUR / 0"', "divides by zero", "guard"),
    ('costs.x = "=1 EUR / (year - 3)"', "divides by zero in year 3", ""),
    ('inputs.n = "=1 / 0"\ncosts.x = "=n * 1 EUR"', "n, which divides by zero", ""),
    (
        'inputs.n = "=1 / (year - 3)"\ncosts.x = "=total(n) * 1 EUR"',
        "divides by zero in year 3",
        "",
    ),
    ('inputs.n = "=1 / (year - 3)"\ncosts.x = "=pv(n) * 1 EUR"', "divides by zero in year 3", ""),
    (
        'items.a.n = 1\nitems.b.n = 0\ncosts.x = "=sum(1 EUR / items.n)"',
        "divides by zero for b",
        "",
    ),
    ('costs.x = "=min(1 EUR / 0, 5 EUR)"', "divides by zero", ""),
    ('costs.x = "=1 EUR / (1 / 0)"', "divides by zero", ""),
    ('costs.x = "=if(0 / 0 > 1, 1 EUR, 2 EUR)"', "divides by zero", ""),
    ('costs.x = "=exp(1000) * 1 EUR"', "overflows", ""),
    ('costs.x = "=10^400 * 1 EUR"', "overflows", ""),
    ('costs.x = "=ln(0) * 1 EUR"', "logarithm", ""),
    ('costs.x = "=sqrt(-1) * 1 EUR"', "square root", ""),
    ("costs.x = 1e308", "overflows", ""),
    ("costs.x = nan", "not a finite number", ""),
    ('inputs.n.by_year = { 0 = 1 }\ncosts.x = "=n * 1 EUR"', "does not state its years", "years"),
    ('costs.x = "=next(fleet.size) * 1 EUR"', "does not state its years", "years"),
    ('items.a.mtbf = "9 h"\ncosts.x = "=items.failures * 1 EUR"', "each of the items", "sum"),
    (
        'costs.x = "=sum(items.parts)"\nitems.a.parts = "1 EUR"\nitems.b.mtbf = "9 h"',
        "items.b has no parts",
        "",
    ),
    ('costs.x = "=sum(items.failures) * 1 EUR"\nitems.a.mtbf = "9 km"', "km", "usage_ratios"),
    ('costs.g.fund = "500 EUR"', "fund", "ename"),
    ("inputs.x = { value = 5, low = 6, high = 9 }", "outside its low and high", ""),
    ("inputs.x = { value = 5, low = 4 }", "low and high", ""),
    ('inputs.x = { value = "5 h", low = "4 kg", high = "6 h" }', "kg", ""),
    ('inputs.x = { value = 5, distribution = "normal", sd = -1 }', "negative sd", ""),
    ('inputs.x = { value = -5, distribution = "lognormal", sd = 1 }', "above zero", ""),
    ('costs.x = 100\ndecision.requirements = ["lcc.total"]', "not a condition", ""),
    ('costs.x = 100\ndecision.requirements = ["lcc.total < 5 h"]', "h", ""),
    ('costs.x = 100\ndecision.baseline = "bass"', "not an alternative", "base"),
]


@pytest.mark.parametrize(("text", "cause", "remedy"), FAULTS)
def test_a_fault_is_reported_once_with_its_line_and_a_remedy(problems, text, cause, remedy):
    (problem,) = problems(text)
    assert cause in problem.cause
    assert problem.remedy
    assert remedy in problem.remedy
    assert (problem.file.endswith("case.toml"), problem.line) == (True, len(text.splitlines()))


@pytest.mark.parametrize(
    ("setting", "cause", "remedy"),
    [
        ("years = 5\ndiscount_rate = 10", "1000 %", '"10 %"'),
        ('years = 5\ndiscount_rate = "-100 %"', "above -100 %", ""),
        ('years = 5\ndiscount_rate = "5 %"\ninflation = "2 %"', "no rate_basis", "nominal"),
        ('discount_rate = "5 %"\nyears = 0', "years", ""),
        ('discount_rate = "5 %"\nyears = 2.5', "whole number", ""),
        ('discount_rate = "5 %"\nyears = 2030', "limit", "first_year"),
    ],
)
def test_a_doubtful_study_setting_is_refused(problems, setting, cause, remedy):
    (problem,) = problems(f'costs.x = 100\n[study]\ncurrency = "EUR"\n{setting}')
    assert (cause in problem.cause, remedy in problem.remedy) == (True, True)
    assert problem.line == 3 + len(setting.splitlines())


@pytest.mark.parametrize("key", ["currency", "years", "discount_rate"])
def test_costs_need_the_studys_settings(problems, key):
    settings = {"currency": '"EUR"', "years": 5, "discount_rate": '"5 %"'}
    lines = [f"{name} = {value}" for name, value in settings.items() if name != key]
    (problem,) = problems("\n".join(["costs = { x = 100, y = 200 }", "[study]", *lines]))
    assert f"has no {key}" in problem.cause


def test_every_fault_is_reported_at_once_in_file_order(problems):
    found = problems("""
        items.a.mtbf = "0 h"
        inputs.loop = "=loop"
        costs.a = "=nothing"
        costs.b = "15 EUR/h"
        costs.c = [1, 2]
        costs.d = { amount = 1, year = 9 }
        costs.e = "=1 EUR / 0"
        costs.f = "=2 * costs.a"
        decision.basline = "base"
    """)
    assert [problem.line for problem in found] == [1, 2, 3, 4, 5, 6, 7, 9]
    assert all(problem.remedy for problem in found)


@pytest.mark.parametrize("rate", ["discount_rate = 10", ""])
def test_a_bad_discount_rate_hides_no_other_fault(problems, rate):
    found = problems(f"""
        costs.a = "=1 EUR / 0"
        costs.b = "=nothing + nil"
        costs.c = 100
        [study]
        currency = "EUR"
        years = 5
        {rate}
    """)
    assert [problem.line for problem in found] == [1, 2, 2, 7 if rate else 4]


def test_a_bad_amount_does_not_hide_its_bad_years(problems):
    found = problems('[costs.x]\namount = "=nothing"\nyear = 9')
    assert [problem.line for problem in found] == [2, 3]


def test_every_bad_year_of_a_series_is_reported(problems):
    found = problems('[costs.x.by_year]\n1 = "5 kg"\n2 = 100\n3 = "=nothing"\n9 = 100')
    assert [problem.line for problem in found] == [2, 4, 5]


def test_a_fault_names_the_alternatives_that_have_it(problems):
    (problem,) = problems(
        'costs.x = "=price"\nalternatives.a.inputs.price = "1 EUR"\n[alternatives.b]'
    )
    assert problem.cause.endswith("(in b)")


def test_a_long_cycle_is_reported_briefly(problems):
    (problem,) = problems(
        "\n".join(f'inputs.x{number} = "=x{(number + 1) % 300}"' for number in range(300))
    )
    assert "cycle" in problem.cause
    assert len(problem.cause) < 200


def test_alternatives_in_different_currencies_are_not_compared(problems):
    (problem,) = problems(
        'costs.x = 100\n[alternatives.a]\n[alternatives.b]\nstudy.currency = "USD"'
    )
    assert "study.currency differs" in problem.cause


def test_a_case_without_costs_cannot_be_ranked(load):
    with pytest.raises(lcc_engine.CaseError, match="has no costs"):
        load('items.a.mtbf = "9 h"').run()


def test_a_wrapped_fleet_table_cannot_name_year_zero_either(problems):
    (problem,) = problems('fleet.size = { value = { by_year = { "0-" = 4 } } }')
    assert "year 0" in problem.cause


@pytest.mark.parametrize("key", ["year = 9", "every = 1.5"])
def test_a_fault_in_a_groups_key_is_reported_once(problems, key):
    (problem,) = problems(f"costs.g = {{ {key}, a = 100, b = 100 }}")
    assert problem.cause.startswith("costs.g ")


def test_a_formula_whose_long_form_gives_it_the_wrong_unit_is_refused(problems):
    (problem,) = problems('fleet.size = { value = "=2", unit = "h" }')
    assert "fleet.size" in problem.cause
    assert problem.line == 1
