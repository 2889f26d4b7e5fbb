"""Markov chains in the graph: their long-run figures, and their time and visits in each year."""

from collections.abc import Callable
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
from lcc_engine.model.fleet import markov_functions as functions
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.fleet.markov_functions import COURSE
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Rule
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import compile_value
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close

if TYPE_CHECKING:
    from lcc_engine.ram.markov.chain import MarkovChain

# The values that have a row for each state.
BY_STATE = ("share", *COURSE)

_SLOTS = Transition.slots()
_MOST_SUGGESTED_STATES = 200
_MOST_NAMED_STATES = 4


class Chains:
    """The namespace of the names that begin with `markov`."""

    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        stated = scope.tree.section("markov").table
        self.chains = {
            name: Chain(scope, fleet, name, stated[name], settings)
            for name, settings in scope.design.settings.markov.items()
        }
        scope.graph.namespaces["markov"] = self

    def rule(self, path: Path) -> Rule | None:
        """How to build a name; None if there is no such name."""
        if len(path) > 2 and path[1] in self.chains:
            return self.chains[path[1]].rule(path[2:])
        return None

    def names(self) -> list[Path]:
        """The names to suggest for a misspelt one."""
        return [(*chain.path, *rest) for chain in self.chains.values() for rest in chain.names()]


class Chain:
    """One `[markov.NAME]`, in continuous time or in steps.

    Attributes:
        path: The start of all its names.
        up: The states in which the system works.
        stepwise: Whether it moves in steps, with probabilities in place of rates.
    """

    def __init__(
        self, scope: Scope, fleet: Fleet, name: str, entry: Entry, settings: Markov
    ) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.units = scope.units
        self.path = ("markov", name)
        self.entry = entry
        self.up = [settings.up] if isinstance(settings.up, str) else settings.up
        self.stepwise = "step" in entry.table
        self._clocks = fleet.clocks
        self._rates: list[Path] = []
        self._pairs: list[tuple[str, str]] = []
        self._chain: MarkovChain | None = None
        if step := entry.get("step"):
            build = partial(compile_value, scope, step, Markov.slots()["step"])
            self.graph.declare((*self.path, "step"), build, step)
        transitions = entry.get("transitions")
        if transitions and transitions.content and settings.start is not None:
            self._read(transitions, settings.start)
        else:
            remedy = 'Write transitions = [{ from = "a", to = "b", rate = "0.01 /h" }].'
            self._fault(entry, "needs a start and transitions", remedy)

    @property
    def chain(self) -> "MarkovChain":
        """The mathematics of the chain. Raises `Failed` if what it states is faulty."""
        if self._chain is None:
            raise Failed
        return self._chain

    @cached_property
    def positions(self) -> dict[str, int]:
        """The row of each state."""
        states = self._chain.states if self._chain else ()
        return {state: position for position, state in enumerate(states)}

    def names(self) -> list[Path]:
        """The endings of its names."""
        states = list(self.positions)[:_MOST_SUGGESTED_STATES]
        whole = [(key,) for key in ("mttf", "availability", "reliability", *BY_STATE)]
        return [*whole, *((key, state) for key in BY_STATE for state in states)]

    def rule(self, ending: Path) -> Rule | None:
        """How to build the name with this ending; None if there is no such name."""
        builders: dict[str, Callable[[], Definition]] = {
            "rates": self._all_rates,
            "mttf": self._mttf,
            "share": self._shares,
            "availability": self._availability,
            "reliability": self._reliability,
            **{key: partial(self._by_year, key) for key in COURSE},
        }
        match ending:
            case (key,) if key in builders:
                return Rule(builders[key], self.entry)
            # A faulty chain has no states, and its own fault is the one to report.
            case (key, state) if key in BY_STATE and (state in self.positions or not self._chain):
                return Rule(partial(self._of_state, key, state), self.entry)
        return None

    def _read(self, transitions: Entry, start: str) -> None:
        """Declare the rate of each transition, and make the chain if they are all sound."""
        from lcc_engine.ram.markov.chain import MarkovChain

        problems = self.graph.problems
        known = len(problems)
        key = "probability" if self.stepwise else "rate"
        members = validated_members(Transition, transitions, (*self.path, "transitions"), problems)
        for number, (member, transition) in enumerate(members, 1):
            if member.table.keys() & _SLOTS.keys() != {key}:
                remedy = (
                    'Give each a rate; or give the chain a step, such as "1 day", '
                    "and each a probability."
                )
                self._fault(member, f"needs a {key} for each transition", remedy)
                continue
            path = (*self.path, "transitions", str(number))
            stated = member.table[key]
            self.graph.declare(path, partial(self._rate, stated, key, transition), stated)
            self._rates.append(path)
            self._pairs.append((transition.origin, transition.to))
        if len(problems) > known:
            return
        try:
            self._chain = MarkovChain(self._pairs, start, self.up, stepwise=self.stepwise)
        except Refusal as refusal:
            self._fault(self.entry, refusal.cause, refusal.remedy)

    def _fault(self, entry: Entry, cause: str, remedy: str) -> None:
        self.graph.problems.append(entry.problem(f"{join_name(self.path)} {cause}", remedy))

    def _lacking(self, cause: str, remedy: str) -> Missing:
        return Missing(self.entry.problem(f"{join_name(self.path)} {cause}", remedy))

    def _rate(self, entry: Entry, key: str, transition: Transition) -> Definition:
        definition = compile_value(self.scope, entry, _SLOTS[key])
        unit = definition.node.unit
        if key == "rate" and not (unit * self.units.hour).matches(self.units.plain):
            cause = f"is in {unit.describe()}, not per elapsed time"
            raise Refusal(cause, 'Write it like "0.01 /h" or "2 /day".')
        definition.label = definition.label or f"{transition.origin} to {transition.to}"
        return definition

    def _all_rates(self) -> Definition:
        states = self.chain.states
        nodes = []
        failures: list[Exception] = []
        for path in self._rates:
            with self.graph.carrying_on(failures):
                nodes.append(self.graph.node(*path))
        if failures:
            raise failures[0]
        positions = tuple((position,) for position in range(len(nodes)))
        node = apply(operations.gather_rows, nodes[0].unit, *nodes, positions=positions)
        node.rows = Rows("transitions", tuple(path[-1] for path in self._rates))
        if self.stepwise:
            self._check_sums(states, self.graph.evaluate(node)[0])
        return Definition(node)

    def _check_sums(self, states: tuple[str, ...], probabilities: Array) -> None:
        by_year = probabilities[:, 1:] if probabilities.shape[1] > 1 else probabilities
        sums = np.zeros((len(states), by_year.shape[1]))
        np.add.at(sums, [self.positions[origin] for origin, _ in self._pairs], by_year)
        states_staying = np.zeros((len(states), 1), dtype=bool)
        states_staying[[self.positions[origin] for origin, to in self._pairs if origin == to]] = (
            True
        )
        faulty = ~close(sums, np.ones(1)) & (states_staying | (sums > 1))
        if faulty.any():
            state, year = np.argwhere(faulty)[0]
            self._fault(
                self.entry.section("transitions"),
                f"has probabilities from {states[state]} that add up to {sums[state, year]:.10g}",
                "From each state they add up to at most 1, "
                "and to exactly 1 if it has a transition to itself.",
            )
            raise Failed

    def _named(self, key: str) -> Node:
        return self.graph.node(*self.path, key)

    def _constant_rates(self) -> Node:
        rates = self._named("rates")
        if rates.yearly:
            cause = "has rates that change by year, and so no long run"
            raise self._lacking(cause, "Use its time_in, visits or probability.")
        return rates

    def _up_rows(self) -> tuple[int, ...]:
        if not self.up:
            raise self._lacking("has no up", 'List the working states: up = ["running"].')
        return tuple(self.positions[state] for state in dict.fromkeys(self.up))

    def _solved(
        self,
        operation: operations.Operation,
        *arguments: Node,
        unit: Unit | None = None,
        by_state: bool = False,
        **options: object,
    ) -> Node:
        """A new node, evaluated at once so that a refusal by the mathematics gets its place."""
        node = apply(operation, unit or self.units.plain, *arguments, **options)
        node.rows = self._states if by_state else None
        node.traits = 0
        self.graph.evaluate(node)
        return node

    @cached_property
    def _states(self) -> Rows:
        return Rows("states", self.chain.states)

    def _timed(self, node: Node) -> Node:
        """Steps as the time or use that they stand for."""
        if not self.stepwise:
            return node.but(unit=self.units.hour)
        step = self._named("step")
        return apply(operations.multiply, step.unit, node, step)

    def _mttf(self) -> Definition:
        self._up_rows()
        node = self._solved(functions.time_to_failure, self._constant_rates(), chain=self.chain)
        label = "mean time from the start to the first state that is not up"
        return Definition(self._timed(node), label=label)

    def _shares(self) -> Definition:
        rates = self._constant_rates()
        node = self._solved(functions.steady_shares, rates, by_state=True, chain=self.chain)
        if np.isnan(self.graph.evaluate(node)).any():
            classes = self.chain.closed_classes(self.graph.evaluate(rates)[0, :, 0])
            ends = " or in ".join(states[0] for states in classes[:_MOST_NAMED_STATES])
            raise self._lacking(
                f"can end for good in {ends}, so it has no single steady state",
                "Add a way back from those states, or use time_in and probability.",
            )
        return Definition(node, label="long-run share of time")

    def _availability(self) -> Definition:
        shares = self._named("share")
        return Definition(self._solved(functions.sum_of_rows, shares, rows=self._up_rows()))

    def _course(self, absorbing: bool) -> Node:
        year_length = "1 year"
        if self.stepwise:
            exposure = self._clocks.system_exposure(self._named("step").unit)
            year_length = f"{exposure} / {formula_name((*self.path, 'step'))}"
        options = {"chain": self.chain, "years": self.scope.timeline.years, "absorbing": absorbing}
        rates = self._named("rates")
        lengths = self.scope.derive(year_length).node
        node = self._solved(functions.course, rates, lengths, unit=None, by_state=False, **options)
        node.yearly = True
        return node

    @cached_property
    def _free_course(self) -> Node:
        return self._course(absorbing=False)

    def _reliability(self) -> Definition:
        course = self._course(absorbing=True)
        node = self._solved(functions.sum_of_rows, course, rows=self._up_rows())
        label = "chance of never having left the up states by the end of the year"
        return Definition(node, label=label)

    def _by_year(self, key: str) -> Definition:
        count = len(self.chain.states)
        start = COURSE.index(key) * count
        node = self._solved(
            functions.some_rows, self._free_course, by_state=True, start=start, count=count
        )
        return Definition(self._timed(node) if key == "time_in" else node)

    def _of_state(self, key: str, state: str) -> Definition:
        whole = self._named(key)
        start = self.positions[state]
        return Definition(
            self._solved(functions.some_rows, whole, unit=whole.unit, start=start, count=1)
        )
