import json

import numpy as np
import pytest

from lcc_engine import CaseError

OFFERS = """
costs.purchase = {{ amount = "=price", year = 0 }}
[alternatives]
X.inputs = {{ price = "10000 EUR", quality = 86 }}
Y.inputs = {{ price = "8000 EUR", quality = 74 }}
{third}
[decision]
method = "{method}"
criteria.cost = {{ measure = "=lcc.present_value", weight = 70, scoring = "lowest_over_bid" }}
criteria.quality = {{ measure = "=quality", weight = 100, scoring = "linear", \
worst = 0, best = 100 }}
{more}
"""
CHEAP = 'Z.inputs = { price = "4000 EUR", quality = 20 }'
SAATY = (
    "1 9 5 2 1 1 1/2;1/9 1 1/3 1/9 1/9 1/9 1/9;1/5 3 1 1/3 1/4 1/3 1/9;"
    "1/2 9 3 1 1/2 1 1/3;1 9 4 2 1 2 1/2"
)
SAATY += ";1 9 3 1 1/2 1 1/3;2 9 9 3 2 3 1"


def offers(method="points", third="", more=""):
    return OFFERS.format(method=method, third=third, more=more)


def scores(case):
    found = case.run().to_dict()
    return found["preferred"], [figures["score"] for figures in found["alternatives"].values()]


def judged(judgements, names="abc"):
    criteria = "\n".join(
        f'criteria.{name} = {{ measure = 1, scoring = "linear", worst = 0, best = 1 }}'
        for name in names
    )
    return (
        'costs.a = 1\n[decision]\nmethod = "ahp"\n'
        f"judgements = {json.dumps(judgements)}\n{criteria}"
    )


def test_a_losing_bid_reverses_the_ranking(load):
    assert scores(load(offers())) == ("Y", pytest.approx([142, 144]))
    assert scores(load(offers(third=CHEAP))) == ("X", pytest.approx([114, 109, 90]))


def test_a_bid_that_is_ruled_out_sets_no_yardstick(load):
    preferred, points = scores(load(offers(third=CHEAP, more='requirements = ["quality >= 50"]')))
    assert (preferred, points[:2]) == ("Y", pytest.approx([142, 144]))


def test_price_per_point_and_value_count_only_quality_points(load):
    assert scores(load(offers("price_per_point"))) == ("Y", pytest.approx([10000 / 86, 8000 / 74]))
    assert scores(load(offers("value", more='point_value = "200 EUR"'))) == (
        "X",
        pytest.approx([-7200, -6800]),
    )


@pytest.mark.parametrize(("method", "more"), [("points", ""), ("value", 'point_value = "200 EUR"')])
def test_a_weight_at_its_limit_gives_a_tie(load, method, more):
    case = load(offers(method, more=more))
    limits = [
        (name, weight[end])
        for name, weight in case.run().to_dict()["weights"].items()
        for end in ("low", "high")
        if weight[end]
    ]
    assert limits
    for name, weight in limits:
        assert case.with_overrides({f"decision.criteria.{name}.weight": weight}).run().to_dict()[
            "tied"
        ] == ["X", "Y"]


def test_the_limits_of_the_weights_match_the_closed_form(load):
    weights = load(offers()).run().to_dict()["weights"]
    assert (weights["cost"]["low"], weights["cost"]["high"]) == (pytest.approx(12 / 0.2), None)
    assert (weights["quality"]["high"], weights["quality"]["then_high"]) == (
        pytest.approx(14 / 0.12),
        "X",
    )


def test_an_alternative_that_is_dearer_and_worse_is_dominated(load):
    found = (
        load(offers(third='Z.inputs = { price = "9000 EUR", quality = 70 }'))
        .run()
        .to_dict()["alternatives"]
    )
    assert [figures["dominated_by"] for figures in found.values()] == [[], [], ["Y"]]


def test_saatys_seven_criteria(load):
    (found,) = (
        load(judged([row.split() for row in SAATY.split(";")], "abcdefg"))
        .run()
        .to_dict()["judgements"]
    )
    assert list(found["weights"].values()) == pytest.approx(
        [0.1775, 0.0191, 0.0418, 0.1164, 0.1896, 0.1288, 0.3268], abs=5e-5
    )
    assert found["consistency_ratio"] == pytest.approx(0.0218, abs=5e-5)


def test_the_judgement_most_at_odds_is_the_one_that_was_spoilt(load):
    weights = np.array([8, 4, 2, 2, 1])
    pairs = [
        ["abcde"[i], "abcde"[j], weights[i] / weights[j]] for i in range(5) for j in range(i + 1, 5)
    ]
    pairs[3] = ["a", "e", 1]
    (warning,) = load(judged(pairs, "abcde")).warnings
    assert "a over e is judged 1" in warning.remedy


@pytest.mark.parametrize(
    ("judgements", "words"),
    [
        ([["a", "b", 3], ["b", "c", 2]], "no judgement compares a and c"),
        ([["a", "b", 3], ["b", "a", 3], ["b", "c", 2], ["a", "c", 5]], "judged both"),
        (
            [["a", "b", 3], ["b", "c", 3], ["c", "a", 3]],
            "contradict each other: a over b over c over a",
        ),
        ([["a", "b", 30]], "from 1/9 to 9"),
        ([["a", "x", 3]], "names x"),
        ([[1, 3], ["1/3", 1]], "3 rows and columns"),
    ],
)
def test_faulty_judgements_are_refused(problems, judgements, words):
    assert words in problems(judged(judgements))[0].cause


def test_alternatives_judged_in_pairs_give_saatys_synthesis(load):
    text = offers(
        "ahp",
        more='judgements = [["cost", "looks", 3], ["cost", "quality", 3], ["looks", "quality", 1]]',
    )
    _, priorities = scores(load(text + 'criteria.looks.judgements = [["X", "Y", 4]]'))
    assert priorities[0] == pytest.approx(0.6 * 0.8 / 1.8 + 0.2 * 86 / 160 + 0.2 * 0.8)
    assert sum(priorities) == pytest.approx(1)


def test_switch_values_and_risk_follow_the_points(load):
    case = load(
        offers(),
        {"alternatives.X.quality": {"value": 86, "low": 80, "high": 96, "distribution": "uniform"}},
    )
    assert case.break_even().to_dict()["switch_values"]["alternatives.X.quality"][
        "value"
    ] == pytest.approx(88)
    assert case.risk().to_dict()["alternatives"]["X"]["probability_preferred"] == pytest.approx(
        0.5, abs=1e-3
    )


def test_a_free_bid_cannot_be_scored_against_the_lowest(load):
    with pytest.raises(CaseError, match="zero or less"):
        load(offers(), {"alternatives.Y.price": "0 EUR"}).run()


def test_sunk_costs_count_in_no_total_but_formulas_still_see_them(load):
    text = '[costs]\nplant = { amount = 1000, year = 0 }\nupkeep = "=10 % * total(costs.plant)"'
    found = load(text, {"study.from_year": 3}).run().to_dict()["alternatives"]["base"]
    assert found["by_year"] == pytest.approx([0, 0, 0, 100, 100, 100])
    assert found["present_value"] == pytest.approx(sum(100 / 1.1**year for year in (3, 4, 5)))
    assert (found["annual"], found["costs"]["plant"]["present_value"]) == (pytest.approx(100), 0)


def test_regret_in_points_is_not_rounded_as_money(write, lcc):
    # Y has 144 points and X has 56 + its quality, so X always loses, by 2.25 on average.
    quality = 'quality = { value = 85.75, low = 85.5, high = 86, distribution = "uniform" }'
    shown = lcc("risk", write(offers().replace("quality = 86", quality))).stdout
    assert "(points)" in shown
    assert next(line for line in shown.splitlines() if line.startswith("X ")).split()[-1] == "2.25"


def test_the_finding_names_only_the_years_that_count(load):
    assert "over years 3 to 5," in load("costs.a = 100", {"study.from_year": 3}).run().finding
