"""Runs the histories of every alternative, in blocks whose size depends on the case alone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from lcc_engine.analysis.draws.sampling import BLOCK, Sampler
from lcc_engine.analysis.draws.work import cluster, on_workers
from lcc_engine.analysis.settings import checked_seed, whole_number
from lcc_engine.analysis.simulate.blocks import TOTALS, Block, Design, Inputs, Sums, run_block
from lcc_engine.analysis.simulate.decision import decisive_nodes
from lcc_engine.errors import CaseError, Problem, refuse
from lcc_engine.formula.nodes import Node
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.batch import Batch
from lcc_engine.model.simulation.in_history import in_history
from lcc_engine.model.simulation.plan import Planner
from lcc_engine.numerics.notation import number
from lcc_engine.ram.simulation.sizing import expected_events, memory_bytes, unsupported
from lcc_engine.statistics.tally import Estimate

DEFAULT_RUNS = 1_000
MOST_RUNS = 10_000_000
MOST_EVENTS = 1e10
MOST_EVENTS_ON_A_CLUSTER = 1e12
MOST_MEMORY = 2e9

_MOST_FOR_PRECISION = 100_000
_FEWEST_FOR_PRECISION = 200  # so that the scatter itself is known
_LARGEST_BLOCK = 128
_EVENTS_IN_A_BLOCK = 2e6
_BYTES_IN_A_BLOCK = 2e7
_BYTES_A_HISTORY = 48


def _precision(given: float | str | None) -> float | None:
    if given is None:
        return None
    text = str(given).strip()
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = np.nan
    if not 0 < share < 1:
        raise refuse(
            f"precision is {given}", 'Give a share above 0 and below 1, such as 0.01 or "1 %".'
        )
    return share


def _require_numba() -> None:
    """A cluster's workers need it, and say so themselves; the machine that asks does not."""
    try:
        if not cluster.get():
            import numba  # noqa: F401
    except ImportError:
        remedy = 'Install the extra: pip install ".[simulation]" in the checkout.'
        raise refuse("a simulation needs numba", remedy) from None


class Runs(Sequence[Block]):
    """The blocks, each made when a worker is ready for it. `run` gives the sums of each alternative."""

    def __init__(
        self,
        model: Model,
        runs: int | None,
        seed: int | None,
        precision: float | str | None,
        uncertain: bool,
    ) -> None:
        self.model, self.seed, self.precision = model, checked_seed(seed), _precision(precision)
        stated = None if runs is None else whole_number("runs", runs, 2, MOST_RUNS)
        if not any(
            each.items.entries or each.tasks.entries for each in model.alternatives.values()
        ):
            chains = any(each.chains.chains for each in model.alternatives.values())
            cause = f"the case has no items or tasks{', and a Markov chain cannot be simulated' * chains}"
            raise CaseError(
                [
                    model.first.scope.tree.problem(
                        cause, 'Add [items], such as seal = { mtbf = "6000 h" }.'
                    )
                ]
            )
        self.planners = [Planner(each) for each in model.alternatives.values()]
        self.variables = model.variables.uncertain() if uncertain else []
        self._priced: list[Node] = []
        self._given: list[list[Node]] = []
        self.designs = [self._design(each) for each in self.planners]
        self._events = self._weigh([each.stated for each in self.designs])
        affordable = max(2, min(_MOST_FOR_PRECISION, int(MOST_EVENTS / max(self._events, 1))))
        self.most = stated or (affordable if self.precision else DEFAULT_RUNS)
        self._refuse_size(self._events, "")
        self.size = self._block_size()
        self._positions = lru_cache(maxsize=1)(self._sampler.__call__)
        _require_numba()

    def _design(self, planner: Planner) -> Design:
        alternative, priced = planner.alternative, None
        self._given.append([])
        if alternative.has_costs:
            targets = [alternative.node(f"lcc.{name}") for name in (*TOTALS, "by_year")]
            targets += [alternative.timeline.present_value(line.node) for line in alternative.lines]
            priced, self._given[-1] = in_history(alternative, targets, self.variables)
            self._priced += targets
        stated = Inputs(
            planner.values, [alternative.graph.evaluate(node) for node in self._given[-1]]
        )
        return Design(planner.frame, priced, stated, bool(decisive_nodes(alternative)))

    def _weigh(self, inputs: Sequence[Inputs]) -> float:
        """The events of one history of every alternative, once the kernel is known to honour each."""
        events = 0.0
        for name, design, own in zip(self.model.alternatives, self.designs, inputs, strict=True):
            plan, subject = design.frame.plan(own.plan), name if len(inputs) > 1 else "the case"
            if faults := unsupported(plan):
                remedy = "Take that out, or use lcc run and lcc ram."
                raise CaseError(
                    Problem(f"{subject} cannot be simulated with {each}", remedy) for each in faults
                )
            if (memory := memory_bytes(plan, 1)) > MOST_MEMORY:
                cause = f"one history of {subject} would need about {number(memory / 1e9, 2)} GB of memory"
                raise refuse(
                    f"{cause}; the limit is {MOST_MEMORY / 1e9:g} GB",
                    "Simulate fewer systems or units.",
                )
            events += expected_events(plan)
        return events

    def _refuse_size(self, events: float, when: str) -> None:
        limit = MOST_EVENTS_ON_A_CLUSTER if cluster.get() else MOST_EVENTS
        if events * self.most > limit:
            cause = f"{self.most:,} histories would take about {number(events * self.most, 2)} events{when}"
            fewer = (
                f"Ask for at most {int(limit / events):,} with --runs, or check"
                if 2 * events < limit
                else "Check"
            )
            raise refuse(
                f"{cause}; the limit is {number(limit)}",
                f"{fewer} the lives, intervals and their units.",
            )
        if (memory := _BYTES_A_HISTORY * self.most * len(self.designs)) > MOST_MEMORY:
            cause = f"the results of {self.most:,} histories would need about {number(memory / 1e9, 2)} GB of memory"
            raise refuse(
                f"{cause}; the limit is {MOST_MEMORY / 1e9:g} GB",
                "Ask for fewer runs or alternatives.",
            )

    def _block_size(self) -> int:
        """A power of two, so that no block straddles two of the sampler's."""
        rows = 0
        for planner in self.planners:
            frame = planner.frame
            lines = len(planner.alternative.lines)
            rows += (frame.years + 1) * (
                16 * len(frame.quantity) + len(frame.includes) + lines + 40
            )
        fitting = min(_EVENTS_IN_A_BLOCK / max(self._events, 1), _BYTES_IN_A_BLOCK / (8 * rows))
        size = 1 << max(0, int(min(fitting, _LARGEST_BLOCK)).bit_length() - 1)
        return min(size, self._sampler.block_size)

    @cached_property
    def _sampler(self) -> Sampler:
        """Its designs are always whole, so that a history's draw does not depend on how many there are."""
        names = [each.name for each in self.variables]
        return replace(
            Sampler.of(names, self.model.correlations, BLOCK, "latin", self.seed),
            samples=BLOCK * MOST_RUNS,
        )

    @cached_property
    def _batches(self) -> tuple[Batch, Batch]:
        """What a price is computed from may be undefined where it does not count, so the second only checks limits."""
        planned = [node for each in self.planners for node in each.nodes.values()]
        given = [node for own in self._given for node in own]
        drawn = partial(Batch, self.model, variables=self.variables, drawn=self.variables)
        values = drawn([*planned, *given], guarded=self._priced)
        return values, drawn(planned, guarded=self._priced)

    def __len__(self) -> int:
        return -(-self.most // self.size)

    def __getitem__(self, index: Any) -> Any:
        first = range(0, self.most, self.size)[index]
        size = min(self.size, self.most - first)
        return Block(first, size, self._drawn(first, size) if self.variables else None)

    def _drawn(self, first: int, size: int) -> list[Inputs]:
        design, start = divmod(first, self._sampler.block_size)
        positions = self._positions(design)[:, start : start + size]
        values, checks = self._batches
        if not (outcome := values(positions)).valid.all():
            checks.all_valid(positions)
        drawn = []
        for planner, given in zip(self.planners, self._given, strict=True):
            plan = {key: outcome(node) for key, node in planner.nodes.items()}
            planner.check(plan, drawn=True)
            drawn.append(Inputs(plan, [*positions, *map(outcome, given)]))
        events = self._weigh(drawn)
        # A search for a precision sets its own cap at the limit, which a heavier block must not trip.
        self._refuse_size(events / 10 if self.precision else events, " with the drawn values")
        return drawn

    def run(self) -> list[Sums]:
        whole: list[Sums] = []
        for block in on_workers("Simulating", partial(run_block, self.designs, self.seed), self):
            for name, part in zip(self.model.alternatives, block, strict=True):
                self._require_prices(name, part)
            for sums, part in zip(whole, block, strict=False):
                sums.add(part)
            whole = whole or block
            if (
                self.precision
                and whole[0].count >= _FEWEST_FOR_PRECISION
                and self.reached(whole) <= self.precision
            ):
                break
        return whole

    def _require_prices(self, name: str, sums: Sums) -> None:
        if "lines" in sums.tallies and not np.isfinite(sums.tallies["present_value"].above):
            alternative = self.model.alternatives[name]
            pairs = zip(alternative.lines, sums.tallies["lines"].above, strict=True)
            line = next(
                (line for line, mean in pairs if line.is_leaf and not np.isfinite(mean)),
                alternative.lines[0],
            )
            cause = f"costs.{line.name} of {name} is undefined in some histories"
            remedy = "A simulated count can be zero, and an MTBF then infinite. Guard the formula with if()."
            raise CaseError(
                [
                    (
                        alternative.graph.definitions[line.path].entry or alternative.graph.root
                    ).problem(cause, remedy)
                ]
            )

    def watched(self, index: int) -> str:
        """What the precision of an alternative is judged by."""
        planner = self.planners[index]
        return (
            "cost"
            if planner.alternative.has_costs
            else "failures"
            if planner.untimed
            else "system.downtime"
        )

    def reached(self, whole: Sequence[Sums]) -> float:
        """The widest half-width as a share of its mean. What has never been seen is not known at all."""

        def share(estimate: Estimate, is_cost: bool) -> float:
            if estimate.mean == 0:
                return 0.0 if is_cost and estimate.error == 0 else np.inf
            return float(estimate.error / np.abs(estimate.mean))

        watched = [(self.watched(index), sums.tallies) for index, sums in enumerate(whole)]
        return max(
            share(
                own["present_value"].estimate if key == "cost" else own[key].estimate.at(-1),
                key == "cost",
            )
            for key, own in watched
        )
