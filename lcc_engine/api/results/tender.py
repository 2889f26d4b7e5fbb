"""The results of `lcc tender`."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from lcc_engine.analysis.tender.analysis import draw_up_form, examine_award, receive_bids
from lcc_engine.analysis.tender.form import BidFormPresentation
from lcc_engine.analysis.tender.presentation import AwardPresentation
from lcc_engine.api.result import Result
from lcc_engine.api.results.compare import Comparison
from lcc_engine.model.compiler import Model
from lcc_engine.output.tender import write_debriefs, write_form


class BidForm(Result):
    """The form that goes out to bidders.

    Attributes:
        fingerprint: Identifies the entries and the method. A returned form must carry it.
    """

    def __init__(self, model: Model, path: Path) -> None:
        form = draw_up_form(model)
        presentation = BidFormPresentation(form)
        super().__init__(presentation)
        self.fingerprint: str = form.method.fingerprint
        write_form(presentation, path)


class Award(Comparison):
    """The bids of a tender, costed and ranked. Each bid that is scored is an alternative.

    Attributes:
        ranking: The bidders that were scored, best first.
        preferred: The best one that meets every requirement, or None if none does.
        set_aside: The bidders that were not scored.
    """

    def __init__(
        self,
        model: Model,
        bids: Sequence[Path],
        *,
        settings: Mapping[str, Any],
        only: Sequence[str],
        shortfall: str | float | None,
    ) -> None:
        submissions = receive_bids(model, bids, settings=settings, only=only, shortfall=shortfall)
        super().__init__(submissions.model)
        self._award = examine_award(submissions, self.record)
        self.presentation = AwardPresentation(self._award)
        self.set_aside: list[str] = [bid.bidder for bid in submissions.set_aside]

    def write_debriefs(
        self, folder: str | PathLike[str], *, avoiding: Iterable[Path] = ()
    ) -> list[Path]:
        """Write a page for each bidder, and give the paths of the pages.

        Args:
            folder: Where the pages go. It is made if it does not exist.
            avoiding: Paths that no page may take, such as that of the award report.
        """
        sources = self.presentation.files
        return write_debriefs(self._award, Path(folder), sources=sources, avoiding=avoiding)
