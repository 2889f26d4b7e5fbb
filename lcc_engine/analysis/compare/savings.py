"""One alternative against another: what it saves, from when, and what that returns."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.economics import internal_rates_of_return
from lcc_engine.economics.discounting import flow_times
from lcc_engine.economics.measures import (
    adjusted_rate_of_return,
    crossings,
    savings_to_investment_ratio,
)
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close


@dataclass(frozen=True)
class Savings:
    net_savings: float
    annual_savings: float
    break_even_year: float | None
    crossings: list[float]
    simple_break_even_year: float | None
    simple_crossings: list[float]
    sir: float | None
    airr: float | None
    irr: list[float]


def crossings_between(
    one: Appraisal, other: Appraisal, profile: str = "lcc.discounted"
) -> list[float]:
    """When the cumulative costs cross, within the years that both alternatives have."""
    shared = min(one.years, other.years) + 1
    first, second = one.profile(profile)[:shared], other.profile(profile)[:shared]
    return crossings(first - second, scale=float(np.abs(first).sum() + np.abs(second).sum()))


def savings(baseline: Appraisal, other: Appraisal) -> Savings:
    discounted, simple = (
        crossings_between(baseline, other),
        crossings_between(baseline, other, "lcc.by_year"),
    )
    net, annual = (
        _difference(baseline.number(name), other.number(name))
        for name in ("lcc.present_value", "lcc.annual")
    )
    # Over different periods the longer alternative buys more service, so a return would mislead.
    sir, airr, irr = (
        _returns(baseline, other, net) if baseline.years == other.years else (None, None, [])
    )
    last, simple_last = (moments[-1] if moments else None for moments in (discounted, simple))
    return Savings(net, annual, last, discounted, simple_last, simple, sir, airr, irr)


def _difference(left: float, right: float) -> float:
    return 0.0 if abs(left - right) <= 1e-13 * abs(left) else left - right


def _returns(
    baseline: Appraisal, other: Appraisal, net: float
) -> tuple[float | None, float | None, list[float]]:
    invested = [
        sum(
            each.present_value(line)
            for line in each.alternative.lines
            if line.is_leaf and line.investment
        )
        for each in (baseline, other)
    ]
    added = 0.0 if close(*invested) else invested[1] - invested[0]
    sir = savings_to_investment_ratio(net + added, added)
    final_factor = baseline.series(baseline.alternative.timeline.discount_factors("end"))[-1]
    before, after = _by_half_year(baseline), _by_half_year(other)
    flows = np.where(np.abs(before - after) <= 1e-12 * np.abs(before), 0.0, before - after)
    irr = internal_rates_of_return(flows, np.arange(len(flows)) / 2)
    return sir, adjusted_rate_of_return(sir, float(final_factor), baseline.years), irr


def _by_half_year(appraisal: Appraisal) -> Array:
    """Constant money at the moments when it falls, whatever each element's timing."""
    flows = np.zeros(2 * appraisal.years + 1)
    for line in appraisal.alternative.lines:
        if line.is_leaf:
            np.add.at(
                flows,
                (2 * flow_times(appraisal.years, line.timing)).astype(int),
                appraisal.series(line.node),
            )
    return flows
