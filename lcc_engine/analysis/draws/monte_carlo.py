"""Draws the uncertain values of a case, and evaluates any of its values for each draw."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lcc_engine.analysis.draws.sampling import METHODS, Sampler
from lcc_engine.analysis.draws.work import on_workers
from lcc_engine.analysis.settings import checked_seed, one_of, whole_number
from lcc_engine.errors import Problem
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.program import Program
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.batch import Batch, Outcome, truncation
from lcc_engine.model.evaluation.variables import Variable
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.formats import count, listing, percent
from lcc_engine.statistics.distributions import UNBOUNDED, share_outside

DEFAULT_SAMPLES = 10_000
_MOST_RESULTS = 100_000_000
_NOTICEABLE_SHARE = 1e-6


def _run_block(program: Program, sampler: Sampler, block: int) -> list[Array]:
    return program(sampler(block))


class MonteCarlo:
    def __init__(
        self, model: Model, samples: int | None, seed: int | None, method: str = "latin"
    ) -> None:
        self.model, self.variables = model, model.variables.uncertain()
        most = _MOST_RESULTS // (1 + len(model.alternatives))
        self.samples = whole_number(
            "samples", DEFAULT_SAMPLES if samples is None else samples, 2, most
        )
        self.seed, self.method = checked_seed(seed), one_of("method", method, list(METHODS))
        names = [each.name for each in self.variables]
        self.sampler = Sampler.of(names, model.correlations, self.samples, self.method, self.seed)

    def outcomes(self, targets: Sequence[Node], most: int | None = None) -> Iterator[Outcome]:
        """Block by block, so that the caller keeps only what it needs. Stops at the block that reaches `most`."""
        batch = Batch(self.model, targets, self.variables, self.variables)
        blocks = self.blocks(most)
        for block, outputs in zip(
            blocks,
            on_workers("Drawing", partial(_run_block, batch.program, self.sampler), blocks),
            strict=True,
        ):
            yield batch.checked(outputs, self.sampler.size(block), partial(self.sampler, block))

    def blocks(self, most: int | None) -> range:
        return self.sampler.blocks[: most and -(-most // self.sampler.block_size)]

    def series(self, targets: Sequence[Node], most: int | None = None) -> list[Array]:
        """Draws x years for each target."""
        parts = [
            [
                np.broadcast_to(outcome(node)[:, 0], (len(outcome.valid), outcome(node).shape[2]))
                for node in targets
            ]
            for outcome in self.outcomes(targets, most)
        ]
        return [np.concatenate(each) for each in zip(*parts, strict=True)]

    @property
    def conventions(self) -> list[str]:
        drawn = f"{self.samples:,} {METHODS[self.method]} draws of {count(len(self.variables), 'uncertain value')}"
        correlated = [self.variables[row].name for row in self.sampler.correlated]
        links = f"Correlated: {listing(correlated)}; the rest" if correlated else "They"
        return [
            f"{drawn}, seed {self.seed}. {links} are independent. A shared value takes one draw in all alternatives."
        ]


def range_warnings(variables: Sequence[Variable]) -> list[Problem]:
    """Where a normal or lognormal law reaches values that cannot be, or that probably should not."""
    warnings = []
    for variable in variables:
        for binding in variable.bindings:
            law, evaluate = binding.uncertainty, binding.alternative.graph.evaluate
            if not (law and law.sd and law.distribution in UNBOUNDED):
                continue
            outside = partial(
                share_outside, evaluate(binding.node), evaluate(law.sd), law.distribution
            )
            bounds = truncation(variable, binding)
            if (cut := outside(bounds.low, bounds.high)) > _NOTICEABLE_SHARE:
                cause = (
                    f"{variable.name} must be {bounds.wording}, "
                    f"so its {law.distribution} distribution is truncated by {percent(cut)}"
                )
                warnings.append(
                    binding.entry.problem(
                        cause, "That moves its mean. A range with low and high avoids it."
                    )
                )
            elif bounds.low < 0 < binding.values.max() and (below := outside(0, np.inf)) > 1e-3:
                cause = f"{variable.name} is below zero in {percent(below)} of the draws"
                warnings.append(
                    binding.entry.problem(cause, 'If it cannot be, use distribution = "lognormal".')
                )
    return list(dict.fromkeys(warnings))
