"""Multiplies a stated value by a factor, in whatever form the value is written."""

import math
import re
from dataclasses import replace
from typing import Any

from lcc_engine.case.cost_ranges import factor_keys, is_percentage
from lcc_engine.case.entries import Entry, Place, Source
from lcc_engine.case.marks import MARKS, WHOLE, mark
from lcc_engine.case.schema import COST_KEYS, LATER_COST_KEYS
from lcc_engine.errors import Refusal
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.numerics.tolerances import close, nearest_whole

# The keys of a long form or a cost leaf that hold none of its figures.
_KEPT = {"unit", "distribution", *MARKS, *COST_KEYS, *LATER_COST_KEYS}
_LARGEST_EXACT_INTEGER = 2**53


def read_factor(content: Any) -> float:
    """The factor that an override gives: a number such as `1.1`, or a percentage."""
    factor = math.nan
    if type(content) in (int, float) and content < _LARGEST_EXACT_INTEGER:
        factor = float(content)
    # "+10 %" is meant as 110 %, but would be read as a tenth.
    elif isinstance(content, str) and not content.lstrip().startswith("+"):
        try:
            number, unit, ambiguity = read_quantity(content)
        except QuantityError:
            pass
        else:
            if unit in ("", "%") and not ambiguity:
                factor = number / 100 if unit else number
    if not factor >= 0:
        remedy = "Give a plain number of zero or more: 1.1 for a tenth more, 0.9 for a tenth less."
        raise Refusal(f"the factor is {content}", remedy)
    return factor


def written_quantity(number: float, unit: str) -> float | str:
    """A number and its unit, as a case file would state them."""
    figure = f"{number:.15g}"
    if not unit:
        return float(figure)
    # Exactly three decimals could be taken for thousands.
    if re.search(r"\.\d{3}$", figure):
        figure += "0"
    return f"{figure} {unit}"


class Multiplier:
    """Scales entries for one override.

    A scaled entry keeps its keys, so a value that alternatives share still takes one draw. Its
    source is a copy of its own that names the override.

    Attributes:
        warnings: Of numbers that could be read in two ways, which is not seen once they are scaled,
            and of whole values that had to be rounded.
    """

    def __init__(self, override: Source) -> None:
        self.warnings: list[Refusal] = []
        self._override = override
        self._sources: dict[Source, Source] = {}

    def times(self, entry: Entry, factor: float, subject: str, is_whole: bool = False) -> Entry:
        """A value with each of its figures multiplied, those of its range included.

        The figures of one that `is_whole`, or says so itself, are rounded as a search rounds them.
        """
        content = entry.content
        is_whole = is_whole or bool(mark(entry, WHOLE))
        if isinstance(content, dict):
            # A share of a cost is the same share of a larger one.
            shares = factor_keys(entry) if subject.startswith("costs.") and _is_money(entry) else {}
            content = {
                key: member
                if key in _KEPT or key in shares
                else self.times(member, factor, subject, is_whole and key != "sd")
                for key, member in content.items()
            }
        elif isinstance(content, list):
            content = [self.times(member, factor, subject, is_whole) for member in content]
        else:
            own_factor = self._rounding(content, factor, subject) if is_whole else factor
            content = self._figure(content, own_factor, subject)
        return Entry(content, self._place(entry.place, factor))

    def _rounding(self, content: Any, factor: float, subject: str) -> float:
        """The factor that takes a figure to the whole number nearest to its product."""
        try:
            number = content[0] if isinstance(content, tuple) else read_quantity(str(content))[0]
        except QuantityError:
            return factor
        rounded = float(nearest_whole(number * factor))
        if close(rounded, number * factor):
            return factor
        remedy = "To choose the number yourself, set it with =."
        self.warnings.append(Refusal(f"{subject} is whole, so it is rounded once scaled", remedy))
        return float(rounded / number)

    def _figure(self, content: Any, factor: float, subject: str) -> Any:
        if isinstance(content, tuple):
            cell: Any = content
            return cell._replace(number=float(f"{cell.number * factor:.15g}"))
        if type(content) is float or (type(content) is int and content < _LARGEST_EXACT_INTEGER):
            number = float(f"{content * factor:.15g}")
            return int(number) if type(content) is int and number.is_integer() else number
        if isinstance(content, str) and content.lstrip().startswith("="):
            return f"={factor:.15g} * ({content.strip()[1:]})"
        try:
            number, unit, ambiguity = read_quantity(str(content))
        except QuantityError:
            cause = f'{subject} is "{content}", which is no number to scale'
            raise Refusal(cause, "Give it a number, or set a new value with =.") from None
        if ambiguity:
            self.warnings.append(Refusal(f"{subject} could be read in two ways", ambiguity))
        return written_quantity(number * factor, unit)

    def _place(self, place: Place, factor: float) -> Place:
        source = place.source
        if source not in self._sources:
            name = f"{self._override.name} on {source.name}"
            self._sources[source] = replace(
                source, name=name, override=self._override.override, factors=dict(source.factors)
            )
        self._sources[source].factors[place.keys] = source.factors.get(place.keys, 1.0) * factor
        return Place(self._sources[source], place.keys)


def _is_money(value: Entry) -> bool:
    """Whether a value under `costs` is an amount, and not a rate such as an escalation."""
    figures = value.get("amount") or value.get("value") or value.get("by_year")
    return figures is not None and not any(map(is_percentage, [figures, *figures.table.values()]))
