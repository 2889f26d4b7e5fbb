"""A cost sheet as the source of entries: the cell of each entry."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lcc_engine.case.entries import Entry, Keys, Source

# A case without a cost sheet need not load the modules that read one.
if TYPE_CHECKING:
    from lcc_engine.case.cost_sheets.sheet import CostSheet


@dataclass(eq=False, kw_only=True)
class SheetSource(Source):
    """A cost sheet that supplies elements of the cost tree.

    Attributes:
        sheet: The sheet as it was read.
        cells: For the keys of each element and each of its years, its row and its address.
    """

    sheet: "CostSheet"
    cells: dict[Keys, tuple[int, str]] = field(default_factory=dict)

    def line(self, keys: Keys) -> int:
        row, _ = self._nearest(keys)
        return self.sheet.grid.line(row)

    def cell(self, keys: Keys) -> str:
        _, address = self._nearest(keys)
        return address

    def _nearest(self, keys: Keys) -> tuple[int, str]:
        for length in range(len(keys), 0, -1):
            if keys[:length] in self.cells:
                return self.cells[keys[:length]]
        return self.sheet.year_row, self.sheet.grid.address(self.sheet.year_row, None)


def is_from_sheet(entry: Entry) -> bool:
    """Whether a cost sheet states an entry."""
    return isinstance(entry.place.source, SheetSource)
