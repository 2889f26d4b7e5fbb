"""Cuts draws into slices, since every draw of every cost and year would fill the memory."""

from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.model.evaluation.batch import Batch

# The size of a slice: 64 MB of numbers.
_VALUES_AT_ONCE = 8_000_000


def in_slices(draw_count: int, batch: Batch, ledger: Ledger) -> list[slice]:
    """The runs of draws that a batch of a ledger's cash can evaluate at once."""
    values_per_draw = (1 + len(ledger.leaves) + len(batch.targets)) * ledger.year_count
    size = max(1, _VALUES_AT_ONCE // values_per_draw)
    return [slice(start, start + size) for start in range(0, draw_count, size)]
