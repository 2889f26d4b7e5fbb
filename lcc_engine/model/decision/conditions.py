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
    text: str
    met: Node
    operator: str | None = None
    actual: Node | None = None
    limit: Node | None = None
    subject: str = ""  # the text of its left side


def compile_conditions(scope: Scope, section: str, key: str) -> list[Condition]:
    built: dict[Entry, Condition] = {}
    stated = scope.tree.get(section, key)
    for number, entry in enumerate(stated.elements if stated else [], 1):
        path = (section, key, str(number))
        scope.graph.declare(path, partial(_condition, scope, entry, built), entry)
        scope.graph.require(path)
    return list(built.values())


def compile_allocation(scope: Scope) -> list[Condition]:
    """Its limits. Its objective becomes `allocation.objective`."""
    section = scope.tree.section("allocation")
    keys = [key for key in ("maximise", "minimise") if key in section.table]
    if section.table and len(keys) != 1:
        scope.graph.problems.append(
            section.problem(
                "[allocation] needs one objective", "Give it either maximise or minimise."
            )
        )

    def objective(entry: Entry) -> Definition:
        node = scope.formula(entry)
        if node.rows or node.yearly:
            raise Refusal("is not one number", "Reduce it with sum, total or pv.")
        return Definition(node.but(), f"={entry.content.strip().removeprefix('=')}", entry)

    for key in keys[:1]:
        scope.graph.declare(
            ("allocation", key), partial(objective, section.table[key]), section.table[key]
        )
        scope.declare_derived("allocation.objective", f"allocation.{key}")
        scope.graph.require(("allocation", key))
    return compile_conditions(scope, "allocation", "subject_to")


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
        if holds.unit.dimension or not (
            _is_condition(expression) or np.isin(scope.graph.evaluate(holds), (0, 1)).all()
        ):
            raise Refusal("is not a condition", 'Compare it with a limit: "system.mtbf >= 5000 h".')
        met = apply(
            everywhere,
            scope.units.plain,
            holds,
            first_year=0 if holds.traits & Trait.YEAR_ZERO else 1,
        )
        met.rows, met.yearly, met.traits = None, False, 0
        if refusal := undefined(scope.graph, met, scope.graph.evaluate):
            raise refusal
    text = entry.content.strip().removeprefix("=").strip()
    if isinstance(expression, Chain) and expression.operators[0] in COMPARISONS:
        actual, limit = holds.arguments
        built[entry] = Condition(
            text,
            met,
            expression.operators[0],
            actual,
            limit,
            entry.content[slice(*expression.operands[0].span)],
        )
    else:
        built[entry] = Condition(text, met)
    return Definition(met, f"={text}", entry)
