"""Checks the options of a report, and ranks the alternatives on which its parts depend."""

from lcc_engine.analysis.assumptions import inputs_hash
from lcc_engine.analysis.report import parts
from lcc_engine.analysis.report.record import ReportRecord
from lcc_engine.analysis.settings import checked_seed, whole_number
from lcc_engine.model.compiler import Model

# The number of alternatives that get the detailed parts.
_DETAILED = 3
_MOST_RUNS = 10**7


def compile_report(
    model: Model,
    *,
    version: str,
    samples: int | None = None,
    runs: int | None = None,
    seed: int | None = None,
) -> ReportRecord:
    """Put the whole study together. The slow parts are computed when they are first read.

    Args:
        model: The case.
        version: The version of the engine, which the report quotes.
        samples: The number of draws for risk, or None for the default.
        runs: The number of simulated histories; 0 for none, or None to let the case decide.
        seed: The same seed gives the same draws.
    """
    seed = checked_seed(seed)
    if runs is not None:
        runs = whole_number("runs", runs, 0, _MOST_RUNS)
    comparison = None
    ranking = list(model.alternatives)
    preferred = None
    if any(alternative.has_costs for alternative in model.alternatives.values()):
        comparison = parts.comparison(model)
        ranking = comparison.record.ranking
        preferred = comparison.record.preferred
    record = ReportRecord(
        model=model,
        best=model.narrowed(ranking[:_DETAILED]),
        ranking=ranking,
        preferred=preferred,
        comparison=comparison,
        samples=samples,
        runs=runs,
        seed=seed,
        version=version,
        inputs_sha256=inputs_hash(model),
    )
    if record.comparison is None and record.reliability is None:
        # There is nothing to report, and this refusal says what to add.
        model.require_costs()
    return record
