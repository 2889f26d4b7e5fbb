"""Who wins where, over a range of one input or of two."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from lcc_engine.analysis.break_even.switch_values import Judge, find_switches, search_range
from lcc_engine.analysis.draws.positions import GIVE_UNIT, axis, cell, described, lacks_unit, spelt
from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.errors import Refusal, refuse
from lcc_engine.formula.unit_text import read_measure
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.results.charts import Axis, Chart, Map, Marker, Plot, Series
from lcc_engine.results.formats import listing, percent
from lcc_engine.results.tables import Cell, Column, Table

NOBODY, TIE, INVALID = "none", "tie", "invalid"

_FINE = {1: 201, 2: 41}
_SHOWN = {1: 20, 2: 5}  # a table has every nth point
_BESIDE = 1e-4  # of a step
_EXAMPLE = 'Write it like --sweep "price=8000 EUR..16000 EUR"; a series takes factors, as in fleet.size=0.5..2.'


class Sweep:
    def __init__(self, model: Model, rule: DecisionRule, requests: Sequence[str]) -> None:
        self._model, self._rule = model, rule
        if len(requests) > 2:
            raise refuse(
                "a sweep takes one input or two", "Leave the others as they are, or use --set."
            )
        self.variables = [self._variable(request.partition("=")[0].strip()) for request in requests]
        if len(set(self.variables)) < len(requests):
            raise refuse(
                f"the sweep names {self.variables[0].name} twice", "Name two different inputs."
            )
        self.axes = [
            np.linspace(*self._range(variable, request.partition("=")[2]), _FINE[len(requests)])
            for variable, request in zip(self.variables, requests, strict=True)
        ]
        self._judge = Judge(model, rule, self.variables)
        standing, valid = self._judge(
            np.array([each.ravel() for each in np.meshgrid(*self.axes, indexing="ij")])
        )
        shape = [len(axis) for axis in self.axes]
        self.winners = self._winners(standing, valid).reshape(shape)
        self.costs = np.where(valid, standing.cost, np.nan).reshape(-1, *shape)

    def _variable(self, name: str) -> Variable:
        found = self._model.variables.named([name])
        if len(found) > 1:
            raise refuse(
                f"the alternatives each have their own {name}",
                f"Choose one: {listing([each.name for each in found])}.",
            )
        if lacks_unit(found[0]):
            raise refuse(f"{found[0].name} is a bare 0, so it needs a unit to be swept", GIVE_UNIT)
        return found[0]

    def _range(self, variable: Variable, text: str) -> tuple[float, float]:
        if text.strip():
            ends = re.split(r"\.\.+|\bto\b", text)
            if len(ends) != 2:
                raise refuse(f"the sweep of {variable.name} needs two ends", _EXAMPLE)
            low, high = sorted(
                self._position(variable, end.strip(), other) for end, other in (ends, ends[::-1])
            )
            lowest, highest = variable.valid_positions
            if low == high or low < lowest or high > highest * (1 + 1e-9):
                wording = variable.bindings[0].bounds.wording
                raise refuse(
                    f"{variable.name} cannot be swept over {text}",
                    f"Give two different values, each {wording}.",
                )
            return low, high
        found = find_switches(self._model, self._rule, [variable])[variable]
        reach = [
            variable.rest + 1.5 * (each.position - variable.rest)
            for each in found
            if each.preferred
        ][:1]
        if not (variable.rest or reach):
            raise refuse(f"{variable.name} is zero, so its sweep needs a range", _EXAMPLE)
        span = [0.5 * variable.rest, 1.5 * variable.rest, *reach]
        lowest, highest = variable.valid_positions
        return max(min(span), lowest if variable.is_rate else search_range(variable)[0]), min(
            max(span), highest
        )

    def _position(self, variable: Variable, text: str, other_end: str) -> float:
        """In `5..20 %`, the bare end takes the unit of the other."""
        units = self._model.first.units
        try:
            number, written, _ = read_measure(text, units)
            if not written.unit.factors:
                written = read_measure(other_end.strip(), units)[1]
        except Refusal as refusal:
            raise refuse(f"the sweep of {variable.name} {refusal.cause}", refusal.remedy) from None
        unit = units.plain if variable.value is None else variable.unit
        given = written.unit if written.unit.factors else unit
        if (
            not given.matches(unit)
            or written.currencies
            or (unit.dimension and given.clock != unit.clock)
        ):
            raise refuse(
                f"the sweep of {variable.name} is in {given.describe()}, not {unit.describe()}",
                _EXAMPLE,
            )
        if (
            variable.is_rate
            and variable.value is not None
            and not written.unit.factors
            and abs(number) >= 1
        ):
            raise refuse(
                f"the sweep of {variable.name} reaches {100 * number:g} %", f'Write "{number:g} %".'
            )
        return number * written.multiplier * given.scale / (variable.value or 1)

    def _winners(self, standing: Standing, valid: Mask) -> Any:
        best, names = (
            standing.best,
            np.array([*self._model.alternatives, NOBODY, TIE, INVALID], dtype=object),
        )
        return names[
            np.select(
                [~valid, best.sum(axis=0) > 1, ~best.any(axis=0)], [-1, -2, -3], best.argmax(axis=0)
            )
        ]

    def _probed(self) -> tuple[Array, Any]:
        """The line with points added beside each invalid one, which tell a lone value from a short stretch."""
        line = self.axes[0]
        beside = (
            line[self.winners == INVALID, None] + _BESIDE * (line[1] - line[0]) * np.array([-1, 1])
        ).ravel()
        if not (beside := beside[(beside > line[0]) & (beside < line[-1])]).size:
            return line, self.winners
        line = np.sort(np.append(line, beside))
        return line, self._winners(*self._judge(line[None]))

    @cached_property
    def regions(self) -> list[tuple[str, float, float]]:
        """Along one input: who wins, from which position to which. A lone invalid value has no width."""
        line, winners = self._probed()
        points = [list(run) for _, run in groupby(enumerate(winners), lambda pair: pair[1])]
        kept = [point for run in points if run[0][1] != TIE or len(run) > 1 for point in run]
        runs = [
            (name, [index for index, _ in run]) for name, run in groupby(kept, lambda pair: pair[1])
        ]
        edges = [line[0]]
        for (name, before), (following, after) in pairwise(runs):

            def changed(standing: Standing, valid: Mask, name: str = name) -> Mask:
                return np.asarray(self._winners(standing, valid) != name)

            if lone := [
                run[0]
                for each, run in ((name, before), (following, after))
                if each == INVALID and not run[1:]
            ]:
                edges.append(line[lone[0]])
            else:
                edges.append(
                    self._judge.narrowed([0], line[[[before[-1], after[0]]]], changed).mean()
                )
        return [
            (name, *ends)
            for (name, _), ends in zip(runs, pairwise([*edges, line[-1]]), strict=True)
        ]

    @property
    def finding(self) -> str:
        words = {
            NOBODY: "no alternative qualifies",
            TIE: "there is a tie",
            INVALID: "the case is not valid",
        }
        if len(self.variables) == 2:
            shares = {
                name: float((self.winners == name).mean())
                for name in dict.fromkeys(self.winners.ravel())
            }
            parts = [
                f"{words.get(name, f'{name} wins')} in {percent(share)}"
                for name, share in shares.items()
            ]
            return f"Over these ranges of {listing([each.name for each in self.variables])}, {listing(parts)}."
        variable = self.variables[0]
        holes = {start for name, start, end in self.regions if name == INVALID and start == end}

        def at(position: float, side: str) -> str:
            return f"just {side} " * (position in holes) + spelt(variable, variable.shown(position))

        sides = ("above", "below") if (variable.value or 1) > 0 else ("below", "above")
        parts = [
            f"{words.get(name, f'{name} wins')} from {' to '.join(map(at, ends, sides))}"
            for name, *ends in self.regions
            if name != INVALID or ends[0] != ends[1]
        ]
        return f"As {variable.name} moves, {listing(parts)}."

    def values(self, index: int) -> Array:
        return np.array([self.variables[index].shown(position) for position in self.axes[index]])

    def data(self) -> dict[str, Any]:
        inputs = {
            each.name: described(each) | {"values": self.values(index)}
            for index, each in enumerate(self.variables)
        }
        costs = dict(zip(self._model.alternatives, self.costs, strict=True))
        return {
            "inputs": inputs,
            "preferred": self.winners.tolist(),
            "measure": self._rule.cost_name,
            "costs": costs,
        }

    def chart(self) -> Chart:
        first, *others = self.variables
        if others:
            title = "Which alternative is preferred where"
            return Map(
                "sweep",
                title,
                axis(first),
                axis(others[0]),
                self.values(0),
                self.values(1),
                self.winners.tolist(),
            )
        measure = f"{self._rule.cost_words.capitalize()} ({self._model.currency})"
        series = [
            Series(name, self.values(0), costs)
            for name, costs in zip(self._model.alternatives, self.costs, strict=True)
        ]
        markers = [
            Marker(
                first.shown(edge), f"{before} to {after} at {spelt(first, first.shown(edge), 4)}"
            )
            for (before, _, edge), (after, _, _) in pairwise(self.regions)
            if INVALID not in (before, after)
        ]
        return Plot(
            "sweep", f"{measure} as {first.name} moves", axis(first), Axis(measure), series, markers
        )

    def table(self) -> Table:
        first, step = self.variables[0], _SHOWN[len(self.variables)]
        labels = [cell(first, position) for position in self.axes[0][::step]]
        rows: list[list[Cell]]
        if len(self.variables) == 1:
            columns = [
                Column(first.name),
                *(Column(name, "money") for name in self._model.alternatives),
                Column("Preferred"),
            ]
            figures = zip(
                labels, self.costs[:, ::step].T.tolist(), self.winners[::step], strict=True
            )
            rows = [[label, *costs, winner] for label, costs, winner in figures]
            return Table(
                "sweep",
                f"{self._rule.cost_words.capitalize()} ({self._model.currency})",
                columns,
                rows,
            )
        second = self.variables[1]
        columns = [
            Column(first.name),
            *(Column(spelt(second, value)) for value in self.values(1)[:: 2 * step]),
        ]
        rows = [
            [label, *winners]
            for label, winners in zip(labels, self.winners[::step, :: 2 * step], strict=True)
        ]
        return Table("sweep", f"Preferred, with {second.name} across", columns, rows)
