"""Searches for the value of each input at which the decision changes, with all else as stated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lcc_engine.analysis.draws.work import in_parallel
from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.batch import Batch
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.model.fleet.wear import governing_wear
from lcc_engine.numerics.arrays import Array, Mask

_WEAR_FACTOR = 4

_AT_ONCE = 12
_SHARES = np.unique(
    np.concatenate(
        [np.geomspace(1e-9, 1, 90), np.linspace(0, 1, 81), 1 - np.geomspace(1e-6, 0.02, 20)]
    )
)
_WEAR_SHARES = np.append([0, 1e-9, 1e-6, 1e-3], np.linspace(0, 1, 21)[1:])
_SPLITS = np.linspace(0, 1, 17)
_ROUNDS = 10


@dataclass(frozen=True)
class Switch:
    position: float
    preferred: str | None  # who is preferred beyond it; None where nobody qualifies
    missed: str | None  # the requirement that causes it, if one does


class Judge:
    """Ranks the alternatives at given positions of some variables."""

    def __init__(self, model: Model, rule: DecisionRule, variables: Sequence[Variable]) -> None:
        self.rule, self.variables = rule, variables
        self.batch = Batch(model, rule.nodes, variables)

    def __call__(self, positions: Array) -> tuple[Standing, Mask]:
        outcome = self.batch(positions)
        standing = self.rule.standing(outcome, positions.shape[1])
        return standing, outcome.valid & np.isfinite(standing.merit).all(axis=0)

    def one_at_a_time(self, rows: Sequence[int], lines: Array) -> Array:
        """Positions in which line i moves variable `rows[i]` alone."""
        positions = np.repeat([[each.rest] for each in self.variables], lines.size, axis=1)
        positions[np.repeat(rows, lines.shape[1]), np.arange(lines.size)] = lines.ravel()
        return positions

    def narrowed(
        self, rows: Sequence[int], brackets: Array, changed: Callable[[Standing, Mask], Mask]
    ) -> Array:
        """Closes each bracket, of a position before a change and one after it, on the first change."""
        for _ in range(_ROUNDS):
            lines = brackets[:, :1] + _SPLITS * np.diff(brackets)
            standing, valid = self(self.one_at_a_time(rows, lines))
            after = changed(standing, valid).reshape(lines.shape)
            after[:, 0], after[:, -1] = False, True
            first = after.argmax(axis=1)[:, None]
            brackets = np.take_along_axis(lines, np.hstack([first - 1, first]), axis=1)
        return brackets


def wear_inputs(rule: DecisionRule, variables: Sequence[Variable]) -> set[Variable]:
    """Those that need a new renewal solution at each step, which takes minutes far from the stated value."""
    feeding = governing_wear(rule.nodes)
    return {
        each
        for each in variables
        if each.rest and any(binding.node in feeding for binding in each.bindings)
    }


def searched(rule: DecisionRule, variables: Sequence[Variable]) -> str:
    """The ranges, in words."""
    wear = (
        f"what governs wear from 1/{_WEAR_FACTOR} to {_WEAR_FACTOR} times, "
        if wear_inputs(rule, variables)
        else ""
    )
    return f"from 0 to 100 times the stated value, {wear}and rates from -10 to 100 %"


def search_range(variable: Variable, governs_wear: bool = False) -> tuple[float, float]:
    lowest, highest = variable.valid_positions
    if governs_wear:
        ends = [1 / _WEAR_FACTOR, float(_WEAR_FACTOR)]
    elif variable.is_rate and variable.value is not None:
        ends = sorted(rate / (variable.value or 1) for rate in (-0.1, 1.0))
    elif variable.value == 0:
        ends = [
            lowest if np.isfinite(lowest) else 0,
            1.0 if variable.is_percentage else 1e12 * variable.unit.scale,
        ]
    else:
        ends = [0, 100]
    return min(max(ends[0], lowest), variable.rest), max(min(ends[1], highest), variable.rest)


def find_switches(
    model: Model, rule: DecisionRule, variables: Sequence[Variable]
) -> dict[Variable, list[Switch]]:
    """For each variable, the first change of each kind on each side, nearest first."""
    if len(rule.alternatives) == 1 and not rule.alternatives[0].requirements:
        return {variable: [] for variable in variables}
    wear = wear_inputs(rule, variables)
    others = [each for each in variables if each not in wear]
    groups = [others[start : start + _AT_ONCE] for start in range(0, len(others), _AT_ONCE)]
    groups += [[each] for each in variables if each in wear]
    leaders = rule.point_standing().best[:, 0]
    parts = in_parallel(
        "Searching",
        lambda group: _search(Judge(model, rule, group), leaders, group[0] in wear),
        groups,
    )
    found = {variable: switches for part in parts for variable, switches in part.items()}
    return {variable: found[variable] for variable in variables}


def _line(variable: Variable, end: float, governs_wear: bool) -> Array:
    """From the stated value outward, in steps that are fine near it and never coarse."""
    if governs_wear:
        return np.asarray(end**_WEAR_SHARES)
    if variable.rest and end > 3 and not variable.is_rate:
        return np.asarray(end**_SHARES)
    shares = (
        np.append(0, np.geomspace(1e-18, 1, len(_SHARES) - 1))
        if abs(end) > 1e3 and not variable.rest
        else _SHARES
    )
    return variable.rest + shares * (end - variable.rest)


def _search(judge: Judge, leaders: Mask, governs_wear: bool) -> dict[Variable, list[Switch]]:
    rows = np.repeat(np.arange(len(judge.variables)), 2)
    lines = np.array(
        [
            _line(each, end, governs_wear)
            for each in judge.variables
            for end in search_range(each, governs_wear)
        ]
    )
    standing, valid = judge(judge.one_at_a_time(rows.tolist(), lines))

    def overtaken(standing: Standing, valid: Mask) -> Mask:
        """Without the tolerance for ties, so that the value found is the crossing itself."""
        merit = np.where(standing.feasible, standing.merit, -np.inf)
        challenger, leader = (
            merit[side].max(axis=0, initial=-np.inf) for side in (~leaders, leaders)
        )
        return np.asarray(valid & (challenger > leader))

    def unserved(standing: Standing, valid: Mask) -> Mask:
        return np.asarray(valid & ~standing.feasible.any(axis=0) & leaders.any())

    best = standing.best
    found: dict[Variable, list[Switch]] = {variable: [] for variable in judge.variables}
    for coarse, fine in (
        (best.any(axis=0) & ~best[leaders].any(axis=0), overtaken),
        (unserved(standing, valid), unserved),
    ):
        after = (coarse & valid).reshape(lines.shape)
        if not (hits := np.flatnonzero(after.any(axis=1))).size:
            continue
        first = after[hits].argmax(axis=1)
        # Where a step lands on the crossing, the two tie there, so the bracket starts one step earlier.
        outer = np.column_stack([lines[hits, np.maximum(first - 2, 0)], lines[hits, first]])
        for row, bracket in zip(
            rows[hits], judge.narrowed(rows[hits].tolist(), outer, fine), strict=True
        ):
            found[judge.variables[row]].append(_described(judge, row, bracket))
    return {
        variable: sorted(each, key=lambda one: abs(one.position - variable.rest))
        for variable, each in found.items()
    }


def _described(judge: Judge, row: int, bracket: Array) -> Switch:
    outcome = judge.batch(judge.one_at_a_time([row], bracket[None]))
    standing = judge.rule.standing(outcome, 2)
    merit = np.where(standing.feasible[:, 1], standing.merit[:, 1], -np.inf)
    preferred = (
        judge.rule.alternatives[int(merit.argmax())].name if standing.feasible[:, 1].any() else None
    )
    crossed = (
        f"{each.name} {'meets' if outcome.numbers(condition.met)[1] else 'misses'} {condition.text}"
        for each in judge.rule.alternatives
        for condition in each.requirements
        if np.ptp(outcome.numbers(condition.met))
    )
    # A requirement that is met exactly gives way within the tolerance of a comparison.
    rest, position = judge.variables[row].rest, float(bracket.mean())
    return Switch(
        rest if abs(position - rest) < 1e-8 * rest else position, preferred, next(crossed, None)
    )
