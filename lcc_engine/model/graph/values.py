"""Compiles a value in any of its forms: number, quantity, formula, list, by year, long or uncertain."""

import math

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import LongForm, Slot
from lcc_engine.case.validation import validated
from lcc_engine.errors import Problem, Refusal, suggest
from lcc_engine.formula import operations
from lcc_engine.formula.builder import in_study_currency
from lcc_engine.formula.functions import matching
from lcc_engine.formula.nodes import Node, Trait, apply, constant, given
from lcc_engine.formula.unit_text import read_measure, read_unit
from lcc_engine.formula.units import Unit
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Failed, Placed, Uncertainty, at
from lcc_engine.model.graph.scope import Literal, Scope
from lcc_engine.model.graph.slots import bounds_of, conform, relevant, spell
from lcc_engine.model.graph.timeline import spell_years
from lcc_engine.numerics.arrays import Array

OWN_VALUE = Slot(years="some")
# More than this in one series is most likely the same slip over again.
_MOST_BAD_YEARS = 3
_PARAMETERS = {
    "triangular": ("low", "high"),
    "uniform": ("low", "high"),
    "pert": ("low", "high"),
    "normal": ("sd",),
    "lognormal": ("sd",),
}


def is_formula(entry: Entry) -> bool:
    return isinstance(entry.content, str) and entry.content.lstrip().startswith("=")


def by_year_table(entry: Entry | None) -> Entry | None:
    """The years that a value names, whether or not a long form wraps them."""
    while entry and "value" in entry.table:
        entry = entry.table["value"]
    return entry.get("by_year") if entry else None


def compile_value(scope: Scope, entry: Entry, slot: Slot = OWN_VALUE) -> Definition:
    """A value that the user stated, checked against its slot."""
    if slot.words and isinstance(entry.content, str) and entry.content.strip().isalpha():
        return _word(scope, entry, dict(slot.words))
    form = _long_form(scope, entry) if entry.is_table else None
    reader = _Reader(scope, slot, (form and form.unit) or "")
    node = reader.value(entry)
    if node.operation is not given or node in scope.graph.named:
        node = node.but()
    core = entry.get("value") or entry
    definition = Definition(
        node, core.content.strip() if is_formula(core) else None, entry, node, slot
    )
    if form:
        definition.label, definition.source = form.label, form.source
        with at(entry):
            definition.uncertainty = reader.uncertainty(entry, form, node)
    return definition


def _word(scope: Scope, entry: Entry, words: dict[str, float]) -> Definition:
    if (word := entry.content.strip().lower()) not in words:
        raise Placed(
            Refusal(
                f"is {entry.content}, which is not a known word",
                suggest(word, words, f"Write {', '.join(words)}, or a share."),
            ),
            entry,
        )
    return Definition(constant(words[word], scope.units.plain), entry=entry, label=word)


def _long_form(scope: Scope, entry: Entry) -> LongForm:
    problems: list[Problem] = []
    form = validated(LongForm, Entry(dict(entry.table), entry.place), scope.graph.current, problems)
    scope.graph.problems += problems
    if problems:
        raise Failed
    return form


class _Reader:
    def __init__(self, scope: Scope, slot: Slot, default_unit: str) -> None:
        self.scope, self.slot, self.default_unit = scope, slot, default_unit
        self.graph, self.units = scope.graph, scope.units

    def value(self, entry: Entry, checked: bool = True) -> Node:
        with at(entry):
            if entry.is_table:
                if ("value" in entry.table) == ("by_year" in entry.table):
                    raise Refusal(
                        "needs either value or by_year",
                        'Write { value = "70 EUR/h", ... }; an overlay replaces a value whole.',
                    )
                if inner := entry.get("value"):
                    return self.value(inner, checked)
                node = self._by_year(entry.table["by_year"])
            elif isinstance(entry.content, list):
                node = self._list(entry)
            else:
                node = self._single(entry)
            if self.slot is not OWN_VALUE and checked:
                self._check(node, entry)
            return node

    def _single(self, entry: Entry) -> Node:
        with at(entry):
            return self._formula(entry) if is_formula(entry) else self._literal(entry)

    def _literal(self, entry: Entry) -> Node:
        content = entry.content
        if isinstance(content, str):
            number, written, reading = read_measure(content, self.units, self.default_unit)
            if reading:
                self.graph.warn(entry, Refusal("could be read in two ways", reading))
        elif isinstance(content, tuple):
            number, written = content[0], read_unit(content[1] or self.default_unit, self.units)
        elif isinstance(content, int | float):
            if abs(content) > 1e308 or not math.isfinite(content):
                raise Refusal("is not a finite number", "Give it a number.")
            if isinstance(content, bool) and self.slot is not OWN_VALUE:
                raise Refusal("is true or false, not a number", "Give it a number.")
            number, written = float(content), read_unit(self.default_unit, self.units)
        else:
            raise Refusal(
                "is not a number, a quantity or a formula",
                'Write it like 24, "2000 h" or "=a * b".',
            )
        if self.default_unit and not written.unit.matches(
            stated := read_unit(self.default_unit, self.units).unit
        ):
            raise Refusal(
                f"is in {written.unit.describe()}, but its unit is given as {stated}",
                "Keep one of them.",
            )
        if number == 0 and not written.unit.factors:
            written = written._replace(unit=self.units.free)
        node = conform(self.scope.typed(number, written, entry), self.slot.kind, bare=True)
        if self.slot.kind == "rate" and number:
            self._check_rate(node, entry)
        return node

    def _formula(self, entry: Entry) -> Node:
        builder, expression = self.scope.builder(entry)
        node = builder.build(expression)
        if self.default_unit:
            written = read_unit(self.default_unit, self.units)
            if written.unit.dimension and not node.unit.dimension:
                node = apply(
                    operations.multiply,
                    written.unit,
                    node,
                    constant(written.multiplier * written.unit.scale, written.unit),
                )
                node = in_study_currency(node, written, self.scope)
            matching([constant(0, written.unit), node], "has two units:")
        try:
            return conform(node, self.slot.kind, bare=False)
        except Refusal as refusal:
            culprit = builder.culprit(node)
            refusal.span, refusal.mark = builder.spans[culprit], culprit.unit.describe()
            raise

    def _list(self, entry: Entry) -> Node:
        years = self.scope.timeline.years
        if len(entry.content) != years:
            remedy = "Give one value for each of years 1 to N, or choose years: { by_year = { 0 = ..., 3 = ... } }."
            raise Refusal(
                f"lists {len(entry.content)} values, but the study has {years} years", remedy
            )
        return self._series([([year], each) for year, each in enumerate(entry.content, 1)], entry)

    def _by_year(self, table: Entry) -> Node:
        timeline = self.scope.timeline
        if not table.table:
            raise Refusal("has no years in by_year", 'Write by_year = { 1 = 4, "2-" = 10 }.')
        pieces, seen, failures = [], set[int](), list[Exception]()
        for key, each in table.table.items():
            years: list[int] = []
            with self.graph.carrying_on(failures), at(each):
                years = timeline.year_list(key)
                if repeated := sorted(seen.intersection(years)):
                    raise Refusal(
                        f"names year {spell_years(repeated)} twice", "Give each year one value."
                    )
            seen.update(years)
            pieces.append((years, each))
        if failures:
            self._each([each for _, each in pieces])
            raise failures[0]
        gaps = [year for year in range(1, timeline.years + 1) if year not in seen]
        if gaps and self.slot.years == "all":
            remedy = f'Cover every year from 1 to {timeline.years}, zeros included; "3-" runs to the last year.'
            raise Refusal(f"leaves out year {spell_years(gaps)}", remedy)
        node = self._series(pieces, table)
        node.traits |= (Trait.YEAR_ZERO if 0 in seen else 0) | (Trait.GAPS if gaps else 0)
        return node

    def _each(self, entries: list[Entry]) -> list[Node]:
        nodes, failures = [], list[Exception]()
        for entry in entries:
            with self.graph.carrying_on(failures):
                nodes.append(self._single(entry))
            if len(failures) == _MOST_BAD_YEARS:
                break
        if failures:
            raise failures[0]
        return nodes

    def _series(self, pieces: list[tuple[list[int], Entry]], entry: Entry) -> Node:
        timeline = self.scope.timeline
        nodes = self._each([each for _, each in pieces])
        unit = matching(nodes, "mixes")
        if self.slot.kind == "rate":
            # Each literal has been checked for a missing per cent sign already.
            unit = self.units.percent if all(not node.arguments for node in nodes) else unit
        fixed, terms = np.zeros(timeline.years + 1), []
        for (years, _), node in zip(pieces, nodes, strict=True):
            # A bare number in a cost has only been given its currency.
            typed = node.arguments[0] if node.operation is operations.same else node
            if typed in self.scope.literals and not {node, typed} & self.graph.named.keys():
                fixed[years] = typed.options["value"].item()
            else:
                terms.append(apply(operations.within, unit, node, timeline.mask(tuple(years))))
        series = constant(fixed, unit)
        if len(terms) < len(nodes):
            self.scope.literals[series] = Literal(entry, str(unit), unit.scale)
        series = apply(operations.add, unit, series, *terms) if terms else series
        series.traits &= Trait.COSTS
        return series

    def _check(self, node: Node, entry: Entry) -> None:
        slot = self.slot
        if node.rows is not None:
            raise Refusal(
                f"has a value for each of the {node.rows.table}",
                "Add them up with sum(...), or name one.",
            )
        if slot.kind == "amount":
            return
        if slot.years == "constant" and node.yearly:
            raise Refusal(
                "varies by year, but must be one value",
                "Give one value, or reduce it with total, peak or pv.",
            )
        if slot.years == "all" and node.traits & Trait.GAPS:
            doubt = "comes from a by_year table that leaves out some years, which count as zero"
            self.graph.warn(entry, Refusal(doubt, "Name every year in that table, zeros included."))
        values = self._values(node)
        bounds = bounds_of(slot, node.unit)
        if not (valid := bounds.holds(values)).all():
            year = f" in year {np.argwhere(~valid)[0][2] + 1}" if node.yearly else ""
            raise Refusal(
                f"is {spell(values[~valid][0], node.unit)}{year}, but must be {bounds.wording}",
                "Correct the value.",
            )
        if slot.kind == "rate":
            self._check_rate(node, entry)

    def _values(self, node: Node) -> Array:
        """The values in the years of service, which must be finite."""
        values = self.graph.evaluate(node)
        in_service = np.arange(values.shape[2]) > 0 if node.yearly else None
        if refusal := undefined(self.graph, node, self.graph.evaluate, in_service):
            raise refusal
        return values[..., 1:] if node.yearly else values

    def _check_rate(self, node: Node, entry: Entry) -> None:
        largest = float(np.abs(self._values(node)).max())
        if node.unit.has("percent") or largest < 0.5:
            return
        doubt = Refusal(
            f"is {largest:g}, which means {largest * 100:g} % a year",
            f'Write "{largest:g} %", or "{largest * 100:g} %" if that is meant.',
        )
        if largest >= 1:
            raise doubt
        self.graph.warn(entry, doubt)

    def uncertainty(self, entry: Entry, form: LongForm, node: Node) -> Uncertainty | None:
        stated: list[str] = [key for key in ("low", "high", "sd") if key in entry.table]
        if not stated and not form.distribution:
            return None
        distribution = form.distribution or "triangular"
        if tuple(stated) != _PARAMETERS[distribution]:
            remedy = 'Give low and high, or distribution = "normal" or "lognormal" with sd.'
            raise Refusal(
                f"has a {distribution} distribution, which takes {' and '.join(_PARAMETERS[distribution])}",
                remedy,
            )
        parameters = {key: self.value(entry.table[key], checked=key != "sd") for key in stated}
        unit = self._shared_unit(node, parameters, entry)
        node.unit = unit if node.unit.free else node.unit
        self._check_range(entry, distribution, node, parameters)
        return Uncertainty(distribution, **parameters)

    def _shared_unit(self, node: Node, parameters: dict[str, Node], entry: Entry) -> Unit:
        unit = node.unit
        for key, each in parameters.items():
            clocked = (
                self.slot.kind in ("interval", "frequency") and unit.shared_with(each.unit).mixed
            )
            if not unit.matches(each.unit) or clocked:
                cause = f"is in {unit.describe()}, but its {key} is in {each.unit.describe()}"
                raise Placed(
                    Refusal(cause, f"Write {key} in the unit of the value."), entry.table[key]
                )
            if each.yearly and not node.yearly:
                raise Placed(
                    Refusal(f"is one value, but its {key} varies by year", "Give both by year."),
                    entry.table[key],
                )
            unit = unit.shared_with(each.unit)
        return unit

    def _check_range(
        self, entry: Entry, distribution: str, node: Node, parameters: dict[str, Node]
    ) -> None:
        def anywhere(test: operations.Operation, left: Node, right: Node) -> bool:
            return bool(
                relevant(
                    node, self.graph.evaluate(apply(test, self.units.plain, left, right))
                ).any()
            )

        for each in (node, *parameters.values()):
            self._values(each)
        zero = constant(0, self.units.free)
        if "sd" in parameters:
            if anywhere(operations.less, parameters["sd"], zero):
                raise Refusal("has a negative sd", "Give a standard deviation of zero or more.")
            spread = apply(
                operations.choose, node.unit, parameters["sd"], node, constant(1, node.unit)
            )
            if distribution == "lognormal" and anywhere(operations.at_most, spread, zero):
                raise Refusal(
                    "is lognormal, so its value must be above zero",
                    "Correct it, or use a normal distribution.",
                )
        elif anywhere(operations.greater, parameters["low"], parameters["high"]):
            raise Refusal("has its low above its high", "Swap them.")
        elif anywhere(operations.less, node, parameters["low"]) or anywhere(
            operations.greater, node, parameters["high"]
        ):
            raise Refusal(
                "has a value outside its low and high", "Widen the range, or correct the value."
            )
