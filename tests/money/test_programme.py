"""The shipped public programme, against a ledger that is worked out here year by year."""

import math

import numpy as np
import pytest

import lcc_engine

YEARS = range(2026, 2039)
RADARS = {2031: 6, 2032: 10, 2033: 8}
OUTLAYS = [0.3, 0.5, 0.2]


def ledger(slip):
    """Each fund's budget by year in money of the day, at the stated prices."""

    def rayleigh(year):
        elapsed = min(max((year - 2026 - slip) / 5, 0), 1)
        return (1 - math.exp(-3.5 * elapsed**2)) / (1 - math.exp(-3.5))

    def development(year):
        return 120e6 * (rayleigh(year) - rayleigh(year - 1)) * 1.04**2 * 1.03 ** (year - 2026)

    def procurement(year):
        weighted = 1 / sum(
            share / 1.025 ** (year + lag - 2025) for lag, share in enumerate(OUTLAYS)
        )
        return RADARS.get(year - slip, 0) * 9e6 * weighted

    def operations(year):
        if year == 2026:
            return 0
        running = 6e6 + 14e6 if year <= 2033 + slip else 8e6
        return running * 1.02 ** (year - 2026)

    funds = {"Development": development, "Procurement": procurement, "Operations": operations}
    return {name: np.array([cash(year) for year in YEARS]) for name, cash in funds.items()}


def budget(cases, overrides=None, **options):
    result = lcc_engine.load(cases / "programme.toml", overrides).budget(**options)
    assert not result.warnings
    return result.to_dict()["alternatives"]["base"]


@pytest.mark.parametrize("slip", [0, 1])
def test_the_yearly_budget_is_that_of_the_ledger(cases, slip):
    funds = budget(cases, {"events.late_design.happens": bool(slip)}, samples=200)["funds"]
    assert {name: fund["request_by_year"] for name, fund in funds.items()} == {
        name: pytest.approx(amounts) for name, amounts in ledger(slip).items()
    }


def test_the_slip_alone_gives_each_fund_the_rise_in_its_own_total(cases):
    certain = {"design_cost": "120M USD", "radar_price": "9M USD"}
    data = budget(cases, certain, confidence="80 %", samples=1000)
    on_time = ledger(0)
    assert {name: fund["contingency"] for name, fund in data["funds"].items()} == pytest.approx(
        {name: late.sum() - on_time[name].sum() for name, late in ledger(1).items()}
    )
    assert data["ceilings"]["Procurement"]["probability_by_year"][YEARS.index(2034)] == 0.3


def test_development_that_is_spent_does_not_slip_into_the_open_years(cases):
    """A slip then costs only a year's rise in the price of what is left."""
    overrides = {"design_cost": "120M USD", "radar_price": "9M USD", "study.from_year": 2029}
    data = budget(cases, overrides, confidence="80 %", samples=1000)
    left = ledger(0)["Development"][YEARS.index(2029) :].sum()
    assert data["funds"]["Development"]["request"] == pytest.approx(left * 1.03)
