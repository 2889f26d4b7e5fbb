"""The spreadsheet formulas of the engine's methods: indices, learning, repurchases and tasks.

Each writes one cell of the operation of the same name, and must give the same number.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

from lcc_engine.economics.discounting import flow_times
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.output.workbook.forms import NEAR, Argument, Spot
from lcc_engine.output.workbook.text import (
    ATOM,
    ONE,
    PRODUCT,
    SUM,
    ZERO,
    Text,
    literal,
    minus,
    plus,
    scaled,
    times,
)

_MOST_SEPARATE_PURCHASES = 2
# The series for a sum of powers is accurate only far from zero, so it starts this much further on.
_UNITS_AHEAD = 20


def index(spot: Spot, rates: Argument) -> Text:
    """Growth at some rates, from the start of the study to the moment of a year's cash flow."""
    moment = _moments(spot)[spot.year]
    if not moment:
        return ONE
    if not rates.is_yearly or spot.year == 1:
        return Text(f"(1+{rates.here})^{moment:g}", PRODUCT)
    span, scale = rates.span((1, spot.year - 1))
    earlier_years = Text(f"EXP(SUMPRODUCT(LN(1+{scaled(Text(span), scale)})))")
    this_year = Text(f"(1+{rates.here})^{moment - spot.year + 1:g}", PRODUCT)
    return times(earlier_years, this_year)


def learning_lots(spot: Spot, lots: Argument, first_cost: Argument, slope: Argument) -> Text:
    """The cost of a year's lot, when unit n costs the first one's times n^b (Crawford)."""
    return _lot_cost(spot, lots, first_cost, slope, _sum_of_powers)


def learning_average_lots(
    spot: Spot, lots: Argument, first_cost: Argument, slope: Argument
) -> Text:
    """The cost of a year's lot, when n units cost the first one's times n^(b + 1) (Wright)."""

    def cumulative_cost(units: str, power: str) -> str:
        return f"IF({units}>0,{units}^({power}+1),0)"

    return _lot_cost(spot, lots, first_cost, slope, cumulative_cost)


def _lot_cost(
    spot: Spot,
    lots: Argument,
    first_cost: Argument,
    slope: Argument,
    cumulative_cost: Callable[[str, str], str],
) -> Text:
    """The cost of all the units up to this year, less that of those up to the year before."""
    if lots.here == ZERO:
        return ZERO
    power = f"LOG({slope.here},2)"
    before = lots.call("SUM", (0, spot.year - 1)).at_least(ATOM) if spot.year else "0"
    after = lots.call("SUM", (0, spot.year)).at_least(ATOM)
    rise = f"{cumulative_cost(after, power)}-({cumulative_cost(before, power)})"
    return times(first_cost.here, Text(rise, SUM))


def _sum_of_powers(units: str, power: str) -> str:
    """The sum of n^power up to `units`, but for a constant.

    It is the Euler-Maclaurin series for a few more units, less the terms of those units.
    """
    far = f"({units}+{_UNITS_AHEAD})"
    integral = f"IF(ABS({power}+1)<1E-9,LN({far}),{far}^({power}+1)/({power}+1))"
    third = f"(1-({power}-3)*({power}-4)/42/{far}^2)"
    second = f"(1-({power}-1)*({power}-2)/60/{far}^2*{third})"
    corrections = f"{far}^{power}*(0.5+{power}/12/{far}*{second})"
    ahead = _array([str(step) for step in range(1, _UNITS_AHEAD + 1)])
    return f"{integral}+{corrections}-SUMPRODUCT(({units}+{ahead})^{power})"


def with_repurchases(spot: Spot, purchases: Argument, life: Argument) -> Text:
    """A year's purchase, and the repurchase of each earlier one whose life ends in that year."""
    sold = spot.options.get("sold")
    if sold is not None:
        if spot.year > sold:
            return purchases.here
        spot = replace(spot, years=sold)

    def repurchased_by(year: int) -> Text:
        return _over_purchases(
            spot, purchases, year, lambda moment: _lives_used(spot, life, year, moment)
        )

    return plus(purchases.here, minus(repurchased_by(spot.year), repurchased_by(spot.year - 1)))


def unexpired(spot: Spot, purchases: Argument, life: Argument) -> Text:
    """What is left, at the end of the study, of all that was last bought in this year.

    That is this year's purchase if it is never renewed, and those last renewed in this year.
    """
    length = life.here.at_least(ATOM)
    comparison = ">=" if spot.year == spot.years else "="

    def share_left(moment: str) -> str:
        return f"(1-({spot.years}-{moment})/{length})"

    def share_if_renewed(moment: str) -> str:
        lives = _lives_used(spot, life, spot.years, moment)
        last_renewal = f"({moment}+{lives}*{length})"
        its_year = f"-INT({literal(_boundary(spot))}-{last_renewal})"
        return f"({lives}>0)*({its_year}{comparison}{spot.year})*{share_left(last_renewal)}"

    now = f"{_moments(spot)[spot.year]:g}"
    share_if_kept = f"({_lives_used(spot, life, spot.years, now)}=0)*{share_left(now)}"
    kept = times(purchases.here, Text(share_if_kept, PRODUCT))
    return plus(kept, _over_purchases(spot, purchases, spot.year, share_if_renewed))


def _over_purchases(
    spot: Spot, purchases: Argument, last_year: int, weight: Callable[[str], str]
) -> Text:
    """The sum of the purchases up to a year, each times a weight that depends on its moment."""
    moments = [f"{moment:g}" for moment in _moments(spot)]
    years = [year for year in range(last_year + 1) if purchases.in_year(year) != ZERO]
    if len(years) <= _MOST_SEPARATE_PURCHASES:
        terms = [
            times(purchases.in_year(year), Text(weight(moments[year]), PRODUCT)) for year in years
        ]
        return plus(*terms)
    span, scale = purchases.span((years[0], years[-1]))
    weights = weight(_array(moments[years[0] : years[-1] + 1]))
    return scaled(Text(f"SUMPRODUCT({span}*{weights})"), scale)


def _lives_used(spot: Spot, life: Argument, year: int, moment: str) -> str:
    """The whole lives used up between a moment of purchase and the end of a year."""
    end = spot.years - TOLERANCE if year == spot.years else year + _boundary(spot)
    # Only the tolerance can put that end before the purchase, and ABS then gives no lives.
    return f"INT(ABS({literal(end)}-{moment})/{life.here.at_least(ATOM)})"


def _boundary(spot: Spot) -> float:
    """What to add to the end of a year, so that a life which ends there counts in the right one."""
    return -TOLERANCE if spot.options["timing"] == "start" else TOLERANCE


def any_due(_: Spot, small_rate: Argument, *large_rates: Argument) -> Text:
    """The rate at which at least one of the larger tasks is due, by inclusion and exclusion."""
    text = plus(*(rate.here for rate in large_rates)).text
    small = small_rate.here.at_least(ATOM)
    large = [rate.here.at_least(ATOM) for rate in large_rates]
    for size in range(2, len(large) + 1):
        sign = "+" if size % 2 else "-"
        for chosen in combinations(large, size):
            text += sign + _all_due(small, chosen)
    return Text(text, SUM)


def _all_due(small: str, large: tuple[str, ...]) -> str:
    """The rate at which some tasks coincide. Only whole multiples of the small interval ever do."""
    multiples = [f"{small}/{rate}" for rate in large]
    are_whole = ",".join(
        f"ABS({multiple}-ROUND({multiple},0))<={NEAR}*{multiple},{multiple}<1E6"
        for multiple in multiples
    )
    rounded = ",".join(f"ROUND({multiple},0)" for multiple in multiples)
    slowest = f"MIN({small},{','.join(large)})"
    return f"IF({slowest}>0,IF(AND({are_whole}),{small}/LCM({rounded}),0),0)"


def _moments(spot: Spot) -> list[float]:
    """When each year's cash flows, in years from the start of the study."""
    return list(flow_times(spot.years, spot.options["timing"]).tolist())


def _array(numbers: list[str]) -> str:
    return "{" + ",".join(numbers) + "}"
