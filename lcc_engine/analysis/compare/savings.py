"""One alternative against another: what it saves, from when, and what that returns.

The measures are those of Fuller and Petersen, Life-Cycle Costing Manual for the Federal Energy
Management Program (NIST Handbook 135).
"""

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
from lcc_engine.model.money.tax.leftovers import late_tax_flows
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING, close

# Totals this near, relative to their size, differ only by the order in which they were added up.
_SAME_TOTAL = 1e-13


@dataclass(frozen=True)
class Savings:
    """What an alternative saves against the baseline.

    Attributes:
        net_savings: The baseline's cost less its own, in the cost that the case is ranked by.
        annual_savings: The same, always in equivalent annual cost.
        crossings: Every moment, in years, at which their cumulative present values cross.
        simple_crossings: The same, without discounting.
        sir: The savings-to-investment ratio, if it needs more investment than the baseline.
        airr: The adjusted internal rate of return, with savings reinvested at the discount rate.
        irr: Every internal rate of return, ascending.
        saves_first: Whether the saving comes before the outlay, as with a loan. A rate of return
            is then the price of that money, and lower is better.
    """

    net_savings: float
    annual_savings: float
    crossings: list[float]
    simple_crossings: list[float]
    sir: float | None
    airr: float | None
    irr: list[float]
    saves_first: bool

    @property
    def break_even_year(self) -> float | None:
        """The last crossing, after which the lead does not change."""
        return self.crossings[-1] if self.crossings else None

    @property
    def simple_break_even_year(self) -> float | None:
        """The last crossing without discounting."""
        return self.simple_crossings[-1] if self.simple_crossings else None


def savings(baseline: Appraisal, other: Appraisal, cost_name: str) -> Savings:
    """What `other` saves against `baseline`, in a case that is ranked by the cost of this name."""
    sir = None
    airr = None
    irr: list[float] = []
    saves_first = False
    # Over different periods the longer alternative buys more service, so a return would mislead.
    if baseline.years == other.years:
        added_investment = _added_investment(baseline, other)
        saved = _saved(baseline, other, "lcc.present_value")
        sir = savings_to_investment_ratio(saved + added_investment, added_investment)
        airr = _adjusted_return(baseline, other, sir)
        flows = _saved_by_half_year(baseline, other)
        irr = internal_rates_of_return(flows, np.arange(len(flows)) / 2)
        saves_first = bool(flows[np.argmax(flows != 0)] > 0)
    return Savings(
        net_savings=_saved(baseline, other, cost_name),
        annual_savings=_saved(baseline, other, "lcc.annual"),
        crossings=crossings_between(baseline, other),
        simple_crossings=crossings_between(baseline, other, "lcc.by_year"),
        sir=sir,
        airr=airr,
        irr=irr,
        saves_first=saves_first,
    )


def crossings_between(
    one: Appraisal, other: Appraisal, profile: str = "lcc.discounted"
) -> list[float]:
    """When the cumulative costs cross, within the years that both alternatives have."""
    shared = min(one.years, other.years) + 1
    first = one.profile(profile)[:shared]
    second = other.profile(profile)[:shared]
    return crossings(first - second, scale=float(np.abs(first).sum() + np.abs(second).sum()))


def _saved(baseline: Appraisal, other: Appraisal, name: str) -> float:
    before = baseline.number(name)
    saved = before - other.number(name)
    return 0.0 if abs(saved) <= _SAME_TOTAL * abs(before) else saved


def _added_investment(baseline: Appraisal, other: Appraisal) -> float:
    before = _investment(baseline)
    after = _investment(other)
    return 0.0 if close(before, after) else after - before


def _investment(appraisal: Appraisal) -> float:
    return sum(appraisal.present_value(line) for line in appraisal.leaves if line.investment)


def _adjusted_return(baseline: Appraisal, other: Appraisal, sir: float | None) -> float | None:
    """The AIRR from the moment of decision: the base date, unless years are sunk.

    Savings are reinvested until the end of the last year, whenever in a year they fall.
    """
    if sir is None:
        return None
    timeline = baseline.alternative.timeline
    year = timeline.first_counted
    # The decision is taken when an investment of the first year that counts would be paid.
    timings = [line.timing for line in (*baseline.leaves, *other.leaves) if line.investment]
    timing = min(timings, key=lambda timing: flow_times(baseline.years, timing)[year])
    years = baseline.years - float(flow_times(baseline.years, timing)[year])
    at_decision = baseline.series(timeline.discount_factors(timing))[year]
    at_end = baseline.series(timeline.discount_factors("end"))[-1]
    return adjusted_rate_of_return(sir, float(at_end / at_decision), years)


def _saved_by_half_year(baseline: Appraisal, other: Appraisal) -> Array:
    lag = max(one.alternative.costs.taxation.lag for one in (baseline, other))
    years = baseline.years + lag
    before = _by_half_year(baseline, years)
    saved = before - _by_half_year(other, years)
    # A flow that is only rounding would bring a root of its own.
    return np.where(np.abs(saved) <= ROUNDING * np.abs(before), 0.0, saved)


def _by_half_year(appraisal: Appraisal, years: int) -> Array:
    """The costs in constant money at the moments when they fall, whatever each line's timing."""
    flows = np.zeros(2 * years + 1)
    # The line of late tax is discounted at the study's rate, which a rate of return must not be.
    for year, tax in enumerate(late_tax_flows(appraisal.alternative.costs.taxation), 1):
        flows[2 * (appraisal.years + year)] = tax
    for line in appraisal.leaves:
        if line.kind == "late tax":
            continue
        half_years = (2 * flow_times(appraisal.years, line.timing)).astype(int)
        np.add.at(flows, half_years, appraisal.series(line.node))
    return flows
