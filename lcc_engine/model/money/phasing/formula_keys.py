"""Finds which formulas named `shift` in groups of costs are keys, by compiling them in a trial."""

from collections.abc import Callable
from dataclasses import replace

from lcc_engine.case.alternatives import Design
from lcc_engine.case.entries import Entry
from lcc_engine.case.shift_formulas import marked_as_durations, shift_formulas
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import in_order
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Rule
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value


def with_shift_keys(design: Design, declared: Callable[[Design], Scope]) -> Design:
    """A design in which each such formula that comes out as a duration is marked as a key.

    Args:
        design: What an alternative states.
        declared: Declares the names of a design in a graph of its own. The faults found there
            are dropped, as they are found again when the alternative itself is compiled.
    """
    formulas = dict(shift_formulas(design.tree.section("costs")))
    if not formulas:
        return design
    # All are keys in the trial, so that one shift can refer to another.
    trial = declared(replace(design, tree=marked_as_durations(design.tree, formulas)))
    keys = [path for path in formulas if _is_duration(trial, path, _whole_value(design, path))]
    return replace(design, tree=marked_as_durations(design.tree, keys))


def _whole_value(design: Design, path: Path) -> Entry:
    """A formula, with the long form around it if it has one."""
    return design.tree.section(*(path[:-1] if path[-1] == "value" else path))


def _is_duration(trial: Scope, path: Path, entry: Entry) -> bool:
    def build() -> Definition:
        return compile_value(trial, entry)

    try:
        node = trial.graph.define((*path, "as written"), Rule(build, entry)).node
    except (Failed, Missing):
        return False
    time = trial.units.year.dimension
    if not node.unit.free:
        return node.unit.dimension == time
    # A bare zero fits any unit, as in slip * 1 year with slip = 0, so the other factors decide.
    return {step.unit.dimension for step in in_order([node]) if step.unit.dimension} == {time}
