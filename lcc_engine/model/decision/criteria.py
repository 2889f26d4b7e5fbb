"""The criteria of a decision as values in the graph, and the pairwise judgements that weigh them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Criterion as CriterionSchema
from lcc_engine.case.schema import Decision
from lcc_engine.errors import CaseError, Problem
from lcc_engine.formula.nodes import Node
from lcc_engine.model.decision.judgements import Judged, read_judgements
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value

BY_QUALITY_POINTS = ("value", "price_per_point")


@dataclass(frozen=True)
class Criterion:
    """Without a `measure`, the alternatives are judged on it in pairs."""

    name: str
    scoring: str | None
    measure: Node | None = None
    weight: Node | None = None
    worst: Node | None = None
    best: Node | None = None

    @property
    def nodes(self) -> list[Node]:
        return [each for each in (self.measure, self.weight, self.worst, self.best) if each]

    @property
    def is_cost(self) -> bool:
        return (
            self.measure is not None
            and self.measure.unit.dimension == self.measure.unit.system.money.dimension
        )


def declare_criteria(scope: Scope) -> None:
    for name, stated in scope.tree.section("decision", "criteria").table.items():
        for key, slot in CriterionSchema.slots().items():
            if entry := stated.get(key):
                scope.graph.declare(
                    ("decision", "criteria", name, key),
                    partial(compile_value, scope, entry, slot),
                    entry,
                )


def compile_criteria(scope: Scope, decision: Decision) -> list[Criterion]:
    """Those that the method uses: where cost is set against quality points, a criterion in money gives none."""
    graph, section = scope.graph, scope.tree.section("decision")
    if decision.method in (None, "figure_of_merit"):
        if decision.criteria and decision.method is None:
            graph.warnings.append(
                section.section("criteria").problem(
                    "the criteria have no effect", 'Add method = "points".'
                )
            )
        return []
    if decision.method == "value":
        graph.require(("decision", "point_value"))
    criteria = []
    for name, settings in decision.criteria.items():
        built = {
            key: graph.definitions.get(("decision", "criteria", name, key))
            for key in CriterionSchema.slots()
        }
        criterion = Criterion(
            name, settings.scoring, **{key: each.node for key, each in built.items() if each}
        )
        if not (criterion.is_cost and decision.method in BY_QUALITY_POINTS):
            entry = section.section("criteria", name)
            graph.problems += [
                entry.problem(f"the criterion {name} {cause}", remedy)
                for cause, remedy in _faults(scope, criterion, entry, decision)
            ]
            criteria.append(criterion)
    if not criteria:
        remedy = 'Add criteria.quality = { measure = "=quality", weight = 30, scoring = "linear", worst = 0, best = 100 }.'
        graph.problems.append(
            section.section("method").problem(
                f"the method {decision.method} has no criteria to score", remedy
            )
        )
    return criteria


def _faults(
    scope: Scope, criterion: Criterion, entry: Entry, decision: Decision
) -> list[tuple[str, str]]:
    stated, is_ahp = entry.table.keys(), decision.method == "ahp"
    if "judgements" in stated:
        return (
            []
            if is_ahp and "measure" not in stated
            else [("has judgements, which need no measure and the method ahp", "Keep one.")]
        )
    wanted = [
        "measure",
        "scoring",
        *["weight"] * (not is_ahp),
        *["worst", "best"] * (criterion.scoring == "linear"),
    ]
    if lacking := [key for key in wanted if key not in stated]:
        return [
            (
                f"has no {' or '.join(lacking)}",
                'Give it a measure, a weight, and scoring = "lowest_over_bid" or "linear" with worst and best.',
            )
        ]
    if not (
        criterion.scoring == "linear" and criterion.measure and criterion.worst and criterion.best
    ):
        return []
    if not all(
        end.unit.matches(criterion.measure.unit) for end in (criterion.worst, criterion.best)
    ):
        return [
            (
                f"is in {criterion.measure.unit.describe()}, but its worst or best is not",
                "Give both ends that unit.",
            )
        ]
    same = scope.graph.evaluate.number(criterion.worst) == scope.graph.evaluate.number(
        criterion.best
    )
    return [
        ("has the same worst and best", "Give the ends at which it earns nothing and everything.")
    ] * same


def judge(
    scope: Scope, alternatives: Sequence[str], problems: list[Problem], warnings: list[Problem]
) -> dict[str | None, Judged]:
    """Of the criteria, under None, and of the alternatives under each criterion that has no measure."""
    section = scope.tree.section("decision")
    criteria = section.section("criteria").table
    stated: dict[str | None, tuple[Entry, list[str]]] = {
        None: (section.get("judgements") or Entry([], section.place), list(criteria))
    }
    stated |= {
        name: (own, list(alternatives))
        for name, each in criteria.items()
        if (own := each.get("judgements"))
    }
    judged = {}
    for name, (entry, names) in stated.items():
        try:
            judged[name] = read_judgements(entry, names, warnings)
        except CaseError as error:
            problems += error.problems
    return judged
