"""The spreadsheet formulas of a total's shares by year, and of a series that falls later."""

from lcc_engine.economics.phasing import RAYLEIGH_CONSTANT
from lcc_engine.output.workbook.forms import Argument, Form, Spot
from lcc_engine.output.workbook.text import ATOM, PRODUCT, SUM, ZERO, Text, literal, scaled


def _yearly_shares(spot: Spot) -> Text:
    """The rise of the spending curve over one year."""
    curve = spot.options["curve"]
    covered: tuple[int, ...] = spot.options["covered"]
    numbers = [literal(number) for number in spot.options["numbers"]]
    if spot.year not in covered:
        return ZERO
    position = covered.index(spot.year)
    start = f"{position}/{len(covered)}"
    end = f"{position + 1}/{len(covered)}"
    if curve == "even":
        return Text(f"1/{len(covered)}", PRODUCT)
    if curve == "rayleigh":
        rate = f"-{RAYLEIGH_CONSTANT}"
        rise = f"EXP({rate}*({start})^2)-EXP({rate}*({end})^2)"
        return Text(f"({rise})/(1-EXP({rate}))", PRODUCT)
    if curve == "beta":
        a, b = numbers
        return Text(f"BETADIST({end},{a},{b})-BETADIST({start},{a},{b})", SUM)
    return numbers[position]


def _delayed(spot: Spot, amounts: Argument, delay: Argument) -> Text:
    """The amounts of the two years that a delay points between, each times its part."""
    span, scale = amounts.span((0, spot.years))
    years = delay.here.at_least(ATOM)

    def taken(position: int) -> str:
        index = f"{position}-INT({years})"
        return f"IF(AND({index}>=1,{index}<={spot.years + 1}),INDEX({span},1,{index}),0)"

    part = f"({years}-INT({years}))"
    later = f"IF({part}>0,{part}*{taken(spot.year)},0)"
    return scaled(Text(f"(1-{part})*{taken(spot.year + 1)}+{later}", SUM), scale)


YEARLY_SHARES = Form(_yearly_shares)
DELAYED = Form(_delayed, ranged=(0,), repeats=True)
