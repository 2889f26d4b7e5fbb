"""What an early sale does to the loans and the tax: it settles both.

Arrays are years of sale x years of the study. Loans and tax are in money of the day.
"""

from collections.abc import Mapping

import numpy as np

from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.evaluator import Evaluator
from lcc_engine.model.evaluation.replacements import given
from lcc_engine.model.money.tax.depreciation import asset_value
from lcc_engine.numerics.arrays import Array

_BALANCE = ("loans", "balance")
_PROFIT = ("tax", "profit")
_STATED_GAIN = ("tax", "gain_on_sale")
_DEPRECIATION = ("tax", "depreciation")


class Settlement:
    """The loans and the tax of one alternative, for a sale at the end of each of some years.

    Attributes:
        names: The values that it reads, which the caller evaluates for each year of sale.
    """

    def __init__(self, alternative: Alternative, years: list[int]) -> None:
        self._alternative = alternative
        self._taxation = taxation = alternative.costs.taxation
        study_years = np.arange(alternative.timeline.years + 1)
        self._is_held = study_years <= np.array(years)[:, None]
        self._is_sale = study_years == np.array(years)[:, None]
        self._inflation = alternative.graph.evaluate(alternative.timeline.inflation("end"))[0, 0]
        self._purchases = [asset_value("cost", leaf) for leaf in taxation.assets.methods]
        self.names: list[Path] = []
        if alternative.costs.loans.financed:
            self.names.append(_BALANCE)
        if taxation.applies:
            self.names += [_PROFIT, _STATED_GAIN, _DEPRECIATION, *self._purchases]

    def repayments(self, values: Mapping[Path, Array]) -> Array:
        """What is still owed at the sale, and is repaid then, in constant money."""
        return np.where(self._is_sale, values.get(_BALANCE, 0.0) / self._inflation, 0)

    def tax(
        self, values: Mapping[Path, Array], resale: Array, unpaid: Array, lines: list[Node]
    ) -> Array:
        """The tax in constant money, by the case's own rules for its rate, its lag and its losses.

        The profit stops at the sale, whose year gains the resale value less the book value.

        Args:
            values: Those of `names`.
            resale: By year, in constant money.
            unpaid: For each year of sale, the instalments of the price that fall after it.
            lines: The lines of the tax.
        """
        if not self._taxation.applies:
            return np.zeros(self._is_held.shape)
        booked = sum(values[name] for name in self._purchases) - values[_DEPRECIATION]
        book_value = np.where(self._is_held, booked, 0).sum(axis=1) + unpaid
        gain = resale * self._inflation - book_value[:, None]
        profit = np.where(self._is_held, values[_PROFIT] - values[_STATED_GAIN], 0)
        profit += np.where(self._is_sale, gain, 0)
        evaluate = Evaluator([self._alternative], lines, [given(self._alternative, _PROFIT)])
        return np.asarray(sum(paid[:, 0] for paid in evaluate([profit[:, None]])))
