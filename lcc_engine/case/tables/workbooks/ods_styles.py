"""What the styles of an .ods workbook say about its cells and sheets.

A number style is a list of XML elements. It is spelt here as the format code that an .xlsx workbook
would hold, so that one set of rules reads both.
"""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from lcc_engine.case.tables.grid import Marks

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_FORMATTING = "{urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

DURATION_CODE = "[h]:mm:ss"
_WHOLE_CODES = {f"{_NUMBER}date-style": "yyyy-mm-dd", f"{_NUMBER}time-style": DURATION_CODE}
_DIGITS = (f"{_NUMBER}number", f"{_NUMBER}scientific-number", f"{_NUMBER}fraction")
# The conditions that the order of a code's sections implies.
_USUAL_CONDITIONS = (">=0", ">0", "<0", "=0")
_POINTS = {"pt": 1, "pc": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4, "px": 0.75}
_LENGTH = re.compile(rf"([0-9]*\.?[0-9]+)({'|'.join(_POINTS)})")
_MOST_ANCESTORS = 50


class Styles:
    """The styles of a workbook, by name."""

    def __init__(self) -> None:
        self._styles: dict[tuple[str, str], Element] = {}
        self._number_styles: dict[str, Element] = {}

    def add(self, styles: Element) -> None:
        """Take in a list of styles. Each replaces any earlier style of its name."""
        for style in styles:
            name = style.get(f"{_STYLE}name", "")
            if style.tag == f"{_STYLE}style":
                self._styles[style.get(f"{_STYLE}family", ""), name] = style
            elif style.tag.startswith(_NUMBER):
                self._number_styles[name] = style

    def is_visible(self, sheet_style: str) -> bool:
        """Whether a sheet of this style is shown."""
        shown = self._property("table", sheet_style, "table-properties", f"{TABLE}display")
        return shown != "false"

    def marks(self, cell_style: str) -> Marks:
        """Whether a cell of this style is struck out, and its indent in points."""
        margin = self._property(
            "table-cell", cell_style, "paragraph-properties", f"{_FORMATTING}margin-left"
        )
        line = self._property(
            "table-cell", cell_style, "text-properties", f"{_STYLE}text-line-through-style"
        )
        length = _LENGTH.fullmatch(margin)
        points = float(length[1]) * _POINTS[length[2]] if length else 0
        return Marks(math.floor(points + 0.25), line not in ("", "none"))

    def format_code(self, cell_style: str) -> str:
        """The number format of a cell of this style, or "" if it has none."""
        for style in self._lineage("table-cell", cell_style):
            name = style.get(f"{_STYLE}data-style-name")
            if name in self._number_styles:
                return self._code(self._number_styles[name])
        return ""

    def _code(self, style: Element) -> str:
        """A section for each condition of a number style, and then one for the style itself."""
        sections = []
        for branch in style.findall(f"{_STYLE}map"):
            written = branch.get(f"{_STYLE}condition", "")
            condition = written.replace(" ", "").removeprefix("value()")
            applied = self._number_styles.get(branch.get(f"{_STYLE}apply-style-name", ""))
            if applied is not None:
                prefix = "" if condition in _USUAL_CONDITIONS else f"[{condition}]"
                sections.append(prefix + _section(applied))
        return ";".join([*sections, _section(style)])

    def _property(self, family: str, name: str, group: str, attribute: str) -> str:
        """A property that a style has or inherits, or "" if it has none."""
        for style in self._lineage(family, name):
            properties = style.find(f"{_STYLE}{group}")
            if properties is not None and attribute in properties.attrib:
                return properties.attrib[attribute]
        return ""

    def _lineage(self, family: str, name: str) -> Iterator[Element]:
        """A style, its parent, and so on."""
        for _ in range(_MOST_ANCESTORS):
            style = self._styles.get((family, name))
            if style is None:
                return
            yield style
            name = style.get(f"{_STYLE}parent-style-name", "")


def _section(style: Element) -> str:
    """One number style as a section of a format code, as far as it bears on a number's meaning."""
    if style.tag in _WHOLE_CODES:
        return _WHOLE_CODES[style.tag]
    parts = []
    for part in style:
        text = (part.text or "").replace('"', "")
        if part.tag in _DIGITS:
            # A factor of 1000 is a comma after the digits.
            factor = float(part.get(f"{_NUMBER}display-factor", 1))
            parts.append("0" + "," * round(math.log10(factor) / 3))
        elif part.tag == f"{_NUMBER}text-content":
            parts.append("@")
        elif part.tag == f"{_NUMBER}currency-symbol" and text:
            parts.append(f"[${text}]")
        elif part.tag == f"{_NUMBER}text":
            parts.append(f'"{text}"')
    section = "".join(parts)
    if style.tag == f"{_NUMBER}percentage-style":
        # The style shows a hundred times the number, which in a code takes a bare percent sign.
        return section.replace("%", "") + "%"
    return section
