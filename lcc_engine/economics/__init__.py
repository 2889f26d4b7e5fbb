"""Discounting, learning curves and rates of return: arrays in, arrays out.

Years lie on the last axis, indexed from year 0, and leading axes broadcast. A value outside a
function's domain gives NaN in the places that it affects, so one bad draw does not stop the others.
"""

from lcc_engine.economics.discounting import (
    Timing,
    discount_factors,
    growth_index,
    nominal_rate,
    real_rate,
)
from lcc_engine.economics.learning import learning_average_lots, learning_lots
from lcc_engine.economics.measures import internal_rates_of_return

__all__ = [
    "Timing",
    "discount_factors",
    "growth_index",
    "internal_rates_of_return",
    "learning_average_lots",
    "learning_lots",
    "nominal_rate",
    "real_rate",
]
