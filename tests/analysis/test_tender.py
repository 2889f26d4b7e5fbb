"""Awards, against closed forms and the same values typed into a case. All bids are invented."""

import csv
import math
import re

import pytest

import lcc_engine

ANNUITY = (1 - 1.1**-5) / 0.1
# With one system always in use, a life of m hours costs UPKEEP / m at present value.
UPKEEP = 8760 * 1000 * ANNUITY
PUMP = """
inputs.price = "7777 EUR"
items.seal.mtbf = "4321 h"
costs.buy = { amount = "=price", year = 0 }
costs.repairs = "=sum(items.failures) * 1000 EUR"
tender.entries = [{ name = "price", unit = "EUR", lowest = 1000 }, \
{ name = "items.seal.mtbf", unit = "h", highest = 50000 }]
"""
POINTS = """
inputs = { price = "7777 EUR", quality = 50 }
costs.buy = { amount = "=price", year = 0 }
decision.method = "points"
decision.criteria.cost = { measure = "=lcc.present_value", weight = 70, \
scoring = "lowest_over_bid" }
decision.criteria.quality = { measure = "=quality", weight = 100, scoring = "linear", \
worst = 0, best = 100 }
tender.entries = [{ name = "price", unit = "EUR" }, { name = "quality", highest = 100 }]
"""
TWO_ITEMS = PUMP.replace(
    "50000 }]", '50000 }, { name = "items.fan.failure_rate", unit = "/h" }]'
) + ('items.fan.failure_rate = "1e-4 /h"\n')
REVERSAL = {"X": (10_000, 86), "Y": (8_000, 74), "Z": (4_000, 20)}


@pytest.fixture
def files(write, lcc_json, tmp_path):
    """The case, then a bid for each bidder."""

    def files(text, bids):
        case = write(text)
        form = lcc_json("tender", "form", case, "-o", tmp_path / "form.xlsx")
        paths = [tmp_path / f"bid{index}.csv" for index in range(len(bids))]
        for path, (bidder, values) in zip(paths, bids.items(), strict=True):
            rows = [["Bidder", bidder], ["Tender", form["fingerprint"]], ["Format", form["format"]]]
            entries = zip(form["entries"].items(), values, strict=True)
            rows += [
                ["Entry", "Value", "Unit"],
                *([name, value, asked["unit"]] for (name, asked), value in entries),
            ]
            with path.open("w", newline="", encoding="utf-8") as stream:
                csv.writer(stream).writerows(rows)
        return [case, *paths]

    return files


@pytest.fixture
def score(files, lcc_json):
    return lambda text, bids, *options: lcc_json("tender", "score", *files(text, bids), *options)


def test_an_award_is_a_comparison_of_the_bids_that_were_scored(files):
    case, *bids = files(PUMP, {"X": (9000, 4000), "Y": (8000, 8000), "Z": (500, 8000)})
    award = lcc_engine.load(case).tender_score(bids)
    assert isinstance(award, lcc_engine.Comparison)
    assert (award.preferred, award.ranking, award.set_aside) == ("Y", ["Y", "X"], ["Z"])
    assert award.present_value == pytest.approx(
        {"X": 9000 + UPKEEP / 4000, "Y": 8000 + UPKEEP / 8000}
    )


def test_a_losing_bid_reverses_the_ranking(score):
    award = score(POINTS, REVERSAL)
    assert {name: bid["score"] for name, bid in award["alternatives"].items()} == pytest.approx(
        {"X": 114, "Y": 109, "Z": 90}
    )
    assert award["without"] == {
        "Y": {"winners": ["X"], "changes_winner": False},
        "Z": {"winners": ["Y"], "changes_winner": True},
    }
    assert "changes without the losing bid of Z" in award["finding"]


def test_other_formulas_name_their_winners(score):
    found = {
        name: outcome["winners"] for name, outcome in score(POINTS, REVERSAL)["formulas"].items()
    }
    assert found == {
        "Lowest price": ["Z"],
        "Lowest present value": ["Z"],
        "Lowest cost per quality point": ["Y"],  # 116, 108 and 200 EUR
        "Cost points: 0 for the highest bid": ["Y"],  # 86, 97.3 and 90 points
        "Cost points: 0 at twice the lowest": ["Z"],  # 86, 74 and 90 points
    }


def test_a_winning_price_allows_for_moving_the_yardstick(score):
    bids = score(POINTS, REVERSAL)["alternatives"]
    # 70 x 4000 / p + 74 = 114 for Y; Z's own price marks down X: 70 p / 10000 + 86 = 90.
    assert [bids[name]["to_win"]["price"] for name in "YZ"] == pytest.approx(
        [7000, 4000 / 7], rel=1e-12
    )
    assert bids["X"]["to_win"] is None


def test_winning_values_match_the_closed_form(score):
    bids = {"A": (10_000, 10_000, 1e-4), "B": (11_000, 8_000, 2e-4), "C": (30_000, 9_000, 2e-4)}
    found = score(TWO_ITEMS, bids)["alternatives"]
    target = 10_000 + UPKEEP * 2e-4
    rate = (target - 11_000) / UPKEEP
    needed = found["B"]["to_win"]
    assert needed["price"] == pytest.approx(target - UPKEEP * 3.25e-4, rel=1e-12)
    assert needed["claims"] == {
        "items.seal.mtbf": None,
        "items.fan.failure_rate": pytest.approx(rate - 1 / 8000, rel=1e-11),
    }
    assert needed["claims_factor"] == pytest.approx(3.25e-4 / rate, rel=1e-12)
    assert found["C"]["to_win"]["claims_factor"] is None


def test_no_value_beyond_the_limits_is_offered(score):
    # B would need a price of 464 EUR; C a life of 103,000 h.
    found = score(PUMP, {"A": (5_000, 10_000), "B": (9_000, 4_227), "C": (8_000, 9_000)})[
        "alternatives"
    ]
    assert found["B"]["to_win"]["price"] is None
    assert found["C"]["to_win"]["claims"] == {"items.seal.mtbf": None}


@pytest.mark.parametrize(
    "rule",
    [
        "",
        'decision.effectiveness = "=system.mtbf"',
        *(
            f'decision = {{ method = "{method}", point_value = "90 EUR", {judged} criteria = {{'
            ' cost = { measure = "=lcc.present_value", weight = 70, scoring = "lowest_over_bid" },'
            ' life = { measure = "=system.mtbf", weight = 30, scoring = "bid_over_highest" } } }'
            for method, judged in [
                ("points", ""),
                ("value", ""),
                ("price_per_point", ""),
                ("ahp", 'judgements = [["cost", "life", 3]],'),
            ]
        ),
    ],
)
def test_a_reported_value_makes_the_bid_tie_for_first(score, rule):
    bids = {"A": (10_000, 10_000), "B": (10_500, 9_000), "C": (14_000, 7_000)}
    needed = score(PUMP + rule, bids)["alternatives"]["B"]["to_win"]
    for changed in [(needed["price"], 9_000), (10_500, needed["claims"]["items.seal.mtbf"])]:
        assert score(PUMP + rule, bids | {"B": changed})["tied"] == ["A", "B"]


def test_a_requirement_sets_what_would_have_won(score):
    case = PUMP + 'decision.requirements = ["system.mtbf >= 7500 h", "price <= 20000 EUR"]'
    found = score(case, {"A": (19_000, 10_000), "B": (5_000, 6_000), "C": (20_500, 40_000)})[
        "alternatives"
    ]
    assert found["B"]["to_win"] == {
        "price": None,
        "claims": {"items.seal.mtbf": 7500},
        "claims_factor": 1.25,
    }
    assert found["C"]["to_win"]["price"] == 20_000


def test_a_narrow_window_of_winning_prices_is_found(score):
    found = score(
        PUMP + 'decision.requirements = ["price >= 4999 EUR"]',
        {"A": (5_000, 9_000), "B": (9_000, 9_000)},
    )
    assert found["alternatives"]["B"]["to_win"]["price"] == pytest.approx(5_000, rel=1e-12)


def test_doubtful_prices_and_claims_are_flagged_and_tested(score):
    bids = {"A": (10_000, 6_000), "B": (12_000, 20_000), "C": (7_000, 2_000), "D": (10_000, 5_000)}
    award = score(PUMP, bids, "--shortfall", "60 %")
    assert [(flag["bidder"], flag["kind"], flag["ratio"]) for flag in award["flags"]] == [
        ("B", "high_claim", 4),
        ("C", "low_price", 0.7),
        ("C", "low_claim", pytest.approx(1 / 3)),
    ]
    flagged = award["shortfall"]["flagged"]
    every = award["shortfall"]["all"]
    assert (award["preferred"], flagged["ranking"], every["winners"]) == ("B", list("ABDC"), ["B"])
    assert every["costs"] == pytest.approx(
        {name: price + UPKEEP / (0.4 * life) for name, (price, life) in bids.items()}
    )


def test_bids_that_tie_share_a_rank(score):
    award = score(
        PUMP, {"A": (9_000, 9_000), "B": (5_000, 9_000), "C": (9_000, 9_000), "D": (9_500, 9_000)}
    )
    assert award["shortfall"]["all"]["ranks"] == {"A": 2, "B": 1, "C": 2, "D": 4}


def test_a_price_exactly_on_the_threshold_is_not_flagged(score):
    assert score(PUMP, {"A": (8_000, 9_000), "B": (10_000, 6_000)})["flags"] == []


def test_a_reliability_falls_short_as_its_life_does(score):
    case = PUMP.replace('mtbf = "4321 h"', 'reliability = "=claimed"').replace(
        '"items.seal.mtbf", unit = "h", highest = 50000', '"claimed", unit = "%", highest = 100'
    )
    award = score(case + 'inputs.claimed = "97 %"\nmission.duration = "100 h"', {"A": (5_000, 99)})
    assert award["shortfall"]["all"]["costs"]["A"] == pytest.approx(
        5_000 - UPKEEP * math.log(0.99) / 75
    )


def test_entries_can_be_costs_in_another_currency_and_cells_of_a_long_table(score, tmp_path):
    (tmp_path / "parts.csv").write_text(
        "name,mtbf (h)\n" + "".join(f"p{index},60000\n" for index in range(60))
    )
    case = """
    tables.items = "parts.csv"
    costs.lease = { amount = "77 GBP/month", years = "1-2" }
    costs.repairs = "=sum(items.failures) * 1000 EUR"
    tender.entries = [{ name = "costs.lease", unit = "GBP/month" }, \
    { name = "items.p7.mtbf", unit = "h" }]
    [study]
    currency = "EUR"
    years = 5
    discount_rate = "10 %"
    exchange.GBP = "1.2 EUR"
    """
    found = score(case, {"A": (100, 30_000), "B": (150, 20_000)})["alternatives"]
    lease = 12 * 1.2 * (1 / 1.1 + 1 / 1.21)
    assert found["A"]["present_value"] == pytest.approx(100 * lease + UPKEEP * 61 / 60_000)
    assert found["B"]["to_win"]["price"] == pytest.approx(100 - UPKEEP / 60_000 / lease)


def test_a_bid_that_breaks_the_model_is_set_aside_at_its_cell(score):
    case = POINTS + 'costs.checks = "=100 EUR / quality"'
    award = score(case, {"A": (9_000, 50), "B": (9_000, 0)})
    [problem] = award["set_aside"][0]["problems"]
    assert (award["ranking"], problem["cell"]) == (["A"], "cell B6")
    assert "quality at 0" in problem["cause"]


@pytest.mark.parametrize(
    ("case", "bid", "cell"),
    [
        (POINTS, (0, 50), "cell B5"),
        (PUMP, (9_000, 0), "cell B6"),
        (PUMP, (9_000, 1e-320), "cell B6"),
    ],
)
def test_a_bid_that_has_no_score_does_not_stop_the_others(score, case, bid, cell):
    award = score(case, {"A": (9_000, 50), "B": bid})
    assert (award["ranking"], award["set_aside"][0]["problems"][0]["cell"]) == (["A"], cell)


def test_bids_under_one_name_are_both_set_aside(score):
    award = score(
        PUMP, {"Acme Ltd": (5_000, 9_000), "ACME ltd.": (6_000, 9_000), "B": (9_000, 9_000)}
    )
    assert (award["ranking"], len(award["set_aside"])) == (["B"], 2)
    assert "2 bids set aside" in award["finding"]


def test_without_a_sound_bid_the_command_fails(files, lcc):
    result = lcc("tender", "score", *files(PUMP, {"A": ("", 9_000)}))
    assert result.exit_code == 2
    assert "(cell B5): A is set aside: price is blank" in result.stderr


def test_the_buyer_can_mark_one_bid_but_not_alter_it(files, score, lcc):
    case = POINTS.replace(', { name = "quality", highest = 100 }', "")
    bids = {"X": [10_000], "Y": [8_000]}
    marks = [
        "--set",
        "alternatives.X.quality=86",
        "--set",
        "alternatives.Y.quality=74",
        "--set",
        "price=1 EUR",
    ]
    assert [
        bid["score"] for bid in score(case, bids, *marks)["alternatives"].values()
    ] == pytest.approx([142, 144])
    result = lcc("tender", "score", *files(case, bids), "--set", "alternatives.X.price=1 EUR")
    assert (result.exit_code, "would alter a bid" in result.stderr) == (2, True)


def test_a_what_if_keeps_the_bids_and_says_that_it_was_not_published(score):
    award = score(PUMP, {"A": (5_000, 8_760)}, "--set", "study.discount_rate=0")
    assert award["alternatives"]["A"]["present_value"] == pytest.approx(10_000)
    assert "not the method that the form published" in award["warnings"][0]["cause"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('name = "price"', 'name = "prize"', "Did you mean price?"),
        ('unit = "EUR"', 'unit = "kW"', "but the case states it in EUR"),
        ('"7777 EUR"', '"=7777 EUR"', "is not stated as one number"),
        ("lowest = 1000", 'lowest = "5 h"', "not in its unit"),
        ("lowest = 1000", "lowest = 9, highest = 5", "no room"),
        ('name = "price", unit = "EUR"', 'name = "study.years"', "the same for all bids"),
        ("tender.entries", "tender.shortfall = 25\ntender.entries", "must be a share"),
        (
            "tender.entries",
            'tender.claims = ["price"]\ntender.entries',
            "no life, failure rate or reliability",
        ),
        ("tender.entries", "alternatives.a = {}\ntender.entries", "the bids are the alternatives"),
    ],
)
def test_a_faulty_tender_is_refused(write, lcc, tmp_path, old, new, words):
    result = lcc("tender", "form", write(PUMP.replace(old, new)), "-o", tmp_path / "form.xlsx")
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


@pytest.fixture
def debriefs(files, lcc, tmp_path):
    def debriefs(text, bids):
        assert (
            lcc("tender", "score", *files(text, bids), "--debriefs", tmp_path / "out").exit_code
            == 0
        )
        return {page.name: page.read_text("utf-8") for page in (tmp_path / "out").iterdir()}

    return debriefs


def test_a_debrief_is_the_same_for_different_rivals_of_equal_merit(debriefs):
    """So no rival's entry can follow. Against X's 114 points, Y needs 7,000 EUR either way."""
    one = debriefs(POINTS, REVERSAL)["debrief-y.html"]
    other = debriefs(POINTS, {"X": (14_000, 94), "Y": (8_000, 74), "Z": (4_000, 11)})[
        "debrief-y.html"
    ]
    # Y's own points would tell a lowest price of 3,500 from one of 4,000.
    third = debriefs(POINTS, {"X": (10_000, 84.5), "Y": (8_000, 74), "Z": (3_500, 11)})[
        "debrief-y.html"
    ]
    assert one == other == third
    assert re.search(r"7,000\sEUR", one)


def test_a_winning_price_that_is_a_rivals_price_is_withheld(debriefs):
    case = PUMP.replace(', { name = "items.seal.mtbf", unit = "h", highest = 50000 }', "")
    page = debriefs(case, {"A": [6_123], "B": [9_000]})["debrief-b.html"]
    assert "withheld" in page
    assert not re.search("6,?12[23]", page)


def test_debriefs_have_safe_names_and_reach_those_set_aside(debriefs):
    pages = debriefs(
        PUMP, {"../<b>A</b>": (5_000, 9_000), "b/a/b": ("", 9_000), "CON": (6_000, 9_000)}
    )
    assert sorted(pages) == ["debrief-b-a-b-2.html", "debrief-b-a-b.html", "debrief-con.html"]
    assert "price is blank" in pages["debrief-b-a-b-2.html"]
    assert not any("<b>A" in page for page in pages.values())


def test_the_shipped_bids_are_scored_and_reported(lcc, cases, tmp_path):
    bids = sorted(cases.glob("tender-bid-*.csv"))
    result = lcc("tender", "score", cases / "tender.toml", *bids, "-o", tmp_path / "award.html")
    assert (result.exit_code, result.stderr, len(bids)) == (0, "", 3)
    assert "Would the award stand a challenge?" in (tmp_path / "award.html").read_text("utf-8")


def test_a_bid_without_a_mark_is_pointed_out(score):
    case = POINTS.replace(', { name = "quality", highest = 100 }', "")

    def warnings(*bidders):
        marks = [word for name in bidders for word in ("--set", f"alternatives.{name}.quality=80")]
        return [
            warning["cause"]
            for warning in score(case, {"X Ltd": [10_000], "Y S.A.": [8_000]}, *marks)["warnings"]
        ]

    assert warnings("X Ltd", "'Y S.A.'") == []
    assert warnings("X Ltd") == [
        "quality is set for some bids, but stays as in the case for Y S.A."
    ]
    assert [cause.split(",")[0] for cause in warnings()] == [
        "the criterion quality depends on no entry or mark"
    ]


@pytest.mark.parametrize(
    ("method", "stated", "weights"),
    [
        ("points", ["criteria.cost", "criteria.quality"], 2),
        ("ahp", ["criteria.cost", "criteria.quality", "judgements"], 0),
        ("value", ["criteria.quality", "point_value"], 1),
        ("price_per_point", ["criteria.quality"], 1),
    ],
)
def test_the_form_states_only_the_settings_that_count(
    write, lcc_json, tmp_path, method, stated, weights
):
    case = POINTS.replace('"points"', f'"{method}"')
    case += 'decision.point_value = "90 EUR"\ndecision.judgements = [["cost", "quality", 3]]\n'
    found = lcc_json("tender", "form", write(case), "-o", tmp_path / "form.xlsx")["method"]
    assert {name.removeprefix("decision.") for name in found if name.startswith("decision.")} == {
        "method",
        *stated,
    }
    assert sum("weight:" in statement for statement in found.values()) == weights


def test_a_weight_that_a_formula_names_is_still_stated(write, lcc_json, tmp_path):
    case = POINTS.replace('"points"', '"price_per_point"').replace(
        "weight = 100", 'weight = "=decision.criteria.cost.weight"'
    )
    found = lcc_json("tender", "form", write(case), "-o", tmp_path / "form.xlsx")["method"]
    assert "weight: 70" in found["decision.criteria.cost"]


def test_a_winning_price_shows_whole_cents_and_no_search_limit_beyond_the_form(debriefs):
    case = PUMP.replace("highest = 50000", "lowest = 1000, highest = 50000")
    page = debriefs(case, {"A": (16_123.5, 9_000), "B": (19_000, 9_000)})["debrief-b.html"]
    assert re.search(r"16,123\.50\sEUR", page)
    assert "Lives are tried" not in page
