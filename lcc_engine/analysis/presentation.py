"""What the presentations of all questions about one case share."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, final

from lcc_engine.analysis.not_counted import not_counted_line
from lcc_engine.analysis.readings import FilePresentation
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model
from lcc_engine.model.counted.keys import stated_keys


class CasePresentation(FilePresentation):
    """An answer that takes its title, its alternatives and its files from a case.

    It names the keys that the case states, and that its figures do not rest on.

    Args:
        model: The case that was asked about.
        warnings: All the warnings of the answer. The default is those of the case.
    """

    def __init__(self, model: Model, warnings: Sequence[Problem] | None = None) -> None:
        if warnings is None:
            warnings = model.warnings
        super().__init__(
            model.title,
            warnings,
            alternatives=model.alternatives,
            files=model.files,
            readings=model.readings,
        )
        self._designs = list(model.alternatives.values())

    @abstractmethod
    def counted(self) -> set[str]:
        """The keys that the figures rest on. `counted_keys` finds them from the figures."""

    def stated(self) -> list[str]:
        """The keys that a reader could take to have counted."""
        return stated_keys(self._designs)

    @cached_property
    def not_counted(self) -> list[str]:
        """The stated keys that no figure of the answer rests on."""
        stated = self.stated()
        counted = self.counted() if stated else set()
        return [key for key in stated if key not in counted]

    @property
    @final
    def conventions(self) -> list[str]:
        if not self.not_counted:
            return super().conventions
        return [*super().conventions, not_counted_line(self.not_counted, self.stated())]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "not_counted": list(self.not_counted)}
