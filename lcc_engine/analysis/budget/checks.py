"""What only a budget finds wrong with a case, and the actuals that it reads. Nothing here is drawn."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lcc_engine.analysis.budget.actuals import Booked, book
from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.case.entries import Entry
from lcc_engine.case.logs.actuals import Actual, read_actuals
from lcc_engine.case.table_entries import table_reference
from lcc_engine.case.tables import DataTable
from lcc_engine.errors import CaseError, Problem, suggest
from lcc_engine.formula.nodes import Node, compute, in_order
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.formats import listing, money


class Books:
    """The ledger of each alternative, checked, with its actuals. A file given here replaces that of the case."""

    def __init__(
        self, model: Model, level: int | None = None, actuals: str | os.PathLike[str] | None = None
    ) -> None:
        self.ledgers = [Ledger(each, level) for each in model.alternatives.values()]
        _check_funds(model, self.ledgers)
        self._tables: dict[tuple[Path, str | None], tuple[list[Actual], DataTable]] = {}
        self._booked_to: dict[tuple[Path, str | None], list[tuple[Ledger, Booked]]] = {}
        self.booked = [self._booked(each, actuals) for each in self.ledgers]
        self.files = [path.resolve() for path, _ in self._tables]
        self.warnings = [
            *(
                each
                for ledger in self.ledgers
                for each in _base_doubts(ledger, self._owner(ledger))
            ),
            *(each for _, table in self._tables.values() for each in table.warnings),
            *(each for one in self.booked if one for each in one.warnings),
            *self._sharing_doubts(),
        ]

    def _owner(self, ledger: Ledger) -> str:
        return f" in {ledger.alternative.name}" * (len(self.ledgers) > 1)

    def _booked(self, ledger: Ledger, given: str | os.PathLike[str] | None) -> Booked | None:
        stated = None if given is not None else ledger.alternative.budget.actuals
        if given is None and stated is None:
            return None
        source = table_reference(stated) if stated else (Path(given or ""), None)
        if source not in self._tables:
            try:
                self._tables[source] = read_actuals(*source)
            except CaseError as error:
                if stated is None or source[0].is_file():
                    raise
                raise CaseError(
                    stated.problem(f"{source[0]}: {each.cause}", each.remedy)
                    for each in error.problems
                ) from None
        (actuals, table), owner = self._tables[source], self._owner(ledger)
        if not ledger.leaves:
            raise CaseError(
                [table.problem(f"every cost{owner} is external", "Leave the actuals out.")]
            )
        unit = stated and stated.get("unit")
        booked = book(ledger, actuals, table, str(unit.content) if unit else "", owner)
        self._booked_to.setdefault(source, []).append((ledger, booked))
        return booked

    def _sharing_doubts(self) -> Iterator[Problem]:
        """Only one plan was followed, so a variance from another means nothing."""
        for source, users in self._booked_to.items():
            plans = [ledger.planned[:, : booked.first_open].sum() for ledger, booked in users]
            if not all(close(each, plans[0]) for each in plans):
                names = listing([ledger.alternative.name for ledger, _ in users])
                yield self._tables[source][1].problem(
                    f"the same actuals are set against {names}, whose plans for those years differ",
                    "Name the one that was followed with --alternative, or state budget.actuals in it alone.",
                )


def _stated_funds(element: Entry) -> Iterator[str]:
    for key, each in element.table.items():
        yield from [str(each.content)] if key == "fund" else _stated_funds(each)


def _check_funds(model: Model, ledgers: list[Ledger]) -> None:
    """A ceiling may be for a fund that only another alternative draws on, even one that was not asked for."""
    root = model.document.root
    parts = (root, *root.section("alternatives").table.values())
    funds = dict.fromkeys(account.fund for ledger in ledgers for account in ledger.accounts)
    funds |= dict.fromkeys(fund for part in parts for fund in _stated_funds(part.section("costs")))
    if problems := [
        ceiling.entry.problem(
            f"there is a ceiling for {fund}, but no cost has that fund", suggest(fund, funds)
        )
        for ledger in ledgers
        for fund, ceiling in ledger.alternative.budget.ceilings.items()
        if fund is not None and fund not in funds
    ]:
        raise CaseError(dict.fromkeys(problems))


def _base_doubts(ledger: Ledger, owner: str) -> Iterator[Problem]:
    """A formula that names a group also takes in the members that a budget leaves out."""
    alternative = ledger.alternative
    graph, elements = alternative.graph, alternative.costs.elements
    with_cash = {
        leaf.path[:depth] for leaf in ledger.leaves for depth in range(2, len(leaf.path) + 1)
    }
    left_out = [
        line
        for line in alternative.lines
        if line.path not in with_cash and line.path[:-1] in with_cash
    ]
    kinds = {
        "a residual value": [line for line in left_out if not line.external],
        "an external cost": [line for line in left_out if line.external],
    }
    for kind, lines in kinds.items():
        members: dict[Node, list[Node]] = {}
        for line in lines:
            members.setdefault(graph.node(*line.path[:-1]), []).append(graph.node(*line.path))
        values = _without(ledger, members) if members else {}
        for leaf, planned in zip(ledger.leaves, ledger.planned, strict=True):
            if leaf.node not in values:
                continue
            cash = (
                values[leaf.node] * graph.evaluate(alternative.timeline.inflation(leaf.timing))
            ).sum()
            if np.isfinite(cash) and not close(cash, planned.sum()):
                gap = float(planned.sum() - cash)
                yield elements[leaf.path].entry.problem(
                    f"costs.{leaf.name} is based on a group with {kind} in it, which "
                    f"{'raises' if gap > 0 else 'lowers'} its budget{owner} by {money(abs(gap))} "
                    f"{alternative.units.currency}",
                    "Name the costs that it is based on, in place of their group.",
                )


def _without(ledger: Ledger, members: dict[Node, list[Node]]) -> dict[Node, Array]:
    """The values that change when each group loses some of its members."""
    evaluate = ledger.alternative.graph.evaluate
    changed: dict[Node, Array] = {}
    with np.errstate(all="ignore"):
        for node in in_order(leaf.node for leaf in ledger.leaves):
            if node in members or any(each in changed for each in node.arguments):
                values = {
                    each: changed[each] if each in changed else evaluate(each)
                    for each in node.arguments
                }
                lost = (
                    changed[each] if each in changed else evaluate(each)
                    for each in members.get(node, ())
                )
                changed[node] = compute(node, values) - sum(lost)
    return changed
