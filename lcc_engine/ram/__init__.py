"""Reliability, availability and maintainability: arrays in, arrays out, no files and no units."""

from typing import TYPE_CHECKING

from lcc_engine.lazy import lazy_names
from lcc_engine.ram.dependability.allowance import (
    DependabilityTable,
    dependability,
    dependability_by_failures,
)

if TYPE_CHECKING:
    from lcc_engine.ram.life.distributions import (
        Exponential,
        Gamma,
        LifeLaw,
        Lognormal,
        Normal,
        Weibull,
    )
    from lcc_engine.ram.markov.chain import MarkovChain
    from lcc_engine.ram.renewal.counts import expected_counts, renewal_function
    from lcc_engine.ram.standby.groups import standby_probabilities
    from lcc_engine.ram.structure.structure import Structure
    from lcc_engine.ram.structure.voting import chance_of_at_least

__all__ = [
    "DependabilityTable",
    "Exponential",
    "Gamma",
    "LifeLaw",
    "Lognormal",
    "MarkovChain",
    "Normal",
    "Structure",
    "Weibull",
    "chance_of_at_least",
    "dependability",
    "dependability_by_failures",
    "expected_counts",
    "renewal_function",
    "standby_probabilities",
]

if not TYPE_CHECKING:
    _HOMES = {
        "life.distributions": "Exponential Gamma LifeLaw Lognormal Normal Weibull",
        "markov.chain": "MarkovChain",
        "renewal.counts": "expected_counts renewal_function",
        "standby.groups": "standby_probabilities",
        "structure.structure": "Structure",
        "structure.voting": "chance_of_at_least",
    }
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
