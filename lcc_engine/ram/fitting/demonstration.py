"""Whether repair times show that their mean is within a target."""

import math
from typing import NamedTuple

from scipy import special

from lcc_engine.errors import ModelError
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.likelihood import total


class Demonstration(NamedTuple):
    repairs: int
    mean: float
    sd: float
    upper_limit: float
    target: float
    demonstrated: bool


def demonstrate(data: LifeData, target: float, confidence: float = 0.95) -> Demonstration:
    """The target is met if the one-sided Student limit of the mean is no more than it."""
    if not data.exact.all() or data.entry.any():
        raise ModelError(
            "has unfinished repairs, intervals or late entries, so it cannot demonstrate a mean repair time",
            "Give the whole duration of every repair.",
        )
    if (repairs := data.units) < 2:
        raise ModelError(
            "has only one repair, so it cannot demonstrate a mean repair time", "Time more repairs."
        )
    mean = total(data.count, data.lower) / repairs
    sd = mean * math.sqrt(total(data.count, (data.lower / mean - 1) ** 2) / (repairs - 1))
    limit = mean + float(special.stdtrit(repairs - 1, confidence)) * sd / math.sqrt(repairs)
    return Demonstration(repairs, mean, sd, limit, target, limit <= target)
