"""The JSON of an award: that of a comparison, with more fields."""

from typing import Any

from lcc_engine.analysis.compare.data import comparison_data
from lcc_engine.analysis.tender.challenges import Rerun
from lcc_engine.analysis.tender.checks import Flag
from lcc_engine.analysis.tender.record import AwardRecord
from lcc_engine.analysis.tender.to_win import ToWin
from lcc_engine.case.bids.reading import Bid


def award_data(award: AwardRecord) -> dict[str, Any]:
    """The fields of `lcc tender score --json`."""
    submissions = award.submissions
    terms = award.form.terms
    data = comparison_data(award.comparison)
    for bidder, bid in submissions.scored.items():
        data["alternatives"][bidder] |= {
            "file": str(bid.file),
            "entries": bid.values,
            "to_win": _to_win(award.needed_to_win.get(bidder)),
        }
    return data | {
        "fingerprint": award.form.method.fingerprint,
        "price": terms.price.name if terms.price else None,
        "claims": [claim.asked.name for claim in terms.claims],
        "set_aside": [_set_aside(bid) for bid in submissions.set_aside],
        "flags": [_flag(flag) for flag in award.flags],
        "formulas": _outcomes(award.other_formulas, award.winners),
        "without": _outcomes(award.without_loser, award.winners),
        "shortfall": {
            "share": submissions.shortfall,
            "flagged": _rerun(award.reruns["flagged"]),
            "all": _rerun(award.reruns["all"]),
        },
    }


def _to_win(needed: ToWin | None) -> dict[str, Any] | None:
    if needed is None:
        return None
    return {"price": needed.price, "claims": needed.claims, "claims_factor": needed.claims_factor}


def _set_aside(bid: Bid) -> dict[str, Any]:
    problems = [{"cause": problem.cause, "cell": problem.cell or None} for problem in bid.problems]
    return {"bidder": bid.bidder, "file": str(bid.file), "problems": problems}


def _flag(flag: Flag) -> dict[str, Any]:
    return {
        "bidder": flag.bidder,
        "entry": flag.entry,
        "kind": flag.kind,
        "value": flag.value,
        "others": flag.others,
        "ratio": flag.ratio,
    }


def _outcomes(trials: dict[str, list[str]], awarded: list[str]) -> dict[str, Any]:
    return {
        trial: {"winners": winners, "changes_winner": winners != awarded}
        for trial, winners in trials.items()
    }


def _rerun(rerun: Rerun | None) -> dict[str, Any] | None:
    if rerun is None:
        return None
    return {
        "ranking": rerun.ranking,
        "ranks": rerun.ranks,
        "winners": rerun.winners,
        "costs": rerun.costs,
        "ruled_out": rerun.ruled_out,
    }
