"""Reads how an alternative is supplied in one year: its bases, and the pipelines that feed them."""

from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.spares.columns import (
    column,
    column_in_years,
    column_where_stated,
    item_problem,
    refuse_lacking,
)
from lcc_engine.analysis.spares.record import Basis
from lcc_engine.errors import CaseError, Problem
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close
from lcc_engine.ram.spares.vari_metric import Network

_MOST_BASES = 200


class Supply(NamedTuple):
    """How an alternative is supplied.

    Attributes:
        network: The pipelines and the bases. One site is one base, with nothing at the depot.
        is_scaled: Whether `support.bases` was scaled to the fleet of the year.
        warnings: About keys that have no effect.
    """

    network: Network
    is_scaled: bool
    warnings: list[Problem]


def has_bases(alternative: Alternative) -> bool:
    """Whether the fleet is spread over bases that a depot serves."""
    return alternative.scope.tree.get("support", "bases") is not None


def read_supply(alternative: Alternative, basis: Basis) -> Supply:
    """The supply of an alternative in the year of its basis."""
    year = basis.year
    systems, is_scaled = _systems_at_bases(alternative, basis)
    demand = basis.demand[:, year]
    turnaround = basis.turnaround[:, year]
    quantity = column(alternative, "quantity")[:, year]
    if not has_bases(alternative):
        network = Network(np.zeros(len(demand)), demand * turnaround, quantity, systems)
        return Supply(network, is_scaled, [])

    base_share = np.minimum(column(alternative, "base_repair_share")[:, year], 1.0)
    stated_times, _ = column_where_stated(alternative, "base_turnaround")
    base_turnaround = stated_times[:, year] / alternative.units.year.scale
    is_stated = ~np.isnan(base_turnaround)
    is_lacking = ~is_stated & (base_share > 0)
    refuse_lacking(alternative, "base_turnaround", is_lacking, needed_by="base_repair_share")
    warnings = []
    if is_stated.any() and "base_repair_share" not in alternative.items.stated:
        item = basis.items[np.argmax(is_stated)]
        cause = "base_turnaround has no effect without base_repair_share"
        warnings.append(item_problem(alternative, item, "base_turnaround", cause, "Add it."))

    # A base either repairs a unit itself, or sends it to the depot and has another shipped.
    shipping_time = column_in_years(alternative, "shipping_time")[:, year]
    resupply_time = base_share * np.nan_to_num(base_turnaround) + (1 - base_share) * shipping_time
    network = Network(
        depot_pipeline=demand * (1 - base_share) * turnaround,
        base_pipeline=demand * resupply_time,
        quantity=quantity,
        systems=systems,
    )
    return Supply(network, is_scaled, warnings)


def _systems_at_bases(alternative: Alternative, basis: Basis) -> tuple[Array, bool]:
    """The systems at each base in the year, and whether the stated numbers were scaled to it."""
    tree = alternative.scope.tree
    sizes = alternative.value("fleet.size")[0, 0]
    size = float(sizes[basis.year])
    largest = float(sizes.max())
    if not size:
        cause = f"nothing is in service in year {basis.year_label}"
        remedy = "Choose another --year, or correct fleet.size."
        raise CaseError([tree.section("fleet", "size").problem(cause, remedy)])
    support = alternative.scope.design.settings.support
    if support is None or support.bases is None:
        return np.array([size]), False

    def refusal(cause: str, remedy: str) -> CaseError:
        section = tree.section("support", "bases")
        return CaseError([section.problem(f"support.bases {cause}", remedy)])

    bases = support.bases
    base_count = bases if isinstance(bases, int) else len(bases)
    if not 1 <= base_count <= _MOST_BASES:
        raise refusal(f"gives {base_count} bases", f"Give from 1 to {_MOST_BASES}.")
    if isinstance(bases, int):
        if bases > max(largest, 1):
            raise refusal(
                f"is {bases}, but fleet.size is at most {number(largest)}",
                "Give fleet.size for all bases together.",
            )
        return np.full(bases, size / bases), False

    if min(bases) <= 0:
        raise refusal(
            "has a base without systems", "Give each a number above zero, or leave it out."
        )
    stated = sum(bases)
    is_scaled = not close(stated, size)
    if is_scaled and not close(stated, largest):
        raise refusal(
            f"adds up to {number(stated)} systems, "
            f"but fleet.size is {number(size)} in year {basis.year_label}",
            "Make it add up to the fleet of that year, or to the largest fleet.",
        )
    return np.array(bases) * (size / stated), is_scaled
