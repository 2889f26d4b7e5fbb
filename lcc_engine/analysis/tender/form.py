"""What goes out to bidders: the entries to fill in, and the whole method by which their bids are judged."""

import math
from typing import Any

from lcc_engine.analysis.conventions import fleet_conventions, money_conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.case.bids.sheet import FORM_VERSION
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.fleet.system import MEASURES
from lcc_engine.model.tender.method import SECTIONS, Method
from lcc_engine.model.tender.terms import Terms
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import listing
from lcc_engine.results.tables import Cell, Column, Table

_SCORINGS = {
    "linear": "A linear score is 0 at worst and 1 at best, and goes no further.",
    "lowest_over_bid": "A lowest_over_bid score is the lowest measure of the bids that qualify / this bid's.",
    "bid_over_highest": "A bid_over_highest score is this bid's measure / the highest of the bids that qualify.",
}
_DERIVED = {
    "lcc.present_value": "All costs of all years, discounted to year 0",
    "lcc.annual": "The equal yearly cost that has the same present value",
    "lcc.total": "All costs of all years, not discounted",
    "fleet.usage": "Use of the whole fleet in the year: fleet.size x fleet.usage_rate",
    "fleet.added": "Systems that enter service in the year",
    "items.failures": "Expected failures of each item in the fleet in the year; at a constant rate, use x quantity x duty / mtbf",
    "items.replacements": "Expected planned replacements of each item in the fleet in the year",
    "items.spares": "The stock of each item that meets its fill rate over its turnaround",
    "items.spares_added": "The rise of that stock above any earlier level",
    "tasks.actions": "Times that each task falls due in the fleet in the year, not rounded",
    **{f"system.{key}": f"{words}, of one system" for key, words in MEASURES.items()},
    "system.mtbf": "The use of the systems over the study / the expected failures of all their items",
    "system.downtime": "Time that the fleet's systems are down in the year",
}


class BidFormPresentation(CasePresentation):
    """The form of a tender. Only its warnings are for the buyer alone.

    Attributes:
        fingerprint: Changes with anything that could change a score, but not with the buyer's estimates.
    """

    def __init__(self, model: Model) -> None:
        self._model, self._terms = model, Terms(model)
        self._method, self._rule = Method(model, self._terms), DecisionRule(model)
        super().__init__(model)
        self.title = self._method.title
        self.fingerprint: str = self._method.fingerprint

    @property
    def finding(self) -> str:
        size = len(self._terms.entries)
        asks = f"{size:,} entr{'y' if size == 1 else 'ies'}"
        return f"The form asks for {asks}, and ranks by {self._rule.words}. Its fingerprint is {self.fingerprint}."

    @property
    def conventions(self) -> list[str]:
        rule, buyer = self._rule, self._terms.buyer
        scoring = ["A criterion's points are its score, from 0 to 1, times its weight."] * bool(
            rule.criteria
        )
        scoring += [
            _SCORINGS[each] for each in dict.fromkeys(one.scoring for one in buyer.criteria) if each
        ]
        if judged := self._model.judgements.get(None):
            weights = [f"{name} {number(weight)}" for name, weight in judged.weights.items()]
            scoring.append(
                f"The weights are the principal eigenvector of the judgements: {listing(weights, 99)}."
            )
        # The layout of redundancy could quote an estimate of a quantity.
        fleet = [line for line in fleet_conventions(buyer) if not line.startswith("Redundancy")]
        return [
            f"Every bid is costed with the same model, and ranked by {rule.words}.",
            *scoring,
            "A bid that misses a requirement ranks last and cannot win. Scores within 1e-9 (relative) tie.",
            "A bid with an entry that is blank, outside its limits, in another unit or a formula is set aside.",
            *money_conventions(buyer),
            "A cost falls in years 1 to N unless it or its group names its years; a group hands its other keys down too.",
            "Hours and shorter, distance and counted units measure use; days and longer measure calendar time.",
            *fleet,
        ]

    def _method_tables(self) -> list[Table]:
        columns = [Column("Name"), Column("Stated as"), Column("Meaning")]
        rows: dict[str, list[list[Cell]]] = {key: [] for key in SECTIONS}
        for each in self._method.statements:
            rows[each.path[0]].append([each.name, _text(each.content), each.label])
        tables = [Table(key, title, columns, rows[key], "never") for key, title in SECTIONS.items()]
        definitions = self._terms.buyer.graph.definitions
        asked = {join_name(path) for path in self._terms.buyer.scope.asked if path in definitions}
        derived: list[list[Cell]] = [
            [name, text] for name, text in _DERIVED.items() if name in asked
        ]
        note = "sum() adds across items or tasks. Values are converted to common units before they are combined."
        tables.append(
            Table(
                "derived",
                "Derived values",
                [Column("Name"), Column("Meaning")],
                derived,
                "never",
                note,
            )
        )
        return [table for table in tables if table.rows]

    def data(self) -> dict[str, Any]:
        keys = ("unit", "label", "lowest", "highest")
        terms = self._terms
        return {
            "format": FORM_VERSION,
            "fingerprint": self.fingerprint,
            "entries": {
                name: {key: getattr(each, key) for key in keys}
                for name, each in terms.entries.items()
            },
            "price": terms.price and terms.price.name,
            "claims": [claim.asked.name for claim in terms.claims],
            "method": {each.name: _text(each.content) for each in self._method.statements},
        }

    def tables(self) -> list[Table]:
        columns = [
            Column("Entry"),
            Column("Unit"),
            Column("Lowest", "number"),
            Column("Highest", "number"),
        ]
        rows: list[list[Cell]] = [
            [
                each.name,
                each.unit,
                each.lowest,
                each.highest if math.isfinite(each.highest) else None,
            ]
            for each in self._terms.entries.values()
        ]
        note = entry_roles(self._terms)
        return [
            Table("entries", "What bidders supply", columns, rows, note=note, most=40),
            *self._method_tables(),
        ]


def entry_roles(terms: Terms) -> str:
    price = (
        f"The entry {terms.price.name} is taken as the price"
        if terms.price
        else "No entry is a price"
    )
    claims = listing([claim.asked.name for claim in terms.claims])
    return f"{price}. Reliability claims: {claims or 'none'}."


def _text(content: Any, is_inner: bool = False) -> str:
    if isinstance(content, dict):
        words = "; ".join(f"{key}: {_text(each, True)}" for key, each in content.items())
    elif isinstance(content, list):
        words = ", ".join(_text(each, True) for each in content)
    else:
        return str(content).lower() if isinstance(content, bool) else str(content)
    return f"({words})" if is_inner else words
