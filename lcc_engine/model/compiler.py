"""Compiles a whole case: every alternative, and the checks that span them."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any

from lcc_engine.case import limits
from lcc_engine.case.alternatives import designs, varied
from lcc_engine.case.reader import Document
from lcc_engine.errors import CaseError, Problem, refuse, suggest
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.decision.criteria import judge
from lcc_engine.model.decision.judgements import Judged
from lcc_engine.model.evaluation.correlations import Correlations, read_correlations
from lcc_engine.model.evaluation.variables import Variables
from lcc_engine.model.unused import unused_warnings
from lcc_engine.numerics.arrays import Array


@dataclass(frozen=True)
class Model:
    """A compiled case. Every analysis is a question put to this."""

    title: str
    document: Document
    overrides: Mapping[str, Any]
    alternatives: dict[str, Alternative]
    baseline: str
    warnings: tuple[Problem, ...]
    correlations: Correlations
    judgements: Mapping[str | None, Judged]

    @cached_property
    def variables(self) -> Variables:
        return Variables(self.alternatives.values())

    @property
    def files(self) -> list[Path]:
        """Every file that the case was read from."""
        files = [source.file for source in self.document.sources if source.file]
        for each in self.alternatives.values():
            tables = (
                table
                for stated in each.scope.tree.section("tables").table.values()
                for table in stated.elements
            )
            files += [*((table.get("file") or table).file() for table in tables), *each.scope.files]
        return list(dict.fromkeys(file.resolve() for file in files))

    def point(self, node: Node) -> Array:
        """The value of a node of any alternative, with nothing varied."""
        graphs = [each.graph for each in self.alternatives.values()]
        return next(
            (each for each in graphs if node in each.evaluate.values or node in each.named),
            graphs[0],
        ).evaluate(node)

    @property
    def first(self) -> Alternative:
        return self.alternatives[self.baseline]

    @property
    def currency(self) -> str:
        return self.first.units.currency or ""

    def narrowed(self, names: str | Sequence[str] | None) -> "Model":
        """Only the named alternatives, in their declared order."""
        names = [names] if isinstance(names, str) else names
        if not names:
            return self
        for name in names:
            if name not in self.alternatives:
                raise refuse(f"there is no alternative {name}", suggest(name, self.alternatives))
        chosen = {name: each for name, each in self.alternatives.items() if name in names}
        return replace(
            self,
            alternatives=chosen,
            baseline=self.baseline if self.baseline in chosen else next(iter(chosen)),
        )

    def require_costs(self) -> None:
        for alternative in self.alternatives.values():
            if not alternative.has_costs:
                entry = alternative.scope.tree.section("alternatives", alternative.name)
                subject = (
                    "the case" if len(self.alternatives) == 1 else f"alternative {alternative.name}"
                )
                remedy = 'Add [costs] with lines such as rent = "900 EUR".'
                remedy += " Without costs, lcc ram still works." * bool(
                    alternative.items.entries or alternative.chains.chains
                )
                raise CaseError([entry.problem(f"{subject} has no costs", remedy)])


@contextmanager
def without_collection() -> Iterator[None]:
    """A graph is many small objects that all survive, and searching them for garbage makes time grow faster than size."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@without_collection()
def compile_case(document: Document, overrides: Mapping[str, Any]) -> Model:
    problems: list[Problem] = []
    warnings: list[Problem] = []
    alternatives = [
        Alternative(design, problems) for design in designs(document, overrides, problems, warnings)
    ]
    _check_size(alternatives)
    for alternative in alternatives:
        alternative.check()
    problems += _attributed({each.name: each.graph.problems for each in alternatives})
    baseline = _baseline(alternatives, problems)
    _check_agreement(alternatives, problems)
    warnings += _attributed({each.name: each.graph.warnings for each in alternatives})
    correlations: Correlations = {}
    if not problems and (stated := document.root.get("risk", "correlations")):
        correlations = read_correlations(stated, Variables(alternatives), problems, warnings)
    judged = alternatives[0].decision.method == "ahp" and alternatives[0].criteria
    judgements = (
        judge(alternatives[0].scope, [each.name for each in alternatives], problems, warnings)
        if judged
        else {}
    )
    if problems:
        raise CaseError(in_file_order(problems))
    warnings = in_file_order([*document.warnings, *warnings, *unused_warnings(alternatives)])
    title = document.root.get("title")
    name = str(title.content) if title else document.sources[0].name
    return Model(
        name,
        document,
        overrides,
        {each.name: each for each in alternatives},
        baseline,
        tuple(warnings),
        correlations,
        judgements,
    )


@without_collection()
def variant(alternative: Alternative, settings: Mapping[tuple[str, ...], Any]) -> Alternative:
    """One alternative compiled again, with some values replaced or added. Paths are those of the file."""
    problems: list[Problem] = []
    changed = Alternative(varied(alternative.scope.design, settings, problems), problems)
    changed.check()
    if problems or changed.graph.problems:
        raise CaseError(in_file_order(problems + changed.graph.problems))
    return changed


def in_file_order(problems: list[Problem]) -> list[Problem]:
    return sorted(
        dict.fromkeys(problems), key=lambda problem: (problem.file or "", problem.line or 0)
    )


def _attributed(found: dict[str, list[Problem]]) -> list[Problem]:
    """Each problem once, naming the alternatives that have it unless all do."""
    owners: dict[Problem, dict[str, None]] = {}
    for name, problems in found.items():
        for problem in problems:
            owners.setdefault(problem, {})[name] = None
    return [
        problem
        if len(names) == len(found)
        else replace(problem, cause=f"{problem.cause} (in {', '.join(names)})")
        for problem, names in owners.items()
    ]


def _check_size(alternatives: list[Alternative]) -> None:
    size = 0
    for each in alternatives:
        years = each.timeline.years if each.graph.attempt(("study", "years")) else 0
        size += years * (
            len(each.costs.elements) + len(each.items.rows.names) + len(each.tasks.rows.names)
        )
    if size > limits.MOST_YEARLY_VALUES:
        cause = f"alternatives x years x (costs + items + tasks) is {size:,}; the limit is {limits.MOST_YEARLY_VALUES:,}"
        raise CaseError(
            [alternatives[0].scope.tree.problem(cause, "Group some elements, or split the study.")]
        )


def _baseline(alternatives: list[Alternative], problems: list[Problem]) -> str:
    names = [each.name for each in alternatives]
    baseline = alternatives[0].decision.baseline
    if baseline is not None and baseline not in names:
        entry = alternatives[0].scope.tree.section("decision", "baseline")
        problems.append(
            entry.problem(
                f"decision.baseline is {baseline}, which is not an alternative",
                suggest(baseline, names),
            )
        )
    return baseline or names[0]


def _check_agreement(alternatives: list[Alternative], problems: list[Problem]) -> None:
    """Alternatives can differ in anything but the yardstick that they are compared by."""

    def yardstick(alternative: Alternative) -> dict[tuple[str, str], object]:
        effectiveness = alternative.effectiveness
        return {
            ("study", "currency"): alternative.units.currency,
            ("study", "first_year"): alternative.scope.study.first_year,
            ("study", "from_year"): alternative.scope.study.from_year,
            ("decision", "method"): alternative.decision.method,
            ("decision", "judgements"): alternative.decision.judgements,
            ("decision", "criteria"): {
                name: {key: value for key, value in stated.plain().items() if key != "measure"}
                for name, stated in alternative.scope.tree.section(
                    "decision", "criteria"
                ).table.items()
            },
            ("decision", "point_value"): alternative.decision.point_value,
            ("decision", "baseline"): alternative.decision.baseline,
            ("decision", "effectiveness"): alternative.decision.effectiveness is None,
        } | (
            {("decision", "effectiveness"): effectiveness.unit.dimension}
            if comparable and effectiveness
            else {}
        )

    comparable = all(
        each.effectiveness and not each.effectiveness.unit.free for each in alternatives
    )
    first = alternatives[0]
    for other in alternatives[1:]:
        for one, another in zip_longest(first.criteria, other.criteria) if not problems else ():
            if not (one and another) or (
                one.measure
                and another.measure
                and not one.measure.unit.matches(another.measure.unit)
            ):
                cause = f"the criterion {(one or another).name} measures different things in {first.name} and {other.name}"
                problems.append(
                    other.scope.tree.section("decision", "criteria").problem(
                        cause, "Give it one unit."
                    )
                )
        for keys, setting in yardstick(other).items():
            if setting != yardstick(first)[keys]:
                entry = other.scope.tree.get(*keys) or first.scope.tree.section(*keys)
                cause = f"{'.'.join(keys)} differs between {first.name} and {other.name}, so they cannot be compared"
                problems.append(
                    entry.problem(cause, "State it in the same terms for every alternative.")
                )
