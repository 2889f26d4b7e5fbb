"""Finds who wins where, over a range of one input or of two."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.break_even.judge import Judge
from lcc_engine.analysis.break_even.record import NoWinner, Region, Sweep, Winners
from lcc_engine.analysis.break_even.sweep_ranges import SweepRange, read_ranges
from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.arrays import Array, Mask

_POINTS_ON_A_LINE = 201
_POINTS_ALONG_A_MAP = 41
# How far from an invalid point its sides are probed, as a share of a step.
_PROBE = 1e-4


def sweep_inputs(model: Model, rule: DecisionRule, requests: Sequence[str]) -> Sweep:
    """Rank the alternatives on a grid. Each request is `NAME` or `NAME=LOW..HIGH`."""
    ranges = read_ranges(model, rule, requests)
    is_line = len(ranges) == 1
    points = _POINTS_ON_A_LINE if is_line else _POINTS_ALONG_A_MAP
    variables = [swept.variable for swept in ranges]
    axes = [_axis(swept, points) for swept in ranges]

    counted = [swept.variable for swept in ranges if swept.is_whole]
    judge = Judge(model, rule, variables, counted)
    grids = np.meshgrid(*axes, indexing="ij")
    standing, valid = judge(np.array([grid.ravel() for grid in grids]))
    shape = grids[0].shape
    winners = _winners(rule, standing, valid).reshape(shape)
    costs = np.where(valid, standing.cost, np.nan).reshape(-1, *shape)
    regions = []
    if is_line:
        regions = (_whole_regions if counted else _regions)(judge, axes[0], winners)
    return Sweep(
        variables=variables,
        axes=axes,
        winners=winners,
        costs=dict(zip(model.alternatives, costs, strict=True)),
        regions=regions,
    )


def _axis(swept: SweepRange, points: int) -> Array:
    """Evenly spread positions. Over whole values there are fewer, if that takes in them all."""
    positions = np.linspace(swept.low, swept.high, points)
    return np.unique(swept.variable.nearest_whole(positions)) if swept.is_whole else positions


def _winners(rule: DecisionRule, standing: Standing, valid: Mask) -> Winners:
    """The name of the winner in each draw, or why there is none."""
    names = np.array([alternative.name for alternative in rule.alternatives], dtype=object)
    best = standing.best
    winners: Winners = names[best.argmax(axis=0)]
    words = _words(rule)
    winners[~best.any(axis=0)] = words.nobody
    winners[best.sum(axis=0) > 1] = words.tie
    winners[~valid] = words.invalid
    return winners


def _words(rule: DecisionRule) -> NoWinner:
    return NoWinner.beside([alternative.name for alternative in rule.alternatives])


class _Run(NamedTuple):
    """Neighbouring points of a line that have one winner."""

    winner: str
    points: list[int]


def _regions(judge: Judge, line: Array, winners: Winners) -> list[Region]:
    """The stretches of a line that have one winner each, with their edges found exactly."""
    line, winners = _with_probes(judge, line, winners)
    words = _words(judge.rule)
    runs = _runs(winners, words.tie)
    inner_edges = [_edge(judge, line, before, after) for before, after in pairwise(runs)]
    spans = pairwise([line[0], *inner_edges, line[-1]])
    return [
        Region(run.winner, start, end, is_valid=run.winner != words.invalid)
        for run, (start, end) in zip(runs, spans, strict=True)
    ]


def _whole_regions(judge: Judge, line: Array, winners: Winners) -> list[Region]:
    """The same along whole values, where a tie or an invalid value is a stretch of its own."""
    (variable,) = judge.variables
    invalid = _words(judge.rule).invalid
    regions = []
    start = float(line[0])
    winner = winners[0]
    for point in range(1, len(line)):
        # Where the points are several values apart, more than one stretch can start between two.
        while winner != winners[point]:
            bracket = np.array([[max(start, line[point - 1]), line[point]]])
            has_changed = partial(_winner_is_not, winner, judge.rule)
            last, first = variable.nearest_whole(judge.narrowed([0], bracket, has_changed)[0])
            regions.append(Region(winner, start, float(last), is_valid=winner != invalid))
            start = float(first)
            (winner,) = _winners(judge.rule, *judge(np.array([[start]])))
    return [*regions, Region(winner, start, float(line[-1]), is_valid=winner != invalid)]


def _with_probes(judge: Judge, line: Array, winners: Winners) -> tuple[Array, Winners]:
    """The line with a point on each side of every invalid one, to tell a hole from a stretch."""
    offsets = _PROBE * (line[1] - line[0]) * np.array([-1, 1])
    probes = (line[winners == _words(judge.rule).invalid, None] + offsets).ravel()
    probes = probes[(probes > line[0]) & (probes < line[-1])]
    if not probes.size:
        return line, winners
    line = np.sort(np.append(line, probes))
    standing, valid = judge(line[None])
    return line, _winners(judge.rule, standing, valid)


def _runs(winners: Winners, tie: str) -> list[_Run]:
    """The points grouped by winner. A tie at a single point is only a crossing, and is dropped."""
    runs: list[_Run] = []
    for winner, group in groupby(range(len(winners)), key=lambda point: winners[point]):
        points = list(group)
        if winner == tie and len(points) == 1:
            continue
        if runs and runs[-1].winner == winner:
            runs[-1].points.extend(points)
        else:
            runs.append(_Run(winner, points))
    return runs


def _edge(judge: Judge, line: Array, before: _Run, after: _Run) -> float:
    """The position at which one run gives way to the next. A lone invalid point has no width."""
    for run in (before, after):
        if run.winner == _words(judge.rule).invalid and len(run.points) == 1:
            return float(line[run.points[0]])
    bracket = np.array([[line[before.points[-1]], line[after.points[0]]]])
    has_changed = partial(_winner_is_not, before.winner, judge.rule)
    return float(judge.narrowed([0], bracket, has_changed).mean())


def _winner_is_not(name: str, rule: DecisionRule, standing: Standing, valid: Mask) -> Mask:
    return np.asarray(_winners(rule, standing, valid) != name)
