"""A replaced name gives what compiling the case with that value gives, or a hand sum."""

import pickle

import numpy as np
import pytest

from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.failures import stretched_life
from lcc_engine.model.evaluation.replacements import given, scaled, together, transformed
from lcc_engine.ram.renewal import counts

approx = pytest.approx
# In the five years, a fails 50 times, b 100 times and c 25 times.
CONSTANT_RATES = """
[items]
a = { mtbf = "876 h", price = "2 EUR" }
b = { mtbf = "438 h", price = "3 EUR" }
c = { failure_rate = "=1 / 1752 h", price = "7 EUR" }
[costs]
parts = "=sum(items.failures * items.price)"
only_b = "=items.b.failures * 11 EUR"
"""
WEARING = """
fleet.size = [2, 3, 3, 5, 5]
[items]
a = { life = "weibull", scale = "3000 h", shape = 2.5, replace_at = "2000 h", mttr = "4 h" }
b = { life = "weibull", scale = "5000 h", shape = 3, replace_at = "2600 h", mttr = "9 h" }
c = { life = "weibull", scale = "9000 h", shape = 2, replace_at = "7000 h", mttr = "1 h" }
[costs]
repairs = "=sum(items.failures) * 900 EUR + sum(items.replacements) * 70 EUR"
lost = "=system.downtime * 5 [EUR/h]"
"""


def totals(case, replace, *inputs):
    """The undiscounted cost in each trial. `replace` makes the replacements for an alternative."""
    alternative = case.model.first
    evaluate = Evaluator([alternative], [alternative.node("lcc.total")], replace(alternative))
    (costs,) = evaluate([np.array(values, dtype=float) for values in inputs])
    return costs.ravel()


def test_a_replaced_cell_changes_its_row_of_the_column(load):
    failures = np.array([[[0, 1, 1, 1, 1, 1]], [[0, 0, 0, 0, 0, 8]]])
    found = totals(load(CONSTANT_RATES), lambda one: [given(one, "items.b.failures")], failures)
    assert found == approx([100 + 175 + 5 * 14, 100 + 175 + 8 * 14])


def test_a_replaced_column_changes_each_cell_once(load):
    """c is alone in its formula, so its row of the column is its cell; a and b share a formula."""
    factors = np.array([[2, 3, 5], [1, 1, 0]])[..., None]
    found = totals(load(CONSTANT_RATES), lambda one: [scaled(one, "items.failures")], factors)
    assert found == approx([2 * 100 + 3 * 1400 + 5 * 175, 100 + 1400])


def test_a_default_that_all_rows_share_can_differ_by_row(load):
    quantities = np.array([[1, 2, 3]])[..., None]
    found = totals(load(CONSTANT_RATES), lambda one: [given(one, "items.quantity")], quantities)
    assert found == approx([100 + 2 * 1400 + 3 * 175])


def test_replacements_of_one_name_apply_in_order(load):
    def replace(one):
        return [given(one, "items.a.price"), transformed(one, "items.a.price", np.add)]

    assert totals(load(CONSTANT_RATES), replace, [10], [1, 2]) == approx([550 + 1575, 600 + 1575])


def test_one_input_can_move_several_names(load):
    def replace(one):
        return [together([scaled(one, "items.a.price"), scaled(one, "items.c.price")])]

    assert totals(load(CONSTANT_RATES), replace, [3]) == approx([3 * 275 + 1400])


def test_one_cell_of_a_long_table_file_can_be_replaced(load, tmp_path):
    rows = "".join(f"p{number},8760,{number}\n" for number in range(60))
    (tmp_path / "parts.csv").write_text(f"name,MTBF (h),price (EUR)\n{rows}")
    case = load('tables.items = "parts.csv"\ncosts.parts = "=sum(items.failures * items.price)"')
    found = totals(case, lambda one: [given(one, "items.p40.mtbf")], [876])
    assert found == approx([5 * (sum(range(60)) + 9 * 40)])


@pytest.mark.parametrize("name", ["items.b.replace_at", "items.b.scale", "items.b.mttr"])
def test_a_trial_is_the_case_with_that_value_set_as_a_slider_sets_it(load, name):
    case = load(WEARING)
    hours = [1700, 4100]
    compiled = [case.with_overrides({name: f"{value} h"}).explain("lcc.total") for value in hours]
    found = totals(case, lambda one: [given(one, name)], hours)
    assert found == approx([total.value for total in compiled], rel=1e-6)


def test_only_the_row_that_changes_is_solved_again(load, monkeypatch):
    case = load(WEARING)
    solve = counts.expected_counts
    rows = []

    def noting_rows(life, age, **settings):
        rows.append(age.shape[1])
        return solve(life, age, **settings)

    monkeypatch.setattr(counts, "expected_counts", noting_rows)
    totals(case, lambda one: [given(one, "items.b.scale")], [4321, 5432])
    assert set(rows) == {1}


def test_a_step_that_is_undefined_only_where_it_does_not_count_spoils_nothing(load):
    case = load('inputs.n = 2\ncosts.x = { amount = "=6 EUR / (n * fleet.size)", years = "1-" }')
    assert totals(case, lambda one: [given(one, "n")], [1, 3]) == approx([30, 10])


def test_a_program_can_be_sent_to_a_worker(load):
    alternative = load(CONSTANT_RATES).model.first
    total = alternative.node("lcc.total")
    program = Evaluator([alternative], [total], [given(alternative, "items.a.mtbf")]).program
    (costs,) = pickle.loads(pickle.dumps(program))([np.array([438.0])])
    assert costs.item() == approx(200 + 1400 + 175)


@pytest.mark.parametrize(
    "life",
    [
        'mtbf = "876 h"',
        'failure_rate = "=1 / 876 h"',
        'reliability = "=exp(-10 / 876)"',
        'life = "weibull", scale = "876 h", shape = 1',
    ],
)
def test_a_life_is_stretched_however_it_is_stated(load, life):
    case = load(f"""
        mission.duration = "10 h"
        items.a = {{ {life} }}
        costs.parts = "=sum(items.failures) * 1 EUR"
    """)
    found = totals(case, lambda one: [stretched_life(one, "a")], np.log([0.5, 2]))
    assert found == approx([100, 25])
