"""How the sentences, tables and warnings of a fit write times and levels."""

from lcc_engine.numerics.notation import number

# A fit to a few dozen failures supports no more.
DIGITS = 4


def time_text(value: float, unit: str) -> str:
    """A time with its unit, if it has one: "2,400 h"."""
    return f"{number(value, DIGITS)} {unit}".strip()


def share_text(share: float) -> str:
    """A stated share with no more digits than it needs: "95 %"."""
    return f"{number(100 * share)} %"


def parameter_unit(name: str, unit: str) -> str:
    """The unit of a parameter. All are times, apart from a shape."""
    return "" if name == "shape" else unit
