"""From an alternative's old present value to its new one: by cost element, and by cause."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.budget.ledger import Ledger, is_budgeted
from lcc_engine.analysis.diff.changes import Versions
from lcc_engine.analysis.diff.meaning import ROUNDING
from lcc_engine.analysis.diff.steps import Bundle, planned, step_name
from lcc_engine.analysis.diff.trees import Trial, present_value, trial
from lcc_engine.errors import refuse
from lcc_engine.model.alternative import Alternative
from lcc_engine.results.formats import listing

UNTRACED = "other differences"


class Step(NamedTuple):
    name: str
    changes: Bundle
    change: float
    present_value: float  # once it is made


class ElementChange(NamedTuple):
    """An element or a fund that one version lacks has None there."""

    name: str
    old: float | None
    new: float | None
    change: float


class Bridge:
    def __init__(self, versions: Versions) -> None:
        self._versions = versions
        self.old, self.new = present_value(versions.old), present_value(versions.new)
        before, after = _leaves(versions.old), _leaves(versions.new)
        self._noise = ROUNDING * max(sum(map(abs, each.values())) for each in (before, after))
        self.change = self._gap(self.old, self.new)
        self.by_element = _matched(before, after)
        pair = versions.old, versions.new
        # In money of the day: higher inflation can lower a present value while it raises the request.
        self.by_fund = (
            _matched(*(Ledger(each, None).fund_totals() for each in pair))
            if any(map(is_budgeted, pair))
            else []
        )
        self._bundles, self.is_grouped = planned(
            [each for each in versions.changes if not each.is_note]
        )
        self._trials: dict[frozenset[int], Trial] = {}
        self._check_files()
        self.by_cause = self._steps()

    @property
    def budget(self) -> ElementChange:
        """All funds together."""
        old, new = (
            sum(each.old or 0.0 for each in self.by_fund),
            sum(each.new or 0.0 for each in self.by_fund),
        )
        return ElementChange("Total", old, new, _gap(old, new))

    def _gap(self, old: float, new: float) -> float:
        return new - old if abs(new - old) > self._noise else 0.0

    def _check_files(self) -> None:
        """Each step reads the logs again. One edited since it was loaded would put its effect on the first step."""
        if self._bundles and (files := self._versions.old.scope.files):
            start = self._trial(())
            if start.faults or self._gap(self.old, start.present_value):
                cause = f"{listing([*dict.fromkeys(map(str, files))])} has changed since the old case was loaded"
                raise refuse(cause, "Keep the old version in a file of its own.")

    def _steps(self) -> list[Step]:
        steps: list[Step] = []
        made: list[int] = []
        reached = self.old
        while pending := [index for index in range(len(self._bundles)) if index not in made]:
            chosen = self._standing_together(made, pending)
            made += chosen
            outcome = self._trial(made)
            # Only the last step can have faults, and what remains then is the new case.
            is_new = outcome.faults or (
                len(made) == len(self._bundles) and not self._gap(outcome.present_value, self.new)
            )
            value = self.new if is_new else outcome.present_value
            changes = [each for index in chosen for each in self._bundles[index]]
            steps.append(Step(step_name(changes), changes, self._gap(reached, value), value))
            reached = value
        if rest := self._gap(reached, self.new):
            steps.append(Step(UNTRACED, [], rest, self.new))
        return steps

    def _standing_together(self, made: list[int], pending: list[int]) -> list[int]:
        """The next change, with the later ones that it needs to be a valid case."""
        chosen = pending[:1]
        while faults := self._trial([*made, *chosen]).faults:
            size = len(chosen)
            for index in (index for index in pending if index not in chosen and faults):
                if faults - (left := self._trial([*made, *chosen, index]).faults):
                    chosen, faults = [*chosen, index], left
            if len(chosen) == size:
                chosen = pending
                break
        for index in reversed(chosen[1:]):
            fewer = [each for each in chosen if each != index]
            chosen = chosen if self._trial([*made, *fewer]).faults else fewer
        return sorted(chosen)

    def _trial(self, indices: Iterable[int]) -> Trial:
        if (key := frozenset(indices)) not in self._trials:
            changes = chain.from_iterable(self._bundles[index] for index in sorted(key))
            self._trials[key] = trial(self._versions, changes)
        return self._trials[key]


def _matched(before: dict[str, float], after: dict[str, float]) -> list[ElementChange]:
    return [
        ElementChange(
            name,
            before.get(name),
            after.get(name),
            _gap(before.get(name, 0.0), after.get(name, 0.0)),
        )
        for name in after | before
    ]


def _leaves(alternative: Alternative) -> dict[str, float]:
    appraisal = Appraisal(alternative)
    return {line.name: appraisal.present_value(line) for line in alternative.lines if line.is_leaf}


def _gap(old: float, new: float) -> float:
    return new - old if abs(new - old) > ROUNDING * abs(old) else 0.0
