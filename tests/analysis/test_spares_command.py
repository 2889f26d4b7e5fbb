"""`lcc spares` as a user runs it. Figures are invented, apart from Sherbrooke's."""

import json
import math
import re

import pytest
from scipy import stats

SITE = """
[fleet]
size = [4, 10, 10, 6, 2]
[items]
seal = { mtbf = "1 year", turnaround = "73 day", price = "100 EUR" }
pump = { mtbf = "2 year", turnaround = "36.5 day", price = "900 EUR" }
"""
BASES = SITE + '[support]\nbases = [7, 3]\nshipping_time = "3.65 day"\n'


@pytest.fixture
def spares(lcc_json, write):
    return lambda text, *options: lcc_json("spares", write(text), *options)["alternatives"]["base"]


def test_stock_fill_rates_and_investment_by_item(spares):
    found = spares(SITE)
    assert (found["method"], found["year"]) == ("fill_rate", 2)
    seal = found["items"]["seal"]
    assert seal["stock"] == [0, *(stats.poisson.ppf(0.95, [0.8, 2, 2, 1.2, 0.4]) + 1)]
    assert seal["fill_rate"][:2] == [None, pytest.approx(math.exp(-0.8) * (1 + 0.8 + 0.32))]
    assert found["investment"] == 100 * 6 + 900 * 3


def test_an_item_without_a_price_is_named_and_left_out_of_the_investment(lcc_json, write):
    found = lcc_json("spares", write(SITE.replace(', price = "900 EUR"', "")))
    assert "costs 600.00 EUR, leaving out pump" in found["finding"]
    assert found["alternatives"]["base"]["items"]["pump"]["investment"] is None
    assert found["warnings"] == []


@pytest.mark.parametrize("options", [[], ["--budget", "2000 EUR"]])
@pytest.mark.parametrize("text", [SITE, BASES])
def test_an_item_without_a_turnaround_is_named_and_the_others_are_stocked(
    lcc_json, write, text, options
):
    found = lcc_json("spares", write(text.replace('turnaround = "73 day", ', "")), *options)
    without_seal = "\n".join(line for line in text.splitlines() if not line.startswith("seal"))
    alone = lcc_json("spares", write(without_seal), *options)
    items = found["alternatives"]["base"]["items"]
    assert list(items) == ["pump"]
    assert items["pump"]["stock"] == alone["alternatives"]["base"]["items"]["pump"]["stock"]
    assert any("stock of seal has no limit" in line for line in found["conventions"])


def test_a_case_with_no_turnaround_at_all_is_refused(lcc, write):
    result = lcc("spares", write(re.sub(r'turnaround = "[^"]+", ', "", SITE)))
    assert result.exit_code == 2
    assert "no item has a turnaround" in result.stderr


def test_a_budget_at_one_site_buys_what_saves_most(spares):
    found = spares(SITE, "--budget", "200 EUR")
    assert {name: item["stock"] for name, item in found["items"].items()} == {"seal": 2, "pump": 0}
    assert found["availability"] == pytest.approx((1 - 4 * math.exp(-2) / 10) * (1 - 0.5 / 10))
    assert spares(SITE, "--budget", "0", "--year", "1")["backorders"] == pytest.approx(1.0)


def test_the_shipped_case_has_sherbrookes_radio(lcc_json, cases):
    others = [
        part for name in ("pump", "computer") for part in ("--set", f"items.{name}.quantity=0")
    ]
    found = lcc_json("spares", cases / "depot.toml", "--budget", "72000 USD", *others)[
        "alternatives"
    ]["base"]
    radio = found["items"]["radio"]
    assert (radio["depot"], radio["bases"]) == (1, [1] * 5)
    assert found["backorders"] == pytest.approx(0.605843, abs=5e-7)


def test_bases_are_stocked_for_95_per_cent_unless_told_otherwise(lcc_json, write):
    found = lcc_json("spares", write(BASES))
    assert "95 %, as no --budget or --availability was given" in found["finding"]
    base = found["alternatives"]["base"]
    assert base["availability"] >= 0.95
    assert base["curve"]["backorders"][0] == pytest.approx(10 * 0.21 + 5 * 0.11)
    assert base["investment"] == sum(
        item["price"] * (item["depot"] + sum(item["bases"])) for item in base["items"].values()
    )


def test_a_smaller_fleet_keeps_the_proportions_of_the_bases(spares):
    assert [site["systems"] for site in spares(BASES, "--year", "1")["bases"]] == pytest.approx(
        [2.8, 1.2]
    )


def test_a_budget_can_be_in_another_currency_and_a_year_in_the_calendar(spares):
    study = (
        '[study]\ncurrency = "EUR"\nyears = 5\nfirst_year = 2030\nexchange = { GBP = "1.25 EUR" }\n'
    )
    found = spares(study + BASES, "--budget", "800 GBP", "--year", "2033")
    assert (found["budget"], found["year"], found["items"]["seal"]["demand"]) == (1000, 2033, 6)


@pytest.mark.parametrize(
    ("options", "nearest"),
    [(["100 %"], 1), (["99 %", "--budget", "0 EUR"], (1 - 0.21) * (1 - 0.055))],
)
def test_a_target_out_of_reach_exits_1_with_the_nearest(lcc, write, options, nearest):
    result = lcc("spares", write(BASES), "--json", "--availability", *options)
    found = json.loads(result.stdout)
    assert (result.exit_code, found["alternatives"]["base"]["feasible"]) == (1, False)
    assert "The nearest is" in found["finding"]
    assert found["alternatives"]["base"]["availability"] == pytest.approx(nearest)


def test_no_demand_needs_no_stock(spares):
    idle = ["--set", "items.seal.quantity=0", "--set", "items.pump.quantity=0"]
    assert spares(SITE, *idle)["investment"] == 0
    found = spares(BASES, *idle)
    assert (found["investment"], found["availability"]) == (0, 1)


def test_a_long_list_with_gaps_gives_each_part_its_own_figures(spares, tmp_path):
    rows = []
    for index in range(90):
        base_repair = "50,36.5" if index % 3 else ","
        rows.append(f"P{index},{index + 1},73,{base_repair},{10 + index}")
    header = (
        "Name,MTBF (year),Turnaround (day),Base repair share (%),Base turnaround (day),Price (EUR)"
    )
    (tmp_path / "parts.csv").write_text("\n".join([header, *rows]))
    text = """
        tables.items = "parts.csv"
        fleet.size = 10
        support = { bases = 2, shipping_time = "3.65 day" }
    """
    items = spares(text, "--budget", "0")["items"]
    expected = [10 / (index + 1) * (0.05 + 0.105 if index % 3 else 0.21) for index in range(90)]
    assert [item["backorders"] for item in items.values()] == pytest.approx(expected)
    assert [item["price"] for item in items.values()] == list(range(10, 100))


def test_every_output_holds_every_alternative(lcc, write, tmp_path):
    path = write(
        SITE + '[alternatives]\nstore = {}\ndepot.support = { bases = 2, shipping_time = "2 day" }'
    )
    result = lcc("spares", path, "--by-year")
    assert "store: Stock by year" in result.stdout
    assert "depot: Bases" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    lines = lcc("spares", path, "--csv").stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == [
        "Alternative",
        "store",
        "store",
        "depot",
        "depot",
    ]
    assert lcc("spares", path, "-o", tmp_path / "curve.svg").exit_code == 0
    assert "Supply availability" in (tmp_path / "curve.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ('"900 EUR"', '"900 EUR", quantity = 2, needed = 1', "ignores the redundancy"),
        ('"900 EUR"', '"0 EUR"', "spares of pump cost nothing"),
        (
            '"900 EUR"',
            '"900 EUR", base_turnaround = "1 day"',
            "no effect without base_repair_share",
        ),
    ],
)
def test_doubts_are_warnings(lcc, write, old, new, warning):
    result = lcc("spares", write(BASES.replace(old, new)))
    assert result.exit_code == 0
    assert warning in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("", "", ["--budget", "5 h"], "the budget is 5 h"),
        ("", "", ["--budget", "95 %"], "the budget is 95 %"),
        ("", "", ["--budget", "-1 EUR"], "the budget is -1 EUR"),
        ("", "", ["--budget", "plenty"], "the budget"),
        ("", "", ["--budget", "5 USD"], "USD"),
        ("", "", ["--availability", "95"], "the availability is 95"),
        ("", "", ["--year", "9"], "outside the study's years"),
        ("", "", ["--year", "0"], "nothing is in service in year 0"),
        ("[4, 10,", "[0, 10,", ["--year", "1"], "nothing is in service in year 1"),
        ("[7, 3]", "0", [], "gives 0 bases"),
        ("[7, 3]", "[]", [], "gives 0 bases"),
        ("[7, 3]", "11", [], "fleet.size is at most 10"),
        ("[7, 3]", "[11, -1]", [], "a base without systems"),
        ("[7, 3]", "[7, 4]", [], "adds up to 11 systems"),
        ('shipping_time = "3.65 day"', "", [], "has no shipping_time"),
        ("[support]", '[support]\nprice = "prize"', [], "Did you mean price?"),
        ('mtbf = "1 year", ', "", [], "items.seal has no mtbf"),
        ('"1 year"', '"1e-9 year"', [], "in resupply"),
        (', price = "900 EUR"', "", [], "items.pump has no price"),
        ('"900 EUR"', '"-900 EUR"', [], "items.pump.price is below zero"),
        ('0 EUR"', '0 kg"', [], "not money"),
        ('"900 EUR"', '"=900 EUR / 0"', [], "divides by zero"),
        (
            '"900 EUR"',
            '"900 EUR", base_repair_share = "10 %"',
            [],
            "items.pump has no base_turnaround",
        ),
        (BASES, "", [], "no items"),
    ],
)
def test_bad_input_is_refused_with_its_cause(lcc, write, old, new, options, message):
    result = lcc("spares", write(BASES.replace(old, new)), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_certainty_is_out_of_reach_and_no_availability_is_rounded_up_to_it(lcc, write):
    result = lcc("spares", write(SITE), "--availability", "100 %", "--json")
    assert result.exit_code == 1
    assert "a shortage is always possible" in json.loads(result.stdout)["finding"]


def test_the_stock_and_its_cost_are_offered_as_plain_attributes(load):
    # In year 2 the pipelines hold 2 seals and 0.5 pumps on average. P(X <= 5) = 0.983 and
    # P(X <= 2) = 0.986 are the first to reach 95 %, and the stock is one more.
    result = load(SITE).spares()
    assert result.year == {"base": 2}
    assert result.stock == {"base": {"seal": 6, "pump": 3}}
    assert result.investment == {"base": 6 * 100 + 3 * 900}

    within_budget = load(SITE).spares(budget="250 EUR")
    assert within_budget.stock == {"base": {"seal": 2, "pump": 0}}
    assert within_budget.investment == {"base": 200}
    assert load(SITE.replace("price", "worth")).spares().investment == {"base": None}
