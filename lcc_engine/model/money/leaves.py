"""Takes a leaf of the cost tree from its stated amount to constant money by year.

amount      as the user stated it; `references.py` says what it sees of other costs
purchases   the amount x its own factor and those of its groups, in the years that the leaf
            covers (`schedule.py`), with its `spread` and its `shift` (`phasing/`)
bought      the purchases and, with a `service_life`, their repurchases
the leaf    what is bought x its price factor (`prices.py`)
"""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import NamedTuple, cast

import numpy as np

from lcc_engine.case.cost_ranges import FACTOR
from lcc_engine.case.cost_sheets.source import SheetSource
from lcc_engine.case.cost_tree import Element
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import COST_KEYS, Cost
from lcc_engine.economics import Timing
from lcc_engine.economics.phasing import delayed
from lcc_engine.economics.replacement import repurchases, residual_values
from lcc_engine.errors import nearest
from lcc_engine.formula import operations
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node, Trait, across_years, apply, constant
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.graph import Definition, Failed, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.values import by_year_table, compile_value
from lcc_engine.model.money.cost_warnings import (
    amount_warnings,
    repurchase_warnings,
    zero_cost_warnings,
)
from lcc_engine.model.money.earlier import set_aside_earlier
from lcc_engine.model.money.financing.sales import sale_year
from lcc_engine.model.money.phasing.references import ShiftedReferences
from lcc_engine.model.money.phasing.step import Phasing, Slipped
from lcc_engine.model.money.prices import Pricing, stated_prices, timing_of
from lcc_engine.model.money.references import Payments, References
from lcc_engine.model.money.schedule import (
    KEY_LIKENESS,
    check_for_misspelt_key,
    check_stated_years,
    covered_years,
)
from lcc_engine.model.money.sheet_checks import misfit
from lcc_engine.numerics.arrays import Array

_AMOUNT = Cost.slots()["amount"]


def with_repurchases(
    purchases: Array, life: Array, *, timing: Timing, sold: int | None = None
) -> Array:
    """The purchases of each year, and what is bought again then because its life has run out.

    For an asset that is `sold` in some year, the end of that year is the end of the study.
    """
    if sold is None:
        return purchases + repurchases(purchases, life, timing)
    again = repurchases(purchases[..., : sold + 1], life, timing)
    years_after = purchases.shape[2] - again.shape[2]
    return purchases + np.pad(again, ((0, 0), (0, 0), (0, years_after)))


def unexpired(purchases: Array, life: Array, *, timing: Timing) -> Array:
    """The straight-line value left at the end of the study, in the year when it was bought."""
    return residual_values(purchases, life, timing)


class Purchases(NamedTuple):
    """The steps of a leaf that other lines are built on.

    Attributes:
        first: What is first bought in each year, at its stated prices.
        bought: The same, with its repurchases.
        price_factor: From either to constant money; None if that is 1.
    """

    first: Node
    bought: Node
    price_factor: Node | None


class Leaves:
    """Builds the leaves of one cost tree.

    Args:
        scope: The alternative.
        elements: Every element of the tree, by its name.
        payments: Gives what is paid under such a name.

    Attributes:
        purchases: The steps of each leaf that has been built.
        phasing: Spreads and shifts them, and keeps those that slip.
    """

    def __init__(
        self,
        scope: Scope,
        elements: Mapping[Path, Element],
        payments: Callable[[Path], Payments | None],
    ) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.timeline = scope.timeline
        self.money = scope.units.money
        self.elements = elements
        self.purchases: dict[Path, Purchases] = {}
        self.phasing = Phasing(scope, elements)
        self._payments = payments

    def cost(self, leaf: Element) -> Definition:
        """A leaf in constant money by year."""
        check_for_misspelt_key(self.scope, leaf)
        self._check_sheet_fits(leaf)
        leaf = set_aside_earlier(self.scope, leaf, self._with_factors)
        view = ShiftedReferences(self.scope, leaf, self._payments, self.phasing)
        definition = self._amount(leaf, view)
        amount = definition.node
        years = covered_years(self.scope, leaf, amount)
        pricing = Pricing(self.scope, leaf, amount)
        scaled = self._with_factors(leaf, pricing.amount)
        phased = self.phasing.phased(leaf, amount, scaled, years, view.a_year_on(amount, scaled))
        purchases = phased.first
        warnings = list(amount_warnings(self.scope, leaf, amount, years))
        warnings += view.year_warnings(years)

        bought = self._with_repurchases(leaf, purchases)
        if "service_life" in leaf.keys:
            warnings += repurchase_warnings(self.graph, purchases, bought)
        for warning in warnings:
            self.graph.warn(leaf.entry, warning)

        bought = pricing.checked(bought)
        factor = pricing.factor
        self.purchases[leaf.path] = Purchases(purchases, bought, factor)
        if phased.slip:
            self.phasing.slipped[leaf.path] = Slipped(
                leaf.keys["shift"],
                phased.planned,
                phased.slip,
                partial(self._bought_after, leaf, phased.planned),
                factor,
                has_own_prices=pricing.prices != stated_prices(self.scope, leaf.keys),
            )
        cost = bought
        if factor:
            cost = apply(operations.multiply, self.money, bought, factor)
        cost.traits = Trait.YEAR_ZERO if phased.reaches_year_zero else 0
        self.graph.warnings += zero_cost_warnings(
            self.graph, leaf, definition, years, phased.planned
        )
        definition.node = cost
        return definition

    def residual(self, leaf: Element) -> Definition:
        """The credit in the last year for an asset's unexpired life, at the price last paid."""
        asset = self.graph.node(*leaf.path)  # building it records its purchases
        purchases = self.purchases[leaf.path]
        life = self._key(leaf, "service_life")
        timing = timing_of(self.scope, leaf)
        left = apply(unexpired, self.money, purchases.first, life, timing=timing)
        factor = purchases.price_factor or constant(1, self.scope.units.plain)
        worth = across_years(operations.weighted_total, self.money, left, factor)
        credit = apply(operations.negate, self.money, worth)
        last_year = self.timeline.mask((self.timeline.years,))
        node = apply(operations.within, self.money, credit, last_year)
        label = f"{leaf.setting('label', leaf.path[-1])}: residual value"
        return Definition(node, entry=leaf.entry, label=label, parts=(asset, life))

    @cached_property
    def misfits(self) -> set[int]:
        """The identities of the cost sheets that do not fit the study's years, each told once."""
        misfits = set()
        for sheet in self.scope.design.cost_sheets:
            if problem := misfit(self.scope, sheet):
                self.graph.problems.append(problem)
                misfits.add(id(sheet))
        return misfits

    def _check_sheet_fits(self, leaf: Element) -> None:
        table = by_year_table(leaf.amount)
        source = table.place.source if table else None
        if isinstance(source, SheetSource) and id(source.sheet) in self.misfits:
            raise Failed

    def _key(self, element: Element, key: str) -> Node:
        """The value of a key that an element states or inherits."""
        return self.graph.node(*element.keys[key].owner, key)

    def _with_repurchases(self, leaf: Element, purchases: Node) -> Node:
        if "service_life" not in leaf.keys:
            return purchases
        life = self._key(leaf, "service_life")
        timing = timing_of(self.scope, leaf)
        sold = sale_year(self.scope, leaf)
        return apply(with_repurchases, self.money, purchases, life, timing=timing, sold=sold)

    def _bought_after(self, leaf: Element, planned: Node, slip: Node | None) -> Node:
        """What a leaf would buy in each year after another slip than its own, or after none."""
        first = apply(delayed, self.money, planned, slip) if slip else planned
        return self._with_repurchases(leaf, first)

    def _amount(self, leaf: Element, view: References) -> Definition:
        """A leaf's stated amount. If that is faulty, its years are still checked."""
        failures: list[Exception] = []
        with self.graph.carrying_on(failures):
            try:
                return compile_value(self.scope, cast(Entry, leaf.amount), _AMOUNT, view)
            except Placed as placed:
                placed.refusal.remedy = _amount_remedy(leaf.path, placed.refusal.remedy)
                raise
        check_stated_years(self.scope, leaf)
        raise failures[0]

    def _with_factors(self, leaf: Element, amount: Node) -> Node:
        """An amount times the factors of its leaf and of the groups around that.

        A share of other costs in a group has that group's factor in it already.
        """
        around = [leaf.path[:length] for length in range(1, len(leaf.path) + 1)]
        factors = [self.graph.node(*path, FACTOR) for path in around if self.elements[path].factor]
        present = sources_of([amount]) if factors and amount.traits & Trait.COSTS else ()
        for factor in factors:
            if factor not in present:
                amount = apply(operations.multiply, self.money, amount, factor)
        return amount


def _amount_remedy(path: Path, remedy: str) -> str:
    """The remedy for a faulty amount, whose name may show that it was meant as a setting."""
    name = path[-1]
    if name == "depreciation" or path[-2] in ("depreciation", "loan"):
        return (
            'For the key of a group, write shares and rates like "25 %", and name any method; '
            f"or put the key beside each amount. If it is a cost: {remedy}"
        )
    if name == "shift":
        return f'To make the group slip, give a duration, such as "=n * 1 year". If not: {remedy}'
    if key := nearest(name, COST_KEYS, KEY_LIKENESS):
        return f"Did you mean the key {key}? If not: {remedy}"
    if name in ("inflation", "discount_rate"):
        return "It belongs under [study]. A cost's own price change is its escalation."
    return remedy
