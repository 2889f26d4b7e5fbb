"""What changed between two versions of a case, and what each change did to the cost."""

from collections.abc import Iterator
from typing import Any

from lcc_engine.analysis.conventions import conventions, money_conventions
from lcc_engine.analysis.diff import tables as diff_tables
from lcc_engine.analysis.diff.bridge import Bridge, ElementChange
from lcc_engine.analysis.diff.changes import ORDER, Change, Versions, change, described
from lcc_engine.analysis.diff.steps import MOST_STEPS
from lcc_engine.analysis.diff.tables import Listed
from lcc_engine.analysis.diff.versions import attributed, for_both
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.case.entries import Entry
from lcc_engine.model.compiler import Model, without_collection
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import count, listing, money, percent
from lcc_engine.results.presentation import Presentation
from lcc_engine.results.tables import Table

_MOST_IN_FINDING = 3


class DifferencePresentation(Presentation):
    """The changes between two versions of a case, and bridges from each old present value to the new one.

    Attributes:
        preferred_changed: Whether first place is now held by other alternatives.
    """

    @without_collection()
    def __init__(self, old: Model, new: Model) -> None:
        super().__init__(
            new.title,
            attributed(old.warnings, new.warnings),
            alternatives=new.alternatives,
            files=[*old.files, *new.files],
        )
        self._old, self._new = old, new
        self._best = for_both(_best, old, new)
        self.preferred_changed = (
            None not in self._best and len({frozenset(each or ()) for each in self._best}) > 1
        )
        self._versions = {
            name: Versions(old.alternatives[name], each)
            for name, each in new.alternatives.items()
            if name in old.alternatives
        }
        listed = self._listed()
        self._changes = [each for each in listed if not each.change.is_note]
        self._notes = [each for each in listed if each.change.is_note]
        self._obstacle = self._why_no_bridge()
        self._bridges = (
            {} if self._obstacle else {name: Bridge(each) for name, each in self._versions.items()}
        )

    def _listed(self) -> list[Listed]:
        merged: dict[object, Listed] = {}
        for name, versions in self._versions.items():
            for each in versions.changes:
                key = each.path, each.kind, each.old_text, each.new_text
                merged.setdefault(key, Listed(each, [])).alternatives.append(name)
        return [*self._of_the_case(), *merged.values()]

    def _of_the_case(self) -> Iterator[Listed]:
        old, new = self._old.document.root, self._new.document.root
        for name in self._new.alternatives | self._old.alternatives:
            if name not in self._versions:
                yield Listed(self._lone_alternative(name), [name])
        if self._old.baseline != self._new.baseline and not any(
            each.first.decision.baseline for each in (self._old, self._new)
        ):
            first = Entry(self._old.baseline, old.place), Entry(self._new.baseline, new.place)
            yield Listed(change(("decision", "baseline"), "setting", *first), [])
        yield from (
            Listed(each, []) for each in described(("title",), old.get("title"), new.get("title"))
        )
        for section in ("risk", "tender"):
            for key in new.section(section).table | old.section(section).table:
                before, after = old.get(section, key), new.get(section, key)
                if not (before and after):
                    yield Listed(
                        change((section, key), "added" if after else "removed", before, after), []
                    )
                elif before.plain() != after.plain():
                    yield Listed(change((section, key), "setting", before, after), [])

    def _lone_alternative(self, name: str) -> Change:
        is_new = name in self._new.alternatives
        model = self._new if is_new else self._old
        entry = Entry(
            model.alternatives[name].label or name,
            model.document.root.section("alternatives", name).place,
        )
        path = ("alternatives", name)
        return (
            change(path, "added", None, entry) if is_new else change(path, "removed", entry, None)
        )

    def _why_no_bridge(self) -> str | None:
        old, new = self._old, self._new
        if not self._versions:
            return "no alternative has the same name in both cases"
        if None in self._best:
            return f"the {'old' if self._best[0] is None else 'new'} case has an alternative without costs"
        if old.currency != new.currency:
            return f"the old case is in {old.currency} and the new one in {new.currency}"
        before, after = self._first_years
        if before and after and before != after:
            return f"the old case is priced and discounted to {before - 1}, and the new one to {after - 1}"
        return None

    @property
    def _first_years(self) -> list[int | None]:
        return [each.first.scope.study.first_year for each in (self._old, self._new)]

    @property
    def finding(self) -> str:
        sentences = [
            f"{count(len(self._changes), 'change')}." if self._changes else "No value has changed."
        ]
        moved = [name for name, bridge in self._bridges.items() if bridge.change]
        # The one that is now preferred matters most.
        moved.sort(key=lambda name: name not in (self._best[1] or ()))
        sentences += [self._movement(name) for name in moved[:_MOST_IN_FINDING]]
        if len(moved) > _MOST_IN_FINDING:
            sentences.append(
                f"The cost of {count(len(moved) - _MOST_IN_FINDING, 'other alternative')} moves too."
            )
        if self._obstacle:
            sentences.append(f"Costs are not compared, because {self._obstacle}.")
        elif self._changes and not moved:
            sentences.append("No present value moves.")
        return " ".join([*sentences, *self._choice(), *self._budgets()])

    def _budgets(self) -> list[str]:
        moves = [
            f"{'rises' if change > 0 else 'falls'} by {money(abs(change))} {self._new.currency}"
            + f" for {name}" * (len(self._bridges) > 1)
            for name, bridge in self._bridges.items()
            if (change := bridge.budget.change)
        ]
        return [f"In money of the day, the budget {listing(moves)}."] if moves else []

    def _movement(self, name: str) -> str:
        bridge, currency = self._bridges[name], self._new.currency
        share = f" ({percent(abs(bridge.change) / bridge.old)})" if bridge.old > 0 else ""
        largest = max(bridge.by_cause, key=lambda step: abs(step.change))
        cause = f"; the largest step is {largest.name}" if len(bridge.by_cause) > 1 else ""
        return (
            f"{name} {'rises' if bridge.change > 0 else 'falls'} by {money(abs(bridge.change))} {currency}{share} "
            f"to {money(bridge.new)} {currency} at present value{cause}."
        )

    def _choice(self) -> list[str]:
        old, new = self._best
        if old is None or new is None:
            return []
        if self.preferred_changed:
            return [f"The preferred alternative changes from {_holder(old)} to {_holder(new)}."]
        if not new:
            return ["No alternative meets every requirement, in either case."]
        if len(self._old.alternatives) == len(self._new.alternatives) == 1:
            return []
        return [
            f"{new[0]} is still preferred."
            if len(new) == 1
            else f"{listing(new)} still tie for first place."
        ]

    @property
    def conventions(self) -> list[str]:
        lines = []
        if any(len(each.by_cause) > 1 for each in self._bridges.values()):
            lines.append(
                "Each step keeps the changes before it, so where changes interact the later one takes their joint "
                f"effect, and another order would share it differently. The order is {', '.join(ORDER)}, then the "
                "rest; within each, that of the new case, with removals last."
            )
        if any(each.is_grouped for each in self._bridges.values()):
            lines.append(
                f"Beyond {MOST_STEPS} steps, changes are grouped by section or table column."
            )
        if self._bridges and self._first_years.count(None) == 1:
            lines.append(
                "Only one case states its first_year; both are taken to have the same base date."
            )
        if any(
            each.old.timeline.years != each.new.timeline.years
            for each in self._versions.values()
            if self._bridges
        ):
            lines.append(
                "The study period has changed, so the two present values pay for different years."
            )
        old, new = (conventions(each, money_conventions) for each in (self._old, self._new))
        lines += [f"Old case: {line}" for line in old if line not in new]
        return lines + [line if line in old else f"New case: {line}" for line in new]

    def data(self) -> dict[str, Any]:
        return {
            "old": _case_data(self._old, self._best[0]),
            "new": _case_data(self._new, self._best[1]),
            "preferred_changed": self.preferred_changed,
            "not_compared": self._obstacle,
            "changes": [each.data() for each in self._changes],
            "notes": [each.data() for each in self._notes],
            "alternatives": {name: _bridge_data(each) for name, each in self._bridges.items()},
        }

    def tables(self) -> list[Table]:
        currency, shared = self._new.currency, len(self._versions)
        tables = [
            diff_tables.summary(self._bridges, currency),
            diff_tables.listed("changes", "What changed", self._changes, shared),
        ]
        for name, bridge in self._bridges.items():
            tables += [
                diff_tables.by_cause(name, bridge, currency),
                diff_tables.by_element(name, bridge, currency),
            ]
            tables.append(diff_tables.by_fund(name, bridge, currency))
        tables += [
            diff_tables.listed("notes", "Changes of wording only", self._notes, shared),
            self.main_table(),
        ]
        return [table for table in tables if table.rows]

    def charts(self) -> list[Chart]:
        currency = self._new.currency
        return [
            Bars(
                f"{name}: bridge",
                f"{name}: from {money(bridge.old)} to {money(bridge.new)} {currency}",
                Axis(f"Change in present value ({currency})"),
                [step.name for step in bridge.by_cause],
                [BarSet(name, [step.change for step in bridge.by_cause])],
            )
            for name, bridge in self._bridges.items()
            if bridge.by_cause
        ]

    def main_table(self) -> Table:
        return diff_tables.both_bridges(self._bridges, self._new.currency)


def _best(model: Model) -> list[str] | None:
    """Those in first place; None for a case that cannot be ranked by cost."""
    if not all(each.has_costs for each in model.alternatives.values()):
        return None
    best = DecisionRule(model).point_standing().best[:, 0]
    return [name for name, is_best in zip(model.alternatives, best, strict=True) if is_best]


def _holder(best: list[str]) -> str:
    return (
        f"a tie of {listing(best)}"
        if len(best) > 1
        else best[0]
        if best
        else "none that meets every requirement"
    )


def _case_data(model: Model, best: list[str] | None) -> dict[str, Any]:
    return {
        "file": model.document.sources[0].name,
        "currency": model.currency or None,
        "first_year": model.first.scope.study.first_year,
        "preferred": best[0] if best else None,
        "tied": best if best and len(best) > 1 else [],
    }


def _bridge_data(bridge: Bridge) -> dict[str, Any]:
    return {
        "old": bridge.old,
        "new": bridge.new,
        "change": bridge.change,
        "by_cause": [
            step._asdict() | {"changes": [each.name for each in step.changes]}
            for step in bridge.by_cause
        ],
        "by_element": _by_name(bridge.by_element),
        "by_fund": _by_name(bridge.by_fund),
    }


def _by_name(changes: list[ElementChange]) -> dict[str, dict[str, float | None]]:
    return {
        each.name: {"old": each.old, "new": each.new, "change": each.change} for each in changes
    }
