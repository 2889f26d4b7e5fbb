"""Whether repair times show that their mean is within a target."""

import math
from typing import NamedTuple

from scipy import special

from lcc_engine.errors import ModelError
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.likelihood import total


class Demonstration(NamedTuple):
    """A sample of repair times, and the upper confidence limit of their mean against a target."""

    repairs: int
    mean: float
    sd: float
    upper_limit: float
    target: float
    demonstrated: bool


def demonstrate(data: LifeData, target: float, confidence: float = 0.95) -> Demonstration:
    """Test a mean repair time by Student's one-sided limit.

    The target is met if mean + t(confidence, n - 1) x sd / sqrt(n) is no more than it.

    Args:
        data: The whole durations of n repairs, two or more.
        target: The longest mean allowed, in the records' unit of time.
        confidence: Between 0 and 1.

    Returns:
        The sample's figures, and the verdict.
    """
    if not data.exact.all() or data.entry.any():
        raise ModelError(
            "has unfinished repairs, intervals or late entries, "
            "so it cannot demonstrate a mean repair time",
            "Give the whole duration of every repair.",
        )
    repairs = data.units
    if repairs < 2:
        raise ModelError(
            "has only one repair, so it cannot demonstrate a mean repair time", "Time more repairs."
        )
    mean = total(data.count, data.lower) / repairs
    # Relative to the mean, so that no unit of time makes the squares overflow.
    sd = mean * math.sqrt(total(data.count, (data.lower / mean - 1) ** 2) / (repairs - 1))
    limit = mean + float(special.stdtrit(repairs - 1, confidence)) * sd / math.sqrt(repairs)
    return Demonstration(repairs, mean, sd, limit, target, limit <= target)
