"""Turns the studies of one alternative into advice, and checks it against the case's own rules."""

from collections.abc import Sequence
from dataclasses import replace

from lcc_engine.analysis.maintain.levers import Lever
from lcc_engine.analysis.maintain.record import Advice, AdvisedInterval
from lcc_engine.analysis.maintain.together import best_together
from lcc_engine.errors import Problem
from lcc_engine.model.alternative import Alternative


def advise(stated: Alternative, levers: Sequence[Lever], warnings: list[Problem]) -> Advice:
    """The cheapest intervals, taken together. What is amiss with them goes to `warnings`."""
    plan = best_together(stated, levers)
    advised = plan.alternative
    met_as_stated = _verdicts(stated)
    unmet = {text: met_as_stated[text] for text, is_met in _verdicts(advised).items() if not is_met}
    warnings += [_unmet_warning(stated, text, was_met) for text, was_met in unmet.items()]
    warnings += _new_warnings(stated, advised)
    intervals = {
        lever.path: AdvisedInterval(plan.intervals.get(lever, lever.stated), lever.unit, lever.best)
        for lever in levers
    }
    return Advice(intervals, plan.settings, _present_value(stated), _present_value(advised), unmet)


def _present_value(alternative: Alternative) -> float | None:
    return alternative.value("lcc.present_value").item() if alternative.has_costs else None


def _verdicts(alternative: Alternative) -> dict[str, bool]:
    """Whether each requirement is met, by its text."""
    evaluate = alternative.graph.evaluate
    return {own.text: evaluate(own.met).item() == 1 for own in alternative.requirements}


def _unmet_warning(stated: Alternative, text: str, was_met: bool) -> Problem:
    cause = f"the advice for {stated.name} misses the requirement {text}"
    cause += ", which it meets as stated" if was_met else ", as the case as stated does"
    remedy = "The advice goes by cost alone. Try other values with lcc run --set."
    return stated.scope.tree.section("decision", "requirements").problem(cause, remedy)


def _new_warnings(stated: Alternative, advised: Alternative) -> list[Problem]:
    """The warnings that the case has only with the advice, such as a model out of its range."""
    # The figures in a cause move with the advice, but its place and its remedy do not.
    known = {(own.file, own.line, own.remedy) for own in stated.graph.warnings}
    causes = {own.cause for own in stated.graph.warnings}
    return [
        replace(own, cause=f"with the advice for {stated.name}, {own.cause}")
        for own in advised.graph.warnings
        if (own.file, own.line, own.remedy) not in known and own.cause not in causes
    ]
