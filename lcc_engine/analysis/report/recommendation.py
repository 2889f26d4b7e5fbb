"""What a report says first: the choice, and how firm it is."""

from lcc_engine.analysis.break_even.presentation import BreakEvenPresentation
from lcc_engine.analysis.report.plain_words import reworded, rounded_switch
from lcc_engine.analysis.report.record import ReportRecord
from lcc_engine.analysis.risk.presentation import RiskPresentation
from lcc_engine.analysis.unpriced import shortfall_sentences
from lcc_engine.results.formats import chance, listing

# The shares of the draws that the preferred alternative must win for each verdict.
_FIRM = 0.95
_LIKELY = 0.75


def report_finding(record: ReportRecord) -> str:
    """The finding of the leading part, and that of the simulation if it disagrees."""
    lead = record.comparison or record.allocation or record.reliability
    if lead is None:
        return ""
    if record.simulation is None:
        return lead.finding
    if record.is_overturned:
        return (
            "The expected counts and the simulation disagree. "
            f"On expected counts, {lead.finding} In the simulation, {record.simulation.finding}"
        )
    # The histories can show lost time that the expected counts do not.
    shortfall = " ".join(shortfall_sentences(record.simulation.record.shortfall))
    if shortfall and not (record.comparison and record.comparison.record.shortfall):
        return f"{lead.finding} In the simulation, {shortfall}"
    return lead.finding


def simulation_notes(record: ReportRecord) -> list[str]:
    """Which alternatives the simulation leaves out, and why."""
    if record.simulation is None:
        return []
    by_requirement: dict[str, list[str]] = {}
    for name, requirement in record.not_simulated.items():
        by_requirement.setdefault(requirement, []).append(name)
    return [
        f"Not simulated, since no history can meet {requirement}: {listing(names, len(names))}."
        for requirement, names in by_requirement.items()
    ]


def report_conventions(record: ReportRecord) -> list[str]:
    """The conventions that hold throughout the report."""
    lead = record.comparison or record.reliability
    return lead.own_conventions if lead else []


def opening_paragraphs(record: ReportRecord) -> list[str]:
    """The finding, how firm it is, and what a free choice of quantities would give."""
    freer_design = []
    if record.comparison and record.allocation:
        design = reworded(record, record.allocation.finding)
        freer_design.append(f"If the quantities are free: {design}")
    return [report_finding(record), *_firmness(record), *freer_design]


def _firmness(record: ReportRecord) -> list[str]:
    if record.is_overturned:
        return ["The switch values, sensitivity and risk below rest on the expected counts."]
    paragraphs = [_over_the_draws(record), _nearest_switch(record)]
    return [paragraph for paragraph in paragraphs if paragraph]


def _over_the_draws(record: ReportRecord) -> str | None:
    """How often the choice holds over the declared ranges."""
    if record.risk is None:
        if record.comparison and not record.has_uncertain_costs:
            return "The case declares no ranges, so the chance that this holds is not known."
        return None
    if record.preferred is None or len(record.ranking) == 1:
        return RiskPresentation(record.risk).finding
    share = record.risk.alternatives[record.preferred].probability_preferred
    if share >= _FIRM:
        verdict = "is firm"
    elif share >= _LIKELY:
        verdict = "is likely to hold"
    else:
        verdict = "is open"
    return (
        f"The choice {verdict}: over the declared ranges, "
        f"{record.preferred} comes first in {chance(share)} of the draws."
    )


def _nearest_switch(record: ReportRecord) -> str | None:
    """The least change to one input that changes the choice, and whether the draws test it."""
    break_even = record.break_even
    if break_even is None:
        return None
    presentation = BreakEvenPresentation(break_even, rounded_switch)
    if len(break_even.leaders) == 1 and len(record.ranking) > 1:
        # The report has just said which is preferred.
        text = " ".join(presentation.what_changes_the_choice())
    else:
        text = presentation.finding
    paragraph = reworded(record, text)
    nearest = next(iter(break_even.switch_values), None)
    if record.risk and nearest and not nearest.distribution:
        name = reworded(record, nearest.name)
        paragraph += f" The draws do not test {name}, which has no declared range."
    return paragraph
