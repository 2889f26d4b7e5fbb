"""The sheets on which each stated number sits once, and says whether the workbook follows it."""

from collections.abc import Iterable, Sequence

from lcc_engine.case.table_entries import TableSource
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.output.workbook.book import Book, Sheet
from lcc_engine.output.workbook.cells import Cells
from lcc_engine.output.workbook.statements import Statement, statements
from lcc_engine.output.workbook.text import literal
from lcc_engine.results.formats import listing

_HEADER = 2
_VALUE, _NOTE, _FIRST_YEAR = 2, 4, 5
_INVITATION = (
    "Change the yellow cells, and the workbook follows. It does not check them as lcc does."
)
_CHANGED = "CHANGED, but not followed"
_SHAPING = "Sets years or structure"
_PARTLY = "A fixed value ignores it"
_UNREAD = "No formula reads it"


class Inputs:
    """Places are given out first. The cells are written last, when it is known which of them formulas read."""

    def __init__(self, book: Book, alternatives: Sequence[Alternative]) -> None:
        self._book, self._count = book, len(alternatives)
        self._timeline = max((each.timeline for each in alternatives), key=lambda each: each.years)
        every = statements(alternatives)
        self._stated = {node: each for each in every for node in each.positions}
        self._read: set[Node] = set()
        self._ignored: set[Statement] = set()
        self._notes: dict[Sheet, str] = {}
        self._places: dict[Statement, tuple[Sheet, int, int]] = {}
        self._lay_out_single([each for each in every if not (each.is_yearly or each.table)])
        if yearly := [each for each in every if each.is_yearly]:
            self._lay_out_yearly(yearly)
        for table in dict.fromkeys(each.table for each in every if each.table):
            self._lay_out_table(table, [each for each in every if each.table is table])

    def __contains__(self, node: Node) -> bool:
        return node in self._stated

    def read(self, node: Node, scale: float) -> list[Cells]:
        """The cells of a stated constant: one block, or one for each row where the rows lie apart."""
        self._read.add(node)
        statement = self._stated[node]
        (sheet, row, column), positions = self._places[statement], statement.positions[node]
        if not statement.table:
            return [Cells(sheet, row, column, 1, node.options["value"].shape[2], scale)]
        if positions == list(range(positions[0], positions[0] + len(positions))):
            return [Cells(sheet, row + positions[0], column, len(positions), 1, scale)]
        return [Cells(sheet, row + each, column, 1, 1, scale) for each in positions]

    def ignore(self, nodes: Iterable[Node]) -> list[str]:
        """Records that a fixed value does not follow the stated numbers among these, and names them."""
        found = dict.fromkeys(self._stated[node] for node in nodes if node in self._stated)
        self._ignored.update(found)
        return list(dict.fromkeys(each.name for each in found))

    def _sheet(self, name: str) -> Sheet:
        sheet = self._book.sheet(name)
        sheet.text(0, 0, sheet.name, "title")
        sheet.text(1, 0, _INVITATION, "note")
        sheet.grid.freeze_panes(_HEADER + 1, 1)
        sheet.grid.repeat_rows(_HEADER)
        return sheet

    def _describe(self, sheet: Sheet, row: int, statement: Statement, *more: str) -> None:
        users = "all" if len(statement.users) == self._count else listing(list(statement.users), 3)
        for column, text in enumerate([statement.name, users, *more]):
            if text:
                sheet.text(row, column, text, "wrapped", align="left", indent=int(column > 1))

    def _lay_out_single(self, single: list[Statement]) -> None:
        sheet = self._sheet("Inputs")
        titles = ["Name", "For", "Value", "  Unit", "Note", "  Description", "  Source", "  Place"]
        sheet.headers(_HEADER, titles, [44, 16, 14, 14, 26, 40, 30, 28])
        sheet.text(_HEADER, _VALUE, "Value", "header", align="right")
        for row, each in enumerate(single, _HEADER + 1):
            owner = each.owner
            self._describe(
                sheet,
                row,
                each,
                "",
                each.unit,
                "",
                owner.label or "",
                owner.source or "",
                _where(each),
            )
            self._places[each] = sheet, row, _VALUE

    def _lay_out_yearly(self, yearly: list[Statement]) -> None:
        sheet, years = self._sheet("Yearly inputs"), range(self._timeline.years + 1)
        titles = [
            "Name",
            "For",
            "  Unit",
            "  Source",
            "Note",
            *(str(self._timeline.label(year)) for year in years),
        ]
        sheet.headers(_HEADER, titles, [40, 14, 11, 24, 24, *[11] * len(years)], _FIRST_YEAR)
        sheet.print_years(self._timeline.years)
        for row, each in enumerate(yearly, _HEADER + 1):
            self._describe(sheet, row, each, each.unit, each.owner.source or _where(each))
            self._places[each] = sheet, row, _FIRST_YEAR
            for year in years:
                # A year that the case leaves out is a zero, which the years of a cost may not even cover.
                sheet.number(row, _FIRST_YEAR + year, 0, num_format="General;-General;")

    def _lay_out_table(self, table: TableSource, columns: list[Statement]) -> None:
        sheet = self._sheet(table.file.stem if table.file else "Table")
        titles = [
            str(each.place.keys[-1]) + f" ({each.unit})" * bool(each.unit) for each in columns
        ]
        sheet.headers(_HEADER, ["Name", *titles], [44, *[24] * len(columns)], 1)
        for name, index in table.indices.items():
            sheet.text(_HEADER + 1 + index, 0, name)
        self._places |= {
            each: (sheet, _HEADER + 1, column) for column, each in enumerate(columns, 1)
        }

    def write(self) -> None:
        for statement, (sheet, row, column) in self._places.items():
            read = {
                each
                for node, own in statement.positions.items()
                if node in self._read
                for each in own
            }
            cells = {}
            for position, value in statement.values.items():
                cell = (row + position, column) if statement.table else (row, column + position)
                look = "input" if position in read and not statement.shapes_the_model else "fixed"
                # A format without decimals would hide those that are typed in later.
                style = "#,##0" if abs(value) >= 1000 and value % 1 == 0 else "General"
                sheet.number(*cell, value, look, num_format=style, valign="top")
                cells[cell] = value
            if statement.shapes_the_model or not read or statement in self._ignored:
                note = (
                    _SHAPING
                    if statement.shapes_the_model
                    else _PARTLY
                    if statement in self._ignored
                    else _UNREAD
                )
                self._watch(sheet, (0, column) if statement.table else (row, _NOTE), cells, note)

    def _watch(
        self, sheet: Sheet, at: tuple[int, int], cells: dict[tuple[int, int], float], note: str
    ) -> None:
        """A note that turns into a warning once one of the cells is changed."""
        first, last = sheet.address(*min(cells), sheet), sheet.address(*max(cells), sheet)
        if len(cells) == 1:
            unchanged = f"{first}={literal(*cells.values())}"
        else:
            span = f"{first}:{last}"
            terms = [value * (row + column + 2) for (row, column), value in cells.items()]
            margin = literal(1e-12 * sum(map(abs, terms)))
            unchanged = f"ABS(SUMPRODUCT({span}*(ROW({span})+COLUMN({span})))-({literal(sum(terms))}))<={margin}"
        sheet.formula(*at, f'IF({unchanged},"{note}","{_CHANGED}")', note, "note", valign="top")
        self._notes[sheet] = "$A$1:$ZZ$1" if at[0] == 0 else f"$E$1:$E${at[0] + 1}"

    def changed_in_vain(self) -> str:
        """The formula that counts the changed inputs which the workbook does not follow."""
        return (
            "+".join(
                f'COUNTIF({sheet.prefix}{span},"{_CHANGED}")' for sheet, span in self._notes.items()
            )
            or "0"
        )


def _where(statement: Statement) -> str:
    place = statement.place
    return f"{place.source.file.name}:{place.line}" if place.source.file else "set from outside"
