"""The criteria of a decision as values in the graph, and the pairwise judgements behind them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Criterion as CriterionSchema
from lcc_engine.case.schema import Decision
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.formula.nodes import Node
from lcc_engine.model.decision.judgements import Judged, read_judgements
from lcc_engine.model.graph.graph import Graph
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value

# These methods set cost against points for quality, so a criterion in money earns no points.
BY_QUALITY_POINTS = ("value", "price_per_point")


@dataclass(frozen=True)
class Criterion:
    """One thing that the alternatives are scored on.

    Attributes:
        name: Its key under `decision.criteria`.
        scoring: How a measure becomes a score: `linear` or `lowest_over_bid`.
        measure: What is scored. Without it, the alternatives are judged in pairs.
        weight: How much it counts. The method `ahp` takes weights from judgements instead.
        worst: The measure that earns nothing under linear scoring.
        best: The measure that earns everything under linear scoring.
    """

    name: str
    scoring: str | None
    measure: Node | None = None
    weight: Node | None = None
    worst: Node | None = None
    best: Node | None = None

    @property
    def nodes(self) -> list[Node]:
        """The values that it has, all of which are needed to score it."""
        return [node for node in (self.measure, self.weight, self.worst, self.best) if node]

    @property
    def is_cost(self) -> bool:
        """Whether its measure is money."""
        if self.measure is None:
            return False
        unit = self.measure.unit
        return unit.dimension == unit.system.money.dimension


def declare_criteria(scope: Scope) -> None:
    """Declare the values that each criterion states, as `decision.criteria.NAME.KEY`."""
    for name, stated in scope.tree.section("decision", "criteria").table.items():
        for key, slot in CriterionSchema.slots().items():
            if entry := stated.get(key):
                build = partial(compile_value, scope, entry, slot)
                scope.graph.declare(("decision", "criteria", name, key), build, entry)


def compile_criteria(scope: Scope, decision: Decision) -> list[Criterion]:
    """The criteria that the method scores, once their values have been built.

    What is wrong with them is added to the graph's problems.
    """
    graph = scope.graph
    section = scope.tree.section("decision")
    if decision.method is None and decision.criteria:
        entry = section.section("criteria")
        graph.warnings.append(
            entry.problem("the criteria have no effect", 'Add method = "points".')
        )
    if decision.method in (None, "figure_of_merit"):
        return []
    if decision.method == "value":
        graph.require(("decision", "point_value"))
    criteria = []
    for name, settings in decision.criteria.items():
        criterion = Criterion(name, settings.scoring, **_built_values(graph, name))
        if criterion.is_cost and decision.method in BY_QUALITY_POINTS:
            continue
        criteria.append(criterion)
        entry = section.section("criteria", name)
        try:
            _check_criterion(graph, criterion, entry, is_ahp=decision.method == "ahp")
        except Refusal as refusal:
            graph.problems.append(entry.refused(f"the criterion {name}", refusal))
    if not criteria:
        problem = section.section("method").problem(
            f"the method {decision.method} has no criteria to score",
            'Add criteria.quality = { measure = "=quality", weight = 30, scoring = "linear", '
            "worst = 0, best = 100 }.",
        )
        graph.problems.append(problem)
    return criteria


def judge(
    scope: Scope, alternatives: Sequence[str], problems: list[Problem], warnings: list[Problem]
) -> dict[str | None, Judged]:
    """Read all the pairwise judgements of a decision.

    Returns:
        Those of the criteria, under None, and those of the alternatives, under the name of each
        criterion that has them. A faulty set is left out, and added to `problems`.
    """
    section = scope.tree.section("decision")
    criteria = section.section("criteria").table
    judged: dict[str | None, Judged] = {}

    def read(key: str | None, entry: Entry, compared: list[str]) -> None:
        try:
            judged[key] = read_judgements(entry, compared, warnings)
        except CaseError as error:
            problems.extend(error.problems)

    read(None, section.get("judgements") or Entry([], section.place), list(criteria))
    for name, criterion in criteria.items():
        if entry := criterion.get("judgements"):
            read(name, entry, list(alternatives))
    return judged


def _built_values(graph: Graph, name: str) -> dict[str, Node]:
    """The values of a criterion, by key, leaving out any that are faulty."""
    values = {}
    for key in CriterionSchema.slots():
        if definition := graph.definitions.get(("decision", "criteria", name, key)):
            values[key] = definition.node
    return values


def _check_criterion(graph: Graph, criterion: Criterion, entry: Entry, is_ahp: bool) -> None:
    """Refuse a criterion that does not state what its method and its scoring need."""
    if "judgements" in entry.table:
        if "measure" in entry.table or not is_ahp:
            raise Refusal("has judgements, which need no measure and the method ahp", "Keep one.")
        return
    needed = ["measure", "scoring"]
    if not is_ahp:
        needed.append("weight")
    if criterion.scoring == "linear":
        needed += ["worst", "best"]
    lacking = [key for key in needed if key not in entry.table]
    if lacking:
        raise Refusal(
            f"has no {' or '.join(lacking)}",
            'Give it a measure, a weight, and scoring = "lowest_over_bid" '
            'or "linear" with worst and best.',
        )
    if criterion.scoring == "linear" and criterion.measure and criterion.worst and criterion.best:
        _check_scale(graph, criterion.measure, criterion.worst, criterion.best)


def _check_scale(graph: Graph, measure: Node, worst: Node, best: Node) -> None:
    if not (worst.unit.matches(measure.unit) and best.unit.matches(measure.unit)):
        cause = f"is in {measure.unit.describe()}, but its worst or best is not"
        raise Refusal(cause, "Give both ends that unit.")
    if graph.evaluate.number(worst) == graph.evaluate.number(best):
        remedy = "Give the ends at which it earns nothing and everything."
        raise Refusal("has the same worst and best", remedy)
