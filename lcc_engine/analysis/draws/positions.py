"""The value of a variable at a position, for reading and for data."""

from typing import Any

from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis
from lcc_engine.results.formats import Written
from lcc_engine.results.tables import Label

GIVE_UNIT = 'Write it like "0 km" or "0 %". For a plain number, give it a low and a high.'


def lacks_unit(variable: Variable) -> bool:
    """A bare zero fits any unit, so no other value can be put in its place."""
    return (
        variable.value == 0
        and not variable.is_rate
        and any(each.node.unit.free for each in variable.bindings)
    )


def spelt(variable: Variable, value: float, digits: int = 6, unit: bool = True) -> str:
    """A value in the variable's own unit; for a series, a scale factor."""
    if variable.value is None:
        return f"×{number(value, digits)}"
    figure, name = (
        (100 * value, "%")
        if variable.is_percentage and not variable.unit.factors
        else (value, variable.unit)
    )
    return f"{number(figure, digits)} {name if unit else ''}".strip()


def label(variable: Variable, within: str | None = None) -> Label:
    """Its name in a table, which may be about one alternative."""
    if variable.owner in (None, within):
        return Label(variable.bare_name, variable.bare_name)
    return Label(variable.name, f"{variable.owner}: {variable.bare_name}")


def cell(variable: Variable, position: float | None) -> Written | None:
    return (
        None
        if position is None
        else Written(variable.shown(position), spelt(variable, variable.shown(position)))
    )


def axis(variable: Variable) -> Axis:
    """For the values that `Variable.shown` gives."""
    if variable.value is None:
        return Axis(f"{variable.name} (× the stated values)")
    if variable.is_percentage and not variable.unit.factors:
        return Axis(f"{variable.name} (%)", "percent")
    return Axis(f"{variable.name} ({variable.unit})" if variable.unit.factors else variable.name)


def described(variable: Variable) -> dict[str, Any]:
    is_series = variable.value is None
    return {
        "base": variable.shown(variable.rest),
        "unit": "" if is_series else str(variable.unit),
        "scale_factor": is_series,
    }
