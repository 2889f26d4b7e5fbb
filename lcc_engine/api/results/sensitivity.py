"""The result of `lcc sensitivity`."""

from collections.abc import Sequence

from lcc_engine.analysis.sensitivity.analysis import rank_inputs
from lcc_engine.analysis.sensitivity.presentation import SensitivityPresentation
from lcc_engine.api.result import Result
from lcc_engine.model.compiler import Model


class Sensitivity(Result):
    """The inputs, ranked by how far they move the result.

    Attributes:
        decisive_inputs: The names of those that change the choice alone, at an end of their range.
            It is None unless this is a tornado of the cost, with a choice to make.
        trustworthy: Whether the sample is large enough to rely on. A tornado always is.
        record: What the analysis found. It is internal, and may change in any release.
    """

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
        record = rank_inputs(
            model,
            method,
            of=of,
            inputs=inputs,
            samples=samples,
            seed=seed,
            second_order=second_order,
        )
        super().__init__(SensitivityPresentation(record))
        self.record = record
        self.trustworthy: bool = record.trustworthy
        self.decisive_inputs: list[str] | None = None
        if record.decisive_inputs is not None:
            self.decisive_inputs = [variable.name for variable in record.decisive_inputs]
