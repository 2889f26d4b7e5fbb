"""The units that users write. Sizes are those of NIST Special Publication 811, appendix B."""

import shutil
from pathlib import Path

import pytest

from lcc_engine.case.tables.unit_names import conversion, is_unit
from lcc_engine.errors import Refusal
from lcc_engine.formula.unit_text import read_measure
from lcc_engine.formula.units import unit_system

FILES = Path(__file__).parent / "files"
EURO = unit_system(currency="EUR")


def study(currency="EUR", more=""):
    return f'\n[study]\ncurrency = "{currency}"\nyears = 1\ndiscount_rate = 0\n{more}\n'


def size(text, system=EURO):
    number, written, _ = read_measure(text, system)
    return number * written.multiplier * written.unit.scale, written.unit.dimension


@pytest.fixture
def total(load):
    def total(text, overrides=None):
        return load(text, overrides).run().to_dict()["alternatives"]["base"]["total"]

    return total


SAME = {
    "1 kBtu": "1055056 J",
    "1 KBTU": "1000 Btu",
    "1 MMBtu": "1000 kBtu",
    "1 therm": "100 kBtu",
    "1 Dth": "1 MMBtu",
    "2 TWh": "2e9 kWh",
    "1 TJ": "1e12 J",
    "1 PJ": "1e15 J",
    "1 TW": "1e12 W",
    "1 kcal": "4186.8 J",
    "1 toe": "11630 kWh",
    "1 bar": "1e5 J/m3",
    "1 psi": "6894.757 Pa",
    "1 MPa": "10 bar",
    "1 kPa": "10 mbar",
    "1 MVA": "1e6 VA",
    "1 KVA": "1 kVAh/h",
    "1 MVAh": "1000 kVAh",
    "1 MVAr": "1000 kVArh/h",
    "1 tCO2e": "1000 kgCO2e",
    "1 t CO2e": "1e6 gCO2e",
    "1 t CO2-eq": "1 tCO2",
    "1 tCO₂e": "1 tonne CO2 equivalent",
    "1 kg CO2-eq./kWh": "1 tCO2eq/MWh",
    "1 Mt CO2e": "1000 ktCO2e",
    "1 lbCO2e": "0.4535924 kg CO2e",
    "80 EUR/t CO2e": "0.08 EUR per kgCO2e",
    "12 cents/kWh": "0.12 EUR/kWh",
    "12 ct/kWh": "120 EUR/MWh",
    "12c/kWh": "12 ¢/kWh",
    "12 euro cents": "0.12 EUR",
    "12 €ct": "12 EUR cents",
    "12 c€/kWh": "12 EURc/kWh",
    "2 ea": "2",
    "2 pcs.": "2",
    "40 EUR/pc": "40 EUR",
    "€40 each": "40 EUR per unit",
    "4 quarters": "1 year",
    "300 EUR/qtr": "100 EUR/month",
    "1 fortnight": "14 day",
    "1200 EUR pa": "100 EUR/mth",
    "2 FPMK": "2e-6 /km",
    "2 per million km": "2 /Mkm",
    "2 FPMC": "2 per megacycle",
    "2 per 10^6 h": "2e-6 /h",
    "2 failures/10⁶ h": "2 FPMH",
    "2 per billion h": "2 FIT",
    "3 megacycles": "3e6 cycle",
    "3 kilocycles": "3000 cycle",
    "3 kh": "3000 h",
    "1 yd": "0.9144 m",
    "1 acre": "4046.856 m2",
    "1 sqft": "0.09290304 sqm",
    "1 bbl": "158.9873 L",
    "1 ccf": "2.831685 m3",
    "1 MMcf": "1000 Mcf",
    "1 Mcf": "28.31685 kL",
    "1 megalitre": "1e9 ml",
    "1 knot": "1.852 kph",
    "1 tkm": "1000 kg km",
    "1 megatonne": "1000 kilotonnes",
}


@pytest.mark.parametrize(("written", "same"), SAME.items())
def test_a_unit_has_its_published_size(written, same):
    number, dimension = size(same)
    assert size(written) == (pytest.approx(number, rel=1e-6), dimension)


@pytest.mark.parametrize("unit", ["10^6 h", "1e6 h", "million h", "millions of hours", "10⁶ h"])
def test_a_unit_may_start_with_a_multiple(total, unit):
    text = f'inputs.life = {{ value = 2, unit = "{unit}" }}\n'
    text += f'costs.a = "=(life + 1 [{unit}]) * 1 [EUR/h]"'
    assert total(text + study()) == 3e6


@pytest.mark.parametrize("unit", ["1000", "1000 pcs", "250 h", "h 1000"])
def test_a_stray_number_is_no_unit(problems, unit):
    [problem] = problems(f'inputs.life = {{ value = 2, unit = "{unit}" }}')
    assert "cannot be read" in problem.cause


def test_apparent_power_needs_a_power_factor(total, problems):
    text = 'inputs.load = "100 kVA"\ncosts.a = "=load * {} 10 h * 0.2 [EUR/kWh]"' + study()
    assert "not money" in problems(text.format(""))[0].cause
    assert total(text.format("0.9 [kW/kVA] *")) == pytest.approx(180)


def test_a_demand_charge_is_counted_by_the_month(total):
    assert total('costs.a = "=100 kVA * 5 [EUR/kVA/month]"' + study()) == pytest.approx(6000)


def test_a_carbon_price_falls_on_emissions_and_not_on_fuel(total, problems):
    text = 'costs.a = "=10 t * {} 80 [EUR/tCO2e]"' + study()
    assert "not money" in problems(text.format(""))[0].cause
    assert total(text.format("3.2 [kg CO2e/kg] *")) == pytest.approx(2560)


def test_a_quarter_is_calendar_time(total):
    text = 'fleet.usage_rate = "1 h/day"\ntasks.check.every = "1 quarter"\n'
    text += 'costs.checks = "=sum(tasks.actions) * 10 EUR"\ncosts.rent = "500 EUR/quarter"'
    assert total(text + study()) == pytest.approx(2040)


def test_a_quantity_may_be_in_pieces(total):
    text = 'items.a = { quantity = "2 ea", mtbf = "1 year", price = "30 EUR/ea" }\n'
    text += 'costs.a = "=sum(items.failures * items.price)"' + study()
    assert total(text) == pytest.approx(60)
    assert total(text, {"items.a.quantity": "5 pcs"}) == pytest.approx(150)


@pytest.mark.parametrize("key", ["study.inflation", "fleet.usage_rate", "costs.a"])
def test_pieces_are_no_rate_no_use_and_no_money(problems, key):
    text = 'fleet.usage_rate = "1 h/day"\ncosts.a = 1' + study()
    assert "a plain number, not" in problems(text, {key: "0.4 pc"})[0].cause


@pytest.mark.parametrize(
    ("currency", "exchange", "amount", "expected"),
    [
        ("USD", "", "1200 cents", 12),
        ("AUD", 'exchange.GBP = "2 AUD"', "1200 c", 12),
        ("GBP", "", "1200p", 12),
        ("CAD", "", "1200 c$", 12),
        ("NOK", "", "1200 øre", 12),
        ("EUR", 'exchange.GBP = "1.25 EUR"', "1200 pence", 15),
        ("EUR", 'exchange.USD = "0.5 EUR"', "1200 US cents", 6),
        ("EUR", 'exchange.USD = "0.5 EUR"', "1200 eurocents", 12),
    ],
)
def test_a_hundredth_is_of_its_own_currency(total, currency, exchange, amount, expected):
    assert total(f'costs.a = "{amount}"' + study(currency, exchange)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("currency", "exchange", "amount", "cause"),
    [
        ("EUR", 'exchange.USD = "0.5 EUR"', "12 cents", "could be those of EUR or USD"),
        ("GBP", "", "12 cents", "but the study is in GBP"),
        ("JPY", 'exchange.USD = "150 JPY"', "12 cents", "but the study is in JPY"),
        ("EUR", "", "12 pence", "is in GBP"),
    ],
)
def test_a_hundredth_of_no_certain_currency_is_refused(problems, currency, exchange, amount, cause):
    [problem] = problems(f'costs.a = "{amount}"' + study(currency, exchange))
    assert cause in problem.cause


def test_failures_per_million_km_are_read_from_a_header(total, tmp_path):
    shutil.copy(FILES / "per-million-km.csv", tmp_path)
    text = 'tables.items = "per-million-km.csv"\nfleet.usage_rate = "3e6 km/year"\n'
    assert total(text + 'costs.a = "=sum(items.failures) * 1 EUR"' + study()) == pytest.approx(6)


def test_headers_and_cells_take_the_same_units(total, tmp_path):
    (tmp_path / "parts.csv").write_text(
        "Name,Qty,MTBF (quarters),Heat (kBtu),Tariff (ct/kWh),Carbon\n"
        "a,2 ea,2,3412.1416,10,1.5 t CO2e\n"
    )
    text = 'tables.items = "parts.csv"\ncosts.a = "=sum(items.failures * '
    text += '(items.heat * items.tariff + items.carbon * 10 [EUR/tCO2e]))"'
    assert total(text + study()) == pytest.approx(4 * (100 + 15))


@pytest.mark.parametrize(
    "unit",
    [
        "€ct/kWh",
        "Eurocent/kWh",
        "euro cents per kWh",
        "EUR cents/kWh",
        "€ cent/kWh",
        "c€/kWh",
        "c/kWh",
    ],
)
def test_cents_in_a_header_are_never_whole_euros(total, tmp_path, unit):
    (tmp_path / "plan.csv").write_text(f"Year,Tariff ({unit})\n1,12\n", encoding="utf-8")
    text = 'tables.series = "plan.csv"\ncosts.a = "=tariff * 100 kWh"'
    assert total(text + study()) == pytest.approx(12)


def test_a_table_converts_hundredths_only_to_a_currency_that_is_certain():
    assert conversion("p/kWh", "GBP/kWh") == pytest.approx(0.01)
    assert conversion("US cents", "USD") == pytest.approx(0.01)
    assert conversion("cents", "EUR") is None
    assert not is_unit("ct")


OWN_WORDS = ["bar", "quarter", "ea", "pcs", "unit", "cents", "p", "pa", "FPMK", "toe", "MVA", "kh"]


@pytest.mark.parametrize("word", OWN_WORDS)
def test_an_input_named_like_a_later_unit_is_still_divided_by(load, word):
    case = load(f'inputs.{word} = 4\ncosts.a = "=100 EUR/{word}"' + study())
    assert case.run().to_dict()["alternatives"]["base"]["total"] == 25
    assert not case.warnings


@pytest.mark.parametrize("word", OWN_WORDS)
def test_a_counted_unit_named_like_a_later_unit_still_counts_use(total, word):
    text = f'fleet.usage_rate = "600 {word}/year"\nitems.a.mtbf = "200 {word.swapcase()}"\n'
    text += 'costs.a = "=sum(items.failures) * 1 EUR"' + study(more=f'units = ["{word}"]')
    assert total(text) == pytest.approx(3)


def test_the_plural_of_a_counted_unit_is_still_its_own():
    system = unit_system(counted=("pc", "quarter"))
    assert size("2 pcs", system) == size("2 pc", system) != size("2", system)
    assert size("2 quarters", system) == size("2 quarter", system) != size("6 month", system)


def remedy_for(word):
    with pytest.raises(Refusal) as raised:
        read_measure(f"1 {word}", EURO)
    return raised.value.remedy


def test_no_multiple_of_a_unit_is_taken_for_a_misspelling_of_it():
    prefixes = ["k", "M", "G", "T", "m", "µ", "c", "kilo", "mega", "milli", "micro", "giga"]
    remedies = []
    for spelling in filter(str.isalpha, EURO.spellings):
        if spelling.startswith(("mbar", "kcycle", "Mcycle")):
            continue  # With a second prefix, these are misspelt: "millimbar".
        for prefix in prefixes:
            try:
                read_measure(f"1 /{prefix}{spelling}", EURO)
            except Refusal as refusal:
                remedies.append(f"{prefix}{spelling}: {refusal.remedy}")
    assert len(remedies) > 1000
    assert [remedy for remedy in remedies if "Did you mean" in remedy] == []


@pytest.mark.parametrize(
    "word",
    ["mW", "mWh", "Mh", "MBtu", "MT", "Mt", "ML", "mPa", "Mbar", "MTCO2e", "EURm", "GBp", "Nm3"],
)
def test_a_symbol_of_doubtful_size_is_refused_without_a_guess(word):
    remedy = remedy_for(word)
    assert "Did you mean" not in remedy
    assert "To count things" not in remedy
    assert "nmi" not in remedy


@pytest.mark.parametrize(
    ("word", "meant"), [("huors", "hours"), ("kilometrs", "km"), ("mnths", "month"), ("tone", "t")]
)
def test_a_misspelt_name_gets_a_unit_of_the_size_that_was_meant(word, meant):
    suggested = remedy_for(word).removeprefix("Did you mean ").partition("?")[0]
    assert size(f"1 {suggested}") == size(f"1 {meant}")
