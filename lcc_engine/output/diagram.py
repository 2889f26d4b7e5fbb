"""Draws a reliability block diagram as SVG."""

import textwrap
from html import escape
from statistics import mean
from typing import NamedTuple

from lcc_engine.errors import printable
from lcc_engine.results.charts import Blocks, Diagram

_GAP = 16
_LONGEST_NAME = 26
_LINE = 'fill="none" stroke="#444444" stroke-width="1.3"'
_ARROW = (
    '<marker id="arrow" markerWidth="7" markerHeight="6" refX="7" refY="3" orient="auto">'
    '<path d="M0 0L7 3L0 6z" fill="#444444"/></marker>'
)
_ROW, _BETWEEN_COLUMNS = 56.0, 44.0


class _Drawing(NamedTuple):
    width: float
    height: float
    level: float  # of the line that enters and leaves it
    markup: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.markup}</g>'


def _text(x: float, y: float, text: str, style: str = 'font-size="12"') -> str:
    return (
        f'<text x="{x:g}" y="{y:g}" text-anchor="middle" {style}>{escape(printable(text))}</text>'
        if text
        else ""
    )


def _path(steps: str) -> str:
    return f'<path d="{steps}" {_LINE}/>'


def _box(blocks: Blocks) -> _Drawing:
    name = (
        blocks.label
        if len(blocks.label) <= _LONGEST_NAME
        else f"{blocks.label[: _LONGEST_NAME - 1]}…"
    )
    text = f"{name} {blocks.note}".strip()
    width = max(44, 16 + sum(6.6 if ord(each) < 0x2E80 else 12 for each in text))
    frame = f'<rect width="{width:g}" height="26" rx="4" fill="#F1F4F8" stroke="#444444"/>'
    return _Drawing(width, 26, 13, frame + _text(width / 2, 17, text))


def _series(parts: list[_Drawing]) -> _Drawing:
    level, x, markup = max(each.level for each in parts), 0.0, ""
    for each in parts:
        markup += (_path(f"M{x - _GAP:g} {level:g}h{_GAP}") if x else "") + each.at(
            x, level - each.level
        )
        x += each.width + _GAP
    return _Drawing(
        x - _GAP, level + max(each.height - each.level for each in parts), level, markup
    )


def _parallel(parts: list[_Drawing], note: str) -> _Drawing:
    width, y, levels = max(each.width for each in parts) + 28, 16.0 * bool(note), []
    width = max(width, 6.2 * len(note))
    markup = _text(width / 2, 10, note, 'font-size="11" fill="#444444"')
    for each in parts:
        margin = (width - each.width) / 2
        levels.append(y + each.level)
        markup += _path(f"M0 {levels[-1]:g}h{margin:g}m{each.width:g} 0h{margin:g}") + each.at(
            margin, y
        )
        y += each.height + 8
    markup += _path(f"M0 {levels[0]:g}V{levels[-1]:g}M{width:g} {levels[0]:g}V{levels[-1]:g}")
    return _Drawing(width, y - 8, (levels[0] + levels[-1]) / 2, markup)


def _columns(blocks: Blocks) -> list[list[str]]:
    """Each node stands in the column of its distance from the start, level with the nodes that feed it."""
    columns, placed = [["in"]], {"in", "out"}
    while True:
        feeders: dict[str, list[int]] = {}
        for start, end in blocks.links:
            if start in columns[-1] and end not in placed:
                feeders.setdefault(end, []).append(columns[-1].index(start))
        if not feeders:
            break
        columns.append(sorted(feeders, key=lambda name: mean(feeders[name])))
        placed |= set(feeders)
    unreached = [each.label for each in blocks.parts if each.label not in placed]
    return [*columns, *[unreached] * bool(unreached), ["out"]]


class _Spot(NamedTuple):
    column: int
    row: int
    x: float
    y: float
    half: float  # of its column's width


def _network(blocks: Blocks) -> _Drawing:
    """A link that is not between neighbours goes round the boxes, since one behind a box would seem to end there."""
    columns, boxes = _columns(blocks), {each.label: _box(each) for each in blocks.parts}
    height, x = _ROW * max(map(len, columns)), 0.0
    spots: dict[str, _Spot] = {}
    for column, names in enumerate(columns):
        half = max(boxes[name].width if name in boxes else 0 for name in names) / 2
        spots |= {
            name: _Spot(column, row, x + half, height * (row + 0.5) / len(names), half)
            for row, name in enumerate(names)
        }
        x += 2 * half + _BETWEEN_COLUMNS
    markup, lane = "", height
    for start, end in blocks.links:
        one, other = spots[start], spots[end]
        leaving, entering = (boxes[name].width / 2 if name in boxes else 0 for name in (start, end))
        steps, arrival = (
            f"M{one.x + leaving:g} {one.y:g}H{one.x + one.half:g}",
            f"H{other.x - entering:g}",
        )
        if other.column == one.column + 1:
            steps += f"L{other.x - other.half - 10:g} {other.y:g}{arrival}"
        elif other.column == one.column and abs(other.row - one.row) == 1:
            rise = 13 * (other.row - one.row)
            steps = f"M{one.x:g} {one.y + rise:g}V{other.y - rise:g}"
        else:
            lane += 8
            aside = 14 + (lane - height) % 32 / 4
            steps += f"h{aside:g}V{lane:g}H{other.x - other.half - aside:g}V{other.y:g}{arrival}"
        markup += f'<path d="{steps}" {_LINE} marker-end="url(#arrow)"/>'
    markup += "".join(
        box.at(spots[name].x - box.width / 2, spots[name].y - 13) for name, box in boxes.items()
    )
    return _Drawing(x - _BETWEEN_COLUMNS, lane, height / 2, markup)


def _drawn(blocks: Blocks) -> _Drawing:
    if blocks.kind in ("box", "network"):
        return _box(blocks) if blocks.kind == "box" else _network(blocks)
    parts = [_drawn(each) for each in blocks.parts]
    return _series(parts) if blocks.kind == "series" else _parallel(parts, blocks.note)


def draw_diagram(diagram: Diagram, room: int) -> str:
    """A long series continues on further lines, as text does."""
    lines: list[list[_Drawing]] = [[]]
    for part in map(_drawn, diagram.blocks.parts):
        if lines[-1] and sum(each.width + _GAP for each in (*lines[-1], part)) > room - 2 * _GAP:
            lines.append([])
        lines[-1].append(part)
    title = textwrap.wrap(printable(diagram.title), room // 9, max_lines=4)
    rows, y = [_series(line) for line in lines if line], 16.0 + 18 * len(title)
    markup = "".join(
        f'<text x="5" y="{18 * number}" font-size="15" font-weight="bold">{escape(line)}</text>'
        for number, line in enumerate(title, 1)
    )
    for number, row in enumerate(rows):
        level = y + row.level
        markup += _path(f"M6 {level:g}h{_GAP}m{row.width:g} 0h{_GAP}") + row.at(6 + _GAP, y)
        y += row.height + 26
        if number + 1 < len(rows):
            markup += _path(
                f"M{6 + row.width + 2 * _GAP:g} {level:g}V{y - 13:g}H6V{y + rows[number + 1].level:g}"
            )
    width, height = max([room, *(row.width + 2 * _GAP + 12 for row in rows)]), y - 16
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="Arial, Liberation Sans, Helvetica, sans-serif">'
        f'<rect width="100%" height="100%" fill="white"/><defs>{_ARROW}</defs>{markup}</svg>'
    )
