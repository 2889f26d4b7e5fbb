"""The costs of an alternative whose asset is sold before the study ends.

Up to the sale they are the case's own, but for what belongs to the end of a life: nothing is
bought again at that very moment, a cost that closes the study moves to it, and the resale value
takes the place of any other credit for what is left.
"""

from collections.abc import Sequence

import numpy as np

from lcc_engine.economics.replacement import repurchases
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.replacements import given_node
from lcc_engine.model.graph.values import is_formula
from lcc_engine.model.holding.start import Start
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.arrays import Array


class EarlySale:
    """The costs of one alternative, for any year of sale.

    Attributes:
        leaves: The costs that the case states, without the lines that the engine adds.
        residuals: The notional residual values, which are left out.
        closing_credits: The credits that fall in the last year alone, which are left out too.
        closing_costs: The costs whose `year` is written as the end of the study.
        last_year_costs: The other costs that fall in the last year alone. They stay there.
    """

    def __init__(self, alternative: Alternative) -> None:
        self._alternative = alternative
        self._elements = elements = alternative.costs.elements
        self._evaluate = alternative.graph.evaluate
        lines = [line for line in alternative.lines if line.is_leaf]
        self.leaves = [line for line in lines if elements[line.path].path == line.path]
        self.residuals = [line for line in lines if elements[line.path].path != line.path]
        self.closing_credits: list[Line] = []
        self.closing_costs: list[Line] = []
        self.last_year_costs: list[Line] = []
        for leaf in self.leaves:
            *earlier, last = self._series(leaf.node)
            if any(earlier) or not last or not self._has_one_date(leaf):
                continue
            if last < 0:
                self.closing_credits.append(leaf)
            elif self._closes_the_study(leaf):
                self.closing_costs.append(leaf)
            else:
                self.last_year_costs.append(leaf)

    def present_values(self, years: Sequence[int], start: Start) -> Array:
        """The present value of the costs, if the asset is sold at the end of each of these years.

        Args:
            years: The years of sale.
            start: Says which costs are sunk, and which are owed whenever the sale is.
        """
        timeline = self._alternative.timeline
        totals = np.zeros(len(years))
        for leaf, costs in zip(self.leaves, self._costs(years), strict=True):
            factors = self._series(timeline.discount_factors(leaf.timing))
            last_years = np.maximum(years, start.instalments.get(leaf, 0))
            is_paid = np.arange(timeline.years + 1) <= last_years[:, None]
            discounted = np.where(is_paid, costs[:, 0] * factors, 0)
            totals += discounted[:, 1 if leaf in start.sunk else 0 :].sum(axis=1)
        return totals

    def _series(self, node: Node) -> Array:
        return np.asarray(
            np.zeros(self._alternative.timeline.years + 1) + self._evaluate(node)[0, 0]
        )

    def _has_one_date(self, leaf: Line) -> bool:
        """Whether a cost does not recur, as one that first falls due in the last year may."""
        element = self._elements[leaf.path]
        if "every" in element.keys:
            return False
        is_computed = element.amount is not None and is_formula(element.amount)
        return "year" in element.keys or "years" in element.keys or not is_computed

    def _closes_the_study(self, leaf: Line) -> bool:
        keys = self._elements[leaf.path].keys
        key = keys.get("year") or keys.get("years")
        if key is None or not is_formula(key.entry):
            return False
        period = self._alternative.scope.tree.section("study", "years")
        return "study.years" in key.entry.content or key.entry.content == period.content

    def _costs(self, years: Sequence[int]) -> list[Array]:
        """Each leaf as years of sale x 1 x years. A change reaches the shares of a cost too."""
        replacements = []
        inputs = []
        for leaf in self.leaves:
            is_closing = leaf in self.closing_costs or leaf in self.closing_credits
            if is_closing or "service_life" in self._elements[leaf.path].keys:
                bought = self._alternative.costs.leaves.purchases[leaf.path].bought
                replacements.append(given_node(self._alternative, bought))
                inputs.append(np.array([[self._bought(leaf, year)] for year in years]))
        targets = [leaf.node for leaf in self.leaves]
        if not replacements:
            return [self._evaluate(target) for target in targets]
        return Evaluator([self._alternative], targets, replacements)(inputs)

    def _bought(self, leaf: Line, year: int) -> Array:
        """What a leaf buys in each year, at its stated prices, with a sale in this year."""
        graph = self._alternative.graph
        purchases = self._series(self._alternative.costs.leaves.purchases[leaf.path].first)
        bought = np.zeros_like(purchases)
        if leaf in self.closing_costs:
            amounts = self._series(graph.definitions[leaf.path].stated or leaf.node)
            bought[year] = purchases[-1] * amounts[year] / amounts[-1]
        elif leaf not in self.closing_credits:
            owner = self._elements[leaf.path].keys["service_life"].owner
            life = self._evaluate.number(graph.node(*owner, "service_life"))
            held = purchases[: year + 1]
            bought[: year + 1] = held + repurchases(held, life, leaf.timing)
        return bought
