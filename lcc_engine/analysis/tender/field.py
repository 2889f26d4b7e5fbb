"""The bids under the tender's rule, with one bidder's price or claims moved while the others stand."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.case.bids.reading import Asked, Bid
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.batch import Batch, Outcome
from lcc_engine.model.evaluation.variables import Binding, Variable
from lcc_engine.model.graph.slots import UNLIMITED
from lcc_engine.model.tender.terms import Terms, literals, stated_node
from lcc_engine.numerics.arrays import Array, Mask


class Field:
    """`movable` lists the price, if there is one, and then the claims. Values have a row for each, in its unit."""

    def __init__(self, model: Model, terms: Terms, bids: Mapping[str, Bid]) -> None:
        self.model, self.terms, self.bids = model, terms, bids
        self.names, self.rule = list(model.alternatives), DecisionRule(model)
        self.movable: list[Asked] = [
            *filter(None, [terms.price]),
            *(claim.asked for claim in terms.claims),
        ]
        self.first_claim = len(self.movable) - len(terms.claims)
        self.point = cache(model.point)
        self.stated = cache(self._stated)
        self.standing = self.rule.standing(self.point, 1)
        self.winners = self.best(self.standing)
        self._batch = cache(self._compile)
        written = [read_unit(each.unit, terms.units) for each in self.movable]
        self._scales = np.array([each.multiplier * each.unit.scale for each in written])[:, None]

    def best(self, standing: Standing) -> list[str]:
        return [name for name, best in zip(self.names, standing.best[:, 0], strict=True) if best]

    def _stated(self, bidder: str) -> Array:
        return np.array([self.bids[bidder].values[each.name] for each in self.movable])[:, None]

    def _node(self, bidder: str, asked: Asked) -> Node:
        """The number that the bidder typed."""
        alternative = self.model.alternatives[bidder]
        stated = stated_node(alternative, asked.path)
        assert stated is not None
        return next(literals(alternative, stated))

    def _compile(self, bidder: str) -> Batch:
        own = self.model.narrowed(bidder)
        variables = []
        for asked in self.movable:
            node = self._node(bidder, asked)
            binding = Binding(
                own.first, node, own.first.scope.literals[node].entry, None, UNLIMITED, False
            )
            variables.append(Variable(bidder, asked.path, None, False, [binding]))
        return Batch(own, DecisionRule(own).nodes, variables)

    def _outcome(self, bidder: str, values: Array) -> Outcome:
        stated = self.stated(bidder)
        # A batch moves a value by a factor, and a zero by its new value in base units.
        return self._batch(bidder)(
            np.where(stated == 0, values * self._scales, values / np.where(stated, stated, 1))
        )

    def moved(self, values: Mapping[str, Array]) -> tuple[Standing, Mask]:
        """The standing for each column of values, and the columns in which it has a meaning."""
        with np.errstate(all="ignore"):
            outcomes = [self._outcome(bidder, each) for bidder, each in values.items()]
            changed = {
                node: value for outcome in outcomes for node, value in outcome.values.items()
            }
            valid = np.all([outcome.valid for outcome in outcomes], axis=0)
            standing = self.rule.standing(
                lambda node: changed[node] if node in changed else self.point(node), len(valid)
            )
        return standing, valid & np.isfinite(standing.merit).all(axis=0)
