"""Where a figure comes from: any value as a tree, down to the inputs."""

from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.errors import CaseError, Refusal, refuse
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.dependence import named_parts
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition
from lcc_engine.model.graph.slots import relevant, shown_unit
from lcc_engine.model.queries import find, knows, split_alternative
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart, Plot, Series
from lcc_engine.results.formats import listing, money, probability
from lcc_engine.results.presentation import Branch
from lcc_engine.results.tables import Cell, Column, Shown, Table

_MOST_LINES = 400
_MOST_PARTS = 40


class ExplanationPresentation(CasePresentation):
    """One value, and what it is made of.

    Attributes:
        value: A number, or an array from year 0; for a value of every item or task, a dict of those.
        unit: Its unit, empty for a plain number.
        formula: The formula that gives it, or None for a stated value.
        depends_on: The names that it is computed from.
    """

    def __init__(
        self, model: Model, name: str, unit: str | None = None, depth: int | None = None
    ) -> None:
        super().__init__(model)
        self.alternatives = []
        model, name = split_alternative(model, name)
        candidates = [model.first, *model.alternatives.values()]
        self._alternative = next((each for each in candidates if knows(each, name)), model.first)
        self._others = [other for other in model.alternatives if other != self._alternative.name]
        self._graph, self._depth = self._alternative.graph, depth
        self._root = find(self._alternative, name)
        self._refuse_if_undefined()
        self._values, self.unit = self._converted(self._root.node, unit)
        self.value: Any = self._shaped(self._root.node, self._values)
        self.formula: str | None = self._root.formula
        self.depends_on: list[str] = [each.name for each in self._parts(self._root)]

    def _refuse_if_undefined(self) -> None:
        """A value that is undefined in some years only, such as those without a fleet, shows gaps."""
        node = self._root.node
        values = self._graph.evaluate(node)
        if (
            values.size
            and not np.isfinite(values).any()
            and (refusal := undefined(self._graph, node, self._graph.evaluate))
        ):
            raise CaseError(
                [(self._root.entry or self._graph.root).refused(self._root.name, refusal)]
            )

    def _converted(self, node: Node, wanted: str | None = None) -> tuple[Array, str]:
        values, own = self._graph.evaluate(node)[0], shown_unit(node.unit)
        if wanted is None:
            return values / own.scale, str(own)
        try:
            written = read_unit(wanted, self._alternative.units)
        except Refusal as refusal:
            raise refuse(f"--unit {refusal.cause}", refusal.remedy) from None
        if not written.unit.matches(node.unit):
            raise refuse(
                f"{self._root.name} is {own.describe()}, which cannot be shown in {wanted}",
                "Choose a unit of the same kind.",
            )
        for code, power in written.currencies:
            values = (
                values
                / self._graph.evaluate(self._alternative.scope.exchange_rate(code))[0] ** power
            )
        return values / (written.unit.scale * written.multiplier), wanted

    @staticmethod
    def _shaped(node: Node, values: Array) -> Any:
        def one(row: Array) -> Any:
            return np.where(np.isfinite(row), row + 0.0, np.nan) if len(row) > 1 else float(row[0])

        if node.rows is None:
            return one(values[0])
        rows = np.broadcast_to(values, (len(node.rows.names), values.shape[1]))
        return {name: one(row) for name, row in zip(node.rows.names, rows, strict=True)}

    def _parts(self, definition: Definition) -> list[Definition]:
        """The nearest named values under a value."""
        return named_parts(self._graph, definition)

    @property
    def finding(self) -> str:
        where = f" in {self._alternative.name}" if self._others else ""
        return f"{self._root.name}{where} is {self._summary(self._root, self._values, self.unit)}."

    @property
    def conventions(self) -> list[str]:
        return (
            [f"This is {self._alternative.name}; --alternative chooses {listing(self._others)}."]
            if self._others
            else []
        )

    def _summary(self, definition: Definition, values: Array, unit: str) -> str:
        node, currency = definition.node, self._alternative.units.currency

        def spelt(value: float) -> str:
            if not np.isfinite(value):
                return "undefined"
            return (
                money(value)
                if unit == currency and abs(value) >= 1000
                else number(value)
                if unit
                else probability(value)
            )

        if (
            unit == currency
            and node in self._alternative.timeline.own_present_values
            and self._alternative.has_costs
        ):
            present = self._graph.evaluate.number(self._alternative.timeline.present_value(node))
            return f"{spelt(values.sum())} {unit} in all, {spelt(present)} {unit} at present value"
        if not values.size:
            return "empty"
        suffix = f" {unit}" if unit else ""
        if node.rows is None and values.size == 1:
            return f"{spelt(values.item())}{suffix}"
        runs = [
            (text, [year for year, _ in run])
            for text, run in groupby(enumerate(map(spelt, values[0])), lambda pair: pair[1])
        ]
        if node.rows is None and len(runs) <= 3:
            spans = [
                f"year {years[0]}" if len(years) == 1 else f"years {years[0]}-{years[-1]}"
                for _, years in runs
            ]
            return ", ".join(
                f"{text}{suffix} in {span}" for (text, _), span in zip(runs, spans, strict=True)
            )
        values = relevant(node, values[None])[0]
        finite = values[np.isfinite(values)] if np.isfinite(values).any() else values
        low, high = spelt(finite.min()), spelt(finite.max())
        axes = [
            *([node.rows.table[:-1]] if node.rows else []),
            *(["year"] if values.shape[1] > 1 else []),
        ]
        gaps = "" if np.isfinite(values).all() else ", where it is defined"
        if low == high:
            return f"{low}{suffix} for every {' and '.join(axes)}{gaps}"
        return f"{low} to {high}{suffix}, by {' and '.join(axes)}{gaps}"

    @cached_property
    def _walk(self) -> list[tuple[int, Definition, bool]]:
        """Each value at its depth in the tree, and whether this is its first appearance."""
        lines, seen, stack = [], set[Definition](), [(0, self._root)]
        while stack:
            depth, definition = stack.pop()
            lines.append((depth, definition, definition not in seen))
            if definition not in seen and (self._depth is None or depth < self._depth):
                seen.add(definition)
                stack += [(depth + 1, part) for part in reversed(self._parts(definition))]
        return lines

    def tree(self) -> list[Branch]:
        branches = []
        for depth, definition, first in self._walk[:_MOST_LINES]:
            values, unit = self._converted(
                definition.node, self.unit if definition is self._root and self.unit else None
            )
            if (
                definition.node.unit.simplified() is self._alternative.units.percent
                and definition is not self._root
            ):
                values, unit = values * 100, "%"
            text = f"{definition.name}: {self._summary(definition, values, unit)}"
            repeated = not first and self._parts(definition)
            branches.append(
                Branch(
                    depth,
                    text + (" (see above)" if repeated else ""),
                    self._notes(definition) if first else (),
                )
            )
        if len(self._walk) > _MOST_LINES:
            branches.append(
                Branch(
                    0,
                    f"{len(self._walk) - _MOST_LINES:,} more lines: explain one branch, or limit --depth.",
                )
            )
        return branches

    def _notes(self, definition: Definition) -> tuple[str, ...]:
        location = str(definition.entry.place) if definition.entry else None
        details = [
            definition.label,
            self._range(definition),
            definition.source and f"source: {definition.source}",
            location,
        ]
        formula = definition.formula and f"= {' '.join(definition.formula.lstrip('=').split())}"
        return tuple(
            note
            for note in (formula, self._terms(definition), "; ".join(filter(None, details)))
            if note
        )

    def _terms(self, definition: Definition) -> str:
        """How a cost leaf gets from its stated amount to its yearly values."""
        element = self._alternative.costs.elements.get(definition.path)
        if not element or not definition.stated:
            return ""
        keys = ("year", "years", "every", "timing", "fixed_price", "investment")
        terms = [
            f"{key} = {str(element.keys[key].entry.plain()).lower()}"
            for key in keys
            if key in element.keys
        ]
        if not definition.formula and not definition.stated.yearly:
            terms.insert(
                0, f"amount = {number(self._graph.evaluate.number(definition.stated), 12)}"
            )
        return ", ".join(terms)

    def _range(self, definition: Definition) -> str | None:
        if not (definition.uncertainty and definition.entry):
            return None
        stated = [
            f"{key} {entry.plain()}"
            for key, entry in definition.entry.table.items()
            if key in ("low", "high", "sd")
        ]
        return f"{definition.uncertainty.distribution}, {', '.join(stated)}"

    def _describe(self, definition: Definition) -> dict[str, Any]:
        values, unit = self._converted(definition.node)
        place = definition.entry.place if definition.entry else None
        return {
            "value": self._shaped(definition.node, values),
            "unit": unit,
            "formula": definition.formula,
            "depends_on": [each.name for each in self._parts(definition)],
            "label": definition.label,
            "source": definition.source,
            "file": place and place.source.name,
            "line": place and place.line,
            "cell": (place and place.cell) or None,
        }

    def data(self) -> dict[str, Any]:
        below = {
            definition.name: self._describe(definition)
            for _, definition, first in self._walk[1:]
            if first
        }
        own = self._describe(self._root) | {"value": self.value, "unit": self.unit}
        return {
            "name": self._root.name,
            "alternative": self._alternative.name,
            **own,
            "values": below,
        }

    def charts(self) -> list[Chart]:
        node, values = self._root.node, self._values
        names = node.rows.names if node.rows else (self._root.name,)
        values, axis = (
            np.broadcast_to(values, (len(names), values.shape[1])),
            Axis(self.unit or "Value", "from_zero"),
        )
        largest = sorted(np.argsort(-np.abs(np.nan_to_num(values)).sum(axis=1))[:10].tolist())
        if values.shape[1] == 1:
            return [
                Bars(
                    "value",
                    self._root.name,
                    axis,
                    [names[row] for row in largest],
                    [BarSet("Value", values[largest, 0])],
                )
            ]
        years = [self._alternative.timeline.label(year) for year in range(values.shape[1])]
        return [
            Plot(
                "value",
                self._root.name,
                Axis("Year", "year"),
                axis,
                [Series(names[row], years, values[row]) for row in largest],
            )
        ]

    def tables(self) -> list[Table]:
        node, values = self._root.node, self._values
        names = node.rows.names if node.rows else (self._root.name,)
        values = np.broadcast_to(values, (len(names), values.shape[1]))
        cells: list[list[Cell]] = np.where(
            np.isfinite(values), values.astype(object), None
        ).tolist()  # type: ignore[call-overload]
        title = f"{self._root.name} ({self.unit})" if self.unit else self._root.name
        if values.shape[1] == 1:
            rows = [[name, *row] for name, row in zip(names, cells, strict=True)]
            shown: Shown = "always" if node.rows and len(names) <= _MOST_PARTS else "never"
            return [Table("value", title, [Column("Name"), Column("Value", "number")], rows, shown)]
        label = self._alternative.timeline.label
        rows = [[label(year), *(row[year] for row in cells)] for year in range(values.shape[1])]
        columns = [
            Column("Year"),
            *(Column(name if node.rows else "Value", "number") for name in names),
        ]
        return [
            Table("value", title, columns, rows, "always" if len(names) <= _MOST_PARTS else "never")
        ]
