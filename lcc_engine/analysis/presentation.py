"""What the presentations of all questions about one case share."""

from collections.abc import Sequence

from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.results.presentation import Presentation


class CasePresentation(Presentation):
    """An answer that takes its title, its alternatives and its files from a case.

    Args:
        model: The case that was asked about.
        warnings: All the warnings of the answer. The default is those of the case.
    """

    def __init__(self, model: Model, warnings: Sequence[Problem] | None = None) -> None:
        if warnings is None:
            warnings = model.warnings
        super().__init__(model.title, warnings, alternatives=model.alternatives, files=model.files)
