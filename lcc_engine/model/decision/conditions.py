"""Requirements: conditions that keep their two sides, so that a result can show the margin."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.errors import Refusal
from lcc_engine.formula.builder import COMPARISONS
from lcc_engine.formula.nodes import Node, Trait, apply
from lcc_engine.formula.syntax import Call, Chain, Expression, Prefix
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.numerics.arrays import Array


def everywhere(holds: Array, *, first_year: int) -> Array:
    """One if a condition holds in every year and for every row."""
    years = holds if holds.shape[2] == 1 else holds[..., first_year:]
    return np.asarray(np.min(years, axis=(1, 2), keepdims=True, initial=1.0))


@dataclass(frozen=True)
class Condition:
    """A requirement of the decision, or a limit of an allocation.

    Attributes:
        text: As the user wrote it.
        met: One if it holds everywhere, and else zero.
        holds: The same for each row and year.
        operator: Its sign, if it is a single comparison. Only then has it the fields below.
        actual: Its left side.
        limit: Its right side.
        subject: The text of its left side.
    """

    text: str
    met: Node
    holds: Node
    operator: str | None = None
    actual: Node | None = None
    limit: Node | None = None
    subject: str = ""


def compile_conditions(scope: Scope, section: str, key: str) -> list[Condition]:
    """The sound ones of a list of conditions, each named by its number in the list."""
    built: dict[Entry, Condition] = {}
    stated = scope.tree.get(section, key)
    for number, entry in enumerate(stated.elements if stated else [], 1):
        path = (section, key, str(number))
        scope.graph.declare(path, partial(_condition, scope, entry, built), entry)
        scope.graph.require(path)
    return list(built.values())


def compile_allocation(scope: Scope) -> list[Condition]:
    """The limits of `[allocation]`. Its objective becomes `allocation.objective`."""
    graph = scope.graph
    section = scope.tree.section("allocation")
    keys = [key for key in ("maximise", "minimise") if key in section.table]
    if section.table and len(keys) != 1:
        remedy = "Give it either maximise or minimise."
        graph.problems.append(section.problem("[allocation] needs one objective", remedy))
    if keys:
        key = keys[0]
        entry = section.table[key]
        graph.declare(("allocation", key), partial(_objective, scope, entry), entry)
        graph.declare(("allocation", "objective"), partial(scope.derive, f"allocation.{key}"))
        graph.require(("allocation", key))
    return compile_conditions(scope, "allocation", "subject_to")


def _objective(scope: Scope, entry: Entry) -> Definition:
    node = scope.formula(entry)
    if node.rows or node.yearly:
        raise Refusal("is not one number", "Reduce it with sum, total or pv.")
    return Definition(node.but(), f"={entry.content.strip().removeprefix('=')}", entry)


def _is_condition(expression: Expression) -> bool:
    match expression:
        case Chain(operators=(operator, *_)):
            return operator in (*COMPARISONS, "and", "or")
        case Prefix(operator=operator):
            return operator == "not"
        case Call(function=function):
            return function in ("and", "or", "if")
    return False


def _condition(scope: Scope, entry: Entry, built: dict[Entry, Condition]) -> Definition:
    builder, expression = scope.builder(entry)
    with at(entry):
        holds = builder.build(expression)
        met = _met(scope, expression, holds)
    text = entry.content.strip().removeprefix("=").strip()
    if isinstance(expression, Chain) and expression.operators[0] in COMPARISONS:
        actual, limit = holds.arguments
        subject = entry.content[slice(*expression.operands[0].span)]
        built[entry] = Condition(text, met, holds, expression.operators[0], actual, limit, subject)
    else:
        built[entry] = Condition(text, met, holds)
    return Definition(met, f"={text}", entry)


def _met(scope: Scope, expression: Expression, holds: Node) -> Node:
    """The one verdict on a condition that may vary by row and year."""
    graph = scope.graph
    is_verdict = _is_condition(expression) or np.isin(graph.evaluate(holds), (0, 1)).all()
    if holds.unit.dimension or not is_verdict:
        raise Refusal("is not a condition", 'Compare it with a limit: "system.mtbf >= 5000 h".')
    first_year = 0 if holds.traits & Trait.YEAR_ZERO else 1
    met = apply(everywhere, scope.units.plain, holds, first_year=first_year)
    met.rows = None
    met.yearly = False
    met.traits = 0
    if refusal := undefined(graph, met, graph.evaluate):
        raise refusal
    return met
