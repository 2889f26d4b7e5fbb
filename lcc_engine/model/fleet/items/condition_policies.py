"""Items that are replaced on their condition, by inspection or by examination.

Their counts are long-run rates, so a short study is warned of.
"""

from itertools import product

import numpy as np

from lcc_engine.errors import Approximation
from lcc_engine.formula.functions import Function
from lcc_engine.formula.names import join_name
from lcc_engine.formula.rows import solved_by_row
from lcc_engine.model.fleet.items.life_functions import LIFE_PARAMETERS, plain_function, solved_once
from lcc_engine.model.fleet.items.table import POLICIES, ItemTable
from lcc_engine.numerics.arrays import Array

_COUNTS = ("failures", "replacements", "inspections")
# A new unit lags the long run by about half a renewal, which is 5 % of this many.
_LIVES_IN_THE_LONG_RUN = 10


@solved_by_row
def long_run_rate(*arguments: Array, distribution: str, policy: str, count: int) -> Array:
    """One of `_COUNTS`, for each unit of age.

    `policy` is `examination`, or the distribution of an inspection's warning time.
    """
    return _rates(*arguments, distribution=distribution, policy=policy)[count]


@solved_once
def _rates(
    shape: Array,
    offset: Array,
    limit: Array,
    interval: Array,
    threshold: Array,
    accuracy: Array,
    *,
    distribution: str,
    policy: str,
) -> tuple[Array, Array, Array]:
    from lcc_engine.ram.policies.condition import condition_rates
    from lcc_engine.ram.structure.mission import scaled_law

    life = scaled_law(distribution, shape, offset)
    one = np.ones((1, 1, 1))
    never = one * np.inf
    replace_at = np.where(limit == 0, np.inf, limit)
    # Where nothing is used, a calendar interval is no age at all. The rate is then multiplied by
    # zero, so any interval will do.
    interval = np.where(interval > 0, interval, 1.0)
    if policy == "examination":
        return condition_rates(
            life,
            inspect_every=never,
            warning=one,
            warning_is_fixed=False,
            detection=one,
            examine_first=interval,
            wear_limit=threshold,
            wear_error=accuracy,
            replace_at=replace_at,
        )
    return condition_rates(
        life,
        inspect_every=interval,
        warning=np.where(threshold > 0, threshold, 1.0),
        warning_is_fixed=policy == "fixed",
        detection=accuracy,
        examine_first=never,
        wear_limit=one,
        wear_error=0 * one,
        replace_at=replace_at,
    )


def _policy_functions() -> dict[str, Function]:
    inspection = "(shape, offset, limit, interval, warning, detection)"
    policies = {
        "fixed": (inspection, "inspection with a fixed warning time"),
        "exponential": (inspection, "inspection with an exponential warning time"),
        "examination": ("(shape, offset, limit, first, wear_limit, wear_error)", "examination"),
    }
    functions = {}
    for distribution, policy, count in product(LIFE_PARAMETERS, policies, _COUNTS):
        parameters, words = policies[policy]
        name = f"{distribution}_{policy}_{count}"
        functions[name] = plain_function(
            long_run_rate,
            f"{name}{parameters}",
            f"Long-run {count} for each unit of age, under {words}. A `limit` of 0 is none.",
            distribution=distribution,
            policy=policy,
            count=_COUNTS.index(count),
        )
    return functions


POLICY_FUNCTIONS = _policy_functions()


def check_policy(items: ItemTable, row: str) -> None:
    """Report the keys of an item's condition policy that are lacking, at odds or without effect."""
    policy = items.policy(row)
    _warn_of_idle_keys(items, row, policy)
    if policy is None:
        return
    graph = items.graph
    stated = items.entries[row].table
    name = join_name(("items", row))
    needed = POLICIES[policy][0]
    if all(key in stated for key in POLICIES):
        cause = f"{name} has both inspect_every and examine_first"
        graph.problems.append(stated["examine_first"].problem(cause, "Keep one."))
    elif _may_be_repaired(items, row):
        cause = f"{name} has {policy}, which needs a failed unit to be replaced by a new one"
        graph.problems.append(stated["repair"].problem(cause, "Remove repair."))
    elif needed not in stated:
        example = '"500 h"' if policy == "inspect_every" else '"80 %"'
        cause = f"{name} has {policy} but no {needed}"
        remedy = f"Add it, such as {needed} = {example}."
        graph.problems.append(stated[policy].problem(cause, remedy))
    else:
        _warn_of_unpriced_work(items, row, policy)
        _warn_of_short_study(items, row, policy)


def _may_be_repaired(items: ItemTable, row: str) -> bool:
    repair = items.graph.attempt(("items", row, "repair"))
    if repair is None:
        return False
    return repair.uncertainty is not None or items.graph.evaluate.number(repair.node) != 1


def _warn_of_idle_keys(items: ItemTable, row: str, policy: str | None) -> None:
    in_use = POLICIES.get(policy or "", ())
    for key, entry in items.entries[row].table.items():
        owners = [owner for owner, keys in POLICIES.items() if key in keys]
        if owners and key not in in_use:
            name = join_name(("items", row))
            cause = f"{name}.{key} has no effect without {' or '.join(owners)}"
            items.graph.warnings.append(entry.problem(cause, "Add that, or remove this."))


def _warn_of_unpriced_work(items: ItemTable, row: str, policy: str) -> None:
    priced = {path[-1] for path in items.scope.asked if path[0] == "items"}
    unpriced = [f"items.{key}" for key in ("replacements", "inspections") if key not in priced]
    prices_failures = priced & {"failures", "corrective_actions"}
    if unpriced and prices_failures and items.scope.tree.get("costs"):
        names = " or ".join(unpriced)
        cause = f"{policy} adds actions that cost nothing: no formula prices {names}"
        entry = items.entries[row].table[policy]
        items.graph.warnings.append(
            entry.problem(cause, "items.failures counts only true failures.")
        )


def _warn_of_short_study(items: ItemTable, row: str, policy: str) -> None:
    graph = items.graph
    paths = [("fleet", "size"), ("fleet", "added"), ("items", row, "yearly_ageing")]
    definitions = [definition for path in paths if (definition := graph.attempt(path))]
    if len(definitions) < len(paths):
        return
    size, added, ageing = (graph.evaluate(definition.node) for definition in definitions)
    if not added.any():
        return
    lives = np.nansum(size * ageing) / added.sum()
    if 0 < lives < _LIVES_IN_THE_LONG_RUN:
        cause = (
            f"{join_name(('items', row))} is counted at its long-run rates, "
            f"but a system lasts only about {lives:.2g} of its lives"
        )
        remedy = "Use lcc simulate, which follows each unit from new."
        problem = items.entries[row].table[policy].problem(cause, remedy)
        graph.warnings.append(Approximation.of(problem))
