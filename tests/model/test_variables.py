"""How far a stated number can move, and which numbers a correlation links.

All figures are invented.
"""

import numpy as np
import pytest

approx = pytest.approx


@pytest.mark.parametrize(("rate", "factors"), [("4 %", (-25, np.inf)), ("-4 %", (-np.inf, 25))])
def test_a_rate_of_either_sign_can_move_until_it_is_minus_100_per_cent(load, rate, factors):
    case = load(f'costs.fuel = {{ amount = 100, escalation = "{rate}" }}')
    [escalation] = case.model.variables.named(["costs.fuel.escalation"])
    assert escalation.valid_positions == approx(factors)


@pytest.mark.parametrize(
    ("keys", "factors"),
    [
        (["costs.repairs.escalation"], (-4, np.inf)),
        (["costs.repairs.escalation", "fleet.size"], (0, np.inf)),
        (["costs.repairs.escalation", "items.a.no_fault_found"], (0, np.inf)),
        (["costs.repairs.escalation", "items.a.repair"], (0, 4)),
        (["fleet.size", "support.fill_rate"], (0, 4)),
    ],
)
def test_an_input_keeps_within_the_bounds_of_every_key_that_takes_it(load, keys, factors):
    text = """
        inputs.share = "25 %"
        items.a.mtbf = "900 h"
        costs.repairs.amount = "=sum(items.corrective_actions) * 1 EUR"
    """
    case = load(text, dict.fromkeys(keys, "=share"))
    [share] = case.model.variables.named(["share"])
    assert share.valid_positions == approx(factors, abs=1e-6)


RANGE = "{ value = 5, low = 1, high = 9 }"


@pytest.mark.parametrize(
    ("between", "pairs"),
    [
        (["x", "y"], [("A.x", "A.y"), ("B.x", "B.y")]),
        (["alternatives.A.x", "y"], [("A.x", "A.y"), ("A.x", "B.y")]),
        (["x", "alternatives.B.y"], [("A.x", "B.y"), ("B.x", "B.y")]),
        (["alternatives.A.x", "alternatives.B.y"], [("A.x", "B.y")]),
    ],
)
def test_a_correlation_crosses_alternatives_only_if_it_names_one(load, between, pairs):
    case = load(f"""
        costs.fee = "=x * y * 1 EUR"
        alternatives.A.inputs = {{ x = {RANGE}, y = {RANGE} }}
        alternatives.B.inputs = {{ x = {RANGE}, y = {RANGE} }}
        risk.correlations = [{{ between = {between}, rank = 0.5 }}]
    """)
    expected = {(f"alternatives.{one}", f"alternatives.{other}"): 0.5 for one, other in pairs}
    assert case.model.correlations == expected
