"""Draws a reliability block diagram as SVG."""

from html import escape
from typing import NamedTuple

from lcc_engine.analysis.charts import Blocks, Diagram
from lcc_engine.errors import printable

_WIDTH = 560
_GAP = 16
_LONGEST_NAME = 26
_LINE = 'fill="none" stroke="#444444" stroke-width="1.3"'


class _Drawing(NamedTuple):
    width: float
    height: float
    level: float  # of the line that enters and leaves it
    markup: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.markup}</g>'


def _text(x: float, y: float, text: str, style: str = 'font-size="12"') -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="middle" {style}>{escape(printable(text))}</text>' if text else ""


def _path(steps: str) -> str:
    return f'<path d="{steps}" {_LINE}/>'


def _box(blocks: Blocks) -> _Drawing:
    name = blocks.label if len(blocks.label) <= _LONGEST_NAME else f"{blocks.label[: _LONGEST_NAME - 1]}…"
    text = f"{name} {blocks.note}".strip()
    width = max(44, 16 + sum(6.6 if ord(each) < 0x2E80 else 12 for each in text))
    frame = f'<rect width="{width:g}" height="26" rx="4" fill="#F1F4F8" stroke="#444444"/>'
    return _Drawing(width, 26, 13, frame + _text(width / 2, 17, text))


def _series(parts: list[_Drawing]) -> _Drawing:
    level, x, markup = max(each.level for each in parts), 0.0, ""
    for each in parts:
        markup += (_path(f"M{x - _GAP:g} {level:g}h{_GAP}") if x else "") + each.at(x, level - each.level)
        x += each.width + _GAP
    return _Drawing(x - _GAP, level + max(each.height - each.level for each in parts), level, markup)


def _parallel(parts: list[_Drawing], note: str) -> _Drawing:
    width, y, levels = max(each.width for each in parts) + 28, 16.0 * bool(note), []
    width = max(width, 6.2 * len(note))
    markup = _text(width / 2, 10, note, 'font-size="11" fill="#444444"')
    for each in parts:
        margin = (width - each.width) / 2
        levels.append(y + each.level)
        markup += _path(f"M0 {levels[-1]:g}h{margin:g}m{each.width:g} 0h{margin:g}") + each.at(margin, y)
        y += each.height + 8
    markup += _path(f"M0 {levels[0]:g}V{levels[-1]:g}M{width:g} {levels[0]:g}V{levels[-1]:g}")
    return _Drawing(width, y - 8, (levels[0] + levels[-1]) / 2, markup)


def _network(blocks: Blocks) -> _Drawing:
    """Each node stands in the column of its distance from the start, and arrows show the links."""
    boxes = {each.label: _box(each) for each in blocks.parts}
    columns, placed = [["in"]], {"in", "out"}
    while layer := list(
        dict.fromkeys(end for start, end in blocks.links if start in columns[-1] and end not in placed)
    ):
        columns.append(layer)
        placed |= set(layer)
    height, x = 56.0 * max(map(len, columns)), 0.0
    spots: dict[str, tuple[float, float, float]] = {}
    for layer in [*columns, ["out"]]:
        width = max(boxes[name].width if name in boxes else 0 for name in layer)
        spots |= {
            name: (x + width / 2, height * (row + 0.5) / len(layer), boxes[name].width / 2 if name in boxes else 0)
            for row, name in enumerate(layer)
        }
        x += width + 44
    markup = ""
    for start, end in blocks.links:
        (x1, y1, half1), (x2, y2, half2) = spots[start], spots[end]
        side, rise = (x2 > x1) - (x2 < x1), 13 * (x1 == x2) * (1 if y2 > y1 else -1)
        markup += f'<path d="M{x1 + side * half1:g} {y1 + rise:g}L{x2 - side * half2:g} {y2 - rise:g}" {_LINE} marker-end="url(#arrow)"/>'
    markup += "".join(box.at(spots[name][0] - box.width / 2, spots[name][1] - 13) for name, box in boxes.items())
    return _Drawing(x - 44, height, height / 2, markup)


def _drawn(blocks: Blocks) -> _Drawing:
    if blocks.kind in ("box", "network"):
        return _box(blocks) if blocks.kind == "box" else _network(blocks)
    parts = [_drawn(each) for each in blocks.parts]
    return _series(parts) if blocks.kind == "series" else _parallel(parts, blocks.note)


def draw_diagram(diagram: Diagram) -> str:
    """A long series continues on further lines, as text does."""
    lines: list[list[_Drawing]] = [[]]
    for part in map(_drawn, diagram.blocks.parts):
        if lines[-1] and sum(each.width + _GAP for each in (*lines[-1], part)) > _WIDTH - 2 * _GAP:
            lines.append([])
        lines[-1].append(part)
    rows, y, markup = [_series(line) for line in lines], 34.0, ""
    for number, row in enumerate(rows):
        level = y + row.level
        markup += _path(f"M6 {level:g}h{_GAP}m{row.width:g} 0h{_GAP}") + row.at(6 + _GAP, y)
        y += row.height + 26
        if number + 1 < len(rows):
            markup += _path(f"M{6 + row.width + 2 * _GAP:g} {level:g}V{y - 13:g}H6V{y + rows[number + 1].level:g}")
    width, height, title = (
        max(_WIDTH, *(row.width + 2 * _GAP + 12 for row in rows)),
        y - 16,
        escape(printable(diagram.title)),
    )
    arrow = '<marker id="arrow" markerWidth="7" markerHeight="6" refX="7" refY="3" orient="auto"><path d="M0 0L7 3L0 6z" fill="#444444"/></marker>'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}" '
        f'font-family="Arial, Liberation Sans, Helvetica, sans-serif"><rect width="100%" height="100%" fill="white"/><defs>{arrow}</defs>'
        f'<text x="5" y="18" font-size="15" font-weight="bold">{title}</text>{markup}</svg>'
    )
