"""The spreadsheet forms of the operations behind depreciation, loans and losses."""

from lcc_engine.economics import taxation
from lcc_engine.formula.operations import Operation
from lcc_engine.output.workbook.forms import Argument, Form, Spot
from lcc_engine.output.workbook.text import ZERO, Text, plus, times


def _by_age(spot: Spot, amounts: Argument, shares: Argument) -> Text:
    """A term for each year that can have an amount: that amount times the share for its age."""
    terms = [
        times(amounts.in_year(year), shares.in_year(spot.year - year))
        for year in range(spot.year + 1)
        if amounts.in_year(year) != ZERO
    ]
    return plus(*terms)


def _highest_so_far(spot: Spot, values: Argument) -> Text:
    return Text(f"MAX(0,{values.call('MAX', (0, spot.year))})")


FORMS: dict[Operation, Form] = {
    taxation.by_age: Form(_by_age, ranged=(0, 1)),
    taxation.highest_so_far: Form(_highest_so_far, ranged=(0,)),
}
