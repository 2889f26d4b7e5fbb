import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcc_engine
from lcc_engine.errors import Refusal
from lcc_engine.formula.functions import FUNCTIONS
from lcc_engine.formula.parser import DEEPEST_FORMULA, LONGEST_FORMULA, parse

CASE = """
[study]
currency = "EUR"
years = 3
discount_rate = "10 %"
units = ["sortie"]
exchange = { USD = "0.5 EUR" }

[inputs]
lots = [1, 1, 2]
bought = { by_year = { 0 = 7, 2 = 5 } }

[items]
seal = { mtbf = "100 h", mass = "2 kg" }
"main pump" = { mtbf = "400 h", mass = "500 g" }

[costs]
rent = 100
"""


@pytest.fixture(scope="module")
def value(tmp_path_factory):
    path = tmp_path_factory.mktemp("formula") / "case.toml"
    path.write_text(CASE)
    case = lcc_engine.load(path)
    return lambda formula, unit=None: case.explain(f"={formula}", unit=unit).to_dict()["value"]


GRAMMAR = {
    "-2^2": -4,
    "(-2)^2": 4,
    "2^3^2": 512,
    "2^-1": 0.5,
    "2^-1^2": 0.5,
    "2^-1 * 4": 2,
    "2 ** 3": 8,
    "2 + 3 * 4": 14,
    "10 - 4 - 3": 3,
    "24 / 4 / 3": 2,
    "24 / 4 * 3": 18,
    "2 - -3": 5,
    "1_000 + .5 + 1e2": 1100.5,
    "2 × 3 − 1": 5,
    "10 % * 50": 5,
    "1 + 1 == 2": 1,
    "1 != 2": 1,
    "1 <> 1": 0,
    "not 1 > 2": 1,
    "not 0 and 0": 0,
    "1 or 1 and 0": 1,
    "2 AND 3": 1,
}
CALLS = {
    "if(2 > 1, 10, 20)": 10,
    "IF(0, 1 / 0, 20)": 20,
    "and(1, 1, 0)": 0,
    "or(0, 0, 1)": 1,
    "min(3, -1, 2)": -1,
    "max(3, -1, 2)": 3,
    "abs(-3)": 3,
    "sqrt(6.25)": 2.5,
    "exp(1)": math.e,
    "ln(8)": 3 * math.log(2),
    "round(0.5)": 1,
    "round(2.5)": 3,
    "round(-2.5)": -3,
    "round(2.49)": 2,
    "ceil(-1.5)": -1,
    "floor(-1.5)": -2,
    "lookup(9.9, 0, 5, 10, 4)": 5,
    "lookup(10, 0, 5, 10, 4)": 4,
    "sum(items.mass) / 1 kg": 2.5,
    "items.'main pump'.mtbf / items.seal.mtbf": 4,
}
ACROSS_YEARS = {
    "year": [0, 1, 2, 3],
    "total(2)": 6,
    "total(bought)": 12,
    "total(bought + 1)": 15,
    "peak(bought)": 7,
    "peak(-lots)": -1,
    "cumulative(lots)": [0, 1, 2, 4],
    "cumulative(bought)": [7, 7, 12, 12],
    "previous(bought)": [0, 7, 0, 5],
    "previous(bought, 2)": [0, 0, 7, 0],
    "previous(bought, 3 month)": [5.25, 1.75, 3.75, 1.25],
    "previous(bought, lots)": [7, 7, 0, 0],
    "next(lots)": [1, 1, 2, 0],
    "next(lots, 2)": [1, 2, 0, 0],
    "balance(bought, 10 %)": [7, 7.7, 13.47, 14.817],
    "balance(-lots, lots * 10 %, 10)": [10, 10, 10, 10],
    "pv(100 EUR)": 100 * (1 - 1.1**-3) / 0.1,
    "pv(bought * 1 EUR)": 7 + 5 / 1.21,
    # Each doubling cuts the cost of the unit, or else the average so far, to 80 %.
    "learning(lots, 100, 80 %)": [0, 100, 80, 100 * 3 ** math.log2(0.8) + 64],
    "learning_average(lots, 100, 80 %)": [0, 100, 2 * 80 - 100, 4 * 64 - 2 * 80],
}
BOUNDARIES = {
    "0.1 + 0.2 == 0.3": 1,
    "0.1 + 0.2 > 0.3": 0,
    "1 + 5e-10 <= 1": 1,
    "1 + 2e-9 <= 1": 0,
    "1 - 5e-10 < 1": 0,
    "1 - 2e-9 >= 1": 0,
    "1e-12 == 2e-12": 0,
    "ceil(3 + 1e-9)": 3,
    "ceil(3 + 1e-8)": 4,
    "floor(0.3 / 0.1)": 3,
    "floor(3 - 1e-8)": 2,
    "round(1.005 * 100)": 101,
    "round(2.5 - 1e-8)": 2,
    "lookup(0.3 / 0.1, 0, 1, 3, 2)": 2,
    "5280 ft == 1 mi": 1,
    "ceil(1 - 0.7 - 0.3)": 0,
    "0.1 h + 0.2 h - 18 min > 0": 0,
    "1e12 + 1 - 1e12": 1,
}
EXPECTED = GRAMMAR | CALLS | ACROSS_YEARS | BOUNDARIES


@pytest.mark.parametrize("formula", EXPECTED)
def test_a_formula_has_its_arithmetic_value(value, formula):
    assert value(formula) == pytest.approx(EXPECTED[formula], rel=1e-12)


def test_every_function_has_an_example():
    assert [
        name for name in FUNCTIONS if not any(text.startswith(f"{name}(") for text in EXPECTED)
    ] == []


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("1 h + 30 min", "min", 90),
        ("2 h * 15 [EUR/h]", "EUR", 30),
        ("$10 + €10", "EUR", 15),
        ("2 kW * 3 h * 0.2 [EUR/kwh]", "EUR", 1.2),
        ("3 [per 1e6 h] * 2e6 h", None, 6),
        ("sqrt(4 ha)", "m", 200),
        ("(2 m)^3", "L", 8000),
        ("max(0, 5 h)", "h", 5),
        ("round(2.5 EUR)", "EUR", 3),
        ("3 sorties * 2 [h/sortie]", "h", 6),
        ("1 nmi", "km", 1.852),
        ("2 fh", "h", 2),
        ("100 [cycle/year] * 1 year", "cycle", 100),
        ("1 year", "h", 8760),
        ("1 month", "h", 730),
    ],
)
def test_units_convert_by_their_definitions(value, formula, unit, expected):
    assert value(formula, unit) == pytest.approx(expected)


def test_each_study_has_its_own_year(load):
    for days in (365, 360, 365):
        case = load(
            '[costs]\na = 1\n[study]\ncurrency = "EUR"\nyears = 1\n'
            f"discount_rate = 0\ndays_per_year = {days}"
        )
        assert case.explain("=1 year", unit="h").to_dict()["value"] == pytest.approx(24 * days)


@pytest.mark.parametrize(
    ("written", "hours"), [("1,5 h", 1.5), ("1 200 h", 1200), ("6 Hours", 6), ("2 fh", 2)]
)
def test_typed_times_are_not_read_as_pint_would(load, written, hours):
    case = load(f'[inputs]\nx = "{written}"\n[costs]\na = "=x * 1 [EUR/h]"')
    assert case.explain("x", unit="h").to_dict()["value"] == pytest.approx(hours)


REFUSED = {
    "1 +": "ends where",
    "(1": "closing bracket",
    "1 < 2 < 3": "chains two comparisons",
    "1,5 h": "decimal point",
    "1 200 h": "thousands marks",
    "max(1,500)": "one number or several",
    "max(1; 2)": "commas",
    "1.2M": "1.2e6",
    "5 m^2": "number or its unit",
    "1200 EUR/year": "also a unit",
    "5 nm": "nmi",
    "5 horus": "Did you mean hours",
    "5 Mt": "means more than one thing",
    "£5": "GBP",
    "1 cycle + 1": "adds cycle and a plain number",
    "1 h > 1 EUR": "compares h and EUR",
    "if(1, 1 h, 1 kg)": "chooses between",
    "ceil(90 min)": "plain number",
    "(2 h)^year": "power that can change",
    "lot": "Did you mean lots",
    "sqr(4)": "Did you mean sqrt",
    "log(4)": "Use ln",
    "abs(1, 2)": "number of arguments",
    "sum(lots)": "use total",
    "lookup(1, 2, 3)": "below its first threshold",
    "lookup(1, 0, 3, 4)": "without a value",
    "total(1 / (year - 2))": "divides by zero",
    "1 / (1 - 0.7 - 0.3)": "divides by zero",
    "10**10**10": "overflows",
    "1 [h**10**10**10]": "cannot be read",
    "1e999": "too large",
    "ln(0)": "ln|logarithm",
    "sqrt(-1)": "root|sqrt",
    "__import__('os')": "__import__|os",
}


@pytest.mark.parametrize("formula", REFUSED)
def test_a_faulty_formula_is_refused_with_its_cause(value, formula):
    with pytest.raises(lcc_engine.CaseError, match=REFUSED[formula]):
        value(formula)


@pytest.mark.parametrize(
    ("opening", "closing"), [("(", ")"), ("-", ""), ("not ", ""), ("1^", ""), ("abs(", ")")]
)
def test_nesting_works_up_to_its_limit_and_is_refused_beyond(value, opening, closing):
    depth = DEEPEST_FORMULA - 2
    assert value(f"{opening * depth}1{closing * depth}") == 1
    with pytest.raises(Refusal, match="nests over"):
        parse(f"{opening * 3000}1{closing * 3000}")


def test_a_long_sum_is_not_a_deep_one(value):
    assert value("+".join("1" * 3000)) == 3000
    with pytest.raises(Refusal, match="characters"):
        parse("1+" * LONGEST_FORMULA + "1")


PIECES = [
    *"019.,_ +-*/^()[]<>=!%$€'\"`e\n²",
    "and",
    "or",
    "not",
    "if(",
    "h",
    "EUR",
    "year",
    "lots",
    "1e308",
    "per",
]


@settings(max_examples=1000)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_is_parsed_or_refused_at_a_place_within_it(text):
    try:
        start, end = parse(text).span
    except Refusal as refusal:
        start, end = refusal.span
    assert 0 <= start < end <= len(text) + 1


ATOMS = [
    "0",
    "2",
    "0.8",
    "1e308",
    "3 h",
    "2 day",
    "5 EUR",
    "$4",
    "10 %",
    "year",
    "bought",
    "items.mass",
    "costs.rent",
]
SHAPES = [
    *(
        f"({{}}) {operator} ({{}})"
        for operator in ["+", "-", "*", "/", "^", "<", "==", "and", "or"]
    ),
    *(f"{name}({', '.join(['{}'] * function.fewest)})" for name, function in FUNCTIONS.items()),
    "-({})",
    "not ({})",
]


@st.composite
def formulas(draw, depth=3):
    if not draw(st.integers(0, depth)):
        return draw(st.sampled_from(ATOMS))
    shape = draw(st.sampled_from(SHAPES))
    return shape.format(*(draw(formulas(depth - 1)) for _ in range(shape.count("{}"))))


@settings(max_examples=400)
@given(formulas())
def test_any_well_formed_formula_is_answered_without_nan_or_refused(value, formula):
    try:
        result = value(formula)
    except lcc_engine.CaseError:
        return
    assert result is not None
    json.dumps(result, allow_nan=False)
