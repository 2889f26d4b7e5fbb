"""What only a budget finds wrong with a case, and the actuals that it reads. Nothing is drawn."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from lcc_engine.analysis.budget.actuals import Booked, book
from lcc_engine.analysis.budget.funds import check_ceiling_funds, near_fund_warnings
from lcc_engine.analysis.budget.ledger import Ledger
from lcc_engine.analysis.budget.overheads import overhead_warnings, unweighted_warnings
from lcc_engine.case.logs.actuals import Actual, read_actuals
from lcc_engine.case.table_file import TableFile, table_file
from lcc_engine.case.tables import DataTable
from lcc_engine.errors import CaseError, Problem
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.formats import listing


@dataclass
class _ActualsTable:
    """A table of actuals, which several alternatives may share.

    Attributes:
        actuals: Its amounts.
        table: Where they are written.
        planned_to_date: For each alternative that it is booked to, the plan for the sunk years.
    """

    actuals: list[Actual]
    table: DataTable
    planned_to_date: dict[str, float] = field(default_factory=dict)


class Books:
    """The ledger of each alternative, checked, with its actuals.

    Args:
        model: The case.
        level: The level of the cost tree that the groups are at, or None to group by fund.
        actuals: A table of actuals for every alternative, in place of any that the case names.

    Attributes:
        ledgers: One for each alternative.
        booked: The actuals of each ledger, or None where it has none.
        files: The tables of actuals that were read.
        readings: How they were read.
        warnings: Of the budget and its actuals. Those of the case are not among them.
    """

    def __init__(
        self, model: Model, level: int | None = None, actuals: TableFile | None = None
    ) -> None:
        self.ledgers = [Ledger(alternative, level) for alternative in model.alternatives.values()]
        check_ceiling_funds(self.ledgers)
        self._tables: dict[tuple[TableFile, str], _ActualsTable] = {}
        self.booked = [self._book(ledger, actuals) for ledger in self.ledgers]
        self.files = [file.path.resolve() for file, _ in self._tables]
        self.warnings = list(dict.fromkeys(self._warnings()))
        self.readings = [source.table.reading() for source in self._tables.values()]

    def _owner(self, ledger: Ledger) -> str:
        """The words that name an alternative in a message, if there are several."""
        if len(self.ledgers) == 1:
            return ""
        return f" in {ledger.alternative.name}"

    def _book(self, ledger: Ledger, given: TableFile | None) -> Booked | None:
        """Book the actuals that are given, or else those that the alternative names."""
        if given is not None:
            source = self._read(given)
        elif stated := ledger.alternative.budget.actuals:
            unit = stated.get("unit")
            file = table_file(stated, own_keys=["unit"])
            source = self._read(file, str(unit.content) if unit else "")
        else:
            return None
        owner = self._owner(ledger)
        if not ledger.leaves:
            cause = f"every cost{owner} is external"
            raise CaseError([source.table.problem(cause, "Leave the actuals out.")])
        booked = book(ledger, source.actuals, source.table, owner)
        planned = float(ledger.planned[:, : booked.first_open].sum())
        source.planned_to_date[ledger.alternative.name] = planned
        return booked

    def _read(self, file: TableFile, unit: str = "") -> _ActualsTable:
        if (file, unit) not in self._tables:
            self._tables[file, unit] = _ActualsTable(*read_actuals(file, unit))
        return self._tables[file, unit]

    def _warnings(self) -> Iterator[Problem]:
        for ledger in self.ledgers:
            yield from overhead_warnings(ledger, self._owner(ledger))
            yield from unweighted_warnings(ledger, self._owner(ledger))
            yield from near_fund_warnings(ledger)
        for source in self._tables.values():
            yield from source.table.warnings
        for booked in self.booked:
            if booked:
                yield from booked.warnings
        for source in self._tables.values():
            yield from _sharing_warnings(source)


def _sharing_warnings(source: _ActualsTable) -> Iterator[Problem]:
    """Warn of actuals set against different plans. Only one of them can have been followed."""
    first, *others = source.planned_to_date.values()
    if not all(close(other, first) for other in others):
        names = listing(list(source.planned_to_date))
        yield source.table.problem(
            f"the same actuals are set against {names}, whose plans for those years differ",
            "Name the one that was followed with --alternative, "
            "or state budget.actuals in it alone.",
        )
