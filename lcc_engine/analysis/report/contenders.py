"""Which alternatives a report simulates: all but those that no history could make win."""

from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.simulation.in_history import in_history


def ruled_out(model: Model) -> dict[str, str]:
    """The alternatives that need no simulation, each with a requirement that it must miss.

    Expected costs rule out none, since a simulation is run to find where they are wrong. Nor is any
    left out if none could win, or if each one's score depends on all the others.
    """
    alternatives = model.alternatives
    if not all(alternative.has_costs for alternative in alternatives.values()):
        return {}
    misses = {name: _certain_miss(alternative) for name, alternative in alternatives.items()}
    if all(misses.values()) or DecisionRule(model).shares_scores:
        return {}
    return {name: requirement for name, requirement in misses.items() if requirement}


def _certain_miss(alternative: Alternative) -> str | None:
    """The first requirement that is missed, and that rests on nothing which a history measures."""
    for requirement in alternative.requirements:
        if not alternative.graph.evaluate.number(requirement.met):
            program, _ = in_history(alternative, [requirement.met])
            if not program.names:
                return requirement.text
    return None
