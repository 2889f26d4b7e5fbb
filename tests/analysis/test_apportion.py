"""`lcc allocate --target`. All figures are invented."""

import math

import pytest

import lcc_engine

MISSION = '[mission]\nduration = "100 h"\n'
SERIES = f"""{MISSION}
[items]
a = {{ mtbf = "1000 h", price = "=900 EUR * items.a.mtbf / 1000 h" }}
b = {{ mtbf = "4000 h", price = "=400 EUR * items.b.mtbf / 4000 h" }}
"""
COSTS = '[costs]\nbuy = { amount = "=sum(items.quantity * items.price)", year = 0 }\n'


def required(case, target, by):
    found = case.apportion(target, by=by).to_dict()["alternatives"]["base"]
    return [item["required"] for item in found["items"].values()]


# At least cost, each rate is proportional to the root of the price of an hour of life:
# 0.9 and 0.1 EUR give 3 to 1.
@pytest.mark.parametrize(
    ("by", "shares"), [("rates", (0.8, 0.2)), ("equal", (0.5, 0.5)), ("cost", (0.75, 0.25))]
)
@pytest.mark.parametrize(
    ("target", "rate"), [("2000 h", 1 / 2000), ("500 h", 1 / 500), (0.99, -math.log(0.99) / 100)]
)
def test_a_series_shares_its_failure_rate(load, by, shares, target, rate):
    assert required(load(SERIES + COSTS), target, by) == pytest.approx(
        [1 / (rate * share) for share in shares], rel=1e-5
    )


@pytest.mark.parametrize(
    ("by", "lives"), [("rates", [2500, 10000]), ("equal", [4000, 4000]), ("cost", [8000 / 3, 8000])]
)
def test_an_item_that_is_not_fitted_keeps_its_life(load, by, lives):
    case = load(SERIES + 'c = { mtbf = "700 h", quantity = 0, price = "5 EUR" }\n' + COSTS)
    assert required(case, "2000 h", by) == pytest.approx([*lives, 700], rel=1e-5)


def test_an_item_that_never_fails_has_a_share_of_zero_without_a_sign(load):
    case = load(MISSION + "[items]\na.reliability = 1\nb.reliability = 0.9\n")
    items = case.apportion(0.99).to_dict()["alternatives"]["base"]["items"]
    assert [str(item["share"]) for item in items.values()] == ["0.0", "1.0"]


def test_each_way_of_stating_a_life_is_answered_in_its_own_terms(load):
    items = """
[items]
a = { reliability = 0.9 }
b = { failure_rate = "0.001 /h" }
c = { life = "weibull", scale = "400 h", shape = 2 }
"""
    hazard = -math.log(0.97) / 3
    expected = [math.exp(-hazard), hazard / 100, 100 / math.sqrt(hazard)]
    assert required(load(MISSION + items), 0.97, "equal") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("risk", [1e-2, 1e-9])
def test_redundancy_counts_towards_the_target(load, risk):
    case = load(MISSION + '[items]\na = { mtbf = "1000 h", quantity = 2, needed = 1 }\n')
    assert required(case, 1 - risk, "rates") == pytest.approx(
        [-100 / math.log1p(-math.sqrt(risk))], rel=1e-6
    )


def test_the_required_lives_and_their_factors_are_attributes(load):
    result = load(SERIES + COSTS).apportion("2000 h", by="equal")
    assert result.required["base"] == pytest.approx({"a": 4000, "b": 4000}, rel=1e-5)
    assert result.life_factor["base"] == pytest.approx({"a": 4, "b": 1}, rel=1e-5)


def test_of_equal_factors_the_finding_names_the_item_that_fails_most(load):
    assert "a needs mtbf 2,500 h, or 2.5 times" in load(SERIES + COSTS).apportion("2000 h").finding


@pytest.mark.parametrize(
    ("text", "target", "by", "message"),
    [
        (SERIES, 99, "rates", "neither a reliability nor an MTBF"),
        (SERIES, "5 kg", "rates", "neither a reliability nor an MTBF"),
        (SERIES, "1e12 h", "rates", "no lives from"),
        (SERIES, 0.99, "cost", "needs costs"),
        (
            SERIES + 'c = { mtbf = "700 h", price = "5 EUR" }\n' + COSTS,
            0.99,
            "cost",
            "for c costs nothing",
        ),
    ],
)
def test_a_target_that_cannot_be_shared_is_refused(load, text, target, by, message):
    with pytest.raises(lcc_engine.CaseError, match=message):
        load(text).apportion(target, by=by)
