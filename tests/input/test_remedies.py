"""Follows each remedy about units and numbers, and checks that it gives what the user meant.

What to write is always taken from the message. The figures are invented.
"""

import re

import pytest

import lcc_engine

STUDY = '[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = 0\n'


@pytest.fixture
def remedy(load):
    """The remedy of a case's first fault, or else of its first warning."""

    def remedy(text):
        try:
            return load(text).warnings[0].remedy
        except lcc_engine.CaseError as error:
            return error.problems[0].remedy

    return remedy


@pytest.fixture
def total(load):
    """The total of a case that loads without a warning."""

    def total(text):
        case = load(text)
        assert not case.warnings
        return case.run().to_dict()["alternatives"]["base"]["total"]

    return total


def offered(pattern, remedy):
    match = re.search(pattern, remedy)
    assert match, remedy
    return match[1]


def priced(value, unit):
    """A case whose total is the value's size in a unit."""
    return f'inputs.x = "{value}"\ncosts.a = "=x / 1 [{unit}] * 1 EUR"\n{STUDY}'


# What was typed, the part to replace, where the remedy has its replacement, and what was meant.
VALUES = [
    ("1,200 EUR", "1,200", r"write (\S+) or", 1200, "EUR"),
    ("1,200 EUR", "1,200", r"or (\S+) to leave", 1.2, "EUR"),
    ("1.234 h", "1.234", r"write (\S+) or", 1.234, "h"),
    ("1.234 h", "1.234", r"or (\S+) to leave", 1234, "h"),
    ("1,234 %", "1,234", r"Write (\S+) or", 1.234, "%"),
    ("1,250k EUR", "1,250", r"or (\d+)", 1_250_000, "EUR"),
    ("5m EUR", "m", r'write "(\w)"', 5e6, "EUR"),
    ("5K", "K", r'write "(\w)"', 5000, "ea"),
    (",5 h", ",5", r"write ([\d.]+\d)", 0.5, "h"),
    ("3/1000 h", "3/1000 h", r'rate write "(.+?)"', 0.003, "/h"),
    ("3/10^6 h", "3/10^6 h", r'rate write "(.+?)"', 3e-6, "/h"),
    ("3 /1M h", "3 /1M h", r'rate write "(.+?)"', 3e-6, "/h"),
    ("3/100k km", "3/100k km", r'rate write "(.+?)"', 3e-5, "/km"),
    ("-€2/100 km", "-€2/100 km", r'rate write "(.+?)"', -0.02, "EUR/km"),
    ("5 huors", "huors", r"mean (\w+)", 5, "h"),
    ("5 EUR/mnth", "mnth", r"mean (\w+)", 60, "EUR/year"),
    ("5 nm", "nm", r"Write (\w+)", 9.26, "km"),
    ("5 gal", "gal", r"Write (\w+)", 18.92706, "L"),
    ("5 gallons", "gallons", r" or (\w+)", 22.73045, "L"),
    ("5 mpg", "mpg", r"Write (\S+)", 2.125719, "km/L"),
    ("5 gpm", "gpm", r"Write (\S+)", 1135.624, "L/h"),
    ("5 tons", "tons", r"Write (\w+)", 5000, "kg"),
    ("5 MT", "MT", r"Write (\w+)", 5000, "kg"),
    ("5 Mt", "Mt", r" or (\w+)", 5e9, "kg"),
    ("5 kt", "kt", r"Write (\w+)", 5e6, "kg"),
    ("5 kt", "kt", r" or (\w+)", 9.26, "km/h"),
    ("5 ML", "ML", r"Write (\w+)", 0.005, "L"),
    ("5 ML", "ML", r" or (\w+)", 5000, "m3"),
    ("5 MTCO2e", "MTCO2e", r"Write (\w+)", 5000, "kgCO2e"),
    ("5 MTCO2e", "MTCO2e", r" or (\w+)", 5e9, "kgCO2e"),
    ("5 MBtu", "MBtu", r"Write (\w+)", 5e3, "Btu"),
    ("5 MBtu", "MBtu", r" or (\w+)", 5e6, "Btu"),
    ("5 Mh", "Mh", r"Write (\w+)", 5, "h"),
    ("5 Mh", "Mh", r'or "(.+?)"', 5e6, "h"),
    ("5 per Mh", "Mh", r'or "(.+?)"', 5e-6, "/h"),
    ("5 FPMM", "FPMM", r'Write "(.+?)"', 5e-6, "/mi"),
    ("5 Nm3/h", "Nm3", r"Write (\w+)", 5000, "L/h"),
]


@pytest.mark.parametrize(("typed", "part", "pattern", "meant", "unit"), VALUES)
def test_a_value_mended_as_told_is_the_one_meant(remedy, total, typed, part, pattern, meant, unit):
    mended = typed.replace(part, offered(pattern, remedy(priced(typed, unit))))
    assert total(priced(mended, unit)) == pytest.approx(meant, rel=1e-6)


FORMULAS = [
    ("1234567.5 EUR/year", "1234567.5 EUR/year", r"unit write (.+?);", 1234567.5),
    ("1200 EUR/year", "/year", r"value write (.+)\.", 1200),
    ("2 h * 70 EUR/h", "70 EUR/h", r"brackets: (.+)\.", 140),
    ("2 h * €70 / h", "€70 / h", r"brackets: (.+)\.", 140),
    ("2 h * 70 kWh/h * 3 [EUR/kWh]", "70 kWh/h", r"brackets: (.+)\.", 420),
    ("10 kW * 4 EUR/kW/month", "4 EUR/kW/month", r"brackets: (.+)\.", 480),
    ("100 kWh * 12 cents/kWh", "12 cents/kWh", r"brackets: (.+)\.", 12),
    ("900 EUR/quarter", "900 EUR/quarter", r"brackets: (.+)\.", 3600),
    ("2 h * (3 EUR + 4 EUR) / h", "/ h", r"write (.+)\.", 14),
    ("7 m^3 * 1 [EUR/L]", "7 m^3", r"Write (.+?) to", 7000),
    ("7 m^3 * 1 [EUR/L]", "7 m^3", r"or (.+?) to", 343_000),
    ("1.5M EUR", "1.5M EUR", r"write (.+?)\. ", 1.5e6),
    ("2 million EUR * 2", "2 million EUR", r"write (.+?)\. ", 4e6),
    ("5 t CO2e * 80 [EUR/tCO2e]", "5 t CO2e", r"write (.+?)\. ", 400),
    ("3 per 1e6 h * 2e6 h * 1 EUR", "3 per 1e6 h", r"write (.+?)\. ", 6),
]


@pytest.mark.parametrize(("typed", "part", "pattern", "meant"), FORMULAS)
def test_a_formula_mended_as_told_is_the_one_meant(remedy, total, typed, part, pattern, meant):
    case = 'costs.a = "={}"\n' + STUDY
    mended = typed.replace(part, offered(pattern, remedy(case.format(typed))))
    assert total(case.format(mended)) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("typed", "pattern", "factor", "meant"),
    [
        ("2 h", r"value in (.+)\.", "3 [{}]", 6),
        ("2 kW * 5 h", r"value in (.+)\.", "3 [{}]", 30),
        ("2 t * 80 [EUR/tCO2e]", r"value in (.+)\.", "3 [{}]", 480),
        ("100 kVA * 1 h * 2 [EUR/kWh]", r"such as (.+)\.", "{}", 180),
    ],
)
def test_the_factor_that_is_asked_for_gives_money(remedy, total, typed, pattern, factor, meant):
    case = 'costs.a = "={}"\n' + STUDY
    missing = factor.format(offered(pattern, remedy(case.format(typed))))
    assert total(case.format(f"{typed} * {missing}")) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("typed", "meant"), [(6, 106), (-2, 98), (-0.6, 99.4), (2.123456, 102.123456)]
)
def test_a_rate_without_its_per_cent_sign_keeps_its_size_and_sign(remedy, total, typed, meant):
    case = "costs.a = {{ amount = 100, escalation = {} }}\n" + STUDY
    mended = offered(r'Write (".+?")', remedy(case.format(typed)))
    assert total(case.format(mended)) == pytest.approx(meant, rel=1e-9)


@pytest.mark.parametrize("word", ["sorties", "FTE"])
def test_a_counted_thing_can_be_declared_as_told(remedy, total, word):
    case = priced(f"5 {word}", word)
    assert total(case + offered(r"\[study\]: (.+)\.", remedy(case))) == 5


@pytest.mark.parametrize(("amount", "meant"), [("5 GBP", 10), ("$5", 10), ("500 pence", 10)])
def test_a_currency_can_be_declared_as_told(remedy, total, amount, meant):
    case = f'costs.a = "{amount}"\n{STUDY}'
    exchange = offered("add (.+) under", remedy(case)).replace("...", "2")
    assert total(case + exchange) == pytest.approx(meant)


@pytest.mark.parametrize(("pattern", "meant"), [('write "(.+?)"', 5), ('or "(.+?)"', 10)])
def test_cents_can_be_given_their_currency_as_told(remedy, total, pattern, meant):
    case = 'costs.a = "500 {}"\n' + STUDY + 'exchange.USD = "2 EUR"'
    assert total(case.format(offered(pattern, remedy(case.format("cents"))))) == meant


@pytest.mark.parametrize(
    "header", ["Failure rate", "Failure rate (FPMX)", "Failure rate (x10^-6)", "Failure rate (Mh)"]
)
def test_a_column_without_a_unit_takes_the_one_that_is_chosen(remedy, total, tmp_path, header):
    (tmp_path / "parts.csv").write_text(f"Name,{header}\na,2\n")
    case = 'tables.items = {}\nfleet.usage_rate = "3e6 km/year"\n'
    case += 'costs.a = "=sum(items.failures) * 1 EUR"\n' + STUDY
    told = remedy(case.format('"parts.csv"'))
    table = offered(r"name the table as (\{.+\})", told)
    unit = offered('"(per million km)"', told)
    assert total(case.format(table.replace("UNIT", unit))) == pytest.approx(6)


@pytest.mark.parametrize("key", ["mtbf", "failure_rate", "mttr"])
def test_every_unit_that_a_column_is_offered_is_read(remedy, load, tmp_path, key):
    (tmp_path / "parts.csv").write_text(f"Name,{key}\na,2\n")
    case = 'tables.items = "parts.csv"\n' + 'items.a.mtbf = "9 h"' * (key == "mttr")
    units = re.findall('"(.+?)"', remedy(case).partition("such as")[2])
    assert len(units) > 2
    for unit in units:
        (tmp_path / "parts.csv").write_text(f"Name,{key} ({unit})\na,2\n")
        from_table = load(case).explain(f"items.a.{key}").finding
        typed = load(f'items.a.{key} = "2 {unit}"').explain(f"items.a.{key}").finding
        assert from_table == typed


@pytest.mark.parametrize(
    "line",
    [
        "items.a.mtbf = {}",
        "items.a.failure_rate = {}",
        "items.a.mttr = {}",
        "fleet.usage_rate = {}",
    ],
)
def test_every_example_for_a_value_without_a_unit_is_read(remedy, load, line):
    examples = re.findall('"[0-9].+?"', remedy(line.format(2)))
    assert examples
    for example in examples:
        name = line.partition(" ")[0]
        assert name in load(line.format(example)).explain(name).finding
