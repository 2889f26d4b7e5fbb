"""Renders any result as one page, with no script and nothing to fetch.

The templates escape all text.
"""

import base64
import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lcc_engine.errors import printable
from lcc_engine.numerics.notation import number
from lcc_engine.output.cells import abridged, readable_rows, row_depths
from lcc_engine.output.charts import as_svg
from lcc_engine.results.charts import Chart, on_one_scale
from lcc_engine.results.presentation import Presentation, Section
from lcc_engine.results.tables import Table

# What a template is given to show.
View = dict[str, Any]

_MOST_COLUMNS = 8
_MOST_FOLDED_CELLS = 20_000
_BEFORE_UNIT = re.compile(
    r"(?<=\d) (?=[%€$£¥]|(?:[A-Z]{3}|h|min|s|days?|years?|k?m|mi|cycles?|kWh?|kg)\b)"
)
_WITHIN_NAME = re.compile(r"(?<=\w[._])(?=[^\W\d])(?!(?:toml|csv|xlsx?|ods)\b)")
_COMMAND_HINT = re.compile(r"; (?:--csv and )?--json gives? them all")


def _words(text: str) -> str:
    """Text in which an amount stays on one line with its unit."""
    return _BEFORE_UNIT.sub("\u00a0", printable(text))


def _flowing(text: str) -> Markup:
    """Escaped text that is free to break after the dots and underscores of a name."""
    return Markup("<wbr>").join(_WITHIN_NAME.split(_words(text)))


@cache
def templates() -> Environment:
    """The templates of pages, with their filters."""
    loader = PackageLoader("lcc_engine.output")
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"words": _words, "flowing": _flowing}
    return environment


def style_sheet() -> str:
    """The CSS of every page."""
    return files("lcc_engine.output").joinpath("templates/page.css").read_text("utf-8")


def as_page(result: Presentation) -> str:
    """A result as a whole page, with each chart at a second size for phones."""
    return _rendered("page.html", result, for_phone=True)


def as_fragment(result: Presentation) -> str:
    """A result as a part of a page, for a notebook."""
    return _rendered("result.html", result, for_phone=False)


def table_view(table: Table) -> View:
    """A table for table.html. A wide one continues in further grids, to fit a printed page."""
    table = abridged(table)
    return {
        "title": table.title,
        "first": table.columns[0].header,
        "note": _COMMAND_HINT.sub("", table.note),
        "has_total": bool(table.total),
        "grids": _grids(table),
        "folded": table.shown != "always",
    }


def _grids(table: Table) -> list[View]:
    rows = list(zip(readable_rows(table), row_depths(table), strict=True))
    if not rows:
        return []
    grids = []
    for indices in _columns_by_grid(table):
        columns = [table.columns[index] for index in indices]
        headers = [(column.short or column.header, column.style != "text") for column in columns]
        lines = [(row[0], depth, [row[index] for index in indices]) for row, depth in rows]
        grids.append({"columns": headers, "rows": lines})
    return grids


def _columns_by_grid(table: Table) -> list[list[int]]:
    """The columns beside the names. One with a short header stays with the one before it."""
    grids: list[list[int]] = [[]]
    for index, column in enumerate(table.columns[1:], 1):
        if len(grids[-1]) >= _MOST_COLUMNS and not column.short:
            grids.append([])
        grids[-1].append(index)
    return grids


def _rendered(template: str, result: Presentation, *, for_phone: bool) -> str:
    alternatives = result.alternatives
    parts = [
        {"section": section, "blocks": _blocks(section, alternatives, for_phone=for_phone)}
        for section in result.shown_sections()
    ]
    page = templates().get_template(template)
    return page.render(title=result.title, parts=parts, tree=result.tree(), style=style_sheet())


def _blocks(section: Section, alternatives: list[str], *, for_phone: bool) -> list[View]:
    """A section's tables and charts, in order. None repeats the title of the section."""
    charts = iter(on_one_scale([block for block in section.blocks if not isinstance(block, Table)]))
    views: list[View] = []
    for block in section.blocks:
        title = "" if block.title == section.title else block.title
        if isinstance(block, Table):
            views.append({"table": table_view(_for_page(block, title))})
            continue
        chart = replace(next(charts), title=title)
        wide = _image(chart, alternatives, for_phone=False)
        narrow = _image(chart, alternatives, for_phone=True) if for_phone else ""
        views.append({"image": wide, "narrow": narrow, "title": block.title})
    return views


def _for_page(table: Table, title: str) -> Table:
    """A table as a page holds it. A folded one keeps its title, which is what opens it."""
    if table.shown == "always":
        return replace(table, title=title)
    if len(abridged(table).rows) * len(table.columns) <= _MOST_FOLDED_CELLS:
        return table
    note = f"Its {number(len(table.rows))} rows are too many for a page; the workbook has them."
    return replace(table, rows=[], total=(), note=note)


def _image(chart: Chart, alternatives: list[str], *, for_phone: bool) -> str:
    """A chart as the source of an image, in which it keeps its identifiers and can run nothing."""
    svg = as_svg(chart, alternatives, for_phone)
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
