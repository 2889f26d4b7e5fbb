"""Reads XML into elements that know their line. No entity is expanded and nothing is fetched."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from lcc_engine.case.encoding import decode
from lcc_engine.case.files import read_bytes
from lcc_engine.errors import CaseError, Problem, Refusal

_LARGEST_FILE = 20_000_000
_DEEPEST_NESTING = 100
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)["']""")
_UNMARKED = {b"<\0\0\0": "UTF-32-LE", b"\0\0\0<": "UTF-32-BE"}


@dataclass(eq=False)
class Element:
    """A tag without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    has_text: bool = False

    def error(self, cause: str, remedy: str) -> CaseError:
        return CaseError([Problem(cause, remedy, self.file, self.line)])

    def attribute(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.error(f"<{self.tag}> has no {name}", f'Add {name}="...".')
        return value


class _Tree(ContentHandler):
    def __init__(self, file: str, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.parser = parser
        self.open = [Element("", {}, file, 1)]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = Element(
            name.rpartition(":")[2],
            dict(attrs.items()),
            self.open[0].file,
            self.parser.getLineNumber(),
        )
        if len(self.open) > _DEEPEST_NESTING:
            raise element.error(
                f"the file nests over {_DEEPEST_NESTING} deep",
                "Give inner parts names of their own.",
            )
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if content.strip():
            self.open[-1].has_text = True


def read_xml(path: Path) -> Element:
    """The root element of a file."""
    try:
        text = _text(read_bytes(path, _LARGEST_FILE))
    except Refusal as refusal:
        raise CaseError([Problem(f"the file {refusal.cause}", refusal.remedy, str(path))]) from None
    parser = DefusedExpatParser()
    parser.setContentHandler(tree := _Tree(str(path), parser))
    # Blank lines before the declaration are not XML, but are common in pasted text. Moving them keeps the line numbers.
    text = re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", text)
    try:
        parser.feed(text)
        parser.close()
    except DefusedXmlException:
        cause = "the file declares an entity or refers to an outside definition, and these are never read"
        raise CaseError(
            [
                Problem(
                    cause,
                    "Remove the <!DOCTYPE>, and write values out.",
                    str(path),
                    parser.getLineNumber(),
                )
            ]
        ) from None
    except SAXParseException as error:
        remedy = "Close every tag, and put attribute values in straight quotes."
        raise CaseError(
            [
                Problem(
                    f"this is not valid XML: {error.getMessage()}",
                    remedy,
                    str(path),
                    error.getLineNumber(),
                )
            ]
        ) from None
    return tree.open[0].children[0]


def _text(content: bytes) -> str:
    """Decoded here, because the parser knows only a few encodings."""
    declared = _DECLARED_ENCODING.match(content)
    encoding = declared[1].decode() if declared else None
    try:
        # A declaration that can be read as ASCII is in neither UTF-16 nor UTF-32, whatever it says.
        if encoding and codecs.lookup(encoding).name.startswith(
            ("utf-8", "utf-16", "utf-32", "ascii")
        ):
            encoding = None
        if encoding := _UNMARKED.get(content[:4], encoding):
            content = content.decode(encoding).encode()
        text, guess = decode(content)
        if guess and not guess.startswith("UTF"):
            raise ValueError("it is not UTF-8, and declares no other encoding")
    except (LookupError, ValueError) as error:
        raise Refusal(f"cannot be read as text: {error}", "Save it as XML, in UTF-8.") from None
    if not text.strip():
        raise Refusal("is empty", "Check that it is the right file.")
    return text
