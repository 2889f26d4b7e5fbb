"""Random mixes of all the money keys agree with a plain year-by-year ledger.

tests/output/test_workbook_recalculation.py has LibreOffice recalculate some of them.
"""

import pytest

from tests.money.ledger import YEARS, Mix


def value(case, name):
    return case.model.first.value(name).ravel().tolist()


@pytest.mark.parametrize("seed", range(30))
def test_a_mix_costs_what_its_ledger_does(load, seed):
    mix = Mix(seed)
    case = load(mix.text, mix.overrides)
    assert value(case, "lcc.present_value") == pytest.approx([mix.present_value()], rel=1e-9)
    # The last year also holds the tax that is still due then.
    years = YEARS if mix.case.get("tax", {}).get("lag") else YEARS + 1
    cash = value(case, "lcc.then_year")
    assert cash[:years] == pytest.approx(mix.cash_by_year()[:years], rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_study_in_money_of_the_day_does_not_depend_on_inflation(load, seed):
    mix = Mix(seed, of_the_day=True)
    for inflation in ("0 %", "11 %"):
        case = load(mix.text, mix.overrides | {"study.inflation": inflation})
        assert value(case, "lcc.present_value") == pytest.approx([mix.present_value()], rel=1e-9)
