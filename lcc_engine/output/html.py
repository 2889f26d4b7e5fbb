"""Renders any result as one page, with no script and nothing to fetch. The template escapes all text."""

import base64
import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lcc_engine.errors import printable
from lcc_engine.output.cells import abridged, readable_rows
from lcc_engine.output.charts import as_svg
from lcc_engine.results.charts import Chart, on_one_scale
from lcc_engine.results.presentation import Presentation, Section
from lcc_engine.results.tables import Label, Table

_MOST_COLUMNS = 8
_MOST_FOLDED_CELLS = 20_000
_BEFORE_UNIT = re.compile(
    r"(?<=\d) (?=[%€$£¥]|(?:[A-Z]{3}|h|min|s|days?|years?|k?m|mi|cycles?|kWh?|kg)\b)"
)
_WITHIN_NAME = re.compile(r"(?<=\w[._])(?=[^\W\d])(?!(?:toml|csv|xlsx)\b)")
_COMMAND_HINT = re.compile(r"; (?:--csv and )?--json gives? them all")


def _words(text: str) -> str:
    """An amount stays on one line with its unit."""
    return _BEFORE_UNIT.sub("\u00a0", printable(text))


def _flowing(text: str) -> Markup:
    """Escaped, and free to break after the dots and underscores of a name."""
    return Markup("<wbr>").join(_WITHIN_NAME.split(_words(text)))


@cache
def templates() -> Environment:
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
    return files("lcc_engine.output").joinpath("templates/page.css").read_text("utf-8")


def table_view(table: Table) -> dict[str, Any]:
    """A wide table continues in further grids, so that it fits a printed page."""
    table = abridged(table)
    rows = readable_rows(table)
    depths = [min(row[0].depth, 6) if isinstance(row[0], Label) else 0 for row in table.rows] + [0]
    blocks: list[list[int]] = [[]]
    for index, column in enumerate(table.columns[1:], 1):
        if len(blocks[-1]) >= _MOST_COLUMNS and not column.short:
            blocks.append([])
        blocks[-1].append(index)
    grids = [
        {
            "columns": [
                (
                    table.columns[index].short or table.columns[index].header,
                    table.columns[index].style != "text",
                )
                for index in block
            ],
            "rows": [
                (row[0], depth, [row[index] for index in block])
                for row, depth in zip(rows, depths, strict=False)
            ],
        }
        for block in blocks
    ]
    note = _COMMAND_HINT.sub("", table.note)
    own = {
        "title": table.title,
        "first": table.columns[0].header,
        "note": note,
        "has_total": bool(table.total),
    }
    return own | {"grids": grids if rows else [], "folded": table.shown != "always"}


def _image(chart: Chart, alternatives: list[str], for_phone: bool) -> str:
    """As an image, a chart keeps its own identifiers and can run nothing."""
    return f"data:image/svg+xml;base64,{base64.b64encode(as_svg(chart, alternatives, for_phone).encode()).decode()}"


def _blocks(section: Section, alternatives: list[str], for_phone: bool) -> list[dict[str, Any]]:
    scaled = iter(on_one_scale([each for each in section.blocks if not isinstance(each, Table)]))
    views: list[dict[str, Any]] = []
    for block in section.blocks:
        title = "" if block.title == section.title else block.title
        if not isinstance(block, Table):
            chart = replace(next(scaled), title=title)
            narrow = _image(chart, alternatives, True) if for_phone else ""
            views.append(
                {
                    "image": _image(chart, alternatives, False),
                    "narrow": narrow,
                    "title": block.title,
                }
            )
        elif block.shown == "always":
            views.append({"table": table_view(replace(block, title=title))})
        elif len(abridged(block).rows) * len(block.columns) <= _MOST_FOLDED_CELLS:
            views.append({"table": table_view(block)})
        else:
            note = f"Its {len(block.rows):,} rows are too many for a page; the workbook has them."
            views.append({"table": table_view(replace(block, rows=[], total=(), note=note))})
    return views


def _rendered(template: str, result: Presentation, for_phone: bool) -> str:
    alternatives = result.alternatives
    sections = [
        {"section": each, "blocks": _blocks(each, alternatives, for_phone)}
        for each in result.sections()
    ]
    return (
        templates()
        .get_template(template)
        .render(title=result.title, sections=sections, tree=result.tree(), style=style_sheet())
    )


def as_page(result: Presentation) -> str:
    return _rendered("page.html", result, for_phone=True)


def as_fragment(result: Presentation) -> str:
    """For a notebook."""
    return _rendered("result.html", result, for_phone=False)
