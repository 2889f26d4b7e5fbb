"""Failure modes by risk priority number, beside the life-cycle cost that each causes."""

import math
from typing import Any

import numpy as np

from lcc_engine.errors import Problem
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.failures import failure_factors
from lcc_engine.results.tables import Cell, Column, Table

_RATINGS = ("severity", "occurrence", "detection")
# Not quite zero, so that a formula that divides by the failures stays defined.
_NEVER = 1e-14
_FACTORS_AT_ONCE = 2_000_000


def failure_costs(alternative: Alternative, rows: list[str]) -> dict[str, float | None]:
    """How far the present value would fall if each item never failed."""
    if not (alternative.has_costs and rows):
        return dict.fromkeys(rows)
    total = alternative.node("lcc.present_value")
    evaluate = Evaluator([alternative], [total], [failure_factors(alternative)])
    names = alternative.items.rows.names
    index = {name: position for position, name in enumerate(names)}
    positions = np.array([index[row] for row in rows])
    without = []
    for chosen in np.array_split(positions, 1 + len(rows) * len(names) // _FACTORS_AT_ONCE):
        factors = np.where(chosen[:, None] == np.arange(len(names)), _NEVER, 1.0)
        (costs,) = evaluate([factors[..., None]])
        without.append(np.broadcast_to(costs[:, 0, 0], len(chosen)))
    savings = alternative.graph.evaluate.number(total) - np.concatenate(without)
    return {
        row: saving if math.isfinite(saving) else None
        for row, saving in zip(rows, savings.tolist(), strict=True)
    }


def incomplete_ratings(alternative: Alternative) -> list[Problem]:
    items, found = alternative.items, []
    for row in items.alike:
        lacking = [key for key in _RATINGS if not items.states(row, key)]
        if 0 < len(lacking) < len(_RATINGS):
            cause = f"{join_name(('items', row))} is left out of the failure modes, as it has no {lacking[0]}"
            found.append(
                items.entries[row].problem(cause, "Rate its severity, occurrence and detection.")
            )
    return found


def failure_modes(alternative: Alternative) -> dict[str, dict[str, Any]]:
    items, graph = alternative.items, alternative.graph
    rated = [row for row in items.entries if all(items.states(row, key) for key in _RATINGS)]
    modes = {}
    for row, cost in failure_costs(alternative, rated).items():
        ratings = {key: graph.evaluate.number(graph.node("items", row, key)) for key in _RATINGS}
        modes[row] = ratings | {
            "risk_priority_number": math.prod(ratings.values()),
            "failure_cost": cost,
        }
    return dict(
        sorted(
            modes.items(),
            key=lambda pair: (-(pair[1]["risk_priority_number"] or 0), -(pair[1]["severity"] or 0)),
        )
    )


def failure_mode_table(
    modes: dict[str, dict[str, Any]], name: str, owner: str, currency: str
) -> Table:
    columns = [
        Column("Item"),
        *(Column(key.capitalize(), "number") for key in _RATINGS),
        Column("Risk priority", "number"),
    ]
    rows: list[list[Cell]] = [[row, *mode.values()] for row, mode in modes.items()]
    note = "The cost is the present value that would be saved if the item never failed."
    return Table(
        name,
        f"{owner}Failure modes",
        [*columns, Column(f"Cost {currency}".strip(), "money")],
        rows,
        note=note,
        most=25,
    )
