"""Switch values, crossings and sweeps. Figures are invented, except the radar's."""

import pytest
from pytest import approx  # noqa: PT013

import lcc_engine
from lcc_engine import CaseError
from lcc_engine.model.graph import slots

ANNUITY = (1 - 1.1**-5) / 0.1
LEASE = """
    [inputs]
    price = "1000 EUR"
    rent = "300 EUR"
    idle = "50 EUR"
    [costs]
    both = "=idle"
    [alternatives.buy.costs]
    plant = { amount = "=price", year = 0 }
    [alternatives.lease.costs]
    rent = "=rent"
"""


def duel(inputs, first, second, rest=""):
    costs = (
        f'[alternatives.{name}.costs]\nall = {{ amount = "=({text}) * 1 EUR", year = 0 }}'
        for name, text in (("A", first), ("B", second))
    )
    return "\n".join(["[inputs]", inputs, *costs, rest])


def switches(case, **options):
    return case.break_even(**options).to_dict()["switch_values"]


@pytest.fixture(scope="module")
def radar(cases):
    return lcc_engine.load(cases / "radar.toml")


def test_the_radar_switches_at_the_reference_rate(lcc_json, cases):
    data = lcc_json("break-even", cases / "radar.toml", "--input", "study.discount_rate")
    assert data["switch_values"]["study.discount_rate"]["value"] == approx(0.154445, abs=5e-7)
    assert "B wins if study.discount_rate rises above 15.4445 %" in data["finding"]
    assert data["pairs"][0]["break_even_year"] == approx(11.2777, abs=5e-5)


def test_each_radar_switch_value_gives_a_tie_when_it_is_set(radar):
    found = switches(radar)
    changes = [abs(switch["change"]) for switch in found.values() if switch["value"] is not None]
    assert changes == sorted(changes)
    ties = {
        name: switch
        for name, switch in found.items()
        if switch["preferred"] and not (switch["requirement"] or switch["scale_factor"])
    }
    assert len(ties) >= 12
    for name, switch in ties.items():
        if name.endswith("mttr") and switch["value"] == approx(10):
            # A repair no longer fits the allowance, so dependability jumps past the tie.
            sides = [
                radar.with_overrides({name: value}).run().preferred
                for value in ("9.9999 h", "10.0001 h")
            ]
            assert sides == ["A", "B"]
            continue
        alone = (
            radar.with_overrides({name: f"{switch['value']:.16e} {switch['unit']}"})
            .run()
            .to_dict()["alternatives"]
        )
        assert alone["A"]["figure_of_merit"] == approx(
            alone["B"]["figure_of_merit"], rel=1e-10, abs=0
        ), name


def test_switch_values_match_closed_forms_nearest_first(load):
    found = switches(load(LEASE))
    assert list(found)[:3] == ["rent", "price", "study.discount_rate"]
    assert (found["rent"]["value"], found["price"]["value"]) == approx(
        (1000 / ANNUITY, 300 * ANNUITY), rel=1e-11
    )
    rate = found["study.discount_rate"]["value"]
    assert 300 * (1 - (1 + rate) ** -5) / rate == approx(1000, rel=1e-11)
    assert (found["rent"]["preferred"], found["idle"]["value"]) == ("lease", None)
    assert "No single input changes that" in load(LEASE).break_even(inputs="idle").finding


def test_a_series_moves_by_one_factor(load):
    found = switches(load(LEASE, {"rent": {"value": [300, 300, 300, 300, 600], "unit": "EUR"}}))[
        "rent"
    ]
    assert (found["scale_factor"], found["value"]) == (
        True,
        approx(1000 / (300 * ANNUITY + 300 / 1.1**5)),
    )


@pytest.mark.parametrize(
    ("stated", "cost", "value", "verb"),
    [
        ("{ value = 0, low = 0, high = 1 }", "90 + x", 10, "rises above"),
        ('"0 km"', "90 + x / 1 km", 10, "rises above"),
        ("-20", "110 + x", -10, "rises above"),
        ("-20", "70 - x", -30, "falls below"),
        ("2", "x", 100, "rises above"),
        ("2", "0.01 / x", 1e-4, "falls below"),
        ("2", "exp(x^2)", 2.145966026289347, "rises above"),
        ("2.5", "30 * ceil(x)", 3, "rises above"),
    ],
)
def test_awkward_inputs(load, stated, cost, value, verb):
    result = load(duel(f"x = {stated}", cost, "100")).break_even(inputs="x")
    assert result.to_dict()["switch_values"]["x"]["value"] == approx(value, rel=1e-8)
    assert verb in result.finding


def test_both_sides_are_searched(load):
    found = switches(load(duel("x = 10", "(x - 11)^2", "16")))["x"]
    assert [switch["value"] for switch in found["changes"]] == approx([7, 15])


def test_a_requirement_can_switch_the_choice_or_leave_nobody(load):
    rest = '[decision]\nrequirements = ["lcc.total >= x * 1 EUR"]'
    first, second = switches(load(duel("x = 10", "20", "30", rest)))["x"]["changes"]
    assert (first["value"], first["preferred"]) == (approx(20), "B")
    assert first["requirement"] == "A misses lcc.total >= x * 1 EUR"
    assert (second["value"], second["preferred"]) == (approx(30), None)
    rescued = switches(load(duel("x = 40", "20", "30", rest)))["x"]
    assert (rescued["value"], rescued["preferred"]) == (approx(30), "B")


def test_a_tie_is_not_said_to_be_safe(load):
    assert (
        load(duel("x = 10", "x", "10")).break_even().finding
        == "A and B tie, so any change that favours one of them decides."
    )


def test_pairs_cross_where_the_discounted_sums_meet(load):
    (pair,) = load(LEASE).break_even().to_dict()["pairs"]
    four_years = 300 * (1 - 1.1**-4) / 0.1
    assert (pair["cheaper"], pair["break_even_year"]) == (
        "buy",
        approx(4 + (1000 - four_years) / (300 / 1.1**5)),
    )
    (never,) = load(LEASE, {"rent": "100 EUR"}).break_even().to_dict()["pairs"]
    assert (never["cheaper"], never["break_even_year"]) == ("lease", None)


@pytest.mark.parametrize(
    "span",
    ["500..2000 EUR", "2000 EUR to 500 EUR", "500..2000", "0.5k..2000 EUR", "0.5k EUR..2k EUR"],
)
def test_a_sweep_shows_who_wins_where(load, span):
    result = load(LEASE).break_even(sweep=f"price={span}")
    assert (
        result.finding == "As price moves, buy wins from 500 EUR to 1,137.24 EUR "
        "and lease wins from 1,137.24 EUR to 2,000 EUR."
    )
    sweep = result.to_dict()["sweep"]
    assert sweep["costs"]["buy"] == approx(
        [price + 50 * ANNUITY for price in sweep["inputs"]["price"]["values"]]
    )


def test_a_sweep_without_a_range_reaches_the_switch_value(radar):
    assert "B wins from 15.4445 %" in radar.break_even(sweep="study.discount_rate").finding


def test_a_sweep_finds_where_the_case_stops_being_valid(load):
    finding = load(duel("x = 1", "sqrt(3.1234 - x)", "100")).break_even(sweep="x=0..10").finding
    assert (
        finding
        == "As x moves, A wins from 0 to 3.1234 and the case is not valid from 3.1234 to 10."
    )


def test_a_sweep_does_not_split_a_region_at_a_single_tie(load):
    assert (
        load(duel("x = 1", "100 - abs(x - 5)", "100")).break_even(sweep="x=0..10").finding
        == "As x moves, A wins from 0 to 10."
    )


def test_a_sweep_of_two_inputs_is_a_map(load):
    sweep = (
        load(LEASE)
        .break_even(sweep=["price=500..2000 EUR", "rent=100..400 EUR"])
        .to_dict()["sweep"]
    )
    prices, rents = (swept["values"] for swept in sweep["inputs"].values())
    assert sweep["preferred"] == [
        ["buy" if price < rent * ANNUITY else "lease" for rent in rents] for price in prices
    ]


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        (["operator=5"], "needs two ends"),
        (["operator=5..9 kg"], "is in kg"),
        (["operator=5..5"], "cannot be swept"),
        (["fleet.usage_rate=1..30 h/day"], "cannot be swept"),
        (["study.discount_rate=5..20"], "reaches 500 %"),
        (["alternatives.A.items.a.mtbf=1..2 year"], "is in year"),
        (["system_price"], "each have their own"),
        (["operator", "operator"], "twice"),
        (["operator", "paperwork", "attended"], "one input or two"),
        (["repairs"], "states no number"),
    ],
)
def test_bad_sweeps(radar, sweep, cause):
    with pytest.raises(CaseError, match=cause):
        radar.break_even(sweep=sweep)


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ([], "Switch values, nearest first"),
        (["--sweep", "rent"], "Preferred"),
        (["--sweep", "rent", "--sweep", "price"], "price across"),
    ],
)
def test_the_command_prints_and_exports(lcc, write, options, title):
    assert title in lcc("break-even", write(LEASE), *options).stdout
    assert "lease" in lcc("break-even", write(LEASE), *options, "--csv").stdout


@pytest.mark.parametrize(
    ("stated", "cost", "span", "regions"),
    [
        ("1", "50 / x", "0..10", "B wins from just above 0 to 0.5 and A wins from 0.5 to 10"),
        ("1", "1 / x", "0..10", "B wins from just above 0 to 0.01 and A wins from 0.01 to 10"),
        ("1", "-1 / (10 - x)", "0..10", "A wins from 0 to just below 10"),
        ("-1", "1 / x", "-10..0", "A wins from just below 0 to -10"),
        (
            "1",
            "-1 / x^2",
            "-5..5",
            "A wins from -5 to just below 0 and A wins from just above 0 to 5",
        ),
        (
            "1",
            "sqrt(x - 0.01)",
            "0..10",
            "the case is not valid from 0 to 0.01 and A wins from 0.01 to 10",
        ),
    ],
)
def test_nobody_wins_at_a_value_that_is_not_valid(load, stated, cost, span, regions):
    assert (
        load(duel(f"x = {stated}", cost, "100")).break_even(sweep=f"x={span}").finding
        == f"As x moves, {regions}."
    )


def test_a_sweep_starts_above_an_mtbf_of_zero(load):
    case = load(duel("", "total(items.seal.failures)", "1e12", '[items.seal]\nmtbf = "900 h"'))
    assert (
        "A wins from just above 0 h to 5,000 h"
        in case.break_even(sweep="items.seal.mtbf=0..5000h").finding
    )


def test_a_bare_zero_needs_a_unit(load):
    case = load(duel("extra = 0", "(10 km + extra) / 1 km", "20"))
    for result in (case.break_even(), case.break_even(inputs="extra")):
        assert "extra" not in result.to_dict()["switch_values"]
        assert "for want of a unit: extra" in result.finding
        assert ["needs a unit" in warning.cause for warning in result.warnings] == [True]
    with pytest.raises(CaseError, match="needs a unit"):
        case.break_even(sweep="extra=0..20 km")


def test_a_bare_zero_is_searched_as_a_rate_or_in_the_unit_of_its_key(load):
    found = switches(load(f"{LEASE}\n    fee = 0", {"rent": "220 EUR", "study.discount_rate": 0}))
    rate = found["study.discount_rate"]["value"]
    assert 220 * (1 - (1 + rate) ** -5) / rate == approx(1000)
    fee = switches(load(f"{LEASE}\n    fee = 0", {"rent": "220 EUR"}))[
        "alternatives.lease.costs.fee"
    ]
    assert (fee["value"], fee["unit"]) == (approx(1000 / ANNUITY - 220), "EUR")


def test_a_zero_is_searched_down_to_a_finite_limit(load, monkeypatch):
    monkeypatch.setitem(slots.DOMAINS, "non-negative", slots.DOMAINS["score"])
    case = load(duel("", "96 - items.seal.quantity", "100", "[items.seal]\nquantity = 0"))
    assert switches(case)["items.seal.quantity"]["value"] == approx(-5)  # At -4 they tie.
    assert "B wins from -6 to -5" in case.break_even(sweep="items.seal.quantity").finding


def test_charts_show_the_sweep_and_then_the_switch_values(load):
    plot, bars = load(LEASE).break_even(sweep="price=500..2000 EUR").presentation.charts()
    assert (plot.x.title, [series.name for series in plot.series]) == (
        "price (EUR)",
        ["buy", "lease"],
    )
    assert plot.series[0].y == approx(plot.series[0].x + 50 * ANNUITY)
    assert [marker.x for marker in plot.markers] == approx([300 * ANNUITY])
    assert (bars.categories, bars.sets[0].name, bars.sets[0].values) == (
        ["price"],
        "lease",
        approx([0.3 * ANNUITY - 1]),
    )


def test_the_chart_of_two_inputs_is_a_map(load):
    grid = (
        load(LEASE)
        .break_even(sweep=["price=500..2000 EUR", "study.discount_rate=1..20 %"])
        .presentation.charts()[0]
    )
    rents = [300 * (1 - (1 + rate) ** -5) / rate for rate in grid.y_values]
    assert grid.names == [
        ["buy" if price < rent else "lease" for rent in rents] for price in grid.x_values
    ]
    assert grid.y.kind == "percent"


WEAR = """
    [fleet]
    size = 1
    usage_rate = "1000 h/year"
    [items]
    belt = { life = "weibull", scale = "500 h", shape = 1, mttr = "0 h" }
    [alternatives.own.costs]
    repairs = "=sum(items.failures) * 100 EUR"
    [alternatives.hire.costs]
    rent = "%d EUR"
"""


@pytest.mark.parametrize(("rent", "scale"), [(400, 250), (1000, None)])
def test_what_governs_wear_is_searched_within_a_stated_factor(load, rent, scale):
    """With a shape of 1, repairs cost 100 x 1000 / scale a year.

    A tie at 100 h is beyond a quarter of 500 h.
    """
    result = load(WEAR % rent).break_even()
    assert result.to_dict()["switch_values"]["items.belt.scale"]["value"] == approx(scale)
    assert "what governs wear from 1/4 to 4 times" in " ".join(result.conventions)


def test_a_scale_from_a_bare_zero_gives_no_warning(load):
    text = """
        [decision]
        method = "points"
        [decision.criteria]
        cost.measure = "=lcc.present_value"
        cost.weight = 1
        cost.scoring = "linear"
        cost.best = "0 EUR"
        cost.worst = "900 EUR"
        comfort = { measure = "=marks", weight = 1, scoring = "linear", worst = 0, best = 10 }
        [alternatives.A]
        inputs.marks = 4
        costs.all = "100 EUR"
        [alternatives.B]
        inputs.marks = 6
        costs.all = "110 EUR"
    """
    assert not load(text).break_even().warnings


def test_the_chief_figures_are_attributes(load):
    result = load(LEASE).break_even(inputs=["idle", "price", "rent"])
    assert result.preferred == "buy"
    expected = {"rent": approx(1000 / ANNUITY), "price": approx(300 * ANNUITY), "idle": None}
    assert result.switch_values == expected
    assert list(result.switch_values) == list(expected)
    assert type(result.switch_values["rent"]) is float
