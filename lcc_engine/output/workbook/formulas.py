"""The spreadsheet formula for each operation of the graph. An operation without one is written as a fixed value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple, Protocol

from lcc_engine.economics import learning_average_lots, learning_lots
from lcc_engine.economics.discounting import flow_times
from lcc_engine.formula import operations
from lcc_engine.model.decision import conditions
from lcc_engine.model.fleet import tasks
from lcc_engine.model.fleet.items import life_functions
from lcc_engine.model.fleet.system import functions as system_functions
from lcc_engine.model.graph import timeline
from lcc_engine.model.money import costs
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.output.workbook.text import (
    ATOM,
    ONE,
    PRODUCT,
    SUM,
    ZERO,
    Text,
    literal,
    minus,
    over,
    plus,
    scaled,
    times,
)

_MOST_SEPARATE_PURCHASES = 2


class Argument(Protocol):
    """An argument as seen from one cell."""

    @property
    def here(self) -> Text: ...
    @property
    def is_yearly(self) -> bool: ...
    def in_year(self, year: int) -> Text: ...
    def call(
        self, function: str, years: tuple[int, int] | None = None, rows: bool = False
    ) -> Text: ...
    def span(self, years: tuple[int, int]) -> tuple[str, float]: ...


@dataclass(frozen=True)
class Spot:
    """The cell that a formula is for."""

    year: int
    years: int
    options: Mapping[str, Any]


class Form(NamedTuple):
    write: Callable[..., Text]
    ranged: tuple[
        int, ...
    ] = ()  # arguments that must lie in cells, because a range of them is read
    repeats: bool = False  # whether an argument appears several times


def _pattern(template: str, binding: int = ATOM) -> Form:
    def write(_: Spot, *arguments: Argument) -> Text:
        return Text(template.format(*(each.here.at_least(ATOM) for each in arguments)), binding)

    return Form(write, repeats=template.count("{0}") > 1)


def _call(name: str) -> Form:
    def write(_: Spot, *arguments: Argument) -> Text:
        return Text(f"{name}({','.join(each.here.text for each in arguments)})")

    return Form(write)


def _snapped(value: str, otherwise: str) -> str:
    return f"IF(ABS({value}-ROUND({value},0))<={_NEAR}*ABS({value}),ROUND({value},0),{otherwise})"


_NEAR = literal(TOLERANCE).text
_MARGIN = _NEAR + "*MIN(ABS({0}),ABS({1}))"


def _lookup(_: Spot, key: Argument, *steps: Argument) -> Text:
    text = "NA()"
    for threshold, value in zip(steps[::2], steps[1::2], strict=True):
        reached = ("{1}-{0}<=" + _MARGIN).format(
            key.here.at_least(ATOM), threshold.here.at_least(ATOM)
        )
        text = f"IF({reached},{value.here},{text})"
    return Text(text)


def _total(spot: Spot, values: Argument) -> Text:
    return values.call("SUM", (0, spot.years)) if values.is_yearly else values.here


def _weighted_total(spot: Spot, values: Argument, weights: Argument) -> Text:
    if not (values.is_yearly and weights.is_yearly):
        return times(_total(spot, values), _total(spot, weights))
    (left, one), (right, other) = values.span((0, spot.years)), weights.span((0, spot.years))
    return scaled(Text(f"SUMPRODUCT({left},{right})"), one * other)


def _index(spot: Spot, rates: Argument) -> Text:
    time = float(flow_times(spot.years, spot.options["timing"])[spot.year])
    if not time:
        return ONE
    if not rates.is_yearly or spot.year == 1:
        return Text(f"(1+{rates.here})^{time:g}", PRODUCT)
    earlier, factor = rates.span((1, spot.year - 1))
    chained = Text(f"EXP(SUMPRODUCT(LN(1+{scaled(Text(earlier), factor)})))")
    return times(chained, Text(f"(1+{rates.here})^{time - spot.year + 1:g}", PRODUCT))


def _learning(cumulative_cost: Callable[[str, str], str]) -> Form:
    def write(spot: Spot, lots: Argument, first: Argument, slope: Argument) -> Text:
        if lots.here == ZERO:
            return ZERO
        exponent = f"LOG({slope.here},2)"
        before = lots.call("SUM", (0, spot.year - 1)).at_least(ATOM) if spot.year else "0"
        after = lots.call("SUM", (0, spot.year)).at_least(ATOM)
        return times(
            first.here,
            Text(f"{cumulative_cost(after, exponent)}-({cumulative_cost(before, exponent)})", SUM),
        )

    return Form(write, ranged=(0,), repeats=True)


def _unit_costs(units: str, power: str) -> str:
    """The sum of n^power up to `units`, but for a constant, by Euler and Maclaurin from 20 units further on."""
    far, ahead = f"({units}+20)", "{" + ",".join(map(str, range(1, 21))) + "}"
    integral = f"IF(ABS({power}+1)<1E-9,LN({far}),{far}^({power}+1)/({power}+1))"
    corrections = f"{far}^{power}*(0.5+{power}/12/{far}*(1-({power}-1)*({power}-2)/60/{far}^2*(1-({power}-3)*({power}-4)/42/{far}^2)))"
    return f"{integral}+{corrections}-SUMPRODUCT(({units}+{ahead})^{power})"


def _over_purchases(
    spot: Spot, purchases: Argument, last: int, each_unit: Callable[[str], str]
) -> Text:
    """The purchases up to a year, each times a function of its moment: term by term if they are few."""
    moments = [f"{each:g}" for each in flow_times(spot.years, spot.options["timing"]).tolist()]
    years = [year for year in range(last + 1) if purchases.in_year(year) != ZERO]
    if len(years) <= _MOST_SEPARATE_PURCHASES:
        return plus(
            *(
                times(purchases.in_year(year), Text(each_unit(moments[year]), PRODUCT))
                for year in years
            )
        )
    span, scale = purchases.span((years[0], years[-1]))
    together = "{" + ",".join(moments[years[0] : years[-1] + 1]) + "}"
    return scaled(Text(f"SUMPRODUCT({span}*{each_unit(together)})"), scale)


def _boundary(spot: Spot) -> float:
    return -TOLERANCE if spot.options["timing"] == "start" else TOLERANCE


def _lives(spot: Spot, life: Argument, year: int, moment: str) -> str:
    """Whole lives used up by the end of a year. Only the tolerance can put that before the moment of purchase."""
    end = spot.years - TOLERANCE if year == spot.years else year + _boundary(spot)
    return f"INT(ABS({literal(end)}-{moment})/{life.here.at_least(ATOM)})"


def _repurchases(spot: Spot, purchases: Argument, life: Argument) -> Text:
    def until(year: int) -> Text:
        return _over_purchases(
            spot, purchases, year, lambda moment: _lives(spot, life, year, moment)
        )

    return plus(purchases.here, minus(until(spot.year), until(spot.year - 1)))


def _unexpired(spot: Spot, purchases: Argument, life: Argument) -> Text:
    """What is left of this year's purchase if it is never renewed, and of those last renewed in this year."""
    length = life.here.at_least(ATOM)

    def renewed(moment: str) -> str:
        lives = _lives(spot, life, spot.years, moment)
        bought = f"({moment}+{lives}*{length})"
        this_year = f"-INT({literal(_boundary(spot))}-{bought}){'>=' if spot.year == spot.years else '='}{spot.year}"
        return f"({lives}>0)*({this_year})*(1-({spot.years}-{bought})/{length})"

    own = f"{flow_times(spot.years, spot.options['timing'])[spot.year]:g}"
    kept = Text(
        f"({_lives(spot, life, spot.years, own)}=0)*(1-({spot.years}-{own})/{length})", PRODUCT
    )
    return plus(times(purchases.here, kept), _over_purchases(spot, purchases, spot.year, renewed))


def _any_due(_: Spot, small: Argument, *large: Argument) -> Text:
    """Inclusion and exclusion, over the sets of larger tasks whose intervals are whole multiples."""
    text, own = plus(*(each.here for each in large)).text, small.here.at_least(ATOM)
    for size in range(2, len(large) + 1):
        for chosen in combinations([each.here.at_least(ATOM) for each in large], size):
            steps = [f"{own}/{each}" for each in chosen]
            whole = ",".join(
                f"ABS({step}-ROUND({step},0))<={_NEAR}*{step},{step}<1E6" for step in steps
            )
            common = f"{own}/LCM({','.join(f'ROUND({step},0)' for step in steps)})"
            text += f"{'+-'[size % 2 == 0]}IF(MIN({own},{','.join(chosen)})>0,IF(AND({whole}),{common},0),0)"
    return Text(text, SUM)


def _peak(spot: Spot, values: Argument) -> Text:
    return (
        values.call("MAX", (spot.options["first_year"], spot.years))
        if values.is_yearly
        else values.here
    )


def _everywhere(spot: Spot, holds: Argument) -> Text:
    return holds.call(
        "MIN", (spot.options["first_year"], spot.years) if holds.is_yearly else None, rows=True
    )


FORMS: dict[Callable[..., Any], Form] = {
    operations.add: Form(lambda _, *terms: plus(*(each.here for each in terms))),
    operations.subtract: Form(lambda _, a, b: minus(a.here, b.here)),
    operations.multiply: Form(lambda _, a, b: times(a.here, b.here)),
    operations.divide: Form(lambda _, a, b: over(a.here, b.here)),
    # A spreadsheet reads -2^2 as 4 and binds ^ to the left, so neither is left to it.
    operations.power: _pattern("IF({1}=0,1,POWER({0},{1}))")._replace(repeats=True),
    operations.negate: _pattern("-{0}", SUM),
    operations.less: _pattern("IF({1}-{0}>" + _MARGIN + ",1,0)"),
    operations.at_most: _pattern("IF({0}-{1}<=" + _MARGIN + ",1,0)"),
    operations.greater: _pattern("IF({0}-{1}>" + _MARGIN + ",1,0)"),
    operations.at_least: _pattern("IF({1}-{0}<=" + _MARGIN + ",1,0)"),
    operations.equal: _pattern("IF(ABS({0}-{1})<=" + _MARGIN + ",1,0)"),
    operations.unequal: _pattern("IF(ABS({0}-{1})>" + _MARGIN + ",1,0)"),
    operations.choose: _pattern("IF({0}<>0,{1},{2})"),
    operations.both: _pattern("IF({0}<>0,IF({1}<>0,1,0),0)"),
    operations.either: _pattern("IF({0}<>0,1,IF({1}<>0,1,0))"),
    operations.opposite: _pattern("IF({0}=0,1,0)"),
    operations.smallest: _call("MIN"),
    operations.largest: _call("MAX"),
    operations.absolute: _call("ABS"),
    operations.square_root: _call("SQRT"),
    operations.exponential: _call("EXP"),
    operations.logarithm: _call("LN"),
    operations.round_half_away: _pattern(
        "SIGN({0})*INT(" + _snapped("2*ABS({0})", "2*ABS({0})") + "/2+0.5)", PRODUCT
    ),
    operations.round_up: _pattern(_snapped("{0}", "-INT(-{0})")),
    operations.round_down: _pattern(_snapped("{0}", "INT({0})")),
    operations.lookup: Form(_lookup, repeats=True),
    operations.within: Form(lambda _, values, years: ZERO if years.here == ZERO else values.here),
    operations.sum_rows: Form(
        lambda spot, values: values.call("SUM", rows=True) if spot.options["rows"] else ZERO, (0,)
    ),
    operations.total: Form(_total, (0,)),
    operations.weighted_total: Form(_weighted_total, (0, 1)),
    operations.peak: Form(_peak, (0,)),
    operations.cumulative: Form(lambda spot, values: values.call("SUM", (0, spot.year)), (0,)),
    operations.previous: Form(
        lambda spot, values: values.in_year(spot.year - 1) if spot.year else ZERO
    ),
    operations.following: Form(
        lambda spot, values: values.in_year(spot.year + 1) if spot.year < spot.years else ZERO
    ),
    operations.year_numbers: Form(lambda spot: literal(spot.year)),
    operations.study_year: Form(
        lambda spot, a: Text(
            f"IF({a.here}>=1000,{a.here}-{spot.options['first_year'] - 1},{a.here})"
        ),
        repeats=True,
    ),
    timeline.index: Form(_index, (0,)),
    learning_lots: _learning(_unit_costs),
    learning_average_lots: _learning(lambda units, power: f"IF({units}>0,{units}^({power}+1),0)"),
    costs.with_repurchases: Form(_repurchases, (0,), repeats=True),
    costs.unexpired: Form(_unexpired, (0,), repeats=True),
    tasks.any_due: Form(_any_due, repeats=True),
    conditions.everywhere: Form(_everywhere, (0,)),
    system_functions.chance_of_failure: _pattern("IF({0}<1E-5,{0}*(1-{0}/2),1-EXP(-{0}))"),
}
_WEIBULL_HAZARD = _pattern("MAX({0}+{1}-{3},0)^{2}-MAX({0}-{3},0)^{2}", SUM)


def form_of(operation: Callable[..., Any], options: Mapping[str, Any]) -> Form | None:
    return (
        _WEIBULL_HAZARD
        if operation is life_functions.hazard and options["distribution"] == "weibull"
        else FORMS.get(operation)
    )
