"""Turns `[allocation]` into an integer programme, by asking the case's own graph what each stage's options change."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from lcc_engine.analysis.allocate.additivity import Gauge, Terms
from lcc_engine.errors import CaseError
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.model.decision.conditions import Condition
from lcc_engine.model.decision.design_space import DesignSpace, DesignValues
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.selection import Choice, Selection, choose
from lcc_engine.numerics.tolerances import TOLERANCE

_SIGNS = {"<": (1,), "<=": (1,), ">": (-1,), ">=": (-1,), "==": (1, -1)}
_PROBES = 600
_MOST_LISTED = 20_000
_MOST_SPARES = 64
_WIDENED_OPTIONS = 1000
_ROUNDS = 8


@dataclass(frozen=True)
class Goal:
    """A value to be kept low (`sign` 1) or high (-1): the objective, or one side of a limit."""

    gauge: Gauge
    sign: int
    limit: float = math.inf
    condition: Condition | None = None

    def room(self, terms: Terms) -> Array:
        """What the stages may add. The tolerance is taken on the additive scale, so that it cannot swallow an unreliability."""
        limit = terms.gauge.scaled(np.array(self.limit))
        limit = np.where(np.isnan(limit), -np.inf if self.limit <= 0 else np.inf, limit)
        size = np.abs(
            np.where(
                np.isfinite(limit),
                limit + (terms.gauge.scale == "reciprocal" and 0 < self.limit <= 1),
                0,
            )
        )
        margin = (
            TOLERANCE * size
            + 2e-16 * (terms.gauge.scale == "logarithm")
            + 1e-15 * np.abs(terms.level)
        )
        strict = self.condition is not None and self.condition.operator in ("<", ">")
        return np.asarray(
            np.clip(self.sign * (limit - terms.level), -1e300, 1e300)
            + (-100 if strict else 1) * margin
        )


class Search:
    def __init__(self, space: DesignSpace, seconds: float, also: Sequence[Node] = ()) -> None:
        self.space, self.seconds, self.settings = space, seconds, space.original.allocation
        built = space.alternative
        self.objective = Goal(
            Gauge(built.node("allocation.objective")), -1 if self.settings.maximise else 1
        )
        self.limits = [
            goal for condition in built.allocation_limits for goal in self._goals(condition)
        ]
        self.gauges = [
            self.objective.gauge,
            *(each.gauge for each in self.limits),
            *map(Gauge, also),
        ]
        self.evaluate = DesignValues(space, [node for gauge in self.gauges for node in gauge.nodes])
        self._differences = {
            each.gauge.node
            for each in self.limits
            if each.condition and each.gauge.node is not each.condition.actual
        }
        self.terms: dict[Node, Terms] = {}
        self.additive: dict[Node, bool] = {}
        self.options: list[Array] = []
        self._bound_stages()

    def _refusal(self, cause: str, remedy: str, condition: Condition | None = None) -> CaseError:
        stated = self.space.entry.section("subject_to").elements
        entry = next(
            (each for each in stated if condition and condition.text in str(each.content)),
            self.space.entry,
        )
        return CaseError([entry.problem(cause, remedy)])

    def _goals(self, condition: Condition) -> list[Goal]:
        if condition.operator not in _SIGNS or condition.actual is None or condition.limit is None:
            remedy = "Write each limit on its own, as one value compared with <=, >= or ==."
            raise self._refusal(f"the programme cannot express {condition.text}", remedy, condition)
        actual, limit, signs = condition.actual, condition.limit, _SIGNS[condition.operator]
        if self.space.is_constant(actual) and not self.space.is_constant(limit):
            actual, limit, signs = limit, actual, tuple(-sign for sign in signs)
        if self.space.is_constant(limit):
            bound = self.space.alternative.graph.evaluate.number(limit)
            return [
                Goal(Gauge(actual), sign, bound, replace(condition, actual=actual, limit=limit))
                for sign in signs
            ]
        return [
            Goal(Gauge(apply(operations.subtract, actual.unit, actual, limit)), sign, 0, condition)
            for sign in signs
        ]

    def _bound_stages(self) -> None:
        """Without `max_per_stage`, a stage grows until the limits shut out all its largest options."""
        stages, most = self.space.stages, self.settings.max_per_stage
        if short := [stage for stage in stages if most and stage.needed > most]:
            raise self._refusal(
                f"{short[0].name} needs {short[0].needed} units, above max_per_stage",
                "Raise max_per_stage.",
            )
        caps = [most or stage.needed + 2 for stage in stages]
        while True:
            self._list_options(caps)
            if most or not (unbounded := self._unbounded()):
                return
            for index in unbounded:
                spares = caps[index] - stages[index].needed
                if spares >= _MOST_SPARES:
                    remedy = "Set max_per_stage, or add a limit that grows with the quantity, such as weight or price."
                    raise self._refusal(
                        f"nothing bounds the number of units in {stages[index].name}", remedy
                    )
                caps[index] += max(2, spares // 2)

    def _list_options(self, caps: Sequence[int]) -> None:
        self.options = [
            self.space.options(stage, cap, self.settings.mixing)
            for stage, cap in zip(self.space.stages, caps, strict=True)
        ]
        self.measure(self.space.start)

    @property
    def caps(self) -> list[int]:
        """The most units listed for each stage."""
        return [int(each[-1].sum()) for each in self.options]

    def _widen(self) -> None:
        """List designs beyond the limits too: a limit that bounded the stages would otherwise still act when left out."""
        caps, most = self.caps, min(_WIDENED_OPTIONS, self.space.most_options)
        for index, stage in enumerate(self.space.stages):
            wider = range(caps[index], 2 * caps[index] + 8)
            fitting = (
                cap for cap in wider if self.space.ways(stage, cap, self.settings.mixing) <= most
            )
            caps[index] = max(fitting, default=caps[index])
        self._list_options(caps)

    def _unbounded(self) -> list[int]:
        uses, room = self.rows(self.limits)
        slack = room - sum(each.min(axis=0) for each in uses)
        found = []
        for index, (options, own) in enumerate(zip(self.options, uses, strict=True)):
            units = options.sum(axis=1)
            largest, before = own[units == units.max()], own[units == units.max() - 1]
            rising = largest.min(axis=0) > before.min(axis=0)
            if not ((largest - own.min(axis=0) > slack) & rising).any(axis=1).all():
                found.append(index)
        return found

    def designs(self, choices: Array) -> Array:
        return np.hstack(
            [options[choices[:, stage].astype(int)] for stage, options in enumerate(self.options)]
        )

    def measure(self, base: Array, near: Choice = ()) -> None:
        """Change one stage at a time from `base`, then try the sums on designs that differ in many."""
        changed = np.repeat(base[None], 1 + sum(map(len, self.options)), axis=0)
        starts = np.cumsum([1, *map(len, self.options)])
        for stage, options, start in zip(self.space.stages, self.options, starts, strict=False):
            changed[start : start + len(options), stage.columns] = options
        values, choices = self.evaluate(changed), self._probes(near)
        probed = self.evaluate(self.designs(choices))
        for gauge in {each.node: each for each in self.gauges}.values():
            tried = []
            for candidate in gauge.candidates(any_scale=gauge.node not in self._differences):
                scaled = candidate(values)
                with np.errstate(invalid="ignore"):
                    tried.append(
                        Terms(candidate, scaled[0], np.split(scaled - scaled[0], starts[:-1])[1:])
                    )
            fitting = next((each for each in tried if each.predicts(choices, probed)), None)
            self.terms[gauge.node] = fitting or tried[0]
            if gauge.node not in self.additive:
                self.additive[gauge.node] = (
                    self.size <= 8 * _PROBES or not self.space.has_step_across_stages(gauge.node)
                )
            self.additive[gauge.node] &= fitting is not None
        for goal in self.limits:
            if goal.condition and not self.additive[goal.gauge.node]:
                cause = f"the programme cannot express {goal.condition.text}, which is not a sum or a product over stages"
                raise self._refusal(
                    cause, "Limit a value that is, or make this one the objective.", goal.condition
                )

    def _all_choices(self) -> Array:
        return np.array(list(product(*(range(len(each)) for each in self.options))), dtype=float)

    @property
    def size(self) -> int:
        return math.prod(map(len, self.options))

    def _probes(self, near: Choice) -> Array:
        if self.size <= 8 * _PROBES:
            return self._all_choices()
        generator, sizes = np.random.default_rng(0), np.array([len(each) for each in self.options])
        # Options run from few units to many, so a power of a uniform draw reaches both lean and lavish designs.
        shares = generator.random((_PROBES, len(sizes))) ** np.exp(
            generator.uniform(-2, 3, (_PROBES, 1))
        )
        choices = np.minimum(np.floor(shares * sizes), sizes - 1)
        if near:
            choices = np.where(
                generator.random(choices.shape) < generator.random((_PROBES, 1)) ** 0.3,
                np.array(near),
                choices,
            )
        # A price break on a bundle shows only where several items are at their extremes together.
        corners = [
            generator.choice(np.r_[0, own.argmax(axis=0)], _PROBES // 3) for own in self.options
        ]
        return np.vstack(
            [choices, np.column_stack(corners), 0 * sizes, sizes - 1, *([near] if near else [])]
        )

    def rows(self, limits: Sequence[Goal]) -> tuple[list[Array], Array]:
        """For each stage options x rows, and the room in each row. An option that leaves a value undefined never fits."""
        terms = [self.terms[goal.gauge.node] for goal in limits]
        uses = [
            np.hstack(
                [
                    np.zeros((len(options), 0)),
                    *(
                        goal.sign * each.changes[stage]
                        for goal, each in zip(limits, terms, strict=True)
                    ),
                ]
            )
            for stage, options in enumerate(self.options)
        ]
        room = np.concatenate(
            [np.zeros(0), *(goal.room(each) for goal, each in zip(limits, terms, strict=True))]
        )
        return [np.where(np.isfinite(each), each, 1e305) for each in uses], room

    def solve(self, goal: Goal, limits: Sequence[Goal], part: int = 0) -> Selection:
        costs = [goal.sign * each[:, part] for each in self.terms[goal.gauge.node].changes]
        uses, room = self.rows(limits)
        uses = [
            np.column_stack([each, ~np.isfinite(cost)])
            for each, cost in zip(uses, costs, strict=True)
        ]
        finite = [np.where(np.isfinite(cost), cost, 0) for cost in costs]
        return choose(finite, uses, np.append(room, 0), time.monotonic() + self.seconds)

    def best(self) -> Selection:
        found = self.solve(self.objective, self.limits)
        if not found.choice:
            return found
        # Changes measured from a poor design are too coarse to rank very good ones, so measure again from the answer.
        coarse = [
            each
            for each in self.terms.values()
            if (np.abs(each.level) > 1e3 * np.abs(each.at(np.array([found.choice])))).any()
        ]
        self.measure(self.designs(np.array([found.choice]))[0], found.choice)
        if not self.additive[self.objective.gauge.node]:
            return Selection("feasible", self._improved(found.choice), math.nan)
        if not coarse or found.status != "optimal":
            return found
        again = self.solve(self.objective, self.limits)
        return (
            again
            if again.choice
            else Selection("feasible", found.choice, self._above_floor(found.choice))
        )

    def _above_floor(self, choice: Choice) -> float:
        """How far a design is from the best that the stages could do with no limits."""
        costs = [
            self.objective.sign * each[:, 0]
            for each in self.terms[self.objective.gauge.node].changes
        ]
        return math.fsum(
            each[option] - np.nanmin(each) for each, option in zip(costs, choice, strict=True)
        )

    def _best_of(self, choices: Array) -> Choice:
        uses, room = self.rows(self.limits)
        fits = (
            sum(each[choices[:, stage].astype(int)] for stage, each in enumerate(uses)) <= room
        ).all(axis=1)
        values = (
            self.objective.sign
            * self.evaluate(self.designs(choices))[self.objective.gauge.node][:, 0, 0]
        )
        return tuple(
            choices[np.argmin(np.where(fits & np.isfinite(values), values, np.inf))]
            .astype(int)
            .tolist()
        )

    @property
    def is_listed(self) -> bool:
        return self.size <= _MOST_LISTED

    def _improved(self, choice: Choice) -> Choice:
        """For an objective that is no sum: every design if they are few, else better neighbours until there are none."""
        if self.is_listed:
            return self._best_of(np.vstack([choice, self._all_choices()]))
        for _ in range(_ROUNDS * len(choice)):
            neighbours = [
                (*choice[:stage], option, *choice[stage + 1 :])
                for stage, own in enumerate(self.options)
                for option in range(len(own))
            ]
            better = self._best_of(
                np.array(
                    [choice, self.solve(self.objective, self.limits).choice or choice, *neighbours],
                    dtype=float,
                )
            )
            if better == choice:
                break
            choice = better
            self.measure(self.designs(np.array([choice]))[0], choice)
        return choice

    def conflict(self) -> list[Goal]:
        """Limits that cannot be met together, of which none can be left out."""
        if not self.settings.max_per_stage:
            self._widen()
        clash = list(self.limits)
        for goal in self.limits:
            others = [each for each in clash if each is not goal]
            if others and self.solve(others[0], others).status == "infeasible":
                clash = others
        return clash
