import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcc_engine.formula.quantity import QuantityError, read_quantity

CERTAIN = {
    "24": (24, ""),
    "  2000 h\n": (2000, "h"),
    "6 Hours": (6, "Hours"),
    "6h": (6, "h"),
    "10%": (10, "%"),
    "3.125 %": (3.125, "%"),
    "0.002 /h": (0.002, "/h"),
    "1/h": (1, "/h"),
    "1e-5/h": (1e-5, "/h"),
    "1.250e-6 /h": (1.25e-6, "/h"),
    "1.5×10^-6 /h": (1.5e-6, "/h"),
    "1,5 · 10⁻⁶ /h": (1.5e-6, "/h"),
    "2 x 10^(3) h": (2000, "h"),
    "0e999": (0, ""),
    ".5 h": (0.5, "h"),
    "5. h": (5, "h"),
    "5EUR": (5, "EUR"),
    "\u22125 %": (-5, "%"),
    "$15/h": (15, "$/h"),
    "-$500": (-500, "$"),
    "$-500": (-500, "$"),
    "€ 5 per h": (5, "€ per h"),
    "USD500": (500, "USD"),
    "US$24,000": (24000, "US$"),
    "A$5": (5, "A$"),
    "C$5": (5, "C$"),
    "¥500": (500, "¥"),
    "£1.500": (1.5, "£"),
    "$5 CAD/h": (5, "CAD/h"),
    "₹12,34,567": (1234567, "₹"),
    "24 000 €": (24000, "€"),
    "1\u00a0234\u202f567\u2009890": (1234567890, ""),
    "24'000 CHF": (24000, "CHF"),
    "1_000": (1000, ""),
    "1,234,567.8": (1234567.8, ""),
    "1.234.567,8": (1234567.8, ""),
    "1.234.567": (1234567, ""),
    "1 234,567": (1234.567, ""),
    "0,18 EUR/kwh": (0.18, "EUR/kwh"),
    "1,5 h": (1.5, "h"),
    "0,180": (0.18, ""),
    "1234,567": (1234.567, ""),
    "(500 EUR)": (-500, "EUR"),
    "$(500)": (-500, "$"),
    "($1.2M)/year": (-1200000, "$/year"),
    "(500) EUR": (-500, "EUR"),
    "500,- €": (500, "€"),
    "1.500,\u2013 €": (1500, "€"),
    "1.2M USD": (1200000, "USD"),
    "1.2 M USD": (1200000, "USD"),
    "8.2M": (8200000, ""),
    "$5K": (5000, "$"),
    "$2B": (2e9, "$"),
    "5k": (5000, ""),
    "5k EUR": (5000, "EUR"),
    "5 kEUR": (5000, "EUR"),
    "5 k€/year": (5000, "€/year"),
    "3 MEUR": (3e6, "EUR"),
    "2 million USD": (2e6, "USD"),
    "2 bn": (2e9, ""),
    "1.5 Mio EUR": (1.5e6, "EUR"),
    "1,5 Mio. €": (1.5e6, "€"),
    "20k km": (20000, "km"),
    "20k m": (20000, "m"),
    "5m": (5, "m"),
    "$5/m": (5, "$/m"),
    "$5 m2": (5, "$ m2"),
}
UNITS = [
    *(
        "km",
        "kg",
        "kW",
        "kWh",
        "MW",
        "MWh",
        "MJ",
        "mi",
        "min",
        "month",
        "KES",
        "KRW",
        "MXN",
        "MYR",
        "MMK",
    ),
    *(
        "m",
        "mm",
        "mn",
        "K",
        "B",
        "kr",
        "kVAR",
        "MBTU",
        "m AGL",
        "m/s",
        "m/EUR",
        "EUR/GBP",
        "EUR per 100 JPY",
    ),
    *(
        "m2",
        "m²",
        "m^2",
        "m**3",
        "h-1",
        "h⁻¹",
        "h^-1",
        "kg m-2 s-1",
        "tCO2e",
        "t CO₂",
        "EUR/(kW*year)",
    ),
    *("per 1e6 h", "per 10^6 h", "per 1 000 h", "per million h", "L/100 km", "°C", "man-hours"),
]
REFUSED = {
    "empty": ["", "  "],
    "start with a number": ["h", "$", "about 5", "--5", "(-5)", "~5", "<5", "=5", "٥"],
    "finite": ["nan", "-inf", "Infinity h"],
    "too large": ["1e999", "1e308k", "1e" + "9" * 150],
    "too small": ["1e-999"],
    "groups": [
        "1,23,4",
        "1 20 h",
        "1.2.3",
        "1,234,56",
        "1234 567",
        "1,234 567",
        "0 500",
        "1.5,000",
        "1_0",
    ],
    "ambiguous": ["3,125 %", "3,125 percent", "1,250M", "$1,250M", "1,250 kEUR", "1,250e3"],
    "range": [
        "5-7 h",
        "5 \u2013 7 h",
        "5 to 7 h",
        "1 h-2 h",
        "1h-2h",
        "$5-$7",
        "5..7",
        "5 ± 1",
        "5 % - 7 %",
    ],
    "fraction": ["1/2 h", "1 / 2", "1/1000 h"],
    "arithmetic": ["2*3", "2 x 3", "2x3", "10^6", "1+2", "5 h * 2", "5 h/2", "2 * price"],
    "time": ["1:30"],
    "more than one": [
        "1 h 30 min",
        "1h30",
        "1h30min",
        "4k7",
        "1 e6",
        "1 e-1",
        "5½",
        "10⁶",
        "5€50",
        "1\t200",
    ],
    "one number": ["1m80", "1M5", "5EUR50"],
    "two currencies": ["$5 EUR", "5 EUR USD", "EUR 5 $", "$5/h EUR", "€5M USD"],
    "two signs": ["-$-5", "($-5)"],
    "two magnitudes": ["2 thousand million", "5k kEUR"],
    "unclosed": ["(500 EUR"],
    "stray": ["5, h", "5)"],
    "200 characters": ["1" * 201],
}


@pytest.mark.parametrize("text", CERTAIN)
def test_a_number_with_one_reading_is_read_exactly(text):
    assert read_quantity(text) == (*CERTAIN[text], None)


@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_is_passed_on_whole(unit):
    assert read_quantity(f"3 {unit}") == (3, unit, None)


@pytest.mark.parametrize(
    ("text", "number", "unit", "advice"),
    [
        ("24,000 EUR", 24000, "EUR", "thousands mark; write 24000 or 24 "),
        ("USD 24,000", 24000, "USD", "thousands mark"),
        ("1.500 EUR", 1.5, "EUR", "decimal point; write 1.5 or 1500 "),
        ("6.000 h", 6, "h", "write 6 or 6000 "),
        ("100.000 h", 100, "h", "write 100 or 100000 "),
        ("1.234 h", 1.234, "h", "write 1.2340 or 1234 "),
        ("R$ 1.500", 1.5, "R$", "decimal point"),
        ("$5m", 5e6, "$", "million"),
        ("5m USD", 5e6, "USD", "million"),
        ("1.250m EUR", 1.25e6, "EUR", "million"),
        ("20K km", 20000, "km", "thousand"),
    ],
)
def test_a_choice_of_reading_is_stated(text, number, unit, advice):
    quantity = read_quantity(text)
    assert quantity[:2] == (number, unit)
    assert advice in quantity.reading


@pytest.mark.parametrize(
    ("cause", "text"), [(cause, text) for cause in REFUSED for text in REFUSED[cause]]
)
def test_anything_else_is_refused_with_its_cause(cause, text):
    with pytest.raises(QuantityError, match=cause):
        read_quantity(text)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("1/1000 h", '"1 per 1000 h"'),
        ("$5k/100 h", '"$5k per 100 h"'),
        ("1/2 h", '"="'),
        ("2*3", '"="'),
    ],
)
def test_the_remedy_says_what_to_write_and_survives_pickling(text, remedy):
    with pytest.raises(QuantityError) as caught:
        read_quantity(text)
    assert remedy in pickle.loads(pickle.dumps(caught.value)).remedy


def test_zero_has_no_sign():
    assert math.copysign(1, read_quantity("-0 h").number) == 1


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 10**14), st.sampled_from([",.", ".,", " ,", " .", "'.", "_."]))
def test_money_reads_the_same_in_every_convention(cents, marks):
    text = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", marks))
    assert read_quantity(f"{text} EUR") == (cents / 100, "EUR", None)


PIECES = [*"0159.,' -+()/$€%ekKmMh^×²:", "000", "10", "EUR", "per", "Mio", "bn", "mıo"]


def outcome(text):
    try:
        return read_quantity(text)
    except QuantityError:
        return None


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map(lambda pieces: "1" + "".join(pieces)))
def test_any_text_is_read_or_refused(text):
    quantity = outcome(text)
    assert quantity is None or math.isfinite(quantity.number)


@pytest.mark.parametrize("number", ["7", "007", "123.4", "1.500", "0.125", "1.2345"])
def test_the_fast_path_changes_no_answer(number):
    # A leading space rules the fast path out.
    for unit in [*UNITS, "k", "M", "bn", "kEUR", "mUSD", "k/h", "%", "e", "x", "per"]:
        assert outcome(f"{number} {unit}") == outcome(f" {number} {unit}")
