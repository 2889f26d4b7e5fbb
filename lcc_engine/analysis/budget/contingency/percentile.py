"""The total to request at a confidence, where risk events may leave steps between the totals."""

import math

import numpy as np

from lcc_engine.analysis.budget.record import Step
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import snap
from lcc_engine.statistics.summaries import probability_error, quantiles

# Among this many draws of a smooth distribution, one gap is all but never half of their range.
_FEWEST_DRAWS_AROUND = 20
# The share of the whole range of the totals from which a gap is worth telling of.
_SMALLEST_STEP = 0.01


def percentile_of(totals: Array, confidence: float, noise: float) -> tuple[float, Step | None]:
    """The percentile of some totals, and any step that lies within its sampling error.

    A percentile is read between two draws. Part of the way up a step, that would be money which
    covers no further draw, so there it is the least draw that gives the confidence.

    Args:
        totals: The total in each draw.
        confidence: The share of them to cover.
        noise: The largest difference between totals that is only rounding.
    """
    ordered = np.sort(totals)
    percentile = quantiles(ordered, np.array([confidence])).item()
    step = _step_near(ordered, confidence, noise)
    if step and step.below < percentile < step.above:
        covered = math.ceil(snap(confidence * len(ordered)).item())
        percentile = float(ordered[covered - 1])
    return percentile, step


def _step_near(ordered: Array, confidence: float, noise: float) -> Step | None:
    """The gap that makes up most of the percentile's own confidence interval, if one does."""
    half_width = probability_error(confidence, len(ordered))
    first = max(0, math.floor((confidence - half_width) * len(ordered)))
    around = ordered[first : math.ceil((confidence + half_width) * len(ordered))]
    if len(around) < _FEWEST_DRAWS_AROUND:
        return None
    gaps = np.diff(around)
    widest = int(np.argmax(gaps))
    least = max(np.ptp(around) / 2, _SMALLEST_STEP * np.ptp(ordered), noise)
    if gaps[widest] <= least:
        return None
    return Step(below=float(around[widest]), above=float(around[widest + 1]))
