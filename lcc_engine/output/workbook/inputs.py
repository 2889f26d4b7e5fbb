"""The sheets on which each stated number sits once, and says whether the workbook follows it."""

from collections.abc import Iterable, Sequence

from lcc_engine.analysis.assumptions import file_and_line
from lcc_engine.case.table_entries import TableSource
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.numerics.tolerances import ROUNDING
from lcc_engine.output.workbook.book import Book, Sheet
from lcc_engine.output.workbook.cells import Cells
from lcc_engine.output.workbook.statements import Statement, statements
from lcc_engine.output.workbook.text import literal
from lcc_engine.results.formats import listing, with_unit
from lcc_engine.results.year_labels import YearLabels

# A row and a column.
_Cell = tuple[int, int]

_TITLE_ROW, _INVITATION_ROW, _HEADER_ROW, _FIRST_ROW = range(4)
# The columns of single numbers and of series, with their widths. Text after a figure is indented.
_SINGLE_COLUMNS = {
    "Name": 44,
    "For": 16,
    "Value": 14,
    "  Unit": 14,
    "Note": 26,
    "  Description": 40,
    "  Source": 30,
    "  Place": 28,
}
_YEARLY_COLUMNS = {"Name": 40, "For": 14, "  Unit": 11, "  Source": 24, "Note": 24}
_VALUE = 2
_NOTE = 4
_FIRST_YEAR = len(_YEARLY_COLUMNS)
_YEAR_WIDTH = 11
_TABLE_NAME_WIDTH = 44
_TABLE_COLUMN_WIDTH = 24
_MOST_USERS_NAMED = 3

_INVITATION = (
    "Change the yellow cells, and the workbook follows. It does not check them as lcc does."
)
_CHANGED = "CHANGED, but not followed"
_SHAPING = "Sets years or structure"
_PARTLY = "A fixed value ignores it"
_UNREAD = "No formula reads it"
_WHOLE_NUMBERS_ONLY = {
    "validate": "integer",
    "criteria": "between",
    "minimum": -(10**15),
    "maximum": 10**15,
    "error_message": "This value is a whole number.",
}


class Inputs:
    """The sheets of stated numbers.

    Places are given out first. The numbers are written last, when it is known which of them the
    formulas read.
    """

    def __init__(
        self, book: Book, alternatives: Sequence[Alternative], year_labels: YearLabels
    ) -> None:
        self._book = book
        self._year_labels = year_labels
        self._alternatives = alternatives
        found = statements(alternatives)
        self._stated = {node: statement for statement in found for node in statement.positions}
        self._read: set[Node] = set()
        self._ignored: set[Statement] = set()
        # The sheet, row and column of each statement's position 0.
        self._places: dict[Statement, tuple[Sheet, int, int]] = {}
        # The range of each sheet in which its notes lie.
        self._note_ranges: dict[Sheet, str] = {}
        self._lay_out(found)

    def __contains__(self, node: Node) -> bool:
        return node in self._stated

    def read(self, node: Node, scale: float) -> list[Cells]:
        """The cells of a stated constant: one block, or one for each row if the rows lie apart."""
        self._read.add(node)
        statement = self._stated[node]
        sheet, top, column = self._places[statement]
        if not statement.table:
            years = node.options["value"].shape[2]
            return [Cells(sheet, top, column, 1, years, scale)]
        rows = statement.positions[node]
        if rows == list(range(rows[0], rows[0] + len(rows))):
            return [Cells(sheet, top + rows[0], column, len(rows), 1, scale)]
        return [Cells(sheet, top + row, column, 1, 1, scale) for row in rows]

    def ignore(self, nodes: Iterable[Node]) -> list[str]:
        """Record that a fixed value does not follow these nodes, and name the stated ones."""
        ignored = dict.fromkeys(self._stated[node] for node in nodes if node in self._stated)
        self._ignored.update(ignored)
        return list(dict.fromkeys(statement.name for statement in ignored))

    def write(self) -> None:
        """Write the numbers, and a note on each statement that is not wholly followed."""
        for statement, (sheet, row, column) in self._places.items():
            read = self._positions_read(statement)
            written = self._write_numbers(statement, read)
            if statement.shapes_the_model:
                note = _SHAPING
            elif statement in self._ignored:
                note = _PARTLY
            elif not read:
                note = _UNREAD
            else:
                continue
            # The note turns into a warning once one of the numbers is changed.
            formula = f'IF({_unchanged(sheet, written)},"{note}","{_CHANGED}")'
            if statement.table:
                sheet.formula(_TITLE_ROW, column, formula, note, "note", valign="top")
                self._note_ranges[sheet] = "$A$1:$ZZ$1"
            else:
                sheet.formula(row, _NOTE, formula, note, "note", valign="top")
                self._note_ranges[sheet] = f"$E$1:$E${row + 1}"

    def changed_in_vain(self) -> str:
        """The formula that counts the changed inputs which the workbook does not follow."""
        counts = [
            f'COUNTIF({sheet.prefix}{span},"{_CHANGED}")'
            for sheet, span in self._note_ranges.items()
        ]
        return "+".join(counts) or "0"

    def _lay_out(self, found: list[Statement]) -> None:
        single = []
        yearly = []
        tables: dict[TableSource, list[Statement]] = {}
        for statement in found:
            if statement.table:
                tables.setdefault(statement.table, []).append(statement)
            elif statement.is_yearly:
                yearly.append(statement)
            else:
                single.append(statement)
        self._lay_out_single(single)
        if yearly:
            self._lay_out_yearly(yearly)
        for table, columns in tables.items():
            self._lay_out_table(table, columns)

    def _lay_out_single(self, single: list[Statement]) -> None:
        sheet = self._new_sheet("Inputs")
        sheet.headers(_HEADER_ROW, list(_SINGLE_COLUMNS), list(_SINGLE_COLUMNS.values()))
        sheet.text(_HEADER_ROW, _VALUE, "Value", "header", align="right")
        for row, statement in enumerate(single, _FIRST_ROW):
            owner = statement.owner
            # The value and the note are written later.
            details = [
                None,
                statement.unit,
                None,
                owner.label,
                owner.source,
                file_and_line(statement.place),
            ]
            self._describe(sheet, row, statement, details)
            self._places[statement] = (sheet, row, _VALUE)

    def _lay_out_yearly(self, yearly: list[Statement]) -> None:
        sheet = self._new_sheet("Yearly inputs")
        timelines = [alternative.timeline for alternative in self._alternatives]
        longest = max(timelines, key=lambda timeline: timeline.years)
        labels = [self._year_labels.of(longest.label(year)) for year in range(longest.years + 1)]
        widths = [*_YEARLY_COLUMNS.values(), *(_YEAR_WIDTH for _ in labels)]
        sheet.headers(_HEADER_ROW, [*_YEARLY_COLUMNS, *labels], widths, _FIRST_YEAR)
        sheet.print_years(longest.years)
        for row, statement in enumerate(yearly, _FIRST_ROW):
            source = statement.owner.source or file_and_line(statement.place)
            self._describe(sheet, row, statement, [statement.unit, source])
            self._places[statement] = (sheet, row, _FIRST_YEAR)
            # A year that the case leaves out is a hidden zero. It invites no change, since the
            # years of a cost may not even cover it.
            for year in range(len(labels)):
                sheet.number(row, _FIRST_YEAR + year, 0, num_format="General;-General;")

    def _lay_out_table(self, table: TableSource, columns: list[Statement]) -> None:
        sheet = self._new_sheet(table.file.stem if table.file else "Table")
        titles = [with_unit(str(statement.place.keys[-1]), statement.unit) for statement in columns]
        widths = [_TABLE_NAME_WIDTH, *(_TABLE_COLUMN_WIDTH for _ in columns)]
        sheet.headers(_HEADER_ROW, ["Name", *titles], widths, 1)
        for name, index in table.indices.items():
            sheet.text(_FIRST_ROW + index, 0, name)
        for column, statement in enumerate(columns, 1):
            self._places[statement] = (sheet, _FIRST_ROW, column)

    def _new_sheet(self, name: str) -> Sheet:
        sheet = self._book.sheet(name)
        sheet.text(_TITLE_ROW, 0, sheet.name, "title")
        sheet.text(_INVITATION_ROW, 0, _INVITATION, "note")
        sheet.grid.freeze_panes(_FIRST_ROW, 1)
        sheet.grid.repeat_rows(_HEADER_ROW)
        return sheet

    def _describe(
        self, sheet: Sheet, row: int, statement: Statement, details: Sequence[str | None]
    ) -> None:
        """Write a statement's name, the alternatives that it is for, and then its details."""
        users = "all"
        if len(statement.users) < len(self._alternatives):
            users = listing(list(statement.users), _MOST_USERS_NAMED)
        for column, text in enumerate([statement.name, users, *details]):
            if text:
                sheet.text(row, column, text, "wrapped", align="left", indent=int(column > 1))

    def _positions_read(self, statement: Statement) -> set[int]:
        read: set[int] = set()
        for node, positions in statement.positions.items():
            if node in self._read:
                read.update(positions)
        return read

    def _write_numbers(self, statement: Statement, read: set[int]) -> dict[_Cell, float]:
        """Write a statement's numbers, on yellow if they are followed, and give them by cell."""
        sheet, row, column = self._places[statement]
        written = {}
        for position, value in statement.values.items():
            cell = (row + position, column) if statement.table else (row, column + position)
            is_followed = position in read and not statement.shapes_the_model
            look = "input" if is_followed else "fixed"
            # Only a large whole number gets a format without decimals, which hides any typed later.
            number_format = "#,##0" if abs(value) >= 1000 and value % 1 == 0 else "General"
            sheet.number(*cell, value, look, num_format=number_format, valign="top")
            if statement.is_whole:
                sheet.grid.data_validation(*cell, *cell, dict(_WHOLE_NUMBERS_ONLY))
            written[cell] = value
        return written


def _unchanged(sheet: Sheet, written: dict[_Cell, float]) -> str:
    """A condition that holds while some cells keep their numbers.

    Several cells are checked by one sum. It weights each by its place, so that a swap shows too.
    """
    first = sheet.address(*min(written), sheet)
    if len(written) == 1:
        return f"{first}={literal(*written.values())}"
    span = f"{first}:{sheet.address(*max(written), sheet)}"
    # ROW and COLUMN each count from 1.
    terms = [value * (row + column + 2) for (row, column), value in written.items()]
    checksum = f"SUMPRODUCT({span}*(ROW({span})+COLUMN({span})))"
    margin = literal(ROUNDING * sum(map(abs, terms)))
    return f"ABS({checksum}-({literal(sum(terms))}))<={margin}"
