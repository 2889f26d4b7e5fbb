"""The steps of a tender: draw up the form, receive the bids, and examine the award.

Between the last two, the bids are ranked as any other alternatives are, by `compare`.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from lcc_engine.analysis.compare.record import ComparisonRecord
from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.analysis.tender import challenges, checks
from lcc_engine.analysis.tender.field import Field
from lcc_engine.analysis.tender.record import AwardRecord, FormRecord, Submissions
from lcc_engine.analysis.view import without_view
from lcc_engine.case import limits
from lcc_engine.case.bids.reading import Bid, read_bid
from lcc_engine.case.overrides import value_name
from lcc_engine.errors import CaseError, Problem, Refusal, refuse
from lcc_engine.model.compiler import Model, compile_case
from lcc_engine.model.tender.bids import Admission, with_alternatives
from lcc_engine.model.tender.entries import path_of
from lcc_engine.model.tender.method import Method
from lcc_engine.model.tender.terms import Terms, share


def draw_up_form(model: Model) -> FormRecord:
    """Check the buyer's `[tender]`, and find what the form must ask and publish."""
    terms = Terms(model)
    return FormRecord(model, terms, Method(model, terms), DecisionRule(model))


def receive_bids(
    buyer: Model,
    files: Sequence[Path],
    *,
    settings: Mapping[str, Any],
    only: Sequence[str],
    shortfall: float | str | None,
) -> Submissions:
    """Read the returned forms, and make each sound one an alternative of the buyer's case.

    Args:
        buyer: The buyer's case.
        files: The returned forms.
        settings: The buyer's own values for single bids, as `alternatives.BIDDER.NAME`.
        only: The bidders to score; empty for all.
        shortfall: Replaces `tender.shortfall`.

    Raises:
        CaseError: For a fault of the buyer's, or if every bid is set aside.
    """
    form = draw_up_form(buyer)
    checked_shortfall = _checked_shortfall(shortfall, form.terms)
    bids = _read_bids(form, files)
    admitted = Admission(buyer, form.terms, _rank, settings).admitted(bids)
    faults = []
    bid_warnings = []
    for bid in bids:
        if bid.problems:
            faults += _about(f"{bid.bidder} is set aside", bid.problems)
        else:
            bid_warnings += _about(bid.bidder, bid.warnings)
    if not admitted:
        none_left = Problem("no bid is left to score", "Name at least one sound bid.")
        raise CaseError([*faults, none_left])
    warnings = (*faults, *bid_warnings, *_override_warnings(form, bids), *buyer.warnings)
    # Bidders are told their figures as the published method gives them.
    model = replace(
        without_view(buyer), warnings=warnings, overrides={**buyer.overrides, **settings}
    )
    model = with_alternatives(model, admitted).narrowed(only)
    return Submissions(form, bids, model, settings, checked_shortfall)


def examine_award(submissions: Submissions, comparison: ComparisonRecord) -> AwardRecord:
    """Test a ranking of the bids against what a loser could object to.

    Args:
        submissions: The bids.
        comparison: The comparison of `submissions.model`.
    """
    terms = submissions.form.terms
    field = Field(comparison, terms, submissions.scored)
    missing_marks = checks.missing_marks(field, submissions.settings)
    flags = checks.flags(field)
    flagged_claims: dict[str, list[str]] = {}
    for flag in flags:
        if flag.kind == "high_claim":
            flagged_claims.setdefault(flag.bidder, []).append(flag.entry)
    claim_names = {claim.asked.name for claim in terms.claims}
    all_claims = dict.fromkeys(comparison.ranking, claim_names)
    return AwardRecord(
        submissions=submissions,
        comparison=comparison,
        field=field,
        ranks=challenges.ranks(field.names, field.standing),
        flags=flags,
        other_formulas=challenges.other_formulas(field),
        without_loser=challenges.without_each_loser(field),
        reruns={
            "flagged": challenges.falling_short(field, flagged_claims, submissions.shortfall),
            "all": challenges.falling_short(field, all_claims, submissions.shortfall),
        },
        warnings=(*submissions.model.warnings, *missing_marks),
    )


def _rank(model: Model) -> Standing:
    return DecisionRule(model).point_standing()


def _checked_shortfall(shortfall: float | str | None, terms: Terms) -> float:
    if shortfall is None:
        return terms.shortfall
    try:
        return share(shortfall, terms.units)
    except Refusal as refusal:
        raise refuse(f"the shortfall {refusal.cause}", refusal.remedy) from None


def _read_bids(form: FormRecord, files: Sequence[Path]) -> list[Bid]:
    """A bid for each file. A file that is named twice counts once."""
    paths = list({file.absolute(): file for file in files}.values())
    if len(paths) > limits.MOST_ALTERNATIVES:
        cause = f"there are {len(paths):,} bids; the limit is {limits.MOST_ALTERNATIVES}"
        raise refuse(cause, "Score fewer.")
    # A slip of the buyer's must not cost a bidder the award, so this sets no bid aside.
    absent = [path for path in paths if not _exists(path)]
    if absent:
        raise CaseError(
            Problem("the file does not exist", "Check its name.", str(path)) for path in absent
        )
    fingerprints = _accepted_fingerprints(form)
    return [read_bid(path, form.terms.entries, fingerprints, form.terms.units) for path in paths]


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _accepted_fingerprints(form: FormRecord) -> list[str]:
    """That of the case as it stands and, if it has overrides, that of the file without them."""
    fingerprints = [form.method.fingerprint]
    if form.model.overrides:
        with suppress(CaseError):
            published = draw_up_form(compile_case(form.model.document, {}))
            fingerprints.append(published.method.fingerprint)
    return fingerprints


def _about(subject: str, problems: Sequence[Problem]) -> list[Problem]:
    return [replace(problem, cause=f"{subject}: {problem.cause}") for problem in problems]


def _override_warnings(form: FormRecord, bids: Sequence[Bid]) -> list[Problem]:
    """Warnings of overrides that change no bid, or that change the published method."""
    warnings = []
    for name in form.model.overrides:
        path = path_of(value_name(name))
        if any(path[: len(asked.path)] == asked.path for asked in form.terms.entries.values()):
            cause = f"--set {name} changes only the buyer's estimate, which no bid uses"
            warnings.append(Problem(cause, "Leave it out."))
    if any(bid.fingerprint != form.method.fingerprint for bid in bids if not bid.problems):
        cause = "with --set, this is not the method that the form published"
        warnings.append(Problem(cause, "Award without it."))
    return warnings
