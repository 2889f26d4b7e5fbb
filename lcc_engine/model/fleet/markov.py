"""Markov chains in the graph: their long-run figures, and their time and visits in each year."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Markov, Transition
from lcc_engine.case.validation import validated_members
from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path, formula_name, join_name
from lcc_engine.formula.nodes import Node, Rows, apply
from lcc_engine.formula.units import Unit
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Rule
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close

if TYPE_CHECKING:
    from lcc_engine.ram.markov.chain import MarkovChain

BY_STATE = ("share", "probability", "time_in", "visits")
_COURSE = ("probability", "time_in", "visits")
_SLOTS = Transition.slots()


def steady_shares(rates: Array, *, chain: "MarkovChain") -> Array:
    return chain.steady_state(rates[..., 0])[..., None]


def time_to_failure(rates: Array, *, chain: "MarkovChain") -> Array:
    return np.asarray(chain.mttf(rates[..., 0]))[:, None, None]


def course(
    rates: Array, lengths: Array, *, chain: "MarkovChain", years: int, absorbing: bool
) -> Array:
    """Probabilities, times and visits, one above the other, for years from 0. Year 0 has no length."""
    draws = max(len(rates), len(lengths))
    ends = np.cumsum(
        np.broadcast_to(lengths[:, 0], (draws, years + 1)) * (np.arange(years + 1) > 0), axis=1
    )
    by_year = rates.shape[2] > 1
    given = (
        np.concatenate([rates[..., 1:2], rates[..., 1:]], axis=2).transpose(0, 2, 1)
        if by_year
        else rates[..., 0]
    )
    found = chain.transient(
        np.broadcast_to(given, (draws, *given.shape[1:])),
        ends,
        by_period=by_year,
        absorbing=absorbing,
    )
    return np.concatenate(found, axis=2).transpose(0, 2, 1)


def some_rows(values: Array, *, start: int, count: int) -> Array:
    return values[:, start : start + count]


def sum_of_rows(values: Array, *, rows: tuple[int, ...]) -> Array:
    return np.asarray(values[:, list(rows)].sum(axis=1, keepdims=True))


class Chains:
    """The names that begin with `markov`."""

    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        stated = scope.tree.section("markov").table
        self.chains = {
            name: Chain(scope, fleet, name, stated[name], each)
            for name, each in scope.design.settings.markov.items()
        }
        scope.graph.namespaces["markov"] = self

    def rule(self, path: Path) -> Rule | None:
        chain = self.chains.get(path[1]) if len(path) > 2 else None
        return chain.rule(path[2:]) if chain else None

    def names(self) -> list[Path]:
        return [
            ("markov", name, *rest) for name, chain in self.chains.items() for rest in chain.names()
        ]


class Chain:
    def __init__(
        self, scope: Scope, fleet: Fleet, name: str, entry: Entry, settings: Markov
    ) -> None:
        self.scope, self.graph, self.units, self.fleet = scope, scope.graph, scope.units, fleet
        self.path, self.entry, self.up = (
            ("markov", name),
            entry,
            [settings.up] if isinstance(settings.up, str) else settings.up,
        )
        self.stepwise, self._rates, self._chain = "step" in entry.table, list[Path](), None
        self._pairs: list[tuple[str, str]] = []
        if step := entry.get("step"):
            self.graph.declare(
                (*self.path, "step"),
                partial(compile_value, scope, step, Markov.slots()["step"]),
                step,
            )
        known, key = len(self.graph.problems), "probability" if self.stepwise else "rate"
        if not (listed := entry.get("transitions")) or not listed.content or settings.start is None:
            self._fault(
                entry,
                "needs a start and transitions",
                'Write transitions = [{ from = "a", to = "b", rate = "0.01 /h" }].',
            )
            return
        members = validated_members(
            Transition, listed, (*self.path, "transitions"), self.graph.problems
        )
        for number, (member, transition) in enumerate(members, 1):
            if member.table.keys() & _SLOTS.keys() != {key}:
                remedy = 'Give each a rate; or give the chain a step, such as "1 day", and each a probability.'
                self._fault(member, f"needs a {key} for each transition", remedy)
                continue
            self._rates.append((*self.path, "transitions", str(number)))
            self.graph.declare(
                self._rates[-1],
                partial(self._rate, member.table[key], key, transition),
                member.table[key],
            )
        if len(self.graph.problems) == known:
            from lcc_engine.ram.markov.chain import MarkovChain

            try:
                self._pairs = [(each.origin, each.to) for _, each in members]
                self._chain = MarkovChain(
                    self._pairs, settings.start, self.up, stepwise=self.stepwise
                )
            except Refusal as refusal:
                self._fault(entry, refusal.cause, refusal.remedy)

    def _fault(self, entry: Entry, cause: str, remedy: str) -> None:
        self.graph.problems.append(entry.problem(f"{join_name(self.path)} {cause}", remedy))

    @property
    def chain(self) -> "MarkovChain":
        if self._chain is None:
            raise Failed
        return self._chain

    @cached_property
    def positions(self) -> dict[str, int]:
        return {
            state: position
            for position, state in enumerate(self._chain.states if self._chain else ())
        }

    def names(self) -> list[tuple[str, ...]]:
        whole = [(key,) for key in ("mttf", "availability", "reliability", *BY_STATE)]
        return [*whole, *((key, state) for key in BY_STATE for state in list(self.positions)[:200])]

    def rule(self, rest: Path) -> Rule | None:
        whole = {"rates": self._all_rates, "mttf": self._mttf, "share": self._shares}
        whole |= {"availability": self._availability, "reliability": self._reliability}
        whole |= {key: partial(self._by_year, key) for key in _COURSE}
        if len(rest) == 1 and rest[0] in whole:
            return Rule(whole[rest[0]], self.entry)
        if (
            len(rest) == 2
            and rest[0] in BY_STATE
            and (rest[1] in self.positions or self._chain is None)
        ):
            return Rule(partial(self._of_state, *rest), self.entry)
        return None

    def _rate(self, entry: Entry, key: str, transition: Transition) -> Definition:
        definition = compile_value(self.scope, entry, _SLOTS[key])
        if key == "rate" and not (definition.node.unit * self.units.hour).matches(self.units.plain):
            raise Refusal(
                f"is in {definition.node.unit.describe()}, not per elapsed time",
                'Write it like "0.01 /h" or "2 /day".',
            )
        definition.label = definition.label or f"{transition.origin} to {transition.to}"
        return definition

    def _all_rates(self) -> Definition:
        chain, nodes, failures = self.chain, [], list[Exception]()
        for path in self._rates:
            with self.graph.carrying_on(failures):
                nodes.append(self.graph.node(*path))
        if failures:
            raise failures[0]
        node = apply(
            operations.gather_rows,
            nodes[0].unit,
            *nodes,
            positions=tuple((each,) for each in range(len(nodes))),
        )
        node.rows = Rows("transitions", tuple(path[-1] for path in self._rates))
        if self.stepwise:
            self._check_sums(chain, self.graph.evaluate(node)[0])
        return Definition(node)

    def _check_sums(self, chain: "MarkovChain", probabilities: Array) -> None:
        by_year = probabilities[:, 1:] if probabilities.shape[1] > 1 else probabilities
        sums = np.zeros((len(chain.states), by_year.shape[1]))
        np.add.at(sums, [self.positions[origin] for origin, _ in self._pairs], by_year)
        closed = np.zeros((len(sums), 1), dtype=bool)
        closed[[self.positions[origin] for origin, to in self._pairs if origin == to]] = True
        for state, year in np.argwhere(~close(sums, np.ones(1)) & (closed | (sums > 1)))[:1]:
            remedy = "From each state they add up to at most 1, and to exactly 1 if it has a transition to itself."
            cause = f"has probabilities from {chain.states[state]} that add up to {sums[state, year]:.10g}"
            self._fault(self.entry.section("transitions"), cause, remedy)
            raise Failed

    def _named(self, key: str) -> Node:
        return self.graph.node(*self.path, key)

    def _constant_rates(self) -> Node:
        if (rates := self._named("rates")).yearly:
            cause = f"{join_name(self.path)} has rates that change by year, and so no long run"
            raise Missing(self.entry.problem(cause, "Use its time_in, visits or probability."))
        return rates

    def _up_rows(self) -> tuple[int, ...]:
        if not self.up:
            raise Missing(
                self.entry.problem(
                    f"{join_name(self.path)} has no up",
                    'List the working states: up = ["running"].',
                )
            )
        return tuple(self.positions[state] for state in dict.fromkeys(self.up))

    def _node(
        self,
        operation: operations.Operation,
        unit: Unit,
        *arguments: Node,
        by_state: bool = False,
        **options: object,
    ) -> Node:
        node = apply(operation, unit, *arguments, **options)
        node.rows, node.traits = self._states if by_state else None, 0
        self.graph.evaluate(node)
        return node

    @cached_property
    def _states(self) -> Rows:
        return Rows("states", self.chain.states)

    def _timed(self, node: Node) -> Node:
        """Steps as the time or use that they stand for."""
        if not self.stepwise:
            return node.but(unit=self.units.hour)
        return apply(operations.multiply, self._named("step").unit, node, self._named("step"))

    def _mttf(self) -> Definition:
        self._up_rows()
        node = self._node(
            time_to_failure, self.units.plain, self._constant_rates(), chain=self.chain
        )
        return Definition(
            self._timed(node), label="mean time from the start to the first state that is not up"
        )

    def _shares(self) -> Definition:
        rates = self._constant_rates()
        node = self._node(steady_shares, self.units.plain, rates, by_state=True, chain=self.chain)
        if np.isnan(self.graph.evaluate(node)).any():
            ends = [
                each[0] for each in self.chain.closed_classes(self.graph.evaluate(rates)[0, :, 0])
            ]
            cause = f"{join_name(self.path)} can end for good in {' or in '.join(ends[:4])}, so it has no single steady state"
            raise Missing(
                self.entry.problem(
                    cause, "Add a way back from those states, or use time_in and probability."
                )
            )
        return Definition(node, label="long-run share of time")

    def _availability(self) -> Definition:
        return Definition(
            self._node(sum_of_rows, self.units.plain, self._named("share"), rows=self._up_rows())
        )

    def _course(self, absorbing: bool) -> Node:
        length = "1 year"
        if self.stepwise:
            length = f"{self.fleet.clocks.system_exposure(self._named('step').unit)} / {formula_name((*self.path, 'step'))}"
        options = {"chain": self.chain, "years": self.scope.timeline.years, "absorbing": absorbing}
        node = self._node(
            course,
            self.units.plain,
            self._named("rates"),
            self.scope.derive(length).node,
            by_state=False,
            **options,
        )
        node.yearly = True
        return node

    @cached_property
    def _free_course(self) -> Node:
        return self._course(absorbing=False)

    def _reliability(self) -> Definition:
        node = self._node(
            sum_of_rows, self.units.plain, self._course(absorbing=True), rows=self._up_rows()
        )
        return Definition(
            node, label="chance of never having left the up states by the end of the year"
        )

    def _by_year(self, key: str) -> Definition:
        count = len(self.chain.states)
        node = self._node(
            some_rows,
            self.units.plain,
            self._free_course,
            by_state=True,
            start=_COURSE.index(key) * count,
            count=count,
        )
        return Definition(self._timed(node) if key == "time_in" else node)

    def _of_state(self, key: str, state: str) -> Definition:
        whole = self._named(key)
        return Definition(
            self._node(some_rows, whole.unit, whole, start=self.positions[state], count=1)
        )
