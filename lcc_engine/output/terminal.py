"""Renders any result for a terminal: the finding, then its tables, then the conventions."""

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from lcc_engine.errors import printable
from lcc_engine.output.cells import abridged, readable_rows
from lcc_engine.results.presentation import Branch, Presentation
from lcc_engine.results.tables import Label, Table

_GLUE = "\ue000"
_GAP = 2
_WIDEST_NAME = 44
_NARROWEST_NAME = 22
_WIDEST_TEXT = 30
_DEEPEST_INDENT = 14


def render(result: Presentation, console: Console) -> None:
    # Users' words go in as Text, so that nothing in them is read as markup.
    with console.capture() as page:
        console.print(_prose(result.finding, "bold"))
        if branches := result.tree():
            console.print()
            _print_tree(branches, console)
        for table in result.tables():
            if table.shown == "always" or (table.shown == "by_year" and result.shows_years):
                _print_table(abridged(table), console)
        if result.conventions:
            console.print()
        for line in result.conventions:
            console.print(_prose(line, "dim"))
    console.file.write(
        "".join(f"{line.rstrip()}\n" for line in page.get().replace(_GLUE, " ").splitlines())
    )


def _prose(text: str, style: str) -> Text:
    """A per cent sign stays on the line of its number."""
    return Text(printable(text).replace(" %", f"{_GLUE}%"), style)


def _print_tree(branches: list[Branch], console: Console) -> None:
    for depth, text, notes in branches:
        indent = 2 * min(depth, _DEEPEST_INDENT)
        console.print(Padding.indent(Text(printable(text)), indent))
        for note in notes:
            console.print(Padding.indent(Text(printable(note), "dim"), indent + 4))


def _print_table(table: Table, console: Console) -> None:
    if not table.rows:
        console.print()
        console.print(Text(printable(table.title), "bold"), _prose(table.note, "dim"), sep="\n")
        return
    rows = readable_rows(table)
    depths = [min(row[0].depth, 6) if isinstance(row[0], Label) else 0 for row in table.rows] + [0]
    headers = [printable(column.short or column.header) for column in table.columns]
    names = max(
        cell_len(row[0]) + 2 * depth
        for row, depth in zip([headers, *rows], [0, *depths], strict=False)
    )
    widths = [min(names, _WIDEST_NAME)] + [
        _width(table, index, headers[index], rows) for index in range(1, len(headers))
    ]
    console.print()
    console.print(Text(printable(table.title), "bold"))
    for number, block in enumerate(_blocks(table, widths, console.width)):
        if number:
            console.print()
        spare = console.width - sum(widths[index] + _GAP for index in block)
        name_width = max(8, min(widths[0], spare))
        spare -= name_width
        grid = Grid(
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            padding=(0, 1, 0, 0),
            header_style="",
        )
        grid.add_column(Text(headers[0]), width=name_width, overflow="fold")
        for index in block:
            # A header stays on one line where there is room.
            extra = cell_len(headers[index]) - widths[index]
            extra = extra if 0 < extra <= spare else 0
            spare -= extra
            justify: JustifyMethod = "left" if table.columns[index].style == "text" else "right"
            grid.add_column(
                Text(headers[index]), width=widths[index] + extra, justify=justify, overflow="fold"
            )
        for position, (row, depth) in enumerate(zip(rows, depths, strict=False)):
            name = Padding.indent(Text(row[0]), 2 * depth) if depth else Text(row[0])
            grid.add_row(
                name,
                *(Text(row[index]) for index in block),
                style="bold" if position == len(table.rows) else "",
            )
        console.print(grid)
    if table.note:
        console.print(_prose(table.note, "dim"))


def _width(table: Table, index: int, header: str, rows: list[list[str]]) -> int:
    """Wide enough for every figure and every word of the header; only text may wrap."""
    cells = max((cell_len(row[index]) for row in rows), default=0)
    word = max(map(cell_len, header.split()), default=1)
    return max(min(cells, _WIDEST_TEXT), min(word, 20), min(cell_len(header) // 3, 20), 1)


def _blocks(table: Table, widths: list[int], room: int) -> Iterator[list[int]]:
    """Columns that do not fit beside each other continue in a further block, so no figure is cut."""
    room -= min(widths[0], _NARROWEST_NAME)
    block: list[int] = []
    for index in range(1, len(widths)):
        companions = (
            [index + 1] if index + 1 < len(widths) and table.columns[index + 1].short else []
        )
        if (
            block
            and not table.columns[index].short
            and sum(widths[each] + _GAP for each in (*block, index, *companions)) > room
        ):
            yield block
            block = []
        block.append(index)
    yield block
