"""Items that are replaced on their condition, by inspection or by examination. Their counts are long-run rates."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from lcc_engine.formula.names import join_name
from lcc_engine.model.fleet.life_functions import LAWS, plain_function
from lcc_engine.model.fleet.table import Recipe
from lcc_engine.numerics.arrays import Array

if TYPE_CHECKING:
    from lcc_engine.model.fleet.items import Items

# The key that chooses each policy; then the key that it needs, and those that it may have.
POLICIES = {
    "inspect_every": (
        "defect_warning",
        "defect_warning_law",
        "defect_detection",
        "inspection_downtime",
    ),
    "examine_first": ("wear_limit", "wear_error", "inspection_downtime"),
}
LONG_RUN_REMEDY = "Use lcc simulate, which follows each unit from new."

_COUNTS = ("failures", "replacements", "inspections")
# A new unit lags the long run by about half a renewal, which is 5 % of this many.
_LONG_RUN = 10


def long_run_rate(*given: Array, law: str, policy: str, count: int) -> Array:
    """For each unit of age. `policy` is `examination`, or the law of an inspection's warning."""
    return _rates(law, policy, *((each.shape, each.astype(float).tobytes()) for each in given))[
        count
    ]


@lru_cache(maxsize=8)
def _rates(
    law: str, policy: str, *packed: tuple[tuple[int, ...], bytes]
) -> tuple[Array, Array, Array]:
    """The three counts are separate nodes, but come from one slow solution. A `limit` of zero stands for none."""
    from lcc_engine.ram.policies.condition import condition_rates
    from lcc_engine.ram.structure.mission import scaled_law

    shape, offset, limit, interval, first, second = (
        np.frombuffer(data).reshape(form) for form, data in packed
    )
    examined, one = policy == "examination", np.ones((1, 1, 1))
    # Where nothing is used, a calendar interval is no age at all, and the rate is multiplied by zero.
    interval = np.where(interval > 0, interval, 1.0)
    return condition_rates(
        scaled_law(law, shape, offset),
        inspect_every=one * np.inf if examined else interval,
        warning=one if examined else np.where(first > 0, first, 1.0),
        warning_is_fixed=policy == "fixed",
        detection=one if examined else second,
        examine_first=interval if examined else one * np.inf,
        wear_limit=first if examined else one,
        wear_error=second if examined else one * 0,
        replace_at=np.where(limit == 0, np.inf, limit),
    )


class ConditionPolicies:
    def __init__(self, items: "Items") -> None:
        self.items, self.graph = items, items.graph
        self.are_stated = any(key in items.stated for key in POLICIES)
        # Without a policy, `inspections` is free to be an attribute of the user's own.
        self.are_counted = self.are_stated or "inspections" not in items.stated
        if self.are_counted:
            items.recipes["inspections"] = Recipe(
                self._inspections, items.scope.units.plain, items.fleet.in_service
            )
            items.computed += ("inspections",)
        if self.are_stated:
            items.functions |= {
                f"{law}_{policy}_{name}": plain_function(
                    long_run_rate, law=law, policy=policy, count=count
                )
                for law in LAWS
                for policy in ("fixed", "exponential", "examination")
                for count, name in enumerate(_COUNTS)
            }

    def of(self, row: str) -> str | None:
        """The key that gives the item a policy."""
        return (
            next((key for key in POLICIES if self.items.states(row, key)), None)
            if self.are_stated
            else None
        )

    def warning_law(self, row: str) -> str:
        return self.items.setting(row, "defect_warning_law") or "fixed"

    def _inspections(self, row: str) -> str:
        if not self.of(row):
            return "0 * fleet.size"
        checks = self.counts(row, "inspections")
        if (
            self.of(row) == "inspect_every"
            and self.items.unit(row, "inspect_every").clock == "calendar"
        ):
            # The calendar runs in a year without use too.
            return f"if(items.yearly_ageing > 0, {checks}, items.quantity * fleet.size * 1 year / items.inspect_every)"
        return checks

    def counts(self, row: str, name: str, share: str | None = None) -> str:
        """The formula for the fleet's yearly count. `share` is the factor for the time that a standby unit runs."""
        items = self.items
        share = " * max(items.running_share, 1e-12)" * items.waits(row) if share is None else share

        def age(key: str) -> str:
            # The calendar runs for a waiting unit too, so it is attended to at a lower age.
            return items.as_age(row, key) + share * (items.unit(row, key).clock == "calendar")

        if self.of(row) == "inspect_every":
            policy = self.warning_law(row)
            terms = f"{age('inspect_every')}, {items.as_age(row, 'defect_warning')}, items.defect_detection"
        else:
            policy, terms = (
                "examination",
                f"{age('examine_first')}, items.wear_limit, items.wear_error",
            )
        limit = age("replace_at") if items.states(row, "replace_at") else "0"
        rate = (
            f"{items.law(row)}_{policy}_{name}(items.law_shape, items.law_offset, {limit}, {terms})"
        )
        return f"items.quantity * fleet.size * items.yearly_ageing{share} * {rate}"

    def check(self, row: str) -> None:
        items, graph, policy = self.items, self.graph, self.of(row)
        stated, name = items.entries[row].table, join_name(("items", row))
        for key in (key for key in stated if key not in POLICIES.get(policy or "", ())):
            if owners := [each for each, keys in POLICIES.items() if key in keys]:
                cause = f"{name}.{key} has no effect without {' or '.join(owners)}"
                graph.warnings.append(stated[key].problem(cause, "Add that, or remove this."))
        if policy is None:
            return
        if all(key in stated for key in POLICIES):
            cause = f"{name} has both inspect_every and examine_first"
            graph.problems.append(stated["examine_first"].problem(cause, "Keep one."))
        elif (repair := graph.attempt(("items", row, "repair"))) and (
            repair.uncertainty or graph.evaluate.number(repair.node) != 1
        ):
            cause = f"{name} has {policy}, which needs a failed unit to be replaced by a new one"
            graph.problems.append(stated["repair"].problem(cause, "Remove repair."))
        elif (needed := POLICIES[policy][0]) not in stated:
            example = '"500 h"' if policy == "inspect_every" else '"80 %"'
            cause = f"{name} has {policy} but no {needed}"
            graph.problems.append(
                stated[policy].problem(cause, f"Add it, such as {needed} = {example}.")
            )
        else:
            self._doubt(row, policy)

    def _doubt(self, row: str, policy: str) -> None:
        graph, entry, name = (
            self.graph,
            self.items.entries[row].table[policy],
            join_name(("items", row)),
        )
        priced = {path[-1] for path in self.items.scope.asked if path[0] == "items"}
        unpriced = [key for key in _COUNTS[1:] if key not in priced]
        if (
            unpriced
            and priced & {"failures", "corrective_actions"}
            and self.items.scope.tree.get("costs")
        ):
            cause = f"{policy} adds actions that cost nothing: no formula prices items.{' or items.'.join(unpriced)}"
            graph.warnings.append(entry.problem(cause, "items.failures counts only true failures."))
        paths = [("fleet", "size"), ("fleet", "added"), ("items", row, "yearly_ageing")]
        found = [graph.evaluate(each.node) for path in paths if (each := graph.attempt(path))]
        if len(found) == len(paths) and found[1].any():
            lives = np.nansum(found[0] * found[2]) / found[1].sum()
            if 0 < lives < _LONG_RUN:
                cause = f"{name} is counted at its long-run rates, but a system lasts only about {lives:.2g} of its lives"
                graph.warnings.append(entry.problem(cause, LONG_RUN_REMEDY))

    @property
    def conventions(self) -> list[str]:
        return [
            "Expected counts under inspection or examination are long-run rates, from year 1."
        ] * self.are_stated
