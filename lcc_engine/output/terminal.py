"""Renders any result for a terminal: the finding, then its tables, then the conventions."""

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from lcc_engine.errors import printable
from lcc_engine.output.cells import abridged, readable_rows, row_depths
from lcc_engine.results.presentation import Branch, Presentation
from lcc_engine.results.tables import Table

# A character of the private-use area, which stands for a space where a line must not break.
_GLUE = "\ue000"

# Widths, in characters.
_STEP = 2  # of indentation
_GAP = 2
_WIDEST_NAME = 44
_ROOM_FOR_NAMES = 22  # kept for them when the other columns are put into blocks
_NARROWEST_NAME = 8
_WIDEST_TEXT = 30
_WIDEST_HEADER = 20

_DEEPEST_BRANCH = 14
_HEADER_LINES = 3


def render(result: Presentation, console: Console) -> None:
    """Print a result, to the width of the console."""
    # Users' words go in as Text, so that nothing in them is read as markup.
    with console.capture() as page:
        console.print(_prose(result.finding, "bold"))
        if branches := result.tree():
            console.print()
            _print_tree(branches, console)
        for table in result.shown_tables():
            if table.shown == "always" or (table.shown == "by_year" and result.shows_years):
                _print_table(abridged(table), console)
        if result.conventions:
            console.print()
        for line in result.conventions:
            console.print(_prose(line, "dim"))
    lines = page.get().replace(_GLUE, " ").splitlines()
    console.file.write("".join(f"{line.rstrip()}\n" for line in lines))


def _prose(text: str, style: str) -> Text:
    """Text in which a per cent sign stays on the line of its number."""
    return Text(printable(text).replace(" %", f"{_GLUE}%"), style)


def _print_tree(branches: list[Branch], console: Console) -> None:
    for depth, text, notes in branches:
        indent = _STEP * min(depth, _DEEPEST_BRANCH)
        console.print(Padding.indent(Text(printable(text)), indent))
        for note in notes:
            console.print(Padding.indent(Text(printable(note), "dim"), indent + 2 * _STEP))


def _print_table(table: Table, console: Console) -> None:
    console.print()
    title = Text(printable(table.title), "bold")
    if not table.rows:
        console.print(title, _prose(table.note, "dim"), sep="\n")
        return
    console.print(title)
    layout = _Layout(table, console.width)
    for index, block in enumerate(layout.blocks()):
        if index:
            console.print()
        console.print(layout.grid(block))
    if table.note:
        console.print(_prose(table.note, "dim"))


class _Layout:
    """A table fitted to a width. A block is a list of the columns that stand beside the names."""

    def __init__(self, table: Table, room: int) -> None:
        self._table = table
        self._room = room
        self._rows = readable_rows(table)
        self._depths = row_depths(table)
        self._headers = [printable(column.short or column.header) for column in table.columns]
        self._widths = [self._names_width()]
        self._widths += [self._column_width(column) for column in range(1, len(self._headers))]

    def blocks(self) -> Iterator[list[int]]:
        """The columns in blocks that fit, so that no figure is cut.

        A column with a short header stays in the block of the one before it.
        """
        columns = self._table.columns
        room = self._room - max(_NARROWEST_NAME, min(self._widths[0], _ROOM_FOR_NAMES))
        block: list[int] = []
        for column in range(1, len(columns)):
            wanted = [*block, column]
            if column + 1 < len(columns) and columns[column + 1].short:
                wanted.append(column + 1)
            if block and not columns[column].short and self._width_of(wanted) > room:
                yield block
                block = []
            block.append(column)
        yield block

    def grid(self, block: list[int]) -> Grid:
        """The names and one block of columns, ready to print."""
        grid = Grid(
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0),
            header_style="",
        )
        self._add_columns(grid, block)
        for index, (row, depth) in enumerate(zip(self._rows, self._depths, strict=True)):
            name = Padding.indent(Text(row[0]), _STEP * depth) if depth else Text(row[0])
            cells = [Text(row[column]) for column in block]
            is_total = index == len(self._table.rows)
            grid.add_row(name, *cells, style="bold" if is_total else "")
        return grid

    def _add_columns(self, grid: Grid, block: list[int]) -> None:
        """Add the columns. Spare room goes to the names, and then to headers that would wrap."""
        spare = self._room - self._width_of(block)
        names_width = max(_NARROWEST_NAME, min(self._widths[0], spare))
        spare -= names_width
        grid.add_column(Text(self._headers[0]), width=names_width, overflow="fold")
        for column in block:
            header = self._headers[column]
            width = self._widths[column]
            lacking = cell_len(header) - width
            if 0 < lacking <= spare:
                width += lacking
                spare -= lacking
            is_text = self._table.columns[column].style == "text"
            justify: JustifyMethod = "left" if is_text else "right"
            grid.add_column(Text(header), width=width, justify=justify, overflow="fold")

    def _width_of(self, block: list[int]) -> int:
        return sum(self._widths[column] + _GAP for column in block)

    def _names_width(self) -> int:
        indented = zip(self._rows, self._depths, strict=True)
        longest = max(cell_len(row[0]) + _STEP * depth for row, depth in indented)
        return min(max(longest, cell_len(self._headers[0])), _WIDEST_NAME)

    def _column_width(self, column: int) -> int:
        """A width that holds every figure and every word of the header. Only text may wrap."""
        header = self._headers[column]
        longest_cell = max(cell_len(row[column]) for row in self._rows)
        longest_word = max(map(cell_len, header.split()), default=1)
        for_header = max(longest_word, cell_len(header) // _HEADER_LINES)
        return max(min(longest_cell, _WIDEST_TEXT), min(for_header, _WIDEST_HEADER), 1)
