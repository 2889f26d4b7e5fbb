"""What an entry says, whatever its unit or spelling, so that a restatement is not taken for a change."""

import math
from functools import lru_cache

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Kind
from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Evaluation, constant
from lcc_engine.formula.parser import parse
from lcc_engine.formula.syntax import Call, Chain, Expression, Name, Number, Prefix, names_in
from lcc_engine.formula.unit_text import WrittenUnit, read_measure, read_unit
from lcc_engine.formula.units import Powers, Unit
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.fitted_lives import Fitted
from lcc_engine.model.graph.slots import conform
from lcc_engine.model.graph.values import is_formula
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import count

# Only the rounding of a unit conversion. A thousandth of a cent in a million is still a change.
ROUNDING = 1e-12

_EXPRESSIONS = {"requirements", "subject_to", "maximise", "minimise", "structure", "fault_tree"}
_WORDS = {"currency", "life", "repair", "repair_time", "standby", "method", "scoring"}


def same(one: object, other: object) -> bool:
    """Whether two meanings are equal."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=ROUNDING)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(same, one, other))
    return one == other


def formulas_in(entry: Entry | None) -> list[str]:
    if entry is None or not isinstance(entry.content, dict | list):
        return [entry.content] if entry and is_formula(entry) else []
    return [
        text
        for part in (entry.table.values() if entry.is_table else entry.content)
        for text in formulas_in(part)
    ]


def names_used(entry: Entry | None) -> list[Path]:
    names: list[Path] = []
    for text in formulas_in(entry):
        try:
            names += [name.path for name in names_in(parse(text))]
        except Refusal:
            continue  # an attribute that nothing uses is never compiled
    return names


class Reading:
    """Reads entries by the units and the calendar of one alternative. Raises a `Refusal` where they do not fit it."""

    def __init__(self, alternative: Alternative, kind: Kind, clocked: bool) -> None:
        self._units, self._timeline = alternative.units, alternative.timeline
        self._kind, self._clocked = kind, clocked

    def value(self, entry: Entry, unit: str = "") -> object:
        unit = self._unit(entry, unit)
        if inner := entry.get("value"):
            return self.value(inner, unit)
        if series := entry.get("by_year"):
            years = {
                year: each
                for key, each in series.table.items()
                for year in self._timeline.year_list(key)
            }
            # A cost given by year ignores the years of its group, and a list does not.
            return self._kind == "amount", *(
                (year, self.value(years[year], unit)) for year in sorted(years)
            )
        if isinstance(entry.content, list):
            return False, *(
                (year, self.value(each, unit)) for year, each in enumerate(entry.content, 1)
            )
        return self._single(entry, unit)

    def spread(self, entry: Entry) -> object:
        unit = self._unit(entry, "")
        ends = [
            (key, self.value(end, unit)) for key in ("low", "high", "sd") if (end := entry.get(key))
        ]
        return law.content if (law := entry.get("distribution")) else "triangular", *ends

    def setting(self, entry: Entry, key: str) -> object:
        if key in ("year", "years") and not formulas_in(entry):
            return {
                year for each in entry.elements for year in self._timeline.year_list(each.content)
            }
        if key in _EXPRESSIONS:
            return tuple(self._expression(parse(str(each.content))) for each in entry.elements)
        if entry.is_table:
            return tuple(
                (name, self.setting(entry.table[name], name)) for name in sorted(entry.table)
            )
        if isinstance(entry.content, list):
            return tuple(self.setting(each, key) for each in entry.content)
        if key in ("rate", "probability", "usage_ratios"):
            return self.value(entry)
        return str(entry.content).strip().lower() if key in _WORDS else entry.content

    @staticmethod
    def _unit(entry: Entry, otherwise: str) -> str:
        return str(unit.content) if (unit := entry.get("unit")) else otherwise

    def _single(self, entry: Entry, unit: str) -> object:
        content = entry.content
        if is_formula(entry):
            expression = parse(content)
            if isinstance(expression, Number):
                return self._quantity(
                    expression.value, read_unit(expression.unit or unit, self._units), self._kind
                )
            return self._expression(expression), self._quantity(1, read_unit(unit, self._units))
        if isinstance(content, str):
            if content.strip().isalpha():
                return content.strip().lower()
            amount, written, _ = read_measure(content, self._units, unit)
        elif isinstance(content, tuple):
            amount, written = content[0], read_unit(content[1] or unit, self._units)
        elif isinstance(content, int | float):
            amount, written = content, read_unit(unit, self._units)
        else:
            return entry.plain()
        return self._quantity(amount, written, self._kind)

    def _quantity(self, amount: float, written: WrittenUnit, kind: Kind = "any") -> object:
        if not amount:
            return 0.0
        scale, dimension = _conformed(written.unit, kind)
        size = amount * written.multiplier * scale
        if kind == "exchange":
            return size
        return size, dimension, written.currencies, self._clocked and written.unit.calendar_power

    def _expression(self, expression: Expression) -> object:
        match expression:
            case Number(value=amount, unit=unit):
                return self._quantity(amount, read_unit(unit, self._units))
            case Name(path=path):
                return path
            case Prefix(operator=operator, operand=operand):
                return (operator,), self._expression(operand)
            case Call(function=function, arguments=arguments):
                return function, *map(self._expression, arguments)
            case Chain(operators=operators, operands=operands):
                return operators, *map(self._expression, operands)


@lru_cache(maxsize=1024)
def _conformed(unit: Unit, kind: Kind) -> tuple[float, Powers]:
    """One of this unit as its slot takes it: to a cost, 1 EUR/month is 12 EUR."""
    node = conform(constant(unit.scale, unit), "any" if kind == "exchange" else kind, bare=True)
    return Evaluation(named={}).number(node), node.unit.dimension


def named_content(alternative: Alternative, entry: Entry, path: Path) -> tuple[object, str] | None:
    """What a failure log, a table of actuals or a fault tree file holds, and a summary. None if none is named."""
    if path[0] == "items":
        items = alternative.items
        is_read = (entry.get("file") or entry).file() in alternative.scope.files
        fitted = items.fitted.of(entry, items.law(path[1])) if is_read else None
        return _log(alternative, fitted) if fitted else None
    if path[0] == "budget":
        return _actuals(entry)
    if entry.file() not in alternative.scope.files:
        return None
    from lcc_engine.case.fault_trees.open_psa import read_open_psa

    tree = read_open_psa(entry.file())
    summary = f"{entry.content}: {count(len(tree.gates), 'gate')}, {count(len(tree.probabilities), 'event')}"
    return (tree.top, tree.gates, tree.probabilities), summary


def _log(alternative: Alternative, fitted: Fitted) -> tuple[object, str]:
    data, written = fitted.fit.data, read_unit(fitted.unit, alternative.units)
    ages = (
        np.column_stack([data.lower, data.upper, data.entry])
        * written.multiplier
        * written.unit.scale
    )
    records, positions = np.unique(ages, axis=0, return_inverse=True)
    counts = np.bincount(positions.ravel(), data.count)
    parameters = ", ".join(
        f"{name} {number(value, 4)}{f' {fitted.unit}' * (name != 'shape')}"
        for name, value in fitted.fit.parameters.items()
    )
    return (
        (written.unit.dimension, written.unit.clock, *records.ravel().tolist(), *counts.tolist()),
        f"{fitted.name}: {data.failures:,} of {data.units:,} failed; {parameters}",
    )


def _actuals(entry: Entry) -> tuple[object, str]:
    from lcc_engine.case.logs.actuals import read_actuals
    from lcc_engine.case.table_entries import table_reference

    file, sheet = table_reference(entry)
    try:
        actuals, _ = read_actuals(file, sheet)
    except CaseError:
        # No cost depends on it, so it need not stop the comparison.
        return None, f"{file.name}: cannot be read"
    rows = sorted(
        (
            each.year,
            *(field.text if field else "" for field in (each.element, each.fund)),
            each.unit,
            each.amount,
        )
        for each in actuals
    )
    return tuple(rows), f"{file.name}: {count(len(rows), 'amount')} to year {rows[-1][0]}"
