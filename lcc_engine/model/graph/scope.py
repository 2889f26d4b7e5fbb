"""What every part of the compiler shares for one alternative, and the compiling of a formula."""

from collections.abc import Callable, Mapping
from pathlib import Path as FilePath
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.case.alternatives import Design
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Study
from lcc_engine.errors import Refusal
from lcc_engine.formula.builder import Builder, in_study_currency
from lcc_engine.formula.functions import FUNCTIONS, Function
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, Rows, constant
from lcc_engine.formula.parser import parse
from lcc_engine.formula.syntax import Expression, Name, names_in
from lcc_engine.formula.unit_text import WrittenUnit
from lcc_engine.formula.units import Unit, UnitSystem
from lcc_engine.model.graph.graph import Definition, Failed, Graph, Missing, at
from lcc_engine.model.graph.timeline import Timeline

Resolver = Callable[[Path], Node]


class Literal(NamedTuple):
    """How a constant of the graph was typed."""

    entry: Entry
    unit: str
    scale: float  # base units for each one typed


class Scope:
    def __init__(self, design: Design, units: UnitSystem) -> None:
        self.design, self.tree, self.units = design, design.tree, units
        self.study = design.settings.study or Study()
        self.graph = Graph(design.tree)
        self.timeline = Timeline(self.graph, self.study, units)
        self.fixed: list[Node] = []  # values that shape the graph, and so cannot vary between draws
        self.asked: set[Path] = set()  # the names in the user's own formulas
        self.literals: dict[Node, Literal] = {}
        self.files: list[FilePath] = []  # beside the case itself

    def exchange_rate(self, code: str) -> Node:
        return self.graph.node("study", "exchange", code)

    def fix(self, node: Node) -> float:
        self.fixed.append(node)
        return self.graph.evaluate.number(node)

    def is_zero(self, *path: str) -> bool:
        """Whether a value is absent or certainly zero, so that its unit does not matter."""
        if not self.tree.get(*path):
            return True
        definition = self.graph.define(path)
        return not (
            definition.uncertainty
            or definition.formula
            or self.graph.evaluate(definition.node).any()
        )

    def typed(
        self, values: ArrayLike, written: WrittenUnit, entry: Entry, rows: Rows | None = None
    ) -> Node:
        """Numbers as the user stated them, in base units and the study's currency."""
        unit, foreign = written.unit, dict(written.currencies)
        with np.errstate(over="ignore"):
            node = constant(np.multiply(values, written.multiplier * unit.scale), unit, rows)
        if np.isinf(node.options["value"]).any():
            raise Refusal("is too large to hold", "Check its exponent.")
        text = (
            str(unit).replace(self.units.currency or "", next(iter(foreign)), 1)
            if foreign
            else str(unit)
        )
        self.literals[node] = Literal(entry, text, unit.scale)
        return in_study_currency(node, written, self)

    def named_file(self, entry: Entry) -> FilePath:
        self.files.append(entry.file())
        return self.files[-1]

    def builder(self, entry: Entry) -> tuple[Builder, Expression]:
        """A builder for the user's formula, with every name in it resolved or reported."""
        with at(entry):
            expression = parse(entry.content)
        names: dict[Path, Node] = {}
        failures: list[Exception] = []
        for name in names_in(expression):
            self.asked.add(name.path)
            try:
                names[name.path] = self.graph.node(*name.path)
            except Refusal as refusal:
                refusal.span, refusal.remedy = (
                    name.span,
                    self._remedy(entry.content, name) or refusal.remedy,
                )
                self.graph.report(entry, refusal)
                failures.insert(0, Failed())
            except (Failed, Missing) as failure:
                failures.append(failure)
        if failures:
            raise failures[0]
        return Builder(self, names, lambda doubt: self.graph.warn(entry, doubt)), expression

    def _remedy(self, text: str, name: Name) -> str:
        if self.graph.rule(name.path):
            return ""
        if name.path[-1] in self.units.spellings and text[: name.span[0]].rstrip().endswith("/"):
            return f"A compound unit goes in brackets: 15 [{self.units.money}/{name.path[-1]}]."
        return ""

    def formula(self, entry: Entry) -> Node:
        builder, expression = self.builder(entry)
        with at(entry):
            return builder.build(expression)

    def derive(
        self,
        text: str,
        unit: Unit | None = None,
        resolve: Resolver | None = None,
        functions: Mapping[str, Function] | None = None,
    ) -> Definition:
        """One of the engine's own values, written in the formula language so that it explains itself."""
        expression = parse(text)
        paths = [name.path for name in names_in(expression)]
        names = {path: resolve(path) if resolve else self.graph.node(*path) for path in paths}
        node = Builder(self, names, lambda _: None, FUNCTIONS | dict(functions or {})).build(
            expression
        )
        if unit and node.unit is not unit:
            node = node.but(unit=unit)
        return Definition(node, f"={text}")

    def declare_derived(
        self, name: str, text: str | Callable[[], str], unit: Unit | None = None
    ) -> None:
        self.graph.declare(
            tuple(name.split(".")),
            lambda: self.derive(text if isinstance(text, str) else text(), unit),
        )

    def lacks(self, section: str, key: str, example: str) -> NoReturn:
        entry = self.tree.section(section)
        raise Missing(
            entry.problem(
                f"[{section}] has no {key}", f"Add it under [{section}]: {key} = {example}."
            )
        )
