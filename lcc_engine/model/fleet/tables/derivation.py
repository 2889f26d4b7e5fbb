"""Applies a book of equations to the rows of a table."""

from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Any, NamedTuple

from lcc_engine.errors import Refusal
from lcc_engine.formula.functions import Function
from lcc_engine.formula.names import Path, split_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.equations.book import Book, Equation
from lcc_engine.model.fleet.tables.table import Table
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition

# The keys with which a count comes from a numerical solution, which can fail to converge.
_SOLVED_KEYS = {"life", "data", "replace_at", "inspect_every", "examine_first"}


class RowFormula(NamedTuple):
    """An equation, with its terms written out for some rows."""

    equation: Equation
    text: str


class Derivation:
    """Gives the formula of each derived attribute for a row, and builds it.

    Args:
        table: The rows.
        book: Their equations.
        subject: Makes the subject of an equation for a row.
        functions: The engine's own functions that the equations call.
        reserved: Derived attributes that a case may not state. Any other gives way to an
            attribute of the user's own, so that a new equation never breaks a stored case.

    Attributes:
        equations: Those of each derived attribute.
    """

    def __init__(
        self,
        table: Table,
        book: Book[Any],
        subject: Callable[[str], object],
        functions: Mapping[str, Function],
        reserved: Collection[str],
    ) -> None:
        self.reserved = reserved
        self._table = table
        self._book = book
        self._subject = cache(subject)
        self._functions = functions
        self.equations: dict[str, list[Equation]] = {}
        for key, slot in table.slots.items():
            if slot.default and slot.default.startswith("="):
                default = Equation(f"{table.name}.{key}", slot.default[1:], "", unit="derived")
                self.equations[key] = [default]
        for name in book.values:
            _, key = split_name(name)
            if key in reserved or key in table.slots or key not in table.stated:
                self.equations[key] = book.equations[name]

    def formula(self, attribute: str, row: str) -> RowFormula:
        """The formula of a derived attribute. Raises `Missing` if no equation applies."""
        first = self.equations[attribute][0]
        if first.name not in self._book.equations:
            return RowFormula(first, first.formula)
        subject = self._subject(row)
        equation = self._book.choose(first.name, subject)
        if equation is None:
            self._table.lacks(row, attribute)
        return RowFormula(equation, self._book.formula_of(equation, subject))

    def write(self, formula: str, row: str) -> str:
        """Any formula, with the book's terms written out for a row."""
        return self._book.write(formula, self._subject(row))

    def build(
        self, formula: RowFormula, own: Callable[[str], Node], own_part: Callable[[Node], Node]
    ) -> Definition:
        """The value of a formula for some rows.

        Args:
            formula: With its terms written out for those rows.
            own: Gives their own cell or column, by its key.
            own_part: Gives their part of a value from outside the table that has all its rows.
        """
        table = self._table

        def resolve(path: Path) -> Node:
            if len(path) == 2 and path[0] == table.name:
                return own(path[1])
            node = table.graph.node(*path)
            return own_part(node) if node.rows is table.rows else node

        equation, text = formula
        definition = table.scope.derive_by(equation, text, resolve, self._functions)
        definition.node = self._across_years(equation, definition.node)
        return definition

    def _across_years(self, equation: Equation, node: Node) -> Node:
        table = self._table
        if equation.years == "mean":
            return table.fleet.typical(node)
        if equation.years == "constant" and node.yearly:
            cause = "changes by year, as the use or the life does"
            raise Refusal(cause, "Give replace_at on the clock of the life.")
        if equation.years == "in service":
            node = table.fleet.in_service(node)
            is_solved = table.name == "items" and table.mentioned.keys() & _SOLVED_KEYS
            if is_solved and undefined(table.graph, node, table.graph.evaluate):
                remedy = "Check the life's parameters and their units."
                raise Refusal("cannot be computed accurately", remedy)
        return node
