"""Life-cycle cost and decision analysis from one auditable text file."""

from typing import TYPE_CHECKING

from lcc_engine.errors import CaseError, Problem
from lcc_engine.lazy import lazy_names

if TYPE_CHECKING:
    from lcc_engine.analysis.cluster import using_cluster
    from lcc_engine.analysis.compare import Comparison
    from lcc_engine.analysis.explain import Explanation
    from lcc_engine.analysis.result import Result
    from lcc_engine.api import Case, fit, load, save, trend

__all__ = [
    "Case",
    "CaseError",
    "Comparison",
    "Explanation",
    "Problem",
    "Result",
    "fit",
    "load",
    "save",
    "trend",
    "using_cluster",
]

if not TYPE_CHECKING:
    _HOMES = {
        "api": "Case fit load save trend",
        "analysis.cluster": "using_cluster",
        "analysis.compare": "Comparison",
        "analysis.explain": "Explanation",
        "analysis.result": "Result",
    }
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
