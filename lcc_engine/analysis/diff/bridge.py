"""From an alternative's old present value to its new one: by cause, by element and by fund."""

from collections.abc import Iterable

from lcc_engine.analysis.budget.ledger import Ledger, is_budgeted
from lcc_engine.analysis.diff.record import Bridge, Movement, Step
from lcc_engine.analysis.diff.steps import MOST_STEPS, Bundle, bundled, grouped, step_name
from lcc_engine.analysis.diff.trials import Trial, present_value, try_changes
from lcc_engine.analysis.diff.walk import Versions
from lcc_engine.errors import refuse
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.results.formats import listing

_UNEXPLAINED = "other differences"


def build_bridge(versions: Versions) -> Bridge:
    """Account for the change in the present value of one alternative."""
    old = present_value(versions.old)
    new = present_value(versions.new)
    old_leaves = _leaf_present_values(versions.old)
    new_leaves = _leaf_present_values(versions.new)
    # Costs and incomes may cancel, so the rounding of their sum follows their gross size.
    gross_size = max(sum(map(abs, leaves.values())) for leaves in (old_leaves, new_leaves))
    noise = ROUNDING * gross_size

    bundles = bundled([change for change in versions.changes if not change.is_note])
    return Bridge(
        old=old,
        new=new,
        change=_change(old, new, noise),
        by_cause=_Crossing(versions, grouped(bundles), noise).steps(old, new),
        by_element=_movements(old_leaves, new_leaves),
        by_fund=_fund_movements(versions),
        is_grouped=len(bundles) > MOST_STEPS,
        period_changed=_period(versions.old) != _period(versions.new),
    )


class _Crossing:
    """Makes the changes one bundle after another, and costs the case after each.

    Bundles go by their index in the list.

    Args:
        versions: The alternative in both cases.
        bundles: Its changes, in the order in which to make them.
        noise: The largest movement of the present value that is only rounding.
    """

    def __init__(self, versions: Versions, bundles: list[Bundle], noise: float) -> None:
        self._versions = versions
        self._bundles = bundles
        self._noise = noise
        self._trials: dict[frozenset[int], Trial] = {}

    def steps(self, old: float, new: float) -> list[Step]:
        """The steps from the old present value to the new one."""
        self._check_files(old)
        steps: list[Step] = []
        made: list[int] = []
        pending = list(range(len(self._bundles)))
        reached = old
        while pending:
            chosen = self._next_valid_step(made, pending)
            made += chosen
            pending = [index for index in pending if index not in chosen]
            trial = self._trial(made)
            value = trial.present_value
            # Only the last step can have faults, and what remains then is the new case.
            has_arrived = not pending and not _change(value, new, self._noise)
            if trial.faults or has_arrived:
                value = new
            changes = self._changes_in(chosen)
            movement = _change(reached, value, self._noise)
            steps.append(Step(step_name(changes), changes, movement, value))
            reached = value
        if unexplained := _change(reached, new, self._noise):
            steps.append(Step(_UNEXPLAINED, [], unexplained, new))
        return steps

    def _check_files(self, old: float) -> None:
        """Refuse a file that was edited after the old case was loaded.

        Each trial reads the logs again, so the effect of the edit would land on the first step.
        """
        files = self._versions.old.scope.files
        if not (self._bundles and files):
            return
        unchanged = self._trial([])
        if unchanged.faults or _change(old, unchanged.present_value, self._noise):
            names = list(dict.fromkeys(map(str, files)))
            raise refuse(
                f"{listing(names)} has changed since the old case was loaded",
                "Keep the old version in a file of its own.",
            )

    def _next_valid_step(self, made: list[int], pending: list[int]) -> list[int]:
        """The first pending bundle, with the later ones that it needs to give a valid case."""
        chosen = pending[:1]
        while self._trial(made + chosen).faults:
            remedies = self._remedies(made + chosen, pending)
            if not remedies:
                chosen = pending
                break
            chosen = chosen + remedies
        # A bundle that seemed to help may have been made needless by another.
        for index in reversed(chosen[1:]):
            fewer = [other for other in chosen if other != index]
            if not self._trial(made + fewer).faults:
                chosen = fewer
        return sorted(chosen)

    def _remedies(self, faulty: list[int], candidates: list[int]) -> list[int]:
        """The candidates that each remove some fault, when added in turn to a faulty case."""
        remedies: list[int] = []
        faults = self._trial(faulty).faults
        for index in candidates:
            if not faults:
                break
            if index in faulty:
                continue
            remaining = self._trial([*faulty, *remedies, index]).faults
            if faults - remaining:
                remedies.append(index)
                faults = remaining
        return remedies

    def _trial(self, indices: Iterable[int]) -> Trial:
        """The old case with these bundles made. Each set of them is compiled only once."""
        key = frozenset(indices)
        if key not in self._trials:
            self._trials[key] = try_changes(self._versions, self._changes_in(key))
        return self._trials[key]

    def _changes_in(self, indices: Iterable[int]) -> Bundle:
        return [change for index in sorted(indices) for change in self._bundles[index]]


def _leaf_present_values(alternative: Alternative) -> dict[str, float]:
    evaluate = alternative.graph.evaluate
    return {
        line.name: evaluate.number(alternative.timeline.present_value(line.node))
        for line in alternative.lines
        if line.is_leaf
    }


def _fund_movements(versions: Versions) -> dict[str, Movement]:
    """The plan of each fund, in money of the day.

    Higher inflation can lower a present value while it raises the request.
    """
    if not (is_budgeted(versions.old) or is_budgeted(versions.new)):
        return {}
    old_funds = Ledger(versions.old, level=None).fund_totals()
    new_funds = Ledger(versions.new, level=None).fund_totals()
    first_spelling = versions.old.scope.design.funds.name
    return _movements(old_funds, {first_spelling(fund): total for fund, total in new_funds.items()})


def _movements(old: dict[str, float], new: dict[str, float]) -> dict[str, Movement]:
    """Amounts matched by name, in the order of the new case and with removals last."""
    return {name: _movement(old.get(name), new.get(name)) for name in new | old}


def _period(alternative: Alternative) -> tuple[int, int]:
    """The first and the last year whose costs count."""
    return alternative.timeline.first_counted, alternative.timeline.years


def _movement(old: float | None, new: float | None) -> Movement:
    before = old or 0.0
    after = new or 0.0
    return Movement(old, new, _change(before, after, noise=ROUNDING * abs(before)))


def _change(old: float, new: float, noise: float) -> float:
    """New less old, or exactly zero if that is within the noise."""
    return new - old if abs(new - old) > noise else 0.0
