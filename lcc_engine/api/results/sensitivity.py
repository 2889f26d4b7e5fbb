"""The result of `lcc sensitivity`."""

from collections.abc import Sequence

from lcc_engine.analysis.sensitivity.presentation import SensitivityPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Sensitivity(Result):
    """The inputs, ranked by how far they move the result."""

    def __init__(
        self,
        model: Model,
        method: str,
        *,
        of: str | None,
        inputs: Sequence[str],
        samples: int | None,
        seed: int | None,
        second_order: bool,
    ) -> None:
        presentation = SensitivityPresentation(
            model, method, of, inputs, samples, seed, second_order
        )
        super().__init__(presentation)
