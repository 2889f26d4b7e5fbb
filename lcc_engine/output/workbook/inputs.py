"""The sheets on which each stated number sits once, as it was typed."""

from collections.abc import Hashable

import numpy as np

from lcc_engine.arrays import Array
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.graph import Definition
from lcc_engine.model.scope import Literal
from lcc_engine.output.workbook.book import Book, Sheet
from lcc_engine.output.workbook.cells import Cells

_HEADER = 2
_FIRST_YEAR = 4
_INVITATION = "Change the shaded cells, and the workbook follows. It does not check them as lcc does."


class Inputs:
    def __init__(self, book: Book, year_labels: list[int]) -> None:
        self.book, self._placed = book, dict[Hashable, Cells]()
        self.single, self.yearly = book.sheet("Inputs"), book.sheet("Yearly inputs")
        self.single.headers(
            _HEADER, ["Name", "For", "Value", "Unit", "Description", "Source", "Place"], [44, 14, 14, 12, 44, 26, 24]
        )
        self.single.text(_HEADER, 2, "Value", "header", align="right")
        titles = ["Name", "For", "Unit", "Source", *map(str, year_labels)]
        self.yearly.headers(_HEADER, titles, [44, 12, 9, 22, *[10] * len(year_labels)], _FIRST_YEAR)
        self._next = {self.single: _HEADER + 1, self.yearly: _HEADER + 1}
        self._tables: dict[Hashable, tuple[Sheet, list[str]]] = {}
        for sheet in self._next:
            self._head(sheet)

    @staticmethod
    def _head(sheet: Sheet) -> None:
        sheet.text(0, 0, sheet.name, "title")
        sheet.text(1, 0, _INVITATION, "note")
        sheet.grid.freeze_panes(_HEADER + 1, 1)

    def place(self, node: Node, literal: Literal, owner: Definition, shapes_the_model: bool) -> Cells:
        """Alternatives that share a statement share its cell."""
        values = node.options["value"][0] / literal.scale
        key = (literal.entry.place, values.shape, np.round(values, 9).tobytes())
        if key not in self._placed:
            write = self._column if node.rows else self._line
            self._placed[key] = write(node, _as_typed(values), literal, owner, "fixed" if shapes_the_model else "input")
        cells = self._placed[key]
        return Cells(cells.sheet, cells.row, cells.column, cells.rows, cells.years, literal.scale)

    def _line(self, node: Node, values: Array, literal: Literal, owner: Definition, look: str) -> Cells:
        sheet, place = self.yearly if node.yearly else self.single, literal.entry.place
        row = self._next[sheet]
        self._next[sheet] += 1
        in_series = "by_year" in place.keys[:-1] or isinstance(place.keys[-1] if place.keys else "", int)
        sheet.text(
            row, 0, owner.name + (f", {place.keys[-1]}" if in_series and owner.stated and owner.stated.yearly else "")
        )
        sheet.text(row, 1, place.alternative or "all")
        where = f"{place.source.file.name}:{place.line}" if place.source.file else "set from outside"
        notes = "; ".join(
            filter(None, [owner.label, "sets the years or the structure: change it in the case" * (look == "fixed")])
        )
        texts = (
            {2: literal.unit, 3: owner.source or where}
            if node.yearly
            else {3: literal.unit, 4: notes, 5: owner.source or "", 6: where}
        )
        for column, text in texts.items():
            sheet.text(row, column, text, indent=int(column == 3 and not node.yearly))
        first = _FIRST_YEAR if node.yearly else 2
        for year, value in enumerate(values[0].tolist()):
            sheet.number(row, first + year, value, look, num_format="#,##0" if value % 1 == 0 else "General")
        return Cells(sheet, row, first, 1, values.shape[1], 1)

    def _column(self, node: Node, values: Array, literal: Literal, owner: Definition, look: str) -> Cells:
        """The like rows of a long table lie on a sheet of their own."""
        names, source = node.rows.names if node.rows else (), literal.entry.place.source
        if (source, names) not in self._tables:
            sheet = self.book.sheet(source.file.stem if source.file else "Table")
            self._tables[source, names] = sheet, []
            self._head(sheet)
            sheet.headers(_HEADER, ["Name"], [30])
            for row, name in enumerate(names, _HEADER + 1):
                sheet.text(row, 0, name)
        sheet, columns = self._tables[source, names]
        columns.append(join_name(owner.path[-1:]) + (f" ({literal.unit})" if literal.unit else ""))
        sheet.text(_HEADER, len(columns), columns[-1], "header", align="right")
        sheet.grid.set_column(len(columns), len(columns), 16)
        for row, value in enumerate(values[:, 0].tolist(), _HEADER + 1):
            sheet.number(row, len(columns), value, look)
        return Cells(sheet, _HEADER + 1, len(columns), len(values), 1, 1)


def _as_typed(values: Array) -> Array:
    """Without the last digit's error from converting to base units and back."""
    return np.array([float(f"{each:.15g}") for each in values.ravel().tolist()]).reshape(values.shape)
