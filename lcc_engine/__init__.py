"""Life-cycle cost and decision analysis from one auditable text file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcc_engine.errors import CaseError, Problem

if TYPE_CHECKING:
    from lcc_engine.analysis.compare import Comparison
    from lcc_engine.analysis.explain import Explanation
    from lcc_engine.analysis.result import Result
    from lcc_engine.api import Case, load

__all__ = ["Case", "CaseError", "Comparison", "Explanation", "Problem", "Result", "load"]

# Loaded on first use, so that `lcc --help` and `lcc_engine.ram` do not wait for the compiler.
_HOMES = {
    "Case": "api",
    "load": "api",
    "Comparison": "analysis.compare",
    "Explanation": "analysis.explain",
    "Result": "analysis.result",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
