"""XML from outside: bounded in size and depth, with no entities and nothing fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax import ContentHandler, SAXParseException
from xml.sax.saxutils import escape

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from irex.errors import InputError
from irex.files import read_bytes
from irex.formats.text.decoding import read_text

MAX_XML_BYTES = 256 * 2**20
MAX_XML_DEPTH = 64
MAX_XML_ELEMENTS = 4_000_000

_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]{1,40})["']""")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


@dataclass(slots=True)
class Element:
    """`tag` has lost its namespace prefix. `text` is what stands directly inside, trimmed."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def descendants(self) -> Iterator["Element"]:
        """In the order of the document."""
        for child in self.children:
            yield child
            yield from child.descendants()


def read_xml(path: Path, limit: int = MAX_XML_BYTES) -> Element:
    """The root element. Namespaces are not resolved, since real files use undeclared prefixes."""
    tree = _Tree(path)
    parser = create_parser()
    parser.setContentHandler(tree)
    tree.setDocumentLocator(parser)
    text = _decoded(path, limit)
    if not text.strip():
        raise InputError(f"{path}: the file is empty; expected XML")
    # Counted before any is built, which takes a hundred times as long. Tags in comments count too.
    if text.count("<") - sum(map(text.count, ("</", "<!", "<?"))) > MAX_XML_ELEMENTS:
        raise InputError(f"{path}: beyond the limit of {MAX_XML_ELEMENTS:,} elements")
    try:
        # Editors leave blank lines before the declaration, which must come first.
        tree.skipped = text.count("\n", 0, len(text) - len(start := text.lstrip()))
        parser.feed(start)
        parser.close()
    except SAXParseException as error:
        line = (error.getLineNumber() or 1) + tree.skipped
        raise InputError(f"{path}, line {line}: not valid XML: {error.getMessage()}") from None
    except DefusedXmlException:
        raise InputError(
            f"{path}, line {tree.line}: entities and external references are not read; "
            "remove the DOCTYPE"
        ) from None
    return tree.open[0].children[0]


def attribute_text(attributes: dict[str, str]) -> str:
    """` name="value"` for each attribute, escaped so that it reads back as it was."""
    for name, value in attributes.items():
        if _NOT_IN_XML.search(value):
            raise InputError(f"{name} {value!r} holds a control character, which XML cannot store")
    return "".join(f' {name}="{escape(value, _ESCAPES)}"' for name, value in attributes.items())


def _decoded(path: Path, limit: int) -> str:
    content = read_bytes(path, limit)
    declared = _DECLARED.match(content)
    encoding = declared[1].decode().lower() if declared else "utf-8"
    # Editors change the encoding and leave the declaration, so among the UTFs the bytes decide.
    if encoding.startswith("utf"):
        return read_text(path, limit)
    try:
        text = content.decode(encoding)
        text.encode()  # Some of Python's codecs yield lone surrogates, which expat cannot take.
    except (LookupError, ValueError):
        raise InputError(f"{path}, line 1: not text in its declared encoding, {encoding}") from None
    return text


class _Tree(ContentHandler):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path, self.skipped = path, 0
        self.open = [Element("", {}, 0)]
        self.pieces: list[list[str]] = []

    def setDocumentLocator(self, locator: Any) -> None:
        self.locator = locator

    @property
    def line(self) -> int:
        return int(self.locator.getLineNumber()) + self.skipped

    def startElement(self, name: str, attrs: Any) -> None:
        if len(self.open) > MAX_XML_DEPTH:
            raise InputError(
                f"{self.path}, line {self.line}: nested beyond the limit of {MAX_XML_DEPTH} levels"
            )
        element = Element(name.rpartition(":")[2], dict(attrs), self.line)
        self.open[-1].children.append(element)
        self.open.append(element)
        self.pieces.append([])

    def characters(self, content: str) -> None:
        self.pieces[-1].append(content)

    def endElement(self, name: str) -> None:
        self.open.pop().text = "".join(self.pieces.pop()).strip(" \t\r\n")
