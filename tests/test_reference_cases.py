"""The worked examples of docs/validation.md, each through a case file and to the digits given
there.
"""

from decimal import Decimal

import numpy as np
import pytest
from scipy.optimize import brentq

import lcc_engine


def digits(text):
    """Equal to a figure once rounded as it is written."""
    figure = Decimal(text.replace(",", ""))
    return pytest.approx(float(figure), rel=0, abs=0.5 * 10.0 ** figure.as_tuple().exponent)


@pytest.fixture(scope="module")
def radar(cases):
    return lcc_engine.load(cases / "radar.toml")


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("lcc.present_value", "4,226,914.30", "4,289,067.74"),
        ("lcc.total", "6,808,718.20", "7,186,905.76"),
        ("system.mtbf", "830.516", "567.330"),
        ("system.mtbm", "602.159", "450.600"),
        ("system.reliability", "0.99639430", "0.99472603"),
        ("system.dependability", "0.99999633", "0.99999586"),
    ],
)
def test_radar_figures(radar, name, a, b):
    assert [radar.explain(name, alternative=each).value for each in "AB"] == [digits(a), digits(b)]


def test_radar_prefers_a_from_its_twelfth_year(radar):
    data = radar.run().to_dict()
    assert (data["preferred"], data["ranking"]) == ("A", ["A", "B"])
    merits = [each["figure_of_merit"] for each in data["alternatives"].values()]
    assert merits == [digits("2.36578e-7"), digits("2.33150e-7")]
    assert data["comparisons"]["B"]["break_even_year"] == digits("11.2777")


def test_radar_meets_its_downtime_limit_exactly(radar):
    for each in radar.run().to_dict()["alternatives"].values():
        assert each["feasible"]
        assert each["system"]["mean_downtime"] == {"value": pytest.approx(0.5), "unit": "h"}


@pytest.mark.parametrize(
    ("measure", "rate"), [("figure_of_merit", "15.4445"), ("present_value", "15.4443")]
)
def test_radar_b_wins_above_a_discount_rate(radar, measure, rate):
    def gap(percent):
        both = (
            radar.with_overrides({"study.discount_rate": f"{percent:.9f} %"})
            .run()
            .to_dict()["alternatives"]
        )
        return both["A"][measure] / both["B"][measure] - 1

    assert brentq(gap, 15, 16, xtol=1e-7) == digits(rate)


def test_radar_exceeds_its_budget_undiscounted(radar):
    assert (
        radar.with_overrides({"decision.requirements": ["lcc.total <= 5e6 USD"]}).run().preferred
        is None
    )


def test_radar_as_published(cases):
    data = lcc_engine.load(cases / "radar-as-published.toml").run().to_dict()
    values = [each["present_value"] for each in data["alternatives"].values()]
    assert values == [digits("4,442,341.63"), digits("4,503,382.37")]
    assert data["comparisons"]["B"]["break_even_year"] == digits("11.339")


def test_wagon(cases):
    base = lcc_engine.load(cases / "wagon.toml").run().to_dict()["alternatives"]["base"]
    assert base["system"]["mtbm"] == {"value": digits("4363.64"), "unit": "km"}
    assert base["system"]["operational_availability"]["value"] == digits("0.810811")
    groups = [
        base["groups"][name]["present_value"] for name in ("operation", "maintenance", "spares")
    ]
    assert groups == [digits("574,130.84"), digits("236,459.54"), digits("14,751.97")]
    assert (base["present_value"], base["annual"]) == (digits("885,342.35"), digits("180,045.55"))


def test_wagon_with_the_books_slips_gives_the_books_maintenance(cases):
    slips = {
        "items.wagon.price": "1500 USD",
        "tasks.service.price": "800 USD",
        "costs.maintenance.overhauls": {"by_year": {"2": 8000, "4": 15000, "6": 8000}},
    }
    case = lcc_engine.load(cases / "wagon.toml", slips)
    assert case.explain("pv(costs.maintenance)").value == digits("185,437.57")


def test_pumps(cases):
    result = lcc_engine.load(cases / "pumps.toml").run()
    data = result.to_dict()
    values = [each["present_value"] for each in data["alternatives"].values()]
    assert values == [digits("1,547,444.54"), digits("1,478,935.75")]
    assert data["comparisons"]["premium"]["break_even_year"] == digits("4.5298")
    assert result.finding == (
        "premium is preferred: 68,509 EUR (4.4 %) cheaper over 12 years, and ahead from year 4.5."
    )


def test_nist_heat_pump(load):
    case = load("""
        [study]
        currency = "USD"
        years = 15
        discount_rate = "3 %"
        [costs.capital]
        investment = true
        [alternatives.baseboard.costs]
        capital.first = { by_year = { 0 = 1500 } }
        capital.replacement = { amount = 600, year = 10 }
        capital.residual = { amount = -450, year = 15 }
        upkeep = 50
        repair = { amount = 200, year = 10 }
        energy = { amount = 13784, year = 0 }
        [alternatives.heat_pump.costs]
        capital.first = { amount = 3000, year = 0 }
        capital.residual = { amount = -750, year = 15 }
        upkeep = 100
        repair = { amount = 600, year = 8 }
        energy = { amount = 9419, year = 0 }
    """)
    data = case.run().to_dict()
    values = [each["present_value"] for each in data["alternatives"].values()]
    assert values == [digits("16,187.33"), digits("13,605.04")]
    comparison = data["comparisons"]["heat_pump"]
    assert (comparison["sir"], comparison["airr"]) == (digits("3.99923"), digits("0.129715"))


def test_green_book_declining_rate(load):
    case = load("""
        [study]
        currency = "GBP"
        years = 40
        discount_rate = { by_year = { "1-30" = "3.5 %", "31-" = "3 %" } }
        [costs]
        late = { amount = 1, year = 40 }
    """)
    assert case.explain("lcc.present_value").value == digits("0.265105")


@pytest.mark.parametrize(("basis", "rate"), [("real", "20 %"), ("nominal", "23.6 %")])
def test_real_twenty_per_cent_is_nominal_twenty_three_point_six(load, basis, rate):
    settings = {"study.discount_rate": rate, "study.rate_basis": basis, "study.inflation": "3 %"}
    case = load("costs.rent = 1000", settings)
    assert case.explain("lcc.present_value").value == pytest.approx(
        1000 * (1 - 1.2**-5) / 0.2, rel=1e-12
    )


def test_both_rates_of_return_are_listed(load):
    case = load("""
        alternatives.nothing.costs.flow = 0
        alternatives.project.costs.flow.by_year = { 0 = 50, 1 = 100, 2 = -600, 3 = -300, 4 = 100 }
    """)
    assert case.run().to_dict()["comparisons"]["project"]["irr"] == [
        digits("-0.768895"),
        digits("1.854418"),
    ]


def test_unit_learning(load):
    case = load("""
        inputs.built = [4, 20, 40, 60, 1]
        costs.units = "=learning(built, 100 EUR, 85 %)"
    """)
    assert case.explain("costs.units").value[5] == digits("32.23647")
    assert case.explain("lcc.total").value == digits("5,201.085")


def test_dependability_by_number_of_failures(load):
    case = load("""
        costs.rent = 100
        mission = { duration = "5 h", repair_allowance = "60 min" }
        [items]
        a = { failure_rate = "0.001 /h", mttr = "15 min" }
        b = { failure_rate = "0.001 /h", mttr = "15 min" }
        c = { failure_rate = "0.002 /h", mttr = "20 min" }
        d = { failure_rate = "0.003 /h", mttr = "30 min" }
        e = { failure_rate = "0.003 /h", mttr = "50 min" }
    """)
    result = case.run()
    expected = [digits(each) for each in ("0.95122942", "0.99879090", "0.99937352", "0.99937551")]
    assert (
        result.to_dict()["alternatives"]["base"]["dependability_by_failures"]["cumulative"][:4]
        == expected
    )
    assert result.tables["dependability"]["base"].tolist()[:4] == expected


def test_system_mttr_weighs_items_by_their_failures(load):
    case = load("""
        [items]
        a = { mtbf = "200 h", mttr = "24 h" }
        b = { mtbf = "500 h", mttr = "36 h" }
        c = { mtbf = "340 h", mttr = "12 h" }
        d = { mtbf = "420 h", mttr = "8 h" }
    """)
    assert case.explain("system.mttr").value == digits("19.9918")


def test_inherent_availability(load):
    case = load('items.unit = { mtbf = "1200 h", mttr = "400 h" }')
    assert case.explain("system.inherent_availability").value == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("name", "price", "power", "drive_mtbf"),
    [("basic", 22000, 9, 9000), ("efficient", 28000, 7.5, 14000)],
)
def test_starter_against_plain_arithmetic(cases, name, price, power, drive_mtbf):
    hours, year = 8 * 10 * 365, np.arange(11)
    repairs = hours / drive_mtbf * (6 * 65 + 900) + 4 * hours / 30000 * (65 + 150)
    flows = hours * power * 0.20 * 1.01**year + repairs + 8 * 4 * 2 * 65
    flows[0] = 40000 + 8 * price
    flows[[4, 8]] += 8 * 3000
    flows[10] += 8 * (1200 - 400)
    down = hours / drive_mtbf * 6 + 4 * hours / 30000 + 8 * 4 * 2

    data = lcc_engine.load(cases / "starter.toml").run().to_dict()["alternatives"][name]
    assert data["by_year"] == pytest.approx(flows)
    assert data["present_value"] == pytest.approx(flows @ 1.05**-year)
    assert data["system"]["operational_availability"]["value"] == pytest.approx(
        hours / (hours + down)
    )


@pytest.mark.parametrize(
    ("name", "mass", "controls", "complexity", "crew"),
    [("crewed", 4200, 40e3, 1.1, 2), ("remote", 3100, 420e3, 2.6, 1.2)],
)
def test_early_estimate_against_plain_arithmetic(cases, name, mass, controls, complexity, crew):
    first_unit, hourly = 900 * mass**0.8 + controls, 38 * 1.28
    flows, made, staff_before = [0.0], 0, 0
    for year in range(1, 16):
        built = {2: 4, 3: 8, 4: 12}.get(year, 0)
        staff = made * 1200 * crew / 1680 / 0.91
        hires = max(staff - 0.88 * staff_before, 0)
        labour = (hires * (6500 + 9000 + 160 * hourly) + staff * 1680 * hourly) * 1.008**year
        vehicles = sum(
            first_unit * unit ** np.log2(0.88) for unit in range(made + 1, made + built + 1)
        )
        flows.append(
            (year <= 2) * 3.2e6 * complexity / 2 + vehicles + labour + made * first_unit * 0.03
        )
        made, staff_before = made + built, staff

    data = lcc_engine.load(cases / "early-estimate.toml").run().to_dict()["alternatives"][name]
    assert data["by_year"] == pytest.approx(flows)
    assert data["then_year"] == pytest.approx(flows * 1.02 ** np.arange(16))
    assert data["present_value"] == pytest.approx(flows @ 1.04 ** -np.arange(16))


@pytest.mark.parametrize(
    "name", ["early-estimate", "pumps", "radar", "radar-as-published", "starter", "wagon"]
)
def test_shipped_cases_raise_no_warning(cases, name):
    assert lcc_engine.load(cases / f"{name}.toml").warnings == ()
