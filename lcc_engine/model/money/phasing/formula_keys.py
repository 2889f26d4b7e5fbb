"""Finds which formulas named `shift` in groups of costs are keys, by compiling them in a trial."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from lcc_engine.case.alternatives import Design
from lcc_engine.case.shift_formulas import marked_as_durations, shift_formulas
from lcc_engine.formula.functions import is_calendar_time
from lcc_engine.formula.names import Path
from lcc_engine.model.graph.graph import Failed, Missing, Rule
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value


def with_shift_keys(design: Design, declared: Callable[[Design], Scope]) -> Design:
    """A design in which each such formula that comes out as a duration is marked as a key.

    Args:
        design: What an alternative states.
        declared: Declares the names of a design in a graph of its own. The faults found there
            are dropped, as they are found again when the alternative itself is compiled.
    """
    formulas = list(shift_formulas(design.tree.section("costs")))
    if not formulas:
        return design
    # All are keys in the trial, so that one shift can refer to another.
    trial = declared(replace(design, tree=marked_as_durations(design.tree, formulas)))
    keys = [path for path in formulas if _is_duration(trial, path)]
    return replace(design, tree=marked_as_durations(design.tree, keys))


def _is_duration(trial: Scope, path: Path) -> bool:
    """Whether a value is a time as it is written, before its key makes a number of years of it."""
    entry = trial.tree.section(*path)
    as_written = Rule(partial(compile_value, trial, entry), entry)
    try:
        node = trial.graph.define((*path, "as written"), as_written).node
    except (Failed, Missing):
        return False
    return is_calendar_time(node)
