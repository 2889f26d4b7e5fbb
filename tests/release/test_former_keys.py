"""A column whose unit release 0.1.0 did not know keeps its key in a case that uses it.

The figures are invented, and each expected total is also what that release gives.
"""

import pytest

import lcc_engine

STUDY = '\n[study]\ncurrency = "EUR"\nyears = 1\ndiscount_rate = 0\n'
KEYS = {
    "Pressure (bar)": "pressure_bar",
    "Pressure, psi": "pressure_psi",
    "Heat in kBtu": "heat_in_kbtu",
    "Heat (1000 kBtu)": "heat_1000_kbtu",
    "Load [kVA]": "load_kva",
    "Carbon (t CO2e)": "carbon_t_co2e",
    "Levy (EUR/tCO2e)": "levy_eur_tco2e",
    "Tariff (ct/kWh)": "tariff_ct_kwh",
    "Tariff (pence)": "tariff_pence",
    "Faults (per 100k km)": "faults_per_100k_km",
    "Cost per quarter": "cost_per_quarter",
    "Faults in quarter": "faults_in_quarter",
}


def total(case):
    return case.run().to_dict()["alternatives"]["base"]["total"]


@pytest.mark.parametrize(("header", "key"), KEYS.items())
def test_a_column_keeps_its_key_and_its_plain_numbers(load, tmp_path, header, key):
    (tmp_path / "parts.csv").write_text(f'Name,"{header}"\na,3\nb,4\n')
    (tmp_path / "plan.csv").write_text(f'Year,"{header}"\n1,5\n')
    items = f'tables.items = "parts.csv"\nitems.b.{key} = 6\ncosts.a = "=sum(items.{key}) * 1 EUR"'
    assert total(load(items + STUDY)) == 9
    assert total(load(f'tables.series = "plan.csv"\ncosts.a = "={key} * 1 EUR"' + STUDY)) == 5


def test_the_key_may_be_used_by_an_extension_an_override_or_a_cell(write, load, tmp_path):
    (tmp_path / "plan.csv").write_text("Year,Heat (kBtu)\n1,5\n")
    base = write('tables.series = "plan.csv"\ncosts.a = 1' + STUDY, "base.toml")
    assert total(load('extends = "base.toml"\ncosts.a = "=heat_kbtu * 1 EUR"')) == 5
    assert total(lcc_engine.load(base, {"costs.a": "=heat_kbtu * 2 EUR"})) == 10
    assert total(lcc_engine.load(base).with_overrides({"costs.a": "=heat_kbtu * 2 EUR"})) == 10
    (tmp_path / "parts.csv").write_text("Name,Load (kVA),Fee\na,3,=items.a.load_kva * 2 EUR\n")
    assert total(load('tables.items = "parts.csv"\ncosts.a = "=sum(items.fee)"' + STUDY)) == 6


def test_a_column_does_not_take_the_key_of_its_neighbour(load, tmp_path):
    (tmp_path / "parts.csv").write_text("Name,Load (kVA),Load (kW)\na,10,8\n")
    text = 'tables.items = "parts.csv"\ncosts.a = "=sum(items.load) * 1 [EUR/kW]"'
    assert total(load(text + STUDY)) == 8
