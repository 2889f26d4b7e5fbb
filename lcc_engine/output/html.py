"""Renders any result as one page, with no script and nothing to fetch. The template escapes all text."""

import base64
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from lcc_engine.analysis.charts import Chart
from lcc_engine.analysis.result import Label, Result, Table
from lcc_engine.errors import printable
from lcc_engine.output.cells import abridged, readable_rows
from lcc_engine.output.charts import as_svg

_MOST_COLUMNS = 8
_LONGEST_FOLDED_TABLE = 3_000


@cache
def templates() -> Environment:
    loader = PackageLoader("lcc_engine.output")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["words"] = lambda text: printable(text).replace(" %", "\u00a0%")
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
                (table.columns[index].short or table.columns[index].header, table.columns[index].style != "text")
                for index in block
            ],
            "rows": [
                (row[0], depth, [row[index] for index in block]) for row, depth in zip(rows, depths, strict=False)
            ],
        }
        for block in blocks
    ]
    own = {"title": table.title, "first": table.columns[0].header, "note": table.note, "has_total": bool(table.total)}
    return own | {"grids": grids if rows else [], "folded": table.shown != "always"}


def _block_view(block: Chart | Table, alternatives: list[str]) -> dict[str, Any]:
    if isinstance(block, Table):
        return {"table": table_view(block)}
    # As an image, a chart keeps its own identifiers and can run nothing.
    encoded = base64.b64encode(as_svg(block, alternatives).encode()).decode()
    return {"image": f"data:image/svg+xml;base64,{encoded}", "title": block.title}


def _rendered(template: str, result: Result) -> str:
    alternatives = result._alternatives()
    sections = [
        {
            "section": section,
            "blocks": [
                _block_view(block, alternatives)
                for block in section.blocks
                if not (
                    isinstance(block, Table) and block.shown != "always" and len(block.rows) > _LONGEST_FOLDED_TABLE
                )
            ],
        }
        for section in result._sections()
    ]
    return (
        templates()
        .get_template(template)
        .render(title=result.title, sections=sections, tree=result._tree(), style=style_sheet())
    )


def as_page(result: Result) -> str:
    return _rendered("page.html", result)


def as_fragment(result: Result) -> str:
    """For a notebook."""
    return _rendered("result.html", result)
